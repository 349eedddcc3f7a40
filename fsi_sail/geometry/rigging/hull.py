"""The `[hull]` table, and estimates of whatever it leaves out."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.estimates import Estimates
from fsi_sail.model.assembly import GRAVITY
from fsi_sail.settings.schema import Area, Length, Settings, Unit

# Guessed: the proportions of cruiser-racers from 7 to 16 m. L is the length overall, in m.
_BEAM, _BEAM_POWER, _WIDEST = 0.62, 0.7, 0.35  # the beam is 0.62 L^0.7, but at most 0.35 L
_WATERLINE, _WATERLINE_BEAM, _DRAFT, _FREEBOARD = 0.9, 0.82, 0.19, 0.09  # over L, or the beam
_SLENDERNESS = 5.8  # the waterline's length over the cube root of the displaced volume
_WETTED = 3.6  # the wetted surface with keel and rudder, over the root of volume times length
_METACENTRE = 0.4  # the metacentric height over the beam
_CREW, _CREW_POWER, _SMALLEST_CREWED = 14.0, 1.58, 2.0  # the crew is 14 L^1.58 kg; a model has none
_SEA_WATER = 1025.0  # Sourced: the usual density of sea water, kg/m3.

_Size = Annotated[Length, Field(gt=0, le=500)]
_Mass = Annotated[float, Unit("kg")]


class HullTable(Settings):
    """The [hull] table. Whatever it leaves out is estimated."""

    length: _Size | None = Field(None, description="The length overall.")
    beam: _Size | None = Field(None, description="The greatest breadth.")
    draft: _Size | None = Field(None, description="The depth of the keel below the waterline.")
    waterline_length: _Size | None = Field(None, description="The length at the waterline.")
    waterline_beam: _Size | None = Field(None, description="The breadth at the waterline.")
    wetted_surface: Area | None = Field(
        None, gt=0, description="The area under water, with keel and rudder."
    )
    freeboard: _Size | None = Field(None, description="The deck's height above the sea.")
    displacement: _Mass | None = Field(None, gt=0, description="The boat's mass without crew.")
    crew: _Mass | None = Field(None, ge=0, description="The mass of the whole crew.")
    righting_moment: Annotated[float, Unit("N m")] | None = Field(
        None, gt=0, description="The righting moment for each degree of heel, near upright."
    )


@dataclass(frozen=True)
class Hull:
    """Every figure of a `HullTable`, in SI, and the x of the stem. The moment is for a degree."""

    length: float
    beam: float
    draft: float
    waterline_length: float
    waterline_beam: float
    wetted_surface: float
    freeboard: float
    displacement: float
    crew: float
    righting_moment: float
    stem: float


def estimate_hull(
    table: HullTable, stem: float, length: float, deck: float | None, record: Estimates
) -> Hull:
    """Complete a hull.

    - `table`: what the case gives.
    - `stem`: the x of the bow, m.
    - `length`: the length that the sails suggest, m.
    - `deck`: the deck's height that they suggest, m, if they suggest one.
    - `record`: it is told of each figure.
    """
    for part, whole in (("waterline_length", "length"), ("waterline_beam", "beam")):
        if (getattr(table, part) or 0) > (getattr(table, whole) or math.inf):
            raise InputError(f"is more than the hull's {whole}; check both", key=f"hull.{part}")
    record = record.within("hull")

    def choose(key: str, estimate: float, unit: str = "m") -> float:
        return record.choose(key, getattr(table, key), estimate, unit)

    length = choose("length", (table.waterline_length or 0) / _WATERLINE or length)
    usual_beam = min(_BEAM * length**_BEAM_POWER, _WIDEST * length)
    beam = choose("beam", (table.waterline_beam or 0) / _WATERLINE_BEAM or usual_beam)
    waterline = choose("waterline_length", _WATERLINE * length)
    mass = choose("displacement", _SEA_WATER * (waterline / _SLENDERNESS) ** 3, "kg")
    stability = -mass * GRAVITY[2] * _METACENTRE * beam * math.radians(1)
    return Hull(
        length,
        beam,
        choose("draft", _DRAFT * length),
        waterline,
        choose("waterline_beam", _WATERLINE_BEAM * beam),
        choose("wetted_surface", _WETTED * math.sqrt(mass / _SEA_WATER * waterline), "m2"),
        choose("freeboard", _FREEBOARD * length if deck is None else deck),
        mass,
        choose("crew", _CREW * length**_CREW_POWER * (length > _SMALLEST_CREWED), "kg"),
        choose("righting_moment", float(stability), "N m"),
        stem,
    )

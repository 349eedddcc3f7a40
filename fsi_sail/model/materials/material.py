"""The [materials.NAME] table."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fsi_sail.errors import suggest
from fsi_sail.model.materials.elastic import Young, plane_stress
from fsi_sail.model.materials.laminate import USUAL_POISSON, LaminateLayer, laminate
from fsi_sail.model.materials.presets import TABLES
from fsi_sail.model.rig import Cloth
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import (
    AreaDensity,
    Length,
    Number,
    Pressure,
    Settings,
    keys_of,
    respelt,
)
from fsi_sail.settings.units import to_si

_SOFTEST = 1e5  # Guessed: Pa. Rubber is ten times as stiff, so less suggests a wrong unit.
_ESTIMATE, _ALLOWANCE = "is an estimate, not a measurement", "; allow a factor of two."


class Material(Settings):
    """A sailcloth, as a [materials.NAME] table describes it.

    Give it elastic constants (`young`, `shear`, `poisson` and `thickness`), a laminate's `layers`,
    or a preset as its `base` with any changes. `mass` gives it weight. The arguments are written as
    in a case file, so they may be strings with units.
    """

    base: str | None = Field(
        None,
        description=f"A preset to start from: {', '.join(TABLES)}. These are estimates, good to "
        "a factor of two. A plugin's material serves too. A new thickness scales the "
        "base's mass as well.",
    )
    young: Young | None = Field(None, description="Young's modulus in Pa, or [warp, fill].")
    shear: Pressure | None = Field(
        None, gt=0, le=1e13, description="Shear modulus; needed with young = [warp, fill]."
    )
    poisson: Number = Field(
        USUAL_POISSON,
        description="Poisson's ratio: nu12, the fill's shrinkage under a pull along the warp.",
    )
    thickness: Length | None = Field(None, gt=0, le=100, description="The cloth's thickness.")
    mass: AreaDensity | None = Field(
        None,
        ge=0,
        le=1e6,
        description="Mass per area. Without it a laminate weighs what its layers do, and any "
        "other material has no weight.",
    )
    layers: tuple[LaminateLayer, ...] = Field(
        (), description="A laminate's layers from one face to the other, in place of constants."
    )
    description: str = Field(
        "", description="A few words that describe the material in lists and reports."
    )
    estimate: bool = Field(
        False, description="Whether results should say that these constants are not measured."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_base(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        table = respelt(table, keys_of(cls))
        if not isinstance(table.get("base"), str):
            return table
        name, base = _base(table["base"])
        if "layers" in table:
            raise ValueError("give a base or layers, not both")
        preset = {key: getattr(base, key) for key in base.model_fields_set - {"base"}}
        preset["description"] = f"A modified {name}{' (an estimate)' * base.estimate}."
        if not isinstance(table.get("young", ()), list | tuple):
            preset.pop("shear", None)
        if "thickness" in table and base.thickness and base.mass:
            preset["mass"] *= abs(to_si(table["thickness"], "m")) / base.thickness
        return preset | table

    @model_validator(mode="after")
    def _check(self) -> Self:
        constants = sorted({"young", "shear", "poisson", "thickness"} & self.model_fields_set)
        if self.layers and constants:
            raise ValueError(f"a laminate's {constants[0]} follows from its layers; remove it")
        self._stiffness_and_mass()
        return self

    def _stiffness_and_mass(self) -> tuple[Floats, Floats, float]:
        if self.layers:
            membrane, bending, mass = laminate(self.layers)
            return membrane, bending, mass if self.mass is None else self.mass
        if self.young is None or self.thickness is None:
            missing = "young" if self.young is None else "thickness"
            raise ValueError(f"{missing} is missing; give young and thickness, layers or a base")
        membrane = plane_stress(self.young, self.shear, self.poisson) * self.thickness
        return membrane, membrane * self.thickness**2 / 12, self.mass or 0.0

    @property
    def membrane(self) -> Floats:
        """The membrane stiffness (3, 3) in warp, fill and engineering shear, N/m."""
        return self._stiffness_and_mass()[0]

    def cloth(self, warp: Floats, pretension: float = 0.0) -> Cloth:
        """Return this material laid on m triangles.

        - `warp`: the direction (m, 3) of the warp on each triangle.
        - `pretension`: the tension in the design shape, equal in every direction, N/m.
        """
        membrane, bending, mass = self._stiffness_and_mass()
        count = len(warp)
        return Cloth(
            membrane=np.tile(membrane, (count, 1, 1)),
            bending=np.tile(bending, (count, 1, 1)),
            warp=warp,
            pretension=np.tile([pretension, pretension, 0.0], (count, 1)),
            mass=np.full(count, mass),
            thickness=np.full(count, self.thickness or sum(x.ply()[1] for x in self.layers)),
        )

    def warnings(self, name: str | None) -> tuple[str, ...]:
        """Return the warnings for a surface made of this material, which the case calls `name`."""
        notes = []
        if self.estimate:
            notes += [f"{_ESTIMATE}{_ALLOWANCE}"]
        if self.young is not None and (young := np.max(self.young)) < _SOFTEST:
            notes += [f'has a modulus of only {young:g} Pa: did you mean "{young:g} MPa"?']
        return tuple(f"The cloth {name} {note}" for note in notes)


def merge_estimates(warnings: Iterable[str]) -> tuple[str, ...]:
    """Return the distinct `warnings`, with one at the end for all the cloths that are estimates."""
    pattern = f"The cloth (.*) {_ESTIMATE}{re.escape(_ALLOWANCE)}"
    found = {warning: re.fullmatch(pattern, warning, re.DOTALL) for warning in warnings}
    merged = [warning for warning, match in found.items() if not match]
    if cloths := [match[1] for match in found.values() if match]:
        others = f", and so is {' and so is '.join(cloths[1:])}" if cloths[1:] else ""
        merged.append(f"The cloth {cloths[0]} {_ESTIMATE}{others}{_ALLOWANCE}")
    return tuple(merged)


PRESETS: dict[str, Material] = {name: Material(**table) for name, table in TABLES.items()}
"""Estimates for typical sailcloths."""

other_bases: list[Callable[[], Mapping[str, Material]]] = []
"""Functions that return more materials to serve as a `base`. The plugins' registry adds one."""


def _base(given: str) -> tuple[str, Material]:
    """Return the preset or plugin's material that is called `given`, with its own spelling."""
    known = dict(PRESETS)
    if given.strip().lower() not in known:
        for offered in other_bases:
            known |= offered()
    for name in sorted(known, key=lambda name: name != given):
        if name.lower() == given.strip().lower():
            return name, known[name]
    raise ValueError(f"the base {given!r} is no preset. {suggest(given, known)}")

"""What a crew reads from the sails: forces, stripes, the load on each luff, and the telltales."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fsi_sail.analysis.forces import resolved, resultant
from fsi_sail.analysis.stripes import StripeGauge
from fsi_sail.analysis.trim.flight import Change, Flight
from fsi_sail.model.assembly import Part
from fsi_sail.model.handling import Handling
from fsi_sail.model.transfer import Transfer, station_grid
from fsi_sail.numerics.arrays import Floats, cross, length, unit

Key = tuple[str | None, str]
"""A surface's name, or None for the whole boat, and the name of a quantity."""
Readings = dict[Key, Floats]
"""Arrays in SI, but with angles in degrees."""

STRIPES = np.array([0.0, 0.25, 0.5, 0.75, 0.875])  # Exact: the heights that a result reports.
BANDS = np.linspace(0.06, 0.94, 9)  # Guessed: enough heights to follow the span load.
FORCES = ("drive", "side", "heeling_moment", "lift", "drag")  # Exact: keys of a result.
_FRONT = 0.1  # Guessed: the share of the chord in which a sailor sees the luff lift.
# Guessed: the rule of thumb for a thin section's greatest lift, cl = 1.2 + 8 depth.
_FLAT_CL_MAX, _CL_MAX_PER_DEPTH = 1.2, 8.0
_ALONG = np.linspace(0, 1, 17)  # Guessed: enough points along a stripe to give its area.
_AFT = np.array([1.0, 0.0, 0.0])  # Exact: heel does not turn it.
# Fitted: to differences of `sectional` on a keelboat. They only steer, and every trial reads the
# solver's own values. The degrees of incidence for a unit of the luff's load; how far forward
# separation comes for a degree and for a unit of depth; and the degrees over which that starts.
_DEGREES_PER_LOAD, _BY_INCIDENCE, _BY_DEPTH, _BUBBLE_GROWS = 3.7, 0.025, 3.0, (2.0, 8.0)
# Sourced: in `sectional`, a telltale lies so many diameters further aft behind a mast, and a bubble
# reaches it at about this angle from the ideal one, deg.
_CLEAR_OF_MAST, _BUBBLE_ANGLE = 4, 9.0
_ROUND_OFF = 1e-9  # Exact: a guard, so that round-off does not decide a comparison.


class Instruments:
    """Takes the readings of one `flight`, on the surfaces of `handlings`."""

    def __init__(self, flight: Flight, handlings: Mapping[str, Handling]) -> None:
        self._flight = flight
        parts = flight.design.assembly.parts
        self._sails = {name: _SailGauge(flight, parts[name], h) for name, h in handlings.items()}
        self._linear = self._read(flight.points, flight.outcome.load.forces)
        self.readings = dict(self._linear)
        """The readings. Those that the aero solver reports replace the estimates of them."""
        spans = flight.aero.report(flight.outcome.load).spans
        for name in handlings:
            reported = _reported(spans.get(name, {}), parts[name].surface.profile.mast or 0.0)
            self.readings |= {(name, key): values for key, values in reported.items()}

    def slopes(self, change: Change, share: float) -> Readings:
        """Return the change of each reading for `change`, from a difference over its `share`."""
        flight = self._flight
        points = flight.points + share * change.points
        moved = self._read(points, flight.outcome.load.forces + share * change.forces)
        slopes = {key: (moved[key] - value) / share for key, value in self._linear.items()}
        for name in self._sails:
            if (name, "luff_angle") in self.readings:
                angle = slopes[name, "luff_angle"] = _DEGREES_PER_LOAD * slopes[name, "luff_load"]
                slopes[name, "bubble"] = angle / _BUBBLE_ANGLE
                bubble = np.interp(self.readings[name, "luff_angle"], _BUBBLE_GROWS, (0, 1))
                slopes[name, "separation_upper"] = (
                    -_BY_INCIDENCE * bubble * angle - _BY_DEPTH * slopes[name, "band_depth"]
                )
        return {key: slopes[key] for key in self.readings}

    def _read(self, points: Floats, forces: Floats) -> Readings:
        case, design = self._flight.case, self._flight.design
        totals = resultant(points, forces, np.array(case.reference.point))
        summary: Mapping[str, Any] = resolved(*totals, case.wind, design.upright, 1.0)
        readings: Readings = {(None, key): np.array([summary[key]]) for key in FORCES}
        for name, gauge in self._sails.items():
            readings |= {(name, key): value for key, value in gauge.read(points, forces).items()}
        return readings


class _SailGauge:
    """The readings of one sail, with the loads averaged over bands of its height."""

    def __init__(self, flight: Flight, part: Part, handling: Handling) -> None:
        self._cues = handling.cues
        self._part, surface, wind = part, part.surface, flight.case.wind
        self._up = flight.design.heeling[:, 2]
        kind = flight.case.surfaces[surface.name]
        has_target = getattr(getattr(kind, "trim", None), "target", None) is not None
        self._exact = StripeGauge(surface, STRIPES, self._up) if has_target else None
        self._rough = Transfer(surface, station_grid(_ALONG, STRIPES))
        u, v = surface.coordinates.T
        bands = np.maximum(1 - np.abs(v - BANDS[:, None]) / (BANDS[1] - BANDS[0]), _ROUND_OFF)
        pressure = wind.density * length(wind.velocity(surface.points)) ** 2 / 2
        scale = np.maximum(pressure * surface.point_areas, _ROUND_OFF)
        front = bands * (u <= _FRONT + _ROUND_OFF)
        self._whole, self._front = (w / (w @ scale)[:, None] for w in (bands, front))

    def read(self, points: Floats, forces: Floats) -> dict[str, Floats]:
        surface, own = self._part.surface, self._part.points
        points, forces = points[own], forces[own]
        stripes = self._stripes(points)
        a, b, c = points[surface.triangles.T]
        areas, corners = cross(b - a, c - a), surface.triangles.T.ravel()
        normals = np.array(
            [np.bincount(corners, np.tile(x, 3), len(points)) for x in areas.T], dtype=float
        ).T
        load = surface.upper_side * np.einsum("ij,ij->i", forces, unit(normals))
        cl = self._whole @ load
        depth = np.interp(BANDS, STRIPES, stripes["depth"])
        cues = {
            k: np.atleast_1d(cue.read(surface, points, forces)) for k, cue in self._cues.items()
        }
        return (
            stripes
            | cues
            | {
                "luff_load": self._front @ load,
                "median_luff_load": np.median(self._front @ load, keepdims=True),
                "cl": cl,
                "cl_margin": _FLAT_CL_MAX + _CL_MAX_PER_DEPTH * depth - cl,
                "band_depth": depth,
            }
        )

    def _stripes(self, points: Floats) -> dict[str, Floats]:
        """Read the stripes as a result does if there is a target, and otherwise more quickly."""
        if self._exact is not None:
            table: list[Any] = self._exact.read(points)[2]
            keys = "angle", "twist", "depth", "draft_position"
            return {key: np.array([row[key] or 0.0 for row in table]) for key in keys}
        # Each stripe is seen from above, in the complex plane of aft and leeward.
        lee = self._part.surface.upper_side * cross(_AFT, self._up)
        plan = self._rough.shape(points).points @ (_AFT + 1j * lee)
        chords = plan[:, -1] - plan[:, 0]
        outline = (plan - plan[:, :1]) / chords[:, None]
        angle = np.angle(chords, deg=True)
        # A parabola's mean height is two thirds of its depth.
        depth = 1.5 * ((outline[:, 1:] + outline[:, :-1]).imag / 2 * np.diff(outline.real)).sum(
            axis=1
        )
        return {"angle": angle, "twist": angle - angle[0], "depth": depth}


def _reported(span: Mapping[str, Any], mast: float) -> dict[str, Floats]:
    """Return what an aero solver's span table says of stall, at the bands' heights.

    `bubble` is the root of the luff bubble's length over the leeward telltale's distance from the
    luff, which is about linear in the incidence. `mast` is the mast's diameter, m.
    """
    if "spanwise" not in span:
        return {}
    heights = np.asarray(span["spanwise"], dtype=float)
    if "luff_angle" in span and "separation_upper" in span:
        found = {k: np.interp(BANDS, heights, span[k]) for k in ("luff_angle", "separation_upper")}
        place = _FRONT + _CLEAR_OF_MAST * mast / np.maximum(span.get("chord", 1.0), _ROUND_OFF)
        bubble = np.interp(BANDS, heights, span.get("bubble_upper", 0 * heights) / place)
        return found | {"bubble": np.sqrt(np.maximum(bubble, 0))}
    if "cl_margin" not in span:
        return {}
    return {"cl_margin": np.interp(BANDS, heights, span["cl_margin"])}

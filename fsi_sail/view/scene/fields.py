"""The fields of a result as colours: which there are, and the scale of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.results.scene import Legend
from fsi_sail.view.colours import CLOTH, DIVERGING, SEQUENTIAL, colours_at, rgb
from fsi_sail.view.formatting import round_step, ticks, typeset
from fsi_sail.view.scene.cloth import ClothMesh, voxel_sample
from fsi_sail.view.unit_systems import converted

_FIELD_ORDER = [
    "deflection",
    "pressure",
    "tension_major",
    "tension_minor",
    "strain_warp",
    "strain_fill",
    "wrinkling",
    "wrinkle_strain",
    "separation",
]
_HIDDEN_FIELDS = ("displacement", "force", "tension_direction", "tension_state", "one_way")
_WITH_DIRECTIONS = ("tension_major", "wrinkling")
_STATES = ("#dfe7ec", "#e69f00", "#0072b2", "#5b2a6e")
_CLOTH_STATES = {"Taut": "#dfe7ec", "Smooth, loaded one way": "#b4cfe0"}
_CLOTH_STATES |= {"Wrinkled": "#e69f00", "Slack": "#5b2a6e"}

# Guessed: a peak at a luff or a corner would take all the colours. So the scale covers only this
# share of the area, wherever the peak is more than _PEAK_RATIO times the value that does so.
_SHARE_IN_SCALE = 0.985
_PEAK_RATIO = 1.5
_SIGNED_SHARE = 0.02  # Guessed: negative values beyond this share of the scale centre it on zero.


@dataclass(frozen=True, eq=False)
class Colouring:
    """One field with its colour scale, in the unit that it is shown in."""

    label: str
    values: Floats
    """One value for each point, or for each triangle with `states`. NaN marks a missing one."""
    unit: str = ""
    limits: tuple[float, float] = (0.0, 1.0)
    stops: tuple[str, ...] = SEQUENTIAL
    states: tuple[str, ...] = ()
    """What the values 0, 1, ... mean, if it is not a quantity. Each has its own stop."""
    clipped: bool = False
    """Whether some values lie beyond the scale."""
    directions: bool = False
    """Whether the direction of tension is drawn over it."""

    def in_units(self, system: str) -> Self:
        """Return the same colours, with the scale in one of `unit_systems.SYSTEMS`."""
        unit, factor = converted(self.unit, system)
        if unit == self.unit:
            return self
        limits = factor * self.limits[0], factor * self.limits[1]
        return replace(self, values=factor * self.values, unit=unit, limits=limits)

    @property
    def beyond(self) -> str:
        """A remark that gives the full range, if the scale is clipped."""
        if not self.clipped:
            return ""
        known = self.values[np.isfinite(self.values)]
        decimals = max(2 - math.floor(math.log10(self.limits[1])), 0)
        ends = f"{known.min():z,.{decimals}f} to {known.max():z,.{decimals}f}"
        return f"Full range: {ends} {self.unit}"

    @property
    def title(self) -> str:
        """The label with its unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The position of each tick on the scale, from 0 to 1, and its label."""
        low, high = self.limits
        return [((value - low) / (high - low), text) for value, text in ticks(low, high, 4)]

    @property
    def levels(self) -> Floats:
        """The position of each value on the scale, from 0 to 1."""
        low, high = self.limits
        return np.clip((self.values - low) / (high - low), 0, 1)

    @property
    def colours(self) -> Floats:
        """The colour (n, 3) of each value."""
        known = np.isfinite(self.values)[:, None]
        return np.where(known, colours_at(self.stops, np.nan_to_num(self.levels)), rgb(CLOTH))


def colourings(
    cloth: ClothMesh, legends: Mapping[str, Legend], sides: Mapping[str, str]
) -> dict[str, Colouring]:
    """Return a colouring for each field of `cloth`, the usual ones first.

    `legends` gives the fields' labels and units, and `sides` the names of the upper and lower
    sides. A vector is shown by its length.
    """
    found = {}
    has_directions = "tension_direction" in cloth.on_triangles | cloth.on_points
    for name, data in (cloth.on_points | cloth.on_triangles).items():
        if name in _HIDDEN_FIELDS or name not in legends:
            continue
        directions = has_directions and name in _WITH_DIRECTIONS
        if name == "wrinkling":
            found[name] = _wrinkles(cloth, directions)
            continue
        values = data if data.ndim == 1 else np.linalg.norm(data, axis=1)
        values = values if name in cloth.on_points else cloth.to_points(values)
        found[name] = _quantity(name, legends[name], values, cloth, directions)
    if "separated_upper" in found and "separated_lower" in found:
        upper, lower = (_per_triangle(cloth, f"separated_{side}") for side in sides)
        words = ("Attached", *(f"Separated, {side} side" for side in sides.values()), "Both sides")
        found["separation"] = _states("Separation", upper + 2 * lower, words, False)
        del found["separated_upper"], found["separated_lower"]
    return {name: found[name] for name in (*_FIELD_ORDER, *found) if name in found}


def default_field(found: Mapping[str, Colouring]) -> str | None:
    """Name the first field that is not zero everywhere, so a rigid sail shows its pressure."""
    return next((name for name, field in found.items() if np.nan_to_num(field.values).any()), None)


def directions(cloth: ClothMesh, count: int = 500) -> tuple[Floats, Floats] | None:
    """Return the ends (2k, 3) of about `count` strokes along the major principal tension.

    They are given in the design and the flying shape. A mesh without that field gives None.
    """
    along = cloth.on_triangles.get("tension_direction")
    if along is None and "tension_direction" in cloth.on_points:
        along = cloth.on_points["tension_direction"][cloth.triangles[:, 0]]
    if along is None or along.shape[1:] != (3,):
        return None
    spacing = math.sqrt(cloth.areas.sum() / count)
    design, flying = (shape[cloth.triangles].mean(axis=1) for shape in (cloth.design, cloth.flying))
    off_centre = length(((design - design.min(axis=0)) / spacing) % 1 - 0.5)
    order = np.argsort(off_centre)
    chosen = order[voxel_sample(design[order], spacing)[0]]
    chosen = chosen[length(np.nan_to_num(along[chosen])) > 0]
    half = 0.3 * spacing * along[chosen] / length(along[chosen])[:, None]
    ends = np.stack([-half, half], axis=1)
    return (design[chosen, None] + ends).reshape(-1, 3), (flying[chosen, None] + ends).reshape(
        -1, 3
    )


def _per_triangle(cloth: ClothMesh, name: str) -> Floats:
    if name in cloth.on_triangles:
        return np.rint(cloth.on_triangles[name])
    return np.rint(cloth.on_points[name][cloth.triangles].mean(axis=1))


def _wrinkles(cloth: ClothMesh, directions: bool) -> Colouring:
    """Colour the cloth's state. Where the solver tells them apart, smooth cloth has two."""
    state, colours = _per_triangle(cloth, "wrinkling"), dict(_CLOTH_STATES)
    if "one_way" in cloth.on_triangles:
        state = np.where(state == 0, np.nan_to_num(cloth.on_triangles["one_way"]), state + 1)
    else:
        del colours["Smooth, loaded one way"]
    limits, stops = (0.0, len(colours) - 1.0), tuple(colours.values())
    return Colouring("Wrinkles", state, "", limits, stops, tuple(colours), directions=directions)


def _states(label: str, values: Floats, states: tuple[str, ...], directions: bool) -> Colouring:
    limits, stops = (0.0, len(states) - 1.0), _STATES[: len(states)]
    return Colouring(label, values, "", limits, stops, states, directions=directions)


def _quantity(
    name: str, legend: Legend, values: Floats, cloth: ClothMesh, directions: bool
) -> Colouring:
    """Choose the unit and the scale of a continuous field."""
    known = np.isfinite(values)
    unit, peak = typeset(legend.unit), float(np.abs(values[known]).max(initial=0.0))
    if unit == "m" and peak < 1:
        values, unit, peak = 1e3 * values, "mm", 1e3 * peak
    elif not unit and "strain" in name.split("_"):
        values, unit, peak = 1e2 * values, "%", 1e2 * peak

    weights = np.bincount(cloth.triangles.ravel(), np.repeat(cloth.areas, 3), len(values))[known]
    sizes = np.abs(values[known])
    order = np.argsort(sizes)
    shares = np.cumsum(weights[order]) / weights.sum()
    most = float(sizes[order][np.searchsorted(shares, _SHARE_IN_SCALE)])
    clipped = name != "deflection" and 0 < _PEAK_RATIO * most < peak
    top = (most if clipped else peak) or 1.0
    step = round_step(top, 10)
    top = step * math.ceil(top / step - 1e-9)

    signed = legend.signed or values[known].min() < -_SIGNED_SHARE * top
    return Colouring(
        legend.label,
        values,
        unit,
        (-top if signed else 0.0, top),
        DIVERGING if signed else SEQUENTIAL,
        clipped=clipped,
        directions=directions,
    )

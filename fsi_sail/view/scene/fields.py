"""The fields of a result as colours: which there are, and the scale of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.results.scene import Legend
from fsi_sail.view.colours import CLOTH, DIVERGING, SEQUENTIAL, blended, rgb
from fsi_sail.view.formatting import round_step, ticks, typeset
from fsi_sail.view.scene.cloth import Sheet, one_in_each_cube

_FIRST = ["deflection", "pressure", "tension_major", "tension_minor", "strain_warp", "strain_fill"]
_FIRST += ["wrinkling", "separation"]
_UNSHOWN = ("displacement", "force", "tension_direction")
_WITH_DIRECTIONS = ("tension_major", "wrinkling")
_SHARE_IN_SCALE = 0.985  # of the area: the peak at a luff or a corner would take all the colours
_STATES = ("#dfe7ec", "#e69f00", "#0072b2", "#5b2a6e")


@dataclass(frozen=True, eq=False)
class Colouring:
    """One field, in the unit that it is shown in."""

    label: str
    values: Floats
    """At each point; or, for `states`, in each triangle. NaN on a surface without the field."""
    unit: str = ""
    limits: tuple[float, float] = (0.0, 1.0)
    stops: tuple[str, ...] = SEQUENTIAL
    states: tuple[str, ...] = ()
    """What the values 0, 1, ... mean, if it is not a quantity. Each has its own stop."""
    beyond: str = ""
    """What lies off the scale, in words."""
    directions: bool = False
    """Whether the direction of tension is drawn over it."""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Places on the scale, in 0..1, and their labels."""
        low, high = self.limits
        return [((value - low) / (high - low), text) for value, text in ticks(low, high, 4)]

    @property
    def levels(self) -> Floats:
        """Each value's place on the scale, in 0..1."""
        low, high = self.limits
        return np.clip((self.values - low) / (high - low), 0, 1)

    @property
    def colours(self) -> Floats:
        """(n, 3) for each value."""
        known = np.isfinite(self.values)[:, None]
        return np.where(known, blended(self.stops, np.nan_to_num(self.levels)), rgb(CLOTH))


def colourings(
    sheet: Sheet, legends: Mapping[str, Legend], sides: Mapping[str, str]
) -> dict[str, Colouring]:
    """Every field that can be shown, the usual ones first. A vector is shown by its length."""
    found = {}
    has_directions = "tension_direction" in sheet.on_triangles | sheet.on_points
    for name, data in (sheet.on_points | sheet.on_triangles).items():
        if name in _UNSHOWN or name not in legends:
            continue
        directions = has_directions and name in _WITH_DIRECTIONS
        if name == "wrinkling":
            states = ("Taut", "Wrinkled", "Slack")
            found[name] = _states("Wrinkles", _per_triangle(sheet, name), states, directions)
            continue
        values = data if data.ndim == 1 else np.linalg.norm(data, axis=1)
        values = values if name in sheet.on_points else sheet.to_points(values)
        found[name] = _quantity(name, legends[name], values, sheet, directions)
    if "separated_upper" in found and "separated_lower" in found:
        upper, lower = (_per_triangle(sheet, f"separated_{side}") for side in sides)
        words = ("Attached", *(f"Separated, {side} side" for side in sides.values()), "Both sides")
        found["separation"] = _states("Separation", upper + 2 * lower, words, False)
        del found["separated_upper"], found["separated_lower"]
    return {name: found[name] for name in (*_FIRST, *found) if name in found}


def most_telling(found: Mapping[str, Colouring]) -> str | None:
    """The first field that is not zero everywhere: a rigid sail shows its pressure."""
    return next((name for name, field in found.items() if np.nan_to_num(field.values).any()), None)


def directions(sheet: Sheet, count: int = 500) -> tuple[Floats, Floats] | None:
    """The ends (2k, 3) of about `count` strokes along the major tension, in both shapes."""
    along = sheet.on_triangles.get("tension_direction")
    if along is None and "tension_direction" in sheet.on_points:
        along = sheet.on_points["tension_direction"][sheet.triangles[:, 0]]
    if along is None or along.shape[1:] != (3,):
        return None
    spacing = math.sqrt(sheet.areas.sum() / count)
    design, flying = (shape[sheet.triangles].mean(axis=1) for shape in (sheet.design, sheet.flying))
    off_centre = length(((design - design.min(axis=0)) / spacing) % 1 - 0.5)
    order = np.argsort(off_centre)
    chosen = order[one_in_each_cube(design[order], spacing)[0]]
    chosen = chosen[length(np.nan_to_num(along[chosen])) > 0]
    half = 0.3 * spacing * along[chosen] / length(along[chosen])[:, None]
    ends = np.stack([-half, half], axis=1)
    return (design[chosen, None] + ends).reshape(-1, 3), (flying[chosen, None] + ends).reshape(
        -1, 3
    )


def _per_triangle(sheet: Sheet, name: str) -> Floats:
    if name in sheet.on_triangles:
        return np.rint(sheet.on_triangles[name])
    return np.rint(sheet.on_points[name][sheet.triangles].mean(axis=1))


def _states(label: str, values: Floats, states: tuple[str, ...], directions: bool) -> Colouring:
    limits, stops = (0.0, len(states) - 1.0), _STATES[: len(states)]
    return Colouring(label, values, "", limits, stops, states, directions=directions)


def _quantity(
    name: str, legend: Legend, values: Floats, sheet: Sheet, directions: bool
) -> Colouring:
    known = np.isfinite(values)
    unit, peak = typeset(legend.unit), float(np.abs(values[known]).max(initial=0.0))
    if unit == "m" and peak < 1:
        values, unit, peak = 1e3 * values, "mm", 1e3 * peak
    elif not unit and name.startswith("strain"):
        values, unit, peak = 1e2 * values, "%", 1e2 * peak

    weights = np.bincount(sheet.triangles.ravel(), np.repeat(sheet.areas, 3), len(values))[known]
    sizes = np.abs(values[known])
    order = np.argsort(sizes)
    shares = np.cumsum(weights[order]) / weights.sum()
    most = float(sizes[order][np.searchsorted(shares, _SHARE_IN_SCALE)])
    clipped = name != "deflection" and 0 < 1.5 * most < peak
    top = (most if clipped else peak) or 1.0
    step = round_step(top, 10)
    top = step * math.ceil(top / step - 1e-9)

    least, greatest = values[known].min(), values[known].max()
    decimals = max(2 - math.floor(math.log10(top)), 0)
    ends = f"{least:z,.{decimals}f} to {greatest:z,.{decimals}f}"
    signed = legend.signed or least < -0.02 * top
    return Colouring(
        legend.label,
        values,
        unit,
        (-top if signed else 0.0, top),
        DIVERGING if signed else SEQUENTIAL,
        beyond=f"Full range: {ends} {unit}" * clipped,
        directions=directions,
    )

"""A section's polar, as the command and `fsi_sail.polar` give it."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.drawing import drawer
from fsi_sail.errors import InputError
from fsi_sail.files import write_table
from fsi_sail.numerics.arrays import Bools, Floats
from fsi_sail.numerics.parallel import in_parallel
from fsi_sail.sections.defaults import NCRIT
from fsi_sail.sections.polars.table import PolarCurve, PolarTable
from fsi_sail.sections.shapes.camber import CamberLine
from fsi_sail.sections.shapes.foil import NODES, Foil
from fsi_sail.sections.shapes.names import Section, load_section
from fsi_sail.sections.shapes.two_element import MAX_FLAP_DEG, TwoElement
from fsi_sail.sections.viscous.mast import MEASURED, MastAndSail, MastBubble, Reattachment
from fsi_sail.sections.viscous.solution import SectionSolution
from fsi_sail.sections.viscous.solver import (
    REYNOLDS,
    AnySection,
    Method,
    SectionSolver,
    Trip,
    as_solved,
)
from fsi_sail.sections.viscous.sweep import sweep

# Guessed: more points than this are taken for a slip, since each keeps its boundary layers.
_MAX_POINTS = 20_000
# Guessed: below this, laminar bubbles cover much of the chord, and the method is unreliable.
_LOW_REYNOLDS = 5e4
_SIDES = ("upper", "lower", "flap_upper", "flap_lower")


@dataclass(frozen=True, eq=False)
class Polar:
    """A section's coefficients at each flap angle, Reynolds number and angle of attack.

    The points come in that order, with the angle of attack changing fastest.
    `polar["x_transition_upper"]` gives any of the columns.

    - `name`: the section's name.
    - `columns`: one array for each quantity, with a value for each point. `save` writes these.
    - `solutions`: the pressure and the boundary layers at each point.
    - `bubbles`: the bubble behind the mast at each point, if there is a mast.
    - `warnings`: sentences on the points that are estimates or lie outside a model's range.
    """

    name: str
    columns: dict[str, np.ndarray]
    solutions: tuple[SectionSolution, ...]
    bubbles: tuple[MastBubble, ...]
    warnings: tuple[str, ...]

    def __getitem__(self, column: str) -> np.ndarray:
        return self.columns[column]

    def __len__(self) -> int:
        return len(self.solutions)

    @property
    def alpha_deg(self) -> Floats:
        """The angles of attack [deg]."""
        return self["alpha_deg"]

    @property
    def cl(self) -> Floats:
        """The lift coefficients."""
        return self["cl"]

    @property
    def cd(self) -> Floats:
        """The drag coefficients."""
        return self["cd"]

    @property
    def cm(self) -> Floats:
        """The moment coefficients about the quarter chord, positive nose up."""
        return self["cm"]

    @property
    def converged(self) -> Bools:
        """Where the point is a converged viscous solution, and not an estimate."""
        return self["status"] == "converged"

    def curves(self) -> dict[tuple[float, float], Bools]:
        """Return a mask of the points of each pair of Reynolds number and flap angle [deg]."""
        keys = np.column_stack([self["re"], self.columns.get("flap_deg", np.zeros(len(self)))])
        return {(re, flap): (keys == (re, flap)).all(axis=1) for re, flap in keys.tolist()}

    def table(self) -> PolarTable:
        """Return the points as a smooth table, extended all round the circle."""
        alpha = np.radians(self.alpha_deg)
        return PolarTable.from_curves(
            PolarCurve(alpha[k], self.cl[k], self.cd[k], self.cm[k], re, math.radians(flap))
            for (re, flap), k in self.curves().items()
        )

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the columns to `path` as CSV, which `read_polar` reads, and return the path."""
        rows = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return write_table(path, list(self.columns), rows)

    def plot(self, path: str | os.PathLike[str], beside: Sequence[str | Path] = ()) -> Path:
        """Draw the coefficients, and return the picture's path.

        - `path`: a PNG, SVG or PDF file.
        - `beside`: polar files to draw on the same axes.
        """
        return drawer("polar").draw_polar(self, path, beside)

    def plot_layers(self, path: str | os.PathLike[str]) -> Path:
        """Draw the pressure and the boundary layers to `path` (PNG, SVG or PDF), and return it."""
        return drawer("polar").draw_layers(self, path)


def polar(
    section: AnySection,
    reynolds: ArrayLike,
    alpha_deg: ArrayLike,
    *,
    ncrit: float = NCRIT,
    trip: Trip = 1.0,
    method: Method = "simultaneous",
    mast: float = 0.0,
    reattachment: Reattachment = "fit",
    flap_deg: ArrayLike | None = None,
    nodes: int | None = NODES,
    suction_loss: float | None = None,
) -> Polar:
    """Compute the lift, drag, moment, transition and separation of a section, at any angles.

    - `section`: a shape, a coordinate file, or a name such as `"naca2412"`.
    - `reynolds`: one or more Reynolds numbers on the chord, from 1e3 to 1e9.
    - `alpha_deg`: one or more angles of attack [deg], in any order.
    - `ncrit`: the layers turn turbulent once waves have grown by the factor e^`ncrit`.
    - `trip`: the share of the chord at which they do so at the latest; one number, or upper and
      lower.
    - `method`: `"simultaneous"`, or `"direct"` for layers marched along the inviscid speed.
    - `mast`: the diameter of a round mast ahead of a cloth, over the cloth's chord.
    - `reattachment`: how the mast's bubble is placed, `"fit"` or `"veiga"`.
    - `flap_deg`: one or more flap angles [deg]. With them, a foil stands for a `TwoElement` made of
      two such foils.
    - `nodes`: the number of nodes laid on a foil. None keeps the foil's own points.
    - `suction_loss`: the share of its suction that a cloth's luff loses; see `SectionSolver`.
    """
    shape = load_section(section) if isinstance(section, str | os.PathLike) else section
    angles = _numbers(alpha_deg, "angle of attack", -360, 360)
    numbers = _numbers(reynolds, "Reynolds number", *REYNOLDS)
    shapes: list[Section | TwoElement] = [as_solved(shape)]
    flaps = [math.degrees(shape.flap_angle)] if isinstance(shape, TwoElement) else []
    if flap_deg is not None:
        pair = shape if isinstance(shape, TwoElement) else TwoElement(shape)  # type: ignore[arg-type]
        flaps = _numbers(flap_deg, "flap angle", -MAX_FLAP_DEG, MAX_FLAP_DEG).tolist()
        shapes = [replace(pair, flap_angle=math.radians(flap)) for flap in flaps]
    if (count := len(shapes) * len(numbers) * len(angles)) > _MAX_POINTS:
        raise InputError(f"That is {count:,} points. Ask for at most {_MAX_POINTS:,} at a time.")

    def solve(mast: float) -> list[SectionSolution]:
        solvers = [
            SectionSolver(one, mast=mast, nodes=nodes, suction_loss=suction_loss) for one in shapes
        ]
        curves = in_parallel(
            lambda case: sweep(*case, ncrit=ncrit, trip=trip, method=method),
            [(solver, np.radians(angles), number) for solver in solvers for number in numbers],
        )
        return [solution for curve in curves for solution in curve]

    solutions = solve(mast)
    columns = {"alpha_deg": np.resize(angles, count), **_columns(solutions)}
    columns["re"] = np.resize(np.repeat(numbers, len(angles)), count)
    if flaps:
        columns["flap_deg"] = np.repeat(flaps, count // len(flaps))
    if isinstance(shapes[0], CamberLine):
        columns["luffing"] = np.array([solution.luffing for solution in solutions])
    bubbles = []
    line = shapes[0] if isinstance(shapes[0], CamberLine) else None
    if mast and line:
        rig = MastAndSail(line, mast)
        bubbles = [rig.bubble(angle, reattachment) for angle in np.radians(angles)] * len(numbers)
        columns |= _mast_columns(bubbles, solutions, solve(0.0))
    warnings = _warnings(columns, method)
    if isinstance(shape, Foil) and isinstance(shapes[0], CamberLine):
        warnings.append(
            f"{shape.name} is very thin or has a sharp nose, so it is solved as a cloth on its "
            f"camber line, without its {shape.greatest_thickness:.1%} of thickness."
        )
    if mast and line:
        warnings.append(_mast_warning(line, mast, angles))
    return Polar(shapes[0].name, columns, tuple(solutions), tuple(bubbles), tuple(warnings))


def _numbers(given: ArrayLike, name: str, low: float, high: float) -> Floats:
    try:
        values = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values):
        raise InputError(f"Give the {name} as a number or a list of numbers.")
    if len(bad := values[~((low <= values) & (values <= high))]):
        raise InputError(f"The {name} is {bad[0]:g}. Put it between {low:g} and {high:g}.")
    return values


def _columns(solutions: list[SectionSolution]) -> dict[str, np.ndarray]:
    columns = {name: [getattr(s, name) for s in solutions] for name in ("cl", "cd", "cm")}
    columns["status"] = ["converged" if s.converged else "estimated" for s in solutions]
    for name in ("level", "cd_friction", "cd_pressure"):
        columns[name] = [getattr(s, name) for s in solutions]
    for name in ("transition", "separation"):
        for number, side in enumerate(_SIDES[: len(solutions[0].layers)]):
            columns[f"x_{name}_{side}"] = [getattr(s.layers[number], name) for s in solutions]
    return {name: np.array(column) for name, column in columns.items()}


def _mast_columns(
    bubbles: list[MastBubble], rigged: list[SectionSolution], bare: list[SectionSolution]
) -> dict[str, np.ndarray]:
    return {
        "x_mast_separation": np.array([bubble.separation for bubble in bubbles]),
        "x_mast_transition": np.array([bubble.transition for bubble in bubbles]),
        "x_reattach": np.array([bubble.reattachment for bubble in bubbles]),
        "cl_change_by_mast": np.array([a.cl - b.cl for a, b in zip(rigged, bare, strict=True)]),
        "cd_change_by_mast": np.array([a.cd - b.cd for a, b in zip(rigged, bare, strict=True)]),
    }


def _warnings(columns: dict[str, np.ndarray], method: Method) -> list[str]:
    level, warnings = columns["level"], []
    reasons = {"stalled": "past stall, where the figures are estimates"}
    if method != "direct":
        reasons["direct"] = "not converged, and estimated by the direct method"
    for name, reason in reasons.items():
        if count := int(np.sum(level == name)):
            warnings.append(f"{count} of {len(level)} points: {reason}.")
    if count := int(np.sum(columns.get("luffing", 0))):
        warnings.append(
            f"{count} of {len(level)} points: the wind meets the luff from the convex side, where "
            "a cloth would not hold its shape."
        )
    if columns["re"].min() < _LOW_REYNOLDS:
        warnings.append(
            f"Below a Reynolds number of {_LOW_REYNOLDS:,.0f} the method is unreliable."
        )
    return warnings


def _mast_warning(line: CamberLine, mast: float, angles: Floats) -> str:
    given = {"mast": mast, "camber": abs(line.camber), "alpha": np.sign(line.camber) * angles}
    beyond = [
        f"{name} {low:g} to {high:g}"
        for name, (low, high) in MEASURED.items()
        if np.min(given[name]) < low or np.max(given[name]) > high
    ]
    where = f" This lies outside the tests behind it ({', '.join(beyond)})." if beyond else ""
    return f"The mast's effect is an estimate.{where}"

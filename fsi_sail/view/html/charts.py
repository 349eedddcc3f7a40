"""The charts of a result.

`surfaces` holds surfaces' entries of results.json by label, so that a chart can serve a comparison
too. For an `upright` sail the span runs up the page, and for a wing across it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.view.colours import ALARM, GOOD, INK, MUTED, series
from fsi_sail.view.formatting import Summary, sides, typeset
from fsi_sail.view.html.blocks import Block, Chart, ChartCurve, ReportTable, Values
from fsi_sail.view.html.tables import figure
from fsi_sail.view.narrow_ends import plotted, telling_stripes, telling_telltales, wide_strips

Surfaces = Mapping[str, dict[str, Any]]
_Trace = tuple[Values, Values, str, str, str]  # stations, values, colour, label and style

_STATION = {True: "Height (m)", False: "Along the span (m)"}
_BY_HEIGHT = (
    ("depth", "Depth", "% of chord", 100, 2),
    ("draft_position", "Draft position", "% of chord", 100, 10),
    ("twist", "Twist", "deg", 1, 2),
)
_ALONG_THE_SPAN = (
    ("load", "Lift along the span", "N/m"),
    ("cl", "Section lift coefficient", "cl"),
    ("circulation", "Circulation", typeset("m2/s")),
    ("cd", "Section drag coefficient", "cd"),
    ("alpha", "Effective angle of attack", "deg"),
    ("effective_angle", "Effective angle of attack", "deg"),
)
_WHOLE_SPAN = ("load", "circulation")  # They are not divided by the chord.


@dataclass(frozen=True, eq=False)
class StripeShapes:
    """A surface's draft stripes in one shape, and the style that they are drawn in."""

    table: list[dict[str, Any]]
    outlines: Floats
    label: str
    colour: str
    style: str = "line"


def stripe_shapes(title: str, shapes: Sequence[StripeShapes]) -> Chart:
    """Chart the stripes at their true chord and angle, stacked and marked by height."""
    curves = []
    inner = range(1, len(shapes[0].table) - 1)
    spacing = 0.45 * max(stripe["chord"] for stripe in shapes[0].table) / len(inner)
    for shape in shapes:
        for n, stripe in enumerate(shape.table[1:-1]):
            if stripe["chord"]:
                turn = stripe["chord"] * np.exp(1j * math.radians(stripe["angle"]))
                line = turn * (shape.outlines[n + 1] @ [1, 1j]) + 1j * spacing * n
                curves.append(
                    ChartCurve(line.real, line.imag, shape.colour, shape.label, shape.style)
                )
    heights = [(spacing * (n - 1), f"{100 * shapes[0].table[n]['height']:g}%") for n in inner]
    return Chart(title, "Chordwise, to scale (m)", "Stripe", curves, to_scale=True, y_marks=heights)


def stripes_by_height(surfaces: Surfaces, upright: bool, design: bool) -> list[Block]:
    """Chart depth, draft position and twist. With `design`, add the design shape dashed."""
    charts: list[Block] = []
    for key, title, unit, scale, least in _BY_HEIGHT:
        curves: list[_Trace] = []
        for n, (name, surface) in enumerate(surfaces.items()):
            stripes = telling_stripes(surface["stripes"]).values()
            heights = [100 * stripe["height"] for stripe in stripes]
            flying = scale * np.array([plotted(stripe, key) for stripe in stripes], dtype=float)
            drawn = scale * np.array([plotted(s["design"], key) for s in stripes], dtype=float)
            curves.append((heights, flying, series(n), name, "dotted"))
            curves += [(heights, drawn, series(n), "", "dashed")] * design
        station = "Height (% of luff)" if upright else "Span, from the left tip (%)"
        charts += _along(title, station, f"{title} ({unit})", curves, upright, least)
    return charts


def span_loads(surfaces: Surfaces, upright: bool) -> list[Block]:
    """Chart the aero solver's loads and coefficients along the span."""
    charts: list[Block] = []
    spans = {name: surface.get("span") or {} for name, surface in surfaces.items()}
    by_metres = all("position" in span for span in spans.values() if span)
    for key, title, unit in _ALONG_THE_SPAN:
        curves: list[_Trace] = []
        for n, (name, span) in enumerate(spans.items()):
            if not (any(span.get(key, ())) or (key == "load" and key in span)):
                continue
            kept = slice(None) if key in _WHOLE_SPAN else wide_strips(span)
            columns = "position" if by_metres else "spanwise", key
            at, values = (np.array(span[column], dtype=float)[kept] for column in columns)
            curves.append((at, values, series(n), name, "line"))
            if key == "cl" and "stalled" in span:
                stalled = np.array(span["stalled"], dtype=bool)[kept]
                curves.append((at[stalled], values[stalled], ALARM, "stalled", "points"))
        station = _STATION[upright] if by_metres else "Share of the span"
        label = unit if unit == key else f"{title} ({unit})"
        charts += _along(title, station, label, curves, upright, 0, from_zero=True)
    return charts


def local_forces(name: str, surface: dict[str, Any], upright: bool) -> list[Chart]:
    """Chart the components of force on each metre of span, if the solver gives them."""
    span = surface.get("span") or {}
    curves: list[_Trace] = [
        (span["position"], span[f"force_{axis}"], series(n), axis, "line")
        for n, axis in enumerate("xyz")
        if {"position", f"force_{axis}"} <= span.keys()
    ]
    return _along(
        f"{name}, force along the span", _STATION[upright], "Force (N/m)", curves, upright, 0
    )


def separation_maps(summary: Summary, name: str) -> list[Block]:
    """Chart each side of the surface `name`, with separation, transition and telltales."""
    charts: list[Block] = []
    surface = summary["surfaces"][name]
    span = {key: np.array(column) for key, column in (surface.get("span") or {}).items()}
    for side, word in sides(summary).items():
        if {f"separation_{side}", "chord", "position"} <= span.keys():
            share = surface.get(f"separated_share_{side}")
            title = f"{name}, {word}" + (f": {share:.0%} separated" if share is not None else "")
            curves = _separation(span, side, telling_telltales(surface))
            charts.append(Chart(title, "Chordwise (m)", _STATION[summary["upright"]], curves))
    return charts


def convergence(summary: Summary, tolerance: float) -> list[Block]:
    """Chart the residuals against `tolerance`, and the total force, by iteration."""
    history = summary["history"]
    if len(history) < 2:
        parts = [
            (f"{part}_residual", f"{part.capitalize()} residual") for part in ("shape", "force")
        ]
        cells = [figure(history[0], ["history", 0], *part, "") for part in parts]
        return [
            ReportTable([("Iteration", ""), *((cell.label, "") for cell in cells)], [["1", *cells]])
        ]
    steps = [line["iteration"] for line in history]
    curves = [
        ChartCurve([steps[0], steps[-1]], [math.log10(tolerance)] * 2, MUTED, "tolerance", "dashed")
    ]
    for n, part in enumerate(("shape", "force")):
        residuals = [line[f"{part}_residual"] for line in history]
        logs = [math.log10(residual) if residual else None for residual in residuals]
        curves.append(ChartCurve(steps, logs, series(n), part, "dotted"))
    force = np.linalg.norm(np.array([line["force"] for line in history], dtype=float), axis=1)
    force_curves, least = (
        [ChartCurve(steps, force, series(1), style="dotted")],
        0.01 * np.nan_to_num(force[-1]),
    )
    return [
        Chart(
            "Residuals",
            "Iteration",
            "Residual (relative)",
            curves,
            (2, 3),
            logarithmic=True,
            counted=True,
        ),
        Chart("The air's force", "Iteration", "Force (N)", force_curves, (2, least), counted=True),
    ]


def _along(
    title: str,
    station: str,
    label: str,
    curves: list[_Trace],
    upright: bool,
    least: float,
    from_zero: bool = False,
) -> list[Chart]:
    """Chart values along the span, or return no chart if there are none."""
    if upright:
        drawn = [ChartCurve(values, stations, *style) for stations, values, *style in curves]
        chart = Chart(title, label, station, drawn, (least, 0), (from_zero, False))
    else:
        drawn = [ChartCurve(*curve) for curve in curves]
        chart = Chart(title, station, label, drawn, (0, least), (False, from_zero))
    return [chart] if chart.curves else []


def _separation(
    span: dict[str, np.ndarray], side: str, telltales: list[dict[str, Any]]
) -> list[ChartCurve]:
    chord, position = span["chord"].astype(float), span["position"].astype(float)
    start = chord * np.nan_to_num(span[f"separation_{side}"].astype(float), nan=1.0)
    round_trip = np.concatenate([position, position[::-1]])
    curves = [
        ChartCurve(
            np.concatenate([0 * chord, chord[::-1]]), round_trip, "#dfe7ec", "attached", "area"
        ),
        ChartCurve(
            np.concatenate([start, chord[::-1]]), round_trip, "#e69f00", "separated", "area"
        ),
    ]
    if f"transition_{side}" in span:
        transition = chord * span[f"transition_{side}"].astype(float)
        curves.append(ChartCurve(transition, position, INK, "transition", "dashed"))
    for state, colour in (("flying", GOOD), ("stalled", ALARM)):
        key = "leeward" if side == "upper" else "windward"
        heights = [telltale["height"] for telltale in telltales if telltale[key] == state]
        x, y = (np.interp(heights, span["spanwise"], column) for column in (0.15 * chord, position))
        curves.append(ChartCurve(x, y, colour, f"telltale {state}", "points"))
    return curves

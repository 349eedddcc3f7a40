"""Plots of sweeps, searches and surrogates."""

import io
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from fsi_sail.files import write_atomically
from fsi_sail.numerics.arrays import Bools, Ints
from fsi_sail.view.colours import ALARM, INK, MUTED, RULE, SEQUENTIAL, SERIES, colours_at, series

# Guessed: more curves or dots than these cannot be told apart.
_MAX_CURVES = 12
_MAX_DOTS = 3000

_STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "legend.frameon": False,
}
_UNCONVERGED: dict[str, Any] = {"marker": "x", "color": ALARM, "linestyle": "none", "markersize": 5}


@dataclass(frozen=True, eq=False)
class Column:
    """A setting's or a result's value at each point."""

    key: str
    unit: str
    values: NDArray[Any]

    @property
    def label(self) -> str:
        """The text for an axis, with the unit."""
        words = short_name(self.key)
        return f"{words} ({self.unit})" if self.unit else words


def short_name(key: str) -> str:
    """Shorten a key path to a few words, such as "main sheet angle"."""
    steps = [step for step in key.split(".") if step not in ("surfaces", "trim")]
    return " ".join(steps).replace("_", " ").replace("centre of effort 2", "centre of effort z")


def save_figure(figure: Figure, path: Path) -> Path:
    """Write `figure` to the PNG file `path`. A letter that the font lacks becomes a box."""
    picture = io.BytesIO()
    with warnings.catch_warnings(), matplotlib.rc_context(_STYLE):
        warnings.simplefilter("ignore", UserWarning)
        figure.savefig(picture, format="png", dpi=110)
    return write_atomically(path, picture.getvalue())


@matplotlib.rc_context(_STYLE)
def curves_figure(
    title: str,
    x: Column,
    others: Sequence[Column],
    results: Sequence[Column],
    good: Bools,
    *,
    polar: bool = False,
) -> Figure:
    """Plot each of `results` against `x`, with a curve for each combination of `others`.

    `good` marks the converged points. With `polar`, the first result is drawn round the wind angle,
    with the wind from the top.
    """
    groups: dict[tuple[Any, ...], list[int]] = {}
    for row in range(len(good)):
        groups.setdefault(tuple(other.values[row] for other in others), []).append(row)
    if len(groups) > _MAX_CURVES:
        return samples_figure(title, [x, *others], results, good)
    figure, panels = _panels(title, len(results), polar)
    for result, panel in zip(results, panels, strict=True):
        is_polar = panel.name == "polar"
        at = np.radians(x.values) if is_polar else x.values
        for number, (values, listed) in enumerate(groups.items()):
            rows = np.array(listed)
            rows = rows if at.dtype == object else rows[np.argsort(at[rows])]
            label = ", ".join(map(_naming, others, values))
            style = {"color": _colour(number, len(groups)), "marker": "o" * (len(rows) < 60)}
            converged = np.where(good[rows], result.values[rows], np.nan)
            panel.plot(at[rows], converged, markersize=3, label=label, **style)
        if is_polar:
            _format_polar_axes(panel, x, result)
            continue
        panel.set(xlabel=x.label, ylabel=result.label)
        low, high = panel.get_ylim()
        if high - low < 5e-3 * abs(high):  # A result that is held at a limit should look level.
            panel.set_ylim(sorted([0.95 * high, 1.05 * high]))
        _mark_unconverged(panel, at[~good], result.values[~good])
    _legend(figure, panels)
    return figure


@matplotlib.rc_context(_STYLE)
def samples_figure(
    title: str, settings: Sequence[Column], results: Sequence[Column], good: Bools
) -> Figure:
    """Scatter each of `results` against each of `settings`. `good` marks converged points."""
    size = max(6, 0.8 + 2.7 * len(settings)), 0.9 + 1.7 * len(results)
    figure = Figure(size, layout="constrained")
    figure.suptitle(title, fontweight="bold")
    grid = figure.subplots(len(results), len(settings), sharex="col", sharey="row", squeeze=False)
    drawn = np.zeros(len(good), dtype=bool)
    drawn[np.random.default_rng(0).permutation(len(good))[:_MAX_DOTS]] = True
    dots, crosses = drawn & good, drawn & ~good
    for result, row in zip(results, grid, strict=True):
        for x, panel in zip(settings, row, strict=True):
            panel.plot(x.values[dots], result.values[dots], ".", color=SERIES[0], markersize=2.5)
            _mark_unconverged(panel, x.values[crosses], result.values[crosses])
            panel.set(xlabel=x.label, ylabel=result.label)
            panel.label_outer()
    _legend(figure, grid.flat)
    return figure


@matplotlib.rc_context(_STYLE)
def search_figure(
    title: str,
    objective: Column,
    against: Sequence[Column],
    kinds: Ints,
    winner: int | None,
    limits: Sequence[tuple[str, float]],
) -> Figure:
    """Scatter the `objective` of a search's trials against each column in `against`.

    - `kinds`: 0 for a feasible trial, 1 for one beyond a limit, and 2 for an unusable one.
    - `winner`: the index of the best trial, if there is one.
    - `limits`: the key and the bound of each constraint.
    """
    figure, panels = _panels(title, len(against))
    y = objective.values
    for x, panel in zip(against, panels, strict=True):
        for kind, colour, label in ((1, "#b4bec8", "beyond a limit"), (0, SERIES[0], "feasible")):
            if (rows := kinds == kind).any():
                panel.plot(x.values[rows], y[rows], ".", color=colour, label=label)
        _mark_unconverged(panel, x.values[kinds == 2], y[kinds == 2], "unusable")
        if winner is not None:
            panel.plot(x.values[winner], y[winner], "*", color=SERIES[1], ms=13, label="best")
        for bound in (bound for key, bound in limits if key == x.key):
            panel.axvline(bound, color=INK, linestyle="--", linewidth=1, label="limit")
        panel.set(xlabel=x.label, ylabel=objective.label)
        panel.locator_params("x", nbins=5)
    _legend(figure, panels)
    return figure


@matplotlib.rc_context(_STYLE)
def surrogate_figure(data: Mapping[str, Any]) -> Figure:
    """Plot the held-out errors and the learning curves in a saved surrogate's `data`."""
    moving = {key: entry for key, entry in data["outputs"].items() if any(entry["weights"])}
    title = f"{data['name']}: {kernel_name(data['kernel'])}"
    figure, (*panels, last) = _panels(title, len(moving) + 1)
    for (key, entry), panel in zip(moving.items(), panels, strict=True):
        solved, predicted = (np.array(entry["held_out"][k]) for k in ("solved", "predicted"))
        panel.axhline(0, color=MUTED, linewidth=0.8)
        panel.plot(solved, predicted - solved, ".", color=SERIES[0], markersize=4)
        unit = entry["unit"]
        panel.set(
            xlabel=Column(key, unit, solved).label, ylabel=Column("error", unit, solved).label
        )
        panel.set_title(f"held out: R\N{SUPERSCRIPT TWO} {entry['errors']['r2']:.6f}", fontsize=9)
    for number, curve in enumerate(data["learning_curves"]):
        for part, style in (("held_out", "o-"), ("training", ":")):
            unexplained = np.clip(1 - np.array(curve[part]), 1e-12, 10)
            label = kernel_name(curve["kernel"]) if part == "held_out" else ""
            last.plot(curve["points"], unexplained, style, color=series(number), ms=3, label=label)
    last.set(
        yscale="log", xlabel="training points", ylabel="1 - R\N{SUPERSCRIPT TWO}, worst result"
    )
    last.yaxis.set_major_formatter(lambda value, _: f"{value:.0e}")
    last.yaxis.set_minor_formatter(lambda *_: "")
    last.set_title("learning curves: held out, and training (dotted)", fontsize=9)
    _legend(figure, [last])
    return figure


@matplotlib.rc_context(_STYLE)
def vpp_figure(export: Mapping[str, Any]) -> Figure:
    """Plot the lift and parasitic drag of a VPP `export` against the apparent wind angle."""
    figure, (lift, drag) = _panels(f"{export['name']}: best trim, {export['area']:.1f} m2", 2)
    sails = export["sails"] if len(export["sails"]) > 1 else {}
    for number, (name, sail) in enumerate(sails.items()):
        curve = sail["cl_data"]
        lift.plot(curve["awa"], curve["values"], "--", color=series(number), label=f" {name}")
    for panel, key, label in ((lift, "cl_data", "CL"), (drag, "cd_data", "parasitic CD")):
        panel.plot(export[key]["awa"], export[key]["values"], "o-", color=INK, ms=3, label="rig")
        panel.set(xlabel="apparent wind angle (deg)", ylabel=label)
        panel.set_ylim(min(0, panel.get_ylim()[0]), 1.1 * panel.get_ylim()[1])
    _legend(figure, [lift])
    return figure


def kernel_name(kernel: Mapping[str, Any]) -> str:
    """Describe a surrogate's kernel for a title or a legend."""
    if kernel["name"] == "rbf":
        return f"RBF kernel, gamma {kernel['gamma']:.3g}"
    return f"polynomial of degree {kernel['degree']}"


def _panels(title: str, count: int, polar: bool = False) -> tuple[Figure, list[Any]]:
    """Make a figure of `count` panels, three to a row. A polar one is first, at full height."""
    plain = count - polar
    across = max(
        1, 2 if polar and plain > 2 else 1 if polar else 2 if plain == 4 else min(plain, 3)
    )
    down, wide = max(1, math.ceil(plain / across)), across * bool(plain) + polar
    figure = Figure((max(5.5, 4 * wide), max(4.2, 0.7 + 3 * down)), layout="constrained")
    figure.suptitle(title, fontweight="bold")
    grid = figure.add_gridspec(down, wide, width_ratios=[1.3] * polar + [1] * (wide - polar))
    first = [figure.add_subplot(grid[:, 0], projection="polar")] if polar else []
    rest = [figure.add_subplot(grid[n // across, polar + n % across]) for n in range(plain)]
    return figure, first + rest


def _format_polar_axes(panel: Any, angle: Column, result: Column) -> None:
    panel.set(theta_direction=-1, theta_zero_location="N", xlabel=f"\n{angle.label}")
    panel.set_thetalim(
        *np.radians(
            [
                90 * math.floor(angle.values.min(initial=0) / 90),
                90 * math.ceil(angle.values.max(initial=1) / 90),
            ]
        )
    )
    panel.set_rlim(min(0, np.nan_to_num(result.values).min(initial=0)), 1.05 * panel.get_rmax())
    panel.set_title(result.label, fontsize=10)


def _mark_unconverged(panel: Axes, x: NDArray[Any], y: NDArray[Any], label: str = "") -> None:
    """Draw crosses without stretching the scale. Those off it, or NaN, lie on its edge."""
    if not len(x):
        return
    low, high = panel.get_ylim()
    heights = np.clip(np.where(np.isnan(y), low, y), low, high)
    panel.plot(x, heights, label=label or "not converged", clip_on=False, **_UNCONVERGED)
    panel.set_ylim(low, high)


def _legend(figure: Figure, panels: Iterable[Axes]) -> None:
    pairs = (zip(*panel.get_legend_handles_labels(), strict=True) for panel in panels)
    entries = {label: handle for pair in pairs for handle, label in pair}
    if entries:
        across = max(1, int(figure.get_figwidth() / (0.7 + 0.07 * max(map(len, entries)))))
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=across)


def _naming(setting: Column, value: object) -> str:
    shown = f"{value:.4g} {setting.unit}".strip() if isinstance(value, float) else value
    return f"{short_name(setting.key)} {shown}"


def _colour(number: int, count: int) -> str | tuple[float, ...]:
    if count <= 4:
        return series(number)
    return tuple(colours_at(SEQUENTIAL, np.array([0.9 * number / (count - 1)]))[0])

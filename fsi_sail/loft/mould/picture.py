"""The picture of a new mould: its stripes in flight against the target, and against the old."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fsi_sail.geometry.sails import by_height
from fsi_sail.loft.mould.problem import SailFit
from fsi_sail.loft.mould.quantities import SHOWN, TOLERANCES
from fsi_sail.loft.mould.shape import Mould
from fsi_sail.view.colours import INK, MUTED, series
from fsi_sail.view.plots.studies import _STYLE

_LABELS = ("depth (% of chord)", "draft position (% of chord)", "twist (deg)")
_OLD: dict[str, Any] = {"color": MUTED, "linestyle": "--", "linewidth": 1.1}
_TARGET: dict[str, Any] = {"color": INK, "marker": "o", "markerfacecolor": "none", "linestyle": ""}
_LEAST_SPAN = 12  # Guessed: an axis spans this many tolerances, so that rounding looks like none.


@matplotlib.rc_context(_STYLE)
def mould_figure(title: str, sails: Sequence[SailFit], winds: Sequence[str]) -> Figure:
    """Draw two rows for each sail: its stripes as they fly, and its mould."""
    figure = Figure(figsize=(10, 1 + 5.2 * len(sails)), layout="constrained")
    figure.suptitle(title, fontweight="bold")
    colours = [series(n) for n in range(len(winds))]
    rows = figure.subplots(2 * len(sails), 3, sharey=True).reshape(len(sails), 2, 3)
    for sail, (flying, moulded) in zip(sails, rows, strict=True):
        name, start = sail.problem.name, sail.problem.start
        flying[0].set_title(f"{name}: in flight", loc="left", fontweight="bold")
        moulded[0].set_title(f"{name}: the mould", loc="left", fontweight="bold")
        if sail.mould.luff_curve is not None:
            old, new = (1000 * (mould.luff_curve or 0) for mould in (start, sail.mould))
            moulded[2].set_title(f"luff curve {new:.0f} mm (was {old:.0f})", loc="right")
        for quantity in range(3):
            _draw_stripes(flying[quantity], sail, quantity, colours)
            _draw_mould(moulded[quantity], start, quantity, _OLD)
            _draw_mould(moulded[quantity], sail.mould, quantity, {"color": INK})
            for axes in (flying[quantity], moulded[quantity]):
                low, high = axes.get_xlim()
                spare = max(_LEAST_SPAN * (TOLERANCES * SHOWN)[quantity] - (high - low), 0) / 2
                axes.set(xlim=(low - spare, high + spare), xlabel=_LABELS[quantity])
        for axes in (flying[0], moulded[0]):
            axes.set(ylabel="height (% of luff)", ylim=(-4, 104), yticks=[0, 25, 50, 75, 100])
    keys = [Line2D([], [], label="target", **_TARGET)]
    for wind, colour in zip(winds, colours, strict=True):
        keys.append(Line2D([], [], color=colour, marker=".", label=wind or "new mould in flight"))
    keys += [Line2D([], [], color=INK, label="new mould"), Line2D([], [], label="start", **_OLD)]
    figure.legend(handles=keys, loc="outside lower center", ncols=4 if len(winds) == 1 else 3)
    return figure


def _draw_stripes(axes: Axes, sail: SailFit, quantity: int, colours: Sequence[Any]) -> None:
    target, scale = sail.problem.target, SHOWN[quantity]
    shown = sail.problem.asked.any(axis=0)
    heights = 100 * target.heights[shown]
    if sail.before:
        axes.plot(scale * np.mean(sail.before, axis=0)[quantity, shown], heights, **_OLD)
    for flying, colour in zip(sail.flying, colours, strict=True):
        axes.plot(scale * flying[quantity, shown], heights, color=colour, marker=".")
    wanted, tolerance = scale * target.sections[quantity, shown], scale * TOLERANCES[quantity]
    axes.errorbar(wanted, heights, xerr=tolerance, elinewidth=0.8, capsize=2, **_TARGET)


def _draw_mould(axes: Axes, mould: Mould, quantity: int, style: dict[str, Any]) -> None:
    v = np.linspace(0, 1, 81)
    values = by_height(mould.sections[quantity], v, mould.heights)
    axes.plot(SHOWN[quantity] * values, 100 * v, **style)

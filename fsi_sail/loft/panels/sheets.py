"""Drawing a pattern, small on its roll or full size on sheets of its own."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from fsi_sail.loft.panels.pattern import Pattern, xy
from fsi_sail.view.colours import ACCENT, ALARM, CLOTH, GOOD, INK, MUTED

_INCH = 0.0254  # Exact: m.
_POINTS = 72 / _INCH  # Exact: printer's points in a metre.
_CAPITALS = 0.73  # Sourced: the height of DejaVu Sans's capitals, over the font's size.
_LONGEST = 5.0  # Sourced: m; ISO 32000-1, annex C, limits a page to 200 inches (second-hand).
_MARGIN, _OVERLAP = 0.03, 0.1  # Guessed: m, round a panel, and shared by two sheets of a long one.
_RULER = 0.1  # Exact: m, the bar by which a print's scale is checked.


def plot_pattern(axes: Axes, pattern: Pattern, scale: float | None) -> None:
    """Draw a pattern. Given the page's `scale` in points a metre, all of its labels are drawn."""
    pen = 0.9 if scale else 0.4
    fill = "none" if scale else CLOTH
    axes.add_artist(Polygon(xy(pattern.cutting), facecolor=fill, edgecolor=ALARM, linewidth=pen))
    dashed = (0, (8, 4)) if scale else "-"
    axes.add_artist(Polygon(xy(pattern.sewing), fill=False, color=ACCENT, lw=pen / 2, ls=dashed))
    if scale is None:
        at = pattern.thread.mean()
        axes.text(at.real, at.imag, pattern.name, ha="center", va="center", clip_on=True, size=7)
        return
    lines = [*xy(pattern.marks), xy(pattern.thread)]
    colours = [GOOD] * len(pattern.marks) + [INK]
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=pen), autolim=False)
    for label in pattern.labels:
        axes.text(
            label.centre.real,
            label.centre.imag,
            label.text,
            size=max(label.height * scale / _CAPITALS, 1),
            rotation=math.degrees(label.angle),
            ha="center",
            va="center",
            color=MUTED,
        )


def full_size(pattern: Pattern, title: str) -> Iterator[Figure]:
    """Yield the pages that hold a panel at 1:1. Crosses show how the pages of a long one join."""
    low, high = xy(pattern.cutting).min(axis=0) - _MARGIN, xy(pattern.cutting).max(axis=0) + _MARGIN
    whole = np.maximum(high - low, [3 * _RULER, 0])
    count = max(math.ceil((whole[0] - _OVERLAP) / (_LONGEST - _OVERLAP)), 1)
    step = (whole[0] - _OVERLAP) / count
    joints = low[0] + _OVERLAP / 2 + step * np.arange(1, count)
    for number in range(count):
        page, left = Figure(((step + _OVERLAP) / _INCH, whole[1] / _INCH)), low[0] + number * step
        axes = page.add_axes(
            (0, 0, 1, 1), xlim=(left, left + step + _OVERLAP), ylim=(low[1], high[1])
        )
        axes.set_axis_off()
        plot_pattern(axes, pattern, _POINTS)
        for y in (low[1] + _MARGIN, high[1] - _MARGIN):
            axes.plot(joints, np.full(len(joints), y), "+", color=INK, markersize=40)
        x, y = left + _MARGIN, low[1] + _MARGIN / 2
        axes.plot([x, x + _RULER], [y, y], "|-", color=INK, solid_capstyle="butt")
        sheet = f", sheet {number + 1} of {count}" * (count > 1)
        words = f"  100 mm.  {pattern.name}{sheet}.  {title}"
        axes.text(x + _RULER, y, words, size=11, va="center")
        yield page

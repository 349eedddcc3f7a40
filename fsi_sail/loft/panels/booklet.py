"""panels.pdf: the sail, its rolls, tables and loads on A4 pages, and then each panel full size."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from fsi_sail.geometry.sails.seams.layout import SeamLayout
from fsi_sail.loft.panels import tables
from fsi_sail.loft.panels.loads import Loading
from fsi_sail.loft.panels.nesting import Roll
from fsi_sail.loft.panels.sail_views import SailView
from fsi_sail.loft.panels.sheets import full_size, plot_pattern
from fsi_sail.view.colours import ALARM, INK, MUTED, RULE
from fsi_sail.view.conditions import wind_words
from fsi_sail.view.formatting import one_line, typeset

_A4 = (8.27, 11.69)  # Exact: inches.
# Guessed: the page's layout, chosen by eye. Shares of the page, then counts of rows and letters.
_LEFT, _WIDTH, _TOP, _LINE = 0.08, 0.86, 0.885, 0.0145
_ROWS, _BANDS, _TITLE, _NOTE = 56, 7, 60, 115
_BAND = 9  # Guessed: a roll is drawn in bands that are this many widths long.

_CURVES = (
    "In mm, along each line from its forward or lower end. A seam's figure is its broadseam: the "
    "round of both its sides together. An edge's is its round when sewn. A hollow is negative."
)
_LOADS = (
    "In the wind that strains each panel most. Off is the mean angle from the load to the nearer "
    "yarn. Load and strain are those that 95% of the panel stays under."
)


def booklet(
    summary: Mapping[str, Any], layout: SeamLayout, rolls: Sequence[Roll], loads: Sequence[Loading]
) -> bytes:
    """Return the PDF file. `summary` is what panels.json holds."""
    file, style = io.BytesIO(), {"text.parse_math": False, "font.size": 8, "text.color": INK}
    title = one_line(f"{summary['name']}: {summary['surface']}", _TITLE)
    with (
        matplotlib.style.context(["default", style]),
        warnings.catch_warnings(),
        PdfPages(file, metadata={"Title": title, "CreationDate": None}) as pdf,
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for page in _pages(title, summary, SailView(layout, summary), rolls, loads):
            pdf.savefig(page)
    return file.getvalue()


def _pages(
    title: str,
    summary: Mapping[str, Any],
    view: SailView,
    rolls: Sequence[Roll],
    loads: Sequence[Loading],
) -> Iterator[Figure]:
    page = _page(title, "The panels, seen from port. A dash shows each thread line.")
    rows = tables.overview(summary)
    for number, (label, value) in enumerate(rows):
        page.text(_LEFT, _TOP - number * _LINE, label, color=MUTED)
        page.text(_LEFT + 0.2, _TOP - number * _LINE, typeset(value))
    top = _TOP - len(rows) * _LINE
    view.panels(page.add_axes((_LEFT, 0.03, _WIDTH, top - 0.03)), "material")
    yield page
    for roll in rolls:
        yield from _roll_pages(title, roll)
    yield from _table(title, "The panels as they are cut.", tables.panel_rows(summary), 3)
    yield from _table(title, _CURVES, tables.curve_rows(summary), 1)
    for loading in loads:
        wind, status = loading.result.wind, loading.result.status
        words = wind_words(wind["speed"], wind["angle"], wind["alpha"], True)
        page = _page(title, f"Load paths, which follow the major tension. {words}")
        if status != "converged":
            page.text(_LEFT, _TOP, f"Not a settled shape: the status is {status}.", color=ALARM)
        view.load_paths(page.add_axes((_LEFT, 0.03, _WIDTH, _TOP - 0.04)), loading)
        yield page
    if loads:
        page = _page(title, _LOADS)
        shown = ["strain", "off_thread", *["cloth"] * bool(tables.chosen_cloths(summary))]
        grid = page.add_gridspec(2, 2, left=_LEFT, right=0.94, bottom=0.03, top=_TOP - 0.02)
        for number, key in enumerate(shown):
            view.panels(page.add_subplot(grid[number]), key)
        yield page
        yield from _table(title, _LOADS, tables.load_rows(summary), 3)
    placed = {pattern.name: pattern for roll in rolls for pattern in roll.patterns}
    for panel in summary["panels"]:
        yield from full_size(placed[panel["name"]], title)


def _page(title: str, note: str) -> Figure:
    page = Figure(_A4)
    page.text(_LEFT, 0.95, title, size=15, weight="bold")
    page.text(_LEFT, 0.938, textwrap.fill(note, _NOTE), color=MUTED, va="top")
    return page


def _roll_pages(title: str, roll: Roll) -> Iterator[Figure]:
    band = _BAND * roll.width
    count = math.ceil(roll.length / band)
    cloth = one_line(roll.material or "cloth", _TITLE)
    for first in range(0, count, _BANDS):
        page = _page(title, f"The roll of {cloth}: {roll.length:.2f} m, {roll.width:.3f} m wide.")
        for row, number in enumerate(range(first, min(first + _BANDS, count))):
            axes = page.add_axes((_LEFT, _TOP - 0.09 - 0.12 * row, _WIDTH, 0.09), aspect="equal")
            start, end = number * band, (number + 1) * band
            axes.set(xlim=(start, end), ylim=(roll.selvedge, roll.selvedge + roll.width), yticks=[])
            axes.xaxis.set_major_formatter("{x:g} m")
            axes.axvspan(start, min(end, roll.length), color=RULE, linewidth=0)
            for pattern in roll.patterns:
                if pattern.cutting.real.max() > start and pattern.cutting.real.min() < end:
                    plot_pattern(axes, pattern, None)
        yield page


def _table(title: str, note: str, rows: tables.Rows, words: int) -> Iterator[Figure]:
    """Yield the pages of a table whose first `words` columns are text."""
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    lines = [
        "".join(
            cell.ljust(width) if n < words else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
    style: dict[str, Any] = {"family": "monospace", "size": min(9, 820 / sum(widths))}
    for first in range(1, len(lines), _ROWS):
        page = _page(title, note)
        page.text(_LEFT, _TOP, lines[0], weight="bold", **style)
        for number, line in enumerate(lines[first : first + _ROWS], start=1):
            page.text(_LEFT, _TOP - number * _LINE, line, **style)
        yield page

"""What a page is made of: sections of tables and charts. The template turns them into HTML."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Protocol, Self

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.view.colours import INK
from fsi_sail.view.formatting import Readout, ticks
from fsi_sail.view.unit_systems import relabelled

Values = Sequence[float | None] | Floats


class TableCell(Protocol):
    """A figure in a table, such as a `Readout`, that can be shown in any system of units."""

    @property
    def key(self) -> str: ...

    @property
    def text(self) -> str: ...

    def in_units(self, system: str) -> Self: ...


@dataclass(frozen=True)
class ReportTable:
    """A table of text and readouts."""

    kind: ClassVar[str] = "table"
    header: list[tuple[str, str]]
    """Each column's name and unit."""
    rows: list[list[str | TableCell | tuple[Readout, Readout]]]
    """The first cell names the row. A pair is a flying value and its design value."""
    title: str = ""
    units_by_row: bool = False
    """Whether each row's name ends in its unit, as in "Drive (N)"."""


@dataclass(frozen=True)
class ShareBar:
    """A stacked bar that shows the parts of a whole, each as (name, colour, share)."""

    kind: ClassVar[str] = "bar"
    parts: list[tuple[str, str, float]]


@dataclass(frozen=True)
class Listing:
    """Preformatted text, such as a case file."""

    kind: ClassVar[str] = "listing"
    text: str


@dataclass(frozen=True, eq=False)
class ChartCurve:
    """One series of a chart. Points with None or NaN are left out."""

    x: Values
    y: Values
    colour: str = INK
    label: str = ""
    style: str = "line"
    """One of line, dashed, dotted (a line with its points marked), points and area."""

    @cached_property
    def points(self) -> Floats:
        """The points (n, 2) whose x and y are both defined."""
        points = np.array([self.x, self.y], dtype=float).T
        return points[np.isfinite(points).all(axis=1)]


@dataclass(eq=False)
class Chart:
    """Curves between two axes, in the pixels of an SVG."""

    kind: ClassVar[str] = "chart"
    title: str
    x_label: str
    y_label: str
    curves: list[ChartCurve]
    least_span: tuple[float, float] = (0.0, 0.0)
    """The least span of each axis, so that a difference too small to matter looks small."""
    from_zero: tuple[bool, bool] = (False, False)
    logarithmic: bool = False
    """Whether y is the logarithm of what is shown."""
    counted: bool = False
    """Whether x takes whole numbers."""
    to_scale: bool = False
    """Whether a unit of y is as long as one of x."""
    y_marks: list[tuple[float, str]] | None = None
    """The values and labels of the y ticks, in place of round numbers."""

    left: ClassVar[int] = 58
    top: ClassVar[int] = 8

    def __post_init__(self) -> None:
        self.curves = [curve for curve in self.curves if len(curve.points)]
        points = np.concatenate([np.empty((0, 2)), *(curve.points for curve in self.curves)])
        points = points if len(points) else np.zeros((1, 2))
        low = np.where(self.from_zero, points.min(axis=0, initial=0), points.min(axis=0))
        high = np.where(self.from_zero, points.max(axis=0, initial=0), points.max(axis=0))
        span = np.maximum(high - low, np.maximum(self.least_span, 1e-6 * np.abs(high)))
        self.width = 420 if self.to_scale else 320
        self.right = self.width - 12
        span, tall = 1.08 * np.where(span > 1e-12, span, 1.0), 200.0
        if self.to_scale:
            wide = self.right - self.left
            tall = float(np.clip(wide * (span[1] / span[0] + 0.04), 70, 260))
            span = np.array([wide, tall]) * max(span[0] / wide, span[1] / tall)
        self.bottom = self.top + round(tall)
        self.height = self.bottom + 42
        self._low, self._span = (low + high - span) / 2, span

    @property
    def legend(self) -> Iterable[ChartCurve]:
        """One curve for each distinct label."""
        return {curve.label: curve for curve in self.curves if curve.label}.values()

    def pixels(self, points: Floats) -> Floats:
        """Convert data `points` (n, 2) to pixels from the top left."""
        size = self.right - self.left, self.top - self.bottom
        return ((points - self._low) / self._span * size + (self.left, self.bottom)).round(1)

    def path(self, curve: ChartCurve) -> str:
        """Return the points of `curve` as an SVG polyline's `points` attribute."""
        return " ".join(f"{x:g},{y:g}" for x, y in self.pixels(curve.points).tolist())

    def label(self, axis: int, system: str = "si") -> str:
        """Return the label of `axis`, 0 for x or 1 for y, in a system of units."""
        return relabelled((self.x_label, self.y_label)[axis], system)[0]

    def ticks(self, axis: int, system: str = "si") -> list[tuple[float, str]]:
        """Return the pixel and the text of each tick on `axis`, in a system of units."""
        low, count = self._low[axis], 3 if axis and self.bottom < 130 else 5
        factor = relabelled((self.x_label, self.y_label)[axis], system)[1]
        marks = (axis and self.y_marks) or [
            (value / factor, text)
            for value, text in ticks(factor * low, factor * (low + self._span[axis]), count)
        ]
        if (self.counted, self.logarithmic)[axis]:
            whole = [round(value) for value, _ in marks if abs(value - round(value)) < 1e-9]
            marks = [(n, f"1e{n}" if axis else str(n)) for n in whole]
        return [(float(self.pixels(np.full(2, value))[axis]), text) for value, text in marks]


Block = ReportTable | ShareBar | Listing | Chart


@dataclass(frozen=True)
class ReportSection:
    """A titled part of the page, with a note and rows of blocks."""

    title: str
    note: str = ""
    rows: list[list[Block]] = field(default_factory=list)
    """The blocks of a row stand side by side where there is room."""
    narrow: bool = False
    """Whether its tables are as narrow as charts."""

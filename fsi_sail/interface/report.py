"""What a solver has to say about its final answer, beyond forces and displacements."""

from dataclasses import dataclass, field
from typing import Any, Literal

from fsi_sail.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class ResultField:
    """Values over a surface. They are saved in its .vtu file and can be shown in the viewer."""

    values: Floats
    """A number or a vector for each point or triangle; or numbers indexed [spanwise, chordwise]."""
    unit: str = ""
    """The unit that the legend shows."""
    label: str = ""
    """The legend's title. If it is empty, one is made from the field's name."""
    on: Literal["points", "triangles"] | tuple[Floats, Floats] = "points"
    """Where the values lie: on the surface's points, on its triangles, or on the solver's own grid.
    A grid is given as its rising coordinates (u, v), and is resampled to the points."""
    signed: bool = False
    """Whether its colours are centred on zero."""


@dataclass(eq=False)
class Report:
    """What a solver adds to a result.

    Every entry is optional. The first four are keyed by the surface's name. A plain value is one
    that JSON can hold, or a NumPy array or number.
    """

    fields: dict[str, dict[str, ResultField]] = field(default_factory=dict)
    """Each surface's fields, by the field's name."""
    spans: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Columns along the span, one of them `spanwise`: `surfaces.NAME.span` in the results."""
    surfaces: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Plain values added to `surfaces.NAME`."""
    wakes: dict[str, Floats] = field(default_factory=dict)
    """(lines, points, 3) m, the lines of each wake, to draw."""
    members: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Loads in the rig, by the member's name: `rig` in the results."""
    totals: dict[str, Any] = field(default_factory=dict)
    """Plain values: `aero` or `structure` in the results."""
    warnings: list[str] = field(default_factory=list)
    """Sentences that are added to the result's `warnings`."""

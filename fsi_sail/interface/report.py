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
    label: str = ""
    on: Literal["points", "triangles"] | tuple[Floats, Floats] = "points"
    """Or the rising coordinates (u, v) of the solver's own grid, resampled to the points."""
    signed: bool = False
    """Whether its colours are centred on zero."""


@dataclass(eq=False)
class Report:
    """Every entry is optional. The first four are keyed by the surface's name."""

    fields: dict[str, dict[str, ResultField]] = field(default_factory=dict)
    spans: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Columns along the span, one of them `spanwise`: `surfaces.NAME.span` in the results."""
    surfaces: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Plain values added to `surfaces.NAME`."""
    wakes: dict[str, Floats] = field(default_factory=dict)
    """(lines, points, 3) to draw."""
    members: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Loads in the rig, by the member's name: `rig` in the results."""
    totals: dict[str, Any] = field(default_factory=dict)
    """Plain values: `aero` or `structure` in the results."""
    warnings: list[str] = field(default_factory=list)

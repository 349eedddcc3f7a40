"""What a picture needs beyond the meshes."""

import json
from dataclasses import asdict, dataclass, field
from typing import IO, Self

import numpy as np

from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Line:
    """A spar, rope or draft stripe."""

    name: str
    role: str
    """A member's role, such as mast, spreader, boom, shroud or sheet; or else deck or stripe."""
    design: Floats
    """(n, 3) its points in the design shape."""
    flying: Floats
    """(n, 3) its points in the flying shape."""
    segments: Ints
    """(k, 2) the pairs of points that are joined."""


@dataclass(frozen=True)
class Legend:
    """How to show one array of a mesh."""

    label: str
    unit: str
    signed: bool = False


@dataclass(eq=False)
class Scene:
    """What is drawn beside the meshes. Wakes, frames and stripes are keyed by surface name."""

    lines: list[Line] = field(default_factory=list)
    legends: dict[str, Legend] = field(default_factory=dict)
    """How to show each array, by its name."""
    wakes: dict[str, Floats] = field(default_factory=dict)
    """(lines, points, 3) the points along each line of the wake."""
    frames: dict[str, Floats] = field(default_factory=dict)
    """(iterations, n, 3) the displacement in each iteration."""
    stripes: dict[str, Floats] = field(default_factory=dict)
    """[design or flying, stripe, point, (along, across)], over the stripe's own chord."""

    def write(self, file: IO[bytes]) -> None:
        """Write the scene to `file` as an .npz archive of plain arrays, with an index in JSON."""
        index: dict[str, object] = {
            "lines": [[line.name, line.role] for line in self.lines],
            "legends": {name: asdict(legend) for name, legend in self.legends.items()},
        }
        arrays = {
            f"lines_{number}_{part}": getattr(line, part)
            for number, line in enumerate(self.lines)
            for part in _LINE_PARTS
        }
        for group in _GROUPS:
            index[group] = list(getattr(self, group))
            for number, array in enumerate(getattr(self, group).values()):
                arrays[f"{group}_{number}"] = array
        np.savez(file, index=json.dumps(index), **arrays)

    @classmethod
    def read(cls, file: IO[bytes]) -> Self:
        """Read a scene from a `file` that `write` wrote."""
        with np.load(file, allow_pickle=False) as arrays:
            index = json.loads(str(arrays["index"]))
            return cls(
                [
                    Line(name, role, *(arrays[f"lines_{n}_{part}"] for part in _LINE_PARTS))
                    for n, (name, role) in enumerate(index["lines"])
                ],
                {name: Legend(**legend) for name, legend in index["legends"].items()},
                *(
                    {name: arrays[f"{group}_{n}"] for n, name in enumerate(index[group])}
                    for group in _GROUPS
                ),
            )


_LINE_PARTS = ("design", "flying", "segments")
_GROUPS = ("wakes", "frames", "stripes")


def polyline(name: str, role: str, design: Floats, flying: Floats) -> Line:
    """Return a line that joins its points in order."""
    return Line(name, role, design, flying, np.arange(len(design) - 1)[:, None] + np.arange(2))


def rig_lines(assembly: Assembly, displacement: Floats) -> list[Line]:
    """Return every outline, spar and cable of the rig, at rest and with `displacement` (n, 3)."""
    design, rig = assembly.points, assembly.rig
    flying = design + displacement
    lines = [polyline(o.name, o.role, o.points, o.points) for o in rig.outlines]
    for rods in rig.beams, rig.spars:
        lines += [polyline(r.name, r.role, design[r.nodes], flying[r.nodes]) for r in rods]
    for cable in rig.cables:
        nodes, segments = np.unique(cable.segments, return_inverse=True)
        ends = segments.reshape(-1, 2)
        lines.append(Line(cable.name, cable.role, design[nodes], flying[nodes], ends))
    return lines

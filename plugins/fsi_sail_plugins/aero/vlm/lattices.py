"""The lattices and wakes of all the surfaces in one shape, and the velocities that they induce.

The unknowns are the strengths of vortex rings, [strip, panel] for each surface in turn. A ring's
strength is the sum of the horseshoes from the luff to its panel, so only the last ring of a strip
reaches the wake, and that one's strength is the strip's circulation.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise, product

import numpy as np

from fsi_sail.plugin import Floats, Shape, in_parallel
from fsi_sail_plugins.aero.common import vortices
from fsi_sail_plugins.aero.common.wakes import Wake
from fsi_sail_plugins.aero.vlm.lattice import Lattice, at_middles
from fsi_sail_plugins.aero.vlm.layout import Layout

_CORE = 0.75  # of the distance between vortices, so that from elsewhere they look like a sheet
_PAIRS_FOR_THREADS = 120_000  # of point and node; fewer are done before another thread wakes


class Lattices:
    """All the surfaces together, with their images in the sea."""

    def __init__(self, layouts: Sequence[Layout], shapes: Sequence[Shape], sea: bool) -> None:
        self.each = [Lattice(*pair) for pair in zip(layouts, shapes, strict=True)]
        self.sea = sea
        self.rough = False
        """Whether single precision will do for the wake's path, other bodies and distant images."""
        self.layout = [layout.shape for layout in layouts]
        self._counts = [strips * panels for strips, panels in self.layout]
        self.rows = _slices(self._counts)
        self.strips = _slices([strips for strips, _ in self.layout])
        self.size = self.rows[-1].stop
        self.trailing = np.concatenate(
            [
                np.arange(rows.start + panels - 1, rows.stop, panels)
                for rows, (_, panels) in zip(self.rows, self.layout, strict=True)
            ]
        )
        """The last ring of each strip."""
        self.controls = np.concatenate([each.controls.reshape(-1, 3) for each in self.each])
        self.normals = np.concatenate([each.normals.reshape(-1, 3) for each in self.each])

    def served_by(self, other: "Lattices") -> bool:
        """Whether the other's influence coefficients will do, if no node has moved."""
        ends = [[(s.layout.ends, s.layout.width) for s in one.each] for one in (self, other)]
        return self.sea == other.sea and self.rough >= other.rough and ends[0] == ends[1]

    def split(self, rings: Floats) -> list[Floats]:
        """A value for each ring, as [strip, panel] for each surface."""
        return [rings[r].reshape(shape) for r, shape in zip(self.rows, self.layout, strict=True)]

    def sheet_influence(self) -> Floats:
        """[ring, control point]: the normal velocity from each unit ring, without its wake."""
        influence = np.empty((self.size, self.size))

        def fill(target: int, some: slice) -> None:
            at = self.controls[some], self.normals[some]
            for n, work, side, (core, _) in self._sources(target, some):
                out = influence[self.rows[n]]
                vortices.sheet_influence(self.each[n].nodes, work, side, *at, core, out, some.start)

        self._in_blocks(fill, self._counts, self.size)
        return influence

    def wake_influence(self, wakes: Sequence[Wake]) -> Floats:
        """[strip, control point]: the normal velocity from the wake of each unit strip."""
        influence = np.zeros((len(self.trailing), self.size))

        def fill(target: int, some: slice) -> None:
            at = self.controls[some], self.normals[some]
            for n, work, side, (_, core) in self._sources(target, some):
                wake, out = (wakes[n].lines, wakes[n].onward), influence[self.strips[n]]
                vortices.wake_influence(*wake, work, side, *at, core, out, some.start)

        self._in_blocks(fill, self._counts, len(self.trailing) * wakes[0].lines.shape[1])
        return influence

    def at_segments(self, rings: Floats, wakes: Sequence[Wake]) -> list[Floats]:
        """The velocity induced at each lattice's `middles`.

        Another body's is smooth there, so it is found at the nodes, which are half as many.
        """
        bodies = [each.layout.ends.body for each in self.each]
        groups = [(n, False, each.middles) for n, each in enumerate(self.each)]
        if len(set(bodies)) > 1:
            groups += [(n, True, each.nodes) for n, each in enumerate(self.each)]
        counts = [points.size // 3 for _, _, points in groups]
        joined = np.concatenate([points for _, _, points in groups], axis=None).reshape(-1, 3)
        velocity = np.zeros_like(joined)
        sheets = [(each.nodes, own) for each, own in zip(self.each, self.split(rings), strict=True)]

        def fill(group: int, some: slice) -> None:
            target, others, _ = groups[group]
            for n, work, side, cores in self._sources(target, some):
                if (bodies[n] != bodies[target]) == others:
                    _add(*sheets[n], wakes[n], work, side, joined[some], cores, velocity[some])

        self._in_blocks(fill, counts, self.size)
        induced: list[Floats] = []
        for (n, others, points), own in zip(groups, _slices(counts), strict=True):
            found = velocity[own].reshape(points.shape)
            if others:
                induced[n] += at_middles(found)
            else:
                induced.append(found)
        return induced

    def in_the_air(
        self, rings: Floats, wakes: Sequence[Wake]
    ) -> Callable[[Floats, Floats], Floats]:
        """The induced velocity as a function of points (n, 3) and their wide cores (n,).

        It follows any later move of the wakes' lines.
        """
        sheets = [each.coarse(own) for each, own in zip(self.each, self.split(rings), strict=True)]

        def induced(points: Floats, cores: Floats) -> Floats:
            velocity = np.zeros_like(points)

            def fill(_: int, some: slice) -> None:
                work, at = vortices.scratch(self.rough), (points[some], (cores[some],) * 2)
                for (sheet, wake), side in product(zip(sheets, wakes, strict=True), self._sides):
                    _add(*sheet, wake, work, side, *at, velocity[some])

            self._in_blocks(fill, [len(points)], self.size)
            return velocity

        return induced

    @property
    def _sides(self) -> tuple[float, ...]:
        return (1.0, -1.0) if self.sea else (1.0,)

    def _sources(self, target: int, some: slice) -> Iterator[tuple[int, Floats, float, Floats]]:
        """Each surface and image as `some` points on the target see it.

        Gives its number, scratch, side, and the cores [sheet or wake, point] of its vortices.
        A body's own have none: its control points already lie midway between them.
        """
        body = self.each[target].layout.ends.body
        for n, each in enumerate(self.each):
            layout = each.layout
            apart = layout.ends.body != body
            radii = min(layout.width, layout.chord / layout.shape[1]), layout.width
            cores = np.empty((2, some.stop - some.start))
            cores[0], cores[1] = (apart * (_CORE * radius) ** 2 for radius in radii)
            for side in self._sides:
                distant = apart or (side < 0 and each.lowest > layout.width / 4)
                yield n, vortices.scratch(self.rough and distant), side, cores

    def _in_blocks(
        self, function: Callable[[int, slice], None], counts: Sequence[int], nodes: int
    ) -> None:
        """Call `function(group, points)` to cover groups of `counts` points in even blocks."""
        blocks = []
        for group, (points, count) in enumerate(zip(_slices(counts), counts, strict=True)):
            parts = -(-count // vortices.BLOCK)
            bounds = [points.start + count * part // parts for part in range(parts + 1)]
            blocks += [(group, slice(*ends)) for ends in pairwise(bounds)]
        if sum(counts) * nodes * len(self._sides) > _PAIRS_FOR_THREADS:
            in_parallel(lambda block: function(*block), blocks)
        else:
            for block in blocks:
                function(*block)


def _add(
    nodes: Floats,
    rings: Floats,
    wake: Wake,
    work: Floats,
    side: float,
    points: Floats,
    cores: Floats | tuple[Floats, Floats],
    velocity: Floats,
) -> None:
    """Add what one sheet and its wake induce, each with its own `cores`."""
    vortices.sheet_velocity(nodes, rings, work, side, points, cores[0], velocity)
    shed = wake.lines, wake.onward, rings[:, -1].copy()
    vortices.wake_velocity(*shed, work, side, points, cores[1], velocity)


def _slices(counts: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(counts, initial=0))]

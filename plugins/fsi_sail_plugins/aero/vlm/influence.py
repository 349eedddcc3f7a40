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
from fsi_sail_plugins.aero.common.wakes import VortexWake
from fsi_sail_plugins.aero.vlm.lattice import Lattice, at_middles
from fsi_sail_plugins.aero.vlm.layout import LatticeLayout

# Guessed: with a core of this fraction of their spacing, vortices look smooth from another body.
_CORE = 0.75
# Guessed: fewer pairs of point and node than this are summed before another thread would wake.
_PAIRS_FOR_THREADS = 120_000
# Guessed: the image of a lattice that clears the sea by this many strip widths is distant enough
# for single precision.
_DISTANT_IMAGE = 0.25


class LatticeSet:
    """The lattices of all the surfaces, with their mirror images in the sea."""

    def __init__(
        self, layouts: Sequence[LatticeLayout], shapes: Sequence[Shape], sea: bool
    ) -> None:
        self.members = [Lattice(*pair) for pair in zip(layouts, shapes, strict=True)]
        self.sea = sea
        self.single_precision = False
        """Whether the wake's path, other bodies and distant images use single precision."""
        self.grid_shapes = [layout.shape for layout in layouts]
        self._counts = [strips * panels for strips, panels in self.grid_shapes]
        self.rows = _slices(self._counts)
        self.strips = _slices([strips for strips, _ in self.grid_shapes])
        self.size = self.rows[-1].stop
        self.trailing = np.concatenate(
            [
                np.arange(rows.start + panels - 1, rows.stop, panels)
                for rows, (_, panels) in zip(self.rows, self.grid_shapes, strict=True)
            ]
        )
        """(strips,) the index of the last ring of each strip."""
        self.controls = np.concatenate(
            [lattice.controls.reshape(-1, 3) for lattice in self.members]
        )
        self.normals = np.concatenate([lattice.normals.reshape(-1, 3) for lattice in self.members])

    def cache_is_valid(self, other: "LatticeSet") -> bool:
        """Return whether the influence matrix of `other` can be reused, if no node has moved."""
        ends = [[(s.layout.ends, s.layout.width) for s in one.members] for one in (self, other)]
        return (
            self.sea == other.sea
            and self.single_precision >= other.single_precision
            and ends[0] == ends[1]
        )

    def split(self, rings: Floats) -> list[Floats]:
        """Split a vector over all the rings into an array (strips, panels) for each surface."""
        return [
            rings[r].reshape(shape) for r, shape in zip(self.rows, self.grid_shapes, strict=True)
        ]

    def ring_influence(self) -> Floats:
        """Return the influence coefficients (rings, control points) [1/m], without the wake."""
        influence = np.empty((self.size, self.size))

        def fill(target: int, block: slice) -> None:
            at = self.controls[block], self.normals[block]
            for n, work, image_sign, (core, _) in self._sources(target, block):
                out = influence[self.rows[n]]
                vortices.ring_influence(
                    self.members[n].nodes, work, image_sign, *at, core, out, block.start
                )

        self._in_blocks(fill, self._counts, self.size)
        return influence

    def wake_influence(self, wakes: Sequence[VortexWake]) -> Floats:
        """Return the influence coefficients (strips, control points) [1/m] of the wakes."""
        influence = np.zeros((len(self.trailing), self.size))

        def fill(target: int, block: slice) -> None:
            at = self.controls[block], self.normals[block]
            for n, work, image_sign, (_, core) in self._sources(target, block):
                wake, out = (wakes[n].lines, wakes[n].onward), influence[self.strips[n]]
                vortices.wake_influence(*wake, work, image_sign, *at, core, out, block.start)

        self._in_blocks(fill, self._counts, len(self.trailing) * wakes[0].lines.shape[1])
        return influence

    def segment_velocities(self, rings: Floats, wakes: Sequence[VortexWake]) -> list[Floats]:
        """Return the induced velocity (m/s) at the midpoints of each lattice's segments.

        Another body's field is smooth there, so it is evaluated at the nodes, which are half as
        many, and averaged.
        """
        bodies = [lattice.layout.ends.body for lattice in self.members]
        groups = [(n, False, lattice.middles) for n, lattice in enumerate(self.members)]
        if len(set(bodies)) > 1:
            groups += [(n, True, lattice.nodes) for n, lattice in enumerate(self.members)]
        counts = [points.size // 3 for _, _, points in groups]
        joined = np.concatenate([points for _, _, points in groups], axis=None).reshape(-1, 3)
        velocity = np.zeros_like(joined)
        sources = [
            (lattice.nodes, own)
            for lattice, own in zip(self.members, self.split(rings), strict=True)
        ]

        def fill(group: int, block: slice) -> None:
            target, others, _ = groups[group]
            for n, work, image_sign, cores in self._sources(target, block):
                if (bodies[n] != bodies[target]) == others:
                    _add_velocity(
                        *sources[n],
                        wakes[n],
                        work,
                        image_sign,
                        joined[block],
                        cores,
                        velocity[block],
                    )

        self._in_blocks(fill, counts, self.size)
        induced: list[Floats] = []
        for (n, others, points), own in zip(groups, _slices(counts), strict=True):
            found = velocity[own].reshape(points.shape)
            if others:
                induced[n] += at_middles(found)
            else:
                induced.append(found)
        return induced

    def velocity_field(
        self, rings: Floats, wakes: Sequence[VortexWake]
    ) -> Callable[[Floats, Floats], Floats]:
        """Return the induced velocity as a function of points (n, 3) and squared core radii
        (n,).

        The cores must be wide, since the lattices are coarsened. The function reads the wakes'
        lines at each call, and so follows any change that is made to them in place.
        """
        sources = [
            lattice.coarse(own)
            for lattice, own in zip(self.members, self.split(rings), strict=True)
        ]

        def induced(points: Floats, cores: Floats) -> Floats:
            velocity = np.zeros_like(points)

            def fill(_: int, block: slice) -> None:
                work, at = (
                    vortices.work_array(self.single_precision),
                    (points[block], (cores[block],) * 2),
                )
                for (coarse, wake), image_sign in product(
                    zip(sources, wakes, strict=True), self._image_signs
                ):
                    _add_velocity(*coarse, wake, work, image_sign, *at, velocity[block])

            self._in_blocks(fill, [len(points)], self.size)
            return velocity

        return induced

    @property
    def _image_signs(self) -> tuple[float, ...]:
        return (1.0, -1.0) if self.sea else (1.0,)

    def _sources(self, target: int, block: slice) -> Iterator[tuple[int, Floats, float, Floats]]:
        """Yield each surface and each image that acts on a `block` of points of surface
        `target`.

        An item holds the surface's index, a work array, the image's sign, and the squared core
        radii (2, points) for its rings and for its wake. A body's own vortices have no core,
        because its control points already lie midway between them.
        """
        body = self.members[target].layout.ends.body
        for n, lattice in enumerate(self.members):
            layout = lattice.layout
            apart = layout.ends.body != body
            radii = min(layout.width, layout.chord / layout.shape[1]), layout.width
            cores = np.empty((2, block.stop - block.start))
            cores[0], cores[1] = (apart * (_CORE * radius) ** 2 for radius in radii)
            for image_sign in self._image_signs:
                distant = apart or (
                    image_sign < 0 and lattice.lowest > _DISTANT_IMAGE * layout.width
                )
                yield n, vortices.work_array(self.single_precision and distant), image_sign, cores

    def _in_blocks(
        self, function: Callable[[int, slice], None], counts: Sequence[int], nodes: int
    ) -> None:
        """Call `function(group, points)` on equal blocks of each group's `counts` points.

        The blocks run in threads if there are enough of them and of the source `nodes`.
        """
        blocks = []
        for group, (points, count) in enumerate(zip(_slices(counts), counts, strict=True)):
            parts = -(-count // vortices.BLOCK)
            bounds = [points.start + count * part // parts for part in range(parts + 1)]
            blocks += [(group, slice(*ends)) for ends in pairwise(bounds)]
        if sum(counts) * nodes * len(self._image_signs) > _PAIRS_FOR_THREADS:
            in_parallel(lambda block: function(*block), blocks)
        else:
            for group, points in blocks:
                function(group, points)


def _add_velocity(
    nodes: Floats,
    rings: Floats,
    wake: VortexWake,
    work: Floats,
    image_sign: float,
    points: Floats,
    cores: Floats | tuple[Floats, Floats],
    velocity: Floats,
) -> None:
    """Add the velocity that one lattice and its wake induce, each with its own `cores`."""
    vortices.ring_velocity(nodes, rings, work, image_sign, points, cores[0], velocity)
    shed = wake.lines, wake.onward, rings[:, -1].copy()
    vortices.wake_velocity(*shed, work, image_sign, points, cores[1], velocity)


def _slices(counts: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(counts, initial=0))]

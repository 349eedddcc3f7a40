"""What a structure is made of: cloth, and the rig that holds it. SI throughout.

Node numbers in a surface's rig count the surface's points first, then the rig's own.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fsi_sail.numerics.arrays import Floats, Ints

Axes = tuple[bool, bool, bool]


@dataclass(frozen=True, eq=False)
class Cloth:
    """The material of each of m triangles, in its own (warp, fill, engineering shear) axes."""

    membrane: Floats
    """(m, 3, 3) tension per strain, N/m."""
    bending: Floats
    """(m, 3, 3) moment per curvature, N m."""
    warp: Floats
    """(m, 3) the warp's direction, projected on the triangle by the solver; fill = normal x warp.
    Where nothing is left after projection, the first side serves."""
    pretension: Floats
    """(m, 3) tension in the design shape, N/m."""
    mass: Floats
    """(m,) kg/m2."""


@dataclass(frozen=True, eq=False)
class Support:
    """Nodes held against the boat. By default they are pinned and may rotate."""

    name: str
    nodes: Ints
    axes: Axes = (True, True, True)
    """Which of x, y and z are held."""
    rotations: Axes = (False, False, False)
    """Which of the cloth's rotations about x, y and z are held: a clamp, a plane of symmetry."""
    displacement: Floats | None = None
    """(k, 3) where the held axes are moved to, from the design shape."""


@dataclass(frozen=True, eq=False)
class Cable:
    """Segments that carry tension only: T = max(0, pretension + stiffness * strain)."""

    name: str
    segments: Ints
    """(k, 2) nodes."""
    stiffness: float
    """EA, N. Zero gives a line that keeps its tension however far it runs."""
    pretension: float | Floats = 0.0
    """N at the design length, for all segments or each. Negative leaves slack to take up."""
    role: str = "cable"
    """Cable, tape, sheet or stay. The first two stretch by Green's strain, as the cloth does."""


@dataclass(frozen=True, eq=False)
class Beam:
    """A rod through `nodes`, straight when unloaded, that carries compression and bending.

    Its ends and its joints with the cloth are pins. Two nodes make a strut.
    """

    name: str
    nodes: Ints
    stiffness: float
    """EA, N."""
    bending: float | Floats = 0.0
    """EI, N m2; one value, or one at each node."""
    pretension: float = 0.0
    """N at the design length."""
    axis: Floats | None = None
    """With `axis_bending`, a fixed direction across the beam, for a spar that does not turn."""
    axis_bending: float | None = None
    """EI against deflection along `axis`."""
    role: str = "beam"
    """How it is drawn: beam, batten, boom or mast."""


@dataclass(frozen=True, eq=False)
class Slide:
    """Nodes that run freely along a spar or stay: each is sprung to the line through two others."""

    name: str
    nodes: Ints
    """(k,)"""
    track: Ints
    """(k, 2)"""
    stiffness: float
    """N/m across the track, for each node."""


@dataclass(frozen=True, eq=False)
class Outline:
    """A line that is only drawn, such as the mast along a pinned luff."""

    name: str
    role: str
    points: Floats


@dataclass(frozen=True, eq=False)
class Rig:
    """Everything but the cloth."""

    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """Nodes that are not on the cloth: the spars' own, and the deck's fittings."""
    supports: tuple[Support, ...] = ()
    cables: tuple[Cable, ...] = ()
    beams: tuple[Beam, ...] = ()
    slides: tuple[Slide, ...] = ()
    outlines: tuple[Outline, ...] = ()

    def moved(self, rotation: Floats, shift: Floats) -> Self:
        """The rig after x -> rotation @ x + shift. Held axes stay those of the frame."""

        def turned(vectors: Floats | None) -> Floats | None:
            return None if vectors is None else vectors @ rotation.T

        return replace(
            self,
            points=self.points @ rotation.T + shift,
            supports=tuple(replace(s, displacement=turned(s.displacement)) for s in self.supports),
            beams=tuple(replace(b, axis=turned(b.axis)) for b in self.beams),
            outlines=tuple(replace(o, points=o.points @ rotation.T + shift) for o in self.outlines),
        )

    def renumbered(self, first: int, prefix: str) -> Self:
        """The rig with `first` added to every node number and `prefix` before every name."""
        return replace(
            self,
            supports=tuple(
                replace(s, name=prefix + s.name, nodes=np.add(s.nodes, first))
                for s in self.supports
            ),
            cables=tuple(
                replace(c, name=prefix + c.name, segments=np.add(c.segments, first))
                for c in self.cables
            ),
            beams=tuple(
                replace(b, name=prefix + b.name, nodes=np.add(b.nodes, first)) for b in self.beams
            ),
            slides=tuple(
                replace(
                    s,
                    name=prefix + s.name,
                    nodes=np.add(s.nodes, first),
                    track=np.add(s.track, first),
                )
                for s in self.slides
            ),
            outlines=tuple(replace(o, name=prefix + o.name) for o in self.outlines),
        )

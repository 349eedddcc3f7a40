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
    """The material of each of m triangles, in its own (warp, fill, engineering shear) axes.

    - `membrane`: the membrane stiffness (m, 3, 3), which is tension per strain, N/m.
    - `bending`: the bending stiffness (m, 3, 3), which is moment per curvature, N m.
    - `warp`: the warp's direction (m, 3). The solver projects it on the triangle, and uses the
      first side where nothing is left of it. The fill lies along normal x warp.
    - `pretension`: the tension (m, 3) in the design shape, N/m.
    - `mass`: the mass per area (m,), kg/m2.
    """

    membrane: Floats
    bending: Floats
    warp: Floats
    pretension: Floats
    mass: Floats


@dataclass(frozen=True, eq=False)
class Support:
    """Nodes that are held against the boat. By default they are pinned and may rotate.

    - `name`: the name under which its reaction is reported.
    - `nodes`: the numbers (k,) of the held nodes.
    - `axes`: which of the translations along x, y and z are held.
    - `rotations`: which of the cloth's rotations about x, y and z are held, as at a clamp or a
      plane of symmetry.
    - `displacement`: the prescribed displacement (k, 3) from the design shape along held axes, m.
    """

    name: str
    nodes: Ints
    axes: Axes = (True, True, True)
    rotations: Axes = (False, False, False)
    displacement: Floats | None = None


@dataclass(frozen=True, eq=False)
class Cable:
    """Segments that carry tension only: T = max(0, pretension + stiffness * strain).

    - `name`: the name under which its tension is reported.
    - `segments`: the two nodes (k, 2) of each segment.
    - `stiffness`: the axial stiffness EA, N. Zero gives a line of constant tension.
    - `pretension`: the tension at the design length in N, for all segments or for each. A negative
      one leaves slack to take up.
    - `role`: "cable", "tape", "sheet" or "stay". The first two stretch by Green's strain, as the
      cloth does.
    """

    name: str
    segments: Ints
    stiffness: float
    pretension: float | Floats = 0.0
    role: str = "cable"


@dataclass(frozen=True, eq=False)
class Beam:
    """A rod that is straight when unloaded, and carries compression and bending.

    Its ends and its joints with the cloth are pins.

    - `name`: the name under which its loads are reported.
    - `nodes`: the nodes that it runs through, in order. Two nodes make a strut.
    - `stiffness`: the axial stiffness EA, N.
    - `bending`: the bending stiffness EI in N m2, as one value or one at each node.
    - `pretension`: the axial force at the design length, N. Compression is negative.
    - `axis`: a fixed direction (3,) across the beam, for a spar that does not rotate.
    - `axis_bending`: the bending stiffness against deflection along `axis`, N m2.
    - `role`: how it is drawn, which is "beam", "batten", "boom" or "mast".
    """

    name: str
    nodes: Ints
    stiffness: float
    bending: float | Floats = 0.0
    pretension: float = 0.0
    axis: Floats | None = None
    axis_bending: float | None = None
    role: str = "beam"


@dataclass(frozen=True, eq=False)
class Slide:
    """Nodes that run freely along a spar or stay, each sprung to the line through two others.

    - `name`: the name under which its load is reported.
    - `nodes`: the numbers (k,) of the sliding nodes.
    - `track`: for each of them, the two nodes (k, 2) whose line it follows.
    - `stiffness`: the stiffness of each node's spring across the track, N/m.
    """

    name: str
    nodes: Ints
    track: Ints
    stiffness: float


@dataclass(frozen=True, eq=False)
class Outline:
    """A line that is only drawn, such as the mast along a pinned luff.

    - `name`: the name of the part that it stands for.
    - `role`: how it is drawn, such as "mast", "boom", "stay" or "batten".
    - `points`: the positions (k, 3) along it, m.
    """

    name: str
    role: str
    points: Floats


@dataclass(frozen=True, eq=False)
class Rig:
    """Every part of a surface's structure but the cloth.

    - `points`: the positions (k, 3) of nodes that are not on the cloth, such as those of spars and
      deck fittings. They are numbered after the surface's points.
    - `supports`: the nodes that are held against the boat.
    - `cables`: the ropes, stays and tapes.
    - `beams`: the spars and battens.
    - `slides`: the nodes that run along a spar or stay.
    - `outlines`: the lines that are only drawn.
    """

    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    supports: tuple[Support, ...] = ()
    cables: tuple[Cable, ...] = ()
    beams: tuple[Beam, ...] = ()
    slides: tuple[Slide, ...] = ()
    outlines: tuple[Outline, ...] = ()

    def moved(self, rotation: Floats, shift: Floats) -> Self:
        """Return the rig after the motion x -> rotation @ x + shift.

        `rotation` is a matrix (3, 3) and `shift` a vector (3,) in m. The axes that supports hold
        stay those of the frame.
        """

        def rotated(vectors: Floats | None) -> Floats | None:
            return None if vectors is None else vectors @ rotation.T

        return replace(
            self,
            points=self.points @ rotation.T + shift,
            supports=tuple(replace(s, displacement=rotated(s.displacement)) for s in self.supports),
            beams=tuple(replace(b, axis=rotated(b.axis)) for b in self.beams),
            outlines=tuple(replace(o, points=o.points @ rotation.T + shift) for o in self.outlines),
        )

    def renumbered(self, first: int, prefix: str) -> Self:
        """Return the rig with `first` added to every node number and `prefix` before every name."""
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

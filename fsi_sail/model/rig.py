"""What a structure is made of: cloth, and the rig that holds it. SI throughout.

Node numbers in a surface's rig count the surface's points first, then the rig's own. A negative
one, from `standing_node`, names a node of the standing rig that all the surfaces share.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.numerics.arrays import Floats, Ints

Axes = tuple[bool, bool, bool]

_THIN = 2e-4  # Guessed: m; usual sailcloth, for cloth that is given no bending stiffness.
_CONTACT_STIFFNESS = 2e4  # Guessed: N/m. A row of cloth that presses with 40 N sinks in by 2 mm.
_CONTACT_REACH = 0.5  # Guessed: m, about as far as a yacht's leech moves under load.


def standing_node(nodes: ArrayLike) -> Ints:
    """Return the numbers by which a surface's rig names these `nodes` of the standing rig."""
    return np.asarray(-1 - np.asarray(nodes, dtype=np.int64))


@dataclass(frozen=True, eq=False)
class Cloth:
    """The material of each of m triangles, in its own (warp, fill, engineering shear) axes.

    - `membrane`: the membrane stiffness (m, 3, 3), which is tension per strain, N/m.
    - `bending`: the bending stiffness (m, 3, 3), which is moment per curvature, N m.
    - `warp`: the warp's direction (m, 3). The solver projects it on the triangle, and uses the
      first side where nothing is left of it. The fill lies along normal x warp.
    - `pretension`: the tension (m, 3) in the design shape, N/m.
    - `mass`: the mass per area (m,), kg/m2.
    - `thickness`: the thickness (m,) in metres. If it is not given, it is that of the one uniform
      ply that has both stiffnesses.
    """

    membrane: Floats
    bending: Floats
    warp: Floats
    pretension: Floats
    mass: Floats
    thickness: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if np.shape(self.thickness) != np.shape(self.mass):
            bending, membrane = (np.einsum("mii->m", s) for s in (self.bending, self.membrane))
            square = 12 * bending / np.where(membrane > 0, membrane, np.inf)
            object.__setattr__(self, "thickness", np.where(square > 0, np.sqrt(square), _THIN))

    @property
    def moduli(self) -> Floats:
        """The engineering constants (m, 4): E along the warp and the fill and G, all Pa, and nu12.

        With `thickness` they give `membrane`, but for any coupling of stretch with shear, which
        only an unbalanced laminate has.
        """
        compliance = np.linalg.inv(self.membrane) * self.thickness[:, None, None]
        along = np.einsum("mii->mi", compliance)
        return np.column_stack([1 / along, -compliance[:, 0, 1] / along[:, 0]])


@dataclass(frozen=True, eq=False)
class Support:
    """Nodes that are held against the boat. By default they are pinned and may rotate.

    - `name`: the name under which its reaction is reported.
    - `nodes`: the numbers (k,) of the held nodes.
    - `axes`: which of the translations along x, y and z are held.
    - `rotations`: which of the cloth's rotations about x, y and z are held, as at a clamp or a
      plane of symmetry. On a `Spar` they are the rotations about its own axes: its `axis`, the
      direction across that, and its length.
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
      cloth does. "shroud" is a stay that carries no sail.
    - `mass`: the mass per length, kg/m.
    - `breaking_load`: the tension at which it breaks, N.
    - `diameter`: its thickness, m.
    - `dock_tension`: the greatest tension in N that a wire of the standing rig is tuned to, with
      the rig bare and upright. The solver finds the `pretension` that gives it.
    - `trim_tension`: likewise, but set after the dock tune, while the other wires keep their
      lengths. A backstay or a runner is trimmed so.
    """

    name: str
    segments: Ints
    stiffness: float
    pretension: float | Floats = 0.0
    role: str = "cable"
    mass: float = 0.0
    breaking_load: float | None = None
    diameter: float | None = None
    dock_tension: float | None = None
    trim_tension: float | None = None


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
    - `mass`: the mass per length, kg/m.
    """

    name: str
    nodes: Ints
    stiffness: float
    bending: float | Floats = 0.0
    pretension: float = 0.0
    axis: Floats | None = None
    axis_bending: float | None = None
    role: str = "beam"
    mass: float = 0.0


@dataclass(frozen=True, eq=False)
class Spar:
    """A beam that stretches, bends both ways and twists. It is unstressed in the design shape.

    Spars that share a node are joined rigidly, and any other member there is pinned. A spar may not
    share a node with cloth: join them by a `Slide` or a `Tie`. Each property is one value, or one
    at each of the k nodes.

    - `name`: the name under which its loads are reported.
    - `nodes`: the nodes (k,) that it runs through, in order.
    - `stiffness`: the axial stiffness EA, N.
    - `bending`: the bending stiffnesses EI (2,) or (k, 2) against deflection along `axis` and
      across it, N m2. On a mast they are fore and aft, and athwartships.
    - `torsion`: the torsional stiffness GJ, N m2.
    - `axis`: a direction (3,) that is not along the spar. Its part across the spar is the first
      axis of the section, and turns with it.
    - `mass`: the mass per length, kg/m.
    - `area`: the section's area, m2. With `section_moduli` it gives the stress.
    - `section_moduli`: the moments per stress (2,) or (k, 2), in the order of `bending`, m3.
    - `diameters`: the section's outer sizes (2,) or (k, 2) along `axis` and across it, m.
    - `role`: how it is drawn, which is "mast", "spreader", "bowsprit" or "spar".
    """

    name: str
    nodes: Ints
    stiffness: float | Floats
    bending: tuple[float, float] | Floats
    torsion: float | Floats
    axis: Floats
    mass: float | Floats = 0.0
    area: float | Floats | None = None
    section_moduli: tuple[float, float] | Floats | None = None
    diameters: tuple[float, float] | Floats | None = None
    role: str = "spar"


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
class Tie:
    """Nodes that are pinned to a spar or stay, each sprung to one place between two others.

    That place is the nearest to the node in the design shape.

    - `name`: the name under which its load is reported.
    - `nodes`: the numbers (k,) of the tied nodes.
    - `track`: for each of them, the two nodes (k, 2). One node twice makes a ball joint.
    - `stiffness`: the stiffness of each node's spring, N/m.
    """

    name: str
    nodes: Ints
    track: Ints
    stiffness: float


@dataclass(frozen=True, eq=False)
class Contact:
    """Lines of cloth or of a boom that press without friction on wires or spars which they cross.

    - `name`: the name under which its load is reported.
    - `edges`: the two nodes (k, 2) of each piece of those lines.
    - `obstacles`: the two nodes (j, 2) of each piece of wire or spar.
    - `side`: a direction (3,) from the obstacles to roughly where the edges belong. An edge that
      starts on the wrong side is pushed back.
    - `clearance`: the distance between the centre lines when they touch, m.
    - `stiffness`: the force per depth of each crossing, N/m.
    - `reach`: how far an edge may move along or towards an obstacle, m. Pairs that are further
      apart in the design shape never touch.
    """

    name: str
    edges: Ints
    obstacles: Ints
    side: Floats
    clearance: float = 0.0
    stiffness: float = _CONTACT_STIFFNESS
    reach: float = _CONTACT_REACH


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
    - `spars`: the masts, spreaders and bowsprits that bend both ways and twist.
    - `ties`: the nodes that are pinned to a spar or stay.
    - `contacts`: the lines that may press on a wire or spar.
    - `up`: the direction (3,) that is vertical at the dock, where a standing rig is tuned.
    """

    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    supports: tuple[Support, ...] = ()
    cables: tuple[Cable, ...] = ()
    beams: tuple[Beam, ...] = ()
    slides: tuple[Slide, ...] = ()
    outlines: tuple[Outline, ...] = ()
    spars: tuple[Spar, ...] = ()
    ties: tuple[Tie, ...] = ()
    contacts: tuple[Contact, ...] = ()
    up: Floats = field(default_factory=lambda: np.array([0.0, 0.0, 1.0]))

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
            spars=tuple(replace(s, axis=rotation @ s.axis) for s in self.spars),
            contacts=tuple(replace(c, side=rotation @ c.side) for c in self.contacts),
            up=rotation @ self.up,
        )

    def renumbered(self, first: int, prefix: str, standing: int = 0) -> Self:
        """Return the rig with `first` added to every node number and `prefix` before every name.

        The numbers from `standing_node` are counted from `standing` instead.
        """

        def number(nodes: Ints) -> Ints:
            nodes = np.asarray(nodes)
            return np.where(nodes < 0, standing - 1 - nodes, nodes + first)

        members = {
            kind: tuple(_renamed(member, prefix, columns, number) for member in getattr(self, kind))
            for kind, columns in MEMBER_NODES.items()
        }
        return replace(self, **members)  # type: ignore[arg-type]


# Exact: the kinds of member in a `Rig`, and the fields of each that hold node numbers.
MEMBER_NODES = {
    "supports": ("nodes",),
    "cables": ("segments",),
    "beams": ("nodes",),
    "slides": ("nodes", "track"),
    "outlines": (),
    "spars": ("nodes",),
    "ties": ("nodes", "track"),
    "contacts": ("edges", "obstacles"),
}


def _renamed(
    member: Any, prefix: str, columns: tuple[str, ...], number: Callable[[Ints], Ints]
) -> Any:
    nodes = {column: number(getattr(member, column)) for column in columns}
    return replace(member, name=prefix + member.name, **nodes)

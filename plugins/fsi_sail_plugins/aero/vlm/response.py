"""The linear response of a lattice's forces to its shape, at the cost of one back-substitution.

A change of the normals changes the right-hand side, and the circulations follow through the whole
influence matrix. Two effects remain: the vortices themselves move, and the new vorticity changes
the tangential velocity. Both are mostly local, so each strip takes them from its own section in two
dimensions, where a vortex g at z0 induces u - i w = i g / (2 pi (z - z0)). The legs take the same
effects from their nearest neighbours. The motion of the wake and of other surfaces is left out.
"""

import math

import numpy as np

from fsi_sail.plugin import Floats, Shape, cross, kernel, length, unit
from fsi_sail_plugins.aero.vlm.loads import SolvedLattice, suction_to_luff

# Guessed: this many legs on each side are near enough to be taken as infinite lines.
_NEIGHBOURS = 2


class LatticeResponse:
    """The linear response of one solved lattice.

    Call `normalwash`, solve the influence matrix for the change of circulation, and call `forces`.
    """

    def __init__(self, solved: SolvedLattice, density: float) -> None:
        self._solved, self._density = solved, density
        lattice = solved.lattice
        nodes, normals = lattice.nodes, lattice.normals
        flow = (solved.leg_velocity[1:] + solved.leg_velocity[:-1]) / 2
        flow -= normals * np.einsum("jik,jik->ji", flow, normals)[..., None]
        flow /= np.maximum(length(cross(lattice.along, lattice.across)), 1e-300)[..., None]
        self._levers = cross(lattice.across, flow), cross(flow, lattice.along)

        span = (nodes[1:] - nodes[:-1])[:, (nodes.shape[1] - 1) // 4]
        up = unit(cross((nodes[1:] + nodes[:-1])[:, -1] - (nodes[1:] + nodes[:-1])[:, 0], span))
        self._plane = cross(unit(span), up) + 1j * up
        points = np.concatenate([lattice.bound_middles, lattice.controls], axis=1)
        z = np.einsum("jik,jk->ji", points, self._plane)
        gaps = z[:, :, None] - z[:, None, : solved.rings.shape[1]]
        self._reciprocals = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0)

        normals = np.concatenate([normals[:1], unit(normals[1:] + normals[:-1]), normals[-1:]])
        self._across = normals, unit(cross(normals, nodes[:, 1:] - nodes[:, :-1]))

        luff = lattice.stations[:, 0] - lattice.stations[:, 1]
        first = solved.forces(density)[:, :2].sum(axis=1)
        self._luff, self._first = unit(luff), first / np.maximum(length(luff), 1e-300)[:, None]

    def normalwash(self, change: Shape) -> tuple[Floats, tuple[Floats, ...]]:
        """Return the change of normal velocity (strips, panels) [m/s] that a `change` of shape
        makes.

        The second value holds intermediate arrays, to be passed to `forces` as `moved`.
        """
        solved, lattice = self._solved, self._solved.lattice
        nodes = np.array(change.points[:, 1::2], dtype=float, order="C")
        slopes = np.array(change.chordwise[:, 2::2], dtype=float, order="C")
        turned, normalwash = np.empty((2, *solved.rings.shape))
        fractions = lattice.layout.control_fractions
        _turn_normals(nodes, slopes, fractions, *self._levers, turned)
        induced = np.empty(self._reciprocals.shape[:2], dtype=complex)
        section = self._plane, self._reciprocals, lattice.normals
        _move_vortices(nodes, fractions, solved.horseshoes, *section, turned, induced, normalwash)
        return normalwash, (nodes, turned, induced, change.points[:, 0] - change.points[:, 1])

    def forces(self, rings: Floats, moved: tuple[Floats, ...]) -> Floats:
        """Return the change of the stations' forces (N), given the change of circulation
        `rings`.
        """
        solved, lattice = self._solved, self._solved.lattice
        nodes, turned, induced, luff = moved
        bound, legs = np.empty_like(solved.bound_velocity), np.zeros_like(solved.leg_velocity)
        section = self._plane, self._reciprocals, lattice.normals
        _velocities(rings, *section, turned, induced, bound, legs)
        _move_legs(lattice.leg_middles, nodes, solved.rings, *self._across, *solved.sealed, legs)
        forces = np.zeros(lattice.stations.shape)
        solved.add_forces(lattice.nodes, rings, solved.velocities, self._density, forces)
        solved.add_forces(nodes, solved.rings, solved.velocities, self._density, forces)
        solved.add_forces(lattice.nodes, solved.rings, (bound, legs), self._density, forces)
        suction_to_luff(lattice.stations, forces)
        _turn_suction(self._luff, self._first, np.ascontiguousarray(luff, dtype=float), forces)
        return forces


@kernel
def _turn_normals(
    nodes: Floats, slopes: Floats, fractions: Floats, along: Floats, across: Floats, turned: Floats
) -> None:
    """Set `turned` to V . dn at each control point, for a change dn of its normal.

    `along` and `across` are the derivatives of V . n by the chordwise and spanwise tangents.
    """
    for j in range(turned.shape[0]):
        for i in range(turned.shape[1]):
            total = 0.0
            for a in range(3):
                front = nodes[j + 1, i, a] - nodes[j, i, a]
                back = nodes[j + 1, i + 1, a] - nodes[j, i + 1, a]
                total += across[j, i, a] * (front + fractions[i] * (back - front))
                total += along[j, i, a] * (slopes[j, i, a] + slopes[j + 1, i, a]) / 2
            turned[j, i] = total


@kernel
def _move_vortices(
    nodes: Floats,
    fractions: Floats,
    strengths: Floats,
    plane: Floats,
    reciprocals: Floats,
    normals: Floats,
    turned: Floats,
    induced: Floats,
    normalwash: Floats,
) -> None:
    """Set the changes of velocity that come from moving the vortices by `nodes`.

    `induced` (strips, 2 panels) gets the change of u - i w at each vortex and then at each control
    point. `normalwash` gets its normal component at the control points, plus `turned`.
    """
    strips, panels = strengths.shape
    moves = np.empty(2 * panels + 1, dtype=np.complex128)
    for j in range(strips):
        for i in range(panels + 1):
            moves[i] = 0
            for a in range(3):
                moves[i] += plane[j, a] * ((nodes[j, i, a] + nodes[j + 1, i, a]) / 2)
        for k in range(2 * panels):
            i = k - panels
            move = moves[k] if i < 0 else moves[i] + fractions[i] * (moves[i + 1] - moves[i])
            total = 0j
            for n in range(panels):
                r = reciprocals[j, k, n]
                total += (r * r) * ((move - moves[n]) * strengths[j, n])
            induced[j, k] = total * (-0.5j / math.pi)
            if i >= 0:
                normalwash[j, i] = turned[j, i]
                for a in range(3):
                    normalwash[j, i] += (induced[j, k] * plane[j, a]).real * normals[j, i, a]


@kernel
def _velocities(
    rings: Floats,
    plane: Floats,
    reciprocals: Floats,
    normals: Floats,
    turned: Floats,
    induced: Floats,
    bound: Floats,
    legs: Floats,
) -> None:
    """Set the change of velocity at every bound vortex and leg, for the change `rings`.

    Any normal velocity at a control point that its own section does not explain is downwash from
    the rest of the lattice. That is smooth enough to be interpolated to the vortices on either
    side.
    """
    strips, panels = rings.shape
    strengths, downwash = np.empty((2, panels))
    for j in range(strips):
        for i in range(panels):
            strengths[i] = (rings[j, i] - (rings[j, i - 1] if i > 0 else 0.0)) / (2 * math.pi)
        for k in range(2 * panels):
            total = 0j
            for n in range(panels):
                total += reciprocals[j, k, n] * strengths[n]
            induced[j, k] += 1j * total
        for i in range(panels):
            own = induced[j, panels + i]
            downwash[i] = -turned[j, i]
            for a in range(3):
                downwash[i] -= (own * plane[j, a]).real * normals[j, i, a]
            n = max(i - 1, 0)
            for a in range(3):
                rest = downwash[i] * normals[j, i, a]
                bound[j, i, a] = (induced[j, i] * plane[j, a]).real
                bound[j, i, a] += (rest + downwash[n] * normals[j, n, a]) / 2
                control = (own * plane[j, a]).real + rest
                legs[j, i, a] += control * (0.5 if j > 0 else 1.0)
                legs[j + 1, i, a] += control * (0.5 if j < strips - 1 else 1.0)


@kernel
def _move_legs(
    middles: Floats,
    nodes: Floats,
    rings: Floats,
    normals: Floats,
    sideways: Floats,
    foot_sealed: bool,
    head_sealed: bool,
    legs: Floats,
) -> None:
    """Add the spanwise velocity that each leg feels when it leaves the plane of its neighbours."""
    strips, panels = rings.shape
    first, last = int(foot_sealed), strips - int(head_sealed)
    for j in range(first, last + 1):
        for i in range(panels):
            total = 0.0
            for m in range(max(j - _NEIGHBOURS, first), min(j + _NEIGHBOURS, last) + 1):
                rise, apart = 0.0, 0.0
                for a in range(3):
                    move = nodes[j, i, a] + nodes[j, i + 1, a] - nodes[m, i, a] - nodes[m, i + 1, a]
                    rise += normals[j, i, a] * move / 2
                    apart += sideways[j, i, a] * (middles[j, i, a] - middles[m, i, a])
                leg = (rings[m - 1, i] if m > 0 else 0.0) - (rings[m, i] if m < strips else 0.0)
                total += leg * rise / (apart * apart) if apart != 0 else 0.0
            for a in range(3):
                legs[j, i, a] -= total / (2 * math.pi) * sideways[j, i, a]


@kernel
def _turn_suction(luff: Floats, first: Floats, change: Floats, forces: Floats) -> None:
    """Add the change of the leading-edge suction that comes from rotating its line of action.

    `luff` is that line's unit vector, `change` the change of the line, and `first` the force on the
    first vortex over the line's length.
    """
    for j in range(len(luff)):
        pull = stretch = turn = 0.0
        for a in range(3):
            pull += first[j, a] * luff[j, a]
            stretch += change[j, a] * luff[j, a]
            turn += first[j, a] * change[j, a]
        for a in range(3):
            moved = pull * change[j, a] + (turn - 2 * pull * stretch) * luff[j, a]
            forces[j, 0, a] += moved
            forces[j, 1, a] -= moved

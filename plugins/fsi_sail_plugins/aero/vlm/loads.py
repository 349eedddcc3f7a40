"""Kutta-Joukowski forces on a lattice."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.plugin import Floats, kernel
from fsi_sail_plugins.aero.common.wakes import VortexWake
from fsi_sail_plugins.aero.vlm.lattice import Lattice


@dataclass(frozen=True, eq=False)
class SolvedLattice:
    """One surface's lattice with its flow solved."""

    lattice: Lattice
    wake: VortexWake
    rings: Floats
    """(strips, panels) m2/s, the circulation of each ring."""
    bound_velocity: Floats
    """(strips, panels, 3) the air's velocity at the middle of each bound vortex."""
    leg_velocity: Floats
    """(strips + 1, panels, 3) m/s, the air's velocity at the middle of each chordwise segment."""

    def forces(self, density: float) -> Floats:
        """Return the force (N) at each station, from F = rho G V x L on every segment L."""
        forces = np.zeros(self.lattice.stations.shape)
        self.add_forces(self.lattice.nodes, self.rings, self.velocities, density, forces)
        suction_to_luff(self.lattice.stations, forces)
        return forces

    def add_forces(
        self,
        nodes: Floats,
        rings: Floats,
        velocities: tuple[Floats, Floats],
        density: float,
        forces: Floats,
    ) -> None:
        """Add every segment's Kutta-Joukowski force to `forces`.

        The force is linear in each of `nodes`, `rings` and `velocities`, so a change may be passed
        in place of any one of them.
        """
        vortices = self.lattice.layout.vortices
        _add_forces(nodes, rings, *velocities, float(density), *self.sealed, vortices, forces)

    @property
    def velocities(self) -> tuple[Floats, Floats]:
        return self.bound_velocity, self.leg_velocity

    @property
    def sealed(self) -> tuple[bool, bool]:
        return self.lattice.layout.ends.sealed

    @cached_property
    def horseshoes(self) -> Floats:
        """(strips, panels) the strength of each bound vortex."""
        strengths = self.rings.copy()
        strengths[:, 1:] -= self.rings[:, :-1]
        return strengths


@kernel(inline="always")
def _add_segment(
    strength: float,
    velocity: Floats,
    nodes: Floats,
    j: int,
    i: int,
    m: int,
    n: int,
    ends: tuple[int, int],
    share: float,
    forces: Floats,
) -> None:
    """Add the force `strength` V x L on the segment L from node (j, i) to node (m, n).

    The fraction `share` of it goes to station (m, ends[1]), and the rest to station (j, ends[0]).
    """
    for a, b, c in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        force = velocity[j, i, b] * (nodes[m, n, c] - nodes[j, i, c])
        force -= velocity[j, i, c] * (nodes[m, n, b] - nodes[j, i, b])
        forces[j, ends[0], a] += strength * force * (1 - share)
        forces[m, ends[1], a] += strength * force * share


@kernel
def _add_forces(
    nodes: Floats,
    rings: Floats,
    bound_velocity: Floats,
    leg_velocity: Floats,
    density: float,
    foot_sealed: bool,
    head_sealed: bool,
    vortices: Floats,
    forces: Floats,
) -> None:
    """Add the forces on the bound vortices and the legs; `vortices` is the u of each node.

    The legs along a sealed end cancel those beyond it, and so carry nothing. Those along a free end
    carry the suction of flow round a sharp edge, which cloth never feels: it would drag a loose
    foot down and inside out. That force goes to the edge's two corners, by the lever rule.
    """
    strips, panels = rings.shape
    for j in range(strips):
        for i in range(panels):
            bound = rings[j, i] - (rings[j, i - 1] if i > 0 else 0.0)
            ends = 2 * i + 1, 2 * i + 1
            _add_segment(density * bound, bound_velocity, nodes, j, i, j + 1, i, ends, 0.5, forces)
    for j in range(int(foot_sealed), strips + 1 - int(head_sealed)):
        for i in range(panels):
            leg = (rings[j - 1, i] if j > 0 else 0.0) - (rings[j, i] if j < strips else 0.0)
            ends, aft = (2 * i + 1, 2 * i + 3), 0.5
            if j in (0, strips):
                ends, aft = (0, 2 * panels + 1), (vortices[i] + vortices[i + 1]) / 2
            _add_segment(density * leg, leg_velocity, nodes, j, i, j, i + 1, ends, aft, forces)


@kernel
def suction_to_luff(stations: Floats, forces: Floats) -> None:
    """Move the leading-edge suction from the first vortex of each strip edge to the luff.

    The force slides along its own line of action, which keeps the total force and moment.
    """
    for j in range(len(stations)):
        pull, reach = 0.0, 1e-300
        for a in range(3):
            step = stations[j, 0, a] - stations[j, 1, a]
            pull += forces[j, 1, a] * step
            reach += step * step
        for a in range(3):
            moved = pull / reach * (stations[j, 0, a] - stations[j, 1, a])
            forces[j, 0, a] += moved
            forces[j, 1, a] -= moved

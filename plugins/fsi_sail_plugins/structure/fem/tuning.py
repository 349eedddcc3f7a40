"""The tune of a standing rig: the wires' lengths that give the tensions which a rigger asks for.

The bare rig stands upright under its own weight. Newton's method finds the wires' pre-tensions,
with the change of each tension taken from the factors of the last equilibrium.
"""

import logging
import pickle
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from fsi_sail.plugin import Assembly, Cable, Floats, InputError, Ints, Loads, Rig, length, unit
from fsi_sail_plugins.structure.fem.body import Body
from fsi_sail_plugins.structure.fem.buckling import buckling_factor
from fsi_sail_plugins.structure.fem.building import split_into_bodies, standard_elements
from fsi_sail_plugins.structure.fem.configuration import BodyLoads
from fsi_sail_plugins.structure.fem.elements.cable import Bars
from fsi_sail_plugins.structure.fem.equilibrium import Equilibrium
from fsi_sail_plugins.structure.fem.linear_solvers.base import LinearSolver
from fsi_sail_plugins.structure.fem.linear_solvers.selection import back_end
from fsi_sail_plugins.structure.fem.newton.iteration import NewtonIteration

_log = logging.getLogger(__name__)

_DECIMALS = 11  # Exact: a few digits short of the round-off in a turned position [m].
_KEPT_TUNES = 8  # Guessed: the few trims that a study turns between.
MISSED_TUNE = 0.01  # Guessed: the share of an asked tension that a gauge would show.
_MAX_ROUNDS = 25  # Guessed: a sound rig needs four or five.
_PATIENCE = 4  # Guessed: so many rounds with no gain show that the mast bows instead.
_TOLERANCE = 1e-6  # Guessed: of the greatest tension, and far below what a gauge reads.
_EQUILIBRIUM_TOLERANCE = 1e-5  # Guessed: of the rig's weight, which is far less than its tensions.

# Guessed: taking up a set of wires that keeps less than this share of the pull only leans the mast,
# as when one shroud is tightened and its partner eased. The tune leaves such a lean alone.
# Up to the second share, it leaves it alone if the mast would have to lean far.
_MECHANISM, _STIFF = 1e-4, 1e-2

# Guessed: shares of the rig's size. One round moves it no further than a tangent can foresee, and
# the tune stops at a bend or lean that no rigger would accept.
_LARGEST_MOVE, _COLLAPSE = 0.02, 0.15


@dataclass(frozen=True, eq=False)
class Tune:
    """A standing rig as it is tuned. The wires are keyed by their names."""

    displacement: Floats
    """(n, 3) of the standing rig's own nodes, m."""
    frames: Floats
    """(n, 3, 3) their frames, which mean something only on a spar."""
    pretensions: dict[str, float] = field(default_factory=dict)
    """The tension of each tuned wire at its design length, N."""
    dock_tensions: dict[str, float] = field(default_factory=dict)
    """The greatest tension in every wire after the dock tune, N."""
    trimmed_tensions: dict[str, float] = field(default_factory=dict)
    """The same after the trim, N."""
    reached: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The tension that was last asked of each tuned wire, and what it got, N."""
    buckled: dict[int, float] = field(default_factory=dict)
    """The buckling factor at each node of a rig that cannot stand its tune."""


def tune_standing_rig(assembly: Assembly, linear_solver: str) -> Tune | None:
    """Tune the assembly's standing rig at the dock, and then trim it. Return None without one."""
    standing = assembly.standing
    cables = assembly.rig.cables
    for cable in cables[: len(cables) - len(standing.cables)]:
        if cable.dock_tension is not None or cable.trim_tension is not None:
            raise InputError(f"{cable.name} cannot be tuned; make it part of the standing rig")
    if not len(standing.points):
        return None
    # The rig is stood upright, and rid of round-off, so that one tune serves every heel.
    up = unit(np.asarray(standing.up, dtype=float))
    across = np.eye(3)[np.abs(up).argmin()]
    across = unit(across - up * (across @ up))
    turn = np.array([across, np.cross(up, across), up])
    upright = standing.moved(turn, np.zeros(3))
    spars = tuple(replace(spar, axis=_rounded(spar.axis)) for spar in upright.spars)
    upright = replace(
        upright, points=_rounded(upright.points), spars=spars, outlines=(), up=np.eye(3)[2]
    )
    tune = _tuned(_SameRig(pickle.dumps(upright), upright), linear_solver)
    return replace(tune, displacement=tune.displacement @ turn, frames=tune.frames @ turn)


def _rounded(values: Floats) -> Floats:
    return np.round(values, _DECIMALS) + 0.0  # Adding zero turns -0 into 0.


@dataclass(frozen=True)
class _SameRig:
    """A rig that equals another when their contents do, so that a sweep need tune it only once."""

    contents: bytes
    rig: Rig = field(compare=False)


@lru_cache(maxsize=_KEPT_TUNES)
def _tuned(key: _SameRig, linear_solver: str) -> Tune:
    standing = key.rig
    bare = Assembly([], standing=standing)
    weight = Loads(bare.weight)
    tune = Tune(np.zeros(bare.points.shape), np.tile(np.eye(3), (len(bare.points), 1, 1)))
    for body in split_into_bodies(bare, standard_elements(bare, bends=False, wrinkling=False)):
        rigger = _Rigger(
            body, back_end(linear_solver)(body.numbering()), body.share_of(weight), standing.cables
        )
        with np.errstate(all="ignore"):
            rigger.tune_into(tune)
    return tune


class _Rigger:
    """The tuning of one connected body of a bare rig."""

    def __init__(
        self, body: Body, solver: LinearSolver, loads: BodyLoads, cables: tuple[Cable, ...]
    ) -> None:
        self._body, self._solver, self._loads = body, solver, loads
        self._size = float(np.ptp(body.design.points, axis=0).max())
        self._found: Equilibrium | None = None
        self._wires: dict[Cable, Ints] = {}
        self._bars = next((each for each in body.elements if isinstance(each, Bars)), None)
        self._pretension = self._bars.table.pretension.copy() if self._bars else np.empty(0)
        rows, first = body.rows[body.elements.index(self._bars)] if self._bars else np.arange(0), 0
        for cable in cables:
            own = (rows >= first) & (rows < (first := first + len(cable.segments)))
            if own.any():
                self._wires[cable] = np.flatnonzero(own)

    def tune_into(self, tune: Tune) -> None:
        """Tune the body in both stages, and write the outcome into `tune`."""
        dock = {c: c.dock_tension for c in self._wires if c.dock_tension is not None}
        trim = {c: c.trim_tension for c in self._wires if c.trim_tension is not None}
        for cable, tension in dock.items():
            self._pretension[self._wires[cable]] = tension
        found = self._solve()
        for asked in dock, trim:
            found = self._take_up(found, asked) if asked else found
            tensions = self._tensions(found)[0]
            for cable, rows in self._wires.items():
                greatest = max(float(tensions[rows].max()), 0.0)
                tune.dock_tensions.setdefault(cable.name, greatest)
                tune.trimmed_tensions[cable.name] = greatest
                if cable in asked:
                    tune.pretensions[cable.name] = float(self._pretension[rows[0]])
                    tune.reached[cable.name] = asked[cable], greatest
        # A mast that bows out before its wires reach their tensions cannot stand that tune.
        own = [tune.reached[cable.name] for cable in dock | trim]
        wanted, got = np.reshape(own, (-1, 2)).sum(axis=0).tolist()
        if got < (1 - MISSED_TUNE) * wanted:
            factor = buckling_factor(found)
            if factor is not None and factor * got < wanted:
                tune.buckled.update(dict.fromkeys(self._body.nodes.tolist(), factor * got / wanted))
        shape = found.state.configuration
        tune.displacement[self._body.nodes] = shape.displacement
        if len(shape.frames):
            tune.frames[self._body.nodes] = shape.frames

    def _take_up(self, found: Equilibrium, asked: dict[Cable, float]) -> Equilibrium:
        """Change the lengths of some wires until they have the `asked` tensions [N]."""
        wires, targets = [self._wires[cable] for cable in asked], np.array(list(asked.values()))
        best, least, best_round = (found, self._pretension.copy()), np.inf, 0
        for rounds in range(_MAX_ROUNDS + 1):
            tensions, directions, rates = self._tensions(found)
            gauged = np.array([rows[tensions[rows].argmax()] for rows in wires])
            misses = targets - tensions[gauged]
            allowed = _TOLERANCE * max(np.abs(targets).max(), np.abs(tensions).max(), 1.0)
            bent = length(found.state.configuration.displacement).max() > _COLLAPSE * self._size
            if found.factors is None or not found.converged or (bent and rounds):
                break
            if (miss := float(np.linalg.norm(misses))) < least:
                best, least, best_round = (found, self._pretension.copy()), miss, rounds
            if miss <= allowed or rounds in (best_round + _PATIENCE, _MAX_ROUNDS):
                break
            assert self._bars is not None
            nodes, moves = self._bars.connectivity, []
            for rows in wires:
                pulls, forces = directions[rows], np.zeros(self._body.free.shape)
                pulls = pulls * (tensions[rows, None] > 0)
                np.add.at(forces[:, :3], nodes[rows], np.stack([pulls, -pulls], axis=1))
                moves.append(found.factors.solve(forces)[:, :3])
            ends = np.array(moves)[:, nodes[gauged]]
            stretches = np.einsum("jki,ki->kj", ends[:, :, 1] - ends[:, :, 0], directions[gauged])
            left, gains, right = np.linalg.svd(np.eye(len(wires)) + rates[gauged, None] * stretches)
            leans = np.abs(misses @ left) * length(np.tensordot(right, moves, 1)).max(axis=1)
            kept = (gains > _STIFF) | (leans < gains * _LARGEST_MOVE * self._size)
            kept &= gains > _MECHANISM
            reachable = (misses @ left)[kept]
            if not np.abs(reachable).max(initial=0) > allowed:
                break
            changes = reachable / gains[kept] @ right[kept]
            farthest = length(np.tensordot(changes, moves, 1)).max() / (_LARGEST_MOVE * self._size)
            for rows, change in zip(wires, changes / max(farthest, 1.0), strict=True):
                self._pretension[rows] += change
            found = self._solve()
        _log.info("Tuned %d wires in %d rounds, to within %.3g N", len(wires), rounds, least)
        self._found, self._pretension = best
        return self._found

    def _solve(self) -> Equilibrium:
        """Find the equilibrium with the present pre-tensions, from the last one."""
        body, earlier = self._body, self._found
        if self._bars:
            bars = Bars(self._bars.table._replace(pretension=self._pretension.copy()))
            body = replace(
                body, elements=tuple(bars if e is self._bars else e for e in body.elements)
            )
        start = (
            earlier.state.configuration
            if earlier
            else body.design._replace(displacement=body.imposed)
        )
        newton = NewtonIteration(body, self._solver, self._loads, start, earlier, "bare rig")
        self._found = newton.run(_EQUILIBRIUM_TOLERANCE)
        return self._found

    def _tensions(self, found: Equilibrium) -> tuple[Floats, Floats, Floats]:
        """Return each bar's tension [N], negative when slack, its direction and EA / L [N/m]."""
        if not self._bars:
            return np.empty(0), np.empty((0, 3)), np.empty(0)
        shape, table = found.state.configuration, self._bars.table
        design = np.diff(shape.points[table.nodes], axis=1)[:, 0]
        spans = design + np.diff(shape.displacement[table.nodes], axis=1)[:, 0]
        ratio = length(spans) / length(design)
        strains = np.where(table.green, (ratio**2 - 1) / 2, ratio - 1)
        tensions = self._pretension + table.stiffness * strains
        return tensions, unit(spans), table.stiffness / length(design)

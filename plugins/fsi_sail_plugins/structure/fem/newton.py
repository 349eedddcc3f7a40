"""Newton's method for a body's equilibrium.

Cloth turns far more easily than it stretches, so a straight step overstretches it, and the false
tension spoils the next tangent. The strains are therefore unknowns of their own: the material is
linearised about the `Aim` that the last step had to first order (the mixed method of Magisano,
Leonetti and Garcea 2017). Such steps may raise the energy for a while. If they do not soon bring
it down again, the search goes back to its best pose and takes plain steps that must lower it.

Flat or slack cloth has no stiffness across itself. A `shift` lends it tension in the tangent alone,
and fades as the search goes on.
"""

from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats, length
from fsi_sail_plugins.structure.fem.body import Aim, Body, Loading, Pose, Strained
from fsi_sail_plugins.structure.fem.matrix import Factors, Layout

_MOST_STEPS = 250
_PATIENCE = 6  # mixed steps that may pass without a lower energy
_PLAIN_STEPS = 3
_FIRST_TURN, _MOST_TURN = 0.1, 0.5  # rad: how far a step may turn the elements, as an RMS
_LEAST_SHIFT = 1e-10  # over the cloth's stiffness
_KEEP_TURN = 3e-3  # rad: after a step that turns further, the factors are out of date
_KEEP_ERROR = 0.03  # So they are once the load has changed by this part of itself.
_KEEP = 1e-4  # Factors are kept while each step does at most this much of the last one's work.


@dataclass(frozen=True, eq=False)
class Rest:
    """Where a body ended."""

    body: Body
    layout: Layout
    loading: Loading
    state: Strained
    aim: Aim
    factors: Factors | None
    converged: bool
    factorisations: int


class Search:
    """One search for equilibrium. It goes on from an `earlier` rest if there is one."""

    def __init__(
        self, body: Body, layout: Layout, loading: Loading, pose: Pose, earlier: Rest | None
    ) -> None:
        self.body, self.layout, self.loading = body, layout, loading
        self._free = body.free.astype(float)
        self._matrix = layout.blank()
        self._count, self._needed = 0, 0.0
        self.state = state = body.strained(pose, loading)
        self.aim = earlier.aim if earlier else body.aim(state, 0 * self._free)[0]
        self._error = np.linalg.norm(self._unbalanced(state))
        self._load = np.linalg.norm(state.applied) or np.linalg.norm(state.internal)
        self.factors = None
        near = self._error <= _KEEP_ERROR * self._load
        if near and earlier and earlier.body is body and earlier.loading.steadies_like(loading):
            self.factors = earlier.factors

        self._total = length(state.applied[:, :3]).sum()
        # About the tension with which flat cloth would carry the load.
        self._tension = np.cbrt(body.stiffness * self._total**2 / body.area / 100)
        self._tension += np.abs(state.applied[:, 3:]).sum() / body.area
        self._least_shift = _LEAST_SHIFT * body.stiffness
        first = 0.0 if earlier else 0.1 if loading.tension.any() else 1.0
        self._shift = max(first * self._tension, self._least_shift)

    def settle(self, tolerance: float) -> Rest:
        """Step until the out-of-balance force is within `tolerance` of the load."""
        body, best, above_best = self.body, self.state, 0.0
        work = least_work = np.inf
        reach, turn, stalls, waited, plain = _FIRST_TURN, 0.0, 0, 0, 0
        for number in range(_MOST_STEPS):
            mixed = self.state if plain else body.linearised(self.state, self.loading, self.aim)
            push = self._unbalanced(mixed)
            step = self._step(mixed, push, _KEEP * work if turn < _KEEP_TURN else 0.0, plain > 0)
            if step is None:
                break
            work = abs(float(np.vdot(push, step)))
            stalls = stalls + 1 if work > 0.8 * least_work and waited else 0
            least_work = work if number < 2 else min(work, least_work)

            aim, turn = body.aim(self.state, step)
            part, far = 1.0, turn > reach
            if far and plain:
                part = reach / turn
            elif far:
                step = self._shortened(reach / turn)
                (aim, turn), least_work = body.aim(self.state, step), np.inf
                part = min(1.0, 2 * reach / turn)
                reach, stalls = min(1.5 * reach, _MOST_TURN), 0
            elif stalls >= 3 and stalls % 2 and not plain:
                part = 0.5  # Elements that go taut and slack by turns would cycle for ever.
            part, rise = self._move(step, part, work if plain else None)
            self.aim = aim if part == 1 else self.aim.towards(aim, part)
            if self._balanced(tolerance):
                return self._rest(True)

            self._shift *= 0.3 if part > 0.2 else 4.0
            if not plain and self._error < self._load:
                self._shift = min(self._shift, self._tension * self._error / self._load)
            self._shift = max(self._shift, self._least_shift)
            above_best, waited, plain = above_best + rise, waited + 1, max(plain - 1, 0)
            if above_best <= self._fuzz():
                waited *= above_best > -0.01 * min(work, least_work)
                best, above_best = self.state, 0.0
            if (
                (waited > _PATIENCE and stalls > 1)
                or waited > 5 * _PATIENCE
                or not np.isfinite(self._error)
            ):
                self.state, self.aim = best, body.aim(best, 0 * step)[0]
                self._error = np.linalg.norm(self._unbalanced(best))
                self._shift = max(10 * self._shift, 0.01 * self._tension)
                above_best, waited, plain, least_work = 0.0, 0, _PLAIN_STEPS, np.inf
        self.state, self.aim = best, body.aim(best, 0 * self._free)[0]
        return self._rest(False)

    def _step(self, state: Strained, push: Floats, most_work: float, plain: bool) -> Floats | None:
        """Newton's step: from the factors at hand if that does little enough work."""
        if self.factors is not None and most_work and not plain:
            step = self.factors.solve(push)
            if abs(np.vdot(push, step)) <= most_work:
                return step
        # Moments of fixed direction have no potential, so their tangent need not be definite.
        near = bool(self._error < self._load)
        definite = plain or self.loading.moments is None or not near
        # Bending's geometric stiffness only upsets thin cloth that is still far from rest.
        wanted = near or self.body.rigidity > 0.01 * self._tension
        for attempt in range(30):
            exact = wanted and attempt != 1
            if attempt > wanted:
                self._shift = max(4 * self._shift, 1e-3 * self._tension, self._needed / 2)
                self._needed = self._shift
            self._count += 1
            skew = self.body.tangent(
                state, self.loading, self._shift, exact, self.layout, self._matrix
            )
            self.factors = self.layout.factorise(self._matrix, skew, definite)
            if self.factors is not None:
                return self.factors.solve(push)
        return None

    def _shortened(self, part: float) -> Floats:
        """A step that takes up only a part of the load, but all of the false stretch."""
        assert self.factors is not None
        mixed = self.body.linearised(self.state, self.loading, self.aim, 1 / part)
        return part * self.factors.solve(self._unbalanced(mixed))

    def _move(self, step: Floats, part: float, work: float | None) -> tuple[float, float]:
        """Take a part of the step; with `work`, as little as lowers the energy. Also its rise."""
        start = self.state
        for _ in range(20):
            end = self.body.strained(start.pose.after(part * step), self.loading)
            rise = end.energy - start.energy - part * np.vdot(start.applied + end.applied, step) / 2
            if work is None or rise <= self._fuzz() - 1e-4 * part * work:
                break
            part *= 0.3
        self.state, self._error = end, np.linalg.norm(self._unbalanced(end))
        return part, float(rise)

    def _balanced(self, tolerance: float) -> bool:
        """Whether what is out of balance is small, or could do only a small part of the work."""
        assert self.factors is not None
        if not np.isfinite(self._error):
            return False
        moved = self.state.pose.moved
        size = max(np.abs(moved).max(), 0.01 * self.body.cell)
        if self._error <= max(tolerance * self._load, 1e-15 * size * self.factors.norm):
            return True
        left = self._unbalanced(self.state)
        if self._shift > max(1e-3 * self._tension, self._least_shift):
            return False
        if np.linalg.norm(np.ones(len(left)) @ left[:, :3]) > tolerance * self._total:
            return False
        done = np.abs(np.einsum("ni,ni->n", self.state.applied[:, :3], moved)).sum()
        return bool(abs(np.vdot(left, self.factors.solve(left))) < tolerance**2 * done)

    def _unbalanced(self, state: Strained) -> Floats:
        return (state.applied - state.internal) * self._free

    def _fuzz(self) -> float:
        """The round-off in the energy."""
        return 1e-13 * abs(self.state.energy)

    def _rest(self, converged: bool) -> Rest:
        return Rest(
            self.body,
            self.layout,
            self.loading,
            self.state,
            self.aim,
            self.factors,
            converged,
            self._count,
        )

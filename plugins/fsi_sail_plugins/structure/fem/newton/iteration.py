"""The Newton loop, which joins the parts of this package."""

import logging

import numpy as np

from fsi_sail.plugin import Floats, length
from fsi_sail_plugins.structure.fem import assembly
from fsi_sail_plugins.structure.fem.assembly import BodyState, IndependentStrains
from fsi_sail_plugins.structure.fem.body import Body
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration
from fsi_sail_plugins.structure.fem.elements.cable import Bars
from fsi_sail_plugins.structure.fem.equilibrium import Equilibrium
from fsi_sail_plugins.structure.fem.linear_solvers.base import Factorisation, LinearSolver
from fsi_sail_plugins.structure.fem.newton.convergence import EquilibriumCriterion
from fsi_sail_plugins.structure.fem.newton.factor_reuse import may_inherit_factors, work_allowed
from fsi_sail_plugins.structure.fem.newton.line_search import backtrack, energy_round_off
from fsi_sail_plugins.structure.fem.newton.regularisation import TensionShift, reference_tension
from fsi_sail_plugins.structure.fem.newton.step_limit import RotationLimit
from fsi_sail_plugins.structure.fem.newton.watchdog import EnergyWatchdog

_log = logging.getLogger(__name__)

_MAX_ITERATIONS = 250  # Guessed: several times what a slack sail needs from a cold start.
_MAX_ATTEMPTS = 30  # Guessed: by then the shift has grown by 1e16, and swamps any stiffness.
_CYCLE_DAMPING = 0.5  # Guessed: half a step lands between the two states of a cycle.
_THIN = 0.01  # Guessed: cloth is thin if its bending is worth less than this part of its tension.


class NewtonIteration:
    """One Newton solve from a `start`, with the strains and factors of any `earlier` one."""

    def __init__(
        self,
        body: Body,
        solver: LinearSolver,
        loads: BodyLoads,
        start: Configuration,
        earlier: Equilibrium | None,
        name: str,
    ) -> None:
        self.body, self.solver, self.loads, self._name = body, solver, loads, name
        self._free, self._matrix = body.free.astype(float), solver.new_matrix()
        self._iterations = self._factorisations = 0
        state = assembly.evaluate(body, start, loads)
        on_cloth = start.displacement[: body.cloth_nodes]
        hoisting = bool(body.cloth and body.standing.any() and not (earlier or on_cloth.any()))
        self._move_to(state, earlier.strains if earlier else self._first_strains(state, hoisting))
        # The weight of a mast must not loosen the tolerance of the cloth that it carries.
        scale = on_sails if (on_sails := state.external[~body.standing]).any() else state.external
        self._load = float(np.linalg.norm(scale) or np.linalg.norm(state.internal))
        self._total_force = float(length(scale[:, :3]).sum())

        self.factors: Factorisation | None = None
        if (
            earlier
            and earlier.body is body
            and may_inherit_factors(self._error, self._load)
            and earlier.loads.stabilises_like(loads)
        ):
            self.factors = earlier.factors
        moment = float(np.abs(state.external[:, 3:]).sum())
        tension = reference_tension(body.stiffness, body.area, self._total_force, moment)
        self._shift = TensionShift(
            tension, body.stiffness, bool(earlier), bool(loads.tension.any()), hoisting
        )
        self._limit = RotationLimit()
        self._watchdog = EnergyWatchdog(state)

    def run(self, tolerance: float) -> Equilibrium:
        """Iterate until the residual is within `tolerance` of the load, or no more can be done."""
        criterion = EquilibriumCriterion(
            tolerance, self._load, self._total_force, self.body.element_size
        )
        watchdog, work, rotation = self._watchdog, np.inf, 0.0
        while self._iterations < _MAX_ITERATIONS:
            descending = watchdog.descending
            found = self._newton_step(0.0 if descending else work_allowed(work, rotation))
            if found is None:
                _log.info("%s: no shift makes the tangent stiffness definite", self._name)
                break
            step, work = found
            watchdog.record_work(work)
            step, strains, rotation, fraction = self._limited(step)
            state, rise, fraction = self._advance(step, fraction, work)
            self._move_to(state, assembly.interpolate(self.strains, strains, fraction))
            self._iterations += 1
            _log.debug(
                "%s: iteration %d, %s step x %.3g, rotation %.3g rad, residual %.3g N of %.3g, "
                "energy %+.3g J, shift %.3g N/m, %d factorisations",
                self._name,
                self._iterations,
                "descent" if descending else "mixed",
                fraction,
                rotation,
                self._error,
                self._load,
                rise,
                self._shift.value,
                self._factorisations,
            )
            if self._satisfies(criterion):
                return self._outcome(converged=True)

            fading = not descending and self._error < self._load
            self._shift.after_step(fraction, self._error / self._load if fading else None)
            watchdog.record_step(state, rise, work, energy_round_off(state.energy))
            if watchdog.expired or not np.isfinite(self._error):
                _log.debug("%s: the watchdog returns to the state of least energy", self._name)
                self._retreat()
        self._retreat()
        return self._outcome(converged=False)

    def _first_strains(self, state: BodyState, hoisting: bool) -> IndependentStrains:
        """Return the independent strains of a start that is not an equilibrium.

        In `hoisting`, the sails start in their design shape on a rig that is already tuned. The
        stretch of a boom or rope between the two is then false.
        """
        body, strains = self.body, assembly.predict(self.body, state)[0]
        if not hoisting:
            return strains
        return tuple(
            own * body.standing[each.connectivity].all(axis=1)
            if isinstance(each, Bars) and own is not None
            else own
            for each, own in zip(body.elements, strains, strict=True)
        )

    def _newton_step(self, allowed_work: float) -> tuple[Floats, float] | None:
        """Return the step (n, w) and its work [J], from old factors if that work is allowed."""
        state = self.state
        if not self._watchdog.descending:
            state = assembly.linearise(self.body, state, self.loads, self.strains)
        residual = self._residual(state)
        if self.factors is not None and allowed_work:
            step = self.factors.solve(residual)
            if (work := abs(float(np.vdot(residual, step)))) <= allowed_work:
                return step, work
        self.factors = self._factorise(state)
        if self.factors is None:
            return None
        step = self.factors.solve(residual)
        return step, abs(float(np.vdot(residual, step)))

    def _factorise(self, state: BodyState) -> Factorisation | None:
        """Factorise the tangent. If it is not definite, simplify it, and then raise the shift."""
        near = self._error < self._load
        # Moments of fixed direction have no potential, so their tangent need not be definite.
        definite = self._watchdog.descending or self.loads.moments is None or not near
        # Bending's geometric stiffness only upsets thin cloth that is still far from equilibrium.
        wants_exact = near or self.body.bending_tension > _THIN * self._shift.reference
        for attempt in range(_MAX_ATTEMPTS):
            simplified = wants_exact and attempt == 1
            if attempt and not simplified:
                self._shift.after_failed_factorisation()
            exact = wants_exact and not simplified
            skew = assembly.assemble_tangent(
                self.body, state, self.loads, self.solver, self._matrix, self._shift.value, exact
            )
            self._factorisations += 1
            if (factors := self.solver.factorise(self._matrix, skew, definite)) is not None:
                return factors
        return None

    def _limited(self, step: Floats) -> tuple[Floats, IndependentStrains, float, float]:
        """Return a step within the rotation limit, its strains and rotation, and the fraction."""
        strains, rotation = assembly.predict(self.body, self.state, step)
        fraction = self._limit.fraction(rotation)
        if self._watchdog.descending:
            return step, strains, rotation, fraction
        if fraction == 1:
            return step, strains, rotation, _CYCLE_DAMPING if self._watchdog.cycling else 1.0
        # Solve again for a fraction of the load, but for all of the false stretch.
        assert self.factors is not None
        weight = 1 / fraction if fraction else np.inf
        state = assembly.linearise(self.body, self.state, self.loads, self.strains, weight)
        step = fraction * self.factors.solve(self._residual(state))
        strains, rotation = assembly.predict(self.body, self.state, step)
        self._watchdog.forget_work()
        return step, strains, rotation, self._limit.accept_reduced(rotation)

    def _advance(
        self, step: Floats, fraction: float, work: float
    ) -> tuple[BodyState, float, float]:
        """Return the state after a step, the rise of potential energy, and the fraction taken."""
        start = self.state

        def trial(part: float) -> tuple[BodyState, float]:
            end = assembly.evaluate(self.body, start.configuration.after(part * step), self.loads)
            external_work = part * float(np.vdot(start.external + end.external, step)) / 2
            return end, end.energy - start.energy - external_work

        if self._watchdog.descending:
            return backtrack(trial, fraction, work, energy_round_off(start.energy))
        return *trial(fraction), fraction

    def _satisfies(self, criterion: EquilibriumCriterion) -> bool:
        assert self.factors is not None
        state, displacement = self.state, self.state.configuration.displacement
        if criterion.force_is_small(self._error, displacement, self.factors.norm):
            return True
        return self._shift.negligible and criterion.work_is_small(
            self._residual(state), state.external, displacement, self.factors.solve
        )

    def _retreat(self) -> None:
        best = self._watchdog.retreat()
        self._move_to(best, assembly.predict(self.body, best)[0])
        self._shift.after_retreat()

    def _move_to(self, state: BodyState, strains: IndependentStrains) -> None:
        self.state, self.strains = state, strains
        self._error = float(np.linalg.norm(self._residual(state)))

    def _residual(self, state: BodyState) -> Floats:
        """Return the external minus the internal force (n, w), which is zero where held."""
        return (state.external - state.internal) * self._free

    def _outcome(self, converged: bool) -> Equilibrium:
        return Equilibrium(
            self.body,
            self.solver,
            self.loads,
            self.state,
            self.strains,
            self.factors,
            converged,
            self._iterations,
            self._factorisations,
            self._error,
        )

"""What every structure solver must do."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fsi_sail.analysis.design import build
from fsi_sail.coupling.participants import StructureParticipant
from fsi_sail.errors import InputError, PluginError
from fsi_sail.interface.solvers import Loads, Stabilisation, declared_capabilities
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import cross
from fsi_sail.testing import members
from fsi_sail.testing.contract import MIRROR, TIGHT, Contract, require, unchanged

_PRESSURE = 50.0  # Guessed: in Pa, about the load on a sail in a moderate breeze.
_TAUT = {"surfaces.sail.pretension": 200}
_FLAT = {"surfaces.sail.camber": 0, "surfaces.sail.twist": 0}
_HELD_BACK = 0.8  # Guessed: each test's member or tension takes over half the deflection away.


class StructureContract(Contract):
    """The tests that every structure solver must pass.

    Derive a class named Test... from this, and set its `solver`. It may also set `options`,
    `overrides` and `tolerance`.
    """

    _TABLE = "structure"

    def test_its_reactions_balance_the_forces(self) -> None:
        """The reactions sum to minus the load."""
        structure, loads = self._loaded()
        solution = structure.deflect(loads, None)
        require(solution.converged, "it must converge under an even pressure")
        total = solution.reactions.sum(axis=0)
        self._agree(-total, loads.forces.sum(axis=0), "the reactions must balance the load")

    def test_its_reactions_balance_the_moments(self) -> None:
        """The reactions balance the load's moment, on the design shape or the flying one."""
        structure, loads = self._loaded(_TAUT | _FLAT)
        solution, design = structure.deflect(loads, None), structure.solver.assembly.points
        # A linear solver balances them on the design shape, and any other on the flying shape.
        moments = [
            (
                cross(points, -solution.reactions).sum(axis=0),
                cross(points, loads.forces).sum(axis=0),
            )
            for points in (design, design + solution.displacement)
        ]
        found, wanted = min(moments, key=lambda pair: float(np.linalg.norm(pair[0] - pair[1])))
        self._agree(found, wanted, "the reactions must balance the load's moment")

    def test_it_gives_way_to_the_load_except_at_the_supports(self) -> None:
        """The cloth moves with the load, held nodes stay in place, and only they react."""
        structure, loads = self._loaded()
        solution = structure.deflect(loads, None)
        if not self.solver.flexible:
            self._agree(solution.displacement, 0, "with flexible = False nothing may move")
            return
        held = structure.solver.assembly.held
        require(np.vdot(loads.forces, solution.displacement) > 0, "it must move with the load")
        moved = solution.displacement
        self._agree(moved * ~held, moved, "what assembly.held marks must stay in place")
        self._agree(solution.reactions * held, solution.reactions, "only supports may react")

    def test_the_other_tack_is_the_mirror_image(self) -> None:
        """The answer on the other tack is the mirror image."""
        structure, loads = self._loaded()
        one = structure.deflect(loads, None)
        mirrored, _ = self._loaded({"wind.angle": -np.degrees(self._case().wind.angle)})
        other = mirrored.deflect(Loads(loads.forces * MIRROR), None)
        self._agree(other.displacement, one.displacement * MIRROR, "the shape must be mirrored")
        self._agree(other.reactions, one.reactions * MIRROR, "the reactions must be mirrored")

    def test_no_wind_leaves_the_design_shape(self) -> None:
        """With no load there is no deflection and no reaction."""
        calm, windy = self._run({"wind.speed": 0}), self._run(_TAUT)
        for key in ("max_deflection", "surfaces.sail.reaction"):
            left, usual = np.linalg.norm(calm[key]), np.linalg.norm(windy[key])
            require(left <= self.tolerance * usual, f"with no load {key} is {left:.3g}, not 0")

    def test_it_leaves_its_inputs_unchanged(self) -> None:
        """The solver changes no array that it is given."""
        case, (_, loads) = self._case(), self._loaded()
        assembly = build(case).assembly
        made = {key: getattr(assembly, key) for key in ("triangles", "held", "weight")}
        if self.solver.flexible:
            made |= {"cloth": assembly.cloth, "rig": assembly.rig}
        with unchanged(assembly=assembly, loads=loads, **made):
            solver = self.solver(assembly, case.structure.options)
            self._open.callback(solver.close)
            first = solver.solve(loads, None)
            with unchanged(previous=first):
                solver.solve(Loads(2 * loads.forces, guess=first.displacement), first)
                solver.report(first)

    def test_its_results_are_repeatable(self) -> None:
        """Neither an earlier call nor a new instance changes the answer."""
        structure, loads = self._loaded()
        first = structure.deflect(loads, None).displacement.copy()
        structure.deflect(Loads(3 * loads.forces), None)
        again = structure.deflect(loads, None).displacement
        self._agree(again, first, "an earlier call must not matter", TIGHT)
        again = self._loaded()[0].deflect(loads, None).displacement
        self._agree(again, first, "a new solver must give the same shape", TIGHT)

    def test_a_warm_start_does_not_change_the_answer(self) -> None:
        """An earlier solution serves only as a guess."""
        other, loads = self._loaded(_TAUT | {"surfaces.sail.trim.sheet_angle": 10})
        earlier = other.deflect(Loads(2 * loads.forces), None)
        structure, loads = self._loaded(_TAUT)
        cold = structure.deflect(loads, None).displacement.copy()
        warm = structure.deflect(replace(loads, guess=earlier.displacement), earlier).displacement
        self._agree(warm, cold, "previous and loads.guess must serve only as guesses")

    def test_its_response_is_linear_and_points_the_right_way(self) -> None:
        """Any `response` is linear, and nearer to a finite difference than zero is."""
        structure, loads = self._loaded(_TAUT)
        solution, push = structure.deflect(loads, None), 0.01 * loads.forces
        if solution.response is None:
            return
        guess = structure.response(solution, push).copy()
        self._agree(structure.response(solution, -2 * push), -2 * guess, "response must be linear")
        change = structure.deflect(Loads(loads.forces + push), None).displacement
        change = change - solution.displacement
        require(
            np.linalg.norm(guess - change) <= np.linalg.norm(change),
            "response is further from the true change of shape than no response would be",
        )

    def test_steadying_resists_a_move_and_vanishes_at_the_answer(self) -> None:
        """A solver that `stabilises` applies the stabilisation, with no effect at the answer."""
        if not self.solver.stabilises:
            return
        structure, loads = self._loaded(_TAUT)
        assembly, answer = structure.solver.assembly, structure.deflect(loads, None).displacement
        stiffness = np.full(len(assembly.triangles), 1e3), np.full(len(assembly.points), 10.0)
        at, short = (
            structure.deflect(replace(loads, stabilisation=Stabilisation(about, *stiffness)), None)
            for about in (answer, answer / 2)
        )
        self._agree(at.displacement, answer, "stabilisation about the answer must not change it")
        shortfall = np.vdot(answer - short.displacement, answer) / np.vdot(answer, answer)
        require(
            shortfall > self.tolerance, "with stabilises = True it must apply loads.stabilisation"
        )

    def test_it_models_cables_or_says_that_it_does_not(self) -> None:
        """A rope holds the cloth back, unless the solver refuses it, warns or declares none."""
        self._restrains("cables", members.with_rope)

    def test_it_models_beams_or_says_that_it_does_not(self) -> None:
        """A batten holds the cloth back, unless the solver refuses it, warns or declares none."""
        self._restrains("beams", members.with_batten)

    def test_it_models_slides_or_says_that_it_does_not(self) -> None:
        """A slide holds the cloth back, unless the solver refuses it, warns or declares none."""
        self._restrains("slides", members.with_slide)

    def test_it_models_ties_if_it_declares_them(self) -> None:
        """A tie holds the cloth back."""
        if "ties" in (declared_capabilities(self._loaded()[0].solver) or ()):
            self._restrains("ties", members.with_tie)

    def test_it_models_pretension_if_it_declares_it(self) -> None:
        """Tighter cloth deflects less."""
        if "pretension" in (declared_capabilities(self._loaded()[0].solver) or ()):
            self._restrains("pretension", members.tightened)

    def _restrains(self, capability: str, alter: Callable[[Surface], Surface]) -> None:
        """Require that the middle of a flat sail deflects less once it is altered."""
        bare, loads = self._loaded(_TAUT | _FLAT)
        declared = declared_capabilities(bare.solver)
        if not self.solver.flexible or (declared is not None and capability not in declared):
            return
        try:
            structure, same_loads = self._loaded(_TAUT | _FLAT, alter)
            held = structure.deflect(same_loads, None)
        except InputError as refusal:
            if declared is None and not isinstance(refusal, PluginError):
                return
            raise
        free = bare.deflect(loads, None)
        if declared is None and structure.report(held).warnings:
            return
        middle = members.middle(bare.solver.assembly.surfaces[0])
        moved, unheld = (np.linalg.norm(each.displacement[middle]) for each in (held, free))
        require(
            moved < _HELD_BACK * unheld,
            f"it ignores {capability}; model them, or declare capabilities that leave them out",
        )

    def _loaded(
        self,
        changes: Mapping[str, Any] | None = None,
        alter: Callable[[Surface], Surface] = lambda surface: surface,
    ) -> tuple[StructureParticipant, Loads]:
        """Return the solver, and an even pressure to port as forces on its nodes."""
        case = self._case(changes)
        design = build(case)
        assembly = replace(design, surfaces=tuple(map(alter, design.surfaces))).assembly
        surface, forces = assembly.surfaces[0], np.zeros_like(assembly.points)
        np.add.at(forces, surface.triangles, _PRESSURE * surface.area_vectors()[:, None] / 3)
        structure = StructureParticipant(case.structure, assembly)
        self._open.callback(structure.close)
        return structure, Loads(forces)

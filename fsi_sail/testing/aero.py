"""What every aero solver must do."""

from dataclasses import replace

import numpy as np

from fsi_sail.analysis.design import build
from fsi_sail.coupling.participants import AeroParticipant
from fsi_sail.numerics.arrays import Floats
from fsi_sail.testing.contract import LOOSE, MIRROR, TIGHT, Contract, require, unchanged

_STEP = 1e-3  # Guessed: metres; small beside the camber, but well above a solver's noise.


class AeroContract(Contract):
    """The tests that every aero solver must pass.

    Derive a class named Test... from this, and set its `solver`. It may also set `options`,
    `overrides` and `tolerance`.
    """

    _TABLE = "aero"

    def test_its_stations_lie_on_the_surface(self) -> None:
        """The coordinates of the stations lie between 0 and 1."""
        aero, _ = self._aero()
        stations = aero.solver.stations(aero.solver.surfaces[0])
        inside = stations is None or (np.abs(stations - 0.5) <= 0.5 + 1e-9).all()
        require(inside, "the u and v of its stations must lie from 0 to 1")

    def test_it_pushes_the_sail_to_leeward(self) -> None:
        """The side force is to leeward."""
        side = self._run().side
        require(side > 0 or not self.solver.needs_wind, f"the side force is {side:.3g} N")

    def test_the_other_tack_is_the_mirror_image(self) -> None:
        """The answer on the other tack is the mirror image."""
        one, other = self._run(), self._run({"wind.angle": -np.degrees(self._case().wind.angle)})
        # A sail's normals point to port on both tacks, and a load with no wind goes by them.
        sign = 1 if self.solver.needs_wind else -1
        self._agree(other.force, sign * MIRROR * one.force, "the force must be mirrored")
        self._agree(other.moment, -sign * MIRROR * one.moment, "the moment must be mirrored")

    def test_no_wind_gives_no_load(self) -> None:
        """There is no force in no wind, unless the solver declares that it needs none."""
        forces = self._run({"wind.speed": 0}).meshes["sail"].point_data["force"]
        if self.solver.needs_wind:
            self._agree(forces, 0, "with no wind there must be no force")
        else:
            windy = self._run().meshes["sail"].point_data["force"]
            self._agree(forces, windy, "with needs_wind = False the wind must not matter")

    def test_its_forces_follow_the_density_of_the_air(self) -> None:
        """The forces are in proportion to the air's density."""
        factor = 2 if self.solver.needs_wind else 1
        thin, dense = (np.array(self._run({"wind.density": rho}).force) for rho in (1, 2))
        self._agree(dense, factor * thin, "forces must be in proportion to wind.density")

    def test_it_loads_the_shape_that_it_is_given(self) -> None:
        """The forces follow the flying shape, and do not change when it is moved along x."""
        aero, still = self._aero()
        design = aero.load(still, None).forces
        along = aero.load(still + np.array([3.0, 0, 0]), None).forces
        self._agree(along, design, "moving the sail along x must not change its forces", LOOSE)
        bent = aero.load(0.1 * self._bulge(aero), None).forces
        require(
            np.linalg.norm(bent - design) > 0.01 * np.linalg.norm(design),
            "its forces ignore the flying shape; use shapes, not self.surfaces",
        )

    def test_it_leaves_its_inputs_unchanged(self) -> None:
        """The solver changes no array that it is given."""
        case = self._case()
        surfaces = build(case).surfaces
        with unchanged(surfaces=surfaces, direction=case.wind.direction):
            solver = self.solver(surfaces, case.wind, case.aero.options)
            self._open.callback(solver.close)
            shapes = solver.design_shapes()
            with unchanged(shapes=shapes):
                first = solver.solve(shapes, None)
                moved = [replace(shape, points=1.01 * shape.points) for shape in shapes]
                with unchanged(previous=first):
                    solver.solve(moved, first)
                    solver.report(shapes, first)

    def test_its_results_are_repeatable(self) -> None:
        """Neither an earlier call nor a new instance changes the answer."""
        aero, still = self._aero()
        first = aero.load(still, None).forces.copy()
        aero.load(0.1 * self._bulge(aero), None)
        self._agree(aero.load(still, None).forces, first, "an earlier call must not matter", TIGHT)
        again = self._aero()[0].load(still, None).forces
        self._agree(again, first, "a new solver must give the same forces", TIGHT)

    def test_a_warm_start_does_not_change_the_answer(self) -> None:
        """An earlier solution serves only as a guess."""
        warm = self._run(start=self._run({"wind.speed": 6, "wind.angle": 15}))
        self._agree(warm.force, self._run().force, "previous must serve only as a guess", LOOSE)

    def test_its_response_is_linear_and_points_the_right_way(self) -> None:
        """Any `response` is linear, and nearer to a finite difference than zero is."""
        aero, still = self._aero()
        load, move = aero.load(still, None), _STEP * self._bulge(aero)
        if load.solution.response is None:
            return
        guess = aero.response(load, move).copy()
        self._agree(aero.response(load, -2 * move), -2 * guess, "response must be linear", LOOSE)
        change = (aero.load(move, None).forces - aero.load(-move, None).forces) / 2
        require(
            np.linalg.norm(guess - change) < np.linalg.norm(change),
            "response is further from the true change of force than no response would be",
        )

    def _aero(self) -> tuple[AeroParticipant, Floats]:
        """Return the solver behind its transfer, and a displacement of zero."""
        case = self._case()
        assembly = build(case).assembly
        aero = AeroParticipant(case.aero, assembly, case.wind)
        self._open.callback(aero.close)
        return aero, np.zeros_like(assembly.points)

    def _bulge(self, aero: AeroParticipant) -> Floats:
        """Return a smooth displacement, of 1 m to port in the middle of the sail."""
        height = np.sin(np.pi * aero.solver.surfaces[0].coordinates).prod(axis=1)
        return np.outer(height, [0, -1, 0])

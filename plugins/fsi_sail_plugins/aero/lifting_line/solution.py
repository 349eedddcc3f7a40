"""One solve of the lifting line: the forces on a shape, and their linear response."""

import logging
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fsi_sail.plugin import AeroSolution, Floats, Shape, Surface, Wind, length, unit
from fsi_sail_plugins.aero.lifting_line.circulation import CirculationEquations, CirculationIterate
from fsi_sail_plugins.aero.lifting_line.geometry import StripGeometry, strip_geometry
from fsi_sail_plugins.aero.lifting_line.horseshoes import Horseshoes
from fsi_sail_plugins.aero.lifting_line.layout import LiftingLineLayout
from fsi_sail_plugins.aero.lifting_line.loads import (
    StripLoads,
    StripVelocities,
    distribute_loads,
    strip_loads,
)
from fsi_sail_plugins.aero.lifting_line.newton import JacobianLU, find_circulation
from fsi_sail_plugins.aero.lifting_line.options import LiftingLineOptions
from fsi_sail_plugins.aero.lifting_line.polar_sources import TransitionCriteria
from fsi_sail_plugins.aero.lifting_line.polars import StripPolars
from fsi_sail_plugins.aero.lifting_line.thin_aerofoil import thin_aerofoil

logger = logging.getLogger(__name__)

# Sourced: the core radius, over the chord, is the geometric mean distance between the elements of a
# flat plate's bound vorticity, exp(-1/2) / 4.
_CORE = 0.152
# Guessed: an arched line slows its own flow, but the force that its downwash puts on the legs that
# lie on the surface gives the lost lift back. A core as long as those legs does the same.
_ARCH_CORE = 0.75
# Guessed: the chord fraction at which the wake turns into the wind, placed so that the control
# point feels the turn as strongly as a thin aerofoil feels one at its leech.
_CORNER = 0.75 + 0.25 / np.e
# Guessed: the finite-difference step over the chord, near the square root of machine epsilon.
_DIFFERENCE_STEP = 1e-7


class LiftingLineModel:
    """The data that stay fixed through a run: the layout, the wind and the strips' polars."""

    def __init__(
        self,
        surfaces: Sequence[Surface],
        layout: LiftingLineLayout,
        design: Sequence[Shape],
        wind: Wind,
        options: LiftingLineOptions,
    ) -> None:
        self.layout, self.wind, self.classical = layout, wind, options.form == "classical"
        line, sections = strip_geometry(layout, [shape.points for shape in design])
        self.mean_chord = float(line.chord @ line.width / line.width.sum())
        self.aerofoils = []
        for span, section in zip(layout.spans, sections, strict=True):
            x = section[0].mean(axis=0)
            edges = np.interp(span.chordwise, span.stations[0, :, 0], x)
            self.aerofoils.append(thin_aerofoil(x, edges))
        reynolds = length(wind.velocity(line.centres)) * line.chord / wind.viscosity
        transition = TransitionCriteria(options.ncrit, options.trip)
        self.polars = StripPolars(
            surfaces, layout, line, self.camber(sections), reynolds, transition
        )
        logger.info(
            "Lifting line: %d strips, %s form, %d polar tables, Reynolds numbers %.3g to %.3g",
            len(reynolds),
            options.form,
            len(self.polars.lookup.weights),
            reynolds.min(),
            reynolds.max(),
        )

    def camber(self, sections: Sequence[Floats]) -> Floats:
        """Return thin-aerofoil theory's cl and cm (2, n) for each section at zero angle of
        attack.
        """
        camber = np.empty((2, len(self.layout.side)))
        for span, section, foil in zip(self.layout.spans, sections, self.aerofoils, strict=True):
            camber[:, span.strips] = (section[1] @ foil.coefficients).T
        return camber

    def solve(
        self, shapes: Sequence[Shape], previous: AeroSolution["LiftingLineState"] | None
    ) -> AeroSolution["LiftingLineState"]:
        """Return the forces on `shapes`.

        Past stall the solution may depend on its start, so `previous` is used only if it comes from
        this same model.
        """
        earlier = previous.state if previous else None
        start = None
        if isinstance(earlier, LiftingLineState) and earlier.model is self:
            start = earlier.iterate.circulation
        flow = LiftingLineState(self, shapes, start)
        if logger.isEnabledFor(logging.INFO):
            alpha = np.degrees(flow.iterate.alpha)
            logger.info(
                "Lifting-line solve: %s start, %s, residual %.1e m2/s, alpha %.1f to %.1f deg",
                "cold" if start is None else "warm",
                "converged" if flow.converged else "not converged",
                np.linalg.norm(flow.iterate.residual),
                alpha.min(),
                alpha.max(),
            )
        return AeroSolution(flow.forces, flow.converged, response=flow.response, state=flow)


class LiftingLineState:
    """The lifting line solved on one shape, from the circulation `start` if one is given."""

    def __init__(
        self, model: LiftingLineModel, shapes: Sequence[Shape], start: Floats | None
    ) -> None:
        self.model, self.points = model, [shape.points for shape in shapes]
        line, sections = strip_geometry(model.layout, self.points)
        self.line, count = line, len(line.chord)
        self._controls = line.centres
        if not model.classical:
            self._controls = line.centres + line.along * (line.chord / 2)[:, None]
        wind = model.wind.velocity(np.concatenate([line.centres, self._controls, line.leeches]))
        self._wind, self._control_wind = wind[:count], wind[count : 2 * count]
        self._edge_wind = wind[2 * count :]
        self._onset_curvature = (self._control_wind - self._wind) / (length(self._wind) + 1e-300)[
            :, None
        ]
        self.onward = unit(self._edge_wind)

        self._horseshoes = horseshoes = Horseshoes(model.layout, line, self.onward)
        cores = _CORE if model.classical else _ARCH_CORE, _CORE
        self._bound_influence = horseshoes.influence(
            line.quarters, line.quarters, line.centres, *cores
        )
        self._control_influence = self._bound_influence
        if not model.classical:
            self._control_influence = horseshoes.influence(
                line.quarters, line.at(_CORNER), self._controls
            )
            # A polar already holds what an endless straight vortex induces at three-quarter chord.
            self._control_influence[1].reshape(-1)[:: count + 1] += 1 / (np.pi * line.chord)
        self._equations = self._equations_on(line, sections)
        self.iterate, self.converged = find_circulation(self._equations, start)
        self.loads, self.forces, self.normal_loads = self._load(line, sections, self.iterate)

    def response(self, changes: Sequence[Shape]) -> list[Floats]:
        """Return the change of the forces (N) for small changes of shape.

        It is a finite difference over one Newton step, with the influence matrix frozen.
        """
        reach = max(float(np.abs(change.points).max()) for change in changes)
        if reach == 0:
            return [np.zeros_like(forces) for forces in self.forces]
        share = _DIFFERENCE_STEP * self.model.mean_chord / reach
        moved = [x + share * change.points for x, change in zip(self.points, changes, strict=True)]
        line, sections = strip_geometry(self.model.layout, moved)
        equations = self._equations_on(line, sections)
        residual = equations.at(self.iterate.circulation).residual - self.iterate.residual
        iterate = equations.at(self.iterate.circulation - self._factors.solve(residual))
        forces = self._load(line, sections, iterate)[1]
        return [(new - old) / share for new, old in zip(forces, self.forces, strict=True)]

    @cached_property
    def _factors(self) -> JacobianLU:
        return JacobianLU(self._equations.jacobian(self.iterate))

    def _equations_on(
        self, line: StripGeometry, sections: Sequence[Floats]
    ) -> CirculationEquations:
        polars, camber = self.model.polars, self.model.camber(sections)
        onset = np.einsum("ji,aji->aj", self._control_wind, (line.along, line.normals), order="C")
        # In a turn the wind curves along the chord, which the section takes for camber.
        camber[1] -= np.pi / 4 * np.einsum("ji,ji->j", self._onset_curvature, line.normals)
        moment = camber[1] + polars.unmodelled_cm
        if not self.model.classical and moment @ moment > 1e-24:
            onset += (-2 * moment * line.chord * onset[0]) @ self._camber_influence
        return CirculationEquations(
            polars.curves, polars.lookup, line.chord, camber, onset, self._control_influence
        )

    @cached_property
    def _camber_influence(self) -> Floats:
        """The change of the influence matrix (2, n, n) as the bound vortex moves to half chord.

        Camber carries its lift there, with a coefficient of -4 cm. On a short wing that lift
        induces less than it would from the quarter chord. The diagonal term makes the change vanish
        on an infinite wing, swept or not.
        """
        line = self.line
        change = self._horseshoes.influence(line.at(0.5), line.at(_CORNER), self._controls)
        change -= self._control_influence
        secant = length(line.swept_chordwise)
        change[1].reshape(-1)[:: len(secant) + 1] += (1 + secant) / (np.pi * line.chord)
        return change

    def _load(
        self, line: StripGeometry, sections: Sequence[Floats], iterate: CirculationIterate
    ) -> tuple[StripLoads, list[Floats], list[Floats]]:
        """Return the strips' loads, each surface's forces (N), and their part normal to the
        chord.
        """
        model, circulation = self.model, iterate.circulation
        wake_drag = self._horseshoes.wake_drag(circulation, self._wind)
        velocities = StripVelocities(
            self._wind, circulation @ self._bound_influence, self._edge_wind, wake_drag
        )
        loads = strip_loads(model.layout, line, iterate, velocities, model.polars.pivot)
        distributed = [
            distribute_loads(line, loads, span.strips.start, section, foil)
            for span, section, foil in zip(
                model.layout.spans, sections, model.aerofoils, strict=True
            )
        ]
        density = model.wind.density
        return (
            loads,
            [density * f for f, _ in distributed],
            [density * normal_load for _, normal_load in distributed],
        )

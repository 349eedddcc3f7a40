"""The section solver: an answer at every angle, from the best level that can give one."""

import functools
import logging
import math
import os
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError, suggest
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.curves import smoothstep
from fsi_sail.sections.cloth.conditions import ClothConditions
from fsi_sail.sections.defaults import NCRIT
from fsi_sail.sections.inviscid.panel import SectionPanelFlow
from fsi_sail.sections.inviscid.vortex_sheet import VortexSheetFlow
from fsi_sail.sections.shapes.camber import CamberLine
from fsi_sail.sections.shapes.foil import NODES, Foil
from fsi_sail.sections.shapes.names import Section, load_section
from fsi_sail.sections.shapes.two_element import TwoElement
from fsi_sail.sections.viscous.cloth_section import ClothSection
from fsi_sail.sections.viscous.continuation import AngleContinuation, ContinuationPoint
from fsi_sail.sections.viscous.methods import Methods, SectionConditions
from fsi_sail.sections.viscous.solution import SectionSolution, SolverHistory
from fsi_sail.sections.viscous.stall import stalled

AnySection = Section | TwoElement | str | os.PathLike[str]
Method = Literal["simultaneous", "direct"]
Trip = float | tuple[float, float]

_log = logging.getLogger(__name__)

# Guessed: a foil with less thickness or nose radius is solved as a cloth on its camber line, since
# Newton's method seldom converges round so sharp a nose.
_THINNEST_FOIL, _SHARPEST_NOSE = 0.025, 2e-4
# Guessed: the nose's radius is that of the parabola with the foil's thickness at this x.
_NOSE_X = 0.002
# Guessed: somewhat beyond the thickest mast that Wilkinson (1984) tested, 0.17 chords.
_THICKEST_MAST = 0.25
# Guessed: any foil has stalled this far from its ideal angle.
_LAST_FOIL_ANGLE = math.radians(32)
# Guessed: the direct method's shift to meet the last converged point fades over this angle.
_SHIFT_FADE_ANGLE = math.radians(40)
# Guessed: the range that the solver accepts, which is wider than any sail needs.
REYNOLDS = (1e3, 1e9)
# Guessed: each of two elements has this share of the nodes of one, to keep the dense solve quick.
_TWO_ELEMENT_NODES = 0.75


@dataclass
class _History(SolverHistory):
    """What one solve hands to the next: each method's last point, and its continuation."""

    methods: Methods
    given: SectionConditions
    reached: dict[Method, ContinuationPoint]
    continuations: dict[Method, AngleContinuation] = field(default_factory=dict)


class SectionSolver:
    """Solves the viscous flow round one foil, cloth or two-element section.

    - `section`: a shape, a coordinate file, or a name such as `"naca2412"`.
    - `mast`: the diameter of a round mast ahead of a cloth, over the cloth's chord, up to 0.25.
    - `nodes`: the number of nodes laid on a foil, from 60 to 1000. None keeps the foil's own
      points.
    - `suction_loss`: the share of the suction that a sharp luff loses. By default it loses all.

    One solver may serve several threads.
    """

    def __init__(
        self,
        section: AnySection,
        *,
        mast: float = 0.0,
        nodes: int | None = NODES,
        suction_loss: float | None = None,
    ) -> None:
        section = as_solved(section)
        _require("The mast's diameter over the chord", mast, 0, _THICKEST_MAST)
        if suction_loss is not None:
            _require("The share of the suction that is lost", suction_loss, 0, 1)
        if nodes is not None:
            _require("The number of nodes", nodes, 60, 1000)
        self.section = section
        """The shape that is solved: for a very thin or sharp-nosed foil, its camber line."""
        self.mast = float(mast)
        self._suction_loss = None if suction_loss is None else float(suction_loss)
        self._flow: VortexSheetFlow | SectionPanelFlow
        self._cloth: ClothSection | None = None
        if isinstance(section, CamberLine):
            self._cloth = ClothSection(section)
            self._flow = self._cloth.inviscid
        elif mast:
            raise InputError(
                f"{section.name} is a foil, and a mast goes ahead of a cloth. Leave the mast out, "
                "or name a camber line such as jackson:21.5,17."
            )
        elif isinstance(section, Foil):
            self._flow = SectionPanelFlow(
                [(section.repanelled(nodes) if nodes else section).points]
            )
        else:
            self._flow = SectionPanelFlow(
                section.outlines(nodes and int(nodes * _TWO_ELEMENT_NODES))
            )
        if isinstance(section, TwoElement):
            assert isinstance(self._flow, SectionPanelFlow)
            along, across = (self.speed(a)[self._flow.noses[0]] for a in (0, math.pi / 2))
            self.ideal_angle = math.atan2(-along, across)
        else:
            self.ideal_angle = section.camber_line.ideal_angle
            """The angle of attack at which the flow meets the leading edge smoothly."""
        if isinstance(self._flow, SectionPanelFlow):
            self._methods = Methods(self._flow, self.ideal_angle)
        _log.debug(
            "Section %s: %s with %d nodes, ideal angle %.2f deg.",
            section.name,
            "a vortex sheet" if self._cloth else "panels",
            len(self.points),
            math.degrees(self.ideal_angle),
        )

    @property
    def points(self) -> Floats:
        """The nodes (m, 2) of each element, from the upper trailing edge round to the lower."""
        return self._flow.points

    def speed(self, alpha: float) -> Floats:
        """Return the inviscid speed (m,) at `points`, at the angle of attack `alpha` [rad].

        It is over the free stream's speed, and positive clockwise. The infinite peak at a cloth's
        luff is rounded off.
        """
        return self._flow.speed(alpha)

    def inviscid(self, alpha: float) -> tuple[float, float]:
        """Return cl and cm without viscosity, at the angle of attack `alpha` [rad]."""
        return self._flow.forces(alpha)

    def solve(
        self,
        alpha: float,
        reynolds: float,
        *,
        ncrit: float = NCRIT,
        trip: Trip = 1.0,
        method: Method = "simultaneous",
        start: SectionSolution | None = None,
        speed: ArrayLike | None = None,
    ) -> SectionSolution:
        """Solve the flow at one angle. The solution's `level` says which method gave it.

        - `alpha`: the angle of attack [rad].
        - `reynolds`: the Reynolds number on the chord. One beyond 1e3 to 1e9 is taken as the nearer
          of these.
        - `ncrit`: the layers turn turbulent once waves have grown by the factor e^`ncrit`.
        - `trip`: the share of the chord at which they do so at the latest; one number, or upper and
          lower.
        - `method`: `"simultaneous"`, or `"direct"` for layers marched along the inviscid speed. A
          cloth has one model, and ignores this.
        - `start`: an earlier solution to start from, of this or a like shape.
        - `speed`: a smooth inviscid speed (m,) at `points`, which replaces the section's own.
        """
        if not math.isfinite(alpha):
            raise InputError(f"The angle of attack is {alpha}. Give a finite number.")
        if method not in (methods := ("simultaneous", "direct")):
            raise InputError(f"{method!r} is not a method. {suggest(str(method), methods)}")
        alpha = float(alpha)
        given = self._conditions(alpha, reynolds, ncrit, trip, speed)
        if self._cloth:
            solution = self._solve_cloth(self._cloth, alpha, given)
        else:
            solution = self._solve_foil(alpha, given, method, start)
        _log.debug(
            "%s at %.3f deg, Re %.3g: level %s, cl %.4f, cd %.5f.",
            self.section.name,
            math.degrees(alpha),
            given.reynolds,
            solution.level,
            solution.cl,
            solution.cd,
        )
        return solution

    @staticmethod
    def _solve_cloth(
        cloth: ClothSection, alpha: float, given: SectionConditions
    ) -> SectionSolution:
        conditions = ClothConditions.of(
            1,
            given.reynolds,
            mast=given.mast,
            ncrit=given.ncrit,
            trip=given.trips,
            suction_loss=1.0 if given.suction_loss is None else given.suction_loss,
        )
        return cloth.solve(alpha, conditions, given.excess)

    def _solve_foil(
        self, alpha: float, given: SectionConditions, method: Method, start: SectionSolution | None
    ) -> SectionSolution:
        earlier = start._restart if start and isinstance(start._restart, _History) else None
        history = _History(self._methods, given, dict(earlier.reached) if earlier else {})
        if earlier and earlier.methods is self._methods and _same(earlier.given, given):
            history.continuations = earlier.continuations
        solve = self._solve_direct if method == "direct" else self._solve_simultaneous
        solution = solve(history, math.remainder(alpha, 2 * math.pi))
        return replace(solution, alpha=alpha, _restart=history)

    def _conditions(
        self, alpha: float, reynolds: float, ncrit: float, trip: Trip, speed: ArrayLike | None
    ) -> SectionConditions:
        if not 0 < reynolds < math.inf:
            raise InputError(f"The Reynolds number is {reynolds:g}. Give one above zero, like 1e6.")
        _require("Ncrit", ncrit, 0.01, 30)
        upper, lower = np.broadcast_to(trip, 2).tolist()
        for place in (upper, lower):
            _require("The trip's place along the chord", place, 0, 1)
        excess = None
        if speed is not None:
            outside = np.asarray(speed, dtype=float)
            if outside.shape != (len(self.points),) or not np.isfinite(outside).all():
                raise InputError(f"Give a finite speed at each of the {len(self.points)} points.")
            excess = outside - self.speed(alpha)
        reynolds = float(min(max(reynolds, REYNOLDS[0]), REYNOLDS[1]))
        trips = float(upper), float(lower)
        return SectionConditions(
            reynolds, float(ncrit), trips, self._suction_loss, self.mast, excess
        )

    def _solve_simultaneous(self, history: _History, alpha: float) -> SectionSolution:
        target = self._limited_angle(alpha)
        reached = self._reach(history, "simultaneous", target)
        if reached is None:
            self._log_fallback(alpha, "converges at no angle")
            return self._solve_direct(history, alpha)
        last = reached.solution
        if last.alpha == target or reached.slope is not None:
            return stalled(last, reached.slope, alpha)
        # The direct method takes over, shifted to meet the last converged point.
        self._log_fallback(alpha, f"ends at {math.degrees(last.alpha):.3f} deg")
        there, here = self._solve_direct(history, last.alpha), self._solve_direct(history, alpha)
        share = 1 - float(smoothstep(abs(alpha - last.alpha) / _SHIFT_FADE_ANGLE))
        return replace(
            here,
            cl=here.cl + share * (last.cl - there.cl),
            cd=max(here.cd + share * (last.cd - there.cd), min(here.cd, last.cd)),
            cm=here.cm + share * (last.cm - there.cm),
        )

    def _log_fallback(self, alpha: float, reason: str) -> None:
        _log.info(
            "%s at %.3f deg falls back on the direct method, since the simultaneous one %s.",
            self.section.name,
            math.degrees(alpha),
            reason,
        )

    def _solve_direct(self, history: _History, alpha: float) -> SectionSolution:
        reached = self._reach(history, "direct", self._limited_angle(alpha))
        assert reached is not None, "the direct method answers at the ideal angle"
        return stalled(reached.solution, reached.slope, alpha)

    def _reach(self, history: _History, method: Method, alpha: float) -> ContinuationPoint | None:
        if method not in history.continuations:
            attempt = functools.partial(getattr(self._methods, method), history.given)
            history.continuations[method] = AngleContinuation(
                attempt, self.ideal_angle, cold_starts=isinstance(self.section, Foil)
            )
        reached = history.continuations[method].reach(alpha, history.reached.pop(method, None))
        if reached:
            history.reached[method] = reached
        return reached

    def _limited_angle(self, alpha: float) -> float:
        """Return the angle at which to solve the layers: `alpha`, unless it is deep in stall."""
        incidence = alpha - self.ideal_angle
        if abs(incidence) <= _LAST_FOIL_ANGLE:
            return alpha
        return self.ideal_angle + math.copysign(_LAST_FOIL_ANGLE, incidence)


def as_solved(section: AnySection) -> Section | TwoElement:
    """Return the shape that the solver works on.

    A name or a file is loaded, and a very thin or sharp-nosed foil becomes its camber line.
    """
    if isinstance(section, str | os.PathLike):
        section = load_section(section)
    if not isinstance(section, CamberLine | Foil | TwoElement):
        raise InputError(
            f'{section!r:.40} is not a section. Give a file, or a name like "naca2412".'
        )
    if isinstance(section, Foil) and (
        section.greatest_thickness < _THINNEST_FOIL
        or section.thickness(_NOSE_X) ** 2 / (8 * _NOSE_X) < _SHARPEST_NOSE
    ):
        return replace(section.camber_line, name=section.name)
    return section


def _require(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}. Put it between {low:g} and {high:g}.")


def _same(one: SectionConditions, other: SectionConditions) -> bool:
    return one.excess is None and other.excess is None and one == other

"""The section solver: an answer at every angle, from the best level that can give one."""

import functools
import math
import os
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError, suggest
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.curves import smoothstep
from fsi_sail.sections.inviscid.outer import OuterFlow
from fsi_sail.sections.inviscid.panel import PanelFlow
from fsi_sail.sections.inviscid.vortex_sheet import SheetFlow
from fsi_sail.sections.shapes.camber import CamberLine
from fsi_sail.sections.shapes.foil import NODES, Foil
from fsi_sail.sections.shapes.names import Section, load_section
from fsi_sail.sections.shapes.two_element import TwoElement
from fsi_sail.sections.viscous.continuation import Continuation, Reached
from fsi_sail.sections.viscous.methods import Conditions, Methods
from fsi_sail.sections.viscous.solution import SectionSolution
from fsi_sail.sections.viscous.stall import stalled

AnySection = Section | TwoElement | str | os.PathLike[str]
Method = Literal["simultaneous", "direct"]
Trip = float | tuple[float, float]

_THINNEST_FOIL, _SHARPEST_NOSE = 0.025, 2e-4
"""A foil with less thickness or nose radius is solved as a cloth on its camber line."""
_NOSE = 0.002
"""The nose's radius is that of the parabola with the foil's thickness at this x."""
_THICKEST_MAST = 0.25
_LAST_CLOTH_ANGLE = math.radians(10.5)
_CLOTH_OVERRUN = math.radians(2)
"""Past its last angle from the ideal, a cloth is solved at an angle that levels off this far on."""
_LAST_FOIL_ANGLE = math.radians(32)
_SHIFT_FADES = math.radians(40)
_LUFFING = math.radians(1)
REYNOLDS = (1e3, 1e9)


@dataclass
class _Trail:
    """What one solve hands to the next, by method."""

    methods: Methods
    given: Conditions
    reached: dict[Method, Reached]
    paths: dict[Method, Continuation] = field(default_factory=dict)


class SectionSolver:
    """The viscous flow round one foil, cloth or two-element section.

    `mast` is the diameter of a round mast ahead of a cloth, over the cloth's chord. A foil is laid
    with `nodes` nodes, or used point for point if that is None. `suction_loss` is the share of the
    suction that a sharp luff loses: by default all of it in the simultaneous method, and 0.55 of
    the inviscid suction in the direct one. One solver may serve several threads.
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
        self._flow: OuterFlow
        if isinstance(section, CamberLine):
            self._flow = SheetFlow(section)
        elif mast:
            raise InputError(
                f"{section.name} is a foil, and a mast goes ahead of a cloth. Leave the mast out, "
                "or name a camber line such as jackson:21.5,17."
            )
        elif isinstance(section, Foil):
            self._flow = PanelFlow([(section.repanelled(nodes) if nodes else section).points])
        else:
            self._flow = PanelFlow(section.outlines(nodes and nodes * 3 // 4))
        if isinstance(section, TwoElement):
            along, across = (self.speed(a)[self._flow.noses[0]] for a in (0, math.pi / 2))
            self.ideal_angle = math.atan2(-along, across)
        else:
            self.ideal_angle = section.camber_line.ideal_angle
            """The angle of attack at which the flow meets the leading edge smoothly."""
        # The depth of the arc that has the same lift; unlike the greatest depth, it is smooth.
        self._camber = 0.0
        if isinstance(section, CamberLine):
            self._camber = (self.ideal_angle - section.zero_lift_angle) / 2
        self._methods = Methods(self._flow, self.ideal_angle, self._camber)

    @property
    def points(self) -> Floats:
        """(m, 2): each element's nodes, from the upper trailing edge round the nose and back."""
        return self._flow.points

    def speed(self, alpha: float) -> Floats:
        """The inviscid speed (m,) at `points`, positive clockwise. A luff's peak is tamed."""
        return self._flow.speed(alpha)

    def inviscid(self, alpha: float) -> tuple[float, float]:
        """cl and cm without viscosity."""
        return self._flow.forces(alpha)

    def solve(
        self,
        alpha: float,
        reynolds: float,
        *,
        ncrit: float = 9.0,
        trip: Trip = 1.0,
        method: Method = "simultaneous",
        start: SectionSolution | None = None,
        speed: ArrayLike | None = None,
    ) -> SectionSolution:
        """The flow at the angle of attack `alpha` [rad].

        The layers turn turbulent once waves have grown by e^`ncrit`, or at the share of the chord
        `trip` (one number, or upper and lower). `start` is an earlier solution, of this or a like
        shape. `speed` (m,) replaces the inviscid speed at `points`; it must be smooth.
        A Reynolds number beyond 1e3 to 1e9 is taken as the nearer of these.
        """
        if not math.isfinite(alpha):
            raise InputError(f"The angle of attack is {alpha}. Give a finite number.")
        if method not in (methods := ("simultaneous", "direct")):
            raise InputError(f"{method!r} is not a method. {suggest(str(method), methods)}")
        alpha = float(alpha)
        given = self._conditions(alpha, reynolds, ncrit, trip, speed)
        angle = math.remainder(alpha, 2 * math.pi)
        earlier = start._restart if start else None
        trail = _Trail(self._methods, given, dict(earlier.reached) if earlier else {})
        if earlier and earlier.methods is self._methods and _same(earlier.given, given):
            trail.paths = earlier.paths
        solve = self._directly if method == "direct" else self._simultaneously
        solution = solve(trail, angle)
        luffing = bool(np.sign(self._camber) * (self.ideal_angle - angle) > _LUFFING)
        return replace(solution, alpha=alpha, luffing=luffing, _restart=trail)

    def _conditions(
        self, alpha: float, reynolds: float, ncrit: float, trip: Trip, speed: ArrayLike | None
    ) -> Conditions:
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
        return Conditions(reynolds, float(ncrit), trips, self._suction_loss, self.mast, excess)

    def _simultaneously(self, trail: _Trail, alpha: float) -> SectionSolution:
        target = self._solvable(alpha)
        reached = self._reach(trail, "simultaneous", target)
        if reached is None:
            return self._directly(trail, alpha)
        last = reached.solution
        if last.alpha == target or reached.slope is not None:
            return stalled(last, reached.slope, alpha)
        # The direct method takes over, shifted to meet the last converged point.
        there, here = self._directly(trail, last.alpha), self._directly(trail, alpha)
        share = 1 - float(smoothstep(abs(alpha - last.alpha) / _SHIFT_FADES))
        return replace(
            here,
            cl=here.cl + share * (last.cl - there.cl),
            cd=max(here.cd + share * (last.cd - there.cd), min(here.cd, last.cd)),
            cm=here.cm + share * (last.cm - there.cm),
        )

    def _directly(self, trail: _Trail, alpha: float) -> SectionSolution:
        reached = self._reach(trail, "direct", self._solvable(alpha))
        assert reached is not None, "the direct method answers at the ideal angle"
        return stalled(reached.solution, reached.slope, alpha)

    def _reach(self, trail: _Trail, method: Method, alpha: float) -> Reached | None:
        if method not in trail.paths:
            attempt = functools.partial(getattr(self._methods, method), trail.given)
            trail.paths[method] = Continuation(attempt, self.ideal_angle, not self._flow.sharp)
        reached = trail.paths[method].reach(alpha, trail.reached.pop(method, None))
        if reached:
            trail.reached[method] = reached
        return reached

    def _solvable(self, alpha: float) -> float:
        """The angle at which the layers are solved: `alpha`, unless that is deep in stall."""
        incidence = alpha - self.ideal_angle
        last = _LAST_CLOTH_ANGLE if self._flow.sharp else _LAST_FOIL_ANGLE
        if abs(incidence) <= last:
            return alpha
        if self._flow.sharp:
            last += _CLOTH_OVERRUN * math.tanh((abs(incidence) - last) / _CLOTH_OVERRUN)
        return self.ideal_angle + math.copysign(last, incidence)


def as_solved(section: AnySection) -> Section | TwoElement:
    """The shape that the solver works on: a name is looked up; a thin or sharp foil is a cloth."""
    if isinstance(section, str | os.PathLike):
        section = load_section(section)
    if not isinstance(section, CamberLine | Foil | TwoElement):
        raise InputError(
            f'{section!r:.40} is not a section. Give a file, or a name like "naca2412".'
        )
    if isinstance(section, Foil) and (
        section.greatest_thickness < _THINNEST_FOIL
        or section.thickness(_NOSE) ** 2 / (8 * _NOSE) < _SHARPEST_NOSE
    ):
        return replace(section.camber_line, name=section.name)
    return section


def _require(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}. Put it between {low:g} and {high:g}.")


def _same(one: Conditions, other: Conditions) -> bool:
    return one.excess is None and other.excess is None and one == other

"""Which of the two 3D flows the sections lie in, and the blend between them."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from fsi_sail.plugin import (
    AeroSolution,
    Floats,
    Report,
    ResultField,
    Shape,
    Surface,
    Wind,
    inviscid_solver,
)
from fsi_sail_plugins.aero.sectional.interaction import SectionalInteraction, SectionalState
from fsi_sail_plugins.aero.sectional.offwind.solver import OffwindFlow, OffwindState
from fsi_sail_plugins.aero.sectional.options import SectionalOptions

logger = logging.getLogger(__name__)

# Guessed: between these apparent wind angles a main and jib cease to act as one slotted wing, and
# the off-wind model takes over from the lattice.
_BEARING_AWAY = math.radians(50), math.radians(75)


def offwind_share(surfaces: Sequence[Surface], wind: Wind, options: SectionalOptions) -> float:
    """Return the off-wind model's share of the loads, from 0 to 1. No shape affects it."""
    if options.velocities is not None:
        return 0.0
    if any(surface.set_flying for surface in surfaces):
        return 1.0
    if not all(surface.upright and surface.profile.section is None for surface in surfaces):
        return 0.0
    first, last = _BEARING_AWAY
    t = min(max((abs(math.remainder(wind.angle, math.tau)) - first) / (last - first), 0.0), 1.0)
    return t * t * (3 - 2 * t)


@dataclass(frozen=True, eq=False)
class RegimeSolutions:
    """The solution of each model that has a share in the loads."""

    upwind: AeroSolution[SectionalState] | None
    offwind: AeroSolution[OffwindState] | None


class Regimes:
    """The sections in the inviscid solver's flow, off the wind, or a blend of both.

    A surface's stations are those of the first model, followed by those of the second.
    """

    def __init__(self, surfaces: Sequence[Surface], wind: Wind, options: SectionalOptions) -> None:
        self._share = offwind_share(surfaces, wind, options)
        logger.info("The off-wind model gives %.0f%% of the loads", 100 * self._share)
        self._upwind = self._offwind = None
        own: list[list[Floats]] = [[np.zeros((0, 2))] * len(surfaces)] * 2
        if self._share < 1:
            inviscid = inviscid_solver(options.inviscid)(surfaces, wind, options._inviscid_settings)
            self._upwind = SectionalInteraction(inviscid, options)
            own[0] = [part.stations for part in self._upwind.parts]
        if self._share > 0:
            self._offwind = OffwindFlow(surfaces, wind, options)
            own[1] = [layout.stations for layout in self._offwind.layouts]
        self.stations = [np.concatenate([a, b.reshape(-1, 2)]) for a, b in zip(*own, strict=True)]
        self._counts = [len(each) for each in own[0]]

    def _split(self, shapes: Sequence[Shape]) -> tuple[list[Shape], list[Shape]]:
        pairs = list(zip(shapes, self._counts, strict=True))
        return (
            [Shape(s.points[:n], s.chordwise[:n], s.spanwise[:n]) for s, n in pairs],
            [Shape(s.points[n:], s.chordwise[n:], s.spanwise[n:]) for s, n in pairs],
        )

    def _join(
        self, upwind: Sequence[Floats] | None, offwind: Sequence[Floats] | None
    ) -> list[Floats]:
        parts = [
            [share * each.reshape(-1, 3) for each in forces]
            for share, forces in ((1 - self._share, upwind), (self._share, offwind))
            if forces is not None
        ]
        return [np.concatenate(each) for each in zip(*parts, strict=True)]

    def solve(
        self, shapes: Sequence[Shape], previous: AeroSolution[RegimeSolutions] | None
    ) -> AeroSolution[RegimeSolutions]:
        """Return the blended forces on `shapes`."""
        last = previous.state if previous else None
        if not isinstance(last, RegimeSolutions):
            last = RegimeSolutions(None, None)
        first, second = self._split(shapes)
        upwind = self._upwind.solve(first, last.upwind) if self._upwind else None
        start = last.offwind.state if last.offwind else None
        offwind = self._offwind.solve(second, start) if self._offwind else None
        both: list[AeroSolution | None] = [upwind, offwind]
        solved = [each for each in both if each]

        def response(changes: Sequence[Shape]) -> list[Floats]:
            own = self._split(changes)
            return self._join(
                *(
                    s.response(c) if s and s.response else None
                    for s, c in zip(both, own, strict=True)
                )
            )

        return AeroSolution(
            self._join(*(each.forces if each else None for each in both)),
            all(each.converged for each in solved),
            sum(
                s.change * w for s, w in zip(both, (1 - self._share, self._share), strict=True) if s
            ),
            response if all(each.response for each in solved) else None,
            RegimeSolutions(upwind, offwind),
        )

    def report(self, shapes: Sequence[Shape], solution: AeroSolution[RegimeSolutions]) -> Report:
        """Return the blend of both models' numbers, with the words of the one that counts most."""
        from fsi_sail_plugins.aero.sectional.offwind.report import report as offwind_report
        from fsi_sail_plugins.aero.sectional.report import report as upwind_report

        (first, second), state, reports = self._split(shapes), solution.state, []
        if self._upwind and state.upwind:
            reports.append(upwind_report(self._upwind, first, state.upwind))
        if self._offwind and state.offwind:
            reports.append(offwind_report(self._offwind, second, state.offwind))
        result = reports[0]
        if len(reports) > 1:
            major, minor = reports if self._share < 0.5 else reports[::-1]
            share = min(self._share, 1 - self._share)
            blended = {
                f.name: _blend(getattr(major, f.name), getattr(minor, f.name), share)
                for f in fields(Report)
                if f.name not in ("wakes", "warnings")
            }
            result = replace(major, **blended)
        result.totals["offwind_share"] = self._share
        return result


def _blend(major: Any, minor: Any, share: float) -> Any:
    """Move every real number in `major` by `share` of the way to its match in `minor`."""
    match major:
        case dict():
            return {k: _blend(v, minor[k], share) if k in minor else v for k, v in major.items()}
        case list():
            return [_blend(a, b, share) for a, b in zip(major, minor, strict=True)]
        case ResultField():
            return replace(major, values=_blend(major.values, minor.values, share))
        case float() | np.ndarray() if np.shape(major) == np.shape(minor):
            return major + share * (minor - major)
    return major

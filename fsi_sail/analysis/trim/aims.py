"""What a good crew trims for, and what a `trim.target` asks, as ranges of the readings.

The merit counts in shares of the boat's drive, so a weight of 0.01 is worth 1% of it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fsi_sail.analysis.design import Design
from fsi_sail.analysis.stripes import StripeGauge
from fsi_sail.analysis.trim.readings import STRIPES, Key, Readings
from fsi_sail.analysis.trim.subproblem import Aim, Range
from fsi_sail.case import Case
from fsi_sail.model.handling import Handling

HEEL: Key = (None, "heeling_moment")
DRIVE: Key = (None, "drive")


@dataclass(frozen=True)
class TargetRule:
    """Where one key of `trim.target` is read, how nearly it is met, and which controls serve."""

    quantity: str
    stripe: int
    tolerance: float
    purposes: tuple[str, ...]


# Guessed: the tolerances are about what can be read from a photograph of the stripes.
TARGETS = {
    "twist": TargetRule("twist", 3, 0.3, ("twist", "foot")),
    "depth": TargetRule("depth", 2, 0.002, ("twist", "foot", "depth")),
    "foot_depth": TargetRule("depth", 0, 0.002, ("twist", "foot")),
    "draft_position": TargetRule("draft_position", 2, 0.002, ("twist", "foot", "depth", "draft")),
}
_TARGET_WEIGHT = 0.1  # Guessed: a target comes before drive and telltales.

# Guessed: each range's width and weight. The weights are large enough that the range wins against
# drive, and are in the order of a crew's concerns: heel, a luff that lifts, stall, and then shape.
_HEEL = 0.01, 0.06  # over the limit
_LUFF = 0.2, 0.015  # pressure jump coefficient
_FLOGGING = 0.1, 0.5  # the same, over half of the luff; not even the heeling limit is worth that
_CURL = 1.5, 0.012  # deg
_BUBBLE = 0.1, 0.004
_CL = 0.06, 0.025
_WINDWARD = 1.0, 0.008  # deg
_LEEWARD = 0.06, 0.008  # chords
_LEECH = 0.05, 0.0008  # chords; a deep sail drives best with its leech telltales on the edge
_TWIST = 2.0, 0.04  # deg
_DEPTH = 0.01, 0.003
_BELLY = 0.01, 0.1  # a sail that is hauled flatter than this turns inside out
_CUE_WEIGHT = 0.05

_BELOW_HEAD = slice(0, -1)  # Guessed: the top band is too narrow for its flow to be trimmed.
UNDER_LIMIT = 0.992  # Guessed: the share of the heeling limit aimed at, to end below it.
_SHORT_BUBBLE = 0.9  # Guessed: a degree short of where a bubble reaches the leeward telltale.
_CL_RESERVE = 0.08  # Guessed: kept below the greatest attached lift.
# Guessed: a degree short of where the windward telltale lifts, in degrees from the ideal angle, and
# a little aft of where separation stalls the leeward one and the leech's, as chord fractions.
_LIFTING, _SEPARATION, _CLEAN_LEECH = -1.0, 0.58, 0.92
# Guessed: the most twist at 75% height beyond the mould's, on a run and otherwise.
_RUNNING_TWIST, _MOST_TWIST = 10.0, 18.0
# Guessed: how much deeper than its mould a crew lets a sail be, and the shares of the mould's depth
# that it leaves at full power, when it flattens the sail, and at the very flattest.
_DEEPER, _FULL_POWER, _FLATTENED, _FLATTEST = 0.06, 0.8, 0.7, 0.5
# Guessed: the drive that is lost for the square of a change of one sail's angles by 5 deg, and of
# its depths by 3 points, as near the peak of a usual polar.
_LOSS, _ANGLE, _DEPTH_CHANGE = 0.03, 5.0, 0.03
_NEAR_STALL = 2.0  # Guessed: how much sharper the peak is when the flow can separate.
_LEAST_MOMENT = 0.5  # Guessed: no trim sheds more of the first heeling moment, so it gives a scale.
_LEAST_DRIVE = 0.1  # Guessed: a coefficient of drive that gives a scale when there is none.


def targets_of(case: Case) -> dict[str, dict[str, float]]:
    """Return each surface's targets, in the units of the readings."""
    found = {}
    for name, kind in case.surfaces.items():
        if (target := getattr(getattr(kind, "trim", None), "target", None)) is not None:
            given = {key: value for key, value in target if value is not None}
            if "twist" in given:
                given["twist"] = float(np.degrees(given["twist"]))
            if given:
                found[name] = given
    return found


def target_ranges(targets: Mapping[str, Mapping[str, float]]) -> dict[tuple[str, str], Range]:
    """Return the range of each target, by surface and key. Its width is the tolerance."""
    ranges = {}
    for name, given in targets.items():
        for key, value in given.items():
            rule = TARGETS[key]
            item = slice(rule.stripe, rule.stripe + 1)
            ranges[name, key] = Range(
                (name, rule.quantity), rule.tolerance, _TARGET_WEIGHT, value, value, item
            )
    return ranges


class Crew:
    """The aims of a crew that trims the sails of `handlings`, which start with these `readings`."""

    def __init__(
        self, case: Case, design: Design, handlings: Mapping[str, Handling], readings: Readings
    ) -> None:
        self._handlings, self._limit = handlings, case.trim.max_heeling_moment
        self.is_flexible, self._targets = case.structure.solver.flexible, targets_of(case)
        area = sum(design.areas.values())
        self._shares = {name: design.areas[name] / area for name in handlings}
        least = _LEAST_DRIVE * case.wind.dynamic_pressure * area
        self.scale = max(abs(float(readings[DRIVE][0])), least)
        """The drive that counts as a merit of 1, N."""
        self._moment = max(self._limit or 0.0, _LEAST_MOMENT * float(readings[HEEL][0]))
        self._moulds = {
            s.name: StripeGauge(s, STRIPES, design.heeling[:, 2]).read(s.points)[2]
            for s in design.surfaces
            if s.name in handlings
        }
        self._is_downwind = any(h.is_running and h.is_streamlined for h in handlings.values())
        self._viscous = {name for name in handlings if (name, "separation_upper") in readings}

    def aim(self, flatten: float = 0.0, limited: bool = True) -> Aim:
        """Return the aim, with the sails flattened by `flatten`, which runs from 0 to 1."""
        ranges = list(target_ranges(self._targets).values())
        if limited and self._limit is not None:
            high = UNDER_LIMIT * self._limit
            ranges.append(Range(HEEL, _HEEL[0] * self._moment, _HEEL[1], high=high))
        for name in self._handlings:
            ranges += [*self._luff(name), *self.telltales(name), *self._shape(name, flatten)]
            ranges += [
                Range((name, key), cue.width, _CUE_WEIGHT, cue.low, cue.high)
                for key, cue in self._handlings[name].cues.items()
            ]
        return Aim({DRIVE: 1 / self.scale}, ranges, self.curvatures())

    def is_blind(self, name: str | None) -> bool:
        """Say whether a sail is running under an inviscid solver, whose forces are no guide."""
        handling = self._handlings.get(name or "")
        return bool(handling and handling.is_running and name not in self._viscous)

    def curvatures(self) -> dict[Key, float]:
        """Return the drive that the square of each change of a stripe costs."""
        return {
            (name, key): _LOSS
            * (_NEAR_STALL if name in self._viscous else 1)
            * share
            / len(STRIPES)
            / size**2
            for name, share in self._shares.items()
            for key, size in (("angle", _ANGLE), ("depth", _DEPTH_CHANGE))
        }

    def _luff(self, name: str) -> Iterator[Range]:
        """Yield the ranges in which a sail's luff stands."""
        low, high = self._handlings[name].luff_load
        yield Range((name, "luff_load"), *_LUFF, low, high)
        yield Range((name, "median_luff_load"), *_FLOGGING, low / 2)

    def telltales(self, name: str) -> Iterator[Range]:
        """Yield the ranges in which a sail's flow is attached."""
        handling = self._handlings[name]
        if name in self._viscous and np.isfinite(most := np.degrees(handling.most_luff_angle)):
            yield Range((name, "luff_angle"), *_CURL, high=float(most), items=slice(1, 4))
        if not handling.is_streamlined or handling.is_running:
            return
        if name not in self._viscous:
            yield Range((name, "cl_margin"), *_CL, low=_CL_RESERVE, items=_BELOW_HEAD)
        elif not self._is_downwind:
            yield Range((name, "bubble"), *_BUBBLE, high=_SHORT_BUBBLE)
            yield Range((name, "luff_angle"), *_WINDWARD, low=_LIFTING)
            yield Range((name, "separation_upper"), *_LEEWARD, low=_SEPARATION)
            yield Range((name, "separation_upper"), *_LEECH, low=_CLEAN_LEECH, items=_BELOW_HEAD)

    def _shape(self, name: str, flatten: float) -> Iterator[Range]:
        handling, mould = self._handlings[name], self._moulds[name]
        purposes = {control.purpose for control in handling.controls}
        if not handling.is_streamlined or "twist" not in purposes:
            return
        given = self._targets.get(name, {})
        if "twist" not in given:
            rule = TARGETS["twist"]
            cut = mould[rule.stripe]["twist"] or 0.0
            most = cut + (_RUNNING_TWIST if handling.is_running else _MOST_TWIST)
            item = slice(rule.stripe, rule.stripe + 1)
            yield Range((name, "twist"), *_TWIST, cut, most, item)
        if not given.keys() & {"depth", "foot_depth"}:
            lower = slice(0, TARGETS["twist"].stripe + 1)
            depth = np.array([stripe["depth"] or 0.0 for stripe in mould[lower]])
            deepest = depth + _DEEPER if not flatten else depth * (1 - flatten * (1 - _FLATTENED))
            yield Range((name, "depth"), *_DEPTH, high=deepest, items=lower)
            flattest = depth * (_FULL_POWER + flatten * (_FLATTEST - _FULL_POWER))
            yield Range((name, "depth"), *_BELLY, low=_FLATTEST * depth, items=lower)
            yield Range((name, "depth"), *_DEPTH, low=flattest, items=lower)

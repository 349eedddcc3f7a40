"""Polar tables: cl, cd and cm at any angle, Reynolds number and flap angle."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Bools, Floats
from fsi_sail.numerics.curves import hermite, monotone_slopes
from fsi_sail.sections.viscous.stall import extrapolate_past_stall

_CIRCLE = np.radians(np.r_[-180:-60:5, -60:60:2, 60:181:5])
# Guessed: data that end on the straight part of the lift curve are continued to these values of cl,
# short of any usual stall. The curve counts as straight if it is steeper than half of 2 pi, within
# this angle of zero.
_ATTACHED_CL = (-0.4, 0.8)
_STRAIGHT_SLOPE, _STRAIGHT_ANGLE = np.pi, np.radians(20)
# Guessed: the steepest slope [1/rad] with which data are extended; a little over 2 pi.
_MAX_SLOPE = 8
# Guessed: angles are taken for radians if they span no more than a circle would in radians, and the
# lift changes far faster [1/rad] than any section's.
_RADIAN_SPAN, _IMPOSSIBLE_SLOPE = np.radians(6.5), 40
# Guessed: a fall in cl that marks stall, and is more than the noise of a measurement.
_STALL_DROP = 0.05


@dataclass(frozen=True, eq=False)
class PolarCurve:
    """One polar: the coefficients at one Reynolds number and flap angle.

    - `alpha`: the angles of attack (n,) [rad], in any order. Repeated angles are averaged.
    - `cl`, `cd`, `cm`: the coefficients (n,) of lift, drag and moment about the quarter chord.
    - `reynolds`: the Reynolds number on the chord.
    - `flap`: the flap angle [rad].
    - `name`: what an error message calls the curve.
    """

    alpha: Floats
    cl: Floats
    cd: Floats
    cm: Floats
    reynolds: float = 1e6
    flap: float = 0.0
    name: str = ""


@dataclass(frozen=True, eq=False)
class PolarTable:
    """Polars on a grid of f flap angles, r Reynolds numbers and a angles from -pi to pi.

    Get one from `polar_table`, `read_polar` or `from_curves`, and call it to interpolate.
    Interpolation has a continuous slope along each axis. Beyond the first and last Reynolds number
    or flap angle, the nearest one holds.

    - `alpha`: the angles of attack (a,) [rad].
    - `log_reynolds`: the natural logarithms (r,) of the Reynolds numbers.
    - `flap`: the flap angles (f,) [rad].
    - `values`: cl, cd, cm and their slopes over the angle, (f, r, a, 6).
    - `known`: the least and the greatest angle that was measured or computed, (f, r, 2).
    - `stall`: the angles of the lift's trough and peak, (f, r, 2).
    """

    alpha: Floats
    log_reynolds: Floats
    flap: Floats
    values: Floats
    known: Floats
    stall: Floats

    @classmethod
    def from_curves(cls, curves: Iterable[PolarCurve]) -> Self:
        """Join `curves`, one for each pair of Reynolds number and flap angle, into a table.

        Each is extended through stall to the whole circle.
        """
        cleaned = {(float(c.flap), float(c.reynolds)): _sorted(c) for c in curves}
        flaps = sorted({flap for flap, _ in cleaned})
        reynolds = sorted({number for _, number in cleaned})
        if not cleaned or not all(0 < number < np.inf for number in reynolds):
            raise InputError("A polar table needs a curve, and Reynolds numbers above zero.")
        if len(cleaned) != len(flaps) * len(reynolds):
            raise InputError("Give a polar for each flap angle at each Reynolds number.")
        data = [cleaned[flap, number] for flap in flaps for number in reynolds]
        whole = [_extend_to_full_circle(*curve) for curve in data]
        alpha = np.unique(np.concatenate([angles for angles, _ in whole]).round(9))
        values = [np.hstack(hermite(a, v, monotone_slopes(a, v), alpha)) for a, v in whole]
        shape = (len(flaps), len(reynolds))
        return cls(
            alpha,
            np.log(reynolds),
            np.array(flaps),
            np.reshape(values, (*shape, -1, 6)),
            np.reshape([angles[[0, -1]] for angles, _ in data], (*shape, 2)),
            np.reshape([_stall_angles(a, v[:, 0]) for a, v in whole], (*shape, 2)),
        )

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The first four arguments of the compiled `look_up`."""
        return self.alpha, self.log_reynolds, self.flap, self.values

    def __call__(self, alpha: ArrayLike, reynolds: ArrayLike = 1e6, flap: ArrayLike = 0) -> Floats:
        """Return cl, cd, cm and dcl/dalpha [1/rad], stacked along the first axis.

        The angle of attack `alpha` [rad], the Reynolds number `reynolds` and the angle `flap` [rad]
        are broadcast against each other.
        """
        from fsi_sail.sections.polars.lookup import look_up_all

        where = np.array(np.broadcast_arrays(alpha, reynolds, flap), dtype=float)
        return look_up_all(*self.arrays, where.reshape(3, -1)).reshape(4, *where.shape[1:])

    def stalled(self, alpha: ArrayLike, reynolds: ArrayLike = 1e6, flap: ArrayLike = 0) -> Bools:
        """Return whether `alpha` [rad] lies past the peak or the trough of the lift.

        `reynolds` and `flap` [rad] pick the polar, as in a call of the table.
        """
        return self._past(self.stall, alpha, reynolds, flap)

    def outside(self, alpha: ArrayLike, reynolds: ArrayLike = 1e6, flap: ArrayLike = 0) -> Bools:
        """Return whether `alpha` or `flap` [rad] lies beyond the data, where values are guesses.

        `reynolds` picks the polar, and is never outside.
        """
        past_flap = np.abs(np.clip(flap, self.flap[0], self.flap[-1]) - np.asarray(flap)) > 1e-9
        return self._past(self.known, alpha, reynolds, flap) | past_flap

    def _past(
        self, limits: Floats, alpha: ArrayLike, reynolds: ArrayLike, flap: ArrayLike
    ) -> Bools:
        angle = (np.asarray(alpha) + np.pi) % (2 * np.pi) - np.pi
        by_flap = _linear_weights(self.flap, flap)
        by_reynolds = _linear_weights(self.log_reynolds, np.log(np.maximum(reynolds, 1.0)))
        low, high = np.einsum("...f,...r,frk->k...", by_flap, by_reynolds, limits)
        return (angle < low - 1e-9) | (angle > high + 1e-9)


def _linear_weights(knots: Floats, at: ArrayLike) -> Floats:
    index = np.arange(len(knots))
    place = np.asarray(np.interp(np.asarray(at, dtype=float), knots, index))
    return np.maximum(1 - np.abs(place[..., None] - index), 0)


def _sorted(curve: PolarCurve) -> tuple[Floats, Floats]:
    """Return the curve's distinct angles (n,) in order, and cl, cd, cm (n, 3) at each."""
    fail = functools.partial(InputError, key=curve.name)
    rows = np.column_stack(np.broadcast_arrays(curve.alpha, curve.cl, curve.cd, curve.cm))
    if not np.isfinite(rows).all():
        raise fail("The polar holds a value that is not a number. Remove that row.")
    if np.any(np.abs(rows[:, 0]) > 2 * np.pi + 1e-6):
        raise fail("The polar has angles beyond 360 deg. Check its angle column.")
    turns = np.where(np.abs(rows[:, 0]) > np.pi + 1e-6, np.sign(rows[:, 0]), 0)
    alpha, group = np.unique((rows[:, 0] - 2 * np.pi * turns).round(9), return_inverse=True)
    if len(alpha) < 2:
        raise fail("The polar needs at least two different angles.")
    values = np.column_stack([np.bincount(group, v) / np.bincount(group) for v in rows.T[1:]])
    span, lift_travel = np.ptp(alpha), np.abs(np.diff(values[:, 0])).sum()
    if span < _RADIAN_SPAN and lift_travel > _IMPOSSIBLE_SLOPE * span:
        raise fail("The polar's angles look like radians. Give them in degrees.")
    if np.any(values[:, 1] < 0):
        raise fail("The polar has a negative cd. Check the order of its columns.")
    return alpha, values


def _extend_to_full_circle(alpha: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Extend sorted data to +-pi."""
    below = _extension(alpha[1::-1], values[1::-1], _ATTACHED_CL[0])
    above = _extension(alpha[-2:], values[-2:], _ATTACHED_CL[1])
    angles = np.concatenate([below[0], alpha, above[0]])
    whole = np.concatenate([below[1], values, above[1]])
    if len(below[0]) == 0 and len(above[0]) > 0:
        whole[-1] = whole[0]
    elif len(above[0]) == 0 and len(below[0]) > 0:
        whole[0] = whole[-1]
    return angles, whole


def _extension(alpha: Floats, values: Floats, attached_cl: float) -> tuple[Floats, Floats]:
    """Return angles and values beyond the second of two points, away from the first."""
    direction = np.sign(alpha[1] - alpha[0])
    slope = np.clip((values[1] - values[0]) / (alpha[1] - alpha[0]), -_MAX_SLOPE, _MAX_SLOPE)
    angles = _CIRCLE[direction * (_CIRCLE - alpha[1]) > 1e-3]
    straight = 0.0
    if slope[0] > _STRAIGHT_SLOPE and abs(alpha[1]) < _STRAIGHT_ANGLE:
        straight = direction * max(direction * (attached_cl - values[1, 0]) / slope[0], 0)
    if straight:
        slope[1:] = 0
    edge = alpha[1] + straight
    extended = extrapolate_past_stall(edge, values[1] + slope * straight, slope, angles)
    near = direction * (angles - edge) < 0
    extended[near] = values[1] + slope * (angles[near, None] - alpha[1])
    return angles, extended


def _stall_angles(alpha: Floats, cl: Floats) -> tuple[float, float]:
    """Return the angles of the lift's first trough and peak, either side of its steepest rise.

    That rise is sought over 10 deg at a time, between -20 and 10 deg.
    """
    trial = np.radians(np.arange(-20, 1))
    rise = np.interp(trial + np.radians(10), alpha, cl) - np.interp(trial, alpha, cl)
    start = int(np.searchsorted(alpha, trial[rise.argmax()] + np.radians(5)))

    def peak(lift: Floats) -> int:
        fallen = np.flatnonzero(np.maximum.accumulate(lift) - lift > _STALL_DROP)
        return int(lift[: fallen[0] if len(fallen) else None].argmax())

    return float(alpha[start - peak(-cl[start::-1])]), float(alpha[start + peak(cl[start:])])

"""The separation bubble on the leeward side of a sail behind a round mast.

The flow leaves the mast, turns turbulent above the sail, and reattaches. Two ways find these
places from the inviscid flow round mast and sail: a fit to Wilkinson's (1984) measurements, and
Veiga's (2006) reading of Thwaites's method. Wilkinson's correction then gives the pressure.
x is measured along the sail's chord from where it meets the mast.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.curves import cosine_spacing
from fsi_sail.sections.boundary_layer.direct import thwaites
from fsi_sail.sections.inviscid.panel import SectionPanelFlow
from fsi_sail.sections.shapes.camber import CamberLine

Reattachment = Literal["fit", "veiga"]

MEASURED = {"mast": (0.04, 0.175), "camber": (0.07, 0.18), "alpha": (2.5, 10.0)}
"""The ranges of Wilkinson's tests: over the chord, and in degrees."""
# Fitted: x = a (d/c)^b exp(c alpha_deg + e camber) to Wilkinson's 24 places of reattachment.
# tests/mast_fit.py repeats the fit, and scores it on tests that it has not seen.
REATTACHMENT_FIT = (2.74, 0.68, 0.067, -7.35)
# Sourced: Veiga's (2006) mean of the measured distance to transition over that to reattachment.
_TRANSITION_SHARE = 0.528
# Sourced: his mean of the measured distance to transition over the one that he computed.
_VEIGA_SCALE = 1.512
# Sourced: Thwaites's lambda where Veiga's shape factor is 2.5 and 1.94.
_SEPARATING, _TURBULENT = 0.031, 0.358
# Sourced: Veiga's thickness of the sail, and his floor on the speed behind the top of the mast.
_THICKNESS, _MIN_SPEED = 0.02, 0.2
# Fitted: roughly, to the angles [rad] at which Wilkinson's masts met the sail, per diameter.
_MAST_TURN = 1.6
# Guessed: enough nodes to place the bubble's ends within about 0.02 chords.
_SAIL_NODES, _MAST_NODES = 70, 60
# Guessed: the outline that the panel method can solve. The sail is at most this share of the mast's
# diameter thick, tapers over this length, and blends this much cosine spacing with even spacing.
_MAX_THICKNESS_SHARE, _TAPER, _COSINE_SHARE = 0.4, 0.2, 0.6
# Guessed: the drawn bubble closes within this range, so that it has nodes on either side.
_FIRST_REATTACHMENT, _LAST_REATTACHMENT = 0.01, 0.95


@dataclass(frozen=True, eq=False)
class MastBubble:
    """The separation bubble behind a mast at one angle of attack.

    Positions are over the sail's chord, from where the sail meets the mast.

    - `separation`: where the flow leaves the mast, which is below zero.
    - `transition`: where the separated layer turns turbulent.
    - `reattachment`: where it meets the sail again; 1 if it never does.
    - `outline`: the points (m, 2) of mast and sail, from the leech round the mast and back.
    - `matching_surface`: the edge (k, 2) of the dead air, from separation to reattachment.
    - `x`: the positions (n,) along the leeward side, from the mast's nose.
    - `cp_inviscid`: the pressure coefficient (n,) there without the bubble.
    - `cp`: the same with it: uniform from separation to transition, and recovering from there to
      reattachment.
    """

    separation: float
    transition: float
    reattachment: float
    outline: Floats
    matching_surface: Floats
    x: Floats
    cp_inviscid: Floats
    cp: Floats


class MastAndSail:
    """A round mast ahead of a sail, which finds the separation bubble behind it.

    - `line`: the sail's camber line.
    - `diameter`: the mast's diameter over the sail's chord.
    """

    def __init__(self, line: CamberLine, diameter: float) -> None:
        if not 0 < diameter < 1:
            raise InputError(f"The mast's diameter is {diameter:g} chords. Put it between 0 and 1.")
        self._diameter, self._side = diameter, -1 if line.camber < 0 else 1
        self._line = CamberLine(line.x, self._side * line.y, self._side * line.dydx)
        self._flow = SectionPanelFlow([_outline(self._line, diameter)])

    def bubble(self, alpha: float, method: Reattachment = "fit") -> MastBubble:
        """Return the bubble on the convex side.

        - `alpha`: the angle of attack [rad].
        - `method`: `"fit"` for the fit to Wilkinson's (1984) tests, or `"veiga"` for Veiga's (2006)
          rule.
        """
        if method not in (methods := ("fit", "veiga")):
            raise InputError(f"{method!r} is not a method. {suggest(str(method), methods)}")
        alpha = self._side * math.remainder(alpha, 2 * math.pi)
        points, q = self._flow.points, self._flow.speed(alpha)
        # The flow divides where the speed first changes sign ahead of the top of the mast.
        top = _SAIL_NODES + int(points[_SAIL_NODES : _SAIL_NODES + _MAST_NODES, 1].argmax())
        first = top + max(int(np.argmax(q[top:] <= 0)) - 1, 3)
        x, arc = points[first::-1, 0], self._flow.arc[first::-1]
        s = arc[0] - arc + (arc[0] - arc[1]) / 2
        ue = np.maximum(q[first::-1], 1e-3)
        ue[first - top :] = np.maximum(ue[first - top :], _MIN_SPEED)
        gradient, junction = thwaites(s, ue)[1], first - _SAIL_NODES + 1

        leaving = _falls_through(gradient, _SEPARATING, 2, junction) or first - top
        if method == "fit":
            scale, power, per_degree, per_camber = REATTACHMENT_FIT
            exponent = per_degree * math.degrees(alpha) + per_camber * self._line.camber
            reattachment = scale * self._diameter**power * math.exp(exponent)
            transition = _TRANSITION_SHARE * reattachment
        else:
            place = _falls_through(gradient, _TURBULENT, junction, len(x))
            transition = float(np.interp(place or junction, np.arange(len(x)), x))
            reattachment = _VEIGA_SCALE * (1 + _TRANSITION_SHARE) * transition
            transition *= _VEIGA_SCALE

        start = first - round(leaving)
        closing = min(max(reattachment, _FIRST_REATTACHMENT), _LAST_REATTACHMENT)
        sail = points[:_SAIL_NODES, 0]
        turning, end = (
            int(np.abs(sail - at).argmin()) for at in (min(transition, closing), closing)
        )
        nose = int(points[:, 0].argmin())
        mirror = np.array([1, self._side])
        return MastBubble(
            float(np.interp(leaving, np.arange(len(x)), x)),
            min(transition, 1.0),
            min(reattachment, 1.0),
            points * mirror,
            _matching_surface(points, start, end) * mirror,
            points[nose::-1, 0],
            1 - q[nose::-1] ** 2,
            1 - self._plateau_speed(q, start, max(turning, end + 1), end)[nose::-1] ** 2,
        )

    def _plateau_speed(self, q: Floats, start: int, turning: int, end: int) -> Floats:
        """Apply Wilkinson's correction to the inviscid speed `q` (m,).

        Sources between the nodes `start` and `end`, whose strengths add up to zero, make the speed
        uniform as far as the node `turning`, and linear from there.
        """
        inside, x = np.arange(end + 1, start), self._flow.points[:, 0]
        recovered = np.clip((x[inside] - x[turning]) / (x[end] - x[turning]), 0, 1)
        rule = np.eye(len(q))[inside]
        rule[:, start] -= 1 - recovered
        rule[:, end] -= recovered
        response = self._flow.mass_influence()[:, inside]
        return q + response @ np.linalg.solve(rule @ response, -rule @ q)


def _outline(line: CamberLine, diameter: float) -> Floats:
    """Return the points (m, 2) round the sail and a mast that is turned as Wilkinson's were."""
    radius, turn = diameter / 2, min(_MAST_TURN * diameter, math.atan(float(line.slope(0.02))))
    centre = -radius * complex(math.cos(turn), math.sin(turn))
    half = min(_THICKNESS, _MAX_THICKNESS_SHARE * diameter) / 2
    even = np.linspace(0, 1, _SAIL_NODES)
    x = (_COSINE_SHARE * cosine_spacing(_SAIL_NODES) + (1 - _COSINE_SHARE) * even)[1:]
    offset = 1j * half * np.minimum(1, (1.01 - x) / _TAPER)
    middle, gap = x + 1j * line.height(x), math.asin(half / radius)
    round_it = np.linspace(turn + gap, turn + 2 * np.pi - gap, _MAST_NODES + 2)
    mast = centre + radius * np.exp(1j * round_it)
    nodes = np.concatenate([(middle + offset)[::-1], mast, middle - offset])
    return np.column_stack([nodes.real, nodes.imag])


def _falls_through(values: Floats, level: float, start: int, stop: int) -> float | None:
    """Return the fractional index at which the values first fall through the level."""
    part = values[start:stop] - level
    falls = np.flatnonzero((part[:-1] > 0) & (part[1:] <= 0))
    if not len(falls):
        return None
    k = falls[0]
    return float(start + k + part[k] / (part[k] - part[k + 1]))


def _matching_surface(points: Floats, start: int, end: int) -> Floats:
    """Return Cook and McDonald's cubic (k, 2), as Veiga (2006) gives it.

    It leaves the mast at the node `start`, and meets the sail at `end`, along their tangents.
    """
    z = points[:, 0] + 1j * points[:, 1]
    base, leaving = z[end - 1] - z[end + 1], z[start - 1] - z[start + 1]
    base /= abs(base)
    reach = (z[start] - z[end]) / base
    length, height = -reach.real, reach.imag
    rise = length * math.tan(np.clip(np.angle(leaving / base), -1, 1))
    if height > 0:
        rise = max(rise, -3 * height)
    u = np.linspace(0, 1, 41)
    above = (height + (2 * height + rise) * u) * (1 - u) ** 2
    curve = z[end] + base * (length * (u - 1) + 1j * above)
    return np.column_stack([curve.real, curve.imag])

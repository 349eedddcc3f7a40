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
from fsi_sail.sections.inviscid.panel import PanelFlow
from fsi_sail.sections.shapes.camber import CamberLine

Reattachment = Literal["fit", "veiga"]

MEASURED = {"mast": (0.04, 0.175), "camber": (0.07, 0.18), "alpha": (2.5, 10.0)}
"""The ranges of Wilkinson's tests: over the chord, and in degrees."""
_TRANSITION_SHARE = 0.528
"""The measured mean of the distance to transition over that to reattachment."""
_VEIGA_SCALE = 1.512
"""The mean of the measured distance to transition over the one that Veiga computed."""
_SEPARATING, _TURBULENT = 0.031, 0.358
"""Thwaites's lambda where Veiga's shape factor is 2.5 and 1.94."""
_THICKNESS = 0.02
_SAIL_NODES, _MAST_NODES = 70, 60
_LAST_REATTACHMENT = 0.95


@dataclass(frozen=True, eq=False)
class MastBubble:
    """The bubble at one angle. Arrays run along the leeward side, from the mast's nose."""

    separation: float
    """On the mast, and so below zero."""
    transition: float
    reattachment: float
    """1 if the flow does not reattach."""
    outline: Floats
    """(m, 2): mast and sail, from the leech round the mast and back."""
    matching_surface: Floats
    """(k, 2): the edge of the dead air, from separation to reattachment."""
    x: Floats
    cp_inviscid: Floats
    cp: Floats
    """Even from separation to transition, and recovering from there to reattachment."""


class MastAndSail:
    """A round mast whose `diameter` is over the sail's chord, ahead of a camber line."""

    def __init__(self, line: CamberLine, diameter: float) -> None:
        if not 0 < diameter < 1:
            raise InputError(f"The mast's diameter is {diameter:g} chords. Put it between 0 and 1.")
        self._diameter, self._side = diameter, -1 if line.camber < 0 else 1
        self._line = CamberLine(line.x, self._side * line.y, self._side * line.dydx)
        self._flow = PanelFlow([_outline(self._line, diameter)])

    def bubble(self, alpha: float, method: Reattachment = "fit") -> MastBubble:
        """The bubble on the convex side at the angle of attack `alpha` [rad]."""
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
        ue[first - top :] = np.maximum(ue[first - top :], 0.2)
        gradient, junction = thwaites(s, ue)[1], first - _SAIL_NODES + 1

        leaving = _falls_through(gradient, _SEPARATING, 2, junction) or first - top
        if method == "fit":
            degrees = math.degrees(alpha)
            reattachment = 2.74 * self._diameter**0.68
            reattachment *= math.exp(0.067 * degrees - 7.35 * self._line.camber)
            transition = _TRANSITION_SHARE * reattachment
        else:
            place = _falls_through(gradient, _TURBULENT, junction, len(x))
            transition = float(np.interp(place or junction, np.arange(len(x)), x))
            reattachment = _VEIGA_SCALE * (1 + _TRANSITION_SHARE) * transition
            transition *= _VEIGA_SCALE

        start = first - round(leaving)
        closing = min(max(reattachment, 0.01), _LAST_REATTACHMENT)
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
            1 - self._levelled(q, start, max(turning, end + 1), end)[nose::-1] ** 2,
        )

    def _levelled(self, q: Floats, start: int, turning: int, end: int) -> Floats:
        """The speed once sources between the nodes `start` and `end` have made it even as far as
        the node `turning`, and linear from there. Their strengths add up to nothing."""
        inside, x = np.arange(end + 1, start), self._flow.points[:, 0]
        recovered = np.clip((x[inside] - x[turning]) / (x[end] - x[turning]), 0, 1)
        rule = np.eye(len(q))[inside]
        rule[:, start] -= 1 - recovered
        rule[:, end] -= recovered
        response = self._flow.blown_speed()[:, inside]
        return q + response @ np.linalg.solve(rule @ response, -rule @ q)


def _outline(line: CamberLine, diameter: float) -> Floats:
    """The mast is turned to meet the sail as Wilkinson's were: by about 1.6 diameters, in rad."""
    radius, turn = diameter / 2, min(1.6 * diameter, math.atan(float(line.slope(0.02))))
    centre = -radius * complex(math.cos(turn), math.sin(turn))
    half = min(_THICKNESS, 0.4 * diameter) / 2
    x = (0.6 * cosine_spacing(_SAIL_NODES) + 0.4 * np.linspace(0, 1, _SAIL_NODES))[1:]
    offset = 1j * half * np.minimum(1, (1.01 - x) / 0.2)
    middle, gap = x + 1j * line.height(x), math.asin(half / radius)
    round_it = np.linspace(turn + gap, turn + 2 * np.pi - gap, _MAST_NODES + 2)
    mast = centre + radius * np.exp(1j * round_it)
    nodes = np.concatenate([(middle + offset)[::-1], mast, middle - offset])
    return np.column_stack([nodes.real, nodes.imag])


def _falls_through(values: Floats, level: float, start: int, stop: int) -> float | None:
    """The fractional index at which the values first fall through the level."""
    part = values[start:stop] - level
    falls = np.flatnonzero((part[:-1] > 0) & (part[1:] <= 0))
    if not len(falls):
        return None
    k = falls[0]
    return float(start + k + part[k] / (part[k] - part[k + 1]))


def _matching_surface(points: Floats, start: int, end: int) -> Floats:
    """Cook and McDonald's cubic, which leaves the mast and meets the sail along their tangents."""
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

"""The flow beyond stall, where every section behaves much like a plate."""

import math
from dataclasses import replace

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.curves import smoothstep
from fsi_sail.sections.viscous.solution import SectionSolution

_BROADSIDE_DRAG = 1.98
_MEMORY = np.radians(12)
"""Beyond the last known angle, a section's difference from a plate falls by e over this angle."""
_FORGOTTEN = np.radians(70)
_FULL_STALL = np.radians(10)
"""This far past the last solved angle, the whole suction side is separated."""
_BACKWARDS = np.radians(10)
"""Within about this angle of flying backwards, the flow is attached."""
_ROUNDING = np.radians(3)
"""Over this angle the last known slope is forgotten."""


def stalled_plate(alpha: Floats) -> Floats:
    """cl, cd and cm (n, 3) of a plate in fully separated flow, at angles within +-pi.

    The normal force is cd90 sin(a) / (0.56 + 0.44 |sin a|) (Hoerner's fit). It acts at mid-chord
    when broadside, and nearer the windward edge otherwise.
    """
    sin, cos = np.sin(alpha), np.cos(alpha)
    normal = _BROADSIDE_DRAG * sin / (0.56 + 0.44 * np.abs(sin))
    attached = np.exp(-(((np.pi - np.abs(alpha)) / _BACKWARDS) ** 2))
    normal += (2 * np.pi - _BROADSIDE_DRAG / 0.56) * sin * attached
    centre = 0.5 - 0.175 * (1 - 2 * np.abs(alpha) / np.pi)
    return np.column_stack([normal * cos, normal * sin + 0.02 * cos**2, normal * (0.25 - centre)])


def beyond(edge: float, value: Floats, slope: Floats, alpha: Floats) -> Floats:
    """cl, cd, cm (n, 3) at angles past `edge`, leaving its `value` (3,) with its `slope` (3,)."""
    here, near = stalled_plate(np.array([edge, edge + 1e-6]))
    step = (alpha - edge)[:, None]
    room = np.abs(np.copysign(np.pi, step) - edge)
    memory = 1 - smoothstep(np.abs(step) / np.clip(room, 1e-9, _FORGOTTEN))
    fading = (value - here) * np.exp(-np.abs(step) / _MEMORY)
    natural = (near - here) / 1e-6 - (value - here) * np.sign(step) / _MEMORY
    kink = (slope - natural) * step * np.exp(-np.abs(step) / _ROUNDING)
    result = stalled_plate(alpha) + (fading + kink) * memory
    result[:, 1] = np.maximum(result[:, 1], min(value[1], 0.02))
    return result


def stalled(last: SectionSolution, slope: Floats | None, alpha: float) -> SectionSolution:
    """Carry the last solution on to `alpha`. With no slope, its force turns with the section."""
    if alpha == last.alpha:
        return last
    if slope is None:
        slope = np.array([-last.cd, last.cl, 0.0])
    known = np.array([last.cl, last.cd, last.cm])
    cl, cd, cm = beyond(last.alpha, known, slope, np.array([alpha]))[0].tolist()
    depth = float(smoothstep(abs(alpha - last.alpha) / _FULL_STALL))
    normal = abs(cl * math.cos(alpha) + cd * math.sin(alpha))
    layers = []
    for number, layer in enumerate(last.layers):
        # Behind a stalled plate the pressure is even, and bears some two thirds of the load.
        lee = (number % 2 == 0) == (alpha > last.alpha)
        even = math.sqrt(max(1 + normal * (2 / 3 if lee else -1 / 3), 0))
        layer = replace(layer, speed=layer.speed + depth * (even - layer.speed))
        if lee:
            separation = layer.separation * (1 - depth)
            share = (layer.x - layer.x[0]) / (layer.x[-1] - layer.x[0])
            behind = smoothstep((share - separation) / 0.05) * min(20 * depth, 1)
            layer = replace(
                layer,
                cf=layer.cf * (1 - behind) - 1e-5 * behind,
                shape_factor=np.maximum(layer.shape_factor, 4 * behind),
                transition=min(layer.transition, 1 - depth),
                separation=separation,
            )
        layers.append(layer)
    friction = min(last.cd_friction * (1 - depth / 2) * math.cos(alpha - last.alpha) ** 2, cd)
    return SectionSolution(alpha, cl, cd, cm, friction, tuple(layers), "stalled", last.iterations)

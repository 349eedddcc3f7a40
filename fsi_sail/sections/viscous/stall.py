"""The flow beyond stall, where every section behaves much like a plate."""

import math
from dataclasses import replace

import numpy as np

from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.curves import smoothstep
from fsi_sail.sections.viscous.solution import SectionSolution

# Sourced: the drag of a two-dimensional plate broadside on, and the two terms of the fit to its
# normal force. Both are Hoerner's, at second hand.
_BROADSIDE_DRAG = 1.98
_NORMAL_FIT = (0.56, 0.44)
# Guessed: the drag of a separated plate edge on, and how far ahead of mid-chord its force then
# acts.
_EDGEWISE_DRAG, _CENTRE_SHIFT = 0.02, 0.175
# Guessed: beyond the last known angle, a section's difference from a plate falls by e over the
# first angle, and is gone at the second.
_DECAY_ANGLE = np.radians(12)
_BLEND_ANGLE = np.radians(70)
# Guessed: this far past the last solved angle, the whole suction side is separated.
_FULL_STALL = np.radians(10)
# Guessed: within about this angle of flying backwards, the flow is attached.
_BACKWARDS = np.radians(10)
# Guessed: the last known slope decays over this angle, which rounds the peak of the lift.
_SLOPE_DECAY_ANGLE = np.radians(3)
# Guessed: these shape a stalled layer's distributions, and never the forces. They are the lee
# side's share of the load, the separated layer's shape factor and cf, the length in chords over
# which it separates, and the rate at which that sets in as the stall deepens.
_LEE_LOAD, _SEPARATED_H, _SEPARATED_CF, _SEPARATION_LENGTH, _ONSET_RATE = 2 / 3, 4, -1e-5, 0.05, 20


def stalled_plate(alpha: Floats) -> Floats:
    """Return cl, cd and cm (n, 3) of a fully separated plate, at the angles (n,) within +-pi.

    The normal force is cd90 sin(a) / (0.56 + 0.44 |sin a|) (Hoerner's fit). It acts at mid-chord
    when broadside, and nearer the windward edge otherwise.
    """
    sin, cos = np.sin(alpha), np.cos(alpha)
    normal = _BROADSIDE_DRAG * sin / (_NORMAL_FIT[0] + _NORMAL_FIT[1] * np.abs(sin))
    attached = np.exp(-(((np.pi - np.abs(alpha)) / _BACKWARDS) ** 2))
    normal += (2 * np.pi - _BROADSIDE_DRAG / _NORMAL_FIT[0]) * sin * attached
    centre = 0.5 - _CENTRE_SHIFT * (1 - 2 * np.abs(alpha) / np.pi)
    drag = normal * sin + _EDGEWISE_DRAG * cos**2
    return np.column_stack([normal * cos, drag, normal * (0.25 - centre)])


def extrapolate_past_stall(edge: float, value: Floats, slope: Floats, alpha: Floats) -> Floats:
    """Return cl, cd and cm (n, 3) at the angles `alpha` (n,) [rad], which lie past `edge`.

    They leave `edge` with its `value` (3,) and `slope` (3,), and blend into a stalled plate's.
    """
    here, near = stalled_plate(np.array([edge, edge + 1e-6]))
    step = (alpha - edge)[:, None]
    room = np.abs(np.copysign(np.pi, step) - edge)
    weight = 1 - smoothstep(np.abs(step) / np.clip(room, 1e-9, _BLEND_ANGLE))
    fading = (value - here) * np.exp(-np.abs(step) / _DECAY_ANGLE)
    natural = (near - here) / 1e-6 - (value - here) * np.sign(step) / _DECAY_ANGLE
    kink = (slope - natural) * step * np.exp(-np.abs(step) / _SLOPE_DECAY_ANGLE)
    result = stalled_plate(alpha) + (fading + kink) * weight
    result[:, 1] = np.maximum(result[:, 1], min(value[1], _EDGEWISE_DRAG))
    return result


def stalled(last: SectionSolution, slope: Floats | None, alpha: float) -> SectionSolution:
    """Carry the last solution on to `alpha`. With no slope, its force turns with the section."""
    if alpha == last.alpha:
        return last
    if slope is None:
        slope = np.array([-last.cd, last.cl, 0.0])
    known = np.array([last.cl, last.cd, last.cm])
    cl, cd, cm = extrapolate_past_stall(last.alpha, known, slope, np.array([alpha]))[0].tolist()
    depth = float(smoothstep(abs(alpha - last.alpha) / _FULL_STALL))
    normal = abs(cl * math.cos(alpha) + cd * math.sin(alpha))
    layers = []
    for number, layer in enumerate(last.layers):
        # Behind a stalled plate the pressure is uniform.
        lee = (number % 2 == 0) == (alpha > last.alpha)
        uniform = math.sqrt(max(1 + normal * (_LEE_LOAD if lee else _LEE_LOAD - 1), 0))
        layer = replace(layer, speed=layer.speed + depth * (uniform - layer.speed))
        if lee:
            separation = layer.separation * (1 - depth)
            share = (layer.x - layer.x[0]) / (layer.x[-1] - layer.x[0])
            behind = smoothstep((share - separation) / _SEPARATION_LENGTH)
            behind *= min(_ONSET_RATE * depth, 1)
            layer = replace(
                layer,
                cf=layer.cf * (1 - behind) + _SEPARATED_CF * behind,
                shape_factor=np.maximum(layer.shape_factor, _SEPARATED_H * behind),
                transition=min(layer.transition, 1 - depth),
                separation=separation,
            )
        layers.append(layer)
    friction = min(last.cd_friction * (1 - depth / 2) * math.cos(alpha - last.alpha) ** 2, cd)
    return SectionSolution(alpha, cl, cd, cm, friction, tuple(layers), "stalled", last.iterations)

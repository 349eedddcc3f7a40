"""The rig's elements: bars for cables and beams, joints for a beam's bending, and slides.

A beam has no rotations. Its curvature at a node is the change of dx/ds from one segment to the
next, so that its bending energy is quadratic in the positions (Bergou et al. 2006).
"""

from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats, Ints, Rig, kernel, length, unit
from fsi_sail_plugins.vec3 import Vector, add_to, axpby, between, dot

_LEFT = 1e-9  # The part of its stiffness that a slack cable keeps.


class Bars(NamedTuple):
    """k straight segments, whose tension is pretension + stiffness * strain."""

    nodes: Ints
    """(k, 2)"""
    stiffness: Floats
    pretension: Floats
    slackens: Floats
    """1 for a cable, 0 for a beam."""
    green: Floats
    """1 for Green's strain, as in the cloth; 0 for a rope that may run far, or a beam."""


class Joints(NamedTuple):
    """k inner nodes of beams, with the energy c' B c / 2 for c = sum(weight x)."""

    nodes: Ints
    """(k, 3)"""
    weights: Floats
    """(k, 3)"""
    bending: Floats
    """(k, 3, 3) B: EI over the length that the node stands for."""


class Slides(NamedTuple):
    """k nodes, each sprung to the line through two others."""

    nodes: Ints
    """(k, 3) the slider, and the two on its track."""
    stiffness: Floats


def gather(rig: Rig, points: Floats) -> tuple[Bars, Joints, Slides]:
    """The elements of every member in turn; cables come before beams."""
    bars = [Bars(np.empty((0, 2), dtype=int), *np.empty((4, 0)))]
    joints = [Joints(np.empty((0, 3), dtype=int), np.empty((0, 3)), np.empty((0, 3, 3)))]
    slides = [Slides(np.empty((0, 3), dtype=int), np.empty(0))]
    for cable in rig.cables:
        ones = np.ones(len(cable.segments))
        segments = np.reshape(cable.segments, (-1, 2))
        green = ones * (cable.role in ("cable", "tape") and cable.stiffness > 0)
        bars.append(Bars(segments, cable.stiffness * ones, cable.pretension * ones, ones, green))
    for beam in rig.beams:
        nodes = np.asarray(beam.nodes)
        ones = np.ones(len(nodes) - 1)
        segments = np.column_stack([nodes[:-1], nodes[1:]])
        never = 0 * ones
        bars.append(Bars(segments, beam.stiffness * ones, beam.pretension * ones, never, never))
        lengths = length(np.diff(points[nodes], axis=0))
        before, after = 1 / lengths[:-1], 1 / lengths[1:]
        across = np.broadcast_to(beam.bending, nodes.shape)[1:-1, None, None]
        bending = across * np.eye(3)
        if beam.axis is not None and beam.axis_bending is not None:
            axis = unit(np.asarray(beam.axis, dtype=float))
            bending = bending + (beam.axis_bending - across) * np.outer(axis, axis)
        joints.append(
            Joints(
                np.column_stack([nodes[:-2], nodes[1:-1], nodes[2:]]),
                np.column_stack([before, -before - after, after]),
                bending * (2 / (lengths[:-1] + lengths[1:]))[:, None, None],
            )
        )
    for slide in rig.slides:
        nodes = np.column_stack([slide.nodes, slide.track])
        slides.append(Slides(nodes, np.full(len(nodes), float(slide.stiffness))))
    return (
        Bars(*map(np.concatenate, zip(*bars, strict=True))),
        Joints(*map(np.concatenate, zip(*joints, strict=True))),
        Slides(*map(np.concatenate, zip(*slides, strict=True))),
    )


@kernel(_nrt=False)
def _span(points: Floats, moved: Floats, start: int, end: int) -> Vector:
    return axpby(1.0, between(points, start, end), 1.0, between(moved, start, end))


@kernel(_nrt=False)
def _measure(
    bars: Bars, e: int, points: Floats, moved: Floats
) -> tuple[Vector, float, float, float]:
    """A bar's span, rest length, strain and arm: d(strain) = span . d(span) / (rest arm)."""
    a, b = bars.nodes[e, 0], bars.nodes[e, 1]
    design, change = between(points, a, b), between(moved, a, b)
    span, rest = axpby(1.0, design, 1.0, change), np.sqrt(dot(design, design))
    arm = rest if bars.green[e] else np.sqrt(dot(span, span))
    return span, rest, dot(change, axpby(1.0, design, 1.0, span)) / (rest * (rest + arm)), arm


@kernel(_nrt=False)
def aim_bars(bars: Bars, points: Floats, moved: Floats, step: Floats, aim: Floats) -> float:
    """As `aim_cloth`, from the displacement `moved`."""
    turns = 0.0
    for e in range(len(bars.nodes)):
        span, rest, strain, arm = _measure(bars, e, points, moved)
        move = between(step, bars.nodes[e, 0], bars.nodes[e, 1])
        aim[e] = strain + dot(span, move) / (rest * arm)
        turns += dot(move, move) / rest**2
    return turns


@kernel(_nrt=False)
def pull_bars(
    bars: Bars,
    points: Floats,
    moved: Floats,
    aim: Floats,
    weight: float,
    shift: float,
    forces: Floats,
    tensions: Floats,
    slots: Ints,
    matrix: Floats,
) -> float:
    """Add the internal forces, and the tangent unless `matrix` is empty; return the energy.

    `aim` (k,) and `weight` are as for `stretch`. `shift` (N) is a tension in the tangent alone.
    """
    energy = 0.0
    for e in range(len(bars.nodes)):
        span, rest, strain, arm = _measure(bars, e, points, moved)
        excess = strain - aim[e] if len(aim) else 0.0
        stiffness = bars.stiffness[e]
        tension = bars.pretension[e] + stiffness * (strain - excess)
        if bars.slackens[e] and tension < 0:
            tension, stiffness = _LEFT * tension, _LEFT * stiffness
        energy += rest * (tension**2 / (2 * stiffness) if stiffness else tension * strain)
        pull = (tension + stiffness * weight * excess) / arm
        tensions[e] = pull * np.sqrt(dot(span, span))
        add_to(forces, bars.nodes[e, 0], -pull, span)
        add_to(forces, bars.nodes[e, 1], pull, span)
        if len(matrix):
            across = (tension + shift) / arm
            along, n = (stiffness / rest - (1 - bars.green[e]) * tension / arm) / arm**2, 0
            for i in range(6):
                for j in range(i + 1):
                    entry = along * span[i % 3] * span[j % 3] + (across if i % 3 == j % 3 else 0.0)
                    matrix[slots[e, n]] += entry if i // 3 == j // 3 else -entry
                    n += 1
    return energy


@kernel(_nrt=False)
def bend_joints(
    joints: Joints, points: Floats, moved: Floats, forces: Floats, slots: Ints, matrix: Floats
) -> float:
    """Add the internal forces, and the tangent unless `matrix` is empty; return the energy."""
    energy, nodes, w, b = 0.0, joints.nodes, joints.weights, joints.bending
    for e in range(len(nodes)):
        back = _span(points, moved, nodes[e, 1], nodes[e, 0])
        kink = axpby(w[e, 0], back, w[e, 2], _span(points, moved, nodes[e, 1], nodes[e, 2]))
        for i in range(3):
            moment = b[e, i, 0] * kink[0] + b[e, i, 1] * kink[1] + b[e, i, 2] * kink[2]
            energy += moment * kink[i] / 2
            for a in range(3):
                forces[nodes[e, a], i] += w[e, a] * moment
        if len(matrix):
            n = 0
            for i in range(9):
                for j in range(i + 1):
                    matrix[slots[e, n]] += w[e, i // 3] * w[e, j // 3] * b[e, i % 3, j % 3]
                    n += 1
    return energy


@kernel(_nrt=False)
def press_slides(
    slides: Slides,
    points: Floats,
    moved: Floats,
    exact: bool,
    forces: Floats,
    slots: Ints,
    matrix: Floats,
) -> float:
    """Add the internal forces, and the tangent unless `matrix` is empty; return the energy."""
    energy = 0.0
    for e in range(len(slides.nodes)):
        node, a, b = slides.nodes[e, 0], slides.nodes[e, 1], slides.nodes[e, 2]
        reach, track = _span(points, moved, a, node), _span(points, moved, a, b)
        square, k = dot(track, track), slides.stiffness[e]
        place = dot(reach, track) / square
        gap = axpby(1.0, reach, -place, track)
        energy += k * dot(gap, gap) / 2
        weights, turns = (1.0, place - 1, -place), (0.0, 1.0, -1.0)
        for i in range(3):
            add_to(forces, slides.nodes[e, i], k * weights[i], gap)
        if len(matrix) == 0:
            continue
        if not exact:
            gap = (0.0, 0.0, 0.0)
        n = 0
        for i in range(9):
            u = turns[i // 3] * gap[i % 3] - weights[i // 3] * track[i % 3]
            for j in range(i + 1):
                v = turns[j // 3] * gap[j % 3] - weights[j // 3] * track[j % 3]
                direct = weights[i // 3] * weights[j // 3] if i % 3 == j % 3 else 0.0
                matrix[slots[e, n]] += k * (direct - u * v / square)
                n += 1
    return energy

"""Wakes whose shape is laid down beforehand."""

from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats, Wind, length, unit

_BEND = np.array([0.0, 0.03, 0.12, 0.3, 0.6, 1.0])  # a quadratic wake's points, over the chord
_DRAWN_CHORDS = 3.0
_LEAST_AFT = 0.1  # the cosine of the greatest angle between a wake and the chord


@dataclass(frozen=True, eq=False)
class Wake:
    """The lines that one surface sheds."""

    lines: Floats
    """(strips + 1, points, 3), starting on the leech."""
    onward: Floats
    """(strips + 1, 3) the unit vectors along which they then run for ever."""

    def continued(self, distance: float) -> Floats:
        """The lines with one more point, `distance` further on."""
        ends = self.lines[:, -1] + distance * self.onward
        return np.concatenate([self.lines, ends[:, None]], axis=1)

    def drawn(self, chord: float) -> Floats:
        """The lines for a picture: long enough, and with their corners rounded."""
        short = _DRAWN_CHORDS * chord - length(self.lines[:, -1] - self.lines[:, 0]).mean()
        lines = self.continued(short) if short > 0 else self.lines
        for _ in range(2 if lines.shape[1] > 2 else 0):
            ends, step = lines[:, [0, -1]], (lines[:, 1:] - lines[:, :-1]) / 4
            cut = np.stack([lines[:, :-1] + step, lines[:, 1:] - step], axis=2)
            lines = cut.reshape(len(lines), -1, 3)
            lines[:, [0, -1]] = ends
        return lines


def away(velocity: Floats, chords: Floats) -> Floats:
    """Unit vectors along `velocity`, but never forwards along the unit `chords`.

    Only a wind from behind the leech would carry a wake over its surface, and make the
    forces unbounded.
    """
    directions = unit(velocity)
    short = _LEAST_AFT - np.einsum("ji,ji->j", directions, chords)
    return (
        unit(directions + np.maximum(short, 0)[:, None] * chords) if short.max() > 0 else directions
    )


def downwind(edges: Floats, wind: Wind, sea: bool) -> Floats:
    """Unit vectors along the onset wind at the ends of `edges`, but never down into the sea."""
    velocity = wind.velocity(edges[:, -1]) + 1e-12 * wind.direction
    if sea:
        velocity[..., 2] = np.maximum(velocity[..., 2], 0)
    return away(velocity, unit(edges[:, -1] - edges[:, 0]))


def prescribed(edges: Floats, wind: Wind, sea: bool, quadratic: bool) -> Wake:
    """The wake behind `edges` (strips + 1, k, 3), which run from luff to leech.

    A straight wake leaves along the wind. A quadratic one leaves along the section and turns
    evenly into the wind over one chord (Veiga 2006), without sliding along the span.
    """
    leech = edges[:, -1]
    onward = downwind(edges, wind, sea)
    if not quadratic:
        return Wake(leech[:, None].copy(), onward)
    tangent, span = unit(leech - edges[:, -2]), np.gradient(leech, axis=0)
    normal = unit(np.cross(tangent, span))
    through = np.einsum("ji,ji->j", onward, normal)[:, None] * normal
    turn = unit(onward - through) - onward
    offsets = _BEND[:, None] * (onward[:, None] + (1 - _BEND[:, None] / 2) * turn[:, None])
    lines = leech[:, None] + length(leech - edges[:, 0])[:, None, None] * offsets
    if sea:
        lines[..., 2] = np.maximum(lines[..., 2], np.minimum(leech[:, 2:], leech[:, 2:] / 2))
    return Wake(lines, onward)

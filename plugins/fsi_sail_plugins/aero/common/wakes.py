"""The geometry of a wake, and the two wake shapes that are prescribed rather than solved for."""

from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats, Wind, length, unit

# Guessed: the distances of a quadratic wake's points, over the chord, closest at the leech.
_BEND = np.array([0.0, 0.03, 0.12, 0.3, 0.6, 1.0])
# Guessed: the length of a wake in pictures, in mean chords.
DRAWN_CHORDS = 3.0
# Guessed: the cosine of the greatest angle between a wake and the chord, about 84 degrees.
_MIN_AFT_COSINE = 0.1


@dataclass(frozen=True, eq=False)
class VortexWake:
    """The trailing vortex lines that one surface sheds."""

    lines: Floats
    """(strips + 1, points, 3) m, the polylines, which start on the leech."""
    onward: Floats
    """(strips + 1, 3) the unit vectors along which they continue to infinity."""

    def extended(self, distance: float) -> Floats:
        """Return the lines with one more point, `distance` (m) further downstream."""
        ends = self.lines[:, -1] + distance * self.onward
        return np.concatenate([self.lines, ends[:, None]], axis=1)

    def for_drawing(self, chord: float) -> Floats:
        """Return the lines for a picture, extended to a few chords and with corners rounded."""
        short = DRAWN_CHORDS * chord - length(self.lines[:, -1] - self.lines[:, 0]).mean()
        lines = self.extended(short) if short > 0 else self.lines
        for _ in range(2 if lines.shape[1] > 2 else 0):
            ends, step = lines[:, [0, -1]], (lines[:, 1:] - lines[:, :-1]) / 4
            cut = np.stack([lines[:, :-1] + step, lines[:, 1:] - step], axis=2)
            lines = cut.reshape(len(lines), -1, 3)
            lines[:, [0, -1]] = ends
        return lines


def downstream_directions(velocity: Floats, chords: Floats) -> Floats:
    """Return unit vectors along `velocity` (n, 3), turned so that none points up its chord.

    `chords` (n, 3) are unit vectors. Only a wind from behind the leech is affected. It would carry
    the wake over its own surface, and make the forces unbounded.
    """
    directions = unit(velocity)
    short = _MIN_AFT_COSINE - np.einsum("ji,ji->j", directions, chords)
    return (
        unit(directions + np.maximum(short, 0)[:, None] * chords) if short.max() > 0 else directions
    )


def onset_directions(edges: Floats, wind: Wind, sea: bool) -> Floats:
    """Return the onset wind's direction at the leech end of `edges`, never down into the sea."""
    velocity = wind.velocity(edges[:, -1]) + 1e-12 * wind.direction
    if sea:
        velocity[..., 2] = np.maximum(velocity[..., 2], 0)
    return downstream_directions(velocity, unit(edges[:, -1] - edges[:, 0]))


def prescribed_wake(edges: Floats, wind: Wind, sea: bool, quadratic: bool) -> VortexWake:
    """Return the wake behind `edges` (strips + 1, k, 3), which run from luff to leech.

    A straight wake leaves along the wind. A quadratic one leaves along the section and turns evenly
    into the wind over one chord (Veiga 2006), without sliding along the span.
    """
    leech = edges[:, -1]
    onward = onset_directions(edges, wind, sea)
    if not quadratic:
        return VortexWake(leech[:, None].copy(), onward)
    tangent, span = unit(leech - edges[:, -2]), np.gradient(leech, axis=0)
    normal = unit(np.cross(tangent, span))
    through = np.einsum("ji,ji->j", onward, normal)[:, None] * normal
    turn = unit(onward - through) - onward
    offsets = _BEND[:, None] * (onward[:, None] + (1 - _BEND[:, None] / 2) * turn[:, None])
    lines = leech[:, None] + length(leech - edges[:, 0])[:, None, None] * offsets
    if sea:
        lines[..., 2] = np.maximum(lines[..., 2], np.minimum(leech[:, 2:], leech[:, 2:] / 2))
    return VortexWake(lines, onward)

"""Sections as Glauert series, and the 2D flow along many of them at once.

With x = (1 - cos t) / 2, a camber line's slope is the sum of A_n (cos nt - m_n) for n = 1, 2, ...,
where m_n makes each term vanish at both ends. Thin-aerofoil theory then gives half the jump in
speed across it as V (A_0 cot(t / 2) + the sum of A_n sin nt).
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from fsi_sail.plugin import Floats
from fsi_sail.sections import ClothFlow

X, DX = ClothFlow.x, ClothFlow.weights
"""The chord fractions at which every section's solution is stored, and their widths."""

# Guessed: seven terms describe a sail's section, and leave out the facets of its mesh.
TERMS = 7
_ORDERS = np.arange(1, TERMS + 1)
_HEIGHTS = chebyshev.chebint(np.eye(TERMS + 1)[:, 1:], lbnd=1, scl=-0.5)
MEANS: Floats = np.asarray(chebyshev.chebval(-1.0, _HEIGHTS))
"""(TERMS,) the constants m_n of the module's series."""

# Guessed: enough vortices to resolve a series of `TERMS` terms.
_VORTICES = 12
_THETAS = np.arange(1, 2 * _VORTICES + 1) * np.pi / (2 * _VORTICES)
_POSITIONS = (1 - np.cos(_THETAS)) / 2
"""The chord fractions of alternate vortices and control points, after Lan (1974)."""
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(np.cos(_THETAS[::2]), _VORTICES - 1))


def theta(x: Floats) -> Floats:
    """Return Glauert's angle t (rad) at the chord fractions x."""
    return np.arccos(np.clip(1 - 2 * x, -1, 1))


def heights(x: Floats) -> Floats:
    """Return the height over the chord (TERMS, len(x)) of each term, at the chord fractions x."""
    return chebyshev.chebval(1 - 2 * x, _HEIGHTS) - np.outer(MEANS, x)


def slopes(x: Floats) -> Floats:
    """Return the slope dy/dx (TERMS, len(x)) of each term."""
    return np.cos(np.outer(_ORDERS, theta(x))) - MEANS[:, None]


def loadings(x: Floats) -> Floats:
    """Return the loading sin nt (TERMS, len(x)) of each term."""
    return np.sin(np.outer(_ORDERS, theta(x)))


def plate_loading(x: Floats, rounding: float = 0.0) -> Floats:
    """Return a flat plate's loading cot(t / 2), its peak rounded over the fraction `rounding`."""
    return np.sqrt((1 - x) / (x + rounding))


_OWN_HEIGHTS, _OWN_SLOPES = heights(_POSITIONS), slopes(_POSITIONS)


def _vortices(camber: Floats) -> tuple[np.ndarray, Floats, np.ndarray, np.ndarray, Floats]:
    """Solve for the vortices on k camber lines, in unit streams along and across the chord.

    Returns the complex positions, the arc length for each unit of x, the velocities from unit
    vortices and from the streams, and the vortices' strengths (k, vortex, stream).
    """
    positions = _POSITIONS + 1j * (camber @ _OWN_HEIGHTS)
    along = 1 + 1j * (camber @ _OWN_SLOPES)
    stretch = np.abs(along)
    along /= stretch
    offsets = positions[:, :, None] - positions[:, None, ::2]
    # Times i, this is the tangential less i times the normal velocity from each vortex.
    induced = offsets.conj() * along[:, :, None] / (2 * np.pi * np.abs(offsets) ** 2 + 1e-30)
    streams = along[:, :, None] * np.array([1, -1j])
    strengths = np.linalg.solve(induced[:, 1::2].real, -streams[:, 1::2].imag)
    return positions, stretch, induced, streams, strengths


def inviscid_moment(camber: Floats, alpha: Floats) -> Floats:
    """Return the inviscid cm (k,) of camber lines (k, TERMS) at the angles `alpha` (k,) [rad]."""
    positions, *_, strengths = _vortices(camber)
    heading = np.exp(1j * alpha)[:, None]
    gamma = strengths[..., 0] * heading.real + strengths[..., 1] * heading.imag
    return -2 * (gamma * ((positions[:, ::2] - 0.25) / heading).real).sum(axis=1)


@dataclass(frozen=True, eq=False)
class UnitFlows:
    """The 2D flow past k sections, for a unit stream along the chord and for one across it."""

    speeds: Floats
    """(k, stream, side, p) the speed aft at p points of the upper and the lower side."""
    circulation: Floats
    """(k, stream) the circulation divided by the chord."""
    tangents: np.ndarray
    """(k, side, p) complex unit vectors, pointing aft."""


class CamberLineFlows:
    """A 2D discrete vortex method for camber lines of any depth, sampled at fractions x (p,)."""

    def __init__(self, x: Floats) -> None:
        self._resample = chebyshev.chebvander(1 - 2 * x, _VORTICES - 1) @ _TO_SERIES
        self._plate, self._slopes = plate_loading(x), slopes(x)

    def __call__(self, camber: Floats) -> UnitFlows:
        """Return the unit flows past k camber lines, whose coefficients A_n are `camber` (k,
        TERMS).
        """
        _, stretch, induced, streams, strengths = _vortices(camber)
        mean = streams[:, ::2].real - induced[:, ::2].imag @ strengths
        widths = np.pi / _VORTICES * (1 - _POSITIONS[::2]) * stretch[:, ::2]
        mean = (self._resample @ mean).transpose(0, 2, 1)
        half = (self._resample @ (strengths / (2 * widths[..., None]))).transpose(0, 2, 1)
        half = half * self._plate
        tangents = 1 + 1j * (camber @ self._slopes)
        return UnitFlows(
            np.stack([mean + half, mean - half], axis=2),
            strengths.sum(axis=1),
            np.repeat((tangents / np.abs(tangents))[:, None], 2, axis=1),
        )

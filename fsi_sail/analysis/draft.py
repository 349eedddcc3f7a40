"""The deepest point of a section that is known only at the points of a mesh.

Near its deepest point (p, m), with d = x - p, the section is fitted by least squares with

    y = m + a d^2 + b d |d| + c d^3 + e d^4.

The term in b lets the curvature jump there, as it does in a sail's mould and a NACA four-digit
camber line, which are thus read exactly on any mesh. The terms in c and e follow a smooth section.
The weights are a Gaussian about a centroid, so the reading changes continuously with the shape.
"""

import numpy as np

from fsi_sail.numerics.arrays import Floats

# Guessed: the Gaussian's standard deviation spans enough points to fix five coefficients, and stays
# clear of the luff and leech. It is this share of the chord, or this many cells if that is more.
_WINDOW, _WINDOW_CELLS = 0.08, 1.1
_PEAKEDNESS = 24  # Guessed: this power of the depth keeps its centroid within a window of the peak.
# Guessed: penalties on m, a, b, c and e. They decide only what a coarse mesh leaves open, and then
# in favour of two parabolas.
_RIDGE = np.array([0.0, 1e-14, 1e-10, 1e-4, 1e-4])
_PARABOLAS = 3  # Exact: the number of terms that make two parabolas.
_FEWEST_POINTS = 9  # Fitted: to skewed sine waves, whose reading jumps with five terms on seven.
_STEP, _REACH = 0.25, 1.5  # Guessed: how many windows p may move in one step, and in all.
_MOST_STEPS, _SETTLED = 30, 1e-10  # Guessed: Gauss-Newton takes about five steps to this size.
_TINY = 1e-12  # Exact: a guard against 0/0.


def deepest_point(outline: Floats, knots: Floats) -> tuple[Floats, Floats]:
    """Return each section's depth, which has a sign, and its draft position.

    - `outline`: the points (k, n, 2) of k sections, along and across the chord, over the chord.
    - `knots`: the chordwise coordinate u (n,) of those points.
    """
    x, y = outline[..., 0], outline[..., 1]
    extreme = np.take_along_axis(y, np.abs(y).argmax(axis=1)[:, None], axis=1)
    y = y / np.where(extreme == 0, 1.0, extreme)
    spacing = np.gradient(knots)
    peaked = spacing * np.maximum(y, 0) ** _PEAKEDNESS
    centre = (peaked * x).sum(axis=1) / np.maximum(peaked.sum(axis=1), _TINY)
    window = max(_WINDOW, _WINDOW_CELLS * float(np.diff(knots).max()))
    # The full curve has false minima in p, so two parabolas alone lead it to the right one.
    for terms in (_PARABOLAS, len(_RIDGE)) if len(knots) >= _FEWEST_POINTS else (_PARABOLAS,):
        d = (x - centre[:, None]) / window
        weights, peak = spacing / window * np.exp(-(d**2) / 2), np.zeros(len(x))
        for _ in range(_MOST_STEPS):
            depth, step = _gauss_newton(d - peak[:, None], y, weights, terms)
            before, peak = peak, np.clip(peak + np.clip(step, -_STEP, _STEP), -_REACH, _REACH)
            if np.abs(peak - before).max() < _SETTLED:
                break
        centre = centre + window * peak
    return depth * extreme[:, 0], np.clip(centre, 0, 1)


def _gauss_newton(d: Floats, y: Floats, weights: Floats, terms: int) -> tuple[Floats, Floats]:
    """Return m as fitted about d = 0, and the step in p that the residual asks for."""
    basis = np.stack([np.ones_like(d), d * d, d * np.abs(d), d**3, d**4], axis=-1)
    slopes = np.stack([np.zeros_like(d), 2 * d, 2 * np.abs(d), 3 * d * d, 4 * d**3], axis=-1)
    basis, slopes = basis[..., :terms], slopes[..., :terms]
    weighted = basis.swapaxes(1, 2) * weights[:, None]
    projection = np.linalg.solve(weighted @ basis + np.diag(_RIDGE[:terms] + _TINY), weighted)
    coefficients = projection @ y[..., None]
    residual, slope = y[..., None] - basis @ coefficients, slopes @ coefficients
    unexplained = slope - basis @ (projection @ slope)
    gradient, hessian = (
        (weights * (slope * each)[..., 0]).sum(axis=1) for each in (residual, unexplained)
    )
    return coefficients[:, 0, 0], -gradient / np.maximum(hessian, _TINY)

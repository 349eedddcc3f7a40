"""Fitting a surrogate by kernel ridge regression, after Birch-Tomlinson et al. (2022).

A quarter of the points is held out, and serves only to measure the errors. The kernel and the
ridge are chosen on the rest by leave-one-out cross-validation.
"""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from fsi_sail.errors import InputError, located, suggest
from fsi_sail.numerics.arrays import Bools, Floats, Ints
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.surrogates.surrogate import FORMAT, KernelParameters, Surrogate, kernel_matrix
from fsi_sail.studies.sweeps.sweep import MAIN_RESULTS
from fsi_sail.studies.sweeps.table import Sweep, load_sweep

KERNELS = ("auto", "polynomial", "rbf")
FEWEST_ROWS = 8  # Guessed: it leaves two rows to test on and six to train on.
_MOST_ROWS = 4000  # Guessed: the fit costs the cube of this, and a prediction is in proportion.
_MOST_TO_CHOOSE_ON = 900  # Guessed: it keeps the eigendecomposition of each kernel under a second.
_RIDGES = 10.0 ** np.arange(-11, 1)  # Guessed: from round-off to the kernel's mean diagonal.
_DEGREES = (1, 2, 3, 5, 7)  # Guessed: a spread round the cubic of Birch-Tomlinson et al.
_HIGHEST_DEGREE = 12  # Guessed: higher powers lose the low-order terms to round-off.
_PLOTTED_DEGREE = 3  # Guessed: learning curves up to the cubic show what a richer kernel gains.
_WIDTHS = (0.1, 0.5, 1.5, 4, 12, 40)  # Guessed: gamma times the inputs, from flat to local.
_CONSTANT = 1e-9  # Guessed: an output whose relative spread is below this varies by round-off.
_SAMPLE_GAPS = 3  # Guessed: samples this many mean spacings from a bound still stand for it.
_CURVE_POINTS = 6  # Guessed: enough sizes to show a learning curve's trend.
_CURVE_SPAN = 30  # Guessed: the ratio of its largest training set to its smallest.

_log = logging.getLogger(__name__)


class _Candidate(NamedTuple):
    """A kernel, its cross-validation score (lower is better) and each output's best ridge."""

    score: float
    kernel: KernelParameters
    ridges: Floats


def fit_surrogate(
    sweep: Sweep | str | os.PathLike[str],
    *,
    results: Iterable[str] = (),
    kernel: str = "auto",
    degree: int | None = None,
    seed: int = 0,
) -> Surrogate:
    """Fit a surrogate to the converged rows of a sweep.

    Args:
        sweep: The table, or the folder that holds it.
        results: The columns to learn; by default the forces and the largest deflection.
        kernel: "polynomial", "rbf", or "auto" for whichever cross-validates better.
        degree: Fixes the kernel as the polynomial of this degree, from 1 to 12.
        seed: Picks the quarter of the rows that is held out to measure the errors.
    """
    table = sweep if isinstance(sweep, Sweep) else load_sweep(sweep)
    asked = [results] if isinstance(results, str) else list(results)
    with located(file=table.path):
        numeric = [key for key, unit in table.units.items() if unit is not None]
        for key in set(asked).difference(numeric).union(set(asked) & set(table.varied)):
            choices = [name for name in numeric if name not in table.varied]
            raise InputError(f"is not a column of results. {suggest(key, choices)}", key=key)
        columns = table.to_dict(["status", *table.varied, *(asked or MAIN_RESULTS)])
        keep = columns.pop("status") == "converged"
        names = asked or [key for key in MAIN_RESULTS if np.isfinite(columns[key][keep]).any()]
        for key in set(columns).intersection([*names, *table.varied], numeric):
            keep &= np.isfinite(columns[key])
        if keep.sum() < FEWEST_ROWS:
            raise InputError(
                f"has {keep.sum()} converged rows with every result, and a surrogate needs at "
                f"least {FEWEST_ROWS}; sweep more points"
            )
        inputs = {k: columns[k][keep] for k in table.varied if len(set(columns[k][keep])) > 1}
        for key in inputs.keys() - set(numeric):
            raise InputError("takes words or lists; make a sweep for each of them", key=key)
        if not inputs:
            raise InputError("its converged rows are all at one point; sweep over a range")
    if not keep.all():
        _log.warning("warning: %d of %d rows are left out as unusable.", (~keep).sum(), len(keep))
    sampled = table._about["vary"].get("ranges", {})
    ranges = {key: _training_range(values, sampled.get(key)) for key, values in inputs.items()}
    outputs = {key: columns[key][keep] for key in names}
    units = {key: table.units[key] or "" for key in (*inputs, *outputs)}
    return fit(inputs, outputs, units, ranges, table.name, kernel, degree, seed)


def fit(
    inputs: Mapping[str, Floats],
    outputs: Mapping[str, Floats],
    units: Mapping[str, str],
    ranges: Mapping[str, tuple[float, float]],
    name: str = "",
    kernel: str = "auto",
    degree: int | None = None,
    seed: int = 0,
) -> Surrogate:
    """Fit a surrogate called `name` to columns of numbers, `inputs` and `outputs`, by key path.

    `units` gives the columns' units, and `ranges` each input's training range. `kernel`, `degree`
    and `seed` are as for `fit_surrogate`.
    """
    if not (isinstance(seed, int) and 0 <= seed < 2**32):
        raise InputError(f"found {seed!r}; give a whole number from 0 to 4294967295", key="seed")
    low, high = np.array([ranges[key] for key in inputs], dtype=float).T
    x = 2 * (np.column_stack(list(inputs.values())) - low) / (high - low) - 1
    values = np.column_stack(list(outputs.values()))
    order = np.random.RandomState(seed).permutation(len(x))[: _MOST_ROWS * 4 // 3]
    if len(order) < len(x):
        _log.warning("warning: %d of the %d rows, taken at random, are used.", len(order), len(x))
    test, train = np.split(order, [len(order) // 4])
    mean, spread = values[train].mean(axis=0), values[train].std(axis=0)
    varies = spread > _CONSTANT * np.abs(mean)
    spread = np.where(varies, spread, 1.0)
    y = (values - mean) / spread * varies

    few = train[:_MOST_TO_CHOOSE_ON]
    tried = [
        _cross_validate(each, x[few], y[few], varies) for each in _kernels(kernel, degree, len(low))
    ]
    _, chosen, ridges = min(tried, key=lambda candidate: candidate.score)
    _log.info("Fitting %s with the ridges %s to %d rows.", chosen, ridges, len(train))
    weights = _solve_weights(chosen, ridges, x[train], y[train]) * spread
    predicted = kernel_matrix(chosen, x[test], x[train]) @ weights + mean
    rivals = [
        c for c in tried if c.kernel.get("degree", np.inf) <= _PLOTTED_DEGREE or c.kernel is chosen
    ]
    data = {
        "format": FORMAT,
        "name": name,
        "kernel": chosen,
        "inputs": {
            key: {"unit": units[key], "low": float(low[n]), "high": float(high[n])}
            for n, key in enumerate(inputs)
        },
        "outputs": {
            key: {
                "unit": units.get(key, result_unit(key)),
                "errors": _errors(values[test, n], predicted[:, n]),
                "ridge": float(ridges[n]),
                "offset": float(mean[n]),
                "weights": weights[:, n].tolist(),
                "held_out": {
                    "solved": values[test, n].tolist(),
                    "predicted": predicted[:, n].tolist(),
                },
            }
            for n, key in enumerate(outputs)
        },
        "centres": x[train].tolist(),
        "learning_curves": [_learning_curve(k, r, x, y, train, test) for _, k, r in rivals],
    }
    return Surrogate(data)


def _training_range(values: Floats, sampled: list[float] | None) -> tuple[float, float]:
    """Return the range that `values` cover, widened to `sampled` bounds that they nearly reach."""
    low, high = float(values.min()), float(values.max())
    if not sampled:
        return low, high
    gap = _SAMPLE_GAPS * (sampled[1] - sampled[0]) / len(set(values))
    return (
        min(low, sampled[0]) if low - sampled[0] < gap else low,
        max(high, sampled[1]) if sampled[1] - high < gap else high,
    )


def _kernels(kernel: str, degree: int | None, dimensions: int) -> Iterator[KernelParameters]:
    """Yield the candidate kernels that the user's choices leave."""
    kernel = str(kernel).lower()
    if kernel not in KERNELS:
        raise InputError(f"found {kernel!r}. {suggest(kernel, KERNELS)}", key="kernel")
    if degree is not None and (kernel == "rbf" or degree not in range(1, _HIGHEST_DEGREE + 1)):
        raise InputError(f"is for the polynomial kernel, from 1 to {_HIGHEST_DEGREE}", key="degree")
    if kernel != "rbf":
        for each in [int(degree)] if degree else _DEGREES:
            yield {"name": "polynomial", "degree": each, "gamma": 1 / dimensions}
    if kernel != "polynomial" and degree is None:
        for width in _WIDTHS:
            yield {"name": "rbf", "gamma": width / dimensions}


def _cross_validate(kernel: KernelParameters, x: Floats, y: Floats, varies: Bools) -> _Candidate:
    """Score a kernel by leave-one-out cross-validation, and find each output's best ridge.

    With G the inverse of K + ridge I, the error at point i of the fit without it is (G y)[i] / G[i,
    i] (Rifkin and Lippert 2007), so one eigendecomposition serves every ridge.
    """
    matrix = kernel_matrix(kernel, x, x)
    eigenvalues, vectors = np.linalg.eigh(matrix)
    ridges, projected, squares = _RIDGES * matrix.diagonal().mean(), vectors.T @ y, vectors**2
    errors = []
    for ridge in ridges:
        inverse = 1 / (np.maximum(eigenvalues, 0) + ridge)
        left_out = vectors @ (inverse[:, None] * projected) / (squares @ inverse)[:, None]
        errors.append((left_out**2).mean(axis=0))
    least = np.min(errors, axis=0)
    score = float(np.log(least + 1e-14) @ varies)
    _log.debug("The kernel %s has leave-one-out errors %s, and scores %.4g.", kernel, least, score)
    return _Candidate(score, kernel, ridges[np.argmin(errors, axis=0)])


def _solve_weights(kernel: KernelParameters, ridges: Floats, x: Floats, y: Floats) -> Floats:
    """Solve (K + ridge I) w = y for each output, with one Cholesky factorisation for each ridge."""
    from scipy.linalg import LinAlgError, cho_factor, cho_solve, lstsq

    matrix, weights = kernel_matrix(kernel, x, x), np.empty_like(y)
    diagonal = matrix.diagonal().copy()
    for ridge in set(ridges):
        np.fill_diagonal(matrix, diagonal + ridge)
        outputs = ridges == ridge
        try:
            weights[:, outputs] = cho_solve(cho_factor(matrix), y[:, outputs])
        except LinAlgError:  # Round-off outweighs the ridge. The held-out errors judge the fit.
            weights[:, outputs] = lstsq(matrix, y[:, outputs])[0]
    return weights


def _errors(solved: Floats, predicted: Floats) -> dict[str, float]:
    """Return R^2, and the root-mean-square and largest errors, of one output."""
    error = predicted - solved
    floor = (1e-6 * np.abs(solved).max()) ** 2 + 1e-300  # A constant is not all noise.
    return {
        "r2": float(max(1 - (error**2).mean() / max(solved.var(), floor), -1e6)),
        "rms": float(np.sqrt((error**2).mean())),
        "max": float(np.abs(error).max()),
    }


def _learning_curve(
    kernel: KernelParameters, ridges: Floats, x: Floats, y: Floats, train: Ints, test: Ints
) -> dict[str, Any]:
    """Follow the worst output's R^2, on training and held-out points, as the training set grows."""
    smallest = max(4, len(train) / _CURVE_SPAN)
    sizes = np.unique(np.geomspace(smallest, len(train), _CURVE_POINTS).round().astype(int))
    curve: dict[str, Any] = {"kernel": kernel, "points": sizes.tolist()}
    for size in sizes:
        rows = train[:size]
        weights = _solve_weights(kernel, ridges, x[rows], y[rows])
        for name, these in (("training", rows), ("held_out", test)):
            predicted = kernel_matrix(kernel, x[these], x[rows]) @ weights
            scores = [_errors(*pair)["r2"] for pair in zip(y[these].T, predicted.T, strict=True)]
            curve.setdefault(name, []).append(min(scores))
    return curve

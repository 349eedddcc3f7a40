"""Fitting a surrogate by kernel ridge regression, after Birch-Tomlinson and Turnock (2022).

A quarter of the points is held out, and serves only to measure the errors. The kernel and the
ridge are chosen on the rest by leave-one-out cross-validation.
"""

import logging
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np

from fsi_sail.errors import InputError, located, suggest
from fsi_sail.numerics.arrays import Floats
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.surrogates.surrogate import FORMAT, Surrogate, kernel_matrix
from fsi_sail.studies.sweeps.sweep import HEADLINES
from fsi_sail.studies.sweeps.table import Sweep, load_sweep

FEWEST_ROWS = 8
KERNELS = ("auto", "polynomial", "rbf")
_MOST_ROWS = 4000  # The fit costs the cube of this, and each prediction in proportion.
_MOST_TO_CHOOSE_ON = 900
_RIDGES = 10.0 ** np.arange(-11, 1)  # of the kernel's mean diagonal
_DEGREES = (1, 2, 3, 5, 7)
_WIDTHS = (0.1, 0.5, 1.5, 4, 12, 40)  # gamma times the number of inputs

_log = logging.getLogger(__name__)


def fit_surrogate(
    sweep: Sweep | str | os.PathLike[str],
    *,
    results: Iterable[str] = (),
    kernel: str = "auto",
    degree: int | None = None,
    seed: int = 0,
) -> Surrogate:
    """Learn results from the converged rows of a sweep, or of the folder that holds one.

    `results` names columns; by default they are the forces and the largest deflection. `kernel` is
    "polynomial", "rbf" or "auto" for either; a `degree` fixes the polynomial's. `seed` picks the
    held-out quarter.
    """
    table = sweep if isinstance(sweep, Sweep) else load_sweep(sweep)
    asked = [results] if isinstance(results, str) else list(results)
    with located(file=table.path):
        numeric = [key for key, unit in table.units.items() if unit is not None]
        for key in set(asked).difference(numeric).union(set(asked) & set(table.varied)):
            choices = [name for name in numeric if name not in table.varied]
            raise InputError(f"is not a column of results. {suggest(key, choices)}", key=key)
        columns = table.to_dict(["status", *table.varied, *(asked or HEADLINES)])
        keep = columns.pop("status") == "converged"
        names = asked or [key for key in HEADLINES if np.isfinite(columns[key][keep]).any()]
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
    ranges = {key: _range(values, sampled.get(key)) for key, values in inputs.items()}
    outputs = {key: columns[key][keep] for key in names}
    units = {key: table.units[key] or "" for key in (*inputs, *outputs)}
    return fit(inputs, outputs, units, ranges, table.name, kernel, degree, seed)


def require_scikit_learn() -> None:
    if not find_spec("sklearn"):
        raise InputError(
            'fitting a surrogate needs scikit-learn: pip install "fsi-sail[surrogate]"'
        )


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
    """The same from columns of numbers."""
    require_scikit_learn()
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
    moves = spread > 1e-9 * np.abs(mean)
    spread = np.where(moves, spread, 1.0)
    y = (values - mean) / spread * moves

    few = train[:_MOST_TO_CHOOSE_ON]
    tried = [_scored(each, x[few], y[few], moves) for each in _kernels(kernel, degree, len(low))]
    _, chosen, ridges = min(tried, key=lambda entry: entry[0])
    weights = _weights(chosen, ridges, x[train], y[train]) * spread
    predicted = kernel_matrix(chosen, x[test], x[train]) @ weights + mean
    rivals = [entry for entry in tried if entry[1].get("degree", 9) <= 3 or entry[1] is chosen]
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


def _range(values: Floats, sampled: list[float] | None) -> tuple[float, float]:
    """What the values cover. Samples never quite reach their bounds, but stand for them."""
    low, high = float(values.min()), float(values.max())
    if not sampled:
        return low, high
    gap = 3 * (sampled[1] - sampled[0]) / len(set(values))
    return (
        min(low, sampled[0]) if low - sampled[0] < gap else low,
        max(high, sampled[1]) if sampled[1] - high < gap else high,
    )


def _kernels(kernel: str, degree: int | None, dimensions: int) -> Iterator[dict[str, Any]]:
    kernel = str(kernel).lower()
    if kernel not in KERNELS:
        raise InputError(f"found {kernel!r}. {suggest(kernel, KERNELS)}", key="kernel")
    if degree is not None and (kernel == "rbf" or degree not in range(1, 13)):
        raise InputError("is for the polynomial kernel, from 1 to 12", key="degree")
    if kernel != "rbf":
        for each in [int(degree)] if degree else _DEGREES:
            yield {"name": "polynomial", "degree": each, "gamma": 1 / dimensions}
    if kernel != "polynomial" and degree is None:
        yield from ({"name": "rbf", "gamma": width / dimensions} for width in _WIDTHS)


def _scored(
    kernel: dict[str, Any], x: Floats, y: Floats, moves: Any
) -> tuple[float, dict[str, Any], Floats]:
    """The kernel's score, and each output's best ridge.

    With G the inverse of K + ridge I, the error at point i of the fit without it is
    (G y)[i] / G[i, i] (Rifkin and Lippert 2007), so one eigendecomposition serves every ridge.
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
    return float(np.log(least + 1e-14) @ moves), kernel, ridges[np.argmin(errors, axis=0)]


def _weights(kernel: Mapping[str, Any], ridges: Floats, x: Floats, y: Floats) -> Floats:
    from scipy.linalg import LinAlgWarning
    from sklearn.kernel_ridge import KernelRidge

    matrix, weights = kernel_matrix(kernel, x, x), np.empty_like(y)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LinAlgWarning)  # The held-out errors judge the fit.
        for ridge in set(ridges):
            model = KernelRidge(alpha=ridge, kernel="precomputed")
            weights[:, ridges == ridge] = model.fit(matrix, y[:, ridges == ridge]).dual_coef_
    return weights


def _errors(solved: Floats, predicted: Floats) -> dict[str, float]:
    error = predicted - solved
    floor = (1e-6 * np.abs(solved).max()) ** 2 + 1e-300  # A constant is not all noise.
    return {
        "r2": float(max(1 - (error**2).mean() / max(solved.var(), floor), -1e6)),
        "rms": float(np.sqrt((error**2).mean())),
        "max": float(np.abs(error).max()),
    }


def _learning_curve(
    kernel: dict[str, Any], ridges: Floats, x: Floats, y: Floats, train: Any, test: Any
) -> dict[str, Any]:
    """The worst output's R^2, on its own points and on the held-out ones, as training grows."""
    sizes = np.unique(np.geomspace(max(4, len(train) / 30), len(train), 6).round().astype(int))
    curve: dict[str, Any] = {"kernel": kernel, "points": sizes.tolist()}
    for size in sizes:
        rows = train[:size]
        weights = _weights(kernel, ridges, x[rows], y[rows])
        for name, these in (("training", rows), ("held_out", test)):
            predicted = kernel_matrix(kernel, x[these], x[rows]) @ weights
            scores = [_errors(*pair)["r2"] for pair in zip(y[these].T, predicted.T, strict=True)]
            curve.setdefault(name, []).append(min(scores))
    return curve

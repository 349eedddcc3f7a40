"""A fitted surrogate: plain data, and predictions by NumPy alone."""

import copy
import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypedDict

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.files import read_text, write_atomically
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.units import size_of, to_si

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1  # Exact: the version of surrogate.json's layout.
_BLOCK = 60_000  # Guessed: this many kernel values, half a megabyte, stay in the processor's cache.


class KernelParameters(TypedDict):
    """A kernel as it is stored. Only a polynomial has a degree."""

    name: Literal["polynomial", "rbf"]
    gamma: float
    degree: NotRequired[int]


class ExtrapolationWarning(UserWarning):
    """A surrogate was asked for a point outside the range that it was trained on."""


def kernel_matrix(kernel: KernelParameters, a: Floats, b: Floats) -> Floats:
    """Evaluate `kernel` between each row of `a` (n, d) and each row of `b` (m, d), giving (n, m).

    The polynomial is (gamma a.b + 1)^degree, and the RBF is exp(-gamma |a - b|^2).
    """
    gamma, ones_a, ones_b = kernel["gamma"], np.ones(len(a)), np.ones(len(b))
    if kernel["name"] == "rbf":
        left = np.column_stack([2 * a, -(a**2).sum(axis=1), -ones_a])
        exponent = gamma * left @ np.vstack([b.T, ones_b, (b**2).sum(axis=1)])
        return np.asarray(np.exp(exponent, out=exponent))
    base = np.column_stack([gamma * a, ones_a]) @ np.vstack([b.T, ones_b])
    power = base
    for bit in f"{kernel['degree']:b}"[1:]:  # By squaring: NumPy's power is many times slower.
        power = np.multiply(power, power, out=None if power is base else power)
        if bit == "1":
            power *= base
    return np.asarray(power)


class Surrogate:
    """A kernel ridge regression, as `fit_surrogate` returns it and `load_surrogate` reads it.

    With the inputs scaled to -1..1 over their ranges as `x`, each output is `offset +
    sum(weights[i] * kernel(x, centres[i]))`.

    Args:
        data: The content of `surrogate.json`.
    """

    def __init__(self, data: dict[str, Any]) -> None:
        self.name: str = data["name"]
        """The name of the case."""
        self.inputs: dict[str, tuple[float, float]] = {
            key: (float(entry["low"]), float(entry["high"]))
            for key, entry in data["inputs"].items()
        }
        """The range that each setting was trained on."""
        self.outputs: list[str] = list(data["outputs"])
        """The key paths of the results that it predicts."""
        self.units: dict[str, str] = {
            key: entry["unit"] for key, entry in (data["inputs"] | data["outputs"]).items()
        }
        """The unit of each input and output."""
        self.kernel: KernelParameters = data["kernel"]
        """The kernel's `name`, its `gamma` and, for a polynomial, its `degree`."""
        self.errors: dict[str, dict[str, float]] = {
            key: {name: float(entry["errors"][name]) for name in ("r2", "rms", "max")}
            for key, entry in data["outputs"].items()
        }
        """Each output's `r2` on the held-out points, and its `rms` and `max` errors there."""
        self._data = data
        self._centres = np.array(data["centres"], dtype=float)
        self._weights = np.array([o["weights"] for o in data["outputs"].values()], dtype=float).T
        self._offsets = np.array([o["offset"] for o in data["outputs"].values()], dtype=float)

    def predict(self, settings: Mapping[str, Any], *, warn: bool = True) -> dict[str, Any]:
        """Predict every output, and return them by key path.

        Args:
            settings: Every input by key path, as in a case file or as arrays, which are broadcast
                together.
            warn: Whether a point outside the training range draws an `ExtrapolationWarning`.
        """
        columns = np.broadcast_arrays(*self._read(settings).values())
        for sentence in self.outside(settings) if warn else ():
            warnings.warn(sentence, ExtrapolationWarning, stacklevel=2)
        low, high = np.array(list(self.inputs.values())).T
        points = 2 * (np.stack(columns, axis=-1).reshape(-1, len(low)) - low) / (high - low) - 1
        found = np.empty((len(points), len(self.outputs)))
        rows = max(1, _BLOCK // len(self._centres))
        for first in range(0, len(points), rows):
            block = kernel_matrix(self.kernel, points[first : first + rows], self._centres)
            found[first : first + rows] = block @ self._weights + self._offsets
        shape = columns[0].shape
        return {
            key: values.reshape(shape) if shape else float(values[0])
            for key, values in zip(self.outputs, found.T, strict=True)
        }

    def outside(self, settings: Mapping[str, Any]) -> list[str]:
        """Return a sentence for each input that leaves its training range.

        Args:
            settings: The inputs, as `predict` takes them.
        """
        sentences = []
        for key, values in self._read(settings).items():
            low, high = self.inputs[key]
            beyond = np.maximum(low - values, values - high)
            if beyond.max(initial=0.0) > 1e-9 * (high - low):
                span = f"{low:.6g} to {high:.6g} {self.units[key]}".strip()
                sentences.append(
                    f"{key} = {values.flat[beyond.argmax()]:.6g} is outside the surrogate's "
                    f"training range, {span}, so the prediction is a guess."
                )
        return sentences

    def to_dict(self) -> dict[str, Any]:
        """Return a copy of what the saved file holds."""
        return copy.deepcopy(self._data)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the surrogate, and return the file's path.

        Args:
            path: A `.json` file, or a folder to hold `surrogate.json`.
        """
        return write_atomically(_file(Path(path)), json.dumps(self._data, allow_nan=False) + "\n")

    def plot(self) -> "Figure":
        """Draw the errors on the held-out points, and the learning curves."""
        from fsi_sail.view.plots.studies import surrogate_figure

        return surrogate_figure(self._data)

    def __repr__(self) -> str:
        return (
            f"<Surrogate of {self.name!r}: {', '.join(self.inputs)} to {', '.join(self.outputs)}>"
        )

    def _read(self, settings: Mapping[str, Any]) -> dict[str, Floats]:
        for key in settings.keys() - self.inputs.keys():
            likely = suggest(str(key), self.inputs)
            raise InputError(f"is not an input of the surrogate. {likely}", key=str(key))
        found = {}
        for key in self.inputs:
            if key not in settings:
                raise InputError(f"is missing; give all of {', '.join(self.inputs)}", key=key)
            try:
                values, unit = np.asarray(settings[key]), self.units[key]
                if values.dtype.kind not in "iuf":
                    read = [to_si(value, unit) / size_of(unit) for value in values.ravel().tolist()]
                    values = np.reshape(read, values.shape)
                if not (np.abs(values) < 1e15).all():
                    raise ValueError("give finite numbers, within reason")
            except ValueError as error:
                raise InputError(str(error), key=key) from None
            found[key] = values.astype(float)
        return found


def load_surrogate(path: str | os.PathLike[str]) -> Surrogate:
    """Read a saved surrogate.

    Args:
        path: Its `.json` file, or the folder that holds `surrogate.json`.
    """
    file = _file(Path(path))
    text = read_text(file)
    try:
        data = json.loads(text)
        if data["format"] > FORMAT:
            raise InputError(f"has format {data['format']}; upgrade fsi-sail", file=file)
        model = Surrogate(data)
        _check(model)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("is damaged or not a surrogate; fit it again", file=file) from None
    return model


def _check(model: Surrogate) -> None:
    """Raise a `ValueError` if the stored numbers cannot be those of a surrogate."""
    kernel, count = model.kernel, len(model._weights)
    arrays = model._centres, model._weights, model._offsets, list(model.inputs.values())
    is_polynomial = kernel["name"] == "polynomial" and kernel["degree"] in range(1, 100)
    if not (
        (kernel["name"] == "rbf" or (is_polynomial and isinstance(kernel["degree"], int)))
        and 0 < kernel["gamma"] < 1e6
        and count > 0
        and model._centres.shape == (count, len(model.inputs))
        and model._weights.shape == (count, len(model.outputs))
        and all(np.isfinite(array).all() for array in arrays)
        and all(low < high and size_of(model.units[k]) for k, (low, high) in model.inputs.items())
    ):
        raise ValueError


def _file(path: Path) -> Path:
    is_file = path.is_file() or (path.suffix.lower() == ".json" and not path.is_dir())
    return path if is_file else path / "surrogate.json"

"""A fitted surrogate: plain data, and predictions by NumPy alone."""

import copy
import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.files import read_text, write_atomically
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.units import size_of, to_si

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
_BLOCK = 60_000  # kernel values at a time, which stay in the processor's cache


class ExtrapolationWarning(UserWarning):
    """A surrogate was asked for a point outside the range that it was trained on."""


def kernel_matrix(kernel: Mapping[str, Any], a: Floats, b: Floats) -> Floats:
    """(len(a), len(b)): (gamma a.b + 1)^degree, or exp(-gamma |a - b|^2)."""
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
    """What `fit_surrogate` returns and `load_surrogate` reads.

    With each input scaled to -1..1 over its range, an output is
    offset + sum of weight[i] * kernel(input, centre[i]).
    """

    def __init__(self, data: dict[str, Any]) -> None:
        self.name: str = data["name"]
        self.inputs: dict[str, tuple[float, float]] = {
            key: (float(entry["low"]), float(entry["high"]))
            for key, entry in data["inputs"].items()
        }
        """The range that each setting was trained on."""
        self.outputs: list[str] = list(data["outputs"])
        self.units: dict[str, str] = {
            key: entry["unit"] for key, entry in (data["inputs"] | data["outputs"]).items()
        }
        self.kernel: dict[str, Any] = data["kernel"]
        self.errors: dict[str, dict[str, float]] = {
            key: {name: float(entry["errors"][name]) for name in ("r2", "rms", "max")}
            for key, entry in data["outputs"].items()
        }
        """On the held-out points: R^2, and the RMS and largest errors in the output's unit."""
        self._data = data
        self._centres = np.array(data["centres"], dtype=float)
        self._weights = np.array([o["weights"] for o in data["outputs"].values()], dtype=float).T
        self._offsets = np.array([o["offset"] for o in data["outputs"].values()], dtype=float)

    def predict(self, settings: Mapping[str, Any], *, warn: bool = True) -> dict[str, Any]:
        """Every output, by key path, at settings given as in a case file or as arrays.

        Arrays are broadcast together. A point outside the training range draws an
        `ExtrapolationWarning`, unless `warn` is off.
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
        """A sentence for each setting that leaves its training range."""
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
        """What the saved file holds."""
        return copy.deepcopy(self._data)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a .json file, or surrogate.json in a folder."""
        return write_atomically(_file(Path(path)), json.dumps(self._data, allow_nan=False) + "\n")

    def plot(self) -> "Figure":
        """The errors on the held-out points, and the learning curves."""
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
    """Read a saved surrogate from its .json file, or from the folder that has surrogate.json."""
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

"""The loop's objects as JSON and arrays, and back. No code is stored, and none runs on reading."""

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.coupling import (
    accelerators,
    continuation,
    gmres,
    lending,
    noise,
    state,
    step,
    trust_region,
)
from fsi_sail.interface.solvers import AeroSolution, StructureSolution

_SOLUTIONS = (AeroSolution, StructureSolution)
_CLASSES: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *_SOLUTIONS,
        accelerators.Aitken,
        accelerators.QuasiNewton,
        accelerators.Relaxation,
        continuation.PseudoTime,
        gmres.KrylovModel,
        lending.TrackRecord,
        noise.NoiseFloor,
        state.Attempt,
        state.Iteration,
        step.StepMemory,
        trust_region.AcceptedPoint,
        trust_region.StagnationWatchdog,
        trust_region.TrustRegion,
    )
}


class Archive:
    """Turns values into JSON, and collects their `arrays` by name."""

    def __init__(self) -> None:
        self.arrays: dict[str, np.ndarray] = {}
        self.is_exact = True
        """False once a solver's state has been replaced by what its `for_checkpoint` returned."""

    def write(self, value: Any) -> Any:
        """Return `value` as JSON. Raises `TypeError` if it is of a type that cannot be stored."""
        kind = type(value)
        if value is None or kind in (bool, int, float, str):
            return value
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            self.arrays[name := f"array_{len(self.arrays)}"] = np.asarray(value)
            return {"array" if isinstance(value, np.ndarray) else "scalar": name}
        if isinstance(value, Path):
            return {"path": str(value)}
        if kind in (list, tuple):
            return {kind.__name__: [self.write(item) for item in value]}
        if kind is dict:
            return {"dict": [[self.write(key), self.write(item)] for key, item in value.items()]}
        if kind is deque:
            return {"deque": self.write((list(value), value.maxlen))}
        if kind in _SOLUTIONS:
            value = replace(value, response=None)
        if _CLASSES.get(kind.__name__) is kind:
            return {kind.__name__: self.write(vars(value))}
        if callable(getattr(value, "for_checkpoint", None)):
            self.is_exact = False
            return self.write(value.for_checkpoint())
        raise TypeError(f"a checkpoint cannot hold a {kind.__name__}")


def read(stored: Any, arrays: dict[str, np.ndarray]) -> Any:
    """Return the value that `Archive.write` turned into `stored` and `arrays`."""
    if not isinstance(stored, dict):
        return stored
    ((kind, content),) = stored.items()
    match kind:
        case "array":
            return arrays[content]
        case "scalar":
            return arrays[content][()]
        case "path":
            return Path(content)
        case "list" | "tuple":
            items = [read(item, arrays) for item in content]
            return items if kind == "list" else tuple(items)
        case "dict":
            return {read(key, arrays): read(item, arrays) for key, item in content}
        case "deque":
            return deque(*read(content, arrays))
    made = object.__new__(_CLASSES[kind])
    vars(made).update(read(content, arrays))
    return made

"""Runs of one case at point after point, each reduced to a row."""

import os
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fsi_sail.case import load_case, split_key
from fsi_sail.case.overrides import join_key
from fsi_sail.errors import InputError
from fsi_sail.studies.execution.bundle import Parcel
from fsi_sail.studies.plan import Point
from fsi_sail.studies.quantities import is_number

if TYPE_CHECKING:
    from fsi_sail.results.result import Result

Row = dict[str, Any]
"""Results by key path, with `status` and `message`."""
Job = Callable[["Runner", Point], Row]
"""What is done at each point. It is pickled for the workers."""


class Runner:
    """It keeps the last converged result, and starts the next run from it."""

    def __init__(self, parcel: Parcel) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="fsi-sail-") if parcel.contents else None
        tables, self._copies = parcel.unpack(Path(self._folder.name if self._folder else ""))
        self._choices = {choice: self._copies[path] for choice, path in parcel.choices.items()}
        self._last: Result | None = None
        self.case = load_case(tables)

    def close(self) -> None:
        """Remove the copies of the case's files."""
        if self._folder:
            self._folder.cleanup()

    def forget(self) -> None:
        """Start the next run cold, so that what follows does not depend on what went before."""
        self._last = None

    def row(self, point: Point, keys: Iterable[str], *, warm: bool = True) -> Row:
        """The results named by `keys`. Whatever goes wrong is told in the row, and not raised.

        `warnings` lists the run's own, `missing` says why each absent key is absent, and `warm`
        whether the run started from another.
        """
        from fsi_sail.analysis.steady import run

        settings = {
            key: self._choices.get((key, value), value) if isinstance(value, str) else value
            for key, value in point.items()
        }
        try:
            case = self.case.with_overrides(settings)
            # A rigid case has no shape to carry over, and a stalled flow must not carry over.
            flexible = case.structure.solver.flexible
            start = self._last if warm and flexible else None
            result = run(case, start=start)
        except Exception as error:
            if os.environ.get("FSI_SAIL_DEBUG") and not isinstance(error, InputError):
                raise
            return failure(self._with_true_paths(_reason(error)))
        if result.converged and flexible:
            self._last = result
        row: Row = {"missing": {}}
        for key in keys:
            try:
                row[key] = _looked_up(result, key)
            except KeyError as error:
                why = error.args[0]
                row[key], row["missing"][key] = None, why + "." * (why[-1] not in ".?")
            if not (row[key] is None or is_number(row[key])):
                advice = f"; pick one item, as in {key}.0" if isinstance(row[key], list) else ""
                row[key], row["missing"][key] = None, f"{key} is not one number{advice}."
        warnings = [self._with_true_paths(warning) for warning in result.warnings]
        message = " ".join([*warnings, *row["missing"].values()])
        told = {"status": result.status, "message": message, "warnings": warnings}
        return row | told | {"warm": start is not None}

    def _with_true_paths(self, text: str) -> str:
        for path, copy in self._copies.items():
            text = text.replace(copy, path)
        return text


def failure(reason: str) -> Row:
    """The row of a point that gave no result."""
    return {"status": "failed", "message": reason, "warnings": [], "missing": {}, "warm": False}


def _looked_up(result: "Result", key: str) -> Any:
    """A part of something undefined, such as the centre of no effort, is undefined too."""
    try:
        return result[key]
    except KeyError:
        whole = join_key(split_key(key)[:-1])
        if whole and _looked_up(result, whole) is None:
            return None
        raise


def _reason(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "The machine ran out of memory; use fewer workers, panels or cells."
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"

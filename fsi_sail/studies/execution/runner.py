"""Running one case at point after point, and reducing each run to a few numbers."""

import logging
import os
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from fsi_sail.case import Case, load_case, split_key
from fsi_sail.case.overrides import join_key
from fsi_sail.errors import InputError
from fsi_sail.studies.execution.bundle import CaseBundle
from fsi_sail.studies.plan import Point
from fsi_sail.studies.quantities import is_number

if TYPE_CHECKING:
    from fsi_sail.results.result import Result

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PointResult:
    """What one point of a study gave: the makings of one row of its table."""

    status: str
    """A run's status, "failed" if there was no result, or "infeasible" after a search."""
    values: dict[str, float | None] = field(default_factory=dict)
    """Numbers by key path; None for one that is undefined or missing."""
    message: str = ""
    """Why the point failed, or else its warnings and its missing keys in one text."""
    warnings: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)
    """For each key that was asked for and is not a number in the results, the reason."""
    warm: bool = False
    """Whether the run started from the shape of another."""


Job = Callable[["Runner", Point], PointResult]
"""What is done at each point. It is pickled for the workers."""


class Runner:
    """Runs the case in `bundle` at point after point, each from the last converged shape.

    The case's files are copied into a temporary folder, which is made in `scratch` if given.
    """

    def __init__(self, bundle: CaseBundle, scratch: str | None = None) -> None:
        self._folder = None
        if bundle.contents:
            self._folder = tempfile.TemporaryDirectory(prefix="fsi-sail-", dir=scratch)
        tables, self._copies = bundle.unpack(Path(self._folder.name if self._folder else ""))
        self._choices = {choice: self._copies[path] for choice, path in bundle.choices.items()}
        self._last: Result | None = None
        self.case = load_case(tables)

    def close(self) -> None:
        """Remove the copies of the case's files."""
        if self._folder:
            self._folder.cleanup()

    def forget(self) -> None:
        """Start the next run cold, so that what follows does not depend on what went before."""
        self._last = None

    def case_at(self, point: Point) -> Case:
        """Return the case with the settings of `point`."""
        settings = {
            key: self._choices.get((key, value), value) if isinstance(value, str) else value
            for key, value in point.items()
        }
        return self.case.with_overrides(settings)

    def run(self, point: Point, keys: Iterable[str], *, warm: bool = True) -> PointResult:
        """Run the case at `point`, from a warm start if `warm`, and keep the results in `keys`.

        An error in the run is reported in the result, and not raised.
        """
        from fsi_sail.analysis.steady import run

        try:
            case = self.case_at(point)
            # A rigid case has no shape to carry over, and a stalled flow must not carry over.
            flexible = case.structure.solver.flexible
            start = self._last if warm and flexible else None
            result = run(case, start=start)
        except Exception as error:
            if os.environ.get("FSI_SAIL_DEBUG") and not isinstance(error, InputError):
                raise
            _log.debug("The run at %s raised an error.", point, exc_info=True)
            return PointResult("failed", message=self._with_true_paths(_reason(error)))
        if result.converged and flexible:
            self._last = result
        return self.reduced(result, keys, start is not None)

    def reduced(self, result: "Result", keys: Iterable[str], warm: bool) -> PointResult:
        """Return the results in `keys` of a run, which began from another's shape if `warm`."""
        values: dict[str, float | None] = {}
        missing = {}
        for key in keys:
            try:
                value = _looked_up(result, key)
            except KeyError as error:
                why = error.args[0]
                value, missing[key] = None, why + "." * (why[-1] not in ".?")
            values[key] = value if is_number(value) else None
            if value is not None and values[key] is None:
                advice = f"; pick one item, as in {key}.0" if isinstance(value, list) else ""
                missing[key] = f"{key} is not one number{advice}."
        warnings = [self._with_true_paths(warning) for warning in result.warnings]
        message = " ".join([*warnings, *missing.values()])
        return PointResult(result.status, values, message, warnings, missing, warm)

    def _with_true_paths(self, text: str) -> str:
        for path, copy in self._copies.items():
            text = text.replace(copy, path)
        return text


def _looked_up(result: "Result", key: str) -> object:
    """Look `key` up. A component of an undefined result, as of a centre of effort, is None."""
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

"""Doing a job at every point of a plan, on any workers, into a table that can be resumed."""

import json
import logging
import math
import multiprocessing
import os
import tempfile
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fsi_sail.case import Case
from fsi_sail.case.overrides import join_key, overridden
from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically
from fsi_sail.files.protection import check_targets, protect, recording_inputs
from fsi_sail.interface.registry import registry
from fsi_sail.numerics.parallel import thread_count
from fsi_sail.studies.execution.bundle import CaseBundle, bundle_case
from fsi_sail.studies.execution.cluster import connected, on_cluster
from fsi_sail.studies.execution.dispatch import dispatch
from fsi_sail.studies.execution.processes import LocalPool, in_this_process
from fsi_sail.studies.execution.runner import Job, PointResult
from fsi_sail.studies.execution.schedule import Schedule
from fsi_sail.studies.plan import Plan
from fsi_sail.studies.sweeps.checkpoint import writing
from fsi_sail.studies.sweeps.locking import locked
from fsi_sail.studies.sweeps.table import FORMAT, Sweep, read_description

if TYPE_CHECKING:
    from distributed import Client

Folder = str | os.PathLike[str] | None
Progress = Callable[[int, int | None], object] | None
"""A function that is called with how much is done, and with the total if that is known."""

_log = logging.getLogger(__name__)
_MOST_WORKERS = 1024  # Guessed: more than one machine has cores, so more is a slip.
_POINTS_TO_CHECK = 200  # Guessed: enough to meet a valid point, in a fraction of a second.
_GOLDEN_STRIDE = 0.618  # Sourced: steps of the golden section spread most evenly over a cycle.


@dataclass(frozen=True)
class Execution:
    """Where the points run: on local `workers`, or on the cluster of a Dask `scheduler`.

    `wait` is the time in seconds for which that cluster may be without workers.
    """

    workers: int | None = None
    scheduler: str | None = None
    wait: float = 30.0

    def __post_init__(self) -> None:
        if self.workers is None:
            return
        if not (isinstance(self.workers, int) and 1 <= self.workers <= _MOST_WORKERS):
            problem = f"found {self.workers!r}; give a whole number from 1 to {_MOST_WORKERS}"
            raise InputError(problem, key="workers")
        if self.scheduler is not None:
            raise InputError("a cluster has its own workers; give --workers or --scheduler")


@dataclass(frozen=True)
class Study:
    """The job that is done at each point, and the columns that it fills."""

    kind: str
    job: Job
    units: Mapping[str, str | None]
    """The columns that follow the varied settings."""
    details: Mapping[str, Any]
    """Whatever else must be unchanged for a study to be resumed."""


def check_case(case: object) -> None:
    """Raise an `InputError` if `case` is something else, such as a file's name."""
    if not isinstance(case, Case):
        raise InputError(f"a study takes a case, not {case!r}; make one with fsi_sail.load_case")


def tabulate(
    case: Case,
    plan: Plan,
    study: Study,
    out: Folder,
    execution: Execution,
    restart: bool = False,
    progress: Progress = None,
) -> Sweep:
    """Do `study` on `case` at the points of `plan` that the table in `out` lacks.

    With no `out` the table is a temporary one. `execution` says where the points run, `restart`
    discards earlier rows, and `progress` is called after each point.
    """
    _check_some_point_reads(case, plan)
    bundle = bundle_case(case, plan.words())
    temporary = tempfile.TemporaryDirectory(prefix="fsi-sail-") if out is None else None
    folder = Path(temporary.name if temporary else out or "")
    table = Sweep(folder / f"{study.kind}.csv", _describe(bundle, plan, study))
    table._temporary, checkpoint = temporary, table._checkpoint
    protect(*bundle.contents)
    check_targets([table.path, table.path.with_suffix(".json")], [case.path, *bundle.contents])
    with ExitStack() as stack:
        client = (
            None
            if execution.scheduler is None
            else stack.enter_context(connected(execution.scheduler))
        )
        stack.enter_context(locked(folder))
        _check_resumable(table, restart)
        finished, order = checkpoint.compact(), plan.visiting_order()
        schedule, done = Schedule(order[~finished[order]]), int(finished.sum())
        _log.info("%s has %d of its %d points.", table.path, done, len(plan))
        if progress:
            progress(done, len(plan))
        if not len(schedule):
            return table
        results = _results(bundle, study.job, plan, schedule, execution, client)
        reported: set[str] = set()
        with closing(results), checkpoint.appending() as append:
            for number, result in results:
                outcome = {"status": result.status, "message": result.message, "point": number}
                append({**result.values, **plan[number], **outcome})
                for key in result.missing.keys() - reported:
                    _log.warning("warning: %s", result.missing[key])
                    reported.add(key)
                done += 1
                if progress:
                    progress(done, len(plan))
        checkpoint.compact()
    return table


def _results(
    bundle: CaseBundle,
    job: Job,
    plan: Plan,
    schedule: Schedule,
    execution: Execution,
    client: "Client | None",
) -> Generator[tuple[int, PointResult], None, None]:
    """Choose where the scheduled points run, and yield each one's number and result."""
    if client is not None:
        _log.info("The points run on the Dask cluster at %s.", execution.scheduler)
        yield from on_cluster(bundle, job, plan, schedule, client, execution.wait)
        return
    cores = execution.workers or thread_count()
    count = min(cores, len(schedule))
    if count > 1 and _has_script_plugins():
        if execution.workers:
            _log.warning("Workers see only installed plugins, so this runs in one process.")
    elif count > 1 and not multiprocessing.current_process().daemon:  # A daemon has no children.
        _log.info("The points run on %d worker processes.", count)
        with closing(LocalPool(bundle, job, count)) as pool:
            yield from dispatch(pool, plan, schedule)
        return
    _log.info("The points run in this process.")
    yield from in_this_process(bundle, job, plan, schedule, min(cores, thread_count()))


def _has_script_plugins() -> bool:
    """Say whether any plugin was registered by hand, so that a worker would not find it."""
    plugins = registry()
    catalogues = plugins.aero, plugins.structure, plugins.kinds, plugins.materials
    packages = {offer.package for each in catalogues for offer in each.offers.values()}
    return bool(packages - plugins.versions.keys())


def _check_some_point_reads(case: Case, plan: Plan) -> None:
    """Refuse a plan with no valid point. A single invalid point is only a row that says why."""
    errors = []
    count = len(plan)
    stride = next(
        n for n in range(max(1, int(_GOLDEN_STRIDE * count)), count + 2) if math.gcd(n, count) == 1
    )
    for number in range(min(count, _POINTS_TO_CHECK)):
        try:
            case.with_overrides(plan[number * stride % count])
        except InputError as error:
            errors.append(error)
        else:
            return
    raise errors[0]


def _describe(bundle: CaseBundle, plan: Plan, study: Study) -> dict[str, Any]:
    """Build the content of the table's JSON file."""
    others = {key: unit for key, unit in study.units.items() if key not in plan.units}
    about = {
        "format": FORMAT,
        "kind": study.kind,
        "name": bundle.tables["name"],
        "points": len(plan),
        "varied": list(plan.units),
        "vary": plan.to_dict(),
        "given_units": {key: unit for key, unit in plan.given_units.items() if unit},
        "units": plan.units | others | {"point": "", "message": None},
        "details": study.details,
        "case": overridden(bundle.tables, {"optimise": None}),
        "files": bundle.fingerprints(),
        "versions": registry().versions,
    }
    return dict(json.loads(json.dumps(about, default=str)))


def _check_resumable(table: Sweep, restart: bool) -> None:
    """Check that any rows in the table's file are of this study, or else start a new table."""
    file, remedy = table.path.with_suffix(".json"), "choose another --out, or add --restart"
    if not restart and table.path.exists():
        if not file.is_file():
            raise InputError(f"has no {file.name} to say what it is of; {remedy}", file=table.path)
        with recording_inputs():  # The study is meant to replace it.
            earlier = read_description(file)
        change = next(_changes(earlier._about, table._about), None)
        if change is None:
            if earlier._about.get("versions") != table._about["versions"]:
                _log.warning("warning: The earlier rows are from other versions of the solvers.")
            return
        if earlier.statuses().keys() - {"failed"}:
            problem = f"holds rows of another study: {change}. Undo the change, {remedy}"
            raise InputError(f"{problem} to discard them", file=table.path)
        if len(earlier) or earlier._checkpoint._is_edited():
            copy = earlier._checkpoint.keep_copy("failed")
            _log.warning("warning: The table of an earlier study that failed is kept as %s.", copy)
    with writing(table.path):
        table.path.unlink(missing_ok=True)
    write_atomically(file, json.dumps(table._about, indent=1) + "\n")


def _changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """Yield a phrase for each difference between two studies that would change their rows."""
    if old["varied"] != new["varied"] or old["vary"] != new["vary"]:
        yield "it varied other settings or values"
    for key in old["files"].keys() | new["files"].keys():
        if old["files"].get(key) != new["files"].get(key):
            yield f"the file of {key} has changed"
    before, after = _settings(old), _settings(new)
    for key in before | after:
        if before.get(key) != after.get(key):
            was, now = (repr(s[key]) if key in s else "not given" for s in (before, after))
            yield f"the case has changed ({key} was {was} and is now {now})"
    if list(old["units"]) != list(new["units"]):
        yield "it has other columns"


def _settings(about: dict[str, Any]) -> dict[str, Any]:
    """Return what the results depend on, by key path. Files are compared by content instead."""
    choices = tuple(f"{key}=" for key in about["varied"])
    files = [key for key in about["files"] if not key.startswith(choices)]
    tables = overridden(about["case"], dict.fromkeys(["name", *files]))
    varied = {key.lower() for key in about["varied"]}
    found = _flattened(tables | about.get("details", {}))
    return {key: value for key, value in found if key.lower() not in varied}


def _flattened(table: Mapping[str, Any], steps: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, (*steps, key))
        else:
            yield join_key((*steps, key)), value

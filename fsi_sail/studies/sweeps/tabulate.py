"""Doing a job at every point of a plan, on any workers, into a table that can be resumed."""

import json
import logging
import math
import os
import tempfile
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fsi_sail.case import Case
from fsi_sail.case.overrides import join_key, overridden
from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically
from fsi_sail.interface.registry import registry
from fsi_sail.numerics.parallel import thread_count
from fsi_sail.studies.execution.bundle import Parcel, pack
from fsi_sail.studies.execution.cluster import connected, on_cluster
from fsi_sail.studies.execution.processes import in_processes, in_this_process
from fsi_sail.studies.execution.runner import Job, Row
from fsi_sail.studies.execution.schedule import Route
from fsi_sail.studies.plan import Plan
from fsi_sail.studies.sweeps.checkpoint import held, writing
from fsi_sail.studies.sweeps.table import FORMAT, Sweep, load_sweep

Folder = str | os.PathLike[str] | None
Progress = Callable[[int, int | None], object] | None
"""Called with how much is done, and with the total if that is known."""

_log = logging.getLogger(__name__)
_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Where:
    """Who does the work."""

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
    """What is done at each point, and what comes of it."""

    kind: str
    job: Job
    units: Mapping[str, str | None]
    """The columns that follow the varied settings."""
    details: Mapping[str, Any]
    """Whatever else must be the same for rows to belong together."""


def check_case(case: object) -> None:
    if not isinstance(case, Case):
        raise InputError(f"a study takes a case, not {case!r}; make one with fsi_sail.load_case")


def tabulate(
    case: Case,
    plan: Plan,
    study: Study,
    out: Folder,
    where: Where,
    restart: bool = False,
    progress: Progress = None,
) -> Sweep:
    """Fill in the rows that the table in `out` lacks. With no `out`, it is a temporary one."""
    _check_some_point_reads(case, plan)
    parcel = pack(case, plan.words())
    temporary = tempfile.TemporaryDirectory(prefix="fsi-sail-") if out is None else None
    folder = Path(temporary.name if temporary else out or "")
    table = Sweep(folder / f"{study.kind}.csv", _description(parcel, plan, study))
    table._temporary, ledger = temporary, table._ledger
    with ExitStack() as stack:
        client = (
            None if where.scheduler is None else stack.enter_context(connected(where.scheduler))
        )
        stack.enter_context(held(folder))
        _claim(table, restart)
        finished, order = ledger.tidy(), plan.route()
        route, done = Route(order[~finished[order]]), int(finished.sum())
        if progress:
            progress(done, len(plan))
        if not len(route):
            return table
        rows = stack.enter_context(closing(_rows(parcel, study.job, plan, route, where, client)))
        told: set[str] = set()
        with ledger.appending() as append:
            for number, row in rows:
                append(row | plan[number] | {"point": number})
                for key in row["missing"].keys() - told:
                    _log.warning("warning: %s", row["missing"][key])
                    told.add(key)
                done += 1
                if progress:
                    progress(done, len(plan))
        ledger.tidy()
    return table


def _rows(
    parcel: Parcel, job: Job, plan: Plan, route: Route, where: Where, client: Any
) -> Generator[tuple[int, Row], None, None]:
    if client is not None:
        return on_cluster(parcel, job, plan, route, client, where.wait)
    cores = where.workers or thread_count()
    if min(cores, len(route)) > 1 and _has_script_plugins():
        if where.workers:
            _log.warning("Workers see only installed plugins, so this runs in one process.")
    elif min(cores, len(route)) > 1:
        return in_processes(parcel, job, plan, route, min(cores, len(route)))
    return in_this_process(parcel, job, plan, route, min(cores, thread_count()))


def _has_script_plugins() -> bool:
    plugins = registry()
    catalogues: list[Any] = [plugins.aero, plugins.structure, plugins.kinds, plugins.materials]
    packages = {offer.package for each in catalogues for offer in each.offers.values()}
    return bool(packages - plugins.versions.keys())


def _check_some_point_reads(case: Case, plan: Plan) -> None:
    """A bad point is a row that says why, but a plan of nothing else is a mistake."""
    errors = []
    count = len(plan)
    stride = next(
        n for n in range(max(1, int(0.618 * count)), count + 2) if math.gcd(n, count) == 1
    )
    for number in range(min(count, 200)):
        try:
            case.with_overrides(plan[number * stride % count])
        except InputError as error:
            errors.append(error)
        else:
            return
    raise errors[0]


def _description(parcel: Parcel, plan: Plan, study: Study) -> dict[str, Any]:
    others = {key: unit for key, unit in study.units.items() if key not in plan.units}
    about = {
        "format": FORMAT,
        "kind": study.kind,
        "name": parcel.tables["name"],
        "points": len(plan),
        "varied": list(plan.units),
        "vary": plan.to_dict(),
        "given_units": {key: unit for key, unit in plan.given_units.items() if unit},
        "units": plan.units | others | {"point": "", "message": None},
        "details": study.details,
        "case": overridden(parcel.tables, {"optimise": None}),
        "files": parcel.fingerprints(),
        "versions": registry().versions,
    }
    return dict(json.loads(json.dumps(about, default=str)))


def _claim(table: Sweep, restart: bool) -> None:
    """Make sure that the rows in the table's file, if there are any, are of this study."""
    file, remedy = table.path.with_suffix(".json"), "choose another --out, or add --restart"
    if not restart and table.path.exists():
        if not file.is_file():
            raise InputError(f"has no {file.name} to say what it is of; {remedy}", file=table.path)
        earlier = load_sweep(file)
        change = next(_changes(earlier._about, table._about), None)
        if change is None:
            if earlier._about.get("versions") != table._about["versions"]:
                _log.warning("warning: The earlier rows are from other versions of the solvers.")
            return
        if earlier.statuses().keys() - {"failed"}:
            problem = f"holds rows of another study: {change}. Undo the change, {remedy}"
            raise InputError(f"{problem} to discard them", file=table.path)
    with writing(table.path):
        table.path.unlink(missing_ok=True)
    write_atomically(file, json.dumps(table._about, indent=1) + "\n")


def _changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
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
    """What the answers depend on, by key path. Files count by their content alone."""
    files = [key for key in about["files"] if "=" not in key]
    tables = overridden(about["case"], dict.fromkeys(["name", *files]))
    varied = {key.lower() for key in about["varied"]}
    found = _flat(tables | about.get("details", {}))
    return {key: value for key, value in found if key.lower() not in varied}


def _flat(table: Mapping[str, Any], steps: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, (*steps, key))
        else:
            yield join_key((*steps, key)), value

"""A sweep: one run at each point."""

from collections.abc import Iterable
from dataclasses import dataclass

from fsi_sail.case import Case, split_key
from fsi_sail.case.overrides import join_key
from fsi_sail.studies.execution.runner import Row, Runner
from fsi_sail.studies.plan import MAX_POINTS, Point, Vary, make_plan
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.sweeps.table import Sweep
from fsi_sail.studies.sweeps.tabulate import Folder, Progress, Study, Where, check_case, tabulate

HEADLINES = ("CL", "CD", "drive", "side", "heeling_moment", "max_deflection")
HEIGHT = "centre_of_effort.2"


@dataclass(frozen=True)
class _OneRun:
    keys: tuple[str, ...]
    warm: bool

    def __call__(self, runner: Runner, point: Point) -> Row:
        return runner.row(point, self.keys, warm=self.warm)


def sweep(
    case: Case,
    vary: Vary,
    out: Folder = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    results: Iterable[str] = (),
    warm: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    wait: float = 30.0,
    restart: bool = False,
    max_points: int = MAX_POINTS,
    progress: Progress = None,
) -> Sweep:
    """Run a case at every combination of the values in `vary`, into `out`/sweep.csv.

    `vary` maps key paths to lists, or to text as `--vary` takes it: ``{"wind.angle": "0:40:2"}``.
    A tuple of keys, with a list of tuples, moves in step. Ranges without a step are sampled by a
    Latin hypercube of `samples` points. `results` adds columns by key path. Rows that `out` holds
    already are kept, unless `restart` is set. `progress` gets the points done and their total.
    """
    check_case(case)
    where = Where(workers, scheduler, wait)
    plan = make_plan(case, vary, samples, seed, max_points)
    keys = result_columns(case, [results] if isinstance(results, str) else results)
    units = {"status": None} | {key: result_unit(key) for key in keys}
    study = Study("sweep", _OneRun(keys, warm), units, {})
    return tabulate(case, plan, study, out, where, restart, progress)


def result_columns(case: Case, more: Iterable[str]) -> tuple[str, ...]:
    """The results that every table has, then `more`."""
    deflections = [
        join_key(["surfaces", name, deflection])
        for name in case.surfaces
        for deflection in ("max_deflection", "cloth_deflection")
    ]
    asked = [join_key(split_key(key)) for key in more]
    asked = [key for key in asked if key not in ("status", "warnings")]
    keys = [*HEADLINES, *deflections, "lift", "drag", HEIGHT, "iterations", *asked]
    return tuple(dict.fromkeys(keys))

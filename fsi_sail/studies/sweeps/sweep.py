"""A sweep: one run at each point."""

from collections.abc import Iterable
from dataclasses import dataclass

from fsi_sail.case import Case, split_key
from fsi_sail.case.overrides import join_key
from fsi_sail.studies.execution.runner import PointResult, Runner
from fsi_sail.studies.plan import MAX_POINTS, Point, Vary, make_plan
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.sweeps.table import Sweep
from fsi_sail.studies.sweeps.tabulate import (
    Execution,
    Folder,
    Progress,
    Study,
    check_case,
    tabulate,
)

MAIN_RESULTS = ("CL", "CD", "drive", "side", "heeling_moment", "max_deflection")
HEIGHT = "centre_of_effort.2"


@dataclass(frozen=True)
class _OneRun:
    """The job of a sweep: one run, of which the results in `keys` are kept."""

    keys: tuple[str, ...]
    warm: bool

    def __call__(self, runner: Runner, point: Point) -> PointResult:
        return runner.run(point, self.keys, warm=self.warm)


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
    """Run a case at every combination of the values in `vary`, and return the table.

    Args:
        case: The case, from `load_case`.
        vary: Maps key paths to lists, or to text as `--vary` takes it: `{"wind.angle": "0:40:2"}`.
            A tuple of keys, with a list of tuples, moves in step.
        out: The folder for `sweep.csv` and `sweep.json`. Without one, the table lasts as long as
            the object that is returned.
        samples: The number of points of a Latin hypercube over the ranges that have no step.
        seed: Picks that hypercube.
        results: The key paths of results to keep besides the standard columns.
        warm: Whether a flexible run starts from the shape of a neighbouring point.
        workers: The number of local processes, of one core each; by default one for each core.
        scheduler: The address or the scheduler file of a Dask cluster to use in their place.
        wait: The seconds for which that cluster may be without workers.
        restart: Whether to discard the rows that `out` holds; otherwise the study resumes from
            them.
        max_points: The largest number of points that is accepted.
        progress: A function that is called with the number of points finished and their total.
    """
    check_case(case)
    execution = Execution(workers, scheduler, wait)
    plan = make_plan(case, vary, samples, seed, max_points)
    keys = result_columns(case, [results] if isinstance(results, str) else results)
    units = {"status": None} | {key: result_unit(key) for key in keys}
    study = Study("sweep", _OneRun(keys, warm), units, {})
    return tabulate(case, plan, study, out, execution, restart, progress)


def result_columns(case: Case, more: Iterable[str]) -> tuple[str, ...]:
    """List the results that every table of `case` has, followed by those in `more`."""
    deflections = [
        join_key(["surfaces", name, deflection])
        for name in case.surfaces
        for deflection in ("max_deflection", "cloth_deflection")
    ]
    asked = [join_key(split_key(key)) for key in more]
    asked = [key for key in asked if key not in ("status", "warnings")]
    keys = [*MAIN_RESULTS, *deflections, "lift", "drag", HEIGHT, "iterations", *asked]
    return tuple(dict.fromkeys(keys))

"""Sail coefficients for a velocity prediction program.

A VPP takes the lift at the best trim and the drag that does not come from lift, each against the
apparent wind angle. It adds the induced drag, heels the boat and depowers the rig itself.
"""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fsi_sail.analysis.design import build
from fsi_sail.case import Case
from fsi_sail.case.inputs import inputs_of
from fsi_sail.case.overrides import join_key
from fsi_sail.errors import InputError, located
from fsi_sail.files import write_atomically, write_table
from fsi_sail.files.protection import check_targets
from fsi_sail.files.write import written_together
from fsi_sail.studies.execution.runner import Job, PointResult, Runner
from fsi_sail.studies.optimisation.goal import Goal
from fsi_sail.studies.optimisation.optimise import checked_goal, trim_study
from fsi_sail.studies.plan import Point, make_plan
from fsi_sail.studies.sweeps.tabulate import Execution, Folder, Progress, check_case, tabulate

FORMAT = 1  # Exact: the version of vpp.json's layout.
ANGLES = "15:60:5"
_INDUCED = "aero.induced_drag"
_TRUE_WIND = ("wind.true_speed", "wind.true_angle")
_LEAST_REYNOLDS = 1e4  # Guessed: it keeps the turbulent friction line finite in a near calm.
_INVISCID = 0.01  # Guessed: less than this part of a flat plate's friction is only round-off.


def export_vpp(
    case: Case,
    angles: str | Iterable[float | str] = ANGLES,
    out: Folder = None,
    *,
    limit_heeling: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    wait: float = 30.0,
    restart: bool = False,
    progress: Progress = None,
) -> dict[str, Any]:
    """Find the best trim at each apparent wind angle, and return what `vpp.json` holds.

    The boat is upright, in the case's apparent wind speed.

    Args:
        case: A case of sails with an `[optimise]` table.
        angles: The apparent wind angles in degrees, as a list or as text such as "15:60:5".
        out: The folder for `vpp.csv`, `vpp.json` and the trim table; by default none is written.
        limit_heeling: Whether to keep a limit on the heeling moment, which is otherwise left to the
            VPP.
        workers: The number of local processes, of one core each; by default one for each core.
        scheduler: The address or the scheduler file of a Dask cluster to use in their place.
        wait: The seconds for which that cluster may be without workers.
        restart: Whether to discard the rows that `out` holds; otherwise the study resumes from
            them.
        progress: A function that is called with the number of points finished and their total.
    """
    check_case(case)
    if out is not None:
        targets = Path(out, "vpp.csv"), Path(out, "vpp.json")
        check_targets(targets, inputs_of(case))
    with located(file=case.path):
        if not (case.aero.solver.needs_wind and case.wind.speed > 0):
            raise InputError("a VPP's coefficients need a wind, and an aero solver that feels it")
        upright = {"boat.heel": 0} if case.heel else {}
        apparent = {"wind.speed": case.wind.speed, "wind.angle": 30, **dict.fromkeys(_TRUE_WIND)}
        case = case.with_overrides(apparent | upright)
        design = build(case)
        if not design.upright:
            raise InputError("has no sails; for a wing or a kite, sweep wind.alpha")
    plan = make_plan(case, {"wind.angle": angles})
    listed = list(plan.axes[0]["wind.angle"])
    if len(set(listed)) < max(2, len(listed)) or not 0 <= min(listed) <= max(listed) <= 180:
        raise InputError("give two or more different angles from 0 to 180", key="angles")
    goal = checked_goal(case, None, ["wind.angle"])
    if not limit_heeling:
        goal = replace(goal, limits=tuple(x for x in goal.limits if x.key != "heeling_moment"))

    lifts = {name: join_key(["surfaces", name, "CL"]) for name in case.surfaces}
    areas = {name: join_key(["surfaces", name, "area"]) for name in case.surfaces}
    study = trim_study(case, goal, [_INDUCED, *lifts.values(), *areas.values()])
    study = replace(study, job=_IgnoringMissing(study.job))
    table = tabulate(case, plan, study, out, Execution(workers, scheduler, wait), restart, progress)
    rows = sorted(table, key=lambda row: row["wind.angle"])
    found = [row for row in rows if row["status"] == "converged"]
    warnings = [
        f"{row['wind.angle']:g} deg is left out. {row['message']}"
        for row in rows
        if row["status"] != "converged"
    ]

    area = case.reference.area or sum(design.areas.values())
    for row in found:  # A reef changes a run's own area, and a VPP knows only one.
        for name, key in lifts.items():
            row[key] *= row[areas[name]] / design.areas[name]
        row |= {key: row[key] * row["area"] / area for key in ("CL", "CD")} | {"area": area}
    chords = {surface.name: surface.mean_chord for surface in design.surfaces}
    friction = sum(design.areas[name] * _plate_drag(case, chords[name]) for name in chords) / area
    warnings += _split_drag(found, case, area, friction)
    if noted := [f"{row['wind.angle']:g}" for row in found if row["message"]]:
        warnings.append(f"See the messages at {', '.join(noted)} deg in trim_table.csv.")
    awa = [row["wind.angle"] for row in found]

    def curve(key: str, scale: float = 1.0) -> dict[str, list[float]]:
        return {"awa": awa, "values": [scale * row[key] for row in found]}

    own = area / sum(design.areas.values())
    export = {
        "format": FORMAT,
        "name": case.name,
        "area": area,
        "awa_range": [awa[0], awa[-1]] if len(awa) > 1 else None,
        "wind_speed": case.wind.speed,
        "kp": 0.0,
        "cl_data": curve("CL"),
        "cd_data": curve("CD_parasitic"),
        "sails": {
            name: {"area": design.areas[name], "cl_data": curve(key)}
            | {"cd_data": curve("CD_parasitic", own)}
            for name, key in lifts.items()
        },
        "warnings": warnings,
    }
    if out is not None:
        _write(Path(out), export, found, goal, list(lifts.values()))
    return export


@dataclass(frozen=True)
class _IgnoringMissing:
    """A job that draws no warning for missing results, since induced drag is optional."""

    job: Job

    def __call__(self, runner: Runner, point: Point) -> PointResult:
        return replace(self.job(runner, point), missing={})


def _plate_drag(case: Case, chord: float) -> float:
    """Return a turbulent flat plate's drag coefficient, both sides, by Prandtl-Schlichting."""
    reynolds = max(case.wind.speed * chord / case.wind.viscosity, _LEAST_REYNOLDS)
    return float(2 * 0.455 / math.log10(reynolds) ** 2.58)


def _split_drag(rows: list[dict[str, Any]], case: Case, area: float, friction: float) -> list[str]:
    """Add each row's induced and parasitic drag coefficients, and return any warnings."""
    for row in rows:
        induced = row[_INDUCED]
        row["CD_induced"] = None if induced is None else induced / area / case.wind.dynamic_pressure
        row["CD_parasitic"] = row["CD"] - (row["CD_induced"] or 0.0)
    solver = case.aero.solver.name
    if any(row["CD_induced"] is None for row in rows):
        return [f"{solver} reports no induced drag, so all its drag is taken as parasitic."]
    if rows and all(row["CD_parasitic"] < _INVISCID * friction for row in rows):
        for row in rows:
            row["CD_parasitic"] = friction
        return [
            f"{solver} finds no friction and no stall here. The parasitic drag is that of a flat "
            f"plate, {friction:.4f}, and the lift may be beyond any real sail's; use sectional."
        ]
    return []


def _write(
    folder: Path, export: dict[str, Any], rows: list[dict[str, Any]], goal: Goal, lifts: list[str]
) -> None:
    keys = ["CL", "CD_parasitic", "CD_induced", "area", "centre_of_effort.2", *lifts]
    keys += [variable.key for variable in goal.variables]
    lines = ([row["wind.angle"], *(row[key] for key in keys)] for row in rows)
    with written_together():
        write_table(folder / "vpp.csv", ["awa_deg", *keys], lines)
        write_atomically(folder / "vpp.json", json.dumps(export, indent=1, allow_nan=False) + "\n")

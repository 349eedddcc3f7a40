"""fsi-sail run"""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fsi_sail.cli.common import (
    CaseFile,
    Overrides,
    console,
    print_table,
    print_warnings,
    read_case,
    shown,
)

if TYPE_CHECKING:
    from fsi_sail import Case, Iteration, Result


def run(
    case_file: CaseFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the results go.  [default: CASE-results]"),
    ] = None,
    overrides: Overrides = None,
    no_pictures: Annotated[bool, typer.Option("--no-pictures", help="Draw no picture.")] = False,
    start: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Begin from the result that is saved there.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with the run that was stopped in --out.")
    ] = False,
) -> None:
    """Find the flying shape and the forces of a case."""
    case = read_case(case_file, overrides)
    from fsi_sail.analysis.steady import run_in
    from fsi_sail.results.result import load_result

    folder, files = out or Path(f"{case_file.stem}-results"), list[Path]()
    earlier = None if start is None else load_result(start)
    with _stopping_on_sigterm(), _showing_progress() as progress:
        result = run_in(
            folder,
            case,
            earlier,
            progress,
            resume,
            lambda result: files.extend(result.save(folder, pictures=not no_pictures)),
        )
    _print_summary(result.to_dict())
    console().print(f"Written to {folder}: {', '.join(file.name for file in files)}")
    print_warnings(result.warnings)
    if not result.converged:
        raise typer.Exit(3)


def run_with_progress(case: "Case") -> "Result":
    """Run the case, with each iteration shown on standard error."""
    from fsi_sail.analysis.steady import run

    with _showing_progress() as progress:
        return run(case, progress=progress)


@contextmanager
def _showing_progress() -> Iterator[Callable[["Iteration"], object]]:
    from rich.text import Text

    def words(line: "Iteration") -> str:
        return (
            f"iteration {line.iteration}: shape {line.shape_residual:.1e}, "
            f"force {line.force_residual:.1e}, deflection {line.max_deflection:.4g} m"
        )

    errors = console(stderr=True)
    if not errors.is_terminal:
        yield lambda line: errors.print(words(line))
        return
    with errors.status("solving") as status:
        yield lambda line: status.update(Text(words(line)))


@contextmanager
def _stopping_on_sigterm() -> Iterator[None]:
    """Take SIGTERM for Ctrl-C, since that is how a job queue says that the time is up."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _print_summary(summary: Mapping[str, Any]) -> None:
    count, status = summary["iterations"], summary["status"].replace("_", " ")
    console().print(
        f"{summary['name']}: {status} after {count} iteration{'s' * (count != 1)} "
        f"({summary['aero']['solver']} + {summary['structure']['solver']})\n",
        style="bold",
    )
    columns = {"lift": "lift\nN", "drag": "drag\nN", "CL": "CL\n", "CD": "CD\n"}
    if summary["upright"]:
        columns |= {"drive": "drive\nN", "side": "side\nN", "heeling_moment": "heeling\nN m"}
    columns["max_deflection"] = "deflection\nm"
    parts = list(summary["surfaces"].items())
    parts = [*parts, ("total", summary)] if len(parts) != 1 else [(parts[0][0], summary)]
    rows = [[name, *(shown(part[key]) for key in columns)] for name, part in parts]
    if summary["surfaces"]:
        print_table(["", *columns.values()], rows)
    if windage := (summary.get("windage") or {}).get("total"):
        console().print(
            f"The rig's windage, not in the total: drag {shown(windage['drag'])} N, drive "
            f"{shown(windage['drive'])} N, heeling {shown(windage['heeling_moment'])} N m\n"
        )

    stripes = [
        [name, f"{stripe['height']:.0%}", *_against_design(stripe)]
        for name, surface in summary["surfaces"].items()
        for stripe in surface["stripes"]
        if stripe["height"] in (0.25, 0.5, 0.75)
        and summary["upright"]
        and surface["max_deflection"]
    ]
    if stripes:
        print_table(["flying (design)", "height", "depth %", "draft %", "twist deg"], stripes)
    _print_rig(summary["rig"])


def _print_rig(members: Mapping[str, Mapping[str, Any]]) -> None:
    columns = {"bend": "bend\nm", "tip_deflection": "tip\nm", "compression": "compression\nN"}
    columns["buckling_factor"] = "buckling\nfactor"
    masts = [
        [name, *(shown(member.get(key), 3) for key in columns)]
        for name, member in members.items()
        if member.get("role") == "mast" and "buckling_factor" in member
    ]
    if masts:
        print_table(["", *columns.values()], masts)
    ropes = {
        name: member
        for name, member in members.items()
        if member.get("role") in ("sheet", "stay", "shroud") and "tension" in member
    }
    header = ["rig", "tension N"]
    rows = [[name, shown(member["tension"])] for name, member in ropes.items()]
    if any("safety_factor" in member for member in ropes.values()):
        header.append("safety factor")
        for row, member in zip(rows, ropes.values(), strict=True):
            row.append("slack" if member.get("slack") else shown(member.get("safety_factor"), 2))
    if rows:
        print_table(header, rows)


def _against_design(stripe: dict[str, Any]) -> list[str]:
    def one(value: float | None, scale: float) -> str:
        return "-" if value is None else f"{scale * value:z.1f}"

    scales = {"depth": 100, "draft_position": 100, "twist": 1}
    return [f"{one(stripe[k], s)} ({one(stripe['design'][k], s)})" for k, s in scales.items()]

"""The command `fsi-sail optimise`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fsi_sail.cli import studying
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
    from fsi_sail import Optimum


def optimise(
    case_file: CaseFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the answer goes.  [default: CASE-optimum]"),
    ] = None,
    overrides: Overrides = None,
    method: Annotated[
        str | None, typer.Option(metavar="direct|surrogate", help="In place of optimise.method.")
    ] = None,
    surrogate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Search this saved surrogate.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES", help="Make a trim table, as over wind.true_angle=40:90:10."
        ),
    ] = None,
    table: Annotated[
        bool, typer.Option("--table", help="Make the trim table that optimise.table describes.")
    ] = False,
    results: studying.MoreResults = None,
    workers: studying.Workers = None,
    scheduler: studying.Scheduler = None,
    wait: studying.Wait = 30,
    restart: studying.Restart = False,
    max_points: studying.MaxPoints = studying.MAX_POINTS,
    no_pictures: studying.NoPictures = False,
) -> None:
    """Find the best trim, as the case's [optimise] table asks."""
    case = read_case(case_file, overrides)
    from fsi_sail.results.storage import check_writable
    from fsi_sail.studies.optimisation import optimise as optimising
    from fsi_sail.studies.surrogates.surrogate import load_surrogate

    case = case.with_overrides({"optimise.method": method}) if method else case
    out = out or Path(f"{case_file.stem}-optimum")
    check_writable(out)
    how: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "wait": wait}
    how |= {"restart": restart, "results": results or ()}
    how["surrogate"] = load_surrogate(surrogate) if surrogate else None
    picture = studying.check_picture(out / ("polar.png" if vary or table else "optimum.png"))
    if vary or table:
        with studying.progress_bar() as how["progress"]:
            trims = optimising.trim_table(case, vary, out, max_points=max_points, **how)
        pictures = studying.draw(None if no_pictures else trims.plot, picture)
        studying.report(trims, trims._shown(), pictures)
        return

    with studying.progress_bar() as how["progress"]:
        optimum = optimising.optimise(case, out, **how)
    files = ["optimum.json", *["optimum.toml"] * optimum.feasible, "trials.csv"]
    files += studying.draw(None if no_pictures else optimum.plot, picture)
    _print_summary(optimum)
    console().print(f"Written to {out}: {', '.join(files)}")
    print_warnings(optimum.warnings)
    if not optimum.feasible:
        raise typer.Exit(3)


def _print_summary(optimum: "Optimum") -> None:
    from fsi_sail.studies.quantities import result_unit

    goal = optimum._goal
    verdict = "the best trim" if optimum.feasible else "no feasible trim"
    runs = f"{optimum.runs:,} run{'s' * (optimum.runs != 1)}"
    console().print(f"{optimum.name}: {verdict} in {runs}\n", style="bold")
    if not optimum.feasible:
        return
    rows = [
        [v.key, shown(optimum.variables[v.key]), v.unit, f"{v.low:g} to {v.high:g}"]
        for v in goal.variables
    ]
    for key in dict.fromkeys([*goal.results, "drive", "side", "heeling_moment", "CL", "CD"]):
        bounds = [str(x).removeprefix(f"{key} ") for x in goal.limits if x.key == key]
        rows.append([key, shown(optimum[key]), result_unit(key), ", ".join(bounds)])
    print_table(["", "value", "unit", "allowed"], rows)

"""The command `fsi-sail mould`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fsi_sail.cli import studying
from fsi_sail.cli.common import CaseFile, Overrides, console, print_table, print_warnings, read_case
from fsi_sail.errors import InputError

if TYPE_CHECKING:
    from fsi_sail import Case, MouldFit

_SCALES = {"depth": 100, "draft_position": 100, "twist": 1}  # Exact: to per cent and degrees.
_HEADINGS = ["depth %", "draft %", "twist deg"]


def mould(
    case_file: CaseFile,
    target: Annotated[
        list[Path],
        typer.Option(
            metavar="STRIPES",
            help="A table of height, depth, draft position and twist. Give one for each sail, or "
            "one with a surface column.",
            show_default=False,
        ),
    ],
    surface: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The sail to change. Repeat it for several."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the new case goes.  [default: CASE-mould]"),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="Compromise between winds, as in wind.true_speed=8kn,12kn,16kn.",
        ),
    ] = None,
    worksheet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The worksheet of a workbook, for each sail."),
    ] = None,
    overrides: Overrides = None,
    no_pictures: studying.NoPictures = False,
) -> None:
    """Find the mould and luff curve that fly to target stripes."""
    case = read_case(case_file, overrides)
    from fsi_sail.files.protection import check_targets
    from fsi_sail.loft.mould.fit import output_files
    from fsi_sail.loft.mould.search import find_mould
    from fsi_sail.results.storage import check_writable

    names = surface or list(case.surfaces)
    if not surface and len(names) != 1:
        raise InputError(f"is missing. Choose from: {', '.join(names)}.", key="--surface")
    if len(set(names)) < len(names):
        raise InputError("names a sail twice; give each once", key="--surface")
    targets = _for_each(names, target, "--target")
    sheets = _for_each(names, worksheet, "--worksheet") if worksheet else None
    out = out or Path(f"{case_file.stem}-mould")
    check_writable(out)
    check_targets(output_files(case, names, out), target)
    winds = _winds(case, vary) if vary else None
    with studying.progress_bar() as progress:
        fit = find_mould(
            case, targets, winds=winds, worksheets=sheets, progress=lambda n: progress(n, None)
        )
    if fit.stripes:
        files = fit.save(out, pictures=not no_pictures)
        _print_summary(fit)
        console().print(f"Written to {out}: {', '.join(file.name for file in files)}")
    print_warnings(fit.warnings)
    if not fit.reached:
        raise typer.Exit(3)


def _for_each(names: list[str], values: list[Any], flag: str) -> dict[str, Any]:
    if len(values) not in (1, len(names)):
        problem = f"is given {len(values)} times; give it once, or once for each --surface"
        raise InputError(problem, key=flag)
    return dict(zip(names, values * len(names), strict=False))


def _winds(case: "Case", vary: list[str]) -> list[dict[str, Any]]:
    """Return the overrides of each wind, with quantities in the units that they were given in."""
    from fsi_sail.loft.mould.search import MOST_WINDS
    from fsi_sail.settings.units import size_of
    from fsi_sail.studies.plan import make_plan

    plan = make_plan(case, vary)
    if len(plan) > MOST_WINDS:
        raise InputError(f"gives {len(plan):,} winds; give at most {MOST_WINDS}", key="--vary")

    def as_given(key: str, value: Any) -> Any:
        unit, given = plan.units[key], plan.given_units[key]
        if not (unit and given and isinstance(value, float | int)):
            return value
        return f"{value * size_of(unit) / size_of(given):.10g} {given}"

    return [{key: as_given(key, v) for key, v in plan[n].items()} for n in range(len(plan))]


def _print_summary(fit: "MouldFit") -> None:
    verdict = "the mould" if len(fit.winds) == 1 else f"the compromise of {len(fit.winds)} winds"
    verdict = verdict if fit.reached else "the target is not reached; the nearest mould"
    runs = f"{fit.runs:,} run{'s' * (fit.runs != 1)}"
    console().print(f"{fit.case.name}: {verdict} in {runs}\n", style="bold")
    rows = []
    for sail in fit._sails:
        old, new = sail.problem.start, sail.mould
        for height, *sections in zip(new.heights, new.sections.T, old.sections.T, strict=True):
            pairs = zip(*sections, _SCALES.values(), strict=True)
            cells = (f"{scale * now:.1f} ({scale * was:.1f})" for now, was, scale in pairs)
            rows.append([sail.problem.name, f"{100 * height:.3g}%", *cells])
    print_table(["mould (start)", "height", *_HEADINGS], rows)
    for sail in fit._sails:
        if sail.mould.luff_curve is not None:
            now, was = (1000 * (m.luff_curve or 0) for m in (sail.mould, sail.problem.start))
            console().print(f"{sail.problem.name}: luff curve {now:z.0f} mm ({was:z.0f})")
    for wind in dict.fromkeys(fit.winds):
        console().print(f"\n{wind}" if wind else "", style="bold")
        rows = [
            [row["surface"], f"{100 * row['height']:.3g}%", *(_flown(row, key) for key in _SCALES)]
            for row in fit.stripes
            if row["wind"] == wind
        ]
        print_table(["flying (over target)", "height", *_HEADINGS], rows)
    for note in fit.notes:
        console().print(f"{note}\n")


def _flown(row: dict[str, Any], key: str) -> str:
    value, wanted, scale = row[key], row["target"][key], _SCALES[key]
    if value is None:
        return "-"
    miss = "(free)" if wanted is None else f"({scale * (value - wanted):+z.1f})"
    return f"{scale * value:z.1f} {miss}"

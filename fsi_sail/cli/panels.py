"""The command `fsi-sail panels`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from fsi_sail.cli.common import CaseFile, Overrides, console, print_table, print_warnings, read_case

_MOST_WINDS = 50  # Guessed: each is flown several times, and gets a page of the PDF.


def panels(
    case_file: CaseFile,
    surface: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sail to cut, if there are several.")
    ] = None,
    width: Annotated[
        str | None,
        typer.Option(metavar="W", help='The cloth\'s width, such as 1.37 or "54 in".'),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the files go.  [default: CASE-panels]")
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(metavar="cross-cut|radial|tri-radial", help="In place of the sail's own."),
    ] = None,
    loads: Annotated[
        bool, typer.Option("--loads", help="Fly the panels, and give their loads.")
    ] = False,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES", help="The winds for the loads, as in wind.speed=8kn,16kn."
        ),
    ] = None,
    cloth: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A material to choose from. Repeat it, or use commas."),
    ] = None,
    strain_limit: Annotated[
        str | None, typer.Option(metavar="E", help="The most stretch, such as 0.003 or 0.3%.")
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Cut a sail into flat panels, for a plotter and to print."""
    case = read_case(case_file, overrides)
    from fsi_sail.files.protection import check_targets
    from fsi_sail.loft.panels import cutting, tables
    from fsi_sail.loft.panels.panel_set import FILES

    out = out or Path(f"{case_file.stem}-panels")
    check_targets(out / name for name in FILES)
    winds: list[dict[str, Any]] = [{}] if loads else []
    if vary:
        from fsi_sail.studies.plan import make_plan

        plan = make_plan(case, vary, max_points=_MOST_WINDS)
        winds = [plan[number] for number in range(len(plan))]
    listed = [[name] if name in case.materials else name.split(",") for name in cloth or ()]
    cloths = [name.strip() for names in listed for name in names] or None
    cut = cutting.panels(
        case,
        surface,
        width=width,
        layout=layout,
        winds=winds,
        cloths=cloths,
        strain_limit=strain_limit,
    )
    files, summary = cut.save(out), cut.to_dict()
    if "winds" in summary:
        header, *rows = tables.load_rows(summary)
        print_table(header, rows, words=3)
    for label, value in tables.overview(summary):
        console().print(f"{label:<13} {value}")
    if chosen := tables.chosen_cloths(summary):
        chosen[max(chosen, key=lambda name: len(chosen[name]))] = ['"*"']
        in_order = sorted(chosen.items(), key=lambda item: item[1] != ['"*"'])
        pairs = (
            f"{x} = {json.dumps(name, ensure_ascii=False)}" for name, own in in_order for x in own
        )
        console().print("To cut and fly the chosen cloths, give the sail:")
        console().print(f"cut.materials = {{{', '.join(pairs)}}}")
    console().print(f"Written to {out}: {', '.join(file.name for file in files)}")
    print_warnings(cut.warnings)
    if not cut.converged:
        raise typer.Exit(3)

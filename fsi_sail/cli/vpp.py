"""The command `fsi-sail vpp`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
    from matplotlib.figure import Figure


def vpp(
    case_file: CaseFile,
    angles: Annotated[
        str, typer.Option(metavar="VALUES", help="Apparent wind angles: a grid or a list.")
    ] = "15:60:5",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the tables go.  [default: CASE-vpp]")
    ] = None,
    overrides: Overrides = None,
    limit_heeling: Annotated[
        bool,
        typer.Option("--limit-heeling", help="Keep the heeling limit, which a VPP applies itself."),
    ] = False,
    workers: studying.Workers = None,
    scheduler: studying.Scheduler = None,
    wait: studying.Wait = 30,
    restart: studying.Restart = False,
    no_pictures: studying.NoPictures = False,
) -> None:
    """Tabulate best-trim lift and parasitic drag for a velocity prediction program."""
    case = read_case(case_file, overrides)
    from fsi_sail.studies.vpp import export_vpp

    out = out or Path(f"{case_file.stem}-vpp")
    picture = studying.check_picture(out / "vpp.png")
    with studying.progress_bar() as progress:
        export = export_vpp(
            case,
            angles,
            out,
            limit_heeling=limit_heeling,
            workers=workers,
            scheduler=scheduler,
            wait=wait,
            restart=restart,
            progress=progress,
        )

    def figure() -> "Figure":
        from fsi_sail.view.plots.studies import vpp_figure

        return vpp_figure(export)

    files = ["vpp.csv", "vpp.json", "trim_table.csv"]
    files += studying.draw(None if no_pictures else figure, picture)
    console().print(f"{case.name}: best trim, on {shown(export['area'])} m2\n", style="bold")
    lift, drag = export["cl_data"], export["cd_data"]
    points = zip(lift["awa"], lift["values"], drag["values"], strict=True)
    rows = [[f"{angle:g}", shown(cl), shown(cd, 5)] for angle, cl, cd in points]
    print_table(["angle deg", "CL", "parasitic CD"], rows, words=0)
    console().print(f"Written to {out}: {', '.join(files)}")
    print_warnings(export["warnings"])
    if export["awa_range"] is None:
        print_warnings(["Fewer than two angles have a feasible trim, which makes no curve."])
        raise typer.Exit(3)

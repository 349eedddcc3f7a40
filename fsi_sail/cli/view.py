"""fsi-sail view"""

from pathlib import Path
from typing import Annotated

import typer

from fsi_sail.cli.common import console
from fsi_sail.cli.units import UnitsOption


def view(
    results: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULTS...", help="The folder that a run wrote. Several are overlaid."
        ),
    ],
    field: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What colours the cloth: deflection, pressure, tension, strain, wrinkling, "
            "separation, or any array of the .vtu files.",
        ),
    ] = None,
    place: Annotated[
        str,
        typer.Option(
            "--view", metavar="NAME", help="overview, astern, above, boom, abeam or ahead."
        ),
    ] = "overview",
    exaggerate: Annotated[
        float, typer.Option(metavar="FACTOR", help="Multiply the deflection that is drawn.")
    ] = 1.0,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Open no window: write a .png, or a .gif of the iterations."
        ),
    ] = None,
    units: UnitsOption = "si",
) -> None:
    """Look at a flying shape, or save a picture of it."""
    from fsi_sail.results.result import load_result
    from fsi_sail.view.comparison import compare
    from fsi_sail.view.showing import plot

    subject = load_result(results[0]) if len(results) == 1 else compare(results).results
    report = (results[0].parent if results[0].is_file() else results[0]) / "report.html"
    page = f"open {report} in a browser" if len(results) == 1 else "use fsi-sail compare"
    instead = f"{page}, or add --out picture.png"
    if written := plot(subject, field, place, exaggerate, out, True, instead, units):
        console().print(f"Written to {written}")

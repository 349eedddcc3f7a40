"""fsi-sail compare"""

from pathlib import Path
from typing import Annotated, Any

import typer

from fsi_sail.cli.common import console, print_table, print_warnings
from fsi_sail.cli.units import UnitsOption
from fsi_sail.errors import InputError


def compare(
    results: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULTS...", help="Two or more folders that runs wrote; the first is the base."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the comparison goes.")] = Path(
        "comparison"
    ),
    no_pictures: Annotated[bool, typer.Option("--no-pictures", help="Draw no picture.")] = False,
    units: UnitsOption = "si",
) -> None:
    """Overlay the shapes of several runs, and list their differences."""
    if len(results) < 2:
        raise InputError("there is nothing to compare it with; give two folders", file=results[0])
    from fsi_sail.view.comparison import compare
    from fsi_sail.view.unit_systems import relabelled, unit_system

    units = unit_system(units)
    comparison = compare(results)
    files = comparison.save(out, pictures=not no_pictures, units=units)
    for table in comparison._tables().values():
        rows: list[list[Any]] = table.rows
        if table.units_by_row:
            rows = [
                [relabelled(label, units)[0], *(cell.in_units(units).text for cell in cells)]
                for label, *cells in rows
            ]
        print_table([table.title, *(name for name, _ in table.header[1:])], rows)
    console().print(f"Written to {out}: {', '.join(file.name for file in files)}")
    print_warnings(
        f"The status of {name} is {result.status}, so its figures are not settled."
        for name, result in comparison.results.items()
        if not result.converged
    )

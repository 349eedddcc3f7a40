"""fsi-sail export"""

from pathlib import Path
from typing import Annotated

import typer

from fsi_sail.cli.common import print_warnings


def export(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="The folder that a run wrote.")
    ],
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE",
            help="What to write: .stl, .obj or .dxf for the shape, .csv for the stripes. By "
            "default, each surface in every format, in RESULTS/export.",
        ),
    ] = None,
    surface: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this surface.  [default: all]")
    ] = None,
    unit: Annotated[str, typer.Option(metavar="m|cm|mm|in|ft", help="Of lengths.")] = "m",
    up: Annotated[str, typer.Option(metavar="z|y", help="The vertical axis.")] = "z",
    design: Annotated[
        bool, typer.Option("--design", help="The design shape in place of the flying one.")
    ] = False,
) -> None:
    """Write the flying shape as STL, OBJ or DXF, and its stripes as CSV."""
    from fsi_sail.files import file_names
    from fsi_sail.files.protection import check_targets
    from fsi_sail.results.export import check_has_surfaces
    from fsi_sail.results.result import load_result

    result = load_result(results)
    check_has_surfaces(result.meshes)
    wanted = [(file, surface) for file in files or ()]
    if not wanted:
        folder = (results if results.is_dir() else results.parent) / "export"
        stems = file_names(result.meshes if surface is None else [surface])
        for name, stem in stems.items():
            wanted += [(folder / f"{stem}.{suffix}", name) for suffix in ("stl", "obj", "dxf")]
        if any(entry["stripes"] for name, entry in result.surfaces.items() if name in stems):
            wanted.append((folder / "stripes.csv", surface))
    check_targets(file for file, _ in wanted)
    for file, chosen in wanted:
        print(result.export(file, surface=chosen, unit=unit, up=up, design=design))
    if not (result.converged or design):
        print_warnings([f"The run's status is {result.status}, so this is not a settled shape."])

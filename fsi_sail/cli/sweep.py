"""The command `fsi-sail sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from fsi_sail.cli import studying
from fsi_sail.cli.common import CaseFile, Overrides, read_case


def sweep(
    case_file: CaseFile,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help="A grid wind.angle=0:40:2, a list wind.speed=8kn,12kn, or a range "
            "wind.angle=15:40 to sample. Repeat it for every combination.",
            show_default=False,
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the table goes.  [default: CASE-sweep]"),
    ] = None,
    overrides: Overrides = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Points of a Latin hypercube over the ranges.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Picks the hypercube.")] = 0,
    results: studying.MoreResults = None,
    cold: Annotated[bool, typer.Option("--cold", help="Use no warm starts.")] = False,
    workers: studying.Workers = None,
    scheduler: studying.Scheduler = None,
    wait: studying.Wait = 30,
    restart: studying.Restart = False,
    max_points: studying.MaxPoints = studying.MAX_POINTS,
    no_pictures: studying.NoPictures = False,
) -> None:
    """Run a case over a grid, a list or a sample of settings."""
    case = read_case(case_file, overrides)
    from fsi_sail.studies.sweeps import sweep as sweeping

    out = out or Path(f"{case_file.stem}-sweep")
    picture = studying.check_picture(out / "sweep.png")
    with studying.progress_bar() as progress:
        table = sweeping.sweep(
            case,
            vary,
            out,
            samples=samples,
            seed=seed,
            results=results or (),
            warm=not cold,
            workers=workers,
            scheduler=scheduler,
            wait=wait,
            restart=restart,
            max_points=max_points,
            progress=progress,
        )
    pictures = studying.draw(None if no_pictures else table.plot, picture)
    studying.report(table, table._shown(), pictures)

"""What the commands for studies share: their options, the progress bar and the summary."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fsi_sail.cli.common import console, print_table, print_warnings, shown
from fsi_sail.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fsi_sail import Sweep

MAX_POINTS = 100_000  # Exact: a copy of `studies.plan.MAX_POINTS`, which is slow to import.
_MOST_ROWS = 45  # Guessed: about one screen.
_SECONDS_BETWEEN_LINES = 5  # Guessed: shows that a study is alive, without flooding a log.

Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Processes, of one core each.  [default: all cores]")
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on Dask: tcp://HOST:8786, or a scheduler file."),
]
Wait = Annotated[
    float, typer.Option(metavar="SECONDS", min=0, help="How long Dask may be without workers.")
]
Restart = Annotated[bool, typer.Option("--restart", help="Discard the rows that DIR holds.")]
MoreResults = Annotated[
    list[str] | None,
    typer.Option("--result", metavar="KEY", help="Keep another result, such as moment.1."),
]
MaxPoints = Annotated[int, typer.Option(metavar="N", max=10**8, help="Refuse more points.")]
NoPictures = Annotated[bool, typer.Option("--no-pictures", help="Draw no picture.")]


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int | None], None]]:
    """Show progress as a bar on a terminal, or as a line every few seconds in a log.

    After Ctrl-C it says how to resume, and exits with 130.
    """
    from rich import progress

    errors = console(stderr=True)
    columns = progress.BarColumn(), progress.TextColumn("{task.description}")
    bar = progress.Progress(
        *columns, progress.TimeRemainingColumn(), console=errors, transient=True
    )
    task, last_line, resumable = bar.add_task("", total=None), time.monotonic(), False

    def update(done: int, total: int | None) -> None:
        nonlocal last_line, resumable
        words = f"{done:,} runs" if total is None else f"{done:,} of {total:,} points"
        if total and done and not resumable:
            errors.print(f"Resuming: {words} are finished already.")
            bar.reset(task, total=total, completed=done)
        resumable = resumable or total is not None
        if errors.is_terminal:
            bar.start()
            bar.update(task, description=words, total=total, completed=done)
        elif time.monotonic() > last_line + _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            errors.print(words)

    try:
        yield update
    except KeyboardInterrupt:
        errors.print("Stopped." + " The same command goes on from here." * resumable)
        raise typer.Exit(130) from None
    finally:
        if errors.is_terminal:
            bar.stop()


def check_picture(path: Path) -> Path:
    """Return `path`, having refused it before any work if `draw` would lose an input there."""
    from fsi_sail.files.protection import check_targets

    check_targets([path])
    return path


def draw(figure: Callable[[], "Figure"] | None, path: Path) -> list[str]:
    """Save the picture that `figure` makes at `path`, or remove an earlier one if it is None.

    Return the names of the files written. A picture that fails draws only a warning.
    """
    try:
        check_picture(path).unlink(missing_ok=True)
        if figure is None:
            return []
        from fsi_sail.view.plots.studies import save_figure

        return [save_figure(figure(), path).name]
    except Exception as error:
        print_warnings([f"{path.name} could not be drawn: {error}"])
        return []


def _heading(key: str, unit: str) -> str:
    """Make a column's heading, with one word on each line."""
    steps = [step for step in key.split(".") if step not in ("surfaces", "trim")]
    return "\n".join([*" ".join(steps).replace("_", " ").split(), unit])


def report(table: "Sweep", results: Sequence[str], files: Sequence[str]) -> None:
    """Print how the points of `table` fared, with its `results` if it is short, and its `files`.

    Exit with 3 if no point converged.
    """
    statuses = table.statuses()
    count, keys = sum(statuses.values()), list(dict.fromkeys([*table.varied, "status", *results]))
    counts = ", ".join(f"{n:,} {status.replace('_', ' ')}" for status, n in statuses.items())
    console().print(f"{table.name}: {counts}\n", style="bold")
    if count <= _MOST_ROWS:
        rows = [[_cell(table, key, row[key]) for key in keys] for row in table]
        print_table([_heading(key, table._as_given(key)[0]) for key in keys], rows, words=0)
    console().print(f"Written to {table.path.parent}: {', '.join([table.path.name, *files])}")

    bad = next((row for row in table if row["status"] != "converged"), None)
    noted = sum(bool(row["message"]) for row in table if row["status"] == "converged")
    if statuses.keys() == {"failed"} and bad:
        raise InputError(f"every point failed. {bad['message']}")
    if bad:
        place = ", ".join(
            f"{key} = {_cell(table, key, bad[key])} {table._as_given(key)[0]}".strip()
            for key in table.varied
        )
        left = count - statuses.get("converged", 0)
        print_warnings([f"No answer at {left:,} of the points. At {place}: {bad['message']}"])
    good = next((row for row in table if row["status"] == "converged"), None)
    for key in results:
        if good and f"{key} is not " in good["message"] and all(row[key] is None for row in table):
            print_warnings([f"No run has a number for {key}, so its column is empty."])
    if noted:
        print_warnings([f"{noted:,} of the converged rows carry warnings: see their messages."])
    if "converged" not in statuses:
        raise typer.Exit(3)


def _cell(table: "Sweep", key: str, value: str | float | None) -> str:
    if isinstance(value, str):
        return value
    if value is None or key not in table.varied:
        return shown(value)
    return f"{value / table._as_given(key)[1]:.6g}"

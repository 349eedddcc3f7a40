"""fsi-sail run"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fsi_sail.cli.common import (
    CaseFile,
    Overrides,
    console,
    print_warnings,
    read_case,
)
from fsi_sail.cli.summary import print_summary
from fsi_sail.cli.units import UnitsOption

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
    units: UnitsOption = "si",
) -> None:
    """Find the flying shape and the forces of a case."""
    case = read_case(case_file, overrides)
    from fsi_sail.analysis.steady import run_in
    from fsi_sail.results.result import load_result
    from fsi_sail.view.unit_systems import unit_system

    units = unit_system(units)
    folder, files = out or Path(f"{case_file.stem}-results"), list[Path]()
    earlier = None if start is None else load_result(start)
    with _stopping_on_sigterm(), _showing_progress() as progress:
        result = run_in(
            folder,
            case,
            earlier,
            progress,
            resume,
            lambda result: files.extend(result.save(folder, pictures=not no_pictures, units=units)),
        )
    print_summary(result._summary, units)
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

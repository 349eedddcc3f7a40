"""fsi-sail trim"""

import math
from pathlib import Path
from typing import Annotated

import typer

from fsi_sail.cli.common import CaseFile, Overrides, console, read_case
from fsi_sail.errors import InputError

_INSTEAD = (
    "try a trim with fsi-sail run --set KEY=VALUE and open its report.html, "
    "or many with fsi-sail sweep"
)


def trim(
    case_file: CaseFile,
    overrides: Overrides = None,
    sliders: Annotated[
        list[str] | None,
        typer.Option(
            "--slider",
            metavar="KEY=LOW:HIGH",
            help="Add a slider, or change one's range, in the unit that the case gives it in.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where a trim is saved.  [default: CASE-trimmed.toml]"),
    ] = None,
) -> None:
    """Move sliders for wind and trim, and watch the shape and the forces follow."""
    case = read_case(case_file, overrides)
    from fsi_sail.case import parse_override
    from fsi_sail.cli.run import run_with_progress
    from fsi_sail.errors import located
    from fsi_sail.files.protection import check_targets
    from fsi_sail.view.gui.controls import controls
    from fsi_sail.view.showing import require_display

    check_targets([out])
    changes = dict(map(parse_override, overrides or []))
    with located(file=case.path):
        if case.trim.auto:  # The sliders start from that trim, and a button finds it again.
            from fsi_sail.analysis.trim.solve import flown_settings

            held = flown_settings(case) | {"trim.auto": False}
            case, changes = case.with_overrides(held), changes | held
        chosen = controls(case, dict(map(_range, sliders or [])))
    require_display(_INSTEAD)
    from fsi_sail.view.gui.trimming import TrimWindow

    window = TrimWindow(case, run_with_progress(case), chosen, changes, out)
    window.run()
    if window.saved:
        console().print(f"Written to {window.saved}")
    if unsaved := window.unsaved():
        settings = ", ".join(f"{key} = {value}" for key, value in unsaved.items())
        console().print(f"The last trim was not saved: {settings}")


def _range(text: str) -> tuple[str, tuple[float, float]]:
    key, _, ends = text.rpartition("=")
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        low = high = math.nan
    if not (key and -math.inf < low < high < math.inf):
        raise InputError(f"--slider {text!r} is not a range; write one such as wind.angle=10:60")
    return key.strip(), (low, high)

"""fsi-sail polar"""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fsi_sail.cli.common import console, print_table, print_warnings
from fsi_sail.errors import InputError, suggest
from fsi_sail.sections.defaults import NCRIT

if TYPE_CHECKING:
    from fsi_sail.sections import Polar

_MOST_STEPS = 20_000  # Guessed: a longer range of angles is a typing mistake.
_SHOWN = {
    "re": ("Re\n", ".3g"),
    "flap_deg": ("flap\ndeg", "g"),
    "alpha_deg": ("alpha\ndeg", "g"),
    "cl": ("cl\n", "z.3f"),
    "cd": ("cd\n", ".4f"),
    "cm": ("cm\n", "z.3f"),
    "x_transition_upper": ("trans.\nupper", ".2f"),
    "x_transition_lower": ("trans.\nlower", ".2f"),
    "x_separation_upper": ("separ.\nupper", ".2f"),
    "x_reattach": ("reattach\n", ".2f"),
}


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def polar(
    section: Annotated[
        str,
        typer.Argument(
            metavar="SECTION",
            help="A coordinate file, naca2412, jackson:21.5,17 (entry and exit angles), "
            "a0.8:0.12 (camber ratio) or flat.",
            show_default=False,
        ),
    ],
    reynolds: Annotated[str, _option("R[,R...]", "The Reynolds number on the chord.", "--re")],
    alpha: Annotated[str, _option("A[,A...]", "Angles of attack, deg; or FROM:TO:STEP.")],
    out: Annotated[Path | None, _option("FILE.csv", "Where the table goes.")] = None,
    ncrit: Annotated[float, _option("N", "Free transition at e^N; about 4 in gusty air.")] = NCRIT,
    trip: Annotated[str, _option("X[,X]", "Transition at the latest here: upper, lower.")] = "1",
    method: Annotated[str, _option("NAME", "simultaneous or direct.")] = "simultaneous",
    nodes: Annotated[int, _option("N", "Nodes on a foil; 0 keeps the file's own.")] = 160,
    mast: Annotated[float, _option("D", "A mast's diameter over the sail's chord.")] = 0.0,
    reattachment: Annotated[str, _option("NAME", "Behind the mast: fit or veiga.")] = "fit",
    suction_loss: Annotated[
        float | None, _option("K", "The share of its suction that a cloth's luff loses.")
    ] = None,
    flap: Annotated[str | None, _option("B[,B...]", "Angles of a second element, deg.")] = None,
    flap_section: Annotated[
        str | None, _option("SECTION", "The flap's section.  [default: the main's]")
    ] = None,
    flap_chord: Annotated[
        float | None, _option("C", "The flap's share of the chord.  [default: 0.5]")
    ] = None,
    hinge: Annotated[
        float | None, _option("X", "The pivot, along the main's chord.  [default: 0.9]")
    ] = None,
    slot: Annotated[
        float | None, _option("G", "The gap between the elements.  [default: 0.02]")
    ] = None,
    plot: Annotated[Path | None, _option("FILE.png", "Draw the polar.")] = None,
    plot_layers: Annotated[
        Path | None, _option("FILE.png", "Draw the pressure and the boundary layers.")
    ] = None,
    beside: Annotated[
        list[Path] | None, _option("FILE", "A polar of your own, to draw in --plot.")
    ] = None,
    worksheet: Annotated[
        str | None, _option("NAME", "The worksheet to read, if SECTION is a workbook.")
    ] = None,
) -> None:
    """Lift, drag, moment, transition and separation of a section."""
    angles, numbers = _numbers(alpha, "--alpha"), _numbers(reynolds, "--re")
    flaps = None if flap is None else _numbers(flap, "--flap")
    trips = _numbers(trip, "--trip")
    if len(trips) > 2:
        raise InputError("give one place, or two: upper and lower", key="--trip")
    if reattachment.lower() not in (choices := ("fit", "veiga")):
        raise InputError(f"is not known. {suggest(reattachment, choices)}", key="--reattachment")
    if beside and not plot:
        raise InputError("is drawn in the polar's picture; add --plot FILE.png", key="--beside")
    _check_targets([section, flap_section, *(beside or [])], out, plot, plot_layers)

    from fsi_sail import sections
    from fsi_sail.files import file_warnings

    layout: dict[str, Any] = {"flap_chord": flap_chord, "hinge": hinge, "slot": slot}
    with file_warnings() as unused:
        shape: Any = sections.load_section(section, worksheet=worksheet)
        layout["flap"] = flap_section and sections.load_section(flap_section)
        for file in beside or []:
            sections.read_polars(file)
    if layout := {key: value for key, value in layout.items() if value is not None}:
        shape = sections.TwoElement(shape, **layout)
    choice: dict[str, Any] = {"method": method.lower(), "reattachment": reattachment.lower()}
    result = sections.polar(
        shape,
        numbers,
        angles,
        ncrit=ncrit,
        trip=(trips[0], trips[-1]),
        mast=mast,
        flap_deg=flaps,
        nodes=nodes or None,
        suction_loss=suction_loss,
        **choice,
    )
    written = [result.save(out)] if out else []
    _print_polar(result)
    written += [result.plot(plot, beside or [])] if plot else []
    written += [result.plot_layers(plot_layers)] if plot_layers else []
    if written:
        console().print(f"Written: {', '.join(map(str, written))}")
    print_warnings([*unused, *result.warnings])


def _numbers(text: str, option: str) -> list[float]:
    """Numbers separated by commas, each of which may be a range FROM:TO:STEP with both ends."""
    values: list[float] = []
    for item in text.replace("\N{MINUS SIGN}", "-").rstrip(", ").split(","):
        try:
            parts = [float(part) for part in item.split(":")]
        except ValueError:
            parts = []
        if not 1 <= len(parts) <= 3 or not all(map(math.isfinite, parts)):
            problem = f"found {item[:40]!r}; give numbers separated by commas, or FROM:TO:STEP"
            raise InputError(problem, key=option)
        first, last, step = parts[0], parts[:2][-1], abs(parts[2]) if len(parts) == 3 else 1.0
        if not step or len(values) + abs(last - first) / step > _MOST_STEPS:
            raise InputError(f"{item} has too many steps; give a larger step", key=option)
        count = math.ceil(abs(last - first) / step - 1e-9)
        values += [round(first + k * math.copysign(step, last - first), 10) for k in range(count)]
        values.append(last)
    return values


def _check_targets(sources: list[str | Path | None], out: Path | None, *plots: Path | None) -> None:
    """Refuse, before any work, a file that would be lost or could not be drawn."""
    from fsi_sail.files.protection import check_targets

    check_targets([out, *plots], sources)
    taken = {os.path.realpath(source).casefold() for source in sources if source}
    for target in filter(None, (out, *plots)):
        if (place := os.path.realpath(target).casefold()) in taken:
            problem = "is also read or written by this command; choose another name"
            raise InputError(problem, file=target)
        taken.add(place)
    for target in filter(None, plots):
        from fsi_sail.view.plots.polars import picture_format

        picture_format(target)


def _print_polar(result: "Polar") -> None:
    names, title = [name for name in _SHOWN if name in result.columns], result.name
    if len(set(result["re"])) == 1:
        names.remove("re")
        title += f", Re {result['re'][0]:,.0f}"
    console().print(f"{title}\n", style="bold")
    rows = [
        [
            "converged" if solution.converged else solution.level,
            *(format(result[name][k], _SHOWN[name][1]) for name in names),
        ]
        for k, solution in enumerate(result.solutions)
    ]
    print_table(["", *(_SHOWN[name][0] for name in names)], rows)

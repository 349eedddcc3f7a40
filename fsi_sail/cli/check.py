"""fsi-sail check"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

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
    from fsi_sail.geometry.rigging.estimates import Estimates
    from fsi_sail.model.surface import Surface


def check(
    case_file: CaseFile,
    overrides: Overrides = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The picture.  [default: CASE-check.png]"),
    ] = None,
    no_pictures: Annotated[bool, typer.Option("--no-pictures", help="Draw no picture.")] = False,
) -> None:
    """Show what a case was understood to mean, without solving it."""
    case = read_case(case_file, overrides)
    from fsi_sail.analysis.steady import prepare
    from fsi_sail.files.protection import check_targets

    check_targets([None if no_pictures else out or f"{case_file.stem}-check.png"])
    design, _, _ = prepare(case)
    say, wind = console().print, case.wind
    say(f"{case.name}: {case.aero.solver.name} + {case.structure.solver.name}", style="bold")
    if case.aero.solver.needs_wind:
        say(
            f"Apparent wind {wind.speed:.4g} m/s ({wind.speed * 3600 / 1852:.1f} kn), angle "
            f"{math.degrees(wind.angle):.1f} deg, alpha {math.degrees(wind.alpha):.1f} deg"
        )
    say(f"Needs about {design.memory / 1e6:,.0f} MB beyond the program itself\n")
    print_table(
        ["", "kind", "area\nm2", "luff\nm", "leech\nm", "foot\nm", "head\nm", "triangles"],
        [
            [
                s.name,
                case.surfaces[s.name].kind,
                shown(design.areas[s.name]),
                *_edge_lengths(s),
                f"{len(s.triangles):,}",
            ]
            for s in design.surfaces
        ],
        words=2,
    )
    for surface in design.surfaces:
        rig = surface.rig
        groups: dict[str, Any] = {
            "supports": rig.supports,
            "beams": rig.beams,
            "cables": rig.cables,
        }
        for title, members in groups.items():
            if members:
                say(f"{surface.name} {title}: {', '.join(member.name for member in members)}")
    _print_figures(design.estimates)
    if not no_pictures:
        from fsi_sail.view.plots.picture import write_picture
        from fsi_sail.view.scene.staging import stage_design

        stage = stage_design(case, design)
        say(
            f"Written to {write_picture(stage, stage.look(), out or f'{case_file.stem}-check.png')}"
        )
    print_warnings([*design.warnings, *case.warnings])


def _print_figures(estimates: "Estimates") -> None:
    """Show each figure of the hull and rig, and whether the case gave it."""
    from fsi_sail.settings.units import size_of

    def written(value: Any, unit: str) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(written(item, unit) for item in value)}]"
        return value if isinstance(value, str) else f"{value / size_of(unit):z.4g}"

    rows = [
        [key, f"{written(value, unit)} {unit}".strip(), "estimated" if estimated else "given"]
        for key, (value, unit, estimated) in sorted(estimates.figures.items())
    ]
    if rows:
        console().print()
        print_table(["setting", "value", ""], rows, words=3)


def _edge_lengths(surface: "Surface") -> list[str]:
    from fsi_sail.model.surface import EDGES
    from fsi_sail.numerics.arrays import length

    if not surface.has_coordinates:
        return ["-"] * len(EDGES)
    edges = (surface.points[surface.edge(name)] for name in EDGES)
    return [shown(float(length(edge[1:] - edge[:-1]).sum())) for edge in edges]

"""The contents of report.html."""

from dataclasses import replace

from fsi_sail.coupling.settings import Coupling
from fsi_sail.results.result import Result
from fsi_sail.view.colours import ACCENT, MUTED
from fsi_sail.view.formatting import Summary
from fsi_sail.view.html import charts, rigging, tables, trim
from fsi_sail.view.html.blocks import Block, Listing, ReportSection
from fsi_sail.view.html.page import MAX_TRIANGLES, html_page
from fsi_sail.view.scene.staging import stage_result

_IN_TABLES_ONLY = ("lift", "drag", "CL", "CD", "max_deflection")  # on a boat that has a drive


def report(result: Result, units: str = "si") -> str:
    """Return the HTML report of `result`, which needs no other file and no network.

    It opens in `units`, one of `unit_systems.SYSTEMS`. A boat's report leads with its stripes.
    """
    summary = result._summary
    surfaces, upright = summary["surfaces"], summary["upright"]
    loads = charts.span_loads(surfaces, upright)
    for name, surface in surfaces.items():
        loads += charts.local_forces(name, surface, upright)
    stripes = [_stripes(result)]
    sections = [
        trim.trim_as_flown(summary),
        ReportSection("Forces", _about(summary), [tables.forces(summary)]),
        *stripes * (not upright),
        _cloth(summary),
        ReportSection("Loads along the span", "", [loads]),
        ReportSection(
            "Separation and telltales",
            "Each side is laid flat, with its luff drawn straight.",
            [
                [*charts.separation_maps(summary, n), *tables.telltales(summary, n)]
                for n in surfaces
            ],
        ),
        rigging.standing_rig(summary),
        ReportSection(
            "Rig loads", "", [tables.rig_loads(summary, rigging.standing_members(summary))]
        ),
        ReportSection(
            "Drag", _drag_note(summary), [[block] for block in tables.drag_split(summary)]
        ),
        ReportSection(
            "Convergence", _progress(summary), [charts.convergence(summary, _tolerance(summary))]
        ),
        ReportSection("The case as it was run", "", [[_case_file(summary)]]),
    ]
    versions = ", ".join(f"{name} {version}" for name, version in summary["versions"].items())
    stage = stage_result(result, MAX_TRIANGLES)
    if any(figure.key == "drive" for figure in stage.figures):
        stage = replace(stage, figures=[f for f in stage.figures if f.key not in _IN_TABLES_ONLY])
    return html_page(stage, sections, f"Computed with {versions}.", units, stripes * upright)


def _about(summary: Summary) -> str:
    if not summary["upright"]:
        return ""
    x, y, z = summary["reference_point"]
    if not (y or z):
        return "The heeling moment is about the centreline, at the level of the sea."
    return f"The heeling moment is about the point x, y, z = {x:g}, {y:g}, {z:g} m."


def _cloth(summary: Summary) -> ReportSection:
    blocks = tables.cloth(summary)
    shown = {name for table in blocks for name, _ in table.header}
    notes = {
        "Deflection": "Deflection is the largest distance from the design shape.",
        "Change of shape": "The change of shape is what is left of it once the whole sail's swing "
        "about its luff is taken out.",
        "Loaded one way": "Cloth that is loaded one way still looks smooth: it counts as wrinkled "
        "only where enough is left over to show.",
    }
    note = " ".join(words for column, words in notes.items() if column in shown)
    return ReportSection("Cloth", note, [[*blocks]])


def _stripes(result: Result) -> ReportSection:
    summary, outlines = result._summary, result._scene.stripes
    surfaces = {name: part for name, part in summary["surfaces"].items() if name in outlines}
    flies, upright = bool(summary["max_deflection"]), summary["upright"]
    rows: list[list[Block]] = []
    for name, surface in surfaces.items():
        stripes, (drawn, flown) = surface["stripes"], outlines[name]
        design = [stripe["design"] for stripe in stripes]
        shapes = [charts.StripeShapes(stripes, flown, "flying" * flies, ACCENT)]
        shapes += [charts.StripeShapes(design, drawn, "design", MUTED, "dashed")] * flies
        rows.append([charts.stripe_shapes(name, shapes), tables.stripes(name, surface, upright)])
    note = "Depth and draft position are shares of the chord."
    note += " The design shape is dashed, and its figures are grey." * flies
    rows.append(charts.stripes_by_height(surfaces, upright, flies))
    return ReportSection("Draft stripes", note, rows)


def _drag_note(summary: Summary) -> str:
    parts = {key for key, value in summary["aero"].items() if key.endswith("_drag") and value}
    inviscid = parts <= {"induced_drag", "trefftz_drag"}
    return "This run finds the induced drag alone: no friction, no separation." * inviscid


def _progress(summary: Summary) -> str:
    count, status = summary["iterations"], summary["status"].replace("_", " ").capitalize()
    return f"{status} after {count} iteration{'s' * (count != 1)}."


def _tolerance(summary: Summary) -> float:
    return Coupling(**summary["case"].get("coupling", {})).tolerance


def _case_file(summary: Summary) -> Listing:
    import tomlkit

    return Listing(tomlkit.dumps(summary["case"]))

"""What a rigger reads in a report: the masts' bend, and the loads in spars, wires and deck."""

from typing import Any

import numpy as np

from fsi_sail.view.colours import series
from fsi_sail.view.formatting import Summary, in_words
from fsi_sail.view.html.blocks import Block, Chart, ChartCurve, ReportSection, ReportTable
from fsi_sail.view.html.tables import figure, table_of

_Members = dict[str, dict[str, Any]]

# Exact: each chart's column of `stations`, its title and axis, and the factor from SI. The last
# number, guessed, is the least span of the axis, so that a straight mast looks straight.
_ALONG_THE_MAST = (
    ("fore_aft", "Bend fore and aft", "Forward of the chord (mm)", 1e3, 20),
    ("sideways", "Bend sideways", "To starboard of the chord (mm)", 1e3, 20),
    ("compression", "Compression", "Compression (kN)", 1e-3, 0),
    ("stress", "Stress", "Axial and bending stress (MPa)", 1e-6, 0),
)
_MAST_SHAPE = (
    ("bend_fore_aft", "Bend, forward", "mm"),
    ("bend_sideways", "Bend, to starboard", "mm"),
    ("tip_fore_aft", "Head, aft", "mm"),
    ("tip_sideways", "Head, to starboard", "mm"),
    ("rake", "Rake", "deg", 1),
    ("twist", "Twist", "deg", 1),
    ("buckling_factor", "Buckling factor", "", 2),
)
_SPAR_LOADS = (
    ("compression", "Compression", "N"),
    ("bending_moment", "Bending moment", "N m"),
    ("stress", "Stress", "MPa", 0),
    ("safety_factor", "Safety factor", "", 1),
)
_WIRE_LOADS = (
    ("dock_tension", "At the dock", "N"),
    ("tension", "Tension", "N"),
    ("breaking_load", "Breaking load", "N"),
    ("safety_factor", "Safety factor", "", 1),
    ("sag", "Sag", "mm"),
    ("rest_length", "Rest length", "m", 3),
)


def standing_members(summary: Summary) -> _Members:
    """Return the spars and wires of a result's standing rig, by name."""
    return {n: m for n, m in summary["rig"].items() if "stations" in m or "dock_tension" in m}


def standing_rig(summary: Summary) -> ReportSection:
    """Return the section on the standing rig, which is empty if the case has none."""
    members = standing_members(summary)
    spars = {name: member for name, member in members.items() if "stations" in member}
    masts = {name: member for name, member in spars.items() if member["role"] == "mast"}
    wires = {name: member for name, member in members.items() if name not in spars}
    note = (
        "Bend is measured from the chord between the mast's ends. A spar's safety factor is "
        "against yield, and a wire's against breaking."
    )
    rows = [
        _charts(masts),
        _table("Shape of the mast", masts, _MAST_SHAPE),
        _wires(wires),
        [*_table("Spars", spars, _SPAR_LOADS), *_windage(summary)],
    ]
    return ReportSection("Mast and standing rigging", note, [row for row in rows if row])


def _charts(masts: _Members) -> list[Block]:
    charts: list[Block] = []
    for key, title, label, scale, least in _ALONG_THE_MAST:
        curves = [
            ChartCurve(
                scale * np.array(mast["stations"][key], dtype=float),
                mast["stations"]["distance"],
                series(n),
                name.replace("_", " ") * (len(masts) > 1),
            )
            for n, (name, mast) in enumerate(masts.items())
            if key in mast["stations"]
        ]
        if curves:
            charts.append(
                Chart(title, label, "Above the heel (m)", curves, (least, 0), (True, True))
            )
    return charts


def _table(title: str, members: _Members, columns: tuple[Any, ...]) -> list[Block]:
    parts = [(name.replace("_", " "), ["rig", name], member) for name, member in members.items()]
    used = [column for column in columns if any(column[0] in m for m in members.values())]
    return [table_of(title, parts, used)] if parts else []


def _wires(wires: _Members) -> list[Block]:
    tables = _table("Wires", wires, _WIRE_LOADS)
    for table in tables:
        assert isinstance(table, ReportTable)
        table.header.append(("State", ""))
        for row, wire in zip(table.rows, wires.values(), strict=True):
            row.append("breaks" if wire.get("broken") else "slack" if wire["slack"] else "taut")
    return tables


def _windage(summary: Summary) -> list[Block]:
    columns = ("drag", "Drag", "N"), ("drive", "Drive", "N"), ("side", "Side force", "N")
    rows: list[list[Any]] = [
        [in_words(name), *(figure(part, ["windage", name], *column) for column in columns)]
        for name, part in summary.get("windage", {}).items()
    ]
    header = [("", ""), *(column[1:] for column in columns)]
    shown = rows and summary["wind"]["speed"]
    return [ReportTable(header, rows, "Windage, apart from the sails' forces")] if shown else []

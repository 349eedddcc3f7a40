"""What `fsi-sail run` prints of a result."""

from collections.abc import Iterable, Mapping
from typing import Any

from fsi_sail.cli.common import console, print_table, shown

_Columns = Mapping[str, tuple[str, str]]  # each key's heading and SI unit
_ON_A_WING = {"lift": ("lift", "N"), "drag": ("drag", "N"), "CL": ("CL", ""), "CD": ("CD", "")}
_ON_A_BOAT = {"drive": ("drive", "N"), "side": ("side", "N"), "heeling_moment": ("heeling", "N m")}
_OF_A_MAST = {"bend": ("bend", "m"), "tip_deflection": ("tip", "m")}
_OF_A_MAST |= {"compression": ("compression", "N"), "buckling_factor": ("buckling", "factor")}


def print_summary(summary: dict[str, Any], units: str = "si") -> None:
    """Print the wind, stripes, forces, trim and rig loads, in a system of `units`."""
    from fsi_sail.view.conditions import SEPARATOR, conditions

    count, status = summary["iterations"], summary["status"].replace("_", " ")
    trials = summary.get("trim_trials")
    trimmed = f"trimmed in {trials} trial{'s' * (trials != 1)}, then " if trials else ""
    console().print(
        f"{summary['name']}: {trimmed}{status} after {count} iteration{'s' * (count != 1)} "
        f"({summary['aero']['solver']} + {summary['structure']['solver']})",
        style="bold",
    )
    console().print(
        ". ".join(conditions(summary).split(SEPARATOR)[:-1]).replace("°", " deg") + "\n"
    )
    stripes = [
        [name, f"{stripe['height']:.0%}", *_against_design(stripe)]
        for name, surface in summary["surfaces"].items()
        for stripe in surface["stripes"]
        if stripe["height"] in (0.25, 0.5, 0.75)
        and summary["upright"]
        and surface["max_deflection"]
    ]
    if stripes:
        print_table(["flying (design)", "height", "depth %", "draft %", "twist deg"], stripes)
    _print_forces(summary, units)
    if trials:
        _print_trim(summary, units)
    _print_rig(summary["rig"], units)


def _converted(value: float | None, unit: str, units: str, digits: int = 4) -> tuple[str, str]:
    """Return the text of a `value` in the SI `unit` as `units` show it, and that unit's name."""
    from fsi_sail.view.unit_systems import converted

    unit, factor = converted(unit, units)
    return shown(None if value is None else factor * value, digits), unit


def _print_parts(
    parts: Iterable[tuple[str, Mapping[str, Any]]], columns: _Columns, units: str, digits: int = 4
) -> None:
    header = [f"{title}\n{_converted(None, unit, units)[1]}" for title, unit in columns.values()]
    rows = [
        [name, *(_converted(part.get(k), u, units, digits)[0] for k, (_, u) in columns.items())]
        for name, part in parts
    ]
    if rows:
        print_table(["", *header], rows)


def _print_forces(summary: Mapping[str, Any], units: str) -> None:
    columns = _ON_A_WING | (_ON_A_BOAT if summary["upright"] else {})
    parts = list(summary["surfaces"].items())
    parts = [*parts, ("total", summary)] if len(parts) > 1 else [(n, summary) for n, _ in parts]
    _print_parts(parts, columns | {"max_deflection": ("deflection", "m")}, units)
    if windage := (summary.get("windage") or {}).get("total"):
        figures = [
            " ".join([columns[key][0], *_converted(windage[key], columns[key][1], units)])
            for key in ("drag", "drive", "heeling_moment")
            if key in columns
        ]
        console().print(f"The rig's windage, not in the total: {', '.join(figures)}\n")


def _print_trim(summary: dict[str, Any], units: str) -> None:
    """Print the controls of a boat that was trimmed for the user."""
    from fsi_sail.view.html.trim import control_tables
    from fsi_sail.view.unit_systems import relabelled

    rows = []
    for table in control_tables(summary):
        settings: list[list[Any]] = table.rows
        rows += [
            [table.title, relabelled(label, units)[0], setting.in_units(units).text]
            for label, setting in settings
        ]
    print_table(["as trimmed", "control", "setting"], rows, words=2)


def _print_rig(members: Mapping[str, Mapping[str, Any]], units: str) -> None:
    masts = [
        (name, member)
        for name, member in members.items()
        if member.get("role") == "mast" and "buckling_factor" in member
    ]
    _print_parts(masts, _OF_A_MAST, units, 3)
    ropes = {
        name: member
        for name, member in members.items()
        if member.get("role") in ("sheet", "stay", "shroud") and "tension" in member
    }
    header = ["rig", f"tension {_converted(None, 'N', units)[1]}"]
    rows = [[name, _converted(member["tension"], "N", units)[0]] for name, member in ropes.items()]
    if any("safety_factor" in member for member in ropes.values()):
        header.append("safety factor")
        for row, member in zip(rows, ropes.values(), strict=True):
            row.append("slack" if member.get("slack") else shown(member.get("safety_factor"), 2))
    if rows:
        print_table(header, rows)


def _against_design(stripe: dict[str, Any]) -> list[str]:
    def one(value: float | None, scale: float) -> str:
        return "-" if value is None else f"{scale * value:z.1f}"

    scales = {"depth": 100, "draft_position": 100, "twist": 1}
    return [f"{one(stripe[k], s)} ({one(stripe['design'][k], s)})" for k, s in scales.items()]

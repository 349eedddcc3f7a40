"""The tables of a result."""

import math
from collections.abc import Container
from typing import Any

from fsi_sail.case.overrides import join_key
from fsi_sail.view.colours import series
from fsi_sail.view.formatting import Readout, Summary, in_words, sides, typeset
from fsi_sail.view.html.blocks import Block, ReportTable, ShareBar
from fsi_sail.view.narrow_ends import telling_stripes, telling_telltales

STRIPE_COLUMNS = (
    ("chord", "Chord", "m", None),
    ("depth", "Depth", "%", 1),
    ("draft_position", "Draft", "%", 1),
    ("twist", "Twist", "deg", 1),
    ("entry_angle", "Entry", "deg", 1),
    ("exit_angle", "Exit", "deg", 1),
)
_CLOTH_STATES = (
    ("one_way_share", "Loaded one way", "%", 0),
    ("wrinkled_share", "Wrinkled", "%", 0),
    ("slack_share", "Slack", "%", 0),
)
TableRow = tuple[str, list[str], dict[str, Any]]  # a row's name, its key path, and its entries
_TELLTALES = ("leeward", "windward", "leech")
_RIG_UNITS = {"tension": "N", "compression": "N", "force": "N", "load": "N", "reaction": "N"}
_RIG_UNITS |= {"moment": "N m", "sag": "mm", "bend": "mm", "deflection": "mm", "stretch": "mm"}


def forces(summary: Summary) -> list[Block]:
    """Tabulate each surface's forces and their total, in tables narrow enough for a phone."""
    surfaces, upright = summary["surfaces"], summary["upright"]
    if not surfaces:
        return []
    on_wing = [("area", "Area", typeset("m2"))]
    if summary["wind"]["speed"]:
        on_wing += [
            ("lift", "Lift", "N"),
            ("drag", "Drag", "N"),
            ("CL", "CL", ""),
            ("CD", "CD", ""),
        ]
    on_boat = [("drive", "Drive", "N"), ("side", "Side force", "N")] * upright
    on_boat += [("heeling_moment", "Heeling moment", "N m")] * upright
    parts = [(name, ["surfaces", name], part) for name, part in surfaces.items()]
    parts += [("Total", [], summary)] * (len(parts) > 1)
    groups = [on_boat, on_wing] if upright else [on_wing]
    return [table_of("", parts, columns) for columns in groups]


def cloth(summary: Summary) -> list[ReportTable]:
    """Tabulate how far each surface has moved, and the shares of its area that wrinkle."""
    surfaces = summary["surfaces"]
    parts = [(name, ["surfaces", name], s) for name, s in surfaces.items() if s["max_deflection"]]
    moved = [("max_deflection", "Deflection", "mm")]
    if any(s["cloth_deflection"] < 0.999 * s["max_deflection"] for s in surfaces.values()):
        moved.append(("cloth_deflection", "Change of shape", "mm"))
    states = [column for column in _CLOTH_STATES if any(column[0] in s for *_, s in parts)]
    return [table_of("", parts, columns) for columns in (moved, states) if parts and columns]


def stripes(name: str, surface: dict[str, Any], upright: bool) -> ReportTable:
    """Tabulate the stripes of the surface `name`, with design values if it has moved.

    An `upright` sail has its highest stripe first.
    """
    rows: list[list[Any]] = []
    for n, stripe in telling_stripes(surface["stripes"]).items():
        path, cells = ["surfaces", name, "stripes", n], []
        for column in STRIPE_COLUMNS:
            flying = figure(stripe, path, *column)
            design = figure(stripe["design"], [*path, "design"], *column)
            paired = surface["max_deflection"] and column[0] != "chord"
            cells.append((flying, design) if paired else flying)
        rows.append([f"{100 * stripe['height']:g}%", *cells])
    header = [("Height" if upright else "Span", ""), *(column[1:3] for column in STRIPE_COLUMNS)]
    return ReportTable(header, rows[::-1] if upright else rows)


def telltales(summary: Summary, name: str) -> list[Block]:
    """Tabulate the telltales of the surface `name`, if it has any."""
    header = [("Height" if summary["upright"] else "Span", "")]
    header += [(in_words(side), "") for side in (*sides(summary).values(), "leech")]
    rows: list[list[Any]] = [
        [f"{100 * telltale['height']:g}%", *(telltale.get(place, "-") for place in _TELLTALES)]
        for telltale in telling_telltales(summary["surfaces"][name])
    ]
    return [ReportTable(header, rows[::-1], f"{name}, telltales")] if rows else []


def rig_loads(summary: Summary, shown: Container[str] = ()) -> list[Block]:
    """Tabulate the loads in ropes and spars and at supports, but for those already `shown`."""
    members: dict[str, list[TableRow]] = {"Ropes, stays and tapes": [], "Spars and battens": []}
    held = []
    for name, member in summary["rig"].items():
        if name in shown or (member.get("role") == "contact" and not member["load"]):
            continue
        if isinstance(member.get("force"), list):
            held.append((name.replace("_", " "), ["rig", name, "force"], member["force"]))
        else:
            group = "Spars and battens" if "compression" in member else "Ropes, stays and tapes"
            members[group].append((name.replace("_", " "), ["rig", name], member))
    tables: list[Block] = []
    for title, parts in members.items():
        keys = dict.fromkeys(k for *_, part in parts for k in part if isinstance(part[k], float))
        if columns := [(key, in_words(key), rig_unit(key)) for key in keys if rig_unit(key)]:
            tables.append(table_of(title, parts, columns))

    for name, surface in summary["surfaces"].items():
        held.append((f"{name}, in all", ["surfaces", name, "reaction"], surface["reaction"]))
    axes = "Aft", "To starboard" if summary["upright"] else "To the right"
    rows: list[list[Any]] = [
        [
            name,
            *(Readout(join_key([*path, n]), name, force[n], "N") for n in range(3)),
            Readout("", name, math.hypot(*force), "N"),
        ]
        for name, path, force in held
    ]
    header = [("", ""), *((axis, "N") for axis in (*axes, "Up", "Load"))]
    return [*tables, ReportTable(header, rows, "Force of the supports")]


def drag_split(summary: Summary) -> list[Block]:
    """Tabulate the components of drag, with the Trefftz drag as a check on the induced one."""
    aero, total = summary["aero"], summary["drag"]
    parts = [key[:-5] for key, value in aero.items() if key.endswith("_drag") and value is not None]
    parts = [part for part in parts if part != "trefftz"]
    if not (parts and total and summary["CD"]):
        return []

    def row(label: str, part: str, share: bool = True) -> list[Any]:
        return [
            label,
            figure(aero, ["aero"], f"{part}_drag", label, "N"),
            figure(aero, ["aero"], f"CD_{part}", label, ""),
            f"{100 * aero[f'{part}_drag'] / total:z.1f}" if share else "",
        ]

    rows = [row(in_words(part), part) for part in parts]
    rows.append(
        ["Total", figure(summary, [], "drag", "", "N"), figure(summary, [], "CD", "", ""), "100.0"]
    )
    if aero.get("trefftz_drag") is not None:
        rows.append(row("Induced, from the far wake", "trefftz", share=False))
    table = ReportTable([("", ""), ("Drag", "N"), ("CD", ""), ("Share", "%")], rows)
    shares = [(in_words(p), series(n), aero[f"{p}_drag"] / total) for n, p in enumerate(parts)]
    shares = [share for share in shares if share[2] > 0]
    return [ShareBar(shares), table] if len(shares) > 1 else [table]


def table_of(title: str, parts: list[TableRow], columns: list[Any]) -> ReportTable:
    """Tabulate `parts` in `columns`, each a key, a label, a unit and perhaps its decimals."""
    rows: list[list[Any]] = [
        [name, *(figure(part, path, *column) if column[0] in part else "" for column in columns)]
        for name, path, part in parts
    ]
    return ReportTable([("", ""), *(column[1:3] for column in columns)], rows, title)


def figure(
    table: dict[str, Any],
    path: list[Any],
    key: str,
    label: str,
    unit: str,
    decimals: int | None = None,
) -> Readout:
    """Make a readout of `table[key]`, where `table` lies at the key `path` in the results."""
    return Readout(join_key([*path, key]), label, table.get(key), unit, decimals)


def rig_unit(key: str) -> str:
    """Return the unit for a rig member's `key`, or "" if it is not a load or a movement."""
    return next((_RIG_UNITS[word] for word in key.split("_")[::-1] if word in _RIG_UNITS), "")

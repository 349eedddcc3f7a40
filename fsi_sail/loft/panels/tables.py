"""The figures of panels.json as rows of text, for the terminal and for the PDF."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from fsi_sail.loft.panels.shaping import STATIONS
from fsi_sail.view.formatting import one_line

Rows = list[list[str]]
"""A header, and then the rows."""

_LONGEST_NAME = 24  # Guessed: the letters of a material's name that fit a column.


def overview(summary: Mapping[str, Any]) -> Rows:
    """Return the few figures that sum up the panels, with no header."""
    luff, seams = summary["luff_curve"], summary["seams"]
    rows = [
        ["Panels", f"{len(summary['panels'])} {summary['layout']}"],
        ["Area", f"{summary['area']:.2f} m2 ({summary['area'] / summary['cloth_area'] - 1:+.2%})"],
        ["Allowances", f"{_mm(summary['seam_allowance'])} mm, hem {_mm(summary['hem'])} mm"],
        ["Luff curve", f"{_mm(luff['depth'])} mm at {luff['position']:.0%} of the luff"],
    ]
    if seams:
        most = max(seams, key=lambda seam: abs(seam["broadseam"]["depth"]))
        where = " and ".join(most["panels"])
        rows.append(["Broadseam", f"up to {_mm(most['broadseam']['depth'])} mm, between {where}"])
    for roll in summary["rolls"]:
        size = f"{roll['length']:.2f} m x {summary['width']:.3f} m"
        rows.append(
            [_name(roll["material"], "Cloth"), f"{size}, {roll['efficiency']:.0%} in panels"]
        )
    return rows


def panel_rows(summary: Mapping[str, Any]) -> Rows:
    """Return each panel's size as it is cut."""
    return [["Panel", "Material", "Along", "Length mm", "Width mm", "Area m2"]] + [
        [
            *(panel["name"], _name(panel["material"]), " ".join(panel["edges"])),
            *(_mm(panel["length"]), _mm(panel["width"]), f"{panel['area']:.3f}"),
        ]
        for panel in summary["panels"]
    ]


def curve_rows(summary: Mapping[str, Any]) -> Rows:
    """Return the round of each edge and the broadseam of each seam, in mm."""
    curves = [
        (x, summary[f"{x}_curve"]["length"], summary[f"{x}_curve"])
        for x in ("luff", "leech", "foot")
    ]
    curves += [("/".join(x["panels"]), x["lengths"][0], x["broadseam"]) for x in summary["seams"]]
    return [["Edge or seam", "Length", *(f"{share:.0%}" for share in STATIONS[1:-1])]] + [
        [name, _mm(length), *(_mm(x, 1) for x in curve["offsets"][1:-1])]
        for name, length, curve in curves
    ]


def load_rows(summary: Mapping[str, Any]) -> Rows:
    """Return each panel's load, and the cloth that it needs if any were listed."""
    rows = [["Panel", "Material", "Yarn", "Off deg", "Load N/m", "Strain %"]]
    if "cloth" in summary["panels"][0]["load"]:
        rows[0] += ["Lightest cloth", "Its strain %"]
    for panel in summary["panels"]:
        load = panel["load"]
        rows.append([panel["name"], _name(panel["material"]), load["yarn"]])
        rows[-1] += [
            f"{load['off_thread']:.0f}",
            f"{load['tension']:.0f}",
            _percent(load["strain"]),
        ]
        if "cloth" in load:
            over = "" if load["within_limit"] else "over: "
            rows[-1] += [_name(load["cloth"]), over + _percent(load["cloth_strain"])]
    return rows


def chosen_cloths(summary: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return the panels for which each cloth was chosen."""
    chosen = defaultdict(list)
    for panel in summary["panels"]:
        if "cloth" in panel.get("load", ()):
            chosen[panel["load"]["cloth"]].append(panel["name"])
    return chosen


def _name(material: str | None, blank: str = "-") -> str:
    return one_line(material or blank, _LONGEST_NAME)


def _mm(metres: float, decimals: int = 0) -> str:
    return f"{1000 * metres:z.{decimals}f}"


def _percent(share: float) -> str:
    return f"{100 * share:z.2f}"

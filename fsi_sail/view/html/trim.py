"""The controls as they were flown, in the words of whoever sets them."""

from typing import Any

from fsi_sail.view.formatting import Summary, in_words
from fsi_sail.view.html.blocks import ReportSection, ReportTable
from fsi_sail.view.html.tables import figure

# Exact: what a positive setting of each control does, its unit, and the decimals that are shown.
_CONTROLS = {
    "sheet_angle": ("Sheeting angle", "deg", 1),
    "reef": ("Reef", "%", 0),
    "sheet": ("Sheet, hauled in", "mm", 1),
    "traveller": ("Traveller, to windward", "mm", 1),
    "lead": ("Lead, aft", "mm", 1),
    "vang": ("Vang, hauled on", "mm", 1),
    "outhaul": ("Outhaul, hauled out", "mm", 1),
    "cunningham": ("Cunningham, hauled down", "mm", 1),
    "halyard": ("Halyard, taken up", "mm", 1),
    "tack_line": ("Tack line, hauled in", "mm", 1),
    "luff_tension": ("Luff tension, in no wind", "N", None),
    "pole_angle": ("Pole, aft from the bow", "deg", 1),
    "pole_height": ("Pole, raised", "mm", 1),
    "mast_bend": ("Mast bend", "mm", 1),
    "leech_line": ("Leech line", "N", None),
    "forestay_tension": ("Forestay, in no wind", "N", None),
    "backstay": ("Backstay, in no wind", "N", None),
    "runners": ("Runners, in no wind", "N", None),
}
_NOTE = (
    "A rope is measured from its mark, where it is just taut in the design shape, and a negative "
    "length goes the other way. A control that is not listed is at its mark."
)


def trim_as_flown(summary: Summary) -> ReportSection:
    """Return the section on the controls, which is empty if no surface or rig has any."""
    chosen = bool(summary.get("trim_trials"))
    note = "The program chose the controls that the case leaves free. " * chosen
    return ReportSection("Trim", note + _NOTE, [[*control_tables(summary)]], narrow=True)


def control_tables(summary: Summary) -> list[ReportTable]:
    """Tabulate the controls of each surface, and of the rig, that are off their marks."""
    tables = [
        table
        for name, surface in summary["surfaces"].items()
        for table in _table(name, surface.get("trim") or {}, ["surfaces", name, "trim"])
    ]
    return tables + _table("Rig", summary.get("rig_trim") or {}, ["rig_trim"])


def _table(title: str, controls: dict[str, Any], path: list[str]) -> list[ReportTable]:
    rows: list[list[Any]] = []
    for key in dict.fromkeys([*_CONTROLS, *controls]):
        value = controls.get(key)
        if isinstance(value, float | int) and (value or key == "sheet_angle"):
            label, unit, decimals = _CONTROLS.get(key, (in_words(key), "", None))
            setting = figure(controls, path, key, label, unit, decimals)
            rows.append([f"{label} ({unit})" if unit else label, setting])
    return [ReportTable([], rows, title, units_by_row=True)] if rows else []

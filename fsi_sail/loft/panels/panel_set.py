"""The panels of one sail, as `panels` returns them and as panels.json holds them."""

import copy
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fsi_sail.case import Case
from fsi_sail.case.inputs import inputs_of
from fsi_sail.files.protection import check_targets
from fsi_sail.files.write import write_atomically, written_together
from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.geometry.sails.seams.development import FlatPanel
from fsi_sail.geometry.sails.seams.layout import SeamLayout
from fsi_sail.geometry.sails.seams.zones import polygon_area
from fsi_sail.loft.panels.loads import ClothAdvice, weight_of
from fsi_sail.loft.panels.nesting import Roll
from fsi_sail.loft.panels.pattern import Pattern, xy
from fsi_sail.loft.panels.shaping import edge_curve, seam_table
from fsi_sail.numerics.flattening import principal_strains, signed_areas

FORMAT = 1  # Exact: the format number of panels.json.
FILES = ("panels.dxf", "panels.pdf", "panels.json")
_DECIMALS = 8  # Guessed: of a metre, so that even the shortest seam keeps its length.


class PanelSet:
    """What `panels` returns. Lengths are in m, and the lists are as in panels.json.

    - `panels`: each panel's `name`, `material`, `outline` on the roll and other figures.
    - `seams`: each seam's two `panels`, their `lengths` and its `broadseam`.
    - `rolls`: the `length` and `area` that are used of each `material`.
    - `luff_curve`: the round of the sewn luff: its `depth`, `position` and `offsets`.
    - `converged`: false if the sail found no steady shape in a wind that its loads were asked in.
    - `warnings`: sentences for the user.
    """

    def __init__(
        self,
        case: Case,
        name: str,
        cut: Cut,
        layout: SeamLayout,
        flats: Sequence[FlatPanel],
        rolls: Sequence[Roll],
        advice: ClothAdvice | None,
    ) -> None:
        self._inputs, self._layout, self._rolls, self._advice = (
            inputs_of(case),
            layout,
            rolls,
            advice,
        )
        placed = {pattern.name: pattern for roll in rolls for pattern in roll.patterns}
        self.panels = [
            _panel(placed[x.name], flat) for x, flat in zip(layout.panels, flats, strict=True)
        ]
        for row, load in zip(self.panels, advice.rows if advice else (), strict=False):
            row["load"] = load
        self.seams = seam_table(layout, flats)
        self.rolls = [_roll(roll, case) for roll in rolls]
        self.luff_curve = edge_curve(layout, flats, "luff")
        self.converged = advice is None or advice.converged
        self.warnings = list(dict.fromkeys([*(advice.warnings if advice else ()), *case.warnings]))
        self._summary: dict[str, Any] = {
            "format": FORMAT,
            "name": case.name,
            "surface": name,
            "layout": layout.style,
            "width": cut.width,
            "seam_allowance": cut.seam_allowance,
            "hem": cut.hem,
            "area": sum(flat.area for flat in flats),
            "cloth_area": sum(flat.moulded_area for flat in flats),
            "cloth_used": sum(roll["area"] for roll in self.rolls),
            "luff_curve": self.luff_curve,
            "leech_curve": edge_curve(layout, flats, "leech"),
            "foot_curve": edge_curve(layout, flats, "foot"),
            "rolls": self.rolls,
            "warnings": self.warnings,
        }
        if advice:
            results = (each.result for each in advice.loadings)
            self._summary["winds"] = [{**x.wind, "status": x.status} for x in results]
            self._summary["strain_limit"] = cut.strain_limit
        self._summary |= {"panels": self.panels, "seams": self.seams}

    def to_dict(self) -> dict[str, Any]:
        """Return a copy of what panels.json holds."""
        return copy.deepcopy(self._summary)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write panels.dxf, panels.pdf and panels.json, all or none.

        - `folder`: where to write. It is made if need be, and earlier panels in it are replaced.

        Returns the paths of the files. Raises `InputError` if the case reads one of them.
        """
        from fsi_sail.loft.panels.booklet import booklet
        from fsi_sail.loft.panels.dxf import drawing

        paths = [Path(folder, name) for name in FILES]
        check_targets(paths, self._inputs)
        loadings = self._advice.loadings if self._advice else []
        contents: list[str | bytes] = [
            drawing(self._rolls),
            booklet(self._summary, self._layout, self._rolls, loadings),
            json.dumps(self._summary, allow_nan=False) + "\n",
        ]
        with written_together():
            for path, content in zip(paths, contents, strict=True):
                write_atomically(path, content)
        return paths

    def __repr__(self) -> str:
        name, layout, used = (self._summary[key] for key in ("surface", "layout", "cloth_used"))
        return f"<PanelSet {name!r}: {len(self.panels)} {layout} panels from {used:.1f} m2>"


def _panel(pattern: Pattern, flat: FlatPanel) -> dict[str, Any]:
    corners = flat.flat[flat.triangles]
    squares = (principal_strains(corners, flat.lengths) ** 2).max(axis=1)
    return {
        "name": pattern.name,
        "material": pattern.material or None,
        "edges": sorted({edge for edge in flat.edges if edge}),
        "length": float(np.ptp(pattern.cutting.real)),
        "width": float(np.ptp(pattern.cutting.imag)),
        "area": flat.area,
        "flattening_strain": float(np.average(squares, weights=signed_areas(corners)) ** 0.5),
        **{
            key: xy(points).round(_DECIMALS).tolist()
            for key, points in (
                ("outline", pattern.sewing),
                ("cut_outline", pattern.cutting),
                ("thread_line", pattern.thread),
                ("match_marks", pattern.marks),
            )
        },
    }


def _roll(roll: Roll, case: Case) -> dict[str, Any]:
    cut = sum(polygon_area(pattern.cutting) for pattern in roll.patterns)
    material = case.materials.get(roll.material)
    return {
        "material": roll.material or None,
        "panels": [pattern.name for pattern in roll.patterns],
        "selvedge": roll.selvedge,
        "length": roll.length,
        "area": roll.length * roll.width,
        "efficiency": cut / (roll.length * roll.width),
        "panel_mass": (material and cut * weight_of(material)) or None,
    }

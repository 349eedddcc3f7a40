"""Reading a flown sail at any heights, and holding a case that trims itself."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsi_sail.analysis.stripes import StripeGauge
from fsi_sail.case import Case
from fsi_sail.case.overrides import join_key
from fsi_sail.geometry.sails.base import Sail
from fsi_sail.loft.mould.quantities import as_array
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.numerics.arrays import Floats, length, unit
from fsi_sail.results.result import Result


@dataclass(frozen=True, eq=False)
class FlownSail:
    """One sail in one wind."""

    sections: Floats
    """(3, n) the depth, draft position and twist in degrees, at the heights that were asked for."""
    bend: float
    """The mast's bend or the stay's sag along the luff, m, as it would be with no reef."""


def read_sail(result: Result, case: Case, name: str, heights: Floats) -> FlownSail:
    """Measure the sail called `name` in the `result` of `case`, as the result's stripes are."""
    mesh, sail, leeward = result.meshes[name], case.surfaces[name], case.wind.leeward
    assert isinstance(sail, Sail)
    grid = Grid(np.unique(mesh.point_data["chordwise"]), np.unique(mesh.point_data["spanwise"]))
    points = mesh.points.reshape(len(grid.spanwise), -1, 3)
    surface = Surface.from_grid(
        name, points, grid, panels=sail.panels, upright=True, upper_side=-leeward
    )
    up = np.array([0, leeward * math.sin(case.heel), math.cos(case.heel)])
    *_, stripes = StripeGauge(surface, heights, up).read(mesh.points)
    return FlownSail(as_array(stripes), luff_bend(points[:, 0], sail))


def luff_bend(luff: Floats, sail: Sail) -> float:
    """Return the `luff_curve` of a luff through the points (k, 3): a sag, or a bow forward."""
    offsets, axis = luff - luff[0], unit(luff[-1] - luff[0])
    aside = offsets - np.outer(offsets @ axis, axis)
    bow = length(aside) if sail._is_headsail() else -aside[:, 0]
    return float(bow[np.abs(bow).argmax()]) / (1 - sail.trim.reef) ** 2


def held(case: Case, result: Result) -> Case:
    """Return `case` with every control set as it was flown in `result`."""
    changes: dict[str, Any] = {"trim": None}
    for name, surface in result.surfaces.items():
        if isinstance(kind := case.surfaces[name], Sail):
            changes[join_key(["surfaces", name, "trim", "target"])] = None
            for key, value in surface["trim"].items():
                if not math.isclose(value, getattr(kind.trim, key) or 0) or key == "sheet_angle":
                    changes[join_key(["surfaces", name, "trim", key])] = float(f"{value:.6g}")
    if case.rig is not None:
        changes |= {f"rig.trim.{k}": float(f"{v:.6g}") for k, v in result.rig_trim.items()}
    return case.with_overrides(changes)

"""Sails for the tests of panels."""

import dataclasses
from pathlib import Path

import numpy as np
import shapely

import fsi_sail
from fsi_sail.geometry.sails import StaySail

FLEET = Path(__file__).parent / "data" / "fleet"
JIB = {"kind": "jib", "luff": 6, "foot": 2.2, "camber": 0.13}


class Balloon(StaySail):
    """A symmetric three-cornered sail as deep as a spinnaker: a piece of an ellipsoid."""

    kind = "balloon"

    def design(self, u, v):
        longitude, latitude = np.meshgrid(np.radians(130) * (u - 0.5), np.radians(120 * v - 30))
        x, y = (3.3 * np.cos(latitude) * turn(longitude) for turn in (np.sin, np.cos))
        return np.stack([x, y, 4 + 6 * np.sin(latitude)], axis=-1)


def boat(name, overrides=None):
    return fsi_sail.load_case(FLEET / f"{name}.toml", overrides)


def alone(sail, **tables):
    """Return a case with this one rigid sail, which is called "sail"."""
    wind = {"speed": 5, "angle": 30}
    case = {"wind": wind, "structure": {"solver": "rigid"}, "surfaces": {"sail": sail}}
    return fsi_sail.load_case(case | tables)


def spinnaker(changes=()):
    sail = {"kind": "spinnaker", "SLU": 11.5, "SLE": 9.5, "SFL": 6.2, "SHW": 5.8}
    sail |= {"tack": [-4.8, 0, 1.0], "hoist": [0, 0, 11.1], "sheet": {"lead": [4.6, 1.1, 0.9]}}
    wind = {"speed": 5, "angle": 100}
    return alone(sail | dict(changes), wind=wind, structure={"solver": "membrane"})


def with_kind(kind):
    return dataclasses.replace(alone(JIB), surfaces={"sail": kind})


def faults(cut):
    """Return the worst mismatch of a seam, error in area, width over the cloth's, and overlap."""
    data = cut.to_dict()
    shapes = np.array([shapely.Polygon(panel["cut_outline"]) for panel in cut.panels])
    sewn = np.array([shapely.Polygon(panel["outline"]) for panel in cut.panels])
    assert shapely.is_valid([shapes, sewn]).all()
    assert shapely.covers(shapely.buffer(shapes, 1e-7), sewn).all()
    seams = sum(sum(seam["lengths"]) for seam in cut.seams)
    edges = sum(data[f"{edge}_curve"]["length"] for edge in ("luff", "leech", "foot"))
    head = shapely.length(sewn).sum() - seams - edges
    assert abs(head - cut._layout.chart.head) < 0.005, "a side is neither sewn nor an edge"
    selvedges = {name: roll["selvedge"] for roll in cut.rolls for name in roll["panels"]}
    bounds = shapely.bounds(shapes)[:, 1::2].T - [selvedges[x["name"]] for x in cut.panels]
    assert bounds.min() > -1e-7
    return (
        max((abs(np.divide(*seam["lengths"]) - 1) for seam in cut.seams), default=0),
        abs(shapely.area(sewn).sum() / data["cloth_area"] - 1),
        bounds.max() / data["width"],
        shapely.area(shapes).sum() - shapely.union_all(shapes).area,
    )

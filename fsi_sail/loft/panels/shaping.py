"""What gives flat panels their shape: the broadseam in each seam, and the curve of each edge."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from fsi_sail.geometry.sails.seams.development import FlatPanel
from fsi_sail.geometry.sails.seams.layout import SeamLayout
from fsi_sail.numerics.arrays import Floats
from fsi_sail.numerics.flattening import Complexes

STATIONS = np.linspace(0, 1, 11)  # Exact: curves are tabled at each tenth of their length.
_FINE = np.linspace(0, 1, 101)  # Exact: their deepest point is found to a hundredth.


def seam_table(layout: SeamLayout, flats: Sequence[FlatPanel]) -> list[dict[str, Any]]:
    """Return each seam's panels, the lengths of its two sides, and its broadseam.

    Broadseam is the round of both sides together, each measured from its own chord: how far the
    panels would overlap if they lay flat with the seam's ends together.
    """
    rows = []
    for (one, side), (other, twin) in layout.seams:
        sides = flats[one].side(side), flats[other].side(twin)
        together = _round(sides[0]) + _round(sides[1])[::-1]
        ends = layout.panels[one].polygon.take([side, side + 1], mode="wrap")
        run = ends[1] - ends[0]
        if (run.real if abs(run.real) > abs(run.imag) else run.imag) < 0:
            together = together[::-1]
        rows.append(
            {
                "panels": [layout.panels[n].name for n in (one, other)],
                "lengths": [float(np.abs(np.diff(x)).sum()) for x in sides],
                "broadseam": _curve(together),
            }
        )
    return rows


def edge_curve(layout: SeamLayout, flats: Sequence[FlatPanel], edge: str) -> dict[str, Any]:
    """Return the length and round of an edge of the sewn sail, with the cloth beside it laid flat.

    The round is measured from the straight line between the edge's ends, upwards or aft.
    """
    angles: dict[complex, float] = defaultdict(float)
    sides = []
    for panel, flat in zip(layout.panels, flats, strict=True):
        for number, place in enumerate(panel.polygon):
            before, at, after = flat.outline.take(
                flat.starts[number] + np.arange(-1, 2), mode="wrap"
            )
            angles[place] += np.pi - np.angle((after - at) / (at - before))
            if flat.edges[number] == edge:
                sides.append((place, np.diff(flat.side(number))))
    start = layout.chart.corners[{"foot": 0, "leech": 1, "luff": 3}[edge]]
    steps: list[complex] = []
    for place, runs in sorted(sides, key=lambda side: abs(side[0] - start)):
        heading = np.angle(steps[-1]) + np.pi - angles[place] if steps else 0.0
        steps += list(runs * np.exp(1j * (heading - np.angle(runs[0]))))
    offsets = _round(np.cumsum([0, *steps]))
    return {"length": float(np.abs(steps).sum())} | _curve(offsets[:: -1 if edge == "luff" else 1])


def _round(line: Complexes) -> Floats:
    """Return how far a line with the cloth to its left bulges from its chord, all along it."""
    chord, run = line[-1] - line[0], np.cumsum([0, *np.abs(np.diff(line))])
    return np.interp(_FINE * run[-1], run, -((line - line[0]) / chord).imag * abs(chord))


def _curve(offsets: Floats) -> dict[str, Any]:
    deepest = int(np.abs(offsets).argmax())
    return {
        "depth": float(offsets[deepest]),
        "position": round(float(_FINE[deepest]), 2),
        "offsets": np.interp(STATIONS, _FINE, offsets).tolist(),
    }

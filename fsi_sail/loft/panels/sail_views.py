"""Pictures of the whole sail from the side: its panels, and the paths of its load."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba
from matplotlib.patches import Patch

from fsi_sail.geometry.sails.seams.layout import SeamLayout
from fsi_sail.loft.panels.load_paths import load_paths
from fsi_sail.loft.panels.loads import Loading
from fsi_sail.loft.panels.pattern import xy
from fsi_sail.numerics.arrays import Floats, cross, unit
from fsi_sail.numerics.flattening import Complexes
from fsi_sail.view.colours import INK, MUTED, SEQUENTIAL, series
from fsi_sail.view.formatting import one_line

# Guessed: chosen by eye. The darkest colours are left out, so that lines show on the rest.
_SCALE = LinearSegmentedColormap.from_list("load", SEQUENTIAL[:-5])
_STEP, _TINT, _CROWD = 0.01, 0.25, 45
_TOP_OF_SCALE = 97  # Guessed: the percentile of tension; the corners would leave the rest pale.
_FIGURES = {"strain": ("Strain, %", 100), "off_thread": ("Load off the thread, deg", 1)}


class SailView:
    """The mould as seen from port, square to the plane of its corners."""

    def __init__(self, layout: SeamLayout, summary: Mapping[str, Any]) -> None:
        self._rows, self._area, chart = summary["panels"], summary["area"], layout.chart
        tack, clew, _, head = chart.at(chart.corners)
        normal = unit(cross(clew - tack, head - tack))
        vertical = np.array([0.0, 0.0, 1.0]) if abs(normal[2]) < 0.5**0.5 else head - tack
        aft = unit(cross(vertical, normal))
        self._axes = aft + 1j * cross(normal, aft)
        self._outlines, self._threads = [], []
        for panel in layout.panels:
            sides = zip(panel.polygon, np.roll(panel.polygon, -1), strict=True)
            ring = np.concatenate([chart.line(*side, _STEP * chart.height) for side in sides])
            self._outlines.append(xy(self._seen(chart.at(ring))))
            centre, run = panel.trial.places.mean(), panel.middle[1] - panel.middle[0]
            self._threads.append(self._seen(chart.at(centre + run * np.array([-0.15, 0, 0.15]))))

    def panels(self, axes: Axes, key: str) -> None:
        """Draw the panels, coloured by their "material", or by a key of their load."""
        values = [row[key] if key == "material" else row["load"][key] for row in self._rows]
        shapes = PolyCollection(self._outlines, edgecolors=INK, linewidths=0.5)
        axes.add_collection(shapes)
        if key in _FIGURES:
            title, factor = _FIGURES[key]
            shapes.set(array=factor * np.array(values), cmap=_SCALE, norm=Normalize(vmin=0))
            axes.figure.colorbar(shapes, ax=axes, shrink=0.6)
            axes.set_title(title)
        else:
            tints = {x: to_rgba(series(n), _TINT) for n, x in enumerate(dict.fromkeys(values))}
            shapes.set_facecolor([tints[value] for value in values])
            keys = [Patch(color=tint) for tint in tints.values()]
            names = [" " + one_line(name or "cloth", _CROWD) for name in tints]
            axes.legend(keys, names, frameon=False, loc="upper left", bbox_to_anchor=(0.85, 1))
            axes.set_title("Lightest cloth" * (key == "cloth"))
        if key == "material":
            axes.add_collection(
                LineCollection(list(xy(np.array(self._threads))), colors=MUTED, lw=0.5)
            )
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
            size = 7 if len(values) < _CROWD else 5
            for row, (_, at, _) in zip(self._rows, self._threads, strict=True):
                axes.text(
                    at.real, at.imag, row["name"], ha="center", va="center", size=size, bbox=box
                )
        self._frame(axes)

    def load_paths(self, axes: Axes, loading: Loading) -> None:
        """Draw the major tension in one wind, the paths that it takes, and the seams."""
        points = self._seen(loading.points)
        most = float(np.percentile(loading.major, _TOP_OF_SCALE))
        cells = PolyCollection(list(xy(points[loading.triangles])), edgecolors="face", lw=0.3)
        cells.set(array=loading.major, cmap=_SCALE, norm=Normalize(0, max(most, 0) or 1))
        axes.add_collection(cells)
        axes.figure.colorbar(cells, ax=axes, shrink=0.5, extend="max", label="Major tension, N/m")
        seams = PolyCollection(self._outlines, facecolors="none", edgecolors=MUTED, lw=0.4, ls=":")
        axes.add_collection(seams)
        directions = self._seen(loading.directions)
        paths = load_paths(points, loading.triangles, directions, loading.major, self._area)
        axes.add_collection(LineCollection([xy(path) for path in paths], colors=INK, lw=0.7))
        self._frame(axes)

    def _seen(self, vectors: Floats) -> Complexes:
        return vectors @ self._axes

    def _frame(self, axes: Axes) -> None:
        axes.set_aspect("equal")
        axes.autoscale_view()
        axes.set_axis_off()

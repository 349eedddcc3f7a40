"""A stage in a PyVista plotter."""

import math
from typing import Any

import numpy as np
import pyvista as pv

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.view.colours import CLOTH, PAPER, blended
from fsi_sail.view.scene.cameras import Camera
from fsi_sail.view.scene.pieces import AMBIENT, DIFFUSE, LIGHT, Piece, normals
from fsi_sail.view.scene.stage import Look, Stage


class Actors:
    """Keeps a renderer in step with a stage. Actors are reused, so that a change is quick."""

    def __init__(self, plotter: Any, weight: float = 1.0) -> None:
        """`weight` multiplies the width of lines."""
        self._plotter, self._renderer, self._weight = plotter, plotter.renderer, weight
        self._actors: dict[tuple[str, bool, int], Any] = {}
        plotter.set_background(PAPER)
        plotter.remove_all_lights()
        for side in (1, -1):  # cloth lets light through
            plotter.add_light(pv.Light(position=side * np.array(LIGHT), light_type="camera light"))

    def show(self, stage: Stage, look: Look) -> None:
        for actor in self._actors.values():
            actor.SetVisibility(False)
        for piece in stage.visible(look):
            slot = piece.layer, piece.is_lines, 0
            while slot in self._actors and self._actors[slot].GetVisibility():
                slot = *slot[:2], slot[2] + 1
            if slot not in self._actors:
                self._actors[slot] = self._add(piece)
            self._fill(self._actors[slot], piece, stage, look)

    def aim(self, camera: Camera, size: tuple[int, int], height: int) -> None:
        """Fit the subject to `size` pixels, in a window of `height`."""
        lens = self._renderer.camera
        lens.position, lens.focal_point, lens.up = camera.eye, camera.target, camera.up
        lens.view_angle = math.degrees(2 * math.atan(height / 2 / camera.focal_length(size)))
        self._renderer.camera_set = True
        self._renderer.ResetCameraClippingRange()

    def _add(self, piece: Piece) -> Any:
        actor = pv.Actor(pv.DataSetMapper())
        paint = actor.GetProperty()
        paint.SetLighting(not piece.is_lines and piece.layer != "sea")
        paint.SetBackfaceCulling(piece.layer == "sea")
        paint.SetInterpolationToGouraud()
        if paint.GetLighting():
            paint.SetAmbient(AMBIENT)
            paint.SetDiffuse(DIFFUSE)
        # Lines that lie on the cloth must show from both of its sides.
        actor.mapper.SetResolveCoincidentTopologyToPolygonOffset()
        ahead = 8 if piece.layer == "design" else 30
        actor.mapper.SetRelativeCoincidentTopologyLineOffsetParameters(0, -ahead)
        actor.mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(2, 4000 * piece.is_ghost)
        self._renderer.AddActor(actor)
        return actor

    def _fill(self, actor: Any, piece: Piece, stage: Stage, look: Look) -> None:
        mesh = poly_data(piece.points(look.exaggerate), piece.cells)
        if not piece.is_lines:
            mesh.point_data.active_normals = normals(mesh.points, piece.cells)
        colour, colouring, mapper = stage.colour(piece, look), stage.colouring(look), actor.mapper
        mapper.SetScalarVisibility(colour.ndim == 2)
        if colour.ndim == 1:
            actor.GetProperty().SetColor(*colour)
        elif colouring is None or piece.colour is not None:
            mesh.point_data["colour"] = (255 * colour).round().astype(np.uint8)
            mapper.SetColorModeToDirectScalars()
        else:
            (mesh.cell_data if colouring.states else mesh.point_data)[look.field] = colouring.values
            table = pv.LookupTable(nan_color=CLOTH)
            colours = 255 * blended(colouring.stops, np.linspace(0, 1, 256))
            table.values = np.column_stack([colours.round(), np.full(256, 255)]).astype(np.uint8)
            mapper.lookup_table = table
            mapper.scalar_range = colouring.limits
            mapper.SetColorModeToMapScalars()
            mapper.SetInterpolateScalarsBeforeMapping(True)
        mapper.dataset = mesh
        actor.GetProperty().SetOpacity(piece.opacity)
        actor.GetProperty().SetLineWidth(piece.width * self._weight)
        actor.SetVisibility(True)


def poly_data(points: Floats, cells: Ints) -> Any:
    """Triangles (k, 3) or lines (k, 2)."""
    padded = np.insert(cells.astype(np.int64), 0, cells.shape[1], axis=1)
    kind = "lines" if cells.shape[1] == 2 else "faces"
    return pv.PolyData(np.array(points, dtype=float), **{kind: padded})

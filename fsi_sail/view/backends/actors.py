"""Draws a stage in a PyVista plotter."""

import math

import numpy as np
import pyvista as pv

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.view.colours import CLOTH, PAPER, colours_at
from fsi_sail.view.scene.cameras import Camera
from fsi_sail.view.scene.primitives import AMBIENT, DIFFUSE, LIGHT, Primitive, normals
from fsi_sail.view.scene.stage import Look, Stage


class Actors:
    """Keeps a renderer in step with a stage. Actors are reused, so that a change is quick."""

    def __init__(self, plotter: pv.Plotter, weight: float = 1.0) -> None:
        """Set the lights of `plotter`. `weight` multiplies the width of every line."""
        self._plotter, self._renderer, self._weight = plotter, plotter.renderer, weight
        self._actors: dict[tuple[str, bool, int], pv.Actor] = {}
        plotter.set_background(PAPER)
        plotter.remove_all_lights()
        for side in (1, -1):  # cloth lets light through
            plotter.add_light(pv.Light(position=side * np.array(LIGHT), light_type="camera light"))

    def show(self, stage: Stage, look: Look) -> None:
        """Replace what is drawn by `stage`, with the options in `look`."""
        for actor in self._actors.values():
            actor.SetVisibility(False)
        for primitive in stage.visible(look):
            key = primitive.layer, primitive.is_lines, 0
            while key in self._actors and self._actors[key].GetVisibility():
                key = *key[:2], key[2] + 1
            if key not in self._actors:
                self._actors[key] = self._add(primitive)
            self._fill(self._actors[key], primitive, stage, look)

    def aim(self, camera: Camera, size: tuple[int, int], height: int) -> None:
        """Take the view of `camera`, with its subject filling `size` of a window's `height`.

        Both are in pixels.
        """
        lens = self._renderer.camera
        lens.position, lens.focal_point, lens.up = camera.eye, camera.target, camera.up
        lens.view_angle = math.degrees(2 * math.atan(height / 2 / camera.focal_length(size)))
        self._renderer.camera_set = True
        self._renderer.ResetCameraClippingRange()

    def _add(self, primitive: Primitive) -> pv.Actor:
        actor = pv.Actor(pv.DataSetMapper())
        style = actor.GetProperty()
        style.SetLighting(not primitive.is_lines and primitive.layer != "sea")
        style.SetBackfaceCulling(primitive.layer == "sea")
        style.SetInterpolationToGouraud()
        if style.GetLighting():
            style.SetAmbient(AMBIENT)
            style.SetDiffuse(DIFFUSE)
        # Lines that lie on the cloth must show from both of its sides.
        actor.mapper.SetResolveCoincidentTopologyToPolygonOffset()
        ahead = 8 if primitive.layer == "design" else 30
        actor.mapper.SetRelativeCoincidentTopologyLineOffsetParameters(0, -ahead)
        actor.mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(
            2, 4000 * primitive.is_ghost
        )
        self._renderer.AddActor(actor)
        return actor

    def _fill(self, actor: pv.Actor, primitive: Primitive, stage: Stage, look: Look) -> None:
        mesh = poly_data(primitive.points(look.exaggerate), primitive.cells)
        if not primitive.is_lines:
            mesh.point_data.active_normals = normals(mesh.points, primitive.cells)
        colour, colouring, mapper = (
            stage.colour(primitive, look),
            stage.colouring(look),
            actor.mapper,
        )
        mapper.SetScalarVisibility(colour.ndim == 2)
        if colour.ndim == 1:
            actor.GetProperty().SetColor(*colour)
        elif colouring is None or primitive.colour is not None:
            mesh.point_data["colour"] = (255 * colour).round().astype(np.uint8)
            mapper.SetColorModeToDirectScalars()
        else:
            (mesh.cell_data if colouring.states else mesh.point_data)[look.field] = colouring.values
            table = pv.LookupTable(nan_color=CLOTH)
            colours = 255 * colours_at(colouring.stops, np.linspace(0, 1, 256))
            table.values = np.column_stack([colours.round(), np.full(256, 255)]).astype(np.uint8)
            mapper.lookup_table = table
            mapper.scalar_range = colouring.limits
            mapper.SetColorModeToMapScalars()
            mapper.SetInterpolateScalarsBeforeMapping(True)
        mapper.dataset = mesh
        actor.GetProperty().SetOpacity(primitive.opacity)
        actor.GetProperty().SetLineWidth(primitive.width * self._weight)
        actor.SetVisibility(True)


def poly_data(points: Floats, cells: Ints) -> pv.PolyData:
    """Make a PyVista mesh from `points` and `cells`: triangles (k, 3) or lines (k, 2)."""
    padded = np.insert(cells.astype(np.int64), 0, cells.shape[1], axis=1)
    kind = "lines" if cells.shape[1] == 2 else "faces"
    return pv.PolyData(np.array(points, dtype=float), **{kind: padded})

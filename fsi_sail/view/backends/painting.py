"""Draws a stage with matplotlib by the painter's algorithm, on a machine with no OpenGL."""

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import IdentityTransform

from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.view.scene.primitives import AMBIENT, DIFFUSE, LIGHT, Primitive, normals
from fsi_sail.view.scene.stage import Shot

# Guessed: chosen by eye, for smooth edges and few sorting faults.
_SUPERSAMPLING = 3  # Images are drawn this many times larger, and then averaged.
_MAX_DEPTH_SPAN = 0.005  # A triangle's depth, and a line's offset, over the scene's size.
_MAX_HALVINGS = 8


def paint(shot: Shot) -> np.ndarray:
    """Draw `shot` from far to near, and return its RGB image (rows, columns, 3) as bytes."""
    stage, look = shot.stage, shot.look
    camera, size = (
        stage.cameras[look.view],
        (_SUPERSAMPLING * shot.size[0], _SUPERSAMPLING * shot.size[1]),
    )
    across = float(length(np.ptp(stage.primitives[0].points(look.exaggerate), axis=0)))
    corners, colours, depths = [], [], []
    for primitive in stage.visible(look):
        seen = camera.project(primitive.points(look.exaggerate), size)
        if primitive.is_lines:
            triangles = _ribbons(seen[primitive.cells], _SUPERSAMPLING * primitive.width - 1)
            colour = np.broadcast_to(stage.colour(primitive, look), triangles.shape)
        else:
            triangles, colour = seen[primitive.cells], _shaded(primitive, shot)
        ahead = triangles[..., 2].min(axis=1) > 1e-3 * across
        parts = np.concatenate([triangles, colour.clip(0, 1)], axis=2)[ahead]
        if primitive.layer == "sea":
            behind = np.inf
        else:
            parts = _subdivided(parts, _MAX_DEPTH_SPAN * across)
            lift = (
                _MAX_DEPTH_SPAN * primitive.is_lines * (0.3 if primitive.layer == "design" else 1)
            )
            behind = across * (0.05 * primitive.is_ghost - lift)
        corners.append(parts[..., :2])
        colours.append(np.insert(parts[..., 3:], 3, primitive.opacity, axis=2))
        depths.append(parts[..., 2].mean(axis=1) + behind)

    order = np.argsort(-np.concatenate(depths), kind="stable")
    renderer = RendererAgg(*size, 72)
    renderer.draw_gouraud_triangles(
        renderer.new_gc(),
        np.concatenate(corners)[order],
        np.concatenate(colours)[order],
        IdentityTransform(),
    )
    return _on_white(np.asarray(renderer.buffer_rgba()))


def _subdivided(triangles: Floats, max_span: float) -> Floats:
    """Halve triangles (m, 3, [x, y, depth, ...]) until none is deeper than `max_span`.

    Their centroids then sort nearly as a depth buffer would sort their pixels.
    """
    done = []
    for _ in range(_MAX_HALVINGS):
        deep = np.ptp(triangles[..., 2], axis=1) > max_span
        done.append(triangles[~deep])
        order = triangles[deep, :, 2].argsort(axis=1)[..., None]
        near, between, far = np.take_along_axis(triangles[deep], order, axis=1).swapaxes(0, 1)
        halves = [np.stack([end, between, (near + far) / 2], axis=1) for end in (near, far)]
        triangles = np.concatenate(halves)
    return np.concatenate([triangles, *done])


def _shaded(primitive: Primitive, shot: Shot) -> Floats:
    """Return the lit colour (m, 3, 3) at each corner of each triangle."""
    stage, look = shot.stage, shot.look
    colour, colouring = stage.colour(primitive, look), stage.colouring(look)
    if primitive.layer == "sea":
        return colour[primitive.cells]
    if colour.ndim == 2 and colouring:
        colour = colour[:, None] if colouring.states else colour[primitive.cells]
    light = np.array(LIGHT) @ stage.cameras[look.view].axes
    facing = np.abs(normals(primitive.points(look.exaggerate), primitive.cells) @ light)
    return colour * (AMBIENT + DIFFUSE * facing[primitive.cells, None])


def _ribbons(ends: Floats, width: float) -> Floats:
    """Turn each line (k, 2, 3) into two triangles, `width` pixels across."""
    run = ends[:, 1] - ends[:, 0]
    aside = np.column_stack([-run[:, 1], run[:, 0], 0 * run[:, 2]])
    aside *= width / 2 / np.maximum(length(aside), 1e-9)[:, None]
    signs = np.array([1, -1, -1, 1, -1, 1])[:, None]
    return (ends[:, [0, 0, 1, 0, 1, 1]] + signs * aside[:, None]).reshape(-1, 3, 3)


def _on_white(rgba: np.ndarray) -> np.ndarray:
    from PIL import Image

    drawn = Image.fromarray(rgba)
    paper = Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn)
    return np.asarray(paper.convert("RGB").reduce(_SUPERSAMPLING))

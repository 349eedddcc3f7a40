"""A stage drawn by matplotlib, for a machine with no OpenGL: triangles from far to near."""

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import IdentityTransform

from fsi_sail.numerics.arrays import Floats, length
from fsi_sail.view.scene.pieces import AMBIENT, DIFFUSE, LIGHT, Piece, normals
from fsi_sail.view.scene.stage import Shot

_FINE = 3  # drawn this many times larger, then averaged
_DEEPEST = 0.005  # of the scene's size: a triangle's most depth, and how far a line is put ahead
_MOST_HALVINGS = 8


def paint(shot: Shot) -> np.ndarray:
    """(rows, columns, 3) bytes."""
    stage, look = shot.stage, shot.look
    camera, size = stage.cameras[look.view], (_FINE * shot.size[0], _FINE * shot.size[1])
    across = float(length(np.ptp(stage.pieces[0].points(look.exaggerate), axis=0)))
    corners, colours, depths = [], [], []
    for piece in stage.visible(look):
        seen = camera.project(piece.points(look.exaggerate), size)
        if piece.is_lines:
            triangles = _ribbons(seen[piece.cells], _FINE * piece.width - 1)
            colour = np.broadcast_to(stage.colour(piece, look), triangles.shape)
        else:
            triangles, colour = seen[piece.cells], _shaded(piece, shot)
        ahead = triangles[..., 2].min(axis=1) > 1e-3 * across
        parts = np.concatenate([triangles, colour.clip(0, 1)], axis=2)[ahead]
        if piece.layer == "sea":
            behind = np.inf
        else:
            parts = _shallow(parts, _DEEPEST * across)
            lift = _DEEPEST * piece.is_lines * (0.3 if piece.layer == "design" else 1)
            behind = across * (0.05 * piece.is_ghost - lift)
        corners.append(parts[..., :2])
        colours.append(np.insert(parts[..., 3:], 3, piece.opacity, axis=2))
        depths.append(parts[..., 2].mean(axis=1) + behind)

    order = np.argsort(-np.concatenate(depths), kind="stable")
    renderer = RendererAgg(*size, 72)
    renderer.draw_gouraud_triangles(
        renderer.new_gc(),
        np.concatenate(corners)[order],
        np.concatenate(colours)[order],
        IdentityTransform(),
    )
    return _on_paper(np.asarray(renderer.buffer_rgba()))


def _shallow(triangles: Floats, most: float) -> Floats:
    """Triangles (m, 3, [x, y, depth, ...]), halved until none spans more depth than `most`.

    Their middles then sort nearly as a depth buffer would sort their pixels.
    """
    done = []
    for _ in range(_MOST_HALVINGS):
        deep = np.ptp(triangles[..., 2], axis=1) > most
        done.append(triangles[~deep])
        order = triangles[deep, :, 2].argsort(axis=1)[..., None]
        near, between, far = np.take_along_axis(triangles[deep], order, axis=1).swapaxes(0, 1)
        halves = [np.stack([end, between, (near + far) / 2], axis=1) for end in (near, far)]
        triangles = np.concatenate(halves)
    return np.concatenate([triangles, *done])


def _shaded(piece: Piece, shot: Shot) -> Floats:
    """(m, 3, 3) the colour at each corner of each triangle."""
    stage, look = shot.stage, shot.look
    colour, colouring = stage.colour(piece, look), stage.colouring(look)
    if piece.layer == "sea":
        return colour[piece.cells]
    if colour.ndim == 2 and colouring:
        colour = colour[:, None] if colouring.states else colour[piece.cells]
    lamp = np.array(LIGHT) @ stage.cameras[look.view].axes
    facing = np.abs(normals(piece.points(look.exaggerate), piece.cells) @ lamp)
    return colour * (AMBIENT + DIFFUSE * facing[piece.cells, None])


def _ribbons(ends: Floats, width: float) -> Floats:
    """Two triangles for each line (k, 2, 3), `width` pixels across."""
    run = ends[:, 1] - ends[:, 0]
    aside = np.column_stack([-run[:, 1], run[:, 0], 0 * run[:, 2]])
    aside *= width / 2 / np.maximum(length(aside), 1e-9)[:, None]
    signs = np.array([1, -1, -1, 1, -1, 1])[:, None]
    return (ends[:, [0, 0, 1, 0, 1, 1]] + signs * aside[:, None]).reshape(-1, 3, 3)


def _on_paper(rgba: np.ndarray) -> np.ndarray:
    from PIL import Image

    drawn = Image.fromarray(rgba)
    paper = Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn)
    return np.asarray(paper.convert("RGB").reduce(_FINE))

"""The seams of a sail as lines for its pictures."""

import numpy as np

from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.results.scene import Line


def seam_lines(surface: Surface, displacement: Floats) -> list[Line]:
    """Return one line with all the seams of a `surface`, on its triangles; or none."""
    if not surface.seams:
        return []
    from fsi_sail.numerics.flattening import locate

    to_plane = np.array([1, 1j])
    wanted = np.vstack(surface.seams) @ to_plane
    held, weights = locate(surface.coordinates @ to_plane, surface.triangles, wanted)
    design, flying = (
        np.einsum("kc,kcx->kx", weights, points[surface.triangles[held]])
        for points in (surface.points, surface.points + displacement)
    )
    starts = np.delete(np.arange(len(wanted)), np.cumsum([len(x) for x in surface.seams]) - 1)
    return [Line(surface.name, "seam", design, flying, starts[:, None] + np.arange(2))]

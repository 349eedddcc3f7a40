"""A spinnaker's mould as a designer drew it, in a mesh file."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import read_bytes
from fsi_sail.geometry.imported.mesh import MeshFile
from fsi_sail.geometry.imported.readers.drawing import LARGEST_FILE
from fsi_sail.geometry.rigging.sheeted import girths
from fsi_sail.geometry.spinnaker.mould import HEAD_WIDTH, Sizes
from fsi_sail.numerics.arrays import Floats, cross, length, unit

_WIDEST_HEAD = 0.1  # Guessed: over the foot. A wider head is not held by one ring.
_FOOT_FAIRING = 0.3  # Guessed: the height over which the stripes forget the round of the foot.
_FINER = 4  # Guessed: enough more points up the sail to cut it by straight interpolation.
_KEPT = 8  # Guessed: moulds, since automatic trim builds a sail dozens of times.
_FAIRING = 6  # Guessed: the power of the height by which cloth that is added at the head fades out.


@dataclass(frozen=True, eq=False)
class DrawnMould:
    """A mould given by its `grid` [spanwise, chordwise, xyz], which stands as a `Mould` does."""

    grid: Floats
    notes: tuple[str, ...]

    @cached_property
    def sizes(self) -> Sizes:
        """The lengths that a measurer would find."""
        v = np.linspace(0, 1, len(self.grid))
        rows = self.points(np.linspace(0, 1, self.grid.shape[1]), v)
        lines = rows[:, 0], rows[:, -1], rows[0], rows[len(v) // 2]
        return Sizes(*(float(girths(line)[-1]) for line in lines))

    @property
    def luff_chord(self) -> float:
        """The distance from tack to head, m."""
        return float(self.grid[-1, 0, 2])

    def points(self, u: Floats, v: Floats) -> Floats:
        """Return the shape (len(v), len(u), 3). Both coordinates follow the length of the cloth."""
        from scipy.interpolate import make_interp_spline

        rows = make_interp_spline(np.linspace(0, 1, len(self.grid)), self.grid)(v)
        rows = np.array([_evenly(line, u) for line in rows])
        straight = rows[:, :1] + u[:, None] * (rows[:, -1:] - rows[:, :1])
        return np.where(v[:, None, None] < 1, rows, straight)


_READ: dict[tuple[bytes, str], DrawnMould] = {}


def _evenly(line: Floats, shares: Floats) -> Floats:
    """Return the points at these shares of the length of a smooth curve through `line` (k, 3)."""
    from scipy.interpolate import make_interp_spline

    along = girths(line)
    return make_interp_spline(along / along[-1], line)(shares)


def drawn_mould(mesh: MeshFile) -> DrawnMould:
    """Read a mesh, and stand it with its tack at the origin and its head on the z axis.

    Unless the file's corners are given, the luff is taken to be the longer of the two sides.
    """
    digest = hashlib.sha256(read_bytes(mesh.file, LARGEST_FILE)).digest()
    key = digest, repr(mesh)
    if key not in _READ:
        if len(_READ) >= _KEPT:
            _READ.clear()
        _READ[key] = _stood_up(mesh)
    return _READ[key]


def _stood_up(mesh: MeshFile) -> DrawnMould:
    grid, notes = mesh._drawn_grid()
    if mesh.corners is None and girths(grid[:, -1])[-1] > girths(grid[:, 0])[-1]:
        grid = grid[:, ::-1]
    grid = grid - grid[0, 0]
    foot, head = (float(girths(row)[-1]) for row in (grid[0], grid[-1]))
    if head > _WIDEST_HEAD * foot:
        raise InputError(
            f"{mesh.file.name} has a head {head:.3g} m wide on a foot of {foot:.3g} m, and a "
            "spinnaker comes to a point; check its axes, or give its corners",
            key="file",
        )
    up = unit(grid[-1, [0, -1]].mean(axis=0))
    lee = unit(cross(up, grid[0, -1]))
    grid = grid @ np.array([cross(lee, up), lee, up]).T
    if grid[..., 1].mean() < 0:
        grid = grid * np.array([1, -1, 1])
    if (lacking := HEAD_WIDTH * foot - head) > 0:
        v, u = (np.linspace(0, 1, count) for count in grid.shape[:2])
        across = grid[-2, -1] - grid[-2, 0]
        grid = grid + np.outer(v**_FAIRING, u - 0.5)[..., None] * lacking * across / length(across)
    return DrawnMould(_in_stripes(grid), tuple(notes))


def _in_stripes(grid: Floats) -> Floats:
    """Return the same shape with rows that cross it squarely, at even shares of luff and leech.

    Each row is a plane section, but for the lowest, which fair into the foot however that is cut.
    """
    from scipy.interpolate import make_interp_spline

    v, fine = np.linspace(0, 1, len(grid)), np.linspace(0, 1, _FINER * len(grid))
    columns = np.array([_evenly(line, fine) for line in grid.swapaxes(0, 1)])
    luff, leech = (make_interp_spline(fine, columns[side]) for side in (0, -1))
    chords, up = unit(leech(v) - luff(v)), leech(v, 1) + luff(v, 1)
    up -= (up * chords).sum(axis=1, keepdims=True) * chords
    above = np.einsum("ikx,jx->ijk", columns, up) - (luff(v) * up).sum(axis=1)[:, None]
    cuts = np.array([[np.interp(0, np.maximum.accumulate(z), fine) for z in of] for of in above])
    cuts = v + (cuts - v) * np.minimum(v / _FOOT_FAIRING, 1) * (v < 1)
    lines = [make_interp_spline(fine, line)(at) for line, at in zip(columns, cuts, strict=True)]
    return np.stack(lines, axis=1)

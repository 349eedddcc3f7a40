"""The base class of meshes and grids, which are used as drawn, or rigged and trimmed as sails."""

import hashlib
import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError, located
from fsi_sail.files import read_bytes
from fsi_sail.geometry.imported.as_drawn import DrawnSurface, size_warnings
from fsi_sail.geometry.imported.readers.drawing import LARGEST_FILE
from fsi_sail.geometry.imported.resample import resampled
from fsi_sail.geometry.rigging.controls import JibTrim, MainTrim
from fsi_sail.geometry.sails import EitherSail
from fsi_sail.interface.kinds import Site
from fsi_sail.model.surface import EDGES, Grid, Surface
from fsi_sail.numerics.arrays import Floats, cross, length, unit
from fsi_sail.settings.schema import AnyCase

MOULD_CELLS = (24, 40)  # Guessed: chordwise and spanwise, enough to hold any sail's shape.
# Guessed: the proportions of usual sails.
_STAY_RAKE = math.radians(8)  # masts lean less than this, and stays more
_NARROWEST_HEAD = 0.01  # over the foot; a pointed head is widened to it, to take a halyard
_NARROWEST_FOOT = 0.1  # over the longest chord
_FLAT = 2e-3  # mean depth over the foot, below which camber does not tell the lee side
_UNSHEETED = math.radians(0.5)  # a foot this near the centreline was not drawn sheeted
_KEPT = 16  # moulds, since a sail asks for its design shape several times in each build


@dataclass(frozen=True, eq=False)
class _Mould:
    """A drawn sail, bellied towards +y."""

    points: Floats
    grid: Grid
    notes: tuple[str, ...]


_MOULDS: dict[tuple[object, ...], _Mould] = {}


class RiggableSurface(DrawnSurface, EitherSail):
    """A drawn surface, which becomes a sail like any other once it is given a sail's setting."""

    set_on: Annotated[Literal["mast", "stay"], AnyCase] | None = Field(
        None,
        description="Whether the luff of a rigged sail is set on a mast or on a stay. If not "
        "given, its controls decide, or else a luff that leans aft by over 8 deg is on a stay.",
    )

    @abstractmethod
    def _as_drawn(self, site: Site) -> Surface:
        """Return the surface where and as the file has it."""

    @abstractmethod
    def _drawn_grid(self) -> tuple[Floats, list[str]]:
        """Return points [j, i, xyz] on the shape, on the boat, and any notes on their reading."""

    @abstractmethod
    def _questions(self, surface: Surface, site: Site) -> list[str]:
        """Return any doubts about the way in which the shape lies."""

    @staticmethod
    def _sail_settings() -> set[str]:
        """Return the settings that a surface which is used as drawn does not have."""
        return {*EitherSail.model_fields, "set_on"} - {*DrawnSurface.model_fields, "held"}

    @property
    def _is_rigged(self) -> bool:
        return bool(self.model_fields_set & self._sail_settings())

    def _takes_rig(self) -> bool:
        """Say whether a case's [rig] carries it: a sail does, unless it is `held` as drawn."""
        if self._is_rigged:
            return True
        if self.held or self.upright is False:
            return False
        given = self._drawn_grid()[0]
        return self._is_upright(_cell_areas(given))

    def build(self, site: Site) -> Surface:
        if not self._is_rigged:
            return self._as_drawn(site)
        return self._as_sail(site)

    def _as_sail(self, site: Site) -> Surface:
        if self.warp is not None:
            raise InputError("is not for a rigged sail; give layout or warp_angle", key="warp")
        held = [name.lower() for name in self.held or ()]
        if not set(held) <= {*EDGES, "boundary"}:
            raise InputError("a rigged sail gets a new mesh; name its edges instead", key="held")
        mould = self._mould(afresh=True)
        trim = self.trim
        if "sheet_angle" not in trim.model_fields_set:
            trim = trim.model_copy(update={"sheet_angle": self._drawn_sheeting()})
        edges = tuple(EDGES if "boundary" in held else held) or None
        surface = EitherSail.build(self.model_copy(update={"trim": trim, "held": edges}), site)
        drawn = Surface.from_grid(site.name, mould.points, mould.grid, upright=True)
        notes = (*size_warnings(mould.points), *mould.notes, *self._questions(drawn, site))
        return replace(surface, warnings=(*(f"{site.name}: {n}" for n in notes), *surface.warnings))

    def design(self, u: Floats, v: Floats) -> Floats:
        from scipy.interpolate import make_interp_spline

        mould = self._mould()
        rows = make_interp_spline(mould.grid.spanwise, mould.points)(v)
        return make_interp_spline(mould.grid.chordwise, rows, axis=1)(u)

    def on_stay(self) -> bool:
        if self.set_on is not None:
            return self.set_on == "stay"
        given = self.model_fields_set | self.trim.model_fields_set
        of_jib, of_main = (set(trim.model_fields) for trim in (JibTrim, MainTrim))
        stay, mast = (
            given & {"stay", *of_jib - of_main},
            given & {"mast", "boom", *of_main - of_jib},
        )
        if bool(stay) != bool(mast):
            return bool(stay)
        points = self._mould().points
        aft, _, up = points[-1, 0] - points[0, 0]
        return math.atan2(aft, up) > _STAY_RAKE

    def _drawn_sheeting(self) -> float:
        """Return the foot's angle in the file, or the usual one if it lies on the centreline."""
        points = self._mould().points
        x, y, _ = points[0, -1] - points[0, 0]
        if abs(angle := math.atan2(y, x)) > _UNSHEETED:
            return angle
        return (JibTrim if self.on_stay() else MainTrim)().sheet_angle

    def _mould(self, afresh: bool = False) -> _Mould:
        own = sorted(self.model_fields_set - self._sail_settings())
        digest = hashlib.sha256(read_bytes(self.file, LARGEST_FILE)).digest()
        key = (type(self), digest, *((name, repr(getattr(self, name))) for name in own))
        if (mould := _MOULDS.get(key)) is None or afresh:
            given, notes = self._drawn_grid()
            with located(file=self.file):
                points, grid = resampled(given, MOULD_CELLS, True)
            chords = length(points[:, -1] - points[:, 0])
            rises = (
                points[-1, 0, 2] > points[0, 0, 2] and chords[0] > _NARROWEST_FOOT * chords.max()
            )
            if not rises or not self._is_upright(_cell_areas(points)):
                raise InputError(
                    f"{self.file.name} does not stand on its foot as a sail does, so it cannot be "
                    "rigged; check its axes, or remove rig, trim, battens and the like",
                    key="file",
                )
            if len(_MOULDS) >= _KEPT:
                _MOULDS.clear()
            mould = _MOULDS[key] = _Mould(_with_head(_to_leeward(points), grid), grid, tuple(notes))
        return mould


def _cell_areas(points: Floats) -> Floats:
    """Return the area vectors (m, 3) of the cells of a grid [j, i, xyz]."""
    twice = cross(points[1:, 1:] - points[:-1, :-1], points[1:, :-1] - points[:-1, 1:])
    return twice.reshape(-1, 3) / 2


def _to_leeward(points: Floats) -> Floats:
    """Mirror a sail about its tack if need be, so that it bellies, twists or is sheeted to +y."""
    tack, chords = points[0, 0], points[:, -1] - points[:, 0]
    lee = unit(cross(points[-1, 0] - tack, chords))
    depth = np.einsum("jik,jk->", points - points[:, :1], lee) / points[..., 0].size
    side = depth if abs(depth) > _FLAT * length(chords[0]) else chords[:, 1].sum()
    return points if side >= 0 else tack + (points - tack) * (1, -1, 1)


def _with_head(points: Floats, grid: Grid) -> Floats:
    """Widen a pointed head, fairing the added cloth into the top of the leech."""
    chords = points[:, -1] - points[:, 0]
    lacking = _NARROWEST_HEAD * length(chords[0]) - length(chords[-1])
    if lacking <= 0:
        return points
    added = lacking * grid.spanwise[:, None, None] ** 4 * grid.chordwise[:, None]
    return points + added * unit(chords[-2])

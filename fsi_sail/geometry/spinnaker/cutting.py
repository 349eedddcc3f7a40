"""From a spinnaker's settings to its mould: by its certificate, its stripes or its mesh."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.imported.mesh import MeshFile
from fsi_sail.geometry.sails.heights import at_heights
from fsi_sail.geometry.sails.mould import by_height
from fsi_sail.geometry.spinnaker.drawn import DrawnMould, drawn_mould
from fsi_sail.geometry.spinnaker.keys import SpinnakerKeys
from fsi_sail.geometry.spinnaker.mould import Mould, Sections, Sizes, fitted_mould
from fsi_sail.geometry.spinnaker.stripes_file import read_sections
from fsi_sail.numerics.arrays import Floats

AnyMould = Mould | DrawnMould

_CODE_ZERO = 0.75  # Sourced: the Racing Rules' least half width of a spinnaker, over its foot.
# Fitted: roughly, from foot to head, to the J/80's flying depth (Deparday and others 2016).
_DEPTH = (0.26, 0.28, 0.28, 0.22, 0.17)
_CODE_ZERO_DEPTH = (0.12, 0.16, 0.18, 0.17, 0.14)  # Guessed: between that and a genoa's.
_UNEQUAL = 0.02  # Guessed: two measurements of one length may be this far apart.
_NARROWEST, _WIDEST = 0.48, 1.35  # Guessed: the half widths, over the foot, that a sail can have.
# Exact: the suffixes of tables. Any other file is a mesh.
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_SHAPE = ("camber", "draft_position", "twist", "heights")  # Exact: the keys that a file replaces.
_OF_MESH = ("file", "part", "unit", "up", "corners")  # Exact: the keys that it shares with `mesh`.


def is_code_zero(keys: SpinnakerKeys, sizes: Sizes) -> bool:
    """Say whether the sail is so narrow that it is set on a luff rope."""
    return sizes.half_width < _CODE_ZERO * sizes.foot and not keys.symmetric and keys.pole is None


def cutter(keys: SpinnakerKeys) -> Callable[[float | None], AnyMould]:
    """Return what gives the mould, from the distance (m) that a rig leaves to its luff, if any."""
    if keys.file is None:
        _refuse(keys, (*_OF_MESH, "worksheet"), "has no file to act on; give one, or remove it")
        sizes = _sizes(keys, keys.foot, keys.half_width)
        sections = _sections(keys, is_code_zero(keys, sizes))
    elif keys.file.suffix.lower() in _TABLES:
        _refuse(keys, (*_SHAPE, "up", "corners"), "is not for a table of stripes; remove it")
        part = None if keys.part is None else str(keys.part)
        sections = read_sections(keys.file, keys.worksheet, part, keys.unit, keys.foot)
        sizes = _sizes(keys, *_widths(keys, sections))
    else:
        lengths = ("luff", "leech", "foot", "half_width", "worksheet")
        _refuse(keys, (*_SHAPE, *lengths), "follows from the mesh; remove it")
        given = {key: getattr(keys, key) for key in _OF_MESH if key in keys.model_fields_set}
        drawn = drawn_mould(MeshFile(**given, **{"forward": "-y"} if "x" in keys.up else {}))
        return lambda reach: drawn
    if keys.symmetric and keys.file is None:
        _refuse(keys, ("twist", "draft_position"), "would spoil the sail's symmetry; remove it")
    return partial(fitted_mould, sizes, sections, keys.symmetric, is_code_zero(keys, sizes))


def _refuse(keys: SpinnakerKeys, names: tuple[str, ...], problem: str) -> None:
    for name in names:
        if getattr(keys, name) != type(keys).model_fields[name].default:
            raise InputError(problem, key=name)


def _widths(keys: SpinnakerKeys, sections: Sections) -> tuple[float | None, float | None]:
    """Return the foot and the half width, from the stripes if they have widths."""
    if sections.girth is None:
        return keys.foot, keys.half_width
    foot, middle = sections.girth(np.array([0.0, 0.5])).tolist()
    for key, found in (("foot", foot), ("half_width", middle)):
        if abs((getattr(keys, key) or found) / found - 1) > _UNEQUAL:
            raise InputError(f"differs from the stripes' {found:.4g} m; remove it", key=key)
    return foot, middle


def _sizes(keys: SpinnakerKeys, foot: float | None, half_width: float | None) -> Sizes:
    luff, leech = keys.luff, keys.leech
    if keys.symmetric:
        luff, leech = luff or leech, leech or luff
    if luff is None or leech is None or foot is None or half_width is None:
        given = {"SLU": luff, "SLE": leech, "SFL": foot, "SHW": half_width}
        missing = next(key for key, value in given.items() if value is None)
        raise InputError("is missing; give SLU, SLE, SFL and SHW, or a mesh's file", key=missing)
    if not _NARROWEST <= half_width / foot <= _WIDEST:
        raise InputError(
            f"is {half_width / foot:.0%} of the foot; give from {_NARROWEST:.0%} to "
            f"{_WIDEST:.0%}, measured right across the sail",
            key="half_width",
        )
    if not keys.symmetric:
        return Sizes(luff, leech, foot, half_width)
    if abs(leech / luff - 1) > _UNEQUAL:
        raise InputError(
            f"is {leech:.4g} m and the luff {luff:.4g} m, but a symmetric sail's are equal; "
            "remove one, or symmetric",
            key="leech",
        )
    return Sizes((luff + leech) / 2, (luff + leech) / 2, foot, half_width)


def _sections(keys: SpinnakerKeys, flat: bool) -> Sections:
    def depth(v: Floats) -> Floats:
        if keys.camber is None:
            return by_height(_CODE_ZERO_DEPTH if flat else _DEPTH, v)
        return at_heights(keys, "camber", v)

    def twist(v: Floats) -> Floats:
        return keys.twist * v if isinstance(keys.twist, float) else at_heights(keys, "twist", v)

    draft = partial(at_heights, keys, "draft_position")
    return Sections(depth, draft, None if keys.twist is None else twist)

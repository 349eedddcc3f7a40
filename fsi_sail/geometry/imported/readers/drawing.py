"""What a mesh file holds, and the pieces that all its readers share."""

import contextlib
import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats, Ints

# Guessed: more than any solver could take, and few enough to be mended within a minute.
MOST_TRIANGLES = 2_000_000
LARGEST_FILE = 200_000_000  # bytes

CUT_SHORT = "is cut short or damaged; export it again"


@dataclass(frozen=True, eq=False)
class Drawing:
    """What a mesh file holds."""

    points: Floats
    triangles: Ints
    lines: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    arrays: dict[str, Floats] = field(default_factory=dict)
    """One value at each point. A named group of points or cells is one on its points."""
    loose: bool = False
    """Whether the format gives each face its own points."""
    parts: dict[str, Ints] = field(default_factory=dict)
    """The triangles of each named object, group, layer or block, as the file numbers them."""
    unit: str | None = None
    """The unit of length that the file declares, such as "mm" or "0.1 m"."""
    notes: tuple[str, ...] = ()
    """What the user should know about the reading."""


class Faces:
    """A builder that splits polygons into triangles, and notes the parts that each belongs to.

    With the list of the `points`, it knows a repeated polygon even if that has points of its own.
    """

    def __init__(self, points: Sequence[tuple[float, ...]] = ()) -> None:
        self._points = points
        self._triangles: list[tuple[int, int, int]] = []
        self._parts: dict[str, list[int]] = {}
        self._first: dict[frozenset[object], object] = {}

    def add(self, corners: Sequence[int], names: Iterable[str] = ()) -> None:
        """Add a polygon. A repeated one is split as it was before, whatever its winding."""
        if len(corners) > 3:
            known = min(corners) >= 0 and max(corners) < len(self._points)
            places: list[object] = [self._points[n] if known else n for n in corners]
            start = places.index(self._first.setdefault(frozenset(places), places[0]))
            corners = [*corners[start:], *corners[:start]]
        first = len(self._triangles)
        self._triangles += [
            (corners[0], corners[k], corners[k + 1]) for k in range(1, len(corners) - 1)
        ]
        check_count(len(self._triangles))
        for name in names:
            self._parts.setdefault(name, []).extend(range(first, len(self._triangles)))

    @property
    def triangles(self) -> Ints:
        return np.array(self._triangles, dtype=np.int64).reshape(-1, 3)

    @property
    def parts(self) -> dict[str, Ints]:
        return {name: np.array(t, dtype=np.int64) for name, t in self._parts.items() if name and t}


def check_count(triangles: int) -> None:
    """Refuse a mesh with more triangles than are read."""
    if triangles > MOST_TRIANGLES:
        raise InputError(
            f"has more than the {MOST_TRIANGLES:,} triangles that are read; export a coarser mesh"
        )


def loose_faces(corners: ArrayLike) -> Drawing:
    """Return the drawing of triangles that are given by their corners' positions (m, 3, 3)."""
    with np.errstate(invalid="ignore"):
        points = np.array(corners, dtype=float).reshape(-1, 3)
    return Drawing(points, np.arange(len(points)).reshape(-1, 3), loose=True)


def refuse_entities(data: bytes) -> None:
    """Refuse XML that declares entities."""
    if b"<!ENTITY" in data or b"<!ENTITY" in data[:65536].replace(b"\0", b""):
        raise InputError("declares XML entities, which are not expanded; save it without them")


@contextlib.contextmanager
def explained(format_name: str) -> Iterator[None]:
    """Another library's reader may raise anything on a broken file, and print besides."""
    try:
        with contextlib.redirect_stderr(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"reading {format_name} needs {error.name}; install it") from None
    except (Exception, SystemExit) as error:
        reason = " ".join(str(error).split())[:80]
        problem = f"cannot be read as {format_name}" + (f" ({reason})" if reason else "")
        raise InputError(f"{problem}; export it again") from None

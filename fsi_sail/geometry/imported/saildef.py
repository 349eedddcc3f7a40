"""Sailcut CAD's sail definitions: the file, and the shape that its numbers stand for.

The geometry follows Sailcut's own definitions (Robert and Jeremy Laine, sailcut.org). A flat
outline is drawn with x aft and y up. Each horizontal chord is then given a profile and twisted
about its forward end.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.errors import InputError, located
from fsi_sail.files import read_text
from fsi_sail.numerics.arrays import Floats

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_EDGES = ("luff", "gaff", "leech", "foot")
_OUTWARD = {"luff": 1, "gaff": 1, "leech": -1, "foot": -1}  # +1 to the left of the edge
_LONGEST = 1e6  # Guessed: mm, longer than any sail's edge.
_JIB_HEAD = math.radians(10)  # Sourced: Sailcut slopes a jib's head so, whatever the file says.
_NARROWEST_HEAD = 2e-3  # Guessed: the width given to a pointed head, over the foot.


@dataclass(frozen=True, eq=False)
class Definition:
    """A Sailcut sail definition, in metres and radians, with the tack at the origin."""

    headsail: bool
    edges: dict[str, Floats]
    """The two ends (2, 2) of the luff, gaff, leech and foot."""
    rounds: dict[str, tuple[float, float]]
    """How far each edge bulges outwards, and at what share of its length."""
    profiles: Floats
    """The depth, luff factor and leech factor (3, 3) at the foot, at `middle` and at the top."""
    middle: float
    twist: float
    sheeting: float
    tack_height: float
    """The tack's height above the deck."""
    foretriangle: tuple[float, float]
    """The foretriangle's height I and base J."""

    def shape(self, u: Floats, v: Floats) -> Floats:
        """Return the points (len(v), len(u), 3) in the boat's axes, bellied towards +y."""
        luff, leech = (self._edge(name, v)[:, None] for name in ("luff", "leech"))
        foot, gaff = (self._bulge(name, u) for name in ("foot", "gaff"))
        rise = v[:, None, None]
        flat = luff + u[:, None] * (leech - luff) + (1 - rise) * foot + rise * gaff
        x, height = flat[..., 0], flat[..., 1]

        fine = np.linspace(0, 1, 201)
        mast, top, back = (self._edge(name, fine) for name in ("luff", "gaff", "leech"))
        front, pivot, aft = (_x_at(height, line) for line in (np.vstack([mast, top]), mast, back))
        chord = np.maximum(aft - front, 1e-9)
        clew, peak = self.edges["leech"][:, 1]
        depth = chord * self._profile(((x - front) / chord).clip(0, 1), height / peak)
        angle = self.sheeting + self.twist * ((height - clew) / (peak - clew)).clip(0, 1)
        turned = (x - pivot + 1j * depth) * np.exp(1j * angle)
        return np.stack([pivot + turned.real, turned.imag, height], axis=-1)

    def _edge(self, name: str, along: Floats) -> Floats:
        first, last = self.edges[name]
        return first + along[:, None] * (last - first) + self._bulge(name, along)

    def _bulge(self, name: str, along: Floats) -> Floats:
        """Two parabolas that meet where the round is greatest."""
        (dx, dy), (size, place) = np.diff(self.edges[name], axis=0)[0], self.rounds[name]
        share = 1 - ((along - place) / np.where(along < place, place, 1 - place)) ** 2
        return share[:, None] * np.array([-dy, dx]) * _OUTWARD[name] * size / math.hypot(dx, dy)

    def _profile(self, along: Floats, height: Floats) -> Floats:
        """Depth over chord. Its curvature is (1 + k/4) (1 - x)^k + m x, for the factors k and m."""
        knots = [0, self.middle, 1]
        low, greatest, high = self.profiles[:, 0]
        share = (height.clip(max=1) - self.middle) / np.where(
            height < self.middle, self.middle, 1 - self.middle
        )
        depth = greatest + (np.where(share < 0, low, high) - greatest) * share**2
        depth = np.where(height < 0, low + (greatest - low) * height / self.middle, depth)
        k, m = (np.interp(height, knots, factor)[..., None] for factor in self.profiles.T[1:])

        def curve(x: Floats) -> Floats:
            front = (1 + k / 4) / ((k + 1) * (k + 2)) * (1 - x - (1 - x) ** (k + 2))
            return front + m / 6 * (x - x**3)

        deepest = curve(np.linspace(0.1, 0.6, 26)).max(axis=-1)
        return depth.clip(min=0) * curve(along[..., None])[..., 0] / deepest


def _x_at(height: Floats, line: Floats) -> Floats:
    return np.interp(height, np.maximum.accumulate(line[:, 1]), line[:, 0])


def read_definition(path: Path) -> Definition:
    """Read a .saildef file, or an .xml file in the older layout."""
    with located(file=path):
        if path.suffix.lower() in (".dxf", ".obj", ".stl"):
            raise InputError('is an export, not a definition; use kind = "mesh", or the .saildef')
        sail = _sail_element(read_text(path, limit=2_000_000))
        values = _Values(sail)
        kind = values.text("sailType").upper()
        if kind not in ("MAINSAIL", "JIB"):
            raise InputError(
                f"found {kind[:40]!r}, and only a MAINSAIL or a JIB is read; "
                'export others as a 3D DXF and use kind = "mesh"',
                key="sailType",
            )
        headsail = kind == "JIB"
        height, base = (
            values.length(
                name, 0 if name == "foreJ" or not headsail else 1, None if headsail else 0
            )
            for name in ("foreI", "foreJ")
        )
        edges = _outline(values, math.atan2(base, height) if headsail else None)
        rounds = {}
        for name in _EDGES:
            most = 250 * math.dist(*edges[name])
            fixed = headsail and name == "gaff"
            size = 0.0 if fixed else values.number(f"{name}R", -most, most, 0) / 1000
            rounds[name] = size, min(max(values.number(f"{name}RP", 0, 100, 50), 1), 99) / 100
        mould = sail.find("CSailMould")
        profiles = [] if mould is None else list(mould.iter("CProfile"))
        if mould is None or len(profiles) != 3:
            raise InputError("needs a mould of three profiles; save it again from Sailcut")
        limits = {"depth": 0.5, "kluff": 50, "kleech": 5}
        return Definition(
            headsail,
            edges,
            rounds,
            np.array([[_Values(p).number(*(n, 0, limits[n])) for n in limits] for p in profiles]),
            _Values(mould).number("vertpos", 1, 99) / 100,
            math.radians(values.number("twistDeg", -45, 60, 0)),
            math.radians(values.number("sheetDeg", -15, 90, 0)),
            values.length("tackY", 0, 0),
            (height, base),
        )


def _sail_element(text: str) -> "Element":
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError("declares XML entities, which are not expanded; remove them") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"is not valid XML ({error}); save it again from Sailcut") from None
    sail = next(root.iter("CSailDef"), None)
    if sail is None:
        raise InputError("holds no sail definition; give the .saildef file that Sailcut saves")
    return sail


class _Values:
    """The named values directly inside an element."""

    def __init__(self, element: "Element") -> None:
        self._texts = {child.get("name", "").lower(): child.get("value", "") for child in element}

    def text(self, name: str) -> str:
        if name.lower() not in self._texts:
            raise InputError("is missing; save the file again from Sailcut", key=name)
        return self._texts[name.lower()].strip()

    def number(self, name: str, least: float, most: float, default: float | None = None) -> float:
        if default is not None and name.lower() not in self._texts:
            return default
        text = self.text(name)
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not least <= number <= most:
            problem = f"found {text[:40]!r}; give a number from {least:.6g} to {most:.6g}"
            raise InputError(problem, key=name)
        return number

    def length(self, name: str, least: float, default: float | None = None) -> float:
        """Read a length of at least `least` mm, and return it in metres."""
        return self.number(name, least, _LONGEST, default) / 1000


def _outline(values: _Values, stay_rake: float | None) -> dict[str, Floats]:
    """The straight edges. A jib's luff lies on its stay, and the clew closes a triangle."""
    luff, foot, leech = (values.length(f"{name}L", 10) for name in ("luff", "foot", "leech"))
    if stay_rake is None:
        rake = math.asin(values.number("rake", -500 * luff, 500 * luff, 0) / 1000 / luff)
        slope = math.pi / 2 - rake - math.radians(values.number("gaffDeg", 10, 120))
    else:
        rake, slope = stay_rake, _JIB_HEAD
    head = luff * np.array([math.sin(rake), math.cos(rake)])
    gaff = max(values.length("gaffL", 0), _NARROWEST_HEAD * foot)
    peak = head + gaff * np.array([math.cos(slope), math.sin(slope)])
    diagonal = math.hypot(*peak)
    cosine = (diagonal**2 + foot**2 - leech**2) / (2 * diagonal * foot)
    rise = math.atan2(peak[1], peak[0]) - math.acos(min(max(cosine, -1), 1))
    tack, clew = np.zeros(2), foot * np.array([math.cos(rise), math.sin(rise)])
    if abs(cosine) > 0.99 or abs(rise) > 1.1 or not max(clew[1], 0) < 0.9 * min(head[1], peak[1]):
        raise InputError("makes no sail with this luff, gaff and foot; check them", key="leechL")
    ends = (tack, head), (head, peak), (clew, peak), (tack, clew)
    return {name: np.array(pair) for name, pair in zip(_EDGES, ends, strict=True)}

"""The geometry file of AVL, by Drela and Youngren, whose axes are ours.

After a header come keywords, of which four letters count, each with its lines of data. AVL applies
a section's incidence to the flow's boundary condition. Here it turns the chord about its leading
edge, by the right-hand rule about the span as the sections are listed.
"""

import math
import re
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.files.notes import listed, warn
from fsi_sail.files.wings.planform import (
    Aerofoil,
    Planform,
    beside,
    edge_table,
    warn_of_missing_aerofoils,
)
from fsi_sail.numerics.arrays import Floats

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d{1,2})?", re.ASCII)
# Sourced: AVL's keywords that say nothing of a surface's shape, and the lines of data after each.
_PASSED_OVER = {"CONT": 1, "DESI": 1, "CLAF": 1, "CDCL": 1, "BFIL": 1, "CORE": 1}
_PASSED_OVER |= {"NOWA": 0, "NOAL": 0, "NOLO": 0}
_WIDEST_GAP = 0.2  # Guessed: of the span. Halves that are further apart are two surfaces.
_SAME_AREA = 0.01  # Guessed: a reference area within this share of the surface's is that area.


@dataclass
class _Surface:
    name: str
    lines: list[int] = field(default_factory=list)
    sections: list[list[float]] = field(default_factory=list)
    """Each section's leading edge x, y and z, its chord, and its incidence in degrees."""
    aerofoils: list[Aerofoil] = field(default_factory=list)
    scale: list[float] = field(default_factory=lambda: [1.0, 1.0, 1.0])
    shift: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    angle: float = 0.0
    mirror: float | None = None
    unused: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)


class _Lines:
    """The lines that are neither blank nor comments, taken one at a time."""

    def __init__(self, text: str) -> None:
        lines = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
        self.left = deque((number, line) for number, line in lines if line[:1] not in "#!")
        self.number = 0

    def take(self, what: str) -> str:
        if not self.left:
            raise InputError(f"ends where {what} should follow; check that the file is whole")
        self.number, line = self.left.popleft()
        return line

    def numbers(self, names: str) -> list[float]:
        line, count = self.take(names), len(names.split())
        words = re.split(r"[\s,]+", re.split(r"[!#|]", line)[0].strip())
        commas = re.search(r"\d,\d", line) and re.search(r"\d\s+[-\d]", line) and "." not in line
        if commas or len(words) < count or not all(map(_NUMBER.fullmatch, words[:count])):
            raise self.error(f"found {line[:40]!r}; give {names}, with decimal points")
        return [float(word.lower().replace("d", "e")) for word in words[:count]]

    def at_numbers(self) -> bool:
        return bool(self.left and _NUMBER.match(self.left[0][1]))

    def error(self, problem: str) -> InputError:
        return InputError(problem, key=f"line {self.number}")


def read_avl(path: Path, text: str, part: str | None) -> Planform:
    """Read the surface called `part`, or the only one, with its mirror image if it has one."""
    lines = _Lines(text)
    lines.take("a title")
    (mach,), (y_symmetry, z_symmetry, _) = lines.numbers("Mach"), lines.numbers("iYsym iZsym Zsym")
    area = lines.numbers("Sref Cref Bref")[0]
    moment_centre = lines.numbers("Xref Yref Zref")
    drag = lines.numbers("CDp")[0] if lines.at_numbers() else 0
    surfaces, bodies = _surfaces(path, lines)
    surface = _chosen(surfaces, part)
    if y_symmetry and surface.mirror is None:
        surface.mirror = 0.0
    rows, edges = _edges(path, surface)

    chords = np.linalg.norm(edges[:, 3:] - edges[:, :3], axis=1)
    own_area = np.hypot(*np.diff(edges[:, 1:3], axis=0).T) @ (chords[1:] + chords[:-1]) / 2
    header = {"Mach": mach, "iZsym": z_symmetry, "CDp": drag, "Xref Yref Zref": any(moment_centre)}
    header["Sref"] = abs(area - own_area) > _SAME_AREA * own_area
    unused = [*(name for name, given in header.items() if given), *surface.unused, *bodies]
    if unused:
        warn(path, f"only the shape is used, and not {listed(dict.fromkeys(unused))}.")
    warn_of_missing_aerofoils(path, surface.missing)
    table = edge_table(path, [surface.lines[k] for k in rows], edges)
    return Planform(table, [surface.aerofoils[k] for k in rows], faces_by_order=True)


def aerofoil_files(path: Path, text: str) -> list[Path]:
    """Return every aerofoil file that the text names, and that exists."""
    lines = _Lines(text)
    while lines.left and lines.left[0][1][:4].upper() not in ("SURF", "BODY"):
        lines.take("a keyword")
    aerofoils = (a for surface in _surfaces(path, lines)[0] for a in surface.aerofoils)
    return list(dict.fromkeys(a for a in aerofoils if isinstance(a, Path)))


def _surfaces(path: Path, lines: _Lines) -> tuple[list[_Surface], list[str]]:
    """Return the file's surfaces, and the names of its bodies."""
    surfaces, bodies, surface = [], [], None
    while lines.left:
        line = lines.take("a keyword")
        keyword = line[:4].upper()
        if keyword in ("SURF", "BODY"):
            surface = _Surface(re.split(r"\s[!#|]", lines.take("a name"))[0].strip())
            lines.numbers("Nchord Cspace")
            if keyword == "SURF":
                surfaces.append(surface)
            else:
                bodies.append(f"the body {surface.name}")
        elif surface is None:
            raise lines.error(f"found {line[:40]!r}; begin with SURFACE")
        elif keyword == "SECT":
            surface.sections.append(lines.numbers("Xle Yle Zle Chord Ainc"))
            surface.lines.append(lines.number)
            surface.aerofoils.append(None)
        elif keyword in ("NACA", "AFIL", "AIRF"):
            _read_aerofoil(path, lines, line, surface)
        elif keyword == "YDUP":
            surface.mirror = lines.numbers("Ydupl")[0]
        elif keyword == "SCAL":
            surface.scale = lines.numbers("Xscale Yscale Zscale")
        elif keyword == "TRAN":
            surface.shift = lines.numbers("dX dY dZ")
        elif keyword in ("ANGL", "AINC"):
            surface.angle = lines.numbers("dAinc")[0]
        elif keyword in ("COMP", "INDE"):
            lines.take("a number")
        elif keyword in _PASSED_OVER:
            surface.unused.append(line.split()[0].upper())
            for _ in range(_PASSED_OVER[keyword]):
                lines.take(f"the data of {line[:20]}")
        else:
            raise lines.error(f"found {line[:40]!r}; give one of AVL's keywords, such as SECTION")
    return surfaces, bodies


def _read_aerofoil(path: Path, lines: _Lines, line: str, surface: _Surface) -> None:
    if not surface.sections:
        raise lines.error(f"{line[:20]} belongs to a section; put it below a SECTION")
    extent = [float(word) for word in re.findall(r"\d*\.\d+|\d+", re.split(r"[!#|]", line)[0])]
    if extent not in ([], [0, 1]):
        surface.unused.append(f"the range of x/c on line {lines.number}")
    aerofoil: Aerofoil
    if line[:4].upper() == "NACA":
        digits = lines.take("four digits").split()[0]
        if not re.fullmatch(r"\d{1,4}", digits, re.ASCII):
            raise lines.error(f"found {digits[:40]!r}; give four digits, such as 2412")
        camber = digits.zfill(4)[:2]  # Only the camber line counts, so any thickness will do.
        aerofoil = None if "0" in camber else f"naca{camber}12"
    elif line[:4].upper() == "AFIL":
        name = re.split(r"\s[!#|]", lines.take("a file's name"))[0].strip()
        if (aerofoil := beside(path, name)) is None:
            surface.missing.append(name)
    else:
        points = [lines.numbers("x y")]
        while lines.at_numbers():
            points.append(lines.numbers("x y"))
        aerofoil = np.array(points)
    surface.aerofoils[-1] = aerofoil


def _chosen(surfaces: list[_Surface], part: str | None) -> _Surface:
    """Return the surface that `part` names. Surfaces of one name are told apart by a number."""
    if not surfaces:
        raise InputError("has no SURFACE; add one with two or more sections")
    named: dict[str, _Surface] = {}
    for number, surface in enumerate(surfaces, 1):
        named[f"{surface.name} {number}" if surface.name in named else surface.name] = surface
    if part is None and len(named) > 1:
        raise InputError(f"holds the surfaces {listed(named)}; choose one with part")
    for name, surface in named.items():
        if part is None or name.casefold() == part.strip().casefold():
            if len(surface.sections) < 2:
                raise InputError(f"the surface {name} needs two or more sections; add them")
            return surface
    raise InputError(f"has no surface {part!r}. {suggest(part or '', list(named)[:20])}")


def _edges(path: Path, surface: _Surface) -> tuple[list[int], Floats]:
    """Return each row's section, and the rows' leading and trailing edges (n, 6)."""
    given = np.array(surface.sections)
    front = given[:, :3] * surface.scale + surface.shift
    chords, angles = given[:, 3] * surface.scale[0], np.radians(given[:, 4] + surface.angle)
    if (chords < 0).any():
        line = surface.lines[int(chords.argmin())]
        raise InputError("the chord is negative; give its length", key=f"line {line}")
    rows = list(range(len(given)))
    if surface.mirror is not None:
        rows, front = _mirrored(path, surface.mirror, front)
    steps = np.diff(front[:, 1] + 1j * front[:, 2])
    steps = np.exp(1j * np.angle(steps))
    span = np.angle(np.r_[steps[0], steps[1:] + steps[:-1], steps[-1]])
    up = np.column_stack([np.zeros(len(rows)), -np.sin(span), np.cos(span)])
    along = np.cos(angles)[rows, None] * (1, 0, 0) - np.sin(angles)[rows, None] * up
    return rows, np.hstack([front, front + chords[rows, None] * along])


def _mirrored(path: Path, plane: float, front: Floats) -> tuple[list[int], Floats]:
    """Join the half to its image in the plane y = `plane`, keeping the half's direction."""
    rows, distance = list(range(len(front))), np.abs(front[:, 1] - plane)
    gap, image = min(distance[0], distance[-1]), front * (1, -1, 1) + (0, 2 * plane, 0)
    if math.isclose(distance.max(), 0, abs_tol=1e-9):
        return rows, front
    if gap > _WIDEST_GAP * distance.max():
        warn(path, "the surface does not meet its mirror image, which is left out; add it apart.")
        return rows, front
    shared = int(gap <= 1e-6 * distance.max())
    if not shared:
        warn(path, f"the gap of {2 * gap:.3g} between the surface and its mirror image is filled.")
    if distance[0] <= distance[-1]:
        back = rows[shared:][::-1]
        return back + rows, np.vstack([image[back], front])
    back = rows[::-1][shared:]
    return rows + back, np.vstack([front, image[back]])

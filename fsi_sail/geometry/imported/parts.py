"""Choosing one sail from a file that holds several objects, by name or by number."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fsi_sail.errors import InputError, suggest
from fsi_sail.geometry.imported.readers.drawing import Drawing
from fsi_sail.geometry.imported.topology import MendedMesh, components, mended, only
from fsi_sail.numerics.arrays import Floats, Ints, cross, length

_MOST_LISTED = 12  # Guessed: the names or pieces that fit in a message.


def chosen(drawing: Drawing, part: Sequence[str | int], gap: float | None) -> MendedMesh:
    """Mend the parts that `part` names, and keep those of their pieces that it numbers."""
    faces, numbers = [], []
    for word in map(str, part):
        folded = word.strip().casefold()
        names = [word] if word in drawing.parts else []
        names = names or [name for name in drawing.parts if name.casefold() == folded]
        digits = folded.removeprefix("piece").strip()
        if names:
            faces += [drawing.parts[name] for name in names]
        elif digits.isdecimal():
            numbers.append(int(digits[:9]))
        elif drawing.parts:
            hint = suggest(word, list(drawing.parts)[: 10 * _MOST_LISTED])
            raise InputError(f"the file has no object, group or layer {word!r}. {hint}", key="part")
        else:
            problem = "the file has no names; give a piece's number, 1 for the largest"
            raise InputError(problem, key="part")
    if faces:
        drawing = only(drawing, np.unique(np.concatenate(faces)))
    mesh = mended(drawing, gap)
    if not numbers:
        return mesh
    piece = pieces(mesh)
    if min(numbers) < 1 or max(numbers) > piece.max():
        raise InputError(f"give a number from 1 to {piece.max()}: {_listed(mesh)}", key="part")
    kept = mended(only(mesh.drawing, np.flatnonzero(np.isin(piece, numbers))), 0)
    return replace(kept, notes=(*mesh.notes, *kept.notes))


def pieces(mesh: MendedMesh) -> Ints:
    """Number each triangle's piece, from 1 for the largest. Of two equal ones, the aft is first."""
    points, triangles = mesh.drawing.points, mesh.drawing.triangles
    labels = mesh.pieces
    if len(mesh.non_manifold):  # Such an edge parts the faces of one body.
        links = np.concatenate([triangles[:, :2], triangles[:, 1:]])
        labels = components(len(points), links)[triangles[:, 0]]
        labels = np.unique(labels, return_inverse=True)[1]
    areas = np.bincount(labels, _areas(mesh))
    aft = np.bincount(labels, _areas(mesh) * points[triangles, 0].mean(axis=1))
    return 1 + np.argsort(np.lexsort([-aft, -(areas / areas.max()).round(6)]))[labels]


def several_objects(name: str, parts: dict[str, Ints], mesh: MendedMesh) -> InputError:
    """Return the error that says what the file `name` holds, and how to choose."""
    problem = f"{name} is in {pieces(mesh).max()} separate pieces: {_listed(mesh)}"
    names = choices(parts)
    how = f"by name ({', '.join(names)}) or by number" if names else "by number, as in part = 1"
    return InputError(f"{problem}. Choose one {how}, or join them by a larger weld", key="part")


def choices(parts: dict[str, Ints]) -> list[str]:
    """Return the names to offer, in quotes, if there is a choice."""
    distinct = {faces.tobytes() for faces in parts.values()}
    # An OBJ group with spaces in its name also answers to each word.
    words = {word for name in parts if " " in name for word in name.split()}
    whole = [name for name in parts if name not in words]
    names = [f'"{name}"' for name in (whole if len(whole) > 1 else parts)]
    if len(names) > _MOST_LISTED:
        names[_MOST_LISTED:] = ["..."]
    return names if len(distinct) > 1 else []


def place(point: Floats) -> str:
    """Return a position as it is shown in a message."""
    return "({:.3g}, {:.3g}, {:.3g}) m".format(*point.round(6) + 0.0)


def _listed(mesh: MendedMesh) -> str:
    piece, areas = pieces(mesh), _areas(mesh)
    centres = mesh.drawing.points[mesh.drawing.triangles].mean(axis=1)
    lines = []
    for number in range(1, min(piece.max(), _MOST_LISTED // 2) + 1):
        own = piece == number
        centre = np.average(centres[own], axis=0, weights=areas[own])
        lines.append(f"{number} has {areas[own].sum():.3g} m2 at {place(centre)}")
    return ", ".join(lines) + (", ..." if piece.max() > len(lines) else "")


def _areas(mesh: MendedMesh) -> Floats:
    a, b, c = mesh.drawing.points[mesh.drawing.triangles.T]
    return length(cross(b - a, c - a)) / 2

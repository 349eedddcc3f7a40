"""A scene ready to draw, and how it is to be looked at. No drawing library is needed for either."""

import math
from dataclasses import dataclass, field

from fsi_sail.errors import InputError, suggest
from fsi_sail.numerics.arrays import Floats
from fsi_sail.view.colours import CLOTH, rgb
from fsi_sail.view.formatting import Figure
from fsi_sail.view.scene.cameras import Camera
from fsi_sail.view.scene.fields import Colouring, most_telling
from fsi_sail.view.scene.pieces import Piece

_SWITCHES = {
    "design": "Design shape",
    "stripes": "Stripes",
    "rig": "Rig",
    "wake": "Wake",
    "telltales": "Telltales",
}
_SHORT_NAMES = {"tension": "tension_major", "strain": "strain_warp", "wrinkles": "wrinkling"}


@dataclass(frozen=True)
class Look:
    """What a viewer has chosen."""

    field: str | None = None
    view: str = "overview"
    exaggerate: float = 1.0
    hidden: frozenset[str] = frozenset()


@dataclass(eq=False)
class Stage:
    title: str
    subtitle: str
    pieces: list[Piece]
    cameras: dict[str, Camera]
    upright: bool
    colourings: dict[str, Colouring] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    alarm: str = ""
    """What is wrong with the result."""
    key: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By layer: its colour, and what it is."""
    labels: list[tuple[str, Floats]] = field(default_factory=list)
    """Words at points of the scene."""
    warnings: list[str] = field(default_factory=list)

    @property
    def switches(self) -> dict[str, str]:
        """The layers that can be hidden, and their names."""
        named = {layer: words for layer, (_, words) in self.key.items()} | _SWITCHES
        layers = {piece.layer for piece in self.pieces}
        return {layer: words for layer, words in named.items() if layer in layers}

    @property
    def deflects(self) -> bool:
        return any((piece.design != piece.flying).any() for piece in self.pieces)

    @property
    def brief(self) -> list[Figure]:
        """The figures, less those that a sailor reads from drive and side force."""
        has_drive = any(figure.key == "drive" for figure in self.figures)
        return [f for f in self.figures if not (has_drive and f.key in ("lift", "drag", "area"))]

    def legend(self, look: Look) -> list[tuple[str, str]]:
        """What stands under the scale: colours and their meanings, and remarks with no colour."""
        shown = {piece.layer for piece in self.visible(look)}
        entries = [entry for layer, entry in self.key.items() if layer in shown]
        if colouring := self.colouring(look):
            entries[:0] = zip(colouring.stops, colouring.states, strict=False)
            entries[:0] = [("", colouring.beyond)] * bool(colouring.beyond)
            entries += [("", "Strokes follow the major tension")] * colouring.directions
        if look.exaggerate != 1:
            entries.append(("", f"Deflection drawn \N{MULTIPLICATION SIGN}{look.exaggerate:g}"))
        return entries

    def look(self, field: str | None = None, view: str = "overview", exaggerate: float = 1) -> Look:
        """A user's choices, checked. With no `field`, the one that says most."""
        if field is None:
            field = most_telling(self.colourings)
        elif field not in self.colourings:
            asked, field = field, _SHORT_NAMES.get(field.lower(), field.lower())
            if field not in self.colourings:
                raise InputError(f"there is no field {asked!r}. {suggest(asked, self.colourings)}")
        if view.lower() not in self.cameras:
            raise InputError(f"there is no view {view!r}. {suggest(view, self.cameras)}")
        if not (math.isfinite(exaggerate) and 0 <= exaggerate <= 1e6):
            raise InputError(f"cannot exaggerate by {exaggerate:g}; give a factor such as 5")
        return Look(field, view.lower(), exaggerate)

    def colouring(self, look: Look) -> Colouring | None:
        return self.colourings.get(look.field or "")

    def visible(self, look: Look) -> list[Piece]:
        """The pieces to draw."""
        hidden, colouring = {*look.hidden, *self.cameras[look.view].hides}, self.colouring(look)
        if not (colouring and colouring.directions):
            hidden.add("directions")
        return [piece for piece in self.pieces if piece.layer not in hidden]

    def colour(self, piece: Piece, look: Look) -> Floats:
        """(3,) for a whole piece, or one for each of its points or triangles."""
        colouring = self.colouring(look)
        if piece.colour is not None:
            return piece.colour
        return colouring.colours if colouring else rgb(CLOTH)


@dataclass(frozen=True, eq=False)
class Shot:
    """One image to be made."""

    stage: Stage
    look: Look
    size: tuple[int, int]

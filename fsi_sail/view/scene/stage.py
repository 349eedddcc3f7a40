"""A scene that is ready to draw, and the options to draw it with. Neither needs VTK."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

from fsi_sail.errors import InputError, suggest
from fsi_sail.numerics.arrays import Floats
from fsi_sail.view.colours import CLOTH, rgb
from fsi_sail.view.formatting import Readout
from fsi_sail.view.scene.cameras import Camera
from fsi_sail.view.scene.fields import Colouring, default_field
from fsi_sail.view.scene.primitives import Primitive

_SWITCHES = {
    "design": "Design shape",
    "stripes": "Stripes",
    "seams": "Seams",
    "rig": "Rig",
    "wake": "Wake",
    "telltales": "Telltales",
}
_SHORT_NAMES = {"tension": "tension_major", "strain": "strain_warp", "wrinkles": "wrinkling"}


@dataclass(frozen=True)
class Look:
    """The user's display options: the field, the camera, the exaggeration and hidden layers."""

    field: str | None = None
    view: str = "overview"
    exaggerate: float = 1.0
    hidden: frozenset[str] = frozenset()


@dataclass(eq=False)
class Stage:
    """Everything that a back end draws: geometry, cameras, colour scales and captions."""

    title: str
    subtitle: str
    primitives: list[Primitive]
    cameras: dict[str, Camera]
    upright: bool
    colourings: dict[str, Colouring] = field(default_factory=dict)
    figures: list[Readout] = field(default_factory=list)
    alarm: str = ""
    """What is wrong with the result."""
    key: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The legend's colour and text for each layer."""
    labels: list[tuple[str, Floats]] = field(default_factory=list)
    """Text labels, each with its point in the scene."""
    warnings: list[str] = field(default_factory=list)

    @property
    def switches(self) -> dict[str, str]:
        """The layers that can be hidden, and their names."""
        named = {layer: words for layer, (_, words) in self.key.items()} | _SWITCHES
        layers = {primitive.layer for primitive in self.primitives}
        return {layer: words for layer, words in named.items() if layer in layers}

    @property
    def deflects(self) -> bool:
        """Whether any flying shape differs from its design shape."""
        return any((primitive.design != primitive.flying).any() for primitive in self.primitives)

    @property
    def brief(self) -> list[Readout]:
        """The figures for a caption. Lift, drag and area are left out where there is a drive."""
        has_drive = any(figure.key == "drive" for figure in self.figures)
        return [f for f in self.figures if not (has_drive and f.key in ("lift", "drag", "area"))]

    def in_units(self, system: str) -> Self:
        """Return the stage with its figures and scales in one of `unit_systems.SYSTEMS`."""
        return replace(
            self,
            colourings={name: each.in_units(system) for name, each in self.colourings.items()},
            figures=[figure.in_units(system) for figure in self.figures],
        )

    def legend(self, look: Look) -> list[tuple[str, str]]:
        """Return the legend's entries as (colour, text). A remark has an empty colour."""
        shown = {primitive.layer for primitive in self.visible(look)}
        entries = [entry for layer, entry in self.key.items() if layer in shown]
        if colouring := self.colouring(look):
            entries[:0] = zip(colouring.stops, colouring.states, strict=False)
            entries[:0] = [("", colouring.beyond)] * bool(colouring.beyond)
            entries += [("", "Strokes follow the major tension")] * colouring.directions
        if look.exaggerate != 1:
            entries.append(("", f"Deflection drawn \N{MULTIPLICATION SIGN}{look.exaggerate:g}"))
        return entries

    def look(self, field: str | None = None, view: str = "overview", exaggerate: float = 1) -> Look:
        """Check a user's display options, and return them as a `Look`.

        `field` names a colouring, by default the first that is not zero. `view` names a camera, and
        `exaggerate` multiplies the deflection.
        """
        if field is None:
            field = default_field(self.colourings)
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
        """Return the colouring that `look` selects, or None for plain cloth."""
        return self.colourings.get(look.field or "")

    def visible(self, look: Look) -> list[Primitive]:
        """Return the primitives that neither `look` nor its camera hides."""
        hidden, colouring = {*look.hidden, *self.cameras[look.view].hides}, self.colouring(look)
        if not (colouring and colouring.directions):
            hidden.add("directions")
        return [primitive for primitive in self.primitives if primitive.layer not in hidden]

    def colour(self, primitive: Primitive, look: Look) -> Floats:
        """Return one colour (3,) for `primitive`, or one for each point or triangle."""
        colouring = self.colouring(look)
        if primitive.colour is not None:
            return primitive.colour
        return colouring.colours if colouring else rgb(CLOTH)


@dataclass(frozen=True, eq=False)
class Shot:
    """A request for one image of a stage. `size` is its width and height in pixels."""

    stage: Stage
    look: Look
    size: tuple[int, int]

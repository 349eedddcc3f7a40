"""A wingsail of two elements, trimmed by angle of attack, camber and twist."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fsi_sail.errors import InputError
from fsi_sail.geometry.framed.base import Framed, camber_heights, divided
from fsi_sail.interface.kinds import Site
from fsi_sail.model.aerofoil import Flap, SectionSource
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Angle, Length, Number, Point, Settings

_WIDEST_FLAP = 60  # Guessed: degrees, beyond the travel of any wingsail's flap.
_STEEPEST = 60  # Guessed: degrees of sweep, beyond that of any wingsail.
_HEIGHTS = np.linspace(0, 1, 201)  # Guessed: enough stations to tabulate the flap's angle.


class FlapKeys(Settings):
    """The settings of a wingsail's flap, which is its second element."""

    section: SectionSource = Field("naca0012", description="The flap's section.")
    chord: Number = Field(
        Flap.chord, ge=0.1, le=0.7, description="The flap's share of the whole chord."
    )
    hinge: Number = Field(
        Flap.hinge,
        ge=0.5,
        le=1,
        description="The position of the hinge, as a share of the first element's chord.",
    )
    slot: Number = Field(
        Flap.slot,
        ge=0.002,
        le=0.1,
        description="The gap between the elements, over the whole chord.",
    )


class WingTrim(Settings):
    """The wing sheet and the flap's controls."""

    angle_of_attack: Angle = Field(
        4,
        ge=-90,
        le=90,
        description="The first element's angle to the apparent wind at the reference height.",
    )
    camber: Angle = Field(
        0, ge=-_WIDEST_FLAP, le=_WIDEST_FLAP, description="The flap's angle at the root."
    )
    twist: Angle = Field(
        0,
        description="The flap's angle at the root less that at the tip. More twist than camber "
        "inverts the head.",
    )
    twist_curve: tuple[Annotated[Number, Field(ge=0, le=1)], ...] = Field(
        (),
        max_length=20,
        description="The share of the twist at each inner control point of a Bezier curve, evenly "
        "spaced in height: [0, 0.3] keeps the twist high up. Linear if not given.",
    )

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if abs(self.camber - self.twist) > math.radians(_WIDEST_FLAP) + 1e-9:
            tip = math.degrees(self.camber - self.twist)
            raise InputError(
                f"puts the flap at {tip:.4g} deg at the tip; keep camber less twist within 60 deg",
                key="twist",
            )
        return self

    def flap_angles(self, heights: Floats) -> Floats:
        """The flap's angle at shares of the span, by de Casteljau's construction."""
        shares = np.array([0.0, *self.twist_curve, 1.0])[:, None]
        while len(shares) > 1:
            shares = shares[:-1] + heights * (shares[1:] - shares[:-1])
        return self.camber - self.twist * shares[0]


class Wingsail(Framed):
    """A wingsail with a slotted flap, which sets to leeward on either tack."""

    kind = "wingsail"

    span: Length = Field(gt=0, description="The height from root to tip.")
    section: SectionSource = Field("naca0018", description="The first element's section.")
    flap: FlapKeys = Field(default_factory=dict)  # type: ignore[assignment]
    trim: WingTrim = Field(default_factory=dict)  # type: ignore[assignment]
    sweep: Angle = Field(
        0, gt=-_STEEPEST, lt=_STEEPEST, description="The sweep angle of sweep_line, positive aft."
    )
    sweep_line: Number = Field(
        0.25,
        ge=0,
        le=1,
        description="The chord fraction along which the wing is straight; 0 is the leading edge.",
    )
    position: Point = Field(
        (0, 0, 0),
        description="The position of the foot of sweep_line. The wing turns about the vertical "
        "through it.",
    )
    ribs: int = Field(
        7,
        ge=0,
        le=100,
        strict=True,
        description="The number of rigid, evenly spaced ribs. They, the hinge and the edges hold "
        "the skin.",
    )

    def build(self, site: Site) -> Surface:
        keys, leeward = self.flap, site.wind.leeward
        angles = self.trim.flap_angles(_HEIGHTS)
        flap = Flap(_HEIGHTS, angles, keys.chord, keys.hinge, keys.slot, keys.section)
        chordwise, spanwise = self._cells(site)
        ribs = [k / (self.ribs + 1) for k in range(1, self.ribs + 1)] if site.flexible else []
        (u, hinge), (v, creases) = divided([flap.crease], chordwise), divided(ribs, spanwise)
        grid = Grid(u, v, hinge, creases)

        # Sections are drawn as x + i y, with y to leeward, so that turning one is a product.
        sections = u - self.sweep_line + 1j * self._camber(u)
        behind = np.where(u > flap.crease, sections - sections[hinge[0]], 0)
        sections = sections + behind * np.expm1(-1j * self.trim.flap_angles(v))[:, None]
        z, chords = self.span * v[:, None], self._chords(v)
        plan = sections * chords[:, None] + z * math.tan(self.sweep)
        off_the_bow = abs(math.remainder(site.wind.angle, math.tau))
        plan *= np.exp(1j * (off_the_bow - self.trim.angle_of_attack))
        points = np.stack(np.broadcast_arrays(plan.real, leeward * plan.imag, z), axis=-1)

        bare = Surface.from_grid(
            site.name,
            points + self.position,
            grid,
            "falling",
            panels=self.panels,
            upright=True,
            upper_side=-leeward,
            profile=self.profile(flap=flap),
            untrimmed_area=float(np.diff(z[:, 0]) @ (chords[1:] + chords[:-1]) / 2),
        )
        nodes = grid.nodes
        frame = {"luff": nodes[:, 0], "hinge": nodes[:, hinge[0]], "leech": nodes[:, -1]}
        frame |= {"foot": nodes[0], "head": nodes[-1]}
        frame |= {f"rib {number}": nodes[row] for number, row in enumerate(creases, 1)}
        return self._on_frame(bare, site, frame)

    def _camber(self, u: Floats) -> Floats:
        """The two elements' camber lines, end to end, over the whole chord."""
        first, second = 1 - self.flap.chord, self.flap.chord
        front = camber_heights(self.section, np.minimum(u / first, 1))
        back = camber_heights(self.flap.section, np.maximum(u - first, 0) / second, "flap.section")
        return first * front + second * back

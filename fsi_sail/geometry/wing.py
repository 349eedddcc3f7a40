"""A wing: tapered or elliptic, whole or half, lying level or standing upright."""

import math
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fsi_sail.errors import InputError, located
from fsi_sail.geometry.defaults import FEWEST_RIGID_CELLS, POINTED_TIP_WIDTH
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.model.aerofoil import ProfileKeys
from fsi_sail.model.rig import Rig
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Angle, AnyCase, Edge, Length, Number, Point, Tension

_STEEPEST = 80  # Guessed: degrees; the geometry degenerates at a right angle.


class Wing(ProfileKeys, SurfaceKind):
    """A wing, fin or rudder, with taper, sweep, dihedral, twist and a section's camber line."""

    kind = "wing"

    span: Length = Field(
        gt=0, description="The span from tip to tip, or from root to tip if half or upright."
    )
    chord: Length = Field(gt=0, description="The chord at the root.")
    tip_chord: Length | None = Field(
        None, ge=0, description="The chord at the tip, in place of taper."
    )
    taper: Number | None = Field(None, ge=0, description="The tip's chord over the root's.")
    planform: Annotated[Literal["tapered", "elliptic"], AnyCase] = Field(
        "tapered", description="Whether the edges are straight or the chords follow an ellipse."
    )
    sweep: Angle = Field(
        0, gt=-_STEEPEST, lt=_STEEPEST, description="The sweep angle of sweep_line, positive aft."
    )
    sweep_line: Number = Field(
        0.25,
        ge=0,
        le=1,
        description="The chord fraction along which the wing is straight; 0 is the leading edge.",
    )
    dihedral: Angle = Field(
        0,
        gt=-_STEEPEST,
        lt=_STEEPEST,
        description="The angle at which each half rises. It leaves the span as it is.",
    )
    twist: Angle = Field(
        0,
        gt=-_STEEPEST,
        lt=_STEEPEST,
        description="The tip's incidence less the root's, about the quarter chord; "
        "washout is negative.",
    )
    incidence: Angle = Field(
        0, description="The angle by which the whole wing is turned nose up about position."
    )
    position: Point = Field((0, 0, 0), description="The position of the root's leading edge.")
    half: bool = Field(
        False, description="Whether only the right half is built, with its foot as the root."
    )
    upright: bool = Field(
        False,
        description="Whether it is a half wing that stands on its root, with its upper side to "
        "leeward.",
    )
    held: tuple[Edge, ...] = Field(
        (),
        description="The pinned edges: luff is the leading edge, foot the left tip (or the root "
        "of a half wing), head the right tip.",
    )
    pretension: Tension = Field(0, ge=0, description="Tension at rest, equal in every direction.")

    @model_validator(mode="after")
    def _one_planform(self) -> Self:
        given = [key for key in ("tip_chord", "taper") if getattr(self, key) is not None]
        if len(given) == 2:
            raise InputError("says the same as tip_chord; give only one of them", key="taper")
        if given and self.planform == "elliptic":
            raise InputError("does not apply to an elliptic planform; remove it", key=given[0])
        return self

    def build(self, site: Site) -> Surface:
        grid, whole = self._grid(site), not (self.half or self.upright)
        points = self._level(grid.chordwise, 2 * grid.spanwise - 1 if whole else grid.spanwise)
        side = -site.wind.leeward if self.upright else 1
        if self.upright:
            points = points[..., [0, 2, 1]] * (1, -side, 1)
        surface = Surface.from_grid(
            site.name,
            points + self.position,
            grid,
            "mirrored" if whole else "falling",
            panels=self.panels,
            upright=self.upright,
            upper_side=side,
            profile=self.profile(),
        )
        rig = Rig(supports=surface.pinned(self.held))
        if not site.flexible:
            return replace(surface, rig=rig)
        material = site.material(self.material)
        if not self.held:
            raise InputError(
                'the surface is held nowhere; list its pinned edges, such as ["luff", "leech"]',
                key="held",
            )
        warp = np.tile([1.0, 0.0, 0.0], (len(surface.triangles), 1))
        cloth = material.cloth(warp, self.pretension)
        return replace(surface, rig=rig, cloth=cloth, warnings=material.warnings(self.material))

    @property
    def _taper(self) -> float:
        if self.tip_chord is not None:
            return self.tip_chord / self.chord
        return 1.0 if self.taper is None else self.taper

    def _grid(self, site: Site) -> Grid:
        """Return an even grid, with a row on the root if the two halves meet at an angle."""
        chordwise, spanwise = self.size.cells
        if self.cells is None and not site.flexible:
            chordwise, spanwise = (max(n, FEWEST_RIGID_CELLS) for n in (chordwise, spanwise))
        kinked = any([self.sweep, self.dihedral, self.twist, self._taper != 1])
        creases: tuple[int, ...] = ()
        if kinked and not (self.half or self.upright):
            spanwise += spanwise % 2
            creases = (spanwise // 2,)
        return Grid(np.linspace(0, 1, chordwise + 1), np.linspace(0, 1, spanwise + 1), (), creases)

    def _level(self, u: Floats, across: Floats) -> Floats:
        """Points [spanwise, chordwise, xyz] of the level wing; `across` is 0 at the root."""
        if self.planform == "elliptic":
            last = math.acos(POINTED_TIP_WIDTH)
            chords, across = np.cos(last * across), np.sin(last * across) / math.sin(last)
        else:
            chords = 1 + (max(self._taper, POINTED_TIP_WIDTH) - 1) * np.abs(across)
        chords = self.chord * chords[:, None]
        y = across[:, None] * (self.span if self.half or self.upright else self.span / 2)
        # Sections are drawn as x + i z, so that turning one nose up is a product.
        quarters = self.sweep_line * self.chord + (0.25 - self.sweep_line) * chords
        quarters = quarters + np.abs(y) * (math.tan(self.sweep) + 1j * math.tan(self.dihedral))
        twists = np.exp(-1j * self.twist * np.abs(across))[:, None]
        sections = quarters + chords * twists * (u - 0.25 + 1j * self._camber(u))
        sections *= np.exp(-1j * self.incidence)
        return np.stack(np.broadcast_arrays(sections.real, y, sections.imag), axis=-1)

    def _camber(self, u: Floats) -> Floats:
        if self.section is None:
            return np.zeros_like(u)
        from fsi_sail.sections import load_section

        with located("section"):
            return load_section(self.section).height(u)

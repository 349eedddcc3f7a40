"""An arched kite, from laws of arc, chord, sweep and twist."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError
from fsi_sail.geometry.framed.base import Framed, camber_heights, divided
from fsi_sail.geometry.framed.laws import AS_A_LAW, AngleLaw, GrowingLaw, evaluate, within
from fsi_sail.interface.kinds import Site
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Angle, Length, Point

# Guessed: enough steps of the half span to integrate the arc and the sweep.
_STEPS = np.linspace(0, 1, 801)


class Kite(Framed):
    """A kite, arched and swept, whose canopy hangs between its leading edge and struts."""

    kind = "kite"

    span: Length = Field(gt=0, description="The flat span, measured from tip to tip along the arc.")
    arc: Annotated[GrowingLaw, within(135)] = Field(
        default=0,  # type: ignore[arg-type]
        description="How steeply the span slopes down, seen from ahead. One angle is the tip's, "
        f"on a circular arc: 90 makes a half circle. {AS_A_LAW}",
    )
    sweep: Annotated[AngleLaw, within(75)] = Field(
        default=0,  # type: ignore[arg-type]
        description="The sweep of the quarter-chord line, positive aft: one angle, or a law. "
        f"{AS_A_LAW}",
    )
    twist: Annotated[GrowingLaw, within(60)] = Field(
        default=0,  # type: ignore[arg-type]
        description="Each section's turn about its quarter chord, nose outwards. One angle is "
        f"the tip's; washout is negative. {AS_A_LAW}",
    )
    incidence: Angle = Field(
        0, description="The angle by which the whole kite is turned nose up about position."
    )
    position: Point = Field(
        (0, 0, 0), description="The position of the leading edge at the centre."
    )
    struts: int = Field(
        5,
        ge=0,
        le=100,
        strict=True,
        description="The number of rigid, evenly spaced struts. They, the tips and the leading "
        "edge hold the canopy.",
    )

    def build(self, site: Site) -> Surface:
        chordwise, spanwise = self._cells(site)
        struts = [k / (self.struts + 1) for k in range(1, self.struts + 1)] if site.flexible else []
        v, creases = divided(sorted({0.5, *struts}), spanwise)
        grid = Grid(np.linspace(0, 1, chordwise + 1), v, (), creases)
        points = self._points(grid.chordwise, 2 * v - 1)
        bare = Surface.from_grid(
            site.name, points, grid, "alternating", panels=self.panels, profile=self.profile()
        )
        nodes = grid.nodes
        frame = {"leading edge": nodes[:, 0], "left tip": nodes[0], "right tip": nodes[-1]}
        for number, place in enumerate(struts, 1):
            frame[f"strut {number}"] = nodes[np.abs(v - place).argmin()]
        return self._on_frame(bare, site, frame)

    def _points(self, u: Floats, across: Floats) -> Floats:
        """Points [spanwise, chordwise, xyz]; `across` runs from -1 to 1 along the arc.

        The front view is drawn as y + i z, and a section as x + i (height along the normal).
        """
        shares, middles = np.abs(across), (_STEPS[1:] + _STEPS[:-1]) / 2

        def integrated(slopes: Floats) -> Floats:
            total = np.append(0, np.cumsum(slopes)) * self.span / (2 * len(middles))
            return np.interp(shares, _STEPS, total)[:, None]

        line = integrated(np.exp(-1j * evaluate(self.arc, middles)))
        if line.real[shares > 0].min() <= 0:
            raise InputError("curls the tips through each other; give smaller angles", key="arc")
        slopes = np.where(shares > 0, evaluate(self.arc, shares), 0.0)[:, None]
        twists = evaluate(self.twist, shares)[:, None]
        sections = u - 0.25 + 1j * camber_heights(self.section, u)
        sections = sections * self._chords(shares)[:, None] * np.exp(-1j * twists)
        nose = -0.25 * self.chord[0][1] * np.exp(-1j * self.twist[0][1])
        front = line + 1j * np.exp(-1j * slopes) * sections.imag
        aft = integrated(np.tan(evaluate(self.sweep, middles))) + sections.real
        side = (aft + 1j * front.imag - nose) * complex(
            math.cos(self.incidence), -math.sin(self.incidence)
        )
        y = np.sign(across)[:, None] * front.real
        return np.stack([side.real, y, side.imag], axis=-1) + self.position

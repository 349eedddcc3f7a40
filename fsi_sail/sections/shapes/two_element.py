"""The section of a two-element wingsail."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.numerics.arrays import Floats
from fsi_sail.sections.shapes.foil import Foil

# Guessed: a narrower slot is finer than the panels, and at a larger angle any flap is stalled.
_MIN_SLOT = 0.002
MAX_FLAP_DEG = 60


@dataclass(frozen=True, eq=False)
class TwoElement:
    """A main element, and a flap behind it that swings about a hinge inside the main.

    Lengths and coefficients are over the whole chord with the flap straight. Angles of attack are
    measured from the main's chord.

    - `main`: the main element's foil.
    - `flap`: the flap's foil; the main's if None.
    - `flap_chord`: the share of the whole chord that lies behind the main: the slot and the flap.
    - `hinge`: where the flap pivots, as a share of the main's chord.
    - `slot`: the gap between the elements with the flap straight.
    - `flap_angle`: the flap's angle [rad], positive away from the upper side, which adds lift.
    """

    main: Foil
    flap: Foil | None = None
    flap_chord: float = 0.5
    hinge: float = 0.9
    slot: float = 0.02
    flap_angle: float = 0.0

    def __post_init__(self) -> None:
        for element in (self.main, self.flap or self.main):
            if not isinstance(element, Foil):
                raise InputError(
                    f"{getattr(element, 'name', element)} has no thickness, which each element of "
                    "a two-element section needs. Give a foil, such as naca0015."
                )
        for name, value, low, high in (
            ("The flap's share of the chord", self.flap_chord, 0.1, 0.9),
            ("The hinge, as a share of the main's chord,", self.hinge, 0, 1.5),
            ("The slot, as a share of the chord,", self.slot, _MIN_SLOT, self.flap_chord / 2),
            ("The flap angle", math.degrees(self.flap_angle), -MAX_FLAP_DEG, MAX_FLAP_DEG),
        ):
            if not low - 1e-9 <= value <= high + 1e-9:
                raise InputError(f"{name} is {value:g}. Put it between {low:g} and {high:g}.")

    @property
    def name(self) -> str:
        """The names of both elements."""
        return f"{self.main.name} with a {(self.flap or self.main).name} flap"

    @property
    def symmetric(self) -> bool:
        """Whether a negative flap angle gives the mirror image of a positive one."""
        foils = self.main, self.flap or self.main
        return all(
            np.allclose(f.points[::-1] * [1, -1], f.points, rtol=0, atol=1e-9) for f in foils
        )

    def outlines(self, nodes: int | None = None) -> list[Floats]:
        """Return the points (n, 2) of the main and of the flap in place.

        Each is laid afresh with `nodes` nodes, or keeps its own points if that is None.
        """
        main, flap = (
            (foil.repanelled(nodes) if nodes else foil).points @ np.array([1, 1j])
            for foil in (self.main, self.flap or self.main)
        )
        ahead = 1 - self.flap_chord
        main = main * ahead
        pivot = ahead * complex(self.hinge, float(self.main.height(min(self.hinge, 1))))
        flap = (main[0] + main[-1]) / 2 + self.slot + flap * (self.flap_chord - self.slot)
        flap = pivot + (flap - pivot) * cmath.exp(-1j * self.flap_angle)
        if _touch(main, flap) or _touch(flap, main):
            raise InputError(
                f"At {math.degrees(self.flap_angle):g} deg the flap touches the main element. "
                "Widen the slot, move the hinge aft, or use a smaller flap angle."
            )
        return [np.column_stack([z.real, z.imag]) for z in (main, flap)]


def _touch(outline: np.ndarray, points: np.ndarray) -> bool:
    """Tell whether any of the points (x + iy) lies inside the outline or near its nodes."""
    reach = outline[:, None] - points
    if np.abs(reach).min() < _MIN_SLOT / 2:
        return True
    return bool(np.abs(np.angle(np.roll(reach, 1, axis=0) / reach).sum(axis=0)).max() > np.pi)

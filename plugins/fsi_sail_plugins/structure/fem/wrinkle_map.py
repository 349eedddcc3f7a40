"""Where a sailmaker would see wrinkles, as against cloth that is only loaded one way.

Tension-field theory calls a triangle wrinkled as soon as its minor tension is zero, however little
cloth is left over. Most of a stiff sail is in that state, and looks smooth. What shows is the cloth
that is taken up across the load: waves of greatest slope s take up the strain s^2 / 4.
"""

from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Bools, Floats, Ints
from fsi_sail_plugins.structure.fem.elements.wrinkling import SLACK, TAUT, WRINKLED

# Guessed: the eye picks out waves whose slope is 1 in 8, and they take up this strain.
_VISIBLE_STRAIN = 0.004
# Guessed: a minor tension under this fraction of the major one does not count as a second way.
_ONE_WAY = 0.05
_PASSES = 2  # Guessed: by eye, one pass leaves specks along the diagonals of the mesh.


@dataclass(frozen=True, eq=False)
class WrinkleMap:
    """The state of one surface's m triangles, each averaged with its neighbours."""

    strain: Floats
    """(m,) the strain that wrinkles take up across themselves."""
    state: Floats
    """(m,) TAUT where the cloth looks smooth, WRINKLED or SLACK."""
    one_way: Bools
    """(m,) where it looks smooth, and yet has next to no tension across its load."""


def wrinkle_map(
    triangles: Ints, areas: Floats, taken_up: Floats, tensions: tuple[Floats, Floats], state: Floats
) -> WrinkleMap:
    """Classify the cloth from each triangle's own values, all of shape (m,).

    `taken_up` is the greatest principal wrinkling strain, `tensions` are the major and the minor
    one (N/m), and `state` is that of tension-field theory. Constant-strain triangles alternate
    about the true stress from one to the next, so each value is first averaged over a patch.
    """
    corners = triangles.ravel()
    around = np.maximum(np.bincount(corners, np.repeat(areas, 3)), 1e-300)

    def smoothed(values: Floats) -> Floats:
        for _ in range(_PASSES):
            at_nodes = np.bincount(corners, np.repeat(areas * values, 3)) / around
            values = at_nodes[triangles].mean(axis=1)
        return values

    strain = smoothed(np.where(state == TAUT, 0.0, np.maximum(taken_up, 0.0)))
    shown = np.where(strain > _VISIBLE_STRAIN, WRINKLED, TAUT).astype(float)
    shown[smoothed((state == SLACK).astype(float)) > 0.5] = SLACK
    major, minor = map(smoothed, tensions)
    relaxed = smoothed((state != TAUT).astype(float)) > 0
    return WrinkleMap(strain, shown, (shown == TAUT) & relaxed & (minor < _ONE_WAY * major))

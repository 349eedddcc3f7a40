"""The base class of kites and wingsails, and the division of their span and chord."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from pydantic import Field

from fsi_sail.errors import located
from fsi_sail.geometry.defaults import FEWEST_RIGID_CELLS, POINTED_TIP_WIDTH
from fsi_sail.geometry.framed.laws import AS_A_LAW, ChordLaw, evaluate
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.model.aerofoil import ProfileKeys
from fsi_sail.model.rig import Outline, Rig, Support
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats, Ints, unit
from fsi_sail.settings.schema import Tension


class Framed(ProfileKeys, SurfaceKind):
    """A skin that is pinned to a rigid frame."""

    chord: ChordLaw = Field(description=f"The chord: one length, or a law. {AS_A_LAW}")
    pretension: Tension = Field(0, ge=0, description="Tension at rest, equal in every direction.")

    def _cells(self, site: Site) -> tuple[int, int]:
        chordwise, spanwise = self.size.cells
        if self.cells is None and not site.flexible:
            return max(chordwise, FEWEST_RIGID_CELLS), max(spanwise, FEWEST_RIGID_CELLS)
        return chordwise, spanwise

    def _chords(self, shares: Floats) -> Floats:
        return np.maximum(
            evaluate(self.chord, shares), POINTED_TIP_WIDTH * max(c for _, c in self.chord)
        )

    def _on_frame(self, bare: Surface, site: Site, frame: dict[str, Ints]) -> Surface:
        """Return `bare` with its cloth, pinned along each line of nodes in `frame`."""
        if not site.flexible:
            held = np.unique(np.concatenate(list(frame.values())))
            return replace(bare, rig=Rig(supports=(Support("frame", held),)))
        material = site.material(self.material)
        rig = Rig(
            supports=tuple(Support(name, nodes) for name, nodes in frame.items()),
            outlines=tuple(Outline(n, "batten", bare.points[nodes]) for n, nodes in frame.items()),
        )
        luff, leech = bare.chord_ends()
        warp = np.repeat(unit(leech - luff)[1:], len(bare.triangles) // (len(luff) - 1), axis=0)
        cloth = material.cloth(warp, self.pretension)
        return replace(bare, rig=rig, cloth=cloth, warnings=material.warnings(self.material))


def divided(breaks: Sequence[float], cells: int, fewest: int = 2) -> tuple[Floats, tuple[int, ...]]:
    """Divide 0 to 1 into about `cells` cells with a knot on every break.

    Return the knots, and the indices of those that are breaks.
    """
    ends = [0.0, *breaks, 1.0]
    # The nudge keeps the two halves of a symmetric kite alike.
    counts = [max(fewest, round(cells * (b - a) - 1e-6)) for a, b in pairwise(ends)]
    indices = np.cumsum([0, *counts])
    return np.interp(np.arange(indices[-1] + 1), indices, ends), tuple(indices[1:-1].tolist())


def camber_heights(section: str | Path | None, x: Floats, key: str = "section") -> Floats:
    """Return the height over chord of the section's camber line at the chord fractions x."""
    if section is None:
        return np.zeros_like(x)
    from fsi_sail.sections import load_section

    with located(key):
        return load_section(section).height(x)

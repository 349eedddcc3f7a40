"""What the sharp edges of a cloth do in three dimensions: delay its stall, and add vortex lift."""

import numpy as np

from fsi_sail.plugin import Floats

# Guessed: on a swept luff the bubble is a conical vortex, which the flow along it drains. A plate's
# angle of opening grows by this share of the sine of the sweep squared: by a sixth on a jib, and
# by three quarters on a delta wing of 60 deg, which stalls at about twice a plate's angle.
_SWEEP_DELAY = 1.0
# Guessed: the vortex at a free end drains the bubble too. At the end itself the angle grows by this
# share, which falls by e in each mean chord. A narrow head lies wholly within that reach.
_END_DELAY = 0.5
# Guessed: an end's vortex lies within about this share of the mean chord of it.
_VORTEX_WIDTH = 0.25
# Sourced: where the jump in potential is C sqrt(d) at the distance d from an edge, attached flow
# bears the suction pi rho C^2 / 16 on each metre of that edge. The jump grows along the chord to
# the circulation, and for a flat plate's load its mean square is 0.62 of the circulation's square.
_EDGE_SUCTION = np.pi / 16 * 0.62


class FreeEdges:
    """The luff and the two ends of a surface with j strips, in its design shape.

    - `sweep`: (j,) the sine of the luff's sweep.
    - `chords`, `widths`: (j,) m.
    - `sealed_foot`: whether the foot is no free, sharp edge: a sail's lies on a boom or the deck.
    """

    def __init__(self, sweep: Floats, chords: Floats, widths: Floats, sealed_foot: bool) -> None:
        span, areas, free = widths.sum(), chords * widths, np.s_[int(sealed_foot) :]
        mean_chord = areas.sum() / span
        above_foot = np.cumsum(widths) - widths / 2
        distances = np.array([above_foot, span - above_foot])[free]
        self.stall_delay = _SWEEP_DELAY * sweep**2
        """(j,) how much later a bubble opens than in 2D, over the angle at which a plate's does."""
        self.stall_delay += _END_DELAY * np.exp(-distances / mean_chord).max(axis=0)

        # Strips count by their nearness to an end, both in finding C and in bearing the load.
        beyond = distances - distances.min(axis=1, keepdims=True)
        near = np.exp(-beyond / (_VORTEX_WIDTH * mean_chord))
        self._strengths = near * widths / ((near * np.sqrt(distances)) @ widths)[:, None]
        self._edge_lengths = chords[[0, -1]][free]
        self._spread = near / (near @ areas)[:, None]

    def vortex_load(self, circulation: Floats) -> Floats:
        """Return the ends' vortex lift (j,) [m2/s2], over the air's density and each strip's area.

        By Polhamus's analogy, as Lamar applied it to side edges, the suction that a sharp edge
        cannot bear acts normal to the surface. `circulation` is (j,) [m2/s].
        """
        strength = self._strengths @ circulation
        return (_EDGE_SUCTION * self._edge_lengths * strength * np.abs(strength)) @ self._spread

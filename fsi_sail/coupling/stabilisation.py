"""The stiffness that stabilises slack cloth between one iteration and the next.

The air acts on a ripple of wavenumber k as a negative stiffness 4 q k. Cloth at a free leech has no
tension to resist that, and would flap from one iteration to the next. So the structure is given an
added tension that acts only on the move away from the shape that the aero solver saw.
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fsi_sail.interface.solvers import Stabilisation
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Floats, cross, length

if TYPE_CHECKING:
    from scipy import sparse

# Fitted: the tension over q times the mean chord, to the fewest iterations on soft sails with bare
# leeches. A tension T holds the ripples with T k > 4 q, so this holds those shorter than a sixth
# of the chord, and is small beside the tension of loaded cloth. It changes no answer.
_TENSION = 0.1


class Stabiliser:
    """The stabilisation of one `assembly` in one `wind`."""

    def __init__(self, assembly: Assembly, wind: Wind) -> None:
        self._assembly = assembly
        self.tension = np.zeros(len(assembly.triangles))
        self.springs = np.zeros(len(assembly.points))
        for part in assembly.parts.values():
            surface = part.surface
            speeds = length(wind.velocity(surface.points))
            pressure = 0.5 * wind.density * float(np.mean(speeds**2))
            self.tension[part.triangles] = _TENSION * pressure * surface.mean_chord

    def about(self, displacement: Floats) -> Stabilisation:
        """Return the stabilisation that exerts no force at `displacement` (n, 3)."""
        return Stabilisation(displacement, self.tension, self.springs)

    def forces(self, move: Floats) -> Floats:
        """Return the forces (n, 3) that it takes to make `move` (n, 3) against the tension."""
        return self._matrix @ move

    @cached_property
    def _matrix(self) -> "sparse.csr_array":
        """The stiffness (n, n) of the tension: the Laplacian of linear triangles."""
        from scipy import sparse

        triangles, count = self._assembly.triangles, len(self._assembly.points)
        corners = self._assembly.points[triangles]
        sides = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
        twice_area = length(cross(sides[:, 0], sides[:, 1]))
        blocks = sides @ sides.transpose(0, 2, 1) * (self.tension / (2 * twice_area))[:, None, None]
        rows, columns = np.repeat(triangles, 3, axis=1), np.tile(triangles, 3)
        return sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())), (count, count))

"""Where a body is, and what loads it. Its n nodes have w DOFs each, the translations first."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail_plugins.structure.fem.frames import rotated


class Configuration(NamedTuple):
    """The design shape of a body, and its displacements and rotations from it."""

    points: Floats
    """(n, 3) the design shape, m."""
    design_frames: Floats
    """(n, 3, 3) the nodes' frames in the design shape; empty if no element has rotations."""
    displacement: Floats
    """(n, 3) m."""
    frames: Floats
    """(n, 3, 3) the nodes' frames as they have turned; empty likewise."""

    def after(self, step: Floats) -> "Configuration":
        """Return the configuration after a step (n, w) of the DOFs [m, rad]."""
        frames = rotated(self.frames, step) if len(self.frames) else self.frames
        return Configuration(
            self.points, self.design_frames, self.displacement + step[:, :3], frames
        )


@dataclass(frozen=True, eq=False)
class BodyLoads:
    """A body's share of the `Loads` and of their stabilisation. None stands for all zeros."""

    forces: Floats
    """(n, 3) N."""
    moments: Floats | None
    """(n, 3) N m."""
    pressure: Floats | None
    """(m,) Pa."""
    anchor: Floats
    """(n, 3) the displacement at which the stabilisation vanishes, m."""
    tension: Floats
    """(m,) the stabilising tension in each triangle, N/m."""
    springs: Floats | None
    """(n,) the stabilising spring at each node, N/m."""

    def any(self) -> bool:
        """Tell whether any force, moment or pressure acts."""
        return bool(self.forces.any()) or self.moments is not None or self.pressure is not None

    def stabilises_like(self, other: "BodyLoads") -> bool:
        """Tell whether both add the same stiffness."""
        pairs = (self.tension, other.tension), (self.springs, other.springs)
        return all(a is b or np.array_equal(np.asarray(a), np.asarray(b)) for a, b in pairs)

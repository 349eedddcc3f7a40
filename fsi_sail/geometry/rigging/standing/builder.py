"""Collects the nodes and members of a standing rig."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fsi_sail.geometry.rigging.sheeted import segments
from fsi_sail.geometry.rigging.standing.scantlings import WireSize
from fsi_sail.model.rig import Cable, Outline, Rig, Slide, Spar, Support
from fsi_sail.numerics.arrays import Floats, Ints


class StandingBuilder:
    """A standing rig as it is put together. Its nodes are numbered from 0."""

    def __init__(self) -> None:
        self.points: Floats = np.empty((0, 3))
        self.attachments: dict[str, int] = {}
        """The nodes that have a name, such as `masthead` or `bowsprit`."""
        self.spars: list[Spar] = []
        self.cables: dict[str, Cable] = {}
        self.supports: list[Support] = []
        self.slides: list[Slide] = []
        self.outlines: list[Outline] = []

    def add(self, points: Floats) -> Ints:
        """Add nodes at `points` (k, 3) or (3,), and return their numbers."""
        first = len(self.points)
        self.points = np.vstack([self.points, points])
        return np.arange(first, len(self.points))

    def chainplate(self, wire: str, point: Floats) -> int:
        """Add the fitting that holds a wire to the boat, and return its node."""
        nodes = self.add(point)
        self.supports.append(Support(f"{wire}_chainplate", nodes))
        self.attachments[f"{wire}_chainplate"] = int(nodes[0])
        return int(nodes[0])

    def wire(
        self, name: str, nodes: Sequence[int], size: WireSize, tension: float, role: str
    ) -> None:
        """Add a wire through `nodes`, from the deck up, that is tuned to `tension` N."""
        self.cables[name] = Cable(
            name,
            segments(np.array(nodes)),
            size.stiffness,
            tension,
            role,
            size.mass,
            size.breaking_load,
            size.diameter,
            tension,
        )

    def change(self, name: str, **fields: float | None) -> None:
        """Change fields of the wire called `name`."""
        self.cables[name] = replace(self.cables[name], **fields)  # type: ignore[arg-type]

    def rig(self) -> Rig:
        """Return the rig that has been collected."""
        return Rig(
            self.points,
            tuple(self.supports),
            tuple(self.cables.values()),
            slides=tuple(self.slides),
            outlines=tuple(self.outlines),
            spars=tuple(self.spars),
        )

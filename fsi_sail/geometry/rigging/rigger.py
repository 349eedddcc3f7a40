"""Collects a rig's nodes and members, with the parts that a mast and a stay have in common."""

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.hardware import Sheet
from fsi_sail.geometry.rigging.sheeted import SheetedSail, girths, segments
from fsi_sail.model.rig import Beam, Cable, Contact, Outline, Rig, Slide, Support, Tie
from fsi_sail.numerics.arrays import Floats, Ints, length, unit

# Guessed: estimates for a 45 ft yacht, scaled to the sail.
_ROPE_STIFFNESS = 2e4  # EA over the sail's area
_SNUG = 0.2  # N for each m2 of sail: a rope at its mark is just taut
HOIST = 3e-4  # the luff's strain with its controls at their marks
SLIDES = 5e6  # N/m for each metre of luff
SHEAVE = 0.03  # the halyard's sheave above the head, over the luff
# Guessed: the strains that a control may ask of the luff or foot, and the sheet of the leech.
_MOST_EDGE_STRAIN, _MOST_LEECH_STRAIN = 0.03, 0.01
_SHORTEST_SHEET = 0.01  # Guessed: over the foot; a lead any nearer was meant to be elsewhere.


class Rigger:
    """A builder that collects the nodes and members of one sail's rig.

    `luff` is the line (k, 3) of the mast or stay, if the sail's own luff is curved to differ.
    """

    def __init__(self, sail: SheetedSail, luff: Floats | None = None) -> None:
        self.sail = sail
        self._luff = sail.points[:, 0] if luff is None else luff
        self.rope_stiffness = _ROPE_STIFFNESS * sail.area
        """The EA of a rope that suits the sail, N."""
        self.points = sail.points.reshape(-1, 3)
        """The cloth's points, then the rig's."""
        self.supports: list[Support] = []
        self.cables: list[Cable] = []
        self.beams: list[Beam] = []
        self.slides: list[Slide] = []
        self.outlines: list[Outline] = []
        self.ties: list[Tie] = []
        self.contacts: list[Contact] = []

    def rig(self) -> Rig:
        """Return the rig that has been collected."""
        return Rig(
            self.points[self.sail.nodes.size :],
            tuple(self.supports),
            tuple(self.cables),
            tuple(self.beams),
            tuple(self.slides),
            tuple(self.outlines),
            ties=tuple(self.ties),
            contacts=tuple(self.contacts),
        )

    def add(self, points: Floats) -> Ints:
        """Add nodes at `points` (k, 3) or (3,), and return their numbers."""
        first = len(self.points)
        self.points = np.vstack([self.points, points])
        return np.arange(first, len(self.points))

    def span(self, ends: tuple[int, int]) -> tuple[float, float]:
        """Return the distance between two nodes in the design shape, and a rope's mark there."""
        span = float(length(self.points[ends[1]] - self.points[ends[0]]))
        return span, span

    def rope(
        self,
        name: str,
        ends: tuple[int, int],
        hauled: float,
        stiffness: float | None = None,
        tail: float = 0.0,
    ) -> None:
        """Add a rope between two nodes, with `hauled` metres taken in by the control `name`.

        `tail` is any length beyond its ends that may also be taken in.
        """
        span, mark = self.span(ends)
        if hauled >= span + tail:
            raise InputError(
                f"only {span:.3g} m of the {name} is out, so {hauled:.3g} m cannot be taken in; "
                "give less",
                key=f"trim.{name}",
            )
        stiffness = stiffness or self.rope_stiffness
        tension = _SNUG * self.sail.area + stiffness * (hauled + (span - mark)) / span
        self.cables.append(Cable(name, np.array([ends]), stiffness, tension, "sheet"))

    def track(self) -> Floats:
        """Return the points of a spar or stay: those of the luff, and the halyard's sheave."""
        luff = self._luff
        return np.vstack([luff, luff[-1] + SHEAVE * self.sail.luff * unit(luff[-1] - luff[-2])])

    def hoist(self, track: Ints, halyard: float = 0.0, cunningham: float = 0.0) -> None:
        """Set the luff on the nodes of a `track`, between its halyard and its tack."""
        sail, luff = self.sail, self.sail.edges["luff"]
        for name, hauled in (("halyard", halyard), ("cunningham", cunningham)):
            check_stretch(name, hauled, "luff", sail.luff)
        down = unit(sail.tack - sail.points[1, 0]) * (HOIST * sail.luff + cunningham)
        self.supports.append(Support("tack", luff[:1], displacement=down[None]))
        stiffness = SLIDES * sail.luff / (len(luff) - 1)
        self.slides.append(Slide("luff", luff[1:], segments(track[1:]), stiffness))
        self.rope("halyard", (luff[-1], track[-1]), halyard)

    def sheet(
        self,
        name: str,
        node: int,
        lead: Floats,
        sheet: Sheet,
        hauled: float,
        is_moved: bool = False,
    ) -> None:
        """Add a sheet from `node`, at the clew, to a fitting called `name` at `lead`.

        A lead is refused only if the case gave it, or it `is_moved` from its mark.
        """
        sail = self.sail
        span = float(length(lead - sail.clew))
        if sheet.lead is not None and span < _SHORTEST_SHEET * sail.foot:
            raise InputError("lies at the clew; move it to the deck", key="sheet.lead")
        lifts = lead[2] >= sail.clew[2] or (lead - sail.clew) @ (sail.clew - sail.peak) <= 0
        if lifts and (sheet.lead is not None or is_moved):
            raise InputError(
                f"a sheet led to {_place(lead)} cannot hold down the clew at {_place(sail.clew)}; "
                "put the lead lower and more nearly under it, or raise the sail's tack",
                key="trim.lead" if sheet.lead is None else "sheet.lead",
            )
        # However the sail is flattened, the clew stays within a leech's length of its top.
        longest_leech = (1 + _MOST_LEECH_STRAIN) * girths(sail.points[:, -1])[-1]
        short = length(lead - sail.peak) - longest_leech - (span - hauled)
        if short > 0:
            raise InputError(
                f"the sheet cannot reach the clew: it is {short:.2g} m too short, even with the "
                f"leech stretched by {_MOST_LEECH_STRAIN:.0%}; haul in less",
                key="trim.sheet",
            )
        fitting = self.add(lead)
        self.supports.append(Support(name, fitting))
        self.rope("sheet", (node, fitting[0]), hauled, sheet.stiffness)

    def given_lead(self, sheet: Sheet) -> Floats | None:
        """Return the lead that the case gives, put on the lee side, or None."""
        if sheet.lead is None:
            return None
        x, to_leeward, z = sheet.lead
        return np.array([x, self.sail.tack[1] + self.sail.leeward * to_leeward, z])


def check_stretch(control: str, hauled: float, edge: str, size: float) -> None:
    """Refuse a control that would tear the cloth."""
    if hauled > _MOST_EDGE_STRAIN * size:
        raise InputError(
            f"{hauled:.3g} m would stretch a {edge} of {size:.3g} m by more than "
            f"{_MOST_EDGE_STRAIN:.0%}; give less",
            key=f"trim.{control}",
        )


def _place(point: Floats) -> str:
    return "({:.3g}, {:.3g}, {:.3g})".format(*point)

"""The working rig of a sail that is set on a shared mast or stay.

Every rope's mark is taken with the standing rig tuned at the dock. So pre-bend leaves the leech as
it was, and a backstay that is hauled after that opens it.
"""

import math

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.controls import JibTrim, MainTrim
from fsi_sail.geometry.rigging.hardware import Boom, Sheet
from fsi_sail.geometry.rigging.mast import add_boom, traveller_car
from fsi_sail.geometry.rigging.rigger import HOIST, SHEAVE, SLIDES, Rigger, check_stretch
from fsi_sail.geometry.rigging.sheeted import SheetedSail, rotation_between, segments
from fsi_sail.geometry.rigging.stay import SHEET, sheet_direction
from fsi_sail.model.berth import Berth
from fsi_sail.model.rig import Contact, Slide, Tie, standing_node
from fsi_sail.numerics.arrays import Floats, Ints, length, unit

_TACK_LINE = 5.0  # Guessed: a cunningham's spring rate over a halyard's; it is short and doubled.
_LEAST_SHEET = 0.003  # Guessed: the least height of a clew above the deck, over the luff.
_OVERLAP = 0.1  # Guessed: a clew this share of the foot aft of the shrouds sheets outside them.
# Guessed: the reach of a contact over the foot; its clearance (m) and stiffness (N/m) for each
# metre of luff; and how much further out than its boom a mainsail meets the shrouds.
_REACH, _CLEARANCE, _CONTACT = 0.15, 5e-4, 1200.0
_BELLY = math.radians(15)


class BerthedRigger(Rigger):
    """A builder of one sail's rig, whose members may end on the standing rig."""

    def __init__(self, sail: SheetedSail, berth: Berth) -> None:
        super().__init__(sail)
        self.berth = berth
        track = berth.points[berth.track]
        self._along = (track - sail.tack) @ sail.up
        moved = berth.tuned[berth.track] - track
        tack, head = (
            point + np.array([np.interp(at, self._along, x) for x in moved.T])
            for point, at in ((sail.tack, 0.0), (sail.head, sail.luff))
        )
        self._tack, self._turn = tack, rotation_between(sail.up, head - tack)

    def node(self, name: str) -> int:
        """Return the number by which the sail's members name one of the berth's attachments."""
        return int(standing_node(self.berth.nodes[name]))

    def span(self, ends: tuple[int, int]) -> tuple[float, float]:
        held = {int(node) for support in self.supports for node in support.nodes}
        design, docked = [], []
        for node in ends:
            if node < 0:
                design.append(self.berth.points[standing_node(node)])
                docked.append(self.berth.tuned[standing_node(node)])
            else:
                point = self.points[node]
                design.append(point)
                hoisted = self._tack + self._turn @ (point - self.sail.tack)
                docked.append(point if node in held else hoisted)
        return float(length(design[1] - design[0])), float(length(docked[1] - docked[0]))

    def track_under(self, nodes: Ints) -> Ints:
        """Return the segment (k, 2) of the mast or stay that lies beside each of `nodes`."""
        along = (self.points[nodes] - self.sail.tack) @ self.sail.up
        below = np.clip(np.searchsorted(self._along, along) - 1, 0, len(self._along) - 2)
        return standing_node(segments(self.berth.track)[below])

    def set_luff(self, sliding: Ints, halyard: float) -> float:
        """Add the slides and the halyard, and return the stiffness of one slide, N/m."""
        sail, luff = self.sail, self.sail.edges["luff"]
        stiffness = SLIDES * sail.luff / (len(luff) - 1)
        self.slides.append(Slide("luff", sliding, self.track_under(sliding), stiffness))
        self.line("halyard", (luff[-1], self.node("sheave")), halyard)
        return stiffness

    def line(self, name: str, ends: tuple[int, int], hauled: float, rate: float = 1.0) -> None:
        """Add a rope along the luff, with `rate` times a halyard's spring rate at any length."""
        span = self.span(ends)[0]
        stiffness = rate * self.rope_stiffness * span / (SHEAVE * self.sail.luff)
        self.rope(name, ends, hauled, stiffness, math.inf)

    def touch(self, name: str, edges: Ints, obstacles: Ints, side: Floats) -> None:
        """Let `edges` (k, 2) of the sail or boom press on `obstacles` of the standing rig."""
        if len(obstacles):
            luff, reach = self.sail.luff, _REACH * self.sail.foot
            obstacles = standing_node(obstacles)
            self.contacts.append(
                Contact(name, edges, obstacles, side, _CLEARANCE * luff, _CONTACT * luff, reach)
            )


def set_mainsail(rigger: BerthedRigger, trim: MainTrim, boom: Boom, sheet: Sheet) -> None:
    """Set a loose-footed sail on the shared mast, with a boom and a sheet to the deck."""
    sail, berth, luff = rigger.sail, rigger.berth, rigger.sail.edges["luff"]
    if trim.mast_bend:
        raise InputError(
            "cannot be set on a [rig], whose wires bend the mast; use rig.trim.backstay or "
            "rig.sweep",
            key="trim.mast_bend",
        )
    check_stretch("cunningham", trim.cunningham, "luff", sail.luff)
    rigger.set_luff(luff, 0.0)
    hauled = HOIST * sail.luff + trim.cunningham
    rigger.line("tack", (luff[0], rigger.node("vang")), hauled, _TACK_LINE)
    gooseneck, vang = rigger.node("gooseneck"), rigger.node("vang")
    nodes, clew = add_boom(rigger, trim, boom, gooseneck, vang, berth.boom_mass)

    given = rigger.given_lead(sheet)
    drop = _above_deck(rigger) / sail.up[2]
    car = traveller_car(sail, given, trim.traveller, drop)
    if given is None:
        car[2] = berth.deck
    rigger.sheet("traveller", clew, car, sheet, trim.sheet)

    bearing = trim.sheet_angle + _BELLY
    windward = np.array([math.sin(bearing), -sail.leeward * math.cos(bearing), 0])
    edges = np.vstack([_edges(sail.nodes[:, 1:]), segments(nodes[1:])])
    rigger.touch("on_shrouds", edges, berth.shrouds, windward)
    rigger.touch("on_spreaders", _edges(sail.nodes.T[1:]), berth.spreaders, windward)


def set_headsail(rigger: BerthedRigger, trim: JibTrim, sheet: Sheet) -> None:
    """Set a sail with a free foot on a shared stay, with a sheet to the deck."""
    sail, berth, luff = rigger.sail, rigger.berth, rigger.sail.edges["luff"]
    check_stretch("halyard", trim.halyard, "luff", sail.luff)
    stiffness = rigger.set_luff(luff[1:], HOIST * sail.luff + trim.halyard)
    rigger.ties.append(Tie("tack", luff[:1], rigger.track_under(luff[:1]), stiffness))

    lead = rigger.given_lead(sheet)
    if lead is None:
        pull = sheet_direction(sail)
        lead = sail.clew - pull * _above_deck(rigger) / min(pull[2], -SHEET)
        lead[2] = berth.deck
    lead = lead + trim.lead * unit((sail.clew - sail.tack) * [1, 1, 0])
    if sheet.stiffness is None:  # However near the lead is, the sheet runs on to a winch.
        share = min(float(length(lead - sail.clew)) / (SHEET * sail.luff), 1)
        sheet = sheet.model_copy(update={"stiffness": share * rigger.rope_stiffness})
    rigger.sheet("lead", sail.nodes[0, -1], lead, sheet, trim.sheet, bool(trim.lead))

    if len(berth.shrouds):
        aft, out, _ = sail.clew - berth.points[berth.shrouds[0, 0]]
        outside = aft > _OVERLAP * sail.foot or sail.leeward * out > 0
        if outside or aft > 0:
            # An eased sail's lee side faces forward, and so it clears the shrouds ahead of them.
            bearing = trim.sheet_angle
            lee = np.array([-math.sin(bearing), sail.leeward * math.cos(bearing), 0.0])
            side = lee if outside else np.array([0.0, -sail.leeward, 0.0])
            shrouds = berth.shrouds if outside else berth.shrouds[:1]
            rigger.touch("on_shrouds", _edges(sail.nodes), shrouds, side)


def _above_deck(rigger: BerthedRigger) -> float:
    """Return the clew's height above the deck, or refuse a clew that leaves no room for a sheet."""
    clew, deck = float(rigger.sail.clew[2]), rigger.berth.deck
    if clew - deck < _LEAST_SHEET * rigger.sail.luff:
        raise InputError(
            f"does not fit the rig: its clew is {clew:.3g} m above the sea, and the deck is at "
            f"{deck:.3g} m; raise the tack, shorten the leech, or lower hull.freeboard"
        )
    return clew - deck


def _edges(lines: Ints) -> Ints:
    """Return the segments (k, 2) along every row of a table of nodes."""
    return np.column_stack([lines[:, :-1].ravel(), lines[:, 1:].ravel()])

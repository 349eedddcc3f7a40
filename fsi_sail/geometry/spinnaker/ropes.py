"""A spinnaker's head ring, halyard, tack line, sheet, pole and tapes."""

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.rigger import Rigger
from fsi_sail.geometry.rigging.sheeted import SheetedSail, girths, segments
from fsi_sail.geometry.spinnaker.fittings import Fittings, Setting
from fsi_sail.geometry.spinnaker.tables import SpinnakerTrim
from fsi_sail.model.berth import Berth
from fsi_sail.model.rig import Beam, Cable, Outline, Support, Tie, standing_node
from fsi_sail.numerics.arrays import Floats, Ints, length

# Guessed: stiffnesses EA for each m2 of sail, N. A spinnaker's ropes are like an 8 mm polyester
# braid on 60 m2, and a code zero's halyard and luff rope like aramid of that size.
_ROPE, _LUFF_ROPE, _SPAR = 5e3, 2e4, 2e5
_SNUG = 0.02  # Guessed: N for each m2 of sail, with which a rope at its mark is just taut.
_RING_BENDING = 0.01  # Guessed: the head's EI over the sail's area, N; it stays straight.
_POLE_MASS = 0.025  # Guessed: kg/m for each m2 of sail; 1 kg/m on a 24 ft boat.
_TOPPING_LIFT = 0.5  # Guessed: the share of the way from the pole to the hoist at which it is led.
_HIGHEST_POLE = 0.35  # Guessed: the share of that way by which the pole can be raised.
_FITTING = 1e5  # Guessed: N/m for each m2 of sail. A fitting gives by under a millimetre.
_AT_THE_TIP = 0.05  # Guessed: a tack this near a bowsprit's end, over the foot, is set on it.
_LEAST_SHEET = 0.01  # Guessed: the least length of sheet that may be left out, over the foot.


class SpinnakerRigger(Rigger):
    """A builder of the rig of a sail of this `area` (m2), which may have a `berth` on a [rig]."""

    def __init__(
        self, sail: SheetedSail, fittings: Fittings, area: float, berth: Berth | None
    ) -> None:
        super().__init__(sail)
        self.fittings, self.area, self.berth = fittings, area, berth
        self._docked: dict[int, Floats] = {}

    def span(self, ends: tuple[int, int]) -> tuple[float, float]:
        """Return the distance between two nodes, and that after the mast is tuned at the dock."""
        design = self.points[list(ends)]
        docked = design + [self._docked.get(node, np.zeros(3)) for node in ends]
        return float(length(design[1] - design[0])), float(length(docked[1] - docked[0]))

    def fixed(self, name: str, point: Floats) -> int:
        """Add a fitting on the boat, and return its node."""
        nodes = self.add(point)
        self.supports.append(Support(name, nodes))
        return int(nodes[0])

    def on_mast(self, name: str, point: Floats) -> int:
        """Add a fitting on the mast, and return its node."""
        if self.berth is None:
            return self.fixed(name, point)
        track = self.berth.track
        heights = self.berth.points[track, 2]
        below = int(np.clip(np.searchsorted(heights, point[2]) - 1, 0, len(track) - 2))
        return self._tied(name, point, track[below : below + 2])

    def on_bow(self, point: Floats) -> int:
        """Add the tack line's fitting, on the rig's bowsprit if it lies at the end of that."""
        tip = self.berth.nodes.get("bowsprit") if self.berth else None
        if self.berth is None or tip is None:
            return self.fixed("tack", point)
        if length(self.berth.points[tip] - point) > _AT_THE_TIP * self.sail.foot:
            return self.fixed("tack", point)
        return self._tied("tack", point, np.array([tip, tip]))

    def _tied(self, name: str, point: Floats, track: Ints) -> int:
        """Add a fitting between two nodes of the standing rig, and return its node."""
        assert self.berth is not None
        nodes = self.add(point)
        self.ties.append(Tie(name, nodes, standing_node(track[None]), _FITTING * self.area))
        self._docked[int(nodes[0])] = (self.berth.tuned - self.berth.points)[track].mean(axis=0)
        return int(nodes[0])

    def line(
        self, name: str, ends: tuple[int, int], out: float, rate: float, tension: float = 0.0
    ) -> None:
        """Add a rope with `out` metres between its ends, a spring `rate` (N/m) and a `tension`."""
        span, docked = self.span(ends)
        # Only a rope that is hauled tight need allow for the mast's bend. A free corner follows it.
        pretension = (
            tension + _SNUG * self.area + rate * (span - out - bool(tension) * (docked - span))
        )
        self.cables.append(Cable(name, np.array([ends]), rate * span, pretension, "sheet"))

    def hoist_flying(self, setting: Setting, trim: SpinnakerTrim) -> None:
        """Add the head ring, the halyard, and the tack line with its bowsprit or pole."""
        sail, fittings, head = self.sail, self.fittings, self.sail.edges["head"]
        ring, stiffness = int(self.add(setting.ring)[0]), _SPAR * self.area
        self.beams.append(
            Beam("headboard", head, stiffness, _RING_BENDING * self.area, role="batten")
        )
        for edge, node in (("luff", head[0]), ("leech", head[-1])):
            self.beams.append(
                Beam(f"ring_{edge}", np.array([node, ring]), stiffness, role="batten")
            )
        # Both ropes run on for about a luff's length, down the mast and along the deck.
        roped, tension = trim.luff_tension is not None, trim.luff_tension or 0.0
        rate = (_LUFF_ROPE if roped else _ROPE) * self.area / sail.luff
        sheave = self.on_mast("hoist", fittings.hoist)
        self.line("halyard", (ring, sheave), setting.halyard, rate, tension)
        end = self.on_bow(fittings.tack) if fittings.heel is None else self._pole(trim)
        self.line("tack_line", (int(sail.nodes[0, 0]), end), setting.tack_line, rate, tension)
        if roped:
            along = segments(sail.edges["luff"])
            self.cables.append(Cable("luff_rope", along, _LUFF_ROPE * self.area, tension, "tape"))

    def sheet_flying(self, out: float, stiffness: float | None) -> None:
        """Add the sheet, of which `out` metres lie between the clew and the lead."""
        sail, lead = self.sail, self.fittings.lead
        needed = max(
            length(lead - sail.tack) - girths(sail.points[0])[-1],
            length(lead - sail.peak) - girths(sail.points[:, -1])[-1],
        )
        if out < max(needed, _LEAST_SHEET * sail.foot):
            raise InputError(
                f"leaves {max(out, 0):.3g} m of sheet, too little to reach the clew; haul in less, "
                "or move sheet.lead aft",
                key="trim.sheet",
            )
        # The sheet runs on from its lead to a winch.
        rate = (stiffness or _ROPE * self.area) / (out + sail.foot / 2)
        self.line("sheet", (int(sail.nodes[0, -1]), self.fixed("lead", lead)), out, rate)

    def _pole(self, trim: SpinnakerTrim) -> int:
        """Add the pole with its guy, downhaul and topping lift, and return its outer end."""
        fittings, heel = self.fittings, self.fittings.heel
        assert heel is not None
        # The sail is hung from the pole's usual height, and the pole's ropes then raise it.
        mast = fittings.hoist - heel
        if not fittings.lead[2] - heel[2] <= trim.pole_height < _HIGHEST_POLE * mast[2]:
            raise InputError("puts the pole off its track; give less", key="trim.pole_height")
        lift = heel + _TOPPING_LIFT * mast
        rise = trim.pole_height * mast / mast[2]
        end, raised = int(self.add(fittings.tack)[0]), fittings.tack + rise
        ends = np.array([self.on_mast("pole_heel", heel + rise), end])
        span, pole = self.span((ends[0], end))[0], float(length(fittings.tack - heel))
        stiffness, mass = _SPAR * self.area, _POLE_MASS * self.area * pole / span
        pretension = stiffness * (1 - pole / span)
        self.beams.append(Beam("pole", ends, stiffness, 0.0, pretension, role="boom", mass=mass))
        x, y, deck = fittings.lead
        # The downhaul is led to the foredeck, so that it also holds the pole against the guy.
        foredeck = np.array([heel[0] - length(fittings.tack - heel) / 2, heel[1], deck])
        leads = {
            "guy": self.fixed("guy_lead", np.array([x, 2 * heel[1] - y, deck])),
            "downhaul": self.fixed("downhaul_lead", foredeck),
            "topping_lift": self.on_mast("lift", lift),
        }
        for name, node in leads.items():
            out = float(length(raised - self.points[node]))
            self.line(name, (end, node), out, _LUFF_ROPE * self.area / out)
        return end


def drawn_spars(fittings: Fittings, berth: Berth | None, flexible: bool) -> list[Outline]:
    """Return the spars that are only drawn: a mast without a [rig], and a rigid sail's pole."""
    lines = []
    if berth is None:
        step = np.append(fittings.hoist[:2], fittings.lead[2])
        lines.append(Outline("mast", "mast", np.array([step, fittings.hoist])))
    if fittings.heel is not None and not flexible:
        lines.append(Outline("pole", "boom", np.array([fittings.heel, fittings.tack])))
    return lines

"""A shared rig's shrouds and stays: their sizes, leads and tensions at the dock."""

import math
from typing import cast

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.estimates import Estimates
from fsi_sail.geometry.rigging.standing.builder import StandingBuilder
from fsi_sail.geometry.rigging.standing.layout import StayLine
from fsi_sail.geometry.rigging.standing.scantlings import WireSize, size_wire
from fsi_sail.geometry.rigging.standing.spars import SIDES, STARBOARD, SteppedMast, narrowness
from fsi_sail.geometry.rigging.standing.tables import RigTrim, Wire
from fsi_sail.numerics.arrays import Floats, cross, unit

# Guessed: each wire's breaking load over the design moment per half base. A windward cap and lower
# share that load, so each has a safety factor of about three.
_STRENGTH = {"cap": 1.7, "lower": 1.7, "intermediate": 1.0, "forestay": 2.1, "backstay": 1.3}
_STRENGTH |= {"paired_lower": 1.2, "inner_forestay": 1.3, "runner": 1.0, "light_backstay": 0.8}
_STAY_STRENGTH = 1900.0  # Guessed: a stay's least breaking load for each m2 of its sail, N.
# The dock tensions over the breaking load. Sourced: riggers advise 15 to 20% for caps, 10 to 15%
# for lowers and 15% or more for a forestay. Guessed: the rest.
_TUNE = {"cap": 0.18, "lower": 0.12, "paired_lower": 0.1, "intermediate": 0.1, "forestay": 0.18}
_TUNE |= {"inner_forestay": 0.11, "runner": 0.05, "light_backstay": 0.1, "backstay": 0.02}
# Guessed: the lowers' chainplates over the caps' distance out and aft; and the distance fore and
# aft of the mast of two pairs of lowers over the half base, with a forestay and without.
_LOWER_OUT, _LOWER_AFT, _PAIRED, _PAIRED_ALONE = 0.92, 0.8, 0.4, 0.7
_IN_LINE = math.radians(8)  # Guessed: with less sweep, one pair of lowers cannot steady the mast.
# Guessed: over the mast's height. A masthead's is only what the forestay's own offset, which is
# not modelled, leaves unbalanced.
_CRANE = {"fractional": 0.025, "masthead": 0.002}
_RUNNER_AFT, _RUNNER_OUT = 0.85, 0.6  # Guessed: over the distance to the stern, and the half base.
_RUNNER_PULL = 1.1  # Guessed: a runner's pull over that of the inner forestay, which it tightens.
_LET_OFF = 0.002  # Guessed: the tension that only takes up a runner's slack, over its strength.
_TOPMAST_BEND = 0.03  # Guessed: a light backstay's moment at the hounds, over EI per height.
_STAY_SEGMENTS = 16  # Guessed: enough that a stay's curve is within 0.4% of its sag.


class Stayer:
    """Adds the wires of one mast to a rig.

    - `builder`: the rig so far.
    - `mast`: the mast, already stepped.
    - `record`: it is told of each figure, under the mast's table.
    """

    def __init__(self, builder: StandingBuilder, mast: SteppedMast, record: Estimates) -> None:
        self._builder, self._mast, self._record = builder, mast, record
        self._line, self._table = mast.line, mast.line.table
        self._load = mast.moment / mast.half_base
        self._sizes: dict[str, WireSize] = {}
        self.stays: list[str] = []
        """The names of the forestay and the inner ones."""

    def stay(self, stern: float, windward: int, forestay_foot: int | None) -> None:
        """Add every wire. `stern` is the x of the backstay's foot, and `windward` the sign of y.

        `forestay_foot` is the node at which the forestay ends, if that is not a chainplate.
        """
        if self._line.type == "unstayed":
            self._refuse_wires()
            return
        self._shrouds()
        for number, stay in enumerate(self._line.stays):
            self._headstay(number, stay, None if number else forestay_foot)
        self._runner(stern, windward)
        self._fix_inner_stays()
        self._backstay(stern)
        self._balance()

    def trim(self, trim: RigTrim) -> None:
        """Set the backstay, the runner and the headsails' stays to their tensions as trimmed."""
        for name, stay in zip(self.stays, self._line.stays, strict=True):
            if stay.sail and (asked := stay.sail.plan.asked.get("trim.forestay_tension")):
                self._builder.change(name, trim_tension=cast(float, asked))
        for key, name in (("backstay", "backstay"), ("runners", "runner")):
            if (tension := getattr(trim, key)) is None:
                continue
            if name not in self._sizes:
                stayed = self._line.type != "unstayed"
                remedy = f"add rig.{key} = true, or remove this" if stayed else "remove this"
                raise InputError(f"the rig has no {key}; {remedy}", key=f"rig.trim.{key}")
            self._builder.change(name, trim_tension=self._sizes[name].force(tension))

    def _refuse_wires(self) -> None:
        for key, value in self._table:
            if (isinstance(value, Wire) and value.fitted) or (key == "intermediates" and value):
                raise InputError(
                    "an unstayed mast has no wires; remove it, or change the type",
                    key=f"{self._line.key}.{key}",
                )

    def _shrouds(self) -> None:
        mast, table, base = self._mast, self._table, self._line.base
        out, aft = mast.half_base, mast.half_base * math.tan(mast.sweep)
        if table.caps and not table.caps.fitted:
            raise InputError(
                'a stayed mast needs them; remove this, or give type = "unstayed"',
                key=f"{self._line.key}.caps",
            )
        plate = self._pair("cap", "caps", table.caps, "cap", (aft, out), self._line.hounds, None)
        if len(table.intermediates) > max(len(mast.roots) - 1, 0):
            raise InputError(
                "there is one for each pair of spreaders above the lowest; list fewer",
                key=f"{self._line.key}.intermediates",
            )
        lead = plate[0] - base[0], abs(plate[1] - base[1])
        for n, root in enumerate(mast.roots[1:]):
            wire = table.intermediates[n] if n < len(table.intermediates) else None
            name, key = f"intermediate_{n + 1}", f"intermediates.{n}"
            self._pair(name, key, wire, "intermediate", lead, root, n + 1)

        paired = _is_fitted(table.forward_lowers, mast.sweep < _IN_LINE or not self._line.stays)
        spread = (_PAIRED if self._line.stays else _PAIRED_ALONE) * out * paired
        # A raked mast's lowers are spread about the point under their upper ends.
        under = mast.lowers * self._line.direction[0] * paired
        kind, out = "paired_lower" if paired else "lower", _LOWER_OUT * out
        aft = under + max(_LOWER_AFT * lead[0], spread)
        self._pair("lower", "lowers", table.lowers, kind, (aft, out), mast.lowers, 0)
        if paired:
            wire, lead = table.forward_lowers, (under - spread, out)
            self._pair("forward_lower", "forward_lowers", wire, kind, lead, mast.lowers, 0)

    def _pair(
        self,
        name: str,
        key: str,
        wire: Wire | None,
        kind: str,
        lead: tuple[float, float],
        height: float,
        spreaders: int | None,
    ) -> Floats:
        """Add a shroud on each side, over the lowest `spreaders`, and return its chainplate.

        `lead` is the usual chainplate's distance aft of the mast and out from it.
        """
        wire, builder, mast = wire or Wire(), self._builder, self._mast
        plate = self._chainplate(key, wire, self._line.base[0] + lead[0], lead[1])
        if not wire.fitted:
            return plate
        if plate[1] == self._line.base[1]:
            raise InputError(
                "lies on the centreline, where a shroud cannot hold the mast; move it out",
                key=f"{self._line.key}.{key}.chainplate",
            )
        size, tension = self._sized(key, wire, _STRENGTH[kind] * self._load, _TUNE[kind])
        for side, sign in SIDES.items():
            full = f"{mast.prefix}{name}_{side}"
            foot = builder.chainplate(full, self._on_side(plate, sign))
            nodes = [foot, *mast.tips[side][:spreaders], mast.node(height)]
            builder.wire(full, nodes, size, tension, "shroud")
            self._sizes[f"{name}_{side}"] = size
        return plate

    def _headstay(self, number: int, stay: StayLine, foot: int | None) -> None:
        builder, key = self._builder, "inner_forestay" if number else "forestay"
        wire = getattr(self._table, key) or Wire()
        name = key if number < 2 else f"{key}_{number}"
        asked = stay.sail.plan.asked if stay.sail else {}
        if wire.stiffness is None and "stay.stiffness" in asked:
            wire = wire.model_copy(update={"stiffness": asked["stay.stiffness"]})
        area = stay.sail.plan.area if stay.sail else 0.0
        needed = max(_STRENGTH[key] * self._load, _STAY_STRENGTH * area)
        if self._line.type == "fractional" and wire.diameter is None and not number:
            needed *= narrowness(self._line)  # With a light backstay, it alone holds the leech.
        size, tension = self._sized(key, wire, needed, _TUNE[key])
        self._record.choose(f"{key}.chainplate", wire.chainplate, tuple(stay.foot.tolist()), "m")
        full, top = self._mast.prefix + name, self._mast.node(stay.height)
        foot = builder.chainplate(full, stay.foot) if foot is None else foot
        between = np.linspace(stay.foot, builder.points[top], _STAY_SEGMENTS + 1)[1:-1]
        builder.wire(full, [foot, *builder.add(between), top], size, tension, "stay")
        self._sizes[name] = size
        self.stays.append(full)

    def _fix_inner_stays(self) -> None:
        """Give each inner forestay the length at which it has its tension with the mast straight.

        To tune it at the dock, with the runner let off, would pull the mast out of column.
        """
        wire = self._table.inner_forestay
        for name in self.stays[1:]:
            tension = self._builder.cables[name].dock_tension
            given = wire is not None and wire.tension is not None
            self._builder.change(name, dock_tension=None, trim_tension=tension if given else None)

    def _runner(self, stern: float, windward: int) -> None:
        line, builder, wire = self._line, self._builder, self._table.runners
        if not _is_fitted(wire, len(line.stays) > 1):
            return
        wire = wire or Wire()
        x = line.base[0] + _RUNNER_AFT * (stern - line.base[0])
        plate = self._chainplate("runners", wire, x, _RUNNER_OUT * self._mast.half_base)
        plate = self._on_side(plate, windward)
        top = self._mast.node(line.stays[1].height if len(line.stays) > 1 else line.hounds)
        usual = None
        if len(line.stays) > 1:  # It takes the inner forestay's pull, so that the mast stays fair.
            lever = self._lever(plate, builder.points[top])
            usual = max(-_RUNNER_PULL * self._moment(self.stays[1]) / lever, 0) if lever > 0 else 0
        needed = _STRENGTH["runner"] * self._load
        size, tension = self._sized("runners", wire, needed, _TUNE["runner"], usual)
        name = f"{self._mast.prefix}runner"
        # It pulls to one side, so it is let off while the shrouds are tuned, and set up after.
        slack = _LET_OFF * size.breaking_load
        builder.wire(name, [builder.chainplate(name, plate), top], size, slack, "stay")
        builder.change(name, trim_tension=tension)
        self._sizes["runner"] = size

    def _backstay(self, stern: float) -> None:
        line, mast, builder, wire = self._line, self._mast, self._builder, self._table.backstay
        if not _is_fitted(wire, not mast.prefix and bool(line.stays)):
            return
        wire, top = wire or Wire(), mast.node(line.height)
        usual_crane = _CRANE[line.type] * line.height
        if crane := self._record.choose("mast.crane", line.table.mast.crane, usual_crane, "m"):
            aft = cross(STARBOARD, line.direction)
            ends = np.append(top, builder.add(builder.points[top] + crane * aft))
            builder.spars.append(
                mast.section.spar(f"{mast.prefix}crane", ends, line.direction, "spar")
            )
            top = int(ends[1])
        plate = self._chainplate("backstay", wire, stern, 0.0)
        lever = self._lever(plate, builder.points[top])
        if lever <= 0:
            raise InputError(
                "is not aft of the mast; move it", key=f"{line.key}.backstay.chainplate"
            )
        # On a masthead rig the backstay is what tightens the forestay.
        forestay = self._table.forestay
        sets_forestay = line.type == "masthead" or (forestay and forestay.tension is not None)
        kind = "backstay" if line.type == "masthead" else "light_backstay"
        needed = _STRENGTH[kind] * self._load
        if sets_forestay and self.stays:
            usual = max(-self._total_moment() / lever, _TUNE["backstay"] * needed)
            needed = max(needed, usual / _TUNE["forestay"]) if line.type == "masthead" else needed
        else:
            foot, crane_end = plate - line.at(line.hounds), builder.points[top]
            arm = abs(cross(foot, unit(plate - crane_end))[1])
            bending = _TOPMAST_BEND * mast.section.bending[0] / line.height
            usual = min(_TUNE[kind] * needed, float(bending / arm))
        size, tension = self._sized("backstay", wire, needed, _TUNE[kind], usual)
        name = f"{mast.prefix}backstay"
        builder.wire(name, [builder.chainplate(name, plate), top], size, tension, "stay")
        self._sizes["backstay"] = size

    def _balance(self) -> None:
        """Leave the wires that lead forward at the lengths that keep the mast at its rake.

        Their tension is then whatever balances the other wires about the step.
        """
        builder, prefix = self._builder, self._mast.prefix
        key, names = "forestay", self.stays[:1]
        if not names:
            key, names = "forward_lowers", [f"{prefix}forward_lower_{side}" for side in SIDES]
        if not all(name in builder.cables for name in names):
            raise InputError(
                "nothing holds the mast forward; fit a forestay or forward lowers",
                key=f"{self._line.key}.forestay",
            )
        own = sum(self._moment(name, 1.0) for name in names)
        others = self._total_moment() - sum(self._moment(name) for name in names)
        if own >= 0:
            raise InputError(
                "is not ahead of the mast; move it", key=f"{self._line.key}.{key}.chainplate"
            )
        if others <= 0:
            raise InputError(
                "nothing holds the mast aft against the forestay; fit a backstay or runners, or "
                "sweep the spreaders",
                key=self._line.key,
            )
        given = getattr(self._table, key)
        for name in names:
            cable = builder.cables[name]
            if given is not None and given.tension is not None:
                builder.change(name, trim_tension=cable.dock_tension)
            builder.change(name, pretension=-others / own, dock_tension=None)
        if given is None or given.tension is None:
            self._record.choose(f"{key}.tension", None, -others / own, "kN")

    def _sized(
        self, key: str, wire: Wire, needed: float, share: float, usual: float | None = None
    ) -> tuple[WireSize, float]:
        """Return a wire's size and its tension at the dock: as given, `usual`, or else `share`."""
        record = self._record.within(key)
        size = size_wire(wire, needed, record)
        # A heavier wire than the rig needs is not set up any harder for that.
        usual = share * min(size.breaking_load, needed) if usual is None else usual
        return size, record.choose("tension", size.force(wire.tension), usual, "kN")

    def _chainplate(self, key: str, wire: Wire, x: float, out: float) -> Floats:
        """Return a wire's chainplate, on the starboard side."""
        base = self._line.base
        usual = (float(x), float(out), float(base[2]))
        if wire.fitted:
            usual = self._record.choose(f"{key}.chainplate", wire.chainplate, usual, "m")
        return np.array([usual[0], base[1] + abs(usual[1]), usual[2]])

    def _on_side(self, plate: Floats, sign: int) -> Floats:
        return plate + (sign - 1) * (plate[1] - self._line.base[1]) * STARBOARD

    def _lever(self, foot: Floats, towards: Floats) -> float:
        """Return the moment that a unit tension has about the step, positive if it rakes aft."""
        return float(cross(foot - self._line.base, unit(foot - towards))[1])

    def _moment(self, name: str, tension: float | None = None) -> float:
        cable = self._builder.cables[name]
        foot, towards = self._builder.points[cable.segments[0]]
        return self._lever(foot, towards) * (tension or cable.dock_tension or 0.0)

    def _total_moment(self) -> float:
        return sum(self._moment(self._mast.prefix + name) for name in self._sizes)


def _is_fitted(wire: Wire | None, usual: bool) -> bool:
    return usual if wire is None else wire.fitted

"""Where the deck, the masts and the stays lie, given the sails. A misfit is refused here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.defaults import MAST_DEPTH
from fsi_sail.geometry.rigging.estimates import Estimates
from fsi_sail.geometry.rigging.hull import HullTable
from fsi_sail.geometry.rigging.sheeted import rotation_between
from fsi_sail.geometry.rigging.standing.tables import RigTable, StayedMast
from fsi_sail.model.berth import SailPlan
from fsi_sail.numerics.arrays import Floats, length, unit

# Guessed: the proportions of usual sloops. These are over the luff of the sail concerned.
_HALYARD_ROOM, _LEAST_HALYARD_ROOM = 0.02, 0.004  # from the head to its sheave
_LONGEST_HALYARD = 0.08  # from a headsail's head to the hounds, if they are not low on the mast
_BOOM_ABOVE_DECK, _LEAST_BOOM_ABOVE_DECK = 0.1, 0.02
_CLEW_ABOVE_DECK = 0.025
_OFF_CENTRE = 0.01  # how far a tack may lie from the rig's plane
_USUAL_BARE = 0.1  # the most bare mast above the mainsail, if its boom is free to be raised
_TALL, _TOO_TALL = 0.18, 0.35  # bare mast above the mainsail that draws a warning, and a refusal
# Guessed: likewise, but over the mast's height above the deck.
_HIGHEST_FRACTION, _USUAL_FRACTION = 0.92, 0.85  # the hounds of a fractional rig
_FORETRIANGLE, _BOOM, _GOOSENECK = 0.27, 0.32, 0.1
_MAST_OVER_HULL, _FREEBOARD = 1.3, 0.07  # the first is over the hull's length
_SHORTEST_LUFF, _LONGEST_LUFF = 0.02, 150.0  # Guessed: m, beyond any model's or yacht's.
_USUAL_LENGTH = 10.0  # Guessed: m, the hull of a rig that has nothing else to be scaled to.
# Guessed: the turns of a headsail onto its stay that draw a warning, and a refusal.
_NOTABLE_TURN, _GREATEST_TURN = math.radians(3), math.radians(8)
_UP = np.array([0.0, 0.0, 1.0])  # Exact: the boat's vertical.


@dataclass(frozen=True, eq=False)
class Placed:
    """A sail's plan where the rig sets it, and the motion x -> rotation @ x + shift to there."""

    name: str
    plan: SailPlan
    rotation: Floats = field(default_factory=lambda: np.eye(3))
    shift: Floats = field(default_factory=lambda: np.zeros(3))

    @property
    def key(self) -> str:
        """The key path of the sail's table."""
        return f"surfaces.{self.name}"

    def moved(self, tack: Floats, direction: Floats) -> "Placed":
        """Return the sail with its tack at `tack` and its luff along `direction`."""
        plan = self.plan
        rotation = rotation_between(plan.head - plan.tack, direction)
        shift = tack - rotation @ plan.tack
        head, clew = rotation @ plan.head + shift, rotation @ plan.clew + shift
        plan = replace(plan, tack=tack, head=head, clew=clew)
        return Placed(self.name, plan, rotation @ self.rotation, rotation @ self.shift + shift)


@dataclass(frozen=True, eq=False)
class StayLine:
    """A stay from its `foot` (3,) to a `height` up the mast, and the sail on it if it has one."""

    foot: Floats
    height: float
    sail: Placed | None


@dataclass(frozen=True, eq=False)
class MastLine:
    """A mast's axis and what it carries. Heights are lengths along it from the deck, m."""

    key: str
    """The key path of its table."""
    table: StayedMast
    type: str
    base: Floats
    direction: Floats
    height: float
    hounds: float
    sail: Placed
    """Its mainsail, which has no name if it only stands in for one."""
    stays: tuple[StayLine, ...]
    """The forestay, and then any inner ones."""

    def at(self, height: float) -> Floats:
        """Return the point of the axis at a height."""
        return self.base + height * self.direction

    def height_of(self, point: Floats) -> float:
        """Return the height of the point of the axis that is nearest to `point`."""
        return float((point - self.base) @ self.direction)

    @property
    def sails(self) -> list[Placed]:
        """The mainsail, and the headsails from the outermost in."""
        return [self.sail, *(stay.sail for stay in self.stays if stay.sail)]


@dataclass(frozen=True, eq=False)
class Layout:
    """The deck's height in m, the masts from forward aft, and what the user should know."""

    deck: float
    masts: list[MastLine]
    warnings: list[str]


def lay_out(
    rig: RigTable, hull: HullTable, plans: Mapping[str, SailPlan], record: Estimates
) -> Layout:
    """Fit masts and stays to the sails, or raise an `InputError` that names one that cannot fit."""
    for name, plan in plans.items():
        if not _SHORTEST_LUFF < plan.luff < _LONGEST_LUFF:
            raise InputError(
                f"does not fit any rig: its luff is {plan.luff:.4g} m long; check its unit",
                key=f"surfaces.{name}",
            )
    sails = [_on_deck(Placed(name, plan), hull.freeboard) for name, plan in plans.items()]
    mains = sorted((s for s in sails if not s.plan.on_stay), key=lambda s: s.plan.tack[0])
    jibs = [sail for sail in sails if sail.plan.on_stay]
    notes: list[str] = []
    if not mains or (len(mains) == 1 and _is_mizzen(mains[0], jibs)):
        ahead = [jib for jib in jibs if all(_ends_ahead(jib, mizzen) for mizzen in mains)]
        mains.insert(0, _stand_in(rig, hull, ahead, notes))
    _check_masts(rig, mains)
    tables = [("rig", rig), ("rig.mizzen", rig.mizzen or StayedMast())]
    carried: list[list[Placed]] = [[] for _ in mains]
    for jib in jibs:
        carried[-1 if jib.plan.tack[0] > mains[0].plan.tack[0] else 0].append(jib)

    def at_deck(deck: float) -> Layout:
        warnings = list(notes)
        masts = [
            _mast(key, table, main, own, deck, record.within(key), warnings)
            for (key, table), main, own in zip(tables, mains, carried, strict=False)
        ]
        return Layout(deck, masts, warnings)

    if hull.freeboard is not None:
        return at_deck(hull.freeboard)
    first = at_deck(_deck_under([*mains, *jibs]))
    # A sail that was turned onto its stay may have dropped its clew.
    return at_deck(min(first.deck, _deck_under([s for m in first.masts for s in m.sails])))


def _on_deck(sail: Placed, freeboard: float | None) -> Placed:
    """Stand a sail whose tack is not given on a deck that is, and refuse one that is below it."""
    plan = sail.plan
    if freeboard is None:
        return sail
    if plan.above_deck is not None:
        sunk = max(plan.tack[2] - plan.clew[2], 0) if plan.on_stay else 0
        tack = np.append(plan.tack[:2], freeboard + plan.above_deck + sunk)
        return sail.moved(tack, plan.head - plan.tack)
    if plan.tack[2] < freeboard + (0 if plan.on_stay else _LEAST_BOOM_ABOVE_DECK * plan.luff):
        raise InputError(
            f"does not fit the rig: it is {plan.tack[2]:.3g} m above the sea, which leaves no room "
            f"above a deck at {freeboard:.3g} m; raise it, or lower hull.freeboard",
            key=f"{sail.key}.tack",
        )
    return sail


def _deck_under(sails: list[Placed]) -> float:
    """Return the highest deck that leaves room for every sheet and vang."""
    heights = []
    for plan in (sail.plan for sail in sails):
        if plan.on_stay:
            heights += [plan.tack[2], plan.clew[2] - _CLEW_ABOVE_DECK * plan.luff]
        else:
            usual = max(plan.tack[2] - _BOOM_ABOVE_DECK * plan.luff, plan.tack[2] / 3)
            lowest = min(plan.tack[2], plan.clew[2])
            heights += [usual, lowest - _CLEW_ABOVE_DECK * plan.luff]
    return float(min(heights))


def _ends_ahead(jib: Placed, main: Placed) -> bool:
    """Tell whether a headsail's head is so far ahead of a mast that another must stand between."""
    top = main.plan.head
    return bool(jib.plan.head[2] > top[2] and top[0] - jib.plan.head[0] > _BOOM * jib.plan.luff)


def _is_mizzen(sail: Placed, jibs: list[Placed]) -> bool:
    """Tell whether the only sail on a mast is the mizzen of a boat under jib and jigger."""
    return any(_ends_ahead(jib, sail) for jib in jibs)


def _stand_in(rig: RigTable, hull: HullTable, jibs: list[Placed], notes: list[str]) -> Placed:
    """Return a nameless mainsail of usual proportions, for a mast that has none."""
    fraction = _USUAL_FRACTION if rig.type == "fractional" else 1.0
    height = rig.mast.height or (rig.mast.hounds or 0) / fraction
    deck, x, y = hull.freeboard, 0.0, 0.0
    if jibs:
        top = max((jib.plan for jib in jibs), key=lambda plan: plan.head[2])
        x, y, z = top.head + _HALYARD_ROOM * (top.head - top.tack)
        deck = deck or _deck_under(jibs)
        height = height or (z - deck) / fraction
    elif not height:
        height = _MAST_OVER_HULL * (hull.length or hull.waterline_length or _USUAL_LENGTH)
        if not (hull.length or hull.waterline_length):
            notes.append(
                f"With no sails, hull.length or rig.mast.height, the rig is that of a "
                f"{_USUAL_LENGTH:g} m boat."
            )
    deck = _FREEBOARD * height if deck is None else deck
    tack = np.array([x, y, deck + _GOOSENECK * height])
    luff, foot = (1 - _GOOSENECK) * height / (1 + _HALYARD_ROOM), _BOOM * height
    clew = tack + np.array([foot, 0, 0])
    # With no headsail either, the area stands for both sails.
    area = luff * foot * (1 if not jibs and rig.type != "unstayed" else 0.5)
    return Placed("", SailPlan(False, tack, tack + luff * _UP, clew, area))


def _check_masts(rig: RigTable, mains: list[Placed]) -> None:
    if len(mains) > 2:
        raise InputError(
            "does not fit the rig, which has two masts at most; remove this sail",
            key=mains[2].key,
        )
    if len(mains) == 1 and rig.mizzen is not None:
        raise InputError("has no sail; add a second mainsail aft, or remove it", key="rig.mizzen")
    if len(mains) == 2 and mains[0].name:
        fore, aft = (sail.plan for sail in mains)
        if length((aft.tack - fore.tack)[:2]) < fore.foot:
            raise InputError(
                f"does not fit the rig: its mast would stand within the swing of the boom of "
                f"{mains[0].name}; give a tack aft of x = {fore.tack[0] + fore.foot:.3g} m",
                key=f"{mains[1].key}.tack",
            )


def _mast(
    key: str,
    table: StayedMast,
    main: Placed,
    jibs: list[Placed],
    deck: float,
    record: Estimates,
    warnings: list[str],
) -> MastLine:
    """Lay out one mast along its mainsail's luff, with a stay along each headsail's."""
    spar, drawn = table.mast, unit(main.plan.head - main.plan.tack)
    rake = record.choose("mast.rake", spar.rake, math.atan2(drawn[0], drawn[2]), "deg")
    direction = np.array([math.sin(rake), 0, math.cos(rake)])
    if jibs and spar.height is None and spar.hounds is None:
        main = _hoisted(main, max(_reach(jib, main.plan, drawn) for jib in jibs), deck)
    gooseneck, luff = (main.plan.tack[2] - deck) / direction[2], main.plan.luff
    base = main.plan.tack - gooseneck * direction
    reaches = {jib: gooseneck + _reach(jib, main.plan, drawn) for jib in jibs}
    jibs = sorted(jibs, key=lambda jib: -reaches[jib])
    head = gooseneck + luff
    top, highest = head + _HALYARD_ROOM * luff, max(reaches.values(), default=0.0)

    level = (spar.hounds or highest) >= (spar.height or top) - _HALYARD_ROOM * luff
    kind = record.choose("type", table.type, "masthead" if level else "fractional")
    if kind == "unstayed" and jibs:
        raise InputError(
            f"does not fit the rig: an unstayed mast has no stay for it; remove it, or give "
            f'{key}.type = "fractional"',
            key=jibs[0].key,
        )
    needed = (spar.hounds or highest) / (_HIGHEST_FRACTION if kind == "fractional" else 1)
    height = record.choose("mast.height", spar.height, max(top, spar.hounds or needed), "m")
    if main.name and height < head + _LEAST_HALYARD_ROOM * luff:
        raise InputError(
            f"does not fit the rig: its head is {head:.4g} m up a mast of {height:.4g} m, and the "
            f"halyard needs room too; shorten its luff, or raise {key}.mast.height",
            key=main.key,
        )
    if main.name and jibs and spar.height is None and spar.hounds is None:
        _check_bare_mast(main, jibs[0], height - head, kind, warnings)

    hounds = height
    if kind != "unstayed":
        share = main.plan.asked.get("mast.hounds")
        usual = gooseneck + share * luff if isinstance(share, float) else _USUAL_FRACTION * height
        usual = height if kind == "masthead" else min(highest or usual, height)
        hounds = record.choose("mast.hounds", spar.hounds, usual, "m")
    if not gooseneck < hounds <= height:
        raise InputError(
            f"is {hounds:.4g} m; give a length from the deck between the boom's {gooseneck:.4g} m "
            f"and the masthead's {height:.4g} m",
            key=f"{key}.mast.hounds",
        )

    mast = MastLine(key, table, kind, base, direction, height, hounds, main, ())
    wires = [table.forestay, table.inner_forestay, *[None] * len(jibs)]
    stays = [
        _stay(mast, jib, min(reaches[jib], hounds) if n else hounds, wires[n], warnings)
        for n, jib in enumerate(jibs)
    ]
    for n, share in enumerate((1.0, 2 / 3)):
        usual = n == 0 and key == "rig" and kind != "unstayed"
        wire = wires[n]
        if n < len(jibs) or len(stays) < n or not (usual if wire is None else wire.fitted):
            continue
        foot = base - np.array([share * _FORETRIANGLE * height, 0, 0])
        if wire is not None and wire.chainplate is not None:
            foot = np.array([wire.chainplate[0], base[1], wire.chainplate[2]])
        stays.append(StayLine(foot, share * hounds, None))
    return replace(mast, sail=main.moved(main.plan.tack, direction), stays=tuple(stays))


def _hoisted(main: Placed, reach: float, deck: float) -> Placed:
    """Raise a mainsail whose tack is not given, if a stay ends far above it and its boom is low.

    `reach` is the stay's height above the tack. The boom goes no higher than is usual over `deck`.
    """
    plan = main.plan
    if plan.above_deck is None:
        return main
    lift = min(reach - (1 + _USUAL_BARE) * plan.luff, deck + plan.above_deck - plan.tack[2])
    along = unit(plan.head - plan.tack)
    return main.moved(plan.tack + lift * along, along) if lift > 0 else main


def _reach(jib: Placed, main: SailPlan, direction: Floats) -> float:
    """Return how far above the tack of `main` a headsail's stay ends.

    That is where the line of its luff meets the mast, unless it leaves too long or short a halyard.
    """
    plan, origin = jib.plan, main.tack
    if abs(plan.tack[1] - origin[1]) > _OFF_CENTRE * plan.luff:
        raise InputError(
            f"does not fit the rig: it is {abs(plan.tack[1] - origin[1]):.3g} m to one side of the "
            "mast; give it the mainsail's y",
            key=f"{jib.key}.tack",
        )
    aft = np.array([direction[2], 0, -direction[0]])
    ahead, start = (origin - plan.tack) @ aft, (plan.tack - origin) @ direction
    if not 0 < ahead < plan.luff:
        where = "aft of the mast" if ahead <= 0 else "further from the mast than its luff is long"
        raise InputError(f"does not fit the rig: it lies {where}; move it", key=f"{jib.key}.tack")
    to_usual_hounds = math.hypot(ahead, _USUAL_FRACTION * main.luff - start)
    longest = max((1 + _LONGEST_HALYARD) * plan.luff, to_usual_hounds)
    lean = max(unit(plan.head - plan.tack) @ aft, ahead / longest)
    stay = max(ahead / lean, (1 + _HALYARD_ROOM) * plan.luff)
    reach = float(start + math.sqrt(stay**2 - ahead**2))
    if plan.above_deck is None:
        return reach
    # A tack that is not given leaves room for the mast's depth, which must not lengthen the mast.
    stay = max((ahead - MAST_DEPTH * plan.luff) / lean, (1 + _HALYARD_ROOM) * plan.luff)
    to_face = float(start + math.sqrt(stay**2 - ahead**2))
    return min(reach, max(to_face, (1 + _HALYARD_ROOM) * main.luff))


def _check_bare_mast(
    main: Placed, jib: Placed, bare: float, kind: str, warnings: list[str]
) -> None:
    """Refuse, or warn of, a headsail that needs a much taller mast than the mainsail does."""
    problem = f"its stay needs a {kind} mast that stands {bare:.2g} m above the head of {main.name}"
    if bare > _TOO_TALL * main.plan.luff:
        raise InputError(
            f"does not fit the rig: {problem}; shorten its luff, or give rig.mast.height",
            key=jib.key,
        )
    if bare > _TALL * main.plan.luff:
        warnings.append(f"{jib.name} fits the rig badly: {problem}. Check both tacks and luffs.")


def _stay(
    mast: MastLine, jib: Placed, height: float, wire: object, warnings: list[str]
) -> StayLine:
    """Lead a stay through a headsail's tack, or from its chainplate, and lay the sail on it."""
    plan, top, deck = jib.plan, mast.at(height), mast.base[2]
    if not getattr(wire, "fitted", True):
        raise InputError("does not fit the rig, which leaves out its stay; fit one", key=jib.key)
    tack = np.array([plan.tack[0], top[1], plan.tack[2]])
    given = getattr(wire, "chainplate", None)
    foot = tack if given is None else np.array([given[0], top[1], given[2]])
    along = unit(top - foot)
    if along[2] > 0:
        if given is None:
            foot = tack - along * (tack[2] - deck) / along[2]
        tack = foot + along * max(tack[2] - foot[2], 0) / along[2]
    room = float(length(top - tack))
    if along[2] <= 0 or room < (1 + _LEAST_HALYARD_ROOM) * plan.luff:
        raise InputError(
            f"does not fit the rig: its luff is {plan.luff:.4g} m, and the stay has {room:.4g} m "
            f"above the tack, halyard included; shorten the luff, or raise {mast.key}.mast.hounds",
            key=jib.key,
        )
    turn = math.acos(min(float(along @ unit(plan.head - plan.tack)), 1))
    problem = f"its luff is drawn {math.degrees(turn):.1f} deg off the line of its stay"
    if turn > _GREATEST_TURN + abs(mast.table.mast.rake or 0):
        raise InputError(f"does not fit the rig: {problem}; check its tack and rake", key=jib.key)
    if turn > _NOTABLE_TURN + abs(mast.table.mast.rake or 0):
        warnings.append(f"{jib.name}: {problem}, so it is turned about its tack to fit the rig.")
    return StayLine(foot, height, jib.moved(tack, along))

"""From the `[rig]` and `[hull]` tables and the sails' plans to a standing rig and its berths."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.estimates import Estimates
from fsi_sail.geometry.rigging.hull import Hull, HullTable, estimate_hull
from fsi_sail.geometry.rigging.standing.builder import StandingBuilder
from fsi_sail.geometry.rigging.standing.layout import Layout, lay_out
from fsi_sail.geometry.rigging.standing.scantlings import TUBES, section_of_stiffness, size_wire
from fsi_sail.geometry.rigging.standing.spars import AFT, SteppedMast, step_mast
from fsi_sail.geometry.rigging.standing.tables import Bowsprit, RigTable, RigTrim, Wire
from fsi_sail.geometry.rigging.standing.wires import Stayer
from fsi_sail.model.berth import Berth, SailPlan
from fsi_sail.model.rig import Outline, Rig, Support
from fsi_sail.numerics.arrays import Floats, Ints

# Guessed: the proportions of usual boats, over the foot of the nearest mainsail.
_STERN, _SHORTEST_STERN, _CAT_BOW = 1.45, 1.1, 0.3  # from the mast
# Guessed: a hull's length over the usual one for its rig, beyond a skiff's and a sailing canoe's.
_SHORTEST_HULL, _LONGEST_HULL = 0.5, 2.6
_BOOM_MASS = 0.6  # Guessed: a boom's mass per length over its mast's.
# Guessed: an unstayed mast's bend in a moderate breeze, over its design moment times its luff
# squared per EI. It gives a single-handed dinghy's mast its usual 14 cm.
_WORKING_BEND = 0.035
_GREATEST_BEND = 0.025  # Guessed: over the luff, as on the bendiest dinghies.
_BOWSPRIT_ELEMENTS = 4  # Guessed: enough for a cantilever's first mode.
_BOBSTAY_STRENGTH, _BOBSTAY_TUNE = 3.0, 0.05  # Guessed: over the shrouds' load; over its own.
# Guessed: a deck's half breadth over its greatest, at even steps from the stem to the stern.
_DECK = np.array([0.0, 0.36, 0.64, 0.84, 0.96, 1.0, 0.98, 0.92, 0.82])
_QUARTER = 0.95  # Guessed: the share of the hull's length at which a spinnaker's sheet is led.
_UP = np.array([0.0, 0.0, 1.0])  # Exact: the boat's vertical.


@dataclass(frozen=True, eq=False)
class StandingRig:
    """The masts and wires that a case's sails share, upright and before they are tuned."""

    rig: Rig
    untrimmed: Rig
    """The same rig with no control moved from its tune at the dock."""
    hull: Hull
    berths: dict[str, Berth]
    """The place of each sail, by its name."""
    attachments: dict[str, int]
    """The rig's nodes that have a name: `masthead`, `hounds`, `gooseneck`, `bowsprit`, `stem`,
    each spreader's tip and each chainplate."""
    strengths: dict[str, float]
    """The stress at which each spar yields, by its name, Pa."""
    warnings: tuple[str, ...]
    flying: Berth
    """The place, on the foremost mast, of any sail that is set flying."""

    def with_flying(self, names: Iterable[str]) -> "StandingRig":
        """Return the rig with a berth for each of these sails, which are set flying."""
        return replace(self, berths=self.berths | dict.fromkeys(names, self.flying))


def standing_rig(
    table: RigTable,
    given_hull: HullTable,
    plans: Mapping[str, SailPlan],
    leeward: int,
    record: Estimates,
) -> StandingRig:
    """Build the standing rig that carries the sails of `plans`, and tell `record` its figures.

    `leeward` is the sign of y on the lee side.
    """
    layout, builder = lay_out(table, given_hull, plans, record), StandingBuilder()
    hull = _hull(table, given_hull, layout, record)
    if given_hull.length is not None:  # The beam that follows from it limits the chainplates.
        given_hull = given_hull.model_copy(update={"beam": hull.beam})
    lines, stayers, masts = layout.masts, [], []
    strengths: dict[str, float] = {}
    for line, prefix in zip(lines, ("", "mizzen_"), strict=False):
        first, own = len(builder.spars), record.within(line.key)
        mast = step_mast(builder, line, prefix, given_hull, own)
        foot = None
        if table.bowsprit and not prefix:
            foot = _bowsprit(builder, table.bowsprit, mast, hull, own.within("bowsprit"))
        stern = max(hull.stem + hull.length, line.base[0] + _SHORTEST_STERN * line.sail.plan.foot)
        stayer = Stayer(builder, mast, own)
        stayer.stay(
            stern if line is lines[-1] else lines[-1].base[0] - mast.half_base / 4, -leeward, foot
        )
        strength = TUBES[mast.section.material].strength
        strengths |= {spar.name: strength for spar in builder.spars[first:]}
        stayers.append(stayer)
        masts.append(mast)
    untrimmed = builder.rig()
    for stayer, trim in zip(stayers, (table.trim, RigTrim()), strict=False):
        stayer.trim(trim)
    builder.outlines.append(Outline("deck", "deck", _deck_edge(builder, hull, layout)))
    berths: dict[str, Berth] = {}
    for mast, stayer in zip(masts, stayers, strict=True):
        berths |= _berths(builder, mast, stayer.stays, layout.deck, leeward)
    return StandingRig(
        builder.rig(),
        untrimmed,
        hull,
        berths,
        builder.attachments,
        strengths,
        tuple(layout.warnings),
        _flying_berth(builder, masts[0], hull, layout.deck),
    )


def _flying_berth(builder: StandingBuilder, mast: SteppedMast, hull: Hull, deck: float) -> Berth:
    nodes = {name: node for name, node in builder.attachments.items() if name == "bowsprit"}
    breadth = hull.beam / 2 * float(np.interp(_QUARTER, np.linspace(0, 1, len(_DECK)), _DECK))
    return Berth(
        np.eye(3),
        np.zeros(3),
        builder.points,
        builder.points,
        deck,
        mast.nodes,
        nodes,
        stem=hull.stem,
        quarter=(hull.stem + _QUARTER * hull.length, breadth),
    )


def _hull(table: RigTable, given: HullTable, layout: Layout, record: Estimates) -> Hull:
    """Return the hull, whose stem is under the forestay or the root of a bowsprit that has it."""
    fore, aft = layout.masts[0], layout.masts[-1]
    stem = fore.stays[0].foot[0] if fore.stays else fore.base[0] - _CAT_BOW * fore.sail.plan.foot
    if table.bowsprit and table.bowsprit.carries_forestay:
        stem += table.bowsprit.length
        if not fore.stays or stem >= fore.base[0]:
            raise InputError(
                "needs a forestay that ends further than its length ahead of the mast",
                key="rig.bowsprit.carries_forestay",
            )
    overhang = _STERN if aft is fore and fore.stays else _SHORTEST_STERN
    stern = aft.base[0] + overhang * aft.sail.plan.foot
    if given.length and not _SHORTEST_HULL < given.length / (stern - stem) < _LONGEST_HULL:
        layout.warnings.append(
            f"hull.length is {given.length:.3g} m, but this rig suits a hull of about "
            f"{stern - stem:.2g} m. Check its unit: a bare number is in metres."
        )
    return estimate_hull(given, float(stem), float(stern - stem), layout.deck, record)


def _bowsprit(
    builder: StandingBuilder, table: Bowsprit, mast: SteppedMast, hull: Hull, record: Estimates
) -> int | None:
    """Add a bowsprit that is clamped at the stem, and return its tip if the forestay ends there."""
    line, carries = mast.line, table.carries_forestay
    root = np.array([hull.stem, line.base[1], (line.stays[0].foot if carries else line.base)[2]])
    nodes = builder.add(np.linspace(root, root - table.length * AFT, _BOWSPRIT_ELEMENTS + 1))
    bending = record.choose("bending", table.bending, mast.section.bending[1], "kN m2")
    section = section_of_stiffness((bending, bending), mast.section.material)
    builder.spars.append(section.spar("bowsprit", nodes, _UP, "bowsprit"))
    builder.supports.append(Support("bowsprit_heel", nodes[:1], rotations=(True, True, True)))
    builder.attachments |= {"stem": int(nodes[0]), "bowsprit": int(nodes[-1])}
    wire = table.bobstay or Wire(fitted=carries)
    if wire.fitted:
        own = record.within("bobstay")
        size = size_wire(wire, _BOBSTAY_STRENGTH * mast.moment / mast.half_base, own)
        usual = (hull.stem, 0.0, min(0.0, float(root[2]) - table.length / 2))
        x, _, z = own.choose("chainplate", wire.chainplate, usual, "m")
        plate = builder.chainplate("bobstay", np.array([x, root[1], z]))
        usual_tension = _BOBSTAY_TUNE * size.breaking_load
        if carries:  # It takes the forestay's upward pull, which is known only once that is tuned.
            usual_tension *= 2
        tension = own.choose("tension", size.force(wire.tension), usual_tension, "kN")
        builder.wire("bobstay", [plate, int(nodes[-1])], size, tension, "stay")
        if carries and wire.tension is None:
            builder.change("bobstay", dock_tension=None)
    return int(nodes[-1]) if carries else None


def _deck_edge(builder: StandingBuilder, hull: Hull, layout: Layout) -> Floats:
    """Return the outline (k, 3) of a deck of the hull's size, let out to reach every chainplate."""
    centre = layout.masts[0].base[1]
    fittings = builder.points[np.concatenate([support.nodes for support in builder.supports])]
    x = np.linspace(hull.stem, max(hull.stem + hull.length, fittings[:, 0].max()), len(_DECK))
    shape = np.interp(fittings[:, 0], x, _DECK)
    needed = np.abs(fittings[:, 1] - centre) / np.maximum(shape, _DECK[1])
    half = max(hull.beam / 2, needed.max()) * _DECK
    x, y = np.append(x, x[::-1]), centre + np.append(half, -half[::-1])
    return np.column_stack([x, y, np.full(len(x), layout.deck)])


def _berths(
    builder: StandingBuilder, mast: SteppedMast, stays: list[str], deck: float, leeward: int
) -> dict[str, Berth]:
    """Return the berth of each sail on one mast."""
    line, lee = mast.line, "starboard" if leeward > 0 else "port"

    def on_lee(name: str) -> bool:
        return name.endswith(lee) and name.startswith("mizzen_") == bool(mast.prefix)

    shrouds = [cable.segments for name, cable in builder.cables.items() if on_lee(name)]
    spreaders = [spar.nodes[None] for spar in builder.spars if on_lee(spar.name)]
    unstayed = line.type == "unstayed"
    bend = _WORKING_BEND * mast.moment * line.sail.plan.luff**2 / mast.section.bending[0]
    main = Berth(
        line.sail.rotation,
        line.sail.shift,
        builder.points,
        builder.points,
        deck,
        mast.nodes,
        {name: mast.node(height) for name, height in mast.fittings.items()},
        _stacked(shrouds),
        _stacked(spreaders),
        sheeted_bend=min(bend, _GREATEST_BEND * line.sail.plan.luff) * unstayed,
        boom_mass=_BOOM_MASS * mast.section.mass,
    )
    berths = {line.sail.name: main} if line.sail.name else {}
    for stay, name in zip(line.stays, stays, strict=True):
        if stay.sail:
            cable = builder.cables[name]
            track = np.append(cable.segments[:, 0], cable.segments[-1, 1])
            berths[stay.sail.name] = replace(
                main,
                rotation=stay.sail.rotation,
                shift=stay.sail.shift,
                track=track,
                nodes={"sheave": int(track[-1])},
                tension=float(np.max(cable.pretension)),
            )
    return berths


def _stacked(blocks: list[Ints]) -> Ints:
    return np.concatenate([np.empty((0, 2), dtype=np.int64), *blocks])

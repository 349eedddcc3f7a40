"""A shared rig's mast and spreaders: their sizes, nodes and step."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

import numpy as np

from fsi_sail.errors import InputError, located
from fsi_sail.geometry.rigging.estimates import Estimates
from fsi_sail.geometry.rigging.hull import HullTable
from fsi_sail.geometry.rigging.standing.builder import StandingBuilder
from fsi_sail.geometry.rigging.standing.layout import MastLine
from fsi_sail.geometry.rigging.standing.scantlings import (
    TubeSection,
    section_of_stiffness,
    section_of_tube,
)
from fsi_sail.geometry.rigging.standing.tables import Spreader
from fsi_sail.model.rig import Slide, Support
from fsi_sail.numerics.arrays import Floats, Ints

# Guessed: the mean pressure on the sails that a rig is sized for, Pa. Usual keelboats from 7 to 16
# m reach their greatest righting moment at 55 to 85 Pa.
_DESIGN_PRESSURE = 90.0
_DESIGN_HEEL = 30.0  # Guessed: degrees of the initial righting moment that a rig is sized for.
# Guessed: the proportions of usual rigs, over the height of the hounds.
_HOUNDS = 0.95  # what that height is taken to be, over the mast's
_HALF_BASE, _NARROW_HALF_BASE = 0.11, 0.085  # the chainplates; the second clears a genoa
_BURY, _VANG_DROP, _LOWEST_VANG = 0.1, 0.22, 0.15  # the last two: over the foot and the gooseneck
_OUTERMOST = 0.46  # Guessed: the chainplates' greatest distance from the centreline, over the beam.
_PANEL_LIMITS = (10.5, 16.5, 22.0, 28.0)  # Guessed: the hounds, m, that need another spreader.
_PANEL_TAPER = 0.92  # Guessed: each panel of the mast over the one below it.
_CAP_CURVE = 2.5  # Guessed: the power of the caps' curve, which meets the mast at about 10 deg.
_SWEEP = math.radians(22)  # Guessed: usual on a fractional rig.
# Guessed: the mast's compression at the dock over the design moment per half base; and that
# compression times the hounds squared over EI, which is 10 to 14 on production boats.
_COMPRESSION, _SLENDERNESS = 1.7, 10.0
_TOPMAST = 2.0  # Sourced: a cantilever's effective length is twice its own, after Euler.
# Guessed: a usual mainsail's luff over its foot. A narrower sail is flattened by less bend, and its
# leech pulls harder, so its mast is made stiffer by the cube of the ratio.
_USUAL_ASPECT = 3.1
_ATHWARTSHIPS = 0.43  # Fitted: the ratio of the second moments of three catalogue masts.
_PANEL_STIFFNESS = 0.2  # Guessed: EI athwartships over compression times a panel's length squared.
_UNSTAYED_TURN = 0.4  # Guessed: the design moment times the height over EI, as of a dinghy's mast.
_TAPER = {"masthead": 1.0, "fractional": 0.7, "unstayed": 0.55}  # Guessed: usual masts.
_UNSTAYED_TAPER_START = 0.35  # Guessed: over the height.
_SPREADER_BENDING = 0.06  # Guessed: over the mast's EI athwartships; a tube of half its width.
_ELEMENTS = 24  # Guessed: along the mast, so that its curve is within 0.2% of its bend.
_MERGED = 0.003  # Guessed: fittings nearer than this share of the height share a node.
_PARTNERS = 100.0  # Guessed: the wedges' stiffness over the mast's EA per height.
AFT, STARBOARD = np.eye(3)[:2]  # Exact: the boat's axes.
SIDES = {"port": -1, "starboard": 1}  # Exact: the sign of y.


@dataclass(frozen=True, eq=False)
class SteppedMast:
    """A mast that has been added to a rig, with what its wires and sails need to know."""

    line: MastLine
    prefix: str
    """What the names of its members start with."""
    section: TubeSection
    nodes: Ints
    heights: Floats
    """Those of `nodes`, from the deck."""
    moment: float
    """The heeling moment about the deck that it is sized for, N m."""
    half_base: float
    """The chainplates' usual distance from the centreline, m."""
    sweep: float
    """The lowest spreaders' sweep."""
    roots: list[float]
    """The heights of the spreaders."""
    tips: dict[str, list[int]]
    """The nodes of the spreaders' tips on each side."""
    lowers: float
    """The height at which the lowers end."""
    fittings: dict[str, float]
    """The heights of the gooseneck, the vang and the main halyard's sheave."""

    def node(self, height: float) -> int:
        """Return the node that is nearest to a height."""
        return int(self.nodes[np.abs(self.heights - height).argmin()])


def step_mast(
    builder: StandingBuilder, line: MastLine, prefix: str, hull: HullTable, record: Estimates
) -> SteppedMast:
    """Add a mast with its step and spreaders."""
    moment, plan = _design_moment(line, hull, prefix), line.sail.plan
    overlaps = any(s.plan.clew[0] > line.base[0] + line.hounds * _BURY / 2 for s in line.sails[1:])
    half_base = (_NARROW_HALF_BASE if overlaps else _HALF_BASE) * _HOUNDS * line.height
    half_base = min(half_base, _OUTERMOST * (hull.beam or math.inf))
    if line.table.caps and line.table.caps.chainplate:
        half_base = abs(line.table.caps.chainplate[1]) or half_base
    sweep, spreaders = _spreaders(line, half_base, record)
    roots = [height for height, _, _, _ in spreaders]
    lowers = roots[0] if roots else line.hounds / (1 + _PANEL_TAPER)
    with located(f"{line.key}.mast"):
        section, taper, start = _section(line, moment, half_base, lowers, record.within("mast"))

    gooseneck = line.height_of(plan.tack)
    fittings = {
        "gooseneck": gooseneck,
        "vang": max(gooseneck - _VANG_DROP * plan.foot, _LOWEST_VANG * gooseneck),
        "sheave": line.height,
    }
    bury = 0.0
    if record.choose("mast.step", _if_set(line, "step"), "deck") == "keel":
        bury = record.choose("mast.bury", line.table.mast.bury, _BURY * line.hounds, "m")
    elif line.table.mast.bury is not None:
        raise InputError('needs step = "keel"; add that, or remove it', key=f"{line.key}.mast.bury")
    fixed = [0.0, -bury, *fittings.values(), line.hounds, *roots, lowers]
    heights = _stations([*fixed, *(stay.height for stay in line.stays)], line.height)
    nodes = builder.add(line.base + heights[:, None] * line.direction)
    scale = np.interp(heights, [start, line.height], [1, taper]) if start < line.height else None
    builder.spars.append(section.spar(f"{prefix}mast", nodes, AFT, "mast", scale))
    tips: dict[str, list[int]] = {side: [] for side in SIDES}
    mast = SteppedMast(
        line,
        prefix,
        section,
        nodes,
        heights,
        moment,
        half_base,
        sweep,
        roots,
        tips,
        lowers,
        fittings,
    )
    _add_step(builder, mast, bury)
    aft = np.cross(STARBOARD, line.direction)
    for number, (height, reach, angle, bending) in enumerate(spreaders, start=1):
        bending = bending or _SPREADER_BENDING * section.bending[1]
        tube, root = section_of_stiffness((bending, bending), section.material), mast.node(height)
        for side, sign in SIDES.items():
            name = f"{prefix}spreader_{number}_{side}"
            outwards = math.sin(angle) * aft + sign * math.cos(angle) * STARBOARD
            (tip,) = builder.add(builder.points[root] + reach * outwards)
            builder.spars.append(tube.spar(name, np.array([root, tip]), line.direction, "spreader"))
            tips[side].append(builder.attachments.setdefault(name, int(tip)))
    named = {"masthead": line.height, "hounds": line.hounds, "step": -bury, **fittings}
    builder.attachments |= {prefix + name: mast.node(height) for name, height in named.items()}
    return mast


def narrowness(line: MastLine) -> float:
    """Return how much stiffer than usual a rig must be for its mainsail's aspect ratio."""
    plan = line.sail.plan
    return max(plan.luff / plan.foot / _USUAL_ASPECT, 1) ** 3


def _if_set(line: MastLine, key: str) -> str | None:
    spar = line.table.mast
    return getattr(spar, key) if key in spar.model_fields_set else None


def _design_moment(line: MastLine, hull: HullTable, prefix: str) -> float:
    """Return the heeling moment about the deck that the mast and its wires are sized for, N m."""
    plans = [sail.plan for sail in line.sails]
    arms = [(plan.tack[2] + plan.head[2] + plan.clew[2]) / 3 - line.base[2] for plan in plans]
    moment = _DESIGN_PRESSURE * sum(plan.area * arm for plan, arm in zip(plans, arms, strict=True))
    return float(moment if prefix else max(moment, _DESIGN_HEEL * (hull.righting_moment or 0)))


def _spreaders(
    line: MastLine, half_base: float, record: Estimates
) -> tuple[float, list[tuple[float, float, float, float | None]]]:
    """Return the lowest sweep, and each pair's height, length, sweep and given stiffness."""
    table, key = line.table, f"{line.key}.spreaders"
    if line.type == "unstayed":
        if table.spreaders:
            raise InputError("an unstayed mast has none; remove them, or change the type", key=key)
        return 0.0, []
    given = table.spreaders
    if given is None and (asked := line.sail.plan.asked.get("mast.spreaders")) is not None:
        given = (Spreader(),) * cast(int, asked)
    usual = 1 + int(np.searchsorted(_PANEL_LIMITS, line.hounds))
    count = record.choose("spreaders", None if given is None else len(given), usual)
    swept = line.type == "fractional" and bool(line.stays)
    sweep = _SWEEP * swept if table.sweep is None else table.sweep
    levels = np.cumsum(_PANEL_TAPER ** np.arange(count + 1))
    found = []
    for number, pair in enumerate(given or (Spreader(),) * count):
        own = record.within(f"spreaders.{number}")
        height = own.choose("height", pair.height, line.hounds * levels[number] / levels[-1], "m")
        angle = own.choose("sweep", table.sweep if pair.sweep is None else pair.sweep, sweep, "deg")
        width = half_base * (1 - min(height / line.hounds, 1) ** _CAP_CURVE)
        reach = own.choose("length", pair.length, width / math.cos(angle), "m")
        found.append((height, reach, angle, pair.bending))
    heights = [0.0, *(pair[0] for pair in found), line.hounds]
    if np.diff(heights).min() < 10 * _MERGED * line.height:
        raise InputError(
            f"list them from the deck up, well apart and below the hounds at {line.hounds:.4g} m",
            key=key,
        )
    return (found[0][2] if found else sweep), found


def _section(
    line: MastLine, moment: float, half_base: float, panel: float, record: Estimates
) -> tuple[TubeSection, float, float]:
    """Return the mast's section, its relative size at the masthead, and where its taper starts."""
    spar = line.table.mast
    if spar.section and spar.bending:
        raise InputError("follows from the section; give only one of them", key="bending")
    given = spar.bending or cast(tuple[float, float], line.sail.plan.asked.get("mast.bending"))
    if line.type == "unstayed":
        usual = (moment * line.height / _UNSTAYED_TURN,) * 2
    else:
        compression = _COMPRESSION * moment / half_base
        column = line.hounds + _TOPMAST * (line.height - line.hounds)
        fore_and_aft = compression * column**2 / _SLENDERNESS
        across = max(_ATHWARTSHIPS * fore_and_aft, _PANEL_STIFFNESS * compression * panel**2)
        usual = (narrowness(line) * max(fore_and_aft, across), narrowness(line) * across)
    material = record.choose("material", _if_set(line, "material"), spar.material)
    if spar.section:
        section = section_of_tube(spar.section, material)
        given = section.bending
    else:
        section = section_of_stiffness(given or usual, material)
    record.choose("bending", given, section.bending, "kN m2")
    record.choose("section", spar.section and section.diameters, section.diameters, "mm")
    section = replace(
        section,
        torsion=record.choose("torsion", spar.torsion, section.torsion, "kN m2"),
        mass=record.choose("mass", spar.mass, section.mass, "kg/m"),
    )
    taper = record.choose("taper", spar.taper, 1.0 if given else _TAPER[line.type])
    if taper == 1:
        return section, taper, line.height
    starts = {"unstayed": _UNSTAYED_TAPER_START * line.height, "masthead": line.height - panel}
    start = record.choose("taper_start", spar.taper_start, starts.get(line.type, line.hounds), "m")
    if spar.taper_start is not None and start >= line.height:
        raise InputError(f"is above the masthead at {line.height:.4g} m", key="taper_start")
    return section, taper, start


def _stations(fittings: list[float], height: float) -> Floats:
    """Return the heights of the mast's nodes: one at each fitting, and enough between them."""
    kept: list[float] = []
    for fitting in fittings:
        if all(abs(fitting - other) > _MERGED * height for other in kept):
            kept.append(fitting)
    spans = [
        np.linspace(low, high, math.ceil(_ELEMENTS * (high - low) / height) + 1)[:-1]
        for low, high in pairwise(sorted(kept))
    ]
    return np.append(np.concatenate(spans), max(kept))


def _add_step(builder: StandingBuilder, mast: SteppedMast, bury: float) -> None:
    """Hold the heel. On deck it is hinged fore and aft, unless no wire holds the mast up."""
    line, heel = mast.line, mast.nodes[:1]
    rotations = (not bury, not bury and line.type == "unstayed", True)
    builder.supports.append(Support(f"{mast.prefix}mast_step", heel, rotations=rotations))
    if bury:
        guides = builder.add(np.array([line.at(-bury / 10), line.at(bury / 10)]))
        builder.supports.append(Support(f"{mast.prefix}partners", guides))
        axial = float(np.max(builder.spars[-1].stiffness)) / line.height
        deck = np.array([mast.node(0.0)])
        builder.slides.append(Slide(f"{mast.prefix}wedges", deck, guides[None], _PARTNERS * axial))

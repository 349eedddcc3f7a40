"""The working rig of a jib: a stay that sags, and a sheet from the free clew to a lead."""

import numpy as np

from fsi_sail.geometry.rigging.controls import JibTrim
from fsi_sail.geometry.rigging.hardware import Sheet, Stay
from fsi_sail.geometry.rigging.rigger import Rigger
from fsi_sail.geometry.rigging.sheeted import SheetedSail, girths, segments
from fsi_sail.model.rig import Cable, Outline, Support
from fsi_sail.numerics.arrays import Floats, cross, length, unit

# Guessed: estimates for a 45 ft yacht, scaled to the sail.
_TENSION = 450.0  # N for each m2 of sail: 30% of the breaking load of 11 mm wire on 58 m2
_STIFFNESS = 1.7e5  # EA over the sail's area
SHEET = 0.07  # from the clew to the lead, over the luff
_ALONG_LEECH, _ALONG_FOOT = 0.2, 0.6  # the v and u of the points that those loads are aimed at
# Guessed: over the foot, the least that any leech falls away under load, and that any foot bellies.
_LEAST_LEECH_SAG, _LEAST_FOOT_SAG = 0.015, 0.025


def stay_outlines(sail: SheetedSail) -> list[Outline]:
    """Return the stay to draw beside a sail with pinned edges."""
    return [Outline("forestay", "stay", sail.points[:, 0])]


def stay_tension(trim: JibTrim, area: float) -> float:
    """Return the tension in no wind of the stay of a sail that has a rig of its own, N."""
    return trim.forestay_tension or _TENSION * area


def rig_jib(rigger: Rigger, trim: JibTrim, stay: Stay, sheet: Sheet) -> None:
    """Set a sail with a free foot on a stay."""
    sail = rigger.sail
    points = rigger.track()
    nodes = rigger.add(points)
    stiffness = stay.stiffness or _STIFFNESS * sail.area
    # The tension is that of the straight wire; laid along a curved luff it has stretched.
    stretch = girths(points)[-1] / float(length(points[-1] - points[0])) - 1
    tension = stay_tension(trim, sail.area) + stiffness * stretch
    rigger.cables.append(Cable("forestay", segments(nodes), stiffness, tension, "stay"))
    rigger.supports += [Support("stemhead", nodes[:1]), Support("hounds", nodes[-1:])]
    rigger.hoist(nodes, halyard=trim.halyard)

    lead = rigger.given_lead(sheet)
    if lead is None:
        lead = sail.clew + SHEET * sail.luff * sheet_direction(sail)
    aft = unit((sail.clew - sail.tack) * [1, 1, 0])
    lead = lead + trim.lead * aft
    rigger.sheet("lead", sail.nodes[0, -1], lead, sheet, trim.sheet, bool(trim.lead))


def sheet_direction(sail: SheetedSail) -> Floats:
    """Return the sheet's direction that balances the pull of leech and foot in the mould.

    An edge of length l that sags by s carries a tension that goes as l^2 / s, times the width of
    the cloth that hangs on it. In a membrane that width goes as the root of the tension across the
    edge over that along it, so the pulls at the clew go as l / sqrt(s). A sail that is cut with
    little twist thus gets a steep sheet, and one with a flat foot a lead further aft.
    """
    u = np.linspace(0, 1, sail.nodes.shape[1])
    leech = sail.clew - _interpolated(sail.points[:, -1], sail.spanwise, _ALONG_LEECH)
    foot = sail.clew - _interpolated(sail.points[0], u, _ALONG_FOOT)
    lee = sail.leeward * unit(cross(sail.up, sail.clew - sail.tack))
    pull = np.zeros(3)
    for direction, edge, least in (
        (leech, sail.points[:, -1], _LEAST_LEECH_SAG),
        (foot, sail.points[0], _LEAST_FOOT_SAG),
    ):
        sag = np.hypot(((edge - sail.clew) @ lee).max(), least * sail.foot)
        pull += unit(direction) * length(edge[-1] - edge[0]) / sag**0.5
    return unit(pull)


def _interpolated(line: Floats, coordinates: Floats, at: float) -> Floats:
    return np.array([np.interp(at, coordinates, x) for x in line.T])

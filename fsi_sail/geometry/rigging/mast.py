"""The working rig of a mainsail: mast, boom, vang, outhaul, and a sheet to a traveller."""

import math

import numpy as np

from fsi_sail.geometry.rigging.controls import MainTrim
from fsi_sail.geometry.rigging.hardware import Boom, Mast, Sheet
from fsi_sail.geometry.rigging.rigger import Rigger, check_stretch
from fsi_sail.geometry.rigging.sheeted import SheetedSail, girths
from fsi_sail.model.rig import Beam, Outline, Slide, Support
from fsi_sail.numerics.arrays import Floats, Ints, cross, unit

# Guessed: estimates for a 45 ft yacht, scaled to the sail.
_HEEL = 0.22  # the vang's anchor below the gooseneck, over the foot
_BOOM = np.array([1 / 6, 2 / 6, 3 / 6, 4 / 6, 5 / 6, 1, 1.06])  # its nodes, over the foot
_VANG, _CLEW = 2, 6  # the boom's nodes that carry the vang and the clew; the gooseneck is 0
_BOOM_BENDING = 500.0  # EI over the sail's area and the foot cubed
_SPAR_STIFFNESS = 4e6  # EA over the sail's area
_VANG_STIFFNESS = 2e5  # EA over the sail's area
_CLEW_SLIDE = 2e6  # N/m across the boom, for each metre of foot
_TRAVELLER = math.radians(20)  # the end of its track, seen from the mast
_SHEET_LEAN = 0.1  # to windward: about a clew's side load over the leech's tension


def spar_outlines(sail: SheetedSail) -> list[Outline]:
    """Return the mast and boom to draw beside a sail with pinned edges."""
    return [
        Outline("mast", "mast", np.vstack([_heel(sail), sail.points[:, 0]])),
        Outline("boom", "boom", np.array([sail.tack, sail.clew])),
    ]


def rig_mainsail(rigger: Rigger, trim: MainTrim, mast: Mast, boom: Boom, sheet: Sheet) -> None:
    """Set a loose-footed sail on a mast and boom."""
    sail = rigger.sail
    spar = _step_mast(rigger, mast, trim.mast_bend)
    heel, gooseneck = spar[:2]
    rigger.hoist(spar[1:], cunningham=trim.cunningham)
    _, clew = add_boom(rigger, trim, boom, gooseneck, heel)
    car = traveller_car(sail, rigger.given_lead(sheet), trim.traveller, _HEEL * sail.foot)
    rigger.sheet("traveller", clew, car, sheet, trim.sheet)


def add_boom(
    rigger: Rigger, trim: MainTrim, boom: Boom, gooseneck: int, heel: int, mass: float = 0.0
) -> tuple[Ints, int]:
    """Add a boom of `mass` kg/m with its outhaul, and a vang to the node `heel`.

    Returns the boom's nodes, and the one under the clew.
    """
    sail = rigger.sail
    nodes = np.append(gooseneck, rigger.add(sail.tack + _BOOM[:, None] * (sail.clew - sail.tack)))
    bending = boom.bending or _BOOM_BENDING * sail.area * sail.foot**3
    stiffness = _SPAR_STIFFNESS * sail.area
    rigger.beams.append(Beam("boom", nodes, stiffness, bending, role="boom", mass=mass))
    clew = sail.edges["foot"][-1:]
    rigger.slides.append(Slide("clew", clew, nodes[None, _CLEW:], _CLEW_SLIDE * sail.foot))
    check_stretch("outhaul", trim.outhaul, "foot", sail.foot)
    rigger.rope("outhaul", (clew[0], nodes[-1]), trim.outhaul)
    rigger.rope("vang", (nodes[_VANG], heel), trim.vang, _VANG_STIFFNESS * sail.area)
    return nodes, int(nodes[_CLEW])


def _heel(sail: SheetedSail) -> Floats:
    return sail.tack - _HEEL * sail.foot * sail.up


def _step_mast(rigger: Rigger, mast: Mast, bend: float) -> Ints:
    """Add the mast, and return its nodes: the heel, one at each luff point, and the sheave."""
    sail = rigger.sail
    points = np.vstack([_heel(sail), rigger.track()])
    nodes = rigger.add(points)
    height = (points - sail.tack) @ sail.up / sail.luff
    forward = unit(cross(sail.up, np.array([0.0, 1.0, 0.0])))
    bow = (4 * bend * height * (1 - height))[:, None] * forward
    if mast.bending is None:
        bow[0] = 0  # The boom swings about the line from its heel to the head.
        rigger.supports.append(Support("mast", nodes, displacement=bow))
        rigger.outlines.append(Outline("mast", "mast", points + bow))
        return nodes

    # A bowed mast is no longer than a straight one, so its supports come down a little.
    bow -= (girths(points + bow) - girths(points))[:, None] * sail.up
    bow -= bow[1]
    levels = mast.hounds * np.arange(1, mast.spreaders + 2) / (mast.spreaders + 1)
    stayed = np.unique(np.abs(height[2:] - levels[:, None]).argmin(axis=1)) + 2
    rigger.supports.append(Support("mast_step", nodes[:2]))
    rigger.supports.append(Support("shrouds", nodes[stayed], displacement=bow[stayed]))
    fore_and_aft, athwartships = mast.bending
    stiffness = _SPAR_STIFFNESS * sail.area
    rigger.beams.append(
        Beam("mast", nodes, stiffness, athwartships, 0.0, forward, fore_and_aft, "mast")
    )
    return nodes


def traveller_car(
    sail: SheetedSail, given: Floats | None, to_windward: float, drop: float
) -> Floats:
    """Return the position of the traveller's car, whose track is an arc about the mast.

    The car follows the boom as far as the track lets it; beyond, the vang holds the leech.
    Unless the car's place is `given`, the track lies `drop` m below the boom.
    """
    centre = sail.tack + sail.up * ((sail.clew - sail.tack) @ sail.up - drop)
    x, y, z = (sail.clew - drop * sail.up if given is None else given) - centre
    radius, bearing = math.hypot(x, y), math.atan2(sail.leeward * y, x)
    if given is None:
        bearing = _TRAVELLER * math.tanh(bearing / _TRAVELLER) - _SHEET_LEAN * drop / radius
    bearing -= to_windward / max(radius, 0.01 * sail.foot)
    offset = radius * math.cos(bearing), sail.leeward * radius * math.sin(bearing), z
    return centre + np.array(offset)

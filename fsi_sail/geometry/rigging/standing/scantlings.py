"""The properties of tubes and wires, from their sizes or from the loads that they must bear."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.estimates import Estimates
from fsi_sail.geometry.rigging.standing.tables import Tube, Wire
from fsi_sail.model.rig import Spar
from fsi_sail.numerics.arrays import Floats, Ints


class Stock(NamedTuple):
    """A material: its modulus and strength in Pa, and its density in kg/m3."""

    modulus: float
    strength: float
    density: float


# Sourced: aluminium's modulus and density are handbook values. Guessed: its strength, which is the
# proof stress of a 6000-series extrusion, and all of a carbon tube with most fibres lengthwise.
TUBES = {"aluminium": Stock(69e9, 240e6, 2710.0), "carbon": Stock(110e9, 600e6, 1600.0)}
_SHEAR = {"aluminium": 0.38, "carbon": 0.15}  # Guessed: the shear modulus over the modulus.
# These are on the gross area. Sourced: the modulus of 1x19 wire. Fitted: its strength, to a maker's
# breaking loads from 6 to 11 mm. Guessed: rod of nitrogen-hardened steel, and braided rope.
_WIRES = {
    "wire": Stock(107.5e9, 950e6, 6200.0),
    "rod": Stock(193e9, 1400e6, 7900.0),
    "rope": Stock(35e9, 1100e6, 750.0),
}
# Fitted: to three catalogue masts from 126 to 255 mm deep. With the depth d, the area is 0.057 d^2,
# the second moment 0.0063 d^4, and the width d times the ratio of second moments to the power 0.55.
_AREA, _SECOND_MOMENT, _WIDTH_POWER = 0.057, 0.0063, 0.55
_USUAL_WIDTH = 0.63
_WIRE_STEP, _FINE_WIRE_STEP, _FINE_WIRE = 5e-4, 1e-4, 2e-3  # Guessed: the sizes that are sold, m.


@dataclass(frozen=True)
class TubeSection:
    """A spar's section. Pairs are fore and aft, then athwartships."""

    material: str
    diameters: tuple[float, float]
    area: float
    bending: tuple[float, float]
    torsion: float
    mass: float

    def spar(
        self, name: str, nodes: Ints, axis: Floats, role: str, scale: Floats | None = None
    ) -> Spar:
        """Return a spar of this section, whose size at each node is `scale` with the same wall."""
        size = np.ones(len(nodes)) if scale is None else scale
        modulus = TUBES[self.material].modulus
        bending, diameters = np.outer(size**3, self.bending), np.outer(size, self.diameters)
        return Spar(
            name,
            nodes,
            modulus * self.area * size,
            bending,
            self.torsion * size**3,
            axis,
            self.mass * size,
            self.area * size,
            2 * bending / (modulus * diameters),
            diameters,
            role,
        )


def section_of_tube(tube: Tube, material: str) -> TubeSection:
    """Return the section between two ellipses."""
    outer = np.array([tube.depth, tube.width or tube.depth])
    inner = outer - 2 * tube.wall
    if inner.min() < 0:
        raise InputError("is more than half the mast's width; check its unit", key="section.wall")
    area = math.pi / 4 * (outer.prod() - inner.prod())
    moments = math.pi / 64 * (outer.prod() * outer**2 - inner.prod() * inner**2)
    return _section(material, outer, area, TUBES[material].modulus * moments)


def section_of_stiffness(bending: tuple[float, float], material: str) -> TubeSection:
    """Return a section of usual proportions that has this EI (N m2) each way."""
    flatness = (bending[1] / bending[0]) ** _WIDTH_POWER
    fullness = flatness / _USUAL_WIDTH
    depth = (bending[0] / TUBES[material].modulus / _SECOND_MOMENT / fullness) ** 0.25
    diameters = depth * np.array([1, flatness])
    return _section(material, diameters, _AREA * fullness * depth**2, np.array(bending))


def _section(material: str, diameters: Floats, area: float, bending: Floats) -> TubeSection:
    # An ellipse's torsion constant is 4 / (1/I1 + 1/I2), whether it is solid or hollow.
    torsion = float(_SHEAR[material] * 4 / (1 / bending).sum())
    (depth, width), (along, across) = diameters.tolist(), bending.tolist()
    mass = float(TUBES[material].density * area)
    return TubeSection(material, (depth, width), float(area), (along, across), torsion, mass)


@dataclass(frozen=True)
class WireSize:
    """A wire's diameter (m), stiffness EA (N), breaking load (N) and mass (kg/m)."""

    diameter: float
    stiffness: float
    breaking_load: float
    mass: float

    def force(self, tension: float | None) -> float | None:
        """Return in N a tension that may be a share of the breaking load."""
        return tension * self.breaking_load if tension is not None and tension < 1 else tension


def size_wire(wire: Wire, needed: float, record: Estimates) -> WireSize:
    """Return the wire as it is given, or else the least size that breaks above `needed` N."""
    stock = _WIRES[wire.material]
    least = math.sqrt((wire.breaking_load or needed) / stock.strength * 4 / math.pi)
    step = _WIRE_STEP if least > _FINE_WIRE else _FINE_WIRE_STEP
    diameter = record.choose("diameter", wire.diameter, math.ceil(least / step) * step, "mm")
    area = math.pi / 4 * diameter**2
    size = WireSize(diameter, stock.modulus * area, stock.strength * area, stock.density * area)
    given = {key: getattr(wire, key) for key in ("stiffness", "breaking_load", "mass")}
    return replace(size, **{key: value for key, value in given.items() if value is not None})

"""What straight panels of linear vorticity and constant source strength induce.

Complexes are complex numbers x + iy, and velocities are conjugate: u - iv. Vorticity is positive
clockwise. Panel j runs from node j to node `following[j]`. One that runs back to an earlier node
closes a blunt trailing edge, and carries `base[j]` = source + i vorticity for each unit of speed
that leaves the edge.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.numerics.compiled import kernel

Complexes = NDArray[np.complex128]


class PanelChain(NamedTuple):
    """Chains of panels; the last node of an open chain follows itself."""

    nodes: Complexes
    following: Ints
    base: Complexes


@kernel
def stream_function(panels: PanelChain, outline: Complexes) -> tuple[Floats, Floats]:
    """Return the stream function psi just inside one anticlockwise `outline` (m,).

    The first matrix (m, n) is per unit vorticity at each node, and the second per unit flux from
    each panel. A source's psi has a branch cut, and is kept continuous along the outline.
    """
    nodes, following, base = panels
    vortex, source = np.zeros((len(outline), len(nodes))), np.zeros((len(outline), len(nodes)))
    for j in range(len(nodes)):
        k = following[j]
        d = abs(nodes[k] - nodes[j])
        if d < 1e-9:
            continue
        turn = (nodes[k] - nodes[j]).conjugate() / d
        for i in range(len(outline)):
            local = (outline[i] - nodes[j]) * turn
            x, z = local.real, local.imag
            if outline[i] == nodes[j] or outline[i] == nodes[k]:
                x, z = 0.0 if outline[i] == nodes[j] else d, 0.0
            r1, r2 = x * x + z * z, (x - d) ** 2 + z * z
            log1, log2 = math.log(max(r1, 1e-300)) / 2, math.log(max(r2, 1e-300)) / 2
            t1, t2 = math.atan2(z, x), math.atan2(z, x - d)
            whole = (z * (t2 - t1) - d + x * log1 - (x - d) * log2) / (2 * math.pi)
            flux = (x * t1 - (x - d) * t2 + z * (log1 - log2)) / (2 * math.pi * d)
            if i > 0 and outline[i] == nodes[k] and outline[i - 1] == nodes[j]:
                flux = source[i - 1, j] - 0.5
            elif i > 0:
                flux -= math.floor(flux - source[i - 1, j] + 0.5)
            source[i, j] = flux
            if k < j:
                edge = (base[j].real * flux * d + base[j].imag * whole) / 2
                vortex[i, k] += edge
                vortex[i, j] -= edge
            else:
                end = (x * whole + (r2 * log2 - r1 * log1 - (r2 - r1) / 2) / (4 * math.pi)) / d
                vortex[i, j] += whole - end
                vortex[i, k] += end
    return vortex, source


@kernel
def velocity(panels: PanelChain, points: Complexes, core: Floats) -> tuple[Complexes, Complexes]:
    """Return u - iv (m, n) at `points`, per unit vorticity at each node and flux from each panel.

    A point on a node is taken to lie `core` (m,) from it along the panels. For panels of length
    d, d / (2 pi) gives the speed that a smoothly varying source would.
    """
    nodes, following, base = panels
    vortex = np.zeros((len(points), len(nodes)), np.complex128)
    source = np.zeros((len(points), len(nodes)), np.complex128)
    for j in range(len(nodes)):
        k = following[j]
        along = nodes[k] - nodes[j]
        square = along.real**2 + along.imag**2
        if square < 1e-18:
            continue
        inverse, d = along.conjugate() * (1 / square), math.sqrt(square)
        for i in range(len(points)):
            z = (points[i] - nodes[j]) * inverse
            r1, r2 = z.real**2 + z.imag**2, (z.real - 1) ** 2 + z.imag**2
            angle = math.atan2(-z.imag, r1 - z.real)
            if min(r1, r2) < 1e-18:
                least = core[i] ** 2 / square
                r1, r2, angle = max(r1, least), max(r2, least), 0.0
            log = complex(math.log(r1 / r2) / 2, angle)
            source[i, j] = log * inverse * (0.5 / math.pi)
            if k < j:
                edge = source[i, j] * base[j] * (d / 2)
                vortex[i, k] += edge
                vortex[i, j] -= edge
            else:
                end = (z * log - 1) * inverse * (0.5j * d / math.pi)
                vortex[i, j] += source[i, j] * (1j * d) - end
                vortex[i, k] += end
    return vortex, source


@kernel
def streamline(
    panels: PanelChain, gamma: Floats, alpha: float, start: complex, heading: complex, steps: Floats
) -> Complexes:
    """Trace the streamline that leaves `start` along the unit vector `heading`.

    `gamma` (n,) is the vorticity at the nodes, `alpha` the angle of attack [rad], and `steps` (k,)
    the lengths between the k + 1 points that are returned.
    """
    nodes, following, base = panels
    line = np.empty(len(steps) + 1, np.complex128)
    line[0] = start
    for i in range(len(steps)):
        # A wake is at least half a panel from any node, so panels may be lumped at their middles.
        middle = line[i] + heading * (steps[i] / 2)
        flow = complex(math.cos(alpha), -math.sin(alpha))
        for j in range(len(nodes) if i > 1 else 0):
            k = following[j]
            along, reach = nodes[k] - nodes[j], middle - (nodes[j] + nodes[k]) * 0.5
            strength = base[j] * (gamma[k] - gamma[j]) if k < j else 1j * (gamma[j] + gamma[k])
            size = math.sqrt(along.real**2 + along.imag**2) / (reach.real**2 + reach.imag**2)
            flow += strength * reach.conjugate() * (size / (4 * math.pi))
        if i > 1:
            heading = flow.conjugate() * (1 / abs(flow))
        line[i + 1] = line[i] + heading * steps[i]
    return line

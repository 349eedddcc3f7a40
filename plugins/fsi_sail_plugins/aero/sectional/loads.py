"""The viscous load on each strip, less the inviscid load that the turned strip already bears.

The turned inviscid flow has the viscous lift, but spreads it along the chord as if the flow were
attached at a smaller angle. The difference moves it to where the viscous pressure acts, and adds
the friction and the drag.
"""

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.boundary_layers import FoilSections
from fsi_sail_plugins.aero.sectional.cloth_sections import ClothSections
from fsi_sail_plugins.aero.sectional.glauert import DX, X
from fsi_sail_plugins.aero.sectional.layout import SectionLayout, SurfaceSections, interpolation
from fsi_sail_plugins.aero.sectional.onset import InviscidLift, SectionOnset

_X = np.append(0.0, X)
_HEIGHTS, _SLOPES, _LOADINGS = glauert.heights(_X), glauert.slopes(X), glauert.loadings(X)
PLATE = np.append(0.0, 2 / np.pi * glauert.plate_loading(X) * DX)
"""(1 + X,) a flat plate's load for a cl of one, at the luff and then at each of `X`."""
OF_CAMBER = np.pad(4 * _LOADINGS * DX, ((0, 0), (1, 0)))
"""(TERMS, 1 + X) the load from each term of the camber series, at the same points."""


class ViscousLoadMap:
    """The map from the sections' viscous loads to forces at one surface's stations."""

    def __init__(self, layout: SectionLayout) -> None:
        self._layout = layout
        self._lumping = interpolation(_X, layout.x)

    def forces(
        self, cuts: SurfaceSections, loads: np.ndarray, pressure: Floats | float = 0.0
    ) -> Floats:
        """Return the stations' forces (rows, i, 3) [N], from complex `loads` (k, 1 + X) [N/m2].

        Each load is the force at one point of the chord, divided by the area of the whole strip.
        A `pressure` (j,) [Pa] is added evenly along each strip.
        """
        layout = self._layout
        forces = np.zeros((*layout.stations.shape[:2], 3))
        lumped = layout.to_strips @ (loads @ self._lumping)
        lumped = cuts.areas[:, None] * (lumped + 1j * np.outer(pressure, DX @ self._lumping[1:]))
        forces[: len(lumped)] = cuts.strips.to_space(lumped)
        return forces


def viscous_correction(
    camber: Floats,
    onset: SectionOnset,
    lifting: InviscidLift,
    viscous: ClothSections | FoilSections,
    lift: Floats,
    angle: Floats,
) -> np.ndarray:
    """Return the viscous load less the inviscid one, as complex force coefficients (k, 1 + X).

    The first column acts at the luff and the others at each of `X`. The pending Newton step will
    change the circulation over the chord by `lift` (k,) [m/s] and the effective angle by `angle`
    (k,) [rad], and its force is included.
    """
    layers, speed = viscous.results, np.maximum(np.abs(onset.stream), 1e-300)
    heading, inviscid_weight = np.exp(1j * np.angle(onset.stream)), lifting.inviscid_weight
    turning = (lifting.turning / speed)[:, None]
    turned = heading[:, None] + turning
    along = 1 + 1j * (camber @ _SLOPES)
    tangents = along / np.abs(along)
    arms = _X - 0.25 + 1j * (camber @ _HEIGHTS)

    series = turned.real * (camber + onset.camber)
    plate = lifting.circulation / (np.pi * speed) - series[:, 0] / 2
    peak = glauert.plate_loading(X, layers.luff_rounding)
    vortices = 4 * DX * (plate[:, None] * peak + series @ _LOADINGS)
    through = -1j * vortices * turning
    inviscid = 1j * vortices * (turned * tangents.conj()).real * tangents + through
    pressure = layers.cp[:, 1] - layers.cp[:, 0]
    loads = np.zeros(arms.shape, dtype=complex)
    loads[:, 1:] = (1j * pressure + layers.shear) * along * DX - inviscid_weight[:, None] * inviscid

    # The luff's suction and two smooth pressures make up the section's own force and moment.
    corrections = np.zeros((3, *loads.shape), dtype=complex)
    corrections[0, :, 0] = 1
    corrections[1:, :, 1:] = 1j * along * np.array([PLATE, OF_CAMBER[0]])[:, None, 1:]
    inviscid_cm = viscous.inviscid_cm(np.angle(turned[:, 0])) * np.abs(turned[:, 0]) ** 2
    inviscid_cm += _moment(arms[:, 1:], through)
    pending_force = 2 * (1j * lift - lifting.circulation * angle) / speed
    force = (
        layers.cd + inviscid_weight * pending_force + (1 - inviscid_weight) * 1j * layers.cl
    ) * heading
    force -= loads.sum(axis=1)
    wanted = np.column_stack(
        [force.real, force.imag, layers.cm - inviscid_weight * inviscid_cm - _moment(arms, loads)]
    )
    each = corrections.sum(axis=2)
    matrix = np.array([each.real, each.imag, _moment(arms, corrections)]).transpose(2, 0, 1)
    amounts = np.linalg.solve(matrix, wanted[..., None])[..., 0]
    return loads + np.einsum("km,mkx->kx", amounts, corrections)


def _moment(arms: np.ndarray, loads: np.ndarray) -> Floats:
    """Return the nose-up moment of complex `loads` at complex `arms`, summed over the last axis."""
    return (arms * loads.conj()).imag.sum(axis=-1)

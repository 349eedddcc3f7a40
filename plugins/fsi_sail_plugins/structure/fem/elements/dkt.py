"""Discrete Kirchhoff triangles (DKT; Batoz, Bathe and Ho 1980): the cloth's bending."""

from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats, Ints
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration
from fsi_sail_plugins.structure.fem.elements import dkt_kernels
from fsi_sail_plugins.structure.fem.elements.base import (
    ElementSet,
    ElementState,
    Prediction,
    TangentOptions,
)
from fsi_sail_plugins.structure.fem.triangles import TriangleGeometry


@dataclass(frozen=True, eq=False)
class KirchhoffTriangles(ElementSet):
    """Plates. A state's `values` are the moments (m, 6) [N m] on the two tilts of each corner.

    The moments predicted from the last step enter only the geometric stiffness.
    """

    geometry: TriangleGeometry
    stiffness: Floats
    """(m, 6, 6) from `plate_stiffness`."""

    node_dofs = 5

    @property
    def connectivity(self) -> Ints:
        return self.geometry.nodes

    def bending_rigidity(self) -> float:
        return float(np.median(self.stiffness[:, 0, 0] + self.stiffness[:, 1, 1]))

    def evaluate(
        self, configuration: Configuration, loads: BodyLoads, forces: Floats
    ) -> ElementState:
        record, moments = np.empty((len(self), 3, dkt_kernels.RECORDED)), np.empty((len(self), 6))
        energy = dkt_kernels.internal_force(
            self.geometry,
            self.stiffness,
            configuration.design_frames,
            configuration.displacement,
            configuration.frames,
            forces,
            record,
            moments,
        )
        return ElementState(energy, moments, record)

    def predict(
        self, configuration: Configuration, state: ElementState, step: Floats
    ) -> Prediction:
        moments = state.values.copy()
        dkt_kernels.predict_moments(
            self.geometry, self.stiffness, configuration.frames, state.workspace, step, moments
        )
        return Prediction(moments, None)

    def add_tangent(
        self,
        configuration: Configuration,
        state: ElementState,
        options: TangentOptions,
        scatter: Ints,
        matrix: Floats,
    ) -> None:
        moments = state.values if options.strains is None else options.strains
        dkt_kernels.tangent_stiffness(
            self.geometry,
            self.stiffness,
            configuration.frames,
            state.workspace,
            moments if options.exact else moments[:0],
            scatter,
            matrix,
        )

    def mean_moments(self, points: Floats, state: ElementState) -> Floats:
        """Return each triangle's mean bending moments (m, 3) [N m/m]: warp, fill and twisting.

        They do the same work on a uniform curvature as the corners' moments. `points` (n, 3) is
        the design shape.
        """
        geometry = self.geometry
        corners = points[geometry.nodes]
        arms = (corners - corners.mean(axis=1, keepdims=True)) @ geometry.axes.transpose(0, 2, 1)
        on_tilts = state.values.reshape(-1, 3, 2)
        shears = (on_tilts.sum(axis=1, keepdims=True) @ geometry.gradients).transpose(0, 2, 1)
        mean = (on_tilts - shears * arms / 2).transpose(0, 2, 1) @ arms
        parts = mean[:, 0, 0], mean[:, 1, 1], (mean[:, 0, 1] + mean[:, 1, 0]) / 2
        return np.column_stack(parts) / geometry.areas[:, None]


def plate_stiffness(geometry: TriangleGeometry, bending: Floats) -> Floats:
    """Return the stiffness (m, 6, 6) against the corners' tilts, from `bending` (m, 3, 3) [N m].

    The tilt is linear between the corners, less 3 Li Lj t t' (tilt i + tilt j) for each side with
    the direction t. That makes the shear vanish along the sides.
    """
    x, y = np.ascontiguousarray(geometry.gradients.transpose(1, 2, 0))
    size = np.hypot(x, y)
    tx, ty = y / size, -x / size  # the side opposite each corner
    curvature = np.zeros((3, 3, 3, 2, len(geometry.areas)))  # mid-side, component, corner, tilt
    curvature[:, 0, :, 0] = curvature[:, 2, :, 1] = x
    curvature[:, 1, :, 1] = curvature[:, 2, :, 0] = y
    for side in range(3):
        # The gradient of 3 Li Lj at the middle of its own side, and of the sides opposite i and j.
        i, j = (side + 1) % 3, (side + 2) % 3
        sign = np.where(np.arange(3) == side, -1.5, 1.5)[:, None]
        gx, gy = sign * x, sign * y
        bulge = np.stack([gx * tx[side], gy * ty[side], gx * ty[side] + gy * tx[side]], axis=1)
        bulge = bulge[:, :, None] * np.stack([tx[side], ty[side]])
        curvature[:, :, i] -= bulge
        curvature[:, :, j] -= bulge
    b = np.ascontiguousarray(curvature.reshape(9, 6, -1).transpose(2, 0, 1))
    moments = (bending * (geometry.areas / 3)[:, None, None])[:, None] @ b.reshape(-1, 3, 3, 6)
    return b.transpose(0, 2, 1) @ moments.reshape(-1, 9, 6)

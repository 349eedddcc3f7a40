"""The viscous flow round all the sections of a cloth surface, with its slopes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fsi_sail.plugin import Floats
from fsi_sail.sections import ClothConditions, ClothFlow, cloth_flow
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.glauert import DX
from fsi_sail_plugins.aero.sectional.section_results import SectionResults

# Exact: the model is smooth, so any small change of angle [rad] or of camber gives its slopes.
_PROBE = 1e-5


@dataclass(frozen=True, eq=False)
class ClothSections:
    """The k sections of a cloth at given angles. The flow is found when it is first read."""

    camber: Floats
    """(k, TERMS) each section's Glauert series, including the stream's curvature."""
    alpha: Floats
    conditions: ClothConditions
    stream_cp: Floats
    """(k, X) the pressure that the stream's change of speed along the chord puts on both sides."""

    def turned(self, change: Floats) -> Self:
        """Return the same sections at angles that are greater by `change` (k,) [rad]."""
        return replace(self, alpha=self.alpha + change)

    @cached_property
    def _flow(self) -> ClothFlow:
        """The flow as it is, and then at a slightly greater angle."""
        return self._varied(np.zeros((2, glauert.TERMS)), np.array([[0], [_PROBE]]))

    @cached_property
    def _bent(self) -> ClothFlow:
        """The flow with slightly more of each term of the camber in turn."""
        return self._varied(_PROBE * np.eye(glauert.TERMS), np.zeros((glauert.TERMS, 1)))

    def _varied(self, camber: Floats, angles: Floats) -> ClothFlow:
        """Return the flow for each of n changes of `camber` (n, TERMS) and `angles` (n, 1)."""
        series = (self.camber + camber[:, None]).reshape(-1, glauert.TERMS)
        return cloth_flow(
            np.column_stack([-series @ glauert.MEANS, series]),
            (self.alpha + angles).ravel(),
            self.conditions.rows(np.tile(np.arange(len(self.alpha)), len(camber))),
        )

    @property
    def lift_curve(self) -> tuple[Floats, Floats]:
        """cl (k,), and its slope by the angle."""
        here, near = self._flow.cl.reshape(2, -1)
        return here, (near - here) / _PROBE

    @cached_property
    def camber_slopes(self) -> Floats:
        """(k, TERMS) the slopes of cl by the camber's terms."""
        return self._slopes(self._flow.cl, self._bent.cl)[:, 1:]

    @cached_property
    def load_slopes(self) -> Floats:
        """(k, 1 + TERMS, X) the slopes of each point's load, by the angle and the terms."""
        return self._slopes(*((f.cp[:, 1] - f.cp[:, 0]) * DX for f in (self._flow, self._bent)))

    def _slopes(self, turned: Floats, bent: Floats) -> Floats:
        here, *near = np.split(np.concatenate([turned, bent]), glauert.TERMS + 2)
        return np.stack([(each - here) / _PROBE for each in near], axis=1)

    def inviscid_cm(self, angles: Floats) -> Floats:
        """Return the inviscid cm (k,) of the same sections at other `angles` (k,) [rad]."""
        return glauert.inviscid_moment(self.camber, angles)

    @cached_property
    def results(self) -> SectionResults:
        flow = self._flow.rows(np.s_[: len(self.alpha)])
        return SectionResults(
            levels=np.where(flow.stalled, "stalled", "simultaneous").tolist(),
            states=flow.states(self.camber[:, 0]),
            alpha=self.alpha,
            luff_angle=flow.luff_angle,
            cl=flow.cl,
            cd=flow.cd,
            cm=flow.cm,
            cd_friction=flow.cd_friction,
            transition=flow.transition,
            separation=flow.separation,
            bubble=flow.bubble,
            cp=flow.cp + self.stream_cp[:, None],
            friction=flow.cf,
            shape_factor=flow.shape_factor,
            shear=flow.cf.sum(axis=1),
            luff_rounding=0.0,
            moved=np.zeros(len(self.alpha)),
        )

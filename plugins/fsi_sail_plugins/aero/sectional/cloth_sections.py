"""The viscous flow round all the sections of a cloth surface, with its slopes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fsi_sail.plugin import Floats, Surface
from fsi_sail.sections import ClothConditions, ClothFlow, cloth_flow
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.glauert import DX
from fsi_sail_plugins.aero.sectional.options import SectionalOptions
from fsi_sail_plugins.aero.sectional.section_results import SectionResults

# Exact: the model is smooth, so any small change of angle [rad] or of camber gives its slopes.
_PROBE = 1e-5
# Guessed: the greatest mast diameter over the chord, little more than any that has been measured.
MAX_MAST_RATIO = 0.2
# Guessed: the cloth model's laws of friction are not used below this Reynolds number.
_MIN_REYNOLDS = 1e3


def cloth_conditions(
    surface: Surface,
    options: SectionalOptions,
    chords: Floats,
    reynolds: Floats,
    stall_delay: Floats,
    broadside_share: float,
    leech_speed: Floats | float = 0.0,
    billowing: float = 0.0,
) -> ClothConditions:
    """Return the conditions of a surface's sections, which have these `chords` (k,) [m]."""
    return ClothConditions.of(
        len(chords),
        np.maximum(reynolds, _MIN_REYNOLDS),
        mast=np.minimum((surface.profile.mast or 0.0) / chords, MAX_MAST_RATIO),
        stall_delay=stall_delay,
        leech_speed=leech_speed,
        ncrit=options.ncrit,
        trip=options.trip,
        broadside_share=broadside_share,
        billowing=billowing,
    )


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

    @property
    def _terms(self) -> int:
        return self.camber.shape[1]

    @cached_property
    def _flow(self) -> ClothFlow:
        """The flow as it is, and then at a slightly greater angle."""
        return self._varied(np.zeros((2, self._terms)), np.array([[0], [_PROBE]]))

    @cached_property
    def _bent(self) -> ClothFlow:
        """The flow with slightly more of each term of the camber in turn."""
        return self._varied(_PROBE * np.eye(self._terms), np.zeros((self._terms, 1)))

    def _varied(self, camber: Floats, angles: Floats) -> ClothFlow:
        """Return the flow for each of n changes of `camber` (n, TERMS) and `angles` (n, 1)."""
        series = (self.camber + camber[:, None]).reshape(-1, self._terms)
        return cloth_flow(
            np.column_stack([-series @ glauert.MEANS[: self._terms], series]),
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
        here, *near = np.split(np.concatenate([turned, bent]), self._terms + 2)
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

"""From the 3D inviscid velocities to the 2D problem of each section.

The velocities along a section are split into the 2D flow that has the same circulation and mean
speed, and a remainder. The remainder is smoothed, since facets would upset the boundary layer. Its
part that differs between the sides is what a curved stream would make, and so is given to the
section as camber; the part that both sides share is a change of speed along the chord.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from fsi_sail.plugin import Floats, SurfaceFlow
from fsi_sail.sections import SectionSolver
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.glauert import UnitFlows, X
from fsi_sail_plugins.aero.sectional.layout import (
    SectionLayout,
    SurfaceSections,
    cell_widths,
    interpolation,
)

# Guessed: the terms fitted to the remainder. More would follow the facets of the mesh.
_CAMBER_TERMS, _SPEED_TERMS = 3, 2
# Guessed: smooth limits on each of those terms. Only a tip or a near collision comes close.
_MAX_CAMBER, _MAX_SPEED = 0.6, 0.3
# Guessed: within this chord fraction of a skin's ends, a coarse mesh's velocities are left out.
_EDGE = 0.03
# Guessed: between these angles to the wind, the attached 3D flow loses its meaning and fades out.
_STEEP = np.radians([45.0, 65.0])
# Guessed: a floor on the cosine of the turned wind's angle to the line of no lift, which divides.
_MIN_COSINE = 0.3
# Guessed: the samples needed for each fitted term, so that the fit smooths.
_SAMPLES_PER_TERM = 3
# Exact: potential flow is linear in the stream, so any second angle (rad) gives the cross flow.
_PROBE_ANGLE = 0.1


@dataclass(frozen=True, eq=False)
class SectionOnset:
    """The onset flow of k sections. The difference of two such flows has the same form."""

    stream: np.ndarray
    """(k,) complex, m/s: the effective stream."""
    camber: Floats
    """(k, TERMS) the camber series that is equivalent to the stream's curvature."""
    speed: Floats
    """(k, 2) the relative change of speed along the chord, as coefficients of `speed_terms`."""
    crossflow: Floats
    """(k, side, X) m/s, the spanwise velocity towards the head."""

    def plus(self, other: Self, times: float = 1.0) -> Self:
        return type(self)(
            *(getattr(self, f.name) + times * getattr(other, f.name) for f in fields(self))
        )


@dataclass(frozen=True, eq=False)
class InviscidLift:
    """The circulation of k sections in the inviscid flow, and its dependence on the stream."""

    circulation: Floats
    """(k,) m/s, the circulation divided by the chord."""
    gain: np.ndarray
    """(k,) complex: a stream z gives the circulation Im(z gain) over the chord."""
    wind: np.ndarray
    """(k,) complex, m/s: the undisturbed wind."""
    turn: Floats
    """(k,) rad, by which that wind was turned."""
    strips: Floats
    """(j,) m2/s, the circulation of the strips."""

    @property
    def turning(self) -> np.ndarray:
        """(k,) complex, m/s: the velocity that the turn adds to the stream."""
        return self.wind * (np.exp(1j * self.turn) - 1)

    @cached_property
    def turn_gain(self) -> Floats:
        """(k,) m/s, the slope of the circulation over chord by the turn, with no downwash."""
        full = self.wind * self.gain * np.exp(1j * self.turn)
        return np.maximum(full.real, _MIN_COSINE * np.abs(full) + 1e-300)

    @cached_property
    def inviscid_weight(self) -> Floats:
        """(k,) the weight of the 3D inviscid flow, which fades to zero in a broadside wind."""
        t = np.clip((np.abs(np.angle(self.wind)) - _STEEP[0]) / (_STEEP[1] - _STEEP[0]), 0, 1)
        return 1 - t * t * (3 - 2 * t)

    def turn_for(self, circulation: Floats) -> Floats:
        """Return the turn (k,) [rad] that gives this circulation over chord, with the same
        downwash.
        """
        full = self.wind * self.gain
        induced = self.circulation - (full * np.exp(1j * self.turn)).imag
        sine = (circulation - self.inviscid_weight * induced) / np.maximum(np.abs(full), 1e-300)
        return np.arcsin(np.clip(sine, -1, 1)) - np.angle(full)


def speed_terms(x: Floats) -> Floats:
    """Return a linear and a quadratic shape function (2, len(x)), each with a mean of zero."""
    return glauert.slopes(x)[:_SPEED_TERMS]


class OnsetSampler:
    """The reduction of one surface's 3D velocities to the onset flows of its sections.

    Every flow that it reads must be given at the same points as `like`.
    """

    def __init__(self, layout: SectionLayout, like: SurfaceFlow) -> None:
        self._layout = layout
        x = np.interp(like.chordwise, layout.u, layout.x)
        # The first point of a lattice carries the singularity's share, not the speed at its place.
        used = (x > _EDGE) & (x < 1 - _EDGE) if like.thick else (x > x[0]) & (x < 1)
        if not used.any():
            used = np.arange(len(x)) == np.abs(x - 0.5).argmin()
        self._used, self._to_answers = used, interpolation(X, x)
        x = np.clip(x[used], 1e-4, 1 - 1e-4)
        self._weights = cell_widths(x)
        jumps = glauert.loadings(x)
        jumps[0] -= glauert.plate_loading(x) / 2
        terms = len(x) // _SAMPLES_PER_TERM
        self._camber_fit = _fit(jumps, min(terms, _CAMBER_TERMS), self._weights * np.sqrt(x))
        self._speed_fit = _fit(speed_terms(x), min(terms, _SPEED_TERMS), self._weights)
        self._flows: Callable[[Floats], UnitFlows] = glauert.CamberLineFlows(x)
        if like.thick and layout.foil is not None:
            self._flows = lambda camber: _skin_flows(layout, camber, x)

    def read(
        self, flow: SurfaceFlow, cuts: SurfaceSections, wind: np.ndarray, turn: Floats
    ) -> tuple[SectionOnset, InviscidLift]:
        """Return the sections' onset flow and inviscid lift in the 3D `flow`.

        `wind` (j,) [m/s] is the undisturbed wind in each strip's plane, as a complex number, and
        `turn` (j,) [rad] is the angle through which it was turned.
        """
        across, strips = self._layout.to_sections, cuts.strips
        units = self._flows(cuts.camber)
        sides = np.stack([flow.upper, flow.lower], axis=1)
        gain = units.circulation[:, 1] + 1j * units.circulation[:, 0]
        circulation = across @ (flow.circulation / strips.chords)
        lifting = InviscidLift(circulation, gain, across @ wind, across @ turn, flow.circulation)

        velocity = np.tensordot(across, strips.to_plane(sides[:, :, self._used]), 1)
        if not flow.thick:  # As on a skin, take the flow of the turned wind.
            velocity += lifting.turning[:, None, None]
        speeds = (velocity * units.tangents.conj()).real
        matrix = np.stack([units.speeds.mean(axis=2) @ self._weights, units.circulation], axis=1)
        matched = np.column_stack([speeds.mean(axis=1) @ self._weights, circulation])
        parts = np.linalg.solve(matrix, matched[..., None])[..., 0]
        stream = parts[:, 0] + 1j * parts[:, 1] - lifting.turning
        rest = speeds - np.einsum("ks,ksdp->kdp", parts, units.speeds)
        rest /= np.maximum(np.abs(stream), 1e-300)[:, None, None]

        camber = _limited((rest[:, 0] - rest[:, 1]) / 2 @ self._camber_fit, _MAX_CAMBER)
        speed = _limited(rest.mean(axis=1) @ self._speed_fit, _MAX_SPEED)
        stream *= np.exp(-1j * (camber[:, 0] / 2 + camber @ glauert.MEANS))
        crossflow = np.einsum("jdic,jc->jdi", sides, strips.spanwise) @ self._to_answers.T
        inviscid_weight = lifting.inviscid_weight
        onset = SectionOnset(
            lifting.wind + inviscid_weight * (stream - lifting.wind),
            inviscid_weight[:, None] * camber,
            inviscid_weight[:, None] * speed,
            inviscid_weight[:, None, None] * np.tensordot(across, crossflow, 1),
        )
        return onset, lifting


def _fit(terms: Floats, count: int, weights: Floats) -> Floats:
    """Return the matrix (p, len(terms)) of a weighted least-squares fit of the first `count`
    terms.
    """
    fit = np.zeros(terms.T.shape)
    if count:
        fit[:, :count] = np.sqrt(weights)[:, None] * np.linalg.pinv(
            terms[:count] * np.sqrt(weights)
        )
    return fit


def _limited(values: Floats, most: float) -> Floats:
    """Limit `values` smoothly to the range from -`most` to `most`."""
    return values / (1 + (values / most) ** 4) ** 0.25


def _skin_flows(layout: SectionLayout, camber: Floats, x: Floats) -> UnitFlows:
    """Return the unit flows round the surface's foil, bent to each camber series in turn."""
    distinct, which = np.unique(camber.round(10), axis=0, return_inverse=True)
    speeds, circulation, tangents = [], [], []
    for series in distinct:
        solver = SectionSolver(layout.section(series), nodes=None)
        outline = solver.points[:, 0] + 1j * solver.points[:, 1]
        nose = int(outline.real.argmin())
        sides = np.s_[nose::-1], np.s_[nose:]
        level, raised = (
            np.append(solver.speed(a), solver.inviscid(a)[0] / 2) for a in (0, _PROBE_ANGLE)
        )
        streams = np.array([level, (raised - level * np.cos(_PROBE_ANGLE)) / np.sin(_PROBE_ANGLE)])
        circulation.append(streams[:, -1])
        speeds.append(
            [
                [
                    sign * np.interp(x, outline.real[side], stream[side])
                    for sign, side in zip((1, -1), sides, strict=True)
                ]
                for stream in streams[:, :-1]
            ]
        )
        along = [np.interp(x, outline.real[side], np.gradient(outline[side])) for side in sides]
        tangents.append(along / np.abs(along))
    return UnitFlows(*(np.array(each)[which.ravel()] for each in (speeds, circulation, tangents)))

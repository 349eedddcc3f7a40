"""One surface in the sectional method: its sections' 2D problems, and their loads."""

from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats, InviscidSolver, Shape, Surface, SurfaceFlow
from fsi_sail_plugins.aero.sectional.boundary_layers import FoilSections, SectionProblem
from fsi_sail_plugins.aero.sectional.cloth_sections import ClothSections, cloth_conditions
from fsi_sail_plugins.aero.sectional.glauert import X
from fsi_sail_plugins.aero.sectional.layout import SectionLayout, SurfaceSections
from fsi_sail_plugins.aero.sectional.loads import ViscousLoadMap, viscous_correction
from fsi_sail_plugins.aero.sectional.onset import (
    InviscidLift,
    OnsetSampler,
    SectionOnset,
    speed_terms,
)
from fsi_sail_plugins.aero.sectional.options import SectionalOptions
from fsi_sail_plugins.aero.sectional.section_results import SectionResults

# Guessed: the greatest angle of attack in the first pass, about where a sail stalls.
_ATTACHED = np.radians(15)
# Guessed: the stream's gain of speed between these chord fractions eases the layers' recovery.
_RECOVERY = speed_terms(np.array([0.6, 0.95])) @ [-1.0, 1.0]
_SPEED_TERMS = speed_terms(X)


@dataclass(frozen=True, eq=False)
class SolvedSurface:
    """The sections of one surface with their inviscid and viscous flow, after one pass."""

    cuts: SurfaceSections
    onset: SectionOnset
    lifting: InviscidLift
    viscous: ClothSections | FoilSections

    @property
    def layers(self) -> SectionResults:
        """The sections' viscous flow."""
        return self.viscous.results

    @property
    def inviscid_slope(self) -> Floats:
        """(k,) the slope of the inviscid cl by the turn, with no downwash."""
        return 2 * self.lifting.turn_gain / (np.abs(self.onset.stream) + 1e-300)

    @property
    def upwash(self) -> np.ndarray:
        """(k,) complex: the relative change of the stream in an upwash that lifts as a unit turn.

        The upwash is normal to the chord. The real part is the change of speed, and the imaginary
        part that of the angle.
        """
        heading = np.exp(1j * np.angle(self.onset.stream))
        return 1j * self.inviscid_slope / (2 * self.lifting.gain.real * heading)

    @property
    def viscous_circulation(self) -> Floats:
        """(k,) m/s, the circulation over the chord that the viscous lift implies."""
        return self.layers.cl * np.abs(self.onset.stream) / 2

    @property
    def lifts(self) -> Floats:
        """(2, k) cl in the effective stream, without viscosity and with it."""
        unturned = self.lifting.circulation - (self.lifting.turning * self.lifting.gain).imag
        speed = np.maximum(np.abs(self.onset.stream), 1e-300)
        return np.array([2 * unturned / speed, self.layers.cl])


class SectionalSurface:
    """One surface, whose stations are the inviscid solver's followed by those of its cuts."""

    def __init__(
        self, inviscid: InviscidSolver, surface: Surface, options: SectionalOptions
    ) -> None:
        self.surface, self._wind, self._options = surface, inviscid.wind, options
        self.layout = SectionLayout(
            surface, inviscid.strips(surface), options.sections, options.sea
        )
        self.load_map = ViscousLoadMap(self.layout)
        inviscid_grid = inviscid.stations(surface)
        inviscid_grid = surface.coordinates if inviscid_grid is None else inviscid_grid
        self.stations = np.concatenate([inviscid_grid, self.layout.stations], axis=None).reshape(
            -1, 2
        )
        self._station_shapes = (*inviscid_grid.shape[:-1], 3), (*self.layout.stations.shape[:-1], 3)
        self._count = inviscid_grid.size // 2
        self._sampler: OnsetSampler | None = None
        self.imported: tuple[Floats, SectionOnset] | None = None
        """The turn (j,) that gives an imported flow's lift, and that flow's change to the onset."""

    def split(self, shape: Shape) -> tuple[Shape, Shape]:
        """Split a shape into its parts at the inviscid solver's stations and at the cuts'
        stations.
        """
        arrays = shape.points, shape.chordwise, shape.spanwise
        inviscid_grid, section_grid = self._station_shapes
        return (
            Shape(*(array[: self._count].reshape(inviscid_grid) for array in arrays)),
            Shape(*(array[self._count :].reshape(section_grid) for array in arrays)),
        )

    def join(self, solved: SolvedSurface, inviscid: Floats, viscous: Floats) -> Floats:
        """Join the inviscid and the viscous forces (N) into one array over all the stations."""
        spanwise = self.stations[: self._count, 1:]
        inviscid_weight = np.interp(spanwise, self.layout.sections, solved.lifting.inviscid_weight)
        return np.concatenate([inviscid_weight * inviscid.reshape(-1, 3), viscous.reshape(-1, 3)])

    def read(
        self, flow: SurfaceFlow, cuts: SurfaceSections, turn: Floats
    ) -> tuple[SectionOnset, InviscidLift]:
        """Return the sections' onset flow and inviscid lift in a `flow` that was turned by
        `turn`.
        """
        self._sampler = self._sampler or OnsetSampler(self.layout, flow)
        onset, lifting = self._sampler.read(flow, cuts, self.winds(cuts), turn)
        return (onset.plus(self.imported[1]) if self.imported else onset), lifting

    def reynolds(self, cuts: SurfaceSections, onset: SectionOnset) -> Floats:
        """Return each section's Reynolds number (k,), on its chord and its effective speed."""
        return np.abs(onset.stream) * cuts.sections.chords / self._wind.viscosity

    def problems(self, cuts: SurfaceSections, onset: SectionOnset) -> list[SectionProblem]:
        """Return the 2D problem of each section of a thick surface."""
        columns = zip(
            cuts.camber + onset.camber,
            np.angle(onset.stream).tolist(),
            np.maximum(self.reynolds(cuts, onset), 1.0).tolist(),
            onset.speed,
            strict=True,
        )
        return [SectionProblem(self.layout, self._options, *row) for row in columns]

    def cloth(self, cuts: SurfaceSections, onset: SectionOnset) -> ClothSections:
        """Return the sections of a cloth in their onset flow."""
        layout = self.layout
        conditions = cloth_conditions(
            self.surface,
            self._options,
            cuts.sections.chords,
            self.reynolds(cuts, onset),
            layout.to_sections @ layout.edges.stall_delay,
            layout.broadside_share,
            onset.speed @ _RECOVERY,
        )
        stream_cp = 1 - (1 + onset.speed @ _SPEED_TERMS) ** 2
        return ClothSections(
            cuts.camber + onset.camber, np.angle(onset.stream), conditions, stream_cp
        )

    def vortex_pressure(self, solved: SolvedSurface) -> Floats:
        """Return the mean suction (j,) [Pa] on each strip from the vortices at a cloth's ends."""
        layout = self.layout
        if layout.foil is not None:
            return np.zeros(len(layout.strips))
        # A side that is wholly separated has no suction left to lose.
        share = solved.lifting.inviscid_weight * solved.layers.separation.min(axis=1)
        load = layout.edges.vortex_load(solved.lifting.strips) * (layout.to_strips @ share)
        return self._wind.density * load

    def initial_turn(self, cuts: SurfaceSections) -> Floats:
        """Return the turn (j,) [rad] for a cold start, which limits each strip's angle of
        attack.
        """
        if self.imported is not None:
            return self.imported[0]
        angles = np.angle(self.winds(cuts))
        return np.clip(angles, -_ATTACHED, _ATTACHED) - angles

    def moves(self, cuts: SurfaceSections, earlier: SolvedSurface) -> tuple[Floats, Floats]:
        """Return the changes of incidence (k,) and camber (k, TERMS) since an earlier pass."""
        winds = self.layout.to_sections @ self.winds(cuts)
        return np.angle(winds * earlier.lifting.wind.conj()), cuts.camber - earlier.cuts.camber

    def winds(self, cuts: SurfaceSections) -> np.ndarray:
        """Return the undisturbed wind (j,) [m/s] in each strip's plane, as complex numbers."""
        return cuts.strips.to_plane(self._wind.velocity(cuts.strips.centres))

    def target_turn(self, solved: SolvedSurface) -> Floats:
        """Return the turn (j,) that gives the strips their viscous lift, with the same downwash."""
        turn = solved.lifting.turn_for(solved.viscous_circulation)
        if self.imported is None:
            return self.layout.smoothing @ turn
        own = self.imported[0]
        return own + self.layout.smoothing @ (turn - self.layout.to_sections @ own)

    def dynamic_pressure(self, solved: SolvedSurface) -> Floats:
        """Return the dynamic pressure (k,) [Pa] of each section's effective stream."""
        return self._wind.density * np.abs(solved.onset.stream) ** 2 / 2

    def forces(self, solved: SolvedSurface, lift: Floats, angle: Floats) -> Floats:
        """Return the viscous correction (N) to the inviscid forces, at the cuts' stations."""
        loads = viscous_correction(
            solved.cuts.camber, solved.onset, solved.lifting, solved.viscous, lift, angle
        )
        loads *= self.dynamic_pressure(solved)[:, None]
        return self.load_map.forces(solved.cuts, loads, self.vortex_pressure(solved))

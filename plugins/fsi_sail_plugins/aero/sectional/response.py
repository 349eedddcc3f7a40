"""The linear response of the forces to the shape: the inviscid one, less the lift that is lost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Floats, Shape
from fsi_sail_plugins.aero.sectional.cloth_sections import ClothSections
from fsi_sail_plugins.aero.sectional.linearisation import LinearisedInteraction
from fsi_sail_plugins.aero.sectional.loads import OF_CAMBER, PLATE
from fsi_sail_plugins.aero.sectional.surface import SectionalSurface, SolvedSurface


@dataclass(frozen=True, eq=False)
class SectionalResponse:
    """A linear map from changes of shape to changes of force."""

    parts: Sequence[SectionalSurface]
    inviscid: Callable[[Sequence[Shape]], Sequence[Floats]]
    linearisation: LinearisedInteraction

    def __call__(self, changes: Sequence[Shape]) -> list[Floats]:
        parts, linearisation = self.parts, self.linearisation
        inviscid_changes, section_changes = zip(
            *map(SectionalSurface.split, parts, changes), strict=True
        )
        deformations = [
            part.layout.slope_and_camber(change, each.cuts.sections)
            for part, change, each in zip(parts, section_changes, linearisation.solved, strict=True)
        ]
        slope, camber = map(np.concatenate, zip(*deformations, strict=True))
        turn, angle = linearisation.follow(-slope, camber)
        each = (
            linearisation.lifts @ turn,
            linearisation.angles @ turn,
            angle,
            camber,
            linearisation.camber_losses,
        )
        viscous = map(
            _forces, parts, linearisation.solved, *(np.split(a, len(parts)) for a in each)
        )
        return list(
            map(
                SectionalSurface.join,
                parts,
                linearisation.solved,
                self.inviscid(inviscid_changes),
                viscous,
            )
        )


def _forces(
    part: SectionalSurface,
    solved: SolvedSurface,
    lift: Floats,
    angle: Floats,
    incidence: Floats,
    camber: Floats,
    camber_losses: Floats,
) -> Floats:
    """Return the change of viscous force (N).

    The turn changes the circulation by `lift` and the effective angle by `angle`. The shape changes
    that angle by `incidence` more, and the camber series by `camber`.
    """
    cl = 2 * lift / np.maximum(np.abs(solved.onset.stream), 1e-300)
    # The viscous load less the inviscid one says where along the chord the change acts.
    attached = camber @ OF_CAMBER
    if isinstance(solved.viscous, ClothSections):
        changes = np.column_stack([incidence + angle * solved.upwash.imag, camber])
        moved = -attached
        moved[:, 1:] += np.einsum("kn,knx->kx", changes, solved.viscous.load_slopes)
    else:
        moved = -2 * camber_losses[:, :1] * attached
    loads = 1j * (moved + np.outer(cl - moved.sum(axis=1), PLATE))
    loads[:, 0] -= cl * np.sin(solved.layers.alpha) + solved.layers.cl * angle
    scale = solved.lifting.inviscid_weight * part.dynamic_pressure(solved)
    return part.load_map.forces(solved.cuts, scale[:, None] * loads)

"""The use of another code's inviscid velocities as the sections' outer flow.

A file cannot respond to a change of shape or a loss of lift, so the inviscid solver supplies those
changes. Its strips are turned until it carries the file's circulation. The remaining difference
between the two flows at each section is stored, and added in every pass.
"""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fsi_sail.plugin import (
    Floats,
    InputError,
    InviscidSolver,
    SurfaceFlow,
    Transfer,
    length,
    station_grid,
    unit,
)
from fsi_sail_plugins.aero.sectional import glauert
from fsi_sail_plugins.aero.sectional.glauert import DX, X
from fsi_sail_plugins.aero.sectional.layout import SectionLayout, SurfaceSections
from fsi_sail_plugins.aero.sectional.onset import OnsetSampler
from fsi_sail_plugins.aero.sectional.surface import SectionalSurface
from fsi_sail_plugins.aero.sectional.velocity_file import ImportedFlow, read_velocities

logger = logging.getLogger(__name__)

# Guessed: Newton iterations to match the file's circulation, which is nearly linear in the turn.
_MAX_STEPS = 12
# Guessed: the Newton step (rad) below which the circulation matches.
_TURN_TOLERANCE = 1e-7
# Guessed: a flow that needs a greater mean turn (rad) belongs to another case.
_MAX_TURN = 0.5
# Guessed: so does one whose speed differs from the inviscid solver's by more than this ratio.
_SPEED_RATIO = 1.6
# Guessed: nearer the luff, another code's mesh does not resolve the singular velocity.
_TRUSTED = X > 0.08
# Guessed: smaller singular values of the Jacobian, over the largest, are single-precision noise.
_RANK_CUTOFF = 1e-6


def import_velocities(
    path: Path, inviscid: InviscidSolver, parts: Sequence[SectionalSurface]
) -> None:
    """Read the file, and set each surface's `imported` turn and correction to the onset flow."""
    try:
        given = read_velocities(path, [part.layout for part in parts])
    except InputError as error:
        error.file = str(path)
        raise
    design = [Transfer(p.surface, p.stations).shape(p.surface.points) for p in parts]
    shapes, own = zip(*map(SectionalSurface.split, parts, design), strict=True)
    cuts = [part.layout.cut(shape) for part, shape in zip(parts, own, strict=True)]
    solution = inviscid.converge_wake(shapes)
    flows = inviscid.surface_flow(shapes, solution)
    imported = list(map(_as_flow, given, (part.layout for part in parts), cuts, flows))
    speeds = [
        sum(np.median(length(flow.upper + flow.lower)) for flow in each)
        for each in (imported, flows)
    ]
    if not speeds[1] / _SPEED_RATIO < speeds[0] < speeds[1] * _SPEED_RATIO:
        raise _wrong_wind_error(path)

    ends = np.cumsum([len(flow.spanwise) for flow in flows])[:-1]
    turn = np.zeros(sum(len(flow.spanwise) for flow in flows))
    for _ in range(_MAX_STEPS):
        residual = np.concatenate(
            [a.circulation - b.circulation for a, b in zip(imported, flows, strict=True)]
        )
        step = np.linalg.lstsq(inviscid.incidence_response(solution), residual, rcond=_RANK_CUTOFF)[
            0
        ]
        logger.debug("Matching the imported circulation: step %.2e rad", np.abs(step).max())
        if np.abs(step).max() < _TURN_TOLERANCE:
            break
        turn = np.clip(turn + step, -2 * _MAX_TURN, 2 * _MAX_TURN)
        solution = inviscid.converge_wake(shapes, np.split(turn, ends), solution)
        flows = inviscid.surface_flow(shapes, solution)
    logger.info("Velocities from %s: strips turned by up to %.3g rad", path, np.abs(turn).max())
    if np.average(np.abs(turn), weights=np.concatenate([c.areas for c in cuts])) > _MAX_TURN:
        raise _wrong_wind_error(path)

    for part, each, flow, other, angles in zip(
        parts, cuts, flows, imported, np.split(turn, ends), strict=True
    ):
        onset = OnsetSampler(part.layout, other).read(other, each, part.winds(each), 0 * angles)[0]
        part.imported = angles, onset.plus(part.read(flow, each, angles)[0], -1)


def _wrong_wind_error(path: Path) -> InputError:
    return InputError(
        "holds a flow far from this case's wind; give the air's whole velocity in m/s, for the "
        "same wind and trim",
        file=path,
    )


def _as_flow(
    given: ImportedFlow, layout: SectionLayout, cuts: SurfaceSections, like: SurfaceFlow
) -> SurfaceFlow:
    """Interpolate the file's flow to the inviscid solver's strips."""
    u = like.chordwise if given.thick == like.thick else np.interp(X[1::2], layout.x, layout.u)
    upper, lower = given.upper(u, like.spanwise), given.lower(u, like.spanwise)
    if upper.shape[-1] > 3:
        circulation = np.median(upper[..., 3], axis=1)
    else:
        circulation = _circulation(given, layout, cuts)
    return SurfaceFlow(u, like.spanwise, upper[..., :3], lower[..., :3], circulation, given.thick)


def _circulation(given: ImportedFlow, layout: SectionLayout, cuts: SurfaceSections) -> Floats:
    """Integrate the file's velocities round each strip, to give its circulation (j,) [m2/s].

    On a thin surface the speed is singular at the luff, so a Glauert series is fitted first.
    """
    surface, edges = layout.surface, np.append(0.0, np.cumsum(DX))
    u, u_edges = (np.interp(x, layout.x, layout.u) for x in (X, edges))
    points = Transfer(surface, station_grid(u_edges, layout.strips)).shape(surface.points).points
    steps = np.diff(points, axis=1)
    upper, lower = given.upper(u, layout.strips), given.lower(u, layout.strips)
    if given.thick and layout.foil is not None:
        outwards = cuts.strips.chords[:, None] * cuts.strips.axes.imag
        rises = np.diff(layout.foil.thickness(edges))[:, None] / 2 * outwards[:, None]
        return (upper * (steps + rises) - lower * (steps - rises)).sum(axis=(1, 2))
    terms = np.vstack([glauert.plate_loading(X), glauert.loadings(X)[:3]])
    jumps = ((upper - lower) * unit(steps)).sum(axis=2)
    weights = DX * _TRUSTED
    fitted = (jumps * weights) @ np.linalg.pinv(terms * weights) @ terms
    return (fitted * length(steps)).sum(axis=1)

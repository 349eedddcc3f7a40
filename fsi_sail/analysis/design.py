"""From a case to its surfaces in the design shape."""

import logging
import math
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from fsi_sail.analysis.docking import docked
from fsi_sail.analysis.file_warnings import build_with_warnings
from fsi_sail.case.case import Case
from fsi_sail.case.overrides import join_key
from fsi_sail.errors import InputError, located
from fsi_sail.geometry.rigging.estimates import Estimates
from fsi_sail.geometry.rigging.hull import Hull, HullTable, estimate_hull
from fsi_sail.geometry.rigging.standing.rig import StandingRig, standing_rig
from fsi_sail.geometry.sails.plans import controls_of, on_shared_rig, plan_of
from fsi_sail.geometry.spinnaker.kind import Spinnaker
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.interface.registry import blamed_on
from fsi_sail.interface.solvers import Size
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.materials.material import merge_estimates
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

_BYTES_PER_CELL = 2000  # Guessed: a few hundred numbers for mesh, cloth, transfer and results.
_USUAL_MEMORY = 16e9  # Guessed: the bytes of a laptop, for where the real figure cannot be read.
_LEAST_DIP = 1e-6  # Guessed: metres; a smaller dip into the sea is round-off.
_HULL_OVER_SAILS = (
    1.25  # Guessed: a sloop's length over that from its jib's tack to its boom's end.
)
_LARGEST_SIZE = 1e9  # Guessed: metres; a larger coordinate can only be a mistake.
# Guessed: an area under this share of the size squared is round-off, the size being at least 1 cm.
_LEAST_AREA, _LEAST_SIZE = 1e-14, 1e-2


@dataclass(frozen=True, eq=False)
class Design:
    """The surfaces, trimmed and heeled."""

    surfaces: tuple[Surface, ...]
    areas: dict[str, float]
    """Each surface's planform area (m2), taken before heeling."""
    heeling: Floats
    """(3, 3) the rotation from the boat's axes to the frame."""
    memory: float
    """Bytes that a run is expected to need."""
    warnings: tuple[str, ...]
    standing: StandingRig | None = None
    """The case's [rig], upright."""
    hull: Hull | None = None
    has_topsides: bool = False
    """Whether the case has a [hull], and not just the estimate of one that a rig stands on."""
    estimates: Estimates = field(default_factory=Estimates)
    """Each figure of the rig and hull, and whether it was estimated."""
    controls: dict[str, dict[str, float]] = field(default_factory=dict)
    """Each surface's `trim` table, as a case file would give it."""
    raised: float = 0.0
    """How far the surfaces were lifted to clear the sea once they were heeled, m."""

    @cached_property
    def assembly(self) -> Assembly:
        """The surfaces and all that holds them, under one numbering."""
        rig = self.standing.rig.moved(self.heeling, np.zeros(3)) if self.standing else None
        return Assembly(self.surfaces, standing=rig)

    @property
    def upright(self) -> bool:
        """Whether most of the area is sail, as against wing or kite."""
        balance = sum(self.areas[s.name] * (1 if s.upright else -1) for s in self.surfaces)
        return balance > 0 or not self.surfaces


def build(case: Case) -> Design:
    """Build every surface of `case`. A mesh too large for the memory is refused beforehand."""
    _check_memory(case, [kind.size for kind in case.surfaces.values()])
    kinds, standing, estimates = dict(case.surfaces), None, Estimates()
    if case.rig is not None:
        standing = docked(case, _standing(case, kinds, estimates))
    surfaces = [_surface(case, name, kind, standing) for name, kind in kinds.items()]
    memory = _check_memory(case, [_size(surface) for surface in surfaces])
    areas = {surface.name: surface.planform_area for surface in surfaces}
    warnings = [warning for surface in surfaces for warning in surface.warnings]
    controls = {s.name: _controls(case, kinds[s.name], s, standing) for s in surfaces}
    hull = None
    if standing is not None:
        hull, warnings = standing.hull, [*standing.warnings, *warnings]
    elif case.hull is not None:
        x = np.concatenate([surface.points[:, 0] for surface in surfaces])
        length = _HULL_OVER_SAILS * float(np.ptp(x))
        hull = estimate_hull(case.hull, float(x.min()), length, None, estimates)

    roll, dip = -case.wind.leeward * case.heel, 0.0
    cos, sin = math.cos(roll), math.sin(roll)
    heeling = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    if standing is not None:
        surfaces = [
            surface.moved(heeling, np.zeros(3)) if roll else surface for surface in surfaces
        ]
        warnings += _wet_sails(surfaces)
    elif roll:
        points = np.concatenate([surface.points for surface in surfaces])
        dip = -float((points @ heeling[2]).min()) if points[:, 2].min() >= 0 else 0.0
        surfaces = [surface.moved(heeling, np.array([0, 0, max(dip, 0)])) for surface in surfaces]
        if dip > _LEAST_DIP:
            warnings.append(
                f"At this heel a surface would dip {dip:.2f} m into the sea, so the whole rig is "
                "raised by that much."
            )
    _log.info(
        "The apparent wind is %.4g m/s at %.4g deg, with alpha %.4g deg and heel %.4g deg",
        case.wind.speed,
        *map(math.degrees, (case.wind.angle, case.wind.alpha, case.heel)),
    )
    _log.info("The run is expected to need %.0f MB", memory / 1e6)
    return Design(
        tuple(surfaces),
        areas,
        heeling,
        memory,
        merge_estimates(warnings),
        standing,
        hull,
        case.hull is not None,
        estimates,
        controls,
        max(dip, 0.0),
    )


def rebuilt_surface(case: Case, design: Design, name: str, kind: SurfaceKind) -> Surface:
    """Return one surface of `design` with the settings `kind`, on the same rig and at its heel."""
    surface = _surface(case, name, kind, design.standing)
    return surface.moved(design.heeling, np.array([0, 0, design.raised]))


def _standing(case: Case, kinds: dict[str, SurfaceKind], estimates: Estimates) -> StandingRig:
    """Build the case's [rig], and put in `kinds` each sail as that rig carries it."""
    assert case.rig is not None
    plans = {}
    for name, kind in case.surfaces.items():
        with located(join_key(["surfaces", name])), blamed_on(f"the kind {kind.kind!r}"):
            if (sail := on_shared_rig(kind)) is not None:
                kinds[name], plans[name] = sail, plan_of(sail)
    standing = standing_rig(case.rig, case.hull or HullTable(), plans, case.wind.leeward, estimates)
    rig = standing.rig
    _log.info(
        "Built the rig: %d nodes, %d spars, %d wires",
        *(len(rig.points), len(rig.spars), len(rig.cables)),
    )
    return standing.with_flying(n for n, kind in kinds.items() if isinstance(kind, Spinnaker))


def _wet_sails(surfaces: Sequence[Surface]) -> list[str]:
    return [
        f"{surface.name} touches the water: it dips {dip:.2f} m into the sea, where its load is "
        "still that of the air. Heel less, sheet it in, or raise its clew."
        for surface in surfaces
        if (dip := -float(surface.points[:, 2].min())) > _LEAST_DIP
    ]


def _controls(
    case: Case, kind: SurfaceKind, surface: Surface, standing: StandingRig | None
) -> dict[str, float]:
    if isinstance(kind, Spinnaker):
        return kind._controls(_site(case, surface.name, standing))
    return controls_of(kind, surface, case.wind.leeward)


def _site(case: Case, name: str, standing: StandingRig | None) -> Site:
    berth = standing.berths.get(name) if standing else None
    flexible, has_flow = case.structure.solver.flexible, case.aero.solver.needs_wind
    return Site(name, case.wind, case.materials, flexible, needs_coordinates=has_flow, berth=berth)


def _surface(case: Case, name: str, kind: SurfaceKind, standing: StandingRig | None) -> Surface:
    site = _site(case, name, standing)
    with located(join_key(["surfaces", name])), blamed_on(f"the kind {kind.kind!r}"):
        surface = build_with_warnings(kind, site)
        size = float(np.abs(surface.points).max(initial=0.0))
        least_area = _LEAST_AREA * (_LEAST_SIZE**2 + size**2)
        if not size < _LARGEST_SIZE or not surface.point_areas.sum() > least_area:
            raise InputError("has no finite area; check its dimensions and their units")
    _log.info(
        "Built %s, a %s: %d points, %d triangles, %d x %d panels",
        name,
        kind.kind,
        len(surface.points),
        len(surface.triangles),
        *surface.panels,
    )
    return surface


def _size(surface: Surface) -> Size:
    if surface.grid is not None:
        cells = len(surface.grid.chordwise) - 1, len(surface.grid.spanwise) - 1
        return Size(surface.panels, cells)
    side = math.ceil(math.sqrt(len(surface.triangles) / 2))
    return Size(surface.panels, (side, side))


def _check_memory(case: Case, sizes: Sequence[Size]) -> float:
    """Return the bytes that a run would need, or raise `InputError` if there are not so many."""
    if not sizes:
        return 0.0
    with blamed_on(f"the aero solver {case.aero.solver.name!r}"):
        aero = float(case.aero.solver.memory(sizes, case.aero.options))
    with blamed_on(f"the structure solver {case.structure.solver.name!r}"):
        structure = float(case.structure.solver.memory(sizes, case.structure.options))
    structure += _BYTES_PER_CELL * sum(math.prod(size.cells) for size in sizes)
    if aero + structure > _installed_memory():
        mesh = "panels" if aero > structure else "cells"
        counts = [math.prod(getattr(size, mesh)) for size in sizes]
        name = list(case.surfaces)[counts.index(max(counts))]
        kind = case.surfaces[name]
        if mesh == "cells" and kind.size.cells != (kind.cells or kind.panels):  # A file's own mesh.
            raise InputError(
                f"its mesh of about {2 * max(counts):,} triangles would need "
                f"{(aero + structure) / 1e9:,.1f} GB of memory, and this machine has "
                f"{_installed_memory() / 1e9:.1f} GB; set remesh = true, or export a coarser mesh",
                key=join_key(["surfaces", name, "file"]),
            )
        if kind.cells is None:
            mesh = "panels"
        raise InputError(
            f"{sum(counts):,} {mesh} would need about {(aero + structure) / 1e9:,.1f} GB of "
            f"memory, and this machine has {_installed_memory() / 1e9:.1f} GB; use fewer",
            key=join_key(["surfaces", name, mesh]),
        )
    return aero + structure


@cache
def _installed_memory() -> float:
    """Return the machine's memory in bytes, or its container's limit if that is less."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            limits.append(int(Path(limit).read_text()))
    return min(limits, default=_USUAL_MEMORY)

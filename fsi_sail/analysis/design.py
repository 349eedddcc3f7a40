"""From a case to its surfaces in the design shape."""

import logging
import math
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from fsi_sail.case.case import Case
from fsi_sail.case.overrides import join_key
from fsi_sail.errors import InputError, located
from fsi_sail.interface.kinds import Site
from fsi_sail.interface.registry import blamed_on
from fsi_sail.interface.solvers import Size
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.surface import Surface
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

_BYTES_PER_CELL = 2000  # Guessed: a few hundred numbers for mesh, cloth, transfer and results.
_USUAL_MEMORY = 16e9  # Guessed: the bytes of a laptop, for where the real figure cannot be read.
_LEAST_DIP = 1e-6  # Guessed: metres; a smaller dip into the sea is round-off.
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

    @cached_property
    def assembly(self) -> Assembly:
        """The surfaces and all that holds them, under one numbering."""
        return Assembly(self.surfaces)

    @property
    def upright(self) -> bool:
        """Whether most of the area is sail, as against wing or kite."""
        return sum(self.areas[s.name] * (1 if s.upright else -1) for s in self.surfaces) > 0


def build(case: Case) -> Design:
    """Build every surface of `case`. A mesh too large for the memory is refused beforehand."""
    _check_memory(case, [kind.size for kind in case.surfaces.values()])
    surfaces = [_surface(case, name) for name in case.surfaces]
    memory = _check_memory(case, [_size(surface) for surface in surfaces])
    areas = {surface.name: surface.planform_area for surface in surfaces}
    warnings = [warning for surface in surfaces for warning in surface.warnings]

    roll = -case.wind.leeward * case.heel
    cos, sin = math.cos(roll), math.sin(roll)
    heeling = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    if roll:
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
    return Design(tuple(surfaces), areas, heeling, memory, tuple(dict.fromkeys(warnings)))


def _surface(case: Case, name: str) -> Surface:
    kind = case.surfaces[name]
    flexible, has_flow = case.structure.solver.flexible, case.aero.solver.needs_wind
    site = Site(name, case.wind, case.materials, flexible, needs_coordinates=has_flow)
    with located(join_key(["surfaces", name])), blamed_on(f"the kind {kind.kind!r}"):
        surface = kind.build(site)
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
    with blamed_on(f"the aero solver {case.aero.solver.name!r}"):
        aero = float(case.aero.solver.memory(sizes, case.aero.options))
    with blamed_on(f"the structure solver {case.structure.solver.name!r}"):
        structure = float(case.structure.solver.memory(sizes, case.structure.options))
    structure += _BYTES_PER_CELL * sum(math.prod(size.cells) for size in sizes)
    if aero + structure > _installed_memory():
        mesh = "panels" if aero > structure else "cells"
        counts = [math.prod(getattr(size, mesh)) for size in sizes]
        name = list(case.surfaces)[counts.index(max(counts))]
        if case.surfaces[name].cells is None:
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

"""The load that each panel carries in one or more winds, and the cloth that it needs."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsi_sail.analysis.design import build
from fsi_sail.analysis.steady import run
from fsi_sail.case import Case
from fsi_sail.case.overrides import join_key
from fsi_sail.errors import InputError
from fsi_sail.geometry.sails.seams.laying import triangle_axes, unreefed
from fsi_sail.geometry.sails.seams.layout import SeamLayout
from fsi_sail.model.materials import Material
from fsi_sail.numerics.arrays import Floats, Ints, length
from fsi_sail.numerics.flattening import locate
from fsi_sail.results.result import Result

_log = logging.getLogger(__name__)

# Guessed: a panel's strain and tension are those that this share of its area stays under. The rest
# is the peak at a corner or a batten's end, which grows without limit as the mesh is refined.
_AREA_SHARE = 0.95
_ROUNDS = 8  # Guessed: each round can only make panels heavier, and two or three are usual.
_FIELDS = ("tension_major", "tension_minor", "tension_direction")


@dataclass(frozen=True, eq=False)
class Loading:
    """The tension in the m triangles of a sail that has been flown in one wind."""

    result: Result
    points: Floats
    """The mesh's points on the mould."""
    triangles: Ints
    members: list[Ints]
    """The triangles of each panel."""
    areas: Floats
    major: Floats
    """The major tension, N/m."""
    minor: Floats
    angles: Floats
    """From the thread line to the major tension."""
    directions: Floats
    """(m, 3) the direction of the major tension on the mould."""
    patches: Floats
    """(m, 3, 3) the stiffness that patches add, N/m."""

    def peaks(self, values: Floats) -> Floats:
        """Return for each panel the value that nearly all of its area stays under."""
        found = np.zeros(len(self.members))
        for number, own in enumerate(self.members):
            if len(own):
                order = own[np.argsort(values[own])]
                shares = np.cumsum(self.areas[order]) / self.areas[own].sum()
                found[number] = values[order[np.searchsorted(shares, _AREA_SHARE)]]
        return found

    def strains(self, material: Material) -> Floats:
        """Return each panel's stretch along its load, if `material` carried this tension."""
        c, s = np.cos(self.angles), np.sin(self.angles)
        along, across = (
            np.column_stack([c * c, s * s, c * s]),
            np.column_stack([s * s, c * c, -c * s]),
        )
        tension = self.major[:, None] * along + self.minor[:, None] * across
        strain = np.linalg.solve(material.membrane + self.patches, tension[..., None])[..., 0]
        return self.peaks((strain * along).sum(axis=1))

    def off_thread(self, panel: int) -> tuple[float, str]:
        """Return the mean angle between a panel's load and the nearer yarn, and the main yarn."""
        own = self.members[panel]
        weights, angles = self.areas[own] * np.maximum(self.major[own], 0), self.angles[own]
        off = np.abs(np.angle(np.exp(4j * angles))) / 4
        mean = weights @ off / weights.sum() if weights.any() else 0.0
        return float(mean), "warp" if weights @ np.cos(2 * angles) >= 0 else "fill"


@dataclass(frozen=True, eq=False)
class ClothAdvice:
    """The loads on a sail's panels, and the lightest cloths that bear them."""

    loadings: list[Loading]
    """One for each wind, with the sail in the cloth that the case gives it."""
    rows: list[dict[str, Any]]
    """The entry `load` of each panel in panels.json."""
    warnings: list[str]
    converged: bool


def advise(
    cases: Sequence[Case],
    name: str,
    layout: SeamLayout,
    materials: Sequence[str],
    cloths: Mapping[str, Material],
    limit: float,
    panelled: bool,
) -> ClothAdvice:
    """Fly the sail `name` in each of the `cases`, and choose among `cloths` for each panel.

    `materials` are its panels' own. Stiffer panels draw more load, so a sail that is flown
    `panelled` is flown again in the chosen cloths until none of them stretches beyond the `limit`.
    """
    loadings = [_fly(case, name, layout, materials if panelled else None, None) for case in cases]
    known, numbers = cases[0].materials, np.arange(len(materials))
    strains = {x: np.array([each.strains(known[x]) for each in loadings]) for x in set(materials)}
    tensions = np.array([each.peaks(each.major) for each in loadings])
    rows = []
    for number, material in enumerate(materials):
        wind = int(strains[material][:, number].argmax())
        angle, yarn = loadings[wind].off_thread(number)
        rows.append(
            {
                "wind": wind,
                "tension": float(tensions[:, number].max()),
                "strain": float(strains[material][wind, number]),
                "off_thread": float(np.degrees(angle)),
                "yarn": yarn,
            }
        )
    warnings, flown = [], loadings
    if cloths:
        names = sorted(cloths, key=lambda x: weight_of(cloths[x]))
        table = _strain_table(flown, [cloths[x] for x in names])
        ruled_out, chosen = table > limit, np.full(len(numbers), -1)
        for _ in range(_ROUNDS):
            better = np.where(ruled_out.all(axis=0), table.argmin(axis=0), ruled_out.argmin(axis=0))
            if (better == chosen).all():
                break
            chosen = better
            if panelled:
                choice = [names[n] for n in chosen]
                _log.info("Flying %s in %s", name, ", ".join(sorted(set(choice))))
                table_of = {p.name: x for p, x in zip(layout.panels, choice, strict=True)}
                change = {join_key(["surfaces", name, "cut", "materials"]): table_of}
                flown = [
                    _fly(case.with_overrides(change), name, layout, choice, earlier.result)
                    for case, earlier in zip(cases, flown, strict=True)
                ]
                table = _strain_table(flown, [cloths[x] for x in names])
                ruled_out[chosen, numbers] |= table[chosen, numbers] > limit
        for row, choice_of, strain in zip(rows, chosen, table[chosen, numbers], strict=True):
            row |= {"cloth": names[choice_of], "cloth_strain": float(strain)}
            row["within_limit"] = bool(strain <= limit)
        if over := [
            p.name for p, r in zip(layout.panels, rows, strict=True) if not r["within_limit"]
        ]:
            warnings.append(
                f"No listed cloth keeps the strain of {', '.join(over)} under {limit:.2%}, so the "
                "one that stretches least is given. List a stiffer cloth, or try another layout."
            )
    for each in dict.fromkeys([*loadings, *flown]):
        if not each.result.converged:
            warnings.append(
                f"In an apparent wind of {each.result.wind['speed']:.3g} m/s the status is "
                f"{each.result.status}{'' if each in loadings else ' in the chosen cloths'}, so "
                "those loads are not settled."
            )
    warnings += [warning for each in loadings for warning in each.result.warnings]
    settled = all(each.result.converged for each in (*loadings, *flown))
    return ClothAdvice(loadings, rows, list(dict.fromkeys(warnings)), settled)


def weight_of(material: Material) -> float:
    """Return a material's mass per area, kg/m2."""
    return float(material.cloth(np.zeros((1, 3))).mass[0])


def _strain_table(loadings: Sequence[Loading], cloths: Sequence[Material]) -> Floats:
    """Return the strain [cloth, panel] in whichever wind strains the panel most."""
    return np.array([[each.strains(cloth) for cloth in cloths] for each in loadings]).max(axis=0)


def _fly(
    case: Case, name: str, layout: SeamLayout, materials: Sequence[str] | None, start: Result | None
) -> Loading:
    """Run a case whose panels are of these `materials`, or whose sail is not in panels."""
    surface, kind = next(x for x in build(case).surfaces if x.name == name), case.surfaces[name]
    lacking = InputError(
        f'{case.structure.solver.name!r} gives no tension in the cloth; use "shell" or "membrane"',
        key="structure.solver",
        file=case.path,
    )
    if surface.cloth is None:
        raise lacking
    result = run(case, start=start)
    mesh = result.meshes[name]
    if not all(field in mesh.cell_data for field in _FIELDS):
        raise lacking
    major, minor, direction = (mesh.cell_data[field][0] for field in _FIELDS)
    aft, up = triangle_axes(surface, mesh.points)
    angles = np.arctan2((direction * up).sum(axis=1), (direction * aft).sum(axis=1))

    coordinates = unreefed(kind, surface.coordinates)
    panel_of, threads = layout.panel_at(coordinates[surface.triangles].mean(axis=1))
    members: list[Ints] = [np.flatnonzero(panel_of == n) for n in range(len(layout.panels))]
    for number, panel in enumerate(layout.panels):
        # A panel that is smaller than the triangles borrows the one at its middle.
        u, v = layout.chart.coordinates(np.array(panel.middle).mean())
        if not len(members[number]) and v >= coordinates[:, 1].min():
            wanted = np.array([u + 1j * v])
            members[number] = locate(coordinates @ np.array([1, 1j]), surface.triangles, wanted)[0]
    bare = materials or [kind.material or ""] * len(members)
    points = layout.chart.at(layout.chart.place(*coordinates.T))
    aft, up = triangle_axes(surface, points)
    return Loading(
        result,
        points,
        surface.triangles,
        members,
        length(surface.area_vectors()),
        major,
        minor,
        angles - threads,
        np.cos(angles)[:, None] * aft + np.sin(angles)[:, None] * up,
        surface.cloth.membrane - np.array([case.materials[x].membrane for x in bare])[panel_of],
    )

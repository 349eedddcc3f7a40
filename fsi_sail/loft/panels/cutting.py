"""From a case to the flat panels of one of its sails."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fsi_sail.analysis.design import build
from fsi_sail.case import Case
from fsi_sail.case.overrides import join_key
from fsi_sail.case.validation import checked
from fsi_sail.errors import InputError, located, suggest
from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.geometry.sails.plans import on_shared_rig
from fsi_sail.geometry.sails.seams.development import FlatPanel, develop
from fsi_sail.geometry.sails.seams.laying import layout_of, materials_of
from fsi_sail.geometry.sails.seams.layout import SeamLayout
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.loft.panels.loads import advise, weight_of
from fsi_sail.loft.panels.nesting import nest
from fsi_sail.loft.panels.panel_set import PanelSet
from fsi_sail.loft.panels.pattern import draw_pattern
from fsi_sail.model.materials import PRESETS, Material
from fsi_sail.view.formatting import one_line

_log = logging.getLogger(__name__)

_STYLES = ("cross-cut", "radial", "tri-radial")
# Guessed: the mesh has at least this many cells across a usual panel, and this many in all. Its
# outlines then lie within about a tenth of a millimetre of those on a finer one.
_CELLS_ACROSS, _CELLS = 6, 3000
_MOST_CELLS = 40_000  # Guessed: it bounds the time for very narrow cloth.
_ITERATIONS = 12  # Guessed: Gauss-Newton takes three or four.
_LONGEST_NAME = 40  # Guessed: the letters of a user's name that fit on a panel.


def panels(
    case: Case,
    surface: str | None = None,
    *,
    width: float | str | None = None,
    layout: str | None = None,
    winds: Iterable[Mapping[str, Any]] | None = None,
    cloths: Sequence[str] | None = None,
    strain_limit: float | str | None = None,
) -> PanelSet:
    """Cut a sail into flat panels, and nest them on the roll. Nothing is written.

    - `case`: what `load_case` returned.
    - `surface`: the sail's name, which may be left out if the case has only one.
    - `width`: the cloth's width, in m or with a unit, in place of the sail's `cut.width`.
    - `layout`: "cross-cut", "radial" or "tri-radial", in place of the sail's own.
    - `winds`: overrides for each wind in which to find the panels' loads, such as
      `[{"wind.speed": "12 kn"}]`. `[{}]` is the case's own wind, which `cloths` alone implies.
    - `cloths`: the materials to choose among for each panel, in place of `cut.cloths`.
    - `strain_limit`: the most that a chosen cloth may stretch, in place of `cut.strain_limit`.

    Returns the panels. Raises `InputError` if the sail cannot be cut from cloth of this width.
    """
    if not isinstance(case, Case):
        raise InputError(f"panels takes a case, not {case!r}; make one with fsi_sail.load_case")
    with located(file=case.path):
        name = _chosen(case, surface)
    style = None if layout is None else str(layout).strip().lower()
    if style is not None and style not in _STYLES:
        raise InputError(f"there is no layout {layout!r}. {suggest(style, _STYLES)}", key="layout")
    kind, site = _as_carried(case, name)
    given = {"width": width, "cloths": cloths, "strain_limit": strain_limit}
    own = getattr(kind, "cut", None)
    table = own.model_dump(exclude_unset=True) if isinstance(own, Cut) else {}
    cut = checked(Cut, table | {k: v for k, v in given.items() if v is not None}, "", case._folder)
    with located(join_key(["surfaces", name]), case.path):
        choices = _choices(cut, site)
        seams = layout_of(kind, site, cut, style)
        materials = materials_of(seams, cut, case.surfaces[name].material or "", site)
    flats = _flattened(seams)
    beyond = [list(flat.edges) for flat in flats]
    for pair in seams.seams:
        for (number, side), (other, _) in (pair, pair[::-1]):
            beyond[number][side] = seams.panels[other].name
    title = one_line(name, _LONGEST_NAME)
    patterns = [
        draw_pattern(flat, panel.name, material, title, list(map(str, sides)), cut)
        for flat, panel, material, sides in zip(flats, seams.panels, materials, beyond, strict=True)
    ]
    rolls = nest(patterns, cut.width)
    _log.info("Nested %d panels on %.2f m of cloth", len(flats), sum(x.length for x in rolls))

    advice = None
    if cases := [case.with_overrides(wind) for wind in _listed(winds, bool(choices))]:
        panelled = "cut" in type(kind).model_fields and getattr(kind, "_is_rigged", True)
        if panelled:
            settings: dict[str, Any] = {"cut": cut.model_dump(exclude_unset=True)}
            settings |= {"layout": style, "warp_angle": None} if style else {}
            changes = {join_key(["surfaces", name, key]): x for key, x in settings.items()}
            cases = [each.with_overrides(changes) for each in cases]
        advice = advise(cases, name, seams, materials, choices, cut.strain_limit, panelled)
    return PanelSet(case, name, cut, seams, flats, rolls, advice)


def _chosen(case: Case, surface: str | None) -> str:
    if surface is None and len(case.surfaces) == 1:
        return next(iter(case.surfaces))
    if surface is None:
        raise InputError(f"name the sail to cut. {suggest('', case.surfaces)}", key="surface")
    if surface not in case.surfaces:
        likely = suggest(str(surface), case.surfaces)
        raise InputError(f"there is no surface {surface!r}. {likely}", key="surface")
    return surface


def _as_carried(case: Case, name: str) -> tuple[SurfaceKind, Site]:
    """Return a sail's settings and site as a run has them, so that it is cut as it is flown."""
    kind, berth = case.surfaces[name], None
    if case.rig is not None:
        with located(file=case.path):
            standing = build(case).standing
        kind, berth = on_shared_rig(kind) or kind, standing.berths.get(name) if standing else None
    flexible = case.structure.solver.flexible
    if not flexible and getattr(kind, "luff_curve", None):  # A rigid sail is built without it.
        cloth = kind.material or next(iter(PRESETS))
        kind, flexible = kind.model_copy(update={"material": cloth, "rig": "working"}), True
    return kind, Site(name, case.wind, case.materials, flexible, berth=berth)


def _choices(cut: Cut, site: Site) -> dict[str, Material]:
    cloths = {name: site.material(name, "cut.cloths") for name in cut.cloths}
    for name, cloth in cloths.items():
        if not weight_of(cloth):
            problem = f"{name} has no mass, so the lightest cannot be told; give it a mass"
            raise InputError(problem, key="cut.cloths")
    return cloths


def _listed(winds: Iterable[Mapping[str, Any]] | None, needed: bool) -> list[Mapping[str, Any]]:
    listed = [winds] if isinstance(winds, Mapping) else list(winds or ())
    return [{}] if needed and not listed else list(listed)


def _flattened(layout: SeamLayout) -> list[FlatPanel]:
    trials = [panel.trial for panel in layout.panels]
    area = sum(trial.area for trial in trials)
    usual = float(np.median([np.ptp(trial.outline.imag) for trial in trials]))
    step = max(min(usual / _CELLS_ACROSS, (area / _CELLS) ** 0.5), (area / _MOST_CELLS) ** 0.5)
    polygons, middles = ([getattr(x, key) for x in layout.panels] for key in ("polygon", "middle"))
    return develop(layout.chart, polygons, middles, step, _ITERATIONS)

"""The kind that a case file calls `spinnaker`."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.sheeted import SheetedSail
from fsi_sail.geometry.sails import panels, reinforcement
from fsi_sail.geometry.spinnaker import usual_trim
from fsi_sail.geometry.spinnaker.cutting import AnyMould, cutter, is_code_zero
from fsi_sail.geometry.spinnaker.deck_plan import DeckPlan
from fsi_sail.geometry.spinnaker.fittings import Fittings, Setting, set_between, span_for, span_left
from fsi_sail.geometry.spinnaker.handling import spinnaker_handling
from fsi_sail.geometry.spinnaker.keys import SpinnakerKeys
from fsi_sail.geometry.spinnaker.ropes import SpinnakerRigger, drawn_spars
from fsi_sail.geometry.spinnaker.tables import SpinnakerTrim
from fsi_sail.interface.kinds import Site
from fsi_sail.model.berth import Berth
from fsi_sail.model.handling import Handling, Situation
from fsi_sail.model.materials import Material
from fsi_sail.model.rig import Cloth, Rig
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.numerics.arrays import Floats, length, unit

_LUFF_TENSION = 60.0  # Guessed: N for each m2 of a code zero, an eighth of a forestay's.


class Spinnaker(SpinnakerKeys):
    """A spinnaker or code zero, which is held by its three corners."""

    kind: ClassVar[str] = "spinnaker"

    def design(self, u: Floats, v: Floats) -> Floats:
        """Return the mould (len(v), len(u), 3), with its tack at the origin and its belly to +y."""
        return self._cut(Site(""))[0].points(u, v)

    def build(self, site: Site) -> Surface:
        """Return the mould, hung between its fittings and swung to leeward, with its ropes."""
        mould, fittings = self._cut(site)
        trim = self._trim(site.wind.angle, site.berth, mould, fittings)
        columns, rows = self.size.cells
        u, v = np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1)
        fittings = fittings.trimmed(trim)
        setting = set_between(mould.points(u, v), fittings, trim)
        side, centre = site.wind.leeward, self._deck_plan().centreline(site.berth)
        setting, fittings = setting.on_tack(side, centre), fittings.on_tack(side, centre)
        sail = SheetedSail(setting.points, v, side)
        surface = Surface.from_grid(
            site.name,
            sail.points,
            Grid(u, v),
            "alternating",
            panels=self.panels,
            upright=True,
            upper_side=-side,
            untrimmed_area=mould.sizes.area,
            set_flying=True,
            warnings=tuple(f"{site.name}: {note}" for note in getattr(mould, "notes", ())),
        )
        outlines = drawn_spars(fittings, site.berth, site.flexible)
        if not site.flexible:
            return replace(surface, rig=Rig(outlines=tuple(outlines)))
        material = site.material(self.material)
        rigger = SpinnakerRigger(sail, fittings, mould.sizes.area, site.berth)
        rigger.outlines += outlines
        self._rig(rigger, setting, trim, material)
        cloth = self._cloth(material, surface, sail)
        warnings = surface.warnings + material.warnings(self.material)
        return replace(surface, cloth=cloth, rig=rigger.rig(), warnings=warnings)

    def _controls(self, site: Site) -> dict[str, float]:
        """Return the `trim` table as a case file would give it, with every control that acts."""
        trim = self._trim(site.wind.angle, site.berth, *self._cut(site))
        controls = {key: value for key, value in trim if value is not None}
        if trim.pole_angle is None:
            del controls["pole_height"]
        for key in {"sheet_angle", "pole_angle"} & controls.keys():
            controls[key] = round(math.degrees(controls[key]), 10)
        return controls

    def _handling(self, situation: Situation) -> Handling:
        """Return the controls, and what a crew watches, for automatic trim."""
        wind, berth = situation.wind_angle, situation.berth
        mould, fittings = self._cut(Site("", berth=berth))
        trim = self._trim(wind, berth, mould, fittings)
        free = {"pole_height"} if fittings.heel is not None else set()
        if free and self._deck_plan().pole_angle(berth) is None:
            free.add("pole_angle")
        if trim.luff_tension is not None and self.sheet.lead is None:
            free.add("lead")
        handling = spinnaker_handling(trim, free, wind, mould.sizes.luff, self.symmetric)
        if situation.flexible:
            return handling
        swings = [control for control in handling.controls if control.purpose != "twist"]
        return replace(handling, controls=swings, cues={"curl": handling.cues["curl"]})

    def _deck_plan(self) -> DeckPlan:
        on_pole = self.symmetric or self.pole is not None
        return DeckPlan(self.hoist, self.tack, self.sheet.lead, self.pole, on_pole)

    def _cut(self, site: Site) -> tuple[AnyMould, Fittings]:
        """Return the mould and the fittings that it is cut for. Neither depends on the trim."""
        cut = cutter(self)
        free = cut(None)
        suits = span_for(free.luff_chord, free.sizes.foot)
        fittings = self._deck_plan().fittings(free.sizes, suits, site.berth, site.wind.leeward)
        reach = span_left(float(length(fittings.hoist - fittings.tack)), free.sizes.foot)
        return cut(reach), fittings

    def _trim(
        self, wind: float, berth: Berth | None, mould: AnyMould, fittings: Fittings
    ) -> SpinnakerTrim:
        """Return the trim with a value for every control that acts, or refuse one that cannot."""
        trim, sizes, wind = self.trim, mould.sizes, abs(math.remainder(wind, math.tau))
        roped, heel = is_code_zero(self, sizes), fittings.heel
        if trim.luff_tension is not None and not roped:
            raise InputError("only a code zero has a luff rope; remove it", key="trim.luff_tension")
        if heel is None and (trim.pole_angle is not None or trim.pole_height):
            key = "trim.pole_height" if trim.pole_angle is None else "trim.pole_angle"
            raise InputError("this sail has no pole; give it one, or remove this", key=key)

        def with_usual(trim: SpinnakerTrim, **usual: float) -> SpinnakerTrim:
            given = {key for key in self.trim.model_fields_set if getattr(trim, key) is not None}
            return trim.model_copy(update={k: usual[k] for k in usual.keys() - given})

        angle = usual_trim.sheet_angle(wind, roped, heel is not None)
        trim = with_usual(trim, sheet_angle=angle)
        if roped:
            trim = with_usual(trim, luff_tension=_LUFF_TENSION * sizes.area)
        if heel is None:
            return trim
        if self.sheet.lead is None:
            trim = with_usual(trim, lead=usual_trim.tweaker(wind, fittings))
        if (given := self._deck_plan().pole_angle(berth)) is not None:
            return with_usual(trim, pole_angle=given)
        pole = float(length(fittings.tack - heel))
        trim = with_usual(trim, pole_angle=usual_trim.pole_angle(wind, sizes, pole))
        height = usual_trim.pole_height(wind, sizes, fittings.trimmed(trim))
        return with_usual(trim, pole_height=height * self.symmetric)

    def _cloth(self, material: Material, surface: Surface, sail: SheetedSail) -> Cloth:
        normals = unit(surface.area_vectors())
        centres = surface.points[surface.triangles].mean(axis=1)
        if self.layout != "cross-cut":
            coordinates = surface.coordinates[surface.triangles].mean(axis=1)
            warp = panels.radial(sail, centres, normals, coordinates, tack=1.0)
        else:
            a, b, c = surface.points[surface.triangles.T]
            va, vb, vc = surface.coordinates[surface.triangles.T, 1:]
            warp = unit((vc - va) * (b - a) - (vb - va) * (c - a))  # Along the stripes.
        return panels.patched(material.cloth(warp), sail, centres, self.patches)

    def _rig(
        self, rigger: SpinnakerRigger, setting: Setting, trim: SpinnakerTrim, material: Material
    ) -> None:
        rigger.hoist_flying(setting, trim)
        rigger.sheet_flying(setting.sheet, self.sheet.stiffness)
        yarn, edges = float(material.membrane.diagonal().max()), ("luff", "leech", "foot")
        rigger.cables += reinforcement.edge_tapes(rigger.sail, self.tapes, edges, yarn)

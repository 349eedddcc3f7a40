"""The kind that a case file calls `spinnaker`."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.sheeted import SheetedSail
from fsi_sail.geometry.sails import panels, reinforcement
from fsi_sail.geometry.sails.heights import at_heights
from fsi_sail.geometry.sails.mould import by_height
from fsi_sail.geometry.spinnaker import usual_trim
from fsi_sail.geometry.spinnaker.deck_plan import DeckPlan
from fsi_sail.geometry.spinnaker.fittings import Fittings, Setting, set_between, span_for, span_left
from fsi_sail.geometry.spinnaker.keys import SpinnakerKeys
from fsi_sail.geometry.spinnaker.mould import Mould, Sections, Sizes, fitted_mould
from fsi_sail.geometry.spinnaker.ropes import SpinnakerRigger, drawn_spars
from fsi_sail.geometry.spinnaker.tables import SpinnakerTrim
from fsi_sail.interface.kinds import Site
from fsi_sail.model.materials import Material
from fsi_sail.model.rig import Cloth, Rig
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.numerics.arrays import Floats, length, unit

_CODE_ZERO = 0.75  # Sourced: the Racing Rules' least half width of a spinnaker, over its foot.
# Fitted: roughly, from foot to head, to the J/80's flying depth (Deparday and others 2016).
_DEPTH = (0.23, 0.30, 0.29, 0.22, 0.16)
_CODE_ZERO_DEPTH = (0.12, 0.16, 0.18, 0.17, 0.14)  # Guessed: between that and a genoa's.
_LUFF_TENSION = 60.0  # Guessed: N for each m2 of a code zero, an eighth of a forestay's.
_UNEQUAL = 0.02  # Guessed: the luff and leech of a symmetric sail may be measured this far apart.
_NARROWEST, _WIDEST = 0.48, 1.35  # Guessed: the half widths, over the foot, that a sail can have.


class Spinnaker(SpinnakerKeys):
    """A spinnaker or code zero, which is held by its three corners."""

    kind: ClassVar[str] = "spinnaker"

    def design(self, u: Floats, v: Floats) -> Floats:
        """Return the mould (len(v), len(u), 3), with its tack at the origin and its belly to +y."""
        return self._cut(Site(""))[0].points(u, v)

    def build(self, site: Site) -> Surface:
        """Return the mould, hung between its fittings and swung to leeward, with its ropes."""
        mould, fittings = self._cut(site)
        trim, (columns, rows) = self._trim(site, mould, fittings), self.size.cells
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
        )
        outlines = drawn_spars(fittings, site.berth, site.flexible)
        if not site.flexible:
            return replace(surface, rig=Rig(outlines=tuple(outlines)))
        material = site.material(self.material)
        rigger = SpinnakerRigger(sail, fittings, mould.sizes.area, site.berth)
        rigger.outlines += outlines
        self._rig(rigger, setting, trim, material)
        cloth = self._cloth(material, surface, sail)
        return replace(
            surface, cloth=cloth, rig=rigger.rig(), warnings=material.warnings(self.material)
        )

    def _controls(self, site: Site) -> dict[str, float]:
        """Return the `trim` table as a case file would give it, with every control that acts."""
        trim = self._trim(site, *self._cut(site))
        controls = {key: value for key, value in trim if value is not None}
        if not self._deck_plan().on_pole:
            del controls["pole_height"]
        for key in {"sheet_angle", "pole_angle"} & controls.keys():
            controls[key] = round(math.degrees(controls[key]), 10)
        return controls

    def _sizes(self) -> Sizes:
        leech = self.leech or (self.luff if self.symmetric else None)
        given = {"SLU": self.luff, "SLE": leech, "SFL": self.foot, "SHW": self.half_width}
        if self.luff is None or leech is None or self.foot is None or self.half_width is None:
            missing = next(key for key, value in given.items() if value is None)
            raise InputError("is missing; give SLU, SLE, SFL and SHW, or a file", key=missing)
        if not _NARROWEST <= self.half_width / self.foot <= _WIDEST:
            raise InputError(
                f"is {self.half_width / self.foot:.0%} of the foot; give from {_NARROWEST:.0%} to "
                f"{_WIDEST:.0%}, measured right across the sail",
                key="half_width",
            )
        if not self.symmetric:
            return Sizes(self.luff, leech, self.foot, self.half_width)
        if abs(leech / self.luff - 1) > _UNEQUAL:
            raise InputError(
                f"is {leech:.4g} m and the luff {self.luff:.4g} m, but a symmetric sail's are "
                "equal; remove one, or symmetric",
                key="leech",
            )
        edge = (self.luff + leech) / 2
        return Sizes(edge, edge, self.foot, self.half_width)

    def _is_code_zero(self, sizes: Sizes) -> bool:
        return sizes.half_width < _CODE_ZERO * sizes.foot and not self._deck_plan().on_pole

    def _sections(self, sizes: Sizes) -> Sections:
        usual = _CODE_ZERO_DEPTH if self._is_code_zero(sizes) else _DEPTH

        def twist(v: Floats) -> Floats:
            return at_heights(self, "twist", v) if isinstance(self.twist, tuple) else self.twist * v

        return Sections(
            lambda v: by_height(usual, v) if self.camber is None else at_heights(self, "camber", v),
            lambda v: at_heights(self, "draft_position", v),
            twist if self.twist else None,
        )

    def _deck_plan(self) -> DeckPlan:
        on_pole = self.symmetric or self.pole is not None
        return DeckPlan(self.hoist, self.tack, self.sheet.lead, self.pole, on_pole)

    def _cut(self, site: Site) -> tuple[Mould, Fittings]:
        """Return the mould and the fittings that it is cut for. Neither depends on the trim."""
        sizes = self._sizes()
        shape = sizes, self._sections(sizes), self.symmetric, self._is_code_zero(sizes)
        suits = span_for(fitted_mould(*shape).luff_chord, sizes.foot)
        fittings = self._deck_plan().fittings(sizes, suits, site.berth, site.wind.leeward)
        reach = span_left(float(length(fittings.hoist - fittings.tack)), sizes.foot)
        return fitted_mould(*shape, reach), fittings

    def _trim(self, site: Site, mould: Mould, fittings: Fittings) -> SpinnakerTrim:
        """Return the trim with a value for every control that acts, or refuse one that cannot."""
        trim, roped = self.trim, self._is_code_zero(mould.sizes)
        if trim.luff_tension is not None and not roped:
            raise InputError("only a code zero has a luff rope; remove it", key="trim.luff_tension")
        usual = {"sheet_angle": usual_trim.sheet_angle(site.wind, roped)}
        if roped:
            usual["luff_tension"] = _LUFF_TENSION * mould.sizes.area
        if fittings.heel is not None:
            foot = float(length(np.subtract(*mould.points(np.arange(2.0), np.zeros(1))[0])))
            square = math.asin(min(foot / (2 * float(length(fittings.tack - fittings.heel))), 1))
            angle = self._deck_plan().pole_angle(site.berth) if trim.pole_angle is None else None
            usual["pole_angle"] = angle or usual_trim.pole_angle(site.wind, square)
        elif trim.pole_angle is not None or trim.pole_height:
            key = "pole_height" if trim.pole_angle is None else "pole_angle"
            raise InputError(
                "this sail has no pole; give it one, or remove this", key=f"trim.{key}"
            )
        unset = {key: value for key, value in usual.items() if getattr(trim, key) is None}
        return trim.model_copy(update=unset)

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

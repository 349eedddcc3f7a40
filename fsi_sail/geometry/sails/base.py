"""What all soft sails share: from a design shape to a sheeted, reinforced and rigged surface."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.berthed import BerthedRigger, set_headsail, set_mainsail
from fsi_sail.geometry.rigging.controls import EitherTrim, JibTrim, MainTrim, Trim
from fsi_sail.geometry.rigging.hardware import Boom, Mast, Sheet, Stay
from fsi_sail.geometry.rigging.mast import rig_mainsail, spar_outlines
from fsi_sail.geometry.rigging.rigger import Rigger
from fsi_sail.geometry.rigging.sheeted import SheetedSail
from fsi_sail.geometry.rigging.stay import rig_jib, stay_outlines, stay_tension
from fsi_sail.geometry.sails import cut, panels, reinforcement
from fsi_sail.geometry.sails.hardware import Batten, Patches, Tapes
from fsi_sail.geometry.sails.mould import sheeted
from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.model.aerofoil import Profile, ProfileKeys
from fsi_sail.model.berth import Berth
from fsi_sail.model.materials import Material
from fsi_sail.model.rig import Cloth, Outline, Rig, Support
from fsi_sail.model.surface import Grid, Surface, upright_area
from fsi_sail.numerics.arrays import Floats, Ints, unit
from fsi_sail.settings.schema import Angle, AnyCase, Edge, Length, OneOrMore, Settings, Tension

_PINNED: tuple[Edge, ...] = ("luff", "foot", "head")
# Exact: the trim that needs no working rig. A target that cannot be met is warned of after the run.
_ALWAYS_ALLOWED = ("trim.sheet_angle", "trim.reef", "trim.target")
_UNSUPPORTED_ROACH = 0.02  # Guessed: the most roach, over the foot, that stands without battens.
_THICKEST = 0.02  # Guessed: m. Thicker cloth suggests that millimetres were meant.

_USUAL_BATTENS = 4  # Guessed: as on most cruising and racing mainsails.
_WARP_ORIENTED = 1.05  # Guessed: cloth is laid radially if its warp is this much the stiffer.


def _evenly_spaced(value: object) -> object:
    if isinstance(value, int) and not isinstance(value, bool):
        if not 0 <= value <= 50:
            raise ValueError(f"found {value}; give from 0 to 50 battens, or a list of them")
        return [{"height": (n + 1) / (value + 1)} for n in range(value)]
    return value


class Sail(ProfileKeys, SurfaceKind):
    """A soft sail that sets to leeward on either tack.

    It holds the settings that all soft sails share: the `rig` and its `held` edges, the cloth's
    `layout` and `pretension`, `battens`, `headboard`, `tapes`, `patches`, the `sheet` and the
    `trim`. Derive a new kind from `MastSail`, `StaySail` or `EitherSail`, and define `design`.
    """

    rig: Annotated[Literal["pinned", "working"], AnyCase] = Field(
        "pinned",
        description='"pinned" holds the edges in place. "working" sets the sail on spars, stay '
        "and sheets, which all the trim controls act on. With a [rig] it is the default.",
    )
    luff_curve: Length | Annotated[Literal["auto"], AnyCase] | None = Field(
        None,
        description="The mast's bend, or the stay's sag, on which the sail has its moulded shape. "
        '"auto" matches the rig as tuned at the dock, and is the default on an unstayed mast.',
    )
    held: Annotated[tuple[Edge, ...], OneOrMore] | None = Field(
        None, description="The pinned edges; the luff, foot and head if not given."
    )
    pretension: Tension = Field(
        0, ge=0, description="Tension in the design shape, the same in every direction."
    )
    layout: Annotated[Literal["cross-cut", "radial", "tri-radial"], AnyCase] | None = Field(
        None,
        description='How the cloth is laid: "cross-cut" with the fill up the leech, or "radial" '
        "with the warp fanning from the corners. If not given, whichever puts the stronger yarn "
        'up the leech. In panels, only "tri-radial" has a fan from the tack.',
    )
    cut: Cut | None = Field(
        None, description="With this table the sail is made of panels, each with its thread line."
    )
    warp_angle: Angle | None = Field(
        None, description="In place of a layout, the warp's angle from the foot towards the head."
    )
    battens: Annotated[tuple[Batten, ...], BeforeValidator(_evenly_spaced)] | None = Field(
        None,
        description="A list of battens from the foot up, or a number of evenly spaced full-length "
        "ones. If not given, a sail with a roach and a mainsail on a working rig have four.",
    )
    headboard: bool = Field(True, description="Whether a head that is not pinned is stiffened.")
    tapes: Tapes | None = Field(
        None, description="Edge tapes. A working rig has them unless their stiffness is zero."
    )
    patches: Patches | None = Field(
        None, description="Corner patches. A working rig has them unless their plies are zero."
    )
    sheet: Sheet = Field(default_factory=Sheet, description="The sheet of a working rig.")
    trim: Trim = Field(
        default_factory=Trim, description="The sheeting angle and the other trim controls."
    )

    @abstractmethod
    def design(self, u: Floats, v: Floats) -> Floats:
        """Return the untrimmed shape (len(v), len(u), 3), on the boat and bellied towards +y.

        The head needs a width. Whatever angle the foot has, sheeting replaces it.

        - `u`: the chordwise coordinates, rising from 0 at the luff to 1 at the leech.
        - `v`: the spanwise coordinates, rising from 0 at the foot to 1 at the head.
        """

    @abstractmethod
    def _outlines(self, sail: SheetedSail) -> list[Outline]:
        """Return the spars to draw where there is no working rig."""

    @abstractmethod
    def _fit(self, rigger: Rigger) -> None:
        """Add the working rig."""

    def _profile(self) -> Profile:
        return self.profile()

    def _is_headsail(self) -> bool:
        return False

    def _takes_rig(self) -> bool:
        """Say whether a case's [rig] is laid out to carry this surface."""
        return True

    def build(self, site: Site) -> Surface:
        """Return the design shape, sheeted to leeward, with its cloth, reinforcement and rig.

        `site` gives the surface's name, the wind and the materials.
        """
        self._check_choices(site)
        columns, rows = self.size.cells
        u = np.linspace(0, 1, columns + 1)
        battens, berth = self._battens(), site.berth
        if self.trim.reef:
            battens = cut.reefed_battens(battens, self.trim.reef, self._is_headsail())
        v, batten_rows = reinforcement.batten_rows(battens, rows)
        design = self._reefed(u, v)
        if berth is not None:
            design = design @ berth.rotation.T + berth.shift
        sail = moulded = self._sheeted(design, v, site.wind.leeward)
        if berth is not None and berth.sheeted_bend and self.rig == "working":
            # An unstayed mast is tuned by its sheet, which bends it to match the sail.
            given = self.luff_curve if isinstance(self.luff_curve, float) else berth.sheeted_bend
            berth = cut.bent_by_sheet(berth, design, given * (1 - self.trim.reef) ** 2)
            is_curved = True
        else:
            is_curved = self.luff_curve is not None
        if is_curved and site.flexible:
            curve = self._luff_curve(design, moulded, berth)
            curved = cut.with_luff_curve(design, curve, self._is_headsail(), berth is not None)
            sail = self._sheeted(curved, v, site.wind.leeward)
        surface = Surface.from_grid(
            site.name,
            sail.points,
            Grid(u, v),
            "alternating",
            panels=self.panels,
            upright=True,
            upper_side=-sail.leeward,
            profile=self._profile(),
            untrimmed_area=upright_area(design[:, 0], design[:, -1]),
        )
        if not site.flexible:
            rig = Rig(outlines=tuple(self._drawn_spars(sail, berth)))
            return replace(surface, rig=rig, warnings=tuple(self._idle_controls(site.name)))

        material = site.material(self.material)
        cloth = self._cloth(material, surface, sail)
        warnings = material.warnings(self.material)
        if (thickness := material.thickness or 0) > _THICKEST:
            question = f'did you mean "{thickness:g} mm"?'
            warnings += (f"The cloth {self.material} is {thickness:g} m thick: {question}",)
        if not battens and sail.roach > _UNSUPPORTED_ROACH * sail.foot:
            warnings += (
                f"{site.name}: its roach of {sail.roach:.2g} m has no battens to hold it up.",
            )
        rigger = Rigger(sail, moulded.points[:, 0]) if berth is None else BerthedRigger(sail, berth)
        rig = self._rig(rigger, material, battens, batten_rows)
        return replace(surface, cloth=cloth, rig=rig, warnings=warnings)

    def _reefed(self, u: Floats, v: Floats) -> Floats:
        if not self.trim.reef:
            return self.design(u, v)
        if self._is_headsail():
            return cut.reefed_on_stay(self.design(u, v), self.trim.reef)
        return cut.reefed_on_mast(self.design, u, v, self.trim.reef)

    def _luff_curve(self, design: Floats, sail: SheetedSail, berth: Berth | None) -> Floats:
        """Return the bend or sag at each row that the sail is cut for, m."""
        share = (1 - self.trim.reef) ** 2  # A part of a parabola is that much less deep.
        if isinstance(self.luff_curve, float):
            return cut.bow(design, share * self.luff_curve, self._is_headsail())
        if self._is_headsail():
            assert isinstance(self.trim, JibTrim)
            tension = berth.tension if berth else stay_tension(self.trim, sail.area)
            whole = cut.working_sag(sail.luff / share**0.5, sail.area / share, tension)
            return cut.bow(design, share * whole, True)
        if berth is None:
            return cut.bow(design, getattr(self.trim, "mast_bend", 0.0), False)
        return cut.tuned_bend(design, berth)

    def _drawn_spars(self, sail: SheetedSail, berth: Berth | None) -> list[Outline]:
        """Return the spars to draw beside a sail that is not working, less those of a [rig]."""
        return [line for line in self._outlines(sail) if berth is None or line.role == "boom"]

    def _sheeted(self, design: Floats, v: Floats, leeward: int) -> SheetedSail:
        points = sheeted(design, self.trim.sheet_angle)
        points[..., 1] = points[0, 0, 1] + leeward * (points[..., 1] - points[0, 0, 1])
        return SheetedSail(points, v, leeward)

    def _battens(self) -> tuple[Batten, ...]:
        if self.battens is not None:
            return self.battens
        v = np.linspace(0, 1, 9)
        outline = SheetedSail(self.design(np.array([0.0, 1.0]), v), v, 1)
        needed = outline.roach > _UNSUPPORTED_ROACH * outline.foot or self._is_always_battened()
        if not needed or self.size.cells[1] <= _USUAL_BATTENS:
            return ()
        return tuple(Batten(height=(n + 1) / (_USUAL_BATTENS + 1)) for n in range(_USUAL_BATTENS))

    def _is_always_battened(self) -> bool:
        return False

    def _cloth(self, material: Material, surface: Surface, sail: SheetedSail) -> Cloth:
        normals = unit(surface.area_vectors())
        centres = surface.points[surface.triangles].mean(axis=1)
        warp_stiffness, fill_stiffness = material.membrane.diagonal()[:2]
        stronger = "radial" if warp_stiffness > _WARP_ORIENTED * fill_stiffness else "cross-cut"
        if self.warp_angle is not None:
            warp = panels.at_angle(sail, normals, self.warp_angle)
        elif (self.layout or stronger) != "cross-cut":
            coordinates = surface.coordinates[surface.triangles].mean(axis=1)
            warp = panels.radial(sail, centres, normals, coordinates)
        else:
            warp = panels.cross_cut(sail, normals)
        cloth = material.cloth(warp, self.pretension)
        if self.patches is None and self.rig == "pinned":
            return cloth
        return panels.patched(cloth, sail, centres, self.patches or Patches())

    def _rig(
        self, rigger: Rigger, material: Material, battens: tuple[Batten, ...], rows: Ints
    ) -> Rig:
        sail = rigger.sail
        held: tuple[str, ...] = ()
        if self.rig == "working":
            self._fit(rigger)
        else:
            held = tuple(dict.fromkeys(_PINNED if self.held is None else self.held))
            rigger.supports += [Support(edge, sail.edges[edge]) for edge in held]
            rigger.outlines += self._drawn_spars(sail, getattr(rigger, "berth", None))
        rigger.beams += reinforcement.batten_beams(sail, battens, rows)
        if self.headboard and "head" not in held:
            rigger.beams += reinforcement.headboard(sail)
        if self.tapes is not None or self.rig == "working":
            free = [edge for edge in ("luff", "leech", "foot") if edge not in held]
            yarn = float(material.membrane.diagonal().max())
            rigger.cables += reinforcement.edge_tapes(sail, self.tapes or Tapes(), free, yarn)
        if self.trim.leech_line or self.rig == "working":
            rigger.cables.append(reinforcement.leech_line(sail, self.trim.leech_line))
        return rigger.rig()

    def _check_choices(self, site: Site) -> None:
        """Refuse settings that contradict each other or cannot act."""
        if self.layout is not None and self.warp_angle is not None:
            raise InputError("give a layout or a warp_angle, not both", key="warp_angle")
        if self.rig == "working" and self.held is not None:
            raise InputError(
                'a working rig pins no edge; remove it, or rig = "working"', key="held"
            )
        if self.rig == "working" or not site.flexible:
            return
        if self.held == ():
            raise InputError('holds the sail nowhere; list edges, such as "luff"', key="held")
        pinned = {*_ALWAYS_ALLOWED, "mast.diameter"}
        if "leech" not in (self.held or ()):
            pinned.add("trim.leech_line")
        changed = list(self._changed("trim", "sheet", "mast", "boom", "stay"))
        for key in changed + ["luff_curve"] * bool(self.luff_curve):
            if key not in pinned:
                raise InputError(
                    'cannot act on pinned edges; give this sail rig = "working", or remove it',
                    key=key,
                )

    def _changed(self, *tables: str) -> Iterable[str]:
        """Yield the keys of these tables that differ from their defaults."""
        for table in tables:
            settings: Settings | None = getattr(self, table, None)
            if settings is not None:
                for key, field in type(settings).model_fields.items():
                    if key in settings.model_fields_set and getattr(settings, key) != field.default:
                        yield f"{table}.{key}"

    def _idle_controls(self, name: str) -> Iterable[str]:
        idle = [key for key in self._changed("trim") if key not in _ALWAYS_ALLOWED]
        if idle:
            yield f"{name}: a rigid sail keeps its shape, so {', '.join(idle)} cannot act."


class MastSail(Sail):
    """A sail on a mast and boom.

    It adds the settings `mast` and `boom` to those of `Sail`, and a mainsail's controls to `trim`.
    """

    mast: Mast = Field(default_factory=Mast, description="The mast that carries the luff.")
    boom: Boom = Field(default_factory=Boom, description="The boom of a working rig.")
    trim: MainTrim = Field(
        default_factory=MainTrim, description="The sheeting angle and a mainsail's other controls."
    )

    def _outlines(self, sail: SheetedSail) -> list[Outline]:
        return spar_outlines(sail)

    def _fit(self, rigger: Rigger) -> None:
        if isinstance(rigger, BerthedRigger):
            set_mainsail(rigger, self.trim, self.boom, self.sheet)
        else:
            rig_mainsail(rigger, self.trim, self.mast, self.boom, self.sheet)

    def _profile(self) -> Profile:
        return self.profile(mast=self.mast.diameter)

    def _is_always_battened(self) -> bool:
        return self.rig == "working"


class StaySail(Sail):
    """A sail on a stay.

    It adds the setting `stay` to those of `Sail`, and a headsail's controls to `trim`.
    """

    stay: Stay = Field(default_factory=Stay, description="The stay of a working rig.")
    trim: JibTrim = Field(
        default_factory=JibTrim, description="The sheeting angle and a headsail's other controls."
    )

    def _outlines(self, sail: SheetedSail) -> list[Outline]:
        return stay_outlines(sail)

    def _fit(self, rigger: Rigger) -> None:
        if isinstance(rigger, BerthedRigger):
            set_headsail(rigger, self.trim, self.sheet)
        else:
            rig_jib(rigger, self.trim, self.stay, self.sheet)

    def _is_headsail(self) -> bool:
        return True


class EitherSail(MastSail, StaySail):
    """A sail that its own data set on a mast or on a stay.

    It has the settings of both `MastSail` and `StaySail`, and refuses those that do not apply. A
    subclass defines `on_stay` as well as `design`.
    """

    trim: EitherTrim = Field(
        default_factory=EitherTrim,
        description="The sheeting angle and the controls of a mainsail or a headsail.",
    )

    @abstractmethod
    def on_stay(self) -> bool:
        """Return true for a headsail, and false for a sail on a mast."""

    def _outlines(self, sail: SheetedSail) -> list[Outline]:
        return (StaySail if self.on_stay() else MastSail)._outlines(self, sail)

    def _fit(self, rigger: Rigger) -> None:
        (StaySail if self.on_stay() else MastSail)._fit(self, rigger)

    def _is_headsail(self) -> bool:
        return self.on_stay()

    def _is_always_battened(self) -> bool:
        return self.rig == "working" and not self.on_stay()

    def _check_choices(self, site: Site) -> None:
        own, name = (JibTrim, "headsail") if self.on_stay() else (MainTrim, "mainsail")
        controls = {f"trim.{key}" for key in own.model_fields}
        for key in self._changed("trim", *(("mast", "boom") if self.on_stay() else ("stay",))):
            if key not in controls:
                raise InputError(f"is not part of a {name}'s rig; remove it", key=key)
        super()._check_choices(site)

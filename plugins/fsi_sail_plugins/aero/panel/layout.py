"""Where the skin's panels lie in each surface's coordinates, and how thick it is there."""

from collections.abc import Sequence
from dataclasses import dataclass

from fsi_sail.plugin import Floats, InputError, Surface, station_grid
from fsi_sail.sections import Foil, load_section
from fsi_sail_plugins.aero.common.strips import SurfaceEnds, cosine_spacing, find_ends

# Guessed: the fewest panels, on each side and along the span, on which a gradient can be taken.
_MIN_PANELS = (6, 4)
# Guessed: on a section thinner than this fraction of the chord, the two sides' equations coincide.
_MIN_THICKNESS = 1e-3


@dataclass(frozen=True, eq=False)
class PanelLayout:
    """The panels of one surface in its coordinates u and v, and the section that thickens it."""

    chordwise: Floats
    """The u of the panels' edges and midpoints, alternately."""
    spanwise: Floats
    """The v of the strips' edges and midpoints, alternately."""
    ends: SurfaceEnds
    upper_side: int
    foil: Foil

    @property
    def stations(self) -> Floats:
        return station_grid(self.chordwise, self.spanwise)

    def thickness(self, x: Floats) -> Floats:
        """Return the thickness over the chord at the chord fractions x.

        A blunt trailing edge is closed, since the wake must leave from one line.
        """
        return (self.foil.thickness(x) - x * self.foil.thickness(1.0)).clip(
            _MIN_THICKNESS * x * (1 - x)
        )


def lay_out(surfaces: Sequence[Surface], sea: bool) -> list[PanelLayout]:
    """Panel each surface in cosine spacing towards the luff, the leech and every free tip."""
    foils = [_foil(surface) for surface in surfaces]
    layouts = []
    for surface, ends, foil in zip(surfaces, find_ends(surfaces, sea), foils, strict=True):
        chordwise, spanwise = map(max, surface.panels, _MIN_PANELS)
        foot, head = ends.sealed
        u, v = (
            cosine_spacing(surface, 0, chordwise, (True, True)),
            cosine_spacing(surface, 1, spanwise, (not foot, not head)),
        )
        layouts.append(PanelLayout(u, v, ends, surface.upper_side, foil))
    return layouts


def _foil(surface: Surface) -> Foil:
    key, given = f"surfaces.{surface.name}", surface.profile.section
    try:
        section = None if given is None else load_section(given)
    except InputError as error:
        error.key = error.key or (f"{key}.section" if error.file is None else "")
        raise
    if not isinstance(section, Foil) or section.greatest_thickness < _MIN_THICKNESS:
        raise InputError(
            "has no thickness, which the panel solver needs; give it a section such as "
            '"naca0012", or use aero.solver = "vlm"',
            key=key,
        )
    return section

"""Where the skin's panels lie in each surface's coordinates, and how thick it is there."""

from collections.abc import Sequence
from dataclasses import dataclass

from fsi_sail.plugin import Floats, InputError, Surface, station_grid
from fsi_sail.sections import Foil, load_section
from fsi_sail_plugins.aero.common.strips import Ends, bunch, find_ends

FEWEST_PANELS = (6, 4)  # on each side of a section, and along the span
_THINNEST = 1e-3  # of the chord


@dataclass(frozen=True, eq=False)
class Layout:
    """One surface's panels."""

    chordwise: Floats
    """In u, the edges and middles of the panels in turn."""
    spanwise: Floats
    """In v, likewise of the strips."""
    ends: Ends
    upper_side: int
    foil: Foil

    @property
    def stations(self) -> Floats:
        return station_grid(self.chordwise, self.spanwise)

    def thickness(self, x: Floats) -> Floats:
        """At the chord fractions x. A blunt trailing edge is closed, as the wake needs."""
        return (self.foil.thickness(x) - x * self.foil.thickness(1.0)).clip(_THINNEST * x * (1 - x))


def lay_out(surfaces: Sequence[Surface], sea: bool) -> list[Layout]:
    """Panels bunched towards the luff, the leech and every free tip."""
    foils = [_foil(surface) for surface in surfaces]
    layouts = []
    for surface, ends, foil in zip(surfaces, find_ends(surfaces, sea), foils, strict=True):
        chordwise, spanwise = map(max, surface.panels, FEWEST_PANELS)
        foot, head = ends.sealed
        u, v = (
            bunch(surface, 0, chordwise, (True, True)),
            bunch(surface, 1, spanwise, (not foot, not head)),
        )
        layouts.append(Layout(u, v, ends, surface.upper_side, foil))
    return layouts


def _foil(surface: Surface) -> Foil:
    key, given = f"surfaces.{surface.name}", surface.profile.section
    try:
        section = None if given is None else load_section(given)
    except InputError as error:
        error.key = error.key or (f"{key}.section" if error.file is None else "")
        raise
    if not isinstance(section, Foil) or section.greatest_thickness < _THINNEST:
        raise InputError(
            "has no thickness, which the panel solver needs; give it a section such as "
            '"naca0012", or use aero.solver = "vlm"',
            key=key,
        )
    return section

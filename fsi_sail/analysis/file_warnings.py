"""Building a surface so that it carries the warnings about every file that it names."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fsi_sail.errors import InputError
from fsi_sail.files import file_warnings
from fsi_sail.geometry.sails.panelling import Cut
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.model.surface import Surface


def build_with_warnings(kind: SurfaceKind, site: Site) -> Surface:
    """Build the surface, in panels if it has a `cut`, and read its section and polars.

    A solver would read those two too late. Whether a fault in them is an error is left to the
    solver, which may not need them.
    """
    with file_warnings() as warnings:
        surface = kind.build(site)
        if isinstance(cut := getattr(kind, "cut", None), Cut):
            from fsi_sail.geometry.sails.seams.laying import with_panels

            surface = with_panels(kind, site, surface, cut)
        profile = surface.profile
        for section in (profile.section, profile.flap and profile.flap.section):
            if isinstance(section, Path):
                from fsi_sail.sections import load_section

                with suppress(InputError):
                    load_section(section)
        if profile.polars is not None:
            from fsi_sail.sections.polars.files import read_curves

            with suppress(InputError):
                read_curves(profile.polars.file, profile.polars.worksheet)
    return replace(surface, warnings=(*surface.warnings, *warnings)) if warnings else surface

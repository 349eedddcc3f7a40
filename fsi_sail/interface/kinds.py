"""How a kind of surface is declared: its keys in a case file, and how it is built from them."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from pydantic import Field

from fsi_sail.errors import InputError, suggest
from fsi_sail.interface.solvers import Size
from fsi_sail.model.berth import Berth
from fsi_sail.model.materials import Material
from fsi_sail.model.surface import DEFAULT_PANELS, Surface
from fsi_sail.model.wind import Wind
from fsi_sail.settings.schema import Count, Settings


@dataclass(frozen=True)
class Site:
    """What `SurfaceKind.build` is told about the rest of the case."""

    name: str
    """The name of the surface that is being built."""
    wind: Wind = field(default_factory=Wind)
    """The apparent wind, which says which side is to leeward."""
    materials: Mapping[str, Material] = field(default_factory=dict)
    """The case's own materials and the presets, by name."""
    flexible: bool = True
    """False under a rigid structure, when cloth and working rig may be left out."""
    needs_coordinates: bool = True
    """False under a load that is not a flow, when a mesh need not be given u and v."""
    berth: Berth | None = None
    """A sail's place on the case's [rig], if there is one."""

    def material(self, name: str | None, key: str = "material") -> Material:
        """Return a material, or raise an `InputError` that suggests the likely name.

        - `name`: the material's name, or None if the surface gave none.
        - `key`: the setting that held the name, for the error message.
        """
        if name is None:
            raise InputError('is missing; name one, or use structure.solver = "rigid"', key=key)
        if name not in self.materials:
            raise InputError(
                f"there is no material {name!r}. {suggest(name, self.materials)}", key=key
            )
        return self.materials[name]


class SurfaceKind(Settings):
    """The base class of a [surfaces.NAME] table. A subclass adds its keys, and defines `build`."""

    kind: ClassVar[str]
    """What a case file calls it."""

    material: str | None = Field(None, description="A [materials] table's name, or a preset's.")
    panels: tuple[Count, Count] = Field(
        DEFAULT_PANELS, description="Aero mesh: chordwise, spanwise."
    )
    cells: tuple[Count, Count] | None = Field(
        None, description="Structural mesh: chordwise, spanwise. The same as panels if not given."
    )

    @property
    def size(self) -> Size:
        """The sizes of the two meshes, with defaults filled in."""
        return Size(self.panels, self.cells or self.panels)

    @abstractmethod
    def build(self, site: Site) -> Surface:
        """Return the surface in its design shape, trimmed but not heeled.

        The key of an `InputError` that is raised here is taken to start within this table.

        - `site`: the surface's name, the wind and the materials.
        """

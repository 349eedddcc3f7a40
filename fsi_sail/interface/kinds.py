"""How a kind of surface is declared: its keys in a case file, and how it is built from them."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from pydantic import Field

from fsi_sail.errors import InputError, suggest
from fsi_sail.interface.solvers import Size
from fsi_sail.model.materials import Material
from fsi_sail.model.surface import Surface
from fsi_sail.model.wind import Wind
from fsi_sail.settings.schema import Count, Settings


@dataclass(frozen=True)
class Site:
    """What a builder knows of the rest of the case."""

    name: str
    wind: Wind = field(default_factory=Wind)
    materials: Mapping[str, Material] = field(default_factory=dict)
    flexible: bool = True
    """False under a rigid structure, when cloth and working rig may be left out."""
    needs_coordinates: bool = True
    """False under a load that is not a flow, when a mesh need not be given u and v."""

    def material(self, name: str | None, key: str = "material") -> Material:
        """The material called `name`, which the surface gave under `key`."""
        if name is None:
            raise InputError('is missing; name one, or use structure.solver = "rigid"', key=key)
        if name not in self.materials:
            raise InputError(
                f"there is no material {name!r}. {suggest(name, self.materials)}", key=key
            )
        return self.materials[name]


class SurfaceKind(Settings):
    """A [surfaces.NAME] table."""

    kind: ClassVar[str]
    """What a case file calls it."""

    material: str | None = Field(None, description="A [materials] table's name, or a preset's.")
    panels: tuple[Count, Count] = Field((16, 40), description="Aero mesh: chordwise, spanwise.")
    cells: tuple[Count, Count] | None = Field(
        None, description="Structural mesh: chordwise, spanwise. The same as panels if not given."
    )

    @property
    def size(self) -> Size:
        """The two meshes, with defaults filled in."""
        return Size(self.panels, self.cells or self.panels)

    @abstractmethod
    def build(self, site: Site) -> Surface:
        """The design shape, upright and trimmed. An `InputError`'s key starts within this table."""

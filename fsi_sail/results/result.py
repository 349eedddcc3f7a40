"""The result of a run."""

import copy
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fsi_sail.case.overrides import split_key
from fsi_sail.drawing import drawer
from fsi_sail.errors import suggest
from fsi_sail.results.scene import Scene

if TYPE_CHECKING:
    import meshio

FORMAT = 1


@dataclass(eq=False, repr=False)
class Result:
    """What `run` returns and `load_result` reads.

    Every key of results.json is an attribute (``result.drive``) and can be reached by key path
    (``result["surfaces.main.max_deflection"]``).
    """

    _summary: dict[str, Any]
    meshes: dict[str, "meshio.Mesh"]
    """Each surface's flying shape, with `displacement` and the solvers' fields."""
    _scene: Scene
    _warm: Any = field(default=None)
    """What the solvers left for a warm start. It lives only in the process that ran them."""

    @property
    def converged(self) -> bool:
        """Whether `status` is "converged"."""
        return bool(self._summary["status"] == "converged")

    def to_dict(self) -> dict[str, Any]:
        """What results.json holds."""
        return copy.deepcopy(self._summary)

    def save(self, folder: str | os.PathLike[str], *, pictures: bool = True) -> list[Path]:
        """Write the result files, whole or not at all, and return their paths."""
        from fsi_sail.results.storage import save_files

        drawn = drawer("result").drawings(self, pictures)
        return save_files(self._summary, self.meshes, self._scene, Path(folder), drawn)

    def plot(
        self,
        field: str | None = None,
        *,
        view: str = "overview",
        exaggerate: float = 1.0,
        out: str | os.PathLike[str] | None = None,
        show: bool = True,
    ) -> Any:
        """Show the flying shape, coloured by `field`, in a window or in a notebook.

        `view` is overview, astern, above, boom, abeam or ahead. With `out`, nothing opens: a .png
        is written, or a .gif of the iterations, and its path is returned. With `show=False` the
        `pyvista.Plotter` is returned unshown, to add to.
        """
        return drawer("result").plot(self, field, view, exaggerate, out, show)

    def to_pyvista(self) -> Any:
        """A `pyvista.MultiBlock` of the flying shapes, by name, each with all of its arrays."""
        return drawer("result").to_pyvista(self)

    def export(
        self,
        path: str | os.PathLike[str],
        *,
        surface: str | None = None,
        unit: str = "m",
        up: str = "z",
        design: bool = False,
    ) -> Path:
        """Write the flying shape (.stl, .obj, .dxf) or its stripes (.csv), as the suffix says.

        All surfaces go in the one file unless `surface` names one. `unit` and `up` mean what they
        do for a mesh that is read. With `design`, it is the design shape that is written.
        """
        from fsi_sail.results.export import export

        return export(self.meshes, self["surfaces"], Path(path), surface, unit, up, design)

    def __getitem__(self, key: str) -> Any:
        value: Any = self._summary
        for step in split_key(key):
            if isinstance(value, list):
                value = {str(number): item for number, item in enumerate(value)}
            if not isinstance(value, dict) or step not in value:
                choices = value if isinstance(value, dict) else ()
                raise KeyError(f"{key} is not in the results. {suggest(step, choices)}")
            value = value[step]
        return copy.deepcopy(value)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._summary:
            raise AttributeError(f"a result has no {name}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._summary]

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_warm": None}

    def __repr__(self) -> str:
        return (
            f"<Result {self.name!r}: {self.status} in {self.iterations} iterations, "
            f"lift {self.lift:.4g} N, drag {self.drag:.4g} N>"
        )


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a saved result from its folder, or from the results.json in it."""
    from fsi_sail.results.storage import read_files

    return Result(*read_files(Path(path), FORMAT))

"""The result of a run."""

import copy
import os
from collections.abc import Iterator, KeysView
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from fsi_sail.case.inputs import stored_inputs
from fsi_sail.case.overrides import split_key
from fsi_sail.drawing import drawer
from fsi_sail.errors import InputError, suggest
from fsi_sail.files.protection import check_targets
from fsi_sail.results.scene import Scene
from fsi_sail.results.summary import ResultAttributes, Summary

if TYPE_CHECKING:
    import meshio
    import pyvista

    from fsi_sail.coupling.loop import WarmState

FORMAT = 1  # Exact: the format number of results.json.


@dataclass(eq=False, repr=False)
class Result(ResultAttributes):
    """What `run` returns and `load_result` reads.

    Every key of results.json is an attribute (`result.drive`) and can be reached by key path
    (`result["surfaces.main.max_deflection"]`). As with a dictionary, `in` says whether a key or
    key path is there, and iterating gives the top-level keys. Each value is a copy.
    """

    _summary: dict[str, Any]
    """A `Summary`, held as plain JSON for the code that walks it by key path."""
    meshes: dict[str, "meshio.Mesh"]
    """Each surface's flying shape, with `displacement` and the solvers' fields."""
    _scene: Scene
    _warm: "WarmState | None" = None
    """What the solvers left for a warm start. It lives only in the process that ran them."""

    @property
    def converged(self) -> bool:
        """Whether `status` is "converged"."""
        return bool(self._summary["status"] == "converged")

    def to_dict(self) -> Summary:
        """Return a copy of what results.json holds."""
        return cast(Summary, copy.deepcopy(self._summary))

    def keys(self) -> KeysView[str]:
        """Return the top-level keys of results.json."""
        return self._summary.keys()

    def save(
        self, folder: str | os.PathLike[str], *, pictures: bool = True, units: str = "si"
    ) -> list[Path]:
        """Write the result files, whole or not at all.

        - `folder`: where to write. It is made if need be, and an earlier result in it is replaced.
        - `pictures`: whether to draw the flying shape, which takes most of the time.
        - `units`: "si", "metric" for loads in kilograms, or "imperial" for pounds and feet.
          They are those of the picture and the report; every other file is in SI.

        Returns the paths of the files. Raises `InputError`, and writes nothing, if one of them is a
        file that the case reads.
        """
        from fsi_sail.results.storage import save_files

        drawn = drawer("result").drawings(self, pictures, units)
        return save_files(self._summary, self.meshes, self._scene, Path(folder), drawn)

    def plot(
        self,
        field: str | None = None,
        *,
        view: str = "overview",
        exaggerate: float = 1.0,
        out: str | os.PathLike[str] | None = None,
        show: bool = True,
        units: str = "si",
    ) -> Any:
        """Show the flying shape, in a window or in a notebook.

        - `field`: the array to colour it by, or None for the default.
        - `view`: one of overview, astern, above, boom, abeam and ahead.
        - `exaggerate`: the factor by which the deflection is magnified.
        - `out`: a .png to write, or a .gif of the iterations. Nothing opens if this is given.
        - `show`: False to get the plotter unshown, to add to.
        - `units`: "si", "metric" for loads in kilograms, or "imperial" for pounds and feet.

        Returns the path if `out` is given, or the `pyvista.Plotter` if `show` is False.
        """
        self._check_targets(out)
        return drawer("result").plot(self, field, view, exaggerate, out, show, units=units)

    def to_pyvista(self) -> "pyvista.MultiBlock":
        """Return the flying shapes, by name, each with all of its arrays."""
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

        - `path`: the file to write.
        - `surface`: the name of one surface, or None to put all of them in the one file.
        - `unit`: the unit of length: m, cm, mm, in or ft.
        - `up`: the axis that points up in the file: z or y.
        - `design`: whether to write the design shape in place of the flying shape.

        Returns the path of the file.
        """
        from fsi_sail.results.export import export

        self._check_targets(path)
        return export(self.meshes, self.surfaces, Path(path), surface, unit, up, design)

    def __getitem__(self, key: str) -> Any:
        return copy.deepcopy(self._find(key))

    def __contains__(self, key: object) -> bool:
        try:
            self._find(key)
        except (KeyError, InputError):
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        return iter(self._summary)

    def _check_targets(self, *targets: str | os.PathLike[str] | None) -> None:
        """Refuse to write over a file that the case reads."""
        check_targets(targets, stored_inputs(self._summary["case"]))

    def _find(self, key: object) -> object:
        """Return the value at a key path, not copied."""
        if not isinstance(key, str):
            raise KeyError(f'{key!r} is not in the results; give a key such as "drive"')
        value: object = self._summary
        for step in split_key(key):
            if isinstance(value, list):
                value = {str(number): item for number, item in enumerate(value)}
            if not isinstance(value, dict) or step not in value:
                choices = value if isinstance(value, dict) else ()
                raise KeyError(f"{key} is not in the results. {suggest(step, choices)}")
            value = value[step]
        return value

    if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt attribute.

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
    """Read a saved result.

    - `path`: the folder that `Result.save` or `fsi-sail run` wrote, or the results.json in it.

    Raises `InputError` if a file is missing, damaged, from another run or from a later version.
    """
    from fsi_sail.results.storage import read_files

    return Result(*read_files(Path(path), FORMAT))

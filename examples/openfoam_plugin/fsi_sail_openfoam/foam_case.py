"""An OpenFOAM case in a solver's working folder: meshing it once, and running it on."""

import hashlib
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from fsi_sail.plugin import Floats, Wind, Workspace
from fsi_sail_openfoam import fields, foam_files, meshing

_TEMPLATE = Path(__file__).with_name("template")
_DEBIAN = Path("/usr/share/openfoam")


class FoamCase:
    """The case for surfaces whose design shapes are `grids`, each of points (j, i, 3).

    A mesh that an earlier run left in the folder is used again if it was made for the same shapes.
    """

    def __init__(
        self, work: Workspace, grids: Sequence[Floats], cell: float, sea: bool, timeout: float
    ) -> None:
        self._work, self._timeout = work, timeout
        self.folder = work.folder / "case"
        digest = hashlib.sha256(repr((cell, sea, [g.tobytes() for g in grids])).encode())
        design = self.folder / f"mesh-{digest.hexdigest()[:16]}"
        if not design.is_dir():
            shutil.rmtree(self.folder, ignore_errors=True)
            shutil.copytree(_TEMPLATE, self.folder)
            foam_files.write(self.folder / "system" / "stop", {"endTime": 1, "writeInterval": 1})
            meshing.write_dictionaries(self.folder, grids, cell, sea)
            self._run("blockMesh")
            self._run("snappyHexMesh", "-overwrite")
            shutil.copytree(self.folder / "constant" / "polyMesh", self.folder / "draft")
            (self.folder / "draft").rename(design)
        self.mesh = foam_files.read_mesh(design)
        self._steps = 0

    def start(self, points: Floats, wind: Wind, restart: bool) -> None:
        """Move the mesh to `points`, and begin from the last whole fields if `restart`."""
        constant, last = self.folder / "constant", self.folder / "last"
        foam_files.write(constant / "polyMesh" / "points", points, "vectorField")
        air = {"transportModel": "Newtonian", "nu": wind.viscosity}
        foam_files.write(constant / "transportProperties", air)
        for time in [path for path in self.folder.iterdir() if path.name.isdigit()]:
            shutil.rmtree(time)
        earlier = last if restart and last.is_dir() else None
        fields.write_start(self.folder / "0", self.mesh, points, wind, earlier)
        self._steps = 0

    def advance(self, steps: int) -> Path:
        """Take more steps of simpleFoam, and return the folder that holds the new fields."""
        self._steps += steps
        stop = {"endTime": self._steps, "writeInterval": steps}
        foam_files.write(self.folder / "system" / "stop", stop)
        self._run("simpleFoam")
        return self.folder / str(self._steps)

    def keep(self) -> None:
        """Keep the latest fields for the next start. They appear whole or not at all."""
        shutil.rmtree(self.folder / "last", ignore_errors=True)
        shutil.rmtree(self.folder / "draft", ignore_errors=True)
        shutil.copytree(self.folder / str(self._steps), self.folder / "draft")
        (self.folder / "draft").rename(self.folder / "last")

    def _run(self, *command: str) -> None:
        # Debian's programs are on the PATH, but do not find their own settings without this.
        needed = "WM_PROJECT_DIR" not in os.environ and _DEBIAN.is_dir()
        env = {"WM_PROJECT_DIR": str(_DEBIAN)} if needed else {}
        self._work.run(command, timeout=self._timeout, cwd="case", env=env)

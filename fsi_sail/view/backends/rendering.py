"""Images from PyVista, made in a process of their own.

With no display or no OpenGL, VTK does not raise: it ends the process that called it.
"""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from fsi_sail.view.scene.stage import Shot

_FINE = 2  # drawn this many times larger, then averaged: not every OpenGL smooths lines
_PATIENCE = 60.0  # s, and a tenth more for each image


@contextmanager
def rendering(shots: Sequence["Shot"]) -> Iterator[Callable[[], list[np.ndarray]]]:
    """Start on the images, and give the function that waits for them: (rows, columns, 3) bytes.

    Where PyVista fails, matplotlib draws them.
    """
    with apart("_render", shots, _PATIENCE * (1 + len(shots) / 10)) as answer:

        def images() -> list[np.ndarray]:
            if rendered := answer():
                return rendered
            from fsi_sail.view.backends.painting import paint

            logging.getLogger(__name__).info("PyVista cannot draw here, so matplotlib does.")
            return [paint(shot) for shot in shots]

        yield images


@contextmanager
def apart(job: str, argument: object, seconds: float = _PATIENCE) -> Iterator[Callable[[], Any]]:
    """Start a function of this module in another process, and give the function that waits for
    its answer, which is None if the process failed in any way."""
    with tempfile.TemporaryDirectory(prefix="fsi-sail-") as folder:
        question, reply = Path(folder, "question"), Path(folder, "reply")
        question.write_bytes(pickle.dumps(argument))
        process = None
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, job, question, reply],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=None if os.environ.get("FSI_SAIL_DEBUG") else subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )

        def answer() -> Any:
            with suppress(subprocess.TimeoutExpired):
                if process and process.wait(seconds) == 0 and reply.exists():
                    return pickle.loads(reply.read_bytes())
            return None

        try:
            yield answer
        finally:
            if process:
                process.kill()
                process.wait()


def _render(shots: Sequence["Shot"]) -> list[np.ndarray] | None:
    import pyvista as pv
    from PIL import Image

    from fsi_sail.view.backends.actors import Actors

    plotter = pv.Plotter(off_screen=True, notebook=False)
    plotter.render_window.SetMultiSamples(0)
    actors, images = Actors(plotter, weight=1.15 * _FINE), []
    for shot in shots:
        size = _FINE * shot.size[0], _FINE * shot.size[1]
        plotter.render_window.SetSize(*size)
        actors.show(shot.stage, shot.look)
        actors.aim(shot.stage.cameras[shot.look.view], size, size[1])
        plotter.render()
        images.append(np.asarray(Image.fromarray(plotter.screenshot()).reduce(_FINE)))
    blank = not np.ptp(images[0], axis=(0, 1)).any()
    return None if blank else images


def _window_class(_: None) -> str | None:
    """The kind of window that VTK would draw in, if it has OpenGL."""
    from vtkmodules import vtkRenderingCore, vtkRenderingOpenGL2  # noqa: F401

    window = vtkRenderingCore.vtkRenderWindow()
    window.SetShowWindow(False)
    window.Render()
    return window.GetClassName() if window.SupportsOpenGL() else None


def _serve(job: str, question: str, reply: str) -> None:
    with suppress(ImportError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    answer = globals()[job](pickle.loads(Path(question).read_bytes()))
    Path(reply).write_bytes(pickle.dumps(answer))
    os._exit(0)  # taking VTK down is slow, and can itself crash


if __name__ == "__main__":
    _serve(*sys.argv[1:])

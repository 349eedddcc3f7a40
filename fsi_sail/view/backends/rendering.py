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

# Guessed: images are drawn this much larger and averaged, as not every OpenGL smooths lines.
_SUPERSAMPLING = 2

# Guessed: ample seconds for software OpenGL on a busy machine. Each image adds a tenth.
_TIMEOUT = 60.0


@contextmanager
def rendering(shots: Sequence["Shot"]) -> Iterator[Callable[[], list[np.ndarray]]]:
    """Start rendering `shots`, and yield a function that waits for their images.

    Each image is RGB bytes (rows, columns, 3). Where PyVista fails, matplotlib draws them.
    """
    with in_subprocess("_render", shots, _TIMEOUT * (1 + len(shots) / 10)) as answer:

        def images() -> list[np.ndarray]:
            if rendered := answer():
                return rendered
            from fsi_sail.view.backends.painting import paint

            logging.getLogger(__name__).info("PyVista cannot draw here, so matplotlib does.")
            return [paint(shot) for shot in shots]

        yield images


@contextmanager
def in_subprocess(
    job: str, argument: object, seconds: float = _TIMEOUT
) -> Iterator[Callable[[], Any]]:
    """Call the function of this module named `job` with `argument`, in another process.

    Yield a function that waits up to `seconds` for the answer. It returns None if the process
    failed in any way.
    """
    with tempfile.TemporaryDirectory(prefix="fsi-sail-") as folder:
        request, reply = Path(folder, "request"), Path(folder, "reply")
        request.write_bytes(pickle.dumps(argument))
        process = None
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, job, request, reply],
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
    actors, images = Actors(plotter, weight=1.15 * _SUPERSAMPLING), []
    for shot in shots:
        size = _SUPERSAMPLING * shot.size[0], _SUPERSAMPLING * shot.size[1]
        plotter.render_window.SetSize(*size)
        actors.show(shot.stage, shot.look)
        actors.aim(shot.stage.cameras[shot.look.view], size, size[1])
        plotter.render()
        images.append(np.asarray(Image.fromarray(plotter.screenshot()).reduce(_SUPERSAMPLING)))
    blank = not np.ptp(images[0], axis=(0, 1)).any()
    return None if blank else images


def _window_class(_: None) -> str | None:
    """Name the class of window that VTK would draw in, or return None with no OpenGL."""
    from vtkmodules import vtkRenderingCore, vtkRenderingOpenGL2  # noqa: F401

    window = vtkRenderingCore.vtkRenderWindow()
    window.SetShowWindow(False)
    window.Render()
    return window.GetClassName() if window.SupportsOpenGL() else None


def _serve(job: str, request: str, reply: str) -> None:
    with suppress(ImportError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    answer = globals()[job](pickle.loads(Path(request).read_bytes()))
    Path(reply).write_bytes(pickle.dumps(answer))
    os._exit(0)  # taking VTK down is slow, and can itself crash


if __name__ == "__main__":
    _serve(*sys.argv[1:])

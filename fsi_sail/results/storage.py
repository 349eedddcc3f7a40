"""A result's folder: written whole or not at all, and read back."""

import json
import logging
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import meshio

from fsi_sail.case.inputs import stored_inputs
from fsi_sail.errors import InputError
from fsi_sail.files import file_names, read_text
from fsi_sail.files.protection import (
    check_targets,
    is_input,
    protect,
    recording_inputs,
)
from fsi_sail.files.write import replace_together
from fsi_sail.results.scene import Scene
from fsi_sail.results.stamps import add_stamp, check_same_run, stamp_of

_SUMMARY, _SCENE = "results.json", "scene.npz"
_DRAWINGS = ("flying_shape.png", "report.html")
_PARTIAL = ".partial-"
_ABANDONED = 3600.0  # Guessed: seconds; a younger draft may belong to a run still writing.


def check_writable(folder: Path, surfaces: Iterable[str] = ()) -> None:
    """Raise `InputError` now if results could not be written to `folder` later.

    Given the names of a run's `surfaces`, it refuses a folder in which an input would be lost.
    """
    if meshes := _mesh_files(surfaces).values():
        check_targets(folder / file for file in (*meshes, _SUMMARY, _SCENE, *_DRAWINGS))
    with _writing(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()


def save_files(
    summary: Mapping[str, Any],
    meshes: Mapping[str, meshio.Mesh],
    scene: Scene,
    folder: Path,
    drawings: Mapping[str, Callable[[Path], object]],
) -> list[Path]:
    """Write everything beside the earlier files, and only then put it in their place."""
    inputs, stamp = stored_inputs(summary["case"]), stamp_of(summary)
    mesh_files = _mesh_files(summary["surfaces"])
    check_targets((folder / f for f in (*mesh_files.values(), _SUMMARY, _SCENE, *drawings)), inputs)
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(folder)
        with tempfile.TemporaryDirectory(prefix=_PARTIAL, dir=folder) as temporary:
            stage = Path(temporary)
            for name, file in mesh_files.items():
                meshio.vtu.write(stage / file, meshes[name].copy())
                add_stamp(stage / file, stamp)
            with open(stage / _SCENE, "wb") as archive:
                scene.write(archive)
            add_stamp(stage / _SCENE, stamp)
            for file, draw in drawings.items():
                _try_to_draw(draw, stage / file)
            files = [*sorted(path.name for path in stage.iterdir()), _SUMMARY]
            text = json.dumps(summary, indent=1, allow_nan=False)
            (stage / _SUMMARY).write_text(text + "\n", encoding="utf-8")
            if blocked := [file for file in files if (folder / file).is_dir()]:
                raise InputError("is a folder; move it away", file=folder / blocked[0])
            stale = _earlier_files(folder).difference(files)
            with _uninterrupted():
                replace_together({folder / file: stage / file for file in files})
                written = [folder / file for file in files]  # "Jib.vtu" may be "jib.vtu".
                for file in stale:
                    if not is_input(folder / file, [*inputs, *written]):
                        with suppress(OSError):
                            (folder / file).unlink()
    return written


def read_files(path: Path, newest: int) -> tuple[dict[str, Any], dict[str, meshio.Mesh], Scene]:
    """Read the summary, meshes and scene of a result in a format no later than `newest`."""
    try:
        file = path if path.is_file() else path / _SUMMARY
        is_there = file.is_file()
    except OSError as error:
        problem = f"cannot be read ({error.strerror}); give the folder that a run wrote"
        raise InputError(problem, file=path) from error
    if not is_there:
        raise InputError(f"has no {_SUMMARY}; give the folder that a run wrote", file=path)
    folder = file.parent
    try:
        with recording_inputs():  # A run may replace the result that it starts from.
            summary = json.loads(read_text(file))
        if summary["format"] > newest:
            raise InputError(f"has format {summary['format']}; upgrade fsi-sail", file=file)
        protect(*stored_inputs(summary["case"]))
        meshes = {}
        for name, mesh_file in _mesh_files(summary["surfaces"]).items():
            file = folder / mesh_file
            meshes[name] = meshio.vtu.read(file)
            check_same_run(file, summary, name, meshes[name].point_data.get("displacement"))
        file = folder / _SCENE
        if not file.exists():
            return summary, meshes, Scene()
        check_same_run(file, summary)
        with open(file, "rb") as archive:
            return summary, meshes, Scene.read(archive)
    except InputError:
        raise
    except Exception as error:  # json, meshio, zlib and zipfile each raise their own
        raise InputError(
            "is missing, damaged or not a result; give the folder that a run wrote, or run again",
            file=file,
        ) from error


def _mesh_files(surfaces: Iterable[str]) -> dict[str, str]:
    return {name: f"{file}.vtu" for name, file in file_names(surfaces).items()}


def _earlier_files(folder: Path) -> set[str]:
    """Return the files that an earlier result put here. Any other file is the user's, and stays."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads((folder / _SUMMARY).read_text(encoding="utf-8"))
        return {*_mesh_files(summary["surfaces"]).values(), *_DRAWINGS}
    return set()


def _clear_abandoned(folder: Path) -> None:
    """Remove the drafts of runs that were killed while they wrote."""
    for draft in folder.glob(f"{_PARTIAL}????????"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED:
                shutil.rmtree(draft)


def _try_to_draw(draw: Callable[[Path], object], path: Path) -> None:
    """Draw a picture, and only log a failure so that the numbers are saved. A full disk raises."""
    try:
        draw(path)
    except OSError:
        raise
    except Exception as error:
        path.unlink(missing_ok=True)
        logging.getLogger(__name__).warning("%s could not be drawn: %r", path.name, error)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"results cannot be written here ({error.strerror}); choose another folder", file=folder
        ) from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda received, _: held.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for received in held:
            signal.raise_signal(received)

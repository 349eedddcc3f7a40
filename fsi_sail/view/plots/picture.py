"""Writes PNG pictures and GIF animations of a stage, with its title, figures and scale."""

import io
import itertools
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically
from fsi_sail.view.backends.rendering import rendering
from fsi_sail.view.colours import ALARM, INK, MUTED, PAPER, RULE, colours_at
from fsi_sail.view.formatting import one_line
from fsi_sail.view.scene.fields import Colouring
from fsi_sail.view.scene.stage import Look, Shot, Stage

if TYPE_CHECKING:
    from PIL.Image import Image

# Guessed: the layout in pixels, chosen by eye. The last three place one view, or two.
_WIDTH, _HEIGHT = 1600, 1000
_SIDE, _SIDE_WIDTH = 1270, 285
_FADE = 26
_Box = tuple[int, int, int, int]  # left, bottom, width, height
_ALONE: _Box = (20, 50, 1220, 840)
_BESIDE: tuple[_Box, _Box] = ((10, 10, 900, 880), (920, 50, 320, 830))
_BELOW: tuple[_Box, _Box] = ((20, 290, 1220, 600), (20, 50, 1220, 230))

_FRAME_MS, _LAST_FRAME_MS = 400, 2000  # Guessed: long enough to follow each iteration.


def write_picture(stage: Stage, look: Look, path: str | os.PathLike[str]) -> Path:
    """Draw `stage` with `look` into the PNG file `path`, and return that path.

    The overview gets a second, smaller view beside it.
    """
    if Path(path).suffix.lower() != ".png":
        raise InputError("a picture is a PNG file; end its name in .png", file=path)
    panels = {look.view: _ALONE}
    if look.view == "overview":
        _, across, up = np.ptp(stage.primitives[0].design, axis=0)
        second = "astern" if stage.upright or up > 0.15 * across else "above"
        panels = dict(zip((look.view, second), _BESIDE if stage.upright else _BELOW, strict=True))
    shots = [Shot(stage, replace(look, view=view), box[2:]) for view, box in panels.items()]
    shots[1:] = [replace(s, look=replace(s.look, hidden=look.hidden | {"sea"})) for s in shots[1:]]
    with rendering(shots) as images, _plain_style():
        page = _PictureLayout(stage, look)
        for shot, box, image in zip(shots, panels.values(), images(), strict=True):
            page.place(shot, box, image)
        return _write(path, [page.image()])


def write_animation(stages: Sequence[Stage], look: Look, path: str | os.PathLike[str]) -> Path:
    """Write a looping GIF to `path`, with a frame for each stage and a pause on the last."""
    from PIL.Image import Quantize

    # Its 256 colours are spread over the scale, which leaves too few for the sea.
    look = replace(look, hidden=look.hidden | {"sea"})
    shots, frames = [Shot(stage, look, _ALONE[2:]) for stage in stages], []
    with rendering(shots) as images, _plain_style():
        for shot, image in zip(shots, images(), strict=True):
            page = _PictureLayout(shot.stage, look)
            page.place(shot, _ALONE, image)
            frame = page.image().resize((_WIDTH * 3 // 4, _HEIGHT * 3 // 4))
            frames.append(frame.quantize(method=Quantize.MAXCOVERAGE))
    pauses = [_FRAME_MS] * (len(frames) - 1) + [_LAST_FRAME_MS]
    return _write(path, frames, save_all=True, append_images=frames[1:], duration=pauses, loop=0)


def unused_path(path: str | os.PathLike[str]) -> Path:
    """Return `path`, with a number added to its name if a file is already there."""
    path = Path(path)
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(free for free in itertools.chain([path], numbered) if not free.exists())


def _faded(image: np.ndarray) -> np.ndarray:
    """Fade the image to white at each edge that the sea or the cloth runs off."""
    ink = 255.0 - image
    for turns in range(4):
        if np.rot90(image, turns)[0].min() < 250:
            np.rot90(ink, turns)[:_FADE] *= np.linspace(0, 1, _FADE)[:, None, None]
    return (255 - ink).round().astype(np.uint8)


def _write(path: str | os.PathLike[str], frames: list["Image"], **options: Any) -> Path:
    content = io.BytesIO()
    frames[0].save(content, "GIF" if options else "PNG", **options)
    return write_atomically(path, content.getvalue())


@contextmanager
def _plain_style() -> Iterator[None]:
    """Use matplotlib's default style, and keep a dollar sign from starting mathematics."""
    import matplotlib.style

    with (
        matplotlib.style.context(["default", {"text.parse_math": False}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _PictureLayout:
    """A figure that is drawn on in pixels, from the bottom left."""

    def __init__(self, stage: Stage, look: Look) -> None:
        from matplotlib.figure import Figure

        self._figure = Figure((_WIDTH / 72, _HEIGHT / 72), dpi=72, facecolor=PAPER)
        self._text(45, 945, one_line(stage.title, 62), 32, weight="bold")
        self._text(45, 910, one_line(stage.subtitle, 120), 18, MUTED)
        if stage.alarm:
            self._text(45, 876, one_line(stage.alarm, 90), 22, ALARM, weight="bold")
        y = 880
        for figure in stage.brief[:8]:
            self._text(_SIDE, y - 18, one_line(figure.label, 30), 16, MUTED)
            self._text(_SIDE, y - 50, str(figure), 27)
            y -= 72
        self._key(stage, look, y - 30)
        if count := len(stage.warnings):
            self._text(_SIDE, 24, f"{count} warning{'s' * (count > 1)}: see the report", 16, MUTED)

    def place(self, shot: Shot, box: _Box, image: np.ndarray) -> None:
        """Put a view on the page, with its name and the stage's labels."""
        camera = shot.stage.cameras[shot.look.view]
        self._figure.figimage(_faded(image), *box[:2], origin="upper", zorder=-1)
        if shot.look.view != "overview":
            self._text(box[0] + box[2] / 2, 24, camera.label, 16, MUTED, ha="center")
            return
        plate = {"boxstyle": "round,pad=0.25", "fc": PAPER, "ec": RULE, "alpha": 0.9}
        taken: list[tuple[float, float]] = []
        for words, point in shot.stage.labels:
            x, y = camera.project(point[None], shot.size)[0, :2] + box[:2]
            while any(
                abs(x - other_x) < 150 and abs(y - other_y) < 24 for other_x, other_y in taken
            ):
                y -= 6
            taken.append((x, y))
            self._text(x, y, one_line(words, 30), 14, ha="center", va="center", bbox=plate)

    def image(self) -> "Image":
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from PIL.Image import fromarray

        canvas = FigureCanvasAgg(self._figure)
        canvas.draw()
        return fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def _key(self, stage: Stage, look: Look, y: int) -> None:
        if colouring := stage.colouring(look):
            self._text(_SIDE, y, one_line(colouring.title, 32), 17)
            if not colouring.states:
                self._scale(colouring, y)
            y -= 32 if colouring.states else 88
        for colour, words in stage.legend(look):
            if colour:
                self._text(_SIDE, y, "\N{BLACK SQUARE}", 20, colour)
            self._text(_SIDE + 28 * bool(colour), y, one_line(words, 34), 16, MUTED)
            y -= 27

    def _scale(self, colouring: Colouring, y: int) -> None:
        bar = colours_at(colouring.stops, np.linspace(0, 1, _SIDE_WIDTH))
        self._figure.figimage(np.tile(bar, (20, 1, 1)), _SIDE, y - 34)
        for place, label in colouring.ticks:
            x = _SIDE + place * (_SIDE_WIDTH - 1)
            self._text(x, y - 38, "|", 7, MUTED, ha="center")
            self._text(x, y - 57, label, 15, MUTED, ha="center")

    def _text(
        self, x: float, y: float, words: str, size: int, colour: str = INK, **style: Any
    ) -> None:
        self._figure.text(x / _WIDTH, y / _HEIGHT, words, size=size, color=colour, **style)

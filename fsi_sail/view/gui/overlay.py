"""Text, buttons and sliders over a PyVista scene, laid out anew whenever something changes.

Positions are pixels from the window's top left.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkPolyDataMapper2D, vtkTextActor

from fsi_sail.view.colours import ACCENT, INK, MUTED, PAPER, RULE, rgb

_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")  # VTK's own font is nearly ASCII only
_POINTER_EVENTS = ("LeftButtonPress", "LeftButtonRelease", "MouseMove")
_WHEEL_EVENTS = {"MouseWheelForward": 1, "MouseWheelBackward": -1}

Box = tuple[float, float, float, float]  # left, top, width, height


@dataclass(frozen=True)
class HitArea:
    """A box on the screen that responds to the mouse."""

    box: Box
    press: Callable[[float], object]
    """This is called with the pointer's position across the box, from 0 to 1."""
    step: Callable[[int], object] | None = None
    """This is called with each click of the wheel. An area that has it also follows a drag."""


class Overlay:
    """Immediate-mode widgets: everything is drawn again between `begin` and `end`."""

    def __init__(self, plotter: pv.Plotter) -> None:
        self._plotter = plotter
        self.targets: dict[str, HitArea] = {}
        self._held: HitArea | None = None
        self._texts: list[vtkTextActor] = []
        self._used = 0
        self._corners: list[tuple[float, float, float]] = []
        self._colours: list[str] = []
        self._mapper = vtkPolyDataMapper2D()
        self._mapper.SetColorModeToDirectScalars()
        boxes = vtkActor2D()
        boxes.SetMapper(self._mapper)
        plotter.renderer.AddViewProp(boxes)

    def listen(self) -> None:
        """Intercept mouse events over a hit area, before they can move the camera."""
        interactor = self._plotter.iren.interactor
        tags: dict[str, int] = {}

        def heard(_: object, event: str) -> None:
            x, y = interactor.GetEventPosition()
            taken = self._mouse(event.removesuffix("Event"), x, self.size[1] - y)
            interactor.GetCommand(tags[event]).SetAbortFlag(taken)

        for name in (*_POINTER_EVENTS, *_WHEEL_EVENTS):
            tags[f"{name}Event"] = interactor.AddObserver(f"{name}Event", heard, 1.0)

    @property
    def size(self) -> tuple[int, int]:
        """The window's width and height in pixels."""
        return self._plotter.render_window.GetSize()

    def begin(self) -> None:
        """Start a new layout."""
        self.targets, self._corners, self._colours, self._used = {}, [], [], 0

    def end(self) -> None:
        """Hand the finished layout to VTK."""
        for actor in self._texts[self._used :]:
            actor.SetVisibility(False)
        quads = np.arange(len(self._corners)).reshape(-1, 4)
        mesh = pv.PolyData.from_regular_faces(np.array(self._corners, dtype=float), quads)
        mesh.point_data["colour"] = np.array([255 * rgb(c) for c in self._colours]).astype(np.uint8)
        self._mapper.SetInputData(mesh)

    def fill(self, box: Box, colour: str, fading_to: str | None = None) -> None:
        """Fill `box` with `colour`, or with a gradient from it to `fading_to` on the right."""
        left, top, width, height = box
        right, top = left + width, self.size[1] - top
        self._corners += [(left, top, 0), (left, top - height, 0)]
        self._corners += [(right, top - height, 0), (right, top, 0)]
        self._colours += [colour] * 2 + [fading_to or colour] * 2

    def ramp(self, box: Box, stops: Sequence[str]) -> None:
        """Fill `box` with a gradient through the colours `stops`."""
        left, top, width, height = box
        width /= len(stops) - 1
        for n in range(len(stops) - 1):
            self.fill((left + n * width, top, width, height), stops[n], stops[n + 1])

    def text(
        self,
        x: float,
        y: float,
        words: str,
        size: int = 13,
        colour: str = INK,
        align: str = "left",
        bold: bool = False,
    ) -> None:
        """Draw one line of `words`, whose capitals stand between `y` and `y + size`.

        `align` is "left", "centre" or "right", and says which point of the line is at `x`.
        """
        if self._used == len(self._texts):
            self._texts.append(vtkTextActor())
            self._plotter.renderer.AddViewProp(self._texts[-1])
        actor, self._used = self._texts[self._used], self._used + 1
        font = actor.GetTextProperty()
        font.SetFontFamily(4)  # from a file
        font.SetFontFile(str(_FONTS / f"DejaVuSans{'-Bold' * bold}.ttf"))
        font.SetFontSize(size)
        font.SetColor(*rgb(colour))
        font.SetJustification(("left", "centre", "right").index(align))
        font.SetVerticalJustificationToTop()
        # VTK would read these two as mathematics and as a table.
        actor.SetInput(words.replace("$", "\\$").replace("|", "\N{DIVIDES}"))
        actor.SetPosition(round(x), round(self.size[1] - y))
        actor.SetVisibility(True)

    def button(
        self, name: str, box: Box, words: str, on: bool, press: Callable[[], object]
    ) -> None:
        """Draw a button that calls `press`, lit if it is `on`. `name` keys its hit area."""
        left, top, width, height = box
        self.fill((left, top, width, height - 2), ACCENT if on else PAPER)
        self.text(left + 8, top + height / 2 - 8, words, colour=PAPER if on else INK)
        self.targets[name] = HitArea(box, lambda _: press())

    def slider(self, name: str, target: HitArea, words: str, value: str, place: float) -> None:
        """Draw a slider in the box of `target`, with its knob at `place`, from 0 to 1.

        `words` and `value` are its captions, and `name` keys its hit area.
        """
        left, top, width, height = target.box
        line, knob = top + min(height - 7, 24), width * min(max(place, 0), 1)
        self.text(left, top, words, colour=MUTED)
        self.text(left + width, top, value, align="right")
        self.fill((left, line - 2, width, 4), RULE)
        self.fill((left, line - 2, knob, 4), ACCENT)
        self.fill((left + knob - 4, line - 7, 8, 14), ACCENT)
        self.targets[name] = target

    def _mouse(self, event: str, x: int, y: int) -> bool:
        held, under = self._held, self._under(x, y)
        if event == "LeftButtonRelease":
            self._held = None
            return held is not None
        if event in _WHEEL_EVENTS:
            if under and under.step:
                under.step(_WHEEL_EVENTS[event])
            return under is not None
        if event == "LeftButtonPress":
            self._held = held = under
        if held and (held.step or event == "LeftButtonPress"):
            held.press(min(max((x - held.box[0]) / held.box[2], 0), 1))
        return held is not None

    def _under(self, x: int, y: int) -> HitArea | None:
        for target in self.targets.values():
            left, top, width, height = target.box
            if left - 5 <= x <= left + width + 5 and top <= y < top + height:
                return target
        return None

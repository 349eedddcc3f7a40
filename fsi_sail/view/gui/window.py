"""The viewer's window: a scene, its controls on the left, and its figures round it."""

import math
import textwrap
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from fsi_sail.errors import InputError
from fsi_sail.results.result import Result
from fsi_sail.view.backends.actors import Actors
from fsi_sail.view.colours import ALARM, INK, MUTED, PAPER
from fsi_sail.view.formatting import one_line
from fsi_sail.view.gui.overlay import HitArea, Overlay
from fsi_sail.view.html.tables import STRIPE_COLUMNS, figure
from fsi_sail.view.plots.picture import unused_path, write_animation, write_picture
from fsi_sail.view.scene.cameras import Camera
from fsi_sail.view.scene.stage import Look, Stage
from fsi_sail.view.scene.staging import stage_iterations

PANEL, _CAUTION = "#eef2f6", "#fdf6e6"

# Guessed: the margins in pixels, chosen by eye like the rest of the layout.
_LEFT, _TOP, _NOTES, _BOTTOM = 226, 122, 262, 28
_WARNINGS = 60  # This height is kept free above the status line.

_MAX_EXAGGERATION = 20  # Guessed: the end of the slider; the keys go further.
_POLL_SECONDS = 0.008  # Guessed: half a frame at 60 Hz.


class Window:
    """A window that shows `stage` with the options in `look`.

    `result` is the stage's result, or None for an overlay of several. Without `controls` it is a
    plain plotter with a title and a scale.
    """

    right = 0
    """The width in pixels of a subclass's panel on the right."""
    hint = "Drag to turn, scroll to zoom.  Keys: 1-6 views, F field, + - deflection, Q quit"

    def __init__(
        self, stage: Stage, look: Look, result: Result | None, *, controls: bool = True
    ) -> None:
        self.stage, self.look, self.result, self.message = stage, look, result, ""
        self.plotter = pv.Plotter(window_size=(1236 + self.right, 860), title="fsi-sail")
        self._left = _LEFT * controls
        self._actors, self.overlay = Actors(self.plotter), Overlay(self.plotter)
        self._drawn: tuple[Stage, Look] | None = None
        self._laid_out_for = (0, 0)
        self._stale = True
        self._saver = ThreadPoolExecutor(1)
        self._saving: list[Future[Path]] = []
        self.plotter.render_window.AddObserver("StartEvent", self._follow_size)
        self._refresh()
        self.go_to(look.view)

    def open(self) -> None:
        """Put the window on the screen, and let it take the mouse and the keys."""
        plotter, interactor = self.plotter, self.plotter.iren.interactor
        screen = np.array(plotter.render_window.GetScreenSize()) - (0, 70)
        plotter.window_size = np.clip(screen, (800, 500), plotter.window_size).tolist()
        self.go_to(self.look.view)
        plotter.enable_terrain_style(mouse_wheel_zooms=True, shift_pans=True)
        plotter.show(interactive_update=True, auto_close=False)
        plotter.iren.clear_key_event_callbacks()
        interactor.RemoveObservers("CharEvent")  # VTK's own keys: wireframe, stereo, picking
        interactor.AddObserver("KeyPressEvent", lambda *_: self._key(interactor.GetKeySym()))
        interactor.AddObserver("ExitEvent", lambda *_: interactor.SetDone(True))
        self.overlay.listen()

    def step(self) -> bool:
        """Handle the events since the last step. Return False once the user has closed it."""
        interactor = self.plotter.iren.interactor
        interactor.ProcessEvents()
        if interactor.GetDone():
            return False
        self.poll()
        if self._stale:
            self._refresh()
            self.plotter.render()
        return True

    def run(self) -> None:
        """Open the window, and stay until it is closed."""
        try:
            self.open()
            while self.step():
                time.sleep(_POLL_SECONDS)
        finally:
            self.close()

    def close(self) -> None:
        """Close the window, and wait for any picture that is being saved."""
        self.plotter.close()
        self._saver.shutdown()

    def change(self, **choices: Any) -> None:
        """Set the fields of the look that `choices` name, and draw again at the next step."""
        self.look, self._stale = replace(self.look, **choices), True

    def say(self, message: str) -> None:
        """Show `message` on the status line."""
        self.message, self._stale = message, True

    def go_to(self, view: str) -> None:
        """Jump to a view, fitted between the panels."""
        (width, height), right, bottom = self.overlay.size, self.right + _NOTES, _BOTTOM + _WARNINGS
        free = max(width - self._left - right, 100), max(height - _TOP - bottom, 100)
        self._actors.aim(self.stage.cameras[view], free, height)
        self.plotter.camera.SetWindowCenter((right - self._left) / width, (_TOP - bottom) / height)
        self.change(view=view)

    def poll(self) -> None:
        """Collect the work that other threads have finished."""
        while self._saving and self._saving[0].done():
            try:
                self.say(f"Saved {self._saving.pop(0).result()}")
            except InputError as error:
                self.say(str(error))

    def keys(self) -> dict[str, Callable[[], object]]:
        """Return the action of each key, by VTK's name for the key."""
        factor, fields = self.look.exaggerate, [*self.stage.colourings, None]
        following = fields[(fields.index(self.look.field) + 1) % len(fields)]
        views = enumerate(self.stage.cameras, start=1)
        return {
            **{str(number): partial(self.go_to, view) for number, view in views},
            **dict.fromkeys(("plus", "equal"), partial(self._exaggerate, factor + 1)),
            **dict.fromkeys(("q", "escape"), partial(self.plotter.iren.interactor.SetDone, True)),
            "minus": partial(self._exaggerate, factor - 1),
            "f": partial(self.change, field=following),
            "p": self._save_picture,
            "a": self._save_animation,
        }

    def notices(self) -> tuple[str, list[str]]:
        """Return the alarm for the banner, and the warnings."""
        return self.stage.alarm, self.stage.warnings

    def lay_out(self) -> None:
        """Draw the captions, the scale and the controls on the overlay."""
        draw, stage, (width, height) = self.overlay, self.stage, self.overlay.size
        left, room = self._left + 20, width - self._left - self.right - 30
        draw.fill((0, 0, width, _TOP - 10), PAPER)
        draw.fill((0, height - _BOTTOM, width, _BOTTOM), PAPER)
        draw.text(left, 12, one_line(stage.title, room // 13), 21, bold=True)
        draw.text(left, 40, one_line(stage.subtitle, room // 7), colour=MUTED)
        for n, shown in enumerate(stage.brief[: room // 160]):
            draw.text(left + 160 * n, 66, shown.label, 12, MUTED)
            draw.text(left + 160 * n, 84, str(shown), 19, ALARM if stage.alarm else INK)
        alarm, warnings = self.notices()
        if alarm:
            draw.fill((left, _TOP, room - _NOTES - 14, 30), ALARM)
            draw.text(left + 10, _TOP + 7, one_line(alarm, 70), 15, PAPER, bold=True)
        lines = [
            x for text in warnings for x in textwrap.wrap(one_line(text, 260), int(room / 6.3))
        ]
        if len(lines) > 4:
            lines[3:] = [f"... {len(warnings)} warnings in all; a run's report gives them in full."]
        top = height - _BOTTOM - 17 * len(lines) - 8
        notes = width - self.right - _NOTES
        draw.fill((notes - 12, _TOP - 10, _NOTES + 12, height), PAPER)
        self._stripes(notes, self._scale(notes, _TOP), top)
        draw.fill((left - 8, top, room + 8, (17 * len(lines) + 8) * bool(lines)), _CAUTION)
        for n, line in enumerate(lines):
            draw.text(left, top + 5 + 17 * n, line, 12)
        if self._left:
            draw.text(
                left, height - 22, one_line(self.message or self.hint, room // 7), colour=MUTED
            )
            self._controls()

    def _refresh(self) -> None:
        if self._drawn != (self.stage, self.look):
            self._actors.show(self.stage, self.look)
            self.plotter.renderer.ResetCameraClippingRange()
        self._drawn, self._stale, self._laid_out_for = (self.stage, self.look), False, (0, 0)
        self._follow_size()

    def _follow_size(self, *_: object) -> None:
        if self.plotter.render_window and self._laid_out_for != self.overlay.size:
            self._laid_out_for = self.overlay.size
            self.overlay.begin()
            self.lay_out()
            self.overlay.end()

    def _key(self, name: str | None) -> None:
        if action := self.keys().get((name or "").lower()):
            action()

    def _controls(self) -> None:
        draw, stage, look = self.overlay, self.stage, self.look
        saves = {"picture": "Picture (P)", "animation": "Iterations (A)"}
        fields = {name: colouring.label for name, colouring in stage.colourings.items()}
        groups: list[
            tuple[str, Mapping[str, str], Callable[[str], bool], Callable[[str], object]]
        ] = [
            ("Colour by", fields, look.field.__eq__, lambda name: self.change(field=name)),
            ("View", {n: c.label for n, c in stage.cameras.items()}, look.view.__eq__, self.go_to),
            ("Show", stage.switches, lambda name: name not in look.hidden, self._switch),
            (
                "Save",
                saves if self.result else {"picture": saves["picture"]},
                {}.__contains__,
                self._save,
            ),
        ]
        draw.fill((0, 0, _LEFT, draw.size[1]), PANEL)
        rows = sum(len(group[1]) + 1.3 for group in groups)
        pitch, y = min(26, (draw.size[1] - 66) / rows), 6.0
        for title, choices, is_on, choose in (group for group in groups if group[1]):
            draw.text(12, y + 1.3 * pitch - 19, title, 12, MUTED, bold=True)
            y += 1.3 * pitch
            for name, words in choices.items():
                box, on = (10, y, _LEFT - 20, pitch), is_on(name) is True
                draw.button(f"{title}: {name}", box, one_line(words, 28), on, partial(choose, name))
                y += pitch
        if stage.deflects:
            target = HitArea(
                (14, y + 14, _LEFT - 28, 36),
                lambda place: self._exaggerate(round(2 * _MAX_EXAGGERATION * place) / 2),
                lambda clicks: self._exaggerate(self.look.exaggerate + clicks / 2),
            )
            times = f"\N{MULTIPLICATION SIGN}{look.exaggerate:g}"
            draw.slider(
                "exaggerate", target, "Deflection", times, look.exaggerate / _MAX_EXAGGERATION
            )

    def _scale(self, x: float, y: float) -> float:
        """Draw the colour scale and the key, and return where they end."""
        draw, width = self.overlay, _NOTES - 34
        if colouring := self.stage.colouring(self.look):
            draw.text(x, y, one_line(colouring.title, 34))
            y += 22
            if not colouring.states:
                draw.ramp((x, y, width, 14), colouring.stops)
                for place, label in colouring.ticks:
                    draw.fill((x + place * (width - 1), y + 14, 1, 4), MUTED)
                    draw.text(x + place * width, y + 20, label, 12, MUTED, "centre")
                y += 42
        for colour, words in self.stage.legend(self.look):
            if colour:
                draw.fill((x, y + 1, 12, 12), colour)
            draw.text(x + 19 * bool(colour), y, one_line(words, 38), 12, MUTED)
            y += 19
        return y

    def _stripes(self, x: float, y: float, bottom: float) -> None:
        draw, columns = self.overlay, STRIPE_COLUMNS[1:4]
        for name, surface in self.result._summary["surfaces"].items() if self.result else ():
            stripes = surface["stripes"][-2:0:-1]
            if not stripes or y + 60 + 19 * len(stripes) > bottom:
                continue
            draw.text(x, y + 16, one_line(name, 28), bold=True)
            rows = [["", *(f"{label} {unit}" for _, label, unit, _ in columns)]]
            rows += [
                [f"{100 * stripe['height']:g}%", *(figure(stripe, [], *c).text for c in columns)]
                for stripe in stripes
            ]
            y += 38
            for row in rows:
                for edge, words in zip((42, 108, 168, 240), row, strict=True):
                    if words:
                        draw.text(x + edge, y, words, 12, INK if row[0] else MUTED, "right")
                y += 19

    def _exaggerate(self, factor: float) -> None:
        self.change(exaggerate=max(factor, 0.0))

    def _switch(self, layer: str) -> None:
        self.change(hidden=self.look.hidden ^ {layer})

    def _save(self, what: str) -> None:
        (self._save_picture if what == "picture" else self._save_animation)()

    def _save_picture(self) -> None:
        stage, look = self._as_seen(self.stage)
        self._start_saving(lambda: write_picture(stage, look, unused_path("flying_shape.png")))

    def _save_animation(self) -> None:
        if self.result:
            seen = [self._as_seen(stage) for stage in stage_iterations(self.result)]
            stages, look = [stage for stage, _ in seen], replace(seen[0][1], field="deflection")
            self._start_saving(lambda: write_animation(stages, look, unused_path("iterations.gif")))

    def _start_saving(self, work: Callable[[], Path]) -> None:
        self._saving.append(self._saver.submit(work))
        self.say("Saving...")

    def _as_seen(self, stage: Stage) -> tuple[Stage, Look]:
        """Return the stage and the look with the camera where the user has put it."""
        lens, hides = self.plotter.camera, self.stage.cameras[self.look.view].hides
        reach = math.tan(math.radians(lens.view_angle) / 2) * (
            1 - (_TOP + _BOTTOM) / self.overlay.size[1]
        )
        eye, target, up = map(np.array, (lens.position, lens.focal_point, lens.up))
        camera = Camera("", eye, target, up, (reach, reach), hides)
        return replace(stage, cameras={"own": camera}), replace(self.look, view="own")

"""Live trim: the viewer's window, with sliders that solve the case again."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from fsi_sail.analysis.steady import run
from fsi_sail.analysis.trim.solve import flown_settings
from fsi_sail.case import Case
from fsi_sail.errors import InputError
from fsi_sail.numerics.parallel import blas_threads
from fsi_sail.results.result import Result
from fsi_sail.view.colours import ALARM, INK
from fsi_sail.view.formatting import one_line
from fsi_sail.view.gui.controls import Slider, controls, given, is_control, save_trim
from fsi_sail.view.gui.overlay import HitArea
from fsi_sail.view.gui.window import PANEL, Window
from fsi_sail.view.plots.picture import unused_path
from fsi_sail.view.scene.stage import Stage
from fsi_sail.view.scene.staging import stage_result

# Guessed: most warm starts end within this many iterations, so a solve may run that far even
# though the sliders have moved on.
_SHORT_SOLVE = 4


class _SupersededError(Exception):
    """Stops a solve whose trim is not the latest that was asked for."""


class Trimmer:
    """Solves the latest trim on a thread of its own, each time from the last steady shape."""

    def __init__(self, case: Case, start: Result) -> None:
        self._case, self._start = case, start
        self._thread = ThreadPoolExecutor(1)
        self._wanted: dict[str, Any] | None = {}
        self._begun: dict[str, Any] | None = {}
        self._solving: Future[tuple[Result, Stage]] | None = None
        self._choosing: Future[dict[str, Any]] | None = None
        self.iteration = 0
        """The iteration that the solve in hand has reached."""

    @property
    def busy(self) -> bool:
        """Whether a trim is being solved or is waiting."""
        return bool(self._solving or self._choosing) or self._wanted != self._begun

    @property
    def is_choosing(self) -> bool:
        """Whether automatic trim is at work."""
        return self._choosing is not None

    def choose(self, changes: dict[str, Any]) -> None:
        """Start automatic trim on the case with `changes`, unless it is at work already."""

        def keep_up(line: Any) -> None:
            if self._wanted is None:
                raise _SupersededError

        def chosen() -> dict[str, Any]:
            case = self._case.with_overrides(changes | {"trim.auto": True})
            with blas_threads(1):
                return flown_settings(case, keep_up)

        self._choosing = self._choosing or self._thread.submit(chosen)

    def poll_choice(self) -> dict[str, Any] | None:
        """Return the settings that automatic trim has just chosen, if it has finished."""
        if not (self._choosing and self._choosing.done()):
            return None
        done, self._choosing = self._choosing, None
        return done.result()

    def request(self, changes: dict[str, Any]) -> None:
        """Ask for the case with `changes`. Only the last request during a solve is kept."""
        self._wanted = changes

    def poll(self) -> tuple[Result, Stage] | None:
        """Start any waiting solve, and return the answer that has just arrived, if any.

        A trim that was refused raises its `InputError` here.
        """
        done = self._solving if self._solving and self._solving.done() else None
        if done:
            self._solving = None
            if isinstance(done.exception(), _SupersededError):
                done = self._begun = None
        if not self._solving and self._wanted is not None and self._wanted != self._begun:
            self._begun, self._solving = (
                self._wanted,
                self._thread.submit(self._solve, self._wanted),
            )
        return done.result() if done else None

    def close(self) -> None:
        """Stop the solve in hand, and wait for its thread."""
        self._wanted = None
        self._thread.shutdown()

    def _solve(self, changes: dict[str, Any]) -> tuple[Result, Stage]:
        def keep_up(line: Any) -> None:
            self.iteration = line.iteration
            if self._wanted is None or (self._wanted != changes and line.iteration > _SHORT_SOLVE):
                raise _SupersededError

        self.iteration = 0
        result = run(self._case.with_overrides(changes), start=self._start, progress=keep_up)
        if result.converged:
            self._start = result
        return result, stage_result(result)


class TrimWindow(Window):
    """The viewer with a panel of `sliders`, starting from `result`, the run of `case`.

    `changes` is how that case differs from its file, and `out` is where the trim is saved.
    """

    right = 250
    hint = (
        "Drag a slider, or scroll over it for one step.  Keys: A auto trim, S save, R reset, Q quit"
    )

    def __init__(
        self,
        case: Case,
        result: Result,
        sliders: list[Slider],
        changes: Mapping[str, Any],
        out: Path | None,
    ) -> None:
        self._case, self._sliders, self._changes, self._out = case, sliders, changes, out
        self.values = {control.key: control.start for control in sliders}
        self._chosen: dict[str, Any] = {}
        self._first_sliders = {control.key: control for control in sliders}
        self.trimmer = Trimmer(case, result)
        self.saved: Path | None = None
        self._last_saved: dict[str, Any] = {}
        self._refusal = self._state_shown = ""
        stage = stage_result(result)
        super().__init__(stage, stage.look(), result)

    def move(self, control: Slider, value: float) -> None:
        """Put a slider at `value`, and solve."""
        if value != self.values[control.key]:
            self.values[control.key] = value
            self.trimmer.request(self._moved())
            self.say("")

    def trim_automatically(self) -> None:
        """Let automatic trim choose every control afresh for the wind that the sliders give."""
        self.trimmer.choose(self._moved() | self._cleared())
        self.say("")

    def save(self) -> None:
        """Write the case with the sliders where they are. A file of the user's is not replaced."""
        source = self._case.path or Path("case.toml")
        path = self.saved or self._out or unused_path(source.with_stem(f"{source.stem}-trimmed"))
        try:
            trimmed = self._case.with_overrides(self._moved())
            self.saved = save_trim(trimmed, {**self._changes, **self._moved()}, path)
        except InputError as error:
            self.say(f"Not saved: {error}")
        else:
            self._last_saved = self._moved()
            self.say(f"Saved {path}")

    def unsaved(self) -> dict[str, Any]:
        """Return the moved sliders' values by key path, unless they have been saved."""
        return {} if self._moved() == self._last_saved else self._moved()

    def poll(self) -> None:
        super().poll()
        try:
            if (chosen := self.trimmer.poll_choice()) is not None:
                self._adopt(chosen)
            answer = self.trimmer.poll()
        except InputError as error:
            self._refusal = ": ".join(filter(None, (error.key, error.problem)))
            self.change()
            return
        if answer:
            (self.result, self.stage), self._refusal = answer, ""
            self.change(field=self.look.field if self.look.field in self.stage.colourings else None)
        elif self._state() != self._state_shown:
            self.change()

    def close(self) -> None:
        super().close()
        self.trimmer.close()

    def keys(self) -> dict[str, Callable[[], object]]:
        return {**super().keys(), "a": self.trim_automatically, "s": self.save, "r": self._reset}

    def lay_out(self) -> None:
        super().lay_out()
        draw, (width, height) = self.overlay, self.overlay.size
        left, wide = width - self.right + 16, self.right - 32
        draw.fill((width - self.right, 0, self.right, height), PANEL)
        groups = [(name, list(group)) for name, group in groupby(self._sliders, lambda c: c.group)]
        pitch, y = min(42, (height - 116 - 26 * len(groups)) / max(len(self._sliders), 1)), 4.0
        for name, group in groups:
            draw.text(left, y + 7, one_line(name, 26), bold=True)
            y += 26
            for control in group:
                value, span = self.values[control.key], control.high - control.low
                box = left, y, wide, pitch
                target = HitArea(box, partial(self._drag, control), partial(self._nudge, control))
                words, place = f"{value:g} {control.unit}", (value - control.low) / span
                draw.slider(control.key, target, one_line(control.label, 19), words, place)
                y += pitch
        self._state_shown = self._state()
        draw.text(left, height - 100, self._state_shown, colour=ALARM if self._refusal else INK)
        box = left, height - 76, wide, 30
        draw.button("auto", box, "Trim automatically (A)", False, self.trim_automatically)
        draw.button("save", (left, height - 40, 124, 30), "Save trim (S)", True, self.save)
        draw.button(
            "reset", (left + 132, height - 40, wide - 132, 30), "Reset (R)", False, self._reset
        )

    def notices(self) -> tuple[str, list[str]]:
        if self._refusal:
            return "This trim cannot be set; the last one is shown", [self._refusal]
        return super().notices()

    def _state(self) -> str:
        if self.trimmer.is_choosing:
            return "Trimming..."
        if self.trimmer.busy:
            slow = self.trimmer.iteration > _SHORT_SOLVE
            return f"Solving, iteration {self.trimmer.iteration}..." if slow else "Solving..."
        if self._refusal or not (self.result and self.result.converged):
            return "No steady shape"
        return f"{self.result.iterations} iterations, {self.result.seconds:.2f} s"

    def _moved(self) -> dict[str, Any]:
        moved = (c for c in self._sliders if self.values[c.key] != c.start)
        return self._chosen | {c.key: c.written(self.values[c.key]) for c in moved}

    def _cleared(self) -> dict[str, None]:
        """Return the overrides that unset each control which the case or a slider has set."""
        keys = [
            *self._moved(),
            *(c.key for c in self._sliders if given(self._case, c.key) is not None),
        ]
        return dict.fromkeys(key for key in keys if is_control(key))

    def _adopt(self, chosen: dict[str, Any]) -> None:
        """Take the `chosen` settings, and centre the sliders of the controls on them."""
        self._chosen = {
            k: None for k in self._cleared() if given(self._case, k) is not None
        } | chosen
        fresh = controls(self._case.with_overrides(self._chosen), {})
        self._use({c.key: c for c in fresh if is_control(c.key)})

    def _use(self, sliders: Mapping[str, Slider]) -> None:
        self._sliders = [sliders.get(control.key, control) for control in self._sliders]
        self.values |= {c.key: c.start for c in self._sliders if c.key in sliders}
        self.trimmer.request(self._moved())
        self.say("")

    def _drag(self, control: Slider, place: float) -> None:
        self.move(control, control.snapped(control.low + place * (control.high - control.low)))

    def _nudge(self, control: Slider, clicks: int) -> None:
        self.move(control, control.snapped(self.values[control.key] + clicks * control.step))

    def _reset(self) -> None:
        self._chosen = {}
        self._use(self._first_sliders)

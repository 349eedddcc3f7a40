"""Works `fsi-sail view` and `fsi-sail trim` with real mouse and key events. Run under Xvfb."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import fsi_sail
from fsi_sail.cli.app import main
from fsi_sail.view.colours import ALARM, rgb
from fsi_sail.view.gui.window import Window

SHEETING = "surfaces.jib.trim.sheet_angle"


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)


def click(window, name, across=0.5, button=1):
    left, top, width, height = window.overlay.targets[name].box
    xdotool("mousemove", round(left + across * width), round(top + height / 2), "click", button)


def screen(window):
    return np.array(window.plotter.image, dtype=float)


def viewer(window):
    """Each `yield` waits until what it gives is true."""
    before = screen(window)
    click(window, "Colour by: tension_major")
    yield lambda: window.look.field == "tension_major"
    assert np.abs(screen(window) - before)[130:750, 200:900].mean() > 1

    eye = np.array(window.plotter.camera.position)
    click(window, "exaggerate", 0.5)
    click(window, "Show: wake")
    yield lambda: window.look.exaggerate == 10 and "wake" in window.look.hidden
    assert window.plotter.camera.position == pytest.approx(eye)
    xdotool("mousemove", 500, 400, "mousedown", 1, "mousemove", 600, 400, "mouseup", 1)
    yield lambda: np.abs(window.plotter.camera.position - eye).max() > 1
    xdotool("key", "2")
    yield lambda: window.look.view == "astern"
    assert window.plotter.camera.direction[0] < -0.99
    xdotool("key", "p")
    yield lambda: window.message == "Saved flying_shape.png"


def trim(window):
    def settled_at(key, test):
        return lambda: test(window.values[key]) and not window.trimmer.busy

    first = window.result
    click(window, SHEETING, 0.6)
    yield settled_at(SHEETING, lambda angle: angle == 12)
    click(window, "wind.speed", button=4)
    yield settled_at("wind.speed", lambda knots: knots == 10.2)
    xdotool("key", "s")
    yield lambda: window.saved
    case = fsi_sail.load_case("boat.toml", {SHEETING: 12, "wind.speed": "10.2 kn"})
    assert fsi_sail.load_case("boat-trimmed.toml").to_dict() == case.to_dict()
    fresh, shown = fsi_sail.run(case), {f.key: f.value for f in window.stage.figures}
    for key in ("drive", "heeling_moment", "max_deflection"):
        assert shown[key] == pytest.approx(fresh[key], rel=2e-3)
    assert shown["drive"] != pytest.approx(first.drive, rel=1e-2)

    def red():
        return (np.abs(screen(window) - 255 * rgb(ALARM)).max(axis=2) < 5).sum()

    assert red() == 0
    click(window, "wind.angle", 0)
    yield settled_at("wind.angle", lambda angle: angle < 6)
    assert "luff" in window.stage.alarm.lower()
    assert red() > 5000
    xdotool("key", "r")
    yield settled_at("wind.angle", lambda angle: angle == 25)
    assert window.result.drive == pytest.approx(first.drive, rel=2e-3)

    click(window, "wind.angle", 1)
    yield settled_at("wind.angle", lambda angle: angle > 40)
    click(window, "auto")
    yield settled_at(SHEETING, lambda angle: angle > 15)
    chosen = {"wind.angle": window.values["wind.angle"], "trim.auto": True}
    chosen |= {f"surfaces.{sail}.trim": None for sail in first.surfaces}
    automatic = fsi_sail.run(fsi_sail.load_case("boat.toml", chosen))
    assert window.result.drive == pytest.approx(automatic.drive, rel=2e-3)
    xdotool("key", "r")
    yield settled_at("wind.angle", lambda angle: angle == 25)
    assert window.result.drive == pytest.approx(first.drive, rel=2e-3)


def drive(script, *arguments):
    step, steps, state = Window.step, [], {"until": lambda: True, "since": time.monotonic()}

    def scripted(window):
        if not step(window):
            return False
        if state["until"]():
            steps[:] = steps or [script(window)]
            state.update(until=next(steps[0], None), since=time.monotonic())
            if state["until"] is None:
                state["until"] = lambda: False
                xdotool("key", "q")
        waited = time.monotonic() - state["since"]
        assert waited < 100, f"stuck at line {state['until'].__code__.co_firstlineno}"
        return True

    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(Window, "step", scripted)
        main(list(arguments))
    assert not ended.value.code


if __name__ == "__main__":
    drive(viewer, "view", sys.argv[1])
    assert Path("flying_shape.png").stat().st_size > 20_000
    drive(trim, "trim", "boat.toml")

"""Chooses the settings of a case that get a slider, and saves their values in its file."""

import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

import tomlkit
from pydantic.fields import FieldInfo

from fsi_sail.analysis.design import build
from fsi_sail.case import Case
from fsi_sail.case.case import FORMAT
from fsi_sail.case.overrides import join_key, overridden, split_key
from fsi_sail.errors import InputError
from fsi_sail.files import read_text, write_atomically
from fsi_sail.model.rig import Cable
from fsi_sail.settings.schema import Settings, Unit
from fsi_sail.settings.units import size_of, to_si
from fsi_sail.view.formatting import in_words, round_step

_WRITTEN = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*(.*?)\s*")

# Guessed: the sliders' ranges, which cover ordinary trimming. `--slider` changes them.
_ANGLES_EITHER_WAY = 15.0  # deg, for trim and for the angle of attack
_SHARE_EITHER_WAY = 0.1  # of the whole range that a rope's setting allows
_REEF_EITHER_WAY = 0.5  # of the luff or the foot
_VALUE_EITHER_WAY = 0.75  # of the present value, for a tension or an unbounded setting
_TRUE_WIND_EITHER_WAY, _APPARENT_WIND_EITHER_WAY = 40, 20  # deg
_MAX_HEEL = 35  # deg
_MAX_SPEED_FROM_CALM = 10  # m/s
_STOPS = 100  # roughly, along a slider
_HARDEST_PULL = 0.3  # of a backstay's breaking load

_RIG_CONTROLS = {"backstay": "backstay", "runner": "runners"}  # Exact: each wire's control.


@dataclass(frozen=True)
class Slider:
    """The slider of the setting `key`. Its numbers are in `unit`, the case's own if it has one."""

    key: str
    start: float
    low: float
    high: float
    unit: str
    bare: bool
    """Whether a case gives it as a number without its unit."""

    @property
    def group(self) -> str:
        """The heading that it stands under: a surface, a material or a table of the case."""
        steps = split_key(self.key)
        return steps[1] if steps[0] in ("surfaces", "materials") else in_words(steps[0])

    @property
    def label(self) -> str:
        """The setting's name in words, without its group."""
        steps = split_key(self.key)
        steps = steps[2:] if steps[0] in ("surfaces", "materials") else steps[1:]
        return in_words(" ".join(step for step in steps if step != "trim"))

    @property
    def step(self) -> float:
        """The round step between its stops."""
        return round_step(self.high - self.low, _STOPS)

    def snapped(self, value: float) -> float:
        """Return the stop of the slider that is nearest to `value`."""
        value = min(max(self.step * round(value / self.step), self.low), self.high)
        return float(f"{value:.10g}") + 0.0

    def written(self, value: float) -> float | str:
        """Return `value` as a case file would give it."""
        if not self.bare:
            return f"{value:.10g} {self.unit}"
        return int(value) if float(value).is_integer() else value


def controls(case: Case, asked: Mapping[str, tuple[float, float]]) -> list[Slider]:
    """Return sliders for the wind, and for each trim setting that has an effect in `case`.

    `asked` adds others, or changes their ranges: it gives (low, high) by key path.
    """
    design = build(case)
    found = list(_wind(case, design.upright)) if case.surfaces else []
    found += _rig(case, design.assembly.standing.cables)
    for name, kind in case.surfaces.items():
        trim = getattr(kind, "trim", None)
        for key, field in type(trim).model_fields.items() if isinstance(trim, Settings) else ():
            control = _trim(
                case, join_key(["surfaces", name, "trim", key]), getattr(trim, key), field
            )
            if control and _acts(case, control):
                found.append(control)
    by_key = {control.key: control for control in found}
    for key, (low, high) in asked.items():
        by_key[key] = _asked_for(case, key, low, high, by_key.get(key))
    groups = [control.group for control in by_key.values()]
    return sorted(by_key.values(), key=lambda control: groups.index(control.group))


def is_control(key: str) -> bool:
    """Say whether a key path names a control of a sail or of the rig."""
    steps = split_key(key)
    return steps[0] in ("surfaces", "rig") and steps[-2:-1] == ["trim"]


def save_trim(case: Case, changes: Mapping[str, Any], path: Path) -> Path:
    """Write `case` to `path` by editing `changes` into its file, whose comments stay.

    `changes` holds values by key path, and `case` must already include them.
    """
    if case.path is not None:
        with suppress(ValueError, LookupError, TypeError):
            return write_atomically(path, _edited(case, case.path, changes, path.absolute().parent))
    case.save(path)  # the file has gone or changed since it was read
    return path


def _edited(case: Case, source: Path, changes: Mapping[str, Any], folder: Path) -> str:
    document = tomlkit.parse(read_text(source))
    moved = folder.resolve() != source.absolute().parent.resolve()
    paths = {
        key: Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
        for key, file in case.files.items()
        if moved and not Path(given(case, key)).expanduser().is_absolute()
    }
    for key, value in {**changes, **paths}.items():
        table: Any = document
        steps = split_key(key)
        while len(steps) > 1 and (index := _index_of(table, steps[0])) is not None:
            table, steps = table[index], steps[1:]
        index = _index_of(table, steps[0])
        table[tomlkit.key(steps) if index is None else index] = value
    text = tomlkit.dumps(document)
    tables = {key.lower(): table for key, table in tomllib.loads(text).items()}
    if {"format": FORMAT} | tables != overridden(case._data, paths):
        raise ValueError("the edited file is not the case")
    return text


def _index_of(table: Any, step: str) -> str | int | None:
    """Find `step` in a TOML list or table, in any letter case. Return None if it is absent."""
    if isinstance(table, list):
        return int(step)
    return step if step in table else next((k for k in table if k.lower() == step.lower()), None)


def given(case: Case, key: str) -> Any:
    """Return the value at `key` as the case wrote it, or None if it gave none."""
    value: Any = case._data
    for step in split_key(key):
        try:
            value = value[_index_of(value, step)]
        except (LookupError, TypeError, ValueError, AttributeError):
            return None
    return value


def _control(case: Case, key: str, unit: str, value: float, low: float, high: float) -> Slider:
    """Make a slider from numbers in the setting's default `unit`, in the case's own unit."""
    written = given(case, key)
    own = match[2] if isinstance(written, str) and (match := _WRITTEN.fullmatch(written)) else ""
    scale = size_of(unit) / to_si(f"1 {own}", unit) if own else 1.0
    value, low, high = (float(f"{scale * number:.10g}") for number in (value, low, high))
    return Slider(key, value, min(low, value), max(high, value), own or unit, not own)


def _wind(case: Case, upright: bool) -> Iterator[Slider]:
    def read(key: str, unit: str) -> float:
        return to_si(given(case, key) or 0, unit) / size_of(unit)

    if not case.aero.solver.needs_wind:
        if pressure := read("aero.pressure", "Pa"):
            yield _control(case, "aero.pressure", "Pa", pressure, *sorted((0, 2 * pressure)))
        return
    true = "true_" * (given(case, "wind.true_speed") is not None)
    for key in [f"wind.{true}speed"] + ["boat.speed"] * bool(true and read("boat.speed", "m/s")):
        speed = read(key, "m/s")
        yield _control(case, key, "m/s", speed, 0, 2 * speed or _MAX_SPEED_FROM_CALM)
    if not upright:
        alpha = read("wind.alpha", "deg")
        yield _control(
            case, "wind.alpha", "deg", alpha, alpha - _ANGLES_EITHER_WAY, alpha + _ANGLES_EITHER_WAY
        )
    angle = read(f"wind.{true}angle", "deg")
    either_way = _TRUE_WIND_EITHER_WAY if true and upright else _APPARENT_WIND_EITHER_WAY
    yield _control(case, f"wind.{true}angle", "deg", angle, angle - either_way, angle + either_way)
    if upright and given(case, "boat.heel") is not None:
        yield _control(case, "boat.heel", "deg", read("boat.heel", "deg"), 0, _MAX_HEEL)


def _rig(case: Case, cables: Sequence[Cable]) -> Iterator[Slider]:
    """Yield a slider for the backstay and the runners of a [rig], from slack to hard on."""
    for cable in cables if case.structure.solver.flexible else ():
        tension = cable.dock_tension if cable.trim_tension is None else cable.trim_tension
        if cable.name not in _RIG_CONTROLS or tension is None:
            continue
        key = f"rig.trim.{_RIG_CONTROLS[cable.name]}"
        strength = cable.breaking_load or 2 * tension / _HARDEST_PULL
        if str(given(case, key)).rstrip().endswith("%"):
            share = float(f"{100 * tension / strength:.10g}")
            yield Slider(key, share, 0, max(100 * _HARDEST_PULL, share), "%", False)
        else:
            slider = _control(case, key, "N", tension, 0, _HARDEST_PULL * strength)
            yield replace(slider, bare=False)


def _trim(case: Case, key: str, value: object, field: FieldInfo) -> Slider | None:
    if not isinstance(value, float):
        return None
    marks = [*field.metadata, *(m for a in get_args(field.annotation) for m in get_args(a)[1:])]
    unit = next((mark.name for mark in marks if isinstance(mark, Unit)), "")
    size = size_of(unit)

    def bound(names: tuple[str, str], otherwise: float) -> float:
        found = (
            getattr(mark, name) / size for mark in marks for name in names if hasattr(mark, name)
        )
        return next(found, otherwise)

    value, minimum, maximum = (
        value / size,
        bound(("ge", "gt"), -math.inf),
        bound(("le", "lt"), math.inf),
    )
    either_way = _ANGLES_EITHER_WAY if unit == "deg" else _SHARE_EITHER_WAY * (maximum - minimum)
    if (unit == "N" and value) or not math.isfinite(either_way):
        either_way = _VALUE_EITHER_WAY * abs(value) or 1.0
    if key.endswith(".reef"):
        either_way = _REEF_EITHER_WAY
    return _control(
        case, key, unit, value, max(value - either_way, minimum), min(value + either_way, maximum)
    )


def _acts(case: Case, control: Slider) -> bool:
    """Say whether moving the slider has an effect: it is neither refused nor warned of."""
    moved = control.start + control.step * (1 if control.start < control.high else -1)
    try:
        warnings = build(case.with_overrides({control.key: control.written(moved)})).warnings
    except InputError:
        return False
    name, key = split_key(control.key)[1::2]
    return not any(w.startswith(f"{name}:") and re.search(rf"trim\.{key}\b", w) for w in warnings)


def _asked_for(case: Case, key: str, low: float, high: float, known: Slider | None) -> Slider:
    written = given(case, key)
    match = _WRITTEN.fullmatch(str(written))
    if known:
        control = Slider(key, known.start, low, high, known.unit, known.bare)
    elif match:
        control = Slider(key, float(match[1]), low, high, match[2], not match[2])
    else:
        raise InputError(
            "has no number to start from; give one in the case, or with --set",
            key=key,
            file=case.path,
        )
    for end in (low, high):
        case.with_overrides({key: control.written(end)})
    return control

"""The points of a sweep: every combination of some axes, each known by its number."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from fsi_sail.case import Case, split_key
from fsi_sail.case.overrides import join_key, split_assignment
from fsi_sail.errors import InputError, located
from fsi_sail.numerics.arrays import Floats, Ints
from fsi_sail.studies.quantities import SettingType, is_number, setting_of
from fsi_sail.studies.ranges import GridRange, SampleRange, read_values

MAX_POINTS = 100_000  # Guessed: more is likelier to be a mistyped step than a wish.
Vary = Mapping[Any, Any] | Sequence[str] | str
"""``{"wind.angle": "0:40:2"}``, ``{"wind.angle": [20, 25]}`` or ``["wind.angle=0:40:2"]``."""
Point = dict[str, Any]
"""Settings by key path."""

_Axis = dict[str, Sequence[Any]]  # settings that move in step, and their values


@dataclass(frozen=True, eq=False)
class Plan:
    """The points of a study, numbered with the last axis moving fastest.

    Settings that move in step form one axis, and so do all the sampled settings together.
    """

    axes: list[_Axis]
    units: dict[str, str | None]
    """The unit of each varied setting, in the order given; None if it takes words or lists."""
    given_units: dict[str, str]
    """The unit in which the user wrote each setting's values, for showing them."""
    spans: dict[str, SampleRange]
    """The ranges that a Latin hypercube samples."""
    seed: int

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values along each axis."""
        return tuple(len(next(iter(axis.values()))) for axis in self.axes)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, number: int) -> Point:
        places = zip(self.axes, map(int, np.unravel_index(number, self.shape)), strict=True)
        point = {key: values[place] for axis, place in places for key, values in axis.items()}
        return {key: point[key] for key in self.units}

    def words(self) -> Iterator[tuple[str, str]]:
        """Yield every value that is text, with its key, since it may name a file."""
        for key, values in (item for axis in self.axes for item in axis.items()):
            yield from ((key, value) for value in values if isinstance(value, str))

    def visiting_order(self) -> Ints:
        """Order the points' numbers from neighbour to neighbour, for warm starts.

        A change of word (a solver, a cloth) spoils a warm start, so those change least often.
        """
        places = np.unravel_index(np.arange(len(self)), self.shape)
        has_words = [any(self.units[key] is None for key in axis) for axis in self.axes]
        slowest_first = sorted(range(len(self.axes)), key=lambda n: not has_words[n])
        return serpentine_order(
            [places[n] for n in slowest_first], [self.shape[n] for n in slowest_first]
        )

    def to_dict(self) -> dict[str, Any]:
        """Describe the plan in enough detail to tell it from any other."""
        lists = [
            {key: list(values) for key, values in axis.items()}
            for axis in self.axes
            if axis.keys() != self.spans.keys()
        ]
        if not self.spans:
            return {"lists": lists}
        ranges = {key: [span.low, span.high] for key, span in self.spans.items()}
        return {"lists": lists, "ranges": ranges, "samples": self.shape[-1], "seed": self.seed}


def make_plan(
    case: Case, vary: Vary, samples: int | None = None, seed: int = 0, max_points: int = MAX_POINTS
) -> Plan:
    """Read and check what is to be varied, with the arguments that `sweep` documents.

    Nothing large is allocated until the number of points is known to be acceptable.
    """
    settings: dict[str, SettingType] = {}
    given_units, spans, lists = {}, {}, []
    for group in _groups(vary):
        axis: dict[str, Any] = {}
        for key, given in group:
            key = join_key(split_key(key))
            if key.lower() in map(str.lower, settings):
                raise InputError("is varied twice; give it once", key=key)
            settings[key] = setting_of(case, key)
            with located(key):
                values, given_units[key] = read_values(given, settings[key])
            if isinstance(values, SampleRange):
                spans[key] = values
            else:
                axis[key] = values
        if len({_count(values) for values in axis.values()}) > 1 or 0 < len(axis) < len(group):
            keys = ", ".join(key for key, _ in group)
            raise InputError("these move in step, so give each as many values", key=keys)
        lists += [axis] if axis else []

    _check_size(lists, spans, samples, seed, max_points)
    axes: list[_Axis] = [{key: list(values) for key, values in axis.items()} for axis in lists]
    if spans and samples:
        axes.append(_sampled(spans, settings, samples, seed))
    units = {key: setting.unit or "" for key, setting in settings.items()}
    worded = {k for axis in axes for k, values in axis.items() if not all(map(is_number, values))}
    return Plan(axes, units | dict.fromkeys(worded), given_units, spans, seed)


def latin_hypercube(count: int, dimensions: int, seed: int) -> Floats:
    """Draw a Latin hypercube (`count`, `dimensions`) in the unit cube from `seed`.

    Each of the `count` slices of each axis holds one point, and neighbours come together.
    """
    random = np.random.RandomState(seed)  # Its stream is frozen, so later versions can resume.
    slices = np.array([random.permutation(count) for _ in range(dimensions)])
    points = (slices + random.random_sample(slices.shape)) / count
    side = max(1, round(count ** (1 / dimensions) / 2))
    places = [*(points[:-1] * side).astype(np.int64), slices[-1]]
    return points.T[serpentine_order(places, [side] * (dimensions - 1) + [count])]


def serpentine_order(places: Sequence[Ints], sizes: Sequence[int]) -> Ints:
    """Order points of a grid back and forth, so that each is next to the one before.

    `places` holds the points' indices along each axis, and `sizes` the length of each axis.
    """
    rank = np.zeros(len(places[0]), dtype=np.int64)
    for place, size in zip(places, sizes, strict=True):
        rank = rank * size + np.where(rank % 2, size - 1 - place, place)
    return np.argsort(rank, kind="stable")


def _groups(vary: Vary) -> Iterator[list[tuple[str, Any]]]:
    """Yield each axis's keys, with their values as given."""
    example = "such as wind.angle=0:40:2"
    if not vary:
        raise InputError(f"nothing is varied; give a setting and its values, {example}")
    if isinstance(vary, Mapping):
        for keys, given in vary.items():
            if isinstance(keys, str):
                yield [(keys, given)]
                continue
            rows = list(given) if isinstance(given, Iterable) else [given]
            if not all(hasattr(row, "__len__") and len(row) == len(keys) for row in rows):
                raise InputError(f"give {len(keys)} values for each point", key=", ".join(keys))
            yield [(key, [row[n] for row in rows]) for n, key in enumerate(keys)]
        return
    for text in [vary] if isinstance(vary, str) else vary:
        parts = [split_assignment(part) for part in re.split(r";(?=[\w\s.\"'-]+=)", str(text))]
        if not all(equals for _, equals, _ in parts):
            raise InputError(f"{text!r} has no values; write KEY=VALUES, {example}")
        yield [(key.strip(), given) for key, _, given in parts]


def _count(values: GridRange | list[Any]) -> int:
    return values.count if isinstance(values, GridRange) else len(values)


def _check_size(
    lists: list[dict[str, Any]],
    spans: dict[str, SampleRange],
    samples: int | None,
    seed: int,
    most: int,
) -> None:
    if spans and samples is None:
        problem = "has no step; write FIRST:LAST:STEP, or add --samples for a Latin hypercube"
        raise InputError(problem, key=next(iter(spans)))
    if samples is not None and not spans:
        raise InputError("--samples needs a range without a step, such as wind.angle=15:40")
    if samples is not None and not (isinstance(samples, int) and samples > 0):
        raise InputError(f"found {samples!r}; give a whole number, at least 1", key="samples")
    if not (isinstance(seed, int) and 0 <= seed < 2**32):
        raise InputError(f"found {seed!r}; give a whole number from 0 to 4294967295", key="seed")
    count = math.prod(_count(next(iter(axis.values()))) for axis in lists) * (samples or 1)
    if count > most:
        shown = f"{count:,}" if count < 1e21 else f"{Decimal(count):.2e}"
        raise InputError(
            f"that makes {shown} points, and the most is {most:,}; take larger steps, sample the "
            "ranges with --samples, or raise --max-points"
        )


def _sampled(
    spans: dict[str, SampleRange], settings: dict[str, SettingType], count: int, seed: int
) -> _Axis:
    axis: _Axis = {}
    fractions = latin_hypercube(count, len(spans), seed).T
    for (key, span), fraction in zip(spans.items(), fractions, strict=True):
        if settings[key].whole:
            low, high = math.ceil(span.low), math.floor(span.high)
            axis[key] = [low + int(part * (high + 1 - low)) for part in fraction]
        else:
            axis[key] = (span.low + fraction * (span.high - span.low)).tolist()
    return axis

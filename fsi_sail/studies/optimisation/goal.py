"""A case's [optimise] table: what to maximise, over which settings, under which limits."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AliasChoices, Field

from fsi_sail.case import Case, split_key
from fsi_sail.case.overrides import join_key
from fsi_sail.case.validation import checked
from fsi_sail.errors import InputError, located
from fsi_sail.settings.schema import AnyCase, Count, Settings
from fsi_sail.studies.quantities import bare_number, result_unit, result_value, setting_of

_EXAMPLE = '{"surfaces.main.trim.sheet_angle" = [0, 20]}'
DIRECT_SAMPLES = 6  # Guessed: for each variable, enough to find the basin of a smooth optimum.
_SURROGATE_SAMPLES = 100  # Guessed: for each variable, enough to fit and still hold a quarter out.


class Optimise(Settings):
    """[optimise]: the search for the best trim."""

    maximise: str | None = Field(
        None,
        validation_alias=AliasChoices("maximise", "maximize"),
        description="The result to make largest, by key path; drive if neither is given.",
    )
    minimise: str | None = Field(
        None,
        validation_alias=AliasChoices("minimise", "minimize"),
        description="The result to make smallest, in place of one to maximise.",
    )
    variables: dict[str, Any] = Field(
        description=f"The settings to choose, each with its bounds: {_EXAMPLE}."
    )
    limits: dict[str, Any] = Field(
        {}, description="For each result, its largest value, or [least, largest], or {min = least}."
    )
    method: Annotated[Literal["direct", "surrogate"], AnyCase] = Field(
        "direct", description="Search with the solvers, or search a surrogate fitted to samples."
    )
    samples: Count | None = Field(
        None,
        le=100_000,
        description="Trims spread over the bounds before the search: by default 6 for each "
        "variable, or 100 for each with a surrogate.",
    )
    table: list[str] = Field(
        [], description="The winds of `optimise --table`, each item written as for --vary."
    )


@dataclass(frozen=True)
class Variable:
    """A design variable: the setting `key` between its bounds, an integer if `whole`."""

    key: str
    low: float
    high: float
    unit: str
    whole: bool

    def at(self, fraction: float) -> float:
        """Return the value that lies `fraction` of the way from `low` to `high`."""
        value = min(max(self.low + float(fraction) * (self.high - self.low), self.low), self.high)
        return round(value) if self.whole else min(max(float(f"{value:.12g}"), self.low), self.high)


@dataclass(frozen=True)
class Limit:
    """An inequality constraint on the result `key`: sign * (result - bound) <= 0."""

    key: str
    bound: float
    sign: int

    def __str__(self) -> str:
        words = "at most" if self.sign > 0 else "at least"
        return f"{self.key} {words} {self.bound:,.6g} {result_unit(self.key)}".strip()


@dataclass(frozen=True)
class Goal:
    """A checked [optimise] table. Values are bare numbers, as in a case file."""

    objective: str
    sign: int
    """1 to maximise, -1 to minimise."""
    variables: tuple[Variable, ...]
    limits: tuple[Limit, ...]
    method: str
    samples: int
    table: tuple[str, ...]

    @property
    def results(self) -> tuple[str, ...]:
        """The objective, and every result that is limited."""
        return tuple(dict.fromkeys([self.objective, *(limit.key for limit in self.limits)]))

    def to_dict(self) -> dict[str, Any]:
        """Return the goal as an [optimise] table, with every default filled in."""
        limits: dict[str, dict[str, float]] = {}
        for limit in self.limits:
            limits.setdefault(limit.key, {})["max" if limit.sign > 0 else "min"] = limit.bound
        return {
            "maximise" if self.sign > 0 else "minimise": self.objective,
            "variables": {v.key: [v.low, v.high] for v in self.variables},
            "limits": limits,
            "method": self.method,
            "samples": self.samples,
        }


def read_goal(case: Case) -> Goal:
    """Read and check the [optimise] table of `case`."""
    with located(file=case.path):
        given = case.to_dict().get("optimise")
        if not given:
            problem = f"is missing; add a table [optimise] with variables = {_EXAMPLE}"
            raise InputError(problem, key="optimise")
        table = checked(Optimise, given, "optimise", Path())
        if table.maximise and table.minimise:
            raise InputError("has both maximise and minimise; keep one", key="optimise")
        with located("optimise.variables"):
            variables = tuple(_variable(case, *item) for item in _entries(table.variables).items())
            if not variables:
                raise InputError(f"is empty; name settings and their bounds: {_EXAMPLE}")
        with located("optimise.limits"):
            limits = tuple(x for item in _entries(table.limits).items() for x in _limits(*item))
        with located("optimise.minimise" if table.minimise else "optimise.maximise"):
            objective = join_key(split_key(table.minimise or table.maximise or "drive"))
        if words := {objective, *(limit.key for limit in limits)} & {"status", "warnings"}:
            problem = f"{min(words)} is not one number; name a result such as drive"
            raise InputError(problem, key="optimise")
    per_variable = DIRECT_SAMPLES if table.method == "direct" else _SURROGATE_SAMPLES
    samples = table.samples or len(variables) * per_variable
    sign = -1 if table.minimise else 1
    return Goal(objective, sign, variables, limits, table.method, samples, tuple(table.table))


def _entries(table: Mapping[str, Any], above: tuple[str, ...] = ()) -> dict[str, Any]:
    """Flatten a table by key path, whether paths were quoted or written as nested tables."""
    found: dict[str, Any] = {}
    for key, value in table.items():
        steps = (*above, *split_key(key))
        if isinstance(value, dict) and {name.lower() for name in value} - {"min", "max"}:
            found |= _entries(value, steps)
        else:
            found[join_key(steps)] = value
    return found


def _ends(given: Any) -> list[Any]:
    """Read bounds as [least, largest], with None for an end that is not given."""
    if isinstance(given, dict):
        named = {name.lower(): value for name, value in given.items()}
        given = [named.get("min"), named.get("max")]
    ends = given if isinstance(given, list) else [None, given]
    if len(ends) != 2 or ends == [None, None]:
        raise ValueError(f"found {given!r}; give [least, largest]")
    return ends


def _variable(case: Case, key: str, given: Any) -> Variable:
    try:
        setting = setting_of(case, key)
        if setting.unit is None:
            raise ValueError("does not take a number; compare its choices with a sweep")
        if None in (ends := _ends(given)):
            raise ValueError(f"found {given!r}; give both bounds, as [least, largest]")
        low, high = (bare_number(end, setting.unit) for end in ends)
        if setting.whole:
            low, high = math.ceil(low), math.floor(high)
        if low >= high:
            raise ValueError(f"found {given!r}; give [least, largest], with room between them")
        variable = Variable(key, low, high, setting.unit, setting.whole)
        case.with_overrides({key: variable.at(0.5)})
    except ValueError as error:
        problem = error.problem if isinstance(error, InputError) else str(error)
        raise InputError(problem, key=key) from None
    return variable


def _limits(key: str, given: Any) -> Iterator[Limit]:
    try:
        low, high = (None if end is None else result_value(end, key) for end in _ends(given))
        if low is not None and high is not None and low >= high:
            raise ValueError(f"found {given!r}; give [least, largest], with room between them")
    except ValueError as error:
        raise InputError(str(error), key=key) from None
    yield from (Limit(key, end, sign) for end, sign in ((low, -1), (high, 1)) if end is not None)

"""What the contracts of aero and structure solvers share."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fsi_sail.analysis.steady import run
from fsi_sail.case import Case, load_case
from fsi_sail.case.validation import checked
from fsi_sail.interface.registry import Registry
from fsi_sail.interface.solvers import Choice
from fsi_sail.results.result import Result

MIRROR = np.array([1.0, -1.0, 1.0])
_ROUND_OFF = 1e-12  # Exact: a guard, so that two answers of zero agree.
# Guessed: factors on the tolerance. Answers that each hold an iteration's error get more room, and
# a calculation that is simply repeated gets less.
LOOSE, TIGHT = 10, 1e-3
_SAIL = {
    "kind": "mainsail",
    "material": "film",
    "panels": [6, 10],
    "luff": 6.0,
    "foot": 2.0,
    "head": 0.8,
    "camber": 0.06,
    "twist": 3,
    "held": ["luff", "leech", "foot", "head"],
    "trim": {"sheet_angle": 8},
}


class Contract:
    """Tests on one small sail, pinned all round, in a wind that does not stall it."""

    solver: ClassVar[Any]
    """The class to test."""
    options: ClassVar[Mapping[str, Any]] = MappingProxyType({})
    """Its options, as in a case file."""
    overrides: ClassVar[Mapping[str, Any]] = MappingProxyType({})
    """Changes to the test case, by key path, such as {"surfaces.sail.section": "naca0012"}."""
    tolerance: ClassVar[float] = 1e-4
    """The relative difference within which two answers agree."""

    _TABLE: ClassVar[str]

    def teardown_method(self) -> None:
        """Close the solvers that a test made. pytest calls this after each."""
        self._open.close()

    @cached_property
    def _open(self) -> ExitStack:
        return ExitStack()

    def test_it_can_be_registered_and_says_what_it_is(self) -> None:
        """The solver can be registered, and it and each of its options have a description."""
        Registry().add(self.solver, "the contract suite")
        require(self.solver.__doc__, "give it a docstring: fsi-sail plugins shows the first line")
        for key, field in self.solver.Options.model_fields.items():
            require(field.description, f"describe the option {key} with Field(description=...)")

    def test_a_coupled_run_converges_with_its_forces_in_balance(self) -> None:
        """A coupled run converges, and the supports carry the aerodynamic force."""
        result = self._run({"structure.solver": "membrane", "surfaces.sail.pretension": 200})
        reaction = np.array(result["surfaces.sail.reaction"])
        self._agree(-reaction, result.force, "the supports must carry the air's force", LOOSE)

    def _case(self, changes: Mapping[str, Any] | None = None) -> Case:
        tables = {
            "wind": {"speed": 8, "angle": 13},
            "structure": {"solver": "rigid"},
            "coupling": {"tolerance": self.tolerance},
            "materials": {"film": {"young": "2 GPa", "thickness": "0.2 mm"}},
            "surfaces": {"sail": _SAIL},
        }
        case = load_case(tables, {**self.overrides, **(changes or {})})
        options = checked(self.solver.Options, dict(self.options), self._TABLE, Path.cwd())
        choice: dict[str, Any] = {self._TABLE: Choice(self.solver, options)}
        return replace(case, **choice)

    def _run(self, changes: Mapping[str, Any] | None = None, start: Result | None = None) -> Result:
        result = run(self._case(changes), start=start)
        require(result.converged, f"the run must converge. {' '.join(result.warnings[:1])}")
        return result

    def _agree(self, found: ArrayLike, wanted: ArrayLike, rule: str, slack: float = 1) -> None:
        __tracebackhide__ = True
        error, size = np.linalg.norm(np.subtract(found, wanted)), np.linalg.norm(np.asarray(wanted))
        require(
            error <= slack * self.tolerance * size + _ROUND_OFF,
            f"{rule}; it is off by {error:.3g} in {size:.3g}",
        )


def require(condition: object, rule: str) -> None:
    """Fail the test, quoting `rule`, unless `condition` holds."""
    __tracebackhide__ = True
    if not condition:
        raise AssertionError(rule)


@contextmanager
def unchanged(**inputs: object) -> Iterator[None]:
    """Fail if the block changes any array within `inputs`."""
    before = {
        place: array.copy() for name, it in inputs.items() for place, array in _arrays(it, name)
    }
    yield
    after = {place: array for name, it in inputs.items() for place, array in _arrays(it, name)}
    for place, array in before.items():
        require(np.array_equal(array, after.get(place, ())), f"it changed {place}; work on a copy")


def _arrays(value: object, place: str) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, np.ndarray):
        yield place, value
    elif isinstance(value, list | tuple | dict):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _arrays(item, f"{place}[{key!r}]")
    elif type(value).__module__.partition(".")[0] in ("fsi_sail", "meshio"):
        for key, item in getattr(value, "__dict__", {}).items():
            if key != "state":  # That is the solver's own.
                yield from _arrays(item, f"{place}.{key}")

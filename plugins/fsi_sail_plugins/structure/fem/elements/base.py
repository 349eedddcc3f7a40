"""The element protocol: DOFs, strain energy, internal force and tangent stiffness.

An `ElementSet` holds k elements of one kind as arrays, so that a kernel can loop over them. The
assembly and Newton's method know the kinds only through this class.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from fsi_sail.plugin import Floats, Ints
from fsi_sail_plugins.structure.fem.configuration import BodyLoads, Configuration

# Exact: empty arrays, which tell a kernel to leave the tangent out.
NO_MATRIX = np.empty(0)
NO_SCATTER = np.empty((0, 0), dtype=np.uint32)

_Table = TypeVar("_Table", bound=tuple[Any, ...])


class ElementState(NamedTuple):
    """What a set of elements finds in one configuration."""

    energy: float
    """The strain energy of the whole set, J."""
    values: Floats = np.empty(0)
    """(k, ...) strains or stress resultants to report. Linear theory extrapolates them."""
    workspace: Floats = np.empty(0)
    """Anything else that the set wants back when it is asked for its tangent."""


class Prediction(NamedTuple):
    """What a step would do to a set of elements, to first order."""

    strains: Floats
    """(k, ...) the independent strains after it, in any measure that suits the set."""
    rotation: float | None
    """The sum of the elements' squared rotations [rad2], or None if they do not limit a step."""


class TangentOptions(NamedTuple):
    """Which tangent stiffness is wanted. Only the rate of convergence depends on heeding it."""

    loads: BodyLoads
    strains: Floats | None
    """The set's independent strains, for its geometric stiffness; None for the true strains."""
    exact: bool
    """False lets a set leave out geometric terms that could make the tangent indefinite."""
    shift: float
    """A tension [N/m] to add to the geometric stiffness, which regularises slack elements."""
    element_size: float
    """The width [m] by which a line element multiplies `shift`."""


@dataclass(frozen=True, eq=False)
class ElementSet(ABC):
    """Elements of one kind. A subclass is a frozen dataclass, and keeps no state between calls.

    Each field that is an array, or a named tuple of arrays, has one row for each element, and any
    that is called `nodes` holds node numbers. The connectivity is fixed: an element that acts only
    at times, such as a contact pair, is always listed and adds zeros while it is idle.
    """

    node_dofs: ClassVar[int] = 3
    """How many of a node's DOFs it uses: 3 translations, 5 with the tilts, or 6 with the spin."""
    mixed: ClassVar[bool] = False
    """Whether the internal force depends on independent strains; see `linearise`."""

    @property
    @abstractmethod
    def connectivity(self) -> Ints:
        """The nodes (k, a) of each element."""

    @abstractmethod
    def evaluate(
        self, configuration: Configuration, loads: BodyLoads, forces: Floats
    ) -> ElementState:
        """Add the internal force, the gradient of the energy, to `forces` (n, w) [N, N m]."""

    @abstractmethod
    def add_tangent(
        self,
        configuration: Configuration,
        state: ElementState,
        options: TangentOptions,
        scatter: Ints,
        matrix: Floats,
    ) -> None:
        """Add the tangent stiffness, the Hessian of the energy, to the flat array `matrix`.

        Entry j of the lower triangle of element e's matrix, counted row by row in the order of
        `dofs`, is added to matrix[scatter[e, j]]. `scatter_add` does that for whole matrices.
        """

    def dofs(self, width: int) -> Ints:
        """Return each element's DOFs (k, d): its nodes' translations, and then their rotations.

        DOF c of node i has the number width * i + c.
        """
        first = width * self.connectivity[:, :, None]
        blocks = first + np.arange(3), first + np.arange(3, self.node_dofs)
        return np.hstack([b.reshape(len(b), b.shape[1] * b.shape[2]) for b in blocks])

    def predict(
        self, configuration: Configuration, state: ElementState, step: Floats
    ) -> Prediction | None:
        """Predict the effect of a step (n, w), if the set has independent strains."""
        return None

    def linearise(
        self,
        configuration: Configuration,
        loads: BodyLoads,
        strains: Floats,
        weight: float,
        forces: Floats,
    ) -> ElementState:
        """Evaluate a `mixed` set with its material linearised about the independent `strains`.

        The excess of the true strains over those counts `weight` times in the force.
        """
        return self.evaluate(configuration, loads, forces)

    def axial_stiffness(self) -> float:
        """Return the greatest EA [N] of line elements, which scales a body that has no cloth."""
        return 0.0

    def bending_rigidity(self) -> float:
        """Return a typical moment per rotation [N m] of plate elements."""
        return 0.0

    def subset(self, rows: Ints, renumbered: Ints) -> Self:
        """Return the elements `rows`, in which node i has the number renumbered[i]."""

        def taken(name: str, value: Any) -> Any:
            if isinstance(value, np.ndarray):
                part = value.take(rows, axis=0)
                return renumbered[part] if name == "nodes" else part
            if hasattr(value, "_fields"):
                return type(value)(*map(taken, value._fields, value))
            return value

        return replace(self, **{f.name: taken(f.name, getattr(self, f.name)) for f in fields(self)})

    def __len__(self) -> int:
        return len(self.connectivity)


def scatter_add(matrix: Floats, scatter: Ints, blocks: Floats) -> None:
    """Add symmetric element matrices (k, d, d) to the flat array `matrix`."""
    rows, columns = np.tril_indices(blocks.shape[1])
    np.add.at(matrix, scatter, blocks[:, rows, columns])


def concatenated(tables: Sequence[_Table]) -> _Table:
    """Join named tuples of arrays, column by column."""
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))

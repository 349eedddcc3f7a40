"""The linear-solver interface, and the numbering of equations that its back ends share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Bools, Floats, Ints

# Guessed: a pivot that is this fraction of its diagonal entry is some fifty round-off errors.
SINGULAR_PIVOT = 1e-14


class DofNumbering:
    """The order of a body's equations. A held DOF gets none, which partitions it out.

    `free` (n, w) marks the DOFs that get one, and DOF c of node i has the number w i + c. The
    `groups` of nodes are eliminated in turn. `element_dofs` has a table (k, d) for each set.
    """

    def __init__(self, free: Bools, groups: Sequence[Ints], element_dofs: Sequence[Ints]) -> None:
        self.free, self.element_dofs = free, element_dofs
        numbers = np.arange(free.size).reshape(free.shape)
        self.blocks: list[Ints] = [numbers[nodes][free[nodes]] for nodes in groups]
        """The free DOFs of each group."""
        self.dofs: Ints = np.concatenate(self.blocks)
        """The DOF of each equation."""
        self._orientations: dict[int, Floats] = {}

    def fits(self, free: Bools, element_dofs: Sequence[Ints]) -> bool:
        """Tell whether the numbering serves these DOFs and elements too."""
        ours, theirs = [self.free, *self.element_dofs], [free, *element_dofs]
        return len(ours) == len(theirs) and all(map(np.array_equal, ours, theirs))

    def matches(self, other: "DofNumbering") -> bool:
        """Tell whether both number the same DOFs and elements, in whatever order."""
        return other is self or self.fits(other.free, other.element_dofs)

    def equations(self, dofs: Ints) -> list[Ints]:
        """Return each set's equation numbers (k, d), if equation j belongs to DOF dofs[j].

        In `dofs`, -1 marks padding; in the result, it marks a held DOF.
        """
        equation = np.full(self.free.size + 1, -1)
        equation[dofs] = np.arange(len(dofs))
        return [equation[table] for table in self.element_dofs]

    def orientation(self, number: int) -> Floats:
        """Return for a set's lower triangles -1 where an entry is stored transposed, or else 1."""
        if number not in self._orientations:
            equations = self.equations(self.dofs)[number]
            rows, columns = np.tril_indices(equations.shape[1])
            self._orientations[number] = 1.0 * np.sign(equations[:, rows] - equations[:, columns])
        return self._orientations[number]


@dataclass(frozen=True, eq=False)
class Factorisation(ABC):
    """A factorised tangent stiffness."""

    dofs: Ints
    """The DOF of each equation, or -1 for padding."""
    norm: float
    """The norm of the matrix's diagonal."""

    def solve(self, forces: Floats) -> Floats:
        """Return the displacement (n, w) under forces (n, w). It is zero where held."""
        displacement = np.zeros(forces.shape)
        self.solve_into(self.dofs, forces.ravel(), displacement.ravel())
        return displacement

    @abstractmethod
    def solve_into(self, indices: Ints, forces: Floats, displacement: Floats) -> None:
        """Solve with flat arrays, in which equation k lies at indices[k], or at -1 nowhere."""


class LinearSolver(ABC):
    """A direct solver for matrices of one sparsity pattern, which it analyses once.

    A matrix is a flat array of its lower triangle, in an order that the back end chooses. One more
    entry at the end takes whatever belongs to held DOFs.
    """

    size: int
    """How many entries are stored."""
    scatter: list[Ints]
    """For each set, the scatter map (k, d (d + 1) / 2): where its lower triangles go, as uint32."""
    dofs: Ints
    """The DOF of each equation, or -1 for padding."""
    diagonal: Ints
    """Where each equation's diagonal entry lies."""

    def __init__(self, numbering: DofNumbering) -> None:
        self.numbering = numbering

    def new_matrix(self) -> Floats:
        """Return uninitialised storage for a matrix."""
        return np.empty(self.size + 1)

    @abstractmethod
    def factorise(
        self, matrix: Floats, skew: Floats | None = None, definite: bool = True
    ) -> Factorisation | None:
        """Factorise the sum of a symmetric `matrix`, which may be overwritten, and a `skew` one.

        Return None if it is singular. If it must be `definite`, also return None at a pivot that
        is not positive: that is how Newton's method learns that a configuration is unstable.
        """

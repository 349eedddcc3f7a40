"""CalculiX as a structure solver for fsi-sail."""

from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from fsi_sail.plugin import (
    Floats,
    Loads,
    ProgramError,
    Settings,
    StructureSolution,
    StructureSolver,
    Unit,
    hookimpl,
)
from fsi_sail_calculix import deck
from fsi_sail_calculix.results import last_table

_NO_EQUILIBRIUM = ("too many cutbacks", "increment size smaller", "max. # of increments")


class CalculiX(StructureSolver):
    """Pre-tensioned cloth and its cables, solved by the finite-element program CalculiX."""

    name = "calculix"
    capabilities = frozenset({"pretension", "orthotropy", "cables", "moved_supports", "weight"})

    class Options(Settings):
        """The keys of the case's [structure] table."""

        program: str = Field("ccx", description="The command that starts CalculiX's solver.")
        timeout: Annotated[float, Unit("s")] = Field(
            600, gt=0, description="The longest that one solve may take."
        )

    def solve(self, loads: Loads, previous: StructureSolution | None = None) -> StructureSolution:
        """Solve from the previous shape if there is one, and failing that from the design shape."""
        for start in [None] if previous is None else [previous.displacement, None]:
            if solution := self._solve_from(start, loads):
                return solution
        rest = np.zeros_like(loads.forces)
        return StructureSolution(previous.displacement if previous else rest, rest, converged=False)

    @cached_property
    def _model(self) -> str:
        """The deck's nodes and elements. They are written only for a case that it can take."""
        return deck.model(self.assembly)

    def _solve_from(self, start: Floats | None, loads: Loads) -> StructureSolution | None:
        """Run CalculiX once. Return None if it finds no equilibrium."""
        work, held = self.workspace, self.assembly.held
        table = work.folder / "job.dat"
        table.unlink(missing_ok=True)
        (work.folder / "job.inp").write_text(self._model + deck.steps(self.assembly, loads, start))
        try:
            work.run(
                [self.options.program, "job"],
                timeout=self.options.timeout,
                env={"OMP_NUM_THREADS": "1"},
            )
        except ProgramError as error:
            if any(words in error.output for words in _NO_EQUILIBRIUM):
                return None
            raise
        text = table.read_text()
        displacement, forces = (last_table(text, t, len(held)) for t in ("displacements", "forces"))
        # The loads on held axes were not sent: they go straight into the supports.
        return StructureSolution(displacement, (forces - loads.forces) * held)


@hookimpl
def fsi_sail_structure_solvers() -> list[type[StructureSolver]]:
    return [CalculiX]

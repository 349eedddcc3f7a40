"""The [coupling] table of a case file."""

from typing import Annotated, Literal

from pydantic import Field

from fsi_sail.settings.schema import AnyCase, Count, Number, Settings


class Coupling(Settings):
    """[coupling]: the iteration between air and cloth."""

    tolerance: Number = Field(
        1e-4, gt=0, lt=1, description="On the shape, over the mean chord; on the force, relative."
    )
    max_iterations: Count = Field(50, le=10_000, description="Iterations before giving up.")
    accelerator: Annotated[Literal["iqn", "aitken", "relaxation"], AnyCase] = Field(
        "iqn", description="What proposes the next shape: IQN-ILS, Aitken or plain relaxation."
    )
    relaxation: Number | None = Field(
        None,
        gt=0,
        le=1,
        description="The share of a step that plain relaxation takes, and the others start with; "
        "if not given, 1 for a linearised step and 0.5 otherwise.",
    )
    linearise: bool = Field(
        True, description="Take Newton steps with the solvers' linear responses, if they have any."
    )
    borrow: bool = Field(
        True, description="Let a solver with no linear response borrow that of a built-in one."
    )

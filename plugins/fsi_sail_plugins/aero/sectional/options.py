"""The keys of the [aero] table for the `sectional` solver."""

from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fsi_sail.plugin import AnyCase, Count, InputError, InputFile, Number, Settings, inviscid_solver
from fsi_sail_plugins.aero.common.options import (
    NCRIT_FIELD,
    SEA_FIELD,
    TRIP_FIELD,
    TripPosition,
)

_PASSED_ON = ("sea", "wake", "wake_length", "wake_segments")
_AS_INVISCID = " Passed to the inviscid solver, whose default it has."


class SectionalOptions(Settings):
    """The options of `Sectional`."""

    inviscid: str = Field(
        "vlm", description="The solver of the 3D flow: vlm, panel, or any that offers one."
    )
    inviscid_options: dict[str, Any] = Field(
        default_factory=dict, description="Any further options of that solver."
    )
    velocities: InputFile | None = Field(
        None,
        description="A meshio file of another code's inviscid velocities on the design shape. "
        "The inviscid solver then gives only their changes.",
    )
    sea: bool = SEA_FIELD
    wake: Annotated[str, AnyCase] | None = Field(
        None, description="The wake's shape." + _AS_INVISCID
    )
    wake_length: Number | None = Field(None, description="In mean chords." + _AS_INVISCID)
    wake_segments: Count | None = Field(None, description="In each line." + _AS_INVISCID)
    sections: Count = Field(12, le=1000, description="How many are cut from each surface.")
    method: Annotated[Literal["simultaneous", "direct"], AnyCase] = Field(
        "simultaneous",
        description="Solve the layers together with the outer flow, or march them along it.",
    )
    ncrit: Number = NCRIT_FIELD
    trip: TripPosition = TRIP_FIELD
    _inviscid_settings: Settings = PrivateAttr()

    @field_validator("inviscid")
    @classmethod
    def _installed(cls, name: str) -> str:
        return inviscid_solver(name).name

    @model_validator(mode="after")
    def _pass_on(self, info: ValidationInfo) -> "SectionalOptions":
        given = self.model_dump(include=set(_PASSED_ON), exclude_defaults=True)
        settings = inviscid_solver(self.inviscid).Options
        keys = sorted(settings.model_fields)
        try:
            self._inviscid_settings = settings.model_validate(
                given | self.inviscid_options, context=info.context
            )
        except ValidationError as failure:
            error = failure.errors()[0]
            key = ".".join(map(str, error["loc"][:1]))
            problem = error["msg"].removeprefix("Value error, ")
            if error["type"] == "extra_forbidden":
                problem = f"it has no such option. Its options: {', '.join(keys) or 'none'}"
            raise InputError(
                f"does not suit {self.inviscid}: {problem[:1].lower()}{problem[1:]}",
                key=key if key in given else f"inviscid_options.{key}".rstrip("."),
            ) from None
        return self

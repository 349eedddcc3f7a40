"""What a surface carries beyond its mean sheet, for the solvers that think in sections.

Nothing here moves the sheet: a builder gives it the section's camber and bends it at the flap's
hinge, so that a solver which knows nothing of profiles still sees the right shape.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, ValidationInfo

from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import InputFile, Settings

_SECTION_NAME = re.compile(r"flat|naca[ _-]?\d+|(jackson|a=?[\d. ]+):.*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Flap:
    """A second element behind the first. Angles of attack are measured from the first's chord."""

    spanwise: Floats
    """(k,) rising coordinates v."""
    angles: Floats
    """(k,) the deflection at each, rad; positive away from the upper side, which adds lift."""
    chord: float = 0.5
    """The flap's share of the whole chord."""
    hinge: float = 0.9
    """Where it pivots, as a share of the first element's chord."""
    slot: float = 0.02
    """The gap between the elements, over the whole chord."""
    section: str | Path | None = None
    """The flap's own section; the first element's if None."""

    @property
    def crease(self) -> float:
        """The coordinate u of the hinge, where the sheet is bent."""
        return self.hinge * (1 - self.chord)

    def angle(self, spanwise: Floats) -> Floats:
        """The deflection at the coordinates v."""
        return np.interp(spanwise, self.spanwise, self.angles)


@dataclass(frozen=True, eq=False)
class Polars:
    """A file of cl, cd and cm for the surface's sections in their design shape."""

    file: Path
    spanwise: tuple[float, ...] = ()
    """Rising coordinates v, between which polars are blended; none for one polar throughout."""
    names: tuple[str, ...] = ()
    """The file's `polar_id` at each."""


@dataclass(frozen=True, eq=False)
class Profile:
    """The default is bare cloth: no thickness, no flap and no polar."""

    section: str | Path | None = None
    """A name such as "naca0012", or a coordinate file: what `sections.load_section` takes."""
    mast: float | None = None
    """The diameter of a round mast ahead of the luff, m."""
    flap: Flap | None = None
    polars: Polars | None = None
    """Where there are none, polars are computed from the section."""
    thin: bool = False
    """Whether thin-aerofoil theory is asked for, even though there is a section."""


def _file(text: str | Path, info: ValidationInfo, otherwise: str) -> Path:
    try:
        path: Path = TypeAdapter(InputFile).validate_python(text, context=info.context)
    except ValidationError:
        raise ValueError(
            f"there is no file {str(text)!r} beside the case file; give a file, or {otherwise}"
        ) from None
    return path


def _section(value: str | Path, info: ValidationInfo) -> str | Path:
    if isinstance(value, str) and _SECTION_NAME.fullmatch(value.strip()):
        return value.strip().lower()
    return _file(value, info, "a name like naca2412, jackson:21.5,17, a0.8:0.12 or flat")


def _polar(value: str | Path, info: ValidationInfo) -> str | Path:
    if isinstance(value, str) and value.strip().lower() in ("thin", "computed"):
        return value.strip().lower()
    return _file(value, info, '"thin" or "computed"')


SectionSource = Annotated[str | Path, AfterValidator(_section)]
"""A section's name, or a coordinate file that the case reads."""


class ProfileKeys(Settings):
    """The keys of a kind of surface that may be given a section or a polar."""

    section: SectionSource | None = Field(
        None,
        description='The section: a name ("naca2412", "jackson:21.5,17", "a0.8:0.12", "flat") '
        "or a coordinate file.",
    )
    polar: Annotated[str | Path, AfterValidator(_polar)] = Field(
        "computed",
        description="Where the lifting line finds cl, cd and cm: a table with the columns "
        'alpha_deg, cl, cd and cm; "thin" for thin-aerofoil theory; or "computed", which runs '
        "the section solver if there is a section, and is otherwise thin.",
    )

    def profile(self, **fields: Any) -> Profile:
        """The profile that these keys describe. `fields` adds what a kind knows, such as `mast`."""
        polars = Polars(self.polar) if isinstance(self.polar, Path) else None
        return replace(Profile(self.section, polars=polars, thin=self.polar == "thin"), **fields)

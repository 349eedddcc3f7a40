"""The section, flap and polars of a surface, for the solvers that work section by section.

Nothing here changes the mesh. A kind of surface gives its mean surface the section's camber and
bends it at the flap's hinge, so that a solver which ignores profiles still sees the right shape.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, ValidationInfo

from fsi_sail.errors import InputError
from fsi_sail.files import is_workbook
from fsi_sail.files.wings import companion_files
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import InputFile, Settings

_SECTION_NAME = re.compile(r"flat|naca[ _-]?\d+|(jackson|a=?[\d. ]+):.*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Flap:
    """A second element behind the first. Angles of attack are measured from the first's chord.

    - `spanwise`: the rising coordinates v (k,) at which its angle is given.
    - `angles`: its deflection (k,) at each, rad. A positive one is away from the upper side, and
      adds lift.
    - `chord`: its share of the whole chord.
    - `hinge`: where it pivots, as a share of the first element's chord.
    - `slot`: the gap between the elements, over the whole chord.
    - `section`: its own section, or None for the first element's.
    """

    spanwise: Floats
    angles: Floats
    chord: float = 0.5
    hinge: float = 0.9
    slot: float = 0.02
    section: str | Path | None = None

    @property
    def crease(self) -> float:
        """The coordinate u of the hinge, where the mean surface is bent."""
        return self.hinge * (1 - self.chord)

    def angle(self, spanwise: Floats) -> Floats:
        """Return the deflection in radians at the coordinates v in `spanwise`."""
        return np.interp(spanwise, self.spanwise, self.angles)


@dataclass(frozen=True, eq=False)
class Polars:
    """A file of cl, cd and cm for the surface's sections in their design shape.

    - `file`: the table of polars.
    - `spanwise`: the rising coordinates v between which polars are blended. It is empty if one
      polar holds throughout.
    - `names`: the file's `polar_id` at each of those coordinates.
    - `worksheet`: the worksheet to read, if the file is a workbook.
    """

    file: Path
    spanwise: tuple[float, ...] = ()
    names: tuple[str, ...] = ()
    worksheet: str | None = None

    @property
    def files(self) -> tuple[Path, ...]:
        """The file, and the tables of polars that it names in turn."""
        return self.file, *companion_files(self.file)


@dataclass(frozen=True, eq=False)
class Profile:
    """The cross-section of a surface. The default is bare cloth, with no thickness or flap.

    - `section`: a name such as "naca0012", or a coordinate file.
    - `mast`: the diameter of a round mast ahead of the luff, m.
    - `flap`: the second element, if there is one.
    - `polars`: tabulated polars. Without them, polars are computed from the section.
    - `thin`: whether thin-aerofoil theory is to be used even though there is a section.
    """

    section: str | Path | None = None
    mast: float | None = None
    flap: Flap | None = None
    polars: Polars | None = None
    thin: bool = False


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
    """The settings `section`, `polar` and their worksheets, for a kind of surface to inherit."""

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
    worksheet: str | None = Field(
        None,
        description="The worksheet to read, where file, or else the table of polars, is a "
        "workbook. By default it is the first that holds such a table.",
    )
    polar_worksheet: str | None = Field(
        None, description="The worksheet of the polars, where file is a workbook too."
    )

    def profile(self, **fields: Any) -> Profile:
        """Return the profile that these settings describe.

        `fields` are further arguments of `Profile` that the kind knows, such as `mast`.
        """
        file = self._polar_file()
        polars = Polars(file, worksheet=self._polar_worksheet()) if file else None
        if not file and self._polar_worksheet() is not None:
            key = "worksheet" if self.polar_worksheet is None else "polar_worksheet"
            raise InputError("neither file nor polar names a workbook; remove it", key=key)
        return replace(Profile(self.section, polars=polars, thin=self.polar == "thin"), **fields)

    def _polar_file(self) -> Path | None:
        return self.polar if isinstance(self.polar, Path) else None

    def _file_worksheet(self) -> str | None:
        """Return `worksheet` if it is meant for the kind's own `file`."""
        file = getattr(self, "file", None)
        given = self.worksheet is not None and isinstance(file, Path)
        return self.worksheet if given and file and is_workbook(file) else None

    def _polar_worksheet(self) -> str | None:
        if self.polar_worksheet is not None or self._file_worksheet() is not None:
            return self.polar_worksheet
        return self.worksheet

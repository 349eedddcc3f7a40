"""From the text that names a section to its shape."""

import math
import os
import re
from pathlib import Path

from fsi_sail.errors import InputError
from fsi_sail.sections.shapes.camber import CamberLine
from fsi_sail.sections.shapes.foil import Foil

Section = CamberLine | Foil
"""A single section. Either kind has `name`, `camber_line`, `height`, `slope` and `thickness`."""

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*"
# Guessed: beyond any sail's camber and entry angle [deg], so more is taken for a slip of units.
_DEEPEST_CAMBER = 0.4
_STEEPEST_ANGLE = 80


def load_section(
    text: str | os.PathLike[str], folder: str | os.PathLike[str] = "", worksheet: str | None = None
) -> Section:
    """Return the section with this name, or the one in this coordinate file.

    - `text`: a file, or a name like `naca2412`, `jackson:21.5,17`, `a0.8:0.12` or `flat`. Jackson's
      entry and exit angles are in degrees.
    - `folder`: where a relative path starts.
    - `worksheet`: which to read, if the file is a workbook.
    """
    if isinstance(text, str) and (section := _named(text.strip().lower())) is not None:
        return section
    path = Path(folder, text)
    if not os.path.isfile(path):
        raise InputError(
            f"{os.fspath(text)!r} is neither a file nor a section's name. Give a coordinate file, "
            "or a name like naca2412, jackson:21.5,17 or a0.8:0.12."
        )
    from fsi_sail.sections.shapes.coordinates import read_coordinates

    return read_coordinates(path, worksheet)


def _named(text: str) -> Section | None:
    if text == "flat":
        return CamberLine.flat()
    if match := re.fullmatch(r"naca[ _-]?(\d+)", text):
        if len(match[1]) == 4 and match[1].endswith("00"):
            raise InputError(
                f"{text} has no thickness. Give it some, as in naca{match[1][:2]}12, or name a "
                "cloth section: flat, jackson:21.5,17 or a0.8:0.12."
            )
        return Foil.naca(match[1])
    if match := re.fullmatch(f"jackson:{_NUMBER},{_NUMBER}", text):
        angles = float(match[1]), float(match[2])
        if max(map(abs, angles)) > _STEEPEST_ANGLE:
            raise InputError(f"{text}: give entry and exit angles within {_STEEPEST_ANGLE} deg.")
        return CamberLine.jackson(*map(math.radians, angles))
    if match := re.fullmatch(f"a=?{_NUMBER}:{_NUMBER}", text):
        if abs(float(match[2])) > _DEEPEST_CAMBER:
            raise InputError(
                f"{text}: give the camber as a fraction of the chord, at most {_DEEPEST_CAMBER}, "
                "as in a0.8:0.12."
            )
        return CamberLine.a_series(float(match[1]), float(match[2]))
    return None

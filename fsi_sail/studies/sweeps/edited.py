"""Reading a study's table after a spreadsheet has saved it in a layout of its own."""

import math
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fsi_sail.errors import InputError
from fsi_sail.files import file_warnings, read_table, read_text
from fsi_sail.files.protection import recording_inputs

_ESSENTIAL = ("status", "point")
# A table's reader takes "#" for a comment, but here it may begin a name such as that of a #1 genoa.
# So a character from Unicode's private area stands in for it.
_HASH, _STAND_IN = re.compile("#(?!N/A)"), "\ue000"


def read_edited(path: Path, units: Mapping[str, str | None]) -> dict[str, list[Any]]:
    """Return those columns of `units` that the file still has, or none if it has no rows.

    A row without a status or a point's number, such as one of sums, is passed over.
    """
    # The study is meant to replace the file, and a user's own columns are no mistake.
    with recording_inputs(), file_warnings(), tempfile.TemporaryDirectory() as folder:
        text = read_text(path)
        if "\n" not in text.strip():
            return {}
        names = {name: _HASH.sub(_STAND_IN, name) for name in units}
        copy = Path(folder, path.name)
        copy.write_text(_HASH.sub(_STAND_IN, text), encoding="utf-8")
        try:
            table = read_table(copy, _ESSENTIAL, [names[n] for n in units if n not in _ESSENTIAL])
            essentials = zip(*map(table.text, _ESSENTIAL), strict=True)
            table = table.where([all(cells) for cells in essentials])
            return {
                name: [cell.replace(_STAND_IN, "#") for cell in table.text(names[name])]
                if unit is None
                else table.numbers(names[name], "", math.nan).tolist()
                for name, unit in units.items()
                if names[name] in table
            }
        except InputError as error:
            problem = error.problem.replace(_STAND_IN, "#").replace(repr(_STAND_IN)[1:-1], "#")
            problem = f"{problem.rstrip('.')}. The table has been left as it is."
            raise InputError(problem, key=error.key, file=path) from None

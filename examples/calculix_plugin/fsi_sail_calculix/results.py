"""Reading the nodal tables that CalculiX prints to its .dat file."""

import re

import numpy as np

from fsi_sail.plugin import Floats

# Fortran drops the E from an exponent of three digits, as in 1.5-100.
_BARE_EXPONENT = re.compile(r"(?<=\d)([-+]\d{3})\b")


def last_table(text: str, title: str, nodes: int) -> Floats:
    """Return the vectors (nodes, 3) of the last table called `title`, such as "displacements"."""
    tables = re.findall(rf"^ {title} .*\n\s*\n((?: +\d+ .*\n)+)", text, re.MULTILINE)
    words = _BARE_EXPONENT.sub(r"E\1", tables[-1]).split() if tables else []
    if len(words) != 4 * nodes:
        raise ValueError(f"CalculiX printed no whole table of {title}")
    rows = np.array(words, dtype=float).reshape(nodes, 4)
    return rows[np.argsort(rows[:, 0]), 1:]

"""Parsing TOML, within the limits and with advice for the usual mistakes."""

import re
import tomllib
from pathlib import Path
from typing import Any

from fsi_sail.case.limits import LARGEST_CASE, check_depth
from fsi_sail.errors import InputError
from fsi_sail.files import read_text

BACKSLASH_ADVICE = (
    "In double quotes a backslash starts an escape, so write a Windows path with forward slashes, "
    "as in \"C:/sails/main.csv\", or in single quotes, as in 'C:\\sails\\main.csv'."
)
# A string that is never closed runs to the end of its line or of the file, so the scan is linear.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\[^\n])*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_PUNCTUATION = re.compile(r"[][{}=,.\n]")


def read_toml(path: Path) -> dict[str, Any]:
    """Read the tables of the case file at `path`, or raise `InputError`."""
    text = read_text(path, LARGEST_CASE)
    check_nesting(text)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        advice = "Write key = value, with text and units in quotes and decimals with a point."
        if "\\" in _line_of(str(error), text):
            advice = BACKSLASH_ADVICE
        raise InputError(f"is not valid TOML: {str(error)[:300]}. {advice}") from None


def check_nesting(text: str, *, numbered: bool = True) -> None:
    """Refuse TOML that is nested too deep, before it is parsed.

    The parser's time and memory grow with the square of a dotted key's steps, and it recurses into
    brackets. The error names the line if `numbered`.
    """
    bare = _STRING_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    line, brackets, dots = 1, 0, 0
    for match in _PUNCTUATION.finditer(bare):
        mark = match[0]
        dots = dots + 1 if mark == "." else 0
        brackets = max(0, brackets + (mark in "[{") - (mark in "]}"))
        line += mark == "\n"
        check_depth(max(brackets, dots + 1), f"line {line}" if numbered else "")


def _line_of(message: str, text: str) -> str:
    """Return the line of `text` that the parser's `message` names, or else the last one."""
    place = re.search(r"\(at line (\d+), column \d+\)\Z", message)
    return text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]

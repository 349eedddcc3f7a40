"""Bytes to text, whichever editor or spreadsheet saved them."""

import codecs
import os
import re
import stat
from pathlib import Path

from fsi_sail.errors import InputError
from fsi_sail.files.protection import protect
from fsi_sail.files.workbook import SIGNATURES

PathLike = str | os.PathLike[str]

_LARGEST = 64_000_000  # Guessed: bytes, far more than any case file or table needs.
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_LINE_END = re.compile("\r*\n|\r")


def read_bytes(path: PathLike, limit: int = _LARGEST) -> bytes:
    """The content of an ordinary file of at most `limit` bytes, or an `InputError`."""
    protect(path)
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            problem = "is a folder; name a file in it"
        elif not stat.S_ISREG(status.st_mode):
            problem = "is not an ordinary file; save its content to one"
        elif status.st_size > limit:
            problem = (
                f"is {status.st_size / 1e6:,.0f} MB, and at most {limit / 1e6:,.0f} MB is read; "
                "check that it is the right file"
            )
        else:
            return Path(path).read_bytes()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        problem = "there is no such file; check its name and folder"
    except OSError as error:
        problem = f"cannot be read ({error.strerror}); check that you may open it"
    raise InputError(problem, file=path)


def read_text(path: PathLike, limit: int = _LARGEST) -> str:
    """A text file's content, with "\\n" for every line end and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is taken as Windows-1252, which leaves
    numbers and keys right in every code page.
    """
    return decoded(read_bytes(path, limit), path)


def decoded(data: bytes, path: PathLike) -> str:
    """Return the text in `data`, the content of the file at `path`, as `read_text` does."""
    if data.startswith(SIGNATURES):
        raise InputError("is a workbook or an archive; save it as plain text", file=path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            problem = f"starts as {encoding.upper()} but is damaged; save it again as UTF-8"
            raise InputError(problem, file=path) from None
        text = data.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")  # DOS ends a file with Ctrl-Z.
    if _CONTROL.search(text):
        raise InputError("is not a text file; save it as plain text in UTF-8", file=path)
    return _LINE_END.sub("\n", text) if "\r" in text else text


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 without a byte-order mark by the zero bytes of its digits and letters."""
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None

"""Turning the names that users give into file names that are safe on every system."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable

_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f<>:"/\\|?*%\ud800-\udfff]|\A[. ~-]|[. ]\Z')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|\Z)", re.IGNORECASE)
_LONGEST = 160  # Guessed: it leaves room for suffixes within the usual limit of 255 bytes.


def file_name(name: str) -> str:
    """`name` as one file name, to which a suffix may be added, that is safe on every system.

    Ordinary names stay as they are. Anything else is escaped as in a URL ("a/b" gives "a%2Fb"),
    so that different names never give the same one.
    """
    safe = _UNSAFE.sub(lambda match: _escaped(match[0]), name) or "%"
    if _DEVICE.match(safe):
        safe = _escaped(safe[0]) + safe[1:]
    if len(safe.encode()) > _LONGEST:
        safe = safe.encode()[:_LONGEST].decode(errors="ignore") + _fingerprint(name)
    try:
        os.fsencode(safe)
    except UnicodeEncodeError:  # The locale lacks a letter, so name the bytes that UTF-8 gives.
        return os.fsdecode(safe.encode())
    return safe


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A `file_name` for each name, distinct even on a disk that ignores letter case."""
    chosen, taken = {}, set()
    for name in dict.fromkeys(names):
        safe = file_name(name)
        folded = unicodedata.normalize("NFD", safe).casefold()
        chosen[name] = safe + _fingerprint(name) if folded in taken else safe
        taken.add(folded)
    return chosen


def _escaped(character: str) -> str:
    return "".join(f"%{byte:02X}" for byte in character.encode(errors="surrogatepass"))


def _fingerprint(name: str) -> str:
    return "%-" + hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()[:16]

"""Standard output and error that cannot stop a command before it has saved its work."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from fsi_sail.errors import InputError

# Exact: how a write fails once its reader has gone, as `head` does. Windows gives EINVAL.
_READER_GONE = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)


class _TolerantStream:
    """A text stream that records its first failure, and discards whatever follows."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        with self._tolerating():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._tolerating():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # A library that found this would write past the guard.
            raise AttributeError(name)
        return getattr(self._stream, name)

    @contextmanager
    def _tolerating(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # Python flushes the stream again as it exits, and worker processes inherit it.
            with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def tolerant(name: str) -> Iterator[None]:
    """Let a block run to its end even if `sys.stdout` or `sys.stderr`, by `name`, fails.

    A reader that has left is no error. Output that is lost otherwise, as on a full disk, raises
    `InputError` once the block has finished.
    """
    original = getattr(sys, name)
    if original is None:
        yield
        return
    if hasattr(original, "reconfigure"):
        original.reconfigure(errors="backslashreplace")
    stream, ending = _TolerantStream(original), None
    setattr(sys, name, stream)
    try:
        yield
    except SystemExit as error:
        ending = error
    finally:
        stream.flush()
        setattr(sys, name, original)
    if name == "stdout" and stream.failure and stream.failure.errno not in _READER_GONE:
        raise InputError(
            f"standard output cannot be written ({stream.failure.strerror}); send it elsewhere. "
            "Any files were still saved."
        )
    if ending:
        raise ending

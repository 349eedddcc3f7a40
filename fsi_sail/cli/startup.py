"""The first moments of the process. Nothing that is slow to import belongs here."""

import os
import signal
import sys


def use_utf8_if_ascii() -> None:
    """Start again in Python's UTF-8 mode if the locale could name no file beyond ASCII."""
    is_ascii = sys.getfilesystemencoding() == "ascii"
    if is_ascii and os.name == "posix" and os.environ.get("PYTHONUTF8") != "1":
        os.environ["PYTHONUTF8"] = "1"
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def begin_startup() -> None:
    """Make Ctrl-C end the process at once, with one line.

    A `KeyboardInterrupt` within an import may be swallowed, or come out as another error.
    """
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _stop)


def end_startup() -> None:
    """Let Ctrl-C raise `KeyboardInterrupt` again, since there may be work to tidy from here on."""
    if signal.getsignal(signal.SIGINT) is _stop:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _stop(*_: object) -> None:
    try:
        os.write(2, b"error: interrupted while starting; nothing was written\n")
    finally:
        os._exit(2)

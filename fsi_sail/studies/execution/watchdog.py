"""Tying a local worker to its parent. It imports little, so that it takes effect at once."""

import os
import shutil
import signal
import threading
from contextlib import suppress
from multiprocessing.connection import Connection


def watch_parent(pipe: Connection, scratch: str) -> None:
    """Leave Ctrl-C and standard output to the parent, and end with it, even in mid-run.

    Only the parent holds the other end of `pipe`, so the system closes it however the parent
    dies. The folder `scratch` is then removed on its behalf.
    """

    def wait() -> None:
        with suppress(OSError):
            pipe.poll(None)
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(OSError):  # A parent without a console has no standard streams.
        os.dup2(2, 1)
    threading.Thread(target=wait, daemon=True).start()

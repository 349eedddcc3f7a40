"""The process behind the `fsi-sail` command and `python -m fsi_sail`."""

import gc

from fsi_sail.cli.startup import begin_startup, use_utf8_if_ascii


def start() -> None:
    """Run the command line, sparing it a quarter of its time in the garbage collector.

    Importing numba and SciPy makes a great many objects that live for ever, and a solve leaves no
    cycles behind. So collect seldom, and not at all on the way out.
    """
    use_utf8_if_ascii()
    begin_startup()
    gc.set_threshold(100_000)
    from fsi_sail.cli.app import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    start()

"""The `fsi-sail` command, and how its errors reach the user."""

import functools
import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Annotated

import typer

from fsi_sail.cli.logs import logging_to_stderr, with_verbose
from fsi_sail.cli.startup import end_startup
from fsi_sail.cli.streams import tolerant
from fsi_sail.errors import InputError

_COMMANDS = ["run", "check", "init", "view", "trim", "compare", "export", "polar", "sweep"]
_COMMANDS += ["optimise", "surrogate", "vpp", "mould", "panels", "plugins", "new_plugin"]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fsi-sail {import_module('fsi_sail').__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """The flying shape of sails, wingsails and kites. Start with: fsi-sail init"""


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Keep a command from writing over its inputs, and let Ctrl-C end it with one line."""

    @functools.wraps(command)
    def guarded(**arguments: object) -> None:
        from fsi_sail.files.protection import recording_inputs

        if "case_file" not in arguments:  # Otherwise start-up lasts until the case has been read.
            end_startup()
        try:
            with recording_inputs():
                command(**arguments)
        except KeyboardInterrupt:
            print("Stopped.", file=sys.stderr)
            raise typer.Exit(130) from None

    return guarded


def build_app() -> typer.Typer:
    """Every command, each being the function that its module is named after."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(with_verbose(_options))
    for name in _COMMANDS:
        command = getattr(import_module(f"fsi_sail.cli.{name}"), name)
        app.command(name.replace("_", "-"))(with_verbose(_guarded(command)))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit 0 when done, 2 for bad input, 3 for no converged shape."""
    with tolerant("stderr"):
        try:
            with tolerant("stdout"), logging_to_stderr():
                build_app()(arguments, prog_name="fsi-sail")
        except (InputError, MemoryError, UnicodeEncodeError) as error:
            if os.environ.get("FSI_SAIL_DEBUG"):
                raise
            print(f"error: {_message(error)}", file=sys.stderr)
            sys.exit(2)


def _message(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "the machine ran out of memory; use fewer panels or cells"
    if isinstance(error, UnicodeEncodeError):
        letters = error.object[error.start : error.end][:20]
        return f"{letters!a} cannot be written in {error.encoding}; rename it, or set PYTHONUTF8=1"
    return " ".join(str(error).splitlines())

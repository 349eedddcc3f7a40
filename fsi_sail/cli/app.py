"""The `fsi-sail` command, and how its errors reach the user."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from fsi_sail.cli.logs import logging_to_stderr, with_verbose
from fsi_sail.errors import InputError

_COMMANDS = ["run", "check", "init", "view", "trim", "compare", "export", "polar", "sweep"]
_COMMANDS += ["optimise", "surrogate", "vpp", "plugins", "new_plugin"]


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
        app.command(name.replace("_", "-"))(with_verbose(command))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit 0 when done, 2 for bad input, 3 for no converged shape."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with logging_to_stderr():
            build_app()(arguments, prog_name="fsi-sail")
    except (InputError, MemoryError) as error:
        if os.environ.get("FSI_SAIL_DEBUG"):
            raise
        full = "the machine ran out of memory; use fewer panels or cells"
        message = full if isinstance(error, MemoryError) else " ".join(str(error).splitlines())
        print(f"error: {message}", file=sys.stderr)
        sys.exit(2)

"""What the commands share: arguments, consoles and the way that numbers are shown."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fsi_sail.cli.startup import end_startup

if TYPE_CHECKING:
    from rich.console import Console

    from fsi_sail.case import Case

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.", show_default=False)]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, as in wind.angle=28."),
]


def read_case(path: Path, overrides: list[str] | None) -> "Case":
    """The case, with what --set gave. The command can then write over none of its files."""
    from fsi_sail.case import load_case, parse_override
    from fsi_sail.case.inputs import inputs_of
    from fsi_sail.files.protection import protect

    case = load_case(path, dict(map(parse_override, overrides or [])))
    protect(*inputs_of(case))
    end_startup()
    return case


def console(*, stderr: bool = False) -> "Console":
    """A console on which users' text stays text."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> None:
    """A table whose first `words` columns are text, and whose others are numbers."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for number, title in enumerate(header):
        table.add_column(title, justify="left" if number < words else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console().print(table, "", soft_wrap=False)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        console(stderr=True).print(f"warning: {warning}", style="yellow")


def shown(value: float | None, digits: int = 4) -> str:
    """A number to `digits` significant figures, with no exponent; a dash if it is undefined."""
    if value is None:
        return "-"
    whole = len(f"{abs(value):.0f}") if abs(value) >= 1 else 1
    text = f"{value:,.{max(digits - whole, 0)}f}"
    return text if text.strip("-0.") else "0"

"""The --units option, which the commands that show results share."""

from typing import Annotated

import typer

UnitsOption = Annotated[
    str,
    typer.Option(
        "--units",
        metavar="NAME",
        help="The units that are shown: si, metric (loads in kg) or imperial (pounds and feet).",
    ),
]

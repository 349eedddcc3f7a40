"""The command `fsi-sail surrogate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fsi_sail.cli import studying
from fsi_sail.cli.common import console, print_table, print_warnings, shown
from fsi_sail.errors import InputError

if TYPE_CHECKING:
    from fsi_sail import Surrogate

_TRUSTED_R2 = 0.99  # Guessed: below it, the RMS error passes a tenth of the result's spread.


def surrogate(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SWEEP", help="The folder that a sweep wrote; with --at, a saved surrogate."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A folder, or a .json file's name.  [default: SWEEP]"),
    ] = None,
    results: Annotated[
        list[str] | None,
        typer.Option(
            "--result",
            metavar="KEY",
            help="A column to learn.  [default: the forces and the largest deflection]",
        ),
    ] = None,
    kernel: Annotated[
        str, typer.Option(metavar="auto|polynomial|rbf", help="auto takes the better.")
    ] = "auto",
    degree: Annotated[
        int | None, typer.Option(metavar="N", help="Of the polynomial.  [default: the best]")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Picks the held-out quarter.")] = 0,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Fit nothing, and predict at these settings."),
    ] = None,
    no_pictures: studying.NoPictures = False,
) -> None:
    """Fit a fast model to a sweep, or ask one for a prediction."""
    if at:
        _predict(source, at)
        return
    from fsi_sail.studies.surrogates.fit import fit_surrogate
    from fsi_sail.studies.sweeps.table import load_sweep

    if source.name == "surrogate.json":
        raise InputError("is a surrogate already; predict with --at KEY=VALUE", file=source)
    table = load_sweep(source)
    model = fit_surrogate(table, results=results or (), kernel=kernel, degree=degree, seed=seed)
    out = out or table.path.parent
    file = model.save(out)
    pictures = studying.draw(None if no_pictures else model.plot, file.with_suffix(".png"))
    _print_errors(model)
    console().print(f"Written to {file.parent}: {', '.join([file.name, *pictures])}")
    if poor := [key for key, errors in model.errors.items() if errors["r2"] < _TRUSTED_R2]:
        print_warnings([f"The fit of {', '.join(poor)} is poor; sweep more points, or less range."])


def _print_errors(model: "Surrogate") -> None:
    kernel = model.kernel
    name = "RBF kernel" if kernel["name"] == "rbf" else f"polynomial of degree {kernel['degree']}"
    title = (
        f"{model.name}: {name} on {len(model._centres):,} points; errors on a held-out quarter\n"
    )
    console().print(title, style="bold")
    rows = [
        [
            key,
            model.units[key],
            f"{errors['r2']:.6f}",
            *(f"{errors[k]:.3g}" for k in ("rms", "max")),
        ]
        for key, errors in model.errors.items()
    ]
    print_table(["", "unit", "R2", "RMS error", "largest error"], rows, words=2)


def _predict(source: Path, at: list[str]) -> None:
    from fsi_sail.case import parse_override
    from fsi_sail.studies.surrogates.surrogate import load_surrogate

    model, settings = load_surrogate(source), dict(map(parse_override, at))
    for key in (key for key, value in settings.items() if isinstance(value, list)):
        raise InputError("takes one value here; from Python it takes arrays", key=key)
    found = model.predict(settings, warn=False)
    rows = [[key, model.units[key], shown(value, 5)] for key, value in found.items()]
    print_table(["", "unit", "prediction"], rows, words=2)
    print_warnings(model.outside(settings))

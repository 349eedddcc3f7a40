"""fsi-sail plugins"""

from typing import Annotated, Any

import typer

from fsi_sail.cli.common import console, print_table, print_warnings
from fsi_sail.errors import InputError, suggest


def plugins(
    name: Annotated[
        str | None, typer.Argument(help="A solver or kind of surface, to show its settings.")
    ] = None,
) -> None:
    """List the installed solvers, kinds of surface and materials."""
    from fsi_sail.case.description import describe, summary_of
    from fsi_sail.interface.registry import Catalogue, registry

    found = registry()
    catalogues: list[Catalogue[Any]] = [found.aero, found.structure, found.kinds, found.materials]
    if name is None:
        for catalogue in catalogues:
            console().print(catalogue.sort.capitalize(), style="bold")
            width = max(map(len, catalogue.offers), default=0)
            for key, offer in sorted(catalogue.offers.items()):
                source = "" if offer.package == "fsi-sail" else f" (from {offer.package})"
                console().print(f"  {key:{width}}  {summary_of(offer.part)}{source}")
                if options := getattr(getattr(offer.part, "Options", None), "model_fields", None):
                    console().print(f"  {'':{width}}  options: {', '.join(options)}", style="dim")
        console().print("\nFor one's settings: fsi-sail plugins NAME")
    else:
        parts = [c.offers[name].part for c in catalogues[:3] if name in c.offers]
        if not parts:
            names = [key for catalogue in catalogues[:3] for key in catalogue.offers]
            raise InputError(f"there is no solver or kind {name!r}. {suggest(name, names)}")
        for part in parts:
            console().print(f"{name}: {summary_of(part)}\n", style="bold")
            keys = describe(getattr(part, "Options", part))
            rows = [(key.name, key.value, key.default, key.meaning) for key in keys]
            print_table(["key", "takes", "default", "meaning"], rows, words=4)
    print_warnings(found.problems)

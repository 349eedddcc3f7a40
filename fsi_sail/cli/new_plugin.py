"""fsi-sail new-plugin"""

import re
import shlex
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from fsi_sail.cli.common import console
from fsi_sail.errors import InputError

_TEMPLATES = Path(__file__).with_name("plugin_templates")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([_-][A-Za-z0-9]+)*")
_LONGEST = 40  # Guessed: a name this long still fits in a module's and a package's name.


def new_plugin(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="The solver's name, and the new folder's.")
    ],
    kind: Annotated[str, typer.Option(metavar="aero|structure", help="Which solver.")] = "aero",
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put the folder.")] = Path(),
) -> None:
    """Write an installable package with a small working solver to start from."""
    from fsi_sail.files import write_atomically

    kind = kind.lower()
    _check_names(name, kind)
    folder = out / name
    try:
        taken = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
    except OSError as error:
        raise InputError(
            f"cannot be opened ({error.strerror}); choose another --out", file=folder
        ) from None
    if taken:
        raise InputError("is there already; move it, or choose another name", file=folder)

    words = re.split("[_-]", name)
    module = "_".join(["fsi_sail", *words]).lower()
    values = {
        "name": name,
        "kind": kind,
        "module": module,
        "package": module.replace("_", "-"),
        "Solver": "".join(word[0].upper() + word[1:] for word in words) + kind.capitalize(),
    }
    for template, file in {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"{kind}.py": f"{module}/__init__.py",
        f"test_{kind}.py": f"tests/test_{module}.py",
    }.items():
        text = (_TEMPLATES / f"{template}.in").read_text(encoding="utf-8")
        write_atomically(folder / file, Template(text).substitute(values))

    place = folder.as_posix() if folder.is_absolute() else f"./{folder.as_posix()}"
    console().print(
        f"Wrote {folder}. The solver is in {folder / module / '__init__.py'}. Next:\n\n"
        f"  pip install -e {shlex.quote(place + '[test]')}\n"
        f"  pytest {shlex.quote(place)}\n"
        "  fsi-sail init\n"
        f"  fsi-sail run yacht45.toml --set {kind}.solver={name}"
    )


def _check_names(name: str, kind: str) -> None:
    from fsi_sail.interface.registry import registry

    if kind not in ("aero", "structure"):
        raise InputError(f"found {kind!r}. Choose from: aero, structure.", key="--kind")
    if not _NAME.fullmatch(name) or len(name) > _LONGEST:
        raise InputError(
            f"found {name[:60]!r}; give up to {_LONGEST} letters and digits, starting with a "
            "letter and joined by _ or -, such as my_solver. --out says where the folder goes.",
            key="NAME",
        )
    offers = getattr(registry(), kind).offers
    built_in = [key for key, offer in offers.items() if offer.package == "fsi-sail"]
    # The first would overwrite fsi_sail_plugins; --set would not read the others as text.
    if name.lower() in ("plugins", "true", "false", "inf", "nan", *built_in):
        raise InputError(f"{name!r} is taken; choose another, such as my_{name}", key="NAME")

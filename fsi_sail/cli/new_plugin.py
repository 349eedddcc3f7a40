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
_KINDS = {"aero": "aero solver", "structure": "structure solver", "surface": "kind of surface"}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([_-][A-Za-z0-9]+)*")
_LONGEST = 40  # Guessed: a name this long still fits in a module's and a package's name.


def new_plugin(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="The name that a case uses, and the new folder's.")
    ],
    kind: Annotated[
        str, typer.Option(metavar="aero|structure|surface", help="A solver, or a kind of surface.")
    ] = "aero",
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put the folder.")] = Path(),
) -> None:
    """Write an installable package with a small working solver or sail to start from."""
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
        "what": _KINDS[kind],
        "module": module,
        "package": module.replace("_", "-"),
        "Solver": "".join(word[0].upper() + word[1:] for word in words) + kind.capitalize(),
    }
    files = {
        "pyproject.toml": "pyproject.toml",
        f"{kind}.py": f"{module}/__init__.py",
        f"test_{kind}.py": f"tests/test_{module}.py",
    }
    if kind == "surface":
        files |= {"README_surface.md": "README.md", "case.toml": "case.toml"}
        trial = f"fsi-sail run {shlex.quote((folder / 'case.toml').as_posix())}"
    else:
        files["README.md"] = "README.md"
        trial = f"fsi-sail init\n  fsi-sail run yacht45.toml --set {kind}.solver={name}"
    for template, file in files.items():
        text = (_TEMPLATES / f"{template}.in").read_text(encoding="utf-8")
        write_atomically(folder / file, Template(text).substitute(values))

    place = folder.as_posix() if folder.is_absolute() else f"./{folder.as_posix()}"
    console().print(
        f"Wrote {folder}. Its code is in {folder / module / '__init__.py'}. Next:\n\n"
        f"  pip install -e {shlex.quote(place + '[test]')}\n"
        f"  pytest {shlex.quote(place)}\n"
        f"  {trial}"
    )


def _check_names(name: str, kind: str) -> None:
    from fsi_sail.interface.registry import registry

    if kind not in _KINDS:
        raise InputError(f"found {kind!r}. Choose from: {', '.join(_KINDS)}.", key="--kind")
    if not _NAME.fullmatch(name) or len(name) > _LONGEST:
        raise InputError(
            f"found {name[:60]!r}; give up to {_LONGEST} letters and digits, starting with a "
            "letter and joined by _ or -, such as my_solver. --out says where the folder goes.",
            key="NAME",
        )
    offers = getattr(registry(), "kinds" if kind == "surface" else kind).offers
    built_in = [key for key, offer in offers.items() if offer.package == "fsi-sail"]
    # The first would overwrite fsi_sail_plugins; --set would not read the others as text.
    if name.lower() in ("plugins", "true", "false", "inf", "nan", *built_in):
        raise InputError(f"{name!r} is taken; choose another, such as my_{name}", key="NAME")

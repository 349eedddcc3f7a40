"""The cases that come with the package."""

import os
import shutil
import tomllib
from pathlib import Path

from fsi_sail.case.case import load_case
from fsi_sail.errors import InputError, suggest


def _folder() -> Path:
    """Return the cases' folder: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "_configs" if (package / "_configs").is_dir() else package.parent / "configs"


def bundled_cases() -> dict[str, str]:
    """Return the title of each case that comes with the package, by the case's name."""
    return {
        path.stem: tomllib.loads(path.read_text(encoding="utf-8")).get("name", "")
        for path in sorted(_folder().glob("*.toml"))
    }


def bundled_case(name: str = "yacht45") -> Path:
    """Return the path of a case that comes with the package, to pass to `load_case`.

    `name` is one of those that `fsi-sail init --list` shows.
    """
    names = [path.stem for path in sorted(_folder().glob("*.toml"))]
    if (stem := name.removesuffix(".toml")) not in names:
        raise InputError(f"there is no bundled case {name!r}. {suggest(stem, names)}")
    return _folder() / f"{stem}.toml"


def copy_bundled_case(name: str, out: str | os.PathLike[str]) -> Path:
    """Copy a case and the files that it reads to a folder, or to a .toml file's place.

    Nothing that differs from the bundled file is overwritten.
    """
    source, out = bundled_case(name), Path(out)
    target = out if out.suffix.lower() == ".toml" else out / source.name
    files = load_case(source).files.values()
    copies = {target.parent / file.relative_to(source.absolute().parent): file for file in files}
    copies[target] = source
    try:
        for copy, file in copies.items():
            if copy.exists() and copy.read_bytes() != file.read_bytes():
                raise InputError("is there already; move it, or choose another --out", file=copy)
        for copy, file in copies.items():
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror}); choose another --out", file=target
        ) from error
    return target

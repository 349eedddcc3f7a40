"""The YAML geometry of the Vortex-Step-Method, whose axes are ours.

`wing_sections` and `wing_airfoils` each hold `headers` and rows of `data`. The YAML is only
composed into nodes, which keeps their line numbers, and builds no object that the file names.
"""

import functools
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from fsi_sail.errors import InputError, located
from fsi_sail.files.layout import find_header
from fsi_sail.files.notes import listed, warn
from fsi_sail.files.reading import table_of
from fsi_sail.files.text import read_bytes, read_text
from fsi_sail.files.wings.planform import EDGE_COLUMNS, Planform, beside, warn_of_missing_aerofoils

_LARGEST = 2_000_000  # Guessed: bytes, a hundred times a finely divided kite's.
_MOST_CELLS = 200_000  # Guessed: more than such a file can hold unless aliases repeat its rows.
_SECTIONS = re.compile(rb"^wing_sections *:", re.MULTILINE)


class _Aerofoil(NamedTuple):
    line: int
    type: str
    file: str


def is_vortex_step(path: str | os.PathLike[str]) -> bool:
    """Whether the file is YAML, by its name or by its `wing_sections`."""
    named = Path(path).suffix.lower() in (".yaml", ".yml")
    return named or bool(_SECTIONS.search(read_bytes(path)))


def read_vortex_step(path: Path) -> Planform:
    """Read the sections, and see whether each has a table of polars."""
    root = _root(path)
    header, nodes = _rows(root, "wing_sections")
    names = {name: [name] for name in EDGE_COLUMNS} | {"polar_id": ["polar_id", "airfoil_id"]}
    with located("wing_sections"):
        try:
            *_, columns = find_header(["\t".join(header)], names, EDGE_COLUMNS)
        except InputError as error:
            raise InputError(error.problem, key="headers") from None
    rows = [(line, [_text(cell) for cell in cells]) for line, cells in nodes]
    table = table_of(path, (), header, rows, columns, by_products=["VUP_x", "VUP_y", "VUP_z"])
    if others := [key for key in root if key not in ("wing_sections", "wing_airfoils")]:
        warn(path, f"only the wing is used, and not {listed(others)}.")
    known = _aerofoils(root)
    if not known or "polar_id" not in table:
        return Planform(table)
    for row, name in enumerate(table.text("polar_id")):
        if name not in known:
            raise table.error(row, "airfoil_id", f"wing_airfoils has no {name!r}; add its row")
    used = [known[name] for name in table.text("polar_id")]
    types = dict.fromkeys(aerofoil.type for aerofoil in used)
    if list(types) == ["polars"]:
        return Planform(table, has_polars=True)
    if unread := [kind for kind in types if kind != "inviscid"]:
        warn(
            path,
            f"the coefficients of its {listed(unread)} aerofoils are not used; give every one the "
            'type "polars", or set polars or section in the case.',
        )
    named = [aerofoil.file if aerofoil.type != "polars" else "" for aerofoil in used]
    files = [beside(path, name) if name else None for name in named]
    warn_of_missing_aerofoils(path, [n for n, f in zip(named, files, strict=True) if n and not f])
    return Planform(table, files)


def polar_files(path: Path) -> dict[str, Path]:
    """Return the table of polars that the file names for each airfoil_id."""
    files = {}
    with located(file=path):
        for name, aerofoil in _aerofoils(_root(path)).items():
            if aerofoil.type == "polars":
                if not aerofoil.file or (found := beside(path, aerofoil.file)) is None:
                    problem = f"there is no polar file {aerofoil.file!r}; put it beside this file"
                    raise InputError(
                        f'{problem}, or set polar = "thin"', key=f"line {aerofoil.line}"
                    )
                files[name] = found
        if not files:
            raise InputError('has no wing_airfoils of the type "polars"; give a table of polars')
    return files


def named_files(path: Path) -> list[Path]:
    """Return every polar and aerofoil file that the file names, and that exists."""
    found = (beside(path, a.file) for a in _aerofoils(_root(path)).values() if a.file)
    return list(dict.fromkeys(filter(None, found)))


def _root(path: Path) -> dict[str, Any]:
    return _composed(read_text(path, _LARGEST))


@functools.lru_cache(maxsize=4)
def _composed(text: str) -> dict[str, Any]:
    import yaml

    try:
        root = _mapping(yaml.compose(text, yaml.SafeLoader))
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        raise InputError(
            f"is not valid YAML ({problem or 'a character is not allowed'}); mend it",
            key=f"line {mark.line + 1}" if mark else "",
        ) from None
    except RecursionError:
        raise InputError("is nested too deeply for a wing's geometry; check the file") from None
    return root


def _mapping(node: Any) -> dict[str, Any]:
    if node is None or node.id != "mapping":
        return {}
    mapping = {}
    for key, value in node.value:
        if (name := _text(key).lower()) in mapping:
            raise InputError(f"{name} comes twice; keep one", key=f"line {key.start_mark.line + 1}")
        mapping[name] = value
    return mapping


def _items(node: Any) -> list[Any]:
    return list(node.value) if node is not None and node.id == "sequence" else []


def _text(node: Any) -> str:
    return " ".join(node.value.split()) if node is not None and node.id == "scalar" else ""


def _rows(root: dict[str, Any], key: str) -> tuple[list[str], list[tuple[int, list[Any]]]]:
    """Return a block's headers, and each row's line and nodes."""
    block = _mapping(root.get(key))
    header, data = list(map(_text, _items(block.get("headers")))), _items(block.get("data"))
    if not header or not data:
        raise InputError(f"needs {key} with headers and data, as the Vortex-Step-Method has it")
    if len(header) * len(data) > _MOST_CELLS:
        raise InputError(f"{key} has more than {_MOST_CELLS:,} values; give fewer")
    rows = []
    for row in data:
        line, cells = row.start_mark.line + 1, _items(row)
        if len(cells) != len(header):
            problem = f"has {len(cells)} values for {len(header)} headers; give one for each"
            raise InputError(problem, key=f"line {line}")
        rows.append((line, cells))
    return header, rows


def _aerofoils(root: dict[str, Any]) -> dict[str, _Aerofoil]:
    if "wing_airfoils" not in root:
        return {}
    header, rows = _rows(root, "wing_airfoils")
    aerofoils = {}
    for line, cells in rows:
        row = dict(zip(map(str.lower, header), cells, strict=True))
        info = _mapping(row.get("info_dict"))
        keys = ("csv_file_path", "polar_file_path", "dat_file_path")
        file = next((_text(info[key]) for key in keys if key in info), "")
        name = _text(row.get("airfoil_id"))
        if name in aerofoils:
            raise InputError(f"airfoil_id {name} comes twice; keep one", key=f"line {line}")
        aerofoils[name] = _Aerofoil(line, _text(row.get("type")).lower(), file)
    return aerofoils

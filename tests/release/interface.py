"""The installed version's public interface as plain data: names, signatures, flags and keys.

Run this file with a release installed to write that release's `interface.json`. It reaches the
package through public names alone, apart from the command line, so it runs against any release.
"""

import dataclasses
import importlib
import inspect
import json
import sys
import typing
from pathlib import Path

import pydantic
import typer

import fsi_sail
from fsi_sail.cli.app import build_app

MODULES = [
    "fsi_sail",
    "fsi_sail.plugin",
    "fsi_sail.testing",
    "fsi_sail.sections",
    "fsi_sail.geometry.sails",
    *(f"fsi_sail_plugins.aero.{name}" for name in ("vlm", "lifting_line", "sectional", "panel")),
    "fsi_sail_plugins.aero.pressure",
    *(f"fsi_sail_plugins.structure.{name}" for name in ("shell", "membrane", "rigid")),
]
STORED_CASE = Path(__file__).parents[1] / "fixtures" / "format1" / "case.toml"
RUNS = {
    "vlm + shell": (STORED_CASE, {}),
    "sectional + membrane": (
        STORED_CASE,
        {"aero.solver": "sectional", "structure.solver": "membrane"},
    ),
    "pressure": ("pet_plate", {}),
    "lifting_line": ("duport_kite", {}),
    "panel": ("naca0012_wing", {"aero": {"solver": "panel"}}),
    "wingsail": ("f50", {}),
}


def plain(value):
    """A default as text that is the same in every process."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(plain, value))}]"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return repr(float(value))
    return repr(value) if isinstance(value, str | bool | None) else "..."


def parameters(function):
    """[name, kind, default or None] for each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else plain(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("fsi_sail")


def describe_class(path, kind):
    if issubclass(kind, pydantic.BaseModel):
        yield path, None
        yield from ((f"{path}.{name}", None) for name in kind.model_fields)
    else:
        yield path, parameters(kind) if is_ours(kind.__init__) else None
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind)]
        yield from ((f"{path}.{name}", None) for name in names if not name.startswith("_"))
    for base in filter(is_ours, reversed(kind.__mro__)):
        for name in vars(base):
            if not name.startswith(("_", "model_")):
                member = getattr(kind, name)
                is_method = inspect.isroutine(member) and callable(member)
                yield f"{path}.{name}", parameters(member) if is_method else None


def names():
    """Every public name and member, with its parameters if it takes any."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        solvers = [n for n, v in vars(module).items() if hasattr(v, "Options") and "name" in dir(v)]
        for name in getattr(module, "__all__", solvers):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(thing) and is_ours(thing):
                found.update(describe_class(path, thing))
            else:
                thing = getattr(thing, "py_func", thing)
                found[path] = parameters(thing) if inspect.isfunction(thing) else None
    return found


def abstract_methods():
    """What a subclass must define. A new abstract method would break every released plugin."""
    return {
        f"{module.__name__}.{name}": sorted(thing.__abstractmethods__)
        for module in map(importlib.import_module, MODULES)
        for name in getattr(module, "__all__", ())
        if hasattr(thing := getattr(module, name), "__abstractmethods__")
        and inspect.isclass(thing)
        and is_ours(thing)
    }


def flags(command=None, path="fsi-sail"):
    """Every command, flag and argument, with its default."""
    command = command or typer.main.get_command(build_app())
    found = {path: None}
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for parameter in command.params:
        default = "required" if parameter.required else plain(parameter.default)
        if parameter in arguments:
            found[f"{path} <argument {arguments.index(parameter) + 1}>"] = default
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
            found.update({f"{path} {flag}": default for flag in spellings})
    for name, inner in getattr(command, "commands", {}).items():
        found.update(flags(inner, f"{path} {name}"))
    return found


def _within(annotation):
    yield annotation
    if typing.get_origin(annotation) is not typing.Literal:
        for argument in typing.get_args(annotation):
            yield from _within(argument)


def table_keys(path, table):
    """A table's keys with their defaults, and each word that a key takes."""
    for name, field in table.model_fields.items():
        alias = field.validation_alias or name
        for key in getattr(alias, "choices", [alias]):
            yield f"{path}.{key}", "required" if field.is_required() else plain(field.default)
            for part in _within(field.annotation):
                if typing.get_origin(part) is typing.Literal:
                    yield from ((f"{path}.{key} = {w!r}", None) for w in typing.get_args(part))
                elif hasattr(part, "model_fields") and part is not table:
                    yield from table_keys(f"{path}.{key}", part)


def _subclasses(kind):
    for child in kind.__subclasses__():
        yield child
        yield from _subclasses(child)


def settings():
    """Every key of a case file."""
    from fsi_sail.plugin import AeroSolver, Material, Settings, StructureSolver, SurfaceKind

    fsi_sail.load_case(STORED_CASE)
    assert fsi_sail.optimise  # Its table is declared beside it.
    ours = [kind for kind in _subclasses(Settings) if is_ours(kind)]
    keys = {"WindTable": "wind", "Boat": "boat", "Kite": "kite", "KiteMotion": "kite"}
    keys |= {"Reference": "reference", "Coupling": "coupling", "Optimise": "optimise"}
    tables = {"materials": Material}
    for kind in ours:
        if issubclass(kind, SurfaceKind):
            if hasattr(kind, "kind"):
                tables[f"surfaces({kind.kind})"] = kind  # The most derived class comes last.
        elif kind.__name__ in keys:
            tables[keys[kind.__name__]] = kind
    for key, base in (("aero", AeroSolver), ("structure", StructureSolver)):
        for solver in _subclasses(base):
            if is_ours(solver) and hasattr(solver, "name"):
                tables[f"{key}({solver.name})"] = solver.Options
    found = dict.fromkeys(tables)
    for path, table in tables.items():
        found.update(table_keys(path, table))
    return found


def _key_paths(value, path=""):
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = {"0": value[0]}
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}{key}"
            yield from _key_paths(inner, f"{path}{key}.")


def result_keys(run):
    """The keys of one run's results.json, and the arrays on its meshes."""
    source, overrides = RUNS[run]
    path = fsi_sail.bundled_case(source) if isinstance(source, str) else source
    result = fsi_sail.run(fsi_sail.load_case(path, overrides))
    keys = list(_key_paths({**result.to_dict(), "case": None}))
    for name, mesh in result.meshes.items():
        keys += [f"{name}.vtu points {array}" for array in mesh.point_data]
        keys += [f"{name}.vtu cells {array}" for array in mesh.cell_data]
    return keys


def _json(interface):
    """One entry to a line."""
    blocks = [
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(entries[key])}" for key in sorted(entries))
        + "\n}"
        for part, entries in interface.items()
    ]
    return "{\n" + ",\n".join(blocks) + "\n}\n"


if __name__ == "__main__":
    parts = {part.__name__: part() for part in (names, abstract_methods, flags, settings)}
    parts["result_keys"] = {run: result_keys(run) for run in RUNS}
    Path(sys.argv[1]).write_text(_json(parts), encoding="utf-8")

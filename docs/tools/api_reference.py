"""The API reference of a public module, as MyST Markdown made from its docstrings.

Sphinx's autodoc is not used, for three reasons. Our docstrings are Markdown. Autodoc would spell
out an alias such as `Floats` in every signature. And it loses the docstring of an alias that is
imported from another module, as every public one is.
"""

import ast
import dataclasses
import functools
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import distribution
from pathlib import Path
from types import ModuleType

from pydantic import BaseModel

from fsi_sail.case.description import describe

_PACKAGES = ("fsi_sail", "fsi_sail_plugins")
_ITEM = re.compile(r"^- ((?:`\w+`(?:, | and )?)+): (.*\n?(?:  .*\n?)*)", re.MULTILINE)
_SECTION = re.compile(
    r"^(Args|Attributes|Raises|Returns|Warns|Yields):\n((?: +.*\n?)+)", re.MULTILINE
)


@dataclass(frozen=True)
class Entry:
    """One documented name. `role` is a directive of Sphinx's Python domain, such as "method"."""

    role: str
    name: str
    signature: str = ""
    doc: str = ""
    options: tuple[str, ...] = ()
    table: str = ""
    members: tuple["Entry", ...] = ()


def public_modules() -> list[str]:
    """The modules that docs/python.md calls public, with that of each built-in solver."""
    declared = (point.module for point in distribution("fsi-sail").entry_points)
    solvers = sorted(name for name in declared if name.startswith("fsi_sail_plugins."))
    ours = ("plugin", "testing", "sections", "geometry.sails")
    return ["fsi_sail", *(f"fsi_sail.{name}" for name in ours), *solvers]


def public_names(module: ModuleType) -> list[str]:
    """Its `__all__`, or else the classes that it defines, in alphabetical order."""
    classes = inspect.getmembers(module, inspect.isclass)
    defined = [name for name, cls in classes if cls.__module__ == module.__name__]
    return sorted(getattr(module, "__all__", defined), key=str.lower)


def entries(module_name: str) -> list[Entry]:
    """An entry for each public name of the module."""
    module = import_module(module_name)
    return [_entry(module, name) for name in public_names(module)]


def markdown(entry: Entry, options: tuple[str, ...] = (), fence: str = "`````") -> str:
    """The entry as a directive. Its members go inside it, behind shorter fences."""
    head = [f"{fence}{{py:{entry.role}}} {entry.name}{entry.signature}", *entry.options, *options]
    members = [markdown(member, fence=fence[:-1]) for member in entry.members]
    parts = ["\n".join(head), _SECTION.sub(_section, entry.doc), entry.table, *members, fence]
    return "\n\n".join(filter(None, parts))


def _section(found: re.Match[str]) -> str:
    """A docstring's section in Google's style, such as "Args:", as a title over a list."""
    title, body = found[1], textwrap.dedent(found[2])
    if title not in ("Returns", "Yields"):
        body = re.sub(r"^([*\w][*\w, ]*):", r"- `\1`:", body, flags=re.MULTILINE)
    return f"\n**{'Parameters' if title == 'Args' else title}**\n\n{body}\n"


def _entry(module: ModuleType, name: str) -> Entry:
    value = getattr(module, name)
    value = getattr(value, "py_func", value)  # the function behind a compiled kernel
    if _is_ours(value) and (inspect.isclass(value) or inspect.isfunction(value)):
        if value.__name__ != name and getattr(module, value.__name__, None) is value:
            return Entry("data", name, doc=f"Another name for {{py:obj}}`{value.__name__}`.")
        if inspect.isclass(value):
            return _class(name, value)
        return Entry("function", name, _signature(_tree(value)), inspect.getdoc(value) or "")
    # An alias or a constant does not know where it was defined.
    for other_name, other in list(sys.modules.items()):
        if other_name.startswith(_PACKAGES) and vars(other).get(name) is value:
            for found, node, doc in _assignments(_module_tree(other).body):
                if found == name:
                    return Entry("data", name, doc=doc, options=_type_and_value(node))
    return Entry("data", name)


def _is_ours(value: object) -> bool:
    return getattr(value, "__module__", "").startswith(_PACKAGES)


@functools.cache
def _module_tree(module: ModuleType) -> ast.Module:
    source = Path(module.__file__).read_text(encoding="utf-8") if module.__file__ else ""
    return ast.parse(source)


@functools.cache
def _tree(value: type) -> ast.ClassDef | ast.FunctionDef:
    return ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]


@functools.cache
def _public_classes() -> set[type]:
    modules = map(import_module, public_modules())
    values = (getattr(module, name) for module in modules for name in public_names(module))
    return set(filter(inspect.isclass, values))


def _assignments(body: list[ast.stmt]) -> Iterator[tuple[str, ast.Assign | ast.AnnAssign, str]]:
    """Each assignment to a name or to `self.name`, with the string that follows it, if any."""
    for node, after in zip(body, [*body[1:], None], strict=False):
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            text = getattr(after.value, "value", "") if isinstance(after, ast.Expr) else ""
            doc = inspect.cleandoc(text) if isinstance(text, str) else ""
            yield ast.unparse(target), node, doc


def _type_and_value(node: ast.Assign | ast.AnnAssign) -> tuple[str, ...]:
    options = [f":type: {ast.unparse(node.annotation)!r}"] if hasattr(node, "annotation") else []
    # A value that needs a call, as most aliases do, says less than its docstring.
    if node.value and not any(isinstance(part, ast.Call) for part in ast.walk(node.value)):
        options.append(f":value: {ast.unparse(node.value)!r}")
    return tuple(options)


def _signature(function: ast.FunctionDef) -> str:
    """The parameters and return type as the source writes them, without `self` or `cls`."""
    written = re.sub(r"(?<=: )'(.*?)'", r"\1", ast.unparse(function.args))  # a quoted annotation
    first, _, rest = written.partition(", ")
    parameters = rest if first in ("self", "cls") else written
    returned = ast.unparse(function.returns).strip("'") if function.returns else "None"
    return f"({parameters})" + ("" if returned == "None" else f" -> {returned}")


def _class(name: str, cls: type) -> Entry:
    """A class with its own members, and those that it inherits from private classes."""
    public = [base for base in cls.__mro__[1:] if base in _public_classes()]
    shown = [c for c in cls.__mro__ if _is_ours(c) and not any(issubclass(p, c) for p in public)]
    members = {m.name: m for base in reversed(shown) for m in _members(cls, base)}
    signature = members.pop("__init__", Entry("method", "")).signature
    if dataclasses.is_dataclass(cls) and not signature:
        signature = _dataclass_signature(cls)

    table, doc = "", inspect.cleandoc(cls.__doc__ or "")
    if doc.startswith(f"{cls.__name__}("):  # what `dataclass` writes for a class that has none
        doc = ""
    doc = _hand_out(doc, members)
    if nearest := [p for p in public if not any(p in other.__mro__[1:] for other in public)]:
        links = " and ".join(f"{{py:class}}`~.{parent.__name__}`" for parent in nearest)
        table = f"Derives from {links}.\n\n"
    if issubclass(cls, BaseModel):
        members = {key: member for key, member in members.items() if key not in cls.model_fields}
        inherited = [p.model_fields for p in public if issubclass(p, BaseModel)]
        table += _settings_table(cls, skipped={key for keys in inherited for key in keys})
    elif hasattr(cls, "Options") and (options := _settings_table(cls.Options, skipped=set())):
        members.pop("Options", None)
        table += f"Its `Options` are:\n\n{options}"
    listed = tuple(m for m in members.values() if m.name[0] != "_" and m.name != "model_config")
    role = "exception" if issubclass(cls, BaseException) else "class"
    return Entry(role, name, signature, doc, table=table, members=listed)


def _hand_out(doc: str, members: dict[str, Entry]) -> str:
    """Move the items of a class docstring's list to the bare attributes that they describe."""
    for item in _ITEM.finditer(doc):
        names = re.findall(r"\w+", item[1])
        if all(name in members and not members[name].doc for name in names):
            words = " ".join(item[2].split())
            for name in names:
                members[name] = dataclasses.replace(members[name], doc=words)
            doc = doc.replace(item[0], "")
    return doc


def _dataclass_signature(cls: type) -> str:
    parameters = inspect.signature(cls).parameters.values()
    named = [p.name if p.default is p.empty else f"{p.name}=..." for p in parameters]
    # A class with private fields is made by a function, not by its users.
    return "" if any(name.startswith("_") for name in named) else f"({', '.join(named)})"


def _members(cls: type, base: type) -> Iterator[Entry]:
    body = _tree(base).body
    declared = {name for c in cls.__mro__ for name in (*vars(c), *inspect.get_annotations(c))}
    for name, node, doc in _assignments(body):
        if name.isidentifier():
            # Every solver has `Options`, so an annotation could not say which one to link to.
            unlinked = (":no-index:",) if name == "Options" else ()
            yield Entry("attribute", name, doc=doc, options=_type_and_value(node) + unlinked)
    for node in (node for node in body if isinstance(node, ast.FunctionDef)):
        decorators = {ast.unparse(decorator).split(".")[-1] for decorator in node.decorator_list}
        if decorators & {"overload", "setter"}:
            continue
        if node.name == "__init__":
            for name, _, doc in _assignments(node.body):
                if (found := re.fullmatch(r"self\.(\w+)", name)) and found[1] not in declared:
                    yield Entry("attribute", found[1], doc=doc)
        # An override without a docstring of its own takes that of the method it overrides.
        docs = (getattr(vars(c).get(node.name), "__doc__", None) for c in cls.__mro__)
        doc = ast.get_docstring(node) or inspect.cleandoc(next(filter(None, docs), ""))
        if decorators & {"property", "cached_property"}:
            returned = (f":type: {ast.unparse(node.returns)!r}",) if node.returns else ()
            yield Entry("property", node.name, doc=doc, options=returned)
        elif node.name.startswith("test_"):  # A contract's test is named by what it checks.
            sentence = node.name.removeprefix("test_").replace("_", " ")
            yield Entry("method", node.name, "()", doc or f"Checks that {sentence}.")
        else:
            flags = sorted(decorators & {"abstractmethod", "classmethod", "staticmethod"})
            yield Entry("method", node.name, _signature(node), doc, tuple(f":{f}:" for f in flags))
    written = {getattr(node, "name", None) for node in body}
    for name, value in vars(base).items():
        if isinstance(value, property) and name not in written:  # It was attached afterwards.
            yield Entry("property", name, doc=inspect.getdoc(value) or "")


def _settings_table(settings: type[BaseModel], skipped: set[str]) -> str:
    keys = [key for key in describe(settings) if key.name.split(".")[0] not in skipped]
    rows = [(f"`{key.name}`", key.value, key.default, key.meaning) for key in keys]
    lines = [("Key", "Takes", "Default", "Meaning"), ("---",) * 4, *rows] if rows else []
    return "\n".join(f"| {' | '.join(c.replace('|', '/') for c in line)} |" for line in lines)

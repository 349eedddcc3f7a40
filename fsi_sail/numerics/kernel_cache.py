"""A disk cache for compiled kernels that is keyed on all the source that went into them.

numba's own cache looks only at a kernel's file. But a compiled kernel also holds the code of every
kernel that it calls and the value of every constant that it reads, wherever they were defined.
"""

import contextlib
import hashlib
import inspect
import logging
import sys
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache

_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy", "scipy"}
_log = logging.getLogger(__name__)
_file_digests: dict[str, bytes] = {}


class SourceKeyedCache(FunctionCache):
    """numba's cache, with the source in its key. A damaged or unwritable entry is only a miss."""

    def __init__(self, function: Callable[..., Any], options: str) -> None:
        super().__init__(function)
        self._function, self._options = function, options
        # The file is read now, while it is imported: by the first call it may have been edited.
        _file_digests.pop(inspect.getfile(function), None)
        _file_digest(inspect.getfile(function))

    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        key = super()._index_key(signature, codegen)
        return (*key, self._options, source_digest(self._function))

    def load_overload(self, signature: object, target_context: object) -> object:
        try:
            return super().load_overload(signature, target_context)
        except Exception as error:  # Unpickling a damaged file can raise anything.
            _log.debug("The cached %s is damaged (%r).", self._function.__name__, error)
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # The disk is full, or a damaged index could not be replaced.
            _log.debug("The compiled %s was not kept (%r).", self._function.__name__, error)


def source_digest(function: Callable[..., Any]) -> str:
    """Hash the files of a function and of all that it refers to, and the constants they read."""
    return hashlib.sha256(b"\0".join(_ingredients(function, (), set()))).hexdigest()


def _ingredients(thing: Any, attributes: Collection[str], seen: set[int]) -> Iterator[bytes]:
    """What `thing` adds to compiled code. Of a module, only the `attributes` are followed."""
    if isinstance(thing, np.ndarray):
        yield repr((thing.dtype, thing.shape)).encode() + thing.tobytes()
    elif isinstance(thing, int | float | complex | str | np.generic):
        yield repr(thing).encode()
    elif isinstance(thing, tuple):
        for item in thing:
            yield from _ingredients(item, attributes, seen)
    elif isinstance(thing, ModuleType):
        if not _is_library(thing.__name__):
            for name in [name for name in attributes if name in vars(thing)]:
                others = [other for other in attributes if other != name]
                yield from _ingredients(vars(thing)[name], others, seen)
    elif callable(thing) and id(thing) not in seen:
        seen.add(id(thing))
        yield from _definition(inspect.unwrap(thing), seen)


def _definition(thing: Any, seen: set[int]) -> Iterator[bytes]:
    """The ingredients of a function or a class."""
    if _is_library(getattr(thing, "__module__", None) or "builtins"):
        return
    if isinstance(thing, FunctionType):
        yield _file_digest(thing.__code__.co_filename)
        names = sorted(set(_names(thing.__code__)))
        used = [thing.__globals__[name] for name in names if name in thing.__globals__]
        used += [cell.cell_contents for cell in thing.__closure__ or ()]
        yield from _ingredients((*used, thing.__defaults__), names, seen)
    elif isinstance(thing, type):
        yield _file_digest(getattr(sys.modules.get(thing.__module__), "__file__", None) or "")


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that some code names, its inner functions included."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _file_digest(path: str) -> bytes:
    if path not in _file_digests:
        try:
            _file_digests[path] = hashlib.sha256(Path(path).read_bytes()).digest()
        except OSError:  # A notebook's cell has no file, but its name changes with its content.
            _file_digests[path] = path.encode()
    return _file_digests[path]

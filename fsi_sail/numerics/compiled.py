"""Compiled kernels: cached on disk, free of the GIL, and announced when they must be built."""

import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar, overload

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Lets loops vectorise, but keeps NaN and infinity meaningful so that failure stays visible.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


@overload
def kernel(function: _Function, /) -> _Function: ...
@overload
def kernel(**options: Any) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function with numba on its first call, and keep the compiled code on disk.

    Use it as `@kernel` or `@kernel(inline="always")`. A kernel releases the GIL, and divides by
    zero as NumPy does. It is compiled again whenever its source, that of a kernel which it calls,
    or a constant that it reads has changed.

    Args:
        function: A function that numba can compile in nopython mode.
        **options: Options for `numba.njit`.
    """
    if function is None:
        return functools.partial(kernel, **options)
    import numba

    from fsi_sail.numerics.kernel_cache import SourceKeyedCache

    _announce_compilation()
    options = {"nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH, **options}
    compiled = numba.njit(**options)(function)
    flags = [(k, sorted(v) if isinstance(v, set) else v) for k, v in sorted(options.items())]
    try:
        # This is what `cache=True` does with numba's own class, which has no public hook.
        compiled._cache = SourceKeyedCache(function, repr(flags))
    except RuntimeError:  # Neither the install nor the user's cache folder can be written.
        _announce_no_cache()
    return compiled


@functools.cache
def _announce_no_cache() -> None:
    logging.getLogger(__name__).warning(
        "Compiled kernels cannot be kept, so every run builds them again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )


@functools.cache
def _announce_compilation() -> None:
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                logging.getLogger(__name__).warning(
                    "Compiling the numerical kernels. This happens once and can take a minute."
                )

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Announcer())

"""Kernels that borrow their arrays: they allocate nothing, and so need no reference counts.

numba counts references, atomically, whenever one kernel passes an array to another. In an inner
loop that costs more than the arithmetic. The only switch for it is the private option `_nrt`, which
is named here and nowhere else. Without it the kernels give the same answers, more slowly.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from fsi_sail.plugin import kernel

_Function = TypeVar("_Function", bound=Callable[..., Any])


@functools.cache
def borrowing_options() -> dict[str, bool]:
    """Return the numba options that turn reference counting off, or none if numba has none."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


def borrowing_kernel(function: _Function) -> _Function:
    """Compile, as `kernel` does, a function that neither creates nor returns an array."""
    return kernel(**borrowing_options())(function)

"""How a result or a polar finds the code that draws it.

`fsi_sail.view` imports results and polars, so they cannot import it in turn. It offers its modules
through the entry-point group `fsi_sail.drawing` instead, as pandas finds its plotting back ends.
"""

import functools
from importlib.metadata import distribution
from types import ModuleType
from typing import Literal


@functools.cache
def drawer(subject: Literal["result", "polar"]) -> ModuleType:
    """Import and return the module that draws `subject`."""
    return distribution("fsi-sail").entry_points.select(group="fsi_sail.drawing")[subject].load()

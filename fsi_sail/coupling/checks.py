"""Checks of what a solver returns, so that a faulty plugin is named where its fault first shows.

In each, `solver` is a phrase such as "the aero solver 'vlm'".
"""

import math
from typing import TypeVar

import numpy as np

from fsi_sail.errors import PluginError
from fsi_sail.numerics.arrays import Floats

_Answer = TypeVar("_Answer")
_REAL = "fiub"  # NumPy's kinds of real number


class NotFiniteError(PluginError):
    """A solver returned NaN or infinity."""


def check_type(answer: object, wanted: type[_Answer], solver: str) -> _Answer:
    """Return `answer`, which must be an instance of `wanted`."""
    if not isinstance(answer, wanted):
        raise PluginError(
            f"{solver} returned {type(answer).__name__}; it must return {wanted.__name__}"
        )
    return answer


def check_array(values: object, like: Floats, solver: str, what: str) -> Floats:
    """Return `values`, which must be a real array with the shape of `like`."""
    if not isinstance(values, np.ndarray):
        found = type(values).__name__
    elif values.shape != like.shape:
        found = f"shape {values.shape}"
    elif values.dtype.kind not in _REAL:
        found = f"type {values.dtype}"
    else:
        return values
    raise PluginError(
        f"{solver} returned {what} of {found}; it must return a real array of shape {like.shape}"
    )


def check_finite(values: Floats, solver: str, what: str) -> None:
    """Raise `NotFiniteError` if any of `values` is NaN or infinite."""
    if not np.isfinite(values).all():
        raise NotFiniteError(f"{solver} returned {what} that are NaN or infinite; tell its author")


def check_per_surface(answer: object, count: int, solver: str, what: str) -> list[object]:
    """Return the items of `answer`, which must have one for each of `count` surfaces."""
    try:
        items = list(answer)  # type: ignore[call-overload]
    except TypeError:
        found = f"{what} of {type(answer).__name__}"
    else:
        if len(items) == count:
            return items
        found = f"{len(items)} arrays of {what}"
    raise PluginError(
        f"{solver} returned {found}; it must return one array for each of the {count} surfaces"
    )


def check_change(change: object, solver: str) -> None:
    """Check an `AeroSolution.change`. Infinity is allowed, for a solver with no estimate yet."""
    is_number = isinstance(change, float | int | np.generic | np.ndarray)
    if not is_number or (value := np.asarray(change)).ndim or value.dtype.kind not in _REAL:
        raise PluginError(
            f"{solver} returned a change of {type(change).__name__}; it must be one real number"
        )
    if math.isnan(value):
        raise NotFiniteError(f"{solver} returned a change that is NaN; tell its author")
    if value < 0:
        raise PluginError(f"{solver} returned a change of {value:g}; it must not be negative")


def check_response(response: object, solver: str) -> None:
    """Check that a solution's `response` can be called, if there is one."""
    if response is not None and not callable(response):
        raise PluginError(
            f"{solver} returned a response of {type(response).__name__}; it must be a function "
            "or None"
        )


def check_response_values(values: object, like: Floats, solver: str) -> Floats:
    """Return what a response gave, in the shape of `like`. It may also be nested lists, or flat."""
    array = np.asarray(values) if isinstance(values, list | tuple) else values
    if isinstance(array, np.ndarray) and array.shape in ((like.size,), (like.size // 3, 3)):
        array = array.reshape(like.shape)
    return check_array(array, like, solver, "response values")

"""The three figures of a stripe, in the order that every array of sections has them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fsi_sail.numerics.arrays import Floats

DEPTH, DRAFT, TWIST = range(3)  # Exact: the rows of an array of sections.
KEYS = ("depth", "draft_position", "twist")
WORDS = ("depth", "draft position", "twist")
# Guessed: about what can be read from a photograph of a sail. Twist is in degrees.
TOLERANCES = np.array([0.003, 0.01, 0.5])
SHOWN = np.array([100.0, 100.0, 1.0])  # Exact: to per cent and degrees.


def as_array(stripes: Iterable[Mapping[str, Any]]) -> Floats:
    """Return the figures (3, n) of stripes that are laid out as a result's; NaN where undefined."""
    return np.array([[stripe.get(key) for key in KEYS] for stripe in stripes], dtype=float).T


def in_words(quantity: int, value: float) -> str:
    """Return one figure with its unit."""
    return f"{value * SHOWN[quantity]:.1f}{' deg' if quantity == TWIST else '%'}"


def per_cent(height: float) -> str:
    """Return a stripe's height as a sailmaker says it."""
    return f"{100 * height:.3g}%"

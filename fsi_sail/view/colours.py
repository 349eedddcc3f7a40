"""The colours that every picture shares, kept here so that a report needs no plotting library."""

import numpy as np

from fsi_sail.numerics.arrays import Floats


def _stops(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Both scales take equal steps in OKLab. At zero they are as pale as cloth, so that shading shows.
SEQUENTIAL = _stops(
    "#faf8e5 #ebefcd #d7e6be #c0ddb3 #a8d4ac #8fcaa7 #76c0a5 #5cb6a4 #42aba3 "
    "#249fa3 #0092a3 #0085a2 #0078a0 #006a9d #005c99 #0a4e93 #1c3f8c #252f83"
)
DIVERGING = _stops(
    "#1a4b9c #1e60b4 #2975c8 #3d8bd8 #58a1e3 #78b6ea #9dcaed #c4ddee #eeeeee "
    "#ecd4c4 #e9b89c #e49c7a #da805e #cd6548 #bb4c39 #a63530 #8d222a"
)
# These follow Okabe and Ito's palette, which suits any colour vision.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5b4b8a", "#555555")

PAPER = "#ffffff"
INK = "#16222e"
MUTED = "#5d6b79"
RULE = "#d9dfe5"
ACCENT = "#0b5f9e"
ALARM = "#c1272d"
GOOD = "#12965a"
CLOTH = "#f1ede2"


def series(number: int) -> str:
    """Return the colour of the curve, surface or result with this index."""
    return SERIES[number % len(SERIES)]


def rgb(colour: str) -> Floats:
    """Convert "#rrggbb" to red, green and blue (3,), each from 0 to 1."""
    return np.array(list(bytes.fromhex(colour[1:]))) / 255


def colours_at(stops: tuple[str, ...], at: Floats) -> Floats:
    """Interpolate colours (n, 3) between evenly spaced `stops`, `at` positions from 0 to 1."""
    knots, table = np.linspace(0, 1, len(stops)), np.array([rgb(stop) for stop in stops])
    return np.column_stack([np.interp(at, knots, channel) for channel in table.T])

"""Which stations of a surface are too narrow for a ratio to their chord to mean anything.

Depth, draft position and the section's coefficients are all divided by the chord. At a head or a
pointed tip they leap, although next to no cloth or load is there. The results keep them, and charts
and tables leave them out.
"""

from typing import Any

import numpy as np

from fsi_sail.numerics.arrays import Bools

# Guessed: a fraction of the greatest chord. On a triangle, 4% of the area is narrower than this.
_NARROW = 0.2
_FLAT = 0.01  # Guessed: a stripe with less depth than this has no place of greatest depth to show.


def wide_strips(span: dict[str, Any]) -> Bools | slice:
    """Return the index of the strips of a `span` table that are not narrow."""
    chords = np.nan_to_num(np.array(span.get("chord", ()), dtype=float))
    return chords >= _NARROW * chords.max() if len(chords) else slice(None)


def telling_stripes(stripes: list[dict[str, Any]]) -> dict[int, dict[str, Any]]:
    """Return the `stripes` by their index, without one that lies along a headboard or a tip."""
    least = _NARROW * max((stripe["chord"] or 0 for stripe in stripes), default=0)
    return {
        n: stripe
        for n, stripe in enumerate(stripes)
        if stripe["chord"] and (0 < n < len(stripes) - 1 or stripe["chord"] >= least)
    }


def telling_telltales(surface: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a surface's telltales, without one on a headboard or a tip."""
    stripes = surface["stripes"]
    kept = telling_stripes(stripes)
    narrow = {stripe["height"] for n, stripe in enumerate(stripes) if n not in kept}
    return [each for each in surface.get("telltales") or () if each["height"] not in narrow]


def plotted(stripe: dict[str, Any], key: str) -> float | None:
    """Return a stripe's `key`, or None for the draft position of one that is all but flat."""
    is_flat = abs(stripe["depth"] or 0) < _FLAT
    return None if key == "draft_position" and is_flat else stripe[key]

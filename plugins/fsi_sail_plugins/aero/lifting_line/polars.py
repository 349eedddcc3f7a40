"""How each strip's section is read from its polars, or from thin-aerofoil theory."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fsi_sail.plugin import Bools, Floats, Surface
from fsi_sail.sections import PolarTable
from fsi_sail_plugins.aero.lifting_line.geometry import StripGeometry
from fsi_sail_plugins.aero.lifting_line.layout import LiftingLineLayout
from fsi_sail_plugins.aero.lifting_line.lift_curves import averaging, pack_polars
from fsi_sail_plugins.aero.lifting_line.polar_sources import TransitionCriteria, tables_of

# Guessed: an angle of attack at which the flow round any ordinary section is attached.
_ATTACHED_ANGLE = np.radians(5)


class PolarLookup(NamedTuple):
    """The data for reading the polars of n strips, which do not depend on the flying shape."""

    weights: Floats
    """(t, n) the weight of each of t tables at each strip."""
    thin: Bools
    """(n,) true where there is no table, so that thin-aerofoil theory is used."""
    averaging: Floats
    """(n, n) the matrix that averages the angle of attack along the span."""
    reynolds: Floats
    flap: Floats
    chord_ratio: Floats
    """The chord that the polar refers to, over the straight one from luff to leech."""
    offsets: Floats
    """(2, n) offsets to the cl and cm that thin-aerofoil theory gives the flying camber. The sum
    is the effect of the camber that the table does not include, and shifts the table's angle and
    cm.
    """


class StripPolars:
    """The polars of n strips, chosen in the design shape."""

    def __init__(
        self,
        surfaces: Sequence[Surface],
        layout: LiftingLineLayout,
        design: StripGeometry,
        camber: Floats,
        reynolds: Floats,
        transition: TransitionCriteria,
    ) -> None:
        """`camber` (2, n) is the cl and cm that thin-aerofoil theory gives the design shape."""
        count = len(reynolds)
        thin, flaps = np.ones(count, dtype=bool), np.zeros(count)
        means, offsets, bent = np.zeros((count, count)), -camber, np.ones(count, dtype=complex)
        self.unmodelled_cm = np.zeros(count)
        """(n,) the cm of any camber that a file's polar includes and the mean surface lacks."""
        self._tables: list[PolarTable] = []
        weights = []
        for surface, span in zip(surfaces, layout.spans, strict=True):
            own, flap = span.strips, surface.profile.flap
            tables = tables_of(surface, span.spanwise, reynolds[own], design.chord[own], transition)
            if flap:
                flaps[own] = flap.angle(span.middles)
            if tables:
                thin[own] = False
                means[own, own] = averaging((design.width / design.chord)[own])
            if flap and tables:
                bent[own] += (1 - flap.crease) * np.expm1(-1j * flaps[own])
            elif tables and surface.profile.polars:
                self.unmodelled_cm[own] = sum(w * _moment(t) for t, w in tables) - camber[1, own]
            for table, weight in tables:
                self._tables.append(table)
                weights.append(np.zeros(count))
                weights[-1][own] = weight
                if flap:
                    beyond = flaps[own] - flaps[own].clip(table.flap[0], table.flap[-1])
                    offsets[:, own] += np.outer(_flap_slopes(flap.crease), weight * beyond)
        # A flap's polars refer to the first element's direction, and to the chord laid straight.
        offsets[0] += 2 * np.pi * np.angle(bent)
        self.pivot = np.array([(0.25 / bent).real, (0.25 / bent).imag])
        """(2, n) the point that cm is about, along the chord and normal to it."""
        self.curves = pack_polars(tuple(self._tables))
        shares = np.array(weights, dtype=float).reshape(-1, count)
        self.lookup = PolarLookup(shares, thin, means, reynolds, flaps, 1 / np.abs(bent), offsets)

    def limits(self, alpha: Floats) -> tuple[Bools, Bools]:
        """Return which strips are stalled at `alpha` (n,), and which are outside their tables."""
        lookup, votes = self.lookup, np.zeros((2, len(alpha)))
        where = alpha, lookup.reynolds, lookup.flap
        for table, weights in zip(self._tables, lookup.weights, strict=True):
            low, high, least_flap, most_flap = _safe_range(table)
            inside = (alpha > low) & (alpha < high)
            if weights @ ~(inside & (lookup.flap >= least_flap) & (lookup.flap <= most_flap)):
                votes += weights * np.array([table.stalled(*where), table.outside(*where)])
        return votes[0] >= 0.5, votes[1] >= 0.5


def _flap_slopes(hinge: float) -> tuple[float, float]:
    """Return thin-aerofoil theory's cl and cm per radian of a flap hinged at this chord
    fraction.
    """
    angle = math.acos(1 - 2 * hinge)
    return 2 * (math.pi - angle + math.sin(angle)), -hinge * math.sin(angle)


@functools.lru_cache(maxsize=256)
def _moment(table: PolarTable) -> float:
    """Return the table's cm in attached flow, where it hardly varies."""
    return float(table(_ATTACHED_ANGLE)[2])


@functools.lru_cache(maxsize=256)
def _safe_range(table: PolarTable) -> tuple[float, float, float, float]:
    """Return the bounds on alpha and on flap angle within which no curve is stalled or
    estimated.
    """
    limits = np.array([table.stall, table.known])
    return limits[..., 0].max(), limits[..., 1].min(), table.flap[0], table.flap[-1]

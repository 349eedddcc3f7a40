"""The kinds that a case file calls `mainsail` and `jib`.

They are the public `Mainsail` and `Jib` with a rating certificate's measurements among their
settings, and only their outline is found differently. Measurements that are edge lengths by another
name are first put in those settings. The leech that results is then faired through any widths that
are given.

A width is the distance of the leech from the luff. As in the rating rules' formulas for the area,
the widths divide the distance from clew to peak, along the luff, in quarters and an eighth.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from fsi_sail.errors import InputError
from fsi_sail.geometry.defaults import STAY_RAKE
from fsi_sail.geometry.sails.kinds import Jib, Mainsail
from fsi_sail.geometry.sails.mould import by_height
from fsi_sail.numerics.arrays import Floats, unit
from fsi_sail.settings.schema import Length

_Width = Annotated[Length, Field(gt=0, le=1000)]
_Size = Annotated[Length, Field(ge=0.01, le=1000)]
# Exact: the height of each width, by its definition.
_HEIGHTS = {"QW": 0.25, "HW": 0.5, "TW": 0.75, "UW": 0.875}
# Guessed: a fair leech's least width over a straight one's, and its greatest over the wider end.
_NARROWEST, _WIDEST = 0.2, 1.5


class MeasuredMainsail(Mainsail):
    """A mainsail, from its edges or from its rating certificate."""

    MQW: _Width | None = Field(None, description="The width at a quarter of the leech.")
    MHW: _Width | None = Field(None, description="The width at half of the leech.")
    MTW: _Width | None = Field(None, description="The width at three quarters of the leech.")
    MUW: _Width | None = Field(None, description="The width at seven eighths of the leech.")
    MHB: _Width | None = Field(None, description="The head's width, in place of head.")

    def _flat_edges(self, v: Floats) -> tuple[Floats, Floats]:
        sail = self.model_copy(update=_renamed(self, head="MHB"))
        return _faired_edges(sail, "M", v)


class MeasuredJib(Jib):
    """A jib or genoa, from its edges, from I and J, or from its rating certificate."""

    HLU: _Size | None = Field(None, description="The luff's length, in place of luff.")
    HLP: _Size | None = Field(
        None,
        description="The clew's distance from the luff. The foot is level unless foot or leech "
        "is given too.",
    )
    HQW: _Width | None = Field(None, description="The width at a quarter of the leech.")
    HHW: _Width | None = Field(None, description="The width at half of the leech.")
    HTW: _Width | None = Field(None, description="The width at three quarters of the leech.")
    HUW: _Width | None = Field(None, description="The width at seven eighths of the leech.")
    HHB: _Width | None = Field(None, description="The head's width, in place of head.")

    def _flat_edges(self, v: Floats) -> tuple[Floats, Floats]:
        sail = self.model_copy(update=_renamed(self, luff="HLU", head="HHB"))
        if self.HLP is not None:
            sail = sail.model_copy(update=sail._clew_at(self.HLP))
        return _faired_edges(sail, "H", v)

    def _clew_at(self, perpendicular: float) -> dict[str, float | None]:
        """Return the settings that put the clew at the distance `perpendicular` from the luff."""
        if self.foot is not None and self.leech is not None:
            raise InputError("follows from foot and leech; remove one of the three", key="HLP")
        rake = STAY_RAKE if self.rake is None and self.J is None else self.rake
        luff, _, lean, _ = self.model_copy(
            update={"foot": perpendicular, "rake": rake}
        )._dimensions()
        head = self.head or self._HEAD_WIDTH * perpendicular
        across, top = perpendicular - head * math.cos(lean), luff + head * math.sin(lean)
        if self.foot is None and self.leech is None:
            return {"rake": rake, "head": head, "foot": perpendicular / math.cos(lean)}
        key, edge = ("foot", self.foot) if self.foot else ("leech", self.leech)
        if edge is None or edge < max(perpendicular, -across):
            raise InputError("is shorter than HLP, which no edge can be; check both", key=key)
        along = math.sqrt(edge**2 - (perpendicular if self.foot else across) ** 2)
        along = along if self.foot else top - along
        foot, leech = math.hypot(perpendicular, along), math.hypot(across, top - along)
        return {"rake": rake, "head": head, "foot": foot, "leech": leech}


def _renamed(sail: Mainsail | Jib, **letters: str) -> dict[str, float]:
    """Return each measurement in `letters` that was given, under the setting that it replaces."""
    given = {key: letter for key, letter in letters.items() if getattr(sail, letter) is not None}
    for key, letter in given.items():
        if getattr(sail, key) is not None:
            raise InputError(f"give either {key} or {letter}, not both", key=letter)
    return {key: getattr(sail, letter) for key, letter in given.items()}


def _faired_edges(sail: Mainsail | Jib, prefix: str, v: Floats) -> tuple[Floats, Floats]:
    """Return the luff and leech, with the leech faired through the sail's given widths.

    `prefix` is the first letter of the widths' settings: M for a mainsail and H for a headsail.
    """
    luff, leech = sail._edges_from_lengths(v)
    heights = {prefix + key: at for key, at in _HEIGHTS.items() if getattr(sail, prefix + key)}
    if not heights:
        return luff, leech
    if sail.roach:
        raise InputError(f"follows from {', '.join(heights)}; remove it", key="roach")
    (tack, head), ends = sail._edges_from_lengths(np.array([0.0, 1.0]))
    aft = unit(head - tack)[::-1] * (1, 0, -1)
    clew, peak = (ends - tack) @ aft
    knots = np.array([0, *heights.values(), 1])
    widths = [clew, *(getattr(sail, key) for key in heights), peak]
    roach = widths - (clew + knots * (peak - clew))

    fine = np.linspace(0, 1, 41)
    straight = clew + fine * (peak - clew)
    faired = straight + by_height(roach, fine, knots)
    if (faired < _NARROWEST * straight).any() or faired.max() > _WIDEST * max(clew, peak):
        key = list(heights)[int(np.abs(roach[1:-1]).argmax())]
        raise InputError(
            f"{getattr(sail, key):.4g} m gives no fair leech between widths of {clew:.4g} m at the "
            f"clew and {peak:.4g} m at the head; check the widths and their units",
            key=key,
        )
    return luff, leech + by_height(roach, v, knots)[:, None] * aft

"""The kinds that a case file calls `mainsail` and `jib`.

They are the public `Mainsail` and `Jib` with a rating certificate's measurements among their
settings, and only their outline is found differently. Measurements that are edge lengths by another
name are first put in those settings. The leech that results is then faired through any widths that
are given.

A width is the distance of the leech from the luff, at a quarter, a half, three quarters and seven
eighths of the leech. On a headsail those points divide the distance from clew to peak, along the
luff, in the same shares. On a mainsail a roach lifts them, as in the ORC's formula for the area.
"""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import AliasChoices, Field, model_validator

from fsi_sail.errors import InputError
from fsi_sail.geometry.defaults import FREEBOARD, STAY_RAKE
from fsi_sail.geometry.sails.kinds import Jib, Mainsail
from fsi_sail.geometry.sails.mould import by_height
from fsi_sail.numerics.arrays import Floats, unit
from fsi_sail.settings.schema import Length, Point, Settings

_Width = Annotated[Length, Field(gt=0, le=1000)]
_Size = Annotated[Length, Field(ge=0.01, le=1000)]
# Exact: the height of each width, by its definition.
_HEIGHTS = {"QW": 0.25, "HW": 0.5, "TW": 0.75, "UW": 0.875}
# Guessed: a fair leech's least width over a straight one's, and its greatest over the wider end.
_NARROWEST, _WIDEST = 0.2, 1.5


def _letters(meaning: str, *names: str) -> Any:
    """Declare a measurement that certificates give under any of `names`, the current one first."""
    description = f"{meaning} Older certificates call it {' or '.join(names[1:])}."
    return Field(None, validation_alias=AliasChoices(*names), description=description)


class _Letters(Settings):
    """Refuses a measurement that is given under two of its names."""

    @model_validator(mode="before")
    @classmethod
    def _one_name_each(cls, table: object) -> object:
        given = {str(key).upper() for key in table} if isinstance(table, dict) else set()
        for field in cls.model_fields.values():
            if isinstance(alias := field.validation_alias, AliasChoices):
                names = [name for name in alias.choices if isinstance(name, str) and name in given]
                if len(names) > 1:
                    raise ValueError(f"{' and '.join(names)} are one measurement; give it once")
        return table


class MeasuredMainsail(Mainsail, _Letters):
    """A mainsail, from its edges or from its rating certificate."""

    MQW: _Width | None = _letters("The width at a quarter of the leech.", "MQW", "MGL")
    MHW: _Width | None = _letters("The width at half of the leech.", "MHW", "MGM")
    MTW: _Width | None = _letters("The width at three quarters of the leech.", "MTW", "MGU")
    MUW: _Width | None = _letters("The width at seven eighths of the leech.", "MUW", "MGT")
    MHB: _Width | None = _letters("The head's width, in place of head.", "MHB", "HB")
    BAS: _Width | None = Field(
        None, description="The boom's height above the sheer, in place of tack."
    )

    def _dimensions(self) -> tuple[float, float, float, Point]:
        luff, foot, rake, tack = super()._dimensions()
        if self.BAS is None:
            return luff, foot, rake, tack
        if self.tack is not None:
            raise InputError("give either tack or BAS, not both", key="BAS")
        return luff, foot, rake, (0.0, 0.0, FREEBOARD * luff + self.BAS)

    def _flat_edges(self, v: Floats) -> tuple[Floats, Floats]:
        sail = self.model_copy(update=_renamed(self, head="MHB"))
        return _faired_edges(sail, "M", v)


class MeasuredJib(Jib, _Letters):
    """A jib or genoa, from its edges, from I and J, or from its rating certificate."""

    HLU: _Size | None = _letters("The luff's length, in place of luff.", "HLU", "JL")
    HLE: _Size | None = Field(None, description="The leech's length, in place of leech.")
    HLP: _Size | None = _letters(
        "The clew's distance from the luff. The foot is level unless foot or leech is given too.",
        *("HLP", "LPG", "LP"),
    )
    HQW: _Width | None = _letters("The width at a quarter of the leech.", "HQW", "JGL")
    HHW: _Width | None = _letters("The width at half of the leech.", "HHW", "JGM")
    HTW: _Width | None = _letters("The width at three quarters of the leech.", "HTW", "JGU")
    HUW: _Width | None = _letters("The width at seven eighths of the leech.", "HUW", "JGT")
    HHB: _Width | None = _letters("The head's width, in place of head.", "HHB", "JH")

    def _flat_edges(self, v: Floats) -> tuple[Floats, Floats]:
        sail = self.model_copy(update=_renamed(self, luff="HLU", leech="HLE", head="HHB"))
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


def _girth_heights(widths: Floats) -> list[float]:
    """Return the heights of a mainsail's four widths, as shares of the luff.

    `widths` are the foot's and those four, over the luff. Each leech point is found by folding, so
    it is equally far from two others, and lies on the perpendicular bisector of their line.
    """
    foot, quarter, half, three_quarter, upper = widths

    def between(low: float, below: float, high: float, above: float, width: float) -> float:
        lift = (width - (below + above) / 2) * (below - above) / max(high - low, 1e-9)
        return (low + high) / 2 + lift

    h2 = between(0, foot, 1, 0, half)
    h3 = between(h2, half, 1, 0, three_quarter)
    return [between(0, foot, h2, half, quarter), h2, h3, between(h3, three_quarter, 1, 0, upper)]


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
    if prefix == "M":
        rise = float((head - ends[0]) @ unit(head - tack))
        roach = widths - (clew + knots * (peak - clew))
        stations = np.array([0, *_HEIGHTS.values()])
        all_widths = clew + stations * (peak - clew) + by_height(roach, stations, knots)
        lifted = np.interp(knots, [*stations, 1], [0, *_girth_heights(all_widths / rise), 1])
        if (np.diff(lifted) > 0).all():
            knots = lifted
        else:
            problem = "the widths give no fair leech; check them and their units"
            raise InputError(problem, key=list(heights)[int(np.abs(roach[1:-1]).argmax())])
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

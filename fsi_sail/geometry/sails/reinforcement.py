"""Battens, the headboard, edge tapes and the leech line."""

from collections.abc import Iterable, Sequence

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.sheeted import SheetedSail, girths, segments
from fsi_sail.geometry.sails.hardware import Batten, Tapes
from fsi_sail.model.rig import Beam, Cable
from fsi_sail.numerics.arrays import Floats, Ints, length

# Guessed: estimates for a 45 ft yacht, scaled to the sail.
_BATTEN_BENDING = 0.06  # EI over the sail's area squared: a 16 mm glass rod on 46 m2
_BATTEN_STIFFNESS = 1e5  # EA over the sail's area
_SQUARE_TOP = (0.05, 0.1)  # head over foot: the widest headboard, and the narrowest square top
_TAPE_WIDTH = 0.003  # the width of cloth that a tape is worth, over the luff
_LEECH_LINE_STIFFNESS = 500.0  # EA over the sail's area: a 4 mm polyester cord on 46 m2
_HEADBOARD_DEPTH = 1.5  # how far the headboard reaches down the luff, over the head's width
_FULL_HEAD = 0.3  # the head's width over the foot at which it is as stiff as a batten


def batten_rows(battens: Sequence[Batten], cells: int) -> tuple[Floats, Ints]:
    """Return spanwise coordinates with a row at each batten's height, and those rows' numbers."""
    if not battens:
        return np.linspace(0, 1, cells + 1), np.empty(0, dtype=int)
    if len(battens) >= cells:
        raise InputError(
            f"{len(battens)} battens need at least {len(battens) + 1} spanwise cells; "
            "give more cells, or fewer battens",
            key="cells",
        )
    heights = np.array([batten.height for batten in battens])
    if np.any(np.diff(heights) < 0.005):
        raise InputError(
            "list the battens from the foot up, each at least 0.005 above the last", key="battens"
        )
    order = np.arange(len(battens))
    spare = np.clip(np.rint(heights * cells).astype(int) - order, 1, cells - len(battens))
    rows = np.maximum.accumulate(spare) + order
    return np.interp(np.arange(cells + 1), [0, *rows, cells], [0, *heights, 1]), rows


def batten_beams(sail: SheetedSail, battens: Sequence[Batten], rows: Ints) -> Iterable[Beam]:
    """Yield a beam along the after part of each batten's row, numbered from the foot up."""
    for number, (batten, row) in enumerate(zip(battens, rows, strict=True), start=1):
        from_leech = girths(sail.points[row, ::-1])
        reach = batten.length or from_leech[-1]
        if reach > 1.005 * from_leech[-1]:
            raise InputError(
                f"batten {number} is {reach:.3g} m long, but the sail is only "
                f"{from_leech[-1]:.3g} m wide there; shorten it, or leave out its length",
                key="battens",
            )
        # The cell in which a short batten ends is stiffened by the share that it covers.
        covered = np.clip((reach - from_leech[:-1]) / np.diff(from_leech), 0, 1)
        count = np.count_nonzero(covered) + 1
        taper = 1 - (1 - batten.taper) * np.minimum(from_leech[:count] / reach, 1)
        bending = (batten.bending or _BATTEN_BENDING * sail.area**2) * taper
        bending[:-1] *= covered[: count - 1]
        yield Beam(
            f"batten_{number}",
            sail.nodes[row, ::-1][:count],
            _BATTEN_STIFFNESS * sail.area,
            bending,
            -batten.compression,
            role="batten",
        )


def headboard(sail: SheetedSail) -> tuple[Beam, Beam]:
    """A stiff triangle, hinged on the luff, that holds up the top of the leech.

    On a square top its two sides are the head's batten and the diagonal one.
    """
    width = float(length(sail.peak - sail.head))
    below = length(sail.points[:-1, 0] - sail.head)
    heel = np.abs(below - _HEADBOARD_DEPTH * width).argmin()
    stiffness = _BATTEN_STIFFNESS * sail.area
    bending = _BATTEN_BENDING * sail.area**2 * min(width / (_FULL_HEAD * sail.foot), 1) ** 2
    # A square top's batten straightens out of the moulded camber. A diagonal of the moulded
    # length would then let the peak drop, and the top of the leech hang slack.
    straightened = sail.head + girths(sail.points[-1])[-1] / width * (sail.peak - sail.head)
    moulded, needed = length(np.array([sail.peak, straightened]) - sail.points[heel, 0])
    squareness = np.interp(width / sail.foot, _SQUARE_TOP, (0, 1))
    compression = float(stiffness * squareness * (needed / moulded - 1))
    diagonal = np.array([sail.nodes[heel, 0], sail.nodes[-1, -1]])
    return (
        Beam("headboard", sail.edges["head"], stiffness, bending, role="batten"),
        Beam("headboard_strut", diagonal, stiffness, 0.0, -compression, role="batten"),
    )


def edge_tapes(
    sail: SheetedSail, tapes: Tapes, edges: Iterable[str], cloth: float
) -> Iterable[Cable]:
    """Yield a tape along each of `edges`. `cloth` is the stiffness of the stronger yarn, N/m."""
    stiffness = _TAPE_WIDTH * sail.luff * cloth if tapes.stiffness is None else tapes.stiffness
    if stiffness or tapes.pretension:
        for edge in edges:
            along = segments(sail.edges[edge])
            yield Cable(f"{edge}_tape", along, stiffness, tapes.pretension, "tape")


def leech_line(sail: SheetedSail, tension: float) -> Cable:
    """Return a light cord in the leech's hem, cleated at `tension`."""
    stiffness = _LEECH_LINE_STIFFNESS * sail.area
    return Cable("leech_line", segments(sail.edges["leech"]), stiffness, tension, "tape")

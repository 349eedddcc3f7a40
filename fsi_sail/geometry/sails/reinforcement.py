"""Battens, the headboard, edge tapes and the leech line."""

from collections.abc import Iterable, Sequence

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.geometry.rigging.cut import Cut, girths, segments
from fsi_sail.geometry.sails.hardware import Batten, Tapes
from fsi_sail.model.rig import Beam, Cable
from fsi_sail.numerics.arrays import Floats, Ints, length

_BATTEN_BENDING = 0.06  # EI over the sail's area squared: a 16 mm glass rod on 46 m2
_BATTEN_STIFFNESS = 1e5  # EA over the sail's area
_SQUARE_TOP = (0.05, 0.1)  # head over foot: the widest headboard, and the narrowest square top
_TAPE_WIDTH = 0.003  # the width of cloth that a tape is worth, over the luff
_LEECH_LINE_STIFFNESS = 500.0  # EA over the sail's area: a 4 mm polyester cord on 46 m2


def batten_rows(battens: Sequence[Batten], cells: int) -> tuple[Floats, Ints]:
    """Spanwise coordinates with a row at each batten's true height, and those rows."""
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


def batten_beams(cut: Cut, battens: Sequence[Batten], rows: Ints) -> Iterable[Beam]:
    """A beam along the after part of each batten's row, numbered from the foot up."""
    for number, (batten, row) in enumerate(zip(battens, rows, strict=True), start=1):
        from_leech = girths(cut.points[row, ::-1])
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
        bending = (batten.bending or _BATTEN_BENDING * cut.area**2) * taper
        bending[:-1] *= covered[: count - 1]
        yield Beam(
            f"batten_{number}",
            cut.nodes[row, ::-1][:count],
            _BATTEN_STIFFNESS * cut.area,
            bending,
            -batten.compression,
            role="batten",
        )


def headboard(cut: Cut) -> tuple[Beam, Beam]:
    """A stiff triangle, hinged on the luff, that holds up the top of the leech.

    On a square top its two sides are the head's batten and the diagonal one.
    """
    width = float(length(cut.peak - cut.head))
    below = length(cut.points[:-1, 0] - cut.head)
    heel = np.abs(below - 1.5 * width).argmin()
    stiffness = _BATTEN_STIFFNESS * cut.area
    bending = _BATTEN_BENDING * cut.area**2 * min(width / (0.3 * cut.foot), 1) ** 2
    # A square top's batten straightens out of the moulded camber. A diagonal of the moulded
    # length would then let the peak drop, and the top of the leech hang slack.
    straightened = cut.head + girths(cut.points[-1])[-1] / width * (cut.peak - cut.head)
    moulded, needed = length(np.array([cut.peak, straightened]) - cut.points[heel, 0])
    squareness = np.interp(width / cut.foot, _SQUARE_TOP, (0, 1))
    push = float(stiffness * squareness * (needed / moulded - 1))
    diagonal = np.array([cut.nodes[heel, 0], cut.nodes[-1, -1]])
    return (
        Beam("headboard", cut.edges["head"], stiffness, bending, role="batten"),
        Beam("headboard_strut", diagonal, stiffness, 0.0, -push, role="batten"),
    )


def edge_tapes(cut: Cut, tapes: Tapes, edges: Iterable[str], cloth: float) -> Iterable[Cable]:
    """A tape along each of `edges`, on cloth whose stronger yarn has the stiffness `cloth`, N/m."""
    stiffness = _TAPE_WIDTH * cut.luff * cloth if tapes.stiffness is None else tapes.stiffness
    if stiffness or tapes.pretension:
        for edge in edges:
            along = segments(cut.edges[edge])
            yield Cable(f"{edge}_tape", along, stiffness, tapes.pretension, "tape")


def leech_line(cut: Cut, tension: float) -> Cable:
    """A light cord in the leech's hem, cleated at `tension`."""
    stiffness = _LEECH_LINE_STIFFNESS * cut.area
    return Cable("leech_line", segments(cut.edges["leech"]), stiffness, tension, "tape")

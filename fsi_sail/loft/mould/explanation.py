"""Sentences for the sailmaker: why a stripe is out of reach, and what the target leaves open."""

from collections.abc import Iterator

import numpy as np

from fsi_sail.files import listed
from fsi_sail.loft.mould.problem import SailProblem
from fsi_sail.loft.mould.quantities import DEPTH, DRAFT, TOLERANCES, WORDS, in_words, per_cent
from fsi_sail.loft.mould.shape import Mould
from fsi_sail.numerics.arrays import Floats

_AT_LIMIT = 0.05  # Guessed: a value within this share of its range from a limit is held by it.
_AT_BOUND = 0.5  # Guessed: likewise, the tolerances within which a section is at its bound.
_NEIGHBOUR = 0.26  # Guessed: a section within this share of the luff shapes a stripe directly.
_LOOSE = 15.0  # Guessed: a section that can move by this many tolerances unseen is not fixed.
_WEAK = 0.1  # Guessed: the weight on fairness in making up for a change of luff curve.
_TRADE = 1e-3  # Guessed: a round luff curve of about this share of the luff shows the trade-off.
_BACKWARDS = -1.0  # Guessed: degrees; a mould with less twist than this is closed at the top.
# For each figure, what stands in the way and what may help when it flies too low, and too high.
_OBSTACLES = (
    (
        "The sheet, the battens and the spar's bend hold the cloth flatter; ease the outhaul, "
        "straighten the mast or let the stay sag",
        "The cloth's stretch and the leech's fall make it deeper; use a stiffer cloth, more mast "
        "bend or a tighter stay",
    ),
    (
        "The wind's load and the luff's tension set the draft more than the cut does; ease the "
        "cunningham or the halyard",
        "The wind's load and the luff's tension set the draft more than the cut does; take up the "
        "cunningham or the halyard",
    ),
    (
        "The leech's tension sets the twist more than the cut does; ease the sheet or the vang, or "
        "move the lead aft",
        "The leech falls away under the wind's load; sheet harder, move the lead forward, or use a "
        "stiffer cloth",
    ),
)


def out_of_reach(problem: SailProblem, mould: Mould, flying: Floats) -> Iterator[str]:
    """Yield a sentence for each figure that `flying` (3, n) misses, with its stripes and cause."""
    target = problem.target
    misses = np.nan_to_num(flying - target.sections) / TOLERANCES[:, None]
    for quantity in np.argsort(-np.abs(misses).max(axis=1)):
        worst, *others = np.argsort(-np.abs(misses[quantity]))
        if abs(misses[quantity, worst]) <= 1:
            continue
        also = [per_cent(target.heights[n]) for n in sorted(others) if abs(misses[quantity, n]) > 1]
        yield (
            f"{problem.name}: the stripe at {per_cent(target.heights[worst])} flies with a "
            f"{WORDS[quantity]} of {in_words(quantity, flying[quantity, worst])} for a target of "
            f"{in_words(quantity, target.sections[quantity, worst])}"
            + (f", and it is also missed at {listed(also)}. " if also else ". ")
            + _cause(problem, mould, quantity, worst, misses[quantity])
        )


def _cause(problem: SailProblem, mould: Mould, quantity: int, stripe: int, misses: Floats) -> str:
    """Say why one `stripe` is missed, given the `misses` of this quantity at every height."""
    height, high = problem.target.heights[stripe], misses[stripe] > 0
    count, x = len(mould.heights), mould.unknowns
    near = np.abs(mould.heights - height) < _NEIGHBOUR
    obstacle = _OBSTACLES[quantity][int(high)]
    if problem.sail.rig == "pinned":
        obstacle = obstacle.partition(";")[0] + '; rig = "working" gives the controls to change it'
    own = slice(quantity * count, (quantity + 1) * count)
    at_bound = near & (np.abs(x - problem.bounds[0 if high else 1])[own] < _AT_BOUND)
    at_bound[0] &= quantity in (DEPTH, DRAFT)
    if at_bound.any():
        value = in_words(quantity, mould.sections[quantity, at_bound.argmax()])
        state = "flat" if quantity == DEPTH and high else f"at its limit of {value}"
        return f"The mould is already {state} there. {obstacle}."
    fair = problem.fairness
    share = ((fair.matrix @ x - fair.low) / (fair.high - fair.low)).reshape(3, -1)[quantity]
    all_alike = (misses[problem.asked[quantity]] * np.sign(misses[stripe]) > 1).all()
    if not all_alike and (near[1:-1] & (np.abs(share - 0.5) > 0.5 - _AT_LIMIT)).any():
        return (
            "To reach it the mould would need a ridge or a hollow between this stripe and its "
            "neighbours, which no fair sail has; bring their targets closer together."
        )
    return f"No fair mould that was tried comes nearer. {obstacle}."


def left_open(problem: SailProblem, mould: Mould, jacobian: Floats) -> Iterator[str]:
    """Yield sentences on what the target does not decide, from the misses' `jacobian`."""
    name, count = problem.name, len(mould.heights)
    sections = slice(0, 3 * count)
    own, weak = jacobian[:, sections], _WEAK * problem.regularisation[:, sections]
    # A section is loose if it can move far, with the others held, before any stripe shows it.
    loose = (np.abs(own).max(axis=0) < 1 / _LOOSE).reshape(3, count)
    for quantity, asked in enumerate(problem.asked):
        heights = problem.target.heights[asked]
        if quantity not in (DEPTH, DRAFT) and asked.any():
            heights = np.append(0.0, heights)
        beyond = (mould.heights[:, None] - heights).round(2)
        loose[quantity] |= (beyond > 0).all(axis=1) | (beyond < 0).all(axis=1)
    loose[-1, 0] = False
    places: dict[str, list[str]] = {}
    for word, row in zip(WORDS, loose, strict=True):
        if row.any():
            at = "any height" if row[1:].all() else listed(map(per_cent, mould.heights[row]))
            places.setdefault(at, []).append(word)
    if places:
        phrases = "; nor its ".join(f"{listed(words)} at {at}" for at, words in places.items())
        yield (
            f"{name}: the target does not fix the mould's {phrases}. There the mould follows the "
            "start as fairly as it can."
        )
    if mould.luff_curve is not None:
        curve = float(f"{_TRADE * mould.luff:.1g}")
        effect = jacobian[:, -1] * curve / mould.scales[-1]
        wanted = np.append(-effect, np.zeros(len(weak)))
        change = np.linalg.lstsq(np.vstack([own, weak]), wanted, rcond=None)[0]
        depth = 100 * TOLERANCES[DEPTH] * np.interp(0.5, mould.heights, change[:count])
        spar = "stay's sag" if problem.sail._is_headsail() else "mast's bend"
        yield (
            f"{name}: luff curve and depth trade against each other. With {1000 * curve:g} mm more "
            f"curve, a mould about {abs(depth):.1f} point {'deeper' if depth > 0 else 'flatter'} "
            f"at half height flies much alike. The curve is kept near the start's and the {spar}."
        )
        if mould.sections[-1].min() < _BACKWARDS:
            yield (
                f"{name}: the mould's twist is negative, which stands in for a tighter leech. More "
                "sheet would give the same twist with a more usual mould."
            )

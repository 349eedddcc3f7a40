"""The trim from which a search starts: a crew's first guess, or the next that stands."""

import logging
from collections.abc import Iterator

import numpy as np

from fsi_sail.analysis.trim.search import Search, Trial
from fsi_sail.errors import InputError, PluginError
from fsi_sail.numerics.arrays import Floats

_log = logging.getLogger(__name__)

_RETRIES = (-1.2, -2.4, 1.2)  # Guessed: in steps, the other angles to try if the first one fails.


def first_trial(search: Search, eased: float = 0.0) -> Trial:
    """Fly first guesses until one has a steady shape with no sail aback, and linearise it.

    The first is `eased` by so many steps. If none will do, the one that stands best is returned.
    """
    trials: list[Trial] = []
    for values in _guesses(search, eased):
        try:
            trials.append(search.begin(values))
        except InputError as error:
            if isinstance(error, PluginError):
                raise
            _log.info("That trim is refused: %s", error)
            continue
        if trials[-1].converged and _least_luff_load(search, trials[-1]) > 0:
            break
    # Nothing that was chosen here may be refused, so the last resort is the case's own trim.
    trials = trials or [search.begin_untrimmed()]
    best = max(trials, key=lambda trial: (trial.converged, _least_luff_load(search, trial)))
    if best.converged and best is not trials[-1]:
        best = search.begin(best.values, best.start)
    if best.converged:
        search.linearise(best)
    return best


def _least_luff_load(search: Search, trial: Trial) -> float:
    names = (name for name, handling in search.handlings.items() if handling.luff_load[0] >= 0)
    return min((float(trial.readings[name, "median_luff_load"][0]) for name in names), default=1.0)


def _guesses(search: Search, eased: float) -> Iterator[Floats]:
    # Any control but the sheeting angle counts a length that is hauled in.
    outwards = search.steps * [
        (free.control.purpose == "angle") * (1 if "sheet_angle" in free.control.moves else -1)
        for free in search.controls
    ]
    seen: list[Floats] = []
    for steps in (0.0, *_RETRIES):
        values = np.clip(search.first + (eased + steps) * outwards, search.low, search.high)
        if not any(np.allclose(values, other) for other in seen):
            seen.append(values)
            yield values

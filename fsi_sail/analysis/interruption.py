"""The result so far, when an error or Ctrl-C ends a run."""

import logging
from collections.abc import Callable, Iterable
from typing import Any

from fsi_sail.coupling.participants import Participant
from fsi_sail.coupling.state import Outcome
from fsi_sail.errors import InputError
from fsi_sail.results.result import Result

_log = logging.getLogger(__name__)


def result_so_far(
    error: BaseException,
    outcome: Outcome | None,
    gather: Callable[[Outcome], Result],
    participants: Iterable[Participant[Any]],
) -> Result | None:
    """Return the result of the nearest iteration before `error`, or None if there was none.

    A solver that has failed may fail in its report too, so the reports are then left out.
    """
    if outcome is None:
        return None
    if isinstance(error, KeyboardInterrupt):
        reason = "it was interrupted"
    else:
        reason = error.problem if isinstance(error, InputError) else repr(error)
    outcome.converged, outcome.failure = False, f"The run was stopped: {reason.rstrip('.')}."
    for _ in range(2):
        try:
            return gather(outcome)
        except (Exception, KeyboardInterrupt):
            _log.debug("The result so far could not be gathered", exc_info=True)
            for participant in participants:
                participant.is_muted = True
    return None

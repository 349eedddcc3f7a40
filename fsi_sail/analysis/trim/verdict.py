"""The warnings of a trim that falls short of what the case asked for."""

from collections.abc import Mapping
from typing import Any

from fsi_sail.analysis.trim.aims import TARGETS, targets_of
from fsi_sail.analysis.trim.readings import STRIPES
from fsi_sail.case import Case


def shortfalls(case: Case, summary: Mapping[str, Any]) -> list[str]:
    """Name each target that the result misses, and a heeling limit that it passes."""
    if summary["status"] != "converged":
        return []
    warnings = []
    for name, given in targets_of(case).items():
        stripes = {stripe["height"]: stripe for stripe in summary["surfaces"][name]["stripes"]}
        missed = []
        for key, wanted in given.items():
            rule = TARGETS[key]
            flown = stripes[STRIPES[rule.stripe]][rule.quantity] or 0.0
            if abs(flown - wanted) > rule.tolerance:
                shown = "{:.1f} deg" if key == "twist" else "{:.1%}"
                missed.append(f"{key} is {shown.format(flown)} against {shown.format(wanted)}")
        if missed:
            warnings.append(
                f"The target of {name} is out of reach of its free controls, and this is the "
                f"nearest trim: {' and '.join(missed)}. Free a control, or change the target or "
                "the mould."
            )
    limit, moment = case.trim.max_heeling_moment, summary["heeling_moment"]
    if case.trim.auto and limit is not None and moment > limit:
        warnings.append(
            f"The heeling moment of {moment:,.0f} N m is over trim.max_heeling_moment, "
            f"{limit:,.0f} N m, and the free controls cannot depower the sails any further. Free a "
            "control or a reef, or set smaller sails."
        )
    return warnings

"""What each study shows of itself. The drawing is in `fsi_sail.view.plots.studies`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi_sail.studies.optimisation.goal import Goal
from fsi_sail.studies.optimisation.trials import Trial
from fsi_sail.studies.quantities import result_unit
from fsi_sail.studies.sweeps.table import Sweep
from fsi_sail.view.plots import studies as view
from fsi_sail.view.plots.studies import Column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ANGLES = ("wind.true_angle", "wind.angle")


def table_figure(table: Sweep) -> "Figure":
    """A sweep's results against its settings, or a trim table's polar and trims."""
    about, shown = table._about, table._shown()
    data = table.to_dict(["status", *table.varied, *shown])
    good = data["status"] == "converged"

    def column(key: str) -> Column:
        unit, size = table._as_given(key)
        return Column(key, unit, data[key] if size == 1 else data[key] / size)

    results = [column(key) for key in dict.fromkeys(shown) if np.nan_to_num(data[key]).any()]
    results = results or [column(shown[0])]
    if "ranges" in about["vary"]:
        return view.samples_figure(table.name, list(map(column, table.varied)), results, good)
    axes = [list(axis) for axis in about["vary"]["lists"]]
    angles = _ANGLES if about["kind"] == "trim_table" else ()
    angle = next((key for key in angles if key in table.varied), None)
    leads = (axis[0] for axis in axes)
    along = angle or max(leads, key=lambda k: (table.units[k] is not None, len(set(data[k]))))
    others = [column(axis[0]) for axis in axes if along not in axis]
    return view.curves_figure(table.name, column(along), others, results, good, polar=bool(angle))


def search_figure(summary: dict[str, Any], goal: Goal, trials: Sequence[Trial]) -> "Figure":
    """The objective of every trial against each variable and each limited result."""

    def result(key: str) -> Column:
        return Column(key, result_unit(key), np.array([t.row.get(key) for t in trials], float))

    against = [
        Column(v.key, v.unit, np.array([t.trim[v.key] for t in trials], float))
        for v in goal.variables
    ]
    against += [result(key) for key in dict.fromkeys(limit.key for limit in goal.limits)]
    kinds = np.array([2 if trial.flaw else 0 if trial.feasible else 1 for trial in trials])
    winner = max((n for n, t in enumerate(trials) if t.trim == summary["variables"]), default=None)
    limits = [(limit.key, limit.bound) for limit in goal.limits]
    return view.search_figure(
        summary["name"], result(goal.objective), against, kinds, winner, limits
    )

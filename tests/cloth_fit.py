"""Calibrate the cloth model on wind-tunnel tests, and score it with each set left out in turn.

    FSI_SAIL_REFERENCE=folder python tests/cloth_fit.py

prints the constants for `fsi_sail/sections/cloth/constants.py`, and the errors.
"""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from fsi_sail.sections import CamberLine
from fsi_sail.sections.cloth.conditions import ClothConditions
from fsi_sail.sections.cloth.constants import CALIBRATED, ClothConstants
from fsi_sail.sections.cloth.flow import cloth_flow
from fsi_sail.sections.viscous.cloth_section import slope_series

FILES = {
    "Wallis": "measured/wallis1946_arc_plates.csv",
    "Milgram": "measured/milgram1971_section.csv",
    "Bot": "measured/bot_circular_arc.csv",
}
# Guessed: the angles [deg] at which the tests are trusted. Outside them the tunnel's blockage
# grows, and a point has the smaller weight.
TRUSTED, OUTSIDE_WEIGHT = (-4, 18), 0.25
# Guessed: the error that counts as one: in cl for each set, in the logarithm of the greatest lift,
# and in that of Bot's drag. Milgram's drag is left out, since it is three times Wallis's.
LIFT_ERROR, PEAK_ERROR, DRAG_ERROR = {"Wallis": 0.07, "Milgram": 0.1, "Bot": 0.1}, 0.05, 0.2
# Guessed: where every fit starts, and the weight that holds a constant near there when the tests
# say nothing of it.
START, PRIOR_WEIGHT = ClothConstants(0.5, 0.5, 0.2, 0.2, 5.0, 0.1, 0.4), 0.1


class Tunnel(NamedTuple):
    """One section's test. With no `cl`, only its greatest lift is known."""

    source: str
    camber: float
    line: CamberLine
    reynolds: float
    alpha: np.ndarray
    cl: np.ndarray | None
    cd: np.ndarray | None
    peak: float
    peak_angle: float

    @property
    def name(self):
        return f"{self.source}, {self.camber:.0%}"

    @property
    def trusted(self):
        return (self.alpha >= TRUSTED[0]) & (self.alpha <= TRUSTED[1])


def circular_arc(camber):
    if not camber:
        return CamberLine.flat()
    radius = (0.25 + camber**2) / (2 * camber)
    x = np.linspace(0, 1, 201)
    return CamberLine.from_points(x, np.sqrt(radius**2 - (x - 0.5) ** 2) - (radius - camber))


def tunnels(reference):
    """Return every test in the folder of outside files."""
    found = []
    for source, file in FILES.items():
        table = np.genfromtxt(
            reference / file, delimiter=",", names=True, dtype=None, encoding="utf-8"
        )
        for camber, reynolds in dict.fromkeys(table[["camber", "re"]].tolist()):
            rows = table[(table["camber"] == camber) & (table["re"] == reynolds)]
            line = CamberLine.naca(camber, 0.5) if source == "Milgram" else circular_arc(camber)
            alpha, cl = rows["alpha_deg"].astype(float), rows["cl"]
            cd = rows["cd"] if "cd" in table.dtype.names else None
            peak = cl.max(), alpha[cl.argmax()]
            if len(rows) == 1:
                alpha, cl = np.arange(5, TRUSTED[1] + 0.1, 0.5), None
            found.append(Tunnel(source, camber, line, reynolds, alpha, cl, cd, *peak))
    return found


def predictor(tests):
    """Return a function from the constants to the flow in each of the tests."""
    counts = [len(test.alpha) for test in tests]
    series = np.repeat([slope_series(test.line) for test in tests], counts, axis=0)
    alpha = np.radians(np.concatenate([test.alpha for test in tests]))
    given = ClothConditions.of(len(alpha), np.repeat([test.reynolds for test in tests], counts))
    rows = np.split(np.arange(len(alpha)), np.cumsum(counts)[:-1])

    def predict(constants):
        flow = cloth_flow(series, alpha, given, constants)
        return [flow.rows(some) for some in rows]

    return predict


def residuals(test, flow):
    parts = [[np.log(flow.cl.max() / test.peak) / PEAK_ERROR / (1 if test.cl is not None else 2)]]
    if test.cl is None:
        parts.append(
            [np.log(np.interp(test.peak_angle, test.alpha, flow.cl) / test.peak) / PEAK_ERROR / 2]
        )
    else:
        weights = np.where(test.trusted, 1, OUTSIDE_WEIGHT) / np.sqrt(test.trusted.sum())
        parts.append(weights * (flow.cl - test.cl) / LIFT_ERROR[test.source])
        if test.source == "Bot":
            parts.append(weights * np.log(np.maximum(flow.cd, 1e-3) / test.cd) / DRAG_ERROR)
    return np.concatenate(parts)


def fit(tests):
    """Return the constants with the least squares of the errors in these tests."""
    predict = predictor(tests)

    def errors(logs):
        flows = predict(ClothConstants(*np.exp(logs) * START))
        return np.concatenate([*map(residuals, tests, flows), PRIOR_WEIGHT * logs])

    best = least_squares(errors, np.zeros(len(START)), diff_step=1e-5, ftol=1e-5)
    return ClothConstants(*(np.exp(best.x) * START).tolist())


def scores(test, flow):
    """Return the rms error in cl, the relative one in the greatest cl, and the worst in cd."""
    lift = drag = np.nan
    if test.cl is not None:
        lift = np.sqrt(np.mean((flow.cl - test.cl)[test.trusted] ** 2))
    if test.cd is not None:
        drag = max((flow.cd / test.cd - 1)[test.trusted], key=abs)
    return lift, flow.cl.max() / test.peak - 1, drag


def left_out(tests):
    """Return each test's scores, from constants that were fitted without its source."""
    fits = {name: fit([test for test in tests if test.source != name]) for name in FILES}
    return [scores(test, predictor([test])(fits[test.source])[0]) for test in tests]


if __name__ == "__main__":
    measured = tunnels(Path(os.environ["FSI_SAIL_REFERENCE"]))
    print("Fitted:", ", ".join(f"{value:.3g}" for value in fit(measured)))
    print("Errors in cl, greatest cl and cd: as calibrated, and with the source left out")
    for one, ours, unseen in zip(
        measured, predictor(measured)(CALIBRATED), left_out(measured), strict=True
    ):
        print(f"{one.name:14}", np.round(scores(one, ours), 3), np.round(unseen, 3))

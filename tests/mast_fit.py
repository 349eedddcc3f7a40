"""The fit of where the flow reattaches behind a mast, and its leave-one-out error.

    python tests/mast_fit.py

It prints the constants that `fsi_sail.sections.viscous.mast` holds, and the errors. The model is
x = a (d/c)^b exp(c alpha_deg + e camber), fitted by least squares in ln x.
"""

import numpy as np

# Wilkinson's (1984) measurements, as Veiga (2006) lists them in his Appendix D: the mast's
# diameter, the angle of attack [deg], the camber, and x at transition and at reattachment.
# Lengths are over the sail's chord.
WILKINSON = np.array(
    [
        (0.171, 2.5, 0.175, 0.16, 0.31),  # test 1
        (0.171, 5.0, 0.175, 0.21, 0.36),  # test 4
        (0.171, 10.0, 0.175, 0.26, 0.46),  # test 10
        (0.168, 2.5, 0.15, 0.18, 0.37),  # test 14
        (0.168, 7.5, 0.15, 0.24, 0.46),  # test 20
        (0.168, 10.0, 0.15, 0.3, 0.44),  # test 23
        (0.103, 5.0, 0.15, 0.16, 0.28),  # test 28
        (0.103, 7.5, 0.15, 0.14, 0.33),  # test 31
        (0.165, 5.0, 0.125, 0.28, 0.49),  # test 40
        (0.165, 7.5, 0.125, 0.19, 0.39),  # test 45
        (0.102, 2.5, 0.125, 0.13, 0.24),  # test 49
        (0.102, 5.0, 0.125, 0.16, 0.31),  # test 52
        (0.102, 10.0, 0.125, 0.25, 0.42),  # test 58
        (0.043, 5.0, 0.125, 0.08, 0.13),  # test 64
        (0.043, 7.5, 0.125, 0.08, 0.16),  # test 67
        (0.043, 10.0, 0.125, 0.13, 0.27),  # test 70
        (0.1, 2.5, 0.1, 0.16, 0.32),  # test 73
        (0.1, 7.5, 0.1, 0.3, 0.54),  # test 79
        (0.1, 10.0, 0.1, 0.34, 0.46),  # test 82
        (0.042, 2.5, 0.1, 0.08, 0.23),  # test 85
        (0.042, 5.0, 0.1, 0.1, 0.19),  # test 88
        (0.042, 10.0, 0.1, 0.2, 0.41),  # test 94
        (0.041, 2.5, 0.075, 0.08, 0.16),  # test 97
        (0.041, 7.5, 0.075, 0.22, 0.43),  # test 103
    ]
)
CONDITIONS, TRANSITION, REATTACHMENT = WILKINSON[:, :3], WILKINSON[:, 3], WILKINSON[:, 4]


def regressors(conditions):
    diameter, alpha_deg, camber = conditions.T
    return np.column_stack([np.ones_like(diameter), np.log(diameter), alpha_deg, camber])


def fit(conditions, reattachment):
    """The coefficients ln a, b, c and e that fit these tests best."""
    return np.linalg.lstsq(regressors(conditions), np.log(reattachment), rcond=None)[0]


def predict(coefficients, conditions):
    return np.exp(regressors(conditions) @ coefficients)


def leave_one_out():
    """The measured places of reattachment, and each one as a fit to the other 23 predicts it."""
    predicted = [
        predict(fit(CONDITIONS[~held], REATTACHMENT[~held]), CONDITIONS[held])[0]
        for held in np.eye(len(REATTACHMENT), dtype=bool)
    ]
    return REATTACHMENT, np.array(predicted)


def leave_one_rig_out():
    """Likewise, but without any test of the same mast and sail, as for a rig that is new."""
    predicted = np.empty_like(REATTACHMENT)
    rigs = CONDITIONS[:, [0, 2]]
    for rig in np.unique(rigs, axis=0):
        held = (rigs == rig).all(axis=1)
        predicted[held] = predict(fit(CONDITIONS[~held], REATTACHMENT[~held]), CONDITIONS[held])
    return REATTACHMENT, predicted


if __name__ == "__main__":
    best = fit(CONDITIONS, REATTACHMENT)
    print(f"a = {np.exp(best[0]):.3f}, b = {best[1]:.3f}, c = {best[2]:.4f}, e = {best[3]:.3f}")
    for name, (measured, ours) in {
        "on the training data": (REATTACHMENT, predict(best, CONDITIONS)),
        "leaving one test out": leave_one_out(),
        "leaving one rig out": leave_one_rig_out(),
    }.items():
        print(f"Rms error {name}: {np.sqrt(np.mean((ours - measured) ** 2)):.3f} chords")
    print(f"Standard deviation of the measurements: {REATTACHMENT.std():.3f} chords")

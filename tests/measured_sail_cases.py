"""Whole sails that have been measured, shared by the tests and the validation page."""

import itertools
import math

import numpy as np
from sectional_cases import rigid_yacht, run

LATEX = {
    4: (0.0410, 0.308, 0.169),
    6: (0.0425, 0.440, 0.255),
    8: (0.0438, 0.568, 0.366),
    10: (0.0444, 0.683, 0.449),
    12: (0.0524, 0.811, 0.568),
    14: (0.0542, 0.939, 0.685),
    16: (0.0558, 1.074, 0.769),
}
"""By angle: the latex wing's greatest depth and normal force, and a rigid plate's normal force.

Rojratsirikul, Genc, Wang and Gursul (2011), from another's reading of their figures.
"""
LATEX_CHORD = 0.0688
FUJIN_LIFT, FUJIN_SIDE = {20: 0.91, 38: 1.58}, {4.5: 1.39, 24.9: 1.16}
"""CL by wind angle, and the side force at 30 deg by the main's twist (Tahara and others 2012)."""


def latex_wing(alpha, structure="membrane"):
    """Return the greatest depth over the chord, and the normal force's coefficient."""
    result = run("latex_wing", {"wind.alpha": alpha, "structure.solver": structure})
    assert result.converged
    angle = math.radians(alpha)
    depth = np.abs(result.meshes["wing"].points[:, 2]).max() / LATEX_CHORD
    return depth, result.CL * math.cos(angle) + result.CD * math.sin(angle)


def fujin(angle, main_twist=12, jib_twist=12, jib_sheeting=10):
    """Fujin with rigid sails. The twists [deg] are those at 80% of the height."""
    trim = {
        "wind.angle": angle,
        "surfaces.main.twist": main_twist / 0.8,
        "surfaces.jib.twist": jib_twist / 0.8,
        "surfaces.jib.trim.sheet_angle": jib_sheeting,
    }
    result = run("fujin", trim)
    assert result.converged
    return result


def side_coefficient(result):
    return result.side / result.lift * result.CL


def best_fujin(twists=(8, 14, 20), sheetings=(10, 15)):
    """Return the greatest CL at 38 deg, with the main's twist, the jib's and its sheeting."""
    trims = itertools.product(twists, twists, sheetings)
    return max((fujin(38, *trim).CL, *trim) for trim in trims)


def best_yacht(angle, mains, jibs, twists):
    """Return the rigid yacht's run with the greatest CL among these sheeting angles and twists."""

    def trimmed(main, jib, twist):
        overrides = {"aero.sections": 8}
        for name, sheeting in (("main", main), ("jib", jib)):
            overrides[f"surfaces.{name}.trim.sheet_angle"] = sheeting
            overrides[f"surfaces.{name}.twist"] = twist
        return rigid_yacht(angle, overrides)

    return max(
        itertools.starmap(trimmed, itertools.product(mains, jibs, twists)), key=lambda r: r.CL
    )

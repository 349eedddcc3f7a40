"""Estimates for typical sailcloths, as a case file would give them.

None is measured on a finished cloth: they follow from fibre and film data, with assumed weights,
crimp and bias. Allow a factor of two on all but the film.
"""

from typing import Any


def _estimate(
    what: str,
    grams: float,
    millimetres: float,
    warp: float,
    fill: float,
    shear: float,
    poisson: float,
) -> dict[str, Any]:
    """Return a preset's table from its g/m2, its mm, and each modulus times thickness in kN/m."""
    to_modulus = 1e6 / millimetres
    return {
        "description": f"{what}, {grams:g} g/m2 (an estimate).",
        "young": (warp * to_modulus, fill * to_modulus),
        "shear": shear * to_modulus,
        "poisson": poisson,
        "thickness": millimetres / 1000,
        "mass": grams / 1000,
        "estimate": True,
    }


# Guessed: as the module's docstring says. Only the film's constants are from a data sheet.
TABLES = {
    "kevlar_mylar": _estimate("Kevlar yarns between Mylar films", 200, 0.20, 4400, 1300, 83, 0.07),
    "carbon": _estimate("Carbon yarns between Mylar films", 200, 0.20, 6000, 1700, 83, 0.05),
    "dacron": _estimate("Woven polyester of 6.5 oz", 280, 0.30, 350, 600, 27, 0.2),
    "mylar": _estimate("Plain polyester film", 174, 0.125, 610, 610, 221, 0.38),
    "nylon": _estimate("Spinnaker nylon of 0.75 oz", 42, 0.06, 35, 30, 2.2, 0.3),
}

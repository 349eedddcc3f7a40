"""The plane-stress stiffness of a ply, in (warp, fill, engineering shear) axes."""

from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.units import to_si


def _read_young(value: object) -> float | tuple[float, ...]:
    pair = isinstance(value, list | tuple)
    given = value if isinstance(value, list | tuple) else [value]
    moduli = tuple(to_si(each, "Pa") for each in given)
    if pair and len(moduli) != 2:
        raise ValueError(f"has {len(moduli)} values; give one modulus, or [warp, fill]")
    if not all(0 < modulus < 1e13 for modulus in moduli):
        raise ValueError(f'found {value}; give a positive modulus, such as "1935 MPa"')
    return moduli if pair else moduli[0]


Young = Annotated[float | tuple[float, float], BeforeValidator(_read_young)]
"""One modulus, or those along the warp and the fill; Pa."""


def plane_stress(young: float | tuple[float, float], shear: float | None, poisson: float) -> Floats:
    """Return the reduced stiffness matrix Q (3, 3), which is stress per strain, in Pa.

    `young` is one modulus or those along the warp and the fill, `shear` is the shear modulus, and
    `poisson` is nu12: the fill's contraction under a pull along the warp. Constants that are not
    positive definite raise `ValueError`.
    """
    if isinstance(young, tuple):
        warp, fill = young
        if shear is None:
            raise ValueError("a cloth with young = [warp, fill] needs its shear modulus; add shear")
        limit = (warp / fill) ** 0.5
        if abs(poisson) >= limit:
            raise ValueError(
                f"the elastic constants are not positive definite: poisson = {poisson:g} must be "
                f"smaller in size than sqrt(warp / fill) = {limit:.3g}"
            )
    else:
        warp = fill = young
        if not -1 < poisson <= 0.5:
            raise ValueError(
                f"the elastic constants are not positive definite: poisson = {poisson:g} must lie "
                "between -1 and 0.5 in an isotropic material"
            )
        shear = shear or young / (2 * (1 + poisson))
    scale = 1 / (1 - poisson**2 * fill / warp)
    coupling = poisson * fill * scale
    return np.array([[warp * scale, coupling, 0], [coupling, fill * scale, 0], [0, 0, shear]])


def rotated(stiffness: Floats, angle: float) -> Floats:
    """Return in the cloth's axes the stiffness of a ply at `angle` from the warp to the fill."""
    c, s = np.cos(angle), np.sin(angle)
    strain = np.array(
        [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
    )
    return strain.T @ stiffness @ strain

"""Laminates of film and yarn, by classical lamination theory."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fsi_sail.model.materials.elastic import Young, plane_stress, rotated
from fsi_sail.numerics.arrays import Floats
from fsi_sail.settings.schema import Angle, AnyCase, AreaDensity, Length, Number, Pressure, Settings

# Sourced: modulus (Pa) and density (kg/m3). Mylar: DuPont Teijin bulletin H-37232-3. Kevlar 49,
# polyester and Dyneema: Handbook of Properties of Textile and Technical Fibres, table 1.1. Carbon
# and E-glass: National Academies Press, record 1824, table 3-1.
_MYLAR, _MYLAR_POISSON = (4.9e9, 1390.0), 0.38
_YARNS = {
    "kevlar": (131e9, 1440.0),
    "carbon": (230e9, 1800.0),
    "dyneema": (117e9, 960.0),
    "glass": (72.4e9, 2400.0),
    "polyester": (15e9, 1380.0),
}
_Yarn = Literal["kevlar", "carbon", "dyneema", "glass", "polyester"]
USUAL_POISSON = 0.3  # Guessed: the customary value for a solid whose own is not known.


class LaminateLayer(Settings):
    """One layer of a laminate: a film, a set of parallel yarns, or a ply with its own constants."""

    film: Annotated[Literal["mylar"], AnyCase] | None = Field(
        None, description="The polymer, if the layer is an isotropic film."
    )
    yarn: Annotated[_Yarn, AnyCase] | None = Field(
        None,
        description="The fibre, if the layer is parallel yarns, which are stiff only along their "
        "length.",
    )
    young: Young | None = Field(None, description="A ply's modulus in Pa, or [along, across].")
    shear: Pressure | None = Field(None, gt=0, description="A ply's shear modulus.")
    poisson: Number = Field(USUAL_POISSON, description="A ply's Poisson's ratio, nu12.")
    thickness: Length | None = Field(None, gt=0, le=1, description="The layer's thickness.")
    mass: AreaDensity | None = Field(
        None,
        gt=0,
        le=1e4,
        description="The layer's mass per area. A film or yarn needs either this or its thickness.",
    )
    angle: Angle = Field(
        0, description="The layer's direction, measured from the warp towards the fill."
    )
    efficiency: Number = Field(
        0.75, gt=0, le=1, description="The share of a fibre's modulus that its yarn achieves."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.film, self.yarn, self.young].count(None) != 2:
            raise ValueError("a layer needs exactly one of film, yarn and young")
        if self.young is None and (self.thickness is None) == (self.mass is None):
            raise ValueError("a film or yarn needs either its thickness or its mass, not both")
        if self.young is not None and self.thickness is None:
            raise ValueError("a ply needs its thickness")
        foreign = set() if self.young else {"shear", "poisson"}
        foreign |= set() if self.yarn else {"efficiency"}
        if given := sorted(foreign & self.model_fields_set):
            raise ValueError(f"{given[0]} does not apply to this kind of layer; remove it")
        self.ply()
        return self

    def ply(self) -> tuple[Floats, float, float]:
        """Return the stiffness Q (3, 3) in the cloth's axes, the thickness and the mass."""
        if self.young is not None:
            own = plane_stress(self.young, self.shear, self.poisson)
            return rotated(own, self.angle), self.thickness or 0.0, self.mass or 0.0
        young, density = _YARNS[self.yarn] if self.yarn else _MYLAR
        if self.yarn:
            own = np.diag([young * self.efficiency, 0, 0])
        else:
            own = plane_stress(young, None, _MYLAR_POISSON)
        thickness = self.thickness or (self.mass or 0.0) / density
        return rotated(own, self.angle), thickness, thickness * density


def laminate(layers: Sequence[LaminateLayer]) -> tuple[Floats, Floats, float]:
    """Return a stack's membrane stiffness (N/m), bending stiffness (N m) and mass per area.

    A stack that is not symmetric stretches as it bends, so the bending stiffness is the reduced
    one, D - B A^-1 B.
    """
    stiffness, thickness, mass = map(np.array, zip(*(x.ply() for x in layers), strict=True))
    faces = np.concatenate([[0], np.cumsum(thickness)]) - thickness.sum() / 2
    a, b, d = (np.tensordot(np.diff(faces**n) / n, stiffness, 1) for n in (1, 2, 3))
    least, *_, most = np.linalg.eigvalsh(a)
    if least <= 1e-9 * most:
        raise ValueError(
            "the layers are not positive definite: they shear or part freely; "
            "add a film, or yarns in three directions"
        )
    return a, d - b @ np.linalg.solve(a, b), float(mass.sum())

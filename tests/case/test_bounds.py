"""A bound is in the unit of a bare number, and a default is declared once."""

import copy
import math
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import pytest
from annotated_types import Interval, Le
from pydantic import ConfigDict, Field, create_model

from fsi_sail import load_case
from fsi_sail.case.validation import checked
from fsi_sail.geometry.framed.wingsail import FlapKeys
from fsi_sail.plugin import Angle, Flap, InputError, Settings, Surface, SurfaceKind, Unit, Wind
from fsi_sail.settings.schema import AngularRate

Bounded = Annotated[Angle, Field(le=30)]
Millimetres = Annotated[float, Unit("mm")]
SAIL = {"main": {"kind": "mainsail", "luff": 9, "foot": 3}}


def options(annotation, field):
    return create_model("Options", __base__=Settings, x=(annotation, copy.deepcopy(field)))


def read(settings, value):
    return checked(settings, {"x": value}, "aero", Path()).x


@pytest.mark.parametrize("inherited", [False, True])
@pytest.mark.parametrize(
    ("annotation", "field", "shaped", "unit"),
    [
        (Angle, Field(10, le=30), float, "deg"),
        (Angle | None, Field(None, le=30), float, "deg"),
        (Bounded, 10, float, "deg"),
        (Bounded | None, None, float, "deg"),
        (Annotated[Angle | None, Le(30)], None, float, "deg"),
        (Annotated[Angle, Interval(ge=0, le=30)], 10, float, "deg"),
        (tuple[Bounded, Bounded], (0, 0), lambda x: [0, x], "deg"),
        (tuple[Bounded, ...] | None, None, lambda x: [x], "deg"),
        (dict[str, list[Bounded]], {}, lambda x: {"a": [x]}, "deg"),
        (AngularRate, Field(10, le=30), float, "deg/s"),
        (Millimetres, Field(10, le=30), float, "mm"),
        (Annotated[float, Unit("kN")], Field(10, le=30), float, "kN"),
    ],
)
def test_a_bound_is_in_the_unit_of_a_bare_number(annotation, field, shaped, unit, inherited):
    settings = options(annotation, field)
    if inherited:
        settings = create_model("Child", __base__=settings)
    read(settings, shaped(30))
    with pytest.raises(InputError, match=rf"found 30.01; it must be at most 30 {unit}$"):
        read(settings, shaped(30.01))


def test_a_bounded_angle_is_held_in_radians_and_takes_any_unit():
    class Eager(Settings):
        model_config = ConfigDict(defer_build=False)
        x: Angle = Field(10, gt=5, le=30)

    assert Eager().x == pytest.approx(math.radians(10))
    assert read(Eager, "0.5 rad") == 0.5
    for value, words in [("0.6 rad", "at most 30 deg"), (5, "more than 5 deg"), ("1 m", "wrong")]:
        with pytest.raises(InputError, match=words):
            read(Eager, value)


@pytest.mark.parametrize(
    ("annotation", "field", "most"),
    [
        (Angle, Field(0, le=math.pi / 2), 90),
        (Angle, Field(0, ge=-0.1, le=math.radians(22.5)), 22.5),
        (Angle, Field(0, le=math.radians(60) + 1e-9), 60),
        (Angle, Field(0, le=0.5236), 30),
        (Angle, Field(10, le=0.5), 28.647),
        (AngularRate, Field(0, le=math.radians(720)), 720),
        (Millimetres, Field(10, le=0.03), 30),
        # These are not mistaken for radians.
        (Angle, Field(0, le=0.5), 0.5),
        (Angle, Field(0, le=0.0625), 0.0625),
        (Angle, Field(1, le=10 / 3), 10 / 3),
    ],
)
def test_a_bound_that_can_only_be_meant_in_si_is_read_so(annotation, field, most):
    settings = options(annotation, field)
    read(settings, most)
    with pytest.raises(InputError, match="at most"):
        read(settings, most * 1.001)


@pytest.mark.parametrize(
    ("key", "inside", "outside", "words"),
    [
        ("boat.heel", 89, 90, "less than 90 deg"),
        ("boat.yaw_rate", 5729, 6000, "at most 5730 deg/s"),
        ("surfaces.main.rake", 60, 61, "at most 60 deg"),
        ("surfaces.main.trim.sheet_angle", -15, -16, "at least -15 deg"),
    ],
)
def test_built_in_angles_keep_their_ranges(key, inside, outside, words):
    case = load_case({"wind": {"speed": 5}, "surfaces": SAIL}, {key: inside})
    with pytest.raises(InputError, match=words):
        case.with_overrides({key: outside})


def test_objects_made_in_python_have_the_defaults_of_a_case_file():
    assert load_case({"wind": {"speed": 0}, "surfaces": SAIL}).wind == Wind()
    assert Wind().exponent == 0.11
    assert Surface.panels == SurfaceKind.model_fields["panels"].default == (16, 40)
    shared = [f for f in fields(Flap) if isinstance(f.default, float)]
    assert [f.default for f in shared] == [getattr(FlapKeys(), f.name) for f in shared]

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsi_sail.settings.units import to_si


# Factors from the units' definitions (NIST SP 811).
@pytest.mark.parametrize(
    ("value", "unit", "si"),
    [
        ("10 kn", "m/s", 5.144444),
        ("10 KN", "m/s", 5.144444),
        ("36 km/h", "m/s", 10),
        ("10 kN", "N", 1e4),
        ("10 KN", "N", 1e4),
        ("20 mN", "N", 0.02),
        ("20 MN", "N", 2e7),
        ("20 Mn", "N", 2e7),
        ("20 mN/mm", "N/m", 20),
        ("20 mN m", "N m", 0.02),
        ("3 mPa", "Pa", 3e-3),
        ("3 MPa", "Pa", 3e6),
        ("3 MPA", "Pa", 3e6),
        ("3 Mpa", "Pa", 3e6),
        ("3 mpa", "Pa", 3e6),
        ("3 MBAR", "Pa", 300),
        ("3 MM", "m", 3e-3),
        ("3 Mph", "m/s", 1.34112),
        ("1 Kg", "N", 9.80665),
        ("0.8mm", "m", 8e-4),
        ("45 ft", "m", 13.716),
        ("1935 N/mm²", "Pa", 1.935e9),
        ("20 kN/m^2", "Pa", 2e4),
        ("1 psi", "Pa", 6894.757),
        ("18 t m", "N m", 176519.7),
        ("40 kN·m", "N m", 4e4),
        ("100 kg", "N", 980.665),
        ("1 oz", "kg/m2", 0.042828),
        ("280 g/m2", "kg/m2", 0.28),
        ("12 %", "", 0.12),
        (180, "deg", math.pi),
        ("180", "deg", math.pi),
        ("1 rad/s", "deg/s", 1),
    ],
)
def test_quantities_are_read_as_si(value, unit, si):
    assert to_si(value, unit) == pytest.approx(si, rel=1e-5)


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        ("10 kg", "m/s", "wrong unit"),
        ("10 m", "deg", "wrong unit"),
        ("10 furlongs", "m", "not a unit"),
        ("0,8 mm", "m", "decimals with a point"),
        ("20 mn", "N", "milli or mega.*mN or MN"),
        ("20 mn/m", "N/m", "milli or mega"),
        ("2 Mm", "m", "milli or mega"),
        ("2 Mbar", "Pa", "milli or mega"),
        ("fast", "m/s", "not a number"),
        (math.nan, "m", "not a finite number"),
        ("1e999 m", "m", "not a finite number"),
        (True, "m", "found True"),
    ],
)
def test_a_bad_quantity_is_explained(value, unit, words):
    with pytest.raises(ValueError, match=words):
        to_si(value, unit)


@given(st.text("0123456789.e-+ kmNPa/^*%", max_size=12) | st.floats() | st.integers())
def test_anything_gives_a_finite_number_or_a_remedy(value):
    try:
        number = to_si(value, "N/m")
    except ValueError as error:
        assert "give " in str(error) or "write " in str(error)
    else:
        assert math.isfinite(number)

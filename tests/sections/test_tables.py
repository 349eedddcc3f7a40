"""Polar tables: computed, read from users' files, and interpolated."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from peer_tables import DATA

import fsi_sail
from fsi_sail.errors import InputError
from fsi_sail.sections import PolarCurve, PolarTable, read_polar

ALPHA = np.radians(np.arange(-8, 13.0, 2))
CIRCLE = np.linspace(-np.pi, np.pi, 1441)


def lift(alpha, reynolds, flap):
    return 6 * alpha + 0.02 * np.log(reynolds) + 2 * flap


@pytest.fixture(scope="module")
def table():
    return PolarTable.from_curves(
        PolarCurve(ALPHA, lift(ALPHA, re, flap), 0.01 + ALPHA**2, 0 * ALPHA, re, flap)
        for re in (1e5, 1e6, 4e6)
        for flap in (0, 0.1, 0.3)
    )


def test_a_linear_law_is_reproduced_between_the_points(table):
    cl, _, _, slope = table(0.05, 3e5, 0.17)
    assert (cl, slope) == pytest.approx((lift(0.05, 3e5, 0.17), 6))


def test_the_slope_is_that_of_the_lift_all_round(table):
    ahead, behind = (table(CIRCLE[1:-1] + step, 3e5, 0.2)[0] for step in (1e-7, -1e-7))
    assert table(CIRCLE[1:-1], 3e5, 0.2)[3] == pytest.approx((ahead - behind) / 2e-7, abs=1e-3)


def test_a_guess_is_told_from_the_data(table):
    assert table.outside(np.radians([-9, 0, 12, 13])).tolist() == [True, False, False, True]
    assert table.outside(0, flap=0.4)
    assert table.stalled(np.radians([5, 60])).tolist() == [False, True]


def test_a_saved_polar_reads_back(tmp_path):
    polar = fsi_sail.polar("naca2412", [5e5, 2e6], [0, 3, 6])
    table = read_polar(polar.save(tmp_path / "polar.csv"))
    found = table(np.radians(polar.alpha_deg), polar["re"])[:3]
    assert found == pytest.approx(np.array([polar.cl, polar.cd, polar.cm]))


@pytest.mark.parametrize(
    ("name", "reynolds", "alpha", "row"),
    [
        ("mh49_xflr5_polar_hand_edited.txt", 1e5, -12.5, (-0.7467, 0.16386, 0.0756)),
        ("naca0012_xfoil699_debian_polar.txt", 6e5, 5, (0.6043, 0.00982, -0.0077)),
        ("naca4412_xfoil696_polar.txt", 1e6, -15, (-1.1161, 0.0312, -0.0956)),
        ("naca4412_xfoil699_polar.txt", 3.5e6, -18, (-0.7358, 0.14065, -0.0254)),
        ("sd_root_type2_polar.txt", None, -1, (0.132, 0.00553, -0.0572)),
        ("xf-naca2408-il-50000.csv", 5e4, -8.5, (-0.5127, 0.10634, -0.0023)),
    ],
)
def test_users_polar_files(request, name, reynolds, alpha, row):
    folder = DATA if "debian" in name else request.getfixturevalue("reference")
    table = read_polar(folder / "sections" / "user_files" / name)
    assert table(np.radians(alpha))[:3] == pytest.approx(row, abs=1e-6)
    assert np.isfinite(table(CIRCLE)).all()
    if reynolds:
        assert np.exp(table.log_reynolds) == pytest.approx([reynolds])
    else:  # The title has Re sqrt(cl), and most of the cl are below 1.
        assert np.exp(table.log_reynolds[0]) > 2.3e5


@pytest.mark.parametrize("more", ["", "  0.0000  0.3000"], ids=["early", "late"])
def test_xflr5_has_spaces_in_its_names_and_later_versions_add_unnamed_columns(tmp_path, more):
    (path := tmp_path / "xflr5.txt").write_text(
        "  alpha     CL        CD    Top Xtr Bot Xtr\n"
        " ------- -------- --------- ------- -------\n"
        f"   1.000   0.3000   0.00700  0.6000  0.9000{more}\n"
        f"   4.000   0.6000   0.00900  0.4000  1.0000{more}\n"
    )
    assert read_polar(path)(np.radians(4))[:2] == pytest.approx([0.6, 0.009])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alpha,cl\n0,0\n5,0.5\n", "cd"),
        ("alpha,cl,cd\n0,0,0.01\n", "two different angles"),
        ("alpha,cl,cd\n0,0,0.01\n0.1,0.6,0.01\n", "radians"),
        ("alpha,cl,cd\n-9,0.01,-0.9\n-5,0.01,-0.5\n", "order of the columns"),
    ],
)
def test_a_bad_polar_is_refused_with_its_file(tmp_path, text, message):
    (path := tmp_path / "mine.csv").write_text(text)
    with pytest.raises(InputError, match=f"mine.csv.*{message}"):
        read_polar(path)


@given(st.lists(st.tuples(st.floats(-400, 400), st.floats(-3, 3), st.floats(0, 3) | st.floats())))
def test_any_rows_give_a_finite_table_or_a_clear_error(tmp_path, rows):
    lines = ["alpha,cl,cd", *(",".join(map(str, row)) for row in rows)]
    (path := tmp_path / "any.csv").write_text("\n".join(lines))
    try:
        table = read_polar(path)
    except InputError:
        return
    assert np.isfinite(table(CIRCLE)).all()

"""The lifting line on a user's tables of sections and polars."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lattice_cases import rigid, wing

from fsi_sail import InputError

ANGLES = np.arange(-10.0, 13)
HEADER = "polar_id,alpha_deg,cl,cd,cm"
SECTIONS = "polar_id,le_x,le_y,le_z,te_x,te_y,te_z"
ROWS = ["a,0,-4,0,1,-4,0", "b,0,0,0,1,0,0", "a,0,4,0,1,4,0"]


def polar(name, angles=ANGLES, cl=0.0, unit=1.0):
    """Rows with a slope of 2 pi, this cl at no angle, a cd of 0.01 and a cm of -0.05."""
    return [f"{name},{a * unit},{cl + 2 * np.pi * np.radians(a)},0.01,-0.05" for a in angles]


BOTH = polar("a") + polar("b")


@pytest.fixture
def solve(tmp_path):
    def result(polars=BOTH, rows=ROWS, header=HEADER, alpha=4, solver="lifting_line"):
        (tmp_path / "polars.csv").write_text("\n".join([header, *polars]))
        (tmp_path / "sections.csv").write_text("\n".join([SECTIONS, *rows]))
        files = {"file": str(tmp_path / "sections.csv"), "polars": str(tmp_path / "polars.csv")}
        return rigid({"kite": {"kind": "sections", **files}}, {"alpha": alpha}, solver)

    return result


def test_a_straight_polar_gives_the_lattices_lift_and_its_own_drag(solve):
    flat = [row.removesuffix("-0.05") + "0" for row in BOTH]
    result = solve(flat)
    assert result["CL"] == pytest.approx(wing(4, span=8)["CL"], rel=0.01)
    assert result["aero.CD_profile"] == pytest.approx(0.01, rel=0.002)
    assert result.warnings == []


def test_another_solver_says_that_it_ignores_the_polars(solve):
    assert "polars of kite are ignored" in solve(solver="vlm").warnings[0]


def test_the_polars_moment_reaches_the_total(solve):
    result = solve()
    normal = result["force.2"]
    about_the_quarter = (result["moment.1"] + 0.25 * normal) / (0.5 * 1.225 * 10**2 * 8)
    assert about_the_quarter == pytest.approx(-0.05, rel=0.002)


def test_each_section_takes_its_own_polar(solve):
    span = solve(polar("a") + polar("b", cl=0.5), alpha=0)["surfaces.kite.span"]
    expected = 0.5 * (1 - np.abs(2 * np.array(span["spanwise"]) - 1))
    own = np.array(span["circulation"]) / 5 - 2 * np.pi * np.radians(span["alpha"])
    assert own == pytest.approx(expected, abs=0.01)


def test_the_order_of_angles_and_sections_does_not_matter(solve):
    shuffled = np.random.default_rng(1).permutation(BOTH + BOTH[3:9]).tolist()
    assert solve(shuffled, ROWS[::-1]).force == pytest.approx(solve().force, abs=1e-9)


def test_wind_from_behind_is_no_mere_stall(solve):
    assert any("from behind its leech" in warning for warning in solve(alpha=175).warnings)
    assert not any("from behind" in warning for warning in solve(alpha=60).warnings)


def test_sections_beyond_their_table_are_named(solve):
    result = solve(alpha=18)
    outside = result["surfaces.kite.span.outside_polar"]
    assert outside[len(outside) // 2]
    assert not outside[0]
    assert any("outside its polar table" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"polars": polar("a", unit=np.pi / 180) + polar("b")}, r"polars\.csv.*radians"),
        ({"header": HEADER.replace("cd", "other")}, r"polars\.csv.*cd"),
        ({"polars": polar("a")}, r"polars\.csv.*no polar_id 'b'"),
        ({"header": HEADER.replace("polar_id", "other")}, r"polars\.csv.*polar_id"),
        ({"rows": ROWS[:1]}, r"sections\.csv.*two or more"),
        ({"rows": [ROWS[0], *ROWS]}, r"sections\.csv.*each section once"),
        ({"rows": [ROWS[1], ROWS[0], ROWS[2]]}, r"sections\.csv.*in order"),
        ({"rows": [ROWS[0], "b,0,0,0,0,0,0", ROWS[2]]}, r"sections\.csv.*no chord"),
    ],
)
def test_a_bad_table_gets_a_clear_error(solve, changes, words):
    with pytest.raises(InputError, match=words):
        solve(**changes)


CELL = st.sampled_from(["0", "1", "-1", "2.5", "1e-9", "1e12", "nan", "", "x"])


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 6), CELL), max_size=4))
def test_any_table_of_sections_gives_a_result_or_an_error(solve, edits):
    rows = [row.split(",") for row in ROWS]
    for row, column, text in edits:
        rows[row][column] = text
    try:
        result = solve(rows=[",".join(row) for row in rows])
    except InputError:
        return
    assert np.isfinite(result.force).all()


@given(st.lists(st.floats(-3, 3), min_size=5, max_size=5), st.floats(-180, 180))
def test_any_polar_gives_finite_forces_or_says_why_not(solve, lifts, alpha):
    rows = [f"{n},{10 * k - 20},{cl},0.02,0" for n in "ab" for k, cl in enumerate(lifts)]
    try:
        result = solve(rows, alpha=alpha)
    except InputError:
        return
    assert np.isfinite(result.force).all()
    assert result.converged or any("no circulation" in warning for warning in result.warnings)


def test_a_wingsail_reads_its_table_at_each_reynolds_number_and_flap_angle(tmp_path):
    rows = [
        f"{re},{flap},{a},{0.1 * a + 0.07 * flap},{cd + 1e-4 * flap},0"
        for re, cd in ((1e6, 0.02), (1e7, 0.01))
        for flap in (0, 20)
        for a in ANGLES
    ]
    file = tmp_path / "polar.csv"
    file.write_text("\n".join(["re,flap,alpha_deg,cl,cd,cm", *rows]))
    trim = {"camber": 15, "twist": 10}
    keys = {"kind": "wingsail", "span": 30, "chord": [6, 2], "polar": str(file), "trim": trim}
    result = rigid({"wing": keys}, {"angle": 20}, "lifting_line")
    span = {key: np.array(column) for key, column in result["surfaces.wing.span"].items()}
    assert span["flap_angle"] == pytest.approx(15 - 10 * span["spanwise"])
    # The coefficients are on the straight chord, which the flap shortens by up to 1%.
    expected = 0.02 - 0.01 * np.log10(span["reynolds"] / 1e6) + 1e-4 * span["flap_angle"]
    assert span["cd"] == pytest.approx(expected, rel=0.01)

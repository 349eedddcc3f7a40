"""The section solver against closed forms, XFOIL and measurements."""

import math

import numpy as np
import pytest
import section_cases as cases
from hypothesis import given
from hypothesis import strategies as st
from peer_tables import DATA

import fsi_sail
from fsi_sail.errors import InputError
from fsi_sail.sections import CamberLine, Foil, SectionSolver, TwoElement

SAIL = "jackson:21.5,17"


def coefficients(polar):
    return np.array([polar.cl, polar.cd, polar.cm])


def test_inviscid_lift_matches_joukowski():
    for *_, ours, exact in cases.joukowski_lifts():
        assert ours == pytest.approx(exact, rel=0.003)


def test_inviscid_lift_of_two_elements_matches_aerosandbox():
    for *_, ours, theirs in cases.two_element_lifts():
        assert ours == pytest.approx(theirs, rel=0.001)


def test_inviscid_lift_of_a_cloth_matches_the_circular_arc():
    camber, alpha, x = 0.1, 0.08, np.linspace(0, 1, 41)
    radius = (0.25 + camber**2) / (2 * camber)
    arc = CamberLine.from_points(x, np.sqrt(radius**2 - (x - 0.5) ** 2))
    exact = 2 * math.pi * (math.sin(alpha) + 2 * camber * math.cos(alpha))
    assert SectionSolver(arc).inviscid(alpha)[0] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("method", ["simultaneous", "direct"])
def test_a_turbulent_plate_has_schlichtings_drag(method):
    # The fit and the layers' closures each lie a few percent from the measurements.
    cd = fsi_sail.polar("flat", 5e6, 0, trip=0, method=method).cd[0]
    assert cd == pytest.approx(2 * 0.455 / math.log10(5e6) ** 2.58, rel=0.08)


def test_direct_method_has_the_drag_of_xfoil_but_is_not_called_converged():
    polar = fsi_sail.polar("naca0012", 6e6, 0, trip=0.05, method="direct")
    assert polar.cd[0] == pytest.approx(0.00791, rel=0.015)
    assert (polar["level"][0], polar["status"][0]) == ("direct", "estimated")


def test_one_point_of_xfoil_with_free_transition():
    polar = fsi_sail.polar("naca4412", 1e6, 2)
    assert polar.cl[0] == pytest.approx(0.6975, abs=0.001)
    assert polar.cd[0] == pytest.approx(0.00627, rel=0.006)
    assert polar["x_transition_upper"][0] == pytest.approx(0.5224, abs=0.002)
    assert polar.solutions[0].iterations <= 10


def test_naca_polars_match_xfoil():
    converged, cl, cd, transition = cases.naca_errors(cases.naca_polars(DATA))
    assert converged.sum() == len(converged) == 93
    # The closures are the same, so only the panelling and the differencing part the two.
    assert cl.max() < 0.005 and cd.max() < 0.015 and transition.max() < 0.005


def test_users_foils_converge(reference):
    for path in (reference / "sections" / "user_files").glob("*.dat"):
        assert fsi_sail.polar(path, 3e5, [1, 4]).converged.all(), path.name


def test_the_boundary_layer_matches_xfoil():
    theirs = cases.table(DATA, "computed/xfoil_layer_naca0012_re6e6_trip0.05_alpha4.csv")
    theirs = theirs[(theirs["wake"] == 0) & (theirs["y"] > 0) & (theirs["x"] > 0.1)]
    ours = fsi_sail.polar("naca0012", 6e6, 4, trip=0.05).solutions[0].upper
    for name, values, tolerance in (
        ("theta", ours.theta, 0.012),
        ("H", ours.shape_factor, 0.003),
        ("ue_signed", ours.speed, 0.0015),
    ):
        found = np.interp(theirs["x"], ours.x, values)
        assert found == pytest.approx(theirs[name], rel=tolerance)


@pytest.fixture(scope="module")
def sail_grid():
    return list(cases.sail_grid(DATA))


def test_the_sail_grid_is_smooth_and_converges_to_10_deg_above_the_ideal_angle(sail_grid):
    assert len(sail_grid) == 12
    for _, ideal, ours in sail_grid:
        # A step of one degree adds 0.11 to the inviscid lift. The deepest section is the roughest.
        kink = 0.2 if ours.name == "jackson_camber18" else 0.08
        assert np.abs(np.diff(ours.cl, 2)).max() < kink
        assert ours.converged[np.abs(ours.alpha_deg - ideal - 5) <= 5].all()


def near_ideal(sail_grid, camber):
    """Our cl and cd over XFOIL's, at every Reynolds number."""
    rows = [row for row in sail_grid if row[2].name == f"jackson_camber{camber}"]
    cl, cd = np.hstack([cases.ratios_near_ideal(*row) for row in rows])
    if len(cl) < 4:
        raise LookupError("XFOIL's table has too few points near the ideal angle.")
    return cl, cd


@pytest.mark.parametrize("camber", [6, 10, 14, 18])
def test_a_cloth_leaves_xfoil_for_the_measurements_near_the_ideal_angle(sail_grid, camber):
    # XFOIL's round nose keeps the flow attached. Wallis's 8% plate has 0.68 of the inviscid lift at
    # the ideal angle and 0.4 of it 2 deg lower, and the model follows that: see test_cloth.py.
    cl = near_ideal(sail_grid, camber)[0]
    assert 0.4 < cl.min() < 0.9 and cl.max() < 1.05


@pytest.mark.parametrize("section", ["naca2412", SAIL])
def test_the_polar_is_continuous_all_round_the_circle(section):
    polar = fsi_sail.polar(section, 1e6, np.arange(-180, 181))
    values = coefficients(polar)
    assert np.abs(np.diff(values)).max() < 0.2
    assert values[:, 0] == pytest.approx(values[:, -1], abs=1e-6)
    assert polar.cd[270] == pytest.approx(2, rel=0.05)  # A plate, broadside.
    assert set(polar["level"][np.abs(polar.alpha_deg) > 35]) == {"stalled"}
    assert any("past stall" in warning for warning in polar.warnings)


@pytest.mark.parametrize("section", ["naca4412", SAIL])
def test_a_point_does_not_depend_on_its_neighbours(section):
    together = coefficients(fsi_sail.polar(section, 5e5, [90, 6, -170, 3, 25]))
    for column, alpha in ((1, 6), (3, 3)):
        alone = coefficients(fsi_sail.polar(section, 5e5, alpha))[:, 0]
        assert together[:, column] == pytest.approx(alone, rel=5e-3)


def test_a_mirrored_cloth_has_the_mirrored_polar():
    angles = np.array([-2, 1, 6, 20])
    one = coefficients(fsi_sail.polar(SAIL, 1e6, angles))
    other = coefficients(fsi_sail.polar("jackson:-21.5,-17", 1e6, -angles))
    assert other * [[-1], [1], [-1]] == pytest.approx(one, rel=1e-3)


def test_a_foil_with_a_knife_edge_is_solved_as_a_cloth():
    x = np.cos(np.linspace(0, np.pi, 121)) ** 2
    lens = Foil.from_points(np.c_[x, 0.12 * x * (1 - x) * np.sign(60 - np.arange(121))])
    polar = fsi_sail.polar(lens, 1e6, 3)
    assert polar.cl[0] == pytest.approx(2 * math.pi * math.radians(3), rel=0.1)
    assert "sharp nose" in polar.warnings[0]


def test_a_cloth_below_its_ideal_angle_is_flagged():
    assert fsi_sail.polar(SAIL, 1e6, [-3, 3])["luffing"].tolist() == [True, False]


def test_a_given_inviscid_speed_replaces_the_sections_own():
    solver, alpha = SectionSolver("naca2412"), math.radians(4)
    own = solver.solve(alpha, 1e6)
    lent = solver.solve(alpha - 0.02, 1e6, speed=solver.speed(alpha))
    assert lent.converged
    assert (lent.cl, lent.cd) == pytest.approx((own.cl, own.cd), rel=0.002)


def test_a_flap_adds_lift_on_either_tack():
    polar = fsi_sail.polar("naca0015", 2e6, 0, flap_deg=[-10, 0, 10])
    flapped = TwoElement(Foil.naca("0015"), flap_angle=math.radians(10))
    assert polar.converged.all()
    assert polar.cl == pytest.approx(-polar.cl[::-1], abs=2e-3)
    assert 0.9 < polar.cl[2] / SectionSolver(flapped).inviscid(0)[0] < 0.95


def test_a_straight_flap_converges_from_cold():
    alone, swept = (fsi_sail.polar("naca0015", 2e6, a, flap_deg=0) for a in (6, [6, 4, 2, 0]))
    assert alone.converged[0]
    assert alone.cl[0] == pytest.approx(swept.cl[0], abs=0.002)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reynolds": 0}, "Reynolds number"),
        ({"alpha_deg": math.nan}, "angle of attack"),
        ({"alpha_deg": []}, "list of numbers"),
        ({"ncrit": -1}, "Ncrit"),
        ({"trip": 5}, "trip"),
        ({"method": "drect"}, "direct"),
        ({"mast": 0.1}, "is a foil"),
    ],
)
def test_bad_conditions_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fsi_sail.polar(**{"section": "naca0012", "reynolds": 1e6, "alpha_deg": 0, **options})


@given(
    st.builds("naca{}{}{:02}".format, st.integers(0, 9), st.integers(1, 9), st.integers(1, 40))
    | st.builds("jackson:{},{}".format, st.integers(-80, 80), st.integers(-80, 80)),
    st.floats(3, 9),
    st.floats(-30, 30),
)
def test_any_section_gets_a_finite_answer(section, log_reynolds, alpha):
    polar = fsi_sail.polar(section, 10**log_reynolds, alpha, nodes=80)
    assert np.isfinite(coefficients(polar)).all()
    assert polar.cd[0] > 0

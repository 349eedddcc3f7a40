"""A foil's polar does not depend on the list of angles or on round-off, and is XFOIL's."""

import numpy as np
import pytest
from peer_tables import DATA
from section_cases import CLUB_FOIL_CL, club_foil

import fsi_sail
from fsi_sail.sections import Foil, SectionSolver


def random_foil(rng):
    """A cambered foil with a closed trailing edge, from a blunt wedge to nearly a cusp."""
    x = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2
    half = np.sqrt(x) * (1 - x) * (rng.uniform(0.08, 0.2) + rng.uniform(-0.06, 0.12) * x)
    line = x * (1 - x) * (rng.uniform(0, 0.2) + rng.uniform(-0.1, 0.15) * x)
    upper, lower = np.column_stack([x, line + half]), np.column_stack([x, line - half])
    return Foil.from_points(np.concatenate([upper[::-1], lower[1:]]))


@pytest.mark.parametrize("gap", CLUB_FOIL_CL)
@pytest.mark.parametrize("angles", [[0, 1, 2, 3, 4], [4, 0], [4]])
def test_a_closed_or_nearly_closed_trailing_edge_gives_xfoils_lift(angles, gap):
    polar = fsi_sail.polar(club_foil(DATA, gap), 1e6, angles)
    assert polar.converged.all()
    assert polar.cl == pytest.approx(np.take(CLUB_FOIL_CL[gap], angles), abs=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_a_point_does_not_depend_on_the_other_angles(seed):
    rng = np.random.default_rng(seed)
    foil, angles = random_foil(rng), np.r_[0:9, rng.uniform(-6, 14, 3), 25]
    whole = fsi_sail.polar(foil, 1e6, angles)
    assert whole.converged[:9].all()
    assert (np.diff(whole.cl[:9]) > 0).all()
    for size in (1, 4):
        chosen = rng.choice(len(angles), size, replace=False)
        part = fsi_sail.polar(foil, 1e6, angles[chosen])
        assert part.converged.tolist() == whole.converged[chosen].tolist()
        assert part.cl == pytest.approx(whole.cl[chosen], abs=1e-9)
        assert part.cd == pytest.approx(whole.cd[chosen], abs=1e-9)


def test_a_start_from_the_same_flow_does_not_change_the_answer():
    solver, alpha = SectionSolver(club_foil(DATA)), np.radians(6.3)
    start = solver.solve(np.radians(9), 1e6)
    assert solver.solve(alpha, 1e6, start=start).cl == solver.solve(alpha, 1e6).cl


@pytest.mark.parametrize(("name", "reynolds"), [("naca2412", 1e6), ("naca6409", 2e5)])
def test_round_off_does_not_move_the_stall(name, reynolds):
    one, other = (fsi_sail.polar(name, reynolds * f, [-25, 25]) for f in (1, 1 + 1e-9))
    assert not one.converged.any()
    assert one.cl == pytest.approx(other.cl, abs=1e-5)

"""A spinnaker's mould has its certificate's lengths, whatever it is made from."""

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from spinnaker_cases import J80, J80_DECK, SAILS, alone

from fsi_sail import InputError, run
from fsi_sail.analysis.design import build

RIGID = {"structure.solver": "rigid"}


def grid_of(case):
    surface = build(case).surfaces[0]
    return surface.points.reshape(*surface.grid.nodes.shape, 3)


def measured(grid):
    """Return SLU, SLE, SFL and SHW, as a measurer's tape finds them."""
    lines = grid[:, 0], grid[:, -1], grid[0], grid[len(grid) // 2]
    return [np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines]


def distances(grid):
    """Return figures that no rigid motion or reflection changes."""
    points = grid[::4, ::4].reshape(-1, 3)
    return np.linalg.norm(points - points[:, None], axis=2)


@given(
    luff=st.floats(1, 40),
    leech=st.floats(0.78, 1),
    foot=st.floats(0.45, 0.7),
    width=st.floats(0.52, 1.1),
    symmetric=st.booleans(),
)
def test_the_mould_measures_as_its_certificate(luff, leech, foot, width, symmetric):
    sizes = [luff, luff * (1 if symmetric else leech), luff * foot, luff * foot * width]
    case = alone(dict(zip(J80, sizes, strict=True)), symmetric=symmetric, cells=[32, 48])

    assert measured(grid_of(case)) == pytest.approx(sizes, rel=2e-3)
    # The ORC's formula leaves out the belly's extra length, and takes the widths to be square.
    rated = (sizes[0] + sizes[1]) * (sizes[2] + 4 * sizes[3]) / 12
    assert 0.85 < build(case).surfaces[0].point_areas.sum() / rated < 1.15


def test_the_j80_has_its_designers_girths_and_area():
    # Deparday and others (2016), at each sixth of the height. Only the half width was given to us.
    case = alone("asymmetric")
    girths = np.linalg.norm(np.diff(grid_of(case)[4:-1:4], axis=1), axis=2).sum(axis=1)

    assert girths == pytest.approx([7.45, 7.60, 6.85, 5.05, 2.50], rel=0.08)
    assert build(case).surfaces[0].point_areas.sum() == pytest.approx(68.5, rel=0.05)


@pytest.mark.parametrize("sail", SAILS)
def test_wind_and_trim_leave_the_mould_as_it_is(sail):
    trim = {"sheet": -0.7, "tack_line": -0.5, "halyard": -0.2, "lead": -1}
    one, other = grid_of(alone(sail, 70)), grid_of(alone(sail, -150, trim=trim))

    assert distances(other) == pytest.approx(distances(one), abs=1e-9)


def test_a_symmetric_mould_is_its_own_mirror_image():
    grid = grid_of(alone("symmetric"))

    assert distances(grid[:, ::-1]) == pytest.approx(distances(grid), abs=1e-6)


def test_plain_names_and_old_letters_mean_the_same():
    plain = dict(zip(("luff", "leech", "foot", "half_width"), J80.values(), strict=True))
    old = dict(zip(("slu", "sle", "SF", "AMG"), J80.values(), strict=True))

    assert np.array_equal(grid_of(alone(plain)), grid_of(alone(J80)))
    assert np.array_equal(grid_of(alone(old)), grid_of(alone(J80)))


def test_stripes_report_the_moulds_depth_where_it_leans():
    result = run(alone("asymmetric", pressure=1, changes=RIGID, camber=0.25, draft_position=0.4))
    stripes = result["surfaces.kite.stripes"][:-1]

    # Seen from above, the top one would read 0.16. The cloth leans a little more than its edges.
    assert [s["depth"] for s in stripes] == pytest.approx([0.25] * 5, abs=0.01)
    assert [s["draft_position"] for s in stripes] == pytest.approx([0.4] * 5, abs=0.02)


@pytest.mark.parametrize("width", ["girth", "chord"])
def test_a_table_of_stripes_gives_the_sections(tmp_path, width):
    rows = {0: (7.0, 20), 25: (7.2, 27), 50: (6.2, 25), 75: (3.7, 18)}
    lines = [
        f"height (%);{width} (cm);camber (%)",
        *(f"{h};{100 * w};{d}" for h, (w, d) in rows.items()),
    ]
    (file := tmp_path / "stripes.csv").write_text("\n".join(lines))
    case = alone({"SLU": 12.18, "SLE": 9.65}, pressure=1, changes=RIGID, file=str(file))
    grid, stripes = grid_of(case), run(case)["surfaces.kite.stripes"][:4]

    girths = np.linalg.norm(np.diff(grid[:-1:6], axis=1), axis=2).sum(axis=1)
    widths = girths if width == "girth" else [s["chord"] for s in stripes]
    assert widths == pytest.approx([w for w, _ in rows.values()], rel=2e-3)
    assert [100 * s["depth"] for s in stripes] == pytest.approx([20, 27, 25, 18], abs=1)
    assert measured(grid)[:2] == pytest.approx([12.18, 9.65], rel=2e-3)


def test_a_mesh_gives_the_sail_that_it_was_made_from(tmp_path):
    surface = build(alone("asymmetric", -130)).surfaces[0]
    drawn = 1000 * surface.points[:, [0, 2, 1]] * (-1, 1, 1) + 500
    meshio.write(file := tmp_path / "kite.obj", meshio.Mesh(drawn, surface.mesh.cells))

    read = grid_of(alone(J80_DECK, file=str(file), unit="mm", up="y"))

    assert np.abs(read - grid_of(alone("asymmetric"))).max() < 0.01 * J80["SFL"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"SLE": None}, "SLE: is missing"),
        ({"luff": 12}, "luff and SLU are one measurement"),
        ({"SHW": 3.4}, "half_width: is 47% of the foot"),
        ({"symmetric": True}, "leech: .* a symmetric sail's are equal"),
        ({"SLE": 3}, "make no sail"),
        ({"hoist": [0, 0, 6]}, "hoist: is 6.93 m from the tack"),
        ({"tack": [4.8, 0, 1]}, "tack: must lie below the hoist and ahead"),
        ({"unit": "mm"}, "unit: has no file"),
        ({"trim": {"pole_angle": 30}}, "pole_angle: this sail has no pole"),
        ({"trim": {"luff_tension": 900}}, "only a code zero"),
        ({"trim": {"sheet": 9}}, "trim.sheet: .* too little to reach the clew"),
    ],
)
def test_a_sail_that_cannot_be_made_or_set_is_refused(keys, message):
    sail = {key: value for key, value in (SAILS["asymmetric"] | keys).items() if value is not None}

    with pytest.raises(InputError, match=message):
        build(alone(sail))

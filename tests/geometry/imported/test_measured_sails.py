"""Sails from certificates, tables of stripes and Sailcut definitions."""

import numpy as np
import pytest
from certificates import measured_area
from drawings import (
    HEADSAILS,
    MAINSAILS,
    SAILCUT_SAMPLES,
    case_of,
    edge_length,
    rated_area,
    star_jibs,
    surface_of,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

import fsi_sail
from fsi_sail import InputError, PluginError
from fsi_sail.numerics.arrays import cross, length, unit

STRIPES = """Height (m),Chord (mm),Depth (%),Draft position (%),Twist (°)
2,4000,5,50,0
4.5,3300,10,45,3
7,2400,12,42,7
9.5,1400,11,40,10
12,150,6,40,12
"""
SIZES = {"luffL": 8000, "footL": 3000, "leechL": 8400, "gaffL": 100, "gaffDeg": 90, "leechR": 200}
SIZES |= {"foreI": 8500, "foreJ": 2800, "twistDeg": 10, "rake": 0, "footR": 0, "luffR": 0}


def assert_sail_or_clear_error(kind, **keys):
    try:
        surface = surface_of(kind, panels=[4, 8], **keys)
    except InputError as error:
        assert not isinstance(error, PluginError)
    else:
        assert (length(surface.area_vectors()) > 0).all()


def corners(surface):
    return (
        surface.points[surface.edge(edge)[end]] for edge in ("luff", "leech") for end in (0, -1)
    )


@pytest.mark.parametrize("name", HEADSAILS)
def test_a_headsail_s_certificate_gives_the_rule_s_area_and_its_own_widths(name):
    given = HEADSAILS[name]
    surface = surface_of("jib", panels=[8, 40], **given)
    assert surface.planform_area == pytest.approx(rated_area(given), rel=0.01)
    tack, head, *_ = corners(surface)
    leech = surface.points[surface.edge("leech")[[0, 10, 20, 30, 35]]]
    luff, *widths, _ = given.values()
    assert length(head - tack) == pytest.approx(luff)
    assert length(cross(leech - tack, unit(head - tack))) == pytest.approx(widths)


@pytest.mark.parametrize("name", MAINSAILS)
def test_a_mainsail_s_widths_are_measured_back_by_folding_its_leech(name):
    given = MAINSAILS[name]
    surface = surface_of("mainsail", panels=[2, 400], twist=0, **given)
    assert surface.planform_area == pytest.approx(measured_area(given), rel=0.01)
    tack, head, clew, _ = corners(surface)
    leech = surface.points[surface.edge("leech")]

    def folded(one, other):
        return leech[np.abs(length(leech - one) - length(leech - other)).argmin()]

    half = folded(clew, head)
    points = [folded(clew, half), half, folded(half, head), folded(folded(half, head), head)]
    widths = length(cross(np.array(points) - tack, unit(head - tack)))
    assert widths == pytest.approx([given[key] for key in ("MQW", "MHW", "MTW", "MUW")], abs=0.015)


@pytest.mark.parametrize(
    "more", [{}, {"foot": 5.2}, {"leech": 14.5}, {"J": 4.7}, {"I": 15.5, "J": 4.7}, {"rake": 12}]
)
def test_a_headsail_keeps_its_perpendicular_whatever_else_is_given(more):
    tack, head, clew, peak = corners(surface_of("jib", hlu=15.6, hlp=4.9, **more))
    assert length(cross(clew - tack, unit(head - tack))) == pytest.approx(4.9)
    for edge, end in (("foot", tack), ("leech", peak)):
        assert edge not in more or length(clew - end) == pytest.approx(more[edge], rel=1e-4)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"HHW": 260}, "HHW: 260 m gives no fair leech"),
        ({"luff": 15}, "either luff or HLU"),
        ({"roach": 0.2}, "roach: follows from HQW"),
        ({"foot": 4}, "foot: is shorter than HLP"),
    ],
)
def test_measurements_that_disagree_are_explained(more, words):
    with pytest.raises(InputError, match=words):
        surface_of("jib", **HEADSAILS["jib"] | more)


@settings(max_examples=100)
@given(st.sampled_from(["racing main", "jib"]), st.data())
def test_any_certificate_gives_a_sail_or_a_clear_error(name, data):
    sail = (MAINSAILS | HEADSAILS)[name]
    others = ["foot", "leech", "rake", *("IJ" if name == "jib" else "")]
    values = st.none() | st.floats(0, 20) | st.floats(0, 2000)
    changes = data.draw(st.dictionaries(st.sampled_from([*sail, *others]), values, max_size=3))
    keys = {key: value for key, value in (sail | changes).items() if value is not None}
    assert_sail_or_clear_error("jib" if name == "jib" else "mainsail", **keys)


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "sail.txt").write_text(text, encoding)
        return tmp_path / "sail.txt"

    return save


def test_the_stripes_of_a_table_are_measured_back_on_the_sail(saved):
    result = fsi_sail.run(case_of("stripes", file=saved(STRIPES), panels=[24, 16]))
    rows = [row for row in result["surfaces.sail.stripes"] if row["height"] != 0.875]
    _, chord, depth, draft, twist = np.loadtxt(STRIPES.splitlines()[1:], delimiter=",").T
    assert [row["chord"] for row in rows] == pytest.approx(chord / 1000, rel=1e-4)
    assert [row["depth"] for row in rows] == pytest.approx(depth / 100, abs=1e-4)
    # The curvature jumps at the draft, which is found to within a quarter of a cell.
    assert [row["draft_position"] for row in rows] == pytest.approx(draft / 100, abs=0.25 / 24)
    assert [row["twist"] for row in rows] == pytest.approx(twist, abs=0.004)


def test_stripes_may_be_given_in_shares_lengths_or_any_order(saved):
    clean = surface_of("stripes", file=saved(STRIPES)).points
    text = "Großsegel\nSTRIPE;Chord;Camber (mm);Draft;Twist\n100%;0,15;9;0,4;12\n"
    text += "75%;1,4;154;0,4;10\n\n50%;2,4;288;0,42;7\n25%;3,3;330;0,45;3\n0%;4;200;0,5;0\n"
    other = surface_of("stripes", file=saved(text, "cp1252"), luff=10, tack=[0, 0, 2])
    assert other.points == pytest.approx(clean)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("height,chord,depth\n0,3,10\n100,0.1,8", "luff: is missing"),
        (STRIPES.replace("7,2400", "4.5,2400"), "line 4, column height.*once"),
        (STRIPES.replace(",12,42", ",120,42"), "line 4, column depth.*0% to 35%"),
        (STRIPES.replace("2400", "-2400"), "line 4, column chord"),
    ],
)
def test_doubtful_stripes_are_explained(saved, text, words):
    with pytest.raises(InputError, match=words):
        surface_of("stripes", file=saved(text))


_CELLS = st.sampled_from(["", "0", "1", "100", "50%", "3 mm", "-1", "1e9", "x", "0.3", "12.001"])


@settings(max_examples=100)
@given(
    st.dictionaries(st.tuples(st.integers(0, 4), st.integers(0, 4)), _CELLS, max_size=4),
    st.sampled_from([{}, {"luff": 10}, {"set_on": "stay"}]),
)
def test_any_stripes_give_a_sail_or_a_clear_error(saved, changes, keys):
    rows = [line.split(",") for line in STRIPES.splitlines()[1:]]
    for (row, column), cell in changes.items():
        rows[row][column] = cell
    text = "\n".join(["height,chord (mm),depth,draft,twist", *map(",".join, rows)])
    assert_sail_or_clear_error("stripes", file=saved(text), **keys)


def definition(sail="MAINSAIL", older=False, **changes):
    def values(named):
        return "".join(f'<real value="{value}" name="{name}"/>' for name, value in named.items())

    profiles = f"<CProfile>{values({'depth': 0.08, 'kluff': 3, 'kleech': 0.05})}</CProfile>" * 3
    profiles = profiles if older else f"<vector>{profiles}</vector>"
    mould = f"<CSailMould>{values({'vertpos': 40})}{profiles}</CSailMould>"
    body = values({"sailType": sail, **SIZES, **changes})
    return f"<!DOCTYPE Sailcut ><CSailDoc><CSailDef>{body}{mould}</CSailDef></CSailDoc>"


@pytest.mark.parametrize("older", [False, True])
def test_a_definition_gives_its_edges_depth_and_twist_in_both_layouts(saved, older):
    result = fsi_sail.run(case_of("sailcut", file=saved(definition(older=older), "utf-16")))
    tack, clew, head, peak = result.meshes["sail"].points[[0, 16, -17, -1]]
    edges = length(np.array([head - tack, clew - tack, peak - clew]))
    assert edges == pytest.approx([8, 3, 8.4], rel=2e-4)
    assert result["surfaces.sail.stripes.2.depth"] == pytest.approx(0.08, abs=1e-3)
    assert result["surfaces.sail.stripes.5.twist"] == pytest.approx(10, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (definition().replace("Sailcut >", 'a [<!ENTITY b "c">]>'), "entities"),
        (definition()[:-20], "not valid XML"),
        (definition("WING"), "only a MAINSAIL or a JIB"),
        (definition(leechL=20000), "leechL: makes no sail"),
        (definition(luffL="long"), "luffL: found 'long'"),
    ],
)
def test_a_broken_definition_is_explained(saved, text, words):
    with pytest.raises(InputError, match=words):
        surface_of("sailcut", file=saved(text))


@settings(max_examples=100)
@given(
    st.sampled_from(["MAINSAIL", "JIB"]),
    st.dictionaries(st.sampled_from([*SIZES]), st.integers(-2000, 12000) | _CELLS, max_size=3),
)
def test_any_definition_gives_a_sail_or_a_clear_error(saved, sail, changes):
    assert_sail_or_clear_error("sailcut", file=saved(definition(sail, **changes)))


@pytest.mark.parametrize("name", SAILCUT_SAMPLES)
def test_sailcut_s_samples_fly_with_their_own_edge_lengths(reference, name):
    keys = {"file": reference / "users/sailcut" / name, "panels": [8, 16]}
    surface = surface_of("sailcut", **keys)
    lengths = {edge: edge_length(surface, edge) for edge in SAILCUT_SAMPLES[name]}
    assert lengths == pytest.approx(SAILCUT_SAMPLES[name], rel=0.01)
    result = fsi_sail.run(case_of("sailcut", structure="shell", **keys))
    assert result.converged
    assert result.drive > 0


def test_a_definition_gives_the_shape_that_sailcut_exported(reference, tmp_path):
    theirs, ours = star_jibs(reference / "users/sailcut", tmp_path)
    assert KDTree(ours.points).query(theirs.points)[0].max() < 0.003

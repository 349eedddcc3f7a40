import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from fsi_sail.errors import InputError
from fsi_sail.geometry.sails import EitherSail, Jib, Mainsail
from fsi_sail.interface.kinds import Site
from fsi_sail.model.materials import PRESETS, Material
from fsi_sail.model.wind import Wind

MAIN = {"luff": 17.4, "foot": 5.3}
JIB = {"I": 15.7, "J": 7.4}
SAILS = [(Mainsail, MAIN), (Jib, JIB)]
WORKING = {"rig": "working"}


def build(kind, table, angle=0.4, flexible=True):
    site = Site("sail", Wind(5, angle), PRESETS, flexible)
    return kind(**{"material": "dacron", "panels": (10, 20)} | table).build(site)


def rows(surface):
    return surface.points[surface.grid.nodes]


def bearing(chord):
    return np.degrees(np.arctan2(-chord[..., 1], chord[..., 0]))


def member(members, name):
    return next(each for each in members if each.name == name)


def test_a_flat_mainsail_is_a_trapezium_with_a_parabolic_roach():
    table = {"P": 17.4, "E": 5.3, "head": 0.2, "roach": 0.5, "camber": 0, "twist": 0}

    sail = build(Mainsail, table | {"panels": (4, 200)})

    area = 17.4 * ((5.3 + 0.2) / 2 + 2 / 3 * 0.5)
    assert sail.point_areas.sum() == pytest.approx(area, rel=1e-4)


def test_a_jib_has_the_edges_that_were_asked_for():
    points = rows(build(Jib, {"luff": 16, "foot": 7, "leech": 14, "rake": 22, "twist": 0}))
    tack, clew, head, peak = points[[0, 0, -1, -1], [0, -1, 0, -1]]

    edges = np.linalg.norm([head - tack, clew - tack, peak - clew], axis=1)
    assert edges == pytest.approx([16, 7, 14])
    assert (head - tack)[0] == pytest.approx(16 * math.sin(math.radians(22)))


def test_the_foretriangle_gives_the_luff():
    points = rows(build(Jib, JIB))

    assert points[-1, 0] - points[0, 0] == pytest.approx([7.4, 0, 15.7])


@pytest.mark.parametrize(("kind", "size"), SAILS)
def test_sections_have_their_camber_draft_and_twist(kind, size):
    stripes = {"camber": [0.06, 0.12, 0.09], "draft_position": [0.5, 0.4, 0.3], "twist": [0, 9, 12]}
    table = size | stripes | {"heights": [0, 0.6, 1], "trim": {"sheet_angle": 0}}

    sections = rows(build(kind, table))[[0, 12, 20]]

    chords = sections[:, -1] - sections[:, 0]
    offsets = np.cross(sections - sections[:, :1], chords[:, None])
    depth = np.linalg.norm(offsets, axis=2) / (chords**2).sum(axis=1)[:, None]
    assert depth.max(axis=1) == pytest.approx(stripes["camber"])
    assert depth.argmax(axis=1) / 10 == pytest.approx(stripes["draft_position"])
    assert bearing(chords) == pytest.approx(stripes["twist"], abs=1e-9)


@pytest.mark.parametrize(("kind", "size"), SAILS)
@pytest.mark.parametrize("angle", [-5, 12, 45, 85])
def test_sheeting_turns_the_sail_rigidly_about_its_luff(kind, size, angle):
    before, after = (rows(build(kind, size | {"trim": {"sheet_angle": a}})) for a in (0, angle))

    def distances(points):
        return np.linalg.norm(points.reshape(-1, 1, 3) - points.reshape(-1, 3), axis=2)

    assert np.allclose(distances(after), distances(before), atol=1e-10)
    assert after[:, 0] == pytest.approx(before[:, 0])
    assert bearing(after[0, -1] - after[0, 0]) == pytest.approx(angle)


@pytest.mark.parametrize(("kind", "size"), SAILS)
def test_port_mirrors_starboard(kind, size):
    table = size | WORKING | {"material": "carbon", "roach": 0.3}
    starboard, port = (build(kind, table, angle) for angle in (0.4, -0.4))
    mirror = np.array([1, -1, 1])

    assert starboard.points[:, 1].max() <= 1e-12
    assert (starboard.upper_side, port.upper_side) == (1, -1)
    assert np.allclose(port.points * mirror, starboard.points, atol=1e-12)
    assert np.allclose(port.rig.points * mirror, starboard.rig.points, atol=1e-12)
    assert np.allclose(port.cloth.warp * mirror, starboard.cloth.warp, atol=1e-12)


def test_a_pinned_sail_has_nothing_unasked():
    sail = build(Mainsail, MAIN)

    assert [support.name for support in sail.rig.supports] == ["luff", "foot", "head"]
    assert [outline.role for outline in sail.rig.outlines] == ["mast", "boom"]
    assert sail.rig.cables == sail.rig.beams == ()
    assert not sail.cloth.pretension.any()
    assert np.ptp(sail.cloth.membrane, axis=0).max() == 0


@pytest.mark.parametrize(("material", "yarn"), [("dacron", "fill"), ("kevlar_mylar", "warp")])
def test_the_stronger_yarn_runs_up_the_leech(material, yarn):
    sail = build(Mainsail, MAIN | {"material": material, "camber": 0, "twist": 0})
    u, v = sail.coordinates[sail.triangles].mean(axis=1).T
    leech = np.diff(rows(sail)[[0, -1], -1], axis=0)[0]

    along = sail.cloth.warp[(u > 0.9) & (v > 0.2)] @ leech / np.linalg.norm(leech)

    assert np.abs(along) == pytest.approx(1 if yarn == "warp" else 0, abs=0.002)


def test_the_warp_takes_a_given_angle():
    flat = MAIN | {"camber": 0, "twist": 0, "trim": {"sheet_angle": 0}}

    warp = build(Mainsail, flat | {"warp_angle": 30}).cloth.warp

    assert np.allclose(warp, [math.sqrt(0.75), 0, 0.5])


def test_a_patch_adds_a_cone_of_cloth():
    flat = MAIN | {"camber": 0, "twist": 0, "panels": (40, 120)}
    sail = build(Mainsail, flat | {"patches": {"size": 1.5, "plies": 3}})
    at_tack = np.linalg.norm(sail.points[sail.triangles].mean(axis=1) - sail.points[0], axis=1) < 2

    plies = (sail.cloth.mass / 0.28 - 1) * np.linalg.norm(sail.area_vectors(), axis=1)

    assert plies[at_tack].sum() == pytest.approx(math.pi * 1.5**2 / 4, rel=2e-4)


@pytest.mark.parametrize("cells", [(4, 5), (10, 17), (20, 41)])
def test_battens_lie_at_their_heights_on_any_mesh(cells):
    battens = [{"height": 0.33, "length": 1.5}, {"height": 0.38}, {"height": 0.93}]

    sail = build(Mainsail, MAIN | {"battens": battens, "cells": cells})

    for beam, batten in zip(sail.rig.beams, battens, strict=True):
        u, v = sail.coordinates[beam.nodes].T
        assert v == pytest.approx(batten["height"])
        assert (u.max(), u.min() == 0) == (1, "length" not in batten)


def test_a_roach_gets_battens_or_a_warning():
    assert len(build(Mainsail, MAIN | {"roach": 0.5}).rig.beams) == 4
    assert "no battens" in build(Mainsail, MAIN | {"roach": 0.5, "battens": 0}).warnings[-1]


def test_a_mast_is_passed_to_section_solvers():
    assert build(Mainsail, MAIN | {"mast": {"diameter": "200 mm"}}).profile.mast == 0.2


def test_a_rigid_sail_warns_of_the_controls_that_cannot_act():
    table = MAIN | WORKING | {"material": None, "trim": {"vang": 0.02, "outhaul": 0}}

    sail = build(Mainsail, table, flexible=False)

    assert sail.warnings == ("sail: a rigid sail keeps its shape, so trim.vang cannot act.",)


@pytest.mark.parametrize(("stay", "spar"), [(True, "forestay"), (False, "vang")])
def test_another_kind_supplies_only_its_design_shape(stay, spar):
    class Triangle(EitherSail):
        def design(self, u, v):
            x, z = np.meshgrid(u, v)
            return np.stack([x * (3 - 2.9 * z), 0.8 * x * (1 - x) * (1 - z), 1 + 9 * z], axis=-1)

        def on_stay(self):
            return stay

    sail = build(Triangle, WORKING | {"trim": {"sheet_angle": 20}})

    assert bearing(sail.points[10] - sail.points[0]) == pytest.approx(20)
    assert member(sail.rig.cables, spar)
    with pytest.raises(InputError, match="not part of"):
        build(Triangle, WORKING | {"trim": {"vang" if stay else "lead": 0.01}})


@pytest.mark.parametrize(
    ("kind", "table", "key", "words"),
    [
        (Mainsail, {"foot": 5}, "luff", "is missing"),
        (Mainsail, MAIN | {"P": 17}, "luff", "either luff or P"),
        (Mainsail, MAIN | {"leech": 30}, "leech", "no triangle"),
        (Mainsail, MAIN | {"roach": -3}, "roach", "give less"),
        (Mainsail, MAIN | {"camber": [0.1, 0.1], "heights": [0, 0.5, 1]}, "camber", "3 heights"),
        (Mainsail, MAIN | {"battens": [{"height": 0.8, "length": 3}]}, "battens", "only 1.2"),
        (Mainsail, MAIN | {"battens": 6, "cells": (4, 4)}, "cells", "at least 7"),
        (Mainsail, MAIN | {"held": []}, "held", "nowhere"),
        (Mainsail, MAIN | {"trim": {"vang": 0.01}}, "trim.vang", 'rig = "working"'),
        (Mainsail, MAIN | WORKING | {"held": ["luff"]}, "held", "pins no edge"),
        (Mainsail, MAIN | WORKING | {"trim": {"sheet": 0.5}}, "trim.sheet", "cannot reach"),
        (Jib, JIB | WORKING | {"sheet": {"lead": [0, 1, 5]}}, "sheet.lead", "cannot hold"),
        (Jib, JIB | {"luff": 19}, "luff", "longer than the stay"),
        (Jib, {"luff": 10}, "foot", "is missing"),
    ],
)
def test_an_impossible_sail_is_named(kind, table, key, words):
    with pytest.raises(InputError, match=words) as caught:
        build(kind, table)

    assert caught.value.key == key


SIZES = st.floats(0.01, 40)
TABLES = st.fixed_dictionaries(
    {"luff": SIZES, "foot": SIZES},
    optional={
        "leech": SIZES,
        "head": st.floats(0, 3),
        "rake": st.floats(-15, 60),
        "roach": st.floats(-1, 2),
        "camber": st.lists(st.floats(0, 0.35), min_size=2, max_size=4),
        "twist": st.floats(-20, 60),
        "rig": st.just("working"),
        "material": st.sampled_from(sorted(PRESETS)),
        "battens": st.integers(0, 6),
        "cells": st.tuples(st.integers(1, 6), st.integers(1, 9)),
        "trim": st.fixed_dictionaries({"sheet_angle": st.floats(-15, 90)}),
    },
)


@settings(max_examples=300)
@given(st.sampled_from([Mainsail, Jib]), TABLES)
def test_any_table_gives_a_sail_or_a_clear_error(kind, table):
    with suppress(InputError, ValidationError), np.errstate(invalid="raise", divide="raise"):
        sail = build(kind, table)

        for values in (sail.points, sail.rig.points, sail.cloth.warp, sail.cloth.membrane):
            assert np.isfinite(values).all()
        assert np.linalg.norm(sail.area_vectors(), axis=1).min() > 0


def test_one_held_edge_needs_no_brackets():
    assert [each.name for each in build(Mainsail, MAIN | {"held": "luff"}).rig.supports] == ["luff"]


@pytest.mark.parametrize(
    ("young", "thickness", "meant"), [(1935, "0.8 mm", "1935 MPa"), ("1935 MPa", 0.8, "0.8 mm")]
)
def test_cloth_without_its_unit_draws_a_question(young, thickness, meant):
    site = Site("sail", Wind(5, 0.4), {"own": Material(young=young, thickness=thickness)})
    (warning,) = Mainsail(**MAIN, material="own", panels=(3, 4)).build(site).warnings
    assert f'did you mean "{meant}"?' in warning

"""Laying a rig out from the sails, with nothing solved."""

import numpy as np
import pytest
from fleet import FOLDER, TYPES, boat, sailed
from typer.testing import CliRunner

from fsi_sail import InputError, load_case
from fsi_sail.analysis.design import build
from fsi_sail.cli.app import build_app
from fsi_sail.view.gui.controls import controls

RIGID = {"structure.solver": "rigid", "boat": None}


@pytest.mark.parametrize("name", TYPES)
def test_every_wire_ends_on_a_spar_or_the_boat_and_every_luff_lies_on_its_track(name):
    design = build(boat(name, RIGID))
    rig = design.standing.rig
    fixed = np.concatenate([member.nodes for member in (*rig.spars, *rig.supports)])
    assert all(np.isin(cable.segments[[0, -1], [0, 1]], fixed).all() for cable in rig.cables)
    for surface in design.surfaces:
        foot, *_, top = rig.points[design.standing.berths[surface.name].track]
        luff = surface.points[surface.edge("luff")] - foot
        along = luff @ (top - foot) / np.linalg.norm(top - foot) ** 2
        assert np.abs(luff - np.outer(along, top - foot)).max() < 1e-9
        assert along.min() > -1e-9 and along.max() < 1


@pytest.mark.parametrize(
    ("name", "overrides", "sail"),
    [
        ("j70", {"rig.type": "unstayed"}, "jib"),
        ("j70", {"rig.mast.hounds": 7}, "jib"),
        ("j70", {"rig.mast.height": 8.5, "rig.mast.hounds": 8.4}, "main"),
        ("j70", {"surfaces.jib.I": 13, "surfaces.jib.HLU": 13}, "jib"),
        ("j70", {"surfaces.jib.tack": [-2.4, 1, 0.7]}, "jib"),
        ("j70", {"surfaces.jib.tack": [-6, 0, 0.7]}, "jib"),
        ("j70", {"hull.freeboard": 2}, "main"),
        ("ketch", {"surfaces.mizzen.tack": [2, 0, 2.4]}, "mizzen"),
    ],
)
def test_a_sail_that_does_not_fit_is_named(name, overrides, sail):
    with pytest.raises(InputError, match="does not fit the rig") as caught:
        build(boat(name, RIGID | overrides))
    assert caught.value.key.startswith(f"surfaces.{sail}")


def test_a_stay_that_needs_a_taller_mast_is_remarked_on():
    short = build(boat("cutter40", RIGID | {"surfaces.main.P": 11.9}))
    assert any("yankee fits the rig badly" in warning for warning in short.warnings)


def masthead(sails, **tables):
    case = {"wind": {"speed": 5, "angle": 30}, "structure": {"solver": "rigid"}, "surfaces": sails}
    return build(load_case(case | {"rig": {"type": "masthead"}} | tables))


@pytest.mark.parametrize("hull", [{}, {"hull": {"freeboard": 1.0}}])
@pytest.mark.parametrize("sizes", [(12.5, 3.5, 10.67, 3.5), (15.2, 4.8, 13.5, 4.4), (9, 3, 7.5, 2)])
def test_a_masthead_cruiser_from_its_four_letters_fits_its_rig(sizes, hull):
    i, j, p, e = sizes
    sails = {"main": {"kind": "mainsail", "P": p, "E": e}, "jib": {"kind": "jib", "I": i, "J": j}}
    design = masthead(sails, **hull)
    rig = design.standing
    deck, boom, top = (
        rig.hull.freeboard,
        *rig.rig.points[[rig.attachments["gooseneck"], rig.attachments["masthead"]], 2],
    )
    assert not [warning for warning in design.warnings if "rig" in warning]
    assert i < top - deck < 1.06 * i
    assert boom - deck > 0.04 * p


def test_a_ketch_under_jib_and_mizzen_keeps_its_main_mast():
    sails = {
        "jib": {"kind": "jib", "I": 14, "J": 4.3},
        "mizzen": {"kind": "mainsail", "P": 6.2, "E": 2.5, "tack": [6.2, 0, 2]},
    }
    rig = masthead(sails).standing
    assert rig.rig.points[rig.attachments["masthead"], 0] == pytest.approx(0, abs=0.3)
    assert rig.rig.points[rig.berths["mizzen"].track, 0] == pytest.approx(6.2)
    assert rig.berths["jib"].nodes["sheave"] == rig.attachments["hounds"]


def test_one_bending_stiffness_gives_a_round_mast():
    mast = build(boat("ilca", RIGID | {"rig.mast.bending": "12 kN m2"})).standing.rig.spars[0]
    assert mast.bending[0] == pytest.approx([12e3, 12e3])


def test_the_runners_have_a_slider_that_starts_where_they_are_set():
    case = boat("cutter40")
    slider = next(each for each in controls(case, {}) if each.key == "rig.trim.runners")

    def tension(value):
        moved = case.with_overrides(RIGID | {slider.key: slider.written(value)})
        return next(c for c in build(moved).standing.rig.cables if c.name == "runner").trim_tension

    assert tension(slider.start) == pytest.approx(sailed("cutter40").rig_trim["runners"])
    assert tension(slider.low) == 0 and tension(slider.high) > 1.5 * tension(slider.start)


def test_sheets_lead_to_a_deck_at_the_freeboard():
    assembly = build(boat("j24", {"hull.freeboard": 0.8, "boat": None})).assembly
    heights = {s.name: assembly.points[s.nodes[0], 2] for s in assembly.rig.supports}
    assert {"jib_lead", "main_traveller", "mast_step"} <= heights.keys()
    assert list(heights.values()) == pytest.approx([0.8] * len(heights))


def test_heel_never_lifts_a_rig():
    reach = {"structure.solver": "rigid", "boat.heel": 40, "surfaces.jib.trim.sheet_angle": 35}
    design = build(boat("j24", reach))
    assert design.surfaces[1].points[:, 2].min() < 0
    assert any("jib touches the water" in warning for warning in design.warnings)


def test_check_says_what_was_estimated():
    settings = ["--set", "rig.spreaders=2", "--set", "hull.length=6.91"]
    arguments = ["check", str(FOLDER / "j70.toml"), "--no-pictures", *settings]
    done = CliRunner().invoke(build_app(), arguments)
    rows = {line.split()[0]: line for line in done.output.splitlines() if line.strip()}
    assert "given" in rows["hull.length"] and "given" in rows["rig.spreaders"]
    assert "estimated" in rows["hull.beam"] and "estimated" in rows["rig.mast.bending"]

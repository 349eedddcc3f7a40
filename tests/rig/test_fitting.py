"""Laying a rig out from the sails, with nothing solved."""

import numpy as np
import pytest
from fleet import FOLDER, TYPES, boat
from typer.testing import CliRunner

from fsi_sail import InputError
from fsi_sail.analysis.design import build
from fsi_sail.cli.app import build_app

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
    assert any("yankee fits the rig badly" in w for w in build(boat("cutter40", RIGID)).warnings)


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

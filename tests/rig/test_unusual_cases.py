"""Sails from files, cutters, eased sheets and outside solvers on a [rig]."""

import numpy as np
import pytest
from fleet import bare, boat, sailed

import fsi_sail
from fsi_sail import InputError, run
from fsi_sail.analysis.design import build
from fsi_sail.plugin import StructureSolver

RIGID = {"structure.solver": "rigid"}
DRAWN = {"boat.heel": 0, "surfaces.main.battens": 4}


def exported_main(kind, folder, **options):
    """Return the table of a mainsail that is read from an export of the J/24's."""
    file, rigid = (
        folder / f"main.{'obj' if kind == 'mesh' else 'csv'}",
        sailed("j24", DRAWN | RIGID),
    )
    rigid.export(file, surface="main", design=True, **options)
    main = {"kind": kind, "file": str(file), "material": "dacron", "panels": [8, 16]}
    if kind == "stripes":
        drawing = boat("j24").surfaces["main"]
        main |= {"luff": drawing.P, "tack": list(drawing.tack), "set_on": "mast"}
    return main


@pytest.mark.parametrize("kind", ["stripes", "mesh"])
def test_a_sail_from_a_file_flies_as_the_one_that_it_was_taken_from(kind, tmp_path):
    first = sailed("j24", DRAWN)
    trim = {"sheet_angle": first.surfaces["main"]["trim"]["sheet_angle"]}
    main = exported_main(kind, tmp_path) | {"battens": 4, "trim": trim}
    result = run(boat("j24", {"boat.heel": 0, "surfaces.main": main}))
    assert result.converged
    for key in ("heeling_moment", "rig.mast.compression", "rig.forestay.tension"):
        assert result[key] == pytest.approx(first[key], rel=0.05)


def test_a_sail_in_the_wrong_unit_is_the_one_that_is_blamed(tmp_path):
    main = exported_main("mesh", tmp_path, unit="mm") | {"unit": "m"}
    with pytest.raises(InputError, match="check its unit") as caught:
        build(boat("j24", {"surfaces.main": main}))
    assert caught.value.key == "surfaces.main"


def test_a_sail_that_lies_on_its_side_is_asked_which_way_is_up(tmp_path):
    main = exported_main("mesh", tmp_path) | {"up": "y"}
    with pytest.raises(InputError, match="set up"):
        build(boat("j24", {"surfaces.main": main}))


@pytest.mark.parametrize(
    ("length", "is_odd"), [(24, True), (2.4, True), (7.32, False), (12, False)]
)
def test_a_hull_that_does_not_suit_its_sails_is_questioned(length, is_odd):
    warnings = build(boat("j24", RIGID | {"hull.length": length})).warnings
    assert any("hull.length" in warning for warning in warnings) == is_odd


def test_a_cutters_backstay_and_runner_can_be_set_again():
    first = sailed("cutter40")
    assert first.rig_trim.keys() == {"backstay", "runners"}
    again = run(boat("cutter40", {"rig.trim": first.rig_trim}))
    assert again.force == pytest.approx(first.force, rel=1e-3)
    assert again["rig.backstay.tension"] == pytest.approx(first["rig.backstay.tension"], rel=1e-3)


def test_a_solver_that_knows_only_cloth_is_told_that_it_lacks_spars(fresh_registry):
    @fsi_sail.register
    class OnlyCloth(StructureSolver):
        """It fails on a bare rig, as one written for sails may."""

        name = "only_cloth"

        def __init__(self, assembly, options=None):
            super().__init__(assembly, options)
            self.last_corner = np.max(assembly.triangles)

        def solve(self, loads, previous=None):
            raise AssertionError("The case should have been refused.")

    with pytest.raises(InputError, match="spars"):
        run(boat("j24", {"structure.solver": "only_cloth"}))


def test_a_bare_rig_has_nothing_to_export(tmp_path):
    with pytest.raises(InputError, match="no sails"):
        bare().export(tmp_path / "rig.stl")


@pytest.mark.parametrize("angle", [45, 60, 80])
def test_an_eased_headsail_starts_clear_of_the_shrouds(angle):
    eased = {"surfaces.yankee.trim.sheet_angle": angle, "coupling.max_iterations": 5}
    result = run(boat("cutter40", eased | {"aero": {"solver": "pressure", "pressure": 40}}))
    assert result.converged and result["rig.yankee_on_shrouds.load"] == 0


def test_a_run_is_not_resumed_on_another_hull(tmp_path):
    short = {"coupling.max_iterations": 1, "hull.freeboard": 0.7}

    def stop(line):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(boat("j24", short), folder=tmp_path, progress=stop)
    with pytest.raises(InputError, match="another sail plan"):
        run(boat("j24", short | {"hull.freeboard": 0.8}), folder=tmp_path, resume=True)


def test_a_run_stops_soon_after_its_mast_has_fallen():
    result = sailed("j70", {"rig.mast.bending": ["10 kN m2", "4 kN m2"]})
    assert result.status == "buckled" and result.iterations <= 6

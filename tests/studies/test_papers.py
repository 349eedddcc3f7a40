"""The papers' studies, as the examples run them, on coarse meshes."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import fsi_sail

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def example(monkeypatch):
    monkeypatch.setenv("FSI_SAIL_THREADS", "1")
    return lambda name: runpy.run_path(EXAMPLES / f"study_{name}.py")["main"]


def test_the_yachts_sails_twist_off_and_lose_lift(example, small_yacht, tmp_path):
    table = example("yacht_curves")(small_yacht, tmp_path, angles="20,30")
    rigid, flying = table["CL"].reshape(2, 2).T
    assert table.converged.all()
    assert (flying < rigid).all()
    assert flying[0] < flying[1]


def test_the_soft_sailed_yacht_is_trimmed_to_its_limit(example, configs, tmp_path):
    coarse = {f"surfaces.{s}.{m}": [4, 6] for s in ("main", "jib") for m in ("panels", "cells")}
    coarse |= {"aero": {"solver": "vlm", "wake": "straight"}, "optimise.samples": 2}
    coarse["optimise.variables"] = {"surfaces.main.trim.sheet_angle": [0, 20]}
    # The main alone cannot shed more than this without being backwinded over most of its luff.
    coarse["optimise.limits"] = {"heeling_moment": "16 kN m"}
    case = fsi_sail.load_case(configs / "yacht45_viscous.toml", coarse)
    best = example("yacht_trim")(case, tmp_path)
    assert 0.998 * 16e3 < best.heeling_moment <= 16e3
    assert best.max_deflection > 0.05
    assert fsi_sail.run(best.case).drive == best.drive


def test_the_f50_twists_more_in_more_wind(example, configs, tmp_path):
    coarse = {"surfaces.wing.polar": "thin", "surfaces.wing.panels": [4, 16]}
    case = fsi_sail.load_case(configs / "f50.toml", coarse | {"surfaces.wing.cells": [4, 12]})
    (light, fresh), table = example("f50_trim")(case, tmp_path, samples=60, angles=[60])
    twist = "surfaces.wing.trim.twist"
    assert fresh.variables[twist] > light.variables[twist]
    assert fresh["centre_of_effort.2"] < light["centre_of_effort.2"]
    assert np.max([light.heeling_moment, *table["heeling_moment"]]) <= 176_520
    assert table["drive"] == pytest.approx([light.drive, fresh.drive], rel=6e-4)
    assert light.surrogate["errors"]["drive"]["r2"] > 0.99999
    assert light.surrogate["predicted"]["drive"] == pytest.approx(light.drive, rel=2e-4)

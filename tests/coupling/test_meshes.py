"""Answers and iterations that must not hang on the meshes, or on noise in a scan."""

import numpy as np
import pytest
from coupled_cases import free_leech_sail

import fsi_sail
from fsi_sail.coupling.norms import shape_weights, weighted_norm
from fsi_sail.model.assembly import Assembly
from fsi_sail.model.rig import Rig
from fsi_sail.plugin import Surface, Transfer, station_grid


def flown(sail):
    tables = {"wind": {"speed": 6, "angle": 25}, "structure": {"solver": "shell"}}
    tables |= {"aero": {"solver": "vlm"}, "surfaces": {"main": {"material": "dacron"} | sail}}
    result = fsi_sail.run(fsi_sail.load_case(tables))
    assert result.converged
    return result


def bare_leech(panels, cells):
    sail = {"kind": "mainsail", "luff": 8, "foot": 3, "twist": 0}
    return flown(sail | {"panels": [panels, 2 * panels], "cells": [cells, 2 * cells]})["CL"]


@pytest.mark.parametrize(("panels", "cells"), [(6, 9), (6, 24), (8, 10), (8, 16), (16, 8)])
def test_the_lift_does_not_follow_the_mesh_of_the_cloth(panels, cells):
    assert bare_leech(panels, cells) == pytest.approx(bare_leech(panels, panels), rel=0.02)


@pytest.mark.xfail(strict=True, reason="Six cells along the chord are too stiff: 2.3% less lift.")
def test_the_lift_holds_on_very_coarse_cloth():
    assert bare_leech(12, 6) == pytest.approx(bare_leech(12, 12), rel=0.02)


def test_doubling_both_meshes_of_a_bare_leech_adds_at_most_three_iterations(tmp_path):
    coarse, fine = (fsi_sail.run(free_leech_sail(tmp_path, (n, 2 * n))) for n in (15, 30))
    assert fine.converged and fine.iterations <= coarse.iterations + 3


def scan(folder, noise, seed, cells=(20, 40)):
    """The keys of an 8 m sail of 13% camber, whose points are scattered by `noise`, m."""
    u, v = np.moveaxis(station_grid(*(np.linspace(0, 1, n + 1) for n in cells)), -1, 0)
    chord = 3 - 2.7 * v
    points = np.stack([u * chord, -chord * (0.52 * u * (1 - u) + 0.1 * u), 1 + 8 * v], axis=-1)
    surface = Surface.from_grid("scan", points)
    points = surface.points + np.random.default_rng(seed).normal(0, noise, surface.points.shape)
    lines = [f"v {x:.5f} {y:.5f} {z:.5f}" for x, y, z in points]
    lines += [f"f {a} {b} {c}" for a, b, c in surface.triangles + 1]
    (file := folder / f"scan{seed}.obj").write_text("\n".join(lines))
    return {"kind": "mesh", "file": str(file), "held": ["luff", "foot", "head"]}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_noisy_scan_has_one_answer_on_coarse_and_fine_panels(tmp_path, seed):
    sail = scan(tmp_path, 1e-3, seed)
    coarse, fine = (flown(sail | {"panels": [n, 2 * n]}) for n in (6, 12))
    assert coarse["CL"] == pytest.approx(fine["CL"], rel=0.02)
    assert max(coarse.iterations, fine.iterations) <= 8
    assert "uncertainty" not in coarse and "uncertainty" not in fine


@pytest.mark.parametrize("cells", [9, 13, 24])
def test_the_net_of_fine_cloth_keeps_slopes_force_and_moment(cells):
    uv = station_grid(np.linspace(0, 1, cells + 1), np.linspace(0, 1, 5))
    points = np.dstack([uv, uv[..., 0] * (1 - uv[..., 0])])
    arch, random = Surface.from_grid("arch", points, panels=(6, 4)), np.random.default_rng(cells)
    at, given = random.random((40, 2)), random.normal(size=(40, 3))
    transfer = Transfer(arch, at, blurred=True)
    shape, nodal = transfer.shape(arch.points), transfer.forces(given)
    assert shape.chordwise[:, 2] == pytest.approx(1 - 2 * at[:, 0], abs=0.005)
    assert nodal.sum(axis=0) == pytest.approx(given.sum(axis=0))
    moment = np.cross(shape.points, given).sum(axis=0)
    assert np.cross(arch.points, nodal).sum(axis=0) == pytest.approx(moment)


def test_a_shared_rig_that_moves_alone_counts_in_the_residual():
    flat = np.pad(2 * station_grid(*2 * [np.linspace(0, 1, 3)]), [(0, 0), (0, 0), (0, 1)])
    assembly = Assembly([Surface.from_grid("sail", flat)], standing=Rig(points=np.eye(3)))
    move = np.zeros_like(assembly.points)
    move[assembly.standing_nodes, 1] = 0.01
    assert weighted_norm(shape_weights(assembly), move) == pytest.approx(0.01 / 2)

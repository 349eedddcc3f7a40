"""Draft stripes read back what was drawn, and change smoothly with the shape."""

from pathlib import Path

import numpy as np
import pytest

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail.analysis.draft import deepest_point
from fsi_sail.analysis.stripes import measure_stripes

J70 = Path(__file__).parents[1] / "data" / "fleet" / "j70.toml"


def read(x, y):
    y = np.atleast_2d(y)
    return deepest_point(np.stack([np.broadcast_to(x, y.shape), y], axis=-1), x)


@pytest.mark.parametrize("cells", [6, 10, 15, 40])
@pytest.mark.parametrize("draft", [0.2, 0.3, 0.4, 0.47, 0.7])
def test_a_rigid_sail_reads_back_as_given(cells, draft):
    changes = {"structure.solver": "rigid", "boat.heel": 0}
    for name in ("main", "jib"):
        given = {"camber": 0.12, "draft_position": draft, "cells": [cells, 20]}
        changes |= {f"surfaces.{name}.{key}": value for key, value in given.items()}
    for surface in build(fsi_sail.load_case(J70, changes)).surfaces:
        for stripe in measure_stripes(surface, surface.points, np.array([0, 0, 1.0])).table:
            assert (stripe["depth"], stripe["draft_position"]) == pytest.approx(
                (0.12, draft), abs=0.001
            )


@pytest.mark.parametrize("cells", [10, 16, 32])
def test_smooth_sections_are_read_at_their_deepest_points(cells):
    x, fine = np.linspace(0, 1, cells + 1), np.linspace(0, 1, 100_001)
    for section in (
        lambda x: 0.4 * x * (1 - x) * (1.6 - x),
        lambda x: -0.1 * np.sin(np.pi * x) - 0.02 * np.sin(2 * np.pi * x),
        lambda x: np.sqrt(1 - (x - 0.5) ** 2) - np.sqrt(0.75),
        lambda x: 0.6 * x * (1 - x) * (x - 0.25),  # Its luff is aback.
    ):
        peak = fine[np.abs(section(fine)).argmax()]
        (depth,), (draft,) = read(x, section(x))
        assert depth == pytest.approx(section(peak), abs=2e-4)
        assert draft == pytest.approx(peak, abs=0.05 / cells)  # A twentieth of a cell.


def test_the_reading_has_no_step_as_the_draft_passes_the_mesh_points():
    x, skew = np.linspace(0, 1, 13), np.linspace(-0.3, 0.3, 601)[:, None]
    _, draft = read(x, np.sin(np.pi * x) + skew * np.sin(2 * np.pi * x))
    steps = -np.diff(draft)
    assert steps.min() > 0
    assert np.abs(np.diff(steps)).max() < 0.05 * steps.mean()

"""Cloth that shows wrinkles, as against cloth that is only loaded one way."""

import fleet
import numpy as np
import pytest
import structure_cases as cases

from fsi_sail.plugin import Support


def squeezed(along, across):
    """The report on a square whose edges are moved by an even strain."""
    surface = cases.sheet(lambda u, v: (u, v, 0), (4, 4), cases.KEVLAR)
    edge = np.unique(np.concatenate([surface.edge(edge) for edge in cases.EDGES]))
    moved = surface.points[edge] * [along, across, 0]
    assembly = cases.rigged(surface, Support("edge", edge, displacement=moved))
    solver, solution = cases.solve(cases.Membrane, assembly)
    report = solver.report(solution)
    return report.fields["sheet"], report.surfaces["sheet"]


@pytest.mark.parametrize(
    ("across", "one_way", "wrinkled"), [(1e-3, 0, 0), (-1e-3, 1, 0), (-1e-2, 0, 1)]
)
def test_wrinkles_take_up_what_poissons_ratio_does_not(across, one_way, wrinkled):
    fields, shares = squeezed(1e-3, across)
    green = [strain + strain**2 / 2 for strain in (1e-3, across)]
    left_over = max(-green[1] - 0.45 * green[0], 0)
    assert fields["wrinkle_strain"].values == pytest.approx(left_over, rel=1e-3, abs=1e-9)
    assert (shares["one_way_share"], shares["wrinkled_share"]) == pytest.approx((one_way, wrinkled))
    assert (fields["tension_state"].values == (across < 0)).all()


def borders(triangles, states):
    """The number of edges across which the state changes."""
    touching = (triangles[:, None, :, None] == triangles[None, :, None, :]).sum(axis=(2, 3)) == 2
    return (touching & (states[:, None] != states)).sum() // 2


def test_a_carbon_square_top_looks_smooth_and_has_no_checkerboard():
    result = fleet.sailed("tp52", {"surfaces.main.material": "carbon"}, rig=False)
    main, mesh = result.surfaces["main"], result.meshes["main"]
    cells = {name: data[0] for name, data in mesh.cell_data.items()}
    triangles = mesh.get_cells_type("triangle")
    assert main["wrinkled_share"] < 0.1 < 0.4 < main["one_way_share"]
    shown = 2 * cells["wrinkling"] + cells["one_way"]
    assert borders(triangles, shown) < borders(triangles, cells["tension_state"]) / 2


def test_a_hard_cunningham_raises_a_fold_behind_the_luff():
    def behind_the_luff(overrides):
        mesh = fleet.sailed("j70", overrides, rig=False).meshes["main"]
        corners = mesh.get_cells_type("triangle")
        u, v = (mesh.point_data[key][corners].mean(axis=1) for key in ("chordwise", "spanwise"))
        return (mesh.cell_data["wrinkling"][0] == 1)[(u < 0.15) & (v > 0.2) & (v < 0.45)].mean()

    assert behind_the_luff({}) == 0
    assert behind_the_luff({"surfaces.main.trim.cunningham": 0.1}) > 0.8

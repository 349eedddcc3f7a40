"""The example plugins for CalculiX and OpenFOAM, beside the built-in solvers."""

import contextlib
import importlib
import sys

import numpy as np
from page import ROOT, off
from spinnaker_cases import alone

import fsi_sail


def example(program, solver, name, overrides=None):
    """Load one of an example plugin's cases, whether or not the plugin is installed."""
    folder = ROOT / "examples" / f"{program}_plugin"
    sys.path.append(str(folder))
    with contextlib.suppress(fsi_sail.PluginError):
        fsi_sail.register(getattr(importlib.import_module(f"fsi_sail_{program}"), solver))
    return fsi_sail.load_case(folder / f"{name}.toml", overrides)


def solved(case, overrides=None):
    result = fsi_sail.run(case.with_overrides(overrides or {}))
    assert result.converged, result.warnings
    return result


def calculix(page):
    page.text(
        "CalculiX 2.20 and `membrane` fly the two pre-tensioned cases in "
        "`examples/calculix_plugin`, each coupled to `vlm` on the same mesh."
    )
    rows = []
    for name in ("wing", "sail"):
        case = example("calculix", "CalculiX", name)
        theirs, ours = solved(case), solved(case, {"structure.solver": "membrane"})
        moves = [r.meshes[next(iter(r.meshes))].point_data["displacement"] for r in (theirs, ours)]
        apart = np.abs(moves[0] - moves[1]).max() / ours.max_deflection
        figures = [1e3 * ours.max_deflection, f"{apart:.3%}", off(theirs.lift, ours.lift)]
        rows.append([name, *figures, theirs.iterations])
    page.table(["Case", "Deflection, mm", "Shapes differ by", "Lift", "Calls of CalculiX"], rows)


def openfoam(page):
    page.text(
        "OpenFOAM v1912 solves the two cases in `examples/openfoam_plugin`. Its meshes are coarse "
        "and have no prism layers, so it is a second opinion and not a reference. `sectional` has "
        "its default settings. First, the rigid cambered wing at 5 deg:"
    )
    wing = example("openfoam", "OpenFoam", "wing")
    ours = solved(wing, {"aero": {"solver": "sectional"}})
    rows = [["`sectional`", "", ours.CL, "", ours.CD]]
    for resolution in (12, 24, 36):
        theirs = solved(wing, {"aero.resolution": resolution})
        label, cells = f"OpenFOAM, {resolution} cells a chord", f"{theirs['aero.cells']:,}"
        rows.append([label, cells, theirs.CL, off(theirs.CL, ours.CL), theirs.CD])
    page.table(["Solver", "Cells", "CL", "Against `sectional`", "CD"], rows)

    page.text("Then the jib, rigid at three apparent wind angles and flying at one:")
    sail, rows = example("openfoam", "OpenFoam", "sail"), []
    for structure, angle in (("rigid", 18), ("rigid", 24), ("rigid", 30), ("membrane", 22)):
        case = sail.with_overrides({"structure.solver": structure, "wind.angle": angle})
        theirs, ours = solved(case), solved(case, {"aero.solver": "sectional"})
        pairs = [f"{ours[k]:.3f} / {theirs[k]:.3f}" for k in ("CL", "CD", "max_deflection")]
        rows.append([f"`{structure}`", angle, *pairs, theirs.iterations])
    columns = [f"{name}, `sectional` / OpenFOAM" for name in ("CL", "CD", "Deflection in m")]
    page.table(["Structure", "Angle, deg", *columns, "Calls of OpenFOAM"], rows)


def spinnaker(page):
    example("openfoam", "OpenFoam", "sail")
    case = alone("asymmetric", 90, changes={"structure.solver": "rigid"}, trim={"sheet_angle": 42})
    coarse = {"solver": "openfoam", "sea": True, "resolution": 14, "tolerance": 3e-3}
    theirs, ours = fsi_sail.run(case.with_overrides({"aero": coarse})), solved(case)
    page.text(
        "A J/80's asymmetric spinnaker, alone and rigid in its design shape, at 90 deg apparent "
        "with its foot 42 deg off the centreline. Neither solver was fitted to the other. OpenFOAM "
        f"has {theirs['aero.cells']:,} cells, and its steady solution "
        f"{'settled' if theirs.converged else 'had not settled'} in {theirs['aero.steps']} steps."
    )
    rows = [
        [label, *(f"{value(r):.3f}" for r in (ours, theirs)), off(value(ours), value(theirs))]
        for label, value in (
            ("CL", lambda r: r.CL),
            ("CD", lambda r: r.CD),
            ("Upward force over lift", lambda r: r.force[2] / r.lift),
            ("Heeling moment over side force, m", lambda r: r.heeling_moment / r.side),
        )
    ]
    page.table(["", "`sectional`", "OpenFOAM", "Difference"], rows)


def write(page):
    page.heading("Outside solvers")
    page.outside(calculix, programs=["ccx"])
    page.outside(openfoam, programs=["simpleFoam"])
    page.outside(spinnaker, programs=["simpleFoam"])

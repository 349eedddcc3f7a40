"""The membrane solver beside Kratos Multiphysics, on the same meshes.

    python tests/benchmarks/membrane.py [--kratos-python PATH] [--cells 30 94] [--answers]

It times the pre-tensioned square under pressure, from the case to its result, and passes at 15
times Kratos's speed with the same deflection to 0.01%. `--answers` instead compares the
orthotropic and the cabled square, and passes if every node agrees to 0.1% of the deflection.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import peers

import fsi_sail

sys.path.append(str(Path(__file__).parents[1]))
import structure_cases as cases

KRATOS = [
    f"Kratos{name}==10.4.4"
    for name in (
        "Multiphysics",
        "StructuralMechanicsApplication",
        "ConstitutiveLawsApplication",
        "LinearSolversApplication",
    )
]
PRESSURE = 200.0  # Exact: the load of the case, Pa.
TARGET = 15  # Guessed: how many times as fast as Kratos the project aims to be.


def by_kratos(python, folder, assembly, material, tolerance, repeats=1):
    """Kratos's answer for an assembly of one even cloth."""
    cloth = assembly.cloth
    model = {
        "points": assembly.points.tolist(),
        "triangles": assembly.triangles.tolist(),
        "held": np.flatnonzero(assembly.held.all(axis=1)).tolist(),
        "cables": [(c.segments.tolist(), c.stiffness, c.pretension) for c in assembly.rig.cables],
        "young": np.broadcast_to(material.young, 2).tolist(),
        "warp": (cloth.warp[0] / np.linalg.norm(cloth.warp[0])).tolist(),
        "pretension": cloth.pretension[0, 0],
        "pressure": PRESSURE,
        "tolerance": tolerance,
        "repeats": repeats,
    } | {key: getattr(material, key) for key in ("shear", "poisson", "thickness")}
    file = folder / "model.json"
    file.write_text(json.dumps(model))
    script = Path(__file__).with_name("kratos_membrane.py")
    # Buffered, Kratos's banner would come after the answer.
    return peers.run(python, script, file, environment={"PYTHONUNBUFFERED": "1"})


def speed(python, folder, cells):
    """Print one line of the table, and say whether it meets the target."""
    case = cases.mesh_case(folder, cases.square(cells), cases.KEVLAR)
    seconds, result = peers.best_time(lambda: fsi_sail.run(case), repeats=3)
    repeats = 3 if cells < 50 else 1
    theirs = by_kratos(python, folder, cases.square(cells), cases.KEVLAR, 1e-6, repeats)
    ratio = theirs["seconds"] / seconds
    off = result["max_deflection"] / np.max(theirs["displacement"]) - 1
    print(
        f"{2 * cells**2:6d} triangles: {seconds:.3f} s, Kratos {theirs['version']} "
        f"{theirs['seconds']:.2f} s ({theirs['iterations']} iterations): {ratio:.1f} times; "
        f"the deflections differ by {off:+.1e}"
    )
    return result.converged and ratio >= TARGET and abs(off) < 1e-4


def answers(python, folder, name, assembly, material):
    """Print Kratos's figures for the tests, and say whether ours agree."""
    theirs = np.array(by_kratos(python, folder, assembly, material, 1e-10)["displacement"])
    ours = cases.solve(cases.Membrane, assembly, pressure=PRESSURE, wrinkling=False)[1].displacement
    off = np.abs(ours - theirs).max() / np.abs(theirs).max()
    print(f"{name}: the greatest difference is {off:.1e} of the deflection")
    for node in cases.WATCHED:
        print(f"  node {node}: ({', '.join(f'{x:.6e}' for x in theirs[node])})")
    return off < 1e-3


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    peers.add_option(parser, "kratos")
    parser.add_argument("--cells", type=int, nargs="+", default=[30, 94], help="along each side")
    parser.add_argument("--answers", action="store_true", help="compare answers, not times")
    arguments = parser.parse_args()
    python = peers.python("kratos", KRATOS, arguments.kratos_python)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if arguments.answers:
            passed = [
                answers(python, folder, name, *make()) for name, make in cases.SQUARES.items()
            ]
        else:
            passed = [speed(python, folder, cells) for cells in arguments.cells]
    return not all(passed)


if __name__ == "__main__":
    sys.exit(main())

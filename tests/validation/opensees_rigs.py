"""Solve the bare rigs of tests/spar_cases.py with OpenSeesPy, and store its answers for the tests.

    pip install openseespy
    python tests/validation/opensees_rigs.py

OpenSees is given only the geometry, the sections and the asked tensions. It tunes the rig itself,
with co-rotational beams six times as fine as ours and trusses that carry no compression.
"""

import csv
import sys
from pathlib import Path

import numpy as np
import openseespy.opensees as ops
from scipy import linalg, optimize

sys.path.insert(0, str(Path(__file__).parents[1]))
import spar_cases

PIECES = 6  # Guessed: enough for beams whose own bending does not feel their axial force.
GRAVITY = 9.80665  # Exact: m/s2.


class Model:
    """A rig in OpenSees. `pretensions` are by wire; `held_forces`, by element, only stiffen it."""

    def __init__(self, rig, pretensions, transformation="Corotational"):
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        self.points, self.elements, self.wires = list(rig.points), [], {}
        self.weights = np.zeros(len(rig.points) + PIECES * sum(len(s.nodes) for s in rig.spars))
        fixed = np.tile([0, 0, 0, 1, 1, 1], (len(rig.points), 1))
        for number, point in enumerate(rig.points):
            ops.node(number, *point)
        for number, spar in enumerate(rig.spars, 1):
            fixed[spar.nodes] = 0
            ops.geomTransf(transformation, number, *spar.axis)  # The local z is the spar's axis.
            bending = np.broadcast_to(spar.bending, (len(spar.nodes), 2))
            for k, (a, b) in enumerate(zip(spar.nodes[:-1], spar.nodes[1:], strict=True)):
                inner = np.linspace(rig.points[a], rig.points[b], PIECES + 1)[1:-1]
                nodes = [int(a), *map(self.node, inner), int(b)]
                for j in range(PIECES):
                    rigidities = bending[k] + (j + 0.5) / PIECES * (bending[k + 1] - bending[k])
                    section = spar.stiffness, 1.0, 1.0, spar.torsion, *rigidities
                    tag = self.element(nodes[j : j + 2], spar.mass)
                    ops.element("elasticBeamColumn", tag, *nodes[j : j + 2], *section, number)
        for number, cable in enumerate(c for c in rig.cables if c.name in pretensions):
            plain, strained = 2 * number + 1, 2 * number + 2
            # A stay sags and is never slack. Newton's method needs its stiffness on the way.
            slack = cable.stiffness * (1.0 if cable.role == "stay" else 1e-9)
            ops.uniaxialMaterial("Elastic", plain, cable.stiffness, 0.0, slack)
            strain = pretensions[cable.name] / cable.stiffness + 1e-12
            ops.uniaxialMaterial("InitStrainMaterial", strained, plain, strain)
            self.wires[cable.name] = [self.element(e, cable.mass) for e in cable.segments.tolist()]
            for tag in self.wires[cable.name]:
                ops.element("corotTruss", tag, *self.elements[tag], 1.0, strained)
        for support in rig.supports:
            fixed[support.nodes] |= [*support.axes, *support.rotations]
        for number, flags in enumerate(fixed.tolist()):
            ops.fix(number, *flags)
        ops.constraints("Plain")
        ops.numberer("RCM")

    def node(self, point):
        ops.node(len(self.points), *point)
        self.points.append(point)
        return len(self.points) - 1

    def element(self, ends, mass):
        size = np.linalg.norm(self.points[ends[1]] - self.points[ends[0]])
        self.weights[ends] += GRAVITY * mass * size / 2
        self.elements.append(ends)
        return len(self.elements) - 1

    def load(self, pattern, forces, steps):
        ops.timeSeries("Linear", pattern)
        ops.pattern("Plain", pattern, pattern)
        for number, force in enumerate(forces):
            ops.load(number, *force, 0.0, 0.0, 0.0)
        ops.integrator("LoadControl", 1 / steps)
        if pattern == 1:
            ops.system("BandGeneral")
            ops.test("NormDispIncr", 1e-10, 200)
            ops.algorithm("Newton")
            ops.analysis("Static")
        if ops.analyze(steps):
            raise RuntimeError("OpenSees did not converge")
        ops.loadConst("-time", 0.0)

    def stand(self):
        self.load(1, np.outer(self.weights[: len(self.points)], [0, 0, -1.0]), 1)
        return self

    def axial_forces(self):
        return np.array([ops.basicForce(tag)[0] for tag in range(len(self.elements))])

    def tensions(self):
        forces = self.axial_forces()
        return {name: max(forces[tags].max(), 0.0) for name, tags in self.wires.items()}


def tuned(rig):
    """The pre-tensions that give the dock tune, and then the trim. Port and starboard are alike."""
    pretensions = {cable.name: cable.pretension for cable in rig.cables}
    for stage in "dock_tension", "trim_tension":
        asked = {c.name: getattr(c, stage) for c in rig.cables if getattr(c, stage) is not None}
        free = [name for name in asked if not name.endswith("starboard")]

        def misses(values, asked=asked, free=free):
            for name, value in zip(free, values, strict=True):
                pretensions[name] = pretensions[name.replace("port", "starboard")] = value
            tensions = standing(rig, pretensions).tensions()
            return [tensions[name] - asked[name] for name in free]

        if free:
            start = [max(pretensions[name], 2 * asked[name]) for name in free]
            found = optimize.root(misses, start, options={"eps": 1e-8, "factor": 0.2})
            assert np.abs(misses(found.x)).max() < 0.01, found
    return pretensions


def standing(rig, pretensions):
    """The rig under its weight."""
    return Model(rig, pretensions).stand()


def buckling_factor(rig, loaded):
    """The straight rig's linear buckling factor under the axial forces of the `loaded` one."""
    forces, elements, tensions = loaded.axial_forces(), loaded.elements, loaded.tensions()
    taut = {name: 0.0 for name, tension in tensions.items() if tension > 0}

    def stiffness(factor):
        Model(rig, taut, "Linear")
        for tag, (ends, force) in enumerate(zip(elements, forces, strict=True), 10**4):
            ops.uniaxialMaterial("Elastic", 2 * tag, 1.0)
            ops.uniaxialMaterial("InitStrainMaterial", 2 * tag + 1, 2 * tag, factor * force)
            ops.element("corotTruss", tag, *ends, 1.0, 2 * tag + 1)
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.integrator("GimmeMCK", 0.0, 0.0, 1.0)
        ops.analysis("Transient")
        ops.analyze(1, 0.0)
        return np.reshape(ops.printA("-ret"), (ops.systemSize(), -1))

    once, twice = stiffness(1.0), stiffness(2.0)
    return 1 + 1 / linalg.eigvalsh(once - twice, once)[-1]


def answers(rig):
    model = standing(rig, tuned(rig))
    model.load(2, spar_cases.side_load(rig), 20)
    displacement = np.array([ops.nodeDisp(node)[:3] for node in range(len(rig.points))])
    return spar_cases.quantities(rig, displacement, model.tensions(), buckling_factor(rig, model))


def main():
    rows = [["rig", "quantity", "value", "source"]]
    for name, build in spar_cases.PEER_RIGS.items():
        ours = spar_cases.ours(name)
        for quantity, value in answers(build()).items():
            print(f"{name:11} {quantity:19} OpenSees {value:11.5g}  ours {ours[quantity]:11.5g}")
            rows.append([name, quantity, f"{value:.6g}", f"OpenSees {ops.version()}"])
    with spar_cases.PEER_FILE.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()

"""The shell and the membrane beside closed forms, published benchmarks and Kratos."""

import numpy as np
import spar_cases
import structure_cases as cases
from matplotlib.figure import Figure
from page import off

import fsi_sail


def write(page):
    page.heading("Cloth and rig")
    pet = fsi_sail.run(fsi_sail.load_case(page.configs / "pet_plate.toml"))["max_deflection"]
    stay, sag, _ = cases.stay(150, 27e3)
    rows = [
        (
            "Simply supported plate, w D / q a⁴",
            "24 x 24",
            cases.plate(False),
            0.00406,
            "Timoshenko",
        ),
        ("Clamped plate", "24 x 24", cases.plate(True), 0.00126, "Timoshenko"),
        ("`pet_plate.toml`, m", "24 x 24", pet, 0.00406 * 32 / (24.8 / 10.08), "Timoshenko"),
        *(
            (name, f"{n} x {n}, a quarter", solve(n), known, "MacNeal and Harder")
            for name, solve, known, meshes in (
                ("Scordelis-Lo roof", cases.scordelis_lo, 0.3024, (8, 16, 32, 64)),
                ("Pinched hemisphere", cases.pinched_hemisphere, 0.094, (8, 32)),
            )
            for n in meshes
        ),
        ("Circular membrane, w / a over ∛(p a / E t)", "16 rings", cases.hencky(), 0.653, "Hencky"),
        *(
            (f"Batten's bow at {load} Euler loads", "32 segments", *bows(load), "elastica")
            for load in (1.1, 2.0)
        ),
        ("Stay's sag, m", "30 segments", stay["sag"], sag, "shallow cable"),
    ]
    page.table(
        ["Case", "Mesh", "Ours", "Reference", "Difference", "Source"],
        [[*row[:4], off(*row[2:4]), row[4]] for row in rows],
    )
    page.text("""The roof needs a fine mesh, because constant-strain triangles are too stiff when
        they bend in their own plane. The PET plate's size and constants are our assumption, so its
        agreement with the paper's 53 mm proves nothing; its agreement with plate theory does.""")

    page.text("""Kratos Multiphysics 10.4.4 has the same membrane element, so on the same mesh the
        two should agree closely. So should its cables.
        These cases do not wrinkle: wrinkling is tested against its definition, the least energy
        that any wrinkles leave, and against no measurement.""")
    rows = [
        [f"Square, {2 * n * n} triangles", f"{abs(cases.square_membrane(n) / theirs - 1):.0e}"]
        for n, theirs in cases.KRATOS_SQUARE.items()
    ]
    for name, theirs in cases.KRATOS_NODES.items():
        difference = np.abs(cases.watched(name) - theirs).max() / np.max(theirs)
        rows.append([f"Square, {name}", f"{difference:.0e}"])
    page.table(["Membrane under pressure", "Difference from Kratos, over the deflection"], rows)
    cantilevers(page)
    bare_rigs(page)


def bows(load):
    return cases.batten(load)[0], cases.batten_elastica(load)


def cantilevers(page):
    figure, worst = Figure(figsize=(9, 3.8)), 0.0
    for axes, load in zip(figure.subplots(1, 2), ("shear", "moment"), strict=True):
        for fraction in 0.1, 0.2, 0.3, 0.5, 0.7, 1.0:
            shape, tip = cases.cantilever(load, fraction)
            exact, span = cases.cantilever_elastica(load, fraction), 10 if load == "shear" else 12
            worst = max(worst, np.abs(tip - exact).max() / span)
            lines = axes.plot(shape[:, 0], shape[:, 2], "C0")
            lines += axes.plot(span - exact[0], exact[1], "C1o", fillstyle="none")
        axes.set(title=f"End {load}", xlabel="x", ylabel="z", aspect="equal")
    figure.axes[0].legend(lines, ["shell", "the elastica's tip"])
    page.text(f"""A strip of 24 x 2 cells under an end shear, and under an end moment that rolls it
        into a circle, each solved from flat in one call. Its tip is within {worst:.2%} of its
        length of the elastica's.""")
    page.figure(figure, "cantilever", "A cantilever at 10% to 100% of its load")


def bare_rigs(page):
    page.heading("Masts and wires", 3)
    pole, bending = spar_cases.pole(8), spar_cases.POLE_BENDING[1]
    span = spar_cases.POLE_LENGTH

    def mast(force):
        return spar_cases.solve(pole, spar_cases.at_head(pole, force))[0].members["mast"]

    rows = [
        ("Cantilever's tip, m", mast([0, 1, 0])["tip_sideways"], span**3 / 3 / bending),
        (
            "Euler's load, N",
            100 * mast([0, 0, -100])["buckling_factor"],
            bending * (np.pi / 2 / span) ** 2,
        ),
    ]
    for load in 1.1, 2.0:
        ours, known = spar_cases.elastica(load)
        rows.append((f"Elastica's tip at {load} Euler loads, m", ours["tip_sideways"], known))
    page.table(
        ["A spar of 8 elements, or 16 for the elastica", "Ours", "Closed form", "Difference"],
        [[*row, off(*row[1:])] for row in rows],
    )
    page.text("""Two bare rigs with a tapered 10 m mast are tuned, and then loaded from the side and
        from ahead. One is fractional on a pinned step, with swept spreaders. The other is masthead
        and clamped, with its backstay hauled. OpenSees 3.7.1 tunes and solves each by itself, on
        a mesh six times as fine (`tests/validation/opensees_rigs.py`). Deflections are in m and
        tensions in N. This checks the mechanics; no rig has been compared with a measured one.""")
    found = [(spar_cases.ours(name), spar_cases.peers(name)) for name in spar_cases.PEER_RIGS]
    rows = [[key.replace("_", " ").capitalize()] for key in found[0][0]]
    for ours, theirs in found:
        for row, key in zip(rows, ours, strict=True):
            difference = off(ours[key], theirs[key]) if theirs[key] else "both slack"
            row += [float(ours[key]), theirs[key], difference]
    header = [
        word for name in spar_cases.PEER_RIGS for word in (name.title(), "OpenSees", "Difference")
    ]
    page.table(["", *header], rows)

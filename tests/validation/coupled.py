"""Air and cloth together."""

import tempfile

import matplotlib.pyplot as plt
from coupled_cases import free_leech_sail, long_sail, membrane_wing, middle_of, yacht
from page import off

from fsi_sail import run
from fsi_sail.files import read_table

# Chordwise cells, and the lift (N) that our earlier prototype found.
LEECH = {12: 644.7, 18: 636.2, 24: 632.3, 30: 631.1}


def write(page):
    page.heading("Air and cloth together")
    page.text("""`vlm` with `membrane`, against our own earlier prototype, which had a separate
        lattice and tension-field membrane. This finds slips in the code, but it is neither an
        independent check nor a measurement. No flying shape has been compared with a measured
        one.""")
    wing = run(membrane_wing())
    rows = [
        row("Pinned membrane wing: CL", wing["CL"], 0.419, wing),
        row("its induced drag coefficient", wing["CD"], 0.0187, wing),
        row("its largest deflection, m", wing.max_deflection, 0.0202, wing),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for cells, lift in LEECH.items():
            sail = run(free_leech_sail(folder, (cells, 2 * cells)))
            rows.append(row(f"Free leech, {cells} x {2 * cells}: lift, N", sail.lift, lift, sail))
    rows.append(row("its largest deflection, m", sail.max_deflection, 0.275, sail))
    page.table(["", "Ours", "Prototype", "Off by", "Iterations"], rows)
    two_dimensional_sail(page)
    the_yacht(page)


def row(what, ours, theirs, result):
    return [what, ours, theirs, off(ours, theirs), count(result)]


def count(result):
    return result.iterations if result.converged else result.status


def two_dimensional_sail(page):
    page.text("""The middle of a very long membrane wing, against the two-dimensional sail of
        Thwaites (1961) and Nielsen (1963). Lift and camber are per radian.""")
    names = "tension_coefficient", "cl_per_alpha", "max_camber_per_alpha"
    table, rows = read_table(page.data / "structure" / "sail2d.csv", names), []
    for tension, lift, camber in list(zip(*map(table.numbers, names), strict=True))[1::2]:
        ours = middle_of(run(long_sail(tension)))
        rows.append([tension, ours[0], off(ours[0], lift), ours[1], off(ours[1], camber)])
    page.table(["Tension over q c", "cl", "Off by", "Camber", "Off by"], rows)


def the_yacht(page):
    page.heading("The 45 ft yacht", 3)
    page.text("""Iterations to a tolerance of 1e-4, at fixed trim. Angelou and Spyrou, whose yacht
        this is, need 25 to 30.""")
    angles = [15, 20, 25, 30, 35, 40]
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
    rows = []
    for name in ("yacht45", "yacht45_flat", "yacht45_laminate"):
        results = [run(yacht(name, overrides={"wind.angle": angle})) for angle in angles]
        rows.append([f"`{name}`", *map(count, results)])
        steady = [result for result in results if result.converged]
        axes[0].plot([r["wind.angle"] for r in steady], [r["CL"] for r in steady], "o-", label=name)
        history = results[2].history
        axes[1].semilogy(*([line[k] for line in history] for k in ("iteration", "shape_residual")))
    page.table(["Apparent wind angle, deg", *angles], rows)
    axes[0].set(xlabel="Apparent wind angle (deg)", ylabel="CL, inviscid")
    axes[1].set(xlabel="Iteration, at 25 deg", ylabel="Shape residual (chords)")
    axes[1].xaxis.get_major_locator().set_params(integer=True)
    axes[0].legend()
    page.figure(figure, "validation_yacht", "The yacht's lift, and its convergence")

    rows = []
    for name in ("yacht45", "yacht45_laminate"):
        coarse, fine = run(yacht(name)), run(yacht(name, [30, 60]))
        changes = off(fine.lift, coarse.lift), off(fine.max_deflection, coarse.max_deflection)
        rows.append([f"`{name}`", *changes, f"{count(coarse)} to {count(fine)}"])
    page.table(["Both meshes doubled, to 30 x 60", "Lift", "Deflection", "Iterations"], rows)
    page.text("""With pinned edges the yacht keeps a steady, backwinded shape right up to head to
        wind, where the prototype finds none below 7 deg and a real sail luffs. Such a
        result is `converged`, with a warning. On the working rig the sails luff.""")

"""The sectional method beside 2D polars, a measured wing, Veiga's sails and the ORC's ranges."""

import matplotlib.pyplot as plt
import measured_sail_cases as measured
import numpy as np
from coupled_cases import yacht
from page import off
from sectional_cases import COARSE, middle_and_polar, rigid_yacht, run

import fsi_sail

# The ORC VPP's low and high sets, as transcribed in python-vpp 1.0.0: angle, CL, parasitic CD.
ORC = {
    "main": ([12, 28, 60], [[1.164, 1.347, 1.353], [1.250, 1.427, 1.383]],
             [[0.023, 0.033, 0.113], [0.015, 0.026, 0.113]], 0.01379),
    "jib": ([20, 27, 50, 60], [[1.375, 1.450, 1.450, 1.250], [1.475, 1.500, 1.450, 1.250]],
            [[0.031, 0.037, 0.250, 0.350]] * 2, 0.016),
}  # fmt: skip


def write(page):
    page.heading("The sectional method")
    long_wings(page)
    naca0012(page)
    sails(page)
    stall(page)
    best_trim(page)
    fujin(page)
    latex(page)


def long_wings(page):
    page.text("""The middle of a wing of 400 chords, at a Reynolds number of 1e6, beside the
        section solver at the same effective angle. This checks the 3D method, not the section.""")
    rows = []
    for section, alpha, aero in [
        ("naca4412", 6, {}),
        ("naca0012", 5, {"inviscid": "panel"}),
        ("jackson:21.5,17", 5, {}),
        ("jackson:21.5,17", 20, {}),
    ]:
        middle, polar = middle_and_polar(section, alpha, **aero)
        cl, cd = middle["cl"], middle["cd"]
        row = [section, aero.get("inviscid", "vlm"), alpha, middle["effective_angle"]]
        rows.append([*row, cl, off(cl, polar.cl), cd, off(cd, polar.cd)])
    page.table(["Section", "Flow", "Angle", "Effective", "cl", "Off 2D", "cd", "Off 2D"], rows)
    changes = []
    for name, rigid in (("naca0012_wing", {}), ("veiga_sail0", {}), ("yacht45_viscous", "rigid")):
        overrides = {"structure.solver": rigid} if rigid else {}
        lifts = [run(name, overrides | {"aero.sections": count}).CL for count in (12, 24)]
        changes.append(f"{off(lifts[1], lifts[0])} on `{name}`")
    page.text(f"From 12 sections to 24, the rigid CL changes by {', '.join(changes)}.")


def naca0012(page):
    page.heading("NACA 0012 wing", 3)
    page.text("""Aspect ratio 3, Reynolds number 6e5, 10 deg, tripped at 5% of the chord. Turnock
        and Wright measured CL = 0.50 (quoted by Veiga 2006). Every solver lies above it: a layer
        this thin takes little lift, and the flow at the square tips is not modelled.""")
    rows = []
    for label, overrides in [
        ("`panel`", {"aero": {"solver": "panel"}}),
        ("`sectional` on `panel`", {}),
        ("`sectional` on `vlm`", {"aero.inviscid": "vlm"}),
    ]:
        result = run("naca0012_wing", overrides)
        rows.append([label, result.CL, off(result.CL, 0.5), result.CD])
    page.table(["Solver", "CL", "Off the measurement", "CD"], rows)
    page.text("""With free transition, its place on the upper side is set beside Veiga's own
        computed tables 7.2 and 7.3. Both are means over the span.""")
    rows = []
    for alpha, ncrit, theirs in [(0, 9, "0.75, 0.80"), (0, 4, 0.64), (5, 9, 0.45), (10, 9, 0.21)]:
        free = {"aero.trip": 0.9, "wind.alpha": alpha, "aero.ncrit": ncrit, "aero.sections": 8}
        sections = run("naca0012_wing", free)["surfaces.wing.sections"]
        rows.append(
            [alpha, ncrit, f"{np.mean([s['transition_upper'] for s in sections]):.2f}", theirs]
        )
    page.table(["Angle", "Ncrit", "Transition", "Veiga"], rows)


def sails(page):
    page.heading("Veiga's sails", 3)
    rows = []
    for number, theirs in enumerate(["0.609 (unconverged)", 0.712, 0.598]):
        name = f"veiga_sail{number}"
        result, inviscid = run(name), run(name, {"aero": {"solver": "vlm"}})
        pressed = run(name, {"wind.angle": 22})
        fields = result.meshes["sail"].point_data
        shape = fields["shape_factor_upper"][fields["chordwise"] == 1].max()
        shares = [f"{r['aero.separated_share_upper']:.1%}" for r in (result, pressed)]
        lifts = [f"{inviscid.CL:.3f}", f"{result.CL:.3f}", theirs]
        rows.append([number, result.status, *lifts, shares[0], f"{shape:.2f}", shares[1]])
    header = ["Sail", "Status", "Inviscid CL", "CL", "Veiga's CL", "Separated"]
    page.table([*header, "Greatest H at the leech", "Separated at 22 deg"], rows)
    flat = {"surfaces.sail.twist": 0, "surfaces.sail.leech_depth": 0}
    untwisted = [run(f"veiga_sail{n}", flat)["aero.separated_share_upper"] for n in (1, 2)]
    page.text(f"""At 18 deg twist lessens the separation, and the flatter head takes the leech
        further from it (H is the shape factor), as Veiga found. Pressed harder, the flatter head
        stalls first, from its luff. Without their twist, Sail 1 is
        {untwisted[0]:.0%} separated and Sail 2 {untwisted[1]:.0%}. Veiga's lifts are not
        reproduced: the inviscid ones are some 30 to 50% below a lattice's, and rise with twist.""")


def stall(page):
    page.heading("The yacht through stall", 3)
    angles = np.arange(10, 61, 2.5)
    results = [None]
    for angle in angles:
        results.append(rigid_yacht(angle, start=results[-1]))
    results = results[1:]
    inviscid = [rigid_yacht(angle, {"aero.solver": "vlm"}).CL for angle in angles]
    flown = [18, 22, 26, 30, 35, 45, 60]
    cloth = [fsi_sail.run(yacht("yacht45_viscous", COARSE, {"wind.angle": a})) for a in flown]

    figure, (lift, drag, share) = plt.subplots(1, 3, figsize=(11, 3.2), layout="constrained")
    lift.plot(angles, inviscid, "--", color="grey", label="vlm, rigid")
    lift.plot(angles, [r.CL for r in results], label="sectional, rigid")
    lift.plot(flown, [r.CL for r in cloth], "o", label="sectional, shell")
    lift.set(ylim=(0, 2), ylabel="CL")
    parts = ["friction", "pressure", "induced"]
    drag.stackplot(angles, [[r[f"aero.CD_{p}"] for r in results] for p in parts], labels=parts)
    drag.set(ylabel="CD, rigid")
    for name in ("main", "jib"):
        share.plot(
            angles, [r[f"surfaces.{name}.separated_share_upper"] for r in results], label=name
        )
    share.set(ylabel="Lee side separated, rigid")
    for axes in (lift, drag, share):
        axes.set(xlabel="Apparent wind angle (deg)")
        axes.legend(frameon=False, loc="lower right" if axes is lift else "upper left")
    page.figure(figure, "sectional_stall", "The yacht's lift, drag and separation at fixed trim")
    best = int(np.argmax([r.CL for r in results]))
    settled = sum(r.converged for r in results + cloth)
    page.text(f"""At fixed trim, on {COARSE[0]} x {COARSE[1]} panels a sail, the rigid lift peaks
        at CL = {results[best].CL:.2f} near {angles[best]:g} deg. {settled} of these
        {len(results + cloth)} runs converge. Beyond the peak the figures rest on the flow round
        a wholly separated section, and no measurement of a sail has been set against them.""")


def best_trim(page):
    page.text("""The ORC's VPP gives each sail's greatest lift and its parasitic drag, to which it
        adds a share of CL squared. Here they are weighted by the two sails' areas, and set beside
        the best of 18 rigid trims. They are a range to be near, not a measurement of this rig,
        whose sails keep their 10% of camber and have no drag of rigging. The trim for the most
        lift is oversheeted, with long bubbles, so its drag is well above the ORC's.""")
    rows = []
    for angle in (28, 40):
        mains, jibs = (0, angle // 4 - 3), np.array([-23, -20, -17]) + angle
        best = measured.best_yacht(angle, mains, jibs.tolist(), (3, 8, 14))
        lifts, drags, extra = 0, 0, 0
        for name, (at, cl, cd, factor) in ORC.items():
            weight = best[f"surfaces.{name}.area"] / best.area
            lifts += weight * np.array([np.interp(angle, at, each) for each in cl])
            drags += weight * np.array([np.interp(angle, at, each) for each in cd])
            extra += weight * factor * best.CL**2
        parasitic = best.CD - best["aero.CD_induced"]
        rows.append(
            [angle, f"{best.CL:.2f}", span(lifts, 2), f"{parasitic:.3f}", span(drags + extra, 3)]
        )
    page.table(["Wind angle", "Best CL", "ORC", "Friction and pressure CD", "ORC"], rows)


def fujin(page):
    page.heading("Fujin, a sloop at sea", 3)
    page.text("""Tahara, Masuyama, Fukasawa and Katori (2012) measured the sail forces of a 10.3 m
        sloop, to about 0.1 in each coefficient. The case `fujin` has its areas, with rigid sails of
        10% camber, upright in an even wind, and the boom on the centreline. The flying shapes and
        the jib's trim are not known to us, so the trims below are our assumptions. Twist is at 80%
        of the height. No constant is fitted to this boat, but it decided one choice: a sail's foot
        is given no vortex lift, which would raise these figures by 10 to 16%.""")
    best, *trim = measured.best_fujin()
    rows = [
        ["CL", 20, 12, 12, 10, measured.fujin(20).CL, measured.FUJIN_LIFT[20]],
        ["Best CL of 18 trims", 38, *trim, best, measured.FUJIN_LIFT[38]],
    ]
    for twist, side in measured.FUJIN_SIDE.items():
        ours = measured.side_coefficient(measured.fujin(30, twist))
        rows.append(["Side force", 30, twist, 12, 10, ours, side])
    header = ["", "Wind angle", "Main's twist", "Jib's twist", "Jib's sheeting", "Ours", "Measured"]
    page.table([*header, "Off"], [[*r[:5], f"{r[5]:.2f}", r[6], off(*r[5:])] for r in rows])


def latex(page):
    page.heading("A latex wing's flying shape", 3)
    angles, theirs = list(measured.LATEX), np.array(list(measured.LATEX.values()))
    ours = np.array([(*measured.latex_wing(a), measured.latex_wing(a, "rigid")[1]) for a in angles])
    depth, force, rigid = np.sqrt(np.mean((ours / theirs - 1) ** 2, axis=0))
    page.text(f"""Rojratsirikul, Genc, Wang and Gursul (2011) measured the shape and the force of a
        flat latex sheet of aspect ratio 2, fixed all round, at a Reynolds number of 36,500. The
        case `latex_wing` couples `sectional` with `membrane`, and nothing is fitted to it. From 4
        to 16 deg the greatest depth is off by {depth:.0%} rms and the normal force by {force:.0%}.
        A rigid plate's force is off by {rigid:.0%}. Poisson's ratio and the absence of tension at
        rest are assumed. The real sheet vibrates, and these are its mean values. Past 20 deg its
        force falls, while ours goes on rising.""")
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
    for n, (axes, label) in enumerate([(left, "latex"), (right, "latex"), (right, "rigid")]):
        (line,) = axes.plot(angles, ours[:, n], label=label)
        axes.plot(angles, theirs[:, n], "o", color=line.get_color())
    left.set(xlabel="Angle of attack (deg)", ylabel="Greatest depth over chord", ylim=(0, 0.07))
    right.set(xlabel="Angle of attack (deg)", ylabel="Normal force coefficient", ylim=(0, 1.2))
    right.legend(frameon=False, title="Dots: measured")
    page.figure(figure, "sectional_latex", "The latex wing's depth and force beside measurements")


def span(values, digits):
    return f"{min(values):.{digits}f} to {max(values):.{digits}f}"

"""Section polars beside closed forms, XFOIL, AeroSandbox and wind tunnels."""

import foil_collection
import mast_fit
import matplotlib.pyplot as plt
import numpy as np
import section_cases as cases
from page import off

import fsi_sail

LADSON = "experiment/ladson1988_naca0012_re6e6_tripped.csv"
ABBOTT = [f"experiment/abbott1959_naca0012_re6e6_{name}.csv" for name in ("lift", "drag")]
SHELDAHL = "experiment/sheldahl_klimas1981_naca0012_360.csv"
COLLECTION = "sections/airfoil_database"


def write(page):
    page.heading("Sections")
    inviscid(page)
    foils(page)
    closed_edge(page)
    page.heading("Foils from a collection", 3)
    page.outside(collection, COLLECTION)
    page.heading("A foil in wind tunnels", 3)
    page.outside(tunnel, *(f"sections/{file}" for file in (LADSON, *ABBOTT, SHELDAHL)))
    cloth(page)
    mast(page)


def inviscid(page):
    worst = max(abs(ours / exact - 1) for *_, ours, exact in cases.joukowski_lifts())
    page.text(f"""On four Joukowski foils at two angles, the inviscid lift is within {worst:.2%}
        of the closed form. Two NACA 0015 elements are set beside `AirfoilInviscid` of AeroSandbox,
        on the same points.""")
    rows = [
        [alpha, flap, ours, theirs, off(ours, theirs)]
        for alpha, flap, ours, theirs in cases.two_element_lifts()
    ]
    page.table(["Angle", "Flap", "cl", "AeroSandbox", "Off"], rows)


def foils(page):
    page.heading("Foils", 3)
    pairs = cases.naca_polars(page.data)
    converged, cl, cd, transition = cases.naca_errors(pairs)
    page.text(f"""Of {len(cl)} points that XFOIL 6.99 converges on NACA foils, {converged.sum()}
        converge here, and {np.sum((cl <= 0.02) & (cd <= 0.05))} are within 0.02 in cl and 5% in cd.
        The table has the greatest differences. Both programs use the same closures, so this checks
        the solver and not the physics.""")
    rows = []
    for theirs, ours in pairs:
        _, cl, cd, transition = cases.naca_errors([(theirs, ours)])
        name, reynolds, ncrit, trip = theirs[0].tolist()[:4]
        angles = f"{ours.alpha_deg.min():g} to {ours.alpha_deg.max():g}"
        errors = f"{cl.max():.4f}", f"{cd.max():.1%}", f"{transition.max():.3f}"
        rows.append([name, f"{reynolds:,}", ncrit, trip, angles, *errors])
    page.table(["Foil", "Re", "Ncrit", "Trip", "Angles", "cl", "cd", "Transition"], rows)


def closed_edge(page):
    page.heading("Foils with a closed trailing edge", 3)
    page.text("""The cl of `tests/data/sections/coordinates/two_answers.dat`, a foil 15% thick, at a
        Reynolds number of 1e6. Both programs lose lift at a closed edge, and regain it once the
        edge is opened by 0.0003 chords; [the theory](boundary_layer.md#a-closed-trailing-edge)
        says why.""")
    rows = []
    for gap, theirs in cases.CLUB_FOIL_CL.items():
        ours = fsi_sail.polar(cases.club_foil(page.data, gap), 1e6, range(5)).cl
        rows += [
            [gap, name, *(f"{x:.3f}" for x in cl)]
            for name, cl in (("Ours", ours), ("XFOIL", theirs))
        ]
    page.table(["Gap", "Program", *(f"{alpha} deg" for alpha in range(5))], rows)


def collection(page):
    _, *results = foil_collection.compare(page.reference / COLLECTION, foil_collection.TABLE)
    page.text(f"""A seeded draw from the foils in AeroSandbox 4.2.10, at a Reynolds number
        of 1e6, from 0 to 8 deg. Each foil is solved for four different lists of angles.
        {foil_collection.summary(*results)} `tests/validation/foil_collection.py` repeats this with
        any seed.""")


def tunnel(page):
    ladson = cases.table(page.reference, LADSON)
    ladson = ladson[ladson["grit"] == 80]
    lift, drag = (cases.table(page.reference, file) for file in ABBOTT)
    rows = cases.table(page.data, "computed/xfoil_polars.csv")
    xfoil = cases.groups(rows, "section", "re", "ncrit", "xtrip")["naca0012", 6e6, 9, 0.05]
    xfoil = xfoil[(xfoil["alpha_deg"] >= 2) & (xfoil["alpha_deg"] <= 12)]
    angles = np.arange(-4, 25.0)
    tripped, free = (fsi_sail.polar("naca0012", 6e6, angles, trip=trip) for trip in (0.05, 1))

    page.text("""A NACA 0012 at a Reynolds number of 6e6, tripped at 5% of the chord. Each cell
        has our distance from the measurement, and then XFOIL's. Ladson (1988) tripped his model
        with grit. Abbott and von Doenhoff's (1959) was smooth, so it has less drag; the picture
        shows our free transition too.""")
    rows = []
    for point in xfoil:
        alpha = point["alpha_deg"]
        ours = {c: np.interp(alpha, angles, tripped[c]) for c in ("cl", "cd")}
        measured = [(c, np.interp(alpha, ladson["alpha_deg"], ladson[c])) for c in ("cl", "cd")]
        abbott = np.interp(alpha, lift["alpha_deg"], lift["cl"])
        measured += [("cl", abbott), ("cd", np.interp(abbott, drag["cl"], drag["cd"]))]
        rows.append([alpha, *(f"{off(ours[c], m)}, {off(point[c], m)}" for c, m in measured)])
    page.table(["Angle", "Ladson cl", "Ladson cd", "Abbott cl", "Abbott cd"], rows)

    circle = cases.table(page.reference, SHELDAHL)
    circle = circle[(circle["re"] == 2e6) & (circle["alpha_deg"] >= 0)]
    whole = fsi_sail.polar("naca0012", 2e6, circle["alpha_deg"])
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(11, 3.4), layout="constrained")
    for polar, label in ((tripped, "tripped"), (free, "free transition")):
        left.plot(angles, polar.cl, label=label)
        middle.plot(polar.cd, polar.cl)
    for axes, column, abbott in ((left, "alpha_deg", lift), (middle, "cd", drag)):
        axes.plot(ladson[column], ladson["cl"], "o", color="C0", markersize=4, label="Ladson")
        axes.plot(abbott[column], abbott["cl"], "s", color="C1", markersize=4, label="Abbott")
        axes.plot(xfoil[column], xfoil["cl"], "k+", label="XFOIL, tripped")
    left.set(xlabel="Angle of attack (deg)", ylabel="cl", xlim=(-4, 24), ylim=(-0.5, 2))
    middle.set(xlabel="cd", ylabel="cl", xlim=(0, 0.025), ylim=(-0.5, 2))
    for column, colour in (("cl", "C2"), ("cd", "C3")):
        right.plot(whole.alpha_deg, whole[column], color=colour, label=column)
        right.plot(circle["alpha_deg"], circle[column], ".", color=colour)
    right.set(xlabel="Angle of attack (deg)", title="Re 2e6; dots: Sheldahl and Klimas")
    left.legend(frameon=False)
    right.legend(frameon=False)
    page.figure(figure, "sections_naca0012", "A NACA 0012 beside measurements")
    deep = circle["alpha_deg"] >= 30
    cl, cd = (cases.rms((whole[c] - circle[c])[deep]) for c in ("cl", "cd"))
    page.text(f"""The greatest lift is {tripped.cl.max():.2f}, where Ladson measured
        {ladson["cl"].max():.2f}. From 30 to 180 deg the stalled plate is {cl:.2f} in cl and
        {cd:.2f} in cd, rms, from Sheldahl and Klimas's (1981) table.""")


def cloth(page):
    page.heading("Cloth", 3)
    page.text("""Jackson sections at 6 to 18% of camber, from -2 to 15 deg, with Ncrit 4. XFOIL
        solves a sheet 0.5% thick with a round nose, and fails at many angles, so its values are a
        band to be near. The last two columns are ours over XFOIL's, within 2 deg of the ideal
        angle.""")
    figure, (lift, drag) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    rows = []
    for theirs, ideal, ours in cases.sail_grid(page.data):
        working = ours.alpha_deg[(ours.alpha_deg >= ideal) & (ours.alpha_deg <= ideal + 10)]
        solved = [ours.alpha_deg[ours.converged], theirs["alpha_deg"]]
        counts = [f"{np.isin(working, angles).sum()} of {len(working)}" for angles in solved]
        ratios = [
            f"{r.min():.2f} to {r.max():.2f}" if len(r) else ""
            for r in cases.ratios_near_ideal(theirs, ideal, ours)
        ]
        camber = f"{ours.name.removeprefix('jackson_camber')}%"
        rows.append([camber, f"{ours['re'][0]:,.0f}", *counts, *ratios])
        if ours["re"][0] == 3e5:
            for axes, column in ((lift, "cl"), (drag, "cd")):
                (line,) = axes.plot(ours.alpha_deg, ours[column], label=camber)
                axes.plot(theirs["alpha_deg"], theirs[column], "+", color=line.get_color())
                axes.set(xlabel="Angle of attack (deg)", ylabel=column)
    page.table(["Camber", "Re", "Converged, to 10 deg above ideal", "XFOIL", "cl", "cd"], rows)
    page.text("""Near the ideal angle the model has less lift than XFOIL's round-nosed sheet,
        because it follows the wind-tunnel tests of sharp plates.""")
    drag.legend(frameon=False, title="Re 3e5; crosses: XFOIL")
    page.figure(figure, "sections_cloth", "Cloth sections beside XFOIL")


def mast(page):
    page.heading("Mast and sail", 3)
    measured = mast_fit.REATTACHMENT
    predictions = {
        "`fit`, each test left out of the fit": mast_fit.leave_one_out()[1],
        "`fit`, each mast and sail left out of the fit": mast_fit.leave_one_rig_out()[1],
        "`fit`, on the tests that it was fitted to": cases.reattachments("fit"),
        "`veiga`, whose constants come from these tests": cases.reattachments("veiga"),
    }
    rows = []
    for label, ours in predictions.items():
        errors = cases.rms(ours - measured), np.mean(ours - measured), np.abs(ours - measured).max()
        rows.append([label, *(f"{error:z.3f}" for error in errors)])
    page.text(f"""The error in the place of reattachment, over the chord, on Wilkinson's (1984)
        {len(measured)} tests as Veiga (2006) lists them. The first row is leave-one-out
        cross-validation. The second is the better guide for a new rig, since tests of one rig
        resemble each other. The measured places themselves spread by {measured.std():.2f}.""")
    page.table(["Method", "Rms", "Mean", "Greatest"], rows)

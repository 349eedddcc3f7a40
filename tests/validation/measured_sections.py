"""Cloth sections beside wind-tunnel tests of thin cambered plates."""

import cloth_fit
import matplotlib.pyplot as plt
import numpy as np

import fsi_sail
from fsi_sail.sections import CamberLine

WILKINSON = "sections/experiment/wilkinson1984_mast_sail.csv"


def write(page):
    page.heading("Cloth sections in wind tunnels", 3)
    page.outside(tunnels, *cloth_fit.FILES.values())
    page.outside(behind_a_mast, WILKINSON)


def tunnels(page):
    page.text("""Rigid circular arcs measured by Wallis (1946) and by Bot and others, and a
        parabolic mean line measured by Milgram (1971). The plates were 2 to 4% thick; we solve
        their camber lines as cloth, with the default options. The measurements are other people's
        readings of published figures; Wallis's are good to 0.02 in cl, and Milgram's to 0.05.
        **Seven constants of [the model](cloth_flow.md) are fitted to these tests.** Each cell gives
        the error with those constants, and in brackets the error when they are fitted without any
        of that author's tests. The model's form was chosen with all three in view, so even those
        are hopeful. Only Wallis tested shallow plates, so without them their stall is not found.
        The errors in cl and cd are from -4 to 18 deg. Where only the greatest lift was
        measured, ours is the greatest up to 18 deg.""")
    tests = cloth_fit.tunnels(page.reference)
    figure, grid = plt.subplots(2, 3, figsize=(11, 6), layout="constrained")
    rows, lifts, drags = [], iter(grid.flat[:4]), iter(grid.flat[4:])
    for test, unseen in zip(tests, cloth_fit.left_out(tests), strict=True):
        scores = cloth_fit.scores(test, fsi_sail.polar(test.line, test.reynolds, test.alpha))
        cells = [
            "" if np.isnan(ours) else f"{ours:{form}} ({other:{form}})"
            for ours, other, form in zip(scores, unseen, (".2f", "+.0%", "+.0%"), strict=True)
        ]
        rows.append([test.name, f"{test.reynolds:,.0f}", *cells])
        for column, panels in (("cl", lifts), ("cd", drags)):
            if (measured := getattr(test, column)) is not None:
                angles = np.arange(test.alpha[0] - 3, test.alpha[-1] + 6, 0.5)
                axes = next(panels)
                axes.plot(
                    angles, fsi_sail.polar(test.line, test.reynolds, angles)[column], label="ours"
                )
                axes.plot(test.alpha, measured, "ko", markersize=4, label="measured")
                axes.set(title=f"{test.name} camber", xlabel="Angle of attack (deg)", ylabel=column)
    grid[0, 0].legend(frameon=False)
    page.table(["Test and camber", "Re", "cl, rms", "Greatest cl", "cd, at worst"], rows)
    page.text("""The sources disagree. Milgram's least drag is three times Wallis's, and half of
        Bot's on a section nearly twice as deep, so it is left out of the fit, and we lie far below
        it. At 2 deg below the chord, Wallis's 8% plate, Milgram's 12% and Bot's 22% all have a cl
        of 0.3 to 0.5, and Milgram's gains 0.65 in the next 2 deg where the others gain 0.3 to 0.4.
        Wallis's lift peaks at 13 deg up to 10% of camber, and Milgram's at 18 deg with 12%. Above
        20 deg Bot's and Milgram's forces seem to include the tunnel's blockage, so only their trend
        counts. Below -4 deg we have up to 0.5 less lift than Bot, and we do not follow the sudden
        drop at 26 deg.""")
    page.figure(figure, "sections_measured", "Cloth sections beside measurements")


def behind_a_mast(page):
    rows = np.genfromtxt(page.reference / WILKINSON, delimiter=",", names=True, usecols=range(12))
    ours = [
        fsi_sail.polar(
            CamberLine.a_series(0.8, row["camber_over_c"]),
            row["re"],
            row["alpha_deg"],
            mast=row["mast_diameter_over_c"],
        )["x_separation_upper"][0]
        for row in rows
    ]
    measured = rows["x_te_separation_over_c"]
    page.text(f"""Behind a mast, Wilkinson's {len(rows)} sails separated from the leech at
        {measured.min():.2f} to {measured.max():.2f} of the chord. One constant is fitted to their
        mean. Ours are {np.sqrt(np.mean((ours - measured) ** 2)):.2f} rms from them, which is more
        than their own spread of {measured.std():.2f}.""")

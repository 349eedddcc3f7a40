"""Cloth sections beside wind-tunnel tests of thin cambered plates."""

import matplotlib.pyplot as plt
import numpy as np

import fsi_sail
from fsi_sail.sections import CamberLine

WALLIS = "measured/wallis1946_arc_plates.csv"
MILGRAM = "measured/milgram1971_section.csv"
BOT = "measured/bot_circular_arc.csv"


def write(page):
    page.heading("Cloth sections in wind tunnels", 3)
    page.outside(tunnels, WALLIS, MILGRAM, BOT)


def circular_arc(camber):
    radius = (0.25 + camber**2) / (2 * camber)
    x = np.linspace(0, 1, 201)
    return CamberLine.from_points(x, np.sqrt(radius**2 - (x - 0.5) ** 2) - (radius - camber))


def tests(reference):
    """Yield the name, the camber line and the measured rows of each test."""
    wallis, milgram, bot = (
        np.genfromtxt(reference / file, delimiter=",", names=True, dtype=None, encoding="utf-8")
        for file in (WALLIS, MILGRAM, BOT)
    )
    curves = wallis[wallis["kind"] == "curve"]
    for camber in np.unique(curves["camber"]):
        yield f"Wallis, {camber:.0%}", circular_arc(camber), curves[curves["camber"] == camber]
    camber = milgram["camber"][0]
    yield f"Milgram, {camber:.0%}", CamberLine.naca(camber, 0.5), milgram
    camber = bot["camber"][0]
    yield f"Bot, {camber:.0%}", circular_arc(camber), bot


def tunnels(page):
    page.text("""Rigid circular arcs measured by Wallis (1946) and by Bot and others, and a
        parabolic mean line measured by Milgram (1971). The plates were 2 to 4% thick; we solve
        their camber lines as cloth, with the default options and nothing fitted to these tests.
        The measurements are other people's readings of published figures; Wallis's are good to
        0.02 in cl, and Milgram's to 0.05. The errors are rms over the measured angles.""")
    figure, grid = plt.subplots(2, 2, figsize=(9, 6), layout="constrained")
    rows = []
    for axes, (name, line, measured) in zip(grid.flat, tests(page.reference), strict=True):
        alpha, lift = measured["alpha_deg"].astype(float), measured["cl"]
        ours = fsi_sail.polar(line, float(measured["re"][0]), alpha)
        ideal = np.degrees(line.ideal_angle)
        ranges = np.isfinite(alpha), alpha < ideal, alpha >= ideal
        errors = [f"{np.sqrt(np.mean((ours.cl - lift)[chosen] ** 2)):.2f}" for chosen in ranges]
        peaks = [f"{cl.max():.2f} at {alpha[cl.argmax()]:g}" for cl in (ours.cl, lift)]
        angles = f"{alpha.min():g} to {alpha.max():g}"
        rows.append([name, f"{measured['re'][0]:,.0f}", angles, *errors, *peaks])
        axes.plot(alpha, ours.cl, label="ours")
        axes.plot(alpha, lift, "ko", markersize=4, label="measured")
        axes.set(title=f"{name} camber", xlabel="Angle of attack (deg)", ylabel="cl")
    grid[0, 0].legend(frameon=False)
    header = ["Test and camber", "Re", "Angles, deg", "Error in cl", "Below the ideal angle"]
    page.table([*header, "From it upwards", "Greatest cl, at deg", "Measured"], rows)
    page.text("""The agreement is poor, and worsens with camber. Below the ideal angle, a bubble on
        the windward side takes the lift away much faster than our model does. Above it, the
        measured lift goes on rising as the leeward bubble grows along the chord, while we declare
        a stall at a fixed angle. Above 20 deg the measurements may include the tunnel's blockage,
        so only their trend counts there.""")
    page.figure(figure, "sections_measured", "The lift of cloth sections beside measurements")

"""A spinnaker's flying shape and corner loads, beside measurements at sea."""

import matplotlib.pyplot as plt
import numpy as np
from spinnaker_cases import AT_SEA, CORNERS, SAILS, SIXTHS, alone, j80_at_sea, rms

from fsi_sail import bundled_case, load_case, run
from fsi_sail.analysis.design import build


def write(page):
    page.heading("Spinnakers")
    at_sea(page)
    meshes(page)


def at_sea(page):
    page.text("""The bundled `j80_spinnaker`, with its mainsail and automatic trim, beside the
        measurements of Deparday, Bot, Hauville, Augier and Rabaud (2016), which we have at second
        hand. Both angles use one mould, made from the certificate's four lengths. The mould's usual
        depth, cupping and shoulder were fitted to these same stripes, so the shapes are no
        independent test;
        [Spinnakers](spinnakers.md#what-is-calibrated-and-how-far-to-trust-it) says what else was.
        The aims are 25% in each load, 4 points of depth and 7 deg of twist.""")
    rows, (figure, axes) = [], plt.subplots(1, 2, figsize=(8, 3.6), sharey=True)
    for (angle, (speed, loads, *shape)), colour in zip(AT_SEA.items(), ("C0", "C3"), strict=True):
        result, *ours = j80_at_sea(angle)
        found = [result[f"surfaces.kite.corner_loads.{corner}"] for corner in CORNERS]
        rows.append(
            [
                f"{angle} deg, {speed:g} m/s",
                *(f"{a:.0f} ({b}, {a / b - 1:+.0%})" for a, b in zip(found, loads, strict=True)),
                f"{100 * rms(ours[0], shape[0]):.1f}",
                f"{rms(ours[1], shape[1]):.1f}",
                f"{result['surfaces.kite.curl.firmness']:.2f}",
            ]
        )
        for plot, scale, line, marks in zip(axes, (100, 1), ours, shape, strict=True):
            plot.plot(scale * line, 100 * SIXTHS, color=colour, label=f"{angle} deg, computed")
            plot.plot(
                scale * np.array(marks),
                100 * SIXTHS,
                "o",
                color=colour,
                label=f"{angle} deg, at sea",
            )
    header = [f"{corner.title()}, N (measured)" for corner in CORNERS]
    errors = ["Depth, rms points", "Twist, rms deg", "Luff's firmness"]
    page.table(["Apparent wind", *header, *errors], rows)
    afloat = {"boat": {"heel": 20, "speed": "7.5 kn"}, "wind.profile": "power"}
    heeled = run(load_case(bundled_case("j80_spinnaker"), afloat | {"reference.height": 12}))
    loads = heeled["surfaces.kite.corner_loads"]
    page.text(f"""**The loads at 64 deg miss the aim.** The case is upright in an even wind, since
        the boat's heel and the wind's profile are not known to us. With a guess of 20 deg of heel,
        and the wind read at 12 m in a usual profile, they fall to {loads["head"]:.0f},
        {loads["tack"]:.0f} and {loads["clew"]:.0f} N. The rest lies between this boat and the
        ORC's coefficients, to which the air is fitted.""")
    axes[0].set(xlabel="Depth, % of chord", ylabel="Height, % of luff", xlim=(0, None))
    axes[1].set(xlabel="Twist, deg")
    figure.legend(*axes[0].get_legend_handles_labels(), frameon=False, ncols=4, loc="upper center")
    page.figure(figure, "spinnakers_j80", "The J/80's stripes, computed and measured at sea")


def meshes(page):
    page.text("""Each sort of sail alone, at its usual trim, on the default meshes and with cells,
        panels and sections all doubled. The imbalance is what the corners leave of the air's force
        and the cloth's weight, over that force.""")
    rows = []
    for sail, angle in zip(SAILS, (110, 150, 70), strict=True):
        usual = run(alone(sail, angle))
        fine = run(alone(sail, angle, changes={"aero.sections": 24}, panels=[32, 48]))
        kite = usual["surfaces.kite"]
        assembly = build(alone(sail, angle)).assembly
        cloth = assembly.weight[assembly.parts["kite"].points].sum(axis=0)
        left = np.sum([*kite["corner_forces"].values(), kite["force"], cloth], axis=0)
        clews = [result["surfaces.kite.corner_loads.clew"] for result in (usual, fine)]
        rows.append(
            [
                f"{sail.capitalize()}, {angle} deg",
                f"{usual.iterations} and {fine.iterations}",
                f"{usual.drive:.0f}",
                f"{fine.drive / usual.drive - 1:+.1%}",
                f"{clews[1] / clews[0] - 1:+.1%}",
                f"{np.linalg.norm(left) / np.linalg.norm(kite['force']):.0e}",
            ]
        )
    page.table(["Sail", "Iterations", "Drive, N", "Doubled", "Clew load", "Imbalance"], rows)

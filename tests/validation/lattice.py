"""The vortex lattice and the panel method beside peers and closed forms."""

import matplotlib.pyplot as plt
import numpy as np
from lattice_cases import WINGS, peer_rows, run_row, sphere, sphere_pressure, wing
from page import off

import fsi_sail
from fsi_sail_plugins.aero.panel import flow_past

THICKNESSES = [1, 2, 4, 8, 12]


def write(page):
    page.heading("Vortex lattice")
    peers(page)
    refinement(page)
    wakes(page)
    page.heading("Panel method")
    panels(page)


def peers(page):
    page.text(
        """Rigid surfaces with the default 16 x 40 panels and a straight wake, beside the limit
        that Ptera Software's ring lattice reaches as its mesh is refined. `gap` is a half wing
        that far from a mirror, `sw30` a kite swept by 30 degrees, and `img1` the sea as a mirror;
        `a`, `b` and `awa` are the angles of attack, sideslip and apparent wind."""
    )
    rows = []
    for family in ("wings", "kite", "sloop"):
        for row in peer_rows(page.data, family):
            result = run_row(page.data, row)
            lift, drag = result["CL"], result["CD"]
            trefftz = off(result["aero.CD_trefftz"], float(row["CDi_trefftz"]))
            errors = off(lift, float(row["CL"])), off(drag, float(row["CDi"]))
            rows.append([row["case"], lift, errors[0], drag, errors[1], trefftz])
    page.table(["case", "CL", "off", "CDi", "off", "Trefftz drag off"], rows)
    runs = peer_rows(page.data, "sloop", "by_mesh")
    lifts = {(row["case"], row["mesh"]): float(row["CL"]) for row in runs}
    finest = [
        off(lift, 4 * lifts[case, "k4"] - 3 * lifts[case, "k3"])
        for case, lift, *_ in rows
        if case.startswith("sloop")
    ]
    page.text(
        f"""The sloop's lift stays this far above that limit as our mesh is refined. The jib's wake
        passes close to the main, where the peer does not converge monotonically, so the limit is
        itself uncertain: against a first-order extrapolation of the peer's two finest meshes
        alone, we are off by {", ".join(finest)}."""
    )


def refinement(page):
    page.heading("Refinement", 3)
    rows = []
    for mesh in [(4, 10), (8, 20), (16, 40), (32, 80)]:
        flat, swept = wing(panels=mesh), wing(1, panels=mesh, **WINGS["warren12"])
        errors = off(flat["CL"], 0.36732), off(swept["CL"], 0.047998), off(swept["CD"], 2.6165e-4)
        rows.append(["{} x {}".format(*mesh), *errors])
    page.table(["panels", "6 x 1 wing, CL off", "Warren 12, CL off", "Warren 12, CDi off"], rows)
    page.text("Near-field drag converges slowly on a swept wing; Trefftz drag is then the better.")


def wakes(page):
    page.heading("The wake", 3)
    page.text(
        """No peer here rolls up its wake, so this shows only how much the choice matters, on the
        yacht's rigid sails and on the paper's NACA 4412 wing."""
    )
    choices = {
        "straight": {"aero.wake": "straight"},
        "quadratic": {"aero.wake": "quadratic"},
        "rolled up": {},
        "rolled up, three times as far in 24 segments": {
            "aero.wake_length": 12,
            "aero.wake_segments": 24,
        },
    }
    rows = []
    for label, overrides in choices.items():
        rows.append([label])
        for name in ("yacht45", "naca4412_wing"):
            changes = {"structure.solver": "rigid", **overrides}
            result = fsi_sail.run(fsi_sail.load_case(page.configs / f"{name}.toml", changes))
            rows[-1] += [result["CL"], result["CD"]]
    page.table(["wake", "yacht CL", "yacht CDi", "wing CL", "wing CDi"], rows)


def panels(page):
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    rows = []
    for rings in (12, 24):
        errors = []
        for stream in np.eye(3)[1::-1]:
            flow = flow_past(*sphere(rings), stream)
            exact = sphere_pressure(np.roll(flow.centres, -stream.argmax(), axis=1))
            errors.append(float(np.abs(flow.pressure_coefficient - exact).max()))
        rows.append([2 * rings**2, *errors[::-1]])
    page.text(
        """A sphere's pressure coefficient runs from 1 to -1.25. The greatest error is larger when
        the stream crosses the fans of slender triangles at the mesh's poles."""
    )
    page.table(["faces", "stream along the poles", "stream across them"], rows)
    angles = np.linspace(0, 180, 91)
    polar = np.degrees(np.arccos(flow.centres[:, 0] / np.linalg.norm(flow.centres, axis=1)))
    left.plot(angles, 1 - 2.25 * np.sin(np.radians(angles)) ** 2, "k-", lw=1, label="exact")
    left.plot(polar[::48], flow.pressure_coefficient[::48], "o", ms=4, label="panel")
    left.set(xlabel="angle round the sphere, deg", ylabel="cp")
    left.legend()

    page.text("A wing of 5000 chords at 4 degrees, beside XFOIL's inviscid section:")
    rows = []
    for section, theirs in {"naca0012": 0.4829, "naca4412": 0.9913}.items():
        lifts = [
            wing(4, "panel", span=5000, section=section, panels=[n, 12])["CL"] for n in (16, 32, 64)
        ]
        rows.append([section, theirs, *(off(lift, theirs) for lift in lifts)])
    page.table(["section", "XFOIL's cl", "16 panels a side", "32", "64"], rows)

    page.text("A 6 x 1 wing at 5 degrees as it thins, beside the lattice on its camber line:")
    rows = []
    for camber in ("00", "44"):
        thin = wing(section=f"naca{camber}12")
        thick = [wing(solver="panel", section=f"naca{camber}{t:02}") for t in THICKNESSES]
        rows.append([f"NACA {camber}xx", *(off(result["CL"], thin["CL"]) for result in thick)])
        right.plot(THICKNESSES, [r["CL"] / thin["CL"] for r in thick], "o-", label=rows[-1][0])
    page.table(["CL over the lattice's", *(f"{t}% thick" for t in THICKNESSES)], rows)
    page.text(
        """On a section a few percent thick the default panels only partly resolve the nose, which
        adds a percent or so of lift when the flow turns sharply round it."""
    )
    right.plot([0, 12], [1, 1.0924], "k--", lw=1, label="1 + 0.77 t, as in two dimensions")
    right.set(xlabel="thickness, % of the chord", ylabel="CL over the lattice's")
    right.legend(loc="lower right")
    page.figure(figure, "panel", "A sphere's pressure, and a wing's lift as it thins")

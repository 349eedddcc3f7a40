"""The lifting line beside Prandtl, the lattice, a wind tunnel and the wingsail paper."""

import matplotlib.pyplot as plt
import numpy as np
from lattice_cases import peer_rows
from lifting_line_cases import (
    KITES,
    THIN_KITE,
    V3_PEER_ERRORS,
    bundled,
    centre_load,
    elliptic,
    kite_row,
    spread,
    trim,
    turning_wing,
    v3,
    v3_errors,
    v3_tunnel,
)
from page import off

import fsi_sail

FORMS = {"three_quarter_chord": "default", "classical": "classical"}
STRIPS = (20, 30, 40, 60, 100, 200)
V3_SHAPE = "aero/experiment/v3_sections.csv", "aero/experiment/v3_section_polars.csv"
G = 9.80665
# Birch-Tomlinson, Turnock and Prince, Tables 8 and 9: the wind, the trim, and drive (kg),
# side force (kg), heeling moment (t m) and centre of effort (m).
FRESH = {"wind.true_speed": "16 kn", "boat.speed": "39.6 kn", "boat.leeway": 3.26}
TABLE_9 = {
    "12 kn": ({}, (2, 20, 28), (446, 2263, 17.9, 7.91)),
    "16 kn": (FRESH, (2, 18, 34), (552, 2932, 17.8, 6.05)),
}


def write(page):
    page.heading("Lifting line")
    wings(page)
    kites(page)
    refinement(page)
    page.heading("The V3 kite in a wind tunnel", 3)
    page.outside(tunnel, *V3_SHAPE, "aero/experiment/v3_tunnel.csv")
    f50(page)


def wings(page):
    page.text("An elliptic wing at 2 degrees in the classical form, beside Prandtl's closed form:")
    rows = [
        [ratio, strips, *(off(share, 1) for share in elliptic(ratio, strips))]
        for ratio in (4, 8, 20)
        for strips in (40, 90)
    ]
    page.table(["aspect ratio", "sections", "CL off", "CDi off"], rows)
    page.text("The rolling moment (N m) of a 12 x 1 m wing at 20 m/s that turns at 30 deg/s:")
    rows = []
    for rate in ("yaw_rate", "roll_rate"):
        ours, theirs = (turning_wing(s, **{rate: 30})["moment.0"] for s in ("lifting_line", "vlm"))
        rows.append([f"`{rate}`", ours, theirs, off(ours, theirs)])
    page.table(["turn", "lifting line", "`vlm`", "off"], rows)


def kites(page):
    page.heading("Duport's kites", 3)
    page.text(
        """Thin-aerofoil sections, beside the limit of Ptera Software's lattice. `sw30` is swept by
        30 degrees; `a` and `b` are the angles of attack and sideslip."""
    )
    rows = []
    for row in peer_rows(page.data, "kite"):
        rows.append([row["case"]])
        for form in FORMS:
            result = kite_row(row, form)
            rows[-1] += [off(result["CL"], float(row["CL"])), off(result["CD"], float(row["CDi"]))]
    page.table(["case", "CL off", "CDi off", "classical: CL off", "CDi off"], rows)

    figure, panels = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained", sharey=True)
    for axes, name in zip(panels, KITES.values(), strict=True):
        results = {
            label: bundled(name, THIN_KITE, {"aero.form": form}) for form, label in FORMS.items()
        }
        results["vlm"] = bundled(name, {"aero.solver": "vlm"})
        for (label, result), style in zip(results.items(), ("-", "--", "k."), strict=True):
            span = result["surfaces.kite.span"]
            axes.plot(span["position"], span["load"], style, label=label)
        axes.set(xlabel="along the span, m", title=result["name"])
    panels[0].set_ylabel("lift on each metre, N/m")
    panels[0].legend()
    ours, classical, lattice = map(centre_load, results.values())
    page.text(
        f"""At the swept kite's centre the local load is off `vlm`'s by {off(ours, lattice)}, and
        by {off(classical, lattice)} in the classical form. Duport's was 60% off a RANS result."""
    )
    page.figure(figure, "lifting_line_kites", "The load along both kites at 5 degrees")


def refinement(page):
    page.heading("The number of sections", 3)
    page.text(
        f"""The widest range of CL and of CD from {STRIPS[0]} to {STRIPS[-1]} sections, at every
        second degree. An angle counts as past stall once any section is."""
    )

    def of_bundled(name, surface="kite", key="wind.alpha"):
        return lambda a, n: bundled(name, {key: a, f"surfaces.{surface}.panels": [12, n]})

    cases = [(f"`{name}`", of_bundled(name), 2, 40) for name in (*KITES.values(), "kite_turning")]
    cases += [("`f50`", of_bundled("f50", "wing", "surfaces.wing.trim.angle_of_attack"), 2, 40)]
    cases += [("`kite_flexible`", of_bundled("kite_flexible"), 8, 12)]
    refinement_table(page, cases)
    page.text(
        """Twenty sections leave only three to follow each billow of the flexible kite. Near no
        lift, the same small change is a larger share of CL."""
    )
    page.outside(v3_refinement, *V3_SHAPE)


def v3_refinement(page):
    def solve(alpha, strips):
        return v3(page.reference, alpha, strips=strips)

    page.text(
        """Beyond 20 degrees the V3 kite's published polars swing widely from one section to the
        next, which a few sections cannot follow:"""
    )
    refinement_table(page, [("V3 kite", solve, 2, 20), ("V3 kite", solve, 22, 40)])


def refinement_table(page, cases):
    rows = []
    for name, solve, lowest, highest in cases:
        widest = np.zeros((2, 2))
        for alpha in range(lowest, highest + 1, 2):
            results = [solve(alpha, n) for n in STRIPS]
            (surface,) = results[-1]["surfaces"].values()
            past = int(any(surface["span"]["stalled"]))
            widest[past] = np.maximum(widest[past], spread(results))
        shares = [f"{share:.2%}" if share else "" for share in widest.ravel()]
        rows.append([name, f"{lowest} to {highest}", *shares])
    page.table(["case", "deg", "before stall: CL", "CD", "past stall: CL", "CD"], rows)


def tunnel(page):
    page.text(
        """The TU Delft V3 kite from its published sections and polars, with nothing fitted, beside
        the measurements of Poland and others (2025). Mean errors from 1 to 12 degrees:"""
    )
    rows = []
    for form, label in (FORMS | {"three_quarter_chord": "three-quarter chord (default)"}).items():
        pairs = zip(v3_errors(page.reference, form=form), V3_PEER_ERRORS[form], strict=True)
        rows.append([label, *(f"{error:.3f}" for pair in pairs for error in pair)])
    page.table(["form", "CL, ours", "CL, the peer's", "CD, ours", "CD, the peer's"], rows)
    page.text(
        """The peer is TU Delft's Vortex-Step-Method package in the same form, on the same sections
        and polars. Its errors come from an earlier run, which this script does not repeat. We are
        further off than it is in drag with the default form, and in lift with the classical one."""
    )

    figure, panels = plt.subplots(2, 3, figsize=(10, 6), layout="constrained")
    measured, angles = v3_tunnel(page.reference, "alpha"), np.arange(-12, 25.1, 1)
    for form, label in FORMS.items():
        results = [v3(page.reference, alpha, form=form) for alpha in angles]
        lift, drag = (np.array([r[key] for r in results]) for key in ("CL", "CD"))
        for axes, values in zip(panels[0], (lift, drag, lift / drag), strict=True):
            axes.plot(angles, values, label=label)
    measured["CL / CD"] = measured["CL"] / measured["CD"]
    for axes, key in zip(panels[0], ("CL", "CD", "CL / CD"), strict=True):
        axes.plot(measured["alpha_deg"], measured[key], "ko", ms=4, label="tunnel")
        axes.set(xlabel="angle of attack, deg", ylabel=key)
    panels[0, 0].legend()

    rows = []
    for alpha, colour in ((7.4, "C2"), (12.5, "C3")):
        measured = v3_tunnel(page.reference, f"beta_a{alpha}")
        # The tunnel's sideslip is positive with the air moving to the right.
        results = [v3(page.reference, alpha, -beta) for beta in measured["beta_deg"]]
        ours = {key: np.array([r[key] for r in results]) for key in ("CL", "CD")}
        ours["CS"] = np.array([_side_coefficient(result) for result in results])
        rows.append([alpha, *(f"{np.abs(v - measured[k]).mean():.3f}" for k, v in ours.items())])
        for axes, (key, values) in zip(panels[1], ours.items(), strict=True):
            axes.plot(measured["beta_deg"], values, color=colour, label=f"{alpha} deg")
            axes.plot(measured["beta_deg"], measured[key], "o", ms=4, color=colour)
            axes.set(xlabel="sideslip, deg", ylabel=key)
    panels[1, 2].legend()
    page.text("Mean errors of the default form over 20 degrees of sideslip either way:")
    page.table(["angle of attack", "CL", "CD", "side force, CS"], rows)
    page.text(
        """Up to 10 degrees our lift is about 0.1 too low, and our drag is low too: it leaves out
        the struts. Near 11 degrees the measured drag leaps, which the section polars do not
        foresee, and past that ours is about half of it. The measured side force levels off beyond
        8 degrees of sideslip, and ours does not."""
    )
    page.figure(figure, "lifting_line_v3", "The V3 kite: lines are ours, dots are measured")


def _side_coefficient(result):
    """Across the wind and the lift, to the right."""
    wind, alpha = result["wind"], np.radians(result["wind.alpha"])
    across = np.cross([-np.sin(alpha), 0, np.cos(alpha)], wind["direction"])
    return across @ result["force"] / (wind["density"] * wind["speed"] ** 2 / 2 * result["area"])


def f50(page):
    page.heading("The F50 wingsail", 3)
    page.text(
        """`configs/f50.toml` at the two best trims of Birch-Tomlinson, Turnock and Prince, beside
        their Table 9."""
    )
    rows, turns = [], []
    for name, (wind, (alpha, *flap), paper) in TABLE_9.items():
        case = fsi_sail.load_case(page.configs / "f50.toml", wind)
        root = case.wind.velocity(np.array([[0, 0, 24 / 90 / 2]]))[0]
        turns.append(float(np.degrees(case.wind.angle - np.arctan2(-root[1], root[0]))))
        variants = {
            "ours": trim(alpha, *flap),
            "`vlm`": trim(alpha, *flap) | {"aero.solver": "vlm"},
            "ours, angle taken at the root": trim(alpha + turns[-1], *flap),
        }
        rows.append([name, "the paper", *map(str, paper)])
        for label, changes in variants.items():
            result = fsi_sail.run(case.with_overrides(changes))
            ours = result.drive / G, result.side / G, result.heeling_moment / G / 1e3
            pairs = zip((*ours, result["centre_of_effort.2"]), paper, strict=True)
            rows.append(["", label, *(f"{a:.4g} ({a / b - 1:+.0%})" for a, b in pairs)])
    header = ["wind", "", "drive, kg", "side force, kg", "heeling, t m", "centre of effort, m"]
    page.table(header, rows)
    page.text(
        f"""At the stated trims our forces are far below the paper's. So are those of the lattice,
        which loses nothing to viscosity, so the section polars are not the cause. The gap acts
        like an offset in the angle of attack. The paper does not say at what height it takes that
        angle, nor give its wind profile, planform or sections. We take it at 10 m. At the lowest
        section the apparent wind lies {turns[0]:.1f} and {turns[1]:.1f} degrees further ahead, and
        taking the angle there closes most of the gap, as the last rows show. That is a likely
        reading, not a proven one: treat the F50's absolute forces as unvalidated."""
    )

    figure, axes = plt.subplots(figsize=(5.5, 4), layout="constrained")
    for twist in (0, 15, 28, 35):
        result = bundled("f50", trim(2, 20, twist))
        span = result["surfaces.wing.span"]
        label = f"twist {twist} deg: centre of effort {result['centre_of_effort.2']:.1f} m"
        axes.plot(span["load"], span["position"], label=label)
    axes.axvline(0, color="k", lw=0.5)
    axes.set(xlabel="lift on each metre, N/m", ylabel="height, m")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    page.figure(figure, "lifting_line_f50", "Twist lowers the load, and then inverts the head")

"""The sectional method off the wind, beside the ORC's tables and the tunnel's ranges."""

import numpy as np
from downwind_cases import (
    BEST_SHEETING,
    in_tunnel_ranges,
    sloop,
    sloop_drives,
    spinnaker_coefficients,
)
from matplotlib.figure import Figure


def percent(ours, theirs):
    return f"{ours / theirs - 1:+.0%}"


def main_and_jib(page):
    angles = np.arange(60, 181, 5)
    results = [sloop(angle) for angle in angles.tolist()]
    assert all(result.converged for result in results)
    ours, theirs = np.transpose(list(map(sloop_drives, results, angles)))
    page.text(
        "The 45 ft yacht's main and jib are rigid here. The boom is eased from 25 to 85 deg. The "
        "jib goes no wider than 40 deg, as on a lead at the rail, until it is held out to 65 deg "
        "between 105 and 150 deg of wind. The ORC's drive includes the induced drag for the rig's "
        f"height. The greatest difference is {np.abs(ours / theirs - 1).max():.0%}, and the "
        f"greatest step in 5 deg is {np.abs(np.diff(ours)).max():.2f}."
    )
    blanketed = [f"{result['surfaces.jib.blanketed_share']:.0%}" for result in results]
    rows = [
        [angle, *(f"{x:.2f}" for x in (r.CL, r.CD, a, b)), percent(a, b), share]
        for angle, r, a, b, share in zip(angles, results, ours, theirs, blanketed, strict=True)
    ]
    header = ["Angle, deg", "CL", "CD", "Drive", "ORC's drive", "Difference", "Jib blanketed"]
    page.table(header, rows[::3])
    free = sloop(90, {"surfaces.jib.trim.sheet_angle": 58})
    page.text(
        "A jib that could be sheeted to 58 deg without twisting, far outside the boat, would put "
        f"the drive at 90 deg {percent(*sloop_drives(free, 90))} from the ORC's."
    )
    return "main and jib", angles, ours, theirs


def best_trim(sail, angle):
    """Return the best of three sheeting angles, of those at which the sail stays full."""
    trials = [
        (*spinnaker_coefficients(sail, angle, sheeting), sheeting)
        for sheeting in (BEST_SHEETING[sail][angle] + step for step in (-3, 0, 3))
    ]
    return max((trial for trial in trials if trial[4].converged), key=lambda trial: trial[0])


def spinnakers(page):
    page.text(
        "Each spinnaker flies beside a mainsail in 6 m/s of wind, at the best of three sheeting "
        "angles round its optimum. The coefficients are its own, on the area of its cloth. The "
        "tunnel's ranges are Souppez and Viola's (2024), at second hand, and were not fitted to."
    )
    rows, curves = [], []
    for sail, angles in BEST_SHEETING.items():
        best = [best_trim(sail, angle) for angle in angles]
        for angle, (ours, cl, cd, theirs, result, sheeting) in zip(angles, best, strict=True):
            inside = in_tunnel_ranges(angle, cl, cd) if sail != "code zero" else None
            outside = [name for name, ok in zip(("CL", "CD"), inside or (), strict=False) if not ok]
            tunnel = f"{' and '.join(outside)} outside" if outside else "inside" * bool(inside)
            figures = (f"{x:.2f}" for x in (cl, cd, ours, theirs))
            rows.append(
                [sail, angle, sheeting, *figures, percent(ours, theirs), tunnel, result.iterations]
            )
        curves.append((sail, list(angles), *([trial[n] for trial in best] for n in (0, 3))))
    header = ["Sail", "Angle, deg", "Sheeting, deg", "CL", "CD", "Drive", "ORC's drive"]
    page.table([*header, "Difference", "Tunnel's ranges", "Iterations"], rows)
    return curves


def meshes(page):
    changes = []
    for sail, angle in (("asymmetric", 75), ("asymmetric", 130), ("symmetric", 150)):
        sheeting = BEST_SHEETING[sail][angle] - 3
        coarse, fine = (spinnaker_coefficients(sail, angle, sheeting, n)[0] for n in (1, 2))
        changes.append(f"{fine / coarse - 1:+.1%} for the {sail} at {angle} deg")
    page.text(f"Doubling the panels, cells and sections moves the drive by {', '.join(changes)}.")


def write(page):
    page.heading("Off the wind")
    page.text(
        "The ORC's tables are themselves fits, read at second hand. The constants of the "
        "[off-wind model](downwind.md#constants) were calibrated on them with these same sails, so "
        "this shows how well the model follows them, and is no independent test. The one such test "
        "of the air alone is [beside OpenFOAM](#outside-solvers)."
    )
    curves = [main_and_jib(page), *spinnakers(page)]
    figure = Figure(figsize=(7, 4))
    axes = figure.subplots()
    for n, (label, angles, ours, theirs) in enumerate(curves):
        axes.plot(angles, ours, "o-", color=f"C{n}", markersize=3, label=label)
        axes.plot(angles, theirs, "--", color=f"C{n}", linewidth=1)
    axes.set(xlabel="apparent wind angle, deg", ylabel="drive coefficient", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend(title="dashed: the ORC's", ncols=2)
    page.figure(figure, "downwind_drive", "The drive of four sail plans against the wind's angle")
    meshes(page)

"""Sections with known answers, shared by the tests and the validation page."""

import math

import mast_fit
import numpy as np

import fsi_sail
from fsi_sail.sections import CamberLine, Foil, MastAndSail, SectionSolver, TwoElement

AEROSANDBOX = {(5, 0): 0.5838, (0, 15): 1.4102, (8, 25): 3.0915}
"""cl by angle of attack and flap angle, from version 4.2.10; see benchmarks/two_element.py."""
CLUB_FOIL_CL = {
    0: [0.3452, 0.4449, 0.5390, 0.6234, 0.6902],
    0.0003: [0.3621, 0.4699, 0.5749, 0.6760, 0.7692],
}
"""XFOIL 6.99 at Re 1e6 and 0 to 4 deg, by the gap at the trailing edge (TGAP, blended over 0.5)."""


def table(folder, name):
    """A CSV file in tests/data, or in the folder of reference files, as a record array."""
    path = folder / "sections" / name
    columns = range(path.read_text().splitlines()[0].removesuffix(",note").count(",") + 1)
    return np.genfromtxt(
        path, delimiter=",", names=True, dtype=None, usecols=columns, encoding=None
    )


def groups(rows, *names):
    """The rows that share each combination of these columns."""
    keys = rows[list(names)].tolist()
    return {key: rows[[key == other for other in keys]] for key in dict.fromkeys(keys)}


def club_foil(folder, gap=0):
    """A foil whose closed trailing edge invites a false solution, or the same opened by `gap`."""
    x, y = np.loadtxt(folder / "sections/coordinates/two_answers.dat", skiprows=1).T
    side = np.sign(x.argmin() - np.arange(len(x)))
    return Foil.from_points(np.column_stack([x, y + side * gap / 2 * x * np.exp(x - 1)]))


def coordinates(folder, name):
    return folder / "sections" / "coordinates" / f"{name}.dat"


def joukowski(centre, alpha):
    """The Joukowski foil of a circle through 1 about `centre`, and its exact cl."""
    radius, camber = abs(1 - centre), -np.angle(1 - centre)
    circle = centre + radius * np.exp(1j * (np.linspace(0, 2 * np.pi, 401) - camber))
    z = circle + 1 / circle
    cl = 8 * np.pi * radius * math.sin(alpha + camber) / np.ptp(z.real)
    return Foil.from_points(np.column_stack([z.real, z.imag])), cl


def joukowski_lifts():
    """Rows of the circle's centre, the angle [deg], our cl and the exact one."""
    for centre in (-0.1 + 0j, -0.1 + 0.08j, -0.04 + 0.15j, -0.2 + 0.05j):
        for degrees in (2, 8):
            foil, exact = joukowski(centre, math.radians(degrees))
            yield centre, degrees, SectionSolver(foil).inviscid(math.radians(degrees))[0], exact


def two_element_lifts():
    """Rows of the angle and the flap angle [deg], our inviscid cl and AeroSandbox's."""
    for (alpha, flap), theirs in AEROSANDBOX.items():
        section = TwoElement(Foil.naca("0015"), flap_angle=math.radians(flap))
        yield alpha, flap, SectionSolver(section).inviscid(math.radians(alpha))[0], theirs


def naca_polars(folder):
    """XFOIL's converged NACA points by case, each with our polar at the same angles."""
    rows = table(folder, "computed/xfoil_polars.csv")
    rows = rows[np.char.startswith(rows["section"], "naca")]
    return [
        (theirs, fsi_sail.polar(name, re, theirs["alpha_deg"], ncrit=ncrit, trip=trip))
        for (name, re, ncrit, trip), theirs in groups(
            rows, "section", "re", "ncrit", "xtrip"
        ).items()
    ]


def naca_errors(pairs):
    """At each point: whether it converged, and how far cl, cd (relative) and transition are off."""
    parts = [
        (
            ours.converged,
            np.abs(ours.cl - theirs["cl"]),
            np.abs(ours.cd / theirs["cd"] - 1),
            np.maximum(
                *(
                    np.abs(ours[f"x_transition_{s}"] - theirs[f"xtr_{s}"])
                    for s in ("upper", "lower")
                )
            ),
        )
        for theirs, ours in pairs
    ]
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def sail_grid(folder):
    """By section and Reynolds number: XFOIL's converged rows, the ideal angle and our polar."""
    rows = table(folder, "computed/xfoil_sail_grid.csv")
    for (name, reynolds), theirs in groups(rows, "section", "re").items():
        path = coordinates(folder, name)
        ours = fsi_sail.polar(path, reynolds, np.unique(theirs["alpha_deg"]), ncrit=4)
        yield theirs[theirs["status"] == "ok"], math.degrees(SectionSolver(path).ideal_angle), ours


def ratios_near_ideal(theirs, ideal, ours):
    """Our cl and cd over XFOIL's, at its converged points within 2 deg of the ideal angle."""
    near = theirs[np.abs(theirs["alpha_deg"] - ideal) <= 2]
    return [np.interp(near["alpha_deg"], ours.alpha_deg, ours[c]) / near[c] for c in ("cl", "cd")]


def reattachments(method):
    """Our places of reattachment in Wilkinson's tests, in the order of `mast_fit.WILKINSON`."""
    return np.array(
        [
            MastAndSail(CamberLine.a_series(0.8, camber), diameter)
            .bubble(math.radians(alpha_deg), method)
            .reattachment
            for diameter, alpha_deg, camber in mast_fit.CONDITIONS
        ]
    )


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))

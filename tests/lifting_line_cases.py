"""Kites, wings and wingsails with known answers, shared by the tests and the validation page."""

import csv
from pathlib import Path

import numpy as np
from lattice_cases import rigid

import fsi_sail

KITES = {"kite_sw0": "duport_kite", "kite_sw30": "duport_kite_swept"}
THIN_KITE = {"surfaces.kite.polar": "thin"}
THIN_WING = {"surfaces.wing.polar": "thin"}
V3_AREA = 19.41
# The mean errors of CL and CD against the tunnel, from 1 to 12 degrees, of TU Delft's
# Vortex-Step-Method in each of its two forms, on the same sections and polars.
V3_PEER_ERRORS = {"three_quarter_chord": (0.090, 0.031), "classical": (0.062, 0.044)}


def bundled(name, *overrides):
    """The result of a bundled case, with any dicts of overrides."""
    merged = {key: value for changes in overrides for key, value in changes.items()}
    return fsi_sail.run(fsi_sail.load_case(fsi_sail.bundled_case(name), merged))


def trim(angle_of_attack, camber, twist):
    """Overrides for the F50's wing."""
    angles = {"angle_of_attack": angle_of_attack, "camber": camber, "twist": twist}
    return {f"surfaces.wing.trim.{key}": value for key, value in angles.items()}


def elliptic(aspect_ratio, strips=40, alpha=2):
    """CL and CD of an elliptic wing in the classical form, each over Prandtl's."""
    keys = {"span": aspect_ratio * np.pi / 4, "chord": 1, "planform": "elliptic"}
    wing = {"wing": keys | {"panels": [12, strips]}}
    area = {"area": keys["span"] * np.pi / 4}
    result = rigid(wing, {"alpha": alpha}, "lifting_line", area, form="classical")
    lift = 2 * np.pi * np.radians(alpha) / (1 + 2 / aspect_ratio)
    return result["CL"] / lift, result["CD"] / (lift**2 / (np.pi * aspect_ratio))


def turning_wing(solver, **rates):
    """A wing of 12 m by 1 m at 5 degrees and 20 m/s, turning about its quarter chord."""
    tables = {
        "wind": {"speed": 20, "alpha": 5},
        "kite": rates,
        "reference": {"point": [0.25, 0, 0]},
        "aero": {"solver": solver},
        "structure": {"solver": "rigid"},
        "surfaces": {"wing": {"kind": "wing", "span": 12, "chord": 1}},
    }
    return fsi_sail.run(fsi_sail.load_case(tables))


def kite_row(row, form="three_quarter_chord"):
    """Our result, with thin sections, for a row of the lattice peers' table of Duport's kites."""
    wind = {"wind.alpha": float(row["alpha_deg"]), "wind.angle": float(row["beta_deg"])}
    rest = {"reference.area": float(row["S_ref"]), "aero.form": form}
    return bundled(KITES[row["case"].split("_a")[0]], THIN_KITE, wind, rest)


def centre_load(result):
    """The lift on each metre at the middle of a kite's span."""
    span = result["surfaces.kite.span"]
    return float(np.interp(0.5, span["spanwise"], span["load"]))


def v3(reference, alpha, beta=0.0, strips=None, **aero):
    """The TU Delft V3 kite, from its tables of sections and polars."""
    folder = Path(reference, "aero", "experiment")
    files = {"file": folder / "v3_sections.csv", "polars": folder / "v3_section_polars.csv"}
    kite = {"kind": "sections", **{key: str(file) for key, file in files.items()}}
    if strips:
        kite["panels"] = [12, strips]
    wind = {"alpha": float(alpha), "angle": float(beta)}
    return rigid({"kite": kite}, wind, "lifting_line", {"area": V3_AREA}, **aero)


def v3_tunnel(reference, sweep):
    """The columns of one of the tunnel's sweeps."""
    with open(Path(reference, "aero", "experiment", "v3_tunnel.csv"), newline="") as file:
        rows = [row for row in csv.DictReader(file) if row.pop("sweep") == sweep]
    return {key: np.array([float(row[key] or "nan") for row in rows]) for key in rows[0]}


def v3_errors(reference, highest=12.0, **aero):
    """The mean errors of CL and CD against the tunnel, from 1 degree to `highest`."""
    tunnel = v3_tunnel(reference, "alpha")
    chosen = (tunnel["alpha_deg"] >= 1) & (tunnel["alpha_deg"] <= highest)
    results = [v3(reference, alpha, **aero) for alpha in tunnel["alpha_deg"][chosen]]
    return [
        float(np.abs([r[key] for r in results] - tunnel[key][chosen]).mean())
        for key in ("CL", "CD")
    ]


def spread(results):
    """The range of CL and of CD over some results, as a share of the last."""
    values = np.array([(result["CL"], result["CD"]) for result in results])
    return np.ptp(values, axis=0) / np.abs(values[-1])

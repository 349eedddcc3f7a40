"""Designers' files, against what their sources say."""

import tempfile
from pathlib import Path

import numpy as np
from certificates import measured_area
from drawings import (
    HEADSAILS,
    MAINSAILS,
    SAILCUT_SAMPLES,
    case_of,
    edge_length,
    rated_area,
    star_jibs,
    surface_of,
    write_shuffled_stl,
)
from page import off
from scipy.spatial import KDTree

import fsi_sail


def write(page):
    page.heading("Imported sails")
    with tempfile.TemporaryDirectory() as scratch:
        _round_trip(page, Path(scratch))
    samples = [*SAILCUT_SAMPLES, "Star45-JIB.dxf"]
    page.outside(sailcut, *(f"users/sailcut/{name}" for name in samples))
    page.text(
        """Areas from certificate widths, against the ORC's formulas as third parties quote them:
        a mainsail's measured area, and a headsail's rated area (rule 111). The formulas join the
        widths by straight lines, and we by a fair curve. The measurements are made up, in typical
        proportions."""
    )
    rows = []
    kinds = ("mainsail", MAINSAILS, measured_area), ("jib", HEADSAILS, rated_area)
    for kind, sails, formula in kinds:
        for name, sail in sails.items():
            ours, rule = surface_of(kind, **sail).planform_area, float(formula(sail))
            rows.append([name, ours, rule, off(ours, rule)])
    page.table(["sail", "area, m2", "formula", "difference"], rows)


def _round_trip(page, scratch):
    page.text(
        """The yacht's jib is exported to STL, its faces are shuffled and turned over at random,
        and it is read back as a `mesh`."""
    )
    rows = []
    for structure in ("rigid", "shell"):
        case = fsi_sail.load_case(page.configs / "yacht45.toml", {"structure.solver": structure})
        drawn = fsi_sail.run(case)
        faces = np.fromfile(
            drawn.export(scratch / "jib.stl", surface="jib", design=True), "(4,3)<f4,<u2", offset=84
        )["f0"][:, 1:]
        nodes = np.arange(3 * len(faces)).reshape(-1, 3)
        file = write_shuffled_stl(scratch / "loose.stl", faces.reshape(-1, 3), nodes)
        tables = case.to_dict()
        keys = {key: tables["surfaces"]["jib"][key] for key in ("material", "panels")}
        keys |= {"kind": "mesh", "file": str(file), "held": ["luff", "foot", "head"]}
        tables["surfaces"]["jib"] = keys
        read = fsi_sail.run(fsi_sail.load_case(tables))
        forces = [f"surfaces.jib.{key}" for key in ("lift", "drag")]
        rows.append([structure, read.status, *(off(read[key], drawn[key]) for key in forces)])
    page.table(["structure", "status", "change of lift", "change of drag"], rows)


def sailcut(page):
    folder, rows = page.reference / "users/sailcut", []
    with tempfile.TemporaryDirectory() as scratch:
        theirs, ours = star_jibs(folder, Path(scratch))
    gap = KDTree(ours.points).query(theirs.points)[0].max()
    page.text(
        f"""Sailcut CAD's samples: the length along each edge against the file's, which is straight
        from corner to corner, and a run with `vlm` and `shell` at 5 m/s. Every point of Sailcut's
        own export of the Star 45 jib lies within {1000 * gap:.1f} mm of the shape that we draw from
        its definition, on a luff of 1050 mm, once the head has the export's width."""
    )
    for name, edges in SAILCUT_SAMPLES.items():
        surface = surface_of("sailcut", file=folder / name)
        result = fsi_sail.run(case_of("sailcut", structure="shell", file=folder / name))
        lengths = (off(edge_length(surface, edge), size) for edge, size in edges.items())
        rows.append([f"`{name}`", *lengths, result.status])
    page.table(["file", "luff", "leech", "foot", "run"], rows)

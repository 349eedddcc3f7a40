"""The part of docs/validation.md on flat panels."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import sewing
from panel_cases import boat, faults, spinnaker

import fsi_sail
from fsi_sail.loft.panels.dxf import drawing

LAYOUTS = ("cross-cut", "radial", "tri-radial")


def sewn_back(case, name, cut, original):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "panels.dxf")
        file.write_bytes(drawing(cut._rolls))
        sewn = sewing.sewn_back(case, name, sewing.outlines(file), sewing.outlines(file, "CUT"))
    flown = fsi_sail.run(sewn, start=original)
    assert flown.converged
    return [f"{miss:.2f}" for miss in sewing.stripe_misses(original, flown, name)]


def write(page):
    j70, rows = boat("j70"), []
    original = fsi_sail.run(j70)
    sails = [("J/70 main", j70, "main", 0.914), ("J/70 jib", j70, "jib", 0.914)]
    for title, case, name, width in [*sails, ("Spinnaker", spinnaker(), "sail", 1.5)]:
        for layout in LAYOUTS:
            cut = fsi_sail.panels(case, name, layout=layout, width=width)
            mismatch, area, *_ = faults(cut)
            figures = [f"{1000 * mismatch:.3f}", f"{area:.2%}", f"{cut.rolls[0]['efficiency']:.0%}"]
            misses = sewn_back(case, name, cut, original) if case is j70 else ["-"] * 3
            rows.append([f"{title}, {layout}", len(cut.panels), *figures, *misses])
    page.heading("Panels")
    page.text(
        "[Panels](panels.md) are cut from cloth 0.914 m wide, or 1.5 m for the spinnaker. The seam "
        "is the one whose sides differ most, and should be under 0.5 mm a metre. The panels' area "
        "should be within 0.3% of the mould's. For the last three columns, separate code sews the "
        "sail together from the DXF's outlines, given only where its four corners lie. It is then "
        "flown, and its stripes from 25% to 87.5% of the height should be within 0.5 point and "
        "1 deg of the original's; a larger figure is a miss. "
        "That code needs a straight luff, so no spinnaker is sewn back."
    )
    header = ["Sail", "Panels", "Seam, mm/m", "Area", "Roll in panels"]
    page.table([*header, "Depth, points", "Draft, points", "Twist, deg"], rows)

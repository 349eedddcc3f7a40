"""Rewrite docs/validation.md and its plots: all of it, or the parts named on the command line."""

import argparse
import importlib
import os
import re
import sys
from pathlib import Path

import matplotlib
from page import ROOT, Page

PAGE = ROOT / "docs" / "validation.md"
PARTS = ["overview", "lattice", "structure", "coupled", "rig", "sections", "measured_sections"]
PARTS += [
    "lifting_line",
    "sectional",
    "downwind",
    "spinnakers",
    "importing",
    "trimming",
    "studies",
    "mould",
    "panels",
    "outside",
]


def split(text):
    """Return the text of each part of the page, by the part's name."""
    _, *pieces = re.split(r"^<!-- part: (\w+) -->$", text, flags=re.MULTILINE)
    return {name: body.strip() for name, body in zip(pieces[::2], pieces[1::2], strict=True)}


def rewrite(part, reference, path=PAGE):
    """Compute one part and put it in the page. Return a note on each passage that was skipped."""

    def read():
        return split(path.read_text(encoding="utf-8")) if path.exists() else {}

    page = Page(reference, earlier=read().get(part, ""))
    importlib.import_module(part).write(page)
    # The page is read again, since another run may have rewritten another part meanwhile.
    parts = read() | {part: "\n\n".join(page.blocks)}
    order = [name for name in dict.fromkeys([*PARTS, *parts]) if name in parts]
    text = "\n".join(f"<!-- part: {name} -->\n\n{parts[name]}\n" for name in order)
    path.write_text(text, encoding="utf-8")
    return page.skipped


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or PARTS
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; the parts are {', '.join(PARTS)}")
    folder = os.environ.get("FSI_SAIL_REFERENCE")
    if folder and not Path(folder).is_dir():
        parser.error(f"FSI_SAIL_REFERENCE names {folder}, which is not a folder")
    sys.path.append(str(ROOT / "tests"))
    matplotlib.use("Agg")
    skipped = []
    for part in parts:
        print(f"Computing {part}", flush=True)
        skipped += rewrite(part, Path(folder) if folder else None)
    if skipped:
        print("Skipped, and left on the page as they were:", *skipped, sep="\n  ")
        print("tests/data/README.md says how to fill the folder that FSI_SAIL_REFERENCE names.")


if __name__ == "__main__":
    main()

"""What each part of docs/validation.md is written with.

A part is a module here with a function `write(page)`. README.md says how to run one.
"""

import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).parents[2]


@dataclass
class Page:
    reference: Path | None
    """The folder of outside files. Read it only in a function that `outside` calls."""
    earlier: str = ""
    """This part as it stands on the page."""
    data: Path = ROOT / "tests" / "data"
    """The tables that were computed for this project."""
    configs: Path = ROOT / "configs"
    blocks: list = field(default_factory=list)
    skipped: list = field(default_factory=list)

    def outside(self, write, *files, programs=()):
        """Call `write(page)` if these files and programs are there, or keep what it last wrote."""
        name = f"{write.__module__}.{write.__name__}"
        begin, end = f"<!-- needs outside files: {name} -->", f"<!-- end: {name} -->"
        missing = [f for f in files if not (self.reference and (self.reference / f).exists())]
        missing += [program for program in programs if not shutil.which(program)]
        self.blocks.append(begin)
        if missing:
            self.skipped.append(f"{name}, which needs {', '.join(missing)}")
            kept = re.search(f"{re.escape(begin)}(.*){re.escape(end)}", self.earlier, re.DOTALL)
            absent = f"This comparison has not been computed: it needs `{'`, `'.join(missing)}`."
            self.blocks.append(kept[1].strip() if kept else absent)
        else:
            write(self)
        self.blocks.append(end)

    def heading(self, title, level=2):
        self.blocks.append(f"{'#' * level} {title}")

    def text(self, paragraph):
        self.blocks.append(" ".join(paragraph.split()))

    def table(self, header, rows):
        """A table; floats get four significant digits."""
        lines = [header, ["---"] * len(header), *rows]
        cells = [[f"{c:.4g}" if isinstance(c, float) else str(c) for c in row] for row in lines]
        self.blocks.append("\n".join(f"| {' | '.join(row)} |" for row in cells))

    def figure(self, figure, name, caption):
        """Save a matplotlib figure as docs/images/NAME.png and show it."""
        path = ROOT / "docs" / "images" / f"{name}.png"
        path.parent.mkdir(exist_ok=True)
        figure.savefig(path, dpi=90, bbox_inches="tight")
        self.blocks.append(f"![{caption}](images/{name}.png)")


def off(ours, theirs):
    """The relative difference, as text."""
    return f"{100 * (ours / theirs - 1):+.2f}%"

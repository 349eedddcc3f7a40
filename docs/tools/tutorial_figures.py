"""Runs the tutorial's commands, and renews its pictures and printed tables, and the front picture.

    python docs/tools/tutorial_figures.py

The picture of the report needs Chromium.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import fsi_sail

DOCS = Path(__file__).parents[1]
PAGE, IMAGES = DOCS / "tutorial.md", DOCS / "images"
# A file that the reader is asked to save, a shell block, and a block of what a command printed.
INPUT = re.compile(r"[Ss]ave (?:this|them) as `([^`]+)`:\n\n```\w*\n(.*?)```", re.DOTALL)
COMMANDS = re.compile(r"```sh\n(.*?)```", re.DOTALL)
PRINTED = re.compile(r"```text\n.*?```", re.DOTALL)
# For each block of printed text in turn: the command, and the paragraphs of its output to show.
EXCERPTS = (
    ("run sloop.toml --out moderate", slice(0, 3)),
    ("compare", slice(1, 2)),
    ("mould", slice(0, 4)),
)


def save_inputs() -> None:
    """Write the files that the page asks its reader to save into the current folder."""
    for name, text in INPUT.findall(PAGE.read_text(encoding="utf-8")):
        Path(name).write_text(text, encoding="utf-8")


def run(command: str) -> str:
    """Run a command line of fsi-sail, and return what it printed."""
    print(command, flush=True)
    arguments = [sys.executable, "-m", "fsi_sail", *shlex.split(command)[1:]]
    return subprocess.check_output(arguments, encoding="utf-8")


def keep(source: str, name: str, width: int, palette: bool = True) -> None:
    """Put a picture among the manual's, `width` pixels wide. A `palette` makes its file small."""
    from PIL import Image

    image = Image.open(source).convert("RGB")
    image = image.resize((width, image.height * width // image.width), Image.Resampling.LANCZOS)
    if palette:
        image = image.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1)
    image.save(IMAGES / name, optimize=True)


def draw_cloths() -> None:
    """Plot the depth and the twist of each sail in both cloths."""
    from matplotlib.figure import Figure

    figure = Figure((10, 3.4), layout="constrained")
    suits = {name: fsi_sail.load_result(name.lower()).surfaces for name in ("Dacron", "Kevlar")}
    quantities = ("depth", 100, "Depth (% of chord)"), ("twist", 1, "Twist (deg)")
    panels = [(sail, *quantity) for sail in ("main", "jib") for quantity in quantities]
    for axes, (sail, key, scale, label) in zip(
        figure.subplots(1, 4, sharey=True), panels, strict=True
    ):
        for (name, surfaces), colour in zip(suits.items(), ("#0072b2", "#d55e00"), strict=True):
            stripes = surfaces[sail]["stripes"][:-1]
            heights = [100 * stripe["height"] for stripe in stripes]
            axes.plot([scale * s[key] for s in stripes], heights, "o-", color=colour, label=name)
        mould = [scale * stripe["design"][key] for stripe in stripes]
        axes.plot(mould, heights, "--", color="#5d6b79", label="Mould")
        axes.set(title=sail.capitalize(), xlabel=label)
        axes.grid(color="#e6eaee")
    figure.axes[0].set_ylabel("Height (% of luff)")
    figure.axes[1].legend(loc="lower right")
    figure.savefig("cloths.png", dpi=150)
    keep("cloths.png", "tutorial_cloths.png", 1000)


def photograph_report() -> None:
    """Take a picture of the top of the report, or say why not."""
    if not (browser := shutil.which("chromium")):
        print("There is no chromium, so the picture of the report is left as it is.")
        return
    flags = "headless=new no-sandbox disable-gpu disable-background-networking hide-scrollbars"
    flags += " window-size=1100,1090 screenshot=report.png"
    page = Path("moderate/report.html").absolute().as_uri()
    subprocess.run(
        [browser, *(f"--{x}" for x in flags.split()), page], check=True, capture_output=True
    )
    keep("report.png", "tutorial_report.png", 900)


def main() -> None:
    """Renew everything, in a scratch folder."""
    text = PAGE.read_text(encoding="utf-8")
    lines = "".join(COMMANDS.findall(text)).replace("\\\n", " ").splitlines()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        save_inputs()
        printed = {line: run(line) for line in lines}
        keep("moderate/flying_shape.png", "tutorial_shape.png", 900, palette=False)
        draw_cloths()
        photograph_report()
        run(f"fsi-sail run {shlex.quote(str(fsi_sail.bundled_case('yacht45_rigged')))} --out yacht")
        keep("yacht/flying_shape.png", "yacht45.png", 1600, palette=False)
    excerpts = (
        "\n\n".join(next(out for line, out in printed.items() if words in line).split("\n\n")[part])
        for words, part in EXCERPTS
    )
    text = PRINTED.sub(lambda _: f"```text\n{next(excerpts)}\n```", text)
    PAGE.write_text(re.sub(r" +\n", "\n", text), encoding="utf-8")


if __name__ == "__main__":
    main()

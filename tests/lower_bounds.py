"""Show that the lower bounds in pyproject.toml work as pip resolves them.

    python tests/lower_bounds.py [--venv DIR] [--pin NAME==VERSION] [--only NAME] [TEST ...]

Each direct dependency is installed at exactly its lower bound, in a new virtual environment. pip
picks the newest of everything else, as it does for a user: an old typer meets a new click, and an
old PyVista a new VTK. The script then runs the command line and some tests of each dependency.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMMANDS = [
    "--help",
    "run --help",
    "init yacht45",
    "check yacht45.toml",
    "run yacht45.toml --out out",
    "export out",
    "panels yacht45.toml --surface jib --out panels",
    "view out --out view.png",
    "sweep yacht45.toml --vary wind.angle=20,25 --set structure.solver=rigid --workers 2",
]
# A solver that does not compile gives way to a slower one, with only a warning.
COMPILES = (
    "from fsi_sail_plugins.structure.fem.linear_solvers.selection import back_end;"
    "assert back_end('tiled') is not back_end('superlu')"
)
TESTS = [
    "tests/case",
    "tests/cli/test_run.py",
    "tests/files",
    "tests/geometry/imported",
    "tests/results/test_export.py",
    "tests/results/test_format1.py",
    "tests/studies/test_cluster.py",
    "tests/studies/test_edited_tables.py",
]


def lowest_versions():
    """Each dependency of the package and of its cluster extra, pinned to its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = {}
    for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
        match = re.fullmatch(r"([\w.-]+)(\[.*\])?>=([\w.]+)(?:,[^;]*)?(;.*)?", requirement)
        if not match:
            sys.exit(f"{requirement} has no lower bound; give it one")
        name, extras, version, marker = match.groups("")
        pins[name] = f"{name}{extras}=={version}{marker}"
    return pins


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--venv", type=Path, help="keep the environment here, and reuse it")
    parser.add_argument("--pin", action="append", default=[], help="try this in place of a bound")
    parser.add_argument("--only", action="append", help="leave the others at their newest")
    parser.add_argument("tests", nargs="*", default=TESTS)
    options = parser.parse_args()
    pins = lowest_versions() | {re.split(r"[\[=]", pin)[0]: pin for pin in options.pin}
    pins = [pin for name, pin in pins.items() if not options.only or name in options.only]
    hidden = ("PYTHONPATH", "NUMBA_")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(hidden)}

    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.venv or Path(scratch, "venv")).absolute()
        scripts = folder / ("Scripts" if os.name == "nt" else "bin")
        if not scripts.exists():
            venv.create(folder, with_pip=True)

        def fails(program, *arguments, cwd=scratch):
            print("$", program, *arguments, flush=True)
            words = [scripts / program, *arguments]
            return subprocess.run(words, cwd=cwd, env=environment).returncode != 0

        if fails("pip", "install", "-q", "--no-compile", ROOT, "pytest", "hypothesis", *pins):
            sys.exit("pip cannot install the lower bounds together")
        failed = [command for command in COMMANDS if fails("fsi-sail", *command.split())]
        # A picture that cannot be drawn is only a warning, so look for it.
        pictures = ["out/flying_shape.png", "out/report.html", "yacht45-sweep/sweep.png"]
        failed += [picture for picture in pictures if not Path(scratch, picture).exists()]
        if fails("python", "-c", COMPILES):
            failed.append("the tiled Cholesky solver")
        if fails(
            "pytest", "-q", "--disable-warnings", "-p", "no:cacheprovider", *options.tests, cwd=ROOT
        ):
            failed.append("the tests")
    if failed:
        sys.exit(f"Failed at the lower bounds: {'; '.join(failed)}")
    print("The lower bounds work.")


if __name__ == "__main__":
    main()

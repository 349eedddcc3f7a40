"""The manual's examples work.

A page's Python and shell blocks run in order, in one scratch folder and one namespace. Every
`fsi-sail` command is parsed by the real command line, and run unless `ONLY_PARSED` says why not.
Every TOML block is loaded as a case, or as a part of one. A block that cannot run says why on the
line above its fence: <!-- Not run: it needs a display. -->
"""

import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import typer
from manual_pages import PAGES, ROOT, blocks_in, name_of, text_of

import fsi_sail
from fsi_sail.cli.app import build_app
from fsi_sail.cli.common import read_case

SHELL = ("sh", "bash", "console", "")
ONLY_PARSED = {
    "view": "opens a window or renders; tests/view does both",
    "trim": "opens a window",
    "sweep": "takes from seconds to hours, or needs a cluster; tests/studies runs small ones",
    "optimise": "takes many runs; tests/studies runs small ones",
    "surrogate": "needs a sweep's results",
    "vpp": "takes many optimisations; tests/studies runs a small one",
}
COARSE = {f"surfaces.{s}.{mesh}": [6, 10] for s in ("main", "jib") for mesh in ("panels", "cells")}


def with_blocks(*languages):
    pages = [p for p in PAGES if any(b.language in languages for b in blocks_in(text_of(p)))]
    return pytest.mark.parametrize("page", pages, ids=name_of)


def a_yacht_has_been_run(name):
    """What a page takes for granted: NAME.toml, the folder NAME-results, and `result`."""
    case = fsi_sail.load_case(fsi_sail.bundled_case("yacht45"), COARSE)
    case.save(f"{name}.toml")
    result = fsi_sail.run(case)
    result.save(f"{name}-results", pictures=False)
    return {"fsi_sail": fsi_sail, "result": result}


def in_a_clone():
    shutil.copytree(ROOT / "configs", "configs")
    return {}


def the_tutorials_files_are_saved():
    """Its case is made coarse and inviscid, to be quick."""
    runpy.run_path(str(ROOT / "docs" / "tools" / "tutorial_figures.py"))["save_inputs"]()
    case = fsi_sail.load_case("sloop.toml", COARSE | {"aero.solver": "vlm"})
    case.save("sloop.toml")
    return {}


def the_new_plugin_is_installed(names):
    """In place of `pip install`, which would change the environment."""
    exec(Path("strips/fsi_sail_strips/__init__.py").read_text(encoding="utf-8"), names)
    fsi_sail.register(names["StripsAero"])


SET_UP = {
    "README.md": in_a_clone,
    "docs/cases.md": lambda: a_yacht_has_been_run("yacht45"),
    "docs/importing.md": lambda: a_yacht_has_been_run("boat"),
    "docs/tutorial.md": the_tutorials_files_are_saved,
}
COMMANDS_NOT_RUN = {
    "--set aero.cl_max": "needs the guide's edit, which tests/test_plugin_guide.py makes and runs",
    "run best/optimum.toml": "needs the results of `fsi-sail optimise`",
}


def commands_in(code):
    """The arguments of each call of fsi-sail in a shell script."""
    for line in code.replace("\\\n", " ").splitlines():
        for call in re.findall(
            r"(?:^|&&|;)\s*(?:\$ |\w+=\S+ )?(?:\S*/)?fsi-sail (.*?)(?= *[&;|]| 2?>|$)", line
        ):
            yield shlex.split(call, comments=True)


def parsed(arguments):
    """The command's name and parameters. A wrong command, flag or value raises."""
    command, context = typer.main.get_command(build_app()), None
    while hasattr(command, "get_command"):
        at = next(i for i, word in enumerate(arguments) if not word.startswith("-"))
        context = command.make_context("fsi-sail", list(arguments), parent=context)
        name, arguments = arguments[at], arguments[at + 1 :]
        command = command.get_command(context, name)
        assert command is not None, f"there is no command {name}"
    return name, command.make_context(name, list(arguments), parent=context).params


def carry_out(arguments, command):
    name, parameters = parsed(arguments)
    typed = " ".join(arguments)
    if any(words in typed for words in COMMANDS_NOT_RUN):
        return
    if name in ONLY_PARSED:
        if Path(parameters.get("case_file") or "").is_file():
            read_case(Path(parameters["case_file"]), parameters.get("overrides"))
        return
    # Rendering takes most of a run's time, and tests/view covers it.
    quick = ["--no-pictures"] if "no_pictures" in parameters else []
    code, _, errors = command(*arguments, *quick)
    assert code == 0, f"fsi-sail {typed}: {errors}"


@with_blocks("python", *SHELL)
def test_the_examples_run(page, command, fresh_registry, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {"__name__": "manual", **SET_UP.get(name_of(page), dict)()}
    for block in blocks_in(text_of(page)):
        if block.language == "python":
            # The blank lines make a traceback point at the page's own line.
            code = compile("\n" * block.line + block.code, str(page), "exec")
            if block.reason is None:
                exec(code, names)
        elif block.language in SHELL:
            for arguments in commands_in(block.code):
                if block.reason is not None:
                    parsed(arguments)
                    continue
                carry_out(arguments, command)
                if arguments[:2] == ["new-plugin", "strips"]:
                    the_new_plugin_is_installed(names)


WIND = {"wind": {"speed": 5}}
MAIN = {"kind": "mainsail", "material": "dacron", "luff": 12, "foot": 4, "rig": "working"}
JIB = {**MAIN, "kind": "jib"}
MESH = {"kind": "mesh", "file": "sail.stl"}
TABLES = {"wind", "boat", "kite", "reference", "aero", "structure", "coupling", "materials"}
TABLES |= {"surfaces", "optimise", "rig", "hull", "trim"}


def is_a_cases_table(item):
    """A surface has a `rig` and a `trim` too, but the one is a word and the other holds ropes."""
    key, value = item
    if key == "trim":
        return bool({"auto", "max_heeling_moment"} & value.keys())
    return key in TABLES and isinstance(value, dict)


def completed(part):
    """A case that holds the block, with whatever else a case must have."""
    if not any(map(is_a_cases_table, part.items())):  # It shows keys of a surface, with no heading.
        part = {"surfaces": {"main": {**(MESH if "corners" in part else MAIN), **part}}}
    surfaces = {
        name: table if "kind" in table else {**(JIB if name == "jib" else MAIN), **table}
        for name, table in part.get("surfaces", {"main": {}}).items()
    }
    for table in surfaces.values():
        for file in filter(None, map(table.get, ("file", "polars"))):
            Path(file).touch()  # Loading a case looks for its files, and building it reads them.
    return {**WIND, **part, "surfaces": surfaces}


@with_blocks("toml")
def test_the_toml_blocks_load(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in (block for block in blocks_in(text_of(page)) if block.language == "toml"):
        part = tomllib.loads(block.code)
        if block.reason is None:
            try:
                fsi_sail.load_case(completed(part))
            except fsi_sail.InputError as error:
                pytest.fail(f"{name_of(page)}:{block.line}: {error}")


def test_every_block_that_is_not_run_says_why():
    for page in PAGES:
        text = text_of(page)
        reasons = [block.reason for block in blocks_in(text) if block.reason is not None]
        assert len(reasons) == text.count("\n<!-- Not run"), f"{name_of(page)}: a stray comment"
        assert all(len(reason.split()) >= 3 for reason in reasons), name_of(page)


def test_a_wrong_command_flag_or_key_would_be_caught(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = "cd a && .venv/bin/fsi-sail run \\\n 'my boat.toml' --outt x  # why\npip list"
    (arguments,) = commands_in(script)
    assert arguments == ["run", "my boat.toml", "--outt", "x"]
    with pytest.raises(Exception, match="--outt"):
        parsed(arguments)
    with pytest.raises(AssertionError, match="no command"):
        parsed(["fly", "boat.toml"])
    with pytest.raises(fsi_sail.InputError, match="twisst"):
        fsi_sail.load_case(completed({"twisst": 5}))

"""--verbose shows what every solver does."""

import logging

import pytest
import typer

from fsi_sail.cli.app import build_app

COARSE = ["--set", "surfaces.main.panels=[6, 10]", "--set", "surfaces.jib.panels=[6, 10]"]


def test_every_command_takes_the_flag():
    for name, command in typer.main.get_command(build_app()).commands.items():
        assert any("--verbose" in parameter.opts for parameter in command.params), name


@pytest.mark.parametrize(
    ("aero", "structure"),
    [("vlm", "shell"), ("sectional", "membrane"), ("lifting_line", "membrane")],
)
def test_both_solvers_and_the_coupling_are_logged(command, configs, aero, structure):
    solvers = ["--set", f"aero.solver={aero}", "--set", f"structure.solver={structure}"]
    words = ["run", configs / "yacht45.toml", *COARSE, *solvers, "--no-pictures"]
    _, out, log = command(*words, "--verbose")
    for source in (f"_plugins.aero.{aero}", "_plugins.structure", ".coupling", ".analysis"):
        assert f" ms  fsi_sail{source}" in log
    assert " ms  fsi_sail" not in out


def test_the_flag_may_come_first_and_does_not_outlast_its_command(command, configs):
    words = ["run", configs / "pet_plate.toml", "--no-pictures"]
    assert " ms  fsi_sail" in command("--verbose", *words)[2]
    assert " ms  fsi_sail" not in command(*words)[2]
    assert logging.getLogger("fsi_sail").level == logging.NOTSET

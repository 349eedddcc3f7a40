import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of outside reference files, which are not ours to ship."""
    folder = os.environ.get("FSI_SAIL_REFERENCE")
    if not folder or not Path(folder).is_dir():
        pytest.skip("FSI_SAIL_REFERENCE does not name a folder of reference files")
    return Path(folder)


@pytest.fixture(scope="session")
def configs():
    """The folder of bundled cases."""
    return Path(__file__).parents[1] / "configs"


@pytest.fixture
def fresh_registry():
    """For a test that registers plugins: they are gone again when it ends."""
    from fsi_sail.interface.registry import registry

    registry.cache_clear()
    yield registry
    registry.cache_clear()


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `fsi-sail ...` in an empty folder, and returns its exit code, output and errors."""
    from fsi_sail.cli.app import main

    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code or 0, *capsys.readouterr()

    return call

"""Compiled kernels are kept on disk, and never outlive the source that they came from."""

import os
import subprocess
import sys

import pytest

SOURCES = {
    "constants": "OFFSET = 1.0\n",
    "inner": "from fsi_sail.plugin import kernel\n@kernel\ndef double(x):\n    return 2 * x\n",
    "outer": "import inner\nfrom constants import OFFSET\nfrom fsi_sail.plugin import kernel\n"
    "@kernel\ndef caller(x):\n    return inner.double(x) + OFFSET\n",
}
CALL = "from outer import caller; print(caller(10.0), sum(caller.stats.cache_hits.values()))"


@pytest.fixture
def call(tmp_path):
    """Calls a kernel in a new process, and returns its answer and whether the cache served it."""
    for name, source in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(source)
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")

    def run():
        command = [sys.executable, "-B", "-c", CALL]
        answer, hits = subprocess.check_output(command, cwd=tmp_path, env=environment).split()
        return float(answer), int(hits) > 0

    return run


def test_an_edit_to_a_callee_or_a_constant_recompiles_the_caller(call, tmp_path):
    assert [call(), call()] == [(21, False), (21, True)]
    (tmp_path / "inner.py").write_text(SOURCES["inner"].replace("2 * x", "3 * x"))
    assert call() == (31, False)
    (tmp_path / "constants.py").write_text("OFFSET = 5.0\n")
    assert call() == (35, False)


def test_a_truncated_cache_file_is_compiled_again_and_replaced(call, tmp_path):
    call()
    for pattern in ("*.nbc", "*.nbi"):
        files = list((tmp_path / "cache").rglob(pattern))
        assert files
        for file in files:
            file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
        assert call() == (21, False)
    assert call() == (21, True)

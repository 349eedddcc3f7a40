"""The page is rewritten part by part, and loses nothing when outside files are missing."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture
def regenerate(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    import regenerate

    def measured(page):
        page.text((page.reference / "tunnel.txt").read_text())

    def write(page):
        page.text("Computed.")
        page.outside(measured, "tunnel.txt")

    monkeypatch.setitem(sys.modules, "rig", SimpleNamespace(write=write))
    return regenerate


def test_one_part_is_rewritten_and_the_others_stay(regenerate, tmp_path):
    before = regenerate.PAGE.read_text(encoding="utf-8")
    page = tmp_path / "page.md"
    page.write_text(before, encoding="utf-8")
    regenerate.rewrite("rig", None, page)
    after = page.read_text(encoding="utf-8")
    old, new = regenerate.split(before), regenerate.split(after)
    assert list(old) == regenerate.PARTS
    assert new["rig"].startswith("Computed.")
    assert "has not been computed: it needs `tunnel.txt`" in new["rig"]
    assert after == before.replace(old["rig"], new["rig"])


def test_a_passage_without_its_files_is_kept_and_reported(regenerate, tmp_path):
    page, tunnel = tmp_path / "page.md", tmp_path / "tunnel.txt"
    tunnel.write_text("Measured 1.61.")
    assert regenerate.rewrite("rig", tmp_path, page) == []
    whole = page.read_text()
    assert "Measured 1.61." in whole
    tunnel.unlink()
    for reference in (None, tmp_path):
        (note,) = regenerate.rewrite("rig", reference, page)
        assert "tunnel.txt" in note
        assert page.read_text() == whole

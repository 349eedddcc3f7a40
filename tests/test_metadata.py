"""What the project says of itself agrees from file to file."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_citation_and_the_licence_match_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    citation = dict(re.findall(r"(\w+): (.+)", (ROOT / "CITATION.cff").read_text("utf-8")))
    assert citation["version"] == project["version"]
    assert citation["license"] == project["license"]
    assert citation["name"] == project["authors"][0]["name"]
    assert citation["name"] in (ROOT / "LICENSE").read_text("utf-8")

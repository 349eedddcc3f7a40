"""Where the tables that were computed for this project lie. data/README.md describes them."""

from pathlib import Path

DATA = Path(__file__).parent / "data"

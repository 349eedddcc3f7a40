"""A hash of the source that a computed polar depends on, which keys the polar cache."""

import hashlib
from pathlib import Path

PACKAGES = ("sections", "numerics")
"""All else that the solver imports only raises errors, reads and writes files, or draws."""


def source_digest() -> bytes:
    """Hash the name and the content of each source file, as it is on disk."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for file in sorted(file for name in PACKAGES for file in (root / name).rglob("*.py")):
        try:
            content = file.read_bytes()
        except OSError:  # An editor's lock file is a link to nowhere.
            continue
        digest.update(file.relative_to(root).as_posix().encode() + b"\0" + content)
    return digest.digest()


AT_IMPORT = source_digest()
"""The source that this process runs. The files may be edited while it does."""

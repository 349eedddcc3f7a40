"""Kinds of surface that come from a designer's own files and measurements."""

from fsi_sail.geometry.imported.grid import GridFile
from fsi_sail.geometry.imported.mesh import MeshFile
from fsi_sail.geometry.imported.sailcut import SailcutSail
from fsi_sail.geometry.imported.sections import SectionsFile
from fsi_sail.geometry.imported.stripes import StripeSail

IMPORTED_KINDS = (GridFile, MeshFile, SailcutSail, SectionsFile, StripeSail)

__all__ = [
    "IMPORTED_KINDS",
    "GridFile",
    "MeshFile",
    "SailcutSail",
    "SectionsFile",
    "StripeSail",
]

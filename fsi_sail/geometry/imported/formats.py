"""The mesh reader that plugins may use."""

from fsi_sail.geometry.imported.readers.elements import read_meshio

__all__ = ["read_meshio"]

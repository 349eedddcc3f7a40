"""Sailcloth as a case file describes it: by its constants, by its layers, or as a preset."""

from fsi_sail.model.materials.laminate import LaminateLayer
from fsi_sail.model.materials.material import PRESETS, Material

__all__ = ["PRESETS", "LaminateLayer", "Material"]

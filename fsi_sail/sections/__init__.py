"""Two-dimensional sections: their shapes, the viscous solver, and polars.

The chord runs from x = 0 to 1, y points to the suction (leeward) side, the free stream has unit
speed, angles are in radians, and moments are about the quarter chord, positive nose up.
Each name is imported on first use, so that describing a shape does not load the compiler.
"""

import lazy_loader

# The source is hashed before any of the solver is imported.
import fsi_sail.sections.source_digest  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

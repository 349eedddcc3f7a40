"""SIMD vectors for the elements' kernels, or plain tuples where those cannot be compiled."""

import logging

import numpy as np

from fsi_sail.plugin import Floats, kernel

__all__ = ["load", "multiply_subtract", "store", "zeros"]


@kernel
def _negate(array: Floats) -> None:
    """Use every operation once, so that a failure to compile shows here."""
    store(array, 0, multiply_subtract(zeros(), load(array, 0), 1.0))


try:
    from fsi_sail_plugins.structure.fem.simd.intrinsics import load, multiply_subtract, store, zeros

    _negate(np.ones(8))
except Exception as error:  # A change in numba or llvmlite may raise anything.
    logging.getLogger(__name__).info("SIMD vectors do not compile, so tuples serve: %s", error)
    from fsi_sail_plugins.structure.fem.simd.portable import load, multiply_subtract, store, zeros

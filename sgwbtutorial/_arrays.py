"""The package's array types, and the small array operations that every layer needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Spectral matrices that may be real and symmetric, or complex and Hermitian.
Matrices = NDArray[Any]
Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]


def first_index(mask: Mask) -> tuple[int, ...]:
    """Index of the first true element."""
    return tuple(int(i) for i in np.unravel_index(np.argmax(mask), np.shape(mask)))


def diagonal(A: Matrices) -> Array:
    """The auto-powers of spectral matrices, shape (..., n_freq, n_det)."""
    return np.diagonal(A, axis1=-2, axis2=-1).real

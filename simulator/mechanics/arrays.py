"""The array types that the equations share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def floats(value: ArrayLike) -> Array:
    """A scalar or an array as an array of floats."""
    return np.asarray(value, dtype=np.float64)

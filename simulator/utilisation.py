"""How a result holds a utilisation that has no bound."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# This stands for no capacity. A result cannot hold ∞, and a null would pass the test of "over 1"
# that a spreadsheet or a program makes.
NO_CAPACITY = 99.0


def reported(utilisation: ArrayLike) -> NDArray[np.float64]:
    """A utilisation as a result holds it: always a number."""
    return np.fmin(np.asarray(utilisation, dtype=np.float64), NO_CAPACITY)


def has_no_capacity(name: str, value: object) -> bool:
    """Whether a result's value is a utilisation that stands for no capacity."""
    return name.endswith("utilisation") and value == NO_CAPACITY

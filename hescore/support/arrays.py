"""Array types shared by the library."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    """Lock an array that results and caches share, and return it."""
    array.flags.writeable = False
    return array


def deviation_of(values: Floats, block: int = 2**20) -> float:
    """The standard deviation without the gaps, and with no temporary as long as the values.

    >>> deviation_of(np.array([1.0, np.nan, 3.0]), block=2)
    1.0
    """
    count, total, squares = 0, 0.0, 0.0
    for first in range(0, len(values), block):
        part = values[first : first + block]
        part = part[~np.isnan(part)]
        count, total, squares = (
            count + len(part),
            total + float(part.sum()),
            squares + float(part @ part),
        )
    return float(np.sqrt(max(squares / count - (total / count) ** 2, 0.0)))

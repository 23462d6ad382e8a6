"""Array types and small array functions that the whole library shares."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    """Make an array read-only, so that results and caches can share it, and return it."""
    array.flags.writeable = False
    return array


def true_stretches(mask: Bools) -> Ints:
    """Return a row for each stretch of True: its first position, and the position after its last.

    >>> true_stretches(np.array([True, True, False, True])).tolist()
    [[0, 2], [3, 4]]
    """
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def joined_ranges(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Join ranges of whole numbers end to end. Return each number's range, and the numbers.

    >>> joined_ranges(np.array([5, 20]), np.array([2, 3]))
    (array([0, 0, 1, 1, 1]), array([ 5,  6, 20, 21, 22]))
    """
    ranges = np.repeat(np.arange(len(counts)), counts)
    range_starts = np.cumsum(counts) - counts
    return ranges, np.arange(len(ranges)) + (firsts - range_starts)[ranges]


def deviation_of(values: Floats, block: int = 2**20) -> float:
    """Return the standard deviation, ignoring NaN. Working in blocks keeps the memory small.

    >>> deviation_of(np.array([1.0, np.nan, 3.0]), block=2)
    1.0
    """
    count, total, squares = 0, 0.0, 0.0
    for first in range(0, len(values), block):
        part = values[first : first + block]
        part = part[~np.isnan(part)]
        count += len(part)
        total += float(part.sum())
        squares += float(part @ part)
    return float(np.sqrt(max(squares / count - (total / count) ** 2, 0.0)))

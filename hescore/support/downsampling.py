"""Fewer samples that draw the same picture."""

from itertools import pairwise

import numpy as np

from hescore.support.arrays import Floats, Ints


def keep_peaks(values: Floats, buckets: int) -> Ints:
    """The positions of each bucket's lowest and highest sample, and of its first gap, in order.

    >>> keep_peaks(np.array([0, 9, 1, 2, 3, 4, -7, 5, 4, 4, 4, 4.0]), buckets=2)
    array([0, 1, 6, 7])
    """
    if len(values) <= 2 * buckets:
        return np.arange(len(values))
    kept: set[int] = set()
    for first, stop in pairwise(np.linspace(0, len(values), buckets + 1).astype(int).tolist()):
        bucket = values[first:stop]
        found = [bucket.argmin(), bucket.argmax()]  # both find the first NaN, if there is one
        if np.isnan(bucket[found[0]]) and not np.isnan(bucket).all():
            found += [np.nanargmin(bucket), np.nanargmax(bucket)]
        kept.update(first + int(position) for position in found)
    return np.array(sorted(kept))


def bucket_means(values: Floats, buckets: int) -> tuple[Ints, Floats]:
    """Each bucket's middle position and its mean, which is NaN if it has a gap.

    >>> bucket_means(np.array([1.0, 3, 5, 7]), buckets=2)
    (array([1, 3]), array([2., 6.]))
    """
    edges = np.linspace(0, len(values), buckets + 1).astype(np.int64)
    return (edges[:-1] + edges[1:]) // 2, np.add.reduceat(values, edges[:-1]) / np.diff(edges)

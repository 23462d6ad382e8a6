"""Reducing a long series to fewer samples that look the same in a chart."""

from itertools import pairwise

import numpy as np

from hescore.support.arrays import Floats, Ints


def keep_peaks(values: Floats, buckets: int) -> Ints:
    """Return the sorted positions of each bucket's lowest sample, highest sample and first gap.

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
    """Return each bucket's middle position and its mean. A bucket with a gap has a mean of NaN.

    >>> bucket_means(np.array([1.0, 3, 5, 7]), buckets=2)
    (array([1, 3]), array([2., 6.]))
    """
    edges = np.linspace(0, len(values), buckets + 1).astype(np.int64)
    return (edges[:-1] + edges[1:]) // 2, np.add.reduceat(values, edges[:-1]) / np.diff(edges)

"""Choosing a few days that are typical of all the days of a signal."""

import numpy as np

from hescore.support.arrays import Floats, Ints

_PASSES = 4


def balanced_days(days: Ints, traits: Floats, n: int) -> Ints:
    """Choose one day out of every ``n``, so that their mean traits are close to those of all days.

    ``days`` gives the day of each window, and ``traits`` has a column for each window. Each group
    of ``n`` days in turn picks the day that best offsets the days chosen by the other groups.

    >>> balanced_days(np.arange(4), np.array([[9.0, 5, 1, 5]]), 2).tolist()
    [0, 2]
    """
    present, places = np.unique(days, return_inverse=True)
    excess = np.array([np.bincount(places, row - row.mean()) for row in traits]).T
    excess = excess / np.maximum(excess.std(axis=0), 1e-9)
    groups = np.split(np.arange(len(present)), np.flatnonzero(np.diff(present // n)) + 1)
    chosen = np.array([group[0] for group in groups])
    for _ in range(_PASSES):
        for place, group in enumerate(groups):
            others = excess[chosen].sum(axis=0) - excess[chosen[place]]
            chosen[place] = group[((others + excess[group]) ** 2).sum(axis=1).round(9).argmin()]
    return np.asarray(present[chosen])

"""Choosing a few days that are like all days."""

import numpy as np

from hescore.support.arrays import Floats, Ints

_PASSES = 4


def balanced_days(days: Ints, traits: Floats, n: int) -> Ints:
    """One day from each run of ``n``, such that the means of the traits are nearly all days'.

    ``traits`` has a column for each of the ``days``, which may repeat. Each run in turn takes the
    day that best offsets the others.

    >>> balanced_days(np.arange(4), np.array([[9.0, 5, 1, 5]]), 2).tolist()
    [0, 2]
    """
    present, places = np.unique(days, return_inverse=True)
    excess = np.array([np.bincount(places, row - row.mean()) for row in traits]).T
    excess = excess / np.maximum(excess.std(axis=0), 1e-9)
    runs = np.split(np.arange(len(present)), np.flatnonzero(np.diff(present // n)) + 1)
    chosen = np.array([run[0] for run in runs])
    for _ in range(_PASSES):
        for place, run in enumerate(runs):
            others = excess[chosen].sum(axis=0) - excess[chosen[place]]
            chosen[place] = run[((others + excess[run]) ** 2).sum(axis=1).round(9).argmin()]
    return np.asarray(present[chosen])

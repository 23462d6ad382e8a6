"""The score of every window at every bid."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from hescore.simulation.settings import BidRule
from hescore.support.arrays import Bools, Floats, Ints
from hescore.support.displayed import Displayed

# A score that equals the threshold on paper must not fail it by rounding.
SCORE_TOLERANCE = 1e-12


def passes(scores: Floats | float, threshold: float) -> Bools:
    """Which scores reach the threshold."""
    return np.asarray(scores >= threshold - SCORE_TOLERANCE)


def windows_needed(gamma: float, windows: int) -> int:
    """⌈γH⌉, the windows that must comply.

    >>> windows_needed(0.07, 100)  # 0.07 * 100 is 7.000000000000001 in floating point
    7
    """
    return max(1, math.ceil(round(gamma * windows, 9)))


@dataclass(frozen=True, eq=False)
class Sweep(Displayed):
    """``scores`` has one row a window and one column for each of ``bids_mw``.

    Where up and down are scored apart, ``sides`` has such a table for each, with NaN in a window
    that never asks for it. ``scores`` is then their mean, and the worse side decides compliance.
    """

    bids_mw: Floats
    scores: Floats = field(repr=False)
    sides: Floats | None = field(default=None, repr=False)

    def chosen(self, columns: Ints) -> "Sweep":
        """Some of the bids."""
        sides = None if self.sides is None else self.sides[..., columns]
        return Sweep(self.bids_mw[columns], self.scores[:, columns], sides)

    def _judged(self) -> list[Floats]:
        """The tables that must each comply."""
        if self.sides is None:
            return [self.scores]
        scored = (side[~np.isnan(side[:, 0])] for side in self.sides)
        return [side for side in scored if len(side)]

    @cached_property
    def mean_score(self) -> Floats:
        """E[xₚ] at each bid."""
        return np.asarray(self.scores.mean(axis=0))

    @cached_property
    def score_std(self) -> Floats:
        """The standard deviation of xₚ at each bid."""
        return np.asarray(self.scores.std(axis=0))

    @property
    def paid_mw(self) -> Floats:
        """C·E[xₚ] at each bid, to which the paper's revenue is proportional."""
        return self.bids_mw * self.mean_score

    def score_quantile(self, gamma: float = 0.9) -> Floats:
        """The score that a share γ of windows reach: the ⌈γH⌉-th largest, not interpolated."""
        gamma, quantiles = BidRule(gamma=gamma).gamma, []
        for table in self._judged():
            needed = windows_needed(gamma, len(table))
            quantiles.append([np.partition(column, -needed)[-needed] for column in table.T])
        return np.asarray(np.min(quantiles, axis=0))

    def compliance(self, threshold: float = 0.75) -> Floats:
        """The share of windows that score at least ``threshold``, at each bid."""
        threshold = BidRule(threshold=threshold).threshold
        shares = [np.count_nonzero(passes(t, threshold), axis=0) / len(t) for t in self._judged()]
        return np.asarray(np.min(shares, axis=0))

    def complies(self, gamma: float = 0.9, threshold: float = 0.75) -> Bools:
        """Which bids meet the chance constraint."""
        return passes(self.score_quantile(gamma), BidRule(threshold=threshold).threshold)

    def to_frame(self, gamma: float = 0.9, threshold: float = 0.75) -> pd.DataFrame:
        """The paper's Table II: one row a bid."""
        return pd.DataFrame(
            {
                "bid_mw": self.bids_mw,
                "mean_score": self.mean_score,
                "score_quantile": self.score_quantile(gamma),
                "compliance": self.compliance(threshold),
            }
        )

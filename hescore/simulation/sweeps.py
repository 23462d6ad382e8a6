"""The score of every window at every bid."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from hescore.settings import BidRule
from hescore.support.arrays import Bools, Floats

# A score that equals the threshold on paper must not fail it by rounding.
SCORE_TOLERANCE = 1e-12


def passes(scores: Floats, threshold: float) -> Bools:
    """Which scores reach the threshold."""
    return scores >= threshold - SCORE_TOLERANCE


def windows_needed(gamma: float, windows: int) -> int:
    """⌈γH⌉, the windows that must comply.

    >>> windows_needed(0.07, 100)  # 0.07 * 100 is 7.000000000000001 in floating point
    7
    """
    return max(1, math.ceil(round(gamma * windows, 9)))


@dataclass(frozen=True, eq=False)
class Sweep:
    """``scores`` has one row a window and one column for each of ``bids_mw``."""

    bids_mw: Floats
    scores: Floats = field(repr=False)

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
        needed = windows_needed(BidRule(gamma=gamma).gamma, len(self.scores))
        return np.array([np.partition(column, -needed)[-needed] for column in self.scores.T])

    def compliance(self, threshold: float = 0.75) -> Floats:
        """The share of windows that score at least ``threshold``, at each bid."""
        passed = passes(self.scores, BidRule(threshold=threshold).threshold)
        return np.asarray(np.count_nonzero(passed, axis=0) / len(self.scores))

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

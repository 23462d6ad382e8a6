"""The score of every window at every bid."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from hescore.markets.products import DOWN, UP
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule
from hescore.support.arrays import Bools, Floats, Ints, read_only
from hescore.support.displayed import Displayed


@dataclass(frozen=True, eq=False)
class Sweep(Displayed):
    """``scores`` has one row a window and one column for each of ``bids_mw``.

    Where up and down are scored apart, ``sides`` has such a table for each, with NaN in a window
    that never asks for it. ``scores`` is then their mean, and the worse side decides compliance.
    """

    bids_mw: Floats
    scores: Floats = field(repr=False)
    sides: Floats | None = field(default=None, repr=False)

    @classmethod
    def of(cls, scores: Scores) -> "Sweep":
        """Make the sweep of bids that are equal in both directions from their scores."""
        sides = scores.values if len(scores.products) > 1 else None
        return cls(read_only(scores.up_mw[0]), read_only(scores.overall), sides)

    def chosen(self, columns: Ints) -> "Sweep":
        """Some of the bids."""
        sides = None if self.sides is None else self.sides[..., columns]
        return Sweep(self.bids_mw[columns], self.scores[:, columns], sides)

    @cached_property
    def _overall(self) -> Scores:
        """Each window's one score. A sweep averages these even where they only pass or fail."""
        return Scores(self.scores[None], self.bids_mw[None], self.bids_mw[None])

    @cached_property
    def _judged(self) -> Scores:
        """The scores of the products, which must each comply."""
        if self.sides is None:
            return self._overall
        return Scores(self.sides, self.bids_mw[None], self.bids_mw[None], (UP, DOWN))

    @property
    def mean_score(self) -> Floats:
        """E[xₚ] at each bid."""
        return np.asarray(self._overall.mean_score)

    @cached_property
    def score_std(self) -> Floats:
        """The standard deviation of xₚ at each bid."""
        return np.asarray(self.scores.std(axis=0))

    @property
    def paid_mw(self) -> Floats:
        """C·E[xₚ] at each bid, to which the paper's revenue is proportional."""
        return self._overall.paid_mw

    def score_quantile(self, gamma: float = 0.9) -> Floats:
        """The score that a share γ of windows reach: the ⌈γH⌉-th largest, not interpolated."""
        return self._judged.quantile(BidRule(gamma=gamma).gamma)

    def compliance(self, threshold: float = 0.75) -> Floats:
        """The share of windows that score at least ``threshold``, at each bid."""
        return self._judged.compliance(BidRule(threshold=threshold).threshold)

    def complies(self, gamma: float = 0.9, threshold: float = 0.75) -> Bools:
        """Which bids meet the chance constraint."""
        rule = BidRule(gamma=gamma, threshold=threshold)
        return self._judged.complies(rule.gamma, rule.threshold)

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

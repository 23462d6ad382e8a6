"""The `Sweep` class: the score of every period at every bid."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hescore.markets.products import DOWN, UP
from hescore.markets.scores.rule import ScoreRule
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule
from hescore.support.arrays import Bools, Floats, Ints, read_only
from hescore.support.displayed import Displayed


@dataclass(frozen=True, eq=False)
class Sweep(Displayed):
    """The score of every period at each of several bids, as `sweep` returns it.

    Equation numbers are those of the paper, which `optimal_bid` cites.

    Attributes
    ----------
    bids_mw : numpy.ndarray
        The bids C. [MW]
    scores : numpy.ndarray
        The scores xₚ, with a row for each period and a column for each bid (equation 18). In the
        "fcr" market, a period scores 1 if it complies and 0 if it does not.
    sides : numpy.ndarray or None
        Where up and down are scored separately, one such table for up and one for down, with NaN in
        a period that never requests that direction. ``scores`` is then the mean of both tables, and
        the worse direction decides compliance. None in other markets.
    mean_score, score_std : numpy.ndarray
        The mean E[xₚ] and the standard deviation of the scores at each bid.
    paid_mw : numpy.ndarray
        C·E[xₚ] at each bid, to which the paper's revenue is proportional (equation 13a). [MW]

    Examples
    --------
    >>> table = Sweep(np.array([8.0, 16.0]), np.array([[1.0, 0.8], [1.0, 0.6]]))
    >>> table.mean_score, table.compliance(0.75), table.complies(gamma=0.9)
    (array([1. , 0.7]), array([1. , 0.5]), array([ True, False]))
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
        """Return a sweep of the bids at these positions in ``bids_mw``, in the order given."""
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
        """The mean score E[xₚ] at each bid."""
        return np.asarray(self._overall.mean_score)

    @cached_property
    def score_std(self) -> Floats:
        """The standard deviation of the score at each bid."""
        return np.asarray(self.scores.std(axis=0))

    @property
    def paid_mw(self) -> Floats:
        """The bid times its mean score, C·E[xₚ], at each bid. [MW]"""
        return self._overall.paid_mw

    def score_quantile(self, gamma: float = 0.9) -> Floats:
        """Return the score that a share γ of periods reach, at each bid.

        Parameters
        ----------
        gamma : float, default 0.9
            The share γ, above 0 and at most 1.

        Returns
        -------
        numpy.ndarray
            zᵧ, for which P(xₚ ≥ zᵧ) = γ (equation 19). Out of H scores it is the ⌈γH⌉-th largest,
            without interpolation.
        """
        return self._judged.quantile(BidRule(gamma=gamma).gamma)

    def compliance(self, threshold: float = 0.75) -> Floats:
        """Return the share of periods that pass, at each bid.

        Parameters
        ----------
        threshold : float, default 0.75
            The lowest score at which a period passes, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            P(xₚ ≥ threshold), from 0 to 1.
        """
        return self._judged.compliance(BidRule(threshold=threshold).threshold)

    def complies(self, gamma: float = 0.9, threshold: float = 0.75) -> Bools:
        """Say which bids meet the chance constraint, P(xₚ ≥ threshold) ≥ γ (equation 13b).

        Parameters
        ----------
        gamma : float, default 0.9
            The share γ of periods that must pass.
        threshold : float, default 0.75
            The lowest score at which a period passes.

        Returns
        -------
        numpy.ndarray of bool
            One value for each bid.
        """
        rule = BidRule(gamma=gamma, threshold=threshold)
        return self._judged.complies(rule.gamma, rule.threshold)

    def to_frame(self, gamma: float = 0.9, threshold: float = 0.75) -> pd.DataFrame:
        """Summarise each bid, as the paper's Table II does.

        Parameters
        ----------
        gamma : float, default 0.9
            The share γ for the score quantile.
        threshold : float, default 0.75
            The lowest score at which a period passes, for the compliance.

        Returns
        -------
        pandas.DataFrame
            One row for each bid, with the columns ``bid_mw``, ``mean_score``, ``score_quantile``
            and ``compliance``.
        """
        return pd.DataFrame(
            {
                "bid_mw": self.bids_mw,
                "mean_score": self.mean_score,
                "score_quantile": self.score_quantile(gamma),
                "compliance": self.compliance(threshold),
            }
        )


def scores_of(sweep: Sweep, rule: ScoreRule) -> Scores:
    """Return the scores of a sweep as the market's rule judges and pays them."""
    return replace(sweep._judged, graded=rule.graded)

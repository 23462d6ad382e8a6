"""Scores by product, period and offer, and the compliance and paid MW that follow from them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from hescore.markets.products import BOTH, Product
from hescore.markets.scores.rule import ScoreRule, mean_of_products
from hescore.support.arrays import Bools, Floats, Ints

# A score that equals the threshold in exact arithmetic must not fail because of rounding.
SCORE_TOLERANCE = 1e-12


def passes(scores: Floats | float, threshold: float) -> Bools:
    """Say which scores reach the threshold. A score of NaN does not."""
    return np.asarray(scores >= threshold - SCORE_TOLERANCE)


def meets_gamma(compliance: float, gamma: float) -> bool:
    """Say whether a share of passing periods, such as a mean over several replays, reaches γ."""
    return compliance >= gamma - SCORE_TOLERANCE


def windows_needed(gamma: float, windows: int) -> int:
    """Return ⌈γH⌉, the number of periods out of H that must pass.

    >>> windows_needed(0.07, 100)  # 0.07 * 100 is 7.000000000000001 in floating point
    7
    """
    return max(1, math.ceil(round(gamma * windows, 9)))


def passes_needed(gamma: float, counts: Ints | Floats) -> Ints:
    """Return ⌈γH⌉ for each of many counts of periods, and 0 where the count is 0."""
    needed = np.maximum(np.ceil(np.round(gamma * counts, 9)), 1)
    return np.asarray(np.minimum(needed, counts), dtype=np.int64)


class ProductFigures(NamedTuple):
    """What is offered of one product, and how the offer scores.

    Both figures are None for a product that is never scored, because it is not offered or the
    signal never asks for it. ``mean_score`` is also None where periods only pass or fail.
    """

    product: Product
    mw: float
    mean_score: float | None
    compliance: float | None


@dataclass(frozen=True, eq=False)
class Scores:
    """The scores of some offers. ``values`` is products × periods × offers, NaN if not scored.

    ``up_mw`` and ``down_mw`` are periods × offers, with a single row if the offers are the same
    in every period. Every product must comply on its own, so the worst product decides. A figure
    has one value an offer unless it says otherwise, and is NaN where nothing is scored.

    >>> bid_mw = np.array([[10.0]])
    >>> scores = Scores(np.array([[[1.0], [0.5], [np.nan], [0.75]]]), bid_mw, bid_mw)
    >>> scores.compliance(0.75).round(2), scores.complies(0.9, 0.75), scores.paid_mw
    (array([0.67]), array([False]), array([7.5]))
    """

    values: Floats
    up_mw: Floats
    down_mw: Floats
    products: tuple[Product, ...] = (BOTH,)
    graded: bool = True  # if false, a period passes (1) or fails (0), and failing costs no pay

    @classmethod
    def of_parts(cls, rule: ScoreRule, parts: Floats, up_mw: Floats, down_mw: Floats) -> Self:
        """Score one offer from the rule's parts × periods. Periods without an offer get NaN."""
        values = np.where(up_mw + down_mw > 0, rule.by_product(parts), np.nan)
        return cls(values[..., None], up_mw[:, None], down_mw[:, None], rule.products, rule.graded)

    def of_offer(self, offer: int) -> Self:
        """Return the scores of one of the offers."""
        one = slice(offer, offer + 1)
        up_mw, down_mw = self.up_mw[:, one], self.down_mw[:, one]
        return replace(self, values=self.values[..., one], up_mw=up_mw, down_mw=down_mw)

    def in_periods(self, chosen: Bools) -> Self:
        """Return the scores of some of the periods."""
        up_mw, down_mw = (mw if len(mw) == 1 else mw[chosen] for mw in (self.up_mw, self.down_mw))
        return replace(self, values=self.values[:, chosen], up_mw=up_mw, down_mw=down_mw)

    @cached_property
    def overall(self) -> Floats:
        """Periods × offers: each period's mean score over its scored products."""
        return mean_of_products(self.values)

    @property
    def worst(self) -> Floats:
        """Periods × offers: the score of each period's worst product."""
        return np.asarray(np.fmin.reduce(self.values, axis=0))

    @property
    def paid_shares(self) -> Floats:
        """Periods × offers: the share of its MW for which each period is paid."""
        return self.overall if self.graded else np.broadcast_to(1.0, self.values.shape[1:])

    @property
    def scored(self) -> Bools:
        """Products × periods × offers: where there is a score."""
        return ~np.isnan(self.values)

    @cached_property
    def counts(self) -> Ints:
        """Products × offers: how many periods are scored."""
        periods = self.values.shape[1]
        if not np.isnan(self.values.sum()):  # the usual case, which needs no mask
            return np.full(self.values.shape[::2], periods)
        return np.asarray(self.scored.sum(axis=1))

    def passed(self, threshold: float) -> Bools:
        """Return products × periods × offers: where the score reaches the threshold."""
        return passes(self.values, threshold)

    def pass_counts(self, threshold: float) -> Ints:
        """Return products × offers: how many periods reach the threshold."""
        return np.asarray(np.count_nonzero(self.passed(threshold), axis=1))

    def product_compliance(self, threshold: float) -> Floats:
        """Return products × offers: the share of scored periods that reach the threshold."""
        return self.pass_counts(threshold) / np.where(self.counts > 0, self.counts, np.nan)

    def compliance(self, threshold: float) -> Floats:
        """Return the share of scored periods that reach the threshold, for the worst product."""
        return np.asarray(np.fmin.reduce(self.product_compliance(threshold), axis=0))

    def compliance_in(self, chosen: Bools | None, threshold: float) -> float | None:
        """Return the first offer's compliance in some periods, or None if none is scored."""
        if chosen is None:
            return None
        return _or_none(self.in_periods(chosen).compliance(threshold)[0])

    def complies(self, gamma: float, threshold: float) -> Bools:
        """Say which offers reach the threshold in a share γ of each product's scored periods."""
        enough = self.pass_counts(threshold) >= passes_needed(gamma, self.counts)
        return np.asarray(enough.all(axis=0))

    def may_comply(self, gamma: float, threshold: float, more_passes: float) -> Bools:
        """Say which offers would meet γ if ``more_passes`` further periods all passed."""
        failures = self.counts - self.pass_counts(threshold)
        allowed = (1 - gamma) * (self.counts + more_passes) + 1e-9
        return np.asarray((failures <= allowed).all(axis=0))

    def quantile(self, gamma: float) -> Floats:
        """Return the score that decides compliance: the worst product's ⌈γH⌉-th largest."""

        def deciding(scores: Floats) -> float:
            needed = windows_needed(gamma, len(scores))
            return float(np.partition(scores, -needed)[-needed])

        tables = zip(self.values, self.counts < self.values.shape[1], strict=True)
        by_product = [_of_each_offer(deciding, table, gaps) for table, gaps in tables]
        return np.asarray(np.fmin.reduce(by_product, axis=0))

    @cached_property
    def mean_score(self) -> Floats | None:
        """The mean of `overall` over the scored periods; None where periods only pass or fail."""
        return _means(self.overall) if self.graded else None

    @cached_property
    def product_mean_scores(self) -> Floats | None:
        """Products × offers: each product's mean score; None where periods only pass or fail."""
        return np.array([_means(table) for table in self.values]) if self.graded else None

    @property
    def paid_mw(self) -> Floats:
        """The mean of bid × score, or of the bid alone where periods only pass or fail."""
        bids_mw = BOTH.mw(self.up_mw, self.down_mw)
        if len(bids_mw) > 1:
            return np.asarray(np.nan_to_num(bids_mw * self.paid_shares).mean(axis=0))
        return np.asarray(bids_mw[0] * (1.0 if self.mean_score is None else self.mean_score))

    def weighted_paid_mw(self, price_shares: Sequence[float]) -> Floats:
        """Return the sum of MW × mean score over the products, each at its share of the price.

        The offers must be the same in every period. A product that is never scored earns nothing.
        """
        means = self.product_mean_scores
        earned = self.counts > 0 if means is None else np.nan_to_num(means)
        paid_mw = np.zeros(self.values.shape[2])
        for product, share, mean in zip(self.products, price_shares, earned, strict=True):
            paid_mw += share * product.mw(self.up_mw[0], self.down_mw[0]) * mean
        return paid_mw

    def by_product(self, threshold: float, offer: int = 0) -> tuple[ProductFigures, ...]:
        """Return one offer's figures for each product. The MW are the largest of any period."""
        one = self.of_offer(offer)
        means, shares = one.product_mean_scores, one.product_compliance(threshold)
        return tuple(
            ProductFigures(
                product,
                float(product.mw(one.up_mw, one.down_mw).max()),
                None if means is None else _or_none(means[row, 0]),
                _or_none(shares[row, 0]),
            )
            for row, product in enumerate(self.products)
        )

    def tally(self, threshold: float, groups: Ints, count: int = 0) -> tuple[Floats, Floats]:
        """Count the first offer's scored and passing periods in each group of periods.

        ``groups`` numbers each period's group from 0. Both results are products × groups.
        """
        scored, passed = (
            np.array([np.bincount(groups, row, count) for row in flags[..., 0]], dtype=np.float64)
            for flags in (self.scored, self.passed(threshold))
        )
        return scored, passed


def _of_each_offer(figure: Callable[[Floats], float], table: Floats, gaps: Bools) -> Floats:
    """Work out a figure from each column's scores. ``gaps`` marks the columns that hold a NaN."""
    figures = np.full(len(gaps), np.nan)
    for offer, has_gaps in enumerate(gaps.tolist()):
        scores = table[:, offer]
        if has_gaps:
            scores = scores[~np.isnan(scores)]
        if len(scores):
            figures[offer] = figure(scores)
    return figures


def _means(table: Floats) -> Floats:
    """Return the mean of each column's scores, without the periods that have none."""
    means = np.asarray(table.mean(axis=0))
    gaps = np.isnan(means)
    if gaps.any():
        means = np.where(gaps, _of_each_offer(np.mean, table, gaps), means)
    return means


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else float(value)

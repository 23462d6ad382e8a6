"""How sure a bid is, given that it rests on a limited stretch of signal.

Hours of one day resemble each other, so the bootstrap draws whole days. With ``carry`` it draws
the scores of the continuous run, and does not run the plant through the shuffled days.
"""

from typing import Unpack

import numpy as np

from hescore.bidding.search import BidSearch
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.settings import BidRule
from hescore.simulation.simulation import Settings, Simulation
from hescore.support.arrays import Ints

CONFIDENCE = 0.95
_DRAWS = 1000
_SEED = 0
_FEWEST_DAYS = 3


def bid_interval(
    signal: Signal,
    plant: Plant,
    gamma: float = 0.9,
    threshold: float = 0.75,
    **settings: Unpack[Settings],
) -> tuple[float, float] | None:
    """A 95% interval for the best bid in MW, from a seeded bootstrap over whole days.

    It is None with fewer than three days. ``settings`` are those of `sweep`.

    >>> like_days = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 15 * 72, step_s=60)
    >>> bid_interval(like_days, Plant())
    (12.8, 12.8)
    """
    rule = BidRule(gamma=gamma, threshold=threshold)
    return find_interval(Simulation.of(signal, plant, **settings), rule)


def find_interval(simulation: Simulation, rule: BidRule) -> tuple[float, float] | None:
    """The middle 95% of C* over resampled days, or None with fewer than three days."""
    search = BidSearch(simulation, rule)
    ticks = _resampled_bids(search)
    if ticks is None:
        return None
    tail = (1 - CONFIDENCE) / 2
    low, high = np.quantile(ticks, [tail, 1 - tail], method="inverted_cdf")
    return search.to_mw(low), search.to_mw(high)


def cautious_tick(search: BidSearch, plain_tick: int) -> int:
    """The best bid that meets γ with 95% confidence, or 0.

    It must pass both the bootstrap and an exact binomial test. The bootstrap knows that hours
    are not independent, and the binomial test that a short signal without a failure proves little.
    """
    from scipy.special import bdtrc  # slow to import, and seldom needed

    windows = len(search.simulation.windows)
    # The chance of more than k passes, were the true compliance only γ.
    unlikely = bdtrc(np.arange(windows), windows, search.rule.gamma) <= 1 - CONFIDENCE
    if not unlikely.any():
        return 0
    ticks = _resampled_bids(search)
    cap = plain_tick
    if ticks is not None:
        cap = min(cap, int(np.quantile(ticks, 1 - CONFIDENCE, method="inverted_cdf")))
    return search.solve(int(unlikely.argmax()) + 1, cap)[2]


def _resampled_bids(search: BidSearch) -> Ints | None:
    days, groups = np.unique(search.simulation.windows.days, return_inverse=True)
    if len(days) < _FEWEST_DAYS:
        return None
    chances = np.full(len(days), 1 / len(days))
    draws = np.random.default_rng(_SEED).multinomial(len(days), chances, _DRAWS)
    return search.solve_cases(groups, draws.astype(np.float64))

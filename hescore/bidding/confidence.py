"""How sure a bid is, given that it rests on a limited stretch of signal.

Hours of one day resemble each other, so the bootstrap draws whole days. With ``carry`` it draws
the scores of the continuous run, and does not run the plant through the shuffled days. A few
days tell too little of how days differ, so an exact binomial test stands beside the bootstrap.
"""

import math
from typing import Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured
from hescore.bidding.basepoint import fitted
from hescore.bidding.search import BidSearch
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.scores import passes
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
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
    """A 95% confidence interval, in MW, for the best bid over very many days like the signal's.

    The best bid on the next few days may well lie outside it. It is None with fewer than three
    days. ``settings`` are those of `sweep`.

    >>> like_days = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 15 * 72, step_s=60)
    >>> bid_interval(like_days, Plant())
    (12.8, 12.8)
    """
    return find_interval(*configured(signal, plant, settings, gamma=gamma, threshold=threshold))


def find_interval(simulation: Simulation, rule: BidRule) -> tuple[float, float] | None:
    """The wider of the bootstrap's and the binomial interval; None with fewer than three days."""
    search = BidSearch(fitted(simulation, rule), rule)
    ticks = _resampled_bids(search)
    if ticks is None:
        return None
    tail = (1 - CONFIDENCE) / 2
    low, high = np.quantile(ticks, [tail, 1 - tail], method="inverted_cdf")
    most, fewest = _plausible_passes(search)
    strict = _sure_tick(search) if most is None else search.solve(most, search.cap)[2]
    lenient = search.solve(fewest, search.cap)[2]
    return search.grid.mw(min(low, strict)), search.grid.mw(max(high, lenient))


def _plausible_passes(search: BidSearch) -> tuple[int | None, int]:
    """The most and the fewest windows that could pass by luck at a bid that just meets γ.

    The most is None if even a bid that never fails may miss γ. Windows that fail together on one
    day count as fewer.
    """
    from scipy.special import bdtr  # slow to import, and seldom needed

    windows, gamma = search.simulation.windows, search.rule.gamma
    clustering = 1.0
    if tick := search.solve(search.needed, search.cap)[2]:
        passed = passes(search.scores(tick), search.rule.threshold)
        by_day = np.bincount(
            np.unique(windows.days, return_inverse=True)[1], passed - passed.mean()
        )
        if 0 < passed.mean() < 1:
            clustering = max(1.0, by_day.var(ddof=1) * len(by_day) / (len(passed) * passed.var()))
    count = max(round(len(windows) / clustering), 1)
    at_most, tail = bdtr(np.arange(count + 1), count, gamma), (1 - CONFIDENCE) / 2
    fewest, most = np.searchsorted(at_most, [tail, 1 - tail]) * len(windows) / count
    provable = gamma**count <= 1 - CONFIDENCE
    return min(math.ceil(most) + 1, len(windows)) if provable else None, max(math.floor(fewest), 1)


def _sure_tick(search: BidSearch) -> int:
    """The bid that complies on any signal: what generator and load follow alone, and at once."""
    simulation = search.simulation
    if simulation.plant.has_ramps or simulation.operation.delay_s or simulation.recharges:
        return 0
    tick = search.grid.steps(float(simulation.room.flexible_mw.min()))
    return tick if tick >= search.grid.smallest_steps else 0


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

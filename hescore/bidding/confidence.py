"""How certain a bid is, given that it comes from a limited stretch of signal.

The hours of one day resemble each other, so the bootstrap draws whole days. With a carried state of
charge it draws the scores of the continuous run, and does not rerun the plant on the shuffled days.
A few days say little about how days differ, so an exact binomial test is applied as well.
"""

import math
from typing import Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured, documents_settings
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


@documents_settings
def bid_interval(
    signal: Signal,
    plant: Plant,
    gamma: float = 0.9,
    threshold: float = 0.75,
    **settings: Unpack[Settings],
) -> tuple[float, float] | None:
    """Estimate a 95% confidence interval for the best bid.

    The interval is for the best bid over very many days like those of the signal. It is not a
    forecast: the best bid for the next few days may well lie outside it.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The generator, the load and the battery.
    gamma : float, default 0.9
        The share γ of periods that must pass.
    threshold : float, default 0.75
        The lowest score at which a period passes.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    tuple of (float, float) or None
        The lower and upper ends of the interval for C*. [MW] None if the signal has fewer than
        three days.

    See Also
    --------
    optimal_bid : Finds C*, and states the problem that it solves (the paper's equation 13).

    Notes
    -----
    The interval covers both a bootstrap interval and an exact binomial interval. The bootstrap
    makes 1,000 draws of whole days with a fixed seed, so the result is repeatable.

    Examples
    --------
    >>> like_days = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 15 * 72, step_s=60)
    >>> bid_interval(like_days, Plant())
    (12.8, 12.8)
    """
    return find_interval(*configured(signal, plant, settings, gamma=gamma, threshold=threshold))


def find_interval(simulation: Simulation, rule: BidRule) -> tuple[float, float] | None:
    """Cover both the bootstrap and the binomial interval. Return None under three days."""
    search = BidSearch(fitted(simulation, rule), rule)
    ticks = _resampled_bids(search)
    if ticks is None:
        return None
    tail = (1 - CONFIDENCE) / 2
    low, high = np.quantile(ticks, [tail, 1 - tail], method="inverted_cdf")
    most, fewest = _plausible_passes(search)
    strict = _always_compliant_tick(search) if most is None else search.best_tick(most)
    lenient = search.best_tick(fewest)
    return search.grid.mw(min(low, strict)), search.grid.mw(max(high, lenient))


def _plausible_passes(search: BidSearch) -> tuple[int | None, int]:
    """Return the most and fewest windows that could pass by luck at a bid that just meets γ.

    The most is None if the signal is so short that even a bid with no failure may miss γ. Failures
    that cluster on the same days make the signal count as fewer independent windows.
    """
    from scipy.special import bdtr  # slow to import, and seldom needed

    windows, gamma = search.simulation.windows, search.rule.gamma
    clustering = 1.0
    if tick := search.best_tick(search.needed):
        passed = passes(search.scores(tick), search.rule.threshold)
        _, days = np.unique(windows.days, return_inverse=True)
        by_day = np.bincount(days, passed - passed.mean())
        if 0 < passed.mean() < 1:
            clustering = max(1.0, by_day.var(ddof=1) * len(by_day) / (len(passed) * passed.var()))
    count = max(round(len(windows) / clustering), 1)
    at_most, tail = bdtr(np.arange(count + 1), count, gamma), (1 - CONFIDENCE) / 2
    fewest, most = np.searchsorted(at_most, [tail, 1 - tail]) * len(windows) / count
    fewest_passes = max(math.floor(fewest), 1)
    if gamma**count > 1 - CONFIDENCE:
        return None, fewest_passes
    return min(math.ceil(most) + 1, len(windows)), fewest_passes


def _always_compliant_tick(search: BidSearch) -> int:
    """Return the bid that complies on any signal, as it needs no battery and meets no lag."""
    simulation = search.simulation
    plant, operation = simulation.plant, simulation.operation
    lags = plant.has_ramps or operation.plant_ramp_mw_per_min or operation.delay_s
    if lags or plant.load_buffer_mwh or simulation.recharges:
        return 0
    tick = search.grid.steps(float(simulation.real_room.flexible_mw.min()))
    return tick if tick >= search.grid.smallest_steps else 0


def cautious_tick(search: BidSearch, plain_tick: int) -> int:
    """Return the best bid up to ``plain_tick`` that meets γ with 95% confidence, or 0.

    The bid must pass both the bootstrap and an exact binomial test. The bootstrap allows for hours
    that are not independent. The binomial test allows for a short signal, on which a lack of
    failures proves little.
    """
    from scipy.special import bdtrc  # slow to import, and seldom needed

    windows = len(search.simulation.windows)
    # For each k, whether more than k passes are unlikely if the true compliance is only γ.
    unlikely = bdtrc(np.arange(windows), windows, search.rule.gamma) <= 1 - CONFIDENCE
    if not unlikely.any():
        return 0
    ticks = _resampled_bids(search)
    cap = plain_tick
    if ticks is not None:
        cap = min(cap, int(np.quantile(ticks, 1 - CONFIDENCE, method="inverted_cdf")))
    return search.solve(int(unlikely.argmax()) + 1, cap).chosen


def _resampled_bids(search: BidSearch) -> Ints | None:
    """Return C* in ticks for each bootstrap draw of days, or None if there are too few days."""
    days, groups = np.unique(search.simulation.windows.days, return_inverse=True)
    if len(days) < _FEWEST_DAYS:
        return None
    chances = np.full(len(days), 1 / len(days))
    draws = np.random.default_rng(_SEED).multinomial(len(days), chances, _DRAWS)
    return search.solve_cases(groups, draws.astype(np.float64))

"""Bids that change with time: by hour of the day, or day by day from the preceding days."""

from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.bidding.basepoint import fitted
from hescore.bidding.quantile import at_default_quantile
from hescore.bidding.search import BidSearch
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.replay import ledger
from hescore.simulation.settings import BidRule, Lookback
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools, Floats, Ints
from hescore.support.displayed import Displayed, with_origin

_FIRST_PAST_DAYS = 7  # the days that a walk-forward test learns from before its first bid
_MOST_FOLDS = 15  # groups of days, each left out in turn; not a multiple of 7, so weekdays mix


@dataclass(frozen=True, eq=False)
class Schedule(Displayed):
    """Bids by hour of the day or by day, and how the plant performed on them.

    `hourly_bids` and `walk_forward` return a schedule. Its performance is measured on days that
    played no part in choosing their bids, unless the signal has only one day. Where up and down are
    scored separately, each bid is offered both ways and the worse direction is counted.

    Attributes
    ----------
    periods : numpy.ndarray of int
        When each bid applies: an hour of the day, or a day counted from the signal's first day.
    bids_mw : numpy.ndarray
        The bid for each of those hours or days. Where the market's periods are longer than an hour,
        only the hours in which a period starts have a bid. [MW]
    entered : numpy.ndarray
        For each hour or day, how many of the market's periods had a bid above 0.
    passed : numpy.ndarray
        For each hour or day, how many of the entered periods reached the threshold.
    compliance : float
        The share of all entered periods that passed.
    paid_mw : float
        The mean of bid × score over the market's periods, including those without a bid. [MW]
    fitted_compliance : float or None
        The compliance of hourly bids on the days that they were fitted to. None for a walk-forward
        test, and for a signal of one day.
    """

    periods: Ints
    bids_mw: Floats
    entered: Floats
    passed: Floats
    paid_mw: float
    fitted_compliance: float | None = None

    @property
    def compliance(self) -> float:
        """The share of entered periods that passed, or 0 if none was entered."""
        return float(self.passed.sum() / max(self.entered.sum(), 1))

    def to_dict(self) -> dict[str, Any]:
        """Return ``bids_mw`` as a list, with the overall performance.

        The other keys are ``windows`` (the number of periods entered), ``compliance``, ``paid_mw``
        and ``fitted_compliance``.
        """
        return {
            "bids_mw": self.bids_mw.tolist(),
            "windows": int(self.entered.sum()),
            "compliance": self.compliance,
            "paid_mw": self.paid_mw,
            "fitted_compliance": self.fitted_compliance,
        }

    def to_frame(self) -> pd.DataFrame:
        """Return a table of ``bid_mw``, ``entered`` and ``passed``, with a row per hour or day."""
        columns = {"bid_mw": self.bids_mw, "entered": self.entered, "passed": self.passed}
        return pd.DataFrame(columns, index=pd.Index(self.periods, name="period"))


@documents_settings
def hourly_bids(
    signal: Signal,
    plant: Plant,
    gamma: float = 0.9,
    threshold: float = 0.75,
    **settings: Unpack[Settings],
) -> Schedule:
    """Find the best bid for each hour of the day.

    This is most useful when availability follows the clock, as with a solar generator. With
    ``cap=True``, each bid stays within what the plant can deliver in its hour.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The generator, the load and the battery.
    gamma : float, default 0.9
        The share γ of each hour's periods that must pass.
    threshold : float, default 0.75
        The lowest score at which a period passes.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    Schedule
        The 24 bids, and their compliance on days that were left out of the fit.

    Notes
    -----
    Each bid solves the problem of `optimal_bid` (the paper's equation 13) on that hour's periods.
    With a carried state of charge, each bid is chosen as if it were bid all day, and the compliance
    comes from running the bids in turn.

    Examples
    --------
    >>> from hescore import Profile
    >>> day = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 15 * 24, step_s=60)
    >>> daylight = Profile([0] * 6 + [1] * 12 + [0] * 6)
    >>> hourly_bids(day, Plant(), cap=True, gen_profile=daylight).bids_mw[4:8]
    array([5., 5., 8., 8.])
    """
    simulation, rule = configured(signal, plant, settings, gamma=gamma, threshold=threshold)
    return with_origin(bids_by_hour(simulation, rule), simulation)


def bids_by_hour(simulation: Simulation, rule: BidRule) -> Schedule:
    """Find the best bid for each hour of the day, as `hourly_bids` describes.

    To measure compliance, each day runs on bids that were fitted without that day.
    """
    simulation = fitted(simulation, rule)
    hours = simulation.windows.hours_of_day
    folds = np.unique(simulation.windows.days, return_inverse=True)[1] % _MOST_FOLDS
    fold_count = int(folds.max()) + 1
    caps_mw = np.full(24, simulation.capability_mw.max())
    np.minimum.at(caps_mw, hours, simulation.capability_mw)
    search = BidSearch(simulation, rule)

    def bids_mw(days: Floats) -> Floats:
        """Return 24 bids for each row of ``days``, which weighs the folds."""
        caps = np.tile(caps_mw, len(days)) if simulation.operation.cap else None
        weights = np.kron(days, np.eye(24)).astype(np.float64)
        ticks = search.solve_cases(24 * folds + hours, weights, caps)
        return search.grid.mw(ticks)

    bids, all_hours = bids_mw(np.ones((1, fold_count))), np.ones(24, dtype=bool)
    on_fitted_days = _replayed_schedule(simulation, rule, np.arange(24), bids, hours, all_hours)
    if fold_count == 1:
        return on_fitted_days
    left_out_mw = bids_mw(1 - np.eye(fold_count))[24 * folds + hours]
    left_out = _replayed_schedule(
        simulation, rule, np.arange(24), bids, hours, all_hours, left_out_mw
    )
    return replace(left_out, fitted_compliance=on_fitted_days.compliance)


@documents_settings
def walk_forward(
    signal: Signal,
    plant: Plant,
    gamma: float = 0.9,
    threshold: float = 0.75,
    *,
    lookback_days: int = 28,
    **settings: Unpack[Settings],
) -> Schedule:
    """Choose each day's bid from the preceding days, and measure the compliance achieved.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market, of at least two days.
    plant : Plant
        The generator, the load and the battery.
    gamma : float, default 0.9
        The share γ of the preceding days' periods that must pass.
    threshold : float, default 0.75
        The lowest score at which a period passes.
    lookback_days : int, default 28
        The most preceding days that a bid is chosen from. [days]
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    Schedule
        The bid of each tested day, and how the plant performed on those bids.

    Raises
    ------
    InputError
        If the signal covers fewer than two days.

    Notes
    -----
    Each bid solves the problem of `optimal_bid` (the paper's equation 13) on the preceding days.
    The first days are only learnt from and not tested. They span a week, half of the signal or
    ``lookback_days``, whichever is shortest. With a forecast, the quantile is 1 − γ, rounded down
    to a step of 0.05 and at most the median, unless you give one.

    Examples
    --------
    >>> like_days = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 15 * 72, step_s=60)
    >>> walk = walk_forward(like_days, Plant())
    >>> walk.bids_mw, walk.compliance
    (array([12.8, 12.8]), 1.0)
    """
    simulation, rule = configured(signal, plant, settings, gamma=gamma, threshold=threshold)
    simulation = at_default_quantile(simulation, rule)
    return with_origin(walk_days(simulation, rule, Lookback(lookback_days).days), simulation)


def walk_days(simulation: Simulation, rule: BidRule, lookback_days: int = 28) -> Schedule:
    """Run the walk-forward test that `walk_forward` describes.

    The plant runs through the untested first days on the first bid, so that a carried state of
    charge is realistic when the test starts. A fitted quantile would know of the later days, so
    the default one is counted on.
    """
    simulation = at_default_quantile(simulation, rule)
    days, groups = np.unique(simulation.windows.days, return_inverse=True)
    if len(days) < 2:
        raise InputError("A walk-forward test needs a signal of at least two days.")
    first = min(_FIRST_PAST_DAYS, lookback_days, len(days) // 2)
    age = np.maximum(np.arange(len(days)), first)[:, None] - np.arange(len(days))
    search = BidSearch(simulation, rule)
    ticks = search.solve_cases(groups, ((age > 0) & (age <= lookback_days)).astype(np.float64))
    bids = search.grid.mw(ticks)
    return _replayed_schedule(simulation, rule, days, bids, groups, np.arange(len(days)) >= first)


def _replayed_schedule(
    simulation: Simulation,
    rule: BidRule,
    periods: Ints,
    bids_mw: Floats,
    groups: Ints,
    counted: Bools,
    run_mw: Floats | None = None,
) -> Schedule:
    """Run the plant on a bid for each group of windows, and report on the ``counted`` groups.

    ``run_mw`` gives each window a bid to run on in place of its group's bid.
    """
    run = ledger(simulation, simulation.offer(bids_mw[groups] if run_mw is None else run_mw))
    scores = run.scores.in_periods(counted[groups])
    worst = np.nan_to_num(scores.product_compliance(rule.threshold)[:, 0], nan=1.0).argmin()
    entered, passed = run.scores.tally(rule.threshold, groups, len(periods))
    return Schedule(
        periods[counted],
        bids_mw[counted],
        entered[worst, counted],
        passed[worst, counted],
        float(np.nan_to_num(scores.paid_mw[0])),
    )

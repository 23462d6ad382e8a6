"""Bids that change with time: by hour of day, or day by day from the past."""

from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured
from hescore.bidding.basepoint import fitted
from hescore.bidding.search import BidSearch
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.replay import ledger
from hescore.simulation.settings import BidRule, Lookback
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools, Floats, Ints
from hescore.support.displayed import Displayed, with_origin

_FIRST_PAST_DAYS = 7
_MOST_FOLDS = 15  # which is no multiple of a week


@dataclass(frozen=True, eq=False)
class Schedule(Displayed):
    """One bid a period, and what running the plant on them achieved.

    A period is an hour of the day, or a day counted from the signal's first. ``entered`` counts
    its windows with a bid above 0, and ``passed`` those that reached the threshold. ``paid_mw``
    is the mean of bid × score over all windows of the periods. All three are of days that played
    no part in choosing their bids, unless the signal has only one. ``fitted_compliance`` is what
    bids by hour achieve on the days that they were fitted to, if that is another figure.

    Where up and down are scored apart, each bid is offered both ways and the worse direction is
    counted. Where a window is longer than an hour, only the hours in which one starts have a bid.
    """

    periods: Ints
    bids_mw: Floats
    entered: Floats
    passed: Floats
    paid_mw: float
    fitted_compliance: float | None = None

    @property
    def compliance(self) -> float:
        """The share of entered windows that passed; 0 if none was entered."""
        return float(self.passed.sum() / max(self.entered.sum(), 1))

    def to_dict(self) -> dict[str, Any]:
        """The bids and their outcome."""
        return {
            "bids_mw": self.bids_mw.tolist(),
            "windows": int(self.entered.sum()),
            "compliance": self.compliance,
            "paid_mw": self.paid_mw,
            "fitted_compliance": self.fitted_compliance,
        }

    def to_frame(self) -> pd.DataFrame:
        """One row a period."""
        columns = {"bid_mw": self.bids_mw, "entered": self.entered, "passed": self.passed}
        return pd.DataFrame(columns, index=pd.Index(self.periods, name="period"))


def hourly_bids(
    signal: Signal,
    plant: Plant,
    gamma: float = 0.9,
    threshold: float = 0.75,
    **settings: Unpack[Settings],
) -> Schedule:
    """The best bid for each hour of the day, which a profile makes worth having.

    ``cap`` keeps each within what the plant can deliver then. ``settings`` are those of `sweep`.

    >>> from hescore import Profile
    >>> day = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 15 * 24, step_s=60)
    >>> daylight = Profile([0] * 6 + [1] * 12 + [0] * 6)
    >>> hourly_bids(day, Plant(), cap=True, gen_profile=daylight).bids_mw[4:8]
    array([5., 5., 8., 8.])
    """
    simulation, rule = configured(signal, plant, settings, gamma=gamma, threshold=threshold)
    return with_origin(bids_by_hour(simulation, rule), simulation)


def bids_by_hour(simulation: Simulation, rule: BidRule) -> Schedule:
    """The best bid for each hour of the day.

    With ``carry``, each is chosen as if it were bid all day. The compliance is that of really
    running them in turn, each day on the bids that are fitted without it.
    """
    simulation = fitted(simulation, rule)
    hours = simulation.windows.hours_of_day
    folds = np.unique(simulation.windows.days, return_inverse=True)[1] % _MOST_FOLDS
    count = int(folds.max()) + 1
    caps_mw = np.full(24, simulation.capability_mw.max())
    np.minimum.at(caps_mw, hours, simulation.capability_mw)
    search = BidSearch(simulation, rule)

    def bids_mw(days: Floats) -> Floats:
        """The 24 bids for each row of weights on the folds."""
        caps = np.tile(caps_mw, len(days)) if simulation.operation.cap else None
        weights = np.kron(days, np.eye(24)).astype(np.float64)
        ticks = search.solve_cases(24 * folds + hours, weights, caps)
        return search.grid.mw(ticks)

    bids, every = bids_mw(np.ones((1, count))), np.ones(24, dtype=bool)
    own = _run(simulation, rule, np.arange(24), bids, hours, every)
    if count == 1:
        return own
    unseen = bids_mw(1 - np.eye(count))[24 * folds + hours]
    left_out = _run(simulation, rule, np.arange(24), bids, hours, every, unseen)
    return replace(left_out, fitted_compliance=own.compliance)


def walk_forward(
    signal: Signal,
    plant: Plant,
    gamma: float = 0.9,
    threshold: float = 0.75,
    *,
    lookback_days: int = 28,
    **settings: Unpack[Settings],
) -> Schedule:
    """Bid each day from at most ``lookback_days`` before it, and report the compliance achieved.

    ``settings`` are those of `sweep`.

    >>> like_days = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 15 * 72, step_s=60)
    >>> walk = walk_forward(like_days, Plant())
    >>> walk.bids_mw, walk.compliance
    (array([12.8, 12.8]), 1.0)
    """
    simulation, rule = configured(signal, plant, settings, gamma=gamma, threshold=threshold)
    return with_origin(walk_days(simulation, rule, Lookback(lookback_days).days), simulation)


def walk_days(simulation: Simulation, rule: BidRule, lookback_days: int = 28) -> Schedule:
    """Bid each day from the days before it, and see what compliance follows.

    The first week (or half, of a signal under a fortnight) is only learnt from. The plant runs
    through it on the first bid, so that with ``carry`` the test starts from a realistic SoC.
    """
    days, groups = np.unique(simulation.windows.days, return_inverse=True)
    if len(days) < 2:
        raise InputError("A walk-forward test needs a signal of at least two days.")
    first = min(_FIRST_PAST_DAYS, lookback_days, len(days) // 2)
    age = np.maximum(np.arange(len(days)), first)[:, None] - np.arange(len(days))
    search = BidSearch(simulation, rule)
    ticks = search.solve_cases(groups, ((age > 0) & (age <= lookback_days)).astype(np.float64))
    bids = search.grid.mw(ticks)
    return _run(simulation, rule, days, bids, groups, np.arange(len(days)) >= first)


def _run(
    simulation: Simulation,
    rule: BidRule,
    periods: Ints,
    bids_mw: Floats,
    groups: Ints,
    counted: Bools,
    run_mw: Floats | None = None,
) -> Schedule:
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

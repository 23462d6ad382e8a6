"""Bids that change with time: by hour of day, or day by day from the past."""

from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.search import BidSearch
from hescore.dispatch.realtime import ledger
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.settings import BidRule, Lookback
from hescore.simulation.simulation import Settings, Simulation
from hescore.simulation.sweeps import passes
from hescore.support.arrays import Bools, Floats, Ints

_FIRST_PAST_DAYS = 7


@dataclass(frozen=True, eq=False)
class Schedule:
    """One bid a period, and what running the plant on them achieved.

    A period is an hour of the day, or a day counted from the signal's first. ``entered`` counts
    its windows with a bid above 0, and ``passed`` those that reached the threshold. ``paid_mw``
    is the mean of bid × score over all windows of the periods.
    """

    periods: Ints
    bids_mw: Floats
    entered: Floats
    passed: Floats
    paid_mw: float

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
    *,
    cap: bool = False,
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
    rule = BidRule(gamma=gamma, threshold=threshold, cap=cap)
    return bids_by_hour(Simulation.of(signal, plant, **settings), rule)


def bids_by_hour(simulation: Simulation, rule: BidRule) -> Schedule:
    """The best bid for each hour of the day.

    With ``carry``, each is chosen as if it were bid all day. The compliance is that of really
    running them in turn.
    """
    hours, caps_mw = simulation.windows.hours_of_day, None
    if rule.cap:
        caps_mw = np.full(24, simulation.capability_mw.max())
        np.minimum.at(caps_mw, hours, simulation.capability_mw)
    search = BidSearch(simulation, replace(rule, cap=False))
    bids = np.array([search.to_mw(tick) for tick in search.solve_cases(hours, np.eye(24), caps_mw)])
    return _run(simulation, rule, np.arange(24), bids, hours, np.ones(24, dtype=bool))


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
    rule = BidRule(gamma=gamma, threshold=threshold)
    return walk_days(Simulation.of(signal, plant, **settings), rule, Lookback(lookback_days).days)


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
    bids = np.array([search.to_mw(tick) for tick in ticks])
    return _run(simulation, rule, days, bids, groups, np.arange(len(days)) >= first)


def _run(
    simulation: Simulation,
    rule: BidRule,
    periods: Ints,
    bids_mw: Floats,
    groups: Ints,
    counted: Bools,
) -> Schedule:
    run = ledger(simulation, bids_mw[groups])
    entered, passed = (
        np.bincount(groups, flags, len(periods)).astype(np.float64)[counted]
        for flags in (run.bid_mw > 0, passes(run.score, rule.threshold))
    )
    paid_mw = float(np.nan_to_num(run.bid_mw * run.score)[counted[groups]].mean())
    return Schedule(periods[counted], bids_mw[counted], entered, passed, paid_mw)

"""What a study keeps of each bid: a few figures, which are quick to send and to cache."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, Self, TypeVar

import numpy as np

from hescore.bidding.basepoint import fitted
from hescore.bidding.bid import Bid, Limit
from hescore.bidding.causes import Cause
from hescore.bidding.checks import unbroken_compliance
from hescore.bidding.near_cap import best_near_cap
from hescore.bidding.optimal import find_bid
from hescore.simulation.replay import ledger
from hescore.simulation.settings import LARGEST_BID_MW, BidRule
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import Sweep, scores_of
from hescore.study.runner import Runner, Task
from hescore.support.arrays import Floats

_Name = TypeVar("_Name")
_AROUND = np.array([0.01, 0.8, 0.9, 0.95, 1, 1.05, 1.12, 1.2])  # times C*


class BidCurve(NamedTuple):
    """The scores of a range of bids that are equal both ways, including C*.

    The figures of the score are None in a market where periods only pass or fail.
    """

    beta1_mw: float
    beta2_mw: float
    bids_mw: Floats
    paid_mw: Floats
    compliance: Floats
    mean_score: Floats | None = None
    score_quantile: Floats | None = None
    score_std: Floats | None = None


@dataclass(frozen=True)
class BidSummary:
    """The figures of a `Bid`.

    Where up and down are bid apart, ``paid_mw`` is the paid capacity of the best pair, and
    ``equal_paid_mw`` that of the best equal bid at the same prices. ``lean`` places a fitted
    basepoint in its range, and ``quantile`` is that of any forecast. Only an explained summary has
    a ``limit``, a ``cause`` and a ``curve``.
    """

    bid_mw: float
    up_mw: float
    down_mw: float
    paid_mw: float
    equal_paid_mw: float
    basepoint_mw: float
    lean: float
    mean_score: float | None
    compliance: float | None
    compliance_without_resets: float | None
    limit: Limit | None = None
    cause: Cause | None = None
    curve: BidCurve | None = field(default=None, repr=False, compare=False)
    unserved_mwh: float = 0.0  # of the load's demand, over the signal, at the best offer
    quantile: float = Simulation.fitted_quantile

    @classmethod
    def of(cls, bid: Bid, *, explained: bool = False) -> Self:
        """Summarize a bid, which may cost a few more replays."""
        simulation = bid.simulation
        never_reset = simulation.operation.carry and bid.up_mw == bid.down_mw == bid.bid_mw
        summary = cls(
            bid_mw=bid.bid_mw,
            up_mw=bid.up_mw,
            down_mw=bid.down_mw,
            paid_mw=bid.best.paid_mw,
            equal_paid_mw=bid.pair.equal_paid_mw if bid.pair else bid.paid_mw,
            basepoint_mw=bid.basepoint_mw,
            lean=simulation.lean,
            mean_score=bid.mean_score,
            compliance=bid.compliance,
            compliance_without_resets=bid.compliance if never_reset else unbroken_compliance(bid),
            unserved_mwh=bid.unserved_mwh,
            quantile=simulation.quantile,
        )
        if not explained:
            return summary
        return replace(summary, limit=bid.limit, cause=bid.cause, curve=_curve(bid))

    def applied_to(self, simulation: Simulation) -> Simulation:
        """Return the simulation with the basepoint and the quantile that were fitted to it."""
        return replace(simulation, lean=self.lean, fitted_quantile=self.quantile)

    @property
    def offers(self) -> bool:
        """Whether any offer complies."""
        return bool(self.up_mw or self.down_mw)

    @property
    def split_gain_mw(self) -> float:
        """The paid capacity that the best pair adds to that of the best equal bid."""
        return max(self.paid_mw - self.equal_paid_mw, 0.0)


def find_bids(
    simulations: Mapping[_Name, Simulation],
    rule: BidRule,
    runner: Runner,
    *,
    explained: bool = False,
) -> dict[_Name, BidSummary]:
    """Find the best bid of each simulation, and return its summary under the same name."""
    tasks = {name: bid_task(each, rule, explained=explained) for name, each in simulations.items()}
    return runner.run(tasks)


def bid_task(simulation: Simulation, rule: BidRule, *, explained: bool = False) -> Task[BidSummary]:
    """Return the task that finds and summarizes a simulation's best bid."""
    inputs = "bid summary", explained, rule
    return Task(partial(_summarize, rule, explained), BidSummary, inputs, simulation)


def _summarize(rule: BidRule, explained: bool, simulation: Simulation) -> BidSummary:
    simulation = fitted(simulation, rule)
    quick = None if explained else near_cap(simulation, rule)
    return quick or BidSummary.of(find_bid(simulation, rule), explained=explained)


def near_cap(simulation: Simulation, rule: BidRule) -> BidSummary | None:
    """Return the summary of a running plant's bid, if the offers just under the cap prove it."""
    proved = best_near_cap(simulation, rule)
    if proved is None:
        return None
    equal, best = proved
    unserved_mwh = 0.0
    if simulation.may_starve_load:
        offer = simulation.offer(best.up_mw, best.down_mw)
        unserved_mwh = float(ledger(simulation, offer).unserved_mwh.sum())
    return BidSummary(
        bid_mw=equal.up_mw,
        up_mw=best.up_mw,
        down_mw=best.down_mw,
        paid_mw=best.paid_mw,
        equal_paid_mw=equal.paid_mw,
        basepoint_mw=round(simulation.basepoint_mw, 9),
        lean=simulation.lean,
        mean_score=equal.mean_score,
        compliance=equal.compliance,
        compliance_without_resets=best.compliance,
        unserved_mwh=unserved_mwh,
        quantile=simulation.quantile,
    )


def _curve(bid: Bid) -> BidCurve:
    sweeps = [bid.curve]
    # The search's own grid is too coarse to draw just where the answer lies.
    if bid.bid_mw:
        sweeps.append(bid.simulation.sweep(np.clip(bid.bid_mw * _AROUND, 1e-9, LARGEST_BID_MW)))

    def figures(sweep: Sweep) -> list[Floats]:
        scores = scores_of(sweep, bid.simulation.score_rule)
        known = [sweep.bids_mw, scores.paid_mw, scores.compliance(bid.threshold)]
        if scores.mean_score is None:
            return known
        return [*known, scores.mean_score, scores.quantile(bid.gamma), sweep.score_std]

    columns = np.hstack([figures(sweep) for sweep in sweeps])
    rising = np.unique(columns[0], return_index=True)[1]
    return BidCurve(bid.beta1_mw, bid.beta2_mw, *columns[:, rising])

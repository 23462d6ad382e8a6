"""What a study keeps of each bid: a few numbers, which travel from a worker and fit the cache."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from hescore.bidding.basepoint import fitted
from hescore.bidding.causes import Cause
from hescore.bidding.checks import unbroken_compliance
from hescore.bidding.optimal import Bid, Limit, find_bid
from hescore.bidding.search import bid_step_mw
from hescore.simulation.settings import LARGEST_BID_MW, BidRule
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import Sweep
from hescore.study.executors import Progress, Task, run_tasks
from hescore.support.arrays import Floats
from hescore.support.lanes import LANES

_PAIR_STEPS = 4  # tried under the cap in each direction
_AROUND = np.array([0.01, 0.8, 0.9, 0.95, 1, 1.05, 1.12, 1.2])  # times C*


class Curve(NamedTuple):
    """How equal bids fare, C* among them."""

    bids_mw: Floats
    mean_score: Floats
    score_quantile: Floats
    compliance: Floats


@dataclass(frozen=True)
class BidSummary:
    """The figures of a `Bid`. ``paid_mw`` is that of the pair, where up and down are bid apart.

    Only an outcome that was asked to be explained has a ``limit``, a ``cause`` and a ``curve``.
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
    curve: Curve | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, bid: Bid, *, explained: bool = False) -> Self:
        """The figures of a bid, at the cost of a few more replays."""
        simulation, pair = bid.simulation, bid.pair
        is_known = simulation.operation.carry and pair is None
        outcome = cls(
            bid.bid_mw,
            bid.up_mw,
            bid.down_mw,
            bid.paid_mw if pair is None else pair.paid_mw,
            bid.paid_mw,
            bid.basepoint_mw,
            simulation.lean,
            bid.mean_score,
            bid.compliance,
            bid.compliance if is_known else unbroken_compliance(bid),
        )
        if not explained:
            return outcome
        return replace(outcome, limit=bid.limit, cause=bid.cause, curve=_curve(bid))

    @property
    def offers(self) -> bool:
        """Whether anything complies."""
        return bool(self.up_mw or self.down_mw)

    @property
    def split_gain_mw(self) -> float:
        """The paid capacity that the best pair adds to that of the best equal bid."""
        return max(self.paid_mw - self.equal_paid_mw, 0.0)

    def packed(self) -> Floats:
        """All of it as one array, with NaN for None."""
        figures = [getattr(self, name) for name in _FIGURES]
        words = (Limit, self.limit), (Cause, self.cause)
        figures += [None if word is None else list(kind).index(word) for kind, word in words]
        return np.concatenate([np.array(figures, dtype=float), *(self.curve or ())])

    @classmethod
    def unpacked(cls, array: Floats) -> Self:
        """The reverse of `packed`."""
        head, curve = np.split(array, [len(_FIGURES) + 2])
        *figures, limit, cause = (None if math.isnan(value) else value for value in head.tolist())
        return cls(
            **dict(zip(_FIGURES, figures, strict=True)),  # type: ignore[arg-type]
            limit=None if limit is None else list(Limit)[int(limit)],
            cause=None if cause is None else list(Cause)[int(cause)],
            curve=Curve(*curve.reshape(len(Curve._fields), -1)) if curve.size else None,
        )


_FIGURES = [each.name for each in fields(BidSummary)][:-3]


def find_outcomes(
    wanted: Sequence[tuple[Simulation, BidRule]],
    executor: Executor | None = None,
    progress: Progress | None = None,
    *,
    explained: bool = False,
) -> Iterator[tuple[int, BidSummary]]:
    """Yield the index and the outcome of each simulation under its rule, as it is found."""
    tasks = [outcome_task(simulation, rule, explained=explained) for simulation, rule in wanted]
    for index, array in run_tasks(tasks, executor, progress):
        yield index, BidSummary.unpacked(array)


def outcome_task(simulation: Simulation, rule: BidRule, *, explained: bool = False) -> Task:
    """The task whose result is a packed `BidSummary`."""
    layout = "outcome", explained, *_FIGURES, *Limit, *Cause
    return Task(partial(_find, rule, explained), (*layout, rule), simulation)


def _find(rule: BidRule, explained: bool, simulation: Simulation) -> Floats:
    simulation = fitted(simulation, rule)
    outcome = None if explained else near_cap(simulation, rule)
    return (outcome or BidSummary.of(find_bid(simulation, rule), explained=explained)).packed()


def near_cap(simulation: Simulation, rule: BidRule) -> BidSummary | None:
    """The outcome of a running plant, if the few offers just under the cap prove what it is.

    No offer is paid for more than its size. So one that complies, and is paid more than the size
    of every offer that was not tried, is the best. That spares the search its dearest sweeps.
    """
    operation, market, room = simulation.operation, simulation.market, simulation.room
    if rule.cautious or not (operation.cap and operation.carry):
        return None
    per_mw = round(1 / bid_step_mw(simulation), 9)
    tops = [
        math.floor(per_mw * min(rule.max_bid_mw or math.inf, mw.min()) + 1e-6)
        for mw in (room.up_mw, room.down_mw)
    ]
    bids_mw = np.arange(max(min(tops) - LANES, 0) + 1, min(tops) + 1) / per_mw
    if not bids_mw.size or bids_mw[0] < market.smallest_offer_mw - 1e-9:
        return None
    sweep, graded = simulation.sweep(bids_mw), simulation.score_rule.graded
    paid = (sweep.paid_mw if graded else bids_mw) * sweep.complies(rule.gamma, rule.threshold)
    best = int(paid.argmax())
    if paid[best] <= bids_mw[0] - 1 / per_mw + 1e-9:
        return None
    bid_mw, paid_mw = float(bids_mw[best]), float(paid[best])
    compliance = float(sweep.compliance(rule.threshold)[best])
    equal = BidSummary(
        *(bid_mw, bid_mw, bid_mw, paid_mw, paid_mw),
        round(simulation.basepoint_mw, 9),
        simulation.lean,
        float(sweep.mean_score[best]) if graded else None,
        compliance,
        compliance,
    )
    return _pair_near_cap(simulation, rule, tops, per_mw, equal) if market.split else equal


def _pair_near_cap(
    simulation: Simulation, rule: BidRule, tops: Sequence[int], per_mw: float, equal: BidSummary
) -> BidSummary | None:
    if min(tops) < _PAIR_STEPS or not simulation.windows.requests.any(axis=1).all():
        return None
    ticks = (np.arange(top - _PAIR_STEPS, top) + 1 for top in tops)
    pairs_mw = np.reshape(np.meshgrid(*ticks, indexing="ij"), (2, -1)) / per_mw
    sides, shares = simulation.score_pairs(*pairs_mw), np.array(rule.price_shares)
    sweep = Sweep(pairs_mw[0], sides[0], sides)
    paid = shares @ (pairs_mw * np.nanmean(sides, axis=1))
    paid *= sweep.complies(rule.gamma, rule.threshold)
    best = int(paid.argmax())
    if paid[best] <= (shares @ tops - shares.min() * _PAIR_STEPS) / per_mw + 1e-9:
        return None
    return replace(
        equal,
        up_mw=float(pairs_mw[0, best]),
        down_mw=float(pairs_mw[1, best]),
        paid_mw=float(paid[best]),
        compliance_without_resets=float(sweep.compliance(rule.threshold)[best]),
    )


def _curve(bid: Bid) -> Curve:
    sweeps = [bid.curve]
    # The search's own grid is too coarse to draw just where the answer lies.
    if bid.bid_mw:
        sweeps.append(bid.simulation.sweep(np.clip(bid.bid_mw * _AROUND, 1e-9, LARGEST_BID_MW)))
    columns = np.hstack(
        [
            [s.bids_mw, s.mean_score, s.score_quantile(bid.gamma), s.compliance(bid.threshold)]
            for s in sweeps
        ]
    )
    return Curve(*columns[:, np.unique(columns[0], return_index=True)[1]])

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
from hescore.bidding.near_cap import best_near_cap
from hescore.bidding.optimal import Bid, Limit, find_bid
from hescore.simulation.settings import LARGEST_BID_MW, BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.executors import Progress, Task, run_tasks
from hescore.support.arrays import Floats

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
        simulation = bid.simulation
        is_known = simulation.operation.carry and bid.up_mw == bid.down_mw == bid.bid_mw
        outcome = cls(
            bid.bid_mw,
            bid.up_mw,
            bid.down_mw,
            bid.best.paid_mw,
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
    """Return the summary of a running plant's bid, if the offers just under the cap prove it."""
    proved = best_near_cap(simulation, rule)
    if proved is None:
        return None
    equal, best = proved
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

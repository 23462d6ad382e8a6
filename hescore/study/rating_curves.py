"""C* as a fine curve of one rating, around the paper's basepoint of 0 and around a free one."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from typing import Any, Literal

import numpy as np

from hescore.markets.products import UP, Product
from hescore.model.plant import LARGEST_MW, Plant
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.bid_summary import BidSummary, find_outcomes
from hescore.study.executors import Progress
from hescore.study.ratings import Asset, rating_mw, resized, with_ratings
from hescore.support.lists import round_up

_STEPS, _FAR_STEPS = 25, 10
_FINER = 4  # parts into which the steps beside the largest bid are cut
_SAME = 0.01  # bids within this share of each other count as level
_EARLY = 0.8  # of a curve; what follows is too short to be called level


@dataclass(frozen=True)
class RatingPoint:
    """One rating's outcome around 0 MW, and around the free basepoint."""

    rating_mw: float
    zero: BidSummary
    free: BidSummary


@dataclass(frozen=True)
class RatingCurve:
    """The points of one asset, by rating."""

    asset: Asset
    points: tuple[RatingPoint, ...]

    @property
    def end_mw(self) -> float:
        """The largest rating."""
        return self.points[-1].rating_mw

    @property
    def peak(self) -> RatingPoint:
        """The smallest rating with the largest bid around 0 MW."""
        return max(self.points, key=lambda point: point.zero.bid_mw)

    @property
    def falls(self) -> bool:
        """Whether the largest rating bids clearly less than that."""
        return self.points[-1].zero.bid_mw < (1 - _SAME) * self.peak.zero.bid_mw

    @property
    def level(self) -> RatingPoint | None:
        """The rating from which the bid around 0 MW stays within 1% of its largest, if early."""
        least_mw = (1 - _SAME) * self.peak.zero.bid_mw
        near = list(takewhile(lambda point: point.zero.bid_mw >= least_mw, self.points[::-1]))
        return near[-1] if near and near[-1].rating_mw <= _EARLY * self.end_mw else None

    def grows(self, basepoint: Literal["zero", "free"]) -> bool:
        """Whether the last fifth of the ratings still adds over 1% to the largest bid."""
        bids = [(p.rating_mw, getattr(p, basepoint).bid_mw) for p in self.points]
        early = max(bid_mw for mw, bid_mw in bids if mw <= _EARLY * self.end_mw)
        return bool(early < (1 - _SAME) * bids[-1][1])

    def at(self, mw: float) -> RatingPoint | None:
        """The point of a rating, if it has one."""
        return next((point for point in self.points if point.rating_mw == mw), None)

    def rows(self, products: tuple[Product, ...]) -> list[dict[str, Any]]:
        """One row a rating and basepoint."""
        names = ["basepoint_mw", "bid_mw", "mean_score", "compliance_without_resets"]
        if UP in products:
            names += ["up_mw", "down_mw", "paid_mw", "equal_paid_mw"]
        return [
            {"asset": self.asset, "rating_mw": point.rating_mw, "basepoint": basepoint}
            | {name: getattr(outcome, name) for name in names}
            for point in self.points
            for basepoint, outcome in (("zero", point.zero), ("free", point.free))
        ]


def free_basepoint(simulation: Simulation) -> str:
    """The middle of the range, unless the best was asked for, which costs a search of its own."""
    return "best" if simulation.operation.basepoint == "best" else "middle"


def fine_ratings_mw(plant: Plant, asset: Asset) -> list[float]:
    """Even steps over the stretch in which the bid bends, and wider ones on past the plant's own.

    >>> ratings = fine_ratings_mw(Plant(200, 3, 10, 10), "generator")
    >>> ratings[:3], ratings[24:28], ratings[-1]
    ([0.0, 2.0, 4.0], [48.0, 50.0, 70.0, 90.0], 250.0)
    """
    own_mw, centred = rating_mw(plant, asset), resized(plant)
    bend_mw = max(3 * centred.beta1_mw, 5 * plant.usable_battery_mw) or centred.beta2_mw or 1.0
    near, far = (
        min(round_up(max(mw, 1e-6)), LARGEST_MW) for mw in (bend_mw, max(bend_mw, 1.2 * own_mw))
    )
    steps = np.append(np.linspace(0, near, _STEPS + 1), np.linspace(near, far, _FAR_STEPS + 1))
    return sorted({own_mw, *map(_tidy, steps)})


def trace_curves(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Mapping[Asset, Sequence[float]],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[RatingCurve]:
    """The curve of each asset, through its ratings and some finer ones around its peak."""

    def extended(
        curves: Sequence[RatingCurve], more_mw: Sequence[Sequence[float]], progress: Progress | None
    ) -> list[RatingCurve]:
        places = [(c.asset, mw) for c, each in zip(curves, more_mw, strict=True) for mw in each]
        variants = [
            with_ratings(simulation, **{asset: mw}, basepoint=basepoint)
            for asset, mw in places
            for basepoint in (0.0, free_basepoint(simulation))
        ]
        found = dict(find_outcomes([(_plainest(v), rule) for v in variants], executor, progress))
        outcomes = (_placed(found[index], variant) for index, variant in enumerate(variants))
        points = {curve.asset: list(curve.points) for curve in curves}
        for asset, mw in places:
            points[asset].append(RatingPoint(mw, next(outcomes), next(outcomes)))
        return [
            RatingCurve(asset, tuple(sorted(each, key=lambda point: point.rating_mw)))
            for asset, each in points.items()
        ]

    empty = [RatingCurve(asset, ()) for asset in ratings_mw]
    coarse = extended(empty, list(ratings_mw.values()), progress)
    return extended(coarse, [_around_peak(curve) for curve in coarse], None)


def _placed(outcome: BidSummary, simulation: Simulation) -> BidSummary:
    basepoint_mw = replace(simulation, lean=outcome.lean).basepoint_mw
    return replace(outcome, basepoint_mw=round(basepoint_mw, 9))


def _plainest(simulation: Simulation) -> Simulation:
    """The plant around 0 MW that has the same bid, so that points with one sum share the work."""
    plant = simulation.plant
    if simulation.operation.basepoint != "middle" or plant.has_ramps or simulation.has_profile:
        return simulation
    operation = replace(simulation.operation, basepoint=0.0)
    return replace(simulation, plant=simulation.centred, operation=operation)


def _around_peak(curve: RatingCurve) -> list[float]:
    """More ratings beside the peak, and beside the point from which the bid is level."""
    ratings = [point.rating_mw for point in curve.points]
    marked = {point.rating_mw for point in (curve.peak, curve.level) if point}
    gaps = [gap for gap in pairwise(ratings) if marked & set(gap)]
    finer = {_tidy(mw) for gap in gaps for mw in np.linspace(*gap, _FINER + 1)[1:-1]}
    return sorted(finer - set(ratings))


def _tidy(mw: float) -> float:
    return float(f"{mw:.6g}")

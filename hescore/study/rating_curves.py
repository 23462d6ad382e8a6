"""C* as a fine curve of one rating, around the paper's basepoint of 0 and around a free one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from typing import Any, Literal

import numpy as np

from hescore.markets.products import UP, Product
from hescore.model.plant import Plant
from hescore.model.plant_values import LARGEST_MW
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.bid_summary import BidSummary, find_bids
from hescore.study.ratings import Asset, if_possible, rating_mw, resized_plant, with_rating
from hescore.study.runner import Runner
from hescore.support.lists import round_up

_STEPS, _FAR_STEPS = 25, 10
_FINER = 4  # parts into which the steps beside the largest bid are cut
_SAME = 0.01  # bids within this share of each other count as level
EARLY = 0.8  # of a curve; the rest of it is too short to be called level


@dataclass(frozen=True)
class RatingPoint:
    """The best bid at one rating, around 0 MW (``zero``) and around the ``free`` basepoint."""

    rating_mw: float
    zero: BidSummary
    free: BidSummary


@dataclass(frozen=True)
class RatingCurve:
    """The points of one asset, from the smallest rating to the largest.

    ``left_out`` gives the reason for each rating at which the plant is impossible.
    """

    asset: Asset
    points: tuple[RatingPoint, ...]
    left_out: Mapping[float, str] = field(default_factory=dict, compare=False)

    @property
    def end_mw(self) -> float:
        """The largest rating."""
        return self.points[-1].rating_mw

    @property
    def peak(self) -> RatingPoint:
        """The first point with the largest bid around 0 MW."""
        return max(self.points, key=lambda point: point.zero.bid_mw)

    @property
    def falls(self) -> bool:
        """Whether the largest rating bids clearly less than the peak, around 0 MW."""
        return self.points[-1].zero.bid_mw < (1 - _SAME) * self.peak.zero.bid_mw

    @property
    def level(self) -> RatingPoint | None:
        """The point from which the bid around 0 MW stays within 1% of the peak, if there is one."""
        least_mw = (1 - _SAME) * self.peak.zero.bid_mw
        near = list(takewhile(lambda point: point.zero.bid_mw >= least_mw, self.points[::-1]))
        return near[-1] if near and near[-1].rating_mw <= EARLY * self.end_mw else None

    def grows(self, basepoint: Literal["zero", "free"]) -> bool:
        """Say whether the last fifth of the ratings still adds over 1% to the largest bid."""
        bids = [(p.rating_mw, getattr(p, basepoint).bid_mw) for p in self.points]
        early = max(bid_mw for mw, bid_mw in bids if mw <= EARLY * self.end_mw)
        return bool(early < (1 - _SAME) * bids[-1][1])

    def at(self, mw: float) -> RatingPoint | None:
        """Return the point at a rating, or None if the curve has none there."""
        return next((point for point in self.points if point.rating_mw == mw), None)

    def rows(self, products: tuple[Product, ...]) -> list[dict[str, Any]]:
        """Return a row for each rating and basepoint."""
        names = ["basepoint_mw", "bid_mw", "mean_score", "compliance_without_resets"]
        if UP in products:
            names += ["up_mw", "down_mw", "paid_mw", "equal_paid_mw"]
        return [
            {"asset": self.asset, "rating_mw": point.rating_mw, "basepoint": basepoint}
            | {name: getattr(summary, name) for name in names}
            for point in self.points
            for basepoint, summary in (("zero", point.zero), ("free", point.free))
        ]


def free_basepoint(simulation: Simulation) -> str:
    """Return "middle", unless the best basepoint was asked for, which costs a search of its own."""
    return "best" if simulation.operation.basepoint == "best" else "middle"


def fine_ratings_mw(plant: Plant, asset: Asset) -> list[float]:
    """Return even steps over the ratings where the bid bends, then wider ones past the plant's.

    >>> ratings = fine_ratings_mw(Plant(200, 3, 10, 10), "generator")
    >>> ratings[:3], ratings[24:28], ratings[-1]
    ([0.0, 2.0, 4.0], [48.0, 50.0, 70.0, 90.0], 250.0)
    """
    own_mw, centred = rating_mw(plant, asset), resized_plant(plant, {}, basepoint=0)
    bend_mw = max(3 * centred.beta1_mw, 5 * plant.usable_battery_mw) or centred.beta2_mw or 1.0
    demand_mw = plant.demand_mw
    if demand_mw is None:
        return stepped_values(bend_mw, own_mw, LARGEST_MW)
    ratings = stepped_values(max(bend_mw, 2 * plant.load_mw), own_mw, LARGEST_MW)
    return sorted({*ratings, demand_mw}) if asset == "load" else ratings  # the smallest that works


def stepped_values(bend: float, own: float, most: float = 10 * LARGEST_MW) -> list[float]:
    """Return even steps from 0 to ``bend`` or just past it, then wider ones past ``own``."""
    near, far = (min(round_up(max(end, 1e-6)), most) for end in (bend, max(bend, 1.2 * own)))
    steps = np.append(np.linspace(0, near, _STEPS + 1), np.linspace(near, far, _FAR_STEPS + 1))
    return sorted({own, *map(_rounded, steps)})


def finer_values(values: Sequence[float], marked: set[float]) -> list[float]:
    """Return more values in the steps on both sides of the ``marked`` ones."""
    gaps = [gap for gap in pairwise(values) if marked & set(gap)]
    finer = {_rounded(value) for gap in gaps for value in np.linspace(*gap, _FINER + 1)[1:-1]}
    return sorted(finer - set(values))


def trace_curves(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Mapping[Asset, Sequence[float]],
    runner: Runner,
) -> list[RatingCurve]:
    """Find each asset's curve through its ratings, and through finer ones around its peak."""
    coarse = _curves_through(simulation, rule, ratings_mw, runner)
    finer_mw = {curve.asset: _around_peak(curve) for curve in coarse}
    # The few finer ratings report no progress, or the bar would start again.
    finer = _curves_through(simulation, rule, finer_mw, Runner(runner.executor))
    return [
        RatingCurve(
            curve.asset,
            tuple(sorted(curve.points + more.points, key=_rating_of)),
            {**curve.left_out, **more.left_out},
        )
        for curve, more in zip(coarse, finer, strict=True)
    ]


def _rating_of(point: RatingPoint) -> float:
    return point.rating_mw


def _curves_through(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Mapping[Asset, Sequence[float]],
    runner: Runner,
) -> list[RatingCurve]:
    free = free_basepoint(simulation)
    cases = [(asset, mw) for asset, ratings in ratings_mw.items() for mw in sorted(ratings)]
    possible, reasons = if_possible(lambda case: with_rating(simulation, *case, free), cases)
    variants = {
        (asset, mw, basepoint): with_rating(simulation, asset, mw, basepoint)
        for asset, mw in possible
        for basepoint in (0.0, free)
    }
    bids = find_bids({name: _around_zero(each) for name, each in variants.items()}, rule, runner)
    for name, variant in variants.items():  # give each bid its own plant's basepoint back
        basepoint_mw = bids[name].applied_to(variant).basepoint_mw
        bids[name] = replace(bids[name], basepoint_mw=round(basepoint_mw, 9))

    def point(asset: Asset, mw: float) -> RatingPoint:
        return RatingPoint(mw, zero=bids[asset, mw, 0.0], free=bids[asset, mw, free])

    return [
        RatingCurve(
            asset,
            tuple(point(asset, mw) for varied, mw in possible if varied == asset),
            {mw: reason for (varied, mw), reason in reasons.items() if varied == asset},
        )
        for asset in ratings_mw
    ]


def _around_zero(simulation: Simulation) -> Simulation:
    """Replace a plant around its middle by the plant around 0 MW that has the same bid.

    Points whose generator and load add up to the same power then share one search.
    """
    plant = simulation.plant
    if plant is not simulation.site:  # only some of it regulates
        return simulation
    if simulation.operation.basepoint != "middle" or plant.has_ramps or simulation.has_profile:
        return simulation
    if plant.has_connection or plant.load_min_mw or plant.demand_mw is not None:
        return simulation
    operation = replace(simulation.operation, basepoint=0.0)
    return replace(simulation, site=simulation.centred, operation=operation)


def _around_peak(curve: RatingCurve) -> list[float]:
    """Return more ratings beside the peak, and beside the point from which the bid is level."""
    marked = {point.rating_mw for point in (curve.peak, curve.level) if point}
    return finer_values([point.rating_mw for point in curve.points], marked)


def _rounded(mw: float) -> float:
    return float(f"{mw:.6g}")

"""How the bid changes with unequal generator and load (the paper's Section V-C)."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from hescore.bidding.optimal import find_bid
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.settings import BidRule
from hescore.simulation.simulation import Settings, Simulation
from hescore.simulation.sweeps import Sweep
from hescore.studies.ratings import ASSETS, Asset, RatingChoice, resized
from hescore.studies.running import Progress, for_each
from hescore.support.arrays import Floats

_NEARLY_ALL = 0.97  # of the best bid; a rating that reaches it is where the bid saturates


@dataclass(frozen=True)
class RatingBid:
    """The best bid with one asset at one rating. Without a compliant bid, it is 0."""

    asset: Asset
    rating_mw: float
    bid_mw: float
    mean_score: float | None
    beta1_mw: float
    beta2_mw: float


@dataclass(frozen=True)
class Asymmetry:
    """The paper's Table III."""

    rows: tuple[RatingBid, ...]

    def of(self, asset: Asset) -> list[RatingBid]:
        """The rows in which this asset varies, by rating."""
        return [row for row in self.rows if row.asset == asset]

    def saturation(self, asset: Asset) -> RatingBid:
        """The smallest rating tried that gives nearly the best bid of all."""
        best = max(row.bid_mw for row in self.of(asset))
        return next(row for row in self.of(asset) if row.bid_mw >= _NEARLY_ALL * best)

    def to_frame(self) -> pd.DataFrame:
        """One row a plant."""
        return pd.DataFrame([vars(row) for row in self.rows])


def vary_ratings(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Mapping[Asset, Sequence[float]],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Asymmetry:
    """The best bid as each asset takes each of its ratings, with the rest of the plant fixed."""
    cases = [(asset, mw) for asset, ratings in ratings_mw.items() for mw in sorted(ratings)]
    plants = [resized(simulation.plant, **{asset: mw}) for asset, mw in cases]
    found = {
        index: answer.tolist()
        for index, answer in _bids(simulation, rule, plants, executor, progress)
    }
    return Asymmetry(
        tuple(
            RatingBid(
                *case, found[index][0], found[index][1] or None, plant.beta1_mw, plant.beta2_mw
            )
            for index, (case, plant) in enumerate(zip(cases, plants, strict=True))
        )
    )


def fill_bid_map(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Floats,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[Floats]:
    """C* for each load (rows) and generator (columns), yielded each time a cell is filled in."""
    plants = [
        resized(simulation.plant, generator=gen, load=load)
        for load in ratings_mw.tolist()
        for gen in ratings_mw.tolist()
    ]
    bids = np.full((len(ratings_mw), len(ratings_mw)), np.nan)
    for index, (bid_mw, _) in _bids(simulation, rule, plants, executor, progress):
        bids.flat[index] = bid_mw
        yield bids.copy()


def score_curve(simulation: Simulation, plant: Plant, end_mw: float) -> Sweep:
    """Another plant's scores up to a bid, with its knees among the bids."""
    bids = np.append(np.linspace(0, end_mw, 33), [plant.beta1_mw, plant.beta2_mw])
    return replace(simulation, plant=plant).sweep(np.unique(bids[bids > 1e-9]))


def _bids(
    simulation: Simulation, rule: BidRule, plants: Sequence[Plant], executor: Executor | None,
    progress: Progress | None,
) -> Iterator[tuple[int, Floats]]:  # fmt: skip
    task = partial(_bid_and_score, rule)
    variants = [replace(simulation, plant=plant) for plant in plants]
    return for_each(task, ("bid", rule), variants, executor, progress)


def _bid_and_score(rule: BidRule, simulation: Simulation) -> Floats:
    bid = find_bid(simulation, rule)
    return np.array([bid.bid_mw, bid.mean_score or 0.0])


def asymmetry_study(
    signal: Signal,
    plant: Plant,
    *,
    gen_mw: Sequence[float] | None = None,
    load_mw: Sequence[float] | None = None,
    gamma: float = 0.9,
    threshold: float = 0.75,
    executor: Executor | None = None,
    **settings: Unpack[Settings],
) -> Asymmetry:
    """The paper's Table III: the best bid at each generator rating, and at each load rating.

    The ratings default to the paper's, scaled to the plant. It runs on ``executor`` or the local
    cores, and ``settings`` are those of `sweep`.

    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> asymmetry_study(signal, Plant(), gen_mw=[0, 3], load_mw=[]).to_frame()["bid_mw"].tolist()
    [10.28, 12.8]
    """
    ratings = {
        asset: RatingChoice(cases="all").ratings_mw(plant, asset) if given is None else given
        for asset, given in zip(ASSETS, (gen_mw, load_mw), strict=True)
    }
    rule = BidRule(gamma=gamma, threshold=threshold)
    return vary_ratings(Simulation.of(signal, plant, **settings), rule, ratings, executor)

"""How the bid changes with unequal generator and load (the paper's Section V-C)."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from hescore.arrays import Floats
from hescore.bidding import find_bid
from hescore.plant import Plant
from hescore.settings import BidRule
from hescore.studies.ratings import Asset, resized
from hescore.studies.running import Progress, run_each
from hescore.sweeps import Simulation, Sweep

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
    found = dict(run_each(partial(_bid_and_score, rule), simulation, plants, executor, progress))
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
    task = partial(_bid_and_score, rule)
    for index, (bid_mw, _) in run_each(task, simulation, plants, executor, progress):
        bids.flat[index] = bid_mw
        yield bids.copy()


def score_curve(simulation: Simulation, plant: Plant, end_mw: float) -> Sweep:
    """Another plant's scores up to a bid, with its knees among the bids."""
    bids = np.append(np.linspace(0, end_mw, 33), [plant.beta1_mw, plant.beta2_mw])
    return replace(simulation, plant=plant).sweep(np.unique(bids[bids > 1e-9]))


def _bid_and_score(rule: BidRule, simulation: Simulation, plant: Plant) -> tuple[float, float]:
    changed = replace(simulation, plant=plant)

    def compute() -> Floats:
        # Only the answer is kept: a study's sweeps would push everything else out of the cache.
        bid = find_bid(replace(changed, cache=None), rule)
        return np.array([bid.bid_mw, bid.mean_score or 0.0])

    bid_mw, score = changed.remember(("bid", rule), compute).tolist()
    return bid_mw, score

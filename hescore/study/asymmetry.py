"""How the bid changes with unequal generator and load (the paper's Section V-C)."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured
from hescore.model.plant import LARGEST_MW, Plant
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.bid_summary import BidSummary, find_outcomes
from hescore.study.executors import Progress
from hescore.study.rating_curves import RatingCurve, fine_ratings_mw, free_basepoint, trace_curves
from hescore.study.ratings import (
    ASSETS,
    Asset,
    RatingChoice,
    rating_mw,
    reference_mw,
    with_ratings,
)
from hescore.support.arrays import Floats
from hescore.support.displayed import Displayed
from hescore.support.lists import round_up

_NEARLY_ALL = 0.97  # of the best bid; a rating that reaches it is where the bid saturates
_MAP_CELLS = 9


@dataclass(frozen=True)
class RatingBid:
    """The best bid with one asset at one rating. Without a compliant bid, it is 0.

    ``free_bid_mw`` is the bid around a free basepoint, and ``compliance_without_resets`` that of
    the offer when the battery is never reset. ``up_mw`` and ``down_mw`` are as in `Bid`.
    """

    asset: Asset
    rating_mw: float
    bid_mw: float
    mean_score: float | None
    beta1_mw: float
    beta2_mw: float
    basepoint_mw: float = 0.0
    free_bid_mw: float | None = None
    compliance_without_resets: float | None = None
    up_mw: float | None = None
    down_mw: float | None = None


@dataclass(frozen=True)
class Asymmetry(Displayed):
    """``rows`` are the paper's Table III. ``curves`` hold C* at many more ratings of each asset,
    around a basepoint of 0 and around a free one.
    """

    rows: tuple[RatingBid, ...]
    curves: tuple[RatingCurve, ...] = field(default=(), repr=False)
    simulation: Simulation | None = field(default=None, repr=False, compare=False)
    rule: BidRule = field(default_factory=BidRule, repr=False)

    def of(self, asset: Asset) -> list[RatingBid]:
        """The rows in which this asset varies, by rating."""
        return [row for row in self.rows if row.asset == asset]

    def saturation(self, asset: Asset) -> RatingBid:
        """The smallest rating of the rows that gives nearly the best bid of them all."""
        best = max(row.bid_mw for row in self.of(asset))
        return next(row for row in self.of(asset) if row.bid_mw >= _NEARLY_ALL * best)

    def to_dict(self) -> dict[str, Any]:
        """The rows, and the points of the curves."""
        products = self.simulation.market.products if self.simulation else ()
        points = [point for curve in self.curves for point in curve.rows(products)]
        return {"rows": [vars(row) for row in self.rows], "curves": points}

    def to_frame(self) -> pd.DataFrame:
        """The rows: one a plant."""
        return pd.DataFrame([vars(row) for row in self.rows])

    def curves_frame(self) -> pd.DataFrame:
        """The curves: one row a rating and basepoint."""
        return pd.DataFrame(self.to_dict()["curves"])


def vary_ratings(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Mapping[Asset, Sequence[float]],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Asymmetry:
    """The best bid as each asset takes each of its ratings, with the rest of the plant fixed."""
    cases = [(asset, mw) for asset, ratings in ratings_mw.items() for mw in sorted(ratings)]
    variants = [
        with_ratings(simulation, **{asset: mw}, basepoint=basepoint)
        for basepoint in (None, free_basepoint(simulation))
        for asset, mw in cases
    ]
    found = dict(find_outcomes([(variant, rule) for variant in variants], executor, progress))
    rows = (
        _row(*case, variants[index], found[index], found[len(cases) + index])
        for index, case in enumerate(cases)
    )
    return Asymmetry(tuple(rows), (), simulation, rule)


def _row(
    asset: Asset, mw: float, variant: Simulation, own: BidSummary, free: BidSummary
) -> RatingBid:
    plant = variant.plant.around(replace(variant, lean=own.lean).basepoint_mw)
    return RatingBid(
        *(asset, mw, own.bid_mw, own.mean_score, plant.beta1_mw, plant.beta2_mw),
        *(own.basepoint_mw, free.bid_mw, own.compliance_without_resets, own.up_mw, own.down_mw),
    )


def study_asymmetry(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Mapping[Asset, Sequence[float]],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Asymmetry:
    """`vary_ratings`, with the curves of the assets that have any ratings."""
    study = vary_ratings(simulation, rule, ratings_mw, executor)
    fine = {a: fine_ratings_mw(simulation.plant, a) for a, mw in ratings_mw.items() if len(mw)}
    return replace(study, curves=tuple(trace_curves(simulation, rule, fine, executor, progress)))


def map_ratings_mw(plant: Plant, asset: Asset) -> Floats:
    """A map's ratings of one asset, which take in the plant's own.

    >>> map_ratings_mw(Plant(200, 3, 10, 10), "generator").tolist()
    [0.0, 25.0, 50.0, 75.0, 100.0, 125.0, 150.0, 175.0, 200.0]
    """
    end_mw = max(3 * reference_mw(plant), rating_mw(plant, asset), 1e-6)
    step_mw = min(round_up(end_mw / (_MAP_CELLS - 1)), LARGEST_MW / (_MAP_CELLS - 1))
    return (np.arange(_MAP_CELLS, dtype=np.float64) * step_mw).round(9)


def fill_bid_map(
    simulation: Simulation,
    rule: BidRule,
    gen_mw: Floats,
    load_mw: Floats,
    progress: Progress | None = None,
) -> Iterator[Floats]:
    """C*, and its compliance without resets, for each load (rows) and generator (columns).

    They are yielded each time a cell is filled in.
    """
    wanted = [
        (with_ratings(simulation, generator=gen, load=load), rule)
        for load in load_mw.tolist()
        for gen in gen_mw.tolist()
    ]
    cells = np.full((2, len(wanted)), np.nan)
    for index, outcome in find_outcomes(wanted, progress=progress):
        cells[:, index] = outcome.bid_mw, outcome.compliance_without_resets
        yield cells.reshape(2, len(load_mw), len(gen_mw)).copy()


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

    The ratings default to the paper's, scaled to the plant. The result also has C* as a fine
    curve of each rating, around a basepoint of 0 and around a free one. It runs on ``executor``
    or the local cores, and ``settings`` are those of `sweep`.

    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> asymmetry_study(signal, Plant(), gen_mw=[0, 3], load_mw=[]).to_frame()["bid_mw"].tolist()
    [10.28, 12.8]
    """
    ratings = {
        asset: RatingChoice(cases="all").ratings_mw(plant, asset) if given is None else given
        for asset, given in zip(ASSETS, (gen_mw, load_mw), strict=True)
    }
    simulation, rule = configured(signal, plant, settings, gamma=gamma, threshold=threshold)
    return study_asymmetry(simulation, rule, ratings, executor)

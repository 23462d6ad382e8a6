"""How the bid changes when generator and load differ in size (the paper's Section V-C)."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.model.plant import Plant
from hescore.model.plant_values import LARGEST_MW
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.bid_summary import BidSummary, find_bids
from hescore.study.limit_curves import COLUMNS, CONNECTION, Limit, LimitCurve, trace_limits
from hescore.study.rating_curves import RatingCurve, fine_ratings_mw, free_basepoint, trace_curves
from hescore.study.ratings import (
    ASSETS,
    Asset,
    RatingChoice,
    if_possible,
    possible_ratings,
    rating_mw,
    reference_mw,
    resized,
    with_rating,
)
from hescore.study.runner import Runner
from hescore.support.displayed import Displayed
from hescore.support.lists import round_up

_NEARLY_ALL = 0.97  # of the best bid; the bid saturates at the first rating that reaches this
_MAP_CELLS = 9


@dataclass(frozen=True)
class RatingBid:
    """The best bid with one asset at one rating: a row of the paper's Table III.

    Attributes
    ----------
    asset : {"generator", "load"}
        The asset whose rating varies.
    rating_mw : float
        The rating of that asset. [MW]
    bid_mw : float
        The best bid C* that is equal in both directions, or 0 if no bid complies. [MW]
    mean_score : float or None
        The mean score at that bid. It is None without a bid, or if the market has no score.
    beta1_mw, beta2_mw : float
        The knees β₁ and β₂ of this plant around its basepoint. [MW]
    basepoint_mw : float
        The net export around which this plant regulates. [MW]
    free_bid_mw : float or None
        The best bid around the middle of the plant's range, or around the best basepoint if the
        study asked for that. [MW]
    compliance_without_resets : float or None
        The share of periods in which the offer complies if the battery is never reset.
    up_mw, down_mw : float or None
        The best offer up and down. Both equal ``bid_mw`` unless the market buys the two directions
        apart. [MW]
    unserved_mwh : float
        The load's demand that this plant cannot supply over the signal, at that offer. [MWh]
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
    unserved_mwh: float = 0.0


@dataclass(frozen=True)
class Asymmetry(Displayed):
    """The best bid as the generator's rating varies, and as the load's rating does.

    Attributes
    ----------
    rows : tuple of RatingBid
        The paper's Table III: one row for each rating that was asked for.
    curves : tuple of RatingCurve
        For each asset, the best bid at many more ratings, both around a basepoint of 0 and around
        a free basepoint. `curves_frame` gives them as a table.
    simulation : Simulation or None
        The signal, the market, and the plant before its ratings were changed.
    rule : BidRule
        The γ and the threshold that every bid meets.
    left_out : mapping of (str, float) to str
        For each asset and rating that has no row because the plant would be impossible, the reason.
    connection_curves, buffer_curves : tuple of LimitCurve
        The best bid against the export limit, the import limit and both together, and against the
        load's buffer. Each is empty if it was not studied. `limits_frame` gives them as a table.
    """

    rows: tuple[RatingBid, ...]
    curves: tuple[RatingCurve, ...] = field(default=(), repr=False)
    simulation: Simulation | None = field(default=None, repr=False, compare=False)
    rule: BidRule = field(default_factory=BidRule, repr=False)
    left_out: Mapping[tuple[Asset, float], str] = field(
        default_factory=dict, repr=False, compare=False
    )
    connection_curves: tuple[LimitCurve, ...] = field(default=(), repr=False, compare=False)
    buffer_curves: tuple[LimitCurve, ...] = field(default=(), repr=False, compare=False)

    def of(self, asset: Asset) -> list[RatingBid]:
        """Return the rows in which one asset varies.

        Parameters
        ----------
        asset : {"generator", "load"}
            The asset whose rows are wanted.

        Returns
        -------
        list of RatingBid
            The rows, from the smallest rating to the largest.
        """
        return [row for row in self.rows if row.asset == asset]

    def saturation(self, asset: Asset) -> RatingBid:
        """Find the rating from which a larger asset hardly raises the bid.

        Parameters
        ----------
        asset : {"generator", "load"}
            The asset whose rows are searched.

        Returns
        -------
        RatingBid
            The row with the smallest rating whose bid is at least 97% of the asset's largest bid.
        """
        best_mw = max(row.bid_mw for row in self.of(asset))
        return next(row for row in self.of(asset) if row.bid_mw >= _NEARLY_ALL * best_mw)

    def to_dict(self) -> dict[str, Any]:
        """Return the study as plain values, ready for JSON.

        Returns
        -------
        dict
            The rows of `to_frame` under "rows", those of `curves_frame` under "curves", and those
            of `limits_frame` under "limits".
        """
        products = self.simulation.market.products if self.simulation else ()
        points = [point for curve in self.curves for point in curve.rows(products)]
        limits = [row for c in (*self.connection_curves, *self.buffer_curves) for row in c.rows()]
        return {"rows": [vars(row) for row in self.rows], "curves": points, "limits": limits}

    def to_frame(self) -> pd.DataFrame:
        """Return the paper's Table III.

        Returns
        -------
        pandas.DataFrame
            One row for each plant, with the attributes of `RatingBid` as columns.
        """
        return pd.DataFrame([vars(row) for row in self.rows])

    def curves_frame(self) -> pd.DataFrame:
        """Return the points of the curves.

        Returns
        -------
        pandas.DataFrame
            One row for each asset, rating and basepoint. The column ``basepoint`` is "zero" or
            "free". Powers are in MW.
        """
        return pd.DataFrame(self.to_dict()["curves"])

    def limits_frame(self) -> pd.DataFrame:
        """Return the points of the curves against the grid connection and the load's buffer.

        Returns
        -------
        pandas.DataFrame
            One row for each ``limit`` and ``value``. The limit is "export", "import" or "both",
            in MW, or "buffer", in MWh. Powers are in MW.
        """
        return pd.DataFrame(self.to_dict()["limits"], columns=COLUMNS)


def vary_ratings(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Mapping[Asset, Sequence[float]],
    runner: Runner,
) -> Asymmetry:
    """Find the best bid as each asset takes each of its ratings, with the other assets fixed."""
    possible_mw, left_out = possible_ratings(simulation, ratings_mw)
    cases = [(asset, mw) for asset, ratings in possible_mw.items() for mw in ratings]
    free = free_basepoint(simulation)
    variants = {
        (asset, mw, basepoint): with_rating(simulation, asset, mw, basepoint)
        for basepoint in (None, free)
        for asset, mw in cases
    }
    bids = find_bids(variants, rule, runner)

    def row(asset: Asset, mw: float) -> RatingBid:
        own = bids[asset, mw, None]
        centred = own.applied_to(variants[asset, mw, None]).centred
        return RatingBid(
            asset=asset,
            rating_mw=mw,
            bid_mw=own.bid_mw,
            mean_score=own.mean_score,
            beta1_mw=centred.beta1_mw,
            beta2_mw=centred.beta2_mw,
            basepoint_mw=own.basepoint_mw,
            free_bid_mw=bids[asset, mw, free].bid_mw,
            compliance_without_resets=own.compliance_without_resets,
            up_mw=own.up_mw,
            down_mw=own.down_mw,
            unserved_mwh=own.unserved_mwh,
        )

    return Asymmetry(tuple(row(asset, mw) for asset, mw in cases), (), simulation, rule, left_out)


def study_asymmetry(
    simulation: Simulation,
    rule: BidRule,
    ratings_mw: Mapping[Asset, Sequence[float]],
    runner: Runner,
    *,
    connection: bool = False,
) -> Asymmetry:
    """Find the rows of `vary_ratings`, and the curve of each asset that has any ratings.

    Add the curves of the connection if the plant has one or if they are asked for, and that of the
    buffer if a load with a demand regulates.
    """
    study = vary_ratings(simulation, rule, ratings_mw, Runner(runner.executor))
    varied = [asset for asset, ratings in ratings_mw.items() if len(ratings)]
    fine_mw = {asset: fine_ratings_mw(simulation.site, asset) for asset in varied}
    limits = CONNECTION if connection or simulation.site.has_connection else ()
    buffer: tuple[Limit, ...] = () if simulation.plant.demand_mw is None else ("buffer",)
    return replace(
        study,
        curves=tuple(trace_curves(simulation, rule, fine_mw, runner)),
        connection_curves=tuple(trace_limits(simulation, rule, limits, runner)),
        buffer_curves=tuple(trace_limits(simulation, rule, buffer, runner)),
    )


def map_ratings_mw(plant: Plant, asset: Asset) -> list[float]:
    """Return evenly spaced ratings of one asset, which reach at least the plant's own.

    >>> map_ratings_mw(Plant(200, 3, 10, 10), "generator")
    [0.0, 25.0, 50.0, 75.0, 100.0, 125.0, 150.0, 175.0, 200.0]
    """
    end_mw = max(3 * reference_mw(plant), rating_mw(plant, asset), 1e-6)
    step_mw = min(round_up(end_mw / (_MAP_CELLS - 1)), LARGEST_MW / (_MAP_CELLS - 1))
    return [float(mw) for mw in (np.arange(_MAP_CELLS) * step_mw).round(9)]


def map_bids(
    simulation: Simulation,
    rule: BidRule,
    gen_mw: Sequence[float],
    load_mw: Sequence[float],
    runner: Runner,
) -> dict[tuple[float, float], BidSummary]:
    """Find the best bid for each pair of ratings in `map_plants` that is possible."""
    return find_bids(map_plants(simulation, gen_mw, load_mw)[0], rule, runner)


def map_plants(
    simulation: Simulation, gen_mw: Sequence[float], load_mw: Sequence[float]
) -> tuple[dict[tuple[float, float], Simulation], dict[tuple[float, float], str]]:
    """Resize to each rating of the generator and each of the load, as `if_possible` does."""
    cells = [(gen, load) for load in load_mw for gen in gen_mw]
    return if_possible(lambda mw: resized(simulation, {"gen_mw": mw[0], "load_mw": mw[1]}), cells)


@documents_settings
def asymmetry_study(
    signal: Signal,
    plant: Plant,
    *,
    gen_mw: Sequence[float] | None = None,
    load_mw: Sequence[float] | None = None,
    connection: bool = False,
    gamma: float = 0.9,
    threshold: float = 0.75,
    executor: Executor | None = None,
    **settings: Unpack[Settings],
) -> Asymmetry:
    """Find the best bid at several generator ratings, and at several load ratings.

    This is the paper's Table III (Section V-C). One rating varies at a time, and the rest of the
    plant stays as it is. A minimum is lowered only for a plant that would otherwise be impossible,
    and a rating at which the load cannot get its demand is left out. The study also varies the
    limits of the plant's grid connection, and the buffer of a load that has a demand.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The plant whose ratings are varied.
    gen_mw : sequence of float, optional
        The generator ratings to try. [MW] The default is the paper's ratings, scaled to the plant.
        An empty list leaves the generator out of the study.
    load_mw : sequence of float, optional
        The load ratings to try, with the same default. [MW]
    connection : bool, default False
        Whether to vary the limits of the grid connection even if the plant has none.
    gamma : float, default 0.9
        The share of periods that must reach the threshold.
    threshold : float, default 0.75
        The score that a period must reach.
    executor : concurrent.futures.Executor, optional
        Where the plants are evaluated, such as a Dask client's executor. The default is the local
        cores.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    Asymmetry
        A row for each rating, and for each asset a fine curve of the best bid against its rating.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> asymmetry_study(signal, Plant(), gen_mw=[0, 3], load_mw=[]).to_frame()["bid_mw"].tolist()
    [10.28, 12.8]
    """
    ratings = {
        asset: RatingChoice(cases="all").ratings_mw(plant, asset) if given is None else given
        for asset, given in zip(ASSETS, (gen_mw, load_mw), strict=True)
    }
    simulation, rule = configured(signal, plant, settings, gamma=gamma, threshold=threshold)
    return study_asymmetry(simulation, rule, ratings, Runner(executor), connection=connection)

"""Which plant to build: the bid, profit and net present value of every combination of ratings."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.economics.arguments import kept_by_arguments
from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import Kept
from hescore.economics.flat.search import FlatSearch
from hescore.economics.rates import Quotes
from hescore.economics.statement import NEGLIGIBLE_MWH
from hescore.economics.tariffs import Tariff, priced_rule, tariff
from hescore.errors import InputError, Problem
from hescore.markets.market import Market
from hescore.model.assets import assets_of, only
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import WITHOUT_RESETS, BidRule, Operation
from hescore.simulation.simulation import Simulation
from hescore.study.ratings import resized
from hescore.study.runner import Runner
from hescore.study.sizing_ranges import MOST_PLANTS, SizeRanges
from hescore.study.sizing_rows import RATINGS, Appraiser, Row
from hescore.support.arrays import Bools
from hescore.support.displayed import Displayed, with_origin

_FINALISTS = 4


@dataclass(frozen=True, eq=False)
class Sizing(Displayed):
    """The appraisal of many plants, with the best net present value first.

    Attributes
    ----------
    table : pandas.DataFrame
        One row for each plant. Money is in `currency`, and profits and gains are for one year.

        - ``gen_mw``, ``load_mw``, ``battery_mw``, ``battery_mwh``, ``gen_min_mw``: the plant.
        - ``bid_mw``: the best flat bid, or 0 if no bid beats not regulating. ``regulate``,
          ``basepoint`` and ``depth`` are the settings that it is made under. ``optimal_bid_mw`` is
          C*, and ``capability_mw`` what the plant can deliver.
        - ``quantile``: how much of the generator's forecast that bid counts on, if there is one.
        - ``profit``, ``baseline_profit``: the profit at that bid, and without regulating.
        - ``ageing``, ``baseline_ageing``: what the cells cost beyond their wear in each case.
        - ``gain``: what regulating adds to the profit less ageing.
        - ``capital``, ``npv``, ``payback_years``, ``battery_life_years``: the investment. If some
          assets are ``owned``, the first three are those of the addition alone.
        - ``added_profit``: the profit less ageing beyond that of the owned assets at their best.
        - ``regulation_npv``: what regulating adds to the net present value.
        - ``break_even_price``: the mean capability price at which ``npv`` is 0. [per MW·h]
        - ``gain_over_battery``: the profit less ageing beyond that of the battery alone.
          ``gain_over_reset_battery`` compares with a battery that is reset for free.
        - ``market_share``, ``exceeds_capability``: the bid as a share of what the market buys, and
          whether the bid is more than the plant can deliver.
        - ``on_frontier``: whether the plant earns more than any plant that costs no more.
        - ``on_edge``: whether a rating is at an end of a range that could be extended.
        - ``sampled``: whether the row rests on a sample of the days.
        - ``unserved_mwh``, if the load has a demand: what the plant cannot supply of it in a year.
          Plants that supply all of it come first, whatever their net present value.
    plant : Plant
        The plant that was resized.
    operation : Operation
        The market, and how every plant is operated.
    economics : Economics
        The prices and costs.
    tariff : Tariff
        The prices as they were matched to the whole signal.
    every_nth_day : int
        The sampled rows use one day in this many.
    signal_caveats : tuple of str
        The market's warnings about the signal.
    rule : BidRule
        The γ and the threshold that every bid meets.
    owned : tuple of str
        The assets that exist already, out of "gen", "load" and "battery".
    skipped : tuple of str
        For each combination of ratings that is impossible, the conflict that rules it out.
    """

    table: pd.DataFrame
    plant: Plant = field(repr=False)
    operation: Operation = field(repr=False)
    economics: Economics = field(repr=False)
    tariff: Tariff = field(repr=False)
    every_nth_day: int = field(repr=False)
    signal_caveats: tuple[str, ...] = field(repr=False)
    rule: BidRule = field(default_factory=BidRule, repr=False)
    owned: tuple[str, ...] = field(default=(), repr=False)
    skipped: tuple[str, ...] = field(default=(), repr=False)

    @property
    def market(self) -> Market:
        """The market in which the plants bid."""
        return self.operation.venue

    @property
    def currency(self) -> str:
        """The currency of all money in the table, such as USD or EUR."""
        return self.market.currency

    @property
    def edges(self) -> dict[str, bool]:
        """The best plant's ratings that are at an end of their range: True for the upper end."""
        owned = only(self.plant, self.owned)
        ends = {name: _at_ends(self.table[name], getattr(owned, name)) for name in RATINGS}
        return {name: bool(top[0]) for name, (low, top) in ends.items() if low[0] or top[0]}

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of `table`.

        Returns
        -------
        pandas.DataFrame
            One row for each plant, with the best net present value first.
        """
        return self.table.copy()


def sample_of_days(simulation: Simulation, days: int) -> Simulation:
    """Keep about this many days, which are spread over the signal and typical of it."""
    nth = max(round(len(np.unique(simulation.windows.days)) / days), 1)
    if nth % 7 == 0:  # the sample would hold only one day of the week
        nth += 1
    return replace(simulation, every_nth_day=nth, balanced=True)


def size_plants(
    simulation: Simulation,
    rule: BidRule,
    ratings: Mapping[str, Sequence[float]],
    quotes: Quotes,
    runner: Runner,
    kept: Kept = Kept(),  # noqa: B008 (it cannot change)
    owned: Collection[str] = (),
) -> Sizing:
    """Appraise every combination of ``ratings``, which are named by the plant's fields.

    A sample of days only ranks the plants. The best few are then appraised again on all days.
    """
    economics, market, whole = quotes.economics, simulation.market, simulation.on_all_days()
    prices = tariff(whole, *quotes)
    rule = priced_rule(rule, market, economics, quotes.prices)
    as_owned = {name: getattr(only(whole.site, owned), name) for name in RATINGS}
    combinations = _combinations(whole.site, ratings, as_owned)
    variants, skipped = _possible(whole, combinations)
    search = FlatSearch.of(whole.windows, rule, economics, kept, prices.year)
    appraiser = Appraiser(search, runner, _owned(whole, as_owned), bool(whole.site.demand_mw))
    rows = appraiser.rows(variants, simulation)

    def sampled_among_best(count: int) -> list[Simulation]:
        best = sorted(rows, key=lambda variant: _rank(rows[variant]))[:count]
        return [variant for variant in best if rows[variant]["sampled"]]

    finalists = sampled_among_best(_FINALISTS)
    while finalists:
        for variant, row in appraiser.rows_on_all_days(finalists).items():
            rows[variant] |= row
        finalists = sampled_among_best(1)  # a plant that the sample flattered may now be first

    study = Sizing(
        table=_ranked(rows.values(), as_owned),
        plant=simulation.site,
        operation=simulation.operation,
        economics=economics,
        tariff=prices,
        every_nth_day=simulation.every_nth_day,
        signal_caveats=market.caveats(simulation.signal),
        rule=rule,
        owned=assets_of(only(whole.site, owned)),
        skipped=skipped,
    )
    return with_origin(study, whole)


def _possible(
    simulation: Simulation, combinations: Iterable[Mapping[str, float]]
) -> tuple[list[Simulation], tuple[str, ...]]:
    """Return the plants that can be run, and the conflict that rules out each of the others."""
    variants: dict[Simulation, None] = {}
    errors: dict[tuple[float, ...], InputError] = {}
    for ratings in combinations:
        try:
            variants[resized(simulation, ratings)] = None
        except InputError as error:
            errors[tuple(ratings.values())] = error
    if not variants:
        raise InputError(f"No plant in these ranges is possible. {next(iter(errors.values()))}")
    return list(variants), tuple(str(error).partition(". ")[0] for error in errors.values())


def _owned(simulation: Simulation, ratings: Mapping[str, float]) -> Simulation:
    try:
        return resized(simulation, ratings)
    except InputError as error:
        words = f"The assets that you own must be able to run without the others. {error}"
        raise InputError(Problem(words, "owned")) from error


def _rank(row: Row) -> tuple[bool, float]:
    """Order plants by net present value, but put those that serve their load in full first."""
    return row.get("unserved_mwh", 0.0) > NEGLIGIBLE_MWH, -row["npv"]


def _combinations(
    plant: Plant, ratings: Mapping[str, Sequence[float]], owned: dict[str, float]
) -> list[dict[str, float]]:
    """Return the four ratings of each plant to try. An owner may also add nothing."""
    if unknown := sorted(ratings.keys() - set(RATINGS)):
        raise InputError(f"A sizing study varies {', '.join(RATINGS)}; not {', '.join(unknown)}.")
    values = [np.ravel(ratings.get(name, getattr(plant, name))).tolist() for name in RATINGS]
    if not 1 <= (count := math.prod(map(len, values))) <= MOST_PLANTS:
        raise InputError(f"These ranges make {count:,} plants. Choose from 1 to {MOST_PLANTS:,}.")
    combinations = [dict(zip(RATINGS, each, strict=True)) for each in product(*values)]
    for each in combinations:
        # Cells without power, or power without cells, are no battery and are not paid for.
        if not (each["battery_mw"] and each["battery_mwh"]):
            each.update(battery_mw=0, battery_mwh=0)
    for name, listed in zip(RATINGS, values, strict=True):
        if min(listed) < owned[name]:
            rating = next(p for p in Plant.parameters() if p.name == name)
            words = (
                f"{rating.label}: you own {owned[name]:g} already, so the range cannot include "
                f"{min(listed):g}. Start it from {owned[name]:g}, or do not mark it as owned."
            )
            raise InputError(Problem(words, f"{rating.key}-range", "owned"))
    return [*combinations, owned] if any(owned.values()) else combinations


def _ranked(rows: Iterable[Row], owned: Mapping[str, float]) -> pd.DataFrame:
    """Mark the plants on the frontier and on the edges, and put the best plant first."""
    table = pd.DataFrame(rows).sort_values(["capital", "profit"], ascending=[True, False])
    table["on_frontier"] = table["profit"] > table["profit"].cummax().shift(fill_value=0)
    table["on_edge"] = np.any([_at_ends(table[name], owned[name]) for name in RATINGS], axis=(0, 1))
    ranks = [_rank(row) for row in table.to_dict("records")]  # type: ignore[arg-type]
    return table.iloc[sorted(range(len(ranks)), key=ranks.__getitem__)].reset_index(drop=True)


def _at_ends(ratings: pd.Series, owned: float) -> tuple[Bools, Bools]:
    """Mark a varying range's largest ratings, and its smallest unless they add nothing."""
    values = ratings.to_numpy()
    varied = values.min() < values.max()
    return varied & (values == values.min()) & (values > owned), varied & (values == values.max())


@documents_settings
def sizing_study(
    signal: Signal,
    plant: Plant,
    ratings: Mapping[str, Sequence[float]],
    economics: Economics | None = None,
    prices: Prices | None = None,
    *,
    energy_prices: EnergyPrices | None = None,
    sample_days: int | None = None,
    owned: str | Sequence[str] = "none",
    gamma: float = 0.9,
    threshold: float = 0.75,
    executor: Executor | None = None,
    **settings: Unpack[Settings],
) -> Sizing:
    """Find which plant is worth building, by appraising every combination of some ratings.

    Each plant makes its best flat bid, as `recommend` finds it, or makes no bid if none gains.
    A minimum is lowered only for a plant that would otherwise be impossible. The grid connection
    and the load's demand are kept, and ratings that cannot meet them are skipped.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The plant that supplies every value that ``ratings`` does not vary.
    ratings : mapping of str to sequence of float
        The values to try, under any of the keys "gen_mw", "load_mw", "battery_mw" [MW] and
        "battery_mwh" [MWh]. They may make at most 20,000 plants.
    economics : Economics, optional
        The prices, running costs and capital costs. The default is the market's placeholders.
    prices : Prices, optional
        Regulation prices by period, which replace those of ``economics``.
    energy_prices : EnergyPrices, optional
        Energy prices by period, which replace that of ``economics``.
    sample_days : int, optional
        Rank the plants on about this many days, and appraise only the best few on all days. By
        default every plant is appraised on all days.
    owned : str or sequence of str, optional
        The assets of ``plant`` that exist already, out of "gen", "load" and "battery". The capital,
        the net present value and the payback are then those of the addition.
    gamma : float, default 0.9
        The share of periods that must reach the threshold.
    threshold : float, default 0.75
        The score that a period must reach.
    executor : concurrent.futures.Executor, optional
        Where the plants are evaluated, such as a Dask client's executor. The default is the local
        cores.
    **settings
        The market and how the plant is operated. See Other Parameters. Here ``soc`` defaults to
        "carry" and ``controller`` to "balancing", because free resets flatter small batteries.

    Returns
    -------
    Sizing
        One row for each plant, with the best net present value first.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> study = sizing_study(signal, Plant(), {"battery_mw": [5, 10]})
    >>> study.to_frame()[["battery_mw", "bid_mw"]].values.tolist()
    [[10.0, 20.8], [5.0, 12.8]]
    """
    operated = {**WITHOUT_RESETS, **settings}
    simulation, rule = configured(signal, plant, operated, gamma=gamma, threshold=threshold)
    if sample_days is not None:
        simulation = sample_of_days(simulation, SizeRanges(sample_days=sample_days).sample_days)
    quotes = Quotes(Economics.of(simulation.market, economics), prices, energy_prices)
    kept, assets = kept_by_arguments(simulation, settings), SizeRanges(owned=owned or "none").assets  # type: ignore[arg-type]
    return size_plants(simulation, rule, ratings, quotes, Runner(executor), kept, assets)

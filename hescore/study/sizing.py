"""Which plant to build: the bid, profit and net present value of every combination of ratings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.economics import finance
from hescore.economics.appraisal import Appraisal, appraise
from hescore.economics.assumptions import Economics
from hescore.economics.rates import Quotes
from hescore.economics.tariffs import Tariff, priced_rule, tariff
from hescore.errors import InputError
from hescore.markets.market import Market
from hescore.markets.products import BOTH
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import WITHOUT_RESETS, BidRule, Operation
from hescore.simulation.simulation import Simulation
from hescore.study.ratings import resized
from hescore.study.runner import Runner, Task
from hescore.study.sizing_ranges import MOST_PLANTS, SizeRanges
from hescore.support.arrays import Bools
from hescore.support.displayed import Displayed, with_origin

RATINGS = ("gen_mw", "load_mw", "battery_mw", "battery_mwh")
_FINALISTS = 4
_BATTERY_ALONE = {"gen_mw": 0.0, "load_mw": 0.0}


@dataclass(frozen=True, eq=False)
class Sizing(Displayed):
    """The appraisal of many plants, with the best net present value first.

    Attributes
    ----------
    table : pandas.DataFrame
        One row for each plant. Money is in `currency`, and profits and gains are for one year.

        - ``gen_mw``, ``load_mw``, ``battery_mw``, ``battery_mwh``, ``gen_min_mw``: the plant.
        - ``bid_mw``: the compliant bid with the most profit less ageing, or 0 if no bid beats not
          regulating. ``optimal_bid_mw`` is C*, and ``capability_mw`` what the plant can deliver.
        - ``profit``, ``baseline_profit``, ``gain``: the profit at that bid, the profit without
          regulating, and their difference.
        - ``ageing``: what the cells cost beyond their wear, if age ends their life first.
        - ``capital``, ``npv``, ``payback_years``, ``battery_life_years``: the investment.
        - ``regulation_npv``: what regulating adds to the net present value.
        - ``break_even_price``: the mean capability price at which ``npv`` is 0. [per MW·h]
        - ``gain_over_battery``: the profit less ageing beyond that of the battery alone.
          ``gain_over_reset_battery`` compares with a battery that is reset for free.
        - ``market_share``, ``exceeds_capability``: the bid as a share of what the market buys, and
          whether the bid is more than the plant can deliver.
        - ``on_frontier``: whether the plant earns more than any plant that costs no more.
        - ``on_edge``: whether a rating is at an end of a range that could be extended.
        - ``sampled``: whether the row rests on a sample of the days.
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
    """

    table: pd.DataFrame
    plant: Plant = field(repr=False)
    operation: Operation = field(repr=False)
    economics: Economics = field(repr=False)
    tariff: Tariff = field(repr=False)
    every_nth_day: int = field(repr=False)
    signal_caveats: tuple[str, ...] = field(repr=False)
    rule: BidRule = field(default_factory=BidRule, repr=False)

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
        ends = {name: _at_ends(self.table[name]) for name in RATINGS}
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
) -> Sizing:
    """Appraise every combination of ``ratings``, which are named by the plant's fields.

    A sample of days only ranks the plants. The best few are then appraised again on all days.
    """
    economics, market = quotes.economics, simulation.market
    prices = tariff(simulation, *quotes)
    rule = priced_rule(rule, market, economics, quotes.prices)
    variants = [resized(simulation, each) for each in _combinations(simulation.plant, ratings)]
    alone = {variant: resized(variant, _BATTERY_ALONE) for variant in variants}
    reset = {v: alone[v].with_operation(controller="priority", soc="reset") for v in alone}
    needed = [each for variant in alone for each in (variant, alone[variant], reset[variant])]
    found = runner.run(_tasks(needed, rule, quotes, prices))

    def earnings(variant: Simulation) -> float:
        return found[variant].chosen.profit_less_ageing(variant.plant, economics)

    rows = {
        variant: {
            **_row(variant.plant, economics, market, found[variant]),
            "gain_over_battery": earnings(variant) - earnings(alone[variant]),
            "gain_over_reset_battery": earnings(variant) - earnings(reset[variant]),
            "sampled": simulation.every_nth_day > 1,
        }
        for variant in alone
    }

    def sampled_among_best(count: int) -> list[Simulation]:
        best = sorted(rows, key=lambda variant: -rows[variant]["npv"])[:count]
        return [variant for variant in best if rows[variant]["sampled"]]

    whole = replace(simulation, every_nth_day=1)
    if simulation.every_nth_day > 1:
        prices = tariff(whole, *quotes)
    finalists = sampled_among_best(_FINALISTS)
    while finalists:
        on_all_days = {replace(variant, every_nth_day=1): variant for variant in finalists}
        for variant, appraisal in runner.run(_tasks(on_all_days, rule, quotes, prices)).items():
            row = _row(variant.plant, economics, market, appraisal)
            rows[on_all_days[variant]] |= row | {"sampled": False}
        finalists = sampled_among_best(1)  # a plant that the sample flattered may now be first

    study = Sizing(
        table=_ranked(rows.values()),
        plant=simulation.plant,
        operation=simulation.operation,
        economics=economics,
        tariff=prices,
        every_nth_day=simulation.every_nth_day,
        signal_caveats=market.caveats(simulation.signal),
        rule=rule,
    )
    return with_origin(study, whole)


def _combinations(plant: Plant, ratings: Mapping[str, Sequence[float]]) -> list[dict[str, float]]:
    """Return the four ratings of each plant to try."""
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
    return combinations


def _tasks(
    variants: Iterable[Simulation], rule: BidRule, quotes: Quotes, prices: Tariff
) -> dict[Simulation, Task[Appraisal]]:
    economics = quotes.economics
    # Capital costs change no bid, so they are no part of the key in the cache.
    running = [p.name for p in economics.parameters() if p.group != "Capital"]
    costs = {name: getattr(economics, name) for name in running}
    files = [file and file.fingerprint for file in (quotes.prices, quotes.energy_prices)]
    evaluate, inputs = partial(appraise, rule, economics, prices), ("appraisal", rule, costs, files)
    return {variant: Task(evaluate, Appraisal, inputs, variant) for variant in variants}


def _row(
    plant: Plant, economics: Economics, market: Market, appraisal: Appraisal
) -> dict[str, float]:
    year, idle = appraisal.chosen, appraisal.idle
    npv = year.npv(plant, economics)
    return {name: getattr(plant, name) for name in (*RATINGS, "gen_min_mw")} | {
        "capability_mw": appraisal.capability_mw,
        "optimal_bid_mw": appraisal.optimal_bid_mw,
        **{p.mw_key: round(p.mw(year.up_mw, year.down_mw), 12) for p in (BOTH, *market.products)},
        "profit": year.profit,
        "ageing": year.ageing(plant, economics),
        "capital": finance.capital_usd(plant, economics),
        "npv": npv,
        "payback_years": finance.payback_years(plant, economics, year.cash, year.life_years),
        "battery_life_years": year.life_years if plant.battery_mwh else math.nan,
        "baseline_profit": idle.profit,
        "gain": year.profit - idle.profit,
        "regulation_npv": npv - idle.npv(plant, economics),
        "break_even_price": appraisal.break_even_price(plant, economics),
        "market_share": max(year.up_mw, year.down_mw) / market.demand_mw,
        "exceeds_capability": appraisal.exceeds_capability,
    }


def _ranked(rows: Iterable[dict[str, float]]) -> pd.DataFrame:
    """Mark the plants on the frontier and on the edges, and put the best plant first."""
    table = pd.DataFrame(rows).sort_values(["capital", "profit"], ascending=[True, False])
    table["on_frontier"] = table["profit"] > table["profit"].cummax().shift(fill_value=0)
    table["on_edge"] = np.any([_at_ends(table[name]) for name in RATINGS], axis=(0, 1))
    return table.sort_values("npv", ascending=False, kind="stable").reset_index(drop=True)


def _at_ends(ratings: pd.Series) -> tuple[Bools, Bools]:
    """Mark the smallest ratings, unless they are 0, and the largest, of a range that varies."""
    values = ratings.to_numpy()
    varied = values.min() < values.max()
    return varied & (values == values.min()) & (values > 0), varied & (values == values.max())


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
    gamma: float = 0.9,
    threshold: float = 0.75,
    executor: Executor | None = None,
    **settings: Unpack[Settings],
) -> Sizing:
    """Find which plant is worth building, by appraising every combination of some ratings.

    Each plant makes the compliant bid that earns most after the cost of its cells, or makes no bid.
    The generator's minimum is lowered only for a plant that would otherwise be impossible.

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
    return size_plants(simulation, rule, ratings, quotes, Runner(executor))

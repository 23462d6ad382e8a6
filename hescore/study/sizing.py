"""Which plant to build: the bid, profit and worth of every combination of ratings."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured
from hescore.economics import finance
from hescore.economics.appraisal import Appraisal, appraise
from hescore.economics.assumptions import Economics
from hescore.economics.tariffs import Tariff, priced_rule, tariff
from hescore.errors import InputError
from hescore.markets.market import Market
from hescore.markets.products import BOTH
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule, Operation
from hescore.simulation.simulation import Simulation
from hescore.study.executors import Progress, for_each
from hescore.study.ratings import resized
from hescore.study.sizing_ranges import MOST_PLANTS, SizeRanges
from hescore.support.arrays import Bools
from hescore.support.displayed import Displayed, names_its_signal

RATINGS = ("gen_mw", "load_mw", "battery_mw", "battery_mwh")
_FINALISTS = 4


@dataclass(frozen=True, eq=False)
class Sizing(Displayed):
    """One row a plant, best net present value first. Profit is for a year, in ``currency``.

    ``ageing`` is what the cells cost a year beyond the wear in ``profit``, where age ends their
    life first. ``bid_mw`` is the compliant bid with the most profit less ageing, or 0 if none beats
    ``baseline_profit``, which the plant makes without regulating. ``regulation_npv`` is what
    regulating adds to ``npv``, and ``break_even_price`` the mean capability price at which ``npv``
    is 0. ``gain_over_battery`` is the gain in profit less ageing over the same battery alone,
    operated the same way, and ``gain_over_reset_battery`` over one that is reset for free.
    ``on_frontier`` marks plants with more profit than any that costs no more, ``on_edge`` those at
    an end of a range that could be extended, and ``sampled`` those that rest on a sample of days.
    """

    table: pd.DataFrame
    plant: Plant = field(repr=False)  # the one that was resized
    operation: Operation = field(repr=False)
    economics: Economics = field(repr=False)
    tariff: Tariff = field(repr=False)  # of the best plant
    every_nth_day: int = field(repr=False)
    signal_caveats: tuple[str, ...] = field(repr=False)

    @property
    def market(self) -> Market:
        """Where the plants bid."""
        return self.operation.venue

    @property
    def currency(self) -> str:
        """USD or EUR."""
        return self.market.currency

    @property
    def edges(self) -> dict[str, bool]:
        """The best plant's ratings that are at an end of their range: True for the top."""
        ends = {name: _ends(self.table[name]) for name in RATINGS}
        return {name: bool(top[0]) for name, (low, top) in ends.items() if low[0] or top[0]}

    def to_frame(self) -> pd.DataFrame:
        """The rows."""
        return self.table.copy()


def thinned(simulation: Simulation, days: int) -> Simulation:
    """The simulation on about this many days, spread over the signal and typical of it."""
    nth = max(round(len(np.unique(simulation.windows.days)) / days), 1)
    return replace(simulation, every_nth_day=nth + (nth % 7 == 0), balanced=True)


def size_plants(
    simulation: Simulation,
    rule: BidRule,
    ratings: Mapping[str, Sequence[float]],
    economics: Economics,
    prices: Prices | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    energy_prices: EnergyPrices | None = None,
) -> Sizing:
    """Appraise every combination of ``ratings``, which are by the plant's field.

    A sample of days only ranks the plants: the best few are appraised again on all days.
    """
    matched = tariff(simulation, economics, prices, energy_prices)
    whole = replace(simulation, every_nth_day=1)
    rule = priced_rule(rule, simulation.market, economics, prices)
    plants = _combinations(simulation.plant, ratings)
    # Capital costs change no bid, so they are no part of what is kept.
    running = [getattr(economics, p.name) for p in economics.parameters() if p.group != "Capital"]
    files = [each and each.fingerprint for each in (prices, energy_prices)]

    def appraised(variants: list[Simulation], matched: Tariff) -> dict[Simulation, Appraisal]:
        task, what = partial(appraise, rule, economics, matched), ("worth", rule, running, files)
        variants = list(dict.fromkeys(variants))
        found = for_each(task, what, variants, executor, progress)
        return {variants[index]: Appraisal.unpacked(numbers) for index, numbers in found}

    paper = simulation.with_operation(controller="priority", soc="reset")
    trios = {}
    for plant in plants:
        alone = resized(plant, generator=0, load=0)
        trios[plant] = _with(simulation, plant), _with(simulation, alone), _with(paper, alone)
    found = appraised([variant for trio in trios.values() for variant in trio], matched)
    rows = {
        plant: _row(plant, economics, simulation.market, found[trio[0]])
        | _over_battery(economics, *((variant.plant, found[variant]) for variant in trio))
        | {"sampled": simulation.every_nth_day > 1}
        for plant, trio in trios.items()
    }
    if simulation.every_nth_day > 1:
        matched = tariff(whole, economics, prices, energy_prices)
    count = _FINALISTS
    while leaders := [
        plant
        for plant in sorted(rows, key=lambda plant: -rows[plant]["npv"])[:count]
        if rows[plant]["sampled"]
    ]:
        for variant, own in appraised([_with(whole, plant) for plant in leaders], matched).items():
            plant = variant.plant
            rows[plant] |= _row(plant, economics, simulation.market, own) | {"sampled": False}
        count = 1  # one that the sample flattered may now be first

    table = pd.DataFrame(rows.values()).sort_values(["capital", "profit"], ascending=[True, False])
    table["on_frontier"] = table["profit"] > table["profit"].cummax().shift(fill_value=0)
    table["on_edge"] = np.any([_ends(table[name]) for name in RATINGS], axis=(0, 1))
    return Sizing(
        table.sort_values("npv", ascending=False, kind="stable").reset_index(drop=True),
        simulation.plant,
        simulation.operation,
        economics,
        matched,
        simulation.every_nth_day,
        simulation.market.caveats(simulation.signal),
    )


def _combinations(plant: Plant, ratings: Mapping[str, Sequence[float]]) -> list[Plant]:
    if unknown := sorted(ratings.keys() - set(RATINGS)):
        raise InputError(f"A sizing study varies {', '.join(RATINGS)}; not {', '.join(unknown)}.")
    values = [np.ravel(ratings.get(name, getattr(plant, name))).tolist() for name in RATINGS]
    if not 1 <= (count := math.prod(map(len, values))) <= MOST_PLANTS:
        raise InputError(f"These ranges make {count:,} plants. Choose from 1 to {MOST_PLANTS:,}.")
    plants = []
    for gen, load, power, energy in product(*values):
        # Cells without power, or power without cells, are no battery and are not paid for.
        battery = (power, energy) if power and energy else (0, 0)
        sized = replace(plant, battery_mw=battery[0], battery_mwh=battery[1])
        plants.append(resized(sized, generator=gen, load=load))
    return list(dict.fromkeys(plants))


def _with(simulation: Simulation, plant: Plant) -> Simulation:
    """The simulation of another plant, with a typed basepoint brought within its reach."""
    operation = simulation.operation
    if not isinstance(operation.basepoint, str):
        operation = replace(operation, basepoint=np.clip(operation.basepoint, *plant.range_mw))
    return replace(simulation, plant=plant, operation=operation)


def _ends(ratings: pd.Series) -> tuple[Bools, Bools]:
    """Which ratings are the least, unless that is 0, and which the most of a range that varies."""
    values = ratings.to_numpy()
    varied = values.min() < values.max()
    return varied & (values == values.min()) & (values > 0), varied & (values == values.max())


def _row(plant: Plant, economics: Economics, market: Market, own: Appraisal) -> dict[str, float]:
    run, npv = own.chosen, own.chosen.npv(plant, economics)
    return {name: getattr(plant, name) for name in (*RATINGS, "gen_min_mw")} | {
        "capability_mw": own.capability_mw,
        "optimal_bid_mw": own.optimal_bid_mw,
        **{p.mw_key: round(p.mw(run.up_mw, run.down_mw), 12) for p in (BOTH, *market.products)},
        "profit": run.profit,
        "ageing": run.ageing(plant, economics),
        "capital": finance.capital_usd(plant, economics),
        "npv": npv,
        "payback_years": finance.payback_years(
            plant, economics, run.profit + run.wear, run.life_years
        ),
        "battery_life_years": run.life_years if plant.battery_mwh else math.nan,
        "baseline_profit": own.idle.profit,
        "gain": run.profit - own.idle.profit,
        "regulation_npv": npv - own.idle.npv(plant, economics),
        "break_even_price": own.break_even_price(plant, economics),
        "market_share": max(run.up_mw, run.down_mw) / market.demand_mw,
        "exceeds_capability": bool(own.overbids),
    }


def _over_battery(economics: Economics, *trio: tuple[Plant, Appraisal]) -> dict[str, float]:
    own, alone, reset = (each.chosen.after_cells(plant, economics) for plant, each in trio)
    return {"gain_over_battery": own - alone, "gain_over_reset_battery": own - reset}


@names_its_signal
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
    """Appraise every combination of ``ratings``, on ``executor`` or the local cores.

    ``ratings`` has lists under gen_mw, load_mw, battery_mw or battery_mwh; the rest is
    ``plant``'s. With ``sample_days``, about so many days rank the plants, and only the best few
    are appraised on all. ``settings`` are those of `sweep`, but default to carry and balancing,
    because free resets flatter small batteries.

    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> study = sizing_study(signal, Plant(), {"battery_mw": [5, 10]})
    >>> study.to_frame()[["battery_mw", "bid_mw"]].values.tolist()
    [[10.0, 20.8], [5.0, 12.8]]
    """
    settings = Settings(controller="balancing", soc="carry") | settings
    simulation, rule = configured(signal, plant, settings, gamma=gamma, threshold=threshold)
    if sample_days is not None:
        simulation = thinned(simulation, SizeRanges(sample_days=sample_days).sample_days)
    economics = Economics.of(simulation.market, economics)
    return size_plants(simulation, rule, ratings, economics, prices, executor, None, energy_prices)

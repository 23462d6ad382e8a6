"""Which plant to build: the bid, profit and worth of every combination of ratings."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.optimal import find_bid
from hescore.economics import finance
from hescore.economics.assumptions import Economics
from hescore.economics.profit import most_profitable
from hescore.economics.settlement import Statement, tariff
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.prices import Prices
from hescore.model.signal import Signal
from hescore.settings import BidRule
from hescore.simulation.simulation import Settings, Simulation
from hescore.studies.ranges import MOST_PLANTS
from hescore.studies.ratings import resized
from hescore.studies.running import Progress, for_each
from hescore.support.arrays import Floats

RATINGS = ("gen_mw", "load_mw", "battery_mw", "battery_mwh")


@dataclass(frozen=True, eq=False)
class Sizing:
    """One row a plant, best net present value first. Money is in $, and profit is for a year.

    ``ageing`` is what the cells cost a year beyond the wear in ``profit``, where age ends their
    life first. ``bid_mw`` is the compliant bid with the most profit less ageing, or 0 if none pays.
    ``gain_over_battery`` is the gain in that figure over the same battery alone, operated the same
    way. Alone, a battery cannot recharge, so ``gain_over_reset_battery`` also compares with one
    that is reset for free. ``on_frontier`` marks plants with more profit than any that costs no
    more.
    """

    table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """The rows."""
        return self.table.copy()


class _Appraisal(NamedTuple):
    """One plant at its chosen bid. Money is for a year."""

    optimal_bid_mw: float
    bid_mw: float
    profit: float
    wear: float
    ageing: float
    life_years: float
    capability_mw: float

    @property
    def after_cells(self) -> float:
        return self.profit - self.ageing


def thinned(simulation: Simulation, days: int) -> Simulation:
    """The simulation on about this many days, evenly spread and over all days of the week."""
    nth = max(round(len(np.unique(simulation.windows.days)) / days), 1)
    return replace(simulation, every_nth_day=nth + (nth % 7 == 0))


def size_plants(
    simulation: Simulation,
    rule: BidRule,
    ratings: Mapping[str, Sequence[float]],
    economics: Economics,
    prices: Prices | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sizing:
    """Appraise every combination of ``ratings``, which are by the plant's field."""
    tariff(simulation, economics, prices)  # refuse bad prices here, not in every worker
    plants = _combinations(simulation.plant, ratings)
    alone = [resized(plant, generator=0, load=0) for plant in plants]
    task = partial(_appraise, rule, economics, prices)
    # Capital costs change no bid, so they are no part of what is kept.
    running = [getattr(economics, p.name) for p in economics.parameters() if p.group != "Capital"]
    what = "appraisal", rule, running, prices and prices.fingerprint
    paper = simulation.with_operation(controller="priority", soc="reset")
    trios = [
        (
            replace(simulation, plant=plant),
            replace(simulation, plant=battery),
            replace(paper, plant=battery),
        )
        for plant, battery in zip(plants, alone, strict=True)
    ]
    variants = list(dict.fromkeys(variant for trio in trios for variant in trio))
    found = {
        variants[i]: result for i, result in for_each(task, what, variants, executor, progress)
    }
    rows = [_row(trio[0].plant, economics, *(found[variant] for variant in trio)) for trio in trios]
    table = pd.DataFrame(rows).sort_values(["capital", "profit"], ascending=[True, False])
    table["on_frontier"] = table["profit"] > table["profit"].cummax().shift(fill_value=0)
    return Sizing(table.sort_values("npv", ascending=False, kind="stable").reset_index(drop=True))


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


def _appraise(
    rule: BidRule, economics: Economics, prices: Prices | None, simulation: Simulation
) -> Floats:
    """An `_Appraisal`, as an array for the cache."""
    bid, plant = find_bid(simulation, rule), simulation.plant
    idle = finance.ageing_usd(plant, economics, 0)

    def ageing(statement: Statement) -> float:
        return finance.ageing_usd(plant, economics, -statement.yearly("battery_wear"))

    # Wear costs nothing more as long as the cells would be replaced for their age anyway.
    best = most_profitable(
        simulation, bid, economics, tariff(simulation, economics, prices),
        lambda statement: statement.yearly() - ageing(statement) + idle,
    )  # fmt: skip
    outcome = [0, 0, 0, idle, economics.calendar_life_years]
    if best is not None:
        wear = -best.yearly("battery_wear")
        outcome = [best.bid_mw, best.yearly(), wear, ageing(best), best.battery_life_years]
    return np.array([bid.bid_mw, *outcome, bid.capability_mw], dtype=np.float64)


def _row(plant: Plant, economics: Economics, *appraisals: Floats) -> dict[str, float]:
    own, alone, reset = (_Appraisal(*numbers.tolist()) for numbers in appraisals)
    cash = own.profit + own.wear
    return {name: getattr(plant, name) for name in (*RATINGS, "gen_min_mw")} | {
        "capability_mw": own.capability_mw,
        "optimal_bid_mw": own.optimal_bid_mw,
        "bid_mw": own.bid_mw,
        "profit": own.profit,
        "ageing": own.ageing,
        "capital": finance.capital_usd(plant, economics),
        "npv": finance.net_present_value_usd(plant, economics, cash, own.life_years),
        "payback_years": finance.payback_years(plant, economics, own.after_cells),
        "battery_life_years": own.life_years if plant.battery_mwh else math.nan,
        "gain_over_battery": own.after_cells - alone.after_cells,
        "gain_over_reset_battery": own.after_cells - reset.after_cells,
    }


def sizing_study(
    signal: Signal,
    plant: Plant,
    ratings: Mapping[str, Sequence[float]],
    economics: Economics | None = None,
    prices: Prices | None = None,
    *,
    gamma: float = 0.9,
    threshold: float = 0.75,
    executor: Executor | None = None,
    **settings: Unpack[Settings],
) -> Sizing:
    """Appraise every combination of ``ratings``, on ``executor`` or the local cores.

    ``ratings`` has lists under gen_mw, load_mw, battery_mw or battery_mwh; the rest is
    ``plant``'s. ``settings`` are those of `sweep`, but default to carry and balancing, because
    free resets flatter small batteries.

    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> study = sizing_study(signal, Plant(), {"battery_mw": [5, 10]})
    >>> study.to_frame()[["battery_mw", "bid_mw"]].values.tolist()
    [[10.0, 20.8], [5.0, 12.8]]
    """
    settings = Settings(controller="balancing", soc="carry") | settings
    rule = BidRule(gamma=gamma, threshold=threshold)
    simulation = Simulation.of(signal, plant, **settings)
    return size_plants(simulation, rule, ratings, economics or Economics(), prices, executor)

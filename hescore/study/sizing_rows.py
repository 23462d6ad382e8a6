"""Appraising the plants of a sizing study, each as one row of its table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hescore.economics import finance
from hescore.economics.appraisal import LargestBid, PlantYear, break_even_price, largest_bid
from hescore.economics.flat.bid import NO_BID, FlatBid
from hescore.economics.flat.search import FlatSearch, groups_to_try, simplest
from hescore.economics.rates import running_costs
from hescore.economics.year import Year
from hescore.economics.year_samples import averaged_sample
from hescore.markets.products import BOTH
from hescore.model.assets import assets_of
from hescore.model.plant import Plant
from hescore.simulation.simulation import Simulation
from hescore.study.ratings import resized
from hescore.study.runner import Runner, Task

RATINGS = ("gen_mw", "load_mw", "battery_mw", "battery_mwh")

Row = dict[str, Any]

_Bids = TypeVar("_Bids")
_BATTERY_ALONE = {"gen_mw": 0.0, "load_mw": 0.0}


class _Searched(NamedTuple):
    guesses: list[FlatBid]
    best: FlatBid


@dataclass
class Appraiser:
    """Appraises plants as additions to the ``owned`` plant, which may have no assets at all."""

    search: FlatSearch
    runner: Runner
    owned: Simulation
    has_demand: bool  # whether the plant that is resized has a load with a demand
    _guesses: dict[Simulation, list[FlatBid]] = field(init=False)
    _idle: dict[Plant, PlantYear] = field(init=False, default_factory=dict)

    def rows(self, variants: Sequence[Simulation], sampled: Simulation) -> dict[Simulation, Row]:
        """Appraise plants on as many days as ``sampled`` has.

        Plants share their groups' bids, unless a grid connection makes a bid depend on every asset.
        """
        search = self.search
        if sampled.every_nth_day > 1:
            days = len(np.unique(sampled.windows.days))
            search = replace(search, year=averaged_sample(search.year, self.owned.windows, days))
        alone = {variant: resized(variant, _BATTERY_ALONE) for variant in variants}
        reset = {v: alone[v].with_operation(controller="priority", soc="reset") for v in alone}
        plants = self.owned, *variants, *alone.values(), *reset.values()
        is_coupled = self.owned.site.has_connection
        parts = {p: [p] if is_coupled else groups_to_try(p, search.kept) for p in plants}
        evaluate = partial(_plant_bids if is_coupled else _group_bids, search)
        inputs = "guessed and settled bids", is_coupled, *search.key
        tasks = {p: Task(evaluate, _Searched, inputs, p) for each in parts.values() for p in each}
        found, largest = self._run(tasks, variants, sampled)
        self._guesses = {p: [g for part in parts[p] for g in found[part].guesses] for p in parts}
        years = {
            plant: self._year(plant, simplest([found[part].best for part in each]) or NO_BID)
            for plant, each in parts.items()
        }
        rows = self._rows(search, years, largest, sampled)
        for variant, row in rows.items():
            for name, battery in (("battery", alone[variant]), ("reset_battery", reset[variant])):
                row[f"gain_over_{name}"] = years[variant].earnings - years[battery].earnings
        return rows

    def rows_on_all_days(self, variants: Sequence[Simulation]) -> dict[Simulation, Row]:
        """Appraise a few of those plants on the whole year, exactly as a recommendation does."""
        search, inputs = self.search, ("plant's flat bid", *self.search.key)
        tasks = {
            plant: Task(partial(_best, search, self._guesses[plant]), FlatBid, inputs, plant)
            for plant in (*variants, self.owned)
        }
        found, largest = self._run(tasks, variants, self.owned)
        years = {plant: self._year(plant, bid) for plant, bid in found.items()}
        return self._rows(search, years, largest, self.owned)

    def _run(
        self, tasks: dict[Simulation, Task[_Bids]], variants: Sequence[Simulation], like: Simulation
    ) -> tuple[dict[Simulation, _Bids], dict[Simulation, LargestBid]]:
        """Run some tasks, and with them the search for each plant's C* on the days of ``like``."""
        named: dict[tuple[str, Simulation], Task[Any]] = {("flat", s): t for s, t in tasks.items()}
        named |= {("C*", variant): self._largest_task(variant, like) for variant in variants}
        found = self.runner.run(named)
        return {s: found["flat", s] for s in tasks}, {v: found["C*", v] for v in variants}

    def _largest_task(
        self, variant: Simulation, like: Simulation, year: Year | None = None
    ) -> Task[LargestBid]:
        rule, economics = self.search.rule, self.search.economics
        on_days = replace(variant, every_nth_day=like.every_nth_day, balanced=like.balanced)
        inputs = "largest bid", rule, year and (year.key, running_costs(economics))
        return Task(partial(largest_bid, rule, economics, year), LargestBid, inputs, on_days)

    def _rows(
        self,
        search: FlatSearch,
        years: dict[Simulation, PlantYear],
        largest: dict[Simulation, LargestBid],
        like: Simulation,
    ) -> dict[Simulation, Row]:
        # Only a plant that does not regulate needs the money of C*, for its break-even price.
        idle = (v for v in largest if not years[v].bid.bid_mw and assets_of(v.site))
        if tasks := {variant: self._largest_task(variant, like, search.year) for variant in idle}:
            largest |= self.runner.run(tasks)
        sampled = {"sampled": like.every_nth_day > 1}
        return {v: self._row(v, years[v], years[self.owned], largest[v]) | sampled for v in largest}

    def _year(self, plant: Simulation, bid: FlatBid = NO_BID) -> PlantYear:
        if (site := plant.site) not in self._idle:
            self._idle[site] = PlantYear.idle(site, self.search.economics, self.search.year)
        return self._idle[site].at(bid)

    def _row(
        self, variant: Simulation, own: PlantYear, before: PlantYear, largest: LargestBid
    ) -> Row:
        plant, market, bid = variant.site, variant.market, own.bid
        idle, economics = self._year(variant), self.search.economics
        added = Plant(*(max(getattr(plant, n) - getattr(before.plant, n), 0) for n in RATINGS))
        # A plant that does not regulate at today's prices would break even at its largest bid.
        bidding = own if bid.bid_mw else self._year(variant, largest.bid)
        mean_price = float(np.mean(self.search.year.prices.capability))
        settings = bid.settings | ({"quantile": bid.quantile} if variant.gen_forecast else {})
        excess_mw = (
            bid.applied_to(variant).room.beyond_mw(bid.up_mw, bid.down_mw) if bid.bid_mw else 0
        )
        return {name: getattr(plant, name) for name in (*RATINGS, "gen_min_mw")} | {
            "capability_mw": largest.capability_mw,
            "optimal_bid_mw": largest.optimal_bid_mw,
            **{p.mw_key: round(p.mw(bid.up_mw, bid.down_mw), 12) for p in (BOTH, *market.products)},
            "profit": own.profit,
            "ageing": own.ageing,
            "capital": finance.capital_usd(added, economics),
            "npv": own.npv - before.npv,
            "payback_years": own.payback_years(added, before),
            "battery_life_years": own.life_years if plant.battery_mwh else math.nan,
            "baseline_profit": idle.profit,
            "gain": bid.gain,
            "regulation_npv": own.npv - idle.npv - (before.npv - self._year(self.owned).npv),
            "break_even_price": break_even_price(bidding, idle, before, mean_price),
            "market_share": max(bid.up_mw, bid.down_mw) / market.demand_mw,
            "exceeds_capability": bool(excess_mw > 1e-9),
            "baseline_ageing": idle.ageing,
            "added_profit": own.earnings - before.earnings,
            **({"unserved_mwh": idle.unserved_mwh} if self.has_demand else {}),
            **(settings if bid.bid_mw else dict.fromkeys(settings)),
        }


def _group_bids(search: FlatSearch, group: Simulation) -> _Searched:
    return _Searched([guess := search.guess(group)], search.settled(group, guess))


def _plant_bids(search: FlatSearch, plant: Simulation) -> _Searched:
    guesses = [search.guess(group) for group in groups_to_try(plant, search.kept)]
    return _Searched(guesses, _best(search, guesses, plant))


def _best(search: FlatSearch, guesses: list[FlatBid], simulation: Simulation) -> FlatBid:
    return search.best(simulation, guesses) or NO_BID

"""Settlement: replay offers, price what they did, and compare each with the baseline."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.economics.baseline import run_for_energy
from hescore.economics.rates import Rates, SlicedPeriods
from hescore.economics.statement import CREDITS, RUNNING, Statement
from hescore.economics.tariffs import Tariff
from hescore.economics.wear_costs import wear_cost
from hescore.economics.year import HOURS_A_YEAR, Year, on_day_sample
from hescore.markets.pay import Credits, Sale
from hescore.markets.scores.paper import paper_revenue
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.simulation.replay import Ledger, replay
from hescore.simulation.simulation import Simulation
from hescore.simulation.wear import life_used
from hescore.support.arrays import Floats

Columns = dict[str, Floats]
_Amount = TypeVar("_Amount", float, Floats)


def settle(
    simulation: Simulation, offers: Sequence[Offer], economics: Economics, prices: Tariff
) -> list[Statement]:
    """Replay and price flat or planned offers, and return a statement for each."""
    ledgers = replay(simulation, offers, economics.wear_exponent, prices.timeline.edges_s)
    years = [prices.year if _is_flat(simulation, o) else prices.year_as_met for o in offers]
    # What each offer's year is summed from: its own replay, unless a sample of days stands in.
    for_year = [(simulation, ledger) for ledger in ledgers]
    flat = [index for index, year in enumerate(years) if year is prices.year]
    if prices.year.stand_in and flat:
        sampled = on_day_sample(simulation, prices.year.stand_in)
        admitted = [_admitted(sampled, offers[index]) for index in flat]
        replayed = replay(sampled, admitted, economics.wear_exponent)
        for index, ledger in zip(flat, replayed, strict=True):
            for_year[index] = sampled, ledger
    return [
        _statement(simulation, ledger, economics, prices, year, yearly)
        for ledger, year, yearly in zip(ledgers, years, for_year, strict=True)
    ]


def credits(
    simulation: Simulation, economics: Economics, prices: Rates, offer: Offer, parts: Floats
) -> Credits:
    """Return what regulation pays in each period. ``parts`` is the scores as parts × periods."""
    by_market = _by_market(simulation, economics, prices, offer, parts)
    if economics.settlement != "paper" or "settlement" in simulation.market.unused:
        return by_market
    by_paper = _by_paper(simulation, economics, prices, offer, parts)
    return Credits(by_market.capability, by_paper - by_market.capability, np.zeros(len(by_paper)))


@lru_cache(maxsize=16)  # all the bids of a search share one baseline
def baseline(plant: Plant, economics: Economics, timeline: SlicedPeriods) -> Columns:
    """Run the plant for energy alone, and return its columns with one value for each period."""
    lasts = timeline.hours > 0
    hours, price = timeline.hours[lasts], timeline.energy[lasts]
    available_mw = timeline.availability[lasts] * (plant.gen_mw, plant.load_mw)
    run = run_for_energy(plant, economics, hours, price, available_mw)
    exported_mwh = run.gen_mwh - run.load_mwh + run.discharged_mwh - run.charged_mwh
    columns = _running_items(
        plant, economics, run.gen_mwh, run.load_mwh, price * exported_mwh, run.stress
    )
    columns |= {
        "profit": run.profit,
        "gen_mwh": run.gen_mwh,
        "unused_mwh": hours * available_mw[:, 0] - run.gen_mwh,
        "battery_life_used": life_used(run.stress, economics.cycle_life, economics.wear_exponent),
    }
    periods = np.nonzero(lasts)[0]
    return {name: np.asarray(np.bincount(periods, values)) for name, values in columns.items()}


def yearly_baseline(
    plant: Plant, economics: Economics, prices: Tariff, year: Year
) -> dict[str, float]:
    """Return the sum of each of the baseline's columns over a year."""
    if year.timeline is None:
        columns, weights = baseline(plant, economics, prices.timeline), year.weights
    else:
        columns, hours = baseline(plant, economics, year.timeline), year.timeline.hours
        weights = np.full(len(hours), HOURS_A_YEAR / hours.sum())
    return {name: float(values @ weights) for name, values in columns.items()}


def _is_flat(simulation: Simulation, offer: Offer) -> bool:
    same = not (offer.schedule or np.ptp(offer.up_mw) or np.ptp(offer.down_mw))
    return same and np.array_equal(offer.basepoint_mw, simulation.room.basepoint_mw)


def _admitted(simulation: Simulation, offer: Offer) -> Offer:
    """Put a flat offer on this simulation's periods, cut to what the cap admits in each."""
    market, room = simulation.market, simulation.room
    wanted_mw = {"up": offer.up_mw[0], "down": offer.down_mw[0]}
    if not simulation.operation.cap:
        return simulation.offer(wanted_mw["up"], wanted_mw["down"])
    admitted_mw = {}
    for product in market.products:
        most_mw = np.min(product.covered(room.up_mw, room.down_mw), axis=0)
        if not market.takes_any_size:
            most_mw = market.offer_grid.rounded_down(most_mw)
        for direction in product.directions:
            admitted_mw[direction] = np.minimum(most_mw, wanted_mw[direction])
    return simulation.offer(admitted_mw["up"], admitted_mw["down"])


def _by_market(
    simulation: Simulation, economics: Economics, prices: Rates, offer: Offer, parts: Floats
) -> Credits:
    """Return the credits by the market's own settlement."""
    paid = np.array([prices.capability, prices.mileage_ratio * prices.performance])[:, None]
    if isinstance(prices, Tariff) and prices.parts is not None:
        paid = prices.parts if len(parts) in (1, prices.parts.shape[1]) else paid
    hours, directed = simulation.windows.hours_each, (prices.up, prices.down)
    sale = Sale(offer, hours, parts, paid[0], paid[1], *directed, economics.forfeit_below)
    return simulation.market.pay.credits(sale)


def _by_paper(
    simulation: Simulation, economics: Economics, prices: Rates, offer: Offer, parts: Floats
) -> Floats:
    """Return the revenue by the paper's formula."""
    windows, score = simulation.windows, np.nan_to_num(simulation.score_rule.overall(parts))
    capacity, mileage = windows.hours_each * prices.capability, windows.statistics.mileage
    return offer.bid_mw * paper_revenue(1.0, score, capacity, economics.mileage_price, mileage)


def _running_items(
    plant: Plant,
    economics: Economics,
    gen_mwh: Floats,
    load_mwh: Floats,
    net_energy: Floats,
    stress: Floats,
) -> Columns:
    """Price the fuel, the net energy, the load and the wear. Costs are negative."""
    fuel, wear = economics.fuel_cost * gen_mwh, wear_cost(plant, economics, stress)
    amounts = 0.0 - fuel, net_energy, economics.load_value * load_mwh, 0.0 - wear
    return dict(zip(RUNNING, amounts, strict=True))


def _columns(
    simulation: Simulation, ledger: Ledger, economics: Economics, prices: Rates
) -> Columns:
    """Return a replay's money, energies, prices and scores, with one value for each period."""
    windows, sold = simulation.windows, (simulation, economics, prices, ledger.offer, ledger.parts)
    net_energy = prices.energy * (
        ledger.gen_mwh - ledger.load_mwh + ledger.discharged_mwh - ledger.charged_mwh
    )
    if isinstance(prices, Tariff) and len(ledger.exported_mwh):
        net_energy = (prices.timeline.energy.T * ledger.exported_mwh).sum(axis=0)
    items = dict(zip(CREDITS, credits(*sold), strict=True)) | _running_items(
        simulation.plant, economics, ledger.gen_mwh, ledger.load_mwh, net_energy, ledger.stress
    )
    columns = {
        "score": ledger.score,
        **items,
        "profit": np.sum(list(items.values()), axis=0),
        "pjm_revenue": np.sum(_by_market(*sold), axis=0),
        "paper_revenue": _by_paper(*sold),
        "capability_price": prices.capability,
        "performance_price": prices.performance,
        "mileage_ratio": prices.mileage_ratio,
        "mileage": windows.statistics.mileage,
        "gen_mwh": ledger.gen_mwh,
        "load_mwh": ledger.load_mwh,
        "charged_mwh": ledger.charged_mwh,
        "discharged_mwh": ledger.discharged_mwh,
        "battery_life_used": life_used(
            ledger.stress, economics.cycle_life, economics.wear_exponent
        ),
        "bought_mwh": ledger.bought_mwh,
        "sold_mwh": ledger.sold_mwh,
        "energy_price": prices.energy,
        "up_price": prices.up,
        "down_price": prices.down,
        "capability_per_mw": prices.capability * windows.hours_each,
    }
    for product, scores in zip(ledger.scores.products, ledger.scores.values, strict=True):
        columns[product.key("score")] = scores[:, 0]
    return columns


def _statement(
    simulation: Simulation,
    ledger: Ledger,
    economics: Economics,
    prices: Tariff,
    year: Year,
    yearly: tuple[Simulation, Ledger],
) -> Statement:
    plant = simulation.plant
    curtails = plant.gen_mw > 0 and (simulation.gen_profile is not None or not economics.fuel_cost)
    columns = _columns(simulation, ledger, economics, prices)
    priced = columns if year.rates is None else _columns(*yearly, economics, year.rates)
    a_year = {name: float(np.nansum(values * year.weights)) for name, values in priced.items()}
    columns |= _against_baseline(columns, baseline(plant, economics, prices.timeline), curtails)
    a_year |= _against_baseline(a_year, yearly_baseline(plant, economics, prices, year), curtails)
    return Statement(
        ledger.offer,
        plant,
        simulation.operation,
        economics,
        prices,
        year,
        simulation.windows,
        columns,
        a_year,
        priced,
        simulation.market.caveats(simulation.signal),
        curtails,
    )


def _against_baseline(
    own: dict[str, _Amount], unregulated: dict[str, _Amount], curtails: bool
) -> dict[str, _Amount]:
    """Return the baseline's amounts, with the gain and the curtailment that follow from them."""
    unused_mwh = unregulated["unused_mwh"] + unregulated["gen_mwh"] - own["gen_mwh"]
    return {f"baseline_{name}": amount for name, amount in unregulated.items()} | {
        "gain": own["profit"] - unregulated["profit"],
        # Multiplying by the conditions serves a single amount as well as a column.
        "curtailed_mwh": unused_mwh * (unused_mwh > 1e-9) * curtails + 0.0,
        "baseline_curtailed_mwh": unregulated["unused_mwh"] * curtails,
    }

"""The money and the energy of each period, for a replay and for the plant run for energy alone."""

from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.economics.baseline import free_wear_share, run_for_energy
from hescore.economics.rates import PeriodPrices, SlicedPeriods
from hescore.economics.statement import CREDITS, RUNNING
from hescore.economics.wear_costs import wear_cost
from hescore.markets.pay import Credits, Sale
from hescore.markets.scores.paper import paper_revenue
from hescore.model.assets import assets_of, only
from hescore.model.bounds import Bounds
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.simulation.replay import Ledger
from hescore.simulation.simulation import Simulation
from hescore.simulation.wear import life_used
from hescore.support.arrays import Floats

Columns = dict[str, Floats]
Band = tuple[Floats, Floats]  # the lowest and highest net export in each period, in MW

_ENERGIES = "gen_mwh", "load_mwh", "charged_mwh", "discharged_mwh", "unserved_mwh"
# The columns that a replay and a run for energy both have, so that they can be added.
SHARED = *RUNNING, "profit", *_ENERGIES, "battery_life_used"


def credits(
    simulation: Simulation,
    economics: Economics,
    prices: PeriodPrices,
    offer: Offer,
    ledger: Ledger | None = None,
) -> tuple[Credits, Columns]:
    """Return what regulation pays in each period, and the revenue by each way of paying.

    Without the offer's ``ledger``, the plant is taken to score 1 and to deliver in full.
    """
    count, products = len(simulation.windows), simulation.market.products
    parts = np.ones((len(products), count)) if ledger is None else ledger.parts

    def deliverable() -> Floats:
        if ledger is None:
            return np.ones(count)
        if offer.schedule is None:
            return simulation.real_room.deliverable_shares(offer.bid_mw, ledger.soc_stuck)
        # A plan keeps within the cap, so only the battery and the weather can fail it.
        lost_mw = offer.schedule.battery_share_mw * ledger.soc_stuck
        lost_mw += offer.schedule.gen_lacking_mw(simulation.bounds.gen_high_mw)
        return np.asarray(1 - lost_mw / np.maximum(offer.bid_mw, lost_mw).clip(1e-12))

    return credits_at(simulation, economics, prices, offer, parts, deliverable)


def credits_at(
    simulation: Simulation,
    economics: Economics,
    prices: PeriodPrices,
    offer: Offer,
    parts: Floats,
    deliverable: Callable[[], Floats],
) -> tuple[Credits, Columns]:
    """Return the `credits` of any scores, which are the score rule's parts × periods."""
    windows, market = simulation.windows, simulation.market
    hours = windows.hours_each
    paid = np.array([prices.capability, prices.mileage_ratio * prices.performance])[:, None]
    if prices.parts is not None and len(parts) in (1, prices.parts.shape[1]):
        paid = prices.parts
    directed = prices.up, prices.down
    sale = Sale(
        offer, hours, parts, paid[0], paid[1], *directed, economics.forfeit_below, deliverable
    )
    earned = market.pay.credits(sale)
    score, mileage = np.nan_to_num(simulation.score_rule.overall(parts)), windows.statistics.mileage
    per_mw = paper_revenue(1.0, score, hours * prices.capability, economics.mileage_price, mileage)
    revenues = {"pjm_revenue": sum(earned, np.zeros(1)), "paper_revenue": offer.bid_mw * per_mw}
    if economics.settlement == "paper" and "settlement" not in market.unused:
        beyond = revenues["paper_revenue"] - earned.capability
        earned = Credits(earned.capability, beyond, np.zeros(len(hours)))
    return earned, revenues


def replayed_columns(
    simulation: Simulation, ledger: Ledger, economics: Economics, prices: PeriodPrices
) -> Columns:
    """Return the regulating assets' money, energies, prices and scores in each period."""
    windows, plant = simulation.windows, simulation.plant
    energies = {name: getattr(ledger, name) for name in _ENERGIES}
    if len(ledger.exported_mwh):
        sold = (prices.timeline.energy.T * ledger.exported_mwh).sum(axis=0)
    else:
        sold = prices.energy * _exported_mwh(energies)
    mean_price = (prices.energy * windows.hours_each).sum() / windows.hours
    stored = mean_price * plant.battery_mwh * (ledger.soc_end - ledger.soc_start)
    given = np.zeros(len(windows))
    if not simulation.operation.carry:  # the paper's resets undo every change, for free
        stored, given = given, 0.0 - stored
    # Energy that the load has taken ahead of its demand is not used yet, and need not be bought.
    ahead_mwh = ledger.buffer_end_mwh - ledger.buffer_start_mwh
    stored, used_mwh = stored + mean_price * ahead_mwh, ledger.load_mwh - ahead_mwh
    earned, revenues = credits(simulation, economics, prices, ledger.offer, ledger)
    running = _running_columns(plant, economics, energies, used_mwh, sold + stored, ledger.stress)
    columns = {
        "score": ledger.score,
        **dict(zip(CREDITS, earned, strict=True)),
        **{name: running[name] for name in RUNNING},
        "profit": sum(earned, running["profit"]),
        **revenues,
        "capability_price": prices.capability,
        "performance_price": prices.performance,
        "mileage_ratio": prices.mileage_ratio,
        "mileage": windows.statistics.mileage,
        **energies,
        "battery_life_used": running["battery_life_used"],
        "bought_mwh": ledger.bought_mwh,
        "sold_mwh": ledger.sold_mwh,
        "energy_price": prices.energy,
        "up_price": prices.up,
        "down_price": prices.down,
        "capability_per_mw": prices.capability * windows.hours_each,
        "stored_energy": stored,
        "reset_energy": given,
    }
    for product, scores in zip(ledger.scores.products, ledger.scores.values, strict=True):
        columns[product.key("score")] = scores[:, 0]
    return columns


def kept_band(simulation: Simulation, ledger: Ledger) -> Band | None:
    """Return the net export that the regulating assets may need, if others share their connection.

    It is the offer around the basepoint and its recharging moves, as far as those assets reach.
    """
    if not simulation.site.has_connection or not _has_others(simulation):
        return None
    low_mw, high_mw = _offered_band(simulation, ledger.offer, ledger.moves_mw)
    # Assets that fail to hold their basepoint can end up outside that band.
    mean_mw = _exported_mwh(vars(ledger)) / simulation.windows.hours_each
    return np.minimum(low_mw, mean_mw), np.maximum(high_mw, mean_mw)


def fits_connection(simulation: Simulation, offer: Offer) -> bool:
    """Say whether an offer's whole swing fits the connection while the others run steadily."""
    site = simulation.site
    if site.export_limit_mw is None or site.import_limit_mw is None or not _has_others(simulation):
        return True
    low_mw, high_mw = _offered_band(simulation, offer, np.zeros((1, 1)))
    return bool((high_mw - low_mw).max() <= site.export_limit_mw + site.import_limit_mw + 1e-6)


def _has_others(simulation: Simulation) -> bool:
    return assets_of(simulation.plant) != assets_of(simulation.site)


def _offered_band(simulation: Simulation, offer: Offer, moves_mw: Floats) -> Band:
    bounds, battery_mw = simulation.bounds, simulation.plant.usable_battery_mw
    least_mw, most_mw = bounds.swing_mw
    ends = moves_mw.min(axis=0) - offer.down_mw, moves_mw.max(axis=0) + offer.up_mw
    low_mw, high_mw = (
        bounds.through_grid(
            np.clip(offer.basepoint_mw + mw, least_mw - battery_mw, most_mw + battery_mw)
        )
        for mw in ends
    )
    return low_mw, high_mw


def baseline_columns(
    site: Plant,
    assets: Collection[str],
    economics: Economics,
    timeline: SlicedPeriods,
    year: SlicedPeriods,
    band_mw: Band | None = None,
) -> Columns:
    """Run some assets for energy alone, and return their columns with a value for each period.

    The battery prices its wear as is best over the ``year``. The assets have the whole grid
    connection, less the ``band_mw`` that is kept free for the site's other assets.
    """
    total = {name: np.zeros(len(timeline.hours)) for name in (*SHARED, "unused_mwh")}
    present = [asset for asset in assets_of(site) if asset in assets]
    share = baseline_wear_share(site, economics, year) if "battery" in present else 1.0
    runs = []
    if not site.has_connection:
        for asset in present:
            own_share = share if asset == "battery" else 1.0
            runs.append(_kept_run(only(site, [asset]), (asset,), economics, timeline, own_share))
    elif present:
        inputs = site, tuple(present), economics, timeline, share
        runs.append(_kept_run(*inputs) if band_mw is None else _run(*inputs, band_mw))
    return {name: sum((run[name] for run in runs), zeros) for name, zeros in total.items()}


def baseline_wear_share(site: Plant, economics: Economics, timeline: SlicedPeriods) -> float:
    """Return the share of its full cost at which the baseline prices the battery's wear."""
    coupled = site if site.has_connection else only(site, ["battery"])
    return _wear_share(coupled, economics, timeline) if site.usable_battery_mw else 0.0


@lru_cache(maxsize=32)
def _wear_share(plant: Plant, economics: Economics, timeline: SlicedPeriods) -> float:
    lasts = timeline.hours > 0
    bounds = Bounds.of(plant, timeline.availability[lasts])
    return free_wear_share(plant, economics, timeline.hours[lasts], timeline.energy[lasts], bounds)


def _run(
    site: Plant,
    assets: tuple[str, ...],
    economics: Economics,
    timeline: SlicedPeriods,
    wear_share: float,
    band_mw: Band | None = None,
) -> Columns:
    lasts = timeline.hours > 0
    hours, price, periods = timeline.hours[lasts], timeline.energy[lasts], np.nonzero(lasts)[0]
    plant, whole = only(site.unconnected(), assets), Bounds.of(site)
    low_mw, high_mw = whole.grid_low_mw, whole.grid_high_mw
    if band_mw is not None:
        low_mw, high_mw = low_mw - band_mw[0][periods], high_mw - band_mw[1][periods]
        if (is_empty := low_mw > high_mw).any():  # the band is wider than the connection
            low_mw[is_empty] = high_mw[is_empty] = (low_mw[is_empty] + high_mw[is_empty]) / 2
    bounds = Bounds.of(plant, timeline.availability[lasts]).within(low_mw, high_mw)
    run = run_for_energy(plant, economics, hours, price, bounds, wear_share)
    energies = {name: getattr(run, name) for name in _ENERGIES}
    used_mwh = run.load_mwh
    if plant.load_buffer_mwh:
        used_mwh = (plant.demand_mw or 0.0) * hours - run.unserved_mwh
    sold = price * _exported_mwh(energies)
    columns = _running_columns(plant, economics, energies, used_mwh, sold, run.stress) | energies
    columns["unused_mwh"] = hours * bounds.gen_high_mw - run.gen_mwh
    return {name: np.asarray(np.bincount(periods, values)) for name, values in columns.items()}


# Every bid of a search, and many plants of a study, share an asset's run.
_kept_run = lru_cache(maxsize=32)(_run)


def _exported_mwh(mwh: Columns) -> Floats:
    return mwh["gen_mwh"] - mwh["load_mwh"] + mwh["discharged_mwh"] - mwh["charged_mwh"]


def _running_columns(
    plant: Plant,
    economics: Economics,
    energies: Columns,
    used_mwh: Floats,
    net_energy: Floats,
    stress: Floats,
) -> Columns:
    """Price the fuel, the load and the wear, and add them to the net energy. Costs are negative.

    The load earns its value on ``used_mwh``, which leaves out what goes into its buffer.
    """
    columns = {
        "fuel": 0.0 - economics.fuel_cost * energies["gen_mwh"],
        "net_energy": net_energy,
        "load_value": economics.load_value * used_mwh,
        "battery_wear": 0.0 - wear_cost(plant, economics, stress),
    }
    life = life_used(stress, economics.cycle_life, economics.wear_exponent)
    return columns | {"profit": sum(columns.values(), np.zeros(1)), "battery_life_used": life}

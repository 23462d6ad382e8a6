"""Settlement: replay offers, price what they did, and compare each with the baseline."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import TypeVar

import numpy as np

from hescore.economics.accounts import (
    SHARED,
    Band,
    Columns,
    baseline_columns,
    fits_connection,
    kept_band,
    replayed_columns,
)
from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.finance import ageing_usd
from hescore.economics.statement import Statement, YearResult
from hescore.economics.tariffs import Tariff
from hescore.economics.year import Year
from hescore.economics.year_replay import on_year, replay_year
from hescore.model.assets import ASSETS
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.simulation.replay import Ledger, replay
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats

Sizes = tuple[float, float]  # a flat offer's MW up and down

_Amount = TypeVar("_Amount", float, Floats)


def settle(
    simulation: Simulation,
    offers: Sequence[Offer],
    economics: Economics,
    prices: Tariff,
    years: Sequence[YearResult] = (),
) -> list[Statement]:
    """Replay and price offers on the signal and for a year, and return a statement for each.

    An offer that changes from period to period needs a tariff whose year is the signal's own.
    ``years`` are the offers' years, if they have been replayed already.
    """
    year, edges_s = prices.year, prices.timeline.edges_s
    ledgers = replay(simulation, offers, economics.wear_exponent, edges_s)
    is_own = on_year(simulation, year) is simulation and year.prices.timeline.edges_s == edges_s
    if is_own and not years:
        years = [year_result(simulation, ledger, economics, year) for ledger in ledgers]
    elif not years:
        years = settle_year(simulation, [_sizes(offer) for offer in offers], economics, year)
    return [
        _statement(simulation, ledger, economics, prices, result)
        for ledger, result in zip(ledgers, years, strict=True)
    ]


def settle_year(
    simulation: Simulation, sizes: Sequence[Sizes], economics: Economics, year: Year
) -> list[YearResult]:
    """Replay and price flat offers for a year alone."""
    whole, ledgers = replay_year(simulation, sizes, year, economics.wear_exponent)
    return [year_result(whole, ledger, economics, year) for ledger in ledgers]


def year_result(
    simulation: Simulation, ledger: Ledger, economics: Economics, year: Year
) -> YearResult:
    """Sum a replay of a year's periods, and compare it with the baseline."""
    site, whole = simulation.site, year.whole or year
    columns = replayed_columns(simulation, ledger, economics, year.prices)
    sums = _weighted_sums(columns, year.weights)
    others, others_by_month = _others(simulation, kept_band(simulation, ledger), economics, year)
    baseline, baseline_by_month = yearly_baseline(site, tuple(ASSETS), economics, whole)
    sums |= {name: sums[name] + others[name] for name in SHARED}
    ageing, baseline_ageing = (
        ageing_usd(site, economics, -amounts["battery_wear"]) for amounts in (sums, baseline)
    )
    sums |= _against_baseline(
        sums, baseline, ageing, baseline_ageing, _curtails(simulation, economics)
    )
    if year.whole and site.demand_mw:  # a sample has other weather, so it is set against its own
        sums["unserved_mwh"] += _unserved_beyond_sample(simulation, economics, year)
    of_a_year = simulation.windows.hours_each / HOURS_A_YEAR
    earned = _by_month(columns["profit"] + (baseline_ageing - ageing) * of_a_year, year)
    fits = fits_connection(simulation, ledger.offer)
    gains = earned + others_by_month - baseline_by_month
    generating = year.outlook.generating if year.outlook else None
    return YearResult(sums, gains, ledger.scores, fits, generating)


def _others(
    simulation: Simulation, band_mw: Band | None, economics: Economics, year: Year
) -> tuple[dict[str, float], Floats]:
    """Return the year of the assets that do not regulate, in what the band leaves them."""
    site, assets = simulation.site, simulation.operation.other_assets
    if band_mw is None:
        return yearly_baseline(site, assets, economics, year.whole or year)
    sums, by_month = _run_through(site, assets, economics, year, band_mw)
    if year.whole is None:
        return sums, by_month
    # A sample has mean prices, so it tells only how much the band changes.
    (whole, whole_by_month), (free, free_by_month) = (
        yearly_baseline(site, assets, economics, each) for each in (year.whole, year)
    )
    sums = {name: whole[name] + sums[name] - free[name] for name in sums}
    return sums, whole_by_month + by_month - free_by_month


@lru_cache(maxsize=32)
def yearly_baseline(
    site: Plant, assets: tuple[str, ...], economics: Economics, year: Year
) -> tuple[dict[str, float], Floats]:
    """Run some assets for energy alone. Return each column's sum, and each month's profit."""
    return _run_through(site, assets, economics, year, None)


def _run_through(
    site: Plant, assets: Collection[str], economics: Economics, year: Year, band_mw: Band | None
) -> tuple[dict[str, float], Floats]:
    timelines = year.prices.timeline, (year.whole or year).prices.timeline
    columns = baseline_columns(site, assets, economics, *timelines, band_mw)
    return _weighted_sums(columns, year.weights), _by_month(columns["profit"], year)


def _unserved_beyond_sample(simulation: Simulation, economics: Economics, sample: Year) -> float:
    """Return how much more the regulating assets leave unserved in the year than in a sample."""

    def unserved_mwh(assets: tuple[str, ...]) -> float:
        years = sample.whole or sample, sample
        whole, part = (yearly_baseline(simulation.site, assets, economics, y)[0] for y in years)
        return whole["unserved_mwh"] - part["unserved_mwh"]

    return unserved_mwh(tuple(ASSETS)) - unserved_mwh(simulation.operation.other_assets)


def _weighted_sums(columns: Columns, weights: Floats) -> dict[str, float]:
    """Sum each column, leaving out the scores that are missing."""
    table = np.array(list(columns.values()))
    table[np.isnan(table)] = 0.0
    return dict(zip(columns, np.einsum("cp,p", table, weights).tolist(), strict=True))


def _by_month(amounts: Floats, year: Year) -> Floats:
    return np.asarray(np.bincount(year.months - 1, amounts * year.weights, 12), dtype=np.float64)


def _sizes(offer: Offer) -> Sizes:
    if offer.schedule or np.ptp(offer.up_mw) or np.ptp(offer.down_mw):
        raise ValueError("Only a flat offer can be repeated through a year.")
    return float(offer.up_mw[0]), float(offer.down_mw[0])


def _curtails(simulation: Simulation, economics: Economics) -> bool:
    is_free = simulation.gen_profile is not None or not economics.fuel_cost
    return simulation.site.gen_mw > 0 and is_free


def _statement(
    simulation: Simulation, ledger: Ledger, economics: Economics, prices: Tariff, year: YearResult
) -> Statement:
    site, curtails = simulation.site, _curtails(simulation, economics)
    timelines = prices.timeline, prices.year.prices.timeline
    other_assets, band_mw = simulation.operation.other_assets, kept_band(simulation, ledger)
    others = baseline_columns(site, other_assets, economics, *timelines, band_mw)
    baseline = baseline_columns(site, ASSETS, economics, *timelines)
    columns: Columns = replayed_columns(simulation, ledger, economics, prices)
    columns |= {name: columns[name] + others[name] for name in SHARED}
    of_a_year = simulation.windows.hours_each / HOURS_A_YEAR
    ageing, baseline_ageing = (
        year.sums[name] * of_a_year for name in ("ageing", "baseline_ageing")
    )
    columns |= _against_baseline(columns, baseline, ageing, baseline_ageing, curtails)
    return Statement(
        ledger.offer,
        site,
        simulation.operation,
        economics,
        prices,
        simulation.windows,
        columns,
        year,
        simulation.market.caveats(simulation.signal),
        curtails,
    )


def _against_baseline(
    own: dict[str, _Amount],
    baseline: dict[str, _Amount],
    ageing: _Amount,
    baseline_ageing: _Amount,
    curtails: bool,
) -> dict[str, _Amount]:
    """Return the baseline's amounts, with the gain and the curtailment that follow from them."""
    unused_mwh = baseline["unused_mwh"] + baseline["gen_mwh"] - own["gen_mwh"]
    return {f"baseline_{name}": amount for name, amount in baseline.items()} | {
        "ageing": ageing,
        "baseline_ageing": baseline_ageing,
        "gain": (own["profit"] - ageing) - (baseline["profit"] - baseline_ageing),
        # Multiplying by the conditions serves a single amount as well as a column.
        "curtailed_mwh": unused_mwh * (unused_mwh > 1e-9) * curtails + 0.0,
        "baseline_curtailed_mwh": baseline["unused_mwh"] * curtails,
    }

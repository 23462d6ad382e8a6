"""How far a flat bid's yearly gain moves when one assumption changes. Nothing is searched again."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hescore.economics.flat.bid import FlatBid
from hescore.economics.rates import Quotes
from hescore.economics.settlement import settle_year, year_result
from hescore.economics.statement import CREDITS, YearResult
from hescore.economics.year import Year, build_year, whole_price_years
from hescore.economics.year_replay import on_year
from hescore.simulation.replay import Ledger
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.synthetic.regd import synthetic_signal

FACTORS = 0.5, 1.5  # by which each price or cost is changed

_DRIFTING_DAYS = 28  # of the signal that is not energy-neutral, which the year repeats


class Sensitivity(NamedTuple):
    """The flat bid's year with one assumption changed.

    ``name`` is "regulation_prices", "energy_prices" or "cell_cost", each with its ``factor``, or
    "signal" for a synthetic signal that is not energy-neutral, or "price_year" with its ``year``.
    """

    name: str
    yearly_gain: float
    compliance: float
    factor: float | None = None
    year: int | None = None


def sensitivities(
    simulation: Simulation, bid: FlatBid, rule: BidRule, quotes: Quotes, year: Year, ledger: Ledger
) -> Iterator[Sensitivity]:
    """Replay a flat bid with each assumption changed alone, and in each whole year of prices.

    ``ledger`` is the bid's replay through the year. Other prices and costs only price it again.
    """
    run, sizes, economics = bid.applied_to(simulation), [(bid.up_mw, bid.down_mw)], quotes.economics
    whole = on_year(run, year)

    def row(name: str, result: YearResult, **how: float) -> Sensitivity:
        compliance = float(np.nan_to_num(result.scores.compliance(rule.threshold)[0], nan=1.0))
        return Sensitivity(name, result.gain, compliance)._replace(**how)  # type: ignore[arg-type]

    usual = year_result(whole, ledger, economics, year)
    credits = sum(usual.sums[credit] for credit in CREDITS)
    for factor in FACTORS:  # every market's pay is proportional to its prices
        changed = row("regulation_prices", usual, factor=factor)
        yield changed._replace(yearly_gain=usual.gain + (factor - 1) * credits)
    for factor in FACTORS:
        result = year_result(whole, ledger, economics, _at_energy_prices(year, factor))
        yield row("energy_prices", result, factor=factor)
    for factor in FACTORS if run.plant.usable_battery_mw else ():
        cost = min(factor * economics.battery_cost_per_kwh, 1e6)
        result = year_result(whole, ledger, replace(economics, battery_cost_per_kwh=cost), year)
        yield row("cell_cost", result, factor=factor)

    if run.market.quantity == "regulation":  # grid frequency has no such counterpart
        signal = synthetic_signal(_DRIFTING_DAYS, energy_neutral=False)
        # The year holds the availability, so the profiles need not cover this signal's dates.
        other = replace(run, signal=signal, gen_profile=None, load_profile=None, gen_forecast=None)
        count = len(other.windows)
        drifting = replace(year, rows=np.arange(len(year.rows)) % count, cycle=count)
        yield row("signal", *settle_year(other, sizes, economics, drifting))
    for price_year in whole_price_years(simulation, quotes):
        then = build_year(simulation, quotes, price_year)
        (result,) = [usual] if then.key == year.key else settle_year(run, sizes, economics, then)
        yield row("price_year", result, year=price_year)


def _at_energy_prices(year: Year, factor: float) -> Year:
    prices = year.prices
    timeline = replace(prices.timeline, energy=factor * prices.timeline.energy)
    return replace(year, prices=replace(prices, energy=factor * prices.energy, timeline=timeline))

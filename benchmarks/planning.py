"""Time planning and replaying offers for the synthetic year, against the NumPy baseline."""

import numpy as np

import hescore
from benchmarks.harness import baseline_s, peak_memory_gb, report, seconds
from hescore.markets import MARKETS
from hescore.model.prices import EnergyPrices, Prices
from hescore.synthetic.inputs import synthetic_input


def synthetic_prices(signal):
    """Return synthetic hourly prices with a daily shape, spikes and negative energy prices.

    No two days then have the same plan. With constant prices the solver would have little to do.
    """
    random, hours = np.random.default_rng(0), np.arange(365 * 24)
    start_s, length_s = int(signal.start.timestamp()) + 3600 * hours, np.full(len(hours), 3600)
    up, down = random.lognormal(2.3, 0.8, (2, len(hours)))
    energy = 35 - 25 * np.cos(hours * np.pi / 12) + 12 * random.standard_t(3, len(hours))
    return (
        Prices(start_s, length_s, up + down, up / 20, np.full(len(hours), 1.0), up=up, down=down),
        EnergyPrices(start_s, length_s, energy),
    )


def plan_s(market, days, plant, economics=None, **settings):
    """Time everything that ``hes offer`` computes, including what it compares the plan with."""
    signal = synthetic_input(MARKETS[market], days)
    prices = synthetic_prices(signal)

    def plan():
        found = hescore.plan_offer(signal, plant, economics, *prices, market=market, **settings)
        assert not found.stopped, found.stopped
        assert found.compliance >= found.rule.gamma

    return seconds(plan)


def main():
    numpy_s = baseline_s()
    wind_farm = {
        "plant": hescore.Plant(40, 0, 5, 5),
        "economics": hescore.Economics(fuel_cost=0),
        "gen_profile": hescore.synthetic_wind(),
        "gen_forecast": hescore.synthetic_wind(forecast=True),
    }
    cases = {
        "on known prices": {"plant": hescore.Plant()},
        "on a wind forecast": wind_farm,
        "on a wind forecast and the previous day": wind_farm | {"plan_from": "previous-day"},
    }
    for market in MARKETS:
        for name, case in cases.items():
            plan_s(market, 10, **case)  # compile
            year_s = plan_s(market, 365, **case)
            measured = f"{year_s:.1f} s, {year_s / numpy_s:.2f}× the baseline"
            report(f"A year planned {name} under {market}", measured)
    report("Memory of the process", f"{peak_memory_gb():.2f} GB")


if __name__ == "__main__":
    main()

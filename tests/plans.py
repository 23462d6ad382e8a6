"""Made-up inputs for planned offers, and the plain checks that every plan must pass."""

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore.markets import MARKETS
from hescore.model.prices import EnergyPrices, Prices

STEP_S = 20
SLACK = 1e-5  # MW or MWh


def signal_for(market, days=2, start="2025-05-01", bias=0.0):
    """A coarse synthetic input of whole local days, dated in the market's zone."""
    market = MARKETS[market]
    first = pd.Timestamp(start, tz=market.timezone)
    count = round((first + pd.DateOffset(days=days) - first).total_seconds() / STEP_S)
    by_frequency = market.quantity == "frequency"
    source = (hescore.synthetic_frequency if by_frequency else hescore.synthetic_signal)(days + 1)
    values = source.values[:: round(STEP_S / source.step_s)][:count]
    values = np.clip(values + bias * (-0.2 if by_frequency else 1), -1, 1)
    return hescore.Signal(values, STEP_S, first, "made up", quantity=market.quantity)


def intervals(signal, count, length_s=3600, from_day=0):
    """The starts and lengths of prices, from a midnight of the signal."""
    first = int((signal.start + pd.DateOffset(days=from_day)).timestamp())
    return first + length_s * np.arange(count), np.full(count, length_s)


def regulation_prices(signal, up, down=None, **when):
    """``up`` alone is the price of a MW both ways."""
    times, none = intervals(signal, len(up), **when), np.zeros(len(up))
    if down is None:
        return Prices(*times, up, none, none + 1)
    return Prices(*times, np.add(up, down), none, none + 1, up=up, down=down)


def energy_prices(signal, per_mwh, **when):
    return EnergyPrices(*intervals(signal, len(per_mwh), **when), per_mwh)


def wild_prices(signal, hours, seed=0, **when):
    """Regulation prices that spike, and energy prices that go far below zero."""
    random = np.random.default_rng(seed)
    up, down = random.lognormal(2.3, 1, (2, hours))
    energy = random.normal(35, 40, hours) - 600 * (random.random(hours) < 0.05)
    return regulation_prices(signal, up, down, **when), energy_prices(signal, energy, **when)


def check_offer(plan):
    """The offer keeps the market's steps, and each asset's schedule and shares keep its limits."""
    simulation, offer, frame = plan.simulation, plan.offer, plan.to_frame()[: len(plan.offer.up_mw)]
    plant, market = simulation.plant, simulation.market
    for mw in (offer.up_mw, offer.down_mw):
        assert mw / plan.terms.step_mw == pytest.approx((mw / plan.terms.step_mw).round())
        assert ((mw == 0) | (mw >= market.smallest_offer_mw)).all()
        assert (mw <= (plan.rule.max_bid_mw or np.inf) + SLACK).all()
    assert market.split or np.array_equal(offer.up_mw, offer.down_mw)
    assert plan.terms.step_mw == market.offer_step_mw or not market.smallest_offer_mw

    (gen, load, battery), up, down = plan.schedule.powers_mw.transpose(1, 2, 0)
    assert up.sum(axis=0) == pytest.approx(offer.up_mw, abs=SLACK)
    assert down.sum(axis=0) == pytest.approx(offer.down_mw, abs=SLACK)
    assert frame["basepoint_mw"].to_numpy() == pytest.approx(gen - load + battery, abs=SLACK)
    most_gen, most_load = simulation.available_mw.T
    usable_mwh = (plant.soc_max - plant.soc_min) * plant.battery_mwh
    held_mwh = plan.schedule.stored_mwh.T
    margins = {
        "generator's rating": most_gen - gen - up[0],
        "generator's minimum": gen - down[0] - np.minimum(plant.gen_min_mw, most_gen),
        "load's rating": most_load - load - down[1],
        "load's minimum": load - up[1],
        "discharging": plant.usable_battery_mw - battery - up[2],
        "charging": plant.usable_battery_mw + battery - down[2],
        "sustaining up": held_mwh - market.sustain_h * up[2] / plant.discharge_efficiency,
        "sustaining down": usable_mwh
        - held_mwh
        - market.sustain_h * down[2] * plant.charge_efficiency,
    }
    assert [name for name, margin in margins.items() if margin.min() < -SLACK] == []

    # By the net power, so that charging and discharging at once would show as energy that is lost.
    given = np.maximum(battery, 0) + plan.terms.mean_up * up[2]
    taken = np.maximum(-battery, 0) + plan.terms.mean_down * down[2]
    gained_mw = taken * plant.charge_efficiency - given / plant.discharge_efficiency
    assert np.diff(held_mwh, axis=0)[0] == pytest.approx(frame["hours"] * gained_mw, abs=SLACK)


def check_trace(plan, trace):
    """The replay keeps ratings, availability, ramps and the balance of the stored energy."""
    simulation, plant = plan.simulation, plan.simulation.plant
    step_s, available = simulation.windows.step_s, simulation.available_mw[trace["period"]].T
    for asset, most, least in zip(("gen", "load"), available, (plant.gen_min_mw, 0), strict=True):
        mw, floor = trace[f"{asset}_mw"].to_numpy(), np.minimum(least, most)
        assert ((floor - SLACK <= mw) & (mw <= most + SLACK)).all(), asset
        if ramp := getattr(plant, f"{asset}_ramp_mw_per_min"):
            free = np.diff(most) == 0  # availability overrides a ramp
            assert np.abs(np.diff(mw))[free].max() <= ramp * step_s / 60 + SLACK, asset
    battery, soc = trace["battery_mw"].to_numpy(), trace["soc"].to_numpy()
    assert np.abs(battery).max() <= plant.usable_battery_mw + SLACK
    assert plant.soc_min <= soc.min() <= soc.max() <= plant.soc_max
    drawn = np.maximum(battery / plant.discharge_efficiency, battery * plant.charge_efficiency)
    lost_mwh = (plant.soc_start - soc) * plant.battery_mwh
    np.testing.assert_allclose(lost_mwh, drawn.cumsum() * step_s / 3600, atol=SLACK)


def check_plan(plan):
    """All of that, and that the replay meets γ."""
    check_offer(plan)
    check_trace(plan, plan.trace())
    assert (plan.compliance is None) == (not plan.offer.bid_mw.any())
    assert plan.compliance is None or plan.compliance >= plan.rule.gamma - 1e-12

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
    bounds = simulation.bounds
    # A load may be planned below its minimum only where generator and grid cannot supply it.
    short = bounds.gen_high_mw - bounds.load_low_mw < bounds.grid_low_mw
    least_load = np.where(short, 0, bounds.load_low_mw)
    usable_mwh = (plant.soc_max - plant.soc_min) * plant.battery_mwh
    held_mwh = plan.schedule.stored_mwh.T
    margins = {
        "generator's rating": bounds.gen_high_mw - gen - up[0],
        "generator's minimum": gen - down[0] - bounds.gen_low_mw,
        "load's rating": bounds.load_high_mw - load - down[1],
        "load's minimum": load - up[1] - least_load,
        "export limit": bounds.grid_high_mw - offer.basepoint_mw - offer.up_mw,
        "import limit": offer.basepoint_mw - offer.down_mw - bounds.grid_low_mw,
        "discharging": plant.usable_battery_mw - battery - up[2],
        "charging": plant.usable_battery_mw + battery - down[2],
        "sustaining up": held_mwh - market.sustain_h * up[2] / plant.discharge_efficiency,
        "sustaining down": usable_mwh
        - held_mwh
        - market.sustain_h * down[2] * plant.charge_efficiency,
    }
    if size := plant.load_buffer_mwh:
        ahead_mwh = plan.schedule.buffer_mwh.T
        margins["buffering up"] = size + ahead_mwh - market.sustain_h * up[1]
        margins["buffering down"] = size - ahead_mwh - market.sustain_h * down[1]
        mean_mw = load - plan.terms.mean_up * up[1] + plan.terms.mean_down * down[1]
        unserved_mwh = np.diff(ahead_mwh, axis=0)[0] - frame["hours"] * (mean_mw - plant.demand_mw)
        margins["buffer's balance"] = unserved_mwh
        assert plan.unserved_mwh or unserved_mwh.max() < SLACK
    assert [name for name, margin in margins.items() if margin.min() < -SLACK] == []

    # By the net power, so that charging and discharging at once would show as energy that is lost.
    given = np.maximum(battery, 0) + plan.terms.mean_up * up[2]
    taken = np.maximum(-battery, 0) + plan.terms.mean_down * down[2]
    gained_mw = taken * plant.charge_efficiency - given / plant.discharge_efficiency
    assert np.diff(held_mwh, axis=0)[0] == pytest.approx(frame["hours"] * gained_mw, abs=SLACK)


def check_trace(plan, trace):
    """The replay keeps every limit at every step, and the balance of the stored energy."""
    simulation, plant = plan.simulation, plan.simulation.plant
    step_s, bounds = simulation.windows.step_s, simulation.bounds.at(trace["period"].to_numpy())
    net = (trace["gen_mw"] - trace["load_mw"] + trace["battery_mw"]).to_numpy()
    assert ((bounds.grid_low_mw - SLACK <= net) & (net <= bounds.grid_high_mw + SLACK)).all()
    # The connection may shed the load once nothing else can feed it, and likewise curtail.
    overridden = {
        "gen": net >= bounds.grid_high_mw - SLACK,
        "load": (net <= bounds.grid_low_mw + SLACK) & simulation.has_profile,
    }
    for asset, is_overridden in overridden.items():
        least, most = (getattr(bounds, f"{asset}_{end}_mw") for end in ("low", "high"))
        mw = trace[f"{asset}_mw"].to_numpy()
        floor = np.where(is_overridden, 0, least)
        assert ((floor - SLACK <= mw) & (mw <= most + SLACK)).all(), asset
        if ramp := getattr(plant, f"{asset}_ramp_mw_per_min"):
            free = (np.diff(most) == 0) & ~is_overridden[1:]  # availability overrides a ramp too
            assert np.abs(np.diff(mw))[free].max(initial=0) <= ramp * step_s / 60 + SLACK, asset
    if plant.demand_mw:
        ahead_mwh = (trace["load_mw"] - plant.demand_mw).cumsum().to_numpy() * step_s / 3600
        held_mwh = trace["buffer_mwh"].to_numpy() if plant.load_buffer_mwh else 0 * ahead_mwh
        assert np.abs(held_mwh).max() <= plant.load_buffer_mwh + SLACK
        unserved_mwh = held_mwh - ahead_mwh
        assert np.diff(unserved_mwh).min() >= -SLACK
        assert unserved_mwh[-1] == pytest.approx(plan.replays[0].total("unserved_mwh"), abs=1e-4)
    battery, soc = trace["battery_mw"].to_numpy(), trace["soc"].to_numpy()
    assert np.abs(battery).max() <= plant.usable_battery_mw + SLACK
    assert plant.soc_min <= soc.min() <= soc.max() <= plant.soc_max
    drawn = np.maximum(battery / plant.discharge_efficiency, battery * plant.charge_efficiency)
    lost_mwh = (plant.soc_start - soc) * plant.battery_mwh
    np.testing.assert_allclose(lost_mwh, drawn.cumsum() * step_s / 3600, atol=SLACK)


def check_plan(plan):
    """All of that, and that the replay meets γ. A plan that a flat bid replaced must pass too."""
    if plan.superseded:
        assert plan.gain > plan.superseded.gain
        assert plan.compliance is None or plan.compliance >= plan.rule.gamma - 1e-12
        plan = plan.superseded
    check_offer(plan)
    check_trace(plan, plan.trace())
    assert (plan.compliance is None) == (not plan.offer.bid_mw.any())
    assert plan.compliance is None or plan.compliance >= plan.rule.gamma - 1e-12

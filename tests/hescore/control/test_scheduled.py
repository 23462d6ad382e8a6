"""The kernel that follows a plan, against a plain statement of the same rules."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hescore import Plant, Signal
from hescore.bidding.arguments import configured
from hescore.model.offer import AssetSchedule, Offer
from hescore.simulation.replay import ledger, trace_all
from tests.strategies import profiles, real_plants, signals

STEP_S = 30


def clip(value, low, high):
    return min(max(value, low), high)


def plain_replay(simulation, offer):
    """Steps × (basepoint, generator, load, battery, MWh stored), in MW and hours throughout."""
    plant, market, schedule = simulation.plant, simulation.market, offer.schedule
    hours, length = STEP_S / 3600, simulation.windows.values.shape[1]
    full = (plant.soc_max - plant.soc_min) * plant.battery_mwh
    rating, how = plant.usable_battery_mw, market.recharging
    trade = how.period_s // STEP_S if how.period_s else length
    notice = round(simulation.operation.notice_minutes * 60 / STEP_S)
    signal = simulation.windows.values.ravel()
    acted = np.append(np.zeros(round(simulation.operation.delay_s / STEP_S)), signal)[: signal.size]

    def drawn(mw):
        return mw / plant.discharge_efficiency if mw > 0 else mw * plant.charge_efficiency

    def power(mwh, hours):
        return (
            mwh * plant.discharge_efficiency if mwh > 0 else mwh / plant.charge_efficiency
        ) / hours

    def reach(mw, ramp, low, high):
        move = math.inf if ramp is None else ramp * STEP_S / 60
        return clip(mw - move, low, high), clip(mw + move, low, high)

    def admitted(move, period):
        planned, up, down = schedule.powers_mw[period, :, 2]
        room = max(rating + planned - down, 0), max(rating - planned - up, 0)
        if how.step_mw:
            move = round(move / how.step_mw) * how.step_mw
            room = [math.floor(mw / how.step_mw + 1e-6) * how.step_mw for mw in room]
        return clip(move, -room[0], room[1])

    stored, moves, rows = (plant.soc_start - plant.soc_min) * plant.battery_mwh, {}, []
    gen, load, battery = schedule.powers_mw[0, 0]
    for now, r in enumerate(acted):
        period, step = divmod(now, length)
        if step == 0 and schedule.replanned[period]:
            moves.clear()
        if now % trade == 0:
            moves[now // trade] = admitted(moves.get(now // trade, 0), period)
        base = offer.basepoint_mw[period] + moves[now // trade]
        planned, up, down = schedule.powers_mw[period]
        share = up if r > 0 else down
        ramp = simulation.operation.plant_ramp_mw_per_min
        target = clip(
            base + r * share.sum(), *reach(gen - load + battery, ramp, -math.inf, math.inf)
        )

        most_gen, most_load = simulation.availability[period] * (plant.gen_mw, plant.load_mw)
        gens = reach(gen, plant.gen_ramp_mw_per_min, min(plant.gen_min_mw, most_gen), most_gen)
        loads = reach(load, plant.load_ramp_mw_per_min, 0, most_load)
        gen, load = clip(planned[0] + r * share[0], *gens), clip(planned[1] - r * share[1], *loads)
        battery = target - gen + load
        if kept := min(market.working_range_h * max(up[2], down[2]), full / 2):
            battery = clip(battery, power(stored - full + kept, hours), power(stored - kept, hours))
            battery = clip(battery, target - gens[1] + loads[0], target - gens[0] + loads[1])
        battery = clip(battery, power(stored - full, hours), power(stored, hours))
        battery = clip(battery, -rating, rating)
        more_export = target - battery > gen - load
        for asset in ("gen", "load") if more_export == schedule.gen_first else ("load", "gen"):
            lacking = target - battery - gen + load
            if asset == "gen":
                gen = clip(gen + lacking, *gens)
            else:
                load = clip(load - lacking, *loads)
        stored = clip(stored - drawn(battery) * hours, 0, full)
        rows.append((base, gen, load, battery, stored))

        if simulation.recharges and (now + 1 + notice) % trade == 0:
            start, end = schedule.stored_mwh[period]
            surplus = stored - start - (end - start) * (step + 1) / length
            for later in range(now + 1, now + 1 + notice):
                surplus -= drawn(moves.get(later // trade, 0)) * hours
            if not market.working_range_h:
                surplus -= clip(surplus, -full / 8, full / 8)
            wanted = how.share * power(surplus, trade * hours)
            moves[(now + 1 + notice) // trade] = admitted(wanted, period)
    return np.array(rows)


def any_offer(simulation, seed):
    """No LP's: it may ask for more than the assets have, so that they must cover each other."""
    random, plant, count = np.random.default_rng(seed), simulation.plant, len(simulation.windows)
    ratings = np.array([plant.gen_mw, plant.load_mw, plant.usable_battery_mw])
    powers = random.uniform(0, 0.7, (count, 3, 3)) * ratings
    powers[:, 0, 2] = random.uniform(-0.3, 0.3, count) * ratings[2]
    powers[:, 1:] *= random.random((count, 1, 1)) > 0.15
    stored = random.random((count, 2)) * (plant.soc_max - plant.soc_min) * plant.battery_mwh
    schedule = AssetSchedule(powers, stored, random.random(count) < 0.2, bool(seed % 2))
    return Offer(*powers[:, 1:].sum(axis=2).T, powers[:, 0] @ [1, -1, 1], schedule)


@given(
    st.data(),
    real_plants(),
    st.sampled_from(["paper", "pjm", "up-down", "fcr"]),
    st.fixed_dictionaries(
        {
            "notice": st.sampled_from([0, 15, 35, 60]),
            "recharge": st.sampled_from([True, True, False]),
            "delay": st.sampled_from([0, 0, 60]),
            "plant_ramp": st.sampled_from([None, None, 1, 6]),
            "gen_profile": profiles,
            "load_profile": profiles,
        }
    ),
    st.integers(0, 2**16),
)
def test_the_kernel_does_what_the_plain_rules_say(data, plant, market, settings, seed):
    signal = data.draw(signals(hours=8 if market == "fcr" else 4, step_s=STEP_S))
    if market == "fcr":
        signal = Signal(signal.values * -0.2, STEP_S, quantity="frequency")
    simulation, _ = configured(signal, plant, {"market": market, "soc": "carry", **settings})
    offer = any_offer(simulation, seed)
    base, gen, load, battery, stored = plain_replay(simulation, offer).T
    (traces,) = trace_all(simulation, offer)
    plain = {"basepoint_mw": base, "gen_mw": gen, "load_mw": load, "battery_mw": battery}
    for name, expected in plain.items():
        assert getattr(traces, name).ravel() == pytest.approx(expected, abs=1e-7), name
    levels = (traces.soc[:, 1:].ravel() - plant.soc_min) * plant.battery_mwh
    assert levels == pytest.approx(stored, abs=1e-7)

    metered, shape = ledger(simulation, offer), simulation.windows.values.shape
    powers = gen, load, np.maximum(-battery, 0), np.maximum(battery, 0)
    for name, mw in zip(("gen", "load", "charged", "discharged"), powers, strict=True):
        expected = mw.reshape(shape).sum(axis=1) * STEP_S / 3600
        assert getattr(metered, f"{name}_mwh") == pytest.approx(expected, abs=1e-7), name
    if market == "up-down":
        r = simulation.windows.values
        given_mw = (gen - load + battery - base).reshape(shape)
        for scores, mw, side in zip(
            metered.parts, (offer.up_mw, offer.down_mw), (r > 0, r < 0), strict=True
        ):
            for period in np.flatnonzero(side.any(axis=1) & (mw > 0)):
                asked = mw[period] * r[period, side[period]]
                missed = np.abs(given_mw[period, side[period]] - asked).sum()
                expected = max(1 - missed / np.abs(asked).sum(), 0)
                assert scores[period] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("gen_first", "gen", "load"), [(True, 3, 2), (False, 1, 0)])
def test_the_cheaper_asset_covers_an_empty_battery(gen_first, gen, load):
    plant = Plant(soc_start=0.1)
    simulation, _ = configured(Signal.from_array([1.0] * 120, STEP_S), plant, {"soc": "carry"})
    powers = np.array([[[1.0, 2, 0], [0, 0, 2], [0, 0, 2]]])
    schedule = AssetSchedule(powers, np.zeros((1, 2)), np.array([True]), gen_first)
    offer = Offer(*np.array([[2.0], [2], [-1]]), schedule)
    (traces,) = trace_all(simulation, offer)
    assert (set(traces.gen_mw[0]), set(traces.load_mw[0])) == ({gen}, {load})
    assert ledger(simulation, offer).score.tolist() == [1]

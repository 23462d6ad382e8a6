"""The live controller, against the replay that it must equal."""

import json
import math
import pickle
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import InputError, LiveController, Plant, Signal
from hescore.bidding.arguments import Settings, configured
from hescore.model.bounds import buffer_levels
from hescore.simulation.replay import trace_all
from tests import strategies
from tests.hescore.control.test_rules import LowPass, fragile, low_pass
from tests.hescore.control.test_scheduled import any_offer
from tests.hescore.simulation.test_running import simulations
from tests.renderers import short_signal

FIELDS = ("gen_mw", "load_mw", "battery_mw", "soc", "basepoint_mw", "target_mw")
BATTERY = Plant(0, 0)


def replayed(simulation, offer):
    """Steps × (`FIELDS`, then the buffer), without the padding of short periods."""
    windows, parts = simulation.windows, list(trace_all(simulation, offer))
    real = np.arange(windows.values.shape[1]) < windows.steps[:, None]
    tables = (np.vstack([getattr(part, name) for part in parts]) for name in FIELDS)
    columns = [table[:, -real.shape[1] :][real] for table in tables]
    hours = windows.step_s / 3600
    buffer_mwh = buffer_levels(simulation.plant, columns[FIELDS.index("load_mw")] * hours, hours)
    return np.column_stack([*columns, buffer_mwh[1:] * (simulation.plant.load_buffer_mwh > 0)])


def stepped(make, simulation, restart_at=None):
    """Feed a controller the signal. At ``restart_at``, a new one takes over its saved state."""
    live, rows, windows = make(), [], simulation.windows
    for values, steps, (gen, load) in zip(
        windows.values, windows.steps, simulation.availability, strict=True
    ):
        for r in values[:steps]:
            if len(rows) == restart_at:
                saved, live = json.dumps(live.save()), make()
                live.restore(json.loads(saved))
            rows.append(live.step(r, gen_available=gen, load_available=load))
    return np.array(rows)


def settings_of(simulation):
    keys = {key.replace("-", "_"): value for key, value in simulation.operation.to_keys().items()}
    return {key: keys[key] for key in Settings.__optional_keys__ & keys.keys()}


@settings(max_examples=200)
@given(
    simulations() | simulations(built=True),
    st.sampled_from([None, None, low_pass]),
    strategies.bids,
    st.sampled_from([None, 0, 15, 30, 60, 120]) | st.integers(1, 239),
    st.none() | st.integers(0, 99),
)
def test_it_equals_the_replay_in_every_market(simulation, rule, bid, restart_at, plan_seed):
    if rule:
        simulation = simulation.with_operation(controller=rule)
    bids = (bid, bid / 2) if simulation.market.split else bid
    offer = simulation.offer(*np.ravel(bids))
    if plan_seed is not None:
        simulation = simulation.with_operation(soc="carry")
        bids = offer = any_offer(simulation, plan_seed)
    if simulation.placing.steady_mw is not None:  # only a result knows of the whole profile
        bids = SimpleNamespace(offer=offer, simulation=simulation)

    def make():
        return LiveController(simulation.site, bids, step_s=60, **settings_of(simulation))

    found = stepped(make, simulation, restart_at)
    np.testing.assert_allclose(found, replayed(simulation, offer), atol=1e-8)


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down", "fcr"])
def test_a_bid_and_a_plan_bring_their_settings(market):
    signal, plant = short_signal(market, days=2, step_s=60), Plant(8, battery_mwh=3)
    bid = hescore.optimal_bid(signal, plant, market=market, basepoint="best", notice=20)
    plan = hescore.plan_offer(signal, plant, market=market, regulate="load,battery")
    for result in (bid, plan):
        found = stepped(lambda r=result: LiveController(plant, r, step_s=60), result.simulation, 99)
        np.testing.assert_allclose(found, replayed(result.simulation, result.offer), atol=1e-8)
        assert np.ptp(found[:, FIELDS.index("target_mw")]) > 0.1


@pytest.mark.parametrize("day", ["2025-03-30", "2025-10-26"])
def test_fcr_blocks_follow_a_clock_change(day):
    hours, start = (23 if "03" in day else 25), pd.Timestamp(day, tz="Europe/Berlin")
    values = np.random.default_rng(1).normal(0.01, 0.03, hours * 60)
    signal = Signal(values, 60, start, quantity="frequency")
    simulation, _ = configured(signal, Plant(), {"market": "fcr"})
    offer = any_offer(simulation, 3)
    found = stepped(
        lambda: LiveController(Plant(), offer, market="fcr", step_s=60, start=day), simulation, 170
    )
    assert len(found) == hours * 60
    np.testing.assert_allclose(found, replayed(simulation, offer), atol=1e-8)


def test_a_plan_with_a_gap_is_run_as_it_was_replayed():
    signal = short_signal("pjm", days=2, step_s=60)
    signal = replace(signal, values=np.where(np.arange(2880) // 100 == 7, np.nan, signal.values))
    plan = hescore.plan_offer(signal, Plant(), market="pjm")
    found = stepped(lambda: LiveController(Plant(), plan, step_s=60), plan.simulation)
    assert len(plan.simulation.windows.dropped_slots) > 0
    np.testing.assert_allclose(found, replayed(plan.simulation, plan.offer), atol=1e-8)


def test_a_subclass_runs_live_too_but_is_not_saved():
    simulation, _ = configured(short_signal("paper", step_s=60), Plant(), {"controller": low_pass})
    live = LiveController(Plant(), 9, step_s=60, controller=LowPass)
    np.testing.assert_allclose(
        stepped(lambda: live, simulation), replayed(simulation, 9), atol=1e-8
    )
    with pytest.raises(InputError, match="Write it as a dispatch rule"):
        live.save()


def test_recharging_keeps_the_battery_that_a_bare_controller_empties(real_frequency):
    r = np.clip(real_frequency.values[: 24 * 3600] / -0.2, -1, 1)[::5]
    live = LiveController(BATTERY, 4, market="fcr", step_s=5, start=real_frequency.start)
    bare = hescore.BalancingController(BATTERY, step_s=5)
    assert min(bare.step(4 * each).soc for each in r) == pytest.approx(BATTERY.soc_min)
    assert min(live.step(each).soc for each in r) > BATTERY.soc_min + 4 / 3 / 5


def draining(minutes, **more):
    live = LiveController(BATTERY, 4, market="fcr", step_s=60, start="2025-05-01 10:00", **more)
    for _ in range(minutes):
        live.step(0.5)
    return live


def test_trades_are_known_on_the_markets_notice_and_then_made():
    live = draining(30)
    trades = live.trades
    assert [f"{start:%H:%M}" for start in trades.index] == ["10:30", "10:45"]
    assert trades.iloc[-1] < 0
    assert [live.step(0).basepoint_mw for _ in range(30)] == np.repeat(trades.values, 15).tolist()
    assert LiveController(Plant(), 8).trades.empty


def test_no_trade_is_announced_that_the_next_days_plan_would_cancel():
    signal = short_signal("pjm", days=2, step_s=60)
    plan = hescore.plan_offer(signal, BATTERY, market="pjm", max_bid_mw=2)
    live, announced, made = LiveController(BATTERY, plan, step_s=60), {}, {}
    for planned_mw in plan.offer.basepoint_mw:
        start = live.time
        first, *_ = (live.step(0.3) for _ in range(30))
        made[start] = first.basepoint_mw - planned_mw
        announced |= live.trades.to_dict()
    assert announced == pytest.approx({start: made[start] for start in announced})
    assert min(announced.values()) < -0.1


def test_after_a_pause_the_trades_keep_their_times():
    live = draining(30)
    due = live.trades.iloc[-1]
    live.skip_to("2025-05-01 10:50")
    assert (live.trades.iloc[0], live.step(0).basepoint_mw) == (due, due)
    live.skip_to(pd.Timestamp("2025-05-02 08:07", tz="UTC"))
    assert (str(live.time), live.step(0).basepoint_mw) == ("2025-05-02 10:07:00+02:00", 0)
    with pytest.raises(InputError, match="cannot go back"):
        live.skip_to("2025-05-01")


def test_a_measured_state_of_charge_replaces_the_estimate():
    live = draining(0)
    assert live.step(1, soc=0.8).soc == pytest.approx(0.8 - 4 / 60 / 0.95 / 5)
    assert live.step(1, soc=0.05)[2:4] == (0, 0.1)
    reset = LiveController(BATTERY, 4, step_s=3600)
    assert [reset.step(0, soc=soc).soc for soc in (0.3, None)] == pytest.approx([0.3, 0.5])


def test_a_buffers_level_far_beyond_its_size_is_refused():
    live = LiveController(Plant(0, 10, 0, 0, load_demand_mw=8, load_buffer_mwh=24), 2)
    for level_mwh in (40, -24_000, float("nan")):
        with pytest.raises(InputError, match="must lie within ±24 MWh"):
            live.step(0, buffer_mwh=level_mwh)
    assert live.step(0, buffer_mwh=25).buffer_mwh == pytest.approx(24)


def test_a_controller_can_be_pickled():
    live = draining(37, controller=low_pass)
    copy = pickle.loads(pickle.dumps(live))
    np.testing.assert_allclose(*([each.step(0.1) for _ in range(40)] for each in (live, copy)))


def test_a_state_of_version_1_opens_whole():
    saved = json.loads((Path(__file__).parents[2] / "formats" / "live-state-1.json").read_text())
    live = LiveController(Plant(), 7, market="fcr", step_s=60, controller="filter-split", delay=120)
    live.restore(saved)
    assert live.save() == saved | {"plant": pytest.approx(saved["plant"])}
    assert all(saved["trades_mw"].values())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "other"}, "not a saved state"),
        ({"version": 99}, "upgrade hescore"),
        ({"plant": {"soc": math.nan, "gen_mw": 0, "load_mw": 0}}, "damaged"),
        ({"trades_mw": 3}, "damaged"),
        ({"settings": {"market": "pjm"}}, "saved with market = 'pjm'"),
    ],
)
def test_a_state_that_does_not_fit_is_refused_and_changes_nothing(change, words):
    live = draining(20)
    before = live.save()
    with pytest.raises(InputError, match=words):
        live.restore(draining(40).save() | change)
    assert live.save() == before


@pytest.mark.parametrize(
    ("r", "more", "words"),
    [
        (49.98, {}, r"\(50 − Hz\) / 0.2"),
        (math.nan, {}, "missing sample"),
        (0.1, {"soc": 55}, "from 0 to 1"),
        (1.0, {"soc": 0.7}, r"returned NaN at 2025-05-01 10:15:00\+02:00"),
    ],
)
def test_a_step_that_fails_changes_nothing(r, more, words):
    how = {"market": "fcr", "step_s": 60, "start": "2025-05-01 10:00", "controller": fragile}
    live = LiveController(BATTERY, 8, **how)
    for _ in range(15):
        live.step(0.5)
    before = live.save()
    with pytest.raises(InputError, match=words):
        live.step(r, **more)
    assert live.save() == before


def test_a_plan_that_leaves_every_asset_to_run_for_energy_is_refused():
    sun, costs = hescore.Profile([0, 1] * 12), hescore.Economics(fuel_cost=0, capability_price=0)
    farm, frequency = Plant(10, 0, 0, 0), short_signal("fcr", days=1, step_s=60)
    plan = hescore.plan_offer(frequency, farm, costs, market="fcr", gen_profile=sun)
    with pytest.raises(InputError, match="nothing to control"):
        LiveController(farm, plan, step_s=60)


def test_the_next_plan_takes_over_where_one_ends():
    signal = replace(short_signal("pjm", days=2, step_s=60), start=pd.Timestamp("2025-11-10"))
    days = [
        hescore.plan_offer(signal, Plant(), market="pjm", day=day)
        for day in ("2025-11-10", "2025-11-11")
    ]
    days = [plan.superseded or plan for plan in days]
    first, second = (LiveController(Plant(), plan, step_s=60) for plan in days)
    with pytest.raises(InputError, match="this offer starts at 2025-11-11"):
        second.restore(first.save())
    with pytest.raises(InputError, match="Pass the plan itself"):
        LiveController(Plant(), days[0].offer, step_s=60)
    with pytest.raises(InputError, match="offer has ended"):
        LiveController(Plant(), days[0], step_s=60, start="2045-01-01").step(0)
    last = [first.step(0.02) for _ in range(24 * 60)][-1]
    with pytest.raises(InputError, match="offer has ended"):
        first.step(0)
    second.restore(first.save())
    assert (f"{second.time:%d %H:%M}", second.save()["plant"]["soc"]) == ("11 00:00", last.soc)
    assert second.step(1).target_mw == pytest.approx(
        days[1].offer.basepoint_mw[0] + days[1].offer.up_mw[0]
    )


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"step_s": 7}, "divides the market's 60 minutes"),
        ({"start": "01.05.2025"}, "not a time with the year first"),
        ({"start": "2025-11-02 01:30"}, "Add its offset"),
        ({"start": "2025-03-09 02:30"}, "Add its offset"),
        ({"basepoint": "best"}, "fitted to a signal"),
        ({"gen_profile": hescore.Profile([1] * 24)}, "Give the availability to step"),
        ({"bid_mw": (3, 4)}, "one bid for both directions"),
    ],
)
def test_what_cannot_run_live_is_refused(more, words):
    with pytest.raises(InputError, match=words):
        LiveController(Plant(), **{"bid_mw": 4, **more})

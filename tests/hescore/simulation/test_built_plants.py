"""Plants as they are built: behind a grid connection, and with a load that must get its energy."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import BalancingController, InputError, Plant, PriorityController, Profile, Signal
from hescore.bidding.arguments import configured
from hescore.model.bounds import buffer_levels
from hescore.reports.bid.caveats import bid_caveats
from hescore.simulation.replay import ledger, trace_all, trace_windows
from hescore.study.scenario import Scenario
from tests import reference, strategies
from tests.hescore.control.test_rules import low_pass
from tests.hescore.control.test_scheduled import any_offer
from tests.hescore.simulation.test_running import simulations, traces

ELECTROLYSER = Plant(0, 10, load_min_mw=2, load_demand_mw=8, load_buffer_mwh=1)
LONE_LOAD = Plant(0, 25, 0, 0, load_min_mw=15, load_demand_mw=20, load_buffer_mwh=1.25)
STEERED = {"basepoint": -8, "soc": "carry", "controller": "balancing"}
TINY = 1e-7

built = simulations(built=True)


@hescore.dispatch_rule("reckless")
def reckless(now, memory):
    """Ask every asset for all that it has, in the direction of the signal."""
    way = 100.0 if now.target_mw > now.basepoint_mw else -100.0
    return way, -way, way


@settings(max_examples=200)
@given(built, st.sampled_from([None, None, low_pass, reckless]), strategies.bids, strategies.bids)
def test_the_replay_equals_a_plain_loop(simulation, rule, up, down):
    down = down if simulation.market.split else up
    simulation = simulation.with_operation(controller=rule) if rule else simulation
    found = traces(simulation, simulation.offer(up, down))
    np.testing.assert_allclose(found, reference.operated(simulation, up, down, rule), atol=1e-6)


@settings(max_examples=300)
@given(built, st.lists(strategies.bids, min_size=1, max_size=3))
def test_the_sweep_equals_the_replay(simulation, bids):
    replayed = [ledger(simulation, bid).score for bid in bids]
    np.testing.assert_allclose(simulation.sweep(bids).scores.T, replayed, atol=TINY)


@settings(max_examples=300)
@given(built, st.sampled_from([None, "filter-split", reckless, "plan"]), strategies.bids)
def test_every_limit_holds_at_every_step(simulation, how, bid):
    offer = any_offer(simulation, int(100 * bid)) if how == "plan" else simulation.offer(bid)
    if how != "plan":
        simulation = simulation.with_operation(controller=how or simulation.operation.controller)
    (found,), plant, hours = trace_all(simulation, offer), simulation.plant, 1 / 60
    gen, load, battery = found.gen_mw, found.load_mw, found.battery_mw
    gen_most, load_most = (simulation.availability * (plant.gen_mw, plant.load_mw)).T[..., None]
    exported, imported = (
        np.inf if mw is None else mw for mw in (plant.export_limit_mw, plant.import_limit_mw)
    )
    net = gen - load + battery
    assert -imported - TINY <= net.min() <= net.max() <= exported + TINY
    assert ((gen >= -TINY) & (gen <= gen_most + TINY)).all()
    assert ((load >= -TINY) & (load <= load_most + TINY)).all()
    assert np.abs(battery).max() <= plant.usable_battery_mw + TINY
    loss = np.where(battery > 0, 1 / plant.discharge_efficiency, plant.charge_efficiency)
    drawn_mwh = -np.diff(found.soc) * plant.battery_mwh  # the trace clips the SoC to its limits
    np.testing.assert_allclose(drawn_mwh, battery * loss * hours, atol=TINY)

    # Only the connection overrides a minimum or a ramp limit, and it only ever curtails or sheds.
    for mw, before, least, most, ramp, is_overridden in (
        (
            gen,
            found.gen_before_mw,
            plant.gen_min_mw,
            gen_most,
            plant.gen_ramp_mw_per_min,
            net > exported - TINY,
        ),
        (
            load,
            found.load_before_mw,
            plant.load_min_mw,
            load_most,
            plant.load_ramp_mw_per_min,
            net < TINY - imported,
        ),
    ):
        if mw is load and plant.demand_mw is not None and not plant.load_buffer_mwh:
            least, most = plant.demand_mw, np.minimum(most, plant.demand_mw)
        least, earlier = np.minimum(least, most), np.column_stack([before, mw[:, :-1]])
        low, high = (np.clip(earlier + way * (ramp or np.inf), least, most) for way in (-1, 1))
        assert (mw <= high + TINY).all()
        assert ((mw >= low - TINY) | is_overridden).all()

    if plant.demand_mw is not None:
        metered = ledger(simulation, offer)
        levels = buffer_levels(plant, load.ravel() * hours, hours)
        np.testing.assert_allclose(levels[:: load.shape[1]][1:], metered.buffer_end_mwh, atol=TINY)
        owed_mwh = plant.demand_mw * load.size * hours + levels[-1] - load.sum() * hours
        assert metered.unserved_mwh.sum() == pytest.approx(owed_mwh, abs=1e-6)
        if how != "plan" or not plant.load_ramp_mw_per_min:  # a plan may start at any power
            assert levels.max() <= plant.load_buffer_mwh + TINY
            assert simulation.may_starve_load or not metered.unserved_mwh.any()


@given(built, strategies.bids)
def test_a_period_traced_alone_starts_from_the_carried_buffer(simulation, bid):
    offer, last = simulation.offer(bid), len(simulation.windows) - 1
    (whole,), (alone,) = trace_all(simulation, offer), trace_windows(simulation, offer, [last])
    np.testing.assert_array_equal(alone.load_mw[0], whole.load_mw[last])


@given(
    strategies.real_plants().flatmap(strategies.built),
    strategies.signals(hours=1),
    strategies.bids,
    st.sampled_from([PriorityController, BalancingController]),
)
def test_a_controller_class_does_what_the_loop_does(plant, signal, bid, kind):
    simulation, _ = configured(signal, plant, {"basepoint": "middle", "controller": kind})
    (found,) = trace_all(simulation, bid)
    controller = kind(plant, signal.step_s, basepoint_mw=simulation.basepoint_mw)
    stepped = np.array([controller.step(mw) for mw in found.target_mw[0]]).T
    looped = found.gen_mw[0], found.load_mw[0], found.battery_mw[0], found.soc[0, 1:]
    np.testing.assert_allclose(stepped, looped, atol=1e-6)


def test_the_other_assets_make_room_at_the_connection():
    solar = Plant(100, 0, 40, 160, export_limit_mw=100, import_limit_mw=0)
    how = {"regulate": "battery", "gen_profile": Profile([0, 0.1, 1] * 8), "cap": True}
    simulation, _ = configured(Signal.from_array([1.0, -1.0] * 90, 60), solar, how)
    assert simulation.room.down_mw.tolist() == [0, 10, 40]
    assert simulation.sweep([20]).scores[:, 0].tolist() == pytest.approx([0.5, 0.75, 1])


@pytest.mark.parametrize(
    ("plant", "how", "bid_mw", "cause"),
    [
        (Plant(export_limit_mw=6), {}, 10.88, "grid_connection"),
        (Plant(export_limit_mw=6, import_limit_mw=6), {}, 9.15, "grid_connection"),
        (Plant(20, 0, import_limit_mw=0), {"basepoint": 12.5}, 19.05, "grid_connection"),
        (Plant(20, 0, import_limit_mw=0), {"basepoint": "middle"}, 19.05, "grid_connection"),
        (Plant(0, 10, load_min_mw=2), {"basepoint": -6}, 13.64, "import_power"),
        (Plant(0, 25, 0, 0, load_min_mw=15), {"basepoint": -20}, 7.62, "import_power"),
        (Plant(export_limit_mw=4), {"market": "pjm"}, 6, "grid_connection"),
        (replace(ELECTROLYSER, load_buffer_mwh=0), {"market": "pjm"}, 5, "load_buffer"),
    ],
)
def test_bids_on_the_real_fortnight(real_signal, plant, how, bid_mw, cause):
    bid = hescore.optimal_bid(real_signal, plant, **how)
    assert (bid.bid_mw, bid.cause) == (pytest.approx(bid_mw, abs=0.02), cause)


@pytest.mark.parametrize(("buffer_mwh", "floor_mw"), [(1, 10.02), (4, 10.71)])
def test_steering_a_buffer_does_as_well_as_a_simple_rule(real_signal, buffer_mwh, floor_mw):
    plant = replace(ELECTROLYSER, load_buffer_mwh=buffer_mwh)
    assert floor_mw <= hescore.optimal_bid(real_signal, plant, **STEERED).bid_mw < 13.64


def test_a_lone_buffered_load_is_led_to_recharging(real_signal):
    bid = hescore.optimal_bid(real_signal, LONE_LOAD, basepoint="middle")
    assert (bid.bid_mw < 0.5, bid.cause) == (True, "load_buffer")
    (caveat,) = (c for c in bid_caveats(bid, bid.simulation) if c.action == "Recharge it")
    assert hescore.optimal_bid(real_signal, LONE_LOAD, basepoint=-20, **caveat.changes).bid_mw > 4.5


def test_a_daily_quota_is_a_demand():
    signal = hescore.synthetic_signal(days=2)
    by_quota = replace(ELECTROLYSER, load_demand_mw=None, load_quota_mwh=192)
    first, second = (hescore.sweep(signal, p, [9], **STEERED) for p in (ELECTROLYSER, by_quota))
    np.testing.assert_array_equal(first.scores, second.scores)


def test_demand_that_cannot_be_supplied_is_counted_and_said():
    plant = Plant(20, 10, 0, 0, import_limit_mw=2, load_demand_mw=5, load_buffer_mwh=1)
    calm_at_first = Profile([0.0] * 2 + [1.0] * 22)
    signal = Signal.from_array([1.0, -1.0] * 720, 60)
    bid = hescore.optimal_bid(
        signal, plant, basepoint="middle", gen_profile=calm_at_first, cap=True
    )
    assert bid.unserved_mwh == pytest.approx(2 * (5 - 2) - 1)
    assert any("cannot supply 5.00 MWh" in c.text for c in bid_caveats(bid, bid.simulation))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"load_min_mw": 4}, "Load minimum .4 MW. is above the load's rating"),
        ({"load_demand_mw": 4}, "demand .4 MW. is above the load's rating"),
        ({"load_quota_mwh": 96}, "daily quota .96 MWh, or 4 MW on average. is above"),
        ({"load_min_mw": 2, "load_demand_mw": 1}, "is below the load's minimum"),
        ({"load_demand_mw": 1, "load_quota_mwh": 24}, "both a demand"),
        ({"load_buffer_mwh": 1}, "but no demand"),
        (
            {"load_demand_mw": 60},
            "above the load's rating.*in MWh a day, give it as the daily quota",
        ),
        ({"load_demand_mw": 2500}, "in kW, divide"),
        ({"load_quota_mwh": 60_000}, "in kWh, divide"),
        (
            {"load_min_mw": 1, "load_quota_mwh": 2},
            "below the load's minimum.*as the demand instead",
        ),
        ({"gen_mw": 1, "load_demand_mw": 3, "import_limit_mw": 1}, "import limit is 1 MW"),
        ({"gen_mw": 0, "load_min_mw": 3, "import_limit_mw": 0}, "there is no generator"),
        ({"gen_min_mw": 3, "load_demand_mw": 1, "export_limit_mw": 1}, "has nowhere to go"),
    ],
)
def test_an_impossible_plant_names_its_conflict(values, words):
    with pytest.raises(InputError, match=words):
        Plant(**values)


@pytest.mark.parametrize(
    ("plant", "how", "words"),
    [
        (ELECTROLYSER, {"basepoint": 0}, "must get 8 MW on average.*only -8 MW"),
        (Plant(export_limit_mw=1), {"basepoint": 2}, "lets the plant export 1 MW"),
        (Plant(0, 3, load_min_mw=1), {"basepoint": 0}, "never runs below 1 MW"),
        (ELECTROLYSER, {"basepoint": -8, "load_profile": Profile([0.5] * 24)}, "5 MW that its"),
        (
            Plant(10, load_demand_mw=3, import_limit_mw=0),
            {"gen_profile": Profile([0.2] * 24)},
            "averages at most 2 MW",
        ),
        (Plant(load_demand_mw=3, import_limit_mw=0), {"regulate": "gen"}, "exceed the import"),
    ],
)
def test_impossible_settings_name_their_conflict(plant, how, words):
    with pytest.raises(InputError, match=words):
        hescore.sweep(Signal.from_array([1.0, -1.0] * 30, 60), plant, [1], **how)


@pytest.mark.parametrize(
    ("plant", "basepoint_mw"),
    [(ELECTROLYSER, -8), (Plant(0, 3, load_min_mw=1), -2), (Plant(8, load_demand_mw=1), 0)],
)
def test_the_default_basepoint_moves_only_if_the_load_cannot_hold_it(plant, basepoint_mw):
    signal = Signal.from_array([1.0, -1.0] * 30, 60)
    assert hescore.optimal_bid(signal, plant).basepoint_mw == basepoint_mw
    assert hescore.LiveController(plant, 1).step(0).basepoint_mw == basepoint_mw
    keys = {key: value for key, value in plant.to_keys().items() if value is not None}
    assert Scenario.from_keys(keys).operation.basepoint == ("middle" if basepoint_mw else 0)

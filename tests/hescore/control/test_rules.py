"""Users' dispatch rules and `Controller` subclasses, against a plain loop that calls them."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import InputError, Plant, Signal, dispatch_rule
from hescore.bidding.arguments import configured
from hescore.control.catalogue import RIVALS
from hescore.control.operands import MOST_OFFERS
from hescore.simulation.replay import ledger, replay
from hescore.support.cache import ResultCache
from tests import reference, strategies
from tests.hescore.simulation.test_running import simulations, traces

FILTER_S = 300
DAY = Signal.from_array(hescore.synthetic_signal(days=1).values[::30], 60)


@dispatch_rule("low-pass", memory=1)
def low_pass(now, memory):
    memory[0] += (now.target_mw - memory[0]) * now.step_s / FILTER_S
    slow = min(max(memory[0], -now.load_high_mw), now.gen_high_mw)
    return max(slow, 0.0), max(-slow, 0.0), now.target_mw - slow


def between(low, high, share):
    return low + share * (high - low)


@dispatch_rule("wild", memory=2)
def wild(now, memory, forgetting=0.9):
    """Reads every field, calls a helper, and often asks for more than the assets can do."""
    memory[0] += 1
    memory[1] = forgetting * memory[1] + now.target_mw - now.basepoint_mw + now.recharge_mw
    swing = 1.5 * math.sin(memory[0] * now.step_s / 400)
    gen = between(now.gen_low_mw, now.gen_high_mw, swing) + 0.1 * now.load_rating_mw
    load = between(now.load_low_mw, now.load_high_mw, now.soc) - 0.1 * now.gen_rating_mw
    load += now.soc_high - 2 * now.soc_low
    if memory[0] % 7 == 0:
        return gen, load, 1e9
    battery = between(now.battery_low_mw, now.battery_high_mw, 0.5) + np.clip(memory[1], -1, 1)
    return gen, load, battery + 0.1 * now.battery_rating_mw * swing


@settings(max_examples=80)
@given(simulations(), st.sampled_from([wild, low_pass, *RIVALS.values()]), strategies.bids)
def test_a_compiled_rule_equals_calling_it_in_a_plain_loop(simulation, rule, bid):
    simulation = simulation.with_operation(controller=rule)
    plain = reference.operated(simulation, bid, bid, rule)
    np.testing.assert_allclose(traces(simulation, bid), plain, atol=1e-7)
    swept = simulation.sweep([bid, 2 * bid]).scores[:, 0]
    np.testing.assert_array_equal(swept, ledger(simulation, bid).score)
    if simulation.score_rule.is_tracking:
        target, output, basepoint, _ = plain
        scores = map(hescore.performance_score, target - basepoint, output - basepoint)
        np.testing.assert_allclose(swept, list(scores), atol=1e-7)


@pytest.mark.parametrize("controller", [low_pass, "balancing"])
@pytest.mark.parametrize("soc", ["reset", "carry"])
def test_more_offers_than_one_run_holds_score_as_each_does_alone(controller, soc, monkeypatch):
    monkeypatch.setenv("HESCORE_THREADS", "1")
    simulation, _ = configured(DAY, Plant(battery_mwh=1), {"controller": controller, "soc": soc})
    bids = np.linspace(4, 25, MOST_OFFERS + 7)
    alone = [ledger(simulation, bid).score for bid in bids]
    np.testing.assert_allclose(simulation.sweep(bids).scores.T, alone, atol=1e-9)
    together = replay(simulation, [simulation.offer(bid) for bid in bids])
    np.testing.assert_array_equal([each.score for each in together], alone)


def test_the_low_pass_rule_holds_a_smaller_bid_on_the_real_fortnight(real_signal):
    for controller in (low_pass, "filter-split"):
        bid = hescore.optimal_bid(real_signal, Plant(), controller=controller)
        assert (bid.bid_mw, bid.cause) == (pytest.approx(10.36, abs=0.02), "dispatch_rule")
    swept = hescore.sweep(real_signal, Plant(), [12.13], controller=low_pass)
    assert swept.compliance()[0] == pytest.approx(0.43, abs=0.005)


def test_the_rule_is_the_cause_where_the_plant_could_bid_more():
    # Both controllers lose most to the plant's power, but only under the rule does the hour fail.
    signal = Signal.from_array(([1.0] * 26 + [0.4] * 4 + [-1.0] * 26 + [-0.4] * 4) * 2, 60)
    plant = Plant(battery_mwh=50)
    own, papers = (hescore.optimal_bid(signal, plant, controller=c) for c in (low_pass, "priority"))
    assert plant.beta1_mw < own.bid_mw < papers.bid_mw
    assert (own.cause, papers.cause) == ("dispatch_rule", "export_power")


def test_the_rating_split_gives_each_asset_its_share():
    signal, plant = Signal.from_array([0.5, -0.5] * 900), Plant(gen_mw=3, load_mw=1, battery_mw=5)
    did = hescore.realtime_dispatch(signal, plant, 6, controller="rating-split")
    assert did.gen_mw[:2] == pytest.approx([3 * 3 / 8, 0])
    assert did.load_mw[:2] == pytest.approx([0, 3 * 1 / 6])
    assert did.battery_mw[:2] == pytest.approx([3 * 5 / 8, -3 * 5 / 6])


def test_a_rule_is_slow_even_where_the_battery_is_not_needed():
    signal, plant = Signal.from_array([1.0, -1.0] * 900), Plant(battery_mw=0)
    assert hescore.sweep(signal, plant, [1], controller=low_pass).mean_score[0] < 0.01


def test_a_changed_constant_is_neither_compiled_nor_cached_as_before(tmp_path, monkeypatch):
    def scores(cache):
        simulation, _ = configured(DAY, Plant(), {"controller": low_pass})
        return replace(simulation, cache=cache).sweep([12]).scores, simulation

    cache = ResultCache(tmp_path)
    before, _ = scores(cache)
    monkeypatch.setitem(globals(), "FILTER_S", 60)
    after, simulation = scores(cache)
    target, output, _, _ = reference.operated(simulation, 12, 12, low_pass)
    np.testing.assert_allclose(after[:, 0], list(map(hescore.performance_score, target, output)))
    assert after.mean() > before.mean() + 0.01


def test_the_cache_key_follows_the_code_and_all_that_it_uses():
    def key(body="now.target_mw * helper(SHARES[1500])", helper="x", share=1.0, memory=0):
        names = {"SHARES": np.ones(3000)}
        names["SHARES"][1500] = share
        exec(f"def helper(x): return {helper}\ndef rule(now, memory): return 0, 0, {body}", names)
        rule = dispatch_rule("same-name", memory=memory)(names["rule"])
        return repr(configured(DAY, Plant(), {"controller": rule})[0].key)

    changed = key("now.target_mw * helper(SHARES[1501])"), key(helper="-x"), key(share=0.5)
    assert key() == key()
    assert len({key(), *changed, key(memory=1)}) == 5


def test_a_rule_goes_to_dask_workers_that_lack_its_file(client):
    how = {"gen_mw": [3, 8], "load_mw": [], "controller": low_pass}
    there = hescore.asymmetry_study(DAY, Plant(), executor=client.get_executor(pure=False), **how)
    expected = [hescore.optimal_bid(DAY, Plant(mw), controller=low_pass).bid_mw for mw in (3, 8)]
    assert there.to_frame()["bid_mw"].tolist() == expected
    assert expected[0] < hescore.optimal_bid(DAY, Plant()).bid_mw


def test_a_result_with_a_rule_can_be_pickled():
    bid = hescore.optimal_bid(DAY, Plant(), controller=low_pass)
    copy = pickle.loads(pickle.dumps(bid))
    assert copy.simulation.sweep([bid.bid_mw]).mean_score[0] == pytest.approx(bid.mean_score)


def misspelt(now, memory):
    share = 0.5
    return 0, 0, share * now.target


def undefined(now, memory):
    share = 0.5
    return 0, 0, share * missing  # noqa: F821


def broken_helper(mw):
    return mw.size_of


def calls_a_broken_helper(now, memory):
    return 0, 0, broken_helper(now.target_mw)


def reads_an_object(now, memory):
    return 0, 0, DAY.step_s


def two_values(now, memory):
    return 0.0, now.target_mw


def forgets_to_return(now, memory):
    if now.soc > 0.2:
        return 0.0, 0.0, now.target_mw
    return None


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (misspelt, r"has no field target\. Its fields are target_mw.* share \* now\.target$"),
        (undefined, r"'missing' is not defined.* line \d+ of test_rules\.py: return 0, 0, share"),
        (calls_a_broken_helper, r"Unknown attribute 'size_of'.*: return mw\.size_of$"),
        (reads_an_object, r"cannot read “DAY”.* plain variable.*: return 0, 0, DAY\.step_s$"),
        (two_values, r"must return three numbers.* returns 2 values.* def two_values"),
        (forgets_to_return, "returns nothing on some path"),
    ],
)
def test_a_rule_that_does_not_compile_is_told_its_line(function, words):
    with pytest.raises(InputError, match=words):
        hescore.sweep(DAY, Plant(), [5], controller=dispatch_rule("mine")(function))


@dispatch_rule("fragile", memory=1)
def fragile(now, memory):
    memory[0] += 1
    if now.target_mw == 7:
        raise ValueError("seven")
    if now.target_mw == 8:
        return 0.0, math.sqrt(-now.target_mw), 0.0
    return 0.0, 0.0, memory[int(now.target_mw == 9)] / (now.target_mw - 10)


@pytest.mark.parametrize(
    ("bid", "words"),
    [
        (7, r"raised ValueError at step 25 of the hour from day 1, 01:00: seven\..* raise Value"),
        (8, r"returned NaN at step 25 of the hour from day 1, 01:00, .* is 1 and the bid is 8 MW"),
        (9, r"raised IndexError at step 25 of the hour from day 1, 01:00.* raise memory="),
    ],
)
def test_a_rule_that_fails_is_told_its_step(bid, words):
    signal = Signal.from_array([0.5] * 85 + [1.0] * 35, 60)
    with pytest.raises(InputError, match=words) as refused:
        hescore.sweep(signal, Plant(), [1, 2, 3, bid, 11], controller=fragile, soc="carry")
    assert refused.value.problems[0].keys == ("controller",)


def test_a_division_by_zero_is_not_taken_for_full_power():
    signal = Signal.from_array([0.5] * 85 + [1.0] * 35, 60)
    with pytest.raises(InputError, match=r"returned infinity at step 25 .* division by zero"):
        hescore.realtime_dispatch(signal, Plant(), 10, 1, controller=fragile)
    with pytest.raises(InputError, match=r"returned infinity .* the bid is 10 MW"):
        hescore.sweep(signal, Plant(), [1, 2, 3, 10, 11], controller=fragile)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: dispatch_rule(two_values), "needs a name"),
        (lambda: dispatch_rule("<b>x</b>"), "cannot be the name"),
        (lambda: dispatch_rule("x", memory=1.5), "how many numbers"),
        (lambda: dispatch_rule("x")(broken_helper), "two arguments"),
        (lambda: dispatch_rule("priority")(two_values), "Rename your rule"),
        (lambda: two_values, "@hescore.dispatch_rule above it"),
        (lambda: hescore.PriorityController(Plant()), "not an instance"),
        (lambda: type("Idle", (hescore.Controller,), {}), "must define step or soc_band"),
        (lambda: dict, "must be a subclass"),
        (lambda: "low-pass", "pass the rule itself"),
    ],
)
def test_what_is_no_controller_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        hescore.sweep(DAY, Plant(), [5], controller=make())


class LowPass(hescore.Controller):
    slow = 0.0

    def step(self, target_mw, gen_available=1.0):
        self.slow += (target_mw - self.slow) * self.step_s / FILTER_S
        slow = min(max(self.slow, -self.plant.load_mw), gen_available * self.plant.gen_mw)
        return hescore.Setpoint(max(slow, 0), max(-slow, 0), target_mw - slow, self.soc)


class Watched(hescore.BalancingController):
    def step(self, target_mw, **available):
        return super().step(target_mw, **available)


@pytest.mark.parametrize(
    "how",
    [{}, {"soc": "carry"}, {"market": "pjm", "gen_profile": hescore.Profile([0.4, 1.0] * 12)}],
)
def test_a_subclass_is_really_run(how):
    def scores(controller, plant):
        return hescore.sweep(DAY, plant, [6, 12], controller=controller, **how).scores

    plant, slow = Plant(gen_mw=4, battery_mwh=1), Plant(8, battery_mwh=1, gen_ramp_mw_per_min=1)
    np.testing.assert_allclose(scores(LowPass, plant), scores(low_pass, plant), atol=1e-9)
    np.testing.assert_allclose(scores(Watched, slow), scores("balancing", slow), atol=1e-9)
    assert np.abs(scores(LowPass, plant) - scores("priority", plant)).max() > 0.05


def test_a_subclass_that_only_chooses_a_band_is_compiled():
    class KeepLow(hescore.Controller):
        @staticmethod
        def soc_band(plant):
            return plant.soc_min, 0.2

    simulation, _ = configured(DAY, Plant(), {"controller": KeepLow, "soc": "carry"})
    own = KeepLow(Plant(), DAY.step_s)
    stepped = [own.step(12 * r).soc for r in DAY.values]
    assert not simulation.setup.engine.in_python
    np.testing.assert_allclose(traces(simulation, 12)[3].ravel(), stepped, atol=1e-9)


def test_a_subclass_shows_its_progress_and_is_told_where_it_fails(monkeypatch):
    class Tiring(LowPass):
        def step(self, target_mw):
            return super().step(target_mw) if target_mw < 1 else 1 / 0

    shown = []
    monkeypatch.setattr("tqdm.tqdm", lambda hours, words, **_: shown.append(words) or hours)
    signal = Signal.from_array([0.5] * 85 + [1.0] * 35, 60)
    with pytest.raises(InputError, match=r"“Tiring” raised ZeroD.* step 25 .* 01:00.* else 1 / 0"):
        hescore.sweep(signal, Plant(), [0.5, 1], controller=Tiring)
    assert shown == ["Running Tiring in Python at 2 bids"]

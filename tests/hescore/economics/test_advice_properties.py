"""What must hold of the recommendation for any plant, in every market, to within 3%."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import hescore
from hescore import Economics, Plant, Profile
from hescore.economics.arguments import configured_with_prices
from hescore.economics.settlement import settle
from hescore.economics.tariffs import tariff
from hescore.io.library import Library
from hescore.markets import MARKETS
from hescore.model.assets import assets_of, only
from hescore.model.prices import EnergyPrices
from hescore.study.study_file import study_json
from tests.renderers import short_signal

WITHIN = 0.03
SEEDS = range(4)
CASES = [(market, seed) for market in MARKETS for seed in SEEDS]
LIMITED = [(market, seed) for market in MARKETS for seed in (4, 5, 6)]


@cache
def signal_of(market):
    return short_signal(market, days=2, step_s=60)


def drawn(market, seed):
    """A random plant with at least two assets, its costs, and the arguments of its data."""
    random = np.random.default_rng([seed, list(MARKETS).index(market)])
    gen, load, battery = random.uniform(1.5, 9, 3).round(1)
    has = np.arange(3) != random.integers(0, 6)
    plant = Plant(
        gen * has[0],
        load * has[1],
        battery * has[2],
        round(battery * has[2] * random.choice([0.5, 1, 3]), 2),
        gen_min_mw=round(gen * has[0] * random.choice([0, 0.3]), 1),
        gen_ramp_mw_per_min=random.choice([None, None, 1.0]),
    )
    costs = Economics(
        capability_price=random.choice([4, 15, 40]),
        fuel_cost=random.choice([0, 25, 55]),
        load_value=random.choice([30, 60, 200]),
    )
    data = {"market": market}
    if random.random() < 0.5:
        hours = np.arange(48)
        prices = 40 - 25 * np.cos(hours * np.pi / 12) + random.normal(0, 8, 48)
        start_s = int(signal_of(market).start.timestamp()) + 3600 * hours
        data["energy_prices"] = EnergyPrices(start_s, [3600] * 48, prices)
    if random.random() < 0.3:
        data[random.choice(["gen_profile", "load_profile"])] = Profile(random.uniform(0.4, 1, 24))
    if seed not in SEEDS:
        plant = limited(plant, random, connected=seed % 4 > 0)
        data.pop("load_profile", None)
    return plant, costs, data


def limited(plant, random, connected):
    """The plant with a load that must get its energy, behind a connection, or both."""
    demand_mw = 0.0
    if plant.load_mw and (not connected or random.random() < 0.7):
        demand_mw = round(plant.load_mw * random.uniform(0.4, 0.8), 1)
        plant = replace(
            plant,
            load_min_mw=round(0.2 * plant.load_mw, 1),
            load_demand_mw=demand_mw,
            load_buffer_mwh=demand_mw * random.choice([0.25, 4]),
        )
    if not connected:
        return plant
    return replace(
        plant,
        export_limit_mw=round(plant.gen_min_mw + random.uniform(0.2, 0.9) * plant.export_mw, 1),
        import_limit_mw=round(demand_mw + random.choice([0, 1, 3]), 1),
    )


@cache
def advice_for(market, seed):
    plant, costs, data = drawn(market, seed)
    return hescore.recommend(signal_of(market), plant, costs, flat_only=True, **data)


def best_typed_gain(signal, plant, costs, data, basepoints=9, bids=16):
    """The most that a compliant, admitted bid gains on a plain grid of bids and basepoints."""
    settings, best = {k: v for k, v in data.items() if k != "energy_prices"}, 0.0
    for basepoint in [*np.linspace(*plant.range_mw, basepoints).tolist(), "middle"]:
        simulation, rule, quotes = configured_with_prices(
            signal,
            plant,
            costs,
            None,
            data.get("energy_prices"),
            settings | {"basepoint": basepoint},
        )
        room, market = simulation.room, simulation.market
        tops = np.array([room.up_mw.min(), room.down_mw.min()])
        if market.split:
            shares = np.linspace(0, 1, round(bids**0.5))
            sizes = np.array([(up, down) for up in shares for down in shares]) * tops
        else:
            top = tops.min() if simulation.operation.cap else 2.2 * tops.max()
            sizes = np.linspace([0, 0], [top, top], bids + 1)
        sizes = {tuple(pair) for pair in market.offer_grid.rounded_down(sizes) if pair.any()}
        if offers := [simulation.offer(*pair) for pair in sorted(sizes)]:
            for statement in settle(
                simulation, offers, quotes.economics, tariff(simulation, *quotes)
            ):
                complies = statement.scores.complies(rule.gamma, rule.threshold)[0]
                if complies and statement.year.is_sound:
                    best = max(best, statement.year.worth)
    return best


@pytest.mark.parametrize(("market", "seed"), CASES + LIMITED)
def test_no_typed_bid_and_basepoint_gains_more(market, seed):
    typed = best_typed_gain(
        signal_of(market), *drawn(market, seed), basepoints=7, bids=8 + 8 * (market == "up-down")
    )
    assert advice_for(market, seed).yearly_gain >= (1 - WITHIN) * typed


@pytest.mark.parametrize(("market", "seed"), CASES + LIMITED)
def test_the_options_replay_the_flat_bid_which_complies_and_is_admitted(market, seed):
    advice, (plant, costs, data) = advice_for(market, seed), drawn(market, seed)
    if advice.action == "none":
        assert (advice.yearly_gain, advice.bid_mw, advice.assets) == (0, 0, [])
        return
    options = advice.options
    sizes = {"bid_mw": options.pop("bid"), "down_mw": options.pop("down-bid", None)}
    again = hescore.revenue(signal_of(market), plant, economics=costs, **sizes, **options, **data)
    assert again.yearly("gain") == pytest.approx(advice.yearly_gain)
    assert again.compliance(0.75) >= 0.9
    assert again.yearly("unserved_mwh") <= again.yearly("baseline_unserved_mwh") + 0.01
    assert sum(row["gain"] for row in advice.by_month) == pytest.approx(advice.yearly_gain)
    if market != "paper":
        simulation = advice.flat_bid.applied_to(advice.simulation)
        assert simulation.room.beyond_mw(advice.up_mw, advice.down_mw) < 1e-9
        steps = MARKETS[market].offer_grid.in_steps(np.array([advice.up_mw, advice.down_mw]))
        assert steps == pytest.approx(steps.round())


@pytest.mark.parametrize(("market", "seed"), CASES + [case for case in LIMITED if case[1] == 4])
def test_adding_an_asset_never_lowers_the_gain(market, seed):
    plant, costs, data = drawn(market, seed)
    assets = assets_of(plant)
    smaller = only(plant, set(assets) - {assets[seed % len(assets)]})
    without = hescore.recommend(signal_of(market), smaller, costs, flat_only=True, **data)
    assert advice_for(market, seed).yearly_gain >= (1 - WITHIN) * without.yearly_gain


@pytest.mark.parametrize(
    ("market", "seed"), [case for case in CASES + LIMITED if case[1] in (0, 1, 5)]
)
def test_a_lower_regulation_price_never_raises_the_gain_nor_makes_it_negative(market, seed):
    plant, costs, data = drawn(market, seed)
    cheaper = replace(costs, capability_price=costs.capability_price * (0 if seed == 1 else 0.9))
    lower = hescore.recommend(signal_of(market), plant, cheaper, flat_only=True, **data)
    assert 0 <= (1 - WITHIN) * lower.yearly_gain <= advice_for(market, seed).yearly_gain


@pytest.mark.parametrize("market", MARKETS)
def test_the_properties_hold_with_the_plan_too(market):
    signal, hours = signal_of(market), np.arange(48)
    energy = 40 + np.random.default_rng(1).normal(0, 25, 48)  # yesterday's prices mislead
    prices = EnergyPrices(int(signal.start.timestamp()) + 3600 * hours, [3600] * 48, energy)

    def advise(plant, price):
        costs = Economics(capability_price=price, calendar_life_years=10)
        return hescore.recommend(
            signal, plant, costs, energy_prices=prices, market=market, soc="carry"
        )

    battery, with_generator, dearer = (
        advise(Plant(gen_mw, 0, 5, 10), price) for gen_mw, price in ((0, 4), (80, 4), (80, 8))
    )
    gains = [
        {row["action"]: row["yearly_gain"] for row in a.alternatives}
        for a in (battery, with_generator, dearer)
    ]
    assert [max(each.values()) for each in gains] == [
        a.yearly_gain for a in (battery, with_generator, dearer)
    ]
    for less, more in pairwise(gains):
        assert more["planned"] >= less["planned"] - WITHIN * abs(less["planned"])
    planned = with_generator.alternatives[2]
    assert planned["assets"] == ["battery"]  # the generator's forecast error is not charged
    assert planned["compliance"] >= 0.9


@pytest.mark.parametrize("market", MARKETS)
def test_gain_offer_sizing_and_compare_agree(market, hes, tmp_path, monkeypatch):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path))
    dataset = Library().add(signal_of(market)).reference
    keys = {"market": market, "dataset": dataset, "load-value": 200, "fuel-cost": 30}
    (path := tmp_path / "study.json").write_text(study_json(keys))
    study = "--scenario", path, "--soc", "carry", "--controller", "balancing", "--cap"
    advice = hes.json("recommend", *study, "--flat-only")
    assert (advice["action"], "load" in advice["assets"]) == ("flat", False)

    flat = hes.json("revenue", *study)["best_flat"]
    (case,) = hes.json("compare", *study, "--case", "Base:")["rows"]
    own = "--gen-range=3", "--load-range=3", "--battery-range=5", "--energy-range=5"
    (sized,) = hes.json("size", *study, *own)["rows"]
    offer = hes.json("offer", *study)
    assert [flat["bid_mw"], case["flat_bid_mw"], sized["bid_mw"]] == [advice["bid_mw"]] * 3
    gains = [flat["yearly"]["gain"], case["yearly_gain"], sized["gain"]]
    assert gains == pytest.approx([advice["yearly_gain"]] * 3)
    assert offer["flat_assets"] == advice["assets"]
    assert offer["flat_gain"] * 8760 / offer["hours"] == pytest.approx(
        advice["yearly_gain"], rel=WITHIN
    )
    assert case["bid_mw"] == hes.json("bid", *study)["bid_mw"] > advice["bid_mw"]

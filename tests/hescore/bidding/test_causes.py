import pytest

import hescore
from hescore import Plant, Signal
from hescore.reports.bid.charts import deciding_chart
from hescore.reports.bid.key_figures import more_figures
from hescore.reports.bid.sentences import cause_sentence
from tests.renderers import short_signal

DAY = hescore.synthetic_signal(days=2)


@pytest.mark.parametrize(
    ("plant", "settings", "cause", "words"),
    [
        (Plant(1, 20, 5, 50), {}, "export_power", "power to export"),
        (Plant(20, 1, 5, 50), {}, "import_power", "power to import"),
        (Plant(0, 0, 50, 1), {}, "stored_energy", "full or empty"),
        (Plant(20, 0, 0, 0, gen_ramp_mw_per_min=2), {"basepoint": 10}, "ramps", "too slowly"),
        (Plant(0, 0, 10, 20), {"plant_ramp": 5}, "ramps", "the plant ramps too slowly"),
        (Plant(), {"plant_ramp": 0.1, "market": "pjm", "threshold": 1}, "ramps", "Raise the plant"),
        (Plant(), {"delay": 60}, "delay", "Shorten the delay"),
        (Plant(), {"market": "pjm"}, "market_cap", "PJM caps the bid"),
        (Plant(), {"max_bid_mw": 6}, "max_bid", "Your largest bid"),
        (Plant(20, 0, 0, 0), {}, "import_power", "Move the basepoint to the middle"),
        (Plant(0, 0, 0.05, 0.05), {"market": "pjm"}, "smallest_offer", "Pool the plant"),
    ],
)
def test_a_bid_names_what_limits_it(plant, settings, cause, words):
    bid = hescore.optimal_bid(DAY, plant, **settings)
    assert bid.to_dict()["cause"] == cause
    assert words in cause_sentence(bid)


def test_the_cause_is_a_new_key_beside_the_limit(hes, wave_file):
    found = hes.json("bid", wave_file, "--gen", "20")
    assert (found["limit"], found["cause"]) == ("chance_constraint", "import_power")
    assert (found["market"], found["basepoint_mw"]) == ("paper", 0)


def test_a_live_offer_says_when_the_generator_has_no_ramp_limit(hes, wave_file):
    said = [
        "no ramp limit" in hes("bid", wave_file, *more).err
        for more in (["--market", "pjm"], ["--market", "pjm", "--gen-ramp", "2"], [])
    ]
    assert said == [True, False, False]


def test_a_bid_says_how_it_fares_without_resets_and_in_pjm(hes, pjm_data):
    said = hes("bid", pjm_data / "regd_2020-07.csv", "--load", "0")
    assert "Bid 8.92 MW" in said.out
    assert "34.7%" in said.out + said.err
    assert "--market pjm" in said.out + said.err


@pytest.mark.parametrize(
    ("ratings", "offer"),
    [((3, 3, 5, 5), (8, 0)), ((20, 0, 0, 0), (10, 10)), ((0, 0, 5, 5), (5, 0))],
)
def test_pjm_admits_what_the_plant_can_deliver_around_its_middle(real_signal, ratings, offer):
    bid = hescore.optimal_bid(real_signal, Plant(*ratings), market="pjm")
    assert (bid.bid_mw, bid.basepoint_mw) == offer
    assert not bid.exceeds_capability


@pytest.mark.parametrize(
    ("start", "said"),
    [(None, "has no dates"), ("2020-07-01", "before October"), ("2026-01-05", "")],
)
def test_pjm_says_when_the_signal_is_not_todays(start, said):
    signal = Signal.from_array([1.0, -1.0] * 900, start=start)
    caveats = hescore.optimal_bid(signal, Plant(), market="pjm").simulation.market.caveats(signal)
    assert [said in caveat for caveat in caveats] == [True] * bool(said)


@pytest.mark.parametrize(
    ("ratings", "ramps", "cap"),
    [
        ((20, 6), {}, "what the generator and the load can deliver both ways"),
        ((20, 6), {"gen_ramp_mw_per_min": 600}, "the generator and the load can deliver"),
        ((20, 6), {"gen_ramp_mw_per_min": 6}, "the generator's ramp limit allows in 30 s"),
        ((6, 20), {"load_ramp_mw_per_min": 2}, "the load's ramp limit allows in 30 s"),
        ((20, 6), {"gen_ramp_mw_per_min": 1}, "the generator's ramp limit allows in 30 s"),
    ],
)
def test_fcr_names_what_caps_a_plant_without_a_battery(ratings, ramps, cap):
    plant = Plant(*ratings, 0, 0, **ramps)
    bid = hescore.optimal_bid(short_signal("fcr"), plant, market="fcr")
    said = cause_sentence(bid), deciding_chart(bid).caption, str(more_figures(bid))
    assert cap in said[1]
    assert cap in said[2]
    assert ("ramp" in said[0]) == ("ramp" in cap)
    assert "battery" not in str(said)


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (Plant(20, 0, 0, 0), "from its basepoint: 20 MW up and 0 MW down."),
        (Plant(20, 3, 5, 2), "The generator and the load add 20 MW up and 3 MW down."),
        (Plant(0, 0, 0, 0), "Add a generator, a load or a battery."),
    ],
)
def test_up_and_down_are_each_explained(plant, words):
    bid = hescore.optimal_bid(short_signal("up-down"), plant, market="up-down", basepoint=0)
    assert cause_sentence(bid).endswith(words)

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import hescore
from hescore import Plant, Signal
from tests import reference, strategies

WAVE = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
SQUARE = Signal.from_array([1.0, -1.0] * 900)


@given(
    strategies.signals(hours=12),
    strategies.plants(),
    st.sampled_from([0.5, 0.9, 1.0]),
    st.sampled_from([0.3, 0.6, 0.75, 0.95]),
    st.sampled_from([None, 4.005, 9.0]),
    st.sampled_from(["reset", "carry"]),
)
def test_the_search_finds_what_trying_every_bid_finds(signal, plant, gamma, threshold, limit, soc):
    assume(plant.beta2_mw >= 1)
    every = np.arange(1, int(max(4 * plant.beta2_mw, limit or 0) * 100 + 1e-6) + 1) / 100
    sweep = hescore.sweep(signal, plant, every, soc=soc)
    largest, paid = reference.best_bids(sweep, gamma, threshold, limit or np.inf)
    bid = hescore.optimal_bid(signal, plant, gamma, threshold, max_bid_mw=limit, soc=soc)
    assert bid.max_compliant_bid_mw == largest
    assert bid.paid_mw == pytest.approx(paid, rel=1e-9)


@pytest.mark.parametrize(
    ("signal", "options", "bid_mw", "limit"),
    [
        (WAVE, {}, 12.8, "chance_constraint"),
        (WAVE, {"max_bid_mw": 10.005}, 10, "max_bid"),
        (SQUARE, {}, 8, "revenue_peak"),
        (Signal.from_array([1, 0.1, -0.1, -1] * 450), {"threshold": 0.1}, 32, "search_end"),
        (
            Signal.from_array([1, 0.1, -0.1, -1] * 450),
            {"threshold": 0.1, "max_bid_mw": 50},
            50,
            "max_bid",
        ),
    ],
)
def test_which_limit_decided(signal, options, bid_mw, limit):
    bid = hescore.optimal_bid(signal, Plant(), **options)
    assert (bid.bid_mw, bid.limit) == (bid_mw, limit)


def test_the_largest_compliant_bids_ignore_the_users_limit():
    bid = hescore.optimal_bid(WAVE, Plant(), max_bid_mw=5)
    assert (bid.bid_mw, bid.best_compliant_bid_mw, bid.max_compliant_bid_mw) == (5, 12.8, 12.8)
    assert bid.compliant_ranges_mw == ((0, 12.8),)


@pytest.mark.parametrize("plant", [Plant(0, 0, 0, 0), Plant(3, 0, 0, 0)])
def test_no_compliant_bid_is_an_answer(plant):
    bid = hescore.optimal_bid(WAVE, plant)
    assert (bid.bid_mw, bid.limit, bid.mean_score, bid.gain) == (0, "no_compliant_bid", None, None)


def test_there_is_no_gain_over_a_knee_of_zero():
    bid = hescore.optimal_bid(WAVE, Plant(3, 0, 0, 0), threshold=0.4)
    assert bid.bid_mw > 0
    assert bid.gain is None


@pytest.mark.parametrize("size", [0.01, 100])
def test_the_bid_scales_with_the_plant(size):
    bid = hescore.optimal_bid(WAVE, Plant(3 * size, 3 * size, 5 * size, 5 * size))
    assert bid.bid_mw == pytest.approx(12.8 * size, rel=1e-9)


def test_the_real_fortnight(real_signal):
    bid = hescore.optimal_bid(real_signal, Plant())
    assert (bid.bid_mw, round(bid.gain, 2)) == (12.13, 0.26)
    assert bid.selected_bids()["bid_mw"].tolist() == [1, 5, 8, 10, 12.13, 15, 20]
    assert hescore.optimal_bid(real_signal, Plant(), gamma=0.99).bid_mw == 10.12
    assert hescore.optimal_bid(real_signal, Plant(battery_mwh=1)).bid_mw == 8.53


@pytest.mark.parametrize(
    ("asset", "expected"),
    [
        ("gen_mw", [10.06, 13.18, 14.45, 14.12, 13.83, 13.83]),
        ("load_mw", [8.92, 13.97, 16.38, 18.72, 18.09, 18.09]),
    ],
)
def test_asymmetric_plants_on_the_real_fortnight(real_signal, asset, expected):
    plants = [Plant(**{asset: rating}) for rating in (0, 5, 8, 13, 25, 50)]
    assert [hescore.optimal_bid(real_signal, plant).bid_mw for plant in plants] == expected


def test_an_argument_of_the_wrong_kind_names_the_cure():
    with pytest.raises(hescore.InputError, match="read_signal"):
        hescore.optimal_bid("signal.csv", Plant())
    with pytest.raises(hescore.InputError, match="read_profile"):
        hescore.optimal_bid(WAVE, Plant(), gen_profile=[0.5] * 24)
    with pytest.raises(hescore.InputError, match="read_prices"):
        hescore.revenue(WAVE, Plant(), 8, prices="prices.csv")

"""Figures of July 2020's real RegD and of 2016's real prices that no other test holds.

The browser tests check that the pages show the library's figures, on a synthetic signal.
"""

import pytest

import hescore
from hescore import Plant


def test_the_bid_and_its_scores(real_signal):
    bid = hescore.optimal_bid(real_signal, Plant())
    assert bid.bid_mw == 12.13
    figures = [bid.gain, bid.mean_score, bid.score_quantile, bid.compliance]
    assert figures == pytest.approx([0.259, 0.829, 0.750, 0.901], abs=5e-4)


def test_the_dropped_hours(real_signal):
    dropped = real_signal.windows().dropped_frame().set_index("start")
    assert dropped.loc["2020-07-19 12:00", "reason"].startswith("no data")


def test_the_hour_in_which_foresight_gains_most(real_signal):
    window = hescore.offline_bound(real_signal, Plant(), 12.21).largest_gain_window
    realtime = hescore.realtime_dispatch(real_signal, Plant(), 12.21, window)
    offline = hescore.offline_dispatch(real_signal, Plant(), 12.21, window, solver="fast")
    assert [realtime.score, offline.score] == pytest.approx([0.6475, 0.7626], abs=5e-5)


@pytest.mark.parametrize(
    ("plant", "bid_mw", "compliance"),
    [(Plant(), 12.21, 0.789), (Plant(load_mw=0), 8.92, 0.348), (Plant(gen_mw=8), 14.45, 0.506)],
)
def test_compliance_without_resets(real_signal, plant, bid_mw, compliance):
    carried = hescore.sweep(real_signal, plant, [bid_mw], soc="carry")
    assert carried.compliance() == pytest.approx([compliance], abs=5e-4)


def test_the_balancing_controller_holds_the_bid_without_resets(real_signal):
    def bid_mw(plant):
        return hescore.optimal_bid(real_signal, plant, soc="carry", controller="balancing").bid_mw

    assert bid_mw(Plant(gen_mw=8)) == 14.47
    assert 12 <= bid_mw(Plant()) < 13


def test_the_mean_score_with_a_larger_generator(real_signal):
    bid = hescore.optimal_bid(real_signal, Plant(gen_mw=8))
    assert bid.mean_score == pytest.approx(0.840, abs=5e-4)


def test_the_yearly_gain(real_signal):
    gain = hescore.revenue(real_signal, Plant(), 12.13).yearly("gain")
    assert gain == pytest.approx(2.38e6, abs=5e3)


def test_prices_of_another_year_keep_their_mean(real_signal, pjm_data):
    prices = hescore.read_prices(
        [pjm_data / "reg_zone_prelim_bill_2016.csv", pjm_data / "reg_market_results_2016.csv"]
    )
    assert prices.intervals == 8784
    ledger = hescore.revenue(real_signal, Plant(), 12.13, prices=prices).to_frame()
    assert ledger["capability_price"].mean() == pytest.approx(13.94, rel=0.02)

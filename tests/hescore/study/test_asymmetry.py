import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hescore
from hescore import InputError, Plant, Signal
from hescore.dispatch.period_selection import pick_window
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import map_bids, vary_ratings
from hescore.study.ratings import RatingChoice
from hescore.study.runner import Runner
from hescore.study.soc_drift import extreme_case
from hescore.support.downsampling import keep_peaks


@pytest.fixture(scope="module")
def days():
    return Simulation(hescore.synthetic_signal(days=2), Plant())


def test_table_iii_on_the_real_fortnight(hes, pjm_data):
    rows = hes.json("asymmetry", pjm_data / "regd_2020-07.csv")["rows"]
    assert [row["rating_mw"] for row in rows] == [0, 3, 5, 8, 13, 25, 50] * 2
    assert [row["bid_mw"] for row in rows] == [
        *(10.06, 12.13, 13.18, 14.45, 14.12, 13.83, 13.83),
        *(8.92, 12.13, 13.97, 16.38, 18.72, 18.09, 18.09),
    ]
    assert [row["free_bid_mw"] for row in rows[1:6:2]] == [12.13, 15.98, 28.95]
    assert rows[7]["compliance_without_resets"] == pytest.approx(0.35, abs=0.005)


def test_a_rating_saturates_where_it_gives_nearly_the_best_bid(pjm_data):
    signal = hescore.read_signal(pjm_data / "regd_2020-07.csv")
    ratings = dict.fromkeys(("generator", "load"), (0, 3, 5, 8, 13, 25, 50))
    study = vary_ratings(Simulation(signal, Plant()), BidRule(), ratings, Runner())
    assert [study.saturation(asset).rating_mw for asset in ratings] == [8, 13]


def test_the_table_prints_plants_without_a_bid(hes, wave_file):
    table = hes("asymmetry", wave_file, "--battery", "0", "--gen-ratings", "0,3").out
    assert ["Generator", "0", "0.00", "–"] in [line.split()[:4] for line in table.splitlines()]


@pytest.mark.parametrize(
    "typed",
    [
        "3, x",
        "-1",
        "nan",
        ",",
        "0,5; 1,5",
        "0,5 1,5",
        "1,000",
        "3:0:1",
        ",".join(map(str, range(13))),
    ],
)
def test_bad_ratings_are_refused(typed):
    with pytest.raises(InputError, match=r"[Ll]oad ratings"):
        RatingChoice(load_ratings=typed).ratings_mw(Plant(), "load")


def test_the_generators_minimum_shrinks_with_the_rating(days):
    study = vary_ratings(days.with_plant(gen_min_mw=2), BidRule(), {"generator": [0, 3]}, Runner())
    assert [(row.beta1_mw, row.beta2_mw) for row in study.rows] == [(5, 8), (6, 8)]


def test_the_map_fills_in_cell_by_cell(days, monkeypatch):
    monkeypatch.setattr("hescore.study.runner._REDRAW_S", -1)
    unfinished = []
    cells = map_bids(days, BidRule(), [0, 8], [0, 8], Runner(unfinished=unfinished.append))
    assert [len(found) for found in unfinished] == [1, 2, 3, 4]
    assert list(cells) == [(0, 0), (8, 0), (0, 8), (8, 8)]
    assert cells[8, 0].bid_mw == hescore.optimal_bid(days.signal, Plant(8, 0)).bid_mw


def test_the_extreme_case_finds_the_first_bid_that_reaches_a_limit():
    # Half an hour each way. 2 MWh of room takes 2 / 0.95 / 0.5 = 4.2105 MW; 2 MWh gives 3.8 MW.
    simulation = Simulation(Signal.from_array([1.0] * 30 + [-1.0] * 30, step_s=60), Plant())
    assert extreme_case(simulation, "generator", 0).bid_mw == 4.22
    assert extreme_case(simulation, "load", 0).bid_mw == 3.8
    assert not extreme_case(simulation.with_plant(battery_mwh=500), "load", 0).dispatch.soc_binds


def test_shortcuts_pick_the_windows_that_they_name(days):
    sweep = days.sweep([12.0])
    scores = sweep.scores[:, 0]
    assert scores[pick_window(days, "worst", 12, 0.9)] == scores.min()
    assert scores[pick_window(days, "quantile", 12, 0.9)] == sweep.score_quantile(0.9)[0]
    assert scores[pick_window(days, "typical", 12, 0.9)] == sweep.score_quantile(0.5)[0]
    small = days.with_plant(battery_mwh=1)
    window = pick_window(small, "binds", 12, 0.9)
    assert hescore.realtime_dispatch(small.signal, small.plant, 12, window).soc_binds
    assert pick_window(days, "binds", 1, 0.9) is None
    with pytest.raises(InputError, match="from 0 to 47"):
        pick_window(days, "48", 12, 0.9)


@given(st.integers(0, 1000), st.integers(50, 3000))
def test_thinning_keeps_a_lone_spike_and_a_gap(seed, count):
    random = np.random.default_rng(seed)
    values = random.uniform(-0.5, 0.5, count)
    marked = random.choice(count, 3, replace=False)
    values[marked] = 1, -1, np.nan
    kept = keep_peaks(values, 20)
    assert set(marked) <= set(kept)
    assert len(kept) <= 60

"""The curves of C* against a rating, and that their sentences are true."""

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import InputError, Plant
from hescore.bidding.arguments import configured
from hescore.reports.asymmetry.sentences import basepoint_sentence, shape_sentence
from hescore.reports.notebook import content_of
from hescore.study.bid_summary import BidSummary
from hescore.study.rating_curves import RatingCurve, RatingPoint, trace_curves
from hescore.study.ratings import resized, resized_plant
from hescore.study.runner import Runner

DAY = hescore.synthetic_signal(days=1)


def curve_of(zero, free=None):
    def outcome(mw):
        return BidSummary(mw, mw, mw, mw, mw, 0.0, 0.5, 1.0, 1.0, 1.0)

    bids = enumerate(zip(zero, free or zero, strict=True))
    return RatingCurve("generator", tuple(RatingPoint(n, *map(outcome, pair)) for n, pair in bids))


def test_the_fortnights_sentences_name_the_true_peaks(hes, pjm_data, real_signal, tmp_path):
    path = tmp_path / "curves.csv"
    result = hes.json("asymmetry", pjm_data / "regd_2020-07.csv", "--csv", path)
    meaning, shape = result["findings"]
    assert "25 MW the plant bids 13.83 MW around 0 MW, and 28.95 MW around the middle" in meaning
    assert "peaks at 14.87 MW with a generator of 10 MW" in shape
    assert "peaks at 18.86 MW with a load of 13.75 MW" in shape
    assert "need the paper's free resets" in result["caveats"][0]
    assert pd.read_csv(path)["bid_mw"].tolist() == [row["bid_mw"] for row in result["curves"]]
    for mw in np.arange(0.5, 25):  # between the points of the curves
        assert hescore.optimal_bid(real_signal, Plant(gen_mw=mw)).bid_mw <= 14.87
        assert hescore.optimal_bid(real_signal, Plant(load_mw=mw)).bid_mw <= 18.86


@pytest.mark.parametrize(
    ("plant", "settings"),
    [
        (Plant(), {}),
        (Plant(gen_min_mw=2), {"soc": "carry", "controller": "balancing"}),
        (Plant(gen_ramp_mw_per_min=2), {}),
        (Plant(), {"market": "pjm"}),
        (Plant(), {"market": "up-down"}),
        (Plant(), {"basepoint": "best"}),
    ],
)
def test_each_point_is_the_bid_of_its_plant(plant, settings):
    (curve,) = trace_curves(*configured(DAY, plant, settings), {"generator": [9.0]}, Runner())
    (point,), larger = curve.points, Plant(**vars(plant) | {"gen_mw": 9})
    for outcome, basepoint in ((point.zero, 0), (point.free, settings.get("basepoint", "middle"))):
        bid = hescore.optimal_bid(DAY, larger, **settings | {"basepoint": basepoint})
        for name in ("bid_mw", "up_mw", "down_mw", "basepoint_mw", "mean_score"):
            assert getattr(outcome, name) == pytest.approx(getattr(bid, name)), name


@pytest.mark.parametrize(
    ("bids", "words"),
    [
        ([1, 3, 5, 4, 4, 4], "peaks at 5 MW with a generator of 2 MW, and falls to 4 MW"),
        ([1, 3, 5, 5, 5, 5], "stays at 5 MW from a generator of 2 MW on"),
        ([1, 5, 4, 4.98, 5, 5], "stays within 1% of 5 MW from a generator of 3 MW on"),
        ([1, 2, 3, 4, 5, 6], "still grows, to 6 MW with a generator of 5 MW"),
        ([2] * 6, "stays at 2 MW with any generator"),
        ([0] * 6, "is 0 with any generator up to 5 MW"),
    ],
)
def test_the_sentence_follows_the_shape(bids, words):
    assert words in shape_sentence([curve_of(bids)])


@pytest.mark.parametrize(
    ("zero", "free", "words"),
    [
        ([1, 2, 3, 4, 4, 4], [1, 2, 3, 4, 5, 6], "More generator stops raising the bid, unless"),
        ([1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 6, 8], "lets an unequal plant bid more"),
        ([1, 2, 2, 2, 2, 2], [1, 2, 3, 4, 5, 6], "raises this plant's bid from 2 to 4 MW"),
        ([0] * 6, [0, 1, 2, 3, 4, 5], "no bid around 0 MW, but with a free basepoint it bids 3"),
        ([1, 2, 3, 4, 4, 4], None, "adds little"),
        ([0] * 6, None, "No plant on these curves"),
    ],
)
def test_the_headline_follows_the_two_curves(zero, free, words):
    simulation, _ = configured(DAY, Plant(), {})
    assert words in basepoint_sentence([curve_of(zero, free)], simulation)[0]


def test_splitting_gains_as_the_generator_outgrows_the_load():
    study = hescore.asymmetry_study(DAY, Plant(), gen_mw=[3], load_mw=[], market="up-down")
    content = content_of(study)
    at_zero, free = content["gain-from-splitting"].marks
    assert at_zero.y[-1] == pytest.approx((28.8 - 7.2) / 2, abs=0.05)
    assert max(free.y) < 0.25
    answer = content["asymmetry-answer"]
    assert "splitting the bid adds as much as 10.8 MW" in answer.headline
    assert "25 MW offers 28.8 MW up and 7.2 MW down" in answer.reason
    assert answer.detail.startswith("For a bid that is equal both ways: more generator stops")
    assert "free resets" not in study._repr_html_()


def test_only_what_no_longer_fits_gives_way():
    simulation, _ = configured(DAY, Plant(10, 1, gen_min_mw=4), {"basepoint": 6})
    assert resized(simulation, {"load_mw": 0}).plant.gen_min_mw == 4
    smaller = resized(simulation, {"gen_mw": 3})
    assert (smaller.plant.gen_min_mw, smaller.basepoint_mw) == (3, 3)
    assert resized(simulation, {}, basepoint=0.0).plant.gen_min_mw == 1


def test_a_loads_minimum_gives_way_but_its_demand_does_not():
    def sized(plant, **ratings):
        return resized_plant(plant, ratings, "middle")

    assert [sized(Plant(0, 10, load_min_mw=4), load_mw=mw).load_min_mw for mw in (3, 20)] == [3, 4]
    needy = Plant(9, 10, load_min_mw=2, load_quota_mwh=192, load_buffer_mwh=4, import_limit_mw=3)
    assert sized(needy, load_mw=0) == Plant(9, 0, import_limit_mw=3)
    assert sized(needy, load_mw=8, gen_mw=5).demand_mw == 8
    with pytest.raises(InputError, match="above the load's rating"):
        sized(needy, load_mw=7)
    with pytest.raises(InputError, match="cannot be supplied"):
        sized(needy, gen_mw=4)

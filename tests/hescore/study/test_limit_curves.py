"""Asymmetry and Compare for plants with a grid connection, or a load that must get its energy."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import InputError, Plant
from hescore.bidding.arguments import configured
from hescore.bidding.causes import Cause
from hescore.figures.blocks import Answer
from hescore.markets import MARKETS
from hescore.reports.asymmetry.limit_sentences import buffer_sentence, connection_sentence
from hescore.reports.compare.sentences import _CAUSES
from hescore.reports.notebook import content_of
from hescore.study.bid_summary import BidSummary
from hescore.study.limit_curves import CONNECTION, LIMIT_FIELDS, LimitCurve, trace_limits
from hescore.study.rating_curves import trace_curves
from hescore.study.runner import Runner
from tests.renderers import coarse_page_builder, short_signal

DAYS = short_signal("paper")
ELECTROLYSER = Plant(0, 10, 2, 2, load_min_mw=2, load_demand_mw=8, load_buffer_mwh=1)
NEEDY = {"load": "10", "load-min": "2", "load-quota": "192", "load-buffer": "1"}
NEEDY |= {"gen": "4", "import-limit": "6", "basepoint": "middle", "gamma": "0.5"}
SECTIONS = "rating-curves", "ratings", "drift", "bid-map", "connection-curves", "buffer-curve"


@pytest.fixture(scope="module")
def build():
    with coarse_page_builder() as build:
        yield build


def curve_of(limit, bids):
    summaries = (BidSummary(mw, mw, mw, mw, mw, 0.0, 0.5, 1.0, 1.0, 1.0) for mw in bids)
    return LimitCurve(limit, dict(enumerate(summaries)), {})


def test_the_fortnights_connection_curves(hes, pjm_data, tmp_path):
    path, few = tmp_path / "limits.csv", ("--gen-ratings", "3", "--load-ratings", "3")
    signal = pjm_data / "regd_2020-07.csv"
    result = hes.json("asymmetry", signal, *few, "--export-limit", "6", "--limits-csv", path)
    bids = pd.read_csv(path).set_index(["limit", "value"])["bid_mw"]
    assert (bids["export", 6], bids["both", 6], bids["both", 8]) == (10.88, 9.15, 12.13)
    assert bids.tolist() == [row["bid_mw"] for row in result["limits"]]
    assert "lowers this plant's bid from 12.13 MW to 10.88 MW" in result["findings"][-1]
    assert sum("free resets" in caveat for caveat in result["caveats"]) == 1


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
@pytest.mark.parametrize("plant", [Plant(8, export_limit_mw=6.1), ELECTROLYSER])
def test_each_point_is_the_bid_of_its_plant_and_the_last_has_no_limit(build, plant, market):
    settings = {"market": market, "basepoint": "middle"}
    limits = [*CONNECTION, *(["buffer"] if plant.demand_mw else [])]
    for curve in trace_limits(*configured(DAYS, plant, settings), limits, Runner()):
        last = curve.end if curve.limit == "buffer" else None
        for value, same in ((curve.enough, curve.enough), (curve.end, last)):
            changed = replace(plant, **dict.fromkeys(LIMIT_FIELDS[curve.limit], same))
            bid, point = hescore.optimal_bid(DAYS, changed, **settings), curve.bids[value]
            for name in ("bid_mw", "up_mw", "down_mw", "basepoint_mw"):
                assert getattr(point, name) == pytest.approx(getattr(bid, name)), name
        assert all(mw < 8 for mw in curve.left_out)
        assert bool(curve.left_out) == (plant is ELECTROLYSER and curve.limit in ("import", "both"))


@pytest.mark.parametrize(
    "plant", [Plant(export_limit_mw=6, import_limit_mw=7), Plant(load_min_mw=1), ELECTROLYSER]
)
def test_a_rating_curve_keeps_the_connection_and_the_loads_needs(plant):
    (curve,) = trace_curves(
        *configured(DAYS, plant, {"basepoint": "middle"}), {"generator": [9.0]}, Runner()
    )
    bid = hescore.optimal_bid(DAYS, replace(plant, gen_mw=9), basepoint="middle")
    assert curve.points[0].free.bid_mw == bid.bid_mw


@pytest.mark.parametrize(
    ("limit_mw", "bids", "words"),
    [
        (
            None,
            [0, 2, 4, 3, 4, 4],
            "A connection of 4 MW or more each way would cost this plant no",
        ),
        (1, [0, 2, 4, 4], "lowers this plant's bid from 4 MW to 2 MW. A connection of 2 MW or"),
        (0, [0, 2, 4, 4], "from 4 MW to nothing"),
        (2, [0, 2, 4, 4], "costs it no bid. It bids 4 MW, as it would without limits."),
        (2, [0, 2, 5, 4], "It bids 5 MW, and 4 MW without limits."),
        (1, [0, 0, 0], "no bid at any connection limit drawn"),
        (1, [0, 1, 0], "Without a connection limit, this plant has no bid."),
    ],
)
def test_the_connections_sentence_follows_the_curves(limit_mw, bids, words):
    simulation, _ = configured(DAYS, Plant(export_limit_mw=limit_mw), {})
    curves = [curve_of(limit, bids) for limit in CONNECTION]
    assert words in " ".join(connection_sentence(curves, simulation))


def test_the_sentence_tells_which_limit_is_in_the_way():
    simulation, _ = configured(DAYS, Plant(export_limit_mw=3, import_limit_mw=0), {})
    curves = list(map(curve_of, CONNECTION, ([0] * 4, [0, 1, 2, 2], [0, 1, 2, 2])))
    assert connection_sentence(curves, simulation)[1] == (
        "With import held to 0 MW, even an unlimited export leaves no bid. "
        "With export held to 3 MW, an import limit of 2 MW or more allows 2 MW."
    )


@pytest.mark.parametrize(
    ("bids", "words"),
    [
        ([0, 3, 4.97, 4.9, 5, 5], "beyond 2 MWh adds at most 1% to the bid. The plant bids 3 MW"),
        ([1, 2, 3, 4, 5, 6], "still grows with the buffer at 5 MWh"),
        ([5, 5, 4, 5], "No buffer up to 3 MWh adds over 1%"),
        ([0, 0, 0], "no bid with any buffer up to 2 MWh"),
    ],
)
def test_the_buffers_sentence_follows_the_curve(bids, words):
    simulation, _ = configured(DAYS, ELECTROLYSER, {"basepoint": "middle"})
    assert words in " ".join(buffer_sentence(curve_of("buffer", bids), simulation))


@pytest.mark.parametrize("market", MARKETS)
def test_every_tab_leaves_out_impossible_plants_and_says_so(build, market):
    for section in SECTIONS:
        answer, *blocks = build(section, short_signal(market), NEEDY | {"market": market}).values()
        said = any("impossible are left out" in caveat.text for caveat in answer.caveats)
        assert said == (section != "buffer-curve"), section
        findings = [block.finding for block in blocks if not isinstance(block, Answer)]
        assert all(findings)
        assert not re.search(r"\b(nan|inf|None)\b", " ".join(findings))


def test_a_curve_breaks_and_a_map_is_blank_where_the_plant_is_impossible(build):
    chart = build("rating-curves", DAYS, NEEDY)["bid-against-rating"]
    line = chart.panels[1].marks[0]
    assert [0 < mw < 8 for mw in line.x] == np.isnan(line.y).tolist()
    cells = build("bid-map", DAYS, NEEDY)["bid-map"].marks[0]
    impossible = [[load > 0 and (load < 8 or gen < 2) for gen in cells.x] for load in cells.y]
    assert np.isnan(cells.z).tolist() == impossible
    assert [[not link for link in row] for row in cells.links] == impossible
    assert "load-quota=" in cells.links[0][0]  # a plant without a load has no needs


def test_ratings_that_are_all_impossible_are_refused():
    with pytest.raises(InputError, match=r"each of these load ratings.*above the load's rating"):
        hescore.asymmetry_study(DAYS, ELECTROLYSER, load_mw=[3, 5], basepoint="middle")


def test_the_study_varies_the_limits_that_the_plant_has_or_that_are_asked_for(build):
    def limits(plant, **asked):
        study = hescore.asymmetry_study(DAYS, plant, gen_mw=[], load_mw=[], **asked)
        return set(study.limits_frame()["limit"]), content_of(study)

    assert limits(Plant())[0] == set()
    assert limits(Plant(), connection=True)[0] == set(CONNECTION)
    varied, content = limits(ELECTROLYSER, basepoint="middle")
    assert varied == {"buffer"}
    keys = {key: str(value) for key, value in ELECTROLYSER.to_keys().items() if value is not None}
    page = build("buffer-curve", DAYS, keys | {"basepoint": "middle"})
    assert content["buffer-answer"] == page["buffer-answer"]
    own = hescore.optimal_bid(DAYS, ELECTROLYSER, basepoint="middle").bid_mw
    mark = page["bid-against-buffer"].marks[-1]
    assert (mark.name, list(mark.x), list(mark.y)) == ("This plant", [1], [own])
    assert "bid-against-buffer" not in build("buffer-curve", DAYS, {})


@pytest.mark.parametrize(
    "key", ["export-limit", "import-limit", "load-min", "load-demand", "load-quota", "load-buffer"]
)
def test_compare_varies_each_limit_over_a_span_that_matters(hes, wave_file, key):
    plant = [word for name, value in NEEDY.items() for word in (f"--{name}", value)]
    rows = hes.json("compare", wave_file, *plant, "--vary", key)["rows"]
    bids = [row["bid_mw"] for row in rows if "problem" not in row]
    assert len(set(bids)) > 1
    refused = [row for row in rows if "problem" in row]
    assert [row[key] for row in refused] == [0, 1.5, 3] * (key == "import-limit")
    assert all("cannot be supplied" in row["problem"] for row in refused)


def test_compare_has_words_for_every_cause():
    assert _CAUSES.keys() == set(map(str, Cause))


def test_a_case_can_remove_a_limit(hes, wave_file):
    cases = "--case", "As built:", "--case", "Free: export-limit=none"
    built, free = hes.json("compare", wave_file, "--export-limit", "2", *cases)["rows"]
    assert built["bid_mw"] < free["bid_mw"] == hes.json("bid", wave_file)["bid_mw"]
    assert built["cause"] == "grid_connection"


def test_an_impossible_case_stops_no_other_on_the_page(build):
    cases = {"case1": "name=Less&load-demand=7", "case2": "name=Starved&import-limit=1"}
    content = build("cases", DAYS, NEEDY | cases)
    assert content["cases"].frame["Limited by"].eq("Cannot be run").tolist() == [False, True]
    assert any("cannot be supplied" in each.text for each in next(iter(content.values())).caveats)


@pytest.mark.parametrize("market", ["paper", "pjm"])
def test_a_limit_that_starves_the_load_at_night_is_named(market):
    plant = Plant(20, 6, 2, 2, load_demand_mw=4, load_buffer_mwh=2, import_limit_mw=3)
    daylight = hescore.Profile([0] * 6 + [1] * 12 + [0] * 6)
    settings = {"market": market, "basepoint": "middle", "gen_profile": daylight}
    study = hescore.asymmetry_study(DAYS, plant, gen_mw=[], load_mw=[], **settings)
    imports = study.connection_curves[1]
    for mw, limit_mw in ((3, 3), (imports.end, None)):
        bid = hescore.optimal_bid(DAYS, replace(plant, import_limit_mw=limit_mw), **settings)
        assert imports.bids[mw].unserved_mwh == pytest.approx(bid.unserved_mwh)
    assert imports.bids[3].unserved_mwh > 0 == imports.bids[imports.end].unserved_mwh
    warning = content_of(study)["connection-answer"].caveats[0]
    assert warning.text.startswith("Some of these plants cannot supply all of the load's demand")

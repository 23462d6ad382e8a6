"""What users' programs and files rely on. Add to ``formats/``; never change what is there."""

import json
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import hescore
from dashboard.export.selection import Figures
from dashboard.pages import PAGES
from hescore.figures.edits import Edits
from hescore.io.library import Library
from hescore.model.prices import Prices
from hescore.study.kept_sweeps import each_sweep
from hescore.study.scenario import Scenario
from hescore.study.study_file import parse_study, study_json
from hescore.study.talk import slides_of

FORMATS = Path(__file__).parent / "formats"
INTERFACE = json.loads((FORMATS / "interface.json").read_text())
ADDED = [json.loads(path.read_text()) for path in sorted(FORMATS.glob("interface-*.json"))]


def test_names_routes_and_url_keys_stay():
    assert sorted(hescore.__all__) == sorted(
        name for each in (INTERFACE, *ADDED) for name in each["names"]
    )
    assert all(getattr(hescore, name).__doc__ for name in hescore.__all__)
    assert {page.path for page in PAGES} >= set(INTERFACE["routes"])
    assert {k for page in PAGES for s in page.sections for k in s.keys} >= set(
        INTERFACE["url_keys"]
    )


@pytest.mark.parametrize(
    ("command", "keys"),
    [
        (
            "bid",
            "bid_mw max_compliant_bid_mw mean_score score_quantile compliance beta1_mw beta2_mw",
        ),
        ("bid", "offer_mw limit gain bid_interval_mw windows windows_dropped"),
        ("signal", "windows windows_dropped step_s mean_abs mean_energy max_drift mean_mileage"),
        ("benchmark", "realtime_mean_score offline_mean_score optimal_share milp"),
        ("recommend", "action yearly_gain currency bid_mw assets basepoint_mw soc_min soc_max"),
        ("revenue", "total_usd yearly_usd battery_life_years most_profitable assumptions"),
    ],
)
def test_json_keys_stay(hes, wave_file, command, keys):
    assert hes.json(command, wave_file).keys() >= set(keys.split())


def test_a_bid_can_be_made_from_its_first_fields():
    found = hescore.optimal_bid(hescore.Signal.from_array([1, 0.5, -1] * 600), hescore.Plant())
    made = hescore.Bid(*(getattr(found, field.name) for field in fields(found)[:21]))
    assert made == found
    assert made.to_dict() == found.to_dict() | {"cause": None}
    assert made.exceeds_capability


def test_a_study_of_version_3_opens_whole():
    content = (FORMATS / "scenario-3.json").read_bytes()
    keys, saved = parse_study(content), json.loads(content)
    assert Scenario.from_keys(keys).to_keys().items() >= saved["values"].items()
    assert keys.items() >= (saved["pages"] | saved["set_aside"]).items()
    assert (saved["set"], keys["soc"]) == (["soc"], "carry")


def test_a_study_with_a_talk_and_several_sweeps_opens_whole():
    keys = parse_study((FORMATS / "scenario-3-talk.json").read_bytes())
    slides, figures = slides_of(keys), Figures.of(PAGES)
    assert [(slide.title, slide.keys.get("gen")) for slide in slides] == [("Süd", "8"), ("", None)]
    assert [figures[slide.figure].page.name for slide in slides] == ["Bid", "Compare"]
    assert {n: sweep["vary"] for n, sweep in each_sweep(keys).items()} == {1: "load", 2: "gen"}


def test_a_study_with_a_forecast_opens_whole():
    content = (FORMATS / "scenario-3-forecast.json").read_bytes()
    keys, saved = parse_study(content), json.loads(content)
    assert Scenario.from_keys(keys).to_keys().items() >= saved["values"].items()
    assert (keys["gen-forecast"], keys["quantile"]) == ("previous-day", "0.25")
    assert parse_study(study_json(keys).encode()) == keys


def test_a_study_of_version_2_opens_whole():
    content = (FORMATS / "scenario-2.json").read_bytes()
    keys, saved = parse_study(content), json.loads(content)
    assert Scenario.from_keys(keys).to_keys().items() >= saved["values"].items()
    assert keys.items() >= saved["pages"].items()
    assert Edits(keys["edits"]).of("score-against-bid").title == "Süd"


def test_a_scenario_of_version_1_opens_whole():
    content = (FORMATS / "scenario-1.json").read_bytes()
    scenario = Scenario.from_keys(parse_study(content))
    assert scenario.to_keys().items() >= json.loads(content)["values"].items()


def test_datasets_of_version_1_open_whole():
    library = Library(FORMATS / "datasets-1")
    signal = library.open("Autumn", hescore.Signal)
    np.testing.assert_array_equal(signal.values, [1, 0.5, np.nan, -1] + [0.25] * 36)
    assert (signal.step_s, signal.clipped, signal.notes, signal.synthetic) == (
        300,
        1,
        ("A note.",),
        True,
    )
    assert signal.windows().labels(np.arange(2)) == ["2024-11-03 01:00"] * 2
    profile = library.open("Dawn", hescore.Profile)
    assert (profile.values.tolist(), profile.start.isoformat()) == (
        [0, 0.5, 1],
        "2024-08-01T00:00:00+00:00",
    )
    prices = library.open("Two prices", Prices)
    np.testing.assert_array_equal(prices.to_frame(), [[3600, 10, 1, 2], [300, 40, 2, np.nan]])
    # Links hold these ids, so the same content must always get the same one.
    assert {dataset.fingerprint[:12] for dataset in (signal, profile, prices)} == set(library.ids())

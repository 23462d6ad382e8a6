import argparse
import json

import pytest

from hescore import InputError
from hescore.cli.settings import keys_of
from hescore.study.scenario import Scenario
from hescore.study.study_file import parse_study, study_json


def document(**changes):
    return json.dumps({"format": "hescore-scenario", "version": 1, "values": {}} | changes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_study_survives_its_file_however_an_editor_saves_it(encoding):
    keys = {"gen": str(0.1 + 0.2), "max-bid": "9", "soc": "carry", "case1": "name=東京&gen=8"}
    assert parse_study(study_json(keys, "Süd").encode(encoding)) == keys


def test_a_study_too_large_to_open_is_not_saved():
    with pytest.raises(InputError, match="over 100 kB"):
        study_json({"edits": "東" * 20_000})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gen,3", "JSON"),
        ("[" * 50_000, "JSON"),
        ("[]", "not a study file"),
        (" " * 200_000, "too large"),
        (document(version=4), "upgrade hescore"),
        (document(version=[2]), "upgrade hescore"),
        (document(pages=[]), "at most 200"),
        (document(pages=dict.fromkeys(map(str, range(201)))), "at most 200"),
        (document(pages={"gen": "8"}), 'Move gen from "pages"'),
        (document(pages={"edits": {}}), "edits must be text"),
        (document(set=["colour"]), 'The "set" of'),
        (document(set=[["gen"]]), 'The "set" of'),
        (document(set_aside={"gen": "8"}), 'The "set_aside" of'),
        (document(set_aside={"prices.eur": []}), "prices.eur must be text"),
        (document(values=[]), 'no "values"'),
        (document(values={"generator": 8}), "does not know: generator"),
        (document(values={"gen": float("nan")}), "Generator must be"),
        (document(values={"gen": 1, "load": 2}).replace("load", "gen"), "twice"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_names_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        parse_study(text.encode())


def test_hes_takes_a_scenario_and_options_win(hes, wave_file, tmp_path):
    path = tmp_path / "scenario.json"
    path.write_text(document(values={"gen": 8, "load": 1}))
    bid = hes.json("bid", wave_file, "--scenario", path, "--load", "4")
    assert (bid["beta1_mw"], bid["beta2_mw"]) == (9, 13)


def scenario_of(tmp_path, text, **typed):
    (path := tmp_path / "study.json").write_text(text)
    return Scenario.from_keys(keys_of(argparse.Namespace(scenario=path, files=[], **typed)))


def test_in_version_1_a_value_at_the_papers_default_counts_as_not_set(tmp_path):
    released = {"gen": 8.0, "controller": "priority", "soc": "reset", "cap": False}
    scenario = scenario_of(tmp_path, document(values=released), market="pjm")
    assert scenario == Scenario.from_keys({"market": "pjm", "gen": 8})
    assert scenario.operation.controller == "balancing"


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ({}, {"market": "pjm", "basepoint": 0, "recharge": False}),
        ({"market": "PJM"}, {"market": "pjm", "basepoint": 0, "recharge": False}),
        ({"market": "paper"}, {}),
        ({"market": "up-down", "basepoint": "1"}, {"market": "up-down", "basepoint": 1}),
    ],
)
def test_a_file_of_version_2_takes_the_defaults_of_another_market(tmp_path, typed, expected):
    text = document(
        version=2, values={"market": "pjm", "gen": 8, "basepoint": 0, "recharge": False}
    )
    assert scenario_of(tmp_path, text, **typed) == Scenario.from_keys({"gen": 8} | expected)


def test_a_study_keeps_what_was_set_in_another_market_and_says_so(tmp_path, capsys):
    kept = {"soc": "carry", "basepoint": "0"}  # one is PJM's default, and the other the paper's
    own = {"market": "pjm", "threshold": "0.8", "capability-price": "50"}
    text = study_json(kept | own | {"capability-price.fcr": "12"})
    assert scenario_of(tmp_path, text, market="paper") == Scenario.from_keys(
        kept | {"threshold": "0.8"}
    )
    capsys.readouterr()
    assert scenario_of(tmp_path, text, market="fcr") == Scenario.from_keys(
        kept | {"market": "fcr", "capability-price": "12"}
    )
    assert capsys.readouterr().err.splitlines() == [
        "Your settings differ from the defaults of “Continental FCR”. Basepoint: 0 MW.",
        "Set aside for another market. Threshold: 0.8; Capability price: 50 $/MW·h in “PJM today”.",
    ]


def test_a_command_still_refuses_the_studys_dataset_in_a_market_that_cannot_use_it(
    hes, wave_file, tmp_path
):
    name = hes.json("import", wave_file)["reference"]
    (path := tmp_path / "study.json").write_text(study_json({"dataset": name}))
    refusal = hes("bid", "--scenario", path, "--market", "fcr", code=2).err
    hes("remove", name, "--yes")
    assert "follows grid frequency" in refusal
    assert refusal.endswith("Try: --market paper\n")


def test_numbers_may_be_quoted():
    assert parse_study(document(version="2", values={"gen": "8"}).encode()) == {"gen": "8"}

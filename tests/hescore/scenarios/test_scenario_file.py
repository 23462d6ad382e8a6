import json

import pytest

from hescore import InputError
from hescore.scenarios.saving import parse_scenario, scenario_json
from hescore.scenarios.scenario import Scenario


def document(**changes):
    return json.dumps({"format": "hescore-scenario", "version": 1, "values": {}} | changes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_scenario_survives_its_file_however_an_editor_saves_it(encoding):
    scenario = Scenario.from_keys({"gen": 0.1 + 0.2, "max-bid": 9, "soc": "carry"})
    assert parse_scenario(scenario_json(scenario, "Süd").encode(encoding)) == scenario


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gen,3", "JSON"),
        ("[" * 50_000, "JSON"),
        ("[]", "not a scenario file"),
        (" " * 200_000, "too large"),
        (document(version=2), "upgrade hescore"),
        (document(values=[]), 'no "values"'),
        (document(values={"generator": 8}), "does not know: generator"),
        (document(values={"gen": float("nan")}), "Generator must be"),
        (document(values={"gen": 1, "load": 2}).replace("load", "gen"), "twice"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_names_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        parse_scenario(text.encode())


def test_hes_takes_a_scenario_and_options_win(hes, wave_file, tmp_path):
    path = tmp_path / "scenario.json"
    path.write_text(document(values={"gen": 8, "load": 1}))
    bid = hes.json("bid", wave_file, "--scenario", path, "--load", "4")
    assert (bid["beta1_mw"], bid["beta2_mw"]) == (9, 13)

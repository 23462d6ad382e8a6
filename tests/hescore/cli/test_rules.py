"""``--rules``: the only way in which a command loads a user's code."""

import json
import pickle
import sys

import numpy as np
import pytest

import hescore
from hescore.control.catalogue import BUILT_IN, CHOICES, controller_of, rules_from
from hescore.study.study_file import parse_study, study_json
from tests.hescore.control.test_rules import low_pass
from tests.renderers import RULES, page_builder, short_signal


@pytest.fixture
def rules(tmp_path):
    path = tmp_path / "my rules.py"
    path.write_text(RULES)
    return path


def test_a_command_runs_a_files_rule_and_notices_an_edit(hes, rules, wave_file):
    def bid_mw():
        return hes.json("bid", wave_file, "--rules", rules, "--controller", "low-pass")["bid_mw"]

    signal = hescore.read_signal(wave_file)
    assert bid_mw() == hescore.optimal_bid(signal, hescore.Plant(), controller=low_pass).bid_mw < 9
    rules.write_text(RULES.replace("/ 300", "/ 2"))
    assert bid_mw() == 12.8
    assert CHOICES == BUILT_IN


def test_a_rule_takes_its_helpers_along_from_a_file_beside_it(rules, monkeypatch):
    def loaded(seconds):
        helper = f"SECONDS = {seconds}\ndef per(step_s):\n    return step_s / SECONDS\n"
        rules.with_name("filters.py").write_text(helper)
        with rules_from([rules]):
            own = controller_of("low-pass")
        del sys.modules["filters"]
        return pickle.loads(pickle.dumps(own))

    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    rules.write_text(
        "import filters" + RULES.replace("now.step_s / 300", "filters.per(now.step_s)")
    )
    signal, plant, own = short_signal("paper"), hescore.Plant(), loaded(300)
    swept = (hescore.sweep(signal, plant, [12], controller=c).scores for c in (own, low_pass))
    np.testing.assert_allclose(*swept)
    assert loaded(300).fingerprint == own.fingerprint != loaded(60).fingerprint


def test_a_study_holds_only_the_name_and_says_when_the_rule_is_missing(hes, rules, wave_file):
    with rules_from([rules]):
        text = study_json({"controller": "low-pass"})
        assert parse_study(text.encode()) == {"controller": "low-pass"}
    assert json.loads(text)["values"]["controller"] == "low-pass"
    assert "target_mw" not in text
    study = rules.with_name("study.json")
    study.write_text(text)
    refused = hes("bid", wave_file, "--scenario", study, code=2).err
    assert "“low-pass”" in refused
    assert "--rules FILE.py" in refused
    assert hes.json("bid", wave_file, "--scenario", study, "--rules", rules)["bid_mw"] < 9


def test_a_study_cannot_name_a_file_to_run(hes, rules, wave_file):
    ran = rules.with_name("ran")
    rules.write_text(f"open({str(ran)!r}, 'w').close()\n{RULES}")
    study, saved = rules.with_name("study.json"), json.loads(study_json({"rules": rules}))
    study.write_text(json.dumps(saved))
    assert hes.json("bid", wave_file, "--scenario", study)["bid_mw"] == 12.8
    hes("bid", wave_file, "--controller", rules, code=2)
    assert not ran.exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1\ndef broken(:\n", "Line 2 of my rules.py fails, so its rules are not loaded. Synt"),
        ("x = 1\nimport no_such_module\n", "Line 2 of my rules.py fails"),
        ("x = 1\n", "defines no dispatch rule"),
        (RULES + RULES.replace("def low_pass", "def other"), "Two dispatch rules are named"),
        (RULES.replace("low-pass", "balancing"), "Rename your rule"),
        (None, "No such file"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(hes, rules, wave_file, text, words):
    rules.write_text(text) if text else rules.unlink()
    assert words in hes("bid", wave_file, "--rules", rules, code=2).err
    assert CHOICES == BUILT_IN


def test_every_rule_is_ranked_and_a_broken_one_is_named(rules):
    broken = '\n@hescore.dispatch_rule("typo")\ndef typo(now, memory):\n    return now.x, 0, 0\n'
    rules.write_text(RULES + broken)
    signal = short_signal("paper", step_s=60)
    with rules_from([rules]), page_builder() as build:
        content = build("controllers", signal, {"controller": "low-pass", "soc": "carry"})
        with pytest.raises(hescore.InputError, match="“typo” does not compile"):
            build("controllers", signal, {"controller": "typo"})
    table = content["controllers"]
    rows = table.frame.set_index("Controller, SoC")
    assert len(rows) == len(BUILT_IN) + 1
    assert rows.index[table.highlight[0]] == "low-pass, carry"
    assert rows["Own best bid C* (MW)"].is_monotonic_decreasing
    assert rows.loc["low-pass, carry", "Rank"] == rows.loc["Filter-split, carry", "Rank"] == 4
    assert "The rule “typo” fails, and is left out." in table.caption
    assert "The dispatch rule “typo” does not compile" in table.tip
    assert "filter-split and low-pass have the least generator mileage" in table.finding


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (
            ("dispatch", "--window", "0"),
            "Theorem 1 does not apply with the filter-split controller",
        ),
        (("offer",), "The filter-split controller runs only the flat bid"),
        (("bid",), "because the dispatch rule does not make full use of the plant"),
    ],
)
def test_answers_say_what_the_rule_changes(hes, wave_file, command, words):
    said = hes(command[0], wave_file, *command[1:], "--controller", "filter-split")
    assert words in " ".join((said.out + said.err).split())

"""The Compare page's sections, under every market and for every parameter."""

import json
import re
from contextlib import closing
from dataclasses import replace

import pytest

import hescore
from dashboard.pages.compare import CASES, SWEEP
from dashboard.render.markup import render_block
from dashboard.sections.base import Context
from dashboard.workspace import Workspace
from hescore.errors import InputError
from hescore.figures.tabular import to_csv, to_latex
from hescore.markets import MARKETS
from hescore.study.cases import Case, CaseKeys, paper_cases
from hescore.study.datasets import DatasetStore
from hescore.study.scenario import Scenario
from hescore.study.study_file import study_json
from hescore.study.variations import RESULTS, SweepChoice


class Listener:
    def __init__(self):
        self.partials = []

    def show(self, partial):
        self.partials.append(partial)

    def report(self, activity, fraction=None):
        pass


@pytest.fixture(scope="module")
def build():
    signal, frequency = (
        replace(s, values=s.values[:: round(60 / s.step_s)].copy(), step_s=60.0)
        for s in (hescore.synthetic_signal(days=2), hescore.synthetic_frequency(days=2))
    )
    with closing(Workspace(signal)) as workspace:
        workspace.datasets._opened.get("frequency", lambda: frequency)  # in place of a whole year

        def built(section, cases=(), watched=True, **keys):
            held = {key: query for key, query in CaseKeys.holding(cases).items() if query}
            built.listener = Listener()
            content = section.build(Context(workspace, held | keys, built.listener, watched))
            built.shown = json.dumps(
                [render_block(block, "light") for block in content.values()],
                allow_nan=False,
                ensure_ascii=False,
            )
            return content

        built.workspace = workspace
        yield built


@pytest.mark.parametrize("market", MARKETS)
def test_the_papers_seven_in_every_market(build, market):
    content = build(CASES, paper_cases(), market=market)
    frame = content["cases"].frame
    assert len(frame) == 7
    assert frame.notna().all(axis=None)
    assert len(content["curves-by-case"].marks[-1].x) == 7  # a C* for each
    assert ("Bid up (MW)" in frame) == (market == "up-down")
    assert ("Compliance without resets" in frame) == (market == "paper")
    if market == "fcr":
        assert frame["Bid (MW)"][0] == 7
        said = [content["cases-answer"], content["cases"].caption, *frame]
        assert not re.search(r"\$|PJM|hour|[Ss]core", str([*said, content["curves-by-case"].words]))


def test_each_currency_has_its_column_and_each_market_its_caveat(build):
    content = build(CASES, [Case("Here"), Case("There", {"market": "fcr"})], soc="carry")
    frame = content["cases"].frame
    assert frame[["Gain ($/year)", "Gain (€/year)"]].isna().values.tolist() == [[0, 1], [1, 0]]
    assert "frequency" in frame["Signal"][1]
    assert "SoC between periods" not in frame
    assert "Continental FCR: Germany's rules" in content["cases"].caption


def test_a_wrong_case_can_be_mended_and_stops_no_other(build):
    wrong = [Case("A", {"gen": "x", "cap": "perhaps"}), Case("B", {"market": "moon"})]
    content = build(CASES, [*wrong, Case("C"), Case("D", {"gen": 0, "load": 0, "battery": 0})])
    table = content["cases"]
    assert table.frame["Limited by"][:2].tolist() == ["Cannot be run"] * 2
    assert {"x", "perhaps"} <= {box.value for box in table.boxes[0]}
    assert "“A”: Generator must be" in content["cases-answer"].caveats[0].text
    assert content["cases-answer"].reason == "“D” bids the least: nothing."
    assert build(CASES, wrong)["cases-answer"].headline == "No case can be run."


def test_an_edit_leaves_the_other_rows_in_sight(build):
    before = build(CASES, [Case("Kept", {"gen": 1.25})])["cases"].cells()
    build(CASES, [Case("Kept", {"gen": 1.25}), Case("New", {"gen": 1.75})])
    kept, new = build.listener.partials[0]["cases"].cells()
    assert [kept] == before
    assert new[-5:] == ["–", "–", "…", "…", "–"]


def test_a_snapshot_shows_where_it_differs_and_is_offered_no_cure(build):
    content = build(CASES, [Case("Then", fixed=True), Case("Now")], gamma="0.8", load="0")
    assert content["cases"].frame["Confidence γ"].tolist() == [0.9, 0.8]
    assert [note.action for note in content["cases-answer"].caveats if "resets" in note.text] == [
        ""
    ]


@pytest.mark.parametrize("held", [{"pin1": "name=A&gen=8"}, {"case1": "name=A&dataset="}])
def test_a_case_without_a_signal_runs_on_the_studys(build, hes, wave_file, tmp_path, held):
    name = build.workspace.datasets.lend(signal := hescore.read_signal(wave_file))
    keys = {"dataset": name, "case2": "name=B&market=pjm&fixed=true", **held}
    report = CASES.report(Context(build.workspace, keys, Listener()))
    assert {row["signal"] for row in report.json()["rows"]} == {signal.label}
    (path := tmp_path / "study.json").write_text(study_json(keys))
    command = hes.json("compare", wave_file, "--scenario", path)
    assert command["rows"] == report.json()["rows"]
    assert command["caveats"] == [caveat.text for caveat in report.answer.caveats]

    keys["case3"] = "name=C&market=fcr"
    rows = CASES.report(Context(build.workspace, keys, Listener())).json()["rows"]
    assert rows[-1]["signal"] == build.workspace.datasets.signal("", MARKETS["fcr"]).label


def test_a_sweep_looks_up_its_datasets_once(build, monkeypatch):
    looked_up, signal = [], DatasetStore.signal
    monkeypatch.setattr(
        DatasetStore, "signal", lambda *given: looked_up.append(1) or signal(*given)
    )
    build(SWEEP, vary="energy-price", values="1:50:1")
    assert len(looked_up) == 2  # to check the study's signal, and for all the points


def test_names_stay_text_and_files_have_no_boxes(build):
    content = build(CASES, [Case('=<img src=x>"$a_b$')], watched=False)
    for block in json.loads(build.shown):
        drawn = [block.get("figure", {}).get(part) for part in ("data", "layout")]
        assert "<img" not in block["body"] + str(drawn)
    assert build.shown.count("&lt;img") >= 4  # the sentence, the table, the legend and the curve
    assert "data-box" not in build.shown
    assert "'=<img" in to_csv(content["cases"], "signal")
    assert r"\$a\_b\$" in to_latex(content["cases"], "signal", "cases")


@pytest.mark.parametrize("key", SweepChoice.parameters()[0].offered)
def test_every_parameter_has_usual_values_that_can_be_swept(build, key):
    for plant in ({}, {"gen": 200, "battery": 0.05, "load": 0, "energy": 0}):
        (variation,) = SweepChoice(key).variations(Scenario.from_keys(plant))
        assert len(variation.values) > 1
    market = "up-down" if key in ("up-price", "down-price") else "paper"
    values = ";".join(map(str, SweepChoice(key).variations(Scenario())[0].values[:2]))
    asked = {"load-demand": "1"} if key == "load-buffer" else {}  # a buffer needs a demand
    asked |= {"vary": key, "values": values, "market": market, "result": "gain"}
    (mark,) = build(SWEEP, **asked)["sweep"].marks
    assert len(mark.y) == 2
    assert abs(mark.y).max() > 1


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("result", RESULTS)
def test_every_result_maps_in_every_market_or_says_why_not(build, market, result):
    asked = {"vary": "battery", "values": "0;5;6", "vary2": "cap", "gen": "0"}
    content = build(SWEEP, market=market, result=result, **asked)
    if (market, result) == ("fcr", "mean-score"):
        assert "has no score" in content[SWEEP.notice].caveats[0].text
        return
    assert content["sweep"].marks[0].z.shape == (2, 3)
    assert "nan" not in content["sweep-answer"].headline
    assert market != "fcr" or "$" not in build.shown


def test_the_sentence_of_a_sweep_is_read_off_its_points(build):
    content = build(SWEEP, vary="max-bid", values="3;1;2")
    assert content["sweep"].marks[0].y.tolist() == [1, 2, 3]
    answer = content["sweep-answer"]
    assert answer.headline == "Best bid C* runs from 1 to 3 MW."
    assert answer.reason == "It is highest with largest bid Cₘₐₓ 3 MW."
    flat = build(SWEEP, vary="notice", values="0;60")["sweep-answer"]
    assert flat.headline.endswith("at every point tried.")
    assert flat.caveats[0].changes == {"soc": "carry", "recharge": "true"}


def test_gains_in_two_currencies_share_no_axis(build):
    content = build(SWEEP, vary="market", values="pjm;fcr", result="gain")
    assert "different currencies" in content[SWEEP.notice].caveats[0].text


def test_too_much_is_refused_before_the_signal_is_opened(build):
    with pytest.raises(InputError, match="26 × 25 values make 650 points, and this page takes 625"):
        build(SWEEP, dataset="absent", values="0:25:1", vary2="gen", values2="1:25:1")
    with pytest.raises(InputError, match="13 cases"):
        build(CASES, [Case("A")] * 12, dataset="absent", pin1="gen=1")

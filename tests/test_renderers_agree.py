"""The command, the page, the notebook and the export give one headline and one list of caveats."""

import html
import re

import pytest

import hescore
from dashboard import command
from dashboard.render.markup import render_block
from hescore.io.library import Library
from hescore.markets import MARKETS
from hescore.study.study_file import study_json
from tests.renderers import SECTIONS, page_builder, short_signal

BID_MW = 9  # more than any live market admits of this plant, so that there are caveats to compare
PLANT = hescore.Plant(gen_mw=4)
KEYS = {
    "gen": "4",
    "bid": str(BID_MW),
    "window": "1",
    "solver": "fast",
    "case1": "name=Small&battery=2",
    "case2": "name=Large&battery=8",
    "vary": "energy",
    "values": "2,5",
    "result": "gain",
    "gen-range": "0,4",
    "load-range": "3",
    "battery-range": "5",
    "energy-range": "5",
}


def dispatch(signal, market):
    if market == "fcr":  # it has no score, and so no offline optimum
        return hescore.realtime_dispatch(signal, PLANT, BID_MW, window=1, market=market)
    return hescore.offline_dispatch(signal, PLANT, BID_MW, 1, solver="fast", market=market)


def call(function, *arguments):
    return lambda signal, market: function(signal, PLANT, *arguments, market=market)


# By question: the page's section, the command's words, and the call that a notebook displays.
QUESTIONS = {
    "bid": ("bid", ["bid"], call(hescore.optimal_bid)),
    "sweep": (None, ["sweep", "--bids", "5,30"], call(hescore.sweep, [5, 30])),
    "dispatch": ("dispatch", ["dispatch"], dispatch),
    "benchmark": (None, ["benchmark"], call(hescore.offline_bound, BID_MW)),
    "asymmetry": ("rating-curves", ["asymmetry"], call(hescore.asymmetry_study)),
    "scores by rating": ("ratings", None, None),
    "drift": ("drift", None, None),
    "map": ("bid-map", None, None),
    "connection": ("connection-curves", None, None),
    "cases": ("cases", ["compare"], None),
    "compare a setting": ("sweep", ["compare", "--vary", "energy", "--values", "2,5"], None),
    "recommendation": ("recommendation", ["recommend"], call(hescore.recommend)),
    "gain": ("profit", ["revenue"], call(hescore.revenue, BID_MW)),
    "offer": ("offer", ["offer"], call(hescore.plan_offer)),
    "sizing": ("sizing", ["size"], call(hescore.sizing_study, {"gen_mw": [0, 4]})),
    "operation": ("operation", None, None),
    "signal": ("signal", ["signal"], None),
}
ONLY_CHARTS = {"window-map", "compliance", "controllers", "walk-forward", "spread", "trace"}
CASES = [(m, q) for m in MARKETS for q in QUESTIONS if (m, q) != ("fcr", "benchmark")]


def texts(pattern, markup):
    return [html.unescape(found) for found in re.findall(pattern, markup, re.S)]


def said_on_a_page(markup):
    """The headline and the caveats of each answer in a page's HTML."""
    answers = re.sub("</?bdi[^>]*>", "", markup).split('<p class="answer">')[1:]
    own = (answer.split('<div class="slot')[0] for answer in answers)
    note = r'<p class="note note-\w+">\s*<span>(.*?)</span>'
    return [(texts("<strong>(.*?)</strong>", each)[0], texts(note, each)) for each in own]


@pytest.fixture(scope="module")
def build():
    with page_builder() as build:
        yield build


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """Gives a market's signal, URL keys, study file and exported answers, each made once."""
    made = {}

    def study(market):
        if market not in made:
            signal, folder = short_signal(market, step_s=120), tmp_path_factory.mktemp(market)
            keys = KEYS | {"market": market, "dataset": Library().add(signal).reference}
            path = folder / "study.json"
            path.write_text(study_json(keys))
            arguments = ["export", str(folder / "out"), "--scenario", str(path), "--formats", "tex"]
            assert command.main(arguments) == 0
            report = (folder / "out" / "report.html").read_text(encoding="utf-8")
            made[market] = signal, keys, path, said_on_a_page(report)
        return made[market]

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HESCORE_DATA_DIR", str(tmp_path_factory.mktemp("library")))
        yield study


def test_every_report_of_a_page_is_compared():
    exported = {name for name, section in SECTIONS.items() if section.exported}
    exported.remove("meter-log")  # it needs a log; see hescore/cli/test_score.py
    exported.remove("buffer-curve")  # this plant has no demand; see test_limit_curves.py
    assert exported - ONLY_CHARTS == {section for section, _, _ in QUESTIONS.values() if section}


@pytest.mark.parametrize(("market", "question"), CASES)
def test_all_renderers_say_the_same(studies, build, hes, capsys, market, question):
    section, words, compute = QUESTIONS[question]
    signal, keys, path, exported = studies(market)
    capsys.readouterr()
    said = {}
    if section:
        answer = next(iter(build(section, signal, keys).values()))
        (said["page"],) = said_on_a_page(render_block(answer, "light")["body"])
        assert said["page"] in exported
    if words:
        study = ["--scenario", path]
        if question == "signal":  # it takes no plant, and so no study file
            study = ["--dataset", keys["dataset"], "--market", market]
        result, printed = hes.json(*words, *study), hes(*words, *study)
        said["json"] = result["headline"], result["caveats"]
        assert printed.out.startswith(result["headline"])
        assert all(caveat in printed.err for caveat in result["caveats"])
    if compute:
        shown = compute(signal, market)._repr_html_()
        said["notebook"] = texts("<strong>(.*?)</strong>", shown)[0], texts("<li>(.*?)</li>", shown)
    first, *others = said.values()
    assert first[0]
    assert all(other == first for other in others), said

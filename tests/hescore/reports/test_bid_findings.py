"""Each chart and table of a bid, or of unequal ratings, says what is true of it, in its market."""

import re

import numpy as np
import pytest

import hescore
from hescore import Plant
from hescore.figures.blocks import Answer, Table
from hescore.figures.charts import Band, Chart, Line
from hescore.figures.edits import Edit
from hescore.markets import MARKETS
from hescore.reports.bid.report import _Findings
from hescore.reports.notebook import content_of
from hescore.reports.quantities import megawatts
from tests.renderers import coarse_page_builder, short_signal

SECTIONS = "bid", "rating-curves", "ratings", "drift", "bid-map", "connection-curves"
PLANTS = {"usual": {}, "no bid": {"max-bid": "1e-9"}, "battery only": {"gen": "0", "load": "0"}}
SYMBOL = re.compile(r"[βγσĈᵧₚₘ]|C\*|C̄|\bC \(|Signal r")
DAYLIGHT = hescore.Profile([0] * 6 + [1] * 12 + [0] * 6)


@pytest.fixture(scope="module")
def build():
    with coarse_page_builder() as build:
        yield build


def exhibits(*contents):
    return [block for each in contents for block in each.values() if not isinstance(block, Answer)]


def assert_own_findings_in_the_markets_words(blocks, market):
    findings = [block.finding for block in blocks]
    assert all(findings)
    assert len(set(findings)) == len(findings), findings
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(findings))
    texts = []
    for block in blocks:
        drawn = block.frame.columns if isinstance(block, Table) else block.words
        texts += [block.finding, block.caption, *drawn]
    with_symbols = [text for text in texts if SYMBOL.search(text)]
    assert bool(with_symbols) == (market == "paper"), with_symbols


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("market", MARKETS)
def test_each_block_of_the_pages_has_its_own_finding(build, market, plant):
    # At this γ the signal is long enough, so no caveat has to name γ.
    keys = PLANTS[plant] | {"market": market, "gamma": "0.1"}
    signal = short_signal(market, step_s=120)
    contents = [build(section, signal, keys) for section in SECTIONS]
    assert_own_findings_in_the_markets_words(exhibits(*contents), market)


@pytest.mark.parametrize("market", MARKETS)
def test_each_block_of_a_notebook_has_its_own_finding(market):
    given = short_signal(market, step_s=120), Plant(gen_ramp_mw_per_min=2)
    settings = {"market": market, "gen_profile": DAYLIGHT}
    for result in (
        hescore.optimal_bid(*given, 0.1, **settings),
        hescore.sweep(*given, bids_mw=[9, 2], **settings),
        hescore.hourly_bids(*given, **settings),
        hescore.walk_forward(*given, **settings),
    ):
        assert_own_findings_in_the_markets_words(exhibits(content_of(result)), market)


def test_an_approximate_chart_says_so():
    bid = hescore.optimal_bid(short_signal("paper"), Plant())
    report = _Findings(bid, bid.simulation).approximate_report()
    lead, revenue = exhibits(report.content())
    assert lead.finding == f"{report.answer.sentence} {report.answer.detail}"
    assert lead.finding.startswith("About ")
    assert "Approximate" in revenue.finding


def test_the_table_of_bids_names_the_last_row_that_complies_and_the_next():
    bid = hescore.optimal_bid(short_signal("paper"), Plant())
    table = content_of(bid)["selected-bids"]
    (best,) = table.highlight
    assert re.findall(r"[\d.]+ MW", table.finding) == [
        megawatts(mw) for mw in table.frame["Bid C (MW)"][best : best + 2]
    ]


def test_the_scores_and_their_table_each_speak_of_their_own_ratings(build):
    content = build("ratings", short_signal("paper"), {})
    chart, table = content["scores-by-rating"], content["asymmetric-bids"]
    drawn = [mw for mark in chart.marks if mark.name == "Best bid C*" for mw in mark.x]
    span = f"{min(drawn):g} to {max(drawn):g} MW"
    scope = "With a generator or a load of 0 to 8 MW"
    assert content["ratings-answer"].headline == f"{scope}, the best bid runs from {span}."
    assert chart.finding == content["ratings-answer"].sentence
    listed, free = (table.frame[name].max() for name in ("Bid C* (MW)", table.frame.columns[-1]))
    assert free > listed > max(drawn)
    assert f"at {megawatts(listed)} with" in table.finding
    assert table.finding.endswith(f"reaches {megawatts(free)}.")


def test_a_mean_score_has_its_band_and_its_knees_which_hide_with_it(build):
    signal, name = short_signal("paper"), "Generator 8 MW"
    chart = build("ratings", signal, {"curves": "mean"})["scores-by-rating"]
    assert chart.subject == "mean"
    line, band = (mark for mark in chart.marks if mark.name == name)
    assert (type(line), type(band)) == (Line, Band)
    swept = hescore.sweep(signal, Plant(gen_mw=8), bids_mw=band.x)
    np.testing.assert_allclose(band.low, swept.mean_score - swept.score_std)

    def knees(chart: Chart):
        marks = [mark for mark in chart.panels[0].marks if mark.name.startswith("Knee")]
        return [(m.x[m.owners.index(name)], m.y[m.owners.index(name)]) for m in marks]

    assert knees(chart) == [(mw, np.interp(mw, line.x, line.y)) for mw in (8, 13)]
    hidden = Edit(hidden=(name,))
    assert np.isnan([height for _, height in knees(hidden.for_page(chart))]).all()
    assert name not in [mark.name for mark in hidden.for_files(chart).marks]


def test_a_live_market_frames_everything_on_what_may_be_offered():
    signal, plant = short_signal("pjm", days=8), Plant(100, 0, 40, 400)
    bid = hescore.optimal_bid(signal, plant, market="pjm", gen_profile=DAYLIGHT)
    content = content_of(bid)
    assert (bid.bid_mw, bid.beta1_mw) == (40, 90)
    for chart in (content["score-against-bid"], content["revenue-against-bid"]):
        assert chart.x.limits == (0, 50)
        assert [(r.start, r.end) for r in chart.regions if r.color == "good"] == [(0, 40)]
    assert content["selected-bids"].frame["Bid (MW)"].max() == 40
    figures = content["bid-figures"]
    assert "95%" not in figures.detail
    assert not SYMBOL.search(str(figures.figures))


def test_warnings_come_first_and_a_better_basepoint_follows_the_most_that_can_be_offered():
    bid = hescore.optimal_bid(short_signal("pjm", days=3), Plant(), market="pjm", basepoint=2)
    warning, most, basepoint, *_ = content_of(bid)["bid-answer"].caveats
    assert warning.warns
    assert "6 MW is the most that can be offered" in most.text
    assert basepoint.text.endswith("could bid 8 MW.")


def test_a_table_that_goes_past_the_limit_says_so():
    bid = hescore.optimal_bid(short_signal("paper"), Plant(), max_bid_mw=6)
    assert content_of(bid)["selected-bids"].finding.endswith("No bid above 6 MW is allowed.")


def test_a_small_bid_with_a_poor_score_is_not_paid_in_full():
    bid = hescore.optimal_bid(short_signal("pjm"), Plant(0, 0, 0.3, 0.1), 0.5, market="pjm")
    assert round(bid.paid_mw, 1) == bid.bid_mw > bid.paid_mw
    assert f"is paid for {bid.paid_mw:.4g} MW" in content_of(bid)["revenue-against-bid"].finding

"""Each chart and table has its own finding, which is true of its data."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import hescore
from dashboard.pages import dispatch, economics, operation, signal
from hescore.figures.blocks import SHARE, Answer, Table
from hescore.figures.charts import Chart
from hescore.markets import MARKETS
from hescore.reports.money import money
from hescore.reports.notebook import content_of
from hescore.reports.quantities import percent
from tests.renderers import page_builder, short_signal

PLANTS = {
    "usual": "",
    "no battery": "battery=0",
    "battery only": "gen=0&load=0&energy=2",
    "no compliant bid": "gen=0&battery=0&basepoint=0&gen-ramp=1e-3&load-ramp=1e-3",
    "no gain": "capability-price=0&performance-price=0",
}
FEW = "gen-range=0,3&load-range=1,3&battery-range=5&energy-range=4&flat-only=true"
PAPERS_SYMBOLS = re.compile(
    r"C\*|C·r|xₚ|γ|ᵧ|W∞|\|r\||Theorem|\b(Bid C|Signal r|energy W|ileage M)\b"
)
SCREEN_ADVICE = re.compile(r"\b([Cc]lick|[Dd]rag|tab)\b|--\w")


@pytest.fixture(scope="module")
def build():
    signals = {market: short_signal(market, days=3, step_s=120) for market in MARKETS}

    def build(section, query="", market="paper", signal=None, **changes):
        keys = dict(pair.split("=") for pair in query.split("&") if pair) | changes
        keys = {key: value for key, value in keys.items() if value is not None}
        return built(section, signal or signals[market], keys | {"market": market})

    with page_builder() as built:
        yield build


def words_of(block):
    if isinstance(block, Answer):
        figures = (f"{each.label} {each.in_words}" for each in block.figures)
        said = *(each.text for each in block.caveats), *(each.label for each in block.buttons)
        return " ".join([block.sentence, block.detail, *figures, *said])
    own = block.words if isinstance(block, Chart) else [block.title, *block.frame.columns]
    return " ".join([*own, block.finding, block.caption])


def check_findings(content):
    exhibits = {name: block for name, block in content.items() if not isinstance(block, Answer)}
    for name, block in exhibits.items():
        assert re.fullmatch(r"[A-Z\d“].+\.", block.finding), name
        assert not re.search(r"\b(nan|inf)\b", block.finding), block.finding
        assert not SCREEN_ADVICE.search(f"{block.finding} {block.caption}"), name
    assert len({block.finding for block in exhibits.values()}) == len(exhibits) > 0


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("market", MARKETS)
def test_every_exhibit_has_its_own_finding_and_a_live_market_has_no_symbols(build, market, plant):
    for page in (operation, dispatch, signal, economics):
        content = {}
        for section in (each for each in page.PAGE.sections if each.exported):
            content |= build(section.name, f"{PLANTS[plant]}&{FEW}", market)
        check_findings(content)
        assert all(block.signal for block in content.values() if not isinstance(block, Answer))
        words = " ".join(map(words_of, content.values()))
        assert bool(PAPERS_SYMBOLS.search(words)) == (market == "paper"), words


@pytest.mark.parametrize("market", MARKETS)
def test_compare_has_findings_that_fit_what_is_drawn(build, market):
    cases = {"case1": "name=Plain", "case2": "name=Large&gen=20&load=0&basepoint=0"}
    content = build("cases", "", market, **cases) | build("sweep", "values=2;5", market)
    check_findings({name: block for name, block in content.items() if name != "sweep-table"})
    assert content["sweep-table"].finding == content["sweep"].finding
    words = " ".join(map(words_of, content.values()))
    assert bool(PAPERS_SYMBOLS.search(words)) == (market == "paper"), words
    chart, table = content["curves-by-case"], content["cases"]
    assert f"{max(chart.marks[-1].x):g} MW" in chart.finding
    assert money(table.frame.iloc[:, -1].max(), MARKETS[market].currency) in table.finding


def test_a_notebook_has_findings_too():
    days, plant = short_signal("paper", step_s=120), hescore.Plant()
    for result in (
        days,
        days.statistics(),
        hescore.realtime_dispatch(days, plant, 9),
        hescore.offline_bound(days, plant, 9),
        hescore.revenue(days, plant, 9),
    ):
        check_findings(content_of(result))


def test_findings_give_the_numbers_that_are_drawn(build):
    for chart in build("compliance", "bid=12").values():
        (own,) = (mark for mark in chart.marks if mark.name == "Priority, carry")
        assert re.findall(r"[\d.]+%", chart.finding) == [
            percent(f(own.y) / 100) for f in (min, max)
        ]
    scores = (chart := build("window-map", "bid=12")["score-map"]).marks[0].z
    assert f"{(scores < 0.75).sum()} of the 72 hours score under 0.75" in chart.finding
    assert f"{scores.min():.4f}" in chart.finding
    assert "reset for free" in chart.caption
    shares = (chart := build("spread")["signal-spread"]).marks[0].y
    assert f"{percent(shares[-1] / 100)} of the time upwards" in chart.finding
    chart = build("trace", "zoom-from=2021-01-02 00:00&zoom-to=2021-01-02 01:00")["signal-trace"]
    assert f"mean of {np.mean(chart.marks[0].y):.3f}".replace("-", "−") in chart.finding
    table = build("profit", "gen=0&load=0", "fcr")["statement"]
    yearly = table.frame.set_index("Item")["A year (€)"]
    assert f"the profit is {money(yearly['Profit'], 'EUR')} before" in table.finding


def test_a_tab_without_an_answer_carries_the_warnings(build):
    for section in ("compliance", "controllers", "walk-forward", "window-map"):
        for block in build(section, market="pjm").values():
            assert "may allow a far smaller bid" in block.caption


@pytest.mark.parametrize(
    ("market", "query"),
    [
        ("paper", "gen=0&load=0&bid=7"),
        ("paper", "gen=8&basepoint=best"),
        ("pjm", "bid=30"),
        ("fcr", "gen=0&load=0&energy=2&bid=4"),
        ("up-down", "bid=30&down-bid=2"),
        ("up-down", "soc=reset&controller=priority&recharge=false&gen=0&load=0&energy=1&bid=5"),
    ],
)
def test_a_missed_gamma_is_said_once_and_leads_to_a_bid_that_holds(build, market, query):
    answer = build("operation", query, market)["operation-answer"]
    assert " misses " in answer.headline
    assert not any("complies in" in caveat.text for caveat in answer.caveats)
    fix = answer.caveats[0]
    held = build("operation", query, market, **fix.changes)["operation-answer"]
    assert (
        f"{fix.action.removeprefix('Bid ').removesuffix(' without resets')} meets " in held.headline
    )


def test_if_no_bid_holds_the_button_turns_recharging_on(build):
    leaning = hescore.Signal.from_array(np.tile([0.5, -0.1], 144 * 15), 120)
    query = "gen=0&load=0&energy=2&bid=4"
    fix = build("operation", query, "pjm", leaning, recharge="false")["operation-answer"].caveats[0]
    assert fix.changes["recharge"] == "true"
    held = build("operation", query, "pjm", leaning, **fix.changes)["operation-answer"]
    assert " meets " in held.headline


def test_a_share_reads_as_in_a_sentence_and_keeps_its_digits():
    table = Table("", pd.DataFrame({"Share": [0.99954, 1.0, None]}), formats={"Share": SHARE})
    assert table.cells() == [["99.9%"], ["100%"], ["–"]]


@pytest.mark.parametrize(
    ("section", "name"),
    [
        ("controllers", "controllers"),
        ("recommendation", "sensitivities"),
        ("offer", "offer-compared"),
    ],
)
def test_files_keep_the_digits_that_cells_round_down(build, section, name):
    table = build(section, "flat-only=true&energy=1&threshold=0.97&gamma=0.8")[name]
    written = pd.read_csv(io.StringIO(table.frame.to_csv(index=False))).to_numpy()[:, 1:].ravel()
    cells = zip(np.array(table.cells())[:, 1:].ravel(), written, strict=True)
    shares = [(text, share) for text, share in cells if text.endswith("%")]
    assert all(text == percent(share) for text, share in shares)
    assert any(share != round(share, 3) for _, share in shares)


def test_small_energies_keep_three_digits(build):
    table = build("controllers", "gen=0&load=0", "fcr")["controllers"]
    column = list(table.frame).index("Battery throughput (MWh/day)")
    shown = [float(row[column]) for row in table.cells()]
    assert shown == pytest.approx(table.frame.iloc[:, column].tolist(), rel=5e-3)


@pytest.mark.parametrize(
    ("market", "query"), [("pjm", ""), ("up-down", ""), ("paper", "score=pjm-legacy")]
)
def test_under_another_score_dispatch_opens_where_foresight_gains_most_by_it(build, market, query):
    days, plant = short_signal(market, days=1, step_s=10), hescore.Plant(0, 0, 5, 1)
    query += "&gen=0&load=0&energy=1&bid=4&solver=fast"

    def gain_and_words(**window):
        content = build("dispatch", query, market, days, **window)
        words = " ".join(words_of(block) for block in content.values())
        verb, amount = re.search(
            r"(raises|lowers) the (?:mean )?score by ([\d.]+\d)", words
        ).groups()
        return float(amount) * (1 if verb == "raises" else -1), words

    gain, words = gain_and_words()
    assert gain > 0
    assert "Foresight cuts error" in words
    assert "by tracking error, and not by the score shown." in words
    if market != "paper":  # whose bound is on other periods than its score
        by_error = hescore.offline_bound(days, plant, 4, market=market).largest_gain_window
        assert gain > gain_and_words(window=str(by_error))[0]


def test_a_foresight_battery_that_alternates_is_explained(build):
    values = np.repeat([0.0, -1.0], [30, 30])  # an idle half-hour, in which to waste energy
    signal = hescore.Signal.from_array(np.tile(values, 3), step_s=60)
    keys = "gen=3&load=3&battery=1&energy=0.3&soc-start=0.9&bid=4&window=0"
    assert (
        "charges and discharges in turn"
        in build("dispatch", keys, signal=signal)["dispatch"].caption
    )
    assert "in turn" not in build("dispatch", "bid=1&window=0")["dispatch"].caption


def test_a_table_gives_a_share_as_its_finding_does(build):
    table = build("bid", "gen=100&battery=40&threshold=0.9")["selected-bids"]
    quoted = set(re.findall(r"(?<=in )[\d.]+%", table.finding))
    assert quoted
    assert quoted <= {cell for row in table.cells() for cell in row}

import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import hescore
from hescore.reports.money import money
from hescore.reports.quantities import percent
from tests.browser.test_data import upload

SMALL = "gen-range=0,3&load-range=1,3&battery-range=5&energy-range=4"


def test_the_recommendation_leads_and_the_gain_tab_agrees(week, week_signal, tmp_path):
    factory = hescore.Plant(0, 10, 2, 2), hescore.Economics(load_value=500)
    advice = hescore.recommend(week_signal, *factory, market="pjm", flat_only=True)
    gain = f"{money(advice.yearly_gain, 'USD')} a year"
    plant = "market=pjm&gen=0&load=10&battery=2&energy=2&load-value=500&flat-only=true"
    assert "the most that can be offered" in week.open(f"/?{plant}").text("bid-answer")
    week.page.get_by_role("button", name="See the recommendation").click()
    answer = week.page.locator("#slot-recommendation")
    expect(answer).to_contain_text(f"and gain {gain}. The battery regulates")
    week.settle()
    expect(answer.locator(".note:visible")).to_have_count(2)
    chart = week.page.locator("#slot-what-moves-the-gain .plot").bounding_box()
    assert 400 < chart["height"] <= 768 - chart["y"]  # large, and whole on the first screen
    answer.get_by_text("more to know").click()
    expect(answer.get_by_text("The year repeats 7 days of signal.")).to_be_visible()
    assert "Halved" in week.plot("what-moves-the-gain", "plot.data.map((trace) => trace.name)")
    with week.page.expect_download() as download:
        week.page.get_by_role("button", name="One-page summary, HTML").click()
    assert gain in download.value.path().read_text(encoding="utf-8")
    assert f"gains {gain}" in week.press("Itemise the flat bid").text("profit-answer")
    assert "loses" in week.enter("bid", "7").text("profit-answer")
    assert f"gains {gain}" in week.press("Show the best flat bid").text("profit-answer")


def test_the_flat_bid_is_shown_while_the_year_is_planned_and_the_plan_can_be_cancelled(year):
    year.page.goto(f"{year.url}/economics?market=pjm&gen=0&load=0&battery=4.1")
    expect(year.page.locator("#slot-recommendation")).to_contain_text("still being planned")
    expect(year.page.locator("#progress")).to_contain_text("Planning a year")
    year.page.get_by_role("button", name="Cancel").click()
    expect(year.page.locator("#progress")).to_contain_text("Cancelled")
    assert "Bid 4" in year.text("recommendation")


def test_the_gain_follows_the_folded_assumptions(week, week_signal):
    assert "are placeholders" in week.open("/economics?tab=gain").text("profit-answer")
    expect(week.page.locator("#control-fuel-cost")).to_be_hidden()
    assert week.page.evaluate("document.documentElement.scrollHeight") < 1.5 * 768
    best = re.search(r"A flat bid of (.+? MW) gains", week.text("profit-answer"))[1]
    assert f"{best} gains most" in week.show("By bid").text("best-bid-answer")
    compliance = hescore.sweep(week_signal, hescore.Plant(), [20]).compliance(0.75)[0]
    warning = f"in {percent(compliance)} of hours, short of the 90%"
    assert warning in week.show("Gain").enter("bid", "20").text("profit-answer")
    assert f"of {best} gains" in week.press("Use the best bid").text("profit-answer")
    week.unfold("Prices and costs").enter("capability-price", "0").enter("performance-price", "0")
    assert week.text("profit-answer").startswith("Do not regulate")


def test_sizing_shows_its_ranges_runs_only_when_asked_and_a_click_loads_a_plant(week):
    assert "generators of 0, 5, 10 or 15 MW" in week.open("/economics?gen=10&tab=sizing").text(
        "sizing-ranges"
    )
    assert "generators of 10 MW" in week.choose("owned", "gen").text("sizing-ranges")
    assert week.open(f"/economics?{SMALL}&tab=sizing").text("sizing-answer") == ""
    assert "Best of 4 plants" in week.press("Size the plant").text("sizing-answer")
    assert "on an edge of the ranges" in week.text("sizing-answer")
    week.click_point("sizing-map", 0, 0)
    for key, value in {"gen": "0", "load": "1", "energy": "4", "soc": "carry"}.items():
        expect(week.page.locator(f"#control-{key}")).to_have_value(value)


def test_each_direction_takes_its_own_price_and_bid(week):
    week.open("/economics?tab=gain&market=up-down&bid=3&down-bid=2").unfold("Prices and costs")
    expect(week.page.locator("#control-performance-price")).to_be_hidden()
    answer = week.enter("up-price", "10").enter("down-price", "0").text("profit-answer")
    assert "3 MW up and 2 MW down" in answer
    assert "$263k" in week.text("profit-details")  # 3 MW × 10 × 8,760 h


def test_fcr_is_in_euros_on_every_tab(week, week_library, tmp_path):
    times = pd.date_range("2025-05-01", periods=8640, freq="10s")
    hertz = (50 + 0.02 * np.sin(np.arange(8640) / 20)).round(4)
    pd.DataFrame({"time": times, "frequency_hz": hertz}).to_csv(tmp_path / "f.csv", index=False)
    entry = week_library.add(hescore.read_signal(tmp_path / "f.csv"), "synthetic frequency")
    tab = week.open(f"/economics?market=fcr&dataset={entry.id}&{SMALL}").unfold("Prices and costs")
    for name in ("Recommendation", "Gain", "By bid", "Ledger", "Sizing"):
        tab.show(name)
        if name == "Sizing":
            tab.press("Size the plant").unfold("Capital costs and method")
        assert "€" in tab.page.get_by_role("tabpanel").inner_text()
        assert not re.findall(r"\$|PJM|[Ss]core", tab.page.locator(".page").inner_text())


def test_uploaded_prices_reach_a_ledger_that_adds_up(week, tmp_path):
    # Synthetic prices and mileage in PJM's two layouts, for another year than the signal's.
    hours = pd.date_range("2016-01-01 05:00", periods=8784, freq="h", name="datetime_beginning_utc")
    prices = pd.DataFrame({"rmccp": 8.0 + hours.hour, "rmpcp": 1.5}, hours)
    prices.to_csv(tmp_path / "synthetic-prices.csv")
    mileage = pd.DataFrame({"rega_hourly": 6.0, "regd_hourly": 15.0}, hours)
    mileage.to_csv(tmp_path / "synthetic-mileage.csv")
    week.open(f"/data?{SMALL}&flat-only=true")
    answer = upload(week, tmp_path / "synthetic-prices.csv", tmp_path / "synthetic-mileage.csv")
    expect(answer).to_contain_text("8,784 intervals")
    week.page.get_by_role("button", name="Add to the library").click()
    expect(week.page.locator("#slot-recommendation")).to_contain_text("are those of 2016-01-01")
    week.settle().show("Gain")
    expect(week.page.locator("#slot-profit-answer")).to_contain_text("of their hour of day")
    expect(week.page.locator("#slot-profit-answer .note:visible").first).to_contain_text(
        "does not cover the signal"
    )
    query = week.settle().page.evaluate("String(hes.state)")
    ledger, statement = (
        pd.read_csv(
            io.BytesIO(
                week.page.request.get(f"{week.url}/_export/profit/{name}/csv?{query}").body()
            )
        )
        for name in ("ledger", "statement")
    )
    assert ledger["Profit ($)"].sum() == pytest.approx(
        statement.set_index("Item").loc["Profit"].iloc[0]
    )
    assert ledger["Capability price ($/MW·h)"].mean() == pytest.approx(
        prices["rmccp"].mean(), rel=0.02
    )


def test_a_pjm_rule_shows_its_limits_and_no_ceiling(week):
    week.open("/?score=pjm-2025&forfeit-below=0.3")
    assert "forfeit their pay by scoring under 0.3." in week.text("bid-figures")
    levels = {s.get("name"): s["y0"] for s in week.plot("score-against-bid", "plot.layout.shapes")}
    assert (levels["Forfeit"], levels["Disqualified (100 h mean)"]) == (0.3, 0.4)
    assert "of half-hours" in week.text("bid-answer")
    names = week.plot("score-against-bid", "plot.data.map((trace) => trace.name)")
    assert "Offline bound" not in names
    week.page.locator("#slot-bid-answer summary").click()
    assert "Bid 8 MW" in week.press("Cap it").text("bid-answer")
    assert "it is no ceiling" in week.go_to("Dispatch").text("dispatch-answer")

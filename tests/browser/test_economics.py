import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import hescore
from hescore.reports.quantities import percent
from tests.browser.test_data import upload

SMALL = "gen-range=0,3&load-range=1,3&battery-range=5&energy-range=4"


def test_the_gain_leads_and_follows_the_folded_assumptions(week, week_signal, best_mw):
    gain = hescore.revenue(week_signal, hescore.Plant(), best_mw()).yearly("gain")
    answer = f"Regulating gains ${gain / 1e6:.3g}M a year. At {best_mw():g} MW"
    assert answer in week.open("/economics").text("profit-answer")
    assert "are placeholders" in week.text("profit-answer")
    expect(week.page.locator("#control-fuel-cost")).to_be_hidden()
    assert week.page.evaluate("document.documentElement.scrollHeight") < 1.5 * 768
    compliance = hescore.sweep(week_signal, hescore.Plant(), [20]).compliance(0.75)[0]
    warning = f"in {percent(compliance)} of hours, short of the 90%"
    assert warning in week.enter("bid", "20").text("profit-answer")
    assert f"{best_mw():g} MW" in week.press("Use the best bid").text("profit-answer")
    week.unfold("Prices and costs").enter("capability-price", "0")
    assert week.text("profit-answer").startswith("Do not regulate")
    week.enter("capability-price", "5").show("By bid")
    best = re.search(r"compliant bid is (.+? MW)", week.text("best-bid-answer"))[1]
    assert f"At {best} the" in week.show("Gain").press(f"Use {best}").text("profit-answer")


def test_sizing_runs_only_when_asked_and_a_click_loads_a_plant(week):
    assert week.open(f"/economics?{SMALL}").show("Sizing").text("sizing-answer") == ""
    assert "Best of 4 plants" in week.press("Size the plant").text("sizing-answer")
    assert "on an edge of the ranges" in week.text("sizing-answer")
    week.click_point("sizing-map", 0, 0)
    for key, value in {"gen": "0", "load": "1", "energy": "4", "soc": "carry"}.items():
        expect(week.page.locator(f"#control-{key}")).to_have_value(value)


def test_each_direction_takes_its_own_price_and_bid(week):
    week.open("/economics?market=up-down&bid=3&down-bid=2").unfold("Prices and costs")
    expect(week.page.locator("#control-performance-price")).to_be_hidden()
    answer = week.enter("up-price", "10").enter("down-price", "0").text("profit-answer")
    assert "3 MW up and 2 MW down" in answer
    assert "$263k" in answer  # 3 MW × 10 × 8,760 h


def test_fcr_is_in_euros_on_every_tab(week, week_library, tmp_path):
    times = pd.date_range("2025-05-01", periods=8640, freq="10s")
    hertz = (50 + 0.02 * np.sin(np.arange(8640) / 20)).round(4)
    pd.DataFrame({"time": times, "frequency_hz": hertz}).to_csv(tmp_path / "f.csv", index=False)
    entry = week_library.add(hescore.read_signal(tmp_path / "f.csv"), "synthetic frequency")
    tab = week.open(f"/economics?market=fcr&dataset={entry.id}&{SMALL}").unfold("Prices and costs")
    for name in ("Gain", "By bid", "Ledger", "Sizing"):
        tab.show(name)
        if name == "Sizing":
            tab.press("Size the plant").unfold("Ranges and capital costs")
        assert "€" in tab.page.get_by_role("tabpanel").inner_text()
        assert not re.findall(r"\$|PJM|[Ss]core", tab.page.locator(".page").inner_text())


def test_uploaded_prices_reach_a_ledger_that_adds_up(week, tmp_path):
    # Synthetic prices and mileage in PJM's two layouts, for another year than the signal's.
    hours = pd.date_range("2016-01-01 05:00", periods=8784, freq="h", name="datetime_beginning_utc")
    prices = pd.DataFrame({"rmccp": 8.0 + hours.hour, "rmpcp": 1.5}, hours)
    prices.to_csv(tmp_path / "synthetic-prices.csv")
    mileage = pd.DataFrame({"rega_hourly": 6.0, "regd_hourly": 15.0}, hours)
    mileage.to_csv(tmp_path / "synthetic-mileage.csv")
    week.open(f"/data?{SMALL}")
    answer = upload(week, tmp_path / "synthetic-prices.csv", tmp_path / "synthetic-mileage.csv")
    expect(answer).to_contain_text("8,784 intervals")
    week.page.get_by_role("button", name="Add to the library").click()
    expect(week.page.locator("#slot-profit-answer")).to_contain_text("of their hour of day")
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
    assert "Bid 8 MW" in week.press("Cap it").text("bid-answer")
    assert "it is no ceiling" in week.go_to("Dispatch").text("dispatch-answer")

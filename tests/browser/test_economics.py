import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.test_data import upload
from tests.driving import serving

SMALL = "gen-range=0,3&load-range=1,3&battery-range=5&energy-range=4"


def test_the_gain_leads_and_follows_the_folded_assumptions(real):
    real.open("/economics")
    assert "Regulating gains $2.28M a year. At 12.13 MW" in real.text("profit-answer")
    assert "are placeholders" in real.text("profit-answer")
    expect(real.page.locator("#control-fuel-cost")).to_be_hidden()
    assert real.page.evaluate("document.documentElement.scrollHeight") < 1.5 * 768
    assert "in 4.6% of hours, short of the 90%" in real.enter("bid", "20").text("profit-answer")
    assert "12.13 MW" in real.press("Use the best bid").text("profit-answer")
    real.unfold("Prices and costs").enter("capability-price", "0")
    assert real.text("profit-answer").startswith("Do not regulate")
    real.enter("capability-price", "5").show("By bid")
    best = re.search(r"compliant bid is (.+? MW)", real.text("best-bid-answer"))[1]
    assert f"At {best} the" in real.show("Gain").press(f"Use {best}").text("profit-answer")


def test_sizing_runs_only_when_asked_and_a_click_loads_a_plant(real):
    assert real.open(f"/economics?{SMALL}").show("Sizing").text("sizing-answer") == ""
    assert "Best of 4 plants" in real.press("Size the plant").text("sizing-answer")
    assert "on an edge of the ranges" in real.text("sizing-answer")
    real.click_point("sizing-map", 0, 0)
    for key, value in {"gen": "0", "load": "1", "energy": "4", "soc": "carry"}.items():
        expect(real.page.locator(f"#control-{key}")).to_have_value(value)


def test_each_direction_takes_its_own_price_and_bid(real):
    real.open("/economics?market=up-down&bid=3&down-bid=2").unfold("Prices and costs")
    expect(real.page.locator("#control-performance-price")).to_be_hidden()
    answer = real.enter("up-price", "10").enter("down-price", "0").text("profit-answer")
    assert "3 MW up and 2 MW down" in answer
    assert "$263k" in answer  # 3 MW × 10 × 8,760 h


def test_fcr_is_in_euros_on_every_tab(new_tab, browser, tmp_path):
    times = pd.date_range("2025-05-01", periods=8640, freq="10s")
    hertz = (50 + 0.02 * np.sin(np.arange(8640) / 20)).round(4)
    pd.DataFrame({"time": times, "frequency_hz": hertz}).to_csv(tmp_path / "f.csv", index=False)
    with serving("--signal", tmp_path / "f.csv") as server:
        tab = new_tab(server.url).open(f"/economics?market=fcr&{SMALL}").unfold("Prices and costs")
        for name in ("Gain", "By bid", "Ledger", "Sizing"):
            tab.show(name)
            if name == "Sizing":
                tab.press("Size the plant").unfold("Ranges and capital costs")
            assert "€" in tab.page.get_by_role("tabpanel").inner_text()
            assert not re.findall(r"\$|PJM|[Ss]core", tab.page.locator(".page").inner_text())


def test_uploaded_prices_reach_a_ledger_that_adds_up(real, pjm_data):
    real.open(f"/data?{SMALL}")
    answer = upload(
        real, pjm_data / "reg_zone_prelim_bill_2016.csv", pjm_data / "reg_market_results_2016.csv"
    )
    expect(answer).to_contain_text("8,784 intervals")
    real.page.get_by_role("button", name="Add to the library").click()
    expect(real.page.locator("#slot-profit-answer")).to_contain_text("of their hour of day")
    query = real.settle().page.evaluate("String(hes.state)")
    ledger, statement = (
        pd.read_csv(
            io.BytesIO(
                real.page.request.get(f"{real.url}/_export/profit/{name}/csv?{query}").body()
            )
        )
        for name in ("ledger", "statement")
    )
    assert ledger["Profit ($)"].sum() == pytest.approx(
        statement.set_index("Item").loc["Profit"].iloc[0]
    )
    assert ledger["Capability price ($/MW·h)"].mean() == pytest.approx(13.94, rel=0.02)


def test_a_pjm_rule_shows_its_limits_and_no_ceiling(real):
    real.open("/?score=pjm-2025&forfeit-below=0.3")
    assert "forfeit their pay by scoring under 0.3." in real.text("bid-figures")
    levels = {s.get("name"): s["y0"] for s in real.plot("score-against-bid", "plot.layout.shapes")}
    assert (levels["Forfeit"], levels["Disqualified (100 h mean)"]) == (0.3, 0.4)
    assert "of half-hours" in real.text("bid-answer")
    names = real.plot("score-against-bid", "plot.data.map((trace) => trace.name)")
    assert "Offline bound" not in names
    assert "Bid 8 MW" in real.press("Cap it").text("bid-answer")
    assert "it is no ceiling" in real.go_to("Dispatch").text("dispatch-answer")

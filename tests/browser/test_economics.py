import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.test_data import upload

SMALL = "gen-range=0,3&load-range=1,3&battery-range=5&energy-range=4"


def test_assumptions_move_the_profit_and_a_click_loads_a_plant(real):
    real.open(f"/economics?{SMALL}")
    assert "profit a year at a bid of 12.13 MW" in real.text("profit-answer")
    assert "in 4.6% of hours, short of the 90%" in real.enter("bid", "20").text("profit-answer")
    assert "12.13 MW" in real.press("Use C*").text("profit-answer")
    assert "loss a year" in real.enter("capability-price", "0").text("profit-answer")
    assert "none pays" in real.text("sizing-answer")
    real.enter("capability-price", "29.9").click_point("sizing-map", 0, 0)
    for key, value in {"gen": "0", "load": "1", "energy": "4", "soc": "carry"}.items():
        expect(real.page.locator(f"#control-{key}")).to_have_value(value)


def test_uploaded_prices_reach_a_ledger_that_adds_up(real, pjm_data):
    real.open(f"/data?{SMALL}")
    answer = upload(
        real, pjm_data / "reg_zone_prelim_bill_2016.csv", pjm_data / "reg_market_results_2016.csv"
    )
    answer.get_by_role("button", name="Read it as regulation prices").click()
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
    assert "forfeit (under 0.3)" in real.text("bid-interval")
    assert real.plot("score-against-bid", "plot.data.find((t) => t.name === 'Forfeit').y[0]") == 0.3
    assert "of half-hours" in real.text("bid-answer")
    names = real.plot("score-against-bid", "plot.data.map((trace) => trace.name)")
    assert {"Forfeit", "Disqualified (100 h mean)"} <= set(names)
    assert "Offline bound" not in names
    assert "Bid 8 MW" in real.press("Cap it").text("bid-answer")
    assert "it is no ceiling" in real.go_to("Dispatch").text("dispatch-answer")

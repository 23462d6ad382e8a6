import re

from playwright.sync_api import expect

import hescore
from hescore.reports.quantities import percent
from tests.browser.test_data import upload
from tests.driving import Tab, serving
from tests.renderers import RULES


def test_the_bid_page_warns_of_carry_and_cures_it_in_one_click(week, best_mw):
    answer = week.open("/?gen=8").text("bid-answer")
    assert "Without the paper's free battery resets, this bid holds in only" in answer
    assert "MW (95% interval)" in week.text("bid-figures")
    bound, mean = (
        week.plot("score-against-bid", f"plot.data.find((t) => t.name.startsWith('{name}')).y")
        for name in ("Offline bound", "Mean")
    )
    assert all(high >= low for high, low in zip(bound, mean, strict=False))
    assert bound[-1] > mean[len(bound) - 1]
    holding_mw = best_mw(gen_mw=8, soc="carry", controller="balancing")
    assert f"Bid {holding_mw:g} MW" in week.press("Make it hold").text("bid-answer")
    expect(week.page.locator("#control-controller")).to_have_value("balancing")


def test_the_operation_page_compares_the_controllers(week, week_signal, best_mw):
    week.open("/operation?bid=12.21")
    carried = hescore.sweep(week_signal, hescore.Plant(), [12.21], soc="carry")
    assert f"complies in {percent(carried.compliance(0.75)[0])}" in week.text("operation-answer")
    table = week.show("Controllers").text("controllers")
    for name in ("priority", "balancing", "filter-split", "rating-split"):
        bid_mw = best_mw(soc="carry", controller=name)
        assert re.search(rf"{name.capitalize()}, carry\t\d\t{bid_mw:.2f}", table)
    assert "achieved, against 90%" in week.show("Walk forward").text("walk-forward")
    assert week.show("Compliance").plot("compliance-by-hour", "plot.data[0].y.length") == 24


def test_a_bid_that_misses_gamma_without_a_break_is_replaced_in_one_click(week, best_mw):
    answer = week.open("/operation?gen=0&load=0&bid=8").text("operation-answer")
    assert answer.startswith("Without a break, 8 MW misses γ = 0.9.")
    holding = f"{best_mw(gen_mw=0, load_mw=0, soc='carry'):g} MW"
    assert f"{holding} meets γ" in week.press(f"Bid {holding}").text("operation-answer")
    expect(week.show("Walk forward").page.locator("#slot-operation-answer")).to_be_hidden()


def test_a_slow_setting_shows_a_marked_approximation_first(year):
    shown = year.record("bid-answer")
    year.open("/?controller=balancing&soc=carry&gen=4.4")
    assert "Approximate" in shown()[0]
    assert "Bid 1" in year.text("bid-answer")
    expect(year.page.locator("#content")).not_to_contain_text("pproximate")


def test_an_uploaded_profile_gives_a_bid_for_each_hour(week, tmp_path, best_mw):
    (tmp_path / "pv.csv").write_text("0\n" * 6 + "1\n" * 12 + "0\n" * 6)
    week.open("/data").choose("kind", "gen-profile")
    expect(upload(week, tmp_path / "pv.csv")).to_contain_text("a repeating day, 50% available")
    week.page.get_by_role("button", name="Add to the library").click()
    expect(week.page.locator("#slot-bid-figures")).to_contain_text("Nameplate power")
    bids = week.settle().plot("bid-by-hour", "plot.data[0].y")
    assert sum(bids[6:18]) > 1.1 * sum(bids[:6] + bids[18:])
    week.page.locator("#slot-availability select").first.select_option(label="Always available")
    assert f"Bid {best_mw():g} MW" in week.settle().text("bid-answer")


def test_a_rules_file_adds_to_the_controller_control(week, browser, week_file, best_mw, tmp_path):
    (tmp_path / "rules.py").write_text(RULES)
    with serving("--signal", week_file, "--rules", tmp_path / "rules.py") as server:
        tab = Tab(browser.new_page(), server.url).open("/")
        tab.page.locator("#more > summary").click()
        tab.page.locator("#control-controller").select_option(label="low-pass (your rule)")
        bid_mw = best_mw(controller="filter-split")
        expect(tab.page.locator("#slot-bid-answer")).to_contain_text(f"Bid {bid_mw:g} MW")
        tab.page.close()
    week.open("/?controller=low-pass")
    expect(week.page.get_by_text("it is not loaded: start hes").first).to_be_visible()
    assert f"Bid {best_mw():g} MW" in week.press("Use the market's controller").text("bid-answer")

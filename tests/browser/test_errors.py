"""An error marks its control and fixes only itself, and whatever deletes can be undone."""

import re

import pytest
from playwright.sync_api import expect

WORK = "energy=7&fuel-cost=55"  # settings that no fix may touch


def offered(tab):
    return tab.page.locator("#messages button").all_inner_texts()


def marked(tab):
    return sorted(tab.page.locator("[aria-invalid=true]").evaluate_all("all => all.map(e => e.id)"))


@pytest.mark.parametrize(
    ("start", "key", "typo", "buttons", "fixed"),
    [
        ("/?gamma=0.8", "gamma", "95", ["Use 0.95", "Back to 0.8"], "0.95"),
        ("/data?gen=8", "gen", "2,500", ["Use 2500", "Use 2.5", "Back to 8 MW"], "2500"),
        ("/signal?gen=8", "gen", "", ["Back to 8 MW", "Use the default"], "8"),
        ("/economics?tab=sizing", "gen-range", "1-5", ["Use 1:5:1", "Clear it"], "1:5:1"),
        ("/dispatch?bid=6", "bid", "0", ["Back to 6 MW"], "6"),
    ],
)
def test_a_typo_is_marked_and_fixed_alone(week, start, key, typo, buttons, fixed):
    week.open(f"{start}&{WORK}").enter(key, typo)
    assert (marked(week), offered(week)) == ([f"control-{key}"], buttons)
    assert "--" not in week.messages()
    week.press(buttons[0])
    expect(week.page.locator(f"#control-{key}")).to_have_value(fixed)
    expect(week.page).to_have_url(re.compile(WORK))
    assert (week.messages(), marked(week)) == ("", [])


def test_a_conflict_marks_each_side_and_takes_back_the_last_change(week):
    week.open(f"/?gen=20&load=0&{WORK}").unfold("More").enter("gen-min", "8")
    assert marked(week) == ["control-basepoint", "control-gen-min", "control-load"]
    assert offered(week) == ["Set “Basepoint” to middle", "Set “Generator minimum” back to 0 MW"]
    assert "basepoint of 14 MW" in week.press("Basepoint").text("bid-answer")


def test_a_last_good_value_that_is_also_the_fix_is_offered_once(week):
    week.open("/data").unfold("More").enter("soc-start", "0.95")
    assert offered(week) == ["Set “Starting SoC” back to 0.5"]


def test_a_wrong_value_in_a_link_is_unfolded_and_reset_alone(week):
    page = week.open(f"/?soc-min=x&{WORK}").page
    expect(page.locator("#control-soc-min")).to_be_visible()
    week.press("Use the default")
    expect(page).to_have_url(f"{week.url}/?{WORK}")


def test_a_wrong_day_is_offered_in_the_right_spelling(week):
    week.open(f"/economics?tab=offer&{WORK}").enter("day", "31.01.2021").press("Plan the offer")
    assert (marked(week), offered(week)[0]) == (["control-day"], "Use 2021-01-31")


def test_a_wrong_study_is_not_added_to_compare(week):
    week.open("/?gen=x").press("Add to Compare")
    expect(week.page.locator("#toast")).to_have_text("Correct the marked setting first.")
    expect(week.page).to_have_url(f"{week.url}/?gen=x")


def test_a_decimal_comma_is_a_number(week, best_mw):
    assert f"Bid {best_mw(gen_mw=2.5):g} MW" in week.open().enter("gen", "2,5").text("bid-answer")
    expect(week.page.get_by_role("slider", name="Generator")).to_have_value("2.5")


def test_reset_all_can_be_undone(week):
    study = {*f"market=pjm&{WORK}&case1=gen%3D8&prices.eur=x".split("&")}
    page = week.open(f"/data?{'&'.join(study)}").press("Reset all").page
    expect(page).to_have_url(f"{week.url}/data")
    week.press("Undo").page.wait_for_url("**/data?*")
    assert set(page.url.partition("?")[2].split("&")) == study


def test_a_page_that_was_asked_for_offline_opens_at_the_next_press(new_tab, week_url):
    tab = new_tab(week_url, private=True).open("/data?gen=8")
    tab.page.route("**/_*", lambda route: route.abort())
    tab.page.get_by_role("link", name="Signal", exact=True).click()
    expect(tab.page.locator("#toast")).to_contain_text("The server does not answer")
    expect(tab.page).to_have_url(f"{week_url}/signal?gen=8")
    tab.page.unroute("**/_*")
    assert "synthetic" in tab.go_to("Signal").text("signal-answer")
    expect(tab.page.locator("#toast")).to_be_empty()
    tab.faults.clear()  # the browser logs the failed requests

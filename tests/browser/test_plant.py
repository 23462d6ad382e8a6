"""The Plant control, and the sidebar's controls for each kind of plant."""

import json
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from hescore.study.study_file import parse_study
from tests.driving import fetch

SOLAR, WIND, CENTRE = (
    "Solar with a battery",
    "Wind with an electrolyser",
    "Data centre with a battery",
)
LIMITS, NEEDS = ["export-limit", "import-limit"], ["load-min", "load-demand", "load-buffer"]


def pick(tab, label):
    tab.page.select_option("#preset", label=label)
    return tab.settle()


def study(tab):
    return tab.page.evaluate("Object.fromEntries(hes.state)")


def showing(tab):
    return tab.page.locator("#preset option:checked").inner_text()


def shown(tab, place):
    """The keys of the controls that can be seen in one part of the sidebar."""
    controls = tab.page.locator(f"{place} [data-key]:visible")
    return controls.evaluate_all("all => all.map(each => each.dataset.key)")


@pytest.mark.parametrize(
    ("kind", "keys", "weather"),
    [(SOLAR, LIMITS, "sun"), (WIND, LIMITS + NEEDS, "wind"), (CENTRE, LIMITS + NEEDS, "")],
)
def test_a_kind_of_plant_bids_at_once_with_its_controls_on_one_screen(week, kind, keys, weather):
    page = pick(week.open(), kind).page
    assert week.text("bid-answer").startswith("Bid ")
    assert (showing(week), shown(week, "#in-use"), week.messages()) == (kind, keys, "")
    chosen = page.locator("#slot-availability:visible option:checked")
    names = [f"Synthetic {weather}", f"Synthetic {weather} forecast"]
    expect(chosen).to_have_text(names if weather else [])
    assert page.locator(".sidebar").evaluate("bar => bar.scrollHeight <= bar.clientHeight")
    for key, name in [("gen", "Generator"), ("energy", "Battery energy")]:
        expect(page.get_by_role("slider", name=name)).to_have_value(study(week)[key])
    expect(week.unfold("More").page.get_by_role("group", name="Grid connection")).to_be_hidden()


def test_the_next_plant_takes_back_what_the_last_one_set_even_after_edits_and_a_reload(week):
    pick(pick(week.open(), SOLAR), WIND).enter("gen", "60")
    assert (showing(week), study(week)["gen-profile"]) == ("Your own", "synthetic-wind")
    week.page.wait_for_url("**/*gen=60*")
    week.page.reload()
    assert study(pick(week.settle(), "Case I: no load")) == {"load": "0"}
    assert shown(week, "#in-use") == []


def test_a_plant_keeps_what_the_user_set_before_or_after(week):
    pick(week.open("/?fuel-cost=0&gen-profile=synthetic-wind"), SOLAR)
    assert (showing(week), study(week)["gen-profile"]) == (SOLAR, "synthetic-wind")
    expect(week.page.locator("#toast")).to_contain_text("“Generator availability”")
    pick(week.enter("basepoint", "best"), "Paper, symmetric")
    assert study(week) == {"fuel-cost": "0", "gen-profile": "synthetic-wind", "basepoint": "best"}


def test_a_saved_study_keeps_the_weather_and_what_the_plant_filled_in(week):
    keys = study(pick(week.open(), SOLAR))
    file = json.loads(fetch(f"{week.url}/_scenario?{urlencode(keys)}"))["file"]
    assert parse_study(file.encode()) == keys


def test_controls_that_cannot_matter_are_hidden_unless_they_hold_a_value(week):
    needs = {"load-ramp", "load-min", "load-demand", "load-quota"}
    assert needs | {"gen-min", "soc-min"} <= set(shown(week.open().unfold("More"), "#more"))
    assert "load-buffer" not in shown(week, "#more")
    week.open("/?gen=0&load=0&energy=0&gen-ramp=2").unfold("More")
    assert not (needs | {"gen-min", "soc-min", "depth"}) & set(shown(week, "#more"))
    assert "gen-ramp" in shown(week, "#more")
    expect(week.page.locator("#slot-datasets label")).to_have_count(2)  # the two kinds of prices


def test_a_control_stays_in_its_place_while_it_is_typed_in(week):
    page = week.open("/?basepoint=middle").unfold("More").page
    quota = page.locator("#control-load-quota")
    quota.click()
    place = quota.bounding_box()
    page.keyboard.type("2")
    expect(page.locator("#control-load-demand")).to_be_hidden()
    page.keyboard.type("4")
    page.keyboard.press("Tab")  # the buffer has appeared, and is next
    page.keyboard.type("1\n")
    assert study(week.settle()) == {"basepoint": "middle", "load-quota": "24", "load-buffer": "1"}
    assert quota.bounding_box() == pytest.approx(place, abs=1)

    page.locator("#more > summary").click()
    expect(page.locator("#in-use [data-key]")).to_have_count(2)
    week.enter("load-buffer", "0").enter("load-quota", "")
    expect(quota).to_be_focused()
    assert shown(week, "#in-use") == ["load-quota"]
    week.unfold("More")
    expect(page.locator("#more #control-load-quota")).to_be_visible()


def test_only_the_papers_market_labels_a_control_with_its_symbol(week):
    label = week.open().page.locator("[data-key=gamma] label")
    assert label.inner_text() == "Confidence γ"
    week.choose("market", "pjm")
    assert label.inner_text() == "Confidence"


def test_a_demand_that_the_shown_basepoint_cannot_feed_is_refused_with_its_fix(week):
    week.open("/?gen=0&load=10&load-demand=8")
    assert "A basepoint of 0 MW is out of reach" in week.messages()
    week.page.locator("#messages button", has_text="middle").click()
    expect(week.page.locator("#slot-bid-answer")).to_contain_text("basepoint of -8 MW")

"""The Market control, and what follows from it."""

import re
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from hescore.markets import MARKETS


def test_a_market_supplies_defaults_and_a_typed_value_wins(week):
    page = week.open("/signal?gen=8&soc=carry&basepoint=2").page
    assert "166 synthetic hours" in week.text("source")
    week.choose("market", "pjm").unfold("More")
    expect(page).to_have_url(f"{week.url}/signal?gen=8&soc=carry&basepoint=2&market=pjm")
    expect(page.locator("#control-recharge")).to_be_checked()
    assert "half-hours" in week.text("source")
    assert "differ from the defaults of “PJM today”. Basepoint: 2 MW." in week.text("own-settings")

    week.press("Use its defaults")
    expect(page).to_have_url(f"{week.url}/signal?gen=8&soc=carry&market=pjm")
    expect(page.locator("#control-basepoint")).to_have_value("middle")
    expect(page.locator("#more summary")).to_have_text("More")
    expect(page.locator("#slot-own-settings")).to_be_hidden()
    page.locator("#control-recharge").uncheck()
    expect(page.locator("#more summary")).to_have_text("More (1 changed)")
    page.get_by_text("Its rules").click()
    expect(page.locator("#rules li")).to_have_text(list(MARKETS["pjm"].summary))

    week.choose("market", "paper")
    expect(page).to_have_url(f"{week.url}/signal?gen=8&soc=carry&recharge=false")
    expect(page.locator("#control-basepoint")).to_have_value("0")
    page.go_back()
    expect(page.locator("#control-market")).to_have_value("pjm")
    expect(page.locator("#control-recharge")).not_to_be_checked()


def test_the_signal_the_controls_and_the_currency_follow_the_market(week):
    page = week.open("/data?dataset=synthetic&threshold=0.8").choose("market", "fcr").page
    signal = page.get_by_label("Signal", exact=False).first
    assert "2,190 synthetic blocks" in week.text("source")
    assert "Set aside for another market. Threshold: 0.8." in week.text("set-aside")
    expect(page.locator("#control-threshold")).to_be_hidden()
    page.get_by_role("link", name="Economics").click()
    expect(page.locator("label[for=control-fuel-cost]")).to_have_text("Fuel (€/MWh)")

    signal.select_option(label="week (synthetic) (file)")  # which FCR cannot follow
    expect(page.locator("#control-market")).to_have_value("paper")
    expect(page.locator("#control-threshold")).to_have_value("0.8")
    expect(page.locator("label[for=control-fuel-cost]")).to_have_text("Fuel ($/MWh)")


def test_a_control_appears_once_it_can_matter(week):
    page = week.open("/data").unfold("More").page
    recharge, notice = page.locator("#control-recharge"), page.locator("#control-notice")
    expect(recharge).to_be_hidden()
    week.choose("soc", "carry")
    expect(notice).to_be_hidden()
    recharge.check()
    expect(notice).to_be_visible()
    week.choose("soc", "reset")
    expect(recharge).to_be_visible()  # it is set, and can be undone
    expect(notice).to_be_hidden()


def test_a_signal_of_the_wrong_kind_leads_to_its_market(week, best_mw):
    dataset = week.open().page.locator("#messages").get_attribute("data-dataset")
    week.open(f"/?market=fcr&gen=8&dataset={quote(dataset)}")
    assert "Set aside for another market. Signal: “week (synthetic)”." in week.text("set-aside")
    expect(week.page).to_have_url(f"{week.url}/?market=fcr&gen=8&dataset.regulation={dataset}")
    assert f"Bid {best_mw(gen_mw=8):g} MW" in week.press("Switch to “The paper”").text("bid-answer")
    expect(week.page).to_have_url(f"{week.url}/?gen=8&dataset={dataset}")


def test_the_bid_that_the_page_promises_in_another_market_is_the_one_found_there(week):
    promise = week.open("/?gen=12&basepoint=1").page.locator(".note", has_text="PJM today")
    offer = re.search(r": (\S+ MW around a basepoint of 1 MW)", promise.inner_text())[1]
    assert offer in week.press("Go there").text("bid-answer")


@pytest.mark.parametrize(
    ("preset", "offer"),
    [("Generator alone", "10 MW around a basepoint of 10 MW"), ("Battery alone", "Bid 5 MW")],
)
def test_the_owner_of_one_asset_reaches_a_pjm_offer_from_the_first_page(week, preset, offer):
    week.open().page.get_by_label("Plant", exact=True).select_option(label=preset)
    week.settle().page.locator("#slot-bid-answer .note", has_text="PJM today").get_by_role(
        "button"
    ).click()
    expect(week.page.locator("#control-market")).to_have_value("pjm")
    assert offer in week.settle().text("bid-answer")
    assert "half-hours" in week.text("bid-answer")


def test_a_zoom_stays_with_the_axes_that_it_was_made_on(week):
    edits = '{"score-against-bid":{"ranges":{"y":[0.6,0.95]}}}'
    week.open(f"/?edits={quote(edits)}")
    y_range = "plot.layout.yaxis.range"
    assert week.choose("market", "up-down").plot("score-against-bid", y_range)[0] == 0
    assert week.choose("market", "paper").plot("score-against-bid", y_range) == [0.6, 0.95]

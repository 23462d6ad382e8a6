"""The Economics page's Offer tab."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect


def test_the_tab_shows_and_downloads_the_commands_plan(week, week_file, hes, tmp_path):
    saved = tmp_path / "offer.csv"
    options = "--market", "up-down", "--up-price", 9, "--plan-from", "previous-day"
    result = hes.json("offer", week_file, *options, "--csv", saved)
    week.open("/economics?market=up-down&up-price=9&plan-from=previous-day&tab=offer")
    week.press("Plan the offer")
    answer = week.text("offer-answer").lower()
    assert "offering by the hour gains $" in answer
    assert ("bid flat instead" in answer) == (result["flat_gain"] > 1.01 * result["gain"])
    table = week.text("offer-compared")
    assert all(
        f"{result[key]:,.0f}" in table for key in ("planned_profit", "profit", "flat_profit")
    )
    names = week.plot("offer-and-prices", "plot.data.map((trace) => trace.name)")
    assert {"Offer up", "Offer down", "Basepoint", "Up price", "Energy price"} <= set(names)

    query = week.unfold("The offer to submit").page.evaluate("String(hes.state)")
    body = week.page.request.get(f"{week.url}/_export/offer/offer/csv?{query}").body()
    shown, written = pd.read_csv(io.BytesIO(body)), pd.read_csv(saved)
    assert shown["Start"].tolist() == written["start"].tolist()
    assert shown[["Up (MW)", "Down (MW)", "Basepoint (MW)"]].to_numpy() == pytest.approx(
        written[["up_mw", "down_mw", "basepoint_mw"]].to_numpy()
    )


def test_a_year_shows_progress_and_is_cancelled_for_one_day(year):
    page = year.open("/economics?tab=offer").page
    button, runner = (
        page.get_by_role("button", name="Plan the offer"),
        page.locator(".runner:visible"),
    )
    button.click()
    expect(runner).to_contain_text("of 365")
    year.press("Cancel")
    expect(button).to_be_visible()
    assert "gains" not in year.text("offer-answer")

    year.enter("day", "2026-10-25").press("Plan the offer")
    answer = year.text("offer-answer")
    assert all(words in answer for words in ("by the hour", "2026-10-25"))
    assert "14 recent days" in year.text("offer-details")


def test_a_download_is_the_table_on_the_screen_or_nothing(week):
    page = week.open("/economics?tab=offer&market=pjm").page
    soc, table = page.locator("#control-soc-start-offer"), page.locator("#slot-offer")
    expect(soc).to_be_hidden()
    week.enter("day", "2021-01-03").press("Plan the offer").unfold("The offer to submit")

    def download():
        table.get_by_label("Download").click()
        table.get_by_role("button", name="CSV").click()

    week.enter("soc-start-offer", "0.2")
    expect(page.locator("#control-soc-start")).to_have_value("0.2")
    download()
    expect(page.locator("#toast")).to_contain_text("not up to date. Press “Plan the offer” first.")

    week.press("Plan the offer")
    with page.expect_download() as saved:
        download()
    shown = pd.read_csv(
        io.StringIO(table.locator("table").inner_text().replace("−", "-")), sep="\t"
    )
    written = pd.read_csv(saved.value.path())[shown.columns]
    pd.testing.assert_frame_equal(shown, written, check_dtype=False, atol=1e-12, rtol=0)
    assert shown["Offer (MW)"].any()
    assert saved.value.suggested_filename == "offer-2021-01-03.csv"

    # A result that the server has computed again has another revision than the page's.
    query = page.evaluate("String(hes.state)")
    assert page.request.get(f"{week.url}/_export/offer/offer/csv?{query}&shown=0").status == 409

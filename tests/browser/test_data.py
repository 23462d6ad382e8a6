import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import hescore


def upload(tab, *paths):
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(paths)
    return tab.page.locator("#slot-upload-answer")


def test_from_the_sample_to_a_bid_and_out_of_the_library_again(week, tmp_path):
    page = week.open("/data").page
    with page.expect_download() as download:
        page.get_by_role("link", name="Download two synthetic days").click()
    download.value.save_as(tmp_path / "sample.csv")
    expect(upload(week, tmp_path / "sample.csv")).to_contain_text("48 usable hours")
    page.fill("#control-name", "<i>Mine</i>")
    page.get_by_role("button", name="Add to the library").click()

    bid = hescore.optimal_bid(hescore.read_signal(tmp_path / "sample.csv"), hescore.Plant())
    expect(page.locator("#slot-bid-answer")).to_contain_text(f"Bid {bid.bid_mw:g} MW.")
    expect(page.locator("#slot-source")).to_contain_text("48 synthetic hours")
    expect(page.locator("#slot-source option:checked")).to_have_text("<i>Mine</i> (synthetic)")
    expect(page).to_have_url(re.compile(r"/\?dataset=i-mine-i-\w{12}$"))
    link = page.url.removeprefix(week.url)

    week.go_to("Data")
    remove = page.get_by_role("row", name="Mine").get_by_role("button", name="Remove")
    page.once("dialog", lambda dialog: dialog.dismiss())
    remove.click()
    assert "<i>Mine</i>" in week.settle().text("library")
    page.once("dialog", lambda dialog: dialog.accept())
    remove.click()
    expect(remove).to_be_hidden()
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#slot-source option:checked")).to_have_text("<i>Mine</i> (synthetic)")
    page.once("dialog", lambda dialog: dialog.accept())
    remove.click()
    expect(remove).to_be_hidden()
    assert "is not in this library" in week.open(link).messages()
    assert week.text("bid-answer") == ""
    week.open(f"{link}&gen=8").press("Go on without it")
    expect(page).to_have_url(f"{week.url}/?gen=8")


def test_a_bad_upload_leaves_the_current_signal_in_place(week, tmp_path):
    before = week.open().text("bid-answer")
    (tmp_path / "notes.csv").write_text("Dear colleague,\nthe signal is attached.\n")
    answer = upload(week.go_to("Data"), tmp_path / "notes.csv")
    expect(answer).to_contain_text("The upload could not be read")
    expect(answer).to_contain_text("notes.csv")
    assert week.go_to("Bid").text("bid-answer") == before


def test_what_is_ambiguous_or_unscaled_is_corrected_on_the_page(week, tmp_path):
    times = pd.date_range("2024-03-20", periods=1080, freq="10s")
    wave = 100 * np.sin(np.arange(1080) / 9)
    pd.DataFrame({"time": times, "north": wave, "south": -wave}).to_csv(
        tmp_path / "a.csv", index=False
    )
    answer = upload(week.open("/data"), tmp_path / "a.csv")
    expect(answer).to_contain_text("Choose one with “Column”.")
    answer.get_by_role("button", name="south").click()
    expect(answer).to_contain_text("MW or percent")
    assert "3 usable hours" in week.enter("scale", "100").text("upload-answer")
    assert week.plot("upload-start", "plot.data[0].y[5]") < 0
    week.press("Discard this upload")
    expect(answer).to_be_hidden()
    expect(week.page).to_have_url(week.url + "/data")


def test_another_kind_is_offered_by_what_a_file_holds_and_not_by_its_name(week, tmp_path):
    times = pd.date_range("2024-03-20", periods=1080, freq="10s")
    pd.DataFrame({"time": times, "RegD": 100 * np.sin(np.arange(1080) / 9)}).to_csv(
        tmp_path / "a.csv", index=False
    )
    answer = upload(week.open("/data?kind=gen-profile"), tmp_path / "a.csv")
    answer.get_by_role("button", name="Read it as a regulation signal").click()
    expect(answer).to_contain_text("MW or percent")

    (tmp_path / "no prices.csv").write_text("time,RegD\n" + "2024-03-20 00:00:02,0.5\n" * 50)
    answer = upload(week.open("/data?sheet=RegD"), tmp_path / "no prices.csv")
    expect(answer).to_contain_text("The upload could not be read")
    expect(answer).to_contain_text("no prices")
    expect(answer.get_by_role("button", name="Read it as")).to_have_count(0)


def test_a_file_dropped_on_any_page_opens_the_data_page(week):
    page = week.open().page
    transfer = page.evaluate_handle(
        """() => {
          const transfer = new DataTransfer();
          transfer.items.add(new File(["0.5\\n-0.5\\n".repeat(900)], "dropped.csv"));
          return transfer;
        }"""
    )
    page.dispatch_event("#content", "drop", {"dataTransfer": transfer})
    expect(page.locator("#slot-upload-answer")).to_contain_text("“dropped”")


def test_a_profile_is_recognised_and_put_on_the_right_clock(week, tmp_path):
    times = pd.date_range("2024", "2025", freq="h", inclusive="left")
    sun = np.cos((times.hour.to_numpy() - 16.5) * np.pi / 12).clip(0).round(3)  # in UTC, unsaid
    pd.DataFrame({"time": times, "pv": 40 * sun}).to_csv(tmp_path / "roof.csv", index=False)
    answer = upload(week.open("/data"), tmp_path / "roof.csv")
    expect(answer).to_contain_text("Set “Scale” to the rating")
    expect(week.page.locator("#control-kind")).to_have_value("gen-profile")
    answer.get_by_role("button", name="Scale: 39.64").click()
    expect(answer).to_contain_text("since the day of a clock change has 24 hours")
    peak = "plot.data[0].x[plot.data[0].y.indexOf(Math.max(...plot.data[0].y))]"
    assert week.settle().plot("upload-whole", peak) == 17
    answer.get_by_role("button", name="Use UTC").click()
    expect(answer).to_contain_text("Times are in UTC, as “Time zone” says.")
    assert week.settle().plot("upload-whole", peak) == 12
    assert week.plot("upload-start", "plot.data.map((line) => line.y.length)") == [366] * 3
    week.page.get_by_role("button", name="Add to the library").click()
    expect(week.page).to_have_url(re.compile(r"/\?gen-profile=roof-\w{12}$"))


def test_energy_prices_of_several_nodes_get_a_question(week, tmp_path):
    times = pd.date_range("2021-03-01", periods=48, freq="h").repeat(2)
    prices = {"pnode_name": ["BGE", "<b>DOM</b>"] * 48, "total_lmp_rt": [30, -5] * 48}
    pd.DataFrame({"datetime_beginning_utc": times} | prices).to_csv(tmp_path / "a.csv", index=False)
    answer = upload(week.open("/data"), tmp_path / "a.csv")
    expect(answer).to_contain_text("Choose how to read the upload.")
    answer.get_by_role("button", name="Node or zone: <b>DOM</b>").click()
    expect(answer).to_contain_text(re.compile(r"48 intervals .* [-−]5.00 \$/MWh"))
    week.page.get_by_role("button", name="Add to the library").click()
    expect(week.page).to_have_url(re.compile(r"/economics\?energy-prices=a-\w{12}$"))


def test_frequency_leads_to_its_market(week, tmp_path):
    times = pd.date_range("2025-05-20", periods=2880, freq="10s", name="time")
    hertz = (50 + 0.02 * np.sin(np.arange(2880) / 9)).round(3)
    pd.Series(hertz, times, name="f").to_csv(tmp_path / "meter.csv")
    answer = upload(week.open("/data"), tmp_path / "meter.csv")
    expect(answer).to_contain_text("2 usable blocks")
    expect(answer).to_contain_text("Times are shown in Europe/Berlin.")
    week.page.get_by_role("button", name="Add to the library").click()
    expect(week.page.locator("#slot-bid-answer")).to_contain_text("Bid 7 MW.")
    expect(week.page).to_have_url(re.compile("market=fcr"))
    stored = week.open("/data").page.get_by_role("row", name="meter")
    stored.get_by_role("button", name="Use").click()
    expect(week.page).to_have_url(re.compile("(?=.*market=fcr).*dataset=meter"))


def write_prices(path, column, start):
    times = pd.date_range(start, periods=48, freq="h", tz="UTC", name="time")
    pd.Series(40.0 + times.hour, times, name=column).to_csv(path)
    return path


def test_a_mixed_drop_is_read_one_kind_after_another(week, tmp_path):
    (tmp_path / "3.csv").write_text("0.7\n-0.7\n" * 2700)
    times = pd.date_range("2021-01-01", periods=48, freq="h", name="datetime_beginning_utc")
    pd.DataFrame({"reg_ccp": 20.0, "reg_pcp": 2.0}, times).to_csv(tmp_path / "1.csv")
    write_prices(tmp_path / "2.csv", "lmp ($/MWh)", "2021-01-01")
    (tmp_path / "README.txt").write_text("These are the files that you asked for.\n")
    answer = upload(week.open("/data"), *sorted(tmp_path.iterdir()))
    expect(week.page.locator("#slot-upload-queue")).to_contain_text(
        "Next: regulation prices (“1.csv”) and energy prices (“2.csv”)."
    )
    assert "no table of numbers was found: “README.txt”" in week.text("upload-queue")
    for words in ("3 usable hours", "“1” holds 48", "“2” holds 48"):
        expect(answer).to_contain_text(words)
        answer.get_by_role("button", name="Add to the library").click()
    expect(week.page).to_have_url(
        re.compile(r"/economics\?dataset=3-\w+&prices=1-\w+&energy-prices=2-\w+$")
    )


def test_prices_wait_for_the_market_that_pays_in_their_currency(week, tmp_path):
    page = week.open("/data").page
    for name, unit in [("dollars", "$"), ("euros", "EUR")]:
        path = write_prices(tmp_path / f"{name}.csv", f"energy price ({unit}/MWh)", "2022-05-01")
        upload(week, path).get_by_role("button", name="Add to the library").click()
        page.wait_for_url("**/economics*")
        week.go_to("Data")
    assert "Energy prices: dollars" in week.text("source")
    assert "Energy prices: “euros”" in week.text("set-aside")
    assert "Energy prices: euros" in week.press("Switch to “Continental FCR”").text("source")
    assert "Energy prices: “dollars”" in week.text("set-aside")


def test_a_duplicate_is_called_one_and_a_dataset_in_use_is_guarded(week, tmp_path):
    path = write_prices(tmp_path / "first.csv", "lmp ($/MWh)", "2023-02-01")
    page = week.open("/data").page
    upload(week, path).get_by_role("button", name="Add to the library").click()
    page.wait_for_url("**/economics*")
    answer = upload(
        week.open("/data?energy-prices=first&case1=name%3DA%26energy-prices%3Dfirst"), path
    )
    expect(answer).to_contain_text("This is a duplicate: your library already holds it as “first”.")
    page.fill("#control-name", "second")
    answer.get_by_role("button", name="Add to the library").click()
    expect(page.locator("#toast")).to_contain_text("It is now called “second”.")

    page.wait_for_url("**/economics*")
    row = week.go_to("Data").page.get_by_role("row", name=re.compile("second|third"))
    row.get_by_role("button", name="In use").click()
    row.get_by_role("button", name="Rename").click()
    page.get_by_label("New name").fill("<b>third</b>")
    page.keyboard.press("Enter")
    expect(page.locator("#slot-source")).to_contain_text("Energy prices: <b>third</b>")

    warnings = []
    page.once("dialog", lambda dialog: (warnings.append(dialog.message), dialog.dismiss()))
    week.settle()
    row.get_by_role("button", name="Remove").click()
    assert warnings == [
        "Remove “<b>third</b>”? The study uses it, and will go on without it. On the Compare page, "
        "“A” cannot run without it."
    ]


def test_a_meter_log_is_read_from_three_files_and_leads_to_its_score(week, tmp_path):
    times = pd.date_range("2024-03-20", periods=1080, freq="10s")
    wave = np.sin(np.arange(1080) / 9)
    pd.DataFrame({"RegD": wave}, times).to_csv(tmp_path / "regd.csv")
    pd.DataFrame({"output": 3000 * wave}, times).to_csv(tmp_path / "plant.csv")
    offer = "start_utc,hours,bid_mw,basepoint_mw\n2024-03-20 04:00,3,3,0\n"
    (tmp_path / "offer.csv").write_text(offer)
    page = week.open("/data").page
    expect(page.locator("#control-output-column")).to_be_hidden()
    (tmp_path / "short").mkdir()
    both = pd.DataFrame({"RegD": wave, "P_MW": wave}, times)[:100]
    both.to_csv(tmp_path / "short" / "both.csv")
    answer = upload(week, tmp_path / "short" / "both.csv")
    answer.get_by_role("button", name="Read it as a meter log").click()
    expect(answer).to_contain_text("17 minutes of output")
    week.press("Discard this upload")

    answer = upload(week.open("/data?kind=log&clock-offset=4"), *sorted(tmp_path.glob("*.csv")))
    answer.get_by_role("button", name="Output unit: kw").click()
    expect(answer).to_contain_text("3 hours of output at 10 s")
    expect(answer).to_contain_text("The offer is read from “offer.csv”")
    expect(page.locator("#control-output-column")).to_be_visible()
    assert week.settle().plot("upload-start", "plot.data.length") == 2
    page.get_by_role("button", name="Add to the library").click()
    expect(page).to_have_url(re.compile(r"/operation\?(?=.*log=plant-\w{12})(?=.*tab=meter-log)"))
    assert not re.search("clock-offset|output-unit", page.url)
    expect(page.locator("#slot-source option", has_text="plant")).to_have_count(1)

    row = week.go_to("Data").page.get_by_role("row", name="plant")
    expect(row.get_by_role("button", name="Score")).to_be_visible()
    row.get_by_role("button", name="Remove").click()
    expect(page).not_to_have_url(re.compile("log="))

import json
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import expect

FORMATS = Path(__file__).parents[1] / "formats"


def reopen(tab, path):
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("button", name="Open", exact=True).click()
    chooser.value.set_files(path)


def test_a_saved_study_comes_back_whole_on_its_page(week, tmp_path, best_mw):
    keys = {
        "load": "8",
        "case1": "name=S%C3%BCd+%26+Nord&gen=8",
        "gen-ratings": "1, 9",
        "window": "26",
        "bands": "percentile",
        "tab": "table",
    }
    with week.open(f"/?{urlencode(keys)}").page.expect_download() as download:
        week.press("Save study")
    download.value.save_as(path := tmp_path / "study.json")
    assert json.loads(path.read_text())["values"]["load"] == 8

    reopen(week.open("/data?gen=1&lookback=3"), path)
    expect(week.page.locator("#slot-bid-answer")).to_contain_text(f"Bid {best_mw(load_mw=8):g} MW")
    expect(week.page.locator("#slot-selected-bids")).to_be_visible()
    week.page.wait_for_url("**tab=table*")
    restored = dict(parse_qsl(urlsplit(week.page.url).query))
    assert restored.pop("dataset").startswith("week")
    assert restored == keys


def test_a_file_of_version_1_opens_and_a_bad_one_changes_nothing(week, tmp_path):
    (path := tmp_path / "bad.json").write_text("gen,3")
    reopen(week.open("/data?gen=1"), path)
    expect(week.page.locator("#toast")).to_contain_text("This is not a study file")
    expect(week.page.locator("#control-gen")).to_have_value("1")
    week.faults.clear()  # the browser logs the refusal
    reopen(week, FORMATS / "scenario-1.json")
    expect(week.page.locator("#control-gen")).to_have_value("8")
    expect(week.page.locator("#control-soc")).to_have_value("carry")


def test_upload_beside_the_signal_leads_to_what_was_understood(week, wave_file):
    with week.open().page.expect_file_chooser() as chooser:
        week.page.get_by_role("button", name="Upload", exact=True).click()
    chooser.value.set_files(wave_file)
    expect(week.page.locator("#slot-upload-whole .plot")).to_be_visible()

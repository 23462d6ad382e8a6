import json
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import expect

FORMATS = Path(__file__).parents[1] / "formats"


def reopen(tab, path):
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("button", name="Open", exact=True).click()
    chooser.value.set_files(path)


def test_a_saved_study_comes_back_whole_on_its_page(real, tmp_path):
    keys = {
        "load": "8",
        "case1": "name=S%C3%BCd+%26+Nord&gen=8",
        "gen-ratings": "1, 9",
        "window": "26",
        "bands": "percentile",
        "tab": "table",
    }
    with real.open(f"/?{urlencode(keys)}").page.expect_download() as download:
        real.press("Save study")
    download.value.save_as(path := tmp_path / "study.json")
    assert json.loads(path.read_text())["values"]["load"] == 8

    reopen(real.open("/data?gen=1&lookback=3"), path)
    expect(real.page.locator("#slot-bid-answer")).to_contain_text("Bid 16.38 MW")
    expect(real.page.locator("#slot-selected-bids")).to_be_visible()
    real.page.wait_for_url("**tab=table*")
    restored = dict(parse_qsl(urlsplit(real.page.url).query))
    assert restored.pop("dataset").startswith("regd")
    assert restored == keys


def test_a_file_of_version_1_opens_and_a_bad_one_changes_nothing(real, tmp_path):
    (path := tmp_path / "bad.json").write_text("gen,3")
    reopen(real.open("/data?gen=1"), path)
    expect(real.page.locator("#toast")).to_contain_text("This is not a study file")
    expect(real.page.locator("#control-gen")).to_have_value("1")
    real.faults.clear()  # the browser logs the refusal
    reopen(real, FORMATS / "scenario-1.json")
    expect(real.page.locator("#control-gen")).to_have_value("8")
    expect(real.page.locator("#control-soc")).to_have_value("carry")


def test_upload_beside_the_signal_leads_to_what_was_understood(real, wave_file):
    with real.open().page.expect_file_chooser() as chooser:
        real.page.get_by_role("button", name="Upload", exact=True).click()
    chooser.value.set_files(wave_file)
    expect(real.page.locator("#slot-upload-whole .plot")).to_be_visible()

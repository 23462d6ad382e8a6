"""Tabs, folds, work on request and sections that do not apply, on a page made for the purpose."""

import pytest
from playwright.sync_api import expect

from tests.driving import SETTLED, serving


@pytest.fixture(scope="module")
def frame_url(browser):
    with serving(program=["-m", "tests.browser.frame_app"]) as server:
        yield server.url


@pytest.fixture
def frame(new_tab, frame_url):
    return new_tab(frame_url)


def test_a_tab_has_a_url_and_is_computed_only_in_sight(frame):
    frame.open().enter("gen", "4").enter("gen", "5")
    assert frame.show("Second one").text("second") == "Run 1 for 5 MW."
    expect(frame.page).to_have_url(f"{frame.url}/?gen=5&tab=second-one")
    expect(frame.page.locator("#slot-first")).to_be_hidden()
    frame.enter("gen", "6").page.get_by_role("tab", name="Second").press("ArrowLeft")
    expect(frame.page.locator("#slot-first")).to_contain_text("for 6 MW")
    expect(frame.page).to_have_url(f"{frame.url}/?gen=6")
    frame.page.go_back()
    expect(frame.page.locator("#slot-second")).to_be_visible()
    assert frame.open("/?gen=5&tab=second-one").text("second") == "Run 1 for 5 MW."
    assert "for 3 MW" in frame.open("/?tab=gone").text("first")


def test_a_fold_counts_its_changes(frame):
    frame.open().unfold("Past").enter("lookback", "7")
    expect(frame.page.get_by_text("Past (1 changed)")).to_be_visible()


def test_slow_work_waits_for_its_button_and_can_be_cancelled(frame):
    page = frame.open("/?tab=slow&gen=2").enter("gen", "7").page
    button = page.get_by_role("button", name="Work")
    assert frame.press("Work").text("slow") == "Run 1 for 7 MW."
    expect(button).to_be_hidden()
    frame.enter("gen", "99")
    button.click()
    expect(page.locator(".runner")).to_contain_text("Counting…")
    frame.press("Cancel")
    expect(button).to_be_visible()
    assert frame.open("/?tab=slow&gen=7").text("slow") == "Run 1 for 7 MW."  # it is remembered


def test_a_section_that_does_not_apply_says_so_in_its_place(frame):
    assert "This needs a generator." in frame.open().enter("gen", "0").text("first-notice")
    expect(frame.page.locator("#slot-first")).to_be_hidden()
    assert frame.messages() == ""
    assert "for 1 MW" in frame.press("Add one").text("first")
    expect(frame.page.locator("#slot-first-notice")).to_be_hidden()


def test_a_tab_has_not_settled_while_the_next_page_is_on_its_way(new_tab, week_url):
    tab, held = new_tab(week_url, private=True).open("/data"), []
    tab.page.route("**/_dash-update-component*", lambda route: held.append(route))
    tab.page.get_by_role("link", name="Signal", exact=True).click()
    expect(tab.page.get_by_role("heading", name="Data", level=1)).to_be_attached()
    assert not tab.page.evaluate(SETTLED)
    tab.page.unroute_all()  # which lets the held request go on
    assert "synthetic" in tab.settle().text("signal-answer")

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.pages import PAGES

QUICK = "gen-range=0,3&load-range=3&battery-range=5&energy-range=5"
PHONE = {"viewport": {"width": 390, "height": 844}, "color_scheme": "dark"}


@pytest.mark.parametrize("screen", [{}, PHONE], ids=["desk", "dark phone"])
def test_every_page_fits_its_screen_and_has_no_serious_violation(new_tab, week_url, screen):
    tab = new_tab(week_url, **screen).open(f"/?{QUICK}&pin1=gen%3D8")
    if screen:
        tab.press("Settings")
    tab.unfold("More")
    for page in PAGES:
        tab.go_to(page.name)
        expect(tab.page.locator(".page .slot:visible").first).to_have_css("opacity", "1")
        assert tab.messages() == ""
        assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.name
        violations = Axe().run(tab.page).response["violations"]
        serious = [v for v in violations if v["impact"] in ("serious", "critical")]
        assert [(page.name, v["id"], v["nodes"][0]["html"]) for v in serious] == []


def test_the_keyboard_moves_a_slider_and_opens_a_page(week, best_mw):
    page = week.open().page
    for _ in range(25):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.ariaLabel") == "Generator":
            break
    page.keyboard.press("Home")
    expect(page.locator("#slot-bid-answer")).to_contain_text(f"Bid {best_mw(gen_mw=0):g} MW")
    page.get_by_role("link", name="Operation").press("Enter")
    expect(page.locator("#slot-operation-answer")).to_contain_text(
        f"Without a break, {best_mw(gen_mw=0):g} MW"
    )


def test_long_work_can_be_cancelled_and_resumed(year):
    page = year.page
    page.goto(f"{year.url}/asymmetry?tab=map&controller=balancing")
    line = page.locator(".progress-line", has_text="Filling the map")
    line.get_by_role("button", name="Cancel").click()
    page.get_by_role("button", name="Resume").click()
    expect(line).to_be_visible()
    line.get_by_role("button", name="Cancel").click()  # or the work would slow the next tests


def test_on_a_phone_nothing_covers_the_tabs_or_the_chart(new_tab, week_url):
    tab = new_tab(week_url, **PHONE).open("/operation?market=up-down")
    bid, tabs = (
        tab.page.locator(s).bounding_box() for s in ("#control-down-bid", "[role=tablist]")
    )
    assert bid["y"] + bid["height"] <= tabs["y"]
    for name in ("Operation", "Bid"):
        tab.go_to(name).press("Settings")
        chart = tab.page.locator(".plot:visible").first.bounding_box()
        sidebar = tab.page.locator(".sidebar").bounding_box()
        assert 0 <= chart["y"] < chart["y"] + chart["height"] <= sidebar["y"]
        tab.press("Settings")

"""Building a talk, giving it, and keeping it."""

import json
from urllib.parse import parse_qsl, urlencode, urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pptx import Presentation

from tests.browser.test_saving import reopen

FULL_HD = {"width": 1920, "height": 1080}


def add(tab, slot):
    tab.page.locator(f"#slot-{slot}").get_by_role("button", name="Add to talk").click()
    return tab.settle()


def with_talk(*slides, **keys):
    talk = [{"figure": figure, "keys": own} for figure, own in slides]
    return "/?" + urlencode({**keys, "talk": json.dumps(talk)})


def keys_of(tab):
    tab.page.wait_for_function("location.href.endsWith(hes.url())")
    return dict(parse_qsl(urlsplit(tab.page.url).query))


def expect_slide(tab, place, words):
    expect(tab.page.locator("#stage-place")).to_have_text(place)
    expect(tab.page.locator("#stage")).to_contain_text(words)


def test_a_talk_is_built_arranged_saved_and_downloaded(week, best_mw, tmp_path):
    page, title = week.open("/?gen=8").page, '<b>Süd</b> & "风"'
    expect(page.locator("[data-action=talk]")).to_be_hidden()
    page.locator("#slot-score-against-bid .legend-entry", has_text="Threshold").click()
    add(add(week, "score-against-bid").press("Reset all"), "score-against-bid")
    add(add(week.show("Table"), "selected-bids").show("Revenue"), "revenue-against-bid")

    page.locator("[data-action=talk]").click()
    page.get_by_label("Title of slide 1").fill(title)
    page.get_by_role("button", name="Move slide 1 down").click()
    page.get_by_role("button", name="Remove slide 3").click()
    page.locator("dialog").get_by_role("button", name="Undo").click()
    page.get_by_role("button", name="Remove slide 4").dblclick(delay=150)
    expect(page.locator("dialog li:not(.note)")).to_have_count(3)
    expect(page.locator("dialog li").nth(1)).to_contain_text("Generator: 8 MW")
    violations = Axe().run(page).response["violations"]
    assert [v["id"] for v in violations if v["impact"] in ("serious", "critical")] == []
    with page.expect_download() as download:
        page.get_by_role("button", name="PowerPoint").click()
    titles = [slide.shapes.title.text for slide in Presentation(download.value.path()).slides]
    assert titles == ["Score against bid", title, "Selected bids"]

    with page.expect_download() as download:
        week.press("Save study")
    download.value.save_as(path := tmp_path / "study.json")
    reopen(week.open("/signal?load=0"), path)
    expect(page.locator("#slot-revenue-against-bid .plot")).to_be_visible()
    week.press("Present")
    expect_slide(week, "1 of 3", f"Bid {best_mw():g} MW")
    expect(page.locator("#stage .legend-entry", has_text="Threshold")).to_be_visible()
    page.keyboard.press("ArrowRight")
    expect_slide(week, "2 of 3", f"Bid {best_mw(gen_mw=8):g} MW")
    expect(page.locator("#stage h2")).to_have_text(title)
    expect(page.locator("#stage .legend-entry", has_text="Threshold")).to_be_hidden()
    page.keyboard.press("Escape")

    page.locator("[data-action=talk]").click()
    page.get_by_role("button", name="Open slide 2 on its page").click()
    expect(page.locator("#control-gen")).to_have_value("8")
    threshold = page.locator("#slot-score-against-bid .legend-entry", has_text="Threshold")
    expect(threshold).to_have_attribute("aria-pressed", "false")


def test_keys_step_and_jump_and_a_sliders_move_lasts_for_one_slide(new_tab, week_url, best_mw):
    slides = [("score-against-bid", {"gen": str(gen)}) for gen in (8, *[3] * 9, 5, 1)]
    tab = new_tab(week_url, viewport=FULL_HD).open(with_talk(*slides, load="5"))
    page, before = tab.page, keys_of(tab)
    tab.press("Present")
    expect_slide(tab, "1 of 12", f"Bid {best_mw(gen_mw=8):g} MW")
    page.wait_for_function("document.querySelector('#stage .plot')._fullLayout._size.h >= 600")
    expect(page.locator(".plot:visible")).to_have_count(1)
    for keys, place in (("End", 12), ("ArrowRight", 12), ("3", 3), ("1 1", 11), ("1 Enter", 1)):
        for key in keys.split():
            page.keyboard.press(key)
        expect(page.locator("#stage-place")).to_have_text(f"{place} of 12")

    page.keyboard.press("s")
    page.keyboard.press("End")
    expect_slide(tab, "12 of 12", f"Bid {best_mw(gen_mw=1):g} MW")
    page.reload()
    expect_slide(tab, "12 of 12", f"Bid {best_mw(gen_mw=1):g} MW")
    for key in ("Home", "s"):
        page.keyboard.press(key)
    for _ in range(12):
        if page.evaluate("document.activeElement.ariaLabel") != "Generator":
            page.keyboard.press("Tab")
    page.keyboard.press("Home")  # reached by the keyboard, a slider takes this key
    expect_slide(tab, "1 of 12", f"Bid {best_mw(gen_mw=0):g} MW")
    box = page.get_by_role("slider", name="Load").bounding_box()
    page.mouse.move(box["x"] + 40, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 120, box["y"] + 10, steps=4)
    page.mouse.up()
    expect(page.locator("#control-load")).not_to_have_value("3")
    page.keyboard.press("ArrowRight")
    expect_slide(tab, "2 of 12", f"Bid {best_mw():g} MW")
    page.keyboard.press("Home")
    expect_slide(tab, "1 of 12", f"Bid {best_mw(gen_mw=8):g} MW")

    page.keyboard.press("s")
    tab.press("Sliders").enter("gen", "0")
    page.go_back()
    expect(page.locator("#slot-bid-answer")).to_be_visible()
    assert f"Bid {best_mw(load_mw=5):g} MW" in tab.settle().text("bid-answer")
    expect(page.locator("#control-gen")).to_have_value("3")
    assert keys_of(tab) == before


def test_without_a_talk_the_open_page_is_shown_and_each_figure_has_its_own_sentence(week):
    page = week.open("/asymmetry?tab=battery").press("Present").page
    said = []
    for key, title in (("Home", "Best bid against"), ("ArrowRight", "by rating")):
        page.keyboard.press(key)  # the step passes over the figure that only up-down has
        expect(page.locator("#stage h2")).to_contain_text(title)
    expect(page.locator("#stage-place")).to_have_text("2 of 8")
    for number in "1234567":
        page.keyboard.press(number)
        said.append(week.settle().page.locator("#stage .finding").inner_text())
    assert len(set(said) - {""}) == 7
    page.keyboard.press("8")  # this plant's load has no buffer to vary
    expect(page.locator("#stage-place")).to_have_text("7 of 7")
    page.keyboard.press("Escape")
    expect(page.locator("#slot-soc-drift")).to_be_visible()
    week.go_to("Data").press("Present")
    expect(page.locator("#toast")).to_have_text("This page has no figure to present.")


def test_a_slide_that_cannot_be_made_says_why_and_the_talk_goes_on(week, best_mw):
    slides = ("soc-drift", {"battery": "0"}), ("bid-map", {"dataset": "Gone"}), ("cases", {})
    page = week.open(with_talk(*slides, ("score-against-bid", {}))).press("Present").page
    expect_slide(week, "1 of 4", "Without a battery")
    page.keyboard.press("2")
    expect(page.locator("#messages")).to_contain_text("Gone")
    page.keyboard.press("End")
    expect_slide(week, "4 of 4", f"Bid {best_mw():g} MW")
    expect(page.locator("#messages")).to_be_empty()

"""The sizes of the first screen, and the presentation."""

from playwright.sync_api import expect

PLOT_AREA = """plot => {
  const { l, t, w, h } = plot._fullLayout._size, { x, y } = plot.getBoundingClientRect();
  return { width: w, height: h, right: x + l + w, bottom: y + t + h };
}"""
FULL_HD = {"width": 1920, "height": 1080}


def wait_for_height(page, least_px):
    page.wait_for_function(
        "least => document.querySelector('.staged .plot')?._fullLayout?._size.h >= least",
        arg=least_px,
    )


def test_the_bids_chart_is_large_and_on_the_first_screen(week):
    area = week.open().page.locator("#slot-score-against-bid .plot").evaluate(PLOT_AREA)
    assert area["width"] >= 600
    assert area["height"] >= 340
    assert area["right"] <= 1366
    assert area["bottom"] <= 768
    expect(week.page.get_by_role("button", name="Save study")).to_be_in_viewport(ratio=1)


def test_on_a_phone_the_answer_comes_first_and_stays_above_the_sliders(new_tab, week_url, best_mw):
    tab = new_tab(week_url, viewport={"width": 390, "height": 844}).open()
    answer, box = tab.page.locator("#slot-bid-answer .answer"), tab.page.locator("#control-gen")
    expect(answer).to_be_in_viewport(ratio=1)
    expect(box).to_be_hidden()
    assert f"Bid {best_mw(gen_mw=8):g} MW" in tab.press("Settings").enter("gen", "8").text(
        "bid-answer"
    )
    assert answer.bounding_box()["y"] < tab.page.locator(".sidebar").bounding_box()["y"]


def test_arrow_keys_step_through_the_study_and_the_sliders_are_one_key_away(
    new_tab, week_url, best_mw
):
    tab = new_tab(week_url, viewport=FULL_HD).open().press("Present")
    page = tab.page
    figure, sentence = page.locator(".staged"), page.locator(".staged-sentence")
    wait_for_height(page, 600)
    expect(figure).to_have_id("slot-score-against-bid")
    expect(sentence).to_contain_text(f"Bid {best_mw():g} MW")
    expect(page.locator(".plot:visible")).to_have_count(1)
    expect(page.locator("#control-gen")).to_be_hidden()
    expect(page.locator("#stage-bar")).to_contain_text("Generator: 3 MW")

    page.keyboard.press("ArrowRight")
    expect(figure).to_have_id("slot-revenue-against-bid")
    wait_for_height(page, 600)
    page.keyboard.press("s")
    page.keyboard.press("Home")  # the first slider has the focus
    expect(sentence).to_contain_text(f"Bid {best_mw(gen_mw=0):g} MW")
    page.keyboard.press("PageDown")
    expect(page.locator("#stage-place")).to_contain_text("Dispatch")
    expect(sentence).to_contain_text(f"{best_mw(gen_mw=0):g} MW")
    page.keyboard.press("s")
    page.keyboard.press("ArrowLeft")
    expect(figure).to_have_id("slot-revenue-against-bid")

    page.keyboard.press("Escape")
    expect(page.locator("#control-gen")).to_have_value("0")
    expect(page.get_by_role("tab", name="Revenue")).to_be_visible()
    expect(figure).to_have_count(0)

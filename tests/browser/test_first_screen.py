"""The sizes of the first screen."""

from playwright.sync_api import expect

PLOT_AREA = """plot => {
  const { l, t, w, h } = plot._fullLayout._size, { x, y } = plot.getBoundingClientRect();
  return { width: w, height: h, right: x + l + w, bottom: y + t + h };
}"""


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

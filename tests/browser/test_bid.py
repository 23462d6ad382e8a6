import re

from playwright.sync_api import expect

import hescore
from hescore.reports.quantities import percent

MEAN_CURVE = "plot.data.find((trace) => trace.name.startsWith('Mean')).y.join()"


def test_a_file_opens_on_its_bid_within_one_screen(week, week_signal):
    bid = hescore.optimal_bid(week_signal, hescore.Plant())
    answer = f"Bid {bid.bid_mw:g} MW. {percent(bid.compliance)} of hours score 0.75 or more"
    assert answer in week.open().text("bid-answer")
    assert f"{bid.gain:+.1%}" in week.text("bid-figures")
    assert "166 synthetic hours, 2 dropped" in week.text("source")
    for part in ("#slot-score-against-bid .plot", "#control-threshold", "#slot-bid-answer"):
        expect(week.page.locator(part)).to_be_in_viewport(ratio=1)
    row = f"{bid.bid_mw:g}\t{bid.mean_score:.3f}\t{bid.score_quantile:.3f}"
    assert f"{row}\t{percent(bid.compliance)}" in week.show("Table").text("selected-bids")


def test_the_chart_follows_a_drag_and_ends_on_the_right_bid(year):
    page = year.open().page
    assert "Synthetic" in year.text("source")
    track = page.get_by_role("slider", name="Generator").bounding_box()
    x, y = track["x"] + 0.15 * track["width"], track["y"] + track["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    curves = [year.plot("score-against-bid", MEAN_CURVE)]
    for distance in (15, 30, 45):
        page.mouse.move(x + distance, y, steps=8)
        page.wait_for_function(
            f"old => (plot => {MEAN_CURVE})(document.querySelector('.plot')) !== old",
            arg=curves[-1],
        )
        curves.append(year.plot("score-against-bid", MEAN_CURVE))
    page.mouse.up()
    assert len(set(curves)) == 4

    gen = page.get_by_role("slider", name="Generator").get_attribute("aria-valuenow")
    assert float(gen) > 6
    bid = hescore.optimal_bid(hescore.synthetic_signal(), hescore.Plant(gen_mw=float(gen)))
    expect(page.locator("#slot-bid-answer")).to_contain_text(f"Bid {bid.bid_mw:g} MW.")
    expect(page.locator("#control-gen")).to_have_value(gen)
    expect(page).to_have_url(re.compile(rf"\?gen={gen}$"))


def test_the_url_fills_the_controls_and_two_tabs_stay_apart(week, new_tab, best_mw):
    other = new_tab(week.url).open("/?load=8")
    week.open("/?gen=8")
    expect(week.page.locator("#control-gen")).to_have_value("8")
    expect(week.page.get_by_role("slider", name="Generator")).to_have_attribute(
        "aria-valuenow", "8"
    )
    assert f"Bid {best_mw(gen_mw=8):g} MW" in week.text("bid-answer")
    assert f"Bid {best_mw(gen_mw=0):g} MW" in week.enter("gen", "0").text("bid-answer")
    assert f"Bid {best_mw(load_mw=8):g} MW" in other.text("bid-answer")


def test_a_typed_value_is_neither_snapped_nor_cut_to_the_slider(week):
    week.open().enter("gen", "500.123")
    expect(week.page).to_have_url(re.compile(r"\?gen=500.123$"))
    assert "8 and 505.123 MW" in week.text("bid-figures")


def test_a_slider_keeps_its_scale_for_a_value_that_it_can_reach(week):
    for gen, end in [("0.3", "25"), ("0.05", "0.25"), ("500", "2500")]:
        slider = week.open(f"/data?gen={gen}").page.get_by_role("slider", name="Generator")
        expect(slider).to_have_attribute("max", end)


def test_a_drag_shows_drafts_and_a_resting_slider_the_exact_bid(year):
    shown = year.record("bid-answer")
    track = year.open().page.get_by_role("slider", name="Load").bounding_box()
    x, y = track["x"] + 0.15 * track["width"], track["y"] + track["height"] / 2
    year.page.mouse.move(x, y)
    year.page.mouse.down()
    year.page.mouse.move(x + 60, y, steps=30)
    load = float(year.page.get_by_role("slider", name="Load").input_value())
    bid = hescore.optimal_bid(hescore.synthetic_signal(), hescore.Plant(load_mw=load))
    expect(year.page.locator("#slot-bid-answer")).to_contain_text(f"Bid {bid.bid_mw:g} MW.")
    year.page.mouse.up()
    assert any("About" in text and "Approximate, from 1 day in" in text for text in shown())


def test_a_preset_sets_the_plant(week, best_mw):
    week.open("/?energy=1").page.select_option("#preset", label="Case III: 8 MW load")
    assert f"Bid {best_mw(load_mw=8):g} MW" in week.settle().text("bid-answer")
    expect(week.page.locator("#control-energy")).to_have_value("5")


def test_back_undoes_one_change_at_a_time(week, best_mw):
    page = week.open().enter("gen", "0").page
    expect(page).to_have_url(re.compile(r"\?gen=0$"))
    page.select_option("#preset", label="Case III: 8 MW load")
    expect(page).to_have_url(re.compile(r"\?load=8$"))
    for move, gen in [(page.go_back, "0"), (page.go_back, "3"), (page.go_forward, "0")]:
        move()
        bid_mw = best_mw(gen_mw=float(gen))
        expect(page.locator("#slot-bid-answer")).to_contain_text(f"Bid {bid_mw:g} MW")
        expect(page.locator("#control-gen")).to_have_value(gen)
        expect(page.get_by_role("slider", name="Generator")).to_have_attribute("aria-valuenow", gen)
    assert "Generator at 0 MW" in week.go_to("Asymmetry").text("bid-against-rating")


def test_a_pages_own_controls_and_the_url_outlast_back_and_its_own_tab(week, best_mw):
    page = (
        week.open("/signal?bands=percentile").go_to("Bid").enter("gen", "").enter("gen", "8").page
    )
    week.go_to("Bid")
    expect(page).to_have_url(f"{week.url}/?bands=percentile&gen=8")
    for move, address in [
        (page.go_back, "/?bands=percentile"), (page.go_back, "/signal?bands=percentile"),
        (page.go_forward, "/?bands=percentile"), (page.go_forward, "/?bands=percentile&gen=8"),
    ]:  # fmt: skip
        move()
        expect(page).to_have_url(week.url + address)
        if address.startswith("/?"):
            expect(page.locator("#slot-bid-answer")).to_contain_text("Bid 1")
            expect(week.settle().page.locator("#control-bands")).to_have_value("percentile")
    expect(page.locator("#slot-bid-answer")).to_contain_text(f"Bid {best_mw(gen_mw=8):g} MW")


def test_bad_input_gives_a_message_in_place(week):
    assert "Generator is empty" in week.open().enter("gen", "").messages()
    assert week.enter("gen", "4").messages() == ""

    messages = week.open("/?gen=<b>x</b>&gamma=NaN&colour=red").messages()
    assert all(words in messages for words in ("“<b>x</b>”", "Confidence γ must be", "“colour”"))
    assert "Bid 1" in week.press("Use the default").press("Use the default").text("bid-answer")

    assert "No compliant bid" in week.open("/?gen=0&battery=0").text("bid-answer")
    week.page.goto(week.url + "/nowhere")
    expect(week.page.get_by_text("There is no such page.")).to_be_visible()


def test_a_zoom_outlasts_a_change_of_plant(week):
    page = week.open().page
    box = page.locator("#slot-score-against-bid .plot").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 350, box["y"] + 160, steps=4)
    page.mouse.up()
    expect(page.get_by_role("button", name="Reset zoom")).to_be_visible()
    zoom = week.settle().plot("score-against-bid", "plot.layout.xaxis.range")
    assert zoom[0] > 0
    assert week.enter("gen", "20").plot("score-against-bid", "plot.layout.xaxis.range") == zoom
    assert week.press("Reset zoom").plot("score-against-bid", "plot.layout.xaxis.range[0]") == 0


def test_the_theme_reaches_the_charts(week):
    ink = week.open().plot("score-against-bid", "plot.layout.font.color")
    assert week.press("Light or dark").plot("score-against-bid", "plot.layout.font.color") != ink
    expect(week.page.locator("html")).to_have_attribute("data-bs-theme", "dark")

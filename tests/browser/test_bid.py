import re

from playwright.sync_api import expect

import hescore

MEAN_CURVE = "plot.data.find((trace) => trace.name.startsWith('Mean')).y.join()"


def test_the_real_file_opens_on_its_bid_within_one_screen(real):
    real.open()
    assert "Bid 12.13 MW. 90% of hours score 0.75 or more" in real.text("bid-answer")
    assert "+25.9%" in real.text("bid-figures")
    assert "322 hours, 14 dropped" in real.text("source")
    for part in ("#slot-score-against-bid .plot", "#control-threshold", "#slot-bid-answer"):
        expect(real.page.locator(part)).to_be_in_viewport(ratio=1)
    assert "12.13\t0.829\t0.750\t0.901" in real.show("Table").text("selected-bids")


def test_the_chart_follows_a_drag_and_ends_on_the_right_bid(synthetic):
    page = synthetic.open().page
    assert "Synthetic" in synthetic.text("source")
    track = page.get_by_role("slider", name="Generator").bounding_box()
    x, y = track["x"] + 0.15 * track["width"], track["y"] + track["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    curves = [synthetic.plot("score-against-bid", MEAN_CURVE)]
    for distance in (15, 30, 45):
        page.mouse.move(x + distance, y, steps=8)
        page.wait_for_function(
            f"old => (plot => {MEAN_CURVE})(document.querySelector('.plot')) !== old",
            arg=curves[-1],
        )
        curves.append(synthetic.plot("score-against-bid", MEAN_CURVE))
    page.mouse.up()
    assert len(set(curves)) == 4

    gen = page.get_by_role("slider", name="Generator").get_attribute("aria-valuenow")
    assert float(gen) > 6
    bid = hescore.optimal_bid(hescore.synthetic_signal(), hescore.Plant(gen_mw=float(gen)))
    expect(page.locator("#slot-bid-answer")).to_contain_text(f"Bid {bid.bid_mw:g} MW.")
    expect(page.locator("#control-gen")).to_have_value(gen)
    expect(page).to_have_url(re.compile(rf"\?gen={gen}$"))


def test_the_url_fills_the_controls_and_two_tabs_stay_apart(real, new_tab):
    other = new_tab(real.url).open("/?load=8")
    real.open("/?gen=8")
    expect(real.page.locator("#control-gen")).to_have_value("8")
    expect(real.page.get_by_role("slider", name="Generator")).to_have_attribute(
        "aria-valuenow", "8"
    )
    assert "Bid 14.45 MW" in real.text("bid-answer")
    assert "Bid 10.06 MW" in real.enter("gen", "0").text("bid-answer")
    assert "Bid 16.38 MW" in other.text("bid-answer")


def test_a_typed_value_is_neither_snapped_nor_cut_to_the_slider(real):
    real.open().enter("gen", "500.123")
    expect(real.page).to_have_url(re.compile(r"\?gen=500.123$"))
    assert "8 and 505.123 MW" in real.text("bid-figures")


def test_a_preset_sets_the_plant(real):
    real.open("/?energy=1").page.select_option("#preset", label="Case III: 8 MW load")
    assert "Bid 16.38 MW" in real.settle().text("bid-answer")
    expect(real.page.locator("#control-energy")).to_have_value("5")


def test_back_undoes_one_change_at_a_time(real):
    page = real.open().enter("gen", "0").page
    expect(page).to_have_url(re.compile(r"\?gen=0$"))
    page.select_option("#preset", label="Case III: 8 MW load")
    expect(page).to_have_url(re.compile(r"\?load=8$"))
    for move, gen, bid in [
        (page.go_back, "0", "10.06"), (page.go_back, "3", "12.13"), (page.go_forward, "0", "10.06")
    ]:  # fmt: skip
        move()
        expect(page.locator("#slot-bid-answer")).to_contain_text(f"Bid {bid} MW")
        expect(page.locator("#control-gen")).to_have_value(gen)
        expect(page.get_by_role("slider", name="Generator")).to_have_attribute("aria-valuenow", gen)
    assert "Generator at 0 MW" in real.go_to("Asymmetry").text("bid-against-rating")


def test_a_pages_own_controls_and_the_url_outlast_back_and_its_own_tab(real):
    page = (
        real.open("/signal?bands=percentile").go_to("Bid").enter("gen", "").enter("gen", "8").page
    )
    real.go_to("Bid")
    expect(page).to_have_url(f"{real.url}/?bands=percentile&gen=8")
    for move, address in [
        (page.go_back, "/?bands=percentile"), (page.go_back, "/signal?bands=percentile"),
        (page.go_forward, "/?bands=percentile"), (page.go_forward, "/?bands=percentile&gen=8"),
    ]:  # fmt: skip
        move()
        expect(page).to_have_url(real.url + address)
        if address.startswith("/?"):
            expect(page.locator("#slot-bid-answer")).to_contain_text("Bid 1")
            expect(real.settle().page.locator("#control-bands")).to_have_value("percentile")
    expect(page.locator("#slot-bid-answer")).to_contain_text("Bid 14.45 MW")


def test_bad_input_gives_a_message_in_place(synthetic):
    assert "Generator is empty" in synthetic.open().enter("gen", "").messages()
    assert synthetic.enter("gen", "4").messages() == ""

    messages = synthetic.open("/?gen=<b>x</b>&gamma=NaN&colour=red").messages()
    assert all(words in messages for words in ("“<b>x</b>”", "Confidence γ must be", "“colour”"))
    assert "Bid 1" in synthetic.press("Reset all").text("bid-answer")

    assert "No compliant bid" in synthetic.open("/?gen=0&battery=0").text("bid-answer")
    synthetic.page.goto(synthetic.url + "/nowhere")
    expect(synthetic.page.get_by_text("There is no such page.")).to_be_visible()


def test_a_zoom_outlasts_a_change_of_plant(synthetic):
    page = synthetic.open().page
    box = page.locator("#slot-score-against-bid .plot").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 350, box["y"] + 160, steps=4)
    page.mouse.up()
    expect(page.get_by_role("button", name="Reset zoom")).to_be_visible()
    zoom = synthetic.plot("score-against-bid", "plot.layout.xaxis.range")
    assert zoom[0] > 0
    assert synthetic.enter("gen", "20").plot("score-against-bid", "plot.layout.xaxis.range") == zoom
    assert (
        synthetic.press("Reset zoom").plot("score-against-bid", "plot.layout.xaxis.range[0]") == 0
    )


def test_the_theme_reaches_the_charts(synthetic):
    ink = synthetic.open().plot("score-against-bid", "plot.layout.font.color")
    assert (
        synthetic.press("Light or dark").plot("score-against-bid", "plot.layout.font.color") != ink
    )
    expect(synthetic.page.locator("html")).to_have_attribute("data-bs-theme", "dark")

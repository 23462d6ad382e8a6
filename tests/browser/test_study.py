import json
import re

from playwright.sync_api import expect


def test_dispatch_shows_real_time_first_and_then_what_foresight_gains(real):
    shown = real.record("dispatch-answer")
    real.open("/dispatch?window=26&bid=12.21")
    answer = real.page.locator("#slot-dispatch-answer")
    assert "Real time scores 0.6475." in shown()[0]
    assert "Real time scores 0.6475, offline 0.7626." in real.text("dispatch-answer")
    assert "Foresight gains 0.1151" in real.text("dispatch-answer")
    offline = "plot.data.filter((trace) => trace.name === 'Offline optimum').length"
    assert real.plot("dispatch", offline) == 4

    real.click_point("score-map", "2020-07-16", 0.5)
    expect(answer).to_contain_text("0.8270, offline 0.8270. At 12.21 MW from 2020-07-16 00:00")
    expect(answer).to_contain_text("Theorem 1 applies")
    real.settle().page.get_by_label("Day", exact=False).first.select_option(label="2020-07-20")
    expect(answer).to_contain_text("from 2020-07-20 00:00")
    real.settle().press("SoC binds")
    expect(answer).to_contain_text("Theorem 1 does not apply")


def test_asymmetry_follows_its_ratings_and_a_click_loads_a_plant(real):
    real.open("/asymmetry")
    assert "18.72 MW is the best bid" in real.text("asymmetry-answer")
    assert "8\t14.45\t0.840\t8\t16.38\t0.814" in real.text("asymmetric-bids")
    assert "first reaches a limit at a bid of" in real.text("soc-extreme")
    curves = "plot.data.flatMap((t) => (t.line && t.name.match(/\\d+ MW/)) || [])"
    assert real.enter("gen-ratings", "1, 9").plot("scores-by-generator", curves) == ["1 MW", "9 MW"]
    assert real.press("Case III").plot("scores-by-generator", curves) == ["3 MW", "8 MW"]
    real.click_point("bid-map", 8, 2)
    expect(real.page.locator("#control-gen")).to_have_value("8")
    expect(real.page.locator("#control-load")).to_have_value("2")


def test_a_quick_click_takes_the_cell_under_it_not_one_that_was_passed(real):
    page = real.open("/asymmetry").page
    passed, wanted = real.point("bid-map", 14, 4), real.point("bid-map", 8, 2)
    page.clock.install(time=0)
    page.clock.pause_at(3600)  # no time goes by between the two cells
    page.mouse.move(*passed)
    page.mouse.click(*wanted)
    page.clock.resume()
    expect(page).to_have_url(f"{real.url}/asymmetry?gen=8&load=2")


def test_the_year_is_resampled_as_the_signal_is_zoomed(synthetic):
    synthetic.open("/signal")
    assert "8,760 usable hours" in synthetic.text("signal-answer")
    assert synthetic.plot("signal-trace", "plot.data[0].y.length") <= 2000
    assert synthetic.plot("signal-trace", "Math.max(...plot.data[0].y)") == 1
    mouse = synthetic.page.mouse
    mouse.move(*synthetic.point("signal-trace", "2021-03-01", 0))
    mouse.down()
    mouse.move(*synthetic.point("signal-trace", "2021-05-01", 0), steps=4)
    mouse.up()
    expect(synthetic.page).to_have_url(re.compile("zoom-from=2021-0[23]"))
    assert synthetic.settle().plot("signal-trace", "plot.data[0].x[0]") > "2021-02"
    assert "Every sample is shown" in synthetic.press("An hour").text("signal-trace")


def test_dropped_hours_are_listed(real):
    assert "2020-07-19 12:00\tno data" in real.open("/signal").text("dropped-hours")


def test_the_scenario_is_carried_between_pages_and_by_a_link(real, new_tab):
    real.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    real.open().enter("gen", "8").go_to("Signal").go_to("Asymmetry")
    assert "against 14.45 MW now" in real.text("asymmetry-answer")
    real.press("Case III").press("Copy link")
    other = new_tab(real.url)
    other.open(real.page.evaluate("navigator.clipboard.readText()").removeprefix(real.url))
    assert other.text("asymmetry-answer") == real.text("asymmetry-answer")
    expect(other.page.get_by_role("button", name="Case III")).to_have_attribute(
        "aria-current", "true"
    )


def test_pins_overlay_the_bid_and_their_names_stay_text(real):
    name = '<a href="x">A & B</a>'
    real.open("/?gen=8").page.fill("#pin-name", name)
    real.press("Pin to compare").enter("gen", "3")
    assert f"{name}\tGenerator: 8 MW\t14.45\t+2.32" in real.text("pinned-scenarios")
    assert name in real.text("score-against-bid")
    assert real.page.locator("#content a[href='x']").count() == 0
    for _ in range(4):
        real.press("Pin to compare")
    expect(real.page.locator("#toast")).to_contain_text("Four scenarios are pinned")
    assert "Bid 14.45 MW" in real.press("Load “<a").text("bid-answer")
    assert name not in real.press("Unpin “<a").text("pinned-scenarios")


def test_a_scenario_is_saved_and_loaded(real, tmp_path):
    with real.open("/?load=8").page.expect_download() as download:
        real.press("Save scenario")
    download.value.save_as(tmp_path / "saved.json")
    assert json.loads((tmp_path / "saved.json").read_text())["values"]["load"] == 8
    with real.open("/?gen=1").page.expect_file_chooser() as chooser:
        real.page.locator("[data-action=load]").click()
    chooser.value.set_files(tmp_path / "saved.json")
    expect(real.page.locator("#slot-bid-answer")).to_contain_text("Bid 16.38 MW")


def test_presenting_hides_the_controls_and_enlarges_the_type(real):
    real.open().press("Present")
    expect(real.page.locator("#control-gen")).to_be_hidden()
    assert real.plot("score-against-bid", "plot.layout.font.size") == 16
    real.page.keyboard.press("Escape")
    expect(real.page.locator("#control-gen")).to_be_visible()

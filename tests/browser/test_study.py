import re

from playwright.sync_api import expect


def test_asymmetry_follows_its_ratings_and_a_click_loads_a_plant(real):
    real.open("/asymmetry")
    assert "peaks at 14.87 MW with a generator of 10 MW" in real.text("asymmetry-answer")
    assert "need the paper's free resets" in real.text("asymmetry-answer")
    assert "8\t14.45\t0.840\t0.506\t15.98" in real.show("Scores").text("asymmetric-bids")
    curves = "plot.data.flatMap((t) => t.name.match(/Generator (\\d+)/)?.[1] ?? [])"
    assert real.enter("gen-ratings", "1, 9").plot("scores-by-rating", curves) == ["1", "9"]
    assert real.press("Case III").plot("scores-by-rating", curves) == ["3", "8"]
    assert "first reaches a limit at a bid of" in real.show("Battery").text("soc-extreme")
    real.show("Map").click_point("bid-map", 8, 2)
    expect(real.page.locator("#control-gen")).to_have_value("8")
    expect(real.page.locator("#control-load")).to_have_value("2")


def test_asymmetry_frames_a_lopsided_plant(real):
    real.open("/asymmetry?gen=200&battery=10&energy=10&tab=scores")
    assert real.plot("scores-by-rating", "plot.layout.xaxis.range") == [0, 50]
    assert "Off the chart: Load 210 MW" in real.text("scores-by-rating")
    expect(real.page.locator("#control-load-ratings")).to_have_attribute(
        "placeholder", "0; 3; 10; 210"
    )
    assert real.show("Map").plot("bid-map", "plot.layout.xaxis.range[1]") > 200


def test_a_quick_click_takes_the_cell_under_it_not_one_that_was_passed(real):
    page = real.open("/asymmetry?tab=map").page
    passed, wanted = real.point("bid-map", 14, 4), real.point("bid-map", 8, 2)
    page.clock.install(time=0)
    page.clock.pause_at(3600)  # no time goes by between the two cells
    page.mouse.move(*passed)
    page.mouse.click(*wanted)
    page.clock.resume()
    expect(page).to_have_url(f"{real.url}/asymmetry?tab=map&gen=8&load=2")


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
    assert "2020-07-19 12:00\tno data" in real.open("/signal").show("Dropped").text("dropped-hours")


def test_the_scenario_is_carried_between_pages_and_by_a_link(real, new_tab):
    real.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    real.open().enter("gen", "8").go_to("Signal").go_to("Asymmetry")
    assert "from 14.45 to 15.98 MW" in real.text("asymmetry-answer")
    real.show("Scores").press("Case III").press("Copy link")
    other = new_tab(real.url)
    other.open(real.page.evaluate("navigator.clipboard.readText()").removeprefix(real.url))
    assert other.text("ratings-answer") == real.text("ratings-answer")
    expect(other.page.get_by_role("button", name="Case III")).to_have_attribute(
        "aria-current", "true"
    )

import re

from playwright.sync_api import expect

import hescore
from hescore.reports.quantities import percent


def test_asymmetry_follows_its_ratings_and_a_click_loads_a_plant(week, week_signal):
    study = hescore.asymmetry_study(week_signal, hescore.Plant())
    curve = study.curves_frame().query("asset == 'generator' and basepoint != 'free'")
    peak = curve.loc[curve["bid_mw"].idxmax()]
    answer = f"peaks at {peak.bid_mw:g} MW with a generator of {peak.rating_mw:g} MW"
    assert answer in week.open("/asymmetry").text("asymmetry-answer")
    assert "need the paper's free resets" in week.text("asymmetry-answer")
    row = study.to_frame().set_index(["asset", "rating_mw"]).loc["generator", 8]
    cells = (
        f"8\t{row.bid_mw:.2f}\t{row.mean_score:.3f}\t"
        f"{percent(row.compliance_without_resets)}\t{row.free_bid_mw:.2f}"
    )
    assert cells in week.show("Scores").text("asymmetric-bids")
    curves = "plot.data.flatMap((t) => t.name.match(/Generator (\\d+)/)?.[1] ?? [])"
    assert week.enter("gen-ratings", "1, 9").plot("scores-by-rating", curves) == ["1", "9"]
    assert week.press("Case III").plot("scores-by-rating", curves) == ["3", "8"]
    assert "first reaches a limit at a bid of" in week.show("Battery").text("soc-extreme")
    week.show("Map").click_point("bid-map", 8, 2)
    expect(week.page.locator("#control-gen")).to_have_value("8")
    expect(week.page.locator("#control-load")).to_have_value("2")


def test_asymmetry_frames_a_lopsided_plant(week):
    week.open("/asymmetry?gen=200&battery=10&energy=10&tab=scores")
    assert week.plot("scores-by-rating", "plot.layout.xaxis.range") == [0, 50]
    assert "Off the chart: Load 210 MW" in week.text("scores-by-rating")
    expect(week.page.locator("#control-load-ratings")).to_have_attribute(
        "placeholder", "0; 3; 10; 210"
    )
    assert week.show("Map").plot("bid-map", "plot.layout.xaxis.range[1]") > 200


def test_a_quick_click_takes_the_cell_under_it_not_one_that_was_passed(new_tab, week_url):
    week = new_tab(week_url, private=True)
    page = week.open("/asymmetry?tab=map").page
    passed, wanted = week.point("bid-map", 14, 4), week.point("bid-map", 8, 2)
    page.clock.install(time=0)
    page.clock.pause_at(3600)  # no time goes by between the two cells
    page.mouse.move(*passed)
    page.mouse.click(*wanted)
    page.clock.resume()
    expect(page).to_have_url(f"{week.url}/asymmetry?tab=map&gen=8&load=2")


def test_the_year_is_resampled_as_the_signal_is_zoomed(year):
    year.open("/signal")
    assert "8,760 usable hours" in year.text("signal-answer")
    assert year.plot("signal-trace", "plot.data[0].y.length") <= 2000
    assert year.plot("signal-trace", "Math.max(...plot.data[0].y)") == 1
    mouse = year.page.mouse
    mouse.move(*year.point("signal-trace", "2021-03-01", 0))
    mouse.down()
    mouse.move(*year.point("signal-trace", "2021-05-01", 0), steps=4)
    mouse.up()
    expect(year.page).to_have_url(re.compile("zoom-from=2021-0[23]"))
    assert year.settle().plot("signal-trace", "plot.data[0].x[0]") > "2021-02"
    assert "Every sample is shown" in year.press("An hour").text("signal-trace")


def test_dropped_hours_are_listed(week):
    assert "2021-01-04 12:00\tno data" in week.open("/signal").show("Dropped").text("dropped-hours")


def test_the_scenario_is_carried_between_pages_and_by_a_link(week, new_tab, best_mw):
    week.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    week.open().enter("gen", "8").go_to("Signal").go_to("Asymmetry")
    around_zero_mw, free_mw = best_mw(gen_mw=8), best_mw(gen_mw=8, basepoint="middle")
    assert f"from {around_zero_mw:g} to {free_mw:g} MW" in week.text("asymmetry-answer")
    week.show("Scores").press("Case III").press("Copy link")
    other = new_tab(week.url)
    other.open(week.page.evaluate("navigator.clipboard.readText()").removeprefix(week.url))
    assert other.text("ratings-answer") == week.text("ratings-answer")
    expect(other.page.get_by_role("button", name="Case III")).to_have_attribute(
        "aria-current", "true"
    )


def test_asymmetry_shows_what_the_connection_and_the_buffer_do(week, week_signal):
    limited, free = (
        hescore.optimal_bid(week_signal, hescore.Plant(export_limit_mw=mw)) for mw in (6, None)
    )
    week.open("/asymmetry?export-limit=6").show("Connection")
    assert f"from {free.bid_mw:g} MW to {limited.bid_mw:g} MW" in week.text("connection-answer")
    own = "plot.data.filter((t) => t.name == 'This plant').map((t) => [t.x[0], t.y[0]])"
    assert week.plot("bid-against-connection", own) == [[6, limited.bid_mw]]
    week.open("/asymmetry?tab=buffer&load-demand=1.5&load-buffer=0.5&basepoint=middle")
    assert "with 0.5 MWh" in week.text("buffer-answer")

import re

from playwright.sync_api import expect

import hescore


def scores(signal, window):
    """Return a window's real-time and offline scores at the bid that these tests type."""
    realtime = hescore.realtime_dispatch(signal, hescore.Plant(), 12.21, window)
    offline = hescore.offline_dispatch(signal, hescore.Plant(), 12.21, window, solver="fast")
    return realtime.score, offline.score


def test_it_opens_where_foresight_gains_and_solves_the_milp_on_request(week, week_signal):
    window = hescore.offline_bound(week_signal, hescore.Plant(), 12.21).largest_gain_window
    realtime, offline = scores(week_signal, window)
    headline = f"Real time scores {realtime:.4f}, offline {offline:.4f}."
    shown = week.record("dispatch-answer")
    week.open("/dispatch?bid=12.21")
    assert headline in shown()[0]
    assert f"Foresight gains {offline - realtime:.4f}" in week.text("dispatch-answer")
    assert "fast trace" in week.text("dispatch-solver")
    assert week.plot("dispatch", "plot.data.filter((t) => t.name === 'Offline').length") >= 4
    assert "the MILP's optimum" in week.press("Solve the MILP").text("dispatch-solver")
    assert headline in week.text("dispatch-answer")
    assert "fast trace, which" in week.press("Use the fast trace").text("dispatch-solver")


def test_a_window_is_picked_on_the_map_by_its_day_or_by_a_shortcut(week, week_signal):
    answer = week.open("/dispatch?bid=12.21").page.locator("#slot-dispatch-answer")
    week.show("Whole signal").click_point("score-map", "2021-01-01", 0.5)
    realtime, offline = scores(week_signal, 0)
    expect(answer).to_contain_text(
        f"{realtime:.4f}, offline {offline:.4f}. At 12.21 MW from 2021-01-01 00:00"
    )
    expect(answer).to_contain_text("Theorem 1 applies")
    expect(week.page.locator("#slot-dispatch .plot")).to_be_visible()
    days = week.settle().page.locator("#slot-dispatch-window select").first
    days.select_option(label="2021-01-05")
    expect(answer).to_contain_text("from 2021-01-05 00:00")
    week.settle().press("SoC binds")
    expect(answer).to_contain_text("Theorem 1 does not apply")


def test_a_bid_down_is_offered_only_where_it_can_be_made(week):
    down = week.open("/dispatch").page.locator("#control-down-bid")
    expect(down).to_be_hidden()
    week.choose("market", "up-down").enter("bid", "6").enter("down-bid", "4")
    assert "At 6 MW up and 4 MW down" in week.text("dispatch-answer")
    assert "At 6 MW from" in week.choose("market", "paper").text("dispatch-answer")
    assert "Bid down: 4 MW" in week.text("set-aside")


def test_the_bid_box_takes_the_0_mw_that_is_recommended(week):
    answer = week.open("/dispatch?market=up-down&gen=0&load=20&battery=0&basepoint=0").text
    assert "At 0 MW up and 20 MW down" in answer("dispatch-answer")
    assert week.enter("bid", "0").messages() == ""
    assert "At 0 MW up and 20 MW down" in answer("dispatch-answer")


def test_the_period_keeps_its_instant_in_another_market_and_on_another_signal(week):
    answer = week.open("/dispatch?bid=6&window=26").page.locator("#slot-dispatch-answer")
    expect(week.page).to_have_url(re.compile("window=2021-01-02T02"))
    expect(answer).to_contain_text("from 2021-01-02 02:00")
    assert "from 2021-01-02 02:00" in week.choose("market", "pjm").text("dispatch-answer")

    week.open("/dispatch?bid=6&dataset=synthetic&window=2021-03-01T02:30")
    expect(answer).to_contain_text("from 2021-03-01 02:00")
    week.page.get_by_label("Signal").first.select_option(label="week (synthetic) (file)")
    expect(answer).to_contain_text("from 2021-01-07 23:00")
    expect(answer).to_contain_text("no usable hour at 2021-03-01 02:30, so this is the nearest.")

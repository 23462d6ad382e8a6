from playwright.sync_api import expect


def test_it_opens_where_foresight_gains_and_solves_the_milp_on_request(real):
    shown = real.record("dispatch-answer")
    real.open("/dispatch?bid=12.21")
    assert "Real time scores 0.6475, offline 0.7626." in shown()[0]
    assert "Foresight gains 0.1151" in real.text("dispatch-answer")
    assert "fast trace" in real.text("dispatch-solver")
    assert real.plot("dispatch", "plot.data.filter((t) => t.name === 'Offline').length") >= 4
    assert "the MILP's optimum" in real.press("Solve the MILP").text("dispatch-solver")
    assert "Real time scores 0.6475, offline 0.7626." in real.text("dispatch-answer")
    assert "fast trace, which" in real.press("Use the fast trace").text("dispatch-solver")


def test_a_window_is_picked_on_the_map_by_its_day_or_by_a_shortcut(real):
    answer = real.open("/dispatch?bid=12.21").page.locator("#slot-dispatch-answer")
    real.show("Whole signal").click_point("score-map", "2020-07-16", 0.5)
    expect(answer).to_contain_text("0.8270, offline 0.8270. At 12.21 MW from 2020-07-16 00:00")
    expect(answer).to_contain_text("Theorem 1 applies")
    expect(real.page.locator("#slot-dispatch .plot")).to_be_visible()
    days = real.settle().page.locator("#slot-dispatch-window select").first
    days.select_option(label="2020-07-20")
    expect(answer).to_contain_text("from 2020-07-20 00:00")
    real.settle().press("SoC binds")
    expect(answer).to_contain_text("Theorem 1 does not apply")


def test_a_bid_down_is_offered_only_where_it_can_be_made(real):
    down = real.open("/dispatch").page.locator("#control-down-bid")
    expect(down).to_be_hidden()
    real.choose("market", "up-down").enter("bid", "6").enter("down-bid", "4")
    assert "At 6 MW up and 4 MW down" in real.text("dispatch-answer")
    assert "At 6 MW from" in real.choose("market", "paper").text("dispatch-answer")

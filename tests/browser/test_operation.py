from playwright.sync_api import expect

from tests.browser.test_data import upload


def test_the_bid_page_warns_of_carry_and_cures_it_in_one_click(real):
    assert "Without the paper's free battery resets, this bid holds in only" in real.open(
        "/?gen=8"
    ).text("bid-answer")
    assert "with 95% confidence" in real.text("bid-figures")
    bound, mean = (
        real.plot("score-against-bid", f"plot.data.find((t) => t.name.startsWith('{name}')).y")
        for name in ("Offline bound", "Mean")
    )
    assert all(high >= low for high, low in zip(bound, mean, strict=False))
    assert bound[-1] > mean[len(bound) - 1]
    assert "Bid 14.47 MW" in real.press("Make it hold").text("bid-answer")
    expect(real.page.locator("#control-controller")).to_have_value("balancing")


def test_the_operation_page_compares_the_controllers(real):
    real.open("/operation?bid=12.21")
    assert "complies in 78.8%" in real.text("operation-answer")
    assert "Priority, carry\t11.02" in real.show("Controllers").text("controllers")
    assert "Balancing, carry\t12." in real.text("controllers")
    assert "achieved, against 90%" in real.show("Walk forward").text("walk-forward")
    assert real.show("Compliance").plot("compliance-by-hour", "plot.data[0].y.length") == 24


def test_a_slow_setting_shows_a_marked_approximation_first(synthetic):
    shown = synthetic.record("bid-answer")
    synthetic.open("/?controller=balancing&soc=carry&gen=4.4")
    assert "Approximate" in shown()[0]
    assert "Bid 1" in synthetic.text("bid-answer")
    expect(synthetic.page.locator("#content")).not_to_contain_text("pproximate")


def test_an_uploaded_profile_gives_a_bid_for_each_hour(real, tmp_path):
    (tmp_path / "pv.csv").write_text("0\n" * 6 + "1\n" * 12 + "0\n" * 6)
    real.open("/data").choose("kind", "gen-profile")
    expect(upload(real, tmp_path / "pv.csv")).to_contain_text("a repeating day, 50% available")
    real.page.get_by_role("button", name="Add to the library").click()
    expect(real.page.locator("#slot-bid-figures")).to_contain_text("Nameplate knees")
    bids = real.settle().plot("bid-by-hour", "plot.data[0].y")
    assert sum(bids[6:18]) > 1.1 * sum(bids[:6] + bids[18:])
    assert "Bid 12.13 MW" in real.press("Turn off").text("bid-answer")

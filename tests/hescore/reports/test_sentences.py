"""Sentences claim only what was computed."""

import hescore

NO_BATTERY = ("--battery", "0", "--market", "pjm")


def test_the_end_of_the_search_is_not_given_as_the_largest_bid(hes, wave_file):
    said = hes("bid", wave_file, "--threshold", "0").out
    assert "at least 32 MW, where the search ends" in said
    assert "at least" not in hes("bid", wave_file).out


def test_a_plant_without_a_battery_has_no_cells(hes, wave_file):
    without, said = (hes("revenue", wave_file, *options) for options in (NO_BATTERY, ()))
    assert ("Battery life" in without.out, "cost of cells" in without.err) == (False, False)
    assert ("Battery life" in said.out, "cost of cells" in said.err) == (True, True)


def test_one_placeholder_is_singular(hes, wave_file):
    typed = "--capability-price", "9", "--energy-price", "9", "--gen", "0", "--load", "0"
    assert "The cost of cells is a placeholder" in hes("revenue", wave_file, *typed).err


def test_a_plant_that_is_too_small_is_told_by_how_much(hes, wave_file):
    tiny = "--gen", "0", "--load", "0", "--battery", "0.05", "--market", "pjm"
    said = hes("revenue", wave_file, *tiny, code=2).err
    assert all(words in said for words in ("0.05 MW", "0.1 MW", "Pool the plant", "--bid"))


def test_a_notebook_says_what_a_figure_is_for(wave_file):
    statement = hescore.revenue(hescore.read_signal(wave_file), hescore.Plant(), 5)
    assert " (a year)</b>" in statement._repr_html_()


def test_a_limit_under_the_smallest_offer_is_named(hes, wave_file):
    said = hes("bid", wave_file, "--market", "pjm", "--max-bid", 0.05).out
    assert "Your largest bid is under the market's smallest offer, 0.1 MW." in said


def test_revenue_is_not_set_against_a_bid_that_may_not_be_offered(hes, wave_file):
    assert "Revenue against a bid of 8 MW" in hes("bid", wave_file, "--max-bid", 10).out
    assert "Revenue against" not in hes("bid", wave_file, "--max-bid", 5).out


def test_a_basepoint_that_moves_says_what_it_follows(hes, wave_file, tmp_path):
    (profile := tmp_path / "pv.csv").write_text("0.5\n1\n" * 12)
    said = hes.json("bid", wave_file, "--gen-profile", profile, "--market", "pjm")["headline"]
    assert said.endswith("of -0.75 to 0 MW, which follows availability.")

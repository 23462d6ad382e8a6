"""A log's scores and pay, and the questions that a doubtful log raises."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import InputError, MeterLog, Signal, score_log
from hescore.bidding.arguments import configured
from hescore.simulation.replay import trace_all
from tests.meter_logs import delivered, made_log

START = pd.Timestamp("2025-06-02", tz="America/New_York")
R = hescore.synthetic_signal(days=1).values
SIGNAL = Signal(R, 2, START)
OUTPUT_MW = delivered(10 * R, 2, 8, None, 7, 8)
LOG = MeterLog(OUTPUT_MW, 2, START, SIGNAL)
HOURLY = [
    hescore.performance_score(10 * r, mw)
    for r, mw in zip(R.reshape(24, -1), OUTPUT_MW.reshape(24, -1), strict=True)
]


def test_each_hour_has_the_papers_score_and_is_paid_by_it():
    economics = hescore.Economics(capability_price=20, performance_price=0)
    found = score_log(LOG, 10, economics=economics, threshold=0.8)
    assert found.to_frame()["score"].tolist() == pytest.approx(HOURLY)
    assert 0 < found.compliance == np.mean(np.array(HOURLY) >= 0.8) < 1
    assert found.lost_pay == pytest.approx(10 * 20 * (24 - sum(HOURLY)))


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_a_simulated_plant_scores_and_earns_what_the_simulation_says(market):
    settings = {"market": market, "delay": 12}
    plant = hescore.Plant(gen_mw=6, battery_mwh=2)
    traces = list(trace_all(configured(SIGNAL, plant, settings)[0], 9))
    output_mw = np.concatenate([(t.gen_mw - t.load_mw + t.battery_mw).ravel() for t in traces])
    basepoint_mw = np.concatenate([t.basepoint_mw.ravel() for t in traces])
    found = score_log(replace(LOG, output_mw=output_mw, basepoint_mw=basepoint_mw), 9, **settings)
    swept = hescore.sweep(SIGNAL, plant, 9, **settings)
    assert found.to_frame()["score"].tolist() == pytest.approx(swept.scores[:, 0], abs=1e-9)
    statement = hescore.revenue(SIGNAL, plant, 9, **settings)
    lines = "capability_credit", "performance_credit", "forfeits"
    assert found.to_frame()["pay"].sum() == pytest.approx(sum(map(statement.total, lines)))


def test_gaps_are_left_unscored_and_listed():
    output_mw, r = OUTPUT_MW.copy(), R.copy()
    output_mw[2000:2010] = output_mw[9000:12_600] = r[20_000:20_100] = np.nan
    output_mw[30_000:30_004] = np.nan  # 8 s, which are bridged
    found = score_log(MeterLog(output_mw, 2, START, Signal(r, 2, START)), 10)
    assert found.unscored.to_numpy().tolist() == [
        ["2025-06-02 01:00", 1, "gap longer than 10 s"],
        ["2025-06-02 05:00", 2, "no data"],
        ["2025-06-02 11:00", 1, "gap longer than 10 s"],
    ]
    kept = np.delete(HOURLY, [1, 5, 6, 11])
    assert found.to_frame()["score"].tolist() == pytest.approx(kept, abs=1e-4)


def test_bids_and_basepoints_may_change_by_the_hour_or_within_it():
    bids_mw = np.repeat(np.tile([4.0, 4, 0, 0, 9, 6, 0, 5], 6), 900)
    basepoints_mw = np.repeat(np.arange(48) % 3 * 1.0, 900)
    output_mw = basepoints_mw + 0.9 * bids_mw * R
    log = MeterLog(output_mw, 2, START, SIGNAL, bids_mw, bids_mw, basepoints_mw)
    found = score_log(log)
    assert found.to_frame()["bid_mw"].tolist() == [4, 7.5] * 6
    assert found.to_frame()["score"].tolist() == pytest.approx([0.9] * 12)
    assert found.unscored["reason"].tolist() == ["no offer", "offer for part of it"] * 6
    assert "The bid that you typed is used instead" in score_log(log, 5)._repr_html_()


@pytest.mark.parametrize("market", ["paper", "pjm"])
def test_a_reversed_sign_is_never_a_score(market):
    flipped = replace(LOG, output_mw=-OUTPUT_MW)
    with pytest.raises(InputError, match="set `output_sign` to import"):
        score_log(flipped, 10, market=market)
    with pytest.raises(InputError, match="set `output_sign` to export"):
        score_log(LOG, 10, market=market, output_sign="import")
    corrected = score_log(flipped, 10, market=market, output_sign="import")
    assert corrected.mean_score == score_log(LOG, 10, market=market).mean_score
    assert (corrected.export_limit_mw, corrected.import_limit_mw) == (7, 8)


@pytest.mark.parametrize("period_s", [60, 200, 600])
def test_a_reversed_sine_is_not_taken_for_a_delay(period_s):
    r = np.sin(2 * np.pi * np.arange(3600) * 2 / period_s)
    with pytest.raises(InputError, match="reversed"):
        score_log(MeterLog(-delivered(5 * r, 2, 4), 2, START, Signal(r, 2, START)), 5)


def test_hours_with_a_reversed_sign_are_left_unscored():
    found = score_log(replace(LOG, output_mw=OUTPUT_MW * np.repeat([1, 1, -1], 14_400)), 10)
    assert found.unscored.to_numpy().tolist() == [
        ["2025-06-02 16:00", 8, "output runs the wrong way"]
    ]
    assert found.mean_score == pytest.approx(np.mean(HOURLY[:16]))


@pytest.mark.parametrize("ahead_s", [3600, -4 * 3600, 19_800, 25 * 3600])
def test_a_meter_on_another_clock_is_noticed(ahead_s):
    shifted = replace(LOG, start=START + pd.Timedelta(seconds=ahead_s))
    with pytest.raises(InputError, match=f"Set `clock_offset_s` to {ahead_s},"):
        score_log(shifted, 10)
    assert score_log(shifted, 10, clock_offset_s=ahead_s).mean_score == pytest.approx(
        np.mean(HOURLY)
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"output_mw": 1000 * OUTPUT_MW}, "`output_unit`"),
        ({"output_mw": OUTPUT_MW / 1000}, "`output_unit`"),
        ({"output_mw": OUTPUT_MW + 2.5}, "about 2.5 MW while the signal is zero"),
        ({"output_mw": 0 * OUTPUT_MW}, "never follows the signal"),
        ({"output_mw": np.random.default_rng(0).normal(size=len(R))}, "never follows the signal"),
        ({"start": START - pd.Timedelta(seconds=60)}, "the two clocks differ"),
        ({"start": START + pd.Timedelta(days=40)}, "Give the signal of the same days"),
        ({"signal": None}, "but not the signal"),
    ],
)
def test_a_doubtful_log_gets_a_question(changes, words):
    with pytest.raises(InputError, match=words):
        score_log(replace(LOG, **changes), 10)


def test_a_basepoint_that_does_not_fit_is_questioned():
    """A factory's meter counts import as positive, and its operator types the basepoint so too."""
    log = replace(LOG, output_mw=0.6 - 3 * R)
    with pytest.raises(InputError, match=r"about -0\.6 MW .* but the basepoint is 0\.6 MW"):
        score_log(log, 3, output_sign="import", basepoint=0.6)
    with pytest.raises(InputError, match="but the basepoint is 2 MW"):
        score_log(log, 3, output_sign="import", basepoint=2)
    assert score_log(log, 3, output_sign="import", basepoint=-0.6).mean_score == pytest.approx(1)
    doubted = score_log(log, 3, output_sign="import", basepoint=0)
    assert "lies 0.6 MW below the request" in doubted._repr_html_()
    assert doubted.losses["offset"] == pytest.approx(1 - doubted.mean_score)


@pytest.mark.parametrize("column_sign", [1, -1])
def test_a_reversed_meters_basepoints_may_count_either_way(column_sign):
    basepoints_mw = np.repeat(np.arange(24) % 4 * 3.0, 1800)
    log = replace(LOG, output_mw=-basepoints_mw - 5 * R, basepoint_mw=column_sign * basepoints_mw)
    assert score_log(log, 5, output_sign="import").mean_score == pytest.approx(1)
    with pytest.raises(InputError, match="rests at a level that moves"):
        score_log(replace(log, basepoint_mw=None), 5, output_sign="import")


def test_a_frozen_signal_is_not_charged_to_the_plant():
    r = R.copy()
    r[9000:14_400] = 0.3
    found = score_log(replace(LOG, signal=Signal(r, 2, START)), 10)
    assert found.unscored.to_numpy().tolist() == [["2025-06-02 05:00", 3, "signal stands still"]]
    followed = MeterLog(delivered(10 * r, 2, 8, 1), 2, START, Signal(r, 2, START))
    assert score_log(followed, 10).unscored.empty


def test_a_log_without_a_bid_asks_for_one():
    with pytest.raises(InputError, match="does not say what was bid"):
        score_log(LOG)


def test_a_wrong_bid_is_pointed_out():
    assert "delivers 125% of what the bid asks for" in score_log(LOG, 8)._repr_html_()


@pytest.mark.parametrize("step_s", [1, 4, 10])
def test_a_meter_with_another_step_gives_the_same_plant(step_s):
    output_mw = OUTPUT_MW.repeat(2)[::step_s].copy()
    found = score_log(MeterLog(output_mw, step_s, START), 10, signal=SIGNAL)
    assert (found.delay_s, found.export_limit_mw, found.import_limit_mw) == (8, 7, 8)
    assert found.mean_score == pytest.approx(np.mean(HOURLY), abs=0.004)


@pytest.mark.parametrize(("day", "hour", "hours"), [("2025-03-09", 2, -1), ("2025-11-02", 1, 1)])
def test_a_signal_on_the_wall_clock_meets_a_meter_in_real_time(day, hour, hours):
    """PJM's monthly files have 24 hours on the days on which the clock changes."""
    before, after = OUTPUT_MW[: 1800 * (hour + (hours > 0))], OUTPUT_MW[1800 * (hour + 1) :]
    output_mw = np.concatenate([before, np.zeros(1800 * max(hours, 0)), after])
    wall = Signal(R, 2, pd.Timestamp(day))
    found = score_log(MeterLog(output_mw, 2, pd.Timestamp(day, tz=START.tz), wall), 10)
    expected = HOURLY if hours > 0 else np.delete(HOURLY, hour)
    assert found.to_frame()["score"].tolist() == pytest.approx(expected)


def test_a_log_of_forty_minutes_is_the_qualification_test():
    r = R[3000:4201]
    passing = score_log(made_log(r, 5, start="2025-06-02 10:13", delay_s=10, noise=0.002), 5)
    (row,) = passing.to_frame().to_dict("records")
    assert (passing.is_test, passing.compliance, passing.lost_pay) == (True, 1, None)
    assert passing.mean_score == pytest.approx(
        (row["accuracy"] + row["delay"] + row["precision"]) / 3
    )
    assert row["precision"] > 0.99  # the workbook compares the response 10 s later
    assert passing.unscored.empty
    assert "passes the qualification test" in passing._repr_html_()

    failing = score_log(made_log(r, 5, delay_s=150, export=2), 5, market="pjm")
    assert (failing.is_test, failing.compliance, failing.delay_s) == (True, 0, 150)

    padded = np.concatenate([np.zeros(2000), r, np.zeros(3000)])
    assert score_log(made_log(padded, 5, delay_s=10), 5).mean_score > 0.97
    assert not score_log(made_log(r, 5), 5, market="pjm", qualification=False).is_test


def test_the_real_test_wave_is_scored_from_two_files(pjm_data, tmp_path):
    wave = pjm_data / "regd_test_wave.csv"
    table = made_log(pd.read_csv(wave)["RegDTest"].to_numpy(), 5, delay_s=20, export=4, noise=0.01)
    table.drop(columns="signal").to_csv(tmp_path / "meter.csv", index=False)
    found = score_log([wave, tmp_path / "meter.csv"], 5)
    assert (found.is_test, found.delay_s, found.import_limit_mw) == (True, 20, None)
    assert found.export_limit_mw == pytest.approx(4, abs=0.02)


def test_the_workbook_scores_a_log_of_the_papers_plant(real_signal):
    """The reference is the workbook with all its rules: 0.950, 0.869 and 0.775."""
    simulation = configured(real_signal, hescore.Plant(), {})[0]
    signal = Signal(simulation.windows.values.ravel(), 2)
    for bid_mw, expected in ((8, 0.950), (12.21, 0.869), (20, 0.775)):
        traces = trace_all(simulation, bid_mw)
        output_mw = np.concatenate([(t.gen_mw - t.load_mw + t.battery_mw).ravel() for t in traces])
        found = score_log(MeterLog(output_mw, 2, None, signal), bid_mw, score="pjm-legacy")
        assert found.mean_score == pytest.approx(expected, abs=0.0015)


FREQUENCY = hescore.synthetic_frequency(days=2)


@pytest.mark.parametrize(
    ("plant", "compliance"),
    [({"delay_s": 4}, 1), ({"delay_s": 26}, 1), ({"delay_s": 90}, 0), ({"export": 0.3}, 0)],
)
def test_an_fcr_block_complies_despite_noise_and_the_deadband(plant, compliance):
    r = np.where(np.abs(FREQUENCY.values) < 0.01, 0, FREQUENCY.values / -0.2)
    output_mw = delivered(5 * r, FREQUENCY.step_s, **plant)
    output_mw += np.random.default_rng(0).normal(0, 0.03, len(r))
    log = MeterLog(output_mw, FREQUENCY.step_s, FREQUENCY.start, FREQUENCY)
    found = score_log(log, 5, market="fcr")
    assert (found.mean_score, found.compliance, found.currency) == (None, compliance, "EUR")
    assert (found.lost_pay > 0) == (not compliance)
    assert found.delay_s == plant.get("delay_s", 0)

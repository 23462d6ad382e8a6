import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hescore import InputError
from hescore.io.prices import read_prices
from hescore.model.periods import means_within
from hescore.model.prices import Prices
from hescore.model.windows import cut_windows

ZONE = "America/New_York"
CHANGES = ["2024-03-10", "2024-11-03"]


def starts(day="2024-07-16", count=6, step="h"):
    return pd.date_range(day, periods=count, freq=step, tz=ZONE)


def seconds(times):
    return [int(time.timestamp()) for time in times]


def feed(times, **columns):
    """A table as Data Miner exports it."""

    def spelt(times):
        return [f"{t.month}/{t.day}/{t.year} {t.hour % 12 or 12}:{t:%M:%S %p}" for t in times]

    utc, local = spelt(times.tz_convert("UTC")), spelt(times)
    return pd.DataFrame({"datetime_beginning_utc": utc, "datetime_beginning_ept": local, **columns})


def counting(times, ratio=np.nan):
    count, step_s = len(times), (times[1] - times[0]).total_seconds()
    values = np.arange(count)
    return Prices(seconds(times), [step_s] * count, values, values / 10, [ratio] * count)


def windows(start, count, window_s=3600):
    return cut_windows(np.ones(count * window_s // 10), 10, start, window_s)


def test_real_2016_with_its_mileage(pjm_data):
    prices = read_prices(pjm_data.glob("reg_*_2016.csv"))
    assert prices.intervals == 8784
    assert set(np.diff(prices.start_s)) == set(prices.length_s) == {3600}
    assert prices.mean_capability_price == pytest.approx(13.937, abs=5e-4)
    assert prices.mean_performance_price == pytest.approx(1.563, abs=5e-4)
    assert np.nanmedian(prices.mileage_ratio) == pytest.approx(2.127, abs=1e-3)
    assert np.nanmax(prices.mileage_ratio) == 10


def test_real_2016_by_its_local_times_alone(pjm_data, save):
    path = pjm_data / "reg_zone_prelim_bill_2016.csv"
    local = pd.read_csv(path).drop(columns=["datetime_beginning_utc", "datetime_ending_utc"])
    assert read_prices(save(local)).fingerprint == read_prices(path).fingerprint


def test_real_august_2024(pjm_data, hes):
    result = hes.json("prices", pjm_data / "reserve_market_results_2024-08.csv")
    assert (result["intervals"], result["mean_mileage_ratio"]) == (8928, None)
    assert result["mean_capability_price"] == pytest.approx(29.902, abs=5e-4)
    assert result["mean_performance_price"] == pytest.approx(0.672, abs=5e-4)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("capability", "performance", "step", "gridstatus"),
    [
        ("rmccp", "rmpcp", "h", False),
        ("reg_ccp", "reg_pcp", "5min", False),
        ("capability_clearing_price", "performance_clearing_price", "5min", False),
        ("Capability Clearing Price", "Performance Clearing Price", "5min", True),
        (
            "Regulation Capability Clearing Price",
            "Regulation Performance Clearing Price",
            "h",
            True,
        ),
    ],
)
def test_each_feed(save, suffix, capability, performance, step, gridstatus):
    times = starts(count=7, step=step)
    columns = {"Market Clearing Price": 99, capability: range(7), performance: 0.5}
    table = feed(times[:6], **{**columns, capability: range(6)})
    if gridstatus:
        edges = {"Interval End": times[1:].map(str), "Interval Start": times[:6].map(str)}
        table = pd.concat([pd.DataFrame(edges), table.iloc[:, 2:]], axis=1)
    prices = read_prices(save(table, suffix=suffix))
    assert prices.start_s.tolist() == seconds(times[:6])
    assert prices.length_s.tolist() == np.diff(seconds(times)).tolist()
    assert (prices.capability.tolist(), prices.mean_performance_price) == (list(range(6)), 0.5)
    assert prices.to_frame().index[0] == times[0]


@pytest.mark.parametrize("day", CHANGES)
@pytest.mark.parametrize("step", ["h", "5min"])
@pytest.mark.parametrize("order", ["oldest first", "newest first", "doubled"])
def test_local_times_through_a_clock_change(save, day, step, order):
    times = starts(day, 48, step)
    table = feed(times, rmccp=range(48), rmpcp=1).drop(columns="datetime_beginning_utc")
    rows = {"newest first": table.index[::-1], "doubled": table.index.repeat(2)}
    prices = read_prices(save(table.loc[rows.get(order, table.index)]))
    assert prices.start_s.tolist() == seconds(times)
    assert prices.capability.tolist() == list(range(48))


def test_other_services_and_locales_are_left_out(save):
    kinds = [("PJM_RTO", "SR", None), ("PJM_RTO", "REG", 10), ("MAD", "REG", 99)]
    times = starts(count=240)
    table = pd.concat(feed(times, locale=a, service=b, reg_ccp=c, reg_pcp=c) for a, b, c in kinds)
    prices = read_prices(save(table))
    assert (prices.intervals, prices.mean_capability_price) == (240, 10)
    with pytest.raises(InputError, match="no rows for regulation"):
        read_prices(save(table[:240]))


def test_a_change_of_interval_with_blank_doubled_and_missing_rows(save):
    times = starts(count=2).append(starts("2024-07-16 02:00", 37, "5min"))
    table = feed(times, reg_ccp=[40.0] * 2 + [10.0] * 37, reg_pcp=1.0)
    table.loc[3, ["reg_ccp", "reg_pcp"]] = np.nan
    prices = read_prices(save(pd.concat([table.drop(range(15, 26)), table[5:6]])))
    assert prices.length_s.tolist() == [3600] * 2 + [300] * 25
    assert prices.mean_capability_price == pytest.approx((24 * 40 + 25 * 10) / 49)
    assert "missing for 1.00 h in all, first at 2024-07-16 02:05" in prices.notes[-1]


def test_labels_are_matched_loosely_and_a_lone_price_is_noted(save):
    services = ["\uff32\uff25\uff27", " reg ", "Regulation"]
    table = feed(starts(count=3), service=services, reg_ccp=[None, 4, 8], reg_pcp=1)
    prices = read_prices(save(table))
    assert (prices.intervals, prices.mean_capability_price) == (3, 6)
    assert prices.notes[-1] == "Intervals with only one of the two prices: 1."


def test_overlapping_files_keep_the_shorter_intervals(save):
    hourly = feed(starts(count=3), rmccp=5, rmpcp=1)
    finer = feed(starts("2024-07-16 01:00", 12, "5min"), reg_ccp=7, reg_pcp=1)
    assert read_prices(save(finer, hourly)).capability.tolist() == [5] + [7] * 12 + [5]


def test_mileage_is_merged_by_time_and_guarded(save):
    hours = {"rega_hourly": [5, 0, 0, 0.1], "regd_hourly": [15, 12, 0, 14]}
    mileage = feed(starts(count=4), rega_mileage=6, regd_mileage=6, **hours)
    prices = read_prices(save(mileage, feed(starts(count=10, step="30min"), rmccp=9, rmpcp=1)))
    expected = [3, 10, np.nan, 10, np.nan]
    np.testing.assert_allclose(prices.mileage_ratio, np.repeat(expected, 2))


def test_the_cap_on_the_mileage_ratio_can_be_set(save, hes):
    mileage = {"rega_hourly": [2] * 3 + [5] * 21, "regd_hourly": 30}
    paths = save(feed(starts(count=24), rmccp=30, rmpcp=2, **mileage))
    assert "capped at 10 (--mileage-cap), as when RegA barely moves: 3" in hes("prices", *paths).err
    assert hes.json("prices", *paths)["mean_mileage_ratio"] == 6.5
    assert hes.json("prices", *paths, "--mileage-cap", 20)["mean_mileage_ratio"] == 7.125
    assert read_prices(paths, mileage_cap=5).mean_mileage_ratio == 5


def test_the_real_bill_with_credit_totals(pjm_data):
    path = pjm_data / "reg_zone_prelim_bill_2020.csv"
    prices, table = read_prices(path), pd.read_csv(path)
    assert prices.capability.tolist() == table["rmccp"][::-1].tolist()
    assert (prices.performance.tolist(), prices.currency) == (table["rmpcp"][::-1].tolist(), "USD")


def test_credit_totals_are_no_prices(save):
    table = feed(starts(), total_pjm_rmccp_cr=6938, rmccp=11, rmpcp=1, total_pjm_rmpcp_cr=1483)
    prices = read_prices(save(table))
    assert (prices.mean_capability_price, prices.mean_performance_price) == (11, 1)


def test_superseded_rows_are_passed_over(save):
    table = feed(starts(count=4).repeat(2), rmccp=[30, 300] * 4, rmpcp=2)
    prices = read_prices(save(table.assign(row_is_current=[True, False] * 4)))
    assert prices.capability.tolist() == [30] * 4
    assert "Superseded rows, left out: 4." in prices.notes


def test_an_empty_column_hides_no_filled_one(save):
    table = feed(starts("2025-11-10", 48, "30min"), rmccp=30, rmpcp=2, rega_mileage=[6, 10] * 24)
    blank = table.assign(regd_mileage=None, rega_hourly=None, regd_hourly=None, reg_ccp=None)
    plain, padded = map(read_prices, save(table, blank))
    assert padded.mean_mileage_ratio == pytest.approx(1.0116, abs=5e-5)
    assert padded.fingerprint == plain.fingerprint


def test_a_price_that_changes_its_column(save):
    table = feed(starts(count=4), rmccp=9, rmpcp=[1, 2, None, None], rmmcp=[None, None, 3, 4])
    assert read_prices(save(table)).performance.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("local", [False, True])
def test_the_long_feed_of_ancillary_services(save, local):
    times = starts("2024-11-03", 25)
    services = {
        "MAD Synchronized Reserve": 99,
        "RTO Regulation Capability": np.arange(25),
        "RTO Regulation Mileage": 2,
        "RTO Mileage Ratio": 5,
    }
    table = pd.concat(feed(times, ancillary_service=s, value=v) for s, v in services.items())
    prices = read_prices(save(table.sort_index(kind="stable").iloc[:, int(local) :]))
    assert (prices.start_s.tolist(), prices.capability.tolist()) == (seconds(times), [*range(25)])
    assert (prices.mean_performance_price, prices.mean_mileage_ratio) == (2, 5)
    assert not any("merged" in note for note in prices.notes)


def test_mileage_of_the_single_signal(save):
    times = starts("2025-10-20", 3, "30min")
    prices = read_prices(save(feed(times, rmccp=9, rmpcp=1), feed(times, rega_hourly=[2, 6, 1])))
    assert prices.mileage_ratio == pytest.approx([1, 6 / 4, 1 / 3])
    assert "unconfirmed" in prices.notes[-1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (feed(starts(), rega_hourly=5, regd_hourly=15), "has mileage but no prices"),
        (feed(starts(count=60, step="2s"), regd=0.5), "looks like a regulation signal"),
        (pd.DataFrame({"regd": np.linspace(-1, 1, 50)}), "give it as the signal"),
        (feed(starts(), total_lmp_rt=30), "no regulation prices"),
        (feed(starts(), rmccp=None, rmpcp=None, total_mw=5), "no capability prices"),
        (pd.DataFrame({"rmccp": range(9), "rmpcp": 1}), "no column of dates"),
        (feed(starts().repeat(2), rmccp=range(12), rmpcp=1), "disagree"),
    ],
)
def test_what_has_no_prices_is_refused(save, hes, table, message):
    assert message in hes("prices", *save(table), code=2).err


def test_the_command_prints_a_table(save, hes):
    (path,) = save(feed(starts(), rmccp=12.5, rmpcp=1))
    text = hes("prices", path.rename(path.with_name("synthetic.csv"))).out
    assert "6 intervals from 2024-07-16 to 2024-07-16, without mileage" in text
    assert "12.500 $/MW" in text
    assert hes.json("prices", path.with_name("synthetic.csv"))["synthetic"]


@pytest.mark.parametrize("day", CHANGES)
def test_matching_through_a_clock_change(day):
    matched = counting(starts(day)).matched(windows(starts(day)[0], 12, 1800))
    assert matched.capability.tolist() == np.arange(6).repeat(2).tolist()
    assert np.isnan(matched.mileage_ratio).all()
    assert matched.notes == ()


@pytest.mark.parametrize(
    ("day", "expected"), [("2024-03-10", [0, 1, 1, 2]), ("2024-11-03", [0, 1, 3, 4])]
)
def test_a_skipped_hour_takes_the_price_before_and_a_repeated_hour_its_first(day, expected):
    matched = counting(starts(day)).matched(windows(pd.Timestamp(day), 4))
    assert matched.capability.tolist() == expected


def test_uncovered_windows_take_the_mean_of_their_local_hour():
    prices = counting(starts(count=48), ratio=2)
    matched = prices.matched(windows(pd.Timestamp("2024-07-17 23:00"), 3))
    assert matched.capability.tolist() == [47, 12, 13]
    assert matched.mileage_ratio.tolist() == [2, 2, 2]
    assert "2 of 3 hours" in matched.notes[0]
    winter = prices.matched(windows(pd.Timestamp("2020-01-05 06:00", tz=ZONE), 1))
    assert winter.performance == pytest.approx([1.8])


def test_an_undated_signal_is_never_matched_by_time():
    matched = counting(starts("1970-01-01", 48)).matched(windows(None, 2))
    assert matched.capability.tolist() == [12, 13]
    assert "no dates" in matched.notes[0]


def test_an_hour_of_day_without_any_price_takes_the_overall_mean():
    assert counting(starts()).matched(windows(None, 7)).capability[-2:].tolist() == [5, 2.5]


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(1, 9), st.none() | st.integers(0, 99))),
    st.integers(1, 12),
)
def test_means_within_agree_with_a_mean_of_every_second(rows, period_s):
    each_second, start_s = [], []
    for gap_s, length_s, value in rows:
        start_s.append(len(each_second) + gap_s)
        each_second += [None] * gap_s + [value] * length_s
    firsts = np.arange(0, len(each_second) + 20, period_s)
    expected = [pd.Series(each_second[n : n + period_s], dtype=float).mean() for n in firsts]
    lengths, values = np.array([r[1] for r in rows], int), np.array([r[2] for r in rows], float)
    periods = np.full(len(firsts), period_s)
    means = means_within(firsts, periods, np.array(start_s, int), lengths, values)
    np.testing.assert_allclose(means, expected)


def test_overlapping_intervals_are_refused():
    with pytest.raises(InputError, match="overlap"):
        Prices([0, 300], [3600, 300], [1, 1], [1, 1], [1, 1])

"""Meter logs in one file or several, with their columns, units, gaps and clocks."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from hescore.errors import AmbiguityError, InputError
from hescore.io.logs import load_log, read_log
from hescore.io.options import ReadOptions
from hescore.io.signals.reader import read_signal
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.model.signal import Signal

ROWS = 1200
TIMES = pd.date_range("2020-07-16 09:17", periods=ROWS, freq="2s")
R = np.sin(np.arange(ROWS) / 17).round(4)
MW = (3 * R + 0.5).round(4)
HZ = (50 + R / 20).round(5)


@pytest.fixture
def write(tmp_path):
    def written(columns, name="plant.csv", times=TIMES, **settings):
        timed = {} if times is None else {"time": times}
        pd.DataFrame(timed | columns).to_csv(tmp_path / name, index=False, **settings)
        return tmp_path / name

    return written


def same(values, expected):
    np.testing.assert_allclose(values, expected, atol=1e-9)


def question(source, **options):
    with pytest.raises(AmbiguityError) as raised:
        read_log(source, **options)
    return raised.value.key, raised.value.choices


def test_forty_minutes_are_read_wherever_they_start(write):
    log = read_log(write({"RegD": R, "output_mw": MW}))
    same(log.output_mw, MW)
    same(log.signal.values, R)
    assert log.start == log.signal.start == pd.Timestamp("2020-07-16 09:17", tz="America/New_York")
    assert log.notes[:2] == ("The output is “output_mw”, in MW.", "The signal is “RegD”.")
    assert (log.name, log.synthetic, log.up_mw, log.submitted) == ("plant", False, None, None)


@pytest.mark.parametrize(
    ("name", "per_mw"),
    [
        *[(name, 1) for name in ("output", "Response", "Actual MW", "meter", "Net power", "P_MW")],
        *[(name, 1) for name in ("RegD response", "realtime_output_mw", "BESS 20MW output")],
        *[
            (name, 1e3)
            for name in ("POI kW", "Wirkleistung [kW]", "ActivePowerkW", "P (kWe)", "Poi K W")
        ],
        ("P [W]", 1e6),
    ],
)
def test_the_output_is_found_among_columns_that_are_not_it(write, name, per_mw):
    others = ("Setpoint MW", "AGC MW", "request_kw", "SoC", "Q_Mvar", "Reactive power", "LMP")
    others += (
        "Meter kWh",
        "Energy MWh",
        "Available MW",
        "Output %",
        "Meter ID",
        "Blindleistung",
        "ACE MW",
        "FCR MW",
    )
    columns = {"RegD": R, **dict.fromkeys(others, 2 * MW), name: MW * per_mw}
    same(read_log(write(columns)).output_mw, MW)
    del columns[name]
    with pytest.raises(InputError, match="output is missing"):
        read_log(write(columns))


def test_several_powers_are_asked_about_unless_one_is_the_whole(write):
    columns = {"RegD": R, "gen_mw": R, "battery_mw": MW}
    assert question(write(columns)) == ("output-column", ("gen_mw", "battery_mw"))
    same(read_log(write(columns), output_column="battery_mw").output_mw, MW)
    same(read_log(write(columns), output_column=4).output_mw, MW)
    same(read_log(write(columns | {"total_mw": R + MW})).output_mw, R + MW)
    assert question(write({"RegD": R, "gen_mw": R, "net_load_mw": R}))[0] == "output-column"
    assert question(write(columns), output_column="nope")[0] == "output-column"


def test_an_unstated_unit_is_asked_for_unless_the_swing_is_small(write):
    assert "taken as MW" in " ".join(read_log(write({"output": MW})).notes)
    path = write({"output": 1000 * MW})
    assert question(path) == ("output-unit", ("mw", "kw", "w"))
    same(read_log(path, output_unit="kW").output_mw, MW)
    assert question(write({"output": 3000 + MW}))[0] == "output-unit"
    with pytest.raises(InputError, match="in kW, not in MW"):
        read_log(write({"output_kw": MW}), output_unit="mw")


def test_a_row_of_units_applies_to_each_column(write):
    path = write({"RegD": R, "Meter": MW * 7, "Output": 1000 * MW, "Basepoint": 0.5, "Bid": 3000})
    header, rest = path.read_text().split("\n", 1)
    path.write_text(f"{header}\n,pu,kWh,kW,MW,\n{rest}")
    log = read_log(path)
    same(log.output_mw, MW)
    same(log.basepoint_mw, 0.5)
    same(log.up_mw, 3)
    assert "“Bid” has no unit, so it is taken as kW, like the output." in log.notes


def test_a_bid_too_small_for_the_outputs_unit_is_refused(write):
    with pytest.raises(InputError, match="unit of “AReg”"):
        read_log(write({"RegD": R, "P_kW": 1000 * MW, "AReg": 3}))


@pytest.mark.parametrize("meter_first", [True, False])
def test_a_meter_keeps_its_own_step_beside_pjms_monthly_layout(write, tmp_path, meter_first):
    signal = Signal.from_array(np.resize(R, 43_200), start="2020-07-16")
    (tmp_path / "july.csv").write_text(pjm_monthly_csv(signal))
    paths = [tmp_path / "july.csv", write({"P_MW": MW[::2]}, times=TIMES[::2])]
    log = read_log(paths[::-1] if meter_first else paths)
    assert log.signal.fingerprint == read_signal(paths[0]).fingerprint
    assert (log.step_s, log.name, f"{log.start:%H:%M}") == (4, "plant", "09:17")


def test_a_meter_takes_the_zone_of_the_frequency_beside_it(write, tmp_path):
    with zipfile.ZipFile(tmp_path / "grid.zip", "w") as archive:
        archive.write(write({"Frequency": HZ}, "f.csv"), "f.csv")
        archive.writestr("readme.txt", "Frequency of the grid.")
    meter = write({"Leistung kW": 1000 * MW, "Hz": HZ + 0.001}, sep=";", decimal=",")
    log = read_log([meter, tmp_path / "grid.zip"])
    assert log.start == log.signal.start == pd.Timestamp("2020-07-16 09:17", tz="Europe/Berlin")
    same(log.signal.values, HZ - 50)
    same(log.output_mw, MW)
    assert read_log(meter).start == log.start


def test_a_meter_alone_has_no_signal_and_takes_the_usual_zone(write):
    path = write({"P_MW": MW, "Frequency Hz": HZ + 10})
    log = load_log([path], ReadOptions(usual_zone="Europe/Berlin"))
    assert (log.signal, str(log.start.tz)) == (None, "Europe/Berlin")


def test_a_signal_alone_is_refused(write):
    with pytest.raises(InputError, match=r"output is missing from “regd.csv”. Add the meter's"):
        read_log(write({"RegD": R}, "regd.csv"))


def test_files_of_plain_values_are_told_apart_by_their_names(write):
    log = read_log([write({"value": MW}, "meter.csv"), write({"value": R}, "regd.csv")])
    same(log.output_mw, MW)
    same(log.signal.values, R)
    paths = [write({"x": MW}, "a.csv"), write({"RegD": R}, "b.csv")]
    assert question(paths) == ("output-column", ("x",))
    same(read_log(paths, output_column=2).signal.values, R)


def test_a_column_that_may_be_the_signal_is_asked_about(write):
    path = write({"u": R, "target_mw": 3 * R, "output_mw": MW})
    assert question(path) == ("column", ("u", "target_mw", "none"))
    same(read_log(path, column="target_mw", scale=3).signal.values, R)
    assert read_log(path, column="none").signal is None
    assert question(path, column="nope")[0] == "column"


def test_the_signals_options_leave_the_output_alone(write):
    log = read_log(write({"signal": 100 * R, "P_MW": MW}), scale=100, sign="import", step_s=4)
    same(log.signal.values, -R[::2])
    same(log.output_mw, MW)


def test_outages_stay_missing_in_a_log_with_jitter(write):
    kept = np.arange(ROWS) % 50 < 44
    kept[-1] = True
    jitter = pd.to_timedelta(np.random.default_rng(0).integers(-90, 90, ROWS), unit="ms")
    limit = np.where(np.arange(ROWS) % 50 == 43, 1, R)
    log = read_log(write({"RegD": limit[kept], "P_MW": MW[kept] + 9}, times=(TIMES + jitter)[kept]))
    same(log.output_mw, np.where(kept, MW + 9, np.nan))
    same(log.signal.values, np.where(kept, limit, np.nan))


@pytest.mark.parametrize("marker", [-9999, "Bad", 3.4e38, -8888])
@pytest.mark.parametrize("rows", [slice(0, 150), slice(500, 510)])
def test_markers_for_no_data_are_missing(write, marker, rows):
    cells, expected = MW.astype(object), MW.copy()
    cells[rows], expected[rows] = marker, np.nan
    log = read_log(write({"RegD": R, "P_MW": cells}))
    same(log.output_mw, expected)
    assert any("“P_MW”" in note and "as missing" in note for note in log.notes)


def test_a_power_that_passes_through_999_kw_is_kept(write):
    kw = np.arange(ROWS, dtype=float)
    same(read_log(write({"P_kW": kw})).output_mw, kw / 1000)


def test_rows_of_bad_quality_are_missing(write):
    good = np.arange(ROWS) % 100 > 0
    log = read_log(write({"RegD": R, "P_MW": MW, "P_MW quality": np.where(good, "Good", "Bad")}))
    same(log.output_mw, np.where(good, MW, np.nan))
    same(log.signal.values, R)


def test_terms_written_only_when_they_change_are_held_across_files(write):
    bid, basepoint = np.full(ROWS, np.nan), np.full(ROWS, 0.5)
    bid[[10, 900]], basepoint[20:30] = [3, 2], np.nan
    columns = {"P_MW": MW, "AReg": bid, "Base point MW": basepoint}
    halves = slice(600, None), slice(600)
    log = read_log(
        [
            write({name: cells[rows] for name, cells in columns.items()}, f"{n}.csv", TIMES[rows])
            for n, rows in enumerate(halves)
        ]
    )
    same(log.up_mw, pd.Series(bid).ffill())
    same(log.down_mw, log.up_mw)
    same(log.basepoint_mw, basepoint)


def test_a_bid_is_not_held_into_a_file_without_one(write):
    first = write({"P_MW": MW[:600], "bid_mw": 3}, "1.csv", TIMES[:600])
    log = read_log([first, write({"P_MW": MW[600:]}, "2.csv", TIMES[600:])])
    same(log.up_mw, np.repeat([3, np.nan], 600))


def test_bids_up_and_down_are_a_pair(write):
    log = read_log(write({"P_MW": MW, "bid_mw": 2, "up_mw": 3, "down_mw": -1}))
    assert (log.up_mw[0], log.down_mw[0]) == (3, 1)
    assert question(write({"P_MW": MW, "up_mw": 3})) == ("bid-column", ("up_mw", "none"))
    path = write({"P_MW": MW, "offer": 4, "award": 3, "baseline": 1})
    assert question(path) == ("bid-column", ("offer", "award", "none"))
    assert read_log(path, bid_column="award").up_mw[0] == 3
    assert [*read_log(path, bid_column="none", basepoint_column="none").columns] == ["output_mw"]
    assert question(path, bid_column="nope")[0] == "bid-column"


def test_a_bid_may_be_in_the_signals_file_or_in_its_own(write):
    meter = write({"P_MW": MW})
    log = read_log([meter, write({"RegD": R, "AReg": 3}, "agc.csv")])
    same(log.up_mw, 3)
    same(log.signal.values, R)
    hours = pd.date_range("2020-07-16 08:30", periods=4, freq="30min")
    log = read_log([meter, write({"bid_mw": [1, 2, 3, 4]}, "bids.csv", hours)])
    same(log.up_mw, np.where(TIMES.minute < 30, 2, 3))


def test_a_historians_tags_have_their_own_times_and_units(write):
    tags = [
        ("BESS1.RegD", TIMES, R, ""),
        ("BESS1.NetPower", TIMES[::2], 1000 * MW[::2], "kW"),
        ("BESS1.SOC", TIMES, 50 + R, "%"),
        ("BESS1.Bid", TIMES[[0, 600]], [3, 2], "MW"),
    ]
    frames = [
        pd.DataFrame(dict(zip(("Tag", "Time", "Value", "UOM"), t, strict=True))) for t in tags
    ]
    log = read_log(write(dict(pd.concat(frames, ignore_index=True).items()), times=None))
    same(log.signal.values, R)
    same(log.output_mw, MW[::2])
    same(log.up_mw, np.repeat([3, 2], 300))


def test_a_slower_meter_in_the_signals_rows_keeps_its_step(write):
    log = read_log(write({"RegD": R, "P_MW": np.where(np.arange(ROWS) % 5, np.nan, MW)}))
    assert (log.step_s, log.signal.step_s) == (10, 2)
    same(log.output_mw, MW[::5])


@pytest.mark.parametrize("day", ["2020-03-08", "2020-11-01"])
def test_every_column_follows_a_clock_change(write, day):
    times = pd.date_range(day, periods=ROWS, freq="12s", tz="America/New_York")
    bid = 1.0 + np.arange(ROWS) // 300
    log = read_log(write({"RegD": R, "P_MW": MW, "bid_mw": bid}, times=times.tz_localize(None)))
    same(log.output_mw, MW)
    same(log.signal.values, R)
    same(log.up_mw, bid)


def test_times_of_day_and_seconds_keep_two_files_in_step(write):
    seconds = 2 * np.arange(ROWS)
    clock = pd.to_datetime(seconds, unit="s").strftime("%H:%M:%S")
    wave = write({"RegDTest": R}, "wave.csv", clock)
    for times in (clock[5:], seconds[5:]):
        log = read_log([wave, write({"P_MW": MW[5:]}, times=times)])
        assert (log.signal.start, log.start) == (None, pd.Timestamp(10, unit="s"))
    log = read_log(
        [write({"RegD": R}, "wave.csv", seconds + 500), write({"P_MW": MW}, times=seconds + 510)]
    )
    assert (log.signal.start, log.start) == (None, pd.Timestamp(10, unit="s"))
    log = read_log(write({"RegD": R, "P_MW": MW}, times=seconds + 500))
    assert log.start is log.signal.start is None


def test_a_workbook_may_have_a_sheet_for_each(tmp_path):
    sheets = {"Summary": {"Output MW": MW[:3]}, "RegD": {"value": R}, "Unit 1": {"P_MW": MW}}

    def workbook():
        with pd.ExcelWriter(tmp_path / "test.xlsx", engine="xlsxwriter") as writer:
            for name, columns in sheets.items():
                frame = pd.DataFrame(columns)
                frame.set_index(TIMES[: len(frame)]).to_excel(writer, sheet_name=name)
        return tmp_path / "test.xlsx"

    log = read_log(workbook())
    same(log.output_mw, MW)
    same(log.signal.values, R)
    sheets["Unit 2"] = {"P_MW": 2 * MW}
    assert question(workbook()) == ("sheet", ("Unit 1", "Unit 2"))
    log = read_log(workbook(), sheet="Unit 2")
    same(log.output_mw, 2 * MW)
    same(log.signal.values, R)


@pytest.mark.parametrize(
    "shaped",
    [
        lambda frame: frame,
        lambda frame: frame.reset_index(names="stamp"),
        lambda frame: frame.tz_localize("America/New_York").tz_convert("UTC"),
        lambda frame: frame.set_axis(frame.index.astype(str)).astype(object),
        lambda frame: frame.convert_dtypes(),
    ],
)
def test_a_frame_reads_as_its_file_does(write, shaped):
    columns = {"RegD": R, "P_kW": 1000 * MW, "bid_mw": 3}
    log, expected = read_log(shaped(pd.DataFrame(columns, TIMES))), read_log(write(columns))
    same(log.output_mw, expected.output_mw)
    assert (log.start, log.signal.fingerprint) == (expected.start, expected.signal.fingerprint)


def test_a_replay_of_hescore_gives_the_sum_of_its_assets(write):
    assets = {"gen_mw": 2.0, "load_mw": 1.0, "battery_mw": MW - 1, "soc": 0.5}
    columns = {"period": 0, "r": R, "basepoint_mw": 0.5, "target_mw": MW, **assets}
    log = read_log(write(columns | {"signal": "synthetic"}))
    same(log.output_mw, MW)
    same(log.signal.values, R)
    assert log.synthetic
    assert log.signal.synthetic


def test_a_synthetic_name_marks_the_log_and_its_signal(write):
    log = read_log([write({"RegD": R}, "regd.csv"), write({"P_MW": MW}, "synthetic meter.csv")])
    assert log.synthetic
    assert log.signal.synthetic


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (None, "no column of times"),
        (pd.date_range("2020-07-16", periods=ROWS, freq="2min"), "too seldom"),
        (pd.date_range("2020-07-16", periods=ROWS, freq="15min"), "too seldom"),
    ],
)
def test_a_log_needs_times_a_few_seconds_apart(write, times, message):
    with pytest.raises(InputError, match=message):
        read_log(write({"P_MW": MW}, times=times))


def test_each_column_takes_the_times_before_it(write):
    later = TIMES + pd.Timedelta(seconds=30)
    log = read_log(write({"RegD": R, "time 2": later, "P_MW": MW, "bid_mw": 3}))
    assert log.start - log.signal.start == pd.Timedelta(seconds=30)
    same(log.up_mw, 3)


def test_a_counter_without_a_unit_is_not_taken_for_power(write):
    with pytest.raises(InputError, match="like a counter of energy"):
        read_log(write({"RegD": R, "Meter": np.cumsum(np.abs(R)) / 1800}))


def test_a_title_gives_the_unit_only_if_it_speaks_of_the_values(write):
    path = write({"output": 1000 * MW})
    table = path.read_text()
    path.write_text(f"All values in kW\n{table}")
    same(read_log(path).output_mw, MW)
    path.write_text(f"Rating (MW): five\n{table}")
    assert question(path)[0] == "output-unit"


def test_a_steady_level_far_from_the_rest_is_no_marker(write):
    kw = np.where(R > 0.5, 100, 5000)
    log = read_log(write({"P_kW": kw, "bid_kw": kw}))
    same(log.output_mw, kw / 1000)
    same(log.up_mw, kw / 1000)


def test_another_quantitys_file_is_not_taken_for_the_signal(write):
    paths = [write({"battery_mw": MW}), write({"gen_mw": R}, "a.csv"), write({"SoC": R}, "b.csv")]
    assert question(paths) == ("output-column", ("battery_mw", "gen_mw"))
    log = read_log(paths, output_column="battery_mw")
    assert log.signal is None
    assert "“b.csv” holds no part of the log, and is left out." in log.notes

"""One signal, written in every layout and format, gives the same windows."""

import gzip
import io
import zipfile
from datetime import date, datetime, time

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xlsxwriter
import xlwt

from hescore import InputError, Signal, read_signal
from hescore.clocks.timestamps import to_times
from hescore.errors import AmbiguityError
from hescore.io.options import ReadOptions
from hescore.io.signals.reader import load_signal
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.io.tables.containers import open_files
from hescore.io.tables.formats import sheets_of
from hescore.support.numbers import to_numbers

STEP_S, ROWS = 60, 1440
DAYS = np.round(np.random.default_rng(2).uniform(-1, 1, (2, ROWS)), 5)
DATES = [date(2020, 7, 16), date(2020, 7, 17)]
CLOCK = [time(row // 60, row % 60) for row in range(ROWS)]
SERIES = pd.Series(DAYS.ravel(), pd.date_range("2020-07-16", periods=2 * ROWS, freq="60s"))
SERIES = SERIES.rename("RegD").rename_axis("Time")


def monthly(days=DAYS, dates=DATES, last=datetime(1900, 1, 1)):
    body = [[clock, *row] for clock, row in zip(CLOCK, days.T.tolist(), strict=True)]
    return [["", *dates], *body, [last, days[1, 0], 0.5]]


def as_text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows).encode()


def as_xlsx(sheets, formulas=False):
    target = io.BytesIO()
    with xlsxwriter.Workbook(target, {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        clock = book.add_format({"num_format": "h:mm:ss"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
                if formulas and number:
                    added_up = sum([STEP_S / 86_400] * (number - 1))
                    sheet.write_formula(number, 0, f"=A{number}+1/1440", clock, added_up)
    return target.getvalue()


def as_xls(sheets):
    book, target = xlwt.Workbook(), io.BytesIO()
    styles = {time: "h:mm:ss", date: "m/d/yy", datetime: "m/d/yy h:mm:ss"}
    styles = {kind: xlwt.easyxf(num_format_str=style) for kind, style in styles.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                sheet.write(number, place, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(target)
    return target.getvalue()


def as_zip(members):
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return target.getvalue()


def saved(write, content):
    target = io.BytesIO()
    write(target, content)
    return target.getvalue()


def daily_sheets(names):
    return {
        name: [["Time", "RegA"], *zip(CLOCK, day.tolist(), strict=True)]
        for name, day in zip(names, DAYS, strict=True)
    }


def long_rows():
    return [["Time", "RegD"], *zip(SERIES.index.to_pydatetime(), SERIES.tolist(), strict=True)]


DATED = {
    "monthly csv": lambda: as_text(monthly()),
    "monthly tsv, US dates": lambda: as_text(
        monthly(DAYS, ["7/16/2020", "7/17/2020"], "0:00:00"), "\t"
    ),
    "monthly, serial dates": lambda: as_text(monthly(DAYS, [44028, 44029], "24:00:00")),
    "monthly, newest first": lambda: as_text(monthly()[:1] + monthly()[:0:-1]),
    "monthly, days swapped": lambda: as_text([[r[0], r[2], r[1]] for r in monthly()]),
    "monthly xlsx": lambda: as_xlsx({"Traditional": monthly(DAYS / 2), "Dynamic": monthly()}),
    "monthly xlsx, formulas": lambda: as_xlsx({"Dynamic": monthly()}, formulas=True),
    "monthly xls": lambda: as_xls({"Traditional": monthly(DAYS / 2), "DYNAMIC": monthly()}),
    "monthly, zipped": lambda: as_zip({"07 2020.xlsx": as_xlsx({"Dynamic": monthly()})}),
    "daily sheets": lambda: as_xlsx(daily_sheets(["2020-07-16", "2020-07-17"])),
    "daily sheets, US names": lambda: as_xlsx(daily_sheets(["07-16-2020", "07172020"])),
    "daily files": lambda: as_zip(
        {n: as_text(t) for n, t in daily_sheets(["a_20200716.csv", "a_20200717.csv"]).items()}
    ),
    "long csv": lambda: SERIES.to_csv(),
    "long csv with a counter": lambda: SERIES.reset_index().to_csv(),
    "long gzip": lambda: gzip.compress(SERIES.to_csv(sep="\t").encode()),
    "long xlsx after a cover": lambda: as_xlsx({"About": [["Export", 1]], "Data": long_rows()}),
    "long xls": lambda: as_xls({"Sheet1": long_rows()}),
    "long parquet": lambda: SERIES.to_frame().assign(RegA=0.1).to_parquet(),
    "zoned parquet": lambda: (
        SERIES.rename_axis(None).tz_localize("US/Eastern").tz_convert("UTC").to_frame().to_parquet()
    ),
    "zip with overlap and clutter": lambda: as_zip(
        {
            "a.csv": SERIES.iloc[1000:].to_csv(),
            "../../b.csv.gz": gzip.compress(SERIES.iloc[:1500].to_csv().encode()),
            "readme.txt": "PJM's signal for 2 days.\nSee the web site.\n",
            "__MACOSX/._a.csv": b"\0\5\26\7",
        }
    ),
    "zip of two signals": lambda: as_zip(
        {"RegA.csv": (SERIES / 2).to_csv(), "RegD.csv": SERIES.to_csv()}
    ),
}
UNDATED = {
    "bare": lambda: SERIES.to_csv(index=False, header=False),
    "named": lambda: SERIES.to_csv(index=False),
    "named 0 by pandas": lambda: pd.Series(DAYS.ravel()).to_csv(index=False),
    "counted by pandas": lambda: pd.Series(DAYS.ravel()).to_csv(),
    "decimal commas": lambda: SERIES.to_csv(index=False, sep=";", decimal=","),
    "seconds": lambda: saved(np.savetxt, np.c_[np.arange(2 * ROWS) * STEP_S, SERIES]),
    "times of day": lambda: SERIES.to_csv(date_format="%H:%M:%S"),
    "npy": lambda: saved(np.save, DAYS.ravel()),
    "mat": lambda: saved(scipy.io.savemat, {"dt": 60, "signal": DAYS.ravel()}),
    "mat with a struct": lambda: saved(scipy.io.savemat, {"s": {"r": DAYS.ravel()}}),
    "numbered files": lambda: as_zip(
        {"day10.npy": saved(np.save, DAYS[1]), "day9.npy": saved(np.save, DAYS[0])}
    ),
}


@pytest.mark.parametrize("layout", DATED)
def test_dated_layouts(save, layout):
    windows = read_signal(save(DATED[layout](), "upload")).windows()
    np.testing.assert_allclose(windows.values, DAYS.reshape(48, -1), atol=1e-12)
    assert (windows.label(0), windows.step_s) == ("2020-07-16 00:00", STEP_S)
    assert len(windows.dropped_slots) == 0


@pytest.mark.parametrize("layout", UNDATED)
def test_undated_layouts(save, layout):
    step_s = None if layout in ("seconds", "times of day") else STEP_S
    signal = read_signal(save(UNDATED[layout](), "upload"), step_s=step_s)
    np.testing.assert_allclose(signal.values, DAYS.ravel(), atol=1e-12)
    assert (signal.start, signal.step_s) == (None, STEP_S)


@pytest.mark.parametrize("rows", [43_200, 43_201])
@pytest.mark.parametrize(
    "write",
    [
        np.save,
        lambda target, days: np.save(target, days.T),
        lambda target, days: scipy.io.savemat(target, {"Signals": days}),
    ],
)
def test_matrix_of_days(save, write, rows):
    days = np.random.default_rng(3).uniform(-1, 1, (rows, 3))
    signal = read_signal(save(saved(write, days)))
    np.testing.assert_array_equal(signal.values, days[:43_200].T.ravel())
    assert any("taken as 2 s" in note for note in signal.notes)


def test_real_fortnight(real_signal, pjm_data):
    windows = real_signal.windows()
    assert (len(windows), len(windows.dropped_slots)) == (322, 14)
    plain = pd.read_csv(pjm_data / "regd_2020-07.csv", index_col=0).to_numpy()[:-1].T.ravel()
    np.testing.assert_allclose(real_signal.values, plain, atol=1e-12)


def test_real_test_wave_is_too_short(pjm_data):
    with pytest.raises(InputError, match="shorter than one 60-minute window"):
        read_signal(pjm_data / "regd_test_wave.csv").windows()


@pytest.mark.parametrize(
    "name",
    ["reg_zone_prelim_bill_2016", "reg_market_results_2016", "reserve_market_results_2024-08"],
)
def test_real_prices_are_no_signal(pjm_data, name):
    with pytest.raises(InputError, match="prices"):
        read_signal(pjm_data / f"{name}.csv")


def test_monthly_cut_to_the_morning(save):
    rows = monthly(last="0:00:00")
    windows = read_signal(save(as_text(rows[:1] + rows[361:541] + rows[-1:]))).windows()
    assert windows.hours_of_day.tolist() == [6, 7, 8, 6, 7, 8]
    np.testing.assert_array_equal(windows.values.ravel(), DAYS[:, 360:540].ravel())


def test_monthly_spring_day_has_24_hours(save):
    signal = read_signal(save(as_text(monthly(dates=["2020-03-08", "2020-03-09"]))))
    assert signal.start.tz is None
    assert len(signal.windows()) == 48


def test_reading_says_what_it_took(save):
    path, calls = save(DATED["monthly xlsx"](), "0"), []
    found = load_signal(
        [path], ReadOptions(), names=["07 2020.xlsx"], progress=lambda *call: calls.append(call)
    )
    assert (found.sheet, found.sheets) == ("Dynamic", ("Traditional", "Dynamic"))
    assert (found.signal.name, found.signal.synthetic) == ("07 2020", False)
    assert "monthly" in found.layout
    assert "“Dynamic” is taken" in found.signal.notes[0]
    assert calls == [(0, 1), (1, 1)]
    np.testing.assert_array_equal(read_signal(path, sheet="traditional").values, DAYS.ravel() / 2)


def test_two_likely_sheets(save):
    with pytest.raises(AmbiguityError, match="with `sheet`") as caught:
        read_signal(save(as_xlsx({"North": long_rows(), "South": long_rows()})))
    assert (caught.value.key, caught.value.choices) == ("sheet", ("North", "South"))


def test_folder_and_several_files(save, wave, is_wave):
    paths = [save(wave.iloc[300:], "july/a.csv"), save(wave.iloc[:300], "july/b.csv")]
    is_wave(read_signal(paths))
    is_wave(read_signal(paths[0].parent))


@pytest.mark.parametrize("layout", ["monthly csv", "long csv", "zoned parquet", "daily sheets"])
def test_date_range(save, layout):
    path = save(DATED[layout]())
    np.testing.assert_array_equal(read_signal(path, first_day=DATES[1]).values, DAYS[1])
    np.testing.assert_array_equal(read_signal(path, last_day="2020-07-16").values, DAYS[0])
    with pytest.raises(InputError, match="first_day"):
        read_signal(path, first_day="2021-01-01")


@pytest.mark.parametrize("synthetic", [True, False])
def test_sample_reads_back(save, synthetic):
    values = np.r_[np.full(60, 0.5), DAYS.ravel(), 0.25]
    signal = Signal(values, STEP_S, pd.Timestamp("2020-07-15 23:00"), synthetic=synthetic)
    back = read_signal(save(pjm_monthly_csv(signal)))
    np.testing.assert_array_equal(back.values, DAYS.ravel())
    assert (back.start, back.synthetic) == (pd.Timestamp("2020-07-16"), synthetic)


def test_sample_needs_a_whole_day():
    with pytest.raises(InputError, match="no whole day"):
        pjm_monthly_csv(Signal.from_array([0.5] * 1800))


def test_tables_serve_other_files_too(save):
    path = save("Prices\n\nHour;Price\n13.07.2020 01:00;1.234,5\n13.07.2020 02:00;7,25\n")
    files = open_files([path], [path.name])
    table = sheets_of(next(files))[""]()
    hours, prices = table.read([0, 1])
    assert (table.titles, table.header) == (("Prices",), ("Hour", "Price"))
    assert to_numbers(prices)[0].tolist() == [1234.5, 7.25]
    assert to_times(hours, "Hour", "auto", "").values_us[0] == 1_594_602_000_000_000


SMALL = {
    "csv": lambda: SERIES.iloc[:120].to_csv(date_format="%m/%d/%Y %I:%M:%S %p").encode(),
    "monthly": lambda: as_text(monthly()[:121]),
    "bare": lambda: SERIES.iloc[:1000].to_csv(index=False).encode("utf-16"),
    "gzip": lambda: gzip.compress(SERIES.iloc[:120].to_csv().encode(), mtime=0),
    "zip": lambda: as_zip({"a.csv": SERIES.iloc[:120].to_csv()}),
    "xlsx": lambda: as_xlsx({"Dynamic": monthly()[:121]}),
    "xls": lambda: as_xls({"Dynamic": monthly()[:121]}),
    "parquet": lambda: SERIES.iloc[:120].to_frame().to_parquet(),
    "npy": lambda: saved(np.save, DAYS[0]),
    "mat": lambda: saved(scipy.io.savemat, {"signal": DAYS[0]}),
}


def damaged(content, rng):
    data = bytearray(content)
    for _ in range(rng.integers(1, 6)):
        # Headers decide the most, so half of the damage goes there.
        at = rng.integers(len(data) if rng.random() < 0.5 else min(len(data), 300))
        size = rng.integers(1, 9)
        spare = [rng.bytes(size), b"\xff" * size, b"9" * size, b',\n":-e'[:size]][rng.integers(4)]
        data[at : at + (len(spare) if rng.random() < 0.7 else rng.integers(20))] = spare
    return bytes(data[: rng.integers(len(data))] if rng.random() < 0.15 else data)


@pytest.mark.parametrize("kind", SMALL)
def test_damage_gives_a_signal_or_our_error(save, kind):
    content, rng, refused = SMALL[kind](), np.random.default_rng(4), 0
    assert len(read_signal(save(content)).values) >= 120
    for _ in range({"mat": 4, "xls": 8}.get(kind, 25)):  # these start a process each
        try:
            assert np.nanmax(np.abs(read_signal(save(damaged(content, rng))).values)) <= 1
        except InputError:
            refused += 1
    assert refused > 0


def test_damage_that_crashes_a_parser(save):
    content = bytearray(SMALL["mat"]())
    content[184] = 255  # the type of the samples, which SciPy uses as an index unchecked
    with pytest.raises(InputError, match="damaged"):
        read_signal(save(bytes(content)))

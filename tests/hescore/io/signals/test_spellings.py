"""A file as people save or type it gives the same signal as a clean one."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hescore import read_signal
from hescore.clocks.timestamps import to_times
from hescore.errors import AmbiguityError
from hescore.support.numbers import to_numbers

TIME_FORMATS = [
    "%Y-%m-%dT%H:%M:%S.%f",
    "%m/%d/%Y %I:%M:%S %p",
    "%m/%d/%y %I:%M:%S\u202f%p",
    "%d.%m.%Y %H:%M:%S",
    "%d-%b-%y %H:%M:%S",
    "%A, %B %d, %Y %H:%M:%S",
    "%Y/%m/%d %H:%M:%S",
    "%Y%m%dT%H%M%S",
    "%Y%m%d%H%M%S",
    "%Y-%m-%d %H:%M:%S-04:00",
    "%m/%d/%Y %H:%M:%S EDT",
    "%m/%d/%Y %H:%M",
]
EDITS = {
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "titles": lambda text: "Export\n2020-08-01 10:00\nRows:,720\n\n" + text,
    "units": lambda text: text.replace("RegD\n", "RegD\n(EPT),p.u.\n"),
    "footer": lambda text: text + "\nTotal,12.5\nEnd of report\n",
    "empty rows": lambda text: text.replace("\n", "\n\n,\n"),
    "empty columns": lambda text: "," + text.replace(",", ",,").replace("\n", ",\n,"),
    "trailing commas": lambda text: text.replace("\n", ",\n").replace("RegD,", "RegD"),
    "spaces": lambda text: text.replace(",", " , ").replace("\n", " \n"),
    "capitals": lambda text: text.upper(),
    "no header": lambda text: text.partition("\n")[2],
    "quotes": lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1],
    "true minus": lambda text: text.replace(",-", ",−"),
    "pasted twice": lambda text: text + text,
    "date and time apart": lambda text: text.replace(" ", ",").replace("Time", "Date,Time"),
    "bare midnight": lambda text: text.replace(" 00:00:00", ""),
}
RESHAPES = {
    "newest first": lambda wave: wave.iloc[::-1],
    "doubled rows": lambda wave: wave.repeat(2),
    "shuffled": lambda wave: wave.sample(frac=1, random_state=0),
    "excel serial": lambda wave: wave.set_axis(
        ((wave.index - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)).round(6)
    ),
    "unix seconds": lambda wave: wave.set_axis(wave.index.as_unit("s").astype(int) + 4 * 3600),
    "utc by name": lambda wave: wave.shift(freq="4h").rename_axis("datetime_utc"),
    "other columns": lambda wave: wave.to_frame().assign(rega=0.2, quality=192, tag="x"),
    "unnamed beside quality": lambda wave: wave.to_frame("PLANT.AI7").assign(Quality=192),
}


@pytest.mark.parametrize("style", TIME_FORMATS)
def test_time_formats(save, wave, is_wave, style):
    is_wave(read_signal(save(wave.to_csv(date_format=style))))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(save, wave, is_wave, encoding):
    text = wave.to_frame("Führung").assign(other=0.1).to_csv()
    is_wave(read_signal(save(text.encode(encoding)), column="führung"))


@pytest.mark.parametrize("edit", EDITS)
def test_edits(save, wave, is_wave, edit):
    is_wave(read_signal(save(EDITS[edit](wave.to_csv(lineterminator="\n")))))


@pytest.mark.parametrize("reshape", RESHAPES)
def test_reshapes(save, wave, is_wave, reshape):
    is_wave(read_signal(save(RESHAPES[reshape](wave))))


def test_scale_and_sign(save, wave, is_wave):
    path = save(wave * -20)
    is_wave(read_signal(path, scale=20, sign="import"))
    with pytest.raises(ValueError, match="suggest `scale`"):
        read_signal(path)


def test_day_or_month_first(save, wave):
    path = save(wave.shift(freq="-14D").iloc[:360].to_csv(date_format="%m/%d/%Y %H:%M:%S"))
    with pytest.raises(AmbiguityError, match="07 February 2020 or 02 July 2020") as caught:
        read_signal(path)
    assert (caught.value.key, caught.value.choices) == ("date-order", ("day-first", "month-first"))
    assert read_signal(path, date_order="day-first").start.month == 2
    assert read_signal(path, date_order="month-first").start.month == 7


@pytest.mark.parametrize("style", ["%m/%d/%Y %H:%M:%S", "%d/%m/%Y %H:%M:%S"])
def test_consecutive_days_settle_the_order(save, wave, style):
    signal = read_signal(save(wave.shift(freq="-14D").to_csv(date_format=style)))
    assert (signal.start.month, signal.start.day) == (7, 2)
    assert "consecutive" in signal.notes[0]


def test_two_likely_columns(save, wave, is_wave):
    path = save(pd.DataFrame({"north": wave / 2, "south": wave}))
    for column in (None, "east"):
        with pytest.raises(AmbiguityError, match="`column`") as caught:
            read_signal(path, column=column)
        assert (caught.value.key, caught.value.choices) == ("column", ("north", "south"))
    is_wave(read_signal(path, column="South"))
    is_wave(read_signal(path, column=3))


@pytest.mark.parametrize("mark", ["NaN", '""', "#N/A", "Bad Input", "-9999"])
def test_missing_sample_keeps_its_place_in_a_bare_column(save, wave, mark):
    cells = wave.astype(str).tolist()
    cells[2] = mark
    values = read_signal(save("\n".join(cells)), step_s=10).values
    np.testing.assert_array_equal(values, wave.mask(np.arange(720) == 2))


def test_bare_column_with_units_spaces_and_a_footer(save, wave):
    cells = ["RegD", "-", *wave.astype(str), "End of report"]
    cells.insert(9, "   ")
    np.testing.assert_array_equal(read_signal(save("\n".join(cells)), step_s=10).values, wave)


def test_empty_rows_in_a_bare_column(save, wave):
    cells = wave.astype(str).tolist()
    cells[400:420] = [""] * 20
    cells.insert(100, "")
    signal = read_signal(save("\n".join(cells) + "\n\n\n\n"), step_s=10)
    np.testing.assert_array_equal(signal.values, wave.mask(np.arange(720) // 20 == 20))
    assert "Empty rows, skipped: 1." in signal.notes[0]


@pytest.mark.parametrize(
    ("name", "title", "column", "synthetic"),
    [
        ("Synthetic day.csv", "", "RegD", True),
        ("a.csv", "# SYNTHETIC data\n", "RegD", True),
        ("a.csv", "", "regd_synthetic", True),
        ("a.csv", "Measured, not synthetic\n", "RegD", False),
    ],
)
def test_synthetic_marks(save, wave, name, title, column, synthetic):
    assert read_signal(save(title + wave.rename(column).to_csv(), name)).synthetic is synthetic


@given(
    st.lists(st.integers(10**8, 3 * 10**9), min_size=1, max_size=20),
    st.sampled_from([style for style in TIME_FORMATS if "%Y" in style and style[-2:] != "%M"][:6]),
)
def test_times_agree_with_strftime(seconds, style):
    cells = pa.chunked_array([pd.to_datetime(seconds, unit="s").strftime(style).tolist()])
    order = "day-first" if style.startswith("%d") else "month-first"
    assert to_times(cells, "", order, "").values_us.tolist() == [s * 10**6 for s in seconds]


@given(st.lists(st.integers(-(10**9), 10**9), min_size=1), st.booleans())
def test_numbers_agree_with_format(cents, european):
    marks = str.maketrans(",.", ".," if european else ",.")
    cells = pa.chunked_array([[f"{cent / 100:,.2f}".translate(marks) for cent in cents]])
    assert to_numbers(cells)[0].tolist() == [cent / 100 for cent in cents]

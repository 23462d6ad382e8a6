import numpy as np
import pytest

from hescore import InputError, read_profile, read_signal
from hescore.io.tables.line_splitting import find_delimiter


@pytest.mark.parametrize("row", [0, 1, 198, 199, 400, 719])
@pytest.mark.parametrize("remark", ['"two\nlines"', '"a,\n\n3,4\nb"', '"never closed', '5" pipe'])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_no_remark_hides_a_row(wave, save, is_wave, row, remark, ending):
    lines = [f"{time},{value},ok" for time, value in wave.items()]
    lines[row] = lines[row].replace("ok", remark)
    text = "\n".join(["Time,RegD,Remark", *lines, ""]).replace("\n", ending)
    is_wave(read_signal(save(text)))


def test_two_stray_quotes_keep_the_rows_between(wave, save, is_wave):
    remarks = {300: '"from', 305: 'to"'}
    lines = [f"{t},{v},{remarks.get(n, 'ok')}" for n, (t, v) in enumerate(wave.items())]
    is_wave(read_signal(save("\n".join(["Time,RegD,Remark", *lines]))))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("row", [0, 700])  # the first, and one past the first megabyte
def test_a_quoted_heading_hides_no_stray_quote(wave, save, is_wave, row, ending, encoding):
    lines = [f"{time},{value},{'ok' * 800}" for time, value in wave.items()]
    lines[row] = lines[row].replace("ok", '"ok', 1)
    text = "\n".join(['"A title"', '"Time","RegD","Remark"', *lines, ""]).replace("\n", ending)
    is_wave(read_signal(save(text.encode(encoding))))


def test_line_breaks_in_titles_and_names(save):
    rows = [f"{hour},{'' if hour == 99 else 0.5}" for hour in range(8760)]
    text = "\n".join(['"A title\nin two lines"', 'Hour,"Output\n(MW)"', *rows])
    profile = read_profile(save(text), column="Output")
    assert profile.values.tolist() == [0.5] * 8760
    assert "blank in line 104" in " ".join(profile.notes)


def test_mixed_separators_are_named(wave, save):
    lines = [f"7,{time};{value}|{time},1" for time, value in wave.items()]
    with pytest.raises(InputError, match="mixes separators"):
        read_signal(save("\n".join(lines)))


@pytest.mark.parametrize(
    ("separator", "cells"), [(",", ['"1,093"', '"2,500"']), (";", ["1.093", "2.500,00"])]
)
def test_thousands_are_not_decimals(save, separator, cells):
    rows = [f"{hour}{separator}{cells[hour % 2]}" for hour in range(24)]
    profile = read_profile(save("\n".join([f"hour{separator}MW", *rows])), scale=2500)
    np.testing.assert_allclose(profile.values[:2], [1093 / 2500, 1])


@pytest.mark.parametrize(
    ("separator", "cell"),
    [
        (separator, cell)
        for separator in ",;\t| "
        for cell in ("BZN|XX", "a;b", "a,b", "a\tb", "a b", "x|y|z;w", "12;13")
        if separator not in cell and (separator != " " or cell not in ("a\tb", "12;13"))
    ],
)
def test_a_separator_inside_a_cell_does_not_win(wave, save, is_wave, separator, cell):
    rows = [("Time", "Area", "RegD"), *((t.isoformat(), cell, str(v)) for t, v in wave.items())]
    is_wave(read_signal(save("\n".join(map(separator.join, rows)))))


@pytest.mark.parametrize(("separator", "point"), [(",", "."), (";", ","), ("\t", ",")])
def test_an_interval_beside_a_cell_with_a_pipe(save, separator, point):
    spans = (f"14/01/2025 {hour:02}:00 - 14/01/2025 {hour:02}:59" for hour in range(24))
    rows = [("MTU (UTC)", "Area", "MW"), *((span, "BZN|XX", f"0{point}25") for span in spans)]
    profile = read_profile(save("\n".join(map(separator.join, rows))))
    assert profile.values.tolist() == [0.25] * 24


def test_numbers_between_semicolons_are_not_a_date():
    rows = [f"7;16;{hour};0,25" for hour in range(1, 13)]
    assert find_delimiter(rows, "") == find_delimiter(["2024;7;15,5"] * 4, "") == ";"

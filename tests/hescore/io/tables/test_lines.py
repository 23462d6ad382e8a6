import numpy as np
import pytest

from hescore import InputError, read_profile, read_signal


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

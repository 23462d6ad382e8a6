"""What Windows' shells and consoles leave to the program."""

import io
import sys

import pytest

from hescore import cli


@pytest.fixture
def days(tmp_path, monkeypatch):
    folder = tmp_path / "data [1]"
    folder.mkdir()
    for day in (1, 2):
        rows = (f"2024-01-0{day} 00:{minute:02}:00,{(-1) ** minute}" for minute in range(60))
        (folder / f"day{day}.csv").write_text("\n".join(["time,regd", *rows]))
    (folder / "~$day1.csv").write_bytes(b"\x00\x01")
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))


@pytest.mark.parametrize("pattern", ["data [1]/*.csv", "data [1]/day?.csv", "**/*.csv", "~/d*/d*"])
def test_patterns_are_expanded(hes, days, pattern):
    assert hes.json("bid", pattern)["windows"] == 2


def test_a_pattern_without_a_match_is_refused(hes, days):
    assert "No file matches “*.xlsx”" in hes("bid", "*.xlsx", code=2).err


def test_a_file_that_a_pattern_matches_is_not_overwritten(hes, days):
    arguments = ("dispatch", "*/*.csv", "--csv", "data [1]/day1.csv")
    assert "overwrite the input" in hes(*arguments, code=2).err


@pytest.mark.parametrize(
    ("chosen", "words"), [("", "γ"), ("cp1252", "gamma"), ("ascii", "gamma"), ("utf-8", "γ")]
)
def test_symbols_survive_a_pipe(wave_file, monkeypatch, chosen, words):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding=chosen or "cp1252")
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr(sys, "stderr", pipe)
    assert cli.main(["bid", str(wave_file)]) == 0
    pipe.flush()
    text = pipe.buffer.getvalue().decode(chosen or "utf-8")
    assert f"too few for {words} = 0.9" in text
    assert not {"?", "\\"} & set(text)

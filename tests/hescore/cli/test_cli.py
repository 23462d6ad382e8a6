import subprocess
import sys

import pytest

import hescore


def test_bid(hes, wave_file):
    bid = hes.json("bid", wave_file, "--max-bid", "11")
    assert bid["bid_mw"] == 11
    assert bid["max_compliant_bid_mw"] == 12.8
    assert (bid["beta1_mw"], bid["beta2_mw"], bid["windows"], bid["windows_dropped"]) == (
        8,
        8,
        2,
        0,
    )
    assert bid["mean_score"] == bid["score_quantile"] == pytest.approx(13.5 / 16.5)
    assert bid["compliance"] == 1
    assert "Bid 12.8 MW." in hes("bid", wave_file).out


def test_sweep_keeps_the_order_given(hes, wave_file):
    rows = hes.json("sweep", wave_file, "--bids", "16,8")["rows"]
    assert [list(row.values()) for row in rows] == [
        pytest.approx([16, 2 / 3, 2 / 3, 0]),
        pytest.approx([8, 1, 1, 1]),
    ]
    assert " 12.8            0.7500" in hes("sweep", wave_file).out


def test_signal(hes, wave_file):
    result = hes.json("signal", wave_file)
    assert (result["windows"], result["step_s"], result["mean_abs"]) == (2, 2, 0.75)
    assert "2 s" in hes("signal", wave_file).err


def test_no_file_means_the_synthetic_year(hes):
    result = hes.json("signal")
    assert (result["windows"], result["synthetic"]) == (8760, True)


def test_no_compliant_bid_is_not_an_error(hes, wave_file):
    assert "No compliant bid" in hes("bid", wave_file, "--load", "0", "--battery", "0").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["bid", "--gen", "-1", "--gamma", "90"], ["Generator", "Confidence"]),
        (["bid", "absent.csv"], ["absent.csv"]),
        (["bid", "--scale", "100"], ["FILE"]),
        (["sweep", "--bids", "8;10"], ["--bids"]),
    ],
)
def test_bad_input_exits_with_2(hes, arguments, words):
    result = hes(*arguments, code=2)
    assert result.out == ""
    assert all(word in result.err for word in words)


def test_help_imports_neither_numba_nor_pyomo():
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-c",
        "from hescore.cli import main; main(['-h'])",
    ]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "hescore.cli" in imported
    assert not imported & {"numba", "pyomo"}


def test_a_message_names_an_option_as_its_reader_spells_it(hes, tmp_path):
    path = tmp_path / "a --step b.csv"
    path.write_text("0.5\n-0.5\n" * 900)
    assert "Give --step if it differs" in hes("signal", path).err
    assert "Give `step_s` if it differs" in hescore.read_signal(path).notes[0]
    assert "--from and --to" in hes("signal", path, "--to", "2020-07-16", code=2).err
    with pytest.raises(hescore.InputError, match=r"“a --step b.csv” .* `first_day` and `last_day`"):
        hescore.read_signal(path, last_day="2020-07-16")


def test_a_second_file_does_not_replace_the_first(hes, capsys):
    with pytest.raises(SystemExit, match="2"):
        hes("revenue", "--prices", "a.csv", "--prices", "b.csv")
    assert "--prices is given twice" in capsys.readouterr().err

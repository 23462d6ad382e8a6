import json

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore.io.library import Library
from tests.meter_logs import made_log
from tests.renderers import page_builder

R = hescore.synthetic_signal(days=2).values
PLANT = {"delay_s": 8, "export": 6.5, "imports": 7, "noise": 0.003}
TABLE = made_log(R, 10, gaps=[(4000, 500)], **PLANT)


@pytest.fixture(scope="module")
def log_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "june.csv"
    TABLE.to_csv(path, index=False)
    return path


@pytest.fixture(autouse=True)
def _own_library(monkeypatch, tmp_path):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path / "library"))


def test_the_command_the_page_and_python_give_one_answer(hes, log_file, tmp_path):
    found = hescore.score_log(log_file, 10)
    result = hes.json("score", log_file, "--bid", 10, "--csv", tmp_path / "hours.csv")
    assert result.items() >= json.loads(json.dumps(found.to_dict())).items()
    expected = {"periods": 47, "delay_s": 8, "export_limit_mw": 6.5, "import_limit_mw": 7}
    assert result.items() >= expected.items()
    assert {"mean_score", "compliance", "lost_pay"} <= result.keys()
    assert pd.read_csv(tmp_path / "hours.csv")["score"].mean() == pytest.approx(found.mean_score)

    printed = hes("score", log_file, "--bid", 10)
    assert printed.out.startswith(result["headline"])
    assert result["advice"] in printed.out
    assert "2025-06-02 01:00      1  gap longer than 10 s" in printed.out
    assert all(each in printed.err for each in (*result["caveats"], *result["advice_caveats"]))

    keys = {"log": Library().add(hescore.read_log(log_file)).reference, "bid": "10", "dataset": ""}
    with page_builder() as build:
        blocks = build("meter-log", hescore.Signal(R, 2), keys)
    assert blocks["log-answer"].headline == result["headline"]
    assert blocks["log-advice"].sentence == result["advice"]
    assert len(blocks["log-worst"].panels) == 3
    assert found.plot(figure="log-worst").axes


def test_the_saved_study_bids_what_was_advised(hes, log_file, tmp_path):
    study = tmp_path / "fitted.json"
    result = hes.json("score", log_file, "--bid", 10, "--gen", 4, "--save-scenario", study)
    assert hes.json("bid", log_file, "--scenario", study)["bid_mw"] == result["next_bid"]["bid_mw"]
    assert "june.csv" not in study.read_text()

    hes("import", log_file, "--kind", "log", "--name", "June")
    hes("score", "June", "--bid", 10, "--gen", 4, "--save-scenario", study)
    assert hes.json("bid", "--scenario", study)["bid_mw"] == result["next_bid"]["bid_mw"]
    assert hes.json("score", "--scenario", study)["mean_score"] == result["mean_score"]


def test_two_files_in_kw_give_the_same_score(hes, log_file, tmp_path):
    signal, meter = tmp_path / "regd.csv", tmp_path / "meter.csv"
    TABLE[["time", "signal"]].to_csv(signal, index=False)
    in_kw = {"time": TABLE["time"], "Active power (kW)": 1000 * (TABLE["output_mw"] + 20)}
    pd.DataFrame(in_kw).to_csv(meter, index=False)
    assert "--log-basepoint 20" in hes("score", meter, signal, "--bid", 10, code=2).err
    result = hes.json("score", meter, signal, "--bid", 10, "--basepoint", 20)
    whole = hes.json("score", log_file, "--bid", 10)
    assert result["mean_score"] == pytest.approx(whole["mean_score"])
    assert (result["export_limit_mw"], result["import_limit_mw"]) == (26.5, -13)

    assert "but not the signal" in hes("score", meter, "--bid", 10, code=2).err
    hes("import", signal, "--name", "RegD")
    stored = hes.json("score", meter, "--dataset", "RegD", "--bid", 10, "--basepoint", 20)
    assert stored["mean_score"] == result["mean_score"]


def test_an_offers_file_gives_the_bids_and_basepoints(hes, tmp_path):
    signal, offer, log = (tmp_path / f"{name}.csv" for name in ("signal", "offer", "log"))
    made_log(R[:43_200])[["time", "signal"]].to_csv(signal, index=False)
    hes("offer", signal, "--market", "pjm", "--csv", offer)
    rows = pd.read_csv(offer)
    rows = rows.assign(bid_mw=rows.index % 5 * 2.0, basepoint_mw=rows.index % 3 - 1.0)
    rows.assign(**{key: rows["bid_mw"] for key in ("up_mw", "down_mw") if key in rows})[:40].to_csv(
        offer, index=False
    )
    bids_mw, basepoints_mw = (
        np.repeat(rows[k].to_numpy(), 900) for k in ("bid_mw", "basepoint_mw")
    )
    made_log(R[:43_200], bids_mw, basepoint_mw=basepoints_mw).to_csv(log, index=False)
    result = hes.json("score", log, "--offer", offer, "--market", "pjm")
    assert (result["periods"], result["mean_score"]) == (32, pytest.approx(1, abs=1e-4))
    assert [row["bid_mw"] for row in result["by_period"]] == [2, 4, 6, 8] * 8
    assert {row["reason"] for row in result["unscored"]} == {"no offer"}


def test_a_reversed_sign_is_refused_with_its_fix(hes, tmp_path):
    path = tmp_path / "reversed.csv"
    TABLE.assign(output_mw=-TABLE["output_mw"]).to_csv(path, index=False)
    assert "Try: --output-sign import" in hes("score", path, "--bid", 10, code=2).err
    assert hes.json("score", path, "--bid", 10, "--output-sign", "import")["export_limit_mw"] == 6.5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--bid", "0"], "must be above 0"),
        ([], "does not say what was bid"),
        (["--bid", "10", "--market", "fcr"], "Try: --market paper"),
        (["--bid", "10", "--market", "up-down", "--qualification", "yes"], "is PJM's"),
    ],
)
def test_bad_options_are_refused(hes, log_file, arguments, words):
    assert words in hes("score", log_file, *arguments, code=2).err


def test_the_log_must_be_named_and_is_never_overwritten(hes, log_file):
    assert "Name the meter log" in hes("score", "--bid", 10, code=2).err
    assert "There is no file “nothing.csv”" in hes("score", "nothing.csv", code=2).err
    for flag in ("--csv", "--save-scenario"):
        assert "would overwrite" in hes("score", log_file, "--bid", 10, flag, log_file, code=2).err


def test_an_import_that_makes_a_signal_still_does(hes, tmp_path):
    """An output within ±1 MW can be read as a signal, and released scripts may rely on that."""
    for scale, kind in ((0.1, "signal"), (1, "log")):
        table = TABLE[["time"]].assign(power_mw=scale * TABLE["output_mw"])
        table.to_csv(tmp_path / "power.csv", index=False)
        assert hes.json("import", tmp_path / "power.csv")["kind"] == kind


def test_a_meter_without_a_zone_is_in_the_markets(hes, tmp_path):
    frequency = hescore.synthetic_frequency(days=1)
    name = Library().add(frequency).reference
    start, step_s = frequency.start.tz_localize(None), frequency.step_s
    table = made_log(frequency.values / -0.2, 5, step_s=step_s, start=start)
    table.drop(columns="signal").to_csv(path := tmp_path / "meter.csv", index=False)
    assert hes.json("score", path, "--bid", 5, "--market", "fcr", "--dataset", name)["periods"] == 6
    assert hescore.score_log(path, 5, signal=frequency, market="fcr").compliance == 1


@pytest.mark.parametrize(
    ("out", "into"),
    [("MW Delivered", "MW Received"), ("Output MW", "Input MW"), ("Discharge MW", "Charge MW")],
)
def test_a_meter_with_a_channel_each_way_is_netted(out, into):
    net_mw = TABLE["output_mw"]
    table = TABLE[["time", "signal"]].assign(**{out: net_mw.clip(0), into: (-net_mw).clip(0)})
    expected = hescore.read_log(TABLE).output_mw
    assert hescore.read_log(table).output_mw == pytest.approx(expected, nan_ok=True)


def test_awards_by_hour_ending_apply_to_the_hour_before(hes, tmp_path):
    bids_mw = np.arange(24) % 3 * 4.0
    made_log(R[:43_200], bids_mw.repeat(1800)).to_csv(tmp_path / "meter.csv", index=False)
    ends = pd.date_range("2025-06-02 01:00", periods=24, freq="h")
    awards = pd.DataFrame({"Hour Ending": ends, "Award MW": bids_mw})
    awards.to_csv(tmp_path / "awards.csv", index=False)
    result = hes.json("score", tmp_path / "meter.csv", tmp_path / "awards.csv")
    assert (result["periods"], result["mean_score"]) == (16, pytest.approx(1, abs=1e-4))


def test_a_meter_may_have_a_time_zone_of_its_own(hes, log_file, tmp_path):
    signal, meter = tmp_path / "regd.csv", tmp_path / "meter.csv"
    TABLE[["time", "signal"]].to_csv(signal, index=False)
    standard = TABLE.assign(time=TABLE["time"] - pd.Timedelta(hours=1))
    standard.drop(columns="signal").to_csv(meter, index=False)
    assert "Try: --clock-offset -3600" in hes("score", meter, signal, "--bid", 10, code=2).err
    result = hes.json("score", meter, signal, "--bid", 10, "--output-timezone", "EST")
    assert result["mean_score"] == hes.json("score", log_file, "--bid", 10)["mean_score"]


def test_a_generator_is_not_refused_over_a_basepoint_that_was_never_given(hes, tmp_path):
    made_log(R[:7200], 5, basepoint_mw=50).to_csv(path := tmp_path / "unit.csv", index=False)
    plant = "--gen", 60, "--gen-min", 30, "--load", 0, "--battery", 0
    result = hes.json("score", path, "--bid", 5, "--log-basepoint", 50, *plant)
    assert result["reproduction"]["mean_score"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("typed", "warns"),
    [
        ([], True),
        (["--up-price", 9], True),
        (["--down-price", 4], True),
        (["--up-price", 9, "--down-price", 4], False),
        (["--capability-price", 13], False),
    ],
)
def test_the_pay_is_a_placeholder_until_both_directions_have_a_price(hes, tmp_path, typed, warns):
    TABLE[:3600].to_csv(log := tmp_path / "short.csv", index=False)
    caveats = hes.json("score", log, "--bid", 10, "--market", "up-down", *typed)["caveats"]
    said = ["The regulation price is a placeholder, not this plant's own."]
    assert [each for each in caveats if "placeholder" in each] == said * warns

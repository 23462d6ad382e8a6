"""``hes compare``, against the commands that run one scenario at a time."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pandas as pd
import pytest

import hescore
from hescore.bidding.checks import unbroken_compliance
from hescore.bidding.optimal import find_bid
from hescore.cli.files import CommandDatasets
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.simulation.simulation import Simulation
from hescore.study import executors
from hescore.study.scenario import Scenario
from hescore.study.study_file import study_json


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    path = tmp_path_factory.mktemp("compare") / "synthetic.csv"
    path.write_text(pjm_monthly_csv(hescore.synthetic_signal(days=1)))
    return path


def test_the_papers_seven_on_the_fortnight(hes, pjm_data):
    result = hes.json("compare", pjm_data / "regd_2020-07.csv", "--paper")
    rows = result["rows"]
    assert [row["bid_mw"] for row in rows] == [12.13, 10.06, 8.92, 13.18, 13.97, 14.45, 16.38]
    assert rows[2]["compliance_without_resets"] == pytest.approx(0.35, abs=0.005)
    assert [row["cause"] for row in rows[1:3]] == ["export_power", "import_power"]
    assert result["finding"].startswith("“Case III: 8 MW load” bids the most: 16.38 MW.")
    assert "All of these bids need the paper's free resets" in result["caveats"][0]


@pytest.mark.parametrize(
    "changes",
    [
        {"gen": 8, "fuel-cost": 90},
        {"basepoint": "best", "load": 0},
        {"market": "pjm", "delay": 4},
        {"market": "up-down", "basepoint": 0, "gen": 9, "up-price": 30, "down-price": 2},
    ],
    ids=str,
)
def test_a_case_is_what_its_options_give_alone(hes, day, changes):
    words = " ".join(f"{key}={value}" for key, value in changes.items())
    shared = ["--energy", 2, "--gamma", 0.8]
    (row,) = hes.json("compare", day, *shared, "--case", f"A: {words}")["rows"]
    scenario = Scenario.from_keys(changes | {"energy": 2, "gamma": 0.8})
    simulation = Simulation(hescore.read_signal(day), scenario.plant, scenario.operation)
    bid = find_bid(simulation, scenario.rule)
    for name in ("bid_mw", "up_mw", "down_mw", "basepoint_mw", "cause", "limit"):
        assert row[name] == getattr(bid, name), name
    assert row["compliance_without_resets"] == unbroken_compliance(bid)
    options = [f"--{key}={value}" for key, value in changes.items()]
    flat = hes.json("recommend", day, *shared, *options, "--flat-only")
    assert (row["flat_bid_mw"], row["yearly_gain"]) == (
        flat["bid_mw"],
        pytest.approx(flat["yearly_gain"]),
    )
    assert row["yearly_gain"] != 0


def test_each_point_of_a_map_is_its_own_bid(hes, wave_file):
    asked = "--vary", "gen", "--values", "8,0,3", "--vary2", "basepoint", "--values2", "0,middle"
    rows, signal = hes.json("compare", wave_file, *asked)["rows"], hescore.read_signal(wave_file)
    assert [(row["gen"], row["basepoint"]) for row in rows[2:4]] == [(8, 0), (0, "middle")]
    for row in rows:
        bid = hescore.optimal_bid(signal, hescore.Plant(row["gen"]), basepoint=row["basepoint"])
        assert row["bid_mw"] == bid.bid_mw
    printed = hes("compare", wave_file, *asked).out.splitlines()[-3]
    assert [float(cell) for cell in printed.split()] == [8, rows[2]["bid_mw"], rows[5]["bid_mw"]]


def test_a_price_moves_the_gain_alone_and_all_runs_on_the_executor(hes, day, monkeypatch):
    class Counting(ThreadPoolExecutor):
        count = 0

        def submit(self, *arguments):
            self.count += 1
            return super().submit(*arguments)

    asked = "--vary", "capability-price", "--values", "10:30:10", "--gen", 4.25
    with Counting(1) as executor:
        monkeypatch.setattr(executors, "cluster", lambda address: nullcontext(executor))
        rows = hes.json("compare", day, *asked)["rows"]
        assert executor.count == 1 + 3  # one search for C*, and a best flat bid for each price
        assert hes.json("compare", day, *asked)["rows"] == rows
        assert executor.count == 4
    low, middle, high = (row["yearly_gain"] for row in rows)
    assert high - middle > middle - low > 0  # a higher price also makes a larger bid pay
    assert len({row["bid_mw"] for row in rows}) == 1


def test_an_impossible_point_is_a_gap_with_its_reason(hes, wave_file):
    result = hes.json("compare", wave_file, "--gen-min", 2, "--vary", "gen", "--values", "1,3")
    assert "is above the generator's rating" in result["rows"][0]["problem"]
    assert result["rows"][1]["bid_mw"] > 0
    assert result["caveats"][0].startswith("1 of the 2 points cannot be run")


def test_a_sweep_of_cases_has_a_line_for_each(hes, wave_file):
    cases = "--case", "A: load=0", "--case", "B:"
    rows = hes.json("compare", wave_file, *cases, "--vary", "cap")["rows"]
    assert [(row["case"], row["cap"], row["bid_mw"]) for row in rows[1:]] == [
        ("A", True, 5),
        ("B", False, 12.8),
        ("B", True, 8),
    ]


def test_a_saved_study_runs_its_pins_and_cases_on_the_file(hes, wave_file, tmp_path):
    keys = {"dataset": "Elsewhere", "load": "0", "vary": "gen", "values": "1,2"}
    cases = {"pin1": "name=Old&dataset=Elsewhere", "case1": "name=New&gen=0"}
    (path := tmp_path / "study.json").write_text(study_json(keys | cases))
    rows = hes.json("compare", wave_file, "--scenario", path)["rows"]
    assert [(row["case"], row["gen"], row["load"]) for row in rows] == [
        ("Current", 3, 0),
        ("Old", 3, 3),
        ("New", 0, 0),
    ]
    other = hes.json("compare", wave_file, "--scenario", path, "--vary", "battery")["rows"]
    assert len(other) == 11  # not the values that were typed for the generator
    path.write_text(study_json(keys))
    assert [r["gen"] for r in hes.json("compare", wave_file, "--scenario", path)["rows"]] == [1, 2]


def test_each_row_of_the_csv_names_its_own_signal(hes, wave_file, tmp_path, monkeypatch):
    short = hescore.synthetic_signal(days=1)
    monkeypatch.setattr("hescore.synthetic.inputs.synthetic_input", lambda market: short)
    cases = "--case", "Mine:", "--case", "Other: dataset=synthetic"
    hes("compare", wave_file, *cases, "--csv", tmp_path / "cases.csv")
    mine, other = pd.read_csv(tmp_path / "cases.csv")["signal"]
    assert mine == hescore.read_signal(wave_file).label
    assert "synthetic" in other.lower()


def test_a_generator_alone_is_led_to_a_basepoint(hes, wave_file):
    said = hes("compare", wave_file, "--case", "Alone: gen=20 load=0 battery=0")
    assert "--basepoint middle" in said.err


def test_names_stay_text(hes, wave_file, tmp_path):
    cases = "--case", "=1+1\x1b[2J\n风: gen=1", "--csv", tmp_path / "cases.csv"
    printed = hes("compare", wave_file, *cases).out
    assert "=1+1 [2J 风" in printed
    assert "\x1b" not in printed
    assert pd.read_csv(tmp_path / "cases.csv")["case"].tolist() == ["'=1+1 [2J 风"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Name what to compare"),
        (["--paper", *["--case", "A:"] * 6], "13 cases. Compare at most 12"),
        (["--case", "Big: gen 8"], "is not a case"),
        (["--case", "Big: gen=8 gen=9"], "a setting twice"),
        (["--case", "Big: gen=1,500"], "“Big”: Generator must be a number"),
        (["--case", "Big: gen=8 load 5"], "“Big”: Generator must be a number"),
        (["--case", "Big: generator=8"], "no setting “generator”"),
        (["--vary", "gen", "--values", "0:1e9:1e-9"], "1 to 50 values"),
        (["--vary", "gen", "--values", ",".join(map(str, range(51)))], "1 to 50 values"),
        (["--vary", "gamma", "--values", "0.5,2"], "at most 1"),
        (["--vary", "colour"], "Vary must be"),
        (["--values", "1,2"], "needs --vary"),
        (["--vary", "gen", "--values2", "1,2"], "needs --vary2"),
        (["--vary", "gen", "--vary2", "gen"], "needs two parameters"),
        (["--vary", "gen", "--vary2", "load", "--paper"], "A map is of one scenario"),
    ],
)
def test_what_is_wrong_is_refused_before_the_signal_is_read(hes, monkeypatch, arguments, words):
    monkeypatch.setattr(CommandDatasets, "signal", None)
    assert words in hes("compare", *arguments, code=2).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--vary", "up-price"], "plays no part in “The paper”"),
        (["--vary", "gen-min", "--values", "4,5"], "No point of this sweep is possible"),
        (["--case", "A: prices=absent"], "“A”: There is no file “absent”"),
    ],
)
def test_what_could_show_nothing_says_why(hes, wave_file, arguments, words):
    assert words in hes("compare", wave_file, *arguments, code=2).err

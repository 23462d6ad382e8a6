"""The CSV of an offer beside a log, as hescore writes it and as spreadsheets save it again."""

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore.errors import InputError
from hescore.figures.tabular import to_csv
from hescore.io.logs import read_log, with_offer
from hescore.model.periods import Periods
from hescore.reports.offer.tables import offer_table
from hescore.support.spreadsheet import csv_text

HEADER = "start,start_utc,hours,bid_mw,basepoint_mw\n"
FIRST = "2020-07-03 09:00,2020-07-03 13:00,1,3,0.5\n"
SECOND = "2020-07-03 10:00,2020-07-03 14:00,1,2,-0.25\n"
START_S = pd.Timestamp("2020-07-03 13:00Z").timestamp()


@pytest.fixture
def log():
    times = pd.date_range("2020-07-03 09:00", periods=600, freq="10s")
    return read_log(pd.DataFrame({"P_MW": np.sin(np.arange(600))}, times))


@pytest.fixture
def offered(log, tmp_path):
    def submitted(*texts):
        paths = [tmp_path / f"offer-{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return with_offer(log, paths).submitted

    return submitted


@pytest.mark.parametrize(
    ("start", "market"),
    [
        (None, "paper"),
        ("2020-07-03 09:00", "up-down"),
        ("2020-03-08 00:00", "paper"),
        (pd.Timestamp("2020-11-01 00:00", tz="America/New_York"), "pjm"),
    ],
)
def test_what_hescore_writes_comes_back_on_the_same_periods(offered, start, market):
    signal = hescore.Signal.from_array([1.0, -1.0] * 720, step_s=10, start=start)
    plan = hescore.plan_offer(signal, hescore.Plant(battery_mw=0), market=market)
    periods = Periods.of(plan.simulation.windows)
    start_s, rows = np.unique(periods.start_s, return_index=True)
    for text in (csv_text(plan.to_frame()), to_csv(offer_table(plan), "RegD, July")):
        submitted = offered(text)
        np.testing.assert_array_equal(submitted.start_s, start_s)
        np.testing.assert_array_equal(submitted.length_s, periods.length_s[rows])
        for name in ("up_mw", "down_mw", "basepoint_mw"):
            np.testing.assert_allclose(getattr(submitted, name), getattr(plan.offer, name)[rows])


@pytest.mark.parametrize(
    "texts",
    [
        [HEADER + SECOND, HEADER + FIRST],
        [HEADER + FIRST + SECOND, HEADER + SECOND],
        [
            HEADER
            + "7/3/2020 9:00,7/3/2020 13:00,1,3,0.5\n7/3/20 10:00,7/3/2020 14:00,1,2,-0.25\n,,,,\n"
        ],
        [
            "Start;Start (UTC);Length (h);Offer (MW);Basepoint (MW)\n"
            "03.07.2020 09:00;03.07.2020 13:00;1;3;0,5\n"
            "03.07.2020 10:00;03.07.2020 14:00;1;2;-0,25\n"
        ],
        [
            "start,hours,bid_kw,basepoint_kw\n2020-07-03 09:00,1,3000,500\n"
            "2020-07-03 10:00,1,2000,-250\n"
        ],
    ],
)
def test_daily_files_and_a_spreadsheets_spellings_give_one_offer(offered, texts):
    expected = [[START_S, START_S + 3600], [3600, 3600], [3, 2], [3, 2], [0.5, -0.25]]
    assert [column.tolist() for column in offered(*texts)] == expected


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            [HEADER + FIRST, HEADER + FIRST.replace(",3,", ",4,")],
            "0.csv” and “offer-1.csv” overlap",
        ),
        ([HEADER + FIRST + FIRST.replace(",3,", ",4,")], "overlap and disagree"),
        ([HEADER + FIRST.replace(",1,", ",2,") + SECOND], "overlap and disagree"),
        ([HEADER + FIRST + SECOND.replace(",2,", ",,")], "no usable “bid_mw” in period 2"),
        (["time,price\n2020-07-03 09:00,3\n"], "holds no offer"),
    ],
)
def test_a_faulty_offer_is_refused(offered, texts, message):
    with pytest.raises(InputError, match=message):
        offered(*texts)


def test_an_offer_among_the_files_is_recognised(log, tmp_path):
    times = pd.date_range("2020-07-03 09:00", periods=600, freq="10s")
    pd.DataFrame({"P_MW": log.output_mw}, times).to_csv(tmp_path / "plant.csv")
    (tmp_path / "day.csv").write_text(HEADER + FIRST + SECOND)
    both = read_log(tmp_path)
    assert both.submitted.up_mw.tolist() == [3, 2]
    assert (
        read_log(tmp_path / "plant.csv", offer=tmp_path / "day.csv").fingerprint == both.fingerprint
    )
    with pytest.raises(InputError, match="output is missing"):
        read_log(tmp_path / "day.csv")


def test_a_folder_of_offers_may_hold_a_study_and_xml(log, tmp_path):
    (tmp_path / "offer.csv").write_text(HEADER + FIRST + SECOND)
    (tmp_path / "study.json").write_text('{"format": "hescore-scenario"}')
    (tmp_path / "receipt.xml").write_text('<?xml version="1.0"?><receipt/>')
    assert with_offer(log, [tmp_path]).submitted.start_s.tolist() == [START_S, START_S + 3600]

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, read_energy_prices
from hescore.errors import AmbiguityError
from hescore.io.library import Library
from hescore.io.prices import price_rows
from hescore.model.prices import EnergyPrices

BERLIN, NEW_YORK = "Europe/Berlin", "America/New_York"
HOURS = pd.date_range("2024-07-16", periods=24, freq="h", tz=NEW_YORK)
PRICES = np.arange(24) - 3.5


def seconds(times):
    return [int(time.timestamp()) for time in times]


def lmps(node="PJM-RTO", number=1, more=0, times=HOURS, market="rt"):
    return pd.DataFrame(
        {
            "datetime_beginning_ept": times.strftime("%Y-%m-%dT%H:%M:%S"),
            "pnode_id": number,
            "pnode_name": node,
            "type": "ZONE",
            "zone": None,
            f"system_energy_price_{market}": 99,
            f"total_lmp_{market}": np.arange(len(times)) - 3.5 + more,
            f"congestion_price_{market}": 0.1,
            "row_is_current": True,
        }
    )


def plain(name, values=PRICES):
    return pd.DataFrame({"time": HOURS.tz_localize(None), name: values})


@pytest.mark.parametrize("year", [2016, 2024])
def test_pjms_real_prices(pjm_data, year):
    path = pjm_data / f"rt_hrl_lmps_{year}.csv"
    prices, table = read_energy_prices(path), pd.read_csv(path).query("row_is_current")
    table.index = pd.to_datetime(table["datetime_beginning_utc"], format="%m/%d/%Y %I:%M:%S %p")
    assert prices.per_mwh.tolist() == table["total_lmp_rt"].sort_index().tolist()
    assert (prices.intervals, set(prices.length_s), prices.currency) == (8784, {3600}, "USD")


def test_smards_real_prices(pjm_data):
    (path,) = pjm_data.glob("europe/Day-ahead_prices_*")
    prices, table = read_energy_prices(path), pd.read_csv(path, sep=";")
    assert prices.per_mwh.tolist() == table.iloc[:, 2].tolist()
    assert prices.start_s[0] == pd.Timestamp("2025-05-01", tz=BERLIN).timestamp()
    assert (set(prices.length_s), prices.currency) == ({900}, "EUR")
    assert "“Germany/Luxembourg” is taken" in prices.notes[-1]
    assert read_energy_prices(path, node="france").per_mwh.tolist() == table.iloc[:, 7].tolist()


@pytest.mark.parametrize("day", ["2025-03-30", "2025-10-26"])
def test_smard_in_german_through_a_clock_change(save, day):
    times = pd.date_range(day, periods=97, freq="15min", tz=BERLIN)
    table = pd.DataFrame(
        {
            "Datum von": times[:-1].strftime("%d.%m.%Y %H:%M"),
            "Datum bis": times[1:].strftime("%d.%m.%Y %H:%M"),
            "Belgien [€/MWh] Originalauflösungen": 7.5,
            "Deutschland/Luxemburg [€/MWh] Originalauflösungen": np.arange(96) - 9.25,
            "DE/AT/LU [€/MWh] Originalauflösungen": "-",
        }
    )
    prices = read_energy_prices(save(table, sep=";", decimal=","))
    assert prices.start_s.tolist() == seconds(times[:-1])
    assert prices.per_mwh.tolist() == (np.arange(96) - 9.25).tolist()


@pytest.mark.parametrize(
    "table",
    [
        lmps(),
        lmps(market="da"),
        pd.concat([lmps(), lmps(more=50).assign(row_is_current=False)]),
        pd.concat([lmps(), lmps(more=50).assign(row_is_current=False)]).drop(
            columns=["pnode_id", "pnode_name"]
        ),
        pd.DataFrame({"Interval Start": HOURS, "Location": "A", "LMP": PRICES, "Energy": 9}),
        pd.DataFrame({"Time": HOURS, "Location": "HB_WEST", "SPP": PRICES}),
        pd.DataFrame({"Date": "2024-07-16", "Hour": range(24), "DA": PRICES}),
        plain("Price").assign(**{"Load (MW)": 5}),
        plain("value"),
        plain("price ($/kWh)", PRICES / 1000),
        plain("Price [cents/kWh]", PRICES / 10),
    ],
)
def test_each_layout(save, table):
    prices = read_energy_prices(save(table))
    assert prices.start_s.tolist() == seconds(HOURS)
    np.testing.assert_allclose(prices.per_mwh, PRICES)


@pytest.mark.parametrize("files", [1, 2])
def test_several_nodes_get_a_question(save, files):
    times = pd.date_range("2024-11-03", periods=25, freq="h", tz=NEW_YORK)
    tables = lmps(times=times), lmps("DOM", 34, 100, times)
    paths = save(*tables) if files == 2 else save(pd.concat(tables).sort_index(kind="stable"))
    with pytest.raises(AmbiguityError, match=r"2 nodes or zones.*`node`") as asked:
        read_energy_prices(paths)
    assert (asked.value.key, asked.value.choices) == ("node", ("PJM-RTO", "DOM"))
    for node in ("dom", 34):
        prices = read_energy_prices(paths, node=node)
        assert prices.start_s.tolist() == seconds(times)
        assert prices.per_mwh.tolist() == (np.arange(25) + 96.5).tolist()
    with pytest.raises(AmbiguityError, match="no node “AEP”"):
        read_energy_prices(paths, node="AEP")


def test_nodes_of_one_name_are_told_apart_by_their_ids(save):
    paths = save(pd.concat([lmps("MILL", 7), lmps("MILL", 8, 100)]))
    with pytest.raises(AmbiguityError) as asked:
        read_energy_prices(paths, node="MILL")
    assert asked.value.choices == ("MILL / 7", "MILL / 8")
    assert read_energy_prices(paths, node="MILL / 8").per_mwh[0] == 96.5


def test_several_kinds_of_price_get_a_question(save):
    paths = save(plain("DA price").assign(**{"RT price": 5}))
    with pytest.raises(AmbiguityError, match="`column`"):
        read_energy_prices(paths)
    assert read_energy_prices(paths, column="rt price").mean_price == 5


def test_a_daily_price_holds_all_day(save):
    table = pd.DataFrame({"date": ["2024-11-02", "2024-11-03", "2024-11-04"], "price": 30})
    assert (read_energy_prices(save(table)).length_s / 3600).tolist() == [24, 25, 24]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (plain("rmccp"), "has regulation prices"),
        (plain("Load (MW)"), "no dated energy prices"),
        (pd.DataFrame({"price": PRICES}), "no column of dates"),
        (plain("price").assign(time=HOURS[0] + pd.to_timedelta(range(24), "s")), "a row every 1 s"),
        (pd.concat([plain("price"), plain("price", 7)]), "disagree"),
    ],
)
def test_what_is_no_energy_price_is_refused(save, table, message):
    with pytest.raises(InputError, match=message):
        read_energy_prices(save(table))


def test_too_many_rows_are_refused(save, monkeypatch):
    monkeypatch.setattr(price_rows, "MOST_ROWS", 40)
    with pytest.raises(InputError, match="limit of 40 rows"):
        read_energy_prices(save(lmps(), lmps()))


def test_importing_and_describing(save, hes, tmp_path, monkeypatch):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path / "library"))
    options = *save(pd.concat([lmps(), lmps("DOM", 34, 100)])), "--kind", "energy-prices"
    assert "--node" in hes("import", *options, code=2).err
    assert hes.json("import", *options, "--node", "DOM", "--name", "Dom")["kind"] == "energy-prices"
    assert Library().open("dom", EnergyPrices).mean_price == 108
    described = hes.json("prices", *options, "--node", "PJM-RTO")
    assert (described["mean_energy_price"], described["lowest_energy_price"]) == (8, -3.5)


def test_python_takes_the_options_that_the_notes_name(save):
    path = save(pd.DataFrame({"time": HOURS.tz_localize(None), "price": PRICES}))
    assert read_energy_prices(path).start_s.tolist() == seconds(HOURS)
    assert (read_energy_prices(path, stamps="end").start_s + 3600).tolist() == seconds(HOURS)
    assert (read_energy_prices(path, daylight="no").start_s - 3600).tolist() == seconds(HOURS)


def test_superseded_rows_are_left_out_of_a_column_for_each_zone(save):
    table = plain("North").assign(South=7.5, is_current=True)
    paths = save(pd.concat([table, table.assign(North=99.5, is_current=False)]))
    assert read_energy_prices(paths, node="North").per_mwh.tolist() == PRICES.tolist()

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, read_prices
from hescore.errors import AmbiguityError

BERLIN = "Europe/Berlin"


def results(day, germany="GERMANY", tender=1, prices=(60, 8, 12, 16, 20, 24)):
    """A day as regelleistung.net lays it out, with made-up prices."""
    table = pd.DataFrame(
        {
            "DATE_FROM": pd.Timestamp(day),
            "DATE_TO": pd.Timestamp(day),
            "PRODUCT_TYPE": "FCR",
            "TENDER_NUMBER": tender,
            "PRODUCTNAME": [f"NEGPOS_{hour:02}_{hour + 4:02}" for hour in range(0, 24, 4)],
            "CROSSBORDER_SETTLEMENTCAPACITY_PRICE_[EUR/MW]": 1,
        }
    )
    for country, price in (("AUSTRIA", 120), (germany, prices)):
        table[f"{country}_DEMAND_[MW]"] = 500
        table[f"{country}_SETTLEMENTCAPACITY_PRICE_[EUR/MW]"] = price
        table[f"{country}_DEFICIT(-)_SURPLUS(+)_[MW]"] = -7
    return table


@pytest.mark.parametrize(
    ("day", "hours"), [("2025-03-30", 3), ("2025-05-01", 4), ("2025-10-26", 5)]
)
def test_a_price_for_a_block_is_shared_among_its_real_hours(save, day, hours):
    second = results(day, tender=2, prices="-")
    prices = read_prices(save(pd.concat([results(day), second]), suffix="xlsx", sheet_name="001"))
    assert prices.start_s[0] == pd.Timestamp(day, tz=BERLIN).timestamp()
    assert (prices.length_s / 3600).tolist() == [hours, 4, 4, 4, 4, 4]
    assert prices.capability.tolist() == [60 / hours, 2, 3, 4, 5, 6]
    assert (prices.currency, prices.timezone) == ("EUR", BERLIN)
    assert not any("missing" in note or "only one" in note for note in prices.notes)
    assert "“Germany” is taken" in " ".join(prices.notes)


def test_older_results_and_other_countries(save):
    paths = save(results("2022-08-31", "DE"), results("2022-09-01"), sep=";", decimal=",")
    assert read_prices(paths).capability.tolist() == [15, 2, 3, 4, 5, 6] * 2
    assert {read_prices(paths, node=name).mean_capability_price for name in ("at", "Austria")} == {
        30
    }
    with pytest.raises(AmbiguityError, match=r"no node “Spain”.*“Austria”"):
        read_prices(paths, node="Spain")


@pytest.mark.parametrize(("name", "price"), [("FCR price [€/MW]", 10), ("FCR [EUR/MW/h]", 40)])
def test_a_plain_table_of_blocks(save, name, price):
    table = pd.DataFrame({"start": pd.date_range("2025-05-01", periods=6, freq="4h"), name: 40})
    prices = read_prices(save(table))
    assert prices.start_s[0] == pd.Timestamp("2025-05-01", tz=BERLIN).timestamp()
    assert (set(prices.length_s), set(prices.capability)) == ({4 * 3600}, {price})


def test_euros_and_dollars_are_never_joined(save):
    bill = pd.DataFrame({"datetime_beginning_utc": ["2024-07-16 13:00"], "rmccp": 9, "rmpcp": 1})
    with pytest.raises(InputError, match="mixes prices in “EUR”, “USD”"):
        read_prices(save(results("2025-05-01"), bill))


def test_ercots_real_prices(pjm_data, hes):
    path = pjm_data / "ercot_as_prices_2024.csv"
    prices, table = read_prices(path), pd.read_csv(path)
    np.testing.assert_array_equal(prices.up, table["regulation_up"])
    np.testing.assert_array_equal(prices.down, table["regulation_down"])
    assert prices.summary == "8,784 intervals from 2024-01-01 to 2024-12-31, up and down"
    assert hes.json("prices", path)["mean_up_price"] == pytest.approx(prices.up.mean())


HOURS = {"Delivery Date": "07/16/2024", "Hour Ending": [f"{h:02}:00" for h in range(1, 25)]}


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({**HOURS, "REGDN": 1.0, "REGUP ": np.arange(24), "RRS": 9}),
        pd.concat(
            pd.DataFrame({**HOURS, "AncillaryType": service, "MCPC": price})
            for service, price in {"REGDN": 1, "RRS": 9, "REGUP": np.arange(24)}.items()
        ),
    ],
)
def test_ercots_own_layouts_are_on_its_clock(save, table):
    prices = read_prices(save(table))
    assert prices.start_s[0] == pd.Timestamp("2024-07-16", tz="America/Chicago").timestamp()
    assert (prices.up.tolist(), prices.mean_down_price) == (list(range(24)), 1)
    assert prices.capability.tolist() == list(range(1, 25))


def test_one_direction_alone_is_refused(save):
    with pytest.raises(InputError, match="only one direction"):
        read_prices(save(pd.DataFrame({**HOURS, "Regulation Up": 3, "Regulation Down (MW)": 400})))

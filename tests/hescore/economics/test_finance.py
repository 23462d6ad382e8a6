from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hescore import Economics, Plant
from hescore.economics import finance

FOUR_HOURS = Path(__file__).with_name("four_hours.csv")


def test_net_present_value_by_hand():
    plant = Plant(0, 0, 1, 1)  # $250,000 and $300,000
    economics = Economics(lifetime_years=5, discount_percent=10, upkeep_percent=0)
    cash = sum(200_000 / 1.1**year for year in range(1, 6))
    cells = 300_000 * (1 / 1.1**2 + 1 / 1.1**4 - 0.5 / 1.1**5)
    assert finance.net_present_value_usd(plant, economics, 200_000, 2) == pytest.approx(
        cash - 550_000 - cells
    )
    free = Economics(lifetime_years=4, discount_percent=0, upkeep_percent=10)
    assert finance.net_present_value_usd(plant, free, 0, 2) == pytest.approx(
        -550_000 * 1.4 - 300_000
    )


@given(st.floats(0, 5e5), st.floats(0.5, 15))
def test_payback_is_the_first_day_on_which_the_account_is_in_credit(cash, life):
    years = np.arange(1, 200 * 365) / 365
    account = (cash - 0.02 * 550_000) * years - 550_000 - 300_000 * (np.ceil(years / life) - 1)
    payback = finance.payback_years(Plant(0, 0, 1, 1), Economics(), cash, life)
    if (account >= 0).any():
        assert payback == pytest.approx(years[np.argmax(account >= 0)], abs=1 / 365)
    else:
        assert not payback < 200


def test_payback_does_not_charge_the_first_cells_twice(hes):
    battery = "--gen-range 0 --load-range 0 --battery-range 5 --energy-range 5"
    money = "--discount-rate 0 --capability-price 6 --market pjm"
    (row,) = hes.json("size", FOUR_HOURS, *battery.split(), *money.split())["rows"]
    life = row["battery_life_years"]
    cash = row["profit"] - row["ageing"] + 1_500_000 / life - 0.02 * row["capital"]
    assert row["npv"] == pytest.approx(20 * cash - row["capital"] - (20 / life - 1) * 1_500_000)
    assert 0 < row["payback_years"] < life
    assert row["payback_years"] * cash == pytest.approx(row["capital"])

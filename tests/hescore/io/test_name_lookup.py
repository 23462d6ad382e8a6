"""A name that a message offers is accepted when it is typed."""

import re

import pandas as pd
import pytest

from hescore import InputError, read_energy_prices, read_profile, read_signal
from hescore.io.name_lookup import find_named

HOURS = pd.date_range("2024-07-15", periods=24, freq="h", name="time", tz="UTC")
HYDRO = "Hydro Run-of-river and poundage - Actual"
PAIR = [f"{HYDRO} Aggregated [MW]", f"{HYDRO} Consumption [MW]"]
ABSURD = [f"{'Very ' * 100}long {end}" for end in ("north", "south")]


def offered(read, path, **wrong):
    with pytest.raises(InputError) as caught:
        read(path, **wrong)
    assert len(str(caught.value)) < 500
    return re.findall("“(.*?)”", str(caught.value).partition("one of")[2])


@pytest.mark.parametrize("names", [PAIR, ABSURD])
def test_offered_columns_of_profiles_and_prices(save, names):
    path = save(pd.DataFrame(dict(zip(names, (0.25, 0.5), strict=True)), HOURS))
    shown = offered(read_profile, path, column="x")
    assert [read_profile(path, column=name, scale=1).values[0] for name in shown] == [0.25, 0.5]
    shown = offered(read_energy_prices, path, column="x")
    assert [read_energy_prices(path, column=name).mean_price for name in shown] == [0.25, 0.5]


@pytest.mark.parametrize("names", [PAIR, ABSURD])
@pytest.mark.parametrize("tagged", [False, True])
def test_offered_columns_and_tags_of_a_signal(save, wave, is_wave, names, tagged):
    frame = pd.DataFrame({names[0]: wave / 2, names[1]: wave})
    path = save(frame.melt(var_name="tag", ignore_index=False) if tagged else frame)
    is_wave(read_signal(path, column=offered(read_signal, path, column="x")[1]))


@pytest.mark.parametrize(
    ("wanted", "names", "found"),
    [
        (HYDRO, ["Solar", PAIR[0]], 1),
        (HYDRO, PAIR, None),
        (HYDRO, [*PAIR, HYDRO], 2),
        (f"{HYDRO} cons", PAIR, 1),
        ("Hydro", PAIR[:1], None),
        ("2", ["2024 output"], None),
        (f"{HYDRO} 1", [f"{HYDRO} 12"], None),
        ("Mw", ["MW", "mW"], None),
        ("mW", ["MW", "mW"], 1),
    ],
)
def test_only_a_long_start_of_one_name_is_accepted(wanted, names, found):
    assert find_named(wanted, names) == found


def test_the_names_that_fit_are_offered_first(save):
    names = [*(f"Source {letter} [MW]" for letter in "ABCDEFGHI"), *PAIR]
    path = save(pd.DataFrame(0.5, HOURS, names))
    assert offered(read_profile, path, column=HYDRO)[:2] == PAIR

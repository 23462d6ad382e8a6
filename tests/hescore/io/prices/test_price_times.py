"""Times in parts, rows that share a time, and intervals of uneven length."""

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, read_energy_prices, read_profile
from hescore.errors import AmbiguityError

BERLIN, CHICAGO, NEW_YORK = "Europe/Berlin", "America/Chicago", "America/New_York"


def days(first, zone, step, count=3):
    end = pd.Timestamp(first) + pd.Timedelta(days=count)
    return pd.date_range(first, end, freq=step, tz=zone, inclusive="left")


def values(times):
    return np.random.default_rng(len(times)).uniform(5, 95, len(times)).round(2)


def through_day(times):
    return pd.Series(0, times.date).groupby(level=0).cumcount().to_numpy() + 1


def is_read(prices, times):
    assert prices.start_s.tolist() == [time.timestamp() for time in times]
    assert set(prices.length_s) == {(times[1] - times[0]).total_seconds()}
    assert prices.per_mwh.tolist() == values(times).tolist()


PARTS = {
    "hour and interval": ("15min", lambda t: {"Trade Hour": t.hour + 1, "Q": t.minute // 15 + 1}),
    "hour and twelfth": ("5min", lambda t: {"Hour": t.hour + 1, "Interval": t.minute // 5 + 1}),
    "both from 0": ("15min", lambda t: {"Hour": t.hour, "Quarter": t.minute // 15}),
    "named quarters": (
        "15min",
        lambda t: {"Hour": t.hour, "Q": [f"Q{m // 15 + 1}" for m in t.minute]},
    ),
    "time and interval": ("15min", lambda t: {"T": t.strftime("%H:00"), "Q": t.minute // 15 + 1}),
    "ranges": ("h", lambda t: {"Hours": [f"{h:02}\xa0-\xa0{(h + 1) % 24:02}" for h in t.hour]}),
    "short ranges": ("h", lambda t: {"Stunde": [f"{h}-{h + 1}" for h in t.hour]}),
    "labels": ("h", lambda t: {"Hour": [f"HE{h + 1:02}" for h in t.hour]}),
    "quarter labels": (
        "15min",
        lambda t: {"H": [f"H{x.hour + 1}Q{x.minute // 15 + 1}" for x in t]},
    ),
    "periods": ("15min", lambda t: {"Period": through_day(t)}),
    "hour and period": ("15min", lambda t: {"Ora": t.hour + 1, "Periodo": through_day(t)}),
    "hours of any name": ("h", lambda t: {"Tunti": through_day(t)}),
    "halves of any name": ("30min", lambda t: {"Slot": through_day(t)}),
}


@pytest.mark.parametrize("first", ["2024-07-15", "2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("layout", PARTS)
def test_times_in_parts(save, layout, first, suffix):
    step, parts = PARTS[layout]
    times = days(first, BERLIN, step)
    table = pd.DataFrame({"Date": times.date, **parts(times), "Price (EUR/MWh)": values(times)})
    is_read(read_energy_prices(save(table, suffix=suffix)), times)


def ercot(times):
    return pd.DataFrame(
        {
            "DeliveryDate": times.strftime("%m/%d/%Y"),
            "DeliveryHour": times.hour + 1,
            "DeliveryInterval": times.minute // 15 + 1,
            "SettlementPointPrice": values(times),
            "DSTFlag": ["NY"[time.fold] for time in times],
        }
    )


@pytest.mark.parametrize("first", ["2024-03-09", "2024-11-02"])
def test_ercot_through_a_clock_change(save, first):
    times = days(first, CHICAGO, "15min")
    is_read(read_energy_prices(save(ercot(times))), times)


def test_ercots_file_for_each_interval(save):
    times = days("2024-07-15", CHICAGO, "15min")[:9]
    is_read(read_energy_prices(save(*(ercot(times)[n : n + 1] for n in range(9)))), times)


def test_a_calendar_quarter_does_not_split_the_hour(save):
    times = days("2024-09-29", "UTC", "h")
    table = pd.DataFrame({"time": times, "Quarter": times.quarter, "price": values(times)})
    is_read(read_energy_prices(save(table)), times)


@pytest.mark.parametrize("first", ["2024-07-15", "2024-03-30", "2024-10-26"])
@pytest.mark.parametrize(("step", "columns"), [("h", 25), ("15min", 100)])
def test_a_row_a_day_with_numbered_columns(save, step, columns, first):
    times = days(first, BERLIN, step)
    long = pd.DataFrame({"Day": times.date, "n": through_day(times), "price": values(times)})
    wide = long.pivot_table("price", "Day", "n").reindex(columns=range(1, columns + 1))
    is_read(read_energy_prices(save(wide.reset_index()), timezone=BERLIN), times)


def test_a_title_dates_a_table_of_one_day(tmp_path):
    times = days("2024-07-09", "Etc/GMT+5", "h", 1)
    path = tmp_path / "20240709_lmp.csv"
    hours, prices = (",".join(map(str, cells)) for cells in (range(1, 25), values(times)))
    titles = "Day-ahead LMPs\n07/09/2024\nAll hours ending are Eastern Standard Time\n"
    path.write_text(f"{titles}Node,HE {hours.replace(',', ',HE ')}\nA,{prices}\nB,{prices}\n")
    is_read(read_energy_prices(path, node="A"), times)


def test_a_lone_file_with_no_clue_to_its_dates_is_a_question(save):
    with pytest.raises(AmbiguityError, match="date_order"):
        read_energy_prices(save(ercot(days("2024-07-11", CHICAGO, "15min", 1))))


@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("read", [read_energy_prices, read_profile])
def test_a_column_that_is_missed_is_named(save, read, count):
    times = days("2024-07-15", "UTC", "15min", count)
    table = pd.DataFrame(
        {"time": times.floor("h"), "Offset": times.minute, "x": values(times) / 99}
    )
    with pytest.raises(InputError, match=r"4 rows disagree .* differ in “Offset”, “x”"):
        read(save(table), column="x")


@pytest.mark.parametrize("rows", [2, 3, 24])
def test_a_day_never_collapses_to_its_last_row(save, rows):
    table = pd.DataFrame({"date": "2024-07-15", "price": 10.5 + np.arange(rows)})
    with pytest.raises(InputError, match=f"{rows} rows disagree"):
        read_energy_prices(save(table))


def test_a_column_of_any_name_that_tells_series_apart_is_offered(save):
    times = days("2024-07-15", "UTC", "h")
    table = pd.DataFrame({"time": times, "Auktion": "Mittag", "price": values(times)})
    paths = save(pd.concat([table, table.assign(Auktion="Abend", price=1.5)]))
    with pytest.raises(AmbiguityError) as asked:
        read_energy_prices(paths)
    assert (asked.value.key, asked.value.choices) == ("node", ("Mittag", "Abend"))
    is_read(read_energy_prices(paths, node="mittag"), times)


@pytest.mark.parametrize("names", [("Interval", "GMTIntervalEnd"), ("INTERVAL", "GMTINTERVALEND")])
def test_an_end_in_utc_is_preferred_to_a_local_time(save, names):
    times = days("2024-07-15", CHICAGO, "h")
    ends = times + pd.Timedelta(hours=1)
    stamps = dict(zip(names, (ends.tz_localize(None), ends.tz_convert(None)), strict=True))
    is_read(read_energy_prices(save(pd.DataFrame({**stamps, "LMP": values(times)}))), times)


def uneven_edges(seed, first):
    """Five-minute edges through two days, with extra runs at least a minute from any of them."""
    even = np.array([time.timestamp() for time in days(first, NEW_YORK, "5min", 2)], int)
    random = np.random.default_rng(seed)
    busy = random.choice(np.r_[even[2:-2:9], even[288 + 12 : 288 + 36]], 40)
    extra = busy + random.integers(60, 240, 40)
    return np.unique(np.r_[even, even[-1] + 300, extra])


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("first", ["2024-07-15", "2024-03-09", "2024-11-02"])
@pytest.mark.parametrize("name", ["start", "end"])
def test_each_row_lasts_until_its_neighbour(save, name, first, seed):
    edges = uneven_edges(seed, first)
    local = pd.to_datetime(edges, unit="s", utc=True).tz_convert(NEW_YORK).tz_localize(None)
    stamps = local[1:] if name == "end" else local[:-1]
    prices = read_energy_prices(save(pd.DataFrame({name: stamps, "price": values(stamps)})))
    assert prices.start_s.tolist() == edges[:-1].tolist()
    assert prices.length_s.tolist() == np.diff(edges).tolist()
    assert prices.per_mwh.tolist() == values(stamps).tolist()


def test_missing_rows_stay_missing_where_hours_become_quarters(save):
    hours, quarters = days("2025-09-30", "UTC", "h", 1), days("2025-10-01", "UTC", "15min", 1)
    times = hours.delete(5).append(quarters.delete([9, 40, 41, 42]))
    prices = read_energy_prices(save(pd.DataFrame({"time": times, "price": values(times)})))
    assert prices.length_s.tolist() == [3600] * 23 + [900] * 92


def test_a_profile_weighs_uneven_rows_by_their_length(save):
    times = days("2024-07-15", "UTC", "15min", 1)
    extra = times[:1].repeat(3) + pd.to_timedelta([12, 13, 14], "min")
    table = pd.DataFrame({"time": times.append(extra), "pv": [0] * 96 + [1] * 3})
    assert read_profile(save(table.sort_values("time"))).values[0] == pytest.approx(3 / 60)


def test_a_row_of_totals_is_no_interval_and_no_node(save):
    times = days("2024-07-15", CHICAGO, "15min")
    table = ercot(times).assign(PTID=7)
    table.loc["total"] = table.sum(numeric_only=True)
    is_read(read_energy_prices(save(table.fillna({"DeliveryDate": "Total"}))), times)


def test_a_row_of_data_types_is_no_header(tmp_path):
    times = days("2024-07-15", NEW_YORK, "h", 1)
    lines = [
        "H,Date,Hour Ending,Location Name,Location Type,Locational Marginal Price,Loss",
        "H,Date,HE,String,String,Number,Number",
        *(f"D,07/15/2024,{n:02},HUB,HUB,{price},0.1" for n, price in enumerate(values(times), 1)),
    ]
    (tmp_path / "lmp.csv").write_text("\n".join(lines))
    is_read(read_energy_prices(tmp_path / "lmp.csv"), times)


@pytest.mark.parametrize("name", ["SE3 Price (EUR)", "BZN|SE3", "entryPerArea.SE3"])
def test_a_zone_is_found_inside_its_columns_name(save, name):
    times = days("2024-07-15", "UTC", "h")
    table = pd.DataFrame({"time": times, name.replace("3", "4"): 1.5, name: values(times)})
    is_read(read_energy_prices(save(table), node="se3"), times)


def numbered(times, name="Hour"):
    return pd.DataFrame({"Date": times.date, name: through_day(times), "EUR/MWh": values(times)})


@pytest.mark.parametrize(("name", "step"), [("Hour", "h"), ("Period", "15min"), ("Hour", "15min")])
def test_numbered_rows_newest_first_through_the_autumn_change(save, name, step):
    times = days("2024-10-26", BERLIN, step)
    is_read(read_energy_prices(save(numbered(times, name)[::-1])), times)


def test_a_day_with_23_numbered_hours_counts_from_one_only_in_spring(save):
    spring = days("2024-03-31", BERLIN, "h", 1)
    is_read(read_energy_prices(save(numbered(spring))), spring)
    summer = days("2024-07-15", BERLIN, "h", 1)[1:]
    is_read(read_energy_prices(save(numbered(summer))), summer)


@pytest.mark.parametrize("rows", [slice(24), slice(16, 40)])
def test_a_part_of_a_days_settlement_periods(save, rows):
    times = days("2024-07-15", "Europe/London", "30min", 1)
    table = numbered(times, "Settlement Period")[rows].assign(**{"EUR/MWh": values(times[rows])})
    is_read(read_energy_prices(save(table)), times[rows])


@pytest.mark.parametrize(
    "change",
    [
        lambda t: t.assign(Date=t["Date"].mask(t["Hour"] > 1)),
        lambda t: t.assign(Hour=t["Hour"] / 24),
        lambda t: pd.DataFrame({"Trade date": t["Date"] - pd.Timedelta(days=1), **t}).rename(
            columns={"Date": "Delivery date"}
        ),
    ],
    ids=["merged dates", "hours as fractions of a day", "a trade date first"],
)
def test_as_people_keep_prices_in_a_workbook(save, change):
    times = days("2024-07-15", BERLIN, "h")
    is_read(read_energy_prices(save(change(numbered(times)), suffix="xlsx")), times)

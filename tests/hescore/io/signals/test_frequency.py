"""Grid frequency, in the layouts of operators and meters."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Plant, Signal, optimal_bid, read_signal, synthetic_frequency
from hescore.io.library import Library
from hescore.markets import FCR

BERLIN = "Europe/Berlin"


def deviation(start, hours, step="10s", zone=BERLIN):
    """f − 50 Hz, in whole mHz."""
    first = pd.Timestamp(start, tz=zone)
    times = pd.date_range(first, first + pd.Timedelta(hours=hours), freq=step)[:-1]
    return pd.Series(synthetic_frequency(2).values[::5][: len(times)], times)


def german(series):
    rows = (f"{time:%d.%m.%Y;%H:%M:%S};{50 + value:.3f}" for time, value in series.items())
    rows = (f"{row[:-4]},{row[-3:]}" for row in rows)
    return "\r\n".join(["DATE;TIME;FREQUENCY_[HZ]", *rows, ""])


def metered(values, name):
    return values.tz_localize(None).rename(name).rename_axis("Timestamp").round(3)


def check(signal, series):
    assert (signal.quantity, signal.start) == ("frequency", series.index[0])
    np.testing.assert_allclose(signal.values, series, atol=1e-9)


@pytest.fixture(scope="module")
def block():
    return deviation("2025-05-20", 4)


@pytest.mark.parametrize(
    ("name", "zero", "per_hz"),
    [
        ("FREQUENCY_[HZ]", 50, 1),
        ("Value", 50, 1),
        ("Netzfrequenz", 50, 1),
        ("f_mHz", 50_000, 1000),
        ("deviation_hz", 0, 1),
        ("Frequency deviation (Hz)", 0, 1),
        ("df [mHz]", 0, 1000),
        ("Δf", 0, 1),
        ("delta_f", 0, 1000),
        ("deviation", 0, 1000),
        ("Frequenzabweichung", 0, 1000),
        ("Value", 0, 1),
    ],
)
def test_every_spelling_is_the_same_signal(save, block, name, zero, per_hz):
    signal = read_signal(save(metered(zero + per_hz * block, name), "meter.csv"))
    check(signal, block)
    assert signal.fingerprint == read_signal(save(german(block))).fingerprint
    assert any("taken as f − 50 Hz" in note for note in signal.notes) == (zero == 0)


def test_a_low_frequency_asks_for_export(save):
    signal = read_signal(save("f\n" + "49.9\n50.05\n49.5\n" * 4800), step_s=1)
    np.testing.assert_allclose(FCR.signal(signal).values[:3], [0.5, -0.25, 1])


def test_a_deviation_may_be_the_other_way_round(save, block):
    check(read_signal(save(metered(-block, "df")), sign="import"), block)


def test_a_meter_has_other_columns_and_a_row_of_units(save, block):
    rows = [
        f"{t:%Y-%m-%d %H:%M:%S},230.{n % 7},{50 + v:.3f}" for n, (t, v) in enumerate(block.items())
    ]
    check(read_signal(save("\n".join(["Time,Voltage,Frequency", ",[V],[Hz]", *rows]))), block)


def test_nameless_millihertz_could_be_percent_so_the_user_decides(save, block):
    path = save(metered(1000 * block, "Value"), "meter.csv")
    with pytest.raises(InputError, match=r"set `unit` to mhz instead, and use --market fcr"):
        read_signal(path)
    check(read_signal(path, unit="mhz"), block)
    check(read_signal(save(path.read_text(), "frequency.csv")), block)


@pytest.mark.parametrize(("name", "options"), [("RegD", {}), ("Value", {"unit": "regulation"})])
def test_a_faint_regulation_signal_stays_one_and_is_doubted(save, block, name, options):
    signal = read_signal(save(metered(block, name)), **options)
    assert signal.quantity == "regulation"
    assert "--market fcr" in signal.notes[-1]


@pytest.mark.parametrize("name", ["Frequency regulation signal", "frequency", "f"])
def test_a_name_alone_makes_no_frequency(save, wave, is_wave, name):
    signal = read_signal(save(wave.rename(name), "frequency.csv"))
    assert signal.quantity == "regulation"
    is_wave(signal)


def test_a_deviation_that_the_user_scales_is_a_regulation_signal(save, block):
    signal = read_signal(save(metered(block, "df")), scale=0.2, sign="import")
    assert signal.quantity == "regulation"
    np.testing.assert_allclose(signal.values, block / -0.2)


@pytest.mark.parametrize(
    ("name", "zero", "per_hz", "options", "message"),
    [
        ("Frequency", 60, 1, {}, "60 Hz grid"),
        ("Value", 60, 1, {}, "60 Hz grid"),
        ("f", 60_000, 1000, {}, "60 Hz grid"),
        ("Value", 50, 1, {"scale": 50.06}, "Leave out `scale`, and use it with --market fcr"),
        ("f", 50, 1, {"sign": "import"}, "Leave out `sign`"),
        ("df (Hz)", 0, 1000, {}, "They fit `unit` mhz"),
        ("df (mHz)", 0, 1, {}, "They fit `unit` hz"),
        ("Frequency", 5000, 100, {}, "neither a grid frequency near 50 Hz nor its deviation"),
    ],
)
def test_refusals(save, block, name, zero, per_hz, options, message):
    with pytest.raises(InputError, match=message):
        read_signal(save(metered(zero + per_hz * block, name)), **options)


def test_outages_are_missing_and_a_real_event_is_kept(save, block):
    hertz = 50 + block
    hertz.iloc[[3, 5, 7, 9]] = 0, -9999, 48.8, 49.2
    signal = read_signal(save(metered(hertz, "f")))
    np.testing.assert_array_equal(signal.values[[3, 5, 7, 9]], [np.nan, np.nan, -1, -0.8])
    assert signal.clipped == 1
    assert "Values that no grid reaches, such as 0 Hz, taken as missing: 2." in signal.notes


def test_zipped_months_join_across_a_gap_and_both_clock_changes(tmp_path):
    days = {"202510": deviation("2025-10-26", 25), "202503": deviation("2025-03-30", 23)}
    for name, day in days.items():
        with zipfile.ZipFile(tmp_path / f"Frequenz_{name}.zip", "w") as archive:
            archive.writestr(f"Frequenz_{name}.csv", german(day))
    signal = read_signal(tmp_path)
    blocks = FCR.signal(signal).windows(4 * 3600)
    assert blocks.hours_each.tolist() == [3, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4]
    np.testing.assert_allclose(signal.values[:8280], days["202503"], atol=1e-9)
    np.testing.assert_allclose(signal.values[-9000:], days["202510"], atol=1e-9)


def test_the_users_zone_wins(save, block):
    assert read_signal(save(german(block)), timezone="UTC").start == pd.Timestamp(
        "2025-05-20", tz="UTC"
    )


@pytest.mark.parametrize("offset", ["", " +0000"])
def test_neso_is_in_gmt_and_another_grid(save, offset):
    series = deviation("2025-07-20", 8, zone="UTC")
    rows = (f"{time:%Y-%m-%d %H:%M:%S}{offset},{50 + value:.3f}" for time, value in series.items())
    signal = read_signal(save("\n".join(["dtm,f", *rows])))
    check(signal, series)
    assert "Great Britain's, not Continental Europe's" in FCR.caveats(signal)[0]


def test_fingrid_is_at_a_tenth_of_a_second_in_helsinki(save):
    series = deviation("2025-07-20 01:00", 0.5, "100ms", "Europe/Helsinki")
    rows = (f"{t:%Y-%m-%d %H:%M:%S.%f}"[:-3] + f",{50 + value:.3f}" for t, value in series.items())
    signal = read_signal(save("\n".join(["Time,Value", *rows]), "2025-07-20.csv"))
    check(signal, series)
    assert signal.step_s == 0.1
    assert "the Nordic grid's" in FCR.caveats(signal)[0]


def test_another_grid_also_shows_in_its_spread(save):
    day = deviation("2025-05-20", 24)
    assert len(FCR.caveats(read_signal(save(german(day))))) == 1
    assert "probably not Continental" in FCR.caveats(read_signal(save(german(3 * day))))[0]


def test_frequency_and_a_regulation_signal_are_not_joined(save, wave, block):
    with pytest.raises(InputError, match="csv” holds a regulation signal"):
        read_signal([save(wave, "a.csv"), save(german(block), "b.csv")])


def test_samples_in_memory_follow_the_same_rules(block):
    check(Signal.from_series(metered(50 + block, None)), block)
    check(Signal.from_series(metered(1000 * block, None), unit="mhz"), block)
    check(Signal.from_array(50 + block.to_numpy(), 10, start=block.index[0]), block)
    with pytest.raises(InputError, match='Leave out `scale`, and use it with market="fcr"'):
        Signal.from_array(50 + block.to_numpy(), 10, scale=50.06)
    with pytest.raises(InputError, match="`unit` must be one of"):
        Signal.from_array(block.to_numpy(), 10, unit="Hertz")


def test_each_market_names_the_one_that_fits(hes, save, block, wave_file):
    path = save(german(block))
    for market in ("paper", "pjm", "up-down"):
        assert "--market fcr" in hes("bid", path, "--market", market, code=2).err
    assert "is a regulation signal" in hes("bid", wave_file, "--market", "fcr", code=2).err


def test_it_is_stored_as_frequency(save, block, tmp_path):
    library = Library(tmp_path / "library")
    entry = library.add(read_signal(save(german(block))))
    assert entry.kind == "frequency"
    check(library.open(entry.id, Signal), block)


def test_three_real_months(pjm_data):
    signal = read_signal(sorted((pjm_data / "europe").glob("Frequenz_*.zip")))
    blocks = FCR.signal(signal).windows(4 * 3600)
    assert (len(blocks), blocks.hours) == (93 * 6, 93 * 24)
    assert sorted(set(blocks.hours_each)) == [3, 4, 5]
    assert signal.values[:2].tolist() == [0.01, 0.008]
    assert optimal_bid(signal, Plant(), market="fcr").bid_mw == 7


def test_elexon_is_another_grid(pjm_data):
    signal = read_signal(pjm_data / "europe" / "gb_frequency_2024-10.csv")
    assert (signal.step_s, signal.start) == (15, pd.Timestamp("2024-10-12 13:00Z"))
    assert "Great Britain's" in FCR.caveats(signal)[0]


@pytest.mark.parametrize("row", ["{f},{dtm}", "{dtm},{f},", "{dtm},{f},note"])
def test_neso_is_known_in_any_order_and_beside_other_columns(save, row):
    series = deviation("2025-07-20", 4, zone="UTC")
    rows = (row.format(dtm=f"{t:%Y-%m-%d %H:%M:%S}", f=f"{50 + v:.3f}") for t, v in series.items())
    check(read_signal(save("\n".join([row.format(dtm="dtm", f="f"), *rows]))), series)


def test_the_weeks_between_two_files_are_not_dropped_blocks(save, hes):
    days = ("2025-03-20", "2025-04-03")  # with a clock change between them
    files = [save(german(deviation(day, 9)), f"{day}.csv") for day in days]
    told = hes.json("signal", *files, "--market", "fcr")
    assert (told["windows"], told["windows_dropped"]) == (4, 2)
    assert told["days_unrecorded"] == 13.5
    assert "4 blocks, 2 dropped, 14 days unrecorded" in hes("bid", *files, "--market", "fcr").out

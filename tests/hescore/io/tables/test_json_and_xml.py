"""JSON's arrays are tables. Other JSON, and XML, are refused by name."""

import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, read_energy_prices, read_profile, read_signal
from hescore.io.kinds import recognise, recognise_each
from hescore.io.tables import json_tables
from hescore.study.study_file import study_json

HOURS = pd.date_range("2025-01-14", periods=24, freq="h", tz="UTC")
UNIX_S = [int(hour.timestamp()) for hour in HOURS]
PRICES = [40.5 + hour % 5 * 7 for hour in range(24)]
RECORDS = [{"start": t.isoformat(), "price": p} for t, p in zip(HOURS, PRICES, strict=True)]
NESTED = [{"at": {"start": r["start"]}, "price": {"total": r["price"]}} for r in RECORDS]
XML = [
    '<?xml version="1.0"?>\n<feed>\n' + "<value> 400 </value>\n" * 24 + "</feed>",
    '<Publication_MarketDocument xmlns="urn:x">' + "<Point>1,2</Point>" * 6000,
    "<OASISReport>\r\n\t<VALUE>4</VALUE>\r\n</OASISReport>",
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2).encode("utf-16"),
        gzip.compress(json.dumps(RECORDS).encode(), mtime=0),
        "\ufeff" + "".join(json.dumps(record) + "\r\n\r\n" for record in RECORDS),
        json.dumps({"errors": [], "links": [{"page": 1}] * 3, "data": {"rows": NESTED}}),
        json.dumps({"today": RECORDS[:12], "tomorrow": RECORDS[12:]}),
        json.dumps([{"mean": 1, "hours": RECORDS[n : n + 6]} for n in range(0, 24, 6)]),
        json.dumps({"unix_seconds": UNIX_S, "price": PRICES, "deprecated": False}),
        json.dumps({"series": [[1000 * t, p] for t, p in zip(UNIX_S, PRICES, strict=True)]}),
        json.dumps([{**r, "price": str(r["price"]), "final": True} for r in RECORDS]),
    ],
    ids=range(10),
)
def test_shapes_of_json(save, text):
    prices = read_energy_prices(save(text, "prices"))
    assert (prices.start_s.tolist(), prices.per_mwh.tolist()) == (UNIX_S, PRICES)


def test_fields_beside_an_array_give_its_unit_and_clock(save):
    local = [{**record, "start": record["start"][:16]} for record in RECORDS]
    markets = {"a": {"unit": "EUR/MWh", "data": local}, "b": {"unit": "USD/kWh", "data": local}}
    path = save(json.dumps({"meta": {"timezone": "Asia/Tokyo", "notes": []}, **markets}))
    for sheet, currency, first in (("a.data", "EUR", 40.5), ("b.data", "USD", 40_500)):
        prices = read_energy_prices(path, sheet=sheet)
        assert (prices.currency, prices.per_mwh[0]) == (currency, first)
        assert prices.start_s[0] == UNIX_S[0] - 9 * 3600


def test_a_profile_in_equally_long_arrays(save):
    hourly = {"time": HOURS.strftime("%Y-%m-%dT%H:%M").tolist(), "wind_mw": PRICES}
    path = save(json.dumps({"latitude": 52.5, "utc_offset_seconds": 0, "hourly": hourly}))
    np.testing.assert_allclose(read_profile(path, scale=100).values, np.divide(PRICES, 100))
    assert recognise([path]) == "gen-profile"


def test_signals(save, wave, is_wave):
    is_wave(read_signal(save(wave.reset_index().to_json(orient="records", date_format="iso"))))
    gappy = wave.mask(np.arange(720) == 2)
    bare = read_signal(save(json.dumps(gappy.tolist()).replace("NaN", "null")), step_s=10)
    np.testing.assert_array_equal(bare.values, gappy)


@pytest.mark.parametrize("top", ["[s],[pu]", "<DATE>\t<RegD>", '{"site": 1}\nTime,RegD'])
def test_a_csv_may_start_with_a_bracket(save, wave, is_wave, top):
    rows = wave.to_csv(header=False, sep="\t" if "\t" in top else ",")
    is_wave(read_signal(save(f"{top}\n{rows}")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{}", "is JSON, but holds no table.*CSV, JSON, xlsx"),
        ('[{"name": "a"}]', "is JSON, but holds no table"),
        (json.dumps({"time": UNIX_S, "price": PRICES[1:]}), "is JSON, but holds no table"),
        (json.dumps(RECORDS)[:-30], "damaged, incomplete"),
        ("[" * 100_000, "damaged, incomplete"),
        *((text, "is XML.*as CSV") for text in XML),
        ("<!DOCTYPE html>\n<html><body>404</body></html>", "is HTML.*as CSV"),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("read", [read_signal, read_profile, read_energy_prices])
def test_refusals(save, tmp_path, read, text, message):
    with zipfile.ZipFile(packed := tmp_path / "download.zip", "w") as archive:
        archive.writestr("data", text)
    for path in (save(text), packed):
        with pytest.raises(InputError, match=message):
            read(path)


def test_too_much_json(save, monkeypatch):
    monkeypatch.setattr(json_tables, "LARGEST_JSON_BYTES", 100)
    with pytest.raises(InputError, match="MB of JSON"):
        read_energy_prices(save(json.dumps(RECORDS)))


def save_others(save):
    save(study_json({"gen": 8}), "folder/a.json")
    save(json.dumps([{"file": "a.csv", "bytes": 900 + n} for n in range(9)]), "folder/b.json")
    save(XML[0], "folder/meter.xml")


def test_a_folder_of_signals_leaves_out_other_files(save, wave, is_wave):
    save_others(save)
    signal = read_signal(save(wave, "folder/signal.csv").parent)
    is_wave(signal)
    assert "left out: “a.json”, “b.json”, “meter.xml”" in " ".join(signal.notes)


def test_a_folder_of_prices_leaves_out_other_files(save):
    save_others(save)
    folder = save(json.dumps(RECORDS), "folder/prices.json").parent
    assert recognise([folder]) == "energy-prices"
    assert read_energy_prices(folder).per_mwh.tolist() == PRICES


def test_a_study_is_left_out_of_a_drop_with_json_data(save, wave):
    paths = [save(wave), save(json.dumps(RECORDS), "p.json"), save(study_json({}), "study.json")]
    assert recognise_each(paths, [path.name for path in paths]) == ["signal", "energy-prices", None]

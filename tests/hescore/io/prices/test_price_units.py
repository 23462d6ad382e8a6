"""The currency, the unit and the clock of price files."""

import pandas as pd
import pytest

from hescore import InputError, read_energy_prices, read_prices
from hescore.errors import AmbiguityError
from hescore.io.kinds import recognise
from hescore.io.options import ReadOptions
from hescore.io.prices import load_energy_prices

HOURS = pd.date_range("2024-07-16", periods=24, freq="h")


def plain(name, **others):
    return pd.DataFrame({"time": HOURS, name: 2.5, **others})


@pytest.mark.parametrize(
    ("name", "currency", "factor"),
    [
        ("Price (HUF/MWh)", "HUF", 1),
        ("Price [Ft/MWh]", "HUF", 1),
        ("price_huf_mwh", "HUF", 1),
        ("Price (RON)", "RON", 1),
        ("SpotPriceDKK", "DKK", 1),
        ("Price (zł/MWh)", "PLN", 1),
        ("Pris (øre/kWh)", "crowns", 10),
        ("price_ore_per_kwh", "crowns", 10),
        ("Price NOK (øre/kWh)", "NOK", 10),
        ("Price (kr/kWh)", "crowns", 1000),
        ("Price (p/kWh)", "GBP", 10),
        ("Price (GBp/kWh)", "GBP", 10),
        ("kWh-Preis in ct", "EUR", 10),
        ("SEK_per_kWh", "SEK", 1000),
        ("Preis brutto/kWh (EUR)", "EUR", 1000),
        ("Price DA/MWh", None, 1),
        ("Price (pence per kWh)", "GBP", 10),
        ("Preis in ct/kWh", "EUR", 10),
        ("Preis (Cent pro kWh)", None, 10),
        ("Price (EUR cents/kWh)", "EUR", 10),
        ("Price (€ct/kWh)", "EUR", 10),
        ("Preis (Rp./kWh)", "CHF", 10),
        ("Price (c/kWh)", None, 10),
        ("Price (Euro/MWh)", "EUR", 1),
        ("Price€/MWh", "EUR", 1),
        ("Price (US$/MWh)", "USD", 1),
        ("Price (CAD $/MWh)", "CAD", 1),
        ("LMP$/MWh", "USD", 1),
        ("RRP ($/MWh)", "USD", 1),
        ("Price per MWh", None, 1),
        ("Price/MWh", None, 1),
        ("Price (DA)", None, 1),
        ("Price (CT)", None, 1),
        ("Price at Ft Worth", None, 1),
    ],
)
def test_each_unit(save, name, currency, factor):
    prices = read_energy_prices(save(plain(name)))
    assert (prices.currency, prices.mean_price) == (currency, 2.5 * factor)
    assert any("names no currency" in note for note in prices.notes) == (currency is None)


@pytest.mark.parametrize("unit", ["Rs/MWh", "KZT/MWh", "₺", "R$/MWh", "A$", "taka per MWh"])
def test_an_unknown_unit_is_a_question(save, unit):
    paths = save(plain(f"Price ({unit})"))
    with pytest.raises(AmbiguityError, match="not a known currency") as asked:
        read_energy_prices(paths)
    assert asked.value.key == "currency"
    assert read_energy_prices(paths, currency="aud").currency == "AUD"


@pytest.mark.parametrize("unit", ["p/therm", "$/MMBtu", "pence", "EUR/GWh"])
def test_a_price_for_another_amount_is_refused(save, unit):
    with pytest.raises(InputError, match="not per MWh or per kWh"):
        read_energy_prices(save(plain(f"Price ({unit})")))


def test_a_column_of_currencies_or_units_counts(save):
    table = plain("Price[Currency/MWh]", Currency="PLN")
    assert read_energy_prices(save(table)).currency == "PLN"
    prices = read_energy_prices(save(plain("price", unit="öre/kWh", currency="SEK")))
    assert (prices.currency, prices.mean_price) == ("SEK", 25)


def test_a_typed_currency_cannot_overrule_the_file(save):
    assert read_energy_prices(save(plain("Price ($)")), currency="CAD").currency == "CAD"
    with pytest.raises(InputError, match="has prices in HUF"):
        read_energy_prices(save(plain("Price (HUF/MWh)")), currency="EUR")
    with pytest.raises(InputError, match="three letters"):
        read_energy_prices(save(plain("Price")), currency="€")


def test_regulation_prices_have_their_currency_too(save):
    assert read_prices(save(plain("FCR price (HUF/MW)"))).currency == "HUF"
    with pytest.raises(InputError, match="per kW"):
        read_prices(save(plain("capability price ($/kW)")))


@pytest.mark.parametrize(
    ("time", "price", "options", "zone"),
    [
        ("time (PDT)", "SPP", {"usual_zone": "Europe/Berlin"}, "America/Los_Angeles"),
        ("time", "SPP", {"timezone": "UTC", "usual_zone": "Europe/Berlin"}, "UTC"),
        ("time", "DE [€/MWh] Originalauflösungen", {"timezone": "UTC"}, "UTC"),
        ("time", "SPP", {"usual_zone": "Europe/Berlin"}, "America/Chicago"),
        ("time", "EPEX price", {}, "Europe/Berlin"),
        ("time", "Nord Pool price (NOK/MWh)", {}, "Europe/Berlin"),
        ("time", "price", {"usual_zone": "Europe/Berlin"}, "Europe/Berlin"),
        ("time", "price (£/MWh)", {}, "Europe/London"),
        ("time", "price", {}, "America/New_York"),
    ],
)
def test_the_order_in_which_the_clock_is_found(save, time, price, options, zone):
    paths = save(pd.DataFrame({time: HOURS, price: 2.5}))
    prices = load_energy_prices(paths, ReadOptions(**options))
    assert prices.start_s[0] == HOURS[0].tz_localize(zone).timestamp()
    assert any(zone in note for note in prices.notes)


@pytest.mark.parametrize("reserve", ["aFRR", "mFRR"])
@pytest.mark.parametrize("read", [read_prices, read_energy_prices])
def test_other_reserves_are_refused_by_name(save, read, reserve):
    table = pd.DataFrame(
        {
            "DATE_FROM": "2025-05-01",
            "TYPE_OF_RESERVES": reserve,
            "PRODUCT": [f"POS_{hour:02}_{hour + 4:02}" for hour in range(0, 24, 4)],
            "GERMANY_AVERAGE_ENERGY_PRICE_[EUR/MWh]": 2.5,
        }
    )
    with pytest.raises(InputError, match=f"results for {reserve}"):
        read(save(table))
    assert recognise(save(table)) == "prices"


@pytest.mark.parametrize(
    ("title", "name", "currency", "factor", "zone"),
    [
        ("Battery: 500 kWh at $300/kWh", "LMP", "USD", 1, "America/New_York"),
        ("Retail tariff 12 c/kWh", "price", None, 1, "America/New_York"),
        ("Prices 2024 in ct/kWh", "price", "EUR", 10, "Europe/Berlin"),
        ("Author: RON", "price", None, 1, "America/New_York"),
        ("Prices in RON", "price", "RON", 1, "America/New_York"),
        ("EPEX SPOT GB", "Price (GBP/MWh)", "GBP", 1, "Europe/London"),
        ("Benchmark: Nord Pool", "total_lmp_da", "USD", 1, "America/New_York"),
        ("PJM against ERCOT", "price", None, 1, "America/New_York"),
    ],
)
def test_a_title_counts_only_where_it_describes_the_prices(
    tmp_path, title, name, currency, factor, zone
):
    path = tmp_path / "spot.csv"
    path.write_text(f"{title}\n{plain(name).to_csv(index=False)}")
    prices = read_energy_prices(path)
    assert (prices.currency, prices.mean_price, prices.timezone) == (currency, 2.5 * factor, zone)


def test_a_volumes_unit_does_not_scale_the_price(save):
    assert read_energy_prices(save(plain("price", Volume=7, Unit="kWh"))).mean_price == 2.5
    assert read_energy_prices(save(plain("price", Currency="EUR", Unit="kWh"))).mean_price == 2500


def test_thousands_are_not_taken_as_whole_units(save):
    with pytest.raises(AmbiguityError, match="kEUR"):
        read_energy_prices(save(plain("Price (kEUR/MWh)")))


def test_prices_as_small_as_those_per_kwh_are_noted(save):
    for price, is_noted in ((0.25, True), (2.5, False)):
        notes = read_energy_prices(save(plain("price").assign(price=price))).notes
        assert any("If they are per kWh" in note for note in notes) == is_noted

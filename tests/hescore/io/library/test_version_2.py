"""The files in ``formats/datasets-2`` are never written again."""

from pathlib import Path

import numpy as np

from hescore import Signal
from hescore.io.library import Library
from hescore.model.prices import EnergyPrices, Prices

FORMATS = Path(__file__).parents[3] / "formats"


def opened(name, kind):
    library = Library(FORMATS / "datasets-2")
    dataset = library.open(name, kind)
    assert dataset.fingerprint[:12] == library.find(name).id  # which links hold
    return dataset


def test_frequency_opens_whole():
    signal = opened("Frequency", Signal)
    np.testing.assert_array_equal(signal.values, [0.05, -0.2, np.nan] + [0.01] * 57)
    assert (signal.quantity, signal.step_s, signal.notes) == ("frequency", 300, ("A note.",))
    assert (str(signal.start), signal.start.tz.key) == (
        "2025-10-26 00:00:00+02:00",
        "Europe/Berlin",
    )


def test_prices_open_whole():
    blocks, split = opened("Blocks", Prices), opened("Up and down", Prices)
    assert (blocks.capability.tolist(), blocks.length_s.tolist()) == ([12, 2], [18_000, 14_400])
    assert (blocks.currency, blocks.timezone, blocks.split) == ("EUR", "Europe/Berlin", False)
    assert (split.up.tolist(), split.down.tolist(), split.currency) == ([4, 5], [1, 2], "USD")


def test_energy_prices_open_whole():
    prices = opened("Spot", EnergyPrices)
    assert prices.to_frame().to_numpy().tolist() == [[900, -20], [900, 97.5]]
    assert (prices.start_s[0], prices.currency) == (1_761_429_600, "EUR")


def test_prices_of_version_1_are_in_dollars():
    assert Library(FORMATS / "datasets-1").open("Two prices", Prices).currency == "USD"

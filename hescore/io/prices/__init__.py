"""From tables to prices."""

from hescore.io.prices.columns import kind_of_prices
from hescore.io.prices.energy import load_energy_prices, read_energy_prices
from hescore.io.prices.regulation import load_prices, read_prices

__all__ = [
    "kind_of_prices",
    "load_energy_prices",
    "load_prices",
    "read_energy_prices",
    "read_prices",
]

"""Read regulation prices and energy prices from tables."""

from hescore.io.prices.energy import load_energy_prices, read_energy_prices
from hescore.io.prices.regulation import load_prices, read_prices

__all__ = ["load_energy_prices", "load_prices", "read_energy_prices", "read_prices"]

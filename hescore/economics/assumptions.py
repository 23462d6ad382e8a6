"""Every assumption behind a figure in money. The defaults are placeholders for your own."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

from hescore.economics.left_out import RemembersWhatWasSet
from hescore.errors import require
from hescore.markets.market import Market
from hescore.markets.scores.pjm import FORFEIT_BELOW
from hescore.support.parameters import choice, number

_DEAREST = 1e6


@dataclass(frozen=True, repr=False)
class Economics(RemembersWhatWasSet):
    """Prices, running costs, wear and capital costs.

    Amounts are in the market's currency. The default regulation prices are PJM's means for
    August 2024; `of` gives another market's. Wear follows Xu, Shi, Kirschen and Zhang (2018).
    The other defaults are round numbers, not market data.

    >>> Economics(fuel_cost=55).fuel_cost
    55.0
    """

    settlement: str = choice(
        "settlement",
        "Revenue by",
        {"pjm": "PJM's settlement", "paper": "The paper's formula"},
        group="Regulation prices",
    )
    """PJM pays the performance price times a mileage ratio, and nothing for a very low score. The
    paper pays λₘ times the mileage itself."""
    capability_price: float = number(
        "capability-price",
        "Capability price",
        29.9,
        "$/MW·h",
        high=_DEAREST,
        group="Regulation prices",
    )
    """What a MW both ways earns in an hour, however long the market's period. A price file
    replaces it."""
    performance_price: float = number(
        "performance-price",
        "Performance price",
        0.67,
        "$/MW·h",
        high=_DEAREST,
        group="Regulation prices",
    )
    """As PJM publishes it. A price file replaces it."""
    mileage_ratio: float | None = number(
        "mileage-ratio", "Mileage ratio", None, "×", high=1000, group="Regulation prices"
    )
    """Left out, it comes from the price files, or is 2.26 (1 under the 2025 rule)."""
    mileage_price: float = number(
        "mileage-price",
        "The paper's λₘ",
        0.06,
        "$/MW·mile",
        high=_DEAREST,
        group="Regulation prices",
    )
    """For the paper's formula only. It is not PJM's performance price, which is larger."""
    forfeit_below: float = number(
        "forfeit-below", "Forfeit below", FORFEIT_BELOW, "score", high=1, group="Regulation prices"
    )
    """PJM pays nothing for a window that scores less."""
    fuel_cost: float = number("fuel-cost", "Fuel", 40.0, "$/MWh", high=_DEAREST, group="Energy")
    """The generator's cost for each MWh that it makes."""
    energy_price: float = number(
        "energy-price", "Energy price", 35.0, "$/MWh", low=-_DEAREST, high=_DEAREST, group="Energy"
    )
    """Earned on net export, and paid on net import."""
    load_value: float = number(
        "load-value",
        "Value of the load",
        30.0,
        "$/MWh",
        low=-_DEAREST,
        high=_DEAREST,
        group="Energy",
    )
    """What each MWh that the load consumes is worth to you."""
    battery_cost_per_kwh: float = number(
        "battery-cost", "Battery cells", 300.0, "$/kWh", high=_DEAREST, group="Battery wear"
    )
    """The cost of the cells, new and at each replacement."""
    cycle_life: float = number(
        "cycle-life", "Cycle life", 3000.0, "cycles", low=1, high=1e7, group="Battery wear"
    )
    """Cycles of 80% depth until the cells must be replaced."""
    wear_exponent: float = number(
        "wear-exponent", "Depth exponent", 2.03, "power", low=1, high=5, group="Battery wear"
    )
    """A cycle's wear grows with its depth to this power."""
    calendar_life_years: float = number(
        "calendar-life", "Calendar life", 15.0, "years", low=1, high=100, group="Battery wear"
    )
    """The cells are replaced at this age, however little they cycle."""
    gen_cost_per_kw: float = number(
        "gen-cost", "Generator", 800.0, "$/kW", high=_DEAREST, group="Capital"
    )
    """Set it to 0 for a generator that you own already."""
    load_cost_per_kw: float = number(
        "load-cost", "Flexible load", 200.0, "$/kW", high=_DEAREST, group="Capital"
    )
    """The cost of the load, or only of making it flexible."""
    battery_cost_per_kw: float = number(
        "inverter-cost", "Battery power", 250.0, "$/kW", high=_DEAREST, group="Capital"
    )
    """The inverter and the rest of the system, beside the cells."""
    upkeep_percent: float = number("upkeep", "Upkeep", 2.0, "%/year", high=100, group="Capital")
    """Fixed operation and maintenance, as a share of the capital."""
    lifetime_years: int = number(
        "lifetime", "Project lifetime", 20, "years", whole=True, low=1, high=100, group="Capital"
    )
    """How long the plant earns."""
    discount_percent: float = number(
        "discount-rate", "Discount rate", 8.0, "%/year", high=100, group="Capital"
    )
    """Real, since prices and costs stay as they are today."""
    _: KW_ONLY
    up_price: float | None = number(
        "up-price", "Up price", None, "$/MW·h", high=_DEAREST, group="Regulation prices"
    )
    """Where up and down are bid apart. Left out, it is half the capability price."""
    down_price: float | None = number(
        "down-price", "Down price", None, "$/MW·h", high=_DEAREST, group="Regulation prices"
    )
    """Where up and down are bid apart. Left out, it is half the capability price."""

    @classmethod
    def of(cls, market: Market, given: "Economics | None" = None) -> Self:
        """Return the prices and costs that hold in a market.

        Parameters
        ----------
        market : Market
            The market whose defaults fill in every value that is not set.
        given : Economics, optional
            The user's own values.

        Returns
        -------
        Economics
            The values to compute with. All of them now count as set.

        Examples
        --------
        >>> from hescore.markets import MARKETS
        >>> Economics.of(MARKETS["fcr"], Economics(fuel_cost=55)).capability_price
        15.19
        """
        values: dict[str, Any] = {
            p.name: market.defaults.get(p.key, p.default) for p in cls.parameters()
        }
        if given is not None:
            require(given, Economics, "Make one like Economics(fuel_cost=55).")
            values |= given.set_values()
        return cls(**values)

    @property
    def directed_prices(self) -> tuple[float, float]:
        """The typed prices of a MW up and of a MW down."""
        half = self.capability_price / 2
        up, down = (half if price is None else price for price in (self.up_price, self.down_price))
        return up, down

    def _conflicts(self) -> Iterator[str]:
        if 0 < self.upkeep_percent < 0.1:
            yield (
                f"Upkeep is in percent: write {100 * self.upkeep_percent:g} for "
                f"{100 * self.upkeep_percent:g}%, or 0 for none."
            )
        if 0 < self.discount_percent < 0.5:  # most other rates here are shares of 1
            yield (
                f"Discount rate is in percent: write {100 * self.discount_percent:g} for "
                f"{self.discount_percent:.0%}, or 0 for no discounting."
            )

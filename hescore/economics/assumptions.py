"""The prices and costs behind every figure in money. The defaults are placeholders."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, Self

from hescore.economics.left_out import RemembersWhatWasSet
from hescore.errors import Problem, require
from hescore.markets.market import Market
from hescore.markets.scores.pjm import FORFEIT_BELOW
from hescore.support.parameters import choice, number

_HIGHEST_PRICE = 1e6
_regulation_price = partial(number, high=_HIGHEST_PRICE, group="Regulation prices")
_energy_price = partial(number, high=_HIGHEST_PRICE, group="Energy")
_capital_cost = partial(number, high=_HIGHEST_PRICE, group="Capital")


@dataclass(frozen=True, repr=False)
class Economics(RemembersWhatWasSet):
    """Prices, running costs, battery degradation and capital costs.

    Amounts are in the market's currency, written here as $. A value that you leave out takes the
    default of the market that it is used in, and a value that you set holds in every market. The
    default regulation prices are PJM's means for August 2024. The other defaults are round
    numbers, not market data.

    Parameters
    ----------
    settlement : {"pjm", "paper"}, default "pjm"
        Whether performance is paid by PJM's settlement or by the paper's formula.
    capability_price : float, default 29.9, or 15.19 in the "fcr" market
        The pay for one MW of regulation in both directions. [$/MW·h]
    performance_price : float, default 0.67
        PJM's performance price. [$/MW·h]
    mileage_ratio : float, optional
        Multiplies the performance price. If left out, it comes from the price files, or else is
        2.26 (1 under the 2025 rule).
    mileage_price : float, default 0.06
        λₘ in the paper's formula. [$/MW·mile]
    forfeit_below : float, default 0.25
        The score under which PJM pays nothing for a period.
    fuel_cost : float, default 40
        The generator's cost of making energy. [$/MWh]
    energy_price : float, default 35
        Earned on net export, and paid on net import. [$/MWh]
    load_value : float, default 30
        What the energy that the load consumes is worth. [$/MWh]
    battery_cost_per_kwh : float, default 300
        The cost of the cells, new and at each replacement. [$/kWh]
    cycle_life : float, default 3000
        N, the number of cycles of 80% depth that the cells last.
    wear_exponent : float, default 2.03
        k, the power of its depth that a cycle's degradation grows with.
    calendar_life_years : float, default 15
        The age at which the cells are replaced, however little they cycle. [years]
    gen_cost_per_kw : float, default 800
        The capital cost of the generator. [$/kW]
    load_cost_per_kw : float, default 200
        The capital cost of the load, or of making it flexible. [$/kW]
    battery_cost_per_kw : float, default 250
        The capital cost of the battery system without its cells. [$/kW]
    upkeep_percent : float, default 2
        Fixed operation and maintenance. [% of the capital a year]
    lifetime_years : int, default 20
        How long the plant earns. [years]
    discount_percent : float, default 8
        The real discount rate. [% a year]
    up_price, down_price : float, optional
        The pay for one MW up and for one MW down, where they are bid apart. Each is half the
        capability price if left out. [$/MW·h]

    Notes
    -----
    A cycle of depth u uses the share (u / 0.8)^k / N of the cells' life, after Xu, Shi, Kirschen
    and Zhang (2018).

    The ``repr`` lists the values that are set. ``==`` compares the values alone, set or not.

    Examples
    --------
    >>> Economics(fuel_cost=55).fuel_cost
    55.0
    """

    settlement: str = choice(
        "settlement",
        "Revenue by",
        {"pjm": "PJM's settlement", "paper": "The paper's formula"},
        group="Regulation prices",
    )
    """How performance is paid. PJM pays the performance price times a mileage ratio, and nothing
    for a very low score. The paper pays λₘ times the mileage itself."""
    capability_price: float = _regulation_price(
        "capability-price", "Capability price", 29.9, "$/MW·h"
    )
    """What one MW of regulation in both directions earns in an hour, however long the market's
    period is. A price file replaces this price."""
    performance_price: float = _regulation_price(
        "performance-price", "Performance price", 0.67, "$/MW·h"
    )
    """The performance price, as PJM publishes it. A price file replaces this price."""
    mileage_ratio: float | None = number(
        "mileage-ratio", "Mileage ratio", None, "×", high=1000, group="Regulation prices"
    )
    """PJM multiplies the performance price by this ratio. If left out, the ratio comes from the
    price files, or else is 2.26 (1 under the 2025 rule)."""
    mileage_price: float = _regulation_price("mileage-price", "The paper's λₘ", 0.06, "$/MW·mile")
    """The price of mileage in the paper's formula. PJM's performance price is another, larger
    figure."""
    forfeit_below: float = number(
        "forfeit-below", "Forfeit below", FORFEIT_BELOW, "score", high=1, group="Regulation prices"
    )
    """PJM pays nothing for a period that scores less."""
    fuel_cost: float = _energy_price("fuel-cost", "Fuel", 40.0, "$/MWh")
    """The generator's cost for each MWh that it makes."""
    energy_price: float = _energy_price(
        "energy-price", "Energy price", 35.0, "$/MWh", low=-_HIGHEST_PRICE
    )
    """The price that the plant earns on net export, and pays on net import."""
    load_value: float = _energy_price(
        "load-value", "Value of the load", 30.0, "$/MWh", low=-_HIGHEST_PRICE
    )
    """What each MWh that the load consumes is worth to you."""
    battery_cost_per_kwh: float = number(
        "battery-cost", "Battery cells", 300.0, "$/kWh", high=_HIGHEST_PRICE, group="Battery wear"
    )
    """The cost of the cells, new and at each replacement."""
    cycle_life: float = number(
        "cycle-life", "Cycle life", 3000.0, "cycles", low=1, high=1e7, group="Battery wear"
    )
    """How many cycles of 80% depth the cells last."""
    wear_exponent: float = number(
        "wear-exponent", "Depth exponent", 2.03, low=1, high=5, group="Battery wear"
    )
    """A cycle's wear grows with its depth to this power."""
    calendar_life_years: float = number(
        "calendar-life", "Calendar life", 15.0, "years", low=1, high=100, group="Battery wear"
    )
    """The cells are replaced at this age, however little they cycle."""
    gen_cost_per_kw: float = _capital_cost("gen-cost", "Generator", 800.0, "$/kW")
    """The cost of the generator. It does not count for a generator that is marked as owned."""
    load_cost_per_kw: float = _capital_cost("load-cost", "Flexible load", 200.0, "$/kW")
    """The cost of the load, or only of making it flexible."""
    battery_cost_per_kw: float = _capital_cost("inverter-cost", "Battery power", 250.0, "$/kW")
    """The cost of the inverter and the rest of the battery system, without the cells."""
    upkeep_percent: float = number("upkeep", "Upkeep", 2.0, "%/year", high=100, group="Capital")
    """Fixed operation and maintenance, as a share of the capital."""
    lifetime_years: int = number(
        "lifetime", "Project lifetime", 20, "years", whole=True, low=1, high=100, group="Capital"
    )
    """How long the plant earns."""
    discount_percent: float = number(
        "discount-rate", "Discount rate", 8.0, "%/year", high=100, group="Capital"
    )
    """A real rate, without inflation, because prices and costs are held at today's values."""
    _: KW_ONLY
    up_price: float | None = _regulation_price("up-price", "Up price", None, "$/MW·h")
    """What one MW up earns in an hour, where up and down are bid apart. If left out, this is
    half the capability price."""
    down_price: float | None = _regulation_price("down-price", "Down price", None, "$/MW·h")
    """What one MW down earns in an hour, where up and down are bid apart. If left out, this is
    half the capability price."""

    @classmethod
    def of(cls, market: Market, given: "Economics | None" = None) -> Self:
        """Return the user's values with the market's defaults filled in. All then count as set.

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
        """The typed prices of one MW up and of one MW down. [$/MW·h]"""
        half = self.capability_price / 2
        up, down = (half if price is None else price for price in (self.up_price, self.down_price))
        return up, down

    def _conflicts(self) -> Iterator[Problem]:
        if 0 < self.upkeep_percent < 0.1:
            meant = f"{100 * self.upkeep_percent:g}"
            words = f"Upkeep is in percent: write {meant} for {meant}%, or 0 for none."
            yield Problem(words, "upkeep", fixes=[{"upkeep": meant}])
        if 0 < self.discount_percent < 0.5:  # most other rates here are shares of 1
            meant = f"{100 * self.discount_percent:g}"
            yield Problem(
                f"Discount rate is in percent: write {meant} for {self.discount_percent:.0%}, or 0 "
                "for no discounting.",
                "discount-rate",
                fixes=[{"discount-rate": meant}],
            )

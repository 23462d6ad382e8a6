"""Every assumption behind a dollar figure. The defaults are placeholders for your own."""

from collections.abc import Iterator
from dataclasses import dataclass

from hescore.settings import FORFEIT_BELOW
from hescore.support.parameters import Declared, choice, number

_DEAREST = 1e6


@dataclass(frozen=True)
class Economics(Declared):
    """Prices, running costs, wear and capital costs.

    The default regulation prices are PJM's means for August 2024. Wear follows Xu, Shi, Kirschen
    and Zhang (2018). The other defaults are round numbers, not market data.

    >>> Economics(fuel_cost=55).fuel_cost
    55.0
    """

    settlement: str = choice(
        {"pjm": "PJM's settlement", "paper": "The paper's formula"},
        key="settlement", label="Revenue by", group="Regulation prices",
        help="PJM pays the performance price times a mileage ratio, and nothing for a very low "
        "score. The paper pays λₘ times the mileage itself.",
    )  # fmt: skip
    capability_price: float = number(
        29.9, key="capability-price", label="Capability price", unit="$/MW·h", high=_DEAREST,
        group="Regulation prices", help="The paper's capacity price too. A price file replaces it.",
    )  # fmt: skip
    performance_price: float = number(
        0.67, key="performance-price", label="Performance price", unit="$/MW·h", high=_DEAREST,
        group="Regulation prices", help="As PJM publishes it. A price file replaces it.",
    )  # fmt: skip
    mileage_ratio: float | None = number(
        None, key="mileage-ratio", label="Mileage ratio", unit="×", high=1000,
        group="Regulation prices",
        help="Left out, it comes from the price files, or is 2.26 (1 under the 2025 rule).",
    )  # fmt: skip
    mileage_price: float = number(
        0.06, key="mileage-price", label="The paper's λₘ", unit="$/MW·mile", high=_DEAREST,
        group="Regulation prices",
        help="For the paper's formula only. It is not PJM's performance price, which is larger.",
    )  # fmt: skip
    forfeit_below: float = number(
        FORFEIT_BELOW, key="forfeit-below", label="Forfeit below", unit="score", high=1,
        group="Regulation prices", help="PJM pays nothing for a window that scores less.",
    )  # fmt: skip
    fuel_cost: float = number(
        40.0, key="fuel-cost", label="Fuel", unit="$/MWh", high=_DEAREST, group="Energy",
        help="The generator's cost for each MWh that it makes.",
    )  # fmt: skip
    energy_price: float = number(
        35.0, key="energy-price", label="Energy price", unit="$/MWh", low=-_DEAREST, high=_DEAREST,
        group="Energy", help="Earned on net export, and paid on net import.",
    )  # fmt: skip
    load_value: float = number(
        30.0, key="load-value", label="Value of the load", unit="$/MWh", low=-_DEAREST,
        high=_DEAREST, group="Energy", help="What each MWh that the load consumes is worth to you.",
    )  # fmt: skip
    battery_cost_per_kwh: float = number(
        300.0, key="battery-cost", label="Battery cells", unit="$/kWh", high=_DEAREST,
        group="Battery wear", help="The cost of the cells, new and at each replacement.",
    )  # fmt: skip
    cycle_life: float = number(
        3000.0, key="cycle-life", label="Cycle life", unit="cycles", low=1, high=1e7,
        group="Battery wear", help="Cycles of 80% depth until the cells must be replaced.",
    )  # fmt: skip
    wear_exponent: float = number(
        2.03, key="wear-exponent", label="Depth exponent", unit="power", low=1, high=5,
        group="Battery wear", help="A cycle's wear grows with its depth to this power.",
    )  # fmt: skip
    calendar_life_years: float = number(
        15.0, key="calendar-life", label="Calendar life", unit="years", low=1, high=100,
        group="Battery wear", help="The cells are replaced at this age, however little they cycle.",
    )  # fmt: skip
    gen_cost_per_kw: float = number(
        800.0, key="gen-cost", label="Generator", unit="$/kW", high=_DEAREST, group="Capital",
        help="Set it to 0 for a generator that you own already.",
    )  # fmt: skip
    load_cost_per_kw: float = number(
        200.0, key="load-cost", label="Flexible load", unit="$/kW", high=_DEAREST, group="Capital",
        help="The cost of the load, or only of making it flexible.",
    )  # fmt: skip
    battery_cost_per_kw: float = number(
        250.0, key="inverter-cost", label="Battery power", unit="$/kW", high=_DEAREST,
        group="Capital", help="The inverter and the rest of the system, beside the cells.",
    )  # fmt: skip
    upkeep_percent: float = number(
        2.0, key="upkeep", label="Upkeep", unit="%/year", high=100, group="Capital",
        help="Fixed operation and maintenance, as a share of the capital.",
    )  # fmt: skip
    lifetime_years: int = number(
        20, key="lifetime", label="Project lifetime", unit="years", whole=True, low=1, high=100,
        group="Capital", help="How long the plant earns.",
    )  # fmt: skip
    discount_percent: float = number(
        8.0, key="discount-rate", label="Discount rate", unit="%/year", high=100, group="Capital",
        help="Real, since prices and costs stay as they are today.",
    )  # fmt: skip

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

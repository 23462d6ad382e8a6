"""The money of one offer: item by item, window by window, and for a year."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hescore.economics.assumptions import Economics
from hescore.economics.tariffs import Tariff
from hescore.economics.year import HOURS_A_YEAR, Year
from hescore.markets.market import Market
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.windows import Windows
from hescore.simulation.scores import ProductFigures, Scores
from hescore.simulation.settings import BidRule, Operation
from hescore.support.arrays import Floats
from hescore.support.displayed import Displayed

CREDITS = {
    "capability_credit": "Capability credit",
    "performance_credit": "Performance credit",
    "forfeits": "Forfeits",
}
RUNNING = {
    "fuel": "Fuel",
    "net_energy": "Net energy",
    "load_value": "Value of the load",
    "battery_wear": "Battery wear",
}
ITEMS = CREDITS | RUNNING  # they add up to the profit, and costs are negative
REVENUES = {
    "pjm_revenue": "Revenue by PJM's settlement",
    "paper_revenue": "Revenue by the paper's formula",
}
LINES = ITEMS | {"profit": "Profit"} | REVENUES
AGAINST_BASELINE = {"baseline_profit": "Profit without regulating", "gain": "Gain"}

# The columns that only go with a series of prices, by that series.
_PRICED = {
    "performance": ("performance_price",),
    "mileage_ratio": ("mileage_ratio", "mileage"),
    "up": ("up_price", "up_score"),
    "down": ("down_price", "down_score"),
}


@dataclass(frozen=True, eq=False)
class Statement(Displayed):
    """The money of an offer, in ``currency``. ``columns`` has one value a window.

    Its `ITEMS` add up to ``profit``, and ``gain`` is that less ``baseline_profit``, which the
    plant makes when it is run for energy alone. The baseline's own items and energies are the
    other columns that start with ``baseline_``. ``notes`` says what was assumed of the prices, and
    ``basis`` what a yearly figure rests on.
    """

    offer: Offer = field(repr=False)
    plant: Plant = field(repr=False)
    operation: Operation = field(repr=False)
    economics: Economics = field(repr=False)
    tariff: Tariff = field(repr=False)
    year: Year = field(repr=False)
    windows: Windows = field(repr=False)
    columns: dict[str, Floats] = field(repr=False)
    a_year: dict[str, float] = field(repr=False)
    year_columns: dict[str, Floats] = field(repr=False)  # of the windows that make the year
    signal_caveats: tuple[str, ...] = field(repr=False)
    curtails: bool = field(repr=False)  # what the generator does not make is lost, as with PV
    rule: BidRule = field(default_factory=BidRule, repr=False)  # what its display judges it by

    def __repr__(self) -> str:
        money = (f"yearly_{name}={self.yearly(name):.0f}" for name in ("gain", "profit"))
        return f"Statement(bid_mw={self.bid_mw:g}, {', '.join(money)}, currency={self.currency!r})"

    @property
    def market(self) -> Market:
        """Where the plant bids."""
        return self.operation.venue

    @property
    def currency(self) -> str:
        """The ISO code of the market's currency, such as USD."""
        return self.market.currency

    @property
    def bid_mw(self) -> float:
        """The largest offer of any window; for a pair, the mean of up and down."""
        return round(float(self.offer.bid_mw.max()), 12)

    @property
    def up_mw(self) -> float:
        """The same, upwards."""
        return float(self.offer.up_mw.max())

    @property
    def down_mw(self) -> float:
        """The same, downwards."""
        return float(self.offer.down_mw.max())

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, such as prices that do not cover the signal."""
        return self.tariff.notes

    @property
    def basis(self) -> str:
        """What a yearly figure rests on."""
        return self.year.basis

    @property
    def lines(self) -> dict[str, str]:
        """The lines that apply in this market, with their labels."""
        absent = (CREDITS | REVENUES).keys() - set(self.market.pay.lines)
        return {
            key: label for key, label in (LINES | AGAINST_BASELINE).items() if key not in absent
        }

    def total(self, column: str = "profit") -> float:
        """A column's sum over the signal."""
        return float(np.nansum(self.columns[column]))

    def yearly(self, column: str = "profit") -> float:
        """The same for a year of 8,760 hours, on its `basis`."""
        return self.a_year[column]

    def _scores(self, columns: dict[str, Floats], up_mw: Floats, down_mw: Floats) -> Scores:
        rule = self.operation.score_rule
        values = np.array([columns[product.key("score")] for product in rule.products])
        return Scores(
            values[..., None], up_mw[:, None], down_mw[:, None], rule.products, rule.graded
        )

    @cached_property
    def scores(self) -> Scores:
        """The offer's scores in the signal's windows, by product."""
        return self._scores(self.columns, self.offer.up_mw, self.offer.down_mw)

    def by_product(self, threshold: float) -> tuple[ProductFigures, ...]:
        """Return the largest MW, the mean score and the compliance of each product."""
        return self.scores.by_product(threshold)

    @property
    def mean_score(self) -> float | None:
        """Over the windows that have an offer; None if there is none, or no score."""
        means = self.scores.mean_score
        return None if means is None or np.isnan(means[0]) else float(means[0])

    def compliance(self, threshold: float, *, yearly: bool = False) -> float:
        """The share of scored windows that reach the threshold; of a pair, the worse side's.

        The ``yearly`` one differs only where the year meets another availability than the signal.
        """
        scores = self.scores
        if yearly:
            scores = self._scores(
                self.year_columns, np.array([self.up_mw]), np.array([self.down_mw])
            )
        return float(np.nan_to_num(scores.compliance(threshold)[0], nan=1.0))

    @property
    def yearly_credits(self) -> float:
        """What regulation pays in a year."""
        return sum(map(self.yearly, CREDITS))

    @property
    def mean_price(self) -> float:
        """The year's mean capability price, for a MW both ways and an hour."""
        return self.yearly("capability_per_mw") / HOURS_A_YEAR

    @property
    def break_even_price(self) -> float | None:
        """The mean price at which the gain is 0, if all regulation prices moved alike."""
        if self.yearly_credits <= 0:
            return None
        return max(self.mean_price * (1 - self.yearly("gain") / self.yearly_credits), 0.0)

    @property
    def curtailed_share(self) -> float | None:
        """The share of a year's available energy that is thrown away, if there is any to lose."""
        available_mwh = self.yearly("gen_mwh") + self.yearly("curtailed_mwh")
        lost = self.curtails and available_mwh > 0
        return self.yearly("curtailed_mwh") / available_mwh if lost else None

    @property
    def calendar_life_years(self) -> float:
        """The age at which the cells are replaced."""
        return self.economics.calendar_life_years

    @property
    def cycle_life_years(self) -> float:
        """How long the cells last at this rate of wear; infinite if they do not cycle."""
        used = self.yearly("battery_life_used")
        return 1 / used if used > 1e-12 else math.inf

    @property
    def battery_life_years(self) -> float:
        """The shorter of the cycle life and the calendar life."""
        return min(self.cycle_life_years, self.calendar_life_years)

    def to_dict(self) -> dict[str, Any]:
        """The totals."""
        cycle_life, market = self.cycle_life_years, self.market
        ratio = self.columns["mileage_ratio"].mean()
        spans = {"total": self.total, "yearly": self.yearly}
        energies = "gen", "load", "bought", "sold", "curtailed", "baseline_curtailed"
        return {
            "bid_mw": self.bid_mw,
            "up_mw": self.up_mw,
            "down_mw": self.down_mw,
            "basepoint_mw": round(float(self.offer.basepoint_mw.mean()), 9),
            "market": market.name,
            "currency": self.currency,
            "hours": self.windows.hours,
            "mean_score": self.mean_score,
            "mean_mileage_ratio": float(ratio) if "mileage_ratio" in market.pay.prices else None,
            **{span: {key: of(key) for key in self.lines} for span, of in spans.items()},
            **{
                f"{span}_usd": {key: of(key) for key in LINES}
                for span, of in spans.items()
                if self.currency == "USD"
            },
            **{f"{span}_mwh": {e: of(f"{e}_mwh") for e in energies} for span, of in spans.items()},
            "curtailed_share": self.curtailed_share,
            "break_even_price": self.break_even_price,
            "yearly_basis": self.basis,
            "cycle_life_years": cycle_life if math.isfinite(cycle_life) else None,
            "battery_life_years": self.battery_life_years,
        }

    def to_frame(self) -> pd.DataFrame:
        """The ledger: one row a window, with the columns that apply in this market."""
        times = {"start": self.windows.labels(np.arange(len(self.windows)))}
        if self.windows.origin is not None:  # local times repeat when the clock goes back
            times["start_utc"] = list(self.windows.utc_starts.strftime("%Y-%m-%d %H:%M"))
        absent = LINES.keys() - self.lines.keys()
        absent |= {c for key in _PRICED.keys() - set(self.market.pay.prices) for c in _PRICED[key]}
        absent |= {c for c in self.columns if c.startswith("baseline_")} - {"baseline_profit"}
        frame = pd.DataFrame({**times, "bid_mw": self.offer.bid_mw, **self.columns})
        offered = [*self.market.mw_keys, "basepoint_mw"]
        frame = frame.assign(**{name: getattr(self.offer, name) for name in offered})
        frame = frame.drop(columns=[*absent, "capability_per_mw"], errors="ignore")
        return frame.rename(columns={"score": self.operation.score_rule.score_column})

"""The money of one offer: item by item, period by period, and for a year."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.tariffs import Tariff
from hescore.markets.market import Market
from hescore.model.assets import assets_of
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.windows import Windows
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule, Operation
from hescore.support.arrays import Bools, Floats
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
AGAINST_BASELINE = {
    "ageing": "Ageing",
    "baseline_profit": "Profit without regulating",
    "baseline_ageing": "Ageing without regulating",
    "gain": "Gain",
}

# The ledger has these columns only if the market pays by the price series that is their key.
_PRICED = {
    "performance": ("performance_price",),
    "mileage_ratio": ("mileage_ratio", "mileage"),
    "up": ("up_price", "up_score"),
    "down": ("down_price", "down_score"),
}


# A bid must meet γ on the signal. The year weighs the signal's days unequally, and meets them with
# other weather, so there the compliance may fall this much short of γ.
YEARLY_LEEWAY = 0.03
NEGLIGIBLE_MWH = 0.01  # of unserved energy in a year


def serves_less(unserved_mwh: float, baseline_mwh: float) -> bool:
    """Say whether a year leaves more demand unserved than the baseline's does, beyond rounding."""
    return unserved_mwh > baseline_mwh * (1 + 1e-6) + NEGLIGIBLE_MWH


class YearResult(NamedTuple):
    """What an offer comes to in a year: each column's sum, each month's gain, and the scores.

    ``fits`` says whether the grid connection can carry the offer beside the other assets.
    ``generating`` marks the periods in which a forecast expects the generator to run.
    """

    sums: dict[str, float]
    monthly_gains: Floats
    scores: Scores
    fits: bool = True
    generating: Bools | None = None

    @property
    def starves(self) -> bool:
        """Whether the load gets less of its demand than it would without regulating."""
        return serves_less(self.sums["unserved_mwh"], self.sums["baseline_unserved_mwh"])

    @property
    def is_sound(self) -> bool:
        """Whether the offer may be recommended, if it complies."""
        return self.fits and not self.starves

    def complies(self, gamma: float, threshold: float) -> bool:
        """Say whether γ is met in all periods, and while the generator is expected to run."""
        judged = [] if self.generating is None else [self.scores.in_periods(self.generating)]
        return all(scores.complies(gamma, threshold)[0] for scores in (self.scores, *judged))

    def nearly_complies(self, gamma: float, threshold: float) -> bool:
        """Say whether the year `complies` with γ less the leeway."""
        return self.complies(max(gamma - YEARLY_LEEWAY, 1e-9), threshold)

    def generating_compliance(self, threshold: float) -> float | None:
        """Return the compliance while the generator is expected to run, given a forecast."""
        return self.scores.compliance_in(self.generating, threshold)

    @property
    def gain(self) -> float:
        """The gain over not regulating."""
        return self.sums["gain"]

    @property
    def worth(self) -> float:
        """The gain by which bids are ranked. One that only free resets bring about is a loss."""
        without_resets = self.gain - max(self.sums["reset_energy"], 0.0)
        return self.gain if without_resets > 0 else without_resets


@dataclass(frozen=True, eq=False)
class Statement(Displayed):
    """The money of one offer, as `revenue` returns it. Amounts are in `currency`.

    The columns ``capability_credit``, ``performance_credit``, ``forfeits``, ``fuel``,
    ``net_energy``, ``load_value`` and ``battery_wear`` add up to ``profit``; costs are negative.
    ``net_energy`` includes ``stored_energy``, the value of the change in the battery's charge and
    in the load's buffer. ``unserved_mwh`` is the part of the load's demand that it does not get.
    ``reset_energy`` is the value of the energy that free resets hand to the battery.
    ``ageing`` is what the cells cost beyond their wear, as a positive amount. ``gain`` is the
    profit less ageing, less the same for the plant run for energy alone (``baseline_profit`` and
    ``baseline_ageing``). Read any column with `total` or `yearly`.

    Attributes
    ----------
    offer : Offer
        The MW up, the MW down and the basepoint of each period.
    plant : Plant
        The whole plant, including any assets that do not regulate.
    operation : Operation
        The market, and how the plant was operated.
    economics : Economics
        The prices and costs that were used, with the market's defaults filled in.
    tariff : Tariff
        The prices of each period.
    windows : Windows
        The periods of the signal.
    columns : dict of str to ndarray
        Each amount of money, energy [MWh], price and score, with one value for each period. The
        names of the baseline's columns start with ``baseline_``.
    signal_caveats : tuple of str
        What the market has to say of this signal.
    curtails : bool
        Whether the energy that the generator does not make is lost, as with solar or wind.

    Examples
    --------
    >>> import hescore
    >>> signal = hescore.Signal.from_array([1.0, -1.0] * 900)
    >>> statement = hescore.revenue(signal, hescore.Plant(), 2)
    >>> round(statement.total("capability_credit"), 1), round(statement.yearly("fuel"))
    (59.8, -350400)
    """

    offer: Offer = field(repr=False)
    plant: Plant = field(repr=False)
    operation: Operation = field(repr=False)
    economics: Economics = field(repr=False)
    tariff: Tariff = field(repr=False)
    windows: Windows = field(repr=False)
    columns: dict[str, Floats] = field(repr=False)
    year: YearResult = field(repr=False)
    signal_caveats: tuple[str, ...] = field(repr=False)
    curtails: bool = field(repr=False)  # what the generator does not make is lost, as with PV
    rule: BidRule = field(default_factory=BidRule, repr=False)  # what its display judges it by

    def __repr__(self) -> str:
        money = (f"yearly_{name}={self.yearly(name):.0f}" for name in ("gain", "profit"))
        return f"Statement(bid_mw={self.bid_mw:g}, {', '.join(money)}, currency={self.currency!r})"

    @property
    def market(self) -> Market:
        """The market in which the plant bids."""
        return self.operation.venue

    @property
    def currency(self) -> str:
        """The ISO code of the market's currency, such as USD."""
        return self.market.currency

    @property
    def bid_mw(self) -> float:
        """The largest offer of any period; for a pair, the mean of up and down. [MW]"""
        return round(float(self.offer.bid_mw.max()), 12)

    @property
    def up_mw(self) -> float:
        """The largest offer up of any period. [MW]"""
        return float(self.offer.up_mw.max())

    @property
    def down_mw(self) -> float:
        """The largest offer down of any period. [MW]"""
        return float(self.offer.down_mw.max())

    @property
    def basepoint_mw(self) -> float:
        """The regulating assets' mean basepoint over the signal's periods. [MW]"""
        return round(float(self.offer.basepoint_mw.mean()), 9)

    @property
    def regulating_plant(self) -> Plant:
        """The assets that follow the signal, with the limits of charge that they keep to."""
        return self.operation.regulating_part(self.plant)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed of the prices, for example where a file does not cover the signal."""
        return self.tariff.notes

    @property
    def basis(self) -> str:
        """Sentences on how the year was built from the signal, the prices and the weather."""
        return self.tariff.year.basis

    @property
    def lines(self) -> dict[str, str]:
        """The label of each line of money that applies in this market, by its column."""
        absent = (CREDITS | REVENUES).keys() - set(self.market.pay.lines)
        return {
            key: label for key, label in (LINES | AGAINST_BASELINE).items() if key not in absent
        }

    def total(self, column: str = "profit") -> float:
        """Sum a column over the signal.

        Parameters
        ----------
        column : str, default "profit"
            A key of ``columns``, such as "gain", "fuel" or "gen_mwh".

        Returns
        -------
        float
            The sum, in the column's own unit.
        """
        return float(np.nansum(self.columns[column]))

    def yearly(self, column: str = "profit") -> float:
        """Sum a column over a year of 8,760 hours. `basis` says what that year rests on.

        Parameters
        ----------
        column : str, default "profit"
            A key of ``columns``, such as "gain", "fuel" or "gen_mwh".

        Returns
        -------
        float
            The yearly sum, in the column's own unit.
        """
        return self.year.sums[column]

    @cached_property
    def scores(self) -> Scores:
        """The offer's score in each period of the signal, by product."""
        rule = self.operation.score_rule
        values = np.array([self.columns[product.key("score")] for product in rule.products])
        return Scores.of_parts(rule, values, self.offer.up_mw, self.offer.down_mw)

    @property
    def mean_score(self) -> float | None:
        """The mean score of the periods with an offer. None if no period has a score."""
        means = self.scores.mean_score
        return None if means is None or np.isnan(means[0]) else float(means[0])

    def compliance(self, threshold: float, *, yearly: bool = False) -> float:
        """Work out the share of scored periods that reach a threshold.

        Parameters
        ----------
        threshold : float
            The lowest score with which a period complies.
        yearly : bool, default False
            Judge the periods of the whole year, and not only those of the signal.

        Returns
        -------
        float
            A share from 0 to 1. For a pair, this is the share of the worse direction.
        """
        scores = self.year.scores if yearly else self.scores
        return float(np.nan_to_num(scores.compliance(threshold)[0], nan=1.0))

    @property
    def yearly_credits(self) -> float:
        """What regulation pays in a year."""
        return sum(map(self.yearly, CREDITS))

    @property
    def mean_price(self) -> float:
        """The year's mean capability price, for one MW in both directions. [currency/MW·h]"""
        return self.yearly("capability_per_mw") / HOURS_A_YEAR

    @property
    def break_even_price(self) -> float | None:
        """The `mean_price` at which the gain is 0, if all regulation prices moved in proportion.

        None if the offer earns no credits.
        """
        if self.yearly_credits <= 0:
            return None
        return max(self.mean_price * (1 - self.yearly("gain") / self.yearly_credits), 0.0)

    @property
    def curtailed_share(self) -> float | None:
        """The share of a year's available energy that is curtailed. None if none can be lost."""
        available_mwh = self.yearly("gen_mwh") + self.yearly("curtailed_mwh")
        lost = self.curtails and available_mwh > 0
        return self.yearly("curtailed_mwh") / available_mwh if lost else None

    @property
    def calendar_life_years(self) -> float:
        """The age at which the cells are replaced."""
        return self.economics.calendar_life_years

    @property
    def cycle_life_years(self) -> float:
        """How many years the cells last at this rate of cycling; infinite if they never cycle."""
        used = self.yearly("battery_life_used")
        return 1 / used if used > 1e-12 else math.inf

    @property
    def battery_life_years(self) -> float:
        """The shorter of the cycle life and the calendar life."""
        return min(self.cycle_life_years, self.calendar_life_years)

    def to_dict(self) -> dict[str, Any]:
        """Return the offer, its totals and its yearly figures, keyed as ``hes revenue --json``."""
        cycle_life, market = self.cycle_life_years, self.market
        ratio = self.columns["mileage_ratio"].mean()
        spans = {"total": self.total, "yearly": self.yearly}
        energies: tuple[str, ...] = (
            "gen",
            "load",
            "bought",
            "sold",
            "curtailed",
            "baseline_curtailed",
        )
        energies = (*energies, "unserved", "baseline_unserved")
        totals: dict[str, Any] = {
            "bid_mw": self.bid_mw,
            "up_mw": self.up_mw,
            "down_mw": self.down_mw,
            "basepoint_mw": self.basepoint_mw,
            "assets": list(assets_of(self.regulating_plant)),
            "market": market.name,
            "currency": self.currency,
            "hours": self.windows.hours,
            "mean_score": self.mean_score,
            "mean_mileage_ratio": float(ratio) if "mileage_ratio" in market.pay.prices else None,
        }
        for span, amount in spans.items():
            totals[span] = {key: amount(key) for key in self.lines}
            if self.currency == "USD":
                totals[f"{span}_usd"] = {key: amount(key) for key in LINES}
            totals[f"{span}_mwh"] = {name: amount(f"{name}_mwh") for name in energies}
        return totals | {
            "curtailed_share": self.curtailed_share,
            "break_even_price": self.break_even_price,
            "yearly_basis": self.basis,
            "cycle_life_years": cycle_life if math.isfinite(cycle_life) else None,
            "battery_life_years": self.battery_life_years,
        }

    def to_frame(self) -> pd.DataFrame:
        """Return the ledger: a row for each period, with the columns that apply in this market."""
        times = {"start": self.windows.labels(np.arange(len(self.windows)))}
        if self.windows.origin is not None:  # local times repeat when the clock goes back
            times["start_utc"] = list(self.windows.utc_starts.strftime("%Y-%m-%d %H:%M"))
        absent = LINES.keys() - self.lines.keys()
        absent |= {c for key in _PRICED.keys() - set(self.market.pay.prices) for c in _PRICED[key]}
        absent |= {c for c in self.columns if c.startswith("baseline_")} - AGAINST_BASELINE.keys()
        absent |= set() if self.plant.demand_mw else {"unserved_mwh"}
        frame = pd.DataFrame({**times, "bid_mw": self.offer.bid_mw, **self.columns})
        offered = [*self.market.mw_keys, "basepoint_mw"]
        frame = frame.assign(**{name: getattr(self.offer, name) for name in offered})
        frame = frame.drop(columns=[*absent, "capability_per_mw"], errors="ignore")
        return frame.rename(columns={"score": self.operation.score_rule.score_column})

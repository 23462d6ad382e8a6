"""A planned offer, and what it earned when it was replayed and settled."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.finance import calendar_cost
from hescore.economics.flat.bid import Kept
from hescore.economics.planning.future_days import FutureDays
from hescore.economics.planning.options import PlanOptions
from hescore.economics.planning.price_forecast import PriceForecast
from hescore.economics.planning.replay_means import (
    compliance_of,
    generating_compliance_of,
    items_by_period,
    mean_score_of,
    mean_total,
)
from hescore.economics.planning.resting import resting_schedule
from hescore.economics.planning.terms import PlanTerms
from hescore.economics.rates import Quotes
from hescore.economics.statement import RUNNING, Statement
from hescore.model.assets import assets_of
from hescore.model.bounds import buffer_levels
from hescore.model.offer import AssetSchedule, Offer
from hescore.model.windows import HOUR_S
from hescore.simulation.replay import trace_all
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats
from hescore.support.displayed import Displayed

ITEMS = {"regulation": "Regulation pay"} | RUNNING


@dataclass(frozen=True, eq=False, repr=False)
class OfferPlan(Displayed):
    """A planned offer with its replay, as `plan_offer` returns it. Money is in `currency`.

    Amounts are for the planned periods. `recommend` gives the gain of planning for a whole year.

    Attributes
    ----------
    offer : Offer
        The MW up, the MW down and the basepoint of each period.
    planned : dict of str to ndarray
        The money that the plan expects in each period, by item.
    replays : tuple of Statement
        The statement of the replay. A plan for days without a signal has one for each recent
        stretch of signal that it was tested on, and its figures are their means.
    flats : tuple of Statement
        The matching statements of the best flat bid for the same days, with its own choice of
        assets and basepoint. Empty if no flat bid gains anything.
    simulation : Simulation
        The plant on the signal of the first replay.
    recorded : Simulation
        The plant on the whole signal, as it was given.
    rule : BidRule
        The γ, the threshold and the largest bid that the plan keeps to.
    options : PlanOptions
        The prices that the plan knew, the day that was asked for, and the time limit.
    terms : PlanTerms
        The costs, limits and reserves that the linear program was given.
    forecast : PriceForecast
        The prices that the plan expected.
    held_back : bool
        Whether the plan holds more in reserve than the market asks, in order to comply.
    days : FutureDays or None
        The days that were planned, if they are not the signal's own.
    stopped : str
        Why the plan ends early. Empty if it is complete.
    ahead : OfferPlan or None
        The plan for the days on which the prices go on past the signal.
    quantiles : ndarray or None
        The quantile of the generator's forecast that each period counts on. None without one.
    gain_if_weather_known : float or None
        The gain of the same plan without the forecast. None if there is none, or no real weather.
    superseded : OfferPlan or None
        The plan by the period, if it gained clearly less on known prices than the best flat bid or
        than not regulating. The `offer` is then that flat bid, or nothing.

    Examples
    --------
    >>> import hescore
    >>> signal = hescore.Signal.from_array([1.0, -1.0] * 1800)
    >>> plan = hescore.plan_offer(signal, hescore.Plant(battery_mw=0))
    >>> plan.to_frame()["bid_mw"].tolist(), plan.gain > 0
    ([3.0, 3.0], True)
    """

    offer: Offer
    planned: dict[str, Floats]
    replays: tuple[Statement, ...]
    flats: tuple[Statement, ...]
    simulation: Simulation
    recorded: Simulation
    rule: BidRule
    options: PlanOptions
    terms: PlanTerms
    forecast: PriceForecast
    held_back: bool
    days: FutureDays | None = None
    stopped: str = ""
    ahead: "OfferPlan | None" = None
    kept: Kept = field(default_factory=Kept, repr=False)  # what the flat bid may not choose
    quantiles: Floats | None = None
    gain_if_weather_known: float | None = None
    superseded: "OfferPlan | None" = None
    quotes: Quotes | None = field(default=None, repr=False)  # the prices as the user gave them

    def __repr__(self) -> str:
        amounts = (f"{n}={getattr(self, n):.0f}" for n in ("planned_profit", "profit", "gain"))
        return f"OfferPlan({len(self.offer.up_mw)} periods, {', '.join(amounts)} {self.currency})"

    @property
    def currency(self) -> str:
        """The ISO code of the market's currency, such as USD."""
        return self.simulation.market.currency

    @property
    def schedule(self) -> AssetSchedule:
        """Each asset's scheduled power and its share of the offer.

        A flat bid has no shares, since its controller divides the work. Its schedule has the powers
        that hold its basepoint, and the levels that the stores have in the first replay.
        """
        return self.offer.schedule or resting_schedule(self.simulation, self.offer)

    @property
    def planned_profit(self) -> float:
        """The profit that the plan expects, at the prices that it expects."""
        return float(sum(amounts.sum() for amounts in self.planned.values()))

    @property
    def profit(self) -> float:
        """The profit of the replay, at the real prices."""
        return mean_total(self.replays, "profit")

    @property
    def baseline_profit(self) -> float:
        """The profit of the plant when it is run for energy alone, with the prices known."""
        return mean_total(self.replays, "baseline_profit")

    @property
    def gain(self) -> float:
        """The replay's profit less the baseline's, both after the ageing of the cells."""
        return mean_total(self.replays, "gain")

    @property
    def flat_gain(self) -> float | None:
        """The gain of the best flat bid. None if no compliant flat bid gains anything."""
        return mean_total(self.flats, "gain") if self.flats else None

    @property
    def flat_profit(self) -> float | None:
        """The profit of the best flat bid. None if no compliant flat bid gains anything."""
        return mean_total(self.flats, "profit") if self.flats else None

    @property
    def mean_score(self) -> float | None:
        """The mean score of the periods with an offer. None if no period has a score."""
        return mean_score_of(self.replays)

    @property
    def compliance(self) -> float | None:
        """The share of the periods with an offer that comply. None if nothing is offered."""
        return compliance_of(self.replays, self.rule.threshold)

    @property
    def generating_compliance(self) -> float | None:
        """The `compliance` where the generator is expected to run. None without a forecast."""
        return generating_compliance_of(self.replays, self.rule.threshold)

    @property
    def forecast_cost(self) -> float | None:
        """How much less the plan gains than if the weather were known. None without a forecast."""
        known = self.gain_if_weather_known
        return None if known is None else known - self.gain

    @property
    def unserved_mwh(self) -> float:
        """The energy that the load must get and does not get in the replay. [MWh]"""
        return mean_total(self.replays, "unserved_mwh")

    def mean_mw(self, column: str = "bid_mw") -> float:
        """Average the offer over time.

        Parameters
        ----------
        column : {"bid_mw", "up_mw", "down_mw"}, default "bid_mw"
            The direction to average. "bid_mw" is the mean of up and down.

        Returns
        -------
        float
            The mean offer, counting periods without an offer as 0. [MW]
        """
        hours = self.simulation.windows.hours_each
        return float(np.average(getattr(self.offer, column), weights=hours))

    def comparison(self) -> pd.DataFrame:
        """Return a table that compares the plan, its replay, the best flat bid and the baseline.

        The columns are ``planned``, ``replayed``, ``flat`` (if a flat bid gains) and ``baseline``.
        The rows are the items of money, ``profit``, ``ageing`` (a positive cost), ``gain``,
        ``mean_bid_mw``, ``mean_score`` and ``compliance``. A load with a demand adds
        ``unserved_mwh``, and a forecast adds ``generating_compliance``.
        """
        baseline = {item: mean_total(self.replays, f"baseline_{item}") for item in RUNNING}
        items = {
            "planned": {item: float(self.planned[item].sum()) for item in ITEMS},
            "replayed": _items(self.replays),
            **({"flat": _items(self.flats)} if self.flats else {}),
            "baseline": {"regulation": 0.0, **baseline},
        }
        frame = pd.DataFrame(items, index=list(ITEMS))
        frame.loc["profit"] = frame.sum()
        # The cells cost at least their ageing, so what wear leaves of that is charged too.
        first = self.replays[0]
        least = calendar_cost(first.plant, first.economics) * first.windows.hours / HOURS_A_YEAR
        frame.loc["ageing"] = (least + frame.loc["battery_wear"]).clip(lower=0)
        for name, statements in (("replayed", self.replays), ("flat", self.flats)):
            if statements:
                frame.loc["ageing", name] = mean_total(statements, "ageing")
        earned = frame.loc["profit"] - frame.loc["ageing"]
        frame.loc["gain"] = earned - earned["baseline"]
        flat_mw = self.flats[0].bid_mw if self.flats else None
        flat_compliance = compliance_of(self.flats, self.rule.threshold)
        others = {
            "mean_bid_mw": {"planned": self.mean_mw(), "replayed": self.mean_mw(), "flat": flat_mw},
            "mean_score": {"replayed": self.mean_score, "flat": mean_score_of(self.flats)},
            "compliance": {"replayed": self.compliance, "flat": flat_compliance},
        }
        if self.simulation.outlook:
            others["generating_compliance"] = {
                "replayed": self.generating_compliance,
                "flat": generating_compliance_of(self.flats, self.rule.threshold),
            }
        if self.simulation.site.demand_mw:
            others["unserved_mwh"] = {
                "replayed": self.unserved_mwh,
                "flat": mean_total(self.flats, "unserved_mwh") if self.flats else None,
                "baseline": mean_total(self.replays, "baseline_unserved_mwh"),
            }
        rows = pd.DataFrame(others, index=frame.columns, dtype=float).T
        return pd.concat([frame, rows])

    def to_dict(self) -> dict[str, Any]:
        """Return the profits, the mean offer and its compliance, keyed as ``hes offer --json``."""
        windows, flat, compared = self.simulation.windows, self.flats[:1], self.comparison()
        figures = "currency", "planned_profit", "profit", "baseline_profit", "gain"
        return {
            "market": self.simulation.market.name,
            **{name: getattr(self, name) for name in (*figures, "mean_score", "compliance")},
            **{name: mean_total(self.replays, name) for name in ("ageing", "baseline_ageing")},
            "unserved_mwh": self.unserved_mwh,
            "generating_compliance": self.generating_compliance,
            "forecast_cost": self.forecast_cost,
            "superseded_gain": self.superseded and self.superseded.gain,
            "assets": list(assets_of(self.simulation.plant)),
            "flat_profit": self.flat_profit,
            "flat_gain": self.flat_gain,
            "flat_assets": list(assets_of(flat[0].regulating_plant)) if flat else None,
            **{
                f"flat_{name}": getattr(flat[0], name) if flat else None
                for name in ("bid_mw", "up_mw", "down_mw", "basepoint_mw")
            },
            **{f"mean_{name}": self.mean_mw(name) for name in ("bid_mw", "up_mw", "down_mw")},
            "items": {name: column.to_dict() for name, column in compared.loc[list(ITEMS)].items()},
            "start": windows.label(0),
            "hours": windows.hours,
            "periods": len(windows),
            "periods_offered": int(np.count_nonzero(self.offer.bid_mw)),
            "plan_from": self.options.plan_from,
            "tested_profits": [each.total() for each in self.replays] if self.days else None,
            "complete": not self.stopped,
            "ahead": self.ahead and self.ahead.to_dict(),
        }

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each period, followed by the rows of any days ``ahead``.

        ``gen_mw``, ``load_mw`` and ``battery_mw`` are as scheduled, or 0 for an asset that does not
        regulate. ``soc`` is the state of charge planned for the period's end. Regulation prices
        are for a MW and an hour. Only a replayed period has a ``profit``.

        A plant that has them also gets its ``export_limit_mw`` and ``import_limit_mw``, the
        ``buffer_mwh`` by which the load is planned to be ahead at the period's end, and the
        replay's ``unserved_mwh``. A forecast adds ``gen_forecast_mw``, and ``gen_counted_mw`` for
        the part of it that the plan counts on.
        """
        simulation, plant, ledger = (
            self.simulation,
            self.simulation.plant,
            self.replays[0].to_frame(),
        )
        offer, market, schedule = self.offer, simulation.market, self.schedule
        up, down, energy = self.forecast.prices[:, : len(ledger)]
        soc = plant.soc_min + schedule.stored_mwh[:, 1] / (plant.battery_mwh or np.nan)
        scheduled = np.column_stack([schedule.powers_mw[:, 0], soc]).round(6).T + 0.0
        replayed = ledger.filter(["score", "complies", "profit", "baseline_profit"])
        site, buffer_mwh = simulation.site, schedule.buffer_mwh
        if site.demand_mw:
            replayed["unserved_mwh"] = ledger["unserved_mwh"]
        optional = {
            "buffer_mwh": None if buffer_mwh is None else buffer_mwh[:, 1].round(6) + 0.0,
            "export_limit_mw": site.export_limit_mw,
            "import_limit_mw": site.import_limit_mw,
            **self.weather_mw(),
        }
        frame = pd.DataFrame(
            {
                **ledger.filter(["start", "start_utc"]),
                "hours": simulation.windows.hours_each,
                **{key: getattr(offer, key).round(9) for key in market.mw_keys},
                "basepoint_mw": offer.basepoint_mw,
                **dict(zip(("gen_mw", "load_mw", "battery_mw", "soc"), scheduled, strict=True)),
                **{name: values for name, values in optional.items() if values is not None},
                **{f"{p.name}_price": sum(p.covered(up, down)) for p in market.products},
                "energy_price": energy,
                "planned_profit": np.sum(list(self.planned.values()), axis=0),
                **({} if self.days else replayed),
            }
        )
        return pd.concat([frame, self.ahead.to_frame()], ignore_index=True) if self.ahead else frame

    def weather_mw(self) -> dict[str, Floats]:
        """Return each period's ``gen_forecast_mw`` and ``gen_counted_mw``, given a forecast."""
        simulation = self.simulation
        if simulation.outlook is None or self.quantiles is None:
            return {}
        quantiles = simulation.quantile if self.superseded else self.quantiles
        shares = simulation.outlook.forecast, simulation.outlook.counted(quantiles)
        forecast_mw, counted_mw = (simulation.site.gen_mw * np.array(shares)).round(6)
        return {"gen_forecast_mw": forecast_mw, "gen_counted_mw": counted_mw}

    def traces(self) -> Iterator[pd.DataFrame]:
        """Yield the first replay as tables with a row for each step, some periods at a time.

        ``period`` is the row of `to_frame`, and ``soc`` is the state of charge after the step.
        ``basepoint_mw`` includes any trade that recharges the battery. A load with a buffer
        adds ``buffer_mwh``, which is how far it is ahead of its demand after the step.
        """
        windows, plant = self.simulation.windows, self.simulation.plant
        steps = np.arange(windows.values.shape[1])
        for part in trace_all(self.simulation, self.replays[0].offer):
            rows, columns = np.nonzero(steps < windows.steps[part.windows, None])
            periods = rows + part.windows.start
            time_s = columns * windows.step_s
            clock = {
                "time_s": (windows.starts[periods] - windows.starts[0]).total_seconds() + time_s
            }
            if windows.origin is not None:
                after = pd.to_timedelta(time_s, unit="s").round("ms")
                starts = windows.utc_starts[periods].tz_localize(None)
                clock["time_utc"] = (starts + after).as_unit("ms")
            powers = "basepoint_mw", "target_mw", "gen_mw", "load_mw", "battery_mw"
            frame = pd.DataFrame(
                {
                    "period": periods,
                    **clock,
                    "r": windows.values[periods, columns],
                    **{name: getattr(part, name)[rows, columns] + 0.0 for name in powers},
                    "soc": part.soc[rows, columns + 1],
                }
            )
            if plant.load_buffer_mwh:
                hours, before_mwh = windows.step_s / HOUR_S, part.buffer_before_mwh[0]
                load_mwh = hours * part.load_mw[rows, columns]
                frame["buffer_mwh"] = buffer_levels(plant, load_mwh, hours, before_mwh)[1:]
            yield frame

    def trace(self) -> pd.DataFrame:
        """Join all of `traces` into one table. A year of steps takes about 1.3 GB."""
        return pd.concat(self.traces(), ignore_index=True)


def _items(statements: tuple[Statement, ...]) -> dict[str, float]:
    return {item: float(amounts.sum()) for item, amounts in items_by_period(statements).items()}

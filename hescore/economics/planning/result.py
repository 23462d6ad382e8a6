"""A planned offer, and what came of it when it was replayed and settled."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hescore.economics.planning.future_days import FutureDays
from hescore.economics.planning.options import PlanOptions
from hescore.economics.planning.price_forecast import PriceForecast
from hescore.economics.planning.terms import PlanTerms
from hescore.economics.statement import CREDITS, RUNNING, Statement
from hescore.model.offer import AssetSchedule, Offer
from hescore.simulation.replay import trace_all
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats
from hescore.support.displayed import Displayed

ITEMS = {"regulation": "Regulation pay"} | RUNNING


@dataclass(frozen=True, eq=False, repr=False)
class OfferPlan(Displayed):
    """The MW and the basepoint of every period, replayed and settled. Money is in `currency`.

    ``replays`` has the statement of the replay over the signal's span, and ``flats`` that of the
    best flat bid, if any gains. A plan for ``days`` that have no signal has one for each recent
    stretch that it was tested on, and its figures are their means. ``ahead`` is such a plan for
    prices that go on past the signal. ``stopped`` says why the plan ends early, if it does.
    """

    offer: Offer
    planned: dict[str, Floats]  # each of the `ITEMS`, by period
    replays: tuple[Statement, ...]
    flats: tuple[Statement, ...]
    simulation: Simulation  # of the first replay
    recorded: Simulation  # on the whole signal as it was given
    rule: BidRule
    options: PlanOptions
    terms: PlanTerms
    forecast: PriceForecast
    held_back: bool  # the boldest terms did not comply
    days: FutureDays | None = None
    stopped: str = ""
    ahead: "OfferPlan | None" = None

    def __repr__(self) -> str:
        amounts = (f"{n}={getattr(self, n):.0f}" for n in ("planned_profit", "profit", "gain"))
        return f"OfferPlan({len(self.offer.up_mw)} periods, {', '.join(amounts)} {self.currency})"

    @property
    def currency(self) -> str:
        """The ISO code of the market's currency, such as USD."""
        return self.simulation.market.currency

    @property
    def schedule(self) -> AssetSchedule:
        """What each asset does of the offer."""
        assert self.offer.schedule is not None
        return self.offer.schedule

    @property
    def planned_profit(self) -> float:
        """What the plan expects, at the prices that it expects."""
        return float(sum(amounts.sum() for amounts in self.planned.values()))

    @property
    def profit(self) -> float:
        """What the replay makes, at the real prices."""
        return _mean(self.replays, "profit")

    @property
    def baseline_profit(self) -> float:
        """What the plant makes when it is run for energy alone, with the prices known."""
        return _mean(self.replays, "baseline_profit")

    @property
    def gain(self) -> float:
        """The replay's profit less the baseline's."""
        return self.profit - self.baseline_profit

    @property
    def flat_profit(self) -> float | None:
        """What the best flat bid makes, or None if none that complies gains anything."""
        return _mean(self.flats, "profit") if self.flats else None

    @property
    def mean_score(self) -> float | None:
        """Over the periods that have an offer. None if none has, or the market has no score."""
        return mean_score_of(self.replays)

    @property
    def compliance(self) -> float | None:
        """The share of those periods that reach the threshold, or None if there is none."""
        return compliance_of(self.replays, self.rule.threshold)

    def mean_mw(self, column: str = "bid_mw") -> float:
        """The mean over time of the offer's ``bid_mw``, ``up_mw`` or ``down_mw``."""
        hours = self.simulation.windows.hours_each
        return float(np.average(getattr(self.offer, column), weights=hours))

    def comparison(self) -> pd.DataFrame:
        """The plan, its replay, the best flat bid and the baseline (columns), item by item."""
        idle = {item: _mean(self.replays, f"baseline_{item}") for item in RUNNING}
        items = {
            "planned": {item: float(self.planned[item].sum()) for item in ITEMS},
            "replayed": _items(self.replays),
            **({"flat": _items(self.flats)} if self.flats else {}),
            "baseline": {"regulation": 0.0, **idle},
        }
        frame = pd.DataFrame(items, index=list(ITEMS))
        frame.loc["profit"] = frame.sum()
        frame.loc["gain"] = frame.loc["profit"] - frame.loc["profit"]["baseline"]
        flat_mw = self.flats[0].bid_mw if self.flats else None
        flat_compliance = compliance_of(self.flats, self.rule.threshold)
        others = {
            "mean_bid_mw": {"planned": self.mean_mw(), "replayed": self.mean_mw(), "flat": flat_mw},
            "mean_score": {"replayed": self.mean_score, "flat": mean_score_of(self.flats)},
            "compliance": {"replayed": self.compliance, "flat": flat_compliance},
        }
        rows = pd.DataFrame(others, index=frame.columns, dtype=float).T
        return pd.concat([frame, rows])

    def to_dict(self) -> dict[str, Any]:
        """The figures, without the arrays."""
        windows, flat, compared = self.simulation.windows, self.flats[:1], self.comparison()
        figures = "currency", "planned_profit", "profit", "baseline_profit", "gain"
        return {
            "market": self.simulation.market.name,
            **{name: getattr(self, name) for name in (*figures, "mean_score", "compliance")},
            "flat_profit": self.flat_profit,
            **{
                f"flat_{name}": getattr(flat[0], name) if flat else None
                for name in ("bid_mw", "up_mw", "down_mw")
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
        """The offer, a row a period, and then the rows of any days `ahead`.

        Generator, load and battery are as scheduled, and ``soc`` is as planned for the period's
        end. ``regulation_price`` is for a MW and an hour. Only a replayed period has a ``profit``.
        """
        simulation, plant, ledger = self.simulation, self.terms.plant, self.replays[0].to_frame()
        offer, market = self.offer, simulation.market
        up, down, energy = self.forecast.prices[:, : len(ledger)]
        soc = plant.soc_min + self.schedule.stored_mwh[:, 1] / (plant.battery_mwh or np.nan)
        scheduled = np.column_stack([self.schedule.powers_mw[:, 0], soc]).round(6).T + 0.0
        replayed = ledger.filter(["score", "complies", "profit", "baseline_profit"])
        frame = pd.DataFrame(
            {
                **ledger.filter(["start", "start_utc"]),
                "hours": simulation.windows.hours_each,
                **{key: getattr(offer, key).round(9) for key in market.mw_keys},
                "basepoint_mw": offer.basepoint_mw,
                **dict(zip(("gen_mw", "load_mw", "battery_mw", "soc"), scheduled, strict=True)),
                **{f"{p.name}_price": sum(p.covered(up, down)) for p in market.products},
                "energy_price": energy,
                "planned_profit": np.sum(list(self.planned.values()), axis=0),
                **({} if self.days else replayed),
            }
        )
        return pd.concat([frame, self.ahead.to_frame()], ignore_index=True) if self.ahead else frame

    def traces(self) -> Iterator[pd.DataFrame]:
        """The first replay, a row a step and some periods at a time. ``soc`` is after the step.

        ``period`` is the row of `to_frame`. The basepoint includes any trade that recharges.
        """
        windows = self.simulation.windows
        steps = np.arange(windows.values.shape[1])
        for part in trace_all(self.simulation, self.offer):
            rows, columns = np.nonzero(steps < windows.steps[part.windows, None])
            periods = rows + part.windows.start
            time_s = columns * windows.step_s
            clock = {
                "time_s": (windows.starts[periods] - windows.starts[0]).total_seconds() + time_s
            }
            if windows.origin is not None:
                after = pd.to_timedelta(time_s, unit="s").round("ms")
                clock["time_utc"] = (windows.utc_starts[periods].tz_localize(None) + after).as_unit(
                    "ms"
                )
            powers = "basepoint_mw", "target_mw", "gen_mw", "load_mw", "battery_mw"
            yield pd.DataFrame(
                {
                    "period": periods,
                    **clock,
                    "r": windows.values[periods, columns],
                    **{name: getattr(part, name)[rows, columns] + 0.0 for name in powers},
                    "soc": part.soc[rows, columns + 1],
                }
            )

    def trace(self) -> pd.DataFrame:
        """All of `traces` as one table. A year of it takes about 1.3 GB."""
        return pd.concat(self.traces(), ignore_index=True)


def compliance_of(statements: tuple[Statement, ...], threshold: float) -> float | None:
    """The mean compliance of some replays of one offer, or None if it offers nothing."""
    if not statements or not statements[0].bid_mw:
        return None
    return float(np.mean([each.compliance(threshold) for each in statements]))


def _mean(statements: tuple[Statement, ...], column: str) -> float:
    return float(np.mean([each.total(column) for each in statements]))


def _items(statements: tuple[Statement, ...]) -> dict[str, float]:
    paid = sum(_mean(statements, credit) for credit in CREDITS)
    return {"regulation": paid} | {item: _mean(statements, item) for item in RUNNING}


def mean_score_of(statements: tuple[Statement, ...]) -> float | None:
    """The mean score of some replays of one offer, or None if there is no score."""
    scores = [each.mean_score for each in statements if each.mean_score is not None]
    return float(np.mean(scores)) if scores else None

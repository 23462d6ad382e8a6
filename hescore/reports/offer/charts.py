"""A planned offer: its figures and tables."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hescore.economics.planning.result import OfferPlan
from hescore.figures import style
from hescore.figures.blocks import Answer, Caveat, Content, KeyFigure, Table
from hescore.figures.charts import Axis, Band, Chart, Level, Line, Mark, Panel
from hescore.model.windows import Windows
from hescore.reports.gain.sentences import bid_words
from hescore.reports.money import money, symbol
from hescore.reports.offer.sentences import (
    compared,
    offer_caveats,
    offer_sentence,
    offer_words,
    span_words,
)
from hescore.reports.report import report_of
from hescore.support.arrays import Floats

_MOST_DAYS = 35  # that are drawn period by period
_ASSETS = "generator", "load", "battery"
_OFFER_DASHES: tuple[style.Dash, ...] = "solid", "dot"
_PRICE_DASHES: tuple[style.Dash, ...] = "longdash", "dashdot"


class _Timeline:
    """Steps over time: a period each, or a day each if they are many. Gaps are left blank."""

    def __init__(self, windows: Windows) -> None:
        self.daily = windows.days[-1] >= _MOST_DAYS
        self._hours, self._groups = windows.hours_each, np.arange(len(windows))
        starts, slots = windows.starts, windows.slots
        ends = starts + pd.to_timedelta(self._hours, unit="h")
        if self.daily:
            slots, firsts, self._groups = np.unique(windows.days, True, True)
            starts, ends = starts[firsts], ends[np.append(firsts[1:], len(windows)) - 1]
        self._gaps = np.flatnonzero(np.diff(slots) > 1) + 1
        clock, ends_clock = (times.tz_localize(None).to_numpy() for times in (starts, ends))
        edges = np.append(np.insert(clock, self._gaps, ends_clock[self._gaps - 1]), ends_clock[-1])
        edges = np.maximum.accumulate(edges)  # the clock goes back once a year
        dated = windows.origin is not None
        self.x: NDArray[Any] = edges if dated else 1 + (edges - edges[0]) / np.timedelta64(1, "D")
        self.axis = Axis("Local time" if dated else "Day", dates=dated)

    def __call__(self, values: Floats) -> Floats:
        """The height of each step."""
        sums = (np.bincount(self._groups, self._hours * each) for each in (values, 1))
        return np.insert(next(sums) / next(sums), self._gaps, np.nan)

    def line(
        self, name: str, values: Floats, color: str, dash: style.Dash = "solid", width: float = 1.5
    ) -> Line:
        """One series."""
        return Line(name, self.x, self(values), color, steps=True, dash=dash, width=width)

    def band(self, name: str, low: Floats, high: Floats, color: str, opacity: float) -> Band:
        """The area between two."""
        return Band(name, self.x, self(low), self(high), color, opacity, steps=True)

    @property
    def caption(self) -> str:
        """What a step stands for, if not a period."""
        return " Each step is a day's mean." if self.daily else ""


def offer_chart(plan: OfferPlan) -> Chart:
    """The offer and the basepoint over time, above the prices that they are settled at."""
    offer, windows, market = plan.offer, plan.simulation.windows, plan.simulation.market
    time, prices, sign = _Timeline(windows), plan.replays[0].tariff, symbol(plan.currency)
    if market.split:
        offered = [("Offer up", offer.up_mw), ("Offer down", offer.down_mw)]
        paid = [("Up price", prices.up), ("Down price", prices.down)]
    else:
        offered, paid = [("Offer", offer.bid_mw)], [("Capability price", prices.capability)]
    sizes: list[Mark] = [
        time.line(name, mw, color, dash)
        for (name, mw), color, dash in zip(
            offered, ("primary", "pin1"), _OFFER_DASHES, strict=False
        )
    ]
    flats = [] if market.split else [each.bid_mw for each in plan.flats[:1]]
    sizes += [Level("Best flat bid", mw, "bid") for mw in flats]
    top = max(offer.up_mw.max(), offer.down_mw.max(), *flats) or 1.0
    base = offer.basepoint_mw
    export: list[Mark] = [
        time.band("Range offered", base - offer.down_mw, base + offer.up_mw, "primary", 0.2),
        time.line("Basepoint", base, "ink", width=1.2),
    ]
    priced = [
        time.line(name, price, color, dash=dash, width=1.2)
        for (name, price), color, dash in zip(
            paid, ("quantile", "pin3"), _PRICE_DASHES, strict=False
        )
    ]
    priced.append(time.line("Energy price", prices.energy, "muted", dash="dash", width=1.2))
    drawn = np.concatenate([time(price) for _, price in [*paid, ("", prices.energy)]])
    low, high = 1.1 * min(np.nanmin(drawn), 0), 1.1 * max(np.nanmax(drawn), 1)
    return Chart(
        f"The offer by {windows.noun}, and the prices",
        time.axis,
        [
            Panel(Axis("Offer (MW)", (0, 1.1 * top)), sizes),
            Panel(Axis("Export (MW)"), export),
            Panel(Axis(f"Price ({sign}/MW·h)", (low, high)), priced),
        ],
        caption=f"{offer_caveats(plan)[0].text}{time.caption}",
    )


def asset_chart(plan: OfferPlan) -> Chart:
    """Each asset's schedule, within the range that its shares of the offer take."""
    time, plant = _Timeline(plan.simulation.windows), plan.terms.plant
    panels: list[Panel] = []
    ratings = plant.gen_mw, plant.load_mw, plant.usable_battery_mw
    for column, asset in enumerate(_ASSETS):
        scheduled, up, down = plan.schedule.powers_mw[:, :, column].T
        rise, fall = (down, up) if asset == "load" else (up, down)
        marks: list[Mark] = [
            time.band(f"{asset.title()}'s share", scheduled - fall, scheduled + rise, asset, 0.25),
            time.line(asset.title(), scheduled, asset, dash=style.series(column).dash),
        ]
        if ratings[column] or (asset == _ASSETS[-1] and not panels):
            panels.append(Panel(Axis(f"{asset.title()} (MW)"), marks))
    if plant.usable_battery_mw:
        soc = plant.soc_min + plan.schedule.stored_mwh[:, 1] / plant.battery_mwh
        panels.append(Panel(Axis(style.SOC, (0, 1)), [time.line("Planned SoC", soc, "ink")]))
    caption = "A line is the schedule, and its band is the asset's share of the offer."
    return Chart("Who carries the offer", time.axis, panels, caption=caption + time.caption)


def comparison_table(plan: OfferPlan) -> Table:
    """The plan, its replay, the best flat bid and the baseline, side by side."""
    frame = compared(plan)
    return Table(
        "Planned, replayed, flat and not regulating",
        frame.reset_index(names=f"{symbol(plan.currency)} {span_words(plan)}"),
        formats=dict.fromkeys(frame.columns, ""),
        highlight=[list(frame.index).index("Gain")],
        caption=" ".join(caveat.text for caveat in offer_caveats(plan)[:1])
        + " The flat bid also carries the SoC, and keeps within what the plant can deliver.",
    )


def offer_table(plan: OfferPlan) -> Table:
    """The offer as it would be submitted."""
    sizes = {"bid_mw": "Offer (MW)"}
    if plan.simulation.market.split:
        sizes = {"up_mw": "Up (MW)", "down_mw": "Down (MW)"}
    numbers = {"hours": "Length (h)", **sizes, "basepoint_mw": "Basepoint (MW)"}
    headings = {"start": "Start", "start_utc": "Start (UTC)", **numbers}
    frame = plan.to_frame().filter(list(headings)).rename(columns=headings)
    formats = dict.fromkeys(numbers.values(), ",.6g") | {"Basepoint (MW)": ",.3f"}
    return Table("The offer", frame, formats=formats)


def offer_answer(plan: OfferPlan) -> Answer:
    """What the plan gains, with its caveats."""
    windows, flat = plan.simulation.windows, plan.flats[:1]
    offered = f"in {np.count_nonzero(plan.offer.bid_mw):,} of {len(windows):,} {windows.noun}s"
    figures = [KeyFigure("Mean offer", offer_words(plan), f"with an offer {offered}")]
    if plan.flat_profit is not None:
        gain = money(plan.flat_profit - plan.baseline_profit, plan.currency)
        figures.append(KeyFigure("Best flat bid", bid_words(flat[0]), f"gains {gain}"))
    notes = [
        Caveat(each.text, each.warns, each.action, each.changes) for each in offer_caveats(plan)
    ]
    detail = " ".join(offer_sentence(plan.ahead)) if plan.ahead else ""
    return Answer(*offer_sentence(plan), detail=detail, figures=figures, caveats=notes)


@report_of.register  # type: ignore[arg-type]
def offer_content(plan: OfferPlan) -> Content:
    """All of these, by name."""
    return {
        "offer-answer": offer_answer(plan),
        "offer-and-prices": offer_chart(plan),
        "offer-compared": comparison_table(plan),
        "offer-by-asset": asset_chart(plan),
        "offer": offer_table(plan),
    }

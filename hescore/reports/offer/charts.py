"""The charts of a planned offer."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hescore.economics.planning.result import OfferPlan
from hescore.figures import style
from hescore.figures.charts import Axis, Band, Chart, Level, Line, Mark, Panel
from hescore.model.prices import currency_sign
from hescore.model.windows import Windows
from hescore.reports.offer.sentences import connection_sentence, replaced_words, size_sentence
from hescore.reports.quantities import percent
from hescore.support.arrays import Floats
from hescore.support.name_matching import joined

_MOST_DAYS = 35  # that are drawn period by period
_ASSETS = "generator", "load", "battery"
_SHARED = " The assets that do not regulate use what the offer leaves of the grid connection."
_FAR = 2  # a limit this many times the plant's size is not drawn, as it would flatten the chart
# The colour and the dash of each of a market's products.
_OFFER_STYLES: tuple[tuple[str, style.Dash], ...] = ("primary", "solid"), ("pin1", "dot")
_FLAT_STYLES: tuple[tuple[str, style.Dash], ...] = ("bid", "dash"), ("muted", "longdash")
_PRICE_STYLES: tuple[tuple[str, style.Dash], ...] = ("quantile", "longdash"), ("pin3", "dashdot")


class _TimeSteps:
    """A time axis with a step for each period, or each day if there are many. Gaps stay blank."""

    def __init__(self, windows: Windows) -> None:
        daily = windows.days[-1] >= _MOST_DAYS
        self._hours, self._groups = windows.hours_each, np.arange(len(windows))
        starts, slots = windows.starts, windows.slots
        ends = starts + pd.to_timedelta(self._hours, unit="h")
        if daily:
            slots, firsts, self._groups = np.unique(windows.days, True, True)
            starts, ends = starts[firsts], ends[np.append(firsts[1:], len(windows)) - 1]
        self._gaps = np.flatnonzero(np.diff(slots) > 1) + 1
        clock, ends_clock = (times.tz_localize(None).to_numpy() for times in (starts, ends))
        edges = np.append(np.insert(clock, self._gaps, ends_clock[self._gaps - 1]), ends_clock[-1])
        edges = np.maximum.accumulate(edges)  # the clock goes back once a year
        dated = windows.origin is not None
        self.x: NDArray[Any] = edges if dated else 1 + (edges - edges[0]) / np.timedelta64(1, "D")
        self.caption = " Each step is a day's mean." if daily else ""
        self.axis = Axis("Local time" if dated else "Day", dates=dated)

    def __call__(self, values: Floats) -> Floats:
        """Return the height of each step, given a value for each period."""
        totals = np.bincount(self._groups, self._hours * values)
        return np.insert(totals / np.bincount(self._groups, self._hours), self._gaps, np.nan)

    def line(
        self, name: str, values: Floats, color: str, dash: style.Dash = "solid", width: float = 1.5
    ) -> Line:
        return Line(name, self.x, self(values), color, steps=True, dash=dash, width=width)

    def band(self, name: str, low: Floats, high: Floats, color: str, opacity: float) -> Band:
        return Band(name, self.x, self(low), self(high), color, opacity, steps=True)


def offer_chart(plan: OfferPlan, caveat: str) -> Chart:
    """Draw the offer and the basepoint over time, above the prices that they are settled at."""
    offer, windows, market = plan.offer, plan.simulation.windows, plan.simulation.market
    time, tariff = _TimeSteps(windows), plan.replays[0].tariff
    sizes: list[Mark] = []
    priced: list[Line] = []
    top = max(offer.up_mw.max(), offer.down_mw.max())
    for index, (product, mw) in enumerate(market.by_product(offer).items()):
        sizes.append(time.line(f"Offer{product.words}", mw, *_OFFER_STYLES[index]))
        name, price = product.price_series.capitalize(), getattr(tariff, product.price_series)
        priced.append(time.line(f"{name} price", price, *_PRICE_STYLES[index], width=1.2))
        for flat in plan.flats[:1]:
            flat_mw, (color, dash) = product.mw(flat.up_mw, flat.down_mw), _FLAT_STYLES[index]
            sizes.append(Level(f"Best flat bid{product.words}", flat_mw, color, dash=dash))
            top = max(top, flat_mw)
    base = offer.basepoint_mw
    export: list[Mark] = [
        time.band("Range offered", base - offer.down_mw, base + offer.up_mw, "primary", 0.2),
        time.line("Basepoint", base, "ink", width=1.2),
        *_connection_levels(plan),
    ]
    priced.append(time.line("Energy price", tariff.energy, "muted", dash="dash", width=1.2))
    drawn = np.concatenate([line.y for line in priced])
    low, high = 1.1 * min(np.nanmin(drawn), 0), 1.1 * max(np.nanmax(drawn), 1)
    return Chart(
        f"The offer by {windows.noun}, and the prices",
        time.axis,
        [
            Panel(Axis("Offer (MW)", (0, 1.1 * (top or 1.0))), sizes),
            Panel(Axis("Export (MW)"), export),
            Panel(Axis(f"Price ({currency_sign(plan.currency)}/MW·h)", (low, high)), priced),
        ],
        finding=f"{size_sentence(plan)} {connection_sentence(plan)}".strip(),
        caption=caveat + time.caption + (_SHARED if plan.terms.others else ""),
    )


def _connection_levels(plan: OfferPlan) -> list[Mark]:
    site = plan.simulation.site
    near_mw = _FAR * (site.gen_mw + site.load_mw + site.battery_mw)
    limits: dict[str, tuple[float | None, int, style.Dash]] = {
        "Export limit": (site.export_limit_mw, 1, "longdash"),
        "Import limit": (site.import_limit_mw, -1, "dashdot"),
    }
    return [
        Level(name, sign * mw, "pin1", dash=dash)
        for name, (mw, sign, dash) in limits.items()
        if mw is not None and mw <= near_mw
    ]


def asset_chart(plan: OfferPlan, caveat: str = "") -> Chart:
    """Draw each asset's schedule, within the range that its share of the offer takes."""
    has_outcome, replaced = plan.gain_if_weather_known is not None, replaced_words(plan)
    plan = plan.superseded or plan
    time, plant = _TimeSteps(plan.simulation.windows), plan.terms.plant
    panels: list[Panel] = []
    ratings = plant.gen_mw, plant.load_mw, plant.usable_battery_mw
    for column, asset in enumerate(_ASSETS):
        scheduled, up, down = plan.schedule.powers_mw[:, :, column].T
        rise, fall = (down, up) if asset == "load" else (up, down)
        marks: list[Mark] = [
            time.band(f"{asset.title()}'s share", scheduled - fall, scheduled + rise, asset, 0.25),
            time.line(asset.title(), scheduled, asset, dash=style.series(column).dash),
        ]
        if asset == "generator" and (weather := plan.weather_mw()):
            marks.append(time.line("Forecast", weather["gen_forecast_mw"], "muted", "dash", 1.2))
            if has_outcome:
                real_mw = plan.simulation.bounds.gen_high_mw
                marks.append(time.line("Really available", real_mw, "ink", "dot", 1.2))
        if asset == "load" and plant.demand_mw:
            marks.append(Level("Load's demand", plant.demand_mw, "muted"))
        if asset == "load" and plant.load_min_mw:
            marks.append(Level("Load's minimum", plant.load_min_mw, "muted", dash="dot"))
        if ratings[column] or (asset == _ASSETS[-1] and not panels):
            panels.append(Panel(Axis(f"{asset.title()} (MW)"), marks))
    if plant.usable_battery_mw:
        soc = plant.soc_min + plan.schedule.stored_mwh[:, 1] / plant.battery_mwh
        panels.append(Panel(Axis(style.SOC, (0, 1)), [time.line("Planned SoC", soc, "ink")]))
    caption = f"{replaced}A line is the schedule, and its band is the asset's share of the offer."
    if (buffer_mwh := plan.schedule.buffer_mwh) is not None:
        size = 1.05 * plant.load_buffer_mwh
        line = time.line("Planned buffer", buffer_mwh[:, 1], "load")
        panels.append(Panel(Axis("Buffer (MWh)", (-size, size)), [line]))
        caption += (
            " The buffer is how far the load is ahead of its demand, at most "
            f"{plant.load_buffer_mwh:,g} MWh either way."
        )
    return Chart(
        "Who carries the offer",
        time.axis,
        panels,
        finding=_shares_sentence(plan),
        caption=caveat + caption + time.caption,
    )


def _shares_sentence(plan: OfferPlan) -> str:
    """Give each asset's share of all that is offered, up and down together."""
    offered_mwh = plan.simulation.windows.hours_each @ plan.schedule.powers_mw[:, 1:].sum(axis=1)
    if not offered_mwh.any():
        return "No asset carries an offer, and each runs for energy alone."
    shares = zip(_ASSETS, offered_mwh / offered_mwh.sum(), strict=True)
    each = [f"{percent(share)} from the {asset}" for asset, share in shares if share >= 0.001]
    return f"Over the whole plan, the offer comes {joined(each)}."

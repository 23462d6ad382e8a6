"""Charts of prices and profiles over time, and of a mean day, in which a wrong clock shows."""

import numpy as np
import pandas as pd

from hescore.figures import style
from hescore.figures.charts import Axis, Chart, Line, Panel, Rule, Values
from hescore.model.availability import Profile
from hescore.model.periods import local_times
from hescore.model.prices import EnergyPrices, Prices
from hescore.support.arrays import Floats
from hescore.support.downsampling import keep_peaks

_BUCKETS = 1000
_SEASONS = {"June to August": (6, 7, 8), "December to February": (12, 1, 2)}
SHARE_AXIS = Axis("Share of the rating", (-0.03, 1.03))
_MOST_HOURS_DRAWN = 21 * 24  # more run together into a block


def price_chart(prices: Prices | EnergyPrices) -> Chart:
    """Draw each price over time, thinned so that every peak shows."""
    if isinstance(prices, EnergyPrices):
        series = {"Energy": prices.per_mwh}
    elif prices.split:
        series = {"Up": prices.up, "Down": prices.down}
    else:
        series = {"Capability": prices.capability, "Performance": prices.performance}
    times = local_times(prices.start_s, prices.timezone).tz_localize(None).to_numpy()
    lines = []
    for place, (name, values) in enumerate(series.items()):
        if not np.isnan(values).all():
            kept, look = keep_peaks(values, _BUCKETS), style.series(place)
            lines.append(Line(name, times[kept], values[kept], look.color, dash=look.dash, width=1))
    panel = Panel(Axis(f"Price ({prices.unit})"), lines)
    return Chart("Prices", Axis(f"Time ({prices.timezone})", dates=True), [panel])


def profile_chart(profile: Profile) -> Chart:
    """Draw a profile hour by hour or, if it is long, by each day's highest, mean and lowest."""
    shares, start = pd.Series(profile.values), profile.start
    by_day = len(shares) > _MOST_HOURS_DRAWN
    hours = np.arange(0, len(shares), 24 if by_day else 1)
    x: Values = hours // 24 + 1 if by_day else hours
    axis = Axis("Day of the year" if by_day else "Hour")
    if start is not None:
        x = pd.DatetimeIndex(start + pd.to_timedelta(hours, unit="h")).tz_localize(None).to_numpy()
        axis = Axis(f"Time in {start.tz}", dates=True)
    if by_day:
        days = shares.groupby(shares.index // 24)
        lines = [
            Line("The day's highest", x, days.max().to_numpy(), "muted", dash="dash", width=1),
            Line("Mean", x, days.mean().to_numpy(), "primary", width=1.4),
            Line("Lowest", x, days.min().to_numpy(), "muted", dash="dot", width=1),
        ]
    else:
        lines = [Line("Availability", x, profile.values, "primary", width=1.2, markers=len(x) < 50)]
    return Chart("Availability", axis, [Panel(SHARE_AXIS, lines)])


def mean_day_chart(shares: "pd.Series[float]") -> Chart:
    """Draw the mean of each hour of the day. The shares are indexed by their local start times."""
    times, edges = pd.DatetimeIndex(shares.index), np.arange(25)

    def day(kept: "pd.Series[float]") -> Floats:
        means = kept.groupby(pd.DatetimeIndex(kept.index).hour).mean()
        return np.asarray(means.reindex(range(24)), np.float64)

    seasons = {name: shares[times.month.isin(months)] for name, months in _SEASONS.items()}
    lines = [Line("All days", edges, day(shares), "primary", steps=True)]
    if all(len(kept) >= 24 for kept in seasons.values()):
        summer, winter = (day(kept) for kept in seasons.values())
        if not np.allclose(summer, winter):
            first, second = seasons
            lines.append(Line(first, edges, summer, "quantile", dash="dash", width=1.4, steps=True))
            lines.append(Line(second, edges, winter, "ink", dash="dot", width=1.4, steps=True))
    ticks = {float(hour): f"{hour:02}:00" for hour in range(0, 25, 6)}
    return Chart(
        "The mean day, on the signal's clock",
        Axis(f"Time of day in {times.tz}", (0, 24), ticks=ticks),
        [Panel(SHARE_AXIS, lines)],
        rules=[Rule("noon", 12, "muted")],
    )

"""The chart of prices over time."""

import numpy as np

from hescore.figures import style
from hescore.figures.charts import Axis, Chart, Line, Panel
from hescore.model.periods import local_times
from hescore.model.prices import EnergyPrices, Prices
from hescore.support.downsampling import keep_peaks

_BUCKETS = 1000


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

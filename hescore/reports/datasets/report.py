"""What does a file of prices or of availability hold?"""

import math
from functools import partial
from typing import Any

import numpy as np

from hescore.figures.blocks import Answer, Caveat, KeyFigure
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.reports.datasets.charts import price_chart, profile_chart
from hescore.reports.report import Report, report_of


@report_of.register
def profile_report(profile: Profile) -> Report:
    """Describe an availability profile, and draw it."""
    return Report(
        {"about": dataset_answer(profile), "availability": partial(profile_chart, profile)}
    )


@report_of.register
def prices_report(prices: Prices | EnergyPrices) -> Report:
    """Describe regulation prices or energy prices: the dates that they cover, and their means."""
    return Report(
        {"about": dataset_answer(prices), "prices": partial(price_chart, prices)},
        printed=partial(_printed, prices),
        json=partial(_json, prices),
    )


def dataset_answer(dataset: Profile | Prices | EnergyPrices) -> Answer:
    """Say what a dataset holds, with what its reader had to assume."""
    caveats = [Caveat(note) for note in dataset.notes]
    return Answer(f"“{dataset.label}”", f"holds {dataset.summary}.", caveats=caveats)


def _figures(prices: Prices | EnergyPrices) -> list[tuple[str, str, float, str]]:
    """Return each figure's JSON key, label, value and unit. The value is NaN if it is lacking."""
    unit = prices.unit
    if isinstance(prices, EnergyPrices):
        return [
            ("mean_energy_price", "Energy price, mean", prices.mean_price, unit),
            ("lowest_energy_price", "Lowest", float(np.nanmin(prices.per_mwh)), unit),
            ("highest_energy_price", "Highest", float(np.nanmax(prices.per_mwh)), unit),
        ]
    capability, performance = prices.mean_capability_price, prices.mean_performance_price
    return [
        ("mean_capability_price", "Capability price, mean", capability, unit),
        ("mean_performance_price", "Performance price, mean", performance, unit),
        ("mean_mileage_ratio", "Mileage ratio, mean", prices.mean_mileage_ratio, ""),
        ("mean_up_price", "Up price, mean", prices.mean_up_price, unit),
        ("mean_down_price", "Down price, mean", prices.mean_down_price, unit),
    ]


def _printed(prices: Prices | EnergyPrices) -> list[Answer]:
    lengths_min, counts = np.unique(prices.length_s / 60, return_counts=True)
    lengths = ", or ".join(f"{length:g} min" for length in lengths_min[np.argsort(-counts)])
    if len(lengths_min) > 3:
        lengths = f"mostly {lengths_min[counts.argmax()]:.3g} min, and uneven"
    figures = [KeyFigure("Interval", lengths)]
    for _key, label, value, unit in _figures(prices):
        if not math.isnan(value):
            figures.append(KeyFigure(label, f"{value:,.3f} {unit}".strip()))
    return [Answer("", figures=figures)]


def _json(prices: Prices | EnergyPrices) -> dict[str, Any]:
    return {
        "intervals": prices.intervals,
        **{key: None if math.isnan(value) else value for key, _, value, _ in _figures(prices)},
        "currency": prices.currency,
        "prices": prices.label,
        "synthetic": prices.synthetic,
    }

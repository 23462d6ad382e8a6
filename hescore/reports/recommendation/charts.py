"""The charts of how far a recommendation can be trusted."""

import calendar
from functools import partial

import numpy as np

from hescore.economics.advice.result import Recommendation
from hescore.economics.advice.sensitivities import FACTORS, Sensitivity
from hescore.figures.charts import Axis, Bars, Chart, Hatch, Level, Mark, Panel
from hescore.reports.money import money, money_unit
from hescore.reports.recommendation.sentences import ACTION_NAMES, trust_sentence

_WIDTH = 0.4  # of each of two bars that share a place
# Each series of bars, by the factor of its changes, or else by their name.
_SERIES: dict[float | str, tuple[str, str, Hatch]] = {
    FACTORS[0]: ("Halved", "primary", ""),
    FACTORS[1]: ("Raised by half", "quantile", "/"),
    "signal": ("Synthetic, not energy-neutral", "muted", "."),
    "price_year": ("Worst and best year of prices", "pin1", "x"),
}
# One word each, so that the ticks stay level on a phone.
_TICKS = {
    "regulation_prices": "Regulation",
    "energy_prices": "Energy",
    "cell_cost": "Cells",
    "signal": "Signal",
}


def sensitivity_chart(advice: Recommendation) -> Chart:
    """Draw how far each assumption moves the flat bid's gain, with the largest effect first."""
    assert advice.flat is not None
    usual, groups = advice.flat.year.gain, _groups(advice)
    groups = dict(
        sorted(groups.items(), key=lambda g: -max(abs(c.yearly_gain - usual) for c in g[1]))
    )
    gains = [0.0, usual, *(change.yearly_gain for change in advice.changes)]
    size, unit = money_unit(gains, advice.currency)
    placed = [
        (place + _WIDTH * (index - (len(changes) - 1) / 2), change)
        for place, changes in enumerate(groups.values())
        for index, change in enumerate(changes)
    ]
    marks: list[Mark] = []
    priced = partial(money, currency=advice.currency)
    as_assumed = priced(usual)
    for kind, (name, color, hatch) in _SERIES.items():
        if bars := [(x, c.yearly_gain) for x, c in placed if (c.factor or c.name) == kind]:
            x, ends = np.array(bars).T
            labels = [words if words != as_assumed else "" for words in map(priced, ends)]
            look = {"width": 0.95 * _WIDTH, "base": np.full(len(x), usual / size), "hatch": hatch}
            marks.append(Bars(name, x, (ends - usual) / size, color, labels=labels, **look))  # type: ignore[arg-type]
    marks.append(Level(f"As assumed: {as_assumed}", usual / size, "ink"))
    room = 0.15 * np.ptp(gains)
    limits = (min(gains) - room * (min(gains) < room)) / size, (max(gains) + room) / size
    return Chart(
        "What moves the flat bid's gain",
        Axis(
            "The price or the signal that is changed",
            (-0.6, len(groups) - 0.4),
            ticks=dict(enumerate(groups)),
        ),
        [Panel(Axis(f"Gain ({unit} a year)", limits), marks)],
        finding=trust_sentence(advice),
        caption="These are cases, not probabilities.",
    )


def _groups(advice: Recommendation) -> dict[str, list[Sensitivity]]:
    """Return the changes by their tick label. Only the worst and best price years are kept."""
    groups: dict[str, list[Sensitivity]] = {}
    for change in advice.changes:
        if change.year is None:
            groups.setdefault(_TICKS[change.name], []).append(change)
    years = sorted((c for c in advice.changes if c.year), key=lambda change: change.yearly_gain)
    if len(years) > 1:
        groups[f"{years[0].year}, {years[-1].year}"] = [years[0], years[-1]]
    return groups


def monthly_chart(advice: Recommendation) -> Chart:
    """Draw each month's gain, for the flat bid and for the planned offer."""
    series: dict[str, tuple[np.ndarray, str, Hatch]] = {}
    if advice.flat is not None:
        series["flat"] = advice.flat.year.monthly_gains, "primary", ""
    if advice.plan is not None and any(a.action == "planned" and a.bid_mw for a in advice.actions):
        series["planned"] = advice.plan.monthly_gains, "quantile", "/"
    size, unit = money_unit([g for gains, _, _ in series.values() for g in gains], advice.currency)
    width = 0.8 / len(series)
    places = np.arange(12) - (len(series) - 1) * width / 2
    marks = [
        Bars(
            ACTION_NAMES[action],
            places + index * width,
            gains / size,
            color,
            width=width,
            hatch=hatch,
        )
        for index, (action, (gains, color, hatch)) in enumerate(series.items())
    ]
    said = []
    for action, (gains, _, _) in series.items():
        low, high = (
            f"{money(gains[month], advice.currency)} in {calendar.month_name[month + 1]}"
            for month in (int(gains.argmin()), int(gains.argmax()))
        )
        said.append(f"The {ACTION_NAMES[action].lower()}'s gain runs from {low} to {high}.")
    whose = "The" if len(marks) > 1 else f"The {marks[0].name.lower()}'s"
    return Chart(
        f"{whose} gain by month",
        Axis("", (-0.6, 11.6), ticks=dict(enumerate(calendar.month_abbr[1:]))),
        [Panel(Axis(f"Gain ({unit} a month)"), marks)],
        finding=" ".join(said),
        caption=advice.tariff.year.basis,
    )

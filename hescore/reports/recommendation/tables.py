"""The tables of a recommendation: its alternatives, its risks and its assumptions."""

import calendar

import pandas as pd

from hescore.economics.advice.result import Recommendation
from hescore.figures.blocks import SHARE, Table
from hescore.model.assets import assets_of
from hescore.model.prices import currency_sign
from hescore.reports.money import assumed_values, money
from hescore.reports.quantities import capitalized, megawatts, percent
from hescore.reports.recommendation.sentences import ACTION_NAMES, action_words, change_words

_COSTS = {
    "gen": ("fuel-cost",),
    "load": ("load-value",),
    "battery": ("battery-cost", "cycle-life", "calendar-life"),
}
_PRICES = "capability-price", "performance-price", "up-price", "down-price", "energy-price"


def alternatives_table(advice: Recommendation) -> Table:
    """List each action with its yearly gain, and mark the one that is recommended."""
    actions, gain = advice.actions, f"Gain ({currency_sign(advice.currency)} a year)"
    complying = f"{advice.simulation.windows.noun.capitalize()}s that comply"
    frame = pd.DataFrame(
        {
            "Action": [ACTION_NAMES[each.action] for each in actions],
            "Offer": [capitalized(action_words(each)) for each in actions],
            gain: [each.yearly_gain for each in actions],
            complying: pd.Series([each.compliance for each in actions], dtype=float),
        }
    )
    return Table(
        "The alternatives",
        frame,
        formats={gain: "z,.0f", complying: SHARE},
        highlight=[actions.index(advice.chosen)],
        finding=_choice_sentence(advice),
        caption="Each gain is over running the plant for energy alone. It is after the cost of "
        "cells, and before other capital costs.",
    )


def _choice_sentence(advice: Recommendation) -> str:
    if advice.action == "none":
        return "No way of regulating that was tried gains anything over running for energy alone."
    gain, name = money(advice.yearly_gain, advice.currency), ACTION_NAMES[advice.action].lower()
    return f"Of these alternatives, the {name} is recommended. It gains {gain} a year."


def sensitivity_table(advice: Recommendation) -> Table:
    """List the flat bid's gain and compliance under each changed assumption."""
    changes, gain = advice.changes, f"Gain ({currency_sign(advice.currency)} a year)"
    complying = f"{advice.simulation.windows.noun.capitalize()}s that comply"
    frame = pd.DataFrame(
        {
            "Change": list(map(change_words, changes)),
            gain: [each.yearly_gain for each in changes],
            complying: [each.compliance for each in changes],
        }
    )
    worst = min(changes, key=lambda change: change.yearly_gain)
    return Table(
        "The flat bid with one assumption changed",
        frame,
        formats={gain: "z,.0f", complying: SHARE},
        finding=f"The flat bid's gain is lowest in the case “{change_words(worst)}”, at "
        f"{money(worst.yearly_gain, advice.currency)} a year.",
        caption="The same flat bid is replayed each time, and is not chosen again. Compliance "
        "is over the whole year that is built from the signal.",
    )


def assumptions_table(advice: Recommendation) -> Table:
    """List the plant, the market and the prices and costs that matter to this plant."""
    simulation, rule, site = advice.simulation, advice.rule, advice.simulation.site
    assets, noun = assets_of(site), simulation.windows.noun
    rows = {
        "Market": simulation.market.label,
        "Signal": f"{simulation.signal.label}, {simulation.windows.hours:,g} hours",
        "To comply": f"{percent(rule.gamma)} of {noun}s must pass",
    }
    if simulation.score_rule.graded:
        rows["To comply"] = f"{percent(rule.gamma)} of {noun}s must score {rule.threshold:g}"
    flexible = (
        ("gen", "Generator", site.gen_mw, site.gen_ramp_mw_per_min, simulation.gen_profile),
        ("load", "Load", site.load_mw, site.load_ramp_mw_per_min, simulation.load_profile),
    )
    for asset, name, mw, ramp, profile in (each for each in flexible if each[0] in assets):
        least_mw = site.gen_min_mw if asset == "gen" else site.load_min_mw
        details = [
            f"at least {megawatts(least_mw)}" if least_mw else "",
            f"{ramp:g} MW/min" if ramp else "",
            f"available as in {profile.label}" if profile else "",
        ]
        rows[name] = ", ".join(filter(None, [megawatts(mw), *details]))
    if simulation.gen_forecast and "gen" in assets:
        rows["Generator forecast"] = capitalized(simulation.gen_forecast.label)
    if "battery" in assets:
        round_trip = site.charge_efficiency * site.discharge_efficiency
        rows["Battery"] = (
            f"{megawatts(site.battery_mw)} / {site.battery_mwh:g} MWh, {round_trip:.0%} round trip"
        )
    if (demand_mw := site.demand_mw) is not None:
        buffer = (
            f"a buffer of {site.load_buffer_mwh:g} MWh" if site.load_buffer_mwh else "no buffer"
        )
        rows["Load demand"] = f"{demand_mw:.4g} MW on average, with {buffer}"
    if site.has_connection:
        limits = {"export": site.export_limit_mw, "import": site.import_limit_mw}
        rows["Grid connection"] = ", ".join(
            f"any {way}" if mw is None else f"{way} up to {megawatts(mw)}" if mw else f"no {way}"
            for way, mw in limits.items()
        )
    values = assumed_values(advice.economics, simulation.market, advice.tariff)
    for key in _PRICES:
        if values.get(key, "").startswith("from "):
            mean = getattr(advice.tariff.year.prices, key.removesuffix("-price")).mean()
            values[key] = f"a mean of {currency_sign(advice.currency)}{mean:,.2f}, {values[key]}"
    labels = {parameter.key: parameter.label for parameter in advice.economics.parameters()}
    keys = (*_PRICES, *(key for asset in assets for key in _COSTS[asset]))
    rows |= {labels[key]: values[key] for key in keys if key in values}
    sources = {"regulation": advice.tariff.prices_label, "energy": advice.tariff.energy_label}
    prices = [
        f"{kind} prices from a file" if file else f"fixed {kind} prices"
        for kind, file in sources.items()
    ]
    return Table(
        "The assumptions",
        pd.DataFrame(rows.items(), columns=["Assumption", "Value"]),
        finding=f"The recommendation rests on {simulation.windows.hours:,g} hours of signal, with "
        f"{' and '.join(prices)}.",
    )


def monthly_table(advice: Recommendation) -> Table:
    """List the recommended action's gain in each month, in two half-years to keep it short."""
    cells = [
        (calendar.month_abbr[row["month"]], money(row["gain"], advice.currency))
        for row in advice.by_month
    ]
    rows = [(*first, *second) for first, second in zip(cells[:6], cells[6:], strict=True)]
    frame = pd.DataFrame(rows, columns=["Month", "Gain", "Month", "Gain"])
    finding = f"The twelve months gain {money(advice.yearly_gain, advice.currency)} in all."
    return Table("The gain by month", frame, formats={"Gain": ""}, finding=finding)

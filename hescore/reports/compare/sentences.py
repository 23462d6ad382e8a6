"""Sentences about cases and sweeps. Each speaks only of the trials that were run."""

from collections.abc import Sequence

import numpy as np

from hescore.markets.market import Market
from hescore.markets.words import shared_words
from hescore.model.assets import GROUPS, assets_of
from hescore.reports.money import money
from hescore.reports.quantities import megawatts, offered, percent
from hescore.study.comparison import CaseRun, SweepGrid, trials_of
from hescore.study.variations import RESULTS, SETTINGS, SweepResult, in_currency
from hescore.support.parameters import Parameter, as_text

_CAUSES = {
    "export_power": "Export power",
    "import_power": "Import power",
    "stored_energy": "Stored energy",
    "grid_connection": "The grid connection",
    "load_buffer": "The load's buffer",
    "ramps": "Ramps",
    "delay": "Delay",
    "dispatch_rule": "The dispatch rule",
    "market_cap": "The market's cap",
    "max_bid": "Your largest bid",
    "smallest_offer": "The smallest offer",
}
_LIMITS = {
    "revenue_peak": "The revenue peak",
    "search_end": "The search's end",
    "confidence": "Caution",
}
_OF_THE_EQUAL_BID = {
    RESULTS["bid"]: "Best equal bid",
    RESULTS["compliance"]: "Compliance of the equal bid",
    RESULTS["mean-score"]: "Mean score of the equal bid",
}


def limit_words(run: CaseRun) -> str:
    """Say in a word or two what limits a case's bid."""
    if run.trial is None:
        return "Cannot be run"
    if (bid := run.trial.summary) is None:
        return "…"
    return _LIMITS.get(str(bid.limit)) or _CAUSES.get(str(bid.cause), "–")


def flat_words(run: CaseRun) -> str:
    """Give a case's best flat bid in a few words, naming the assets if some are left out."""
    if run.trial is None:
        return "–"
    if (flat := run.trial.flat) is None:
        return "…"
    if not flat.bid_mw:
        return "No bid gains"
    is_whole = flat.assets == assets_of(run.trial.scenario.plant)
    assets = "" if is_whole else f", {GROUPS[flat.regulate].lower()}"
    return offered(flat.up_mw, flat.down_mw) + assets


def value_words(parameter: Parameter, value: object) -> str:
    """Give a setting's value for a cell or a tick. A number has no unit there."""
    if isinstance(value, float):
        return as_text(value)
    return parameter.describe(value if isinstance(value, str | bool) else None)


def cases_sentence(runs: Sequence[CaseRun]) -> tuple[str, str]:
    """Say which case bids the most and which the least, counting up and down together."""
    bids = {run.case.name: run.trial.summary for run in runs if run.trial and run.trial.summary}
    if not bids:
        return "No case can be run.", ""
    sizes = {name: round(bid.up_mw + bid.down_mw, 9) for name, bid in bids.items()}
    least = [name for name, mw in sizes.items() if mw == min(sizes.values())]
    most = [name for name, mw in sizes.items() if mw == max(sizes.values())]
    offers = {
        name: offered(bid.up_mw, bid.down_mw) if bid.offers else "nothing"
        for name, bid in bids.items()
    }
    if len(bids) == 1:
        return f"“{most[0]}” bids {offers[most[0]]}.", "It is the only case."
    if len(set(offers.values())) == 1:
        which = " that can be run" if any(run.problem for run in runs) else ""
        return f"Each case{which} bids {offers[most[0]]}.", ""
    if least == most:
        return "The cases offer the same in all, but split it differently.", ""

    def who(names: list[str], what: str) -> str:
        alike = len({offers[name] for name in names}) == 1
        mean = f"{megawatts(sizes[names[0]] / 2)} each way on average"
        amount = offers[names[0]] if alike else mean
        if len(names) == 1:
            return f"“{names[0]}” bids the {what}: {amount}."
        others = f"“{names[1]}”" if len(names) == 2 else f"{len(names) - 1} others"
        return f"“{names[0]}” and {others} bid the {what}: {amount}."

    return who(most, "most"), who(least, "least")


def gains_sentence(runs: Sequence[CaseRun]) -> str:
    """Say which case gains the most, in each currency."""
    gains: dict[str, dict[str, float]] = {}
    for run in runs:
        if run.trial and run.trial.flat is None:
            return "Some results are still being computed."
        if run.trial and (figures := run.trial.figures())["yearly_gain"] > 0:
            gains.setdefault(figures["currency"], {})[run.case.name] = figures["yearly_gain"]
    said, currencies = [], [trial.scenario.market.currency for trial in trials_of(runs)]
    for currency, by_case in gains.items():
        most = max(by_case.values())
        first, *ties = (name for name, gain in by_case.items() if round(gain) == round(most))
        who = f"“{first}” and {len(ties)} more gain" if ties else f"“{first}” gains"
        among = f" in {currency}" if len(gains) > 1 else ""
        rank = f" the most{among}:" if currencies.count(currency) > 1 else ""
        said.append(f"{who}{rank} {money(most, currency)} a year with the best flat bid.")
    return " ".join(said) or "No case gains with a flat bid."


def shown_result(grid: SweepGrid, result: SweepResult) -> tuple[SweepResult, Market]:
    """Return the result under its name in these markets, and the market whose currency it is in."""
    markets = [trial.scenario.market for trial in trials_of(grid.points)]
    label = result.label
    if any(market.split for market in markets):
        label = _OF_THE_EQUAL_BID.get(result, label)
    label = shared_words(market.words for market in markets).named(label, result.symbol)
    return result._replace(label=label.strip()), markets[0]


def sweep_title(grid: SweepGrid, result: str) -> str:
    """Return a sweep's title, such as "Best bid against generator and load"."""
    labels = " and ".join(lowered(variation.parameter.label) for variation in grid.variations)
    return f"{result} against {labels}"


def sweep_sentence(grid: SweepGrid, result: SweepResult) -> tuple[str, str]:
    """Give the span of the result, and say where the result is highest."""
    values = grid.values(result).ravel()
    result, market = shown_result(grid, result)
    if np.isnan(values).all():
        return "No point of this sweep has a compliant bid.", ""
    least, most = (_amount(pick(values), result, market) for pick in (np.nanmin, np.nanmax))
    if least == most:
        which = " that has one" if np.isnan(values).any() else ""
        return f"{result} is {most} at every point tried{which}.", ""
    best, *ties = np.flatnonzero(values >= np.nanmax(values) - 1e-9).tolist()
    where = f"It is highest with {point_words(grid.points[best], market)}"
    if ties:
        where += f", and at {len(ties)} more of the {len(values)} points"
    least = least.removesuffix(" a year").removesuffix(" MW")
    return f"{result} runs from {least} to {most}.", f"{where}."


def point_words(point: CaseRun, market: Market) -> str:
    """Name the values at a point of a sweep, and the point's case if it has one."""
    settings = []
    for key, value in point.case.changes.items():
        parameter = SETTINGS[key]
        words = in_currency(parameter.describe(parameter.parse(value)), market)
        label = lowered(parameter.label)
        settings.append(f"{label} “{words}”" if isinstance(value, str) else f"{label} {words}")
    place = " and ".join(settings)
    return f"{place} in “{point.case.name}”" if point.case.name else place


def lowered(label: str) -> str:
    """Spell a setting's label for the middle of a sentence."""
    return label if label.startswith("SoC") else label[:1].lower() + label[1:]


def _amount(value: float, result: SweepResult, market: Market) -> str:
    if result.unit == "MW":
        size = megawatts(float(f"{abs(value):.4g}") if result.name == "paid_mw" else abs(value))
        return f"−{size}" if value < 0 else size
    if result.unit == "%":
        return percent(value)
    return f"{money(value, market.currency)} a year" if result.unit else f"{value:.3f}"

"""Sentences about cases and sweeps. Each speaks only of the trials that were run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hescore.figures.blocks import Caveat
from hescore.markets.market import Market
from hescore.reports.caveats import WITHOUT_RESETS, short_signal_caveat, standing_caveats
from hescore.reports.money import (
    money,
    placeholder_caveat,
    price_caveats,
    share_caveat,
    smallest_caveat,
)
from hescore.reports.quantities import megawatts, percent
from hescore.study.bid_summary import BidSummary
from hescore.study.cases import Case
from hescore.study.comparison import CaseRun, SweepGrid, trials_of
from hescore.study.trials import Trial
from hescore.study.variations import RESULTS, SETTINGS, Result, in_currency
from hescore.support.parameters import as_text

_CAUSES = {
    "export_power": "Export power",
    "import_power": "Import power",
    "stored_energy": "Stored energy",
    "ramps": "Ramps",
    "delay": "Delay",
    "market_cap": "The market's cap",
    "max_bid": "Your largest bid",
    "smallest_offer": "The smallest offer",
}
_LIMITS = {
    "revenue_peak": "The revenue peak",
    "search_end": "The search's end",
    "confidence": "Caution",
}


def limit_words(outcome: BidSummary) -> str:
    """What limits a bid, in a word or two."""
    return _LIMITS.get(str(outcome.limit)) or _CAUSES.get(str(outcome.cause), "–")


def cases_sentence(entries: Sequence[CaseRun]) -> tuple[str, str]:
    """Which case bids the most, and which the least. A pair counts by its mean."""
    found = {e.case.name: e.trial.outcome for e in entries if e.trial and e.trial.outcome}
    if not found:
        return "No case can be run.", ""
    sizes = {name: round(outcome.up_mw + outcome.down_mw, 9) for name, outcome in found.items()}
    least, most = (
        [name for name, mw in sizes.items() if mw == pick(sizes.values())] for pick in (min, max)
    )
    offers = {name: _offer(outcome) for name, outcome in found.items()}
    if len(found) == 1:
        return f"“{most[0]}” bids {offers[most[0]]}.", "Add another case to compare it with."
    if len(set(offers.values())) == 1:
        return f"Each case bids {offers[most[0]]}.", ""
    if least == most:
        return "The cases offer the same in all, but split it differently.", ""

    def who(names: list[str], what: str) -> str:
        alike = len({offers[name] for name in names}) == 1
        amount = offers[names[0]] if alike else f"{megawatts(sizes[names[0]])} up and down together"
        if len(names) == 1:
            return f"“{names[0]}” bids the {what}: {amount}."
        others = f"“{names[1]}”" if len(names) == 2 else f"{len(names) - 1} others"
        return f"“{names[0]}” and {others} bid the {what}: {amount}."

    return who(most, "most"), who(least, "least")


def _offer(outcome: BidSummary) -> str:
    if outcome.up_mw != outcome.down_mw:
        return f"{megawatts(outcome.up_mw)} up and {megawatts(outcome.down_mw)} down"
    return megawatts(outcome.up_mw) if outcome.offers else "nothing"


def shown_result(grid: SweepGrid, result: Result) -> tuple[Result, Market]:
    """The result as these markets name it, and the market whose currency it is in."""
    markets = [trial.scenario.market for trial in trials_of(grid.entries)]
    if any(market.split for market in markets):
        of_equal = {
            RESULTS["bid"]: "Best equal bid C*",
            RESULTS["compliance"]: "Compliance of the equal bid",
            RESULTS["mean-score"]: "Mean score of the equal bid",
        }
        result = result._replace(label=of_equal.get(result, result.label))
    return result, markets[0]


def sweep_sentence(grid: SweepGrid, result: Result) -> tuple[str, str]:
    """The span of the result, and where it is largest."""
    values, (result, market) = grid.values(result).ravel(), shown_result(grid, result)
    if np.isnan(values).all():
        return "No point of this sweep has a compliant bid.", "Lower γ, or enlarge the plant."
    least, most = (_amount(pick(values), result, market) for pick in (np.nanmin, np.nanmax))
    if least == most:
        where = " that has one" * bool(np.isnan(values).any())
        return f"{result} is {most} at every point tried{where}.", ""
    best = np.flatnonzero(values >= np.nanmax(values) - 1e-9)
    at = point_words(grid.entries[best[0]], market)
    others = f", and at {len(best) - 1} more of the {len(values)} points" * (len(best) > 1)
    least = least.removesuffix(" a year").removesuffix(" MW")
    return f"{result} runs from {least} to {most}.", f"It is highest with {at}{others}."


def point_words(entry: CaseRun, market: Market) -> str:
    """Where a point of a sweep lies."""
    settings = []
    for key, value in entry.case.changes.items():
        parameter = SETTINGS[key]
        words = in_currency(parameter.describe(parameter.parse(value)), market)
        label = lowered(parameter.label)
        settings.append(f"{label} “{words}”" if isinstance(value, str) else f"{label} {words}")
    return " and ".join(settings) + f" in “{entry.case.name}”" * bool(entry.case.name)


def lowered(label: str) -> str:
    """A label within a sentence."""
    return label if label.startswith("SoC") else label[:1].lower() + label[1:]


def _amount(value: float, result: Result, market: Market) -> str:
    if result.unit == "MW":
        size = megawatts(float(f"{abs(value):.4g}") if result.name == "paid_mw" else abs(value))
        return "−" * bool(value < 0) + size
    if result.unit == "%":
        return percent(value)
    return f"{money(value, market.currency)} a year" if result.unit else f"{value:.3f}"


def sweep_caveats(grid: SweepGrid, result: Result) -> list[Caveat]:
    """What goes with a sweep's result."""
    trials, caveats = trials_of(grid.entries), []
    if gaps := [entry for entry in grid.entries if entry.problem]:
        words = f"{len(gaps)} of the {len(grid.entries)} points cannot be run, such as that with "
        words += f"{point_words(gaps[0], grid.base.market)}: {gaps[0].problem}"
        caveats.append(Caveat(words, warns=True))
    for parameter, _ in grid.variations:
        needs = parameter.only_with.items()
        keys = (trial.scenario.to_keys() for trial in trials)
        if not any(all(as_text(own[key]) == text for key, text in needs) for own in keys):
            words = f"“{parameter.label}” does nothing with these settings."
            caveats.append(Caveat(words, True, "Let it matter", parameter.only_with))
    caveats += [*_on_resets(trials), *trial_caveats(trials)]
    if result is RESULTS["gain"]:
        caveats += gain_caveats(trials)
    return _followed([*grid.cases, *(entry.case for entry in grid.entries[:1])], caveats)


def case_caveats(entries: Sequence[CaseRun]) -> list[Caveat]:
    """What goes with the bids of some cases."""
    trials = trials_of(entries)
    return _followed(
        [entry.case for entry in entries],
        [*_on_basepoint(trials), *_on_resets(trials), *trial_caveats(trials)],
    )


def gain_caveats(trials: Sequence[Trial]) -> list[Caveat]:
    """What goes with their gains."""
    placeholders, caveats = dict[str, Caveat](), list[Caveat | None]()
    for trial in _kinds(trials):
        scenario, prices = trial.scenario, trial.tariff()
        found = placeholder_caveat(scenario.plant, scenario.market, scenario.economics, prices)
        placeholders |= {found.text: found} if found else {}
        caveats += _placed(price_caveats(prices, scenario.market), trial, trials)
    if len(placeholders) > 1:
        placeholders = {"": Caveat("Some prices and costs are placeholders: set your own.", True)}
    offers: dict[Market, list[float]] = {}
    for trial in trials:
        if outcome := trial.outcome:
            offered = filter(None, (outcome.up_mw, outcome.down_mw))
            offers.setdefault(trial.scenario.market, []).extend(offered)
    for market, mw in offers.items():
        caveats += smallest_caveat(min(mw, default=0), market), share_caveat(max([0, *mw]), market)
    if any(map(_is_reset, trials)):
        caveats.append(Caveat("Free resets flatter the gain."))
    if any(map(_overbids, trials)):
        caveats.append(Caveat("A bid above what the plant can deliver may not be admitted."))
    return list({c.text: c for c in (*placeholders.values(), *caveats) if c}.values())


def _is_reset(trial: Trial) -> bool:
    return bool(trial.scenario.plant.usable_battery_mw) and not trial.scenario.operation.carry


def _overbids(trial: Trial) -> bool:
    if trial.outcome is None or trial.scenario.operation.cap:
        return False
    return trial.simulation.room.beyond_mw(trial.outcome.up_mw, trial.outcome.down_mw) > 1e-9


def _on_basepoint(trials: Sequence[Trial]) -> Iterator[Caveat]:
    if any(
        trial.outcome
        and not trial.outcome.offers
        and trial.outcome.cause in ("export_power", "import_power")
        and trial.scenario.operation.basepoint == 0
        and sum(trial.scenario.plant.range_mw)
        for trial in trials
    ):
        words = "A plant with no bid here cannot move both ways from a basepoint of 0 MW."
        yield Caveat(words, False, "Move the basepoint", {"basepoint": "middle"})


def _on_resets(trials: Sequence[Trial]) -> Iterator[Caveat]:
    shares = [
        (share, trial)
        for trial in trials
        if trial.outcome and (share := trial.outcome.compliance_without_resets) is not None
    ]
    short = [(s, t) for s, t in shares if _is_reset(t) and s < t.scenario.rule.gamma - 1e-9]
    if not short:
        return
    worst, trial = min(short, key=lambda pair: pair[0])
    which = f"{len(short)} of the {len(shares)} bids need{'s' * (len(short) == 1)}"
    if len(short) == len(shares):
        which = "All of these bids need" if len(short) > 1 else "This bid needs"
    words = (
        f"{which} the paper's free resets; without them, {'the worst' if short[1:] else 'it'} "
        f"holds in {percent(worst)} of {trial.simulation.windows.noun}s."
    )
    yield Caveat(words, True, "Run without resets", WITHOUT_RESETS)


def trial_caveats(trials: Sequence[Trial]) -> list[Caveat]:
    """What goes with any result of some trials."""
    caveats = [
        c for t in _kinds(trials) for c in _placed(standing_caveats(t.simulation), t, trials)
    ]
    signals = list(dict.fromkeys(trial.data.signal.label for trial in trials))
    if len(signals) > 1:
        caveats.append(Caveat(f"The signals differ: {'; '.join(signals)}."))
    for trial in sorted(trials, key=_failures_allowed)[:1]:
        if few := short_signal_caveat(trial.scenario.rule.gamma, trial.simulation.windows):
            caveats.append(few)
    return list({caveat.text: caveat for caveat in caveats}.values())


def _placed(caveats: Sequence[Caveat], trial: Trial, trials: Sequence[Trial]) -> list[Caveat]:
    """A trial's caveats, under the name of its market if the others are in several."""
    market = trial.scenario.market
    if all(other.scenario.market is market for other in trials):
        return list(caveats)
    return [replace(caveat, text=f"{market}: {caveat.text}") for caveat in caveats]


def _failures_allowed(trial: Trial) -> float:
    return (1 - trial.scenario.rule.gamma) * len(trial.simulation.windows)


def _kinds(trials: Sequence[Trial]) -> list[Trial]:
    """The first and the last of those that differ only in their numbers."""
    alike: dict[tuple[object, ...], list[Trial]] = {}
    for trial in trials:
        values = trial.scenario.to_keys().values()
        kind = tuple(bool(value) if isinstance(value, float) else value for value in values)
        alike.setdefault(kind, []).append(trial)
    return [trial for each in alike.values() for trial in each[:: max(len(each) - 1, 1)]]


def _followed(cases: Sequence[Case], caveats: Sequence[Caveat]) -> list[Caveat]:
    """Without the cures that a change to the shared scenario would not bring about."""
    return [
        replace(caveat, action="", changes={})
        if any(case.fixed or case.changes.keys() & caveat.changes.keys() for case in cases)
        else caveat
        for caveat in caveats
    ]

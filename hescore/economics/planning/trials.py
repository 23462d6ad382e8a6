"""Settling an offer on one or several stretches of signal, beside the best flat bid for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from hescore.bidding.optimal import find_bid
from hescore.economics.flat.bid import Kept
from hescore.economics.flat.search import FlatSearch
from hescore.economics.planning.result import compliance_of, generating_compliance_of
from hescore.economics.planning.weather import as_run
from hescore.economics.profit import most_profitable
from hescore.economics.rates import Quotes
from hescore.economics.settlement import settle
from hescore.economics.statement import Statement
from hescore.economics.tariffs import Tariff, tariff
from hescore.model.offer import Offer
from hescore.simulation.scores import meets_gamma
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation


class FlatTrials(NamedTuple):
    """A flat bid's statement on each trial, and the first trial under that bid's settings."""

    statements: tuple[Statement, ...]
    simulation: Simulation


@dataclass(frozen=True)
class Trials:
    """Simulations of the same periods at the same prices. Each has its own signal and weather."""

    simulations: Sequence[Simulation]
    quotes: Quotes
    rule: BidRule

    @cached_property
    def tariffs(self) -> list[Tariff]:
        """The prices and the availability of each trial."""
        by_weather = {each.gen_profile: each for each in self.simulations}
        made = {p: tariff(each, *self.quotes, builds_year=False) for p, each in by_weather.items()}
        return [made[each.gen_profile] for each in self.simulations]

    def replayed(
        self, offer: Offer, simulations: Sequence[Simulation] = ()
    ) -> tuple[Statement, ...]:
        """Settle an offer on every trial, or on copies of the trials with other settings."""
        return tuple(
            settle(each, [as_run(each, offer)], self.quotes.economics, prices)[0]
            for each, prices in zip(simulations or self.simulations, self.tariffs, strict=True)
        )

    def comply(self, statements: tuple[Statement, ...]) -> bool:
        """Say whether replays meet γ together, also while a generator that matters should run."""
        threshold, first = self.rule.threshold, self.simulations[0]
        feels_weather = replace(first, operation=statements[0].operation).feels_weather
        outlook = first.outlook if feels_weather else None
        shares = (
            compliance_of(statements, threshold),
            generating_compliance_of(statements, threshold, outlook),
        )
        return all(share is None or meets_gamma(share, self.rule.gamma) for share in shares)

    def best_flat(self, kept: Kept) -> FlatTrials:
        """Find the best flat bid, and replay it on every trial. There may be none.

        Its settings are chosen on the first trial. Of the sizes that are best on some trial, the
        best that complies overall is kept.
        """
        first, economics, rule = self.simulations[0], self.quotes.economics, self.rule
        flat = FlatSearch.of(first.windows, rule, economics, kept, self.tariffs[0].year).best(first)
        if flat is None:
            return FlatTrials((), first)
        runs = [flat.applied_to(each) for each in self.simulations]
        others = list(zip(runs, self.tariffs, strict=True))[1:]
        bests = (most_profitable(t, find_bid(t, rule), economics, prices) for t, prices in others)
        sizes = [(flat.up_mw, flat.down_mw), *((b.up_mw, b.down_mw) for b in bests if b)]
        tested = (self.replayed(runs[0].offer(*mw), runs) for mw in dict.fromkeys(sizes))
        return FlatTrials(max(filter(self.comply, tested), key=total_gain, default=()), runs[0])

    def first_periods(self, count: int) -> "Trials":
        """Return the trials cut short after some periods."""
        return replace(self, simulations=[first_periods(each, count) for each in self.simulations])


def first_periods(simulation: Simulation, count: int) -> Simulation:
    """Return the plant on the signal up to the end of its first ``count`` periods."""
    end = simulation.first_samples[count - 1] + simulation.windows.steps[count - 1]
    return replace(
        simulation, signal=replace(simulation.signal, values=simulation.signal.values[:end])
    )


def total_gain(statements: tuple[Statement, ...]) -> float:
    """Add up the gains of several replays."""
    return sum(statement.total("gain") for statement in statements)

"""Settling an offer on one or several stretches of signal, beside the best flat bid for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from hescore.bidding.optimal import find_bid
from hescore.economics.flat.bid import Kept
from hescore.economics.flat.search import FlatSearch
from hescore.economics.planning.price_forecast import PriceForecast, from_previous_day, known
from hescore.economics.planning.replay_means import (
    compliance_of,
    generating_compliance_of,
    mean_total,
)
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

    def expected_prices(self, quotes: Quotes, *, hindsight: bool) -> PriceForecast:
        """Return the prices that a plan for these periods expects, from the user's ``quotes``."""
        first = self.simulations[0]
        return (
            known(first, quotes, self.tariffs[0]) if hindsight else from_previous_day(first, quotes)
        )

    def replayed(
        self, offer: Offer, simulations: Sequence[Simulation] = ()
    ) -> tuple[Statement, ...]:
        """Settle an offer on every trial, or on copies of the trials with other settings."""
        return tuple(
            settle(each, [as_run(each, offer)], self.quotes.economics, prices)[0]
            for each, prices in zip(simulations or self.simulations, self.tariffs, strict=True)
        )

    def comply(self, statements: tuple[Statement, ...]) -> bool:
        """Say whether the replays of an offer meet γ together.

        If the weather affects the assets that regulate, they must also meet it in the periods in
        which the generator is expected to run.
        """
        threshold, first = self.rule.threshold, self.simulations[0]
        shares = [compliance_of(statements, threshold)]
        if replace(first, operation=statements[0].operation).feels_weather:
            shares.append(generating_compliance_of(statements, threshold))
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
        best = max(filter(self.comply, tested), key=lambda s: mean_total(s, "gain"), default=())
        return FlatTrials(best, runs[0])

    def first_periods(self, count: int) -> "Trials":
        """Return the trials cut short after some periods."""
        return replace(self, simulations=[first_periods(each, count) for each in self.simulations])


def first_periods(simulation: Simulation, count: int) -> Simulation:
    """Return the plant on the signal up to the end of its first ``count`` periods."""
    end = simulation.first_samples[count - 1] + simulation.windows.steps[count - 1]
    return replace(
        simulation, signal=replace(simulation.signal, values=simulation.signal.values[:end])
    )

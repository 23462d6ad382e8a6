"""The best flat bid of a plant: the best over every group of its assets.

An asset that does not regulate runs as it does in the baseline, so what a group gains does not
depend on the rest of the plant. Each group is therefore searched as a plant of its own. Behind
a grid connection the group keeps the whole site, so that what the others lose counts against it.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import FlatBid, Kept
from hescore.economics.flat.peak import TOLERANCE
from hescore.economics.flat.settings import best_settings, boldest
from hescore.economics.flat.sizes import SizeSearch
from hescore.economics.rates import running_costs
from hescore.economics.settlement import settle, yearly_baseline
from hescore.economics.statement import Statement, YearResult
from hescore.economics.tariffs import Tariff
from hescore.economics.year import Year
from hescore.economics.year_samples import averaged_sample
from hescore.errors import InputError
from hescore.model.assets import ASSETS, assets_of, groups_of, only
from hescore.model.windows import Windows
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.compiled import each_on_a_core

_FEW_DAYS, _MORE_DAYS = 6, 31
_MISJUDGED = 0.03  # how far a sample of days may be off, as a share of the money at stake
_BOLDER = 0.15  # how far above a sample's quantile the year's may lie


def groups_to_try(simulation: Simulation, kept: Kept) -> list[Simulation]:
    """Return each group of assets that may regulate as a simulation, smallest first."""
    assets, found = assets_of(simulation.plant), []
    basepoint = simulation.operation.basepoint if kept.basepoint else "middle"
    for group in groups_of(assets)[-1:] if kept.assets else groups_of(assets):
        operation = replace(simulation.operation, regulate=",".join(group), basepoint=basepoint)
        if "battery" not in group:
            operation = replace(operation, depth=None)
        # These assets may not hold the user's basepoint, or the others may need them to run at all.
        with suppress(InputError):
            site = simulation.site
            site = site if site.has_connection else only(site, group)
            found.append(simulation.unfitted(site=site, operation=operation))
    return found


@dataclass(frozen=True, eq=False)
class FlatSearch:
    """The search for the best flat bid of any plant, on one signal and at one set of prices.

    The settings are guessed on a sample of days, and the size is then settled on the ``year``.
    """

    rule: BidRule
    economics: Economics
    kept: Kept
    year: Year
    sample: Year
    long_sample: Year

    @classmethod
    def of(
        cls, windows: Windows, rule: BidRule, economics: Economics, kept: Kept, year: Year
    ) -> "FlatSearch":
        """Prepare the search. ``windows`` are those of the signal that the year was built from."""
        samples = (averaged_sample(year, windows, days) for days in (_FEW_DAYS, _MORE_DAYS))
        return cls(rule, economics, kept, year, *samples)

    @cached_property
    def key(self) -> tuple[object, ...]:
        """What a result depends on, beside its simulation."""
        return self.rule, running_costs(self.economics), self.kept, self.year.key, self.sample.key

    def best(self, simulation: Simulation, guesses: Sequence[FlatBid] = ()) -> FlatBid | None:
        """Return the plant's best flat bid, or None if no compliant bid gains anything.

        ``guesses`` are those of its `groups_to_try`, if they are known already.
        """
        groups = groups_to_try(simulation, self.kept)
        guesses = guesses or each_on_a_core(self.guess, groups[::-1])[::-1]  # the slowest first
        hopes = list(map(self._hope, groups, guesses))
        bids: dict[int, FlatBid] = {}
        for index in sorted(range(len(groups)), key=lambda index: -hopes[index]):
            if hopes[index] > max([0.0, *(bid.gain for bid in bids.values() if bid.bid_mw)]):
                bids[index] = self.settled(groups[index], guesses[index])
        return simplest([bids[index] for index in sorted(bids)])

    def guess(self, group: Simulation) -> FlatBid:
        """Return a group's best flat bid on the sample of days. It may be 0 MW, or lose money."""

        def compute() -> FlatBid:
            return best_settings(group, self.rule, self.economics, self._sample(group), self.kept)

        return group.remember(("flat guess", *self.key), FlatBid, compute)

    def settled(self, group: Simulation, guess: FlatBid) -> FlatBid:
        """Keep the settings of a guess, and find the size that gains most in the year.

        A few days tell little of a forecast's errors, so an open quantile is chosen again.
        """

        def best_size(run: Simulation) -> FlatBid:
            return SizeSearch(run, self.rule, self.economics, self.year).best_near(guess)

        def compute() -> FlatBid:
            run = replace(guess._replace(quantile=None).applied_to(group), cache=None)
            return boldest(run, best_size, (guess.quantile or 0.0) + _BOLDER)

        if not guess.bid_mw or self._sample(group) is self.year:
            return guess
        return group.remember(("flat bid", *self.key), FlatBid, compute)

    def _sample(self, group: Simulation) -> Year:
        """A slow asset's bid is set by its worst periods, and its basepoint must fit that bid."""
        plant = group.plant
        return self.long_sample if plant.has_ramps and not plant.usable_battery_mw else self.sample

    def _hope(self, group: Simulation, guess: FlatBid) -> float:
        """Return the most that a group's bid may gain in the year, given its gain on the sample."""
        site, at_stake = group.site, abs(guess.gain) + guess.credits / 4
        # A sample has other weather than the year, and lacks the prices at which others trade.
        varies = np.ptp(self.year.availability * (site.gen_mw, site.load_mw), axis=0).any()
        if varies or site.has_connection:
            at_stake += abs(
                yearly_baseline(site, tuple(ASSETS), self.economics, self.year)[0]["profit"]
            )
        return guess.gain + _MISJUDGED * at_stake


def statement_of(
    bid: FlatBid,
    simulation: Simulation,
    rule: BidRule,
    economics: Economics,
    prices: Tariff,
    years: Sequence[YearResult] = (),
) -> Statement:
    """Settle a flat bid for the whole plant, exactly as `revenue` would with the bid's settings."""
    run = bid.applied_to(simulation)
    (statement,) = settle(run, [run.offer(bid.up_mw, bid.down_mw)], economics, prices, years)
    return replace(statement, rule=rule)


def simplest(bids: list[FlatBid]) -> FlatBid | None:
    """Return the first of the bids that gains as much as any, or None if no bid gains."""
    gaining = [bid for bid in bids if bid.bid_mw and bid.gain > 0]
    most = max((bid.gain for bid in gaining), default=0)
    return next((bid for bid in gaining if bid.gain >= (1 - TOLERANCE / 5) * most), None)

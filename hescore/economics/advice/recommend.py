"""`recommend`: weigh not regulating, the best flat bid and a planned offer, over one year."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

from hescore.bidding.arguments import Settings, documents_settings
from hescore.economics.advice.options import AdviceOptions
from hescore.economics.advice.result import Recommendation, Unconnected
from hescore.economics.advice.sensitivities import sensitivities
from hescore.economics.appraisal import PlantYear
from hescore.economics.arguments import configured_with_prices, kept_by_arguments
from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import NO_BID, Kept
from hescore.economics.flat.search import FlatSearch, statement_of
from hescore.economics.rates import Quotes
from hescore.economics.settlement import year_result
from hescore.economics.tariffs import tariff
from hescore.economics.year import Year
from hescore.economics.year_replay import replay_year
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule, Operation
from hescore.simulation.simulation import Simulation, unwatched

if TYPE_CHECKING:
    from hescore.economics.planning.yearly import PlannedYear

_PLANNING_LIMIT_S = 1800.0

Progress = Callable[[int, int], None]


@documents_settings
def recommend(
    signal: Signal,
    plant: Plant,
    economics: Economics | None = None,
    prices: Prices | None = None,
    energy_prices: EnergyPrices | None = None,
    *,
    gamma: float = 0.9,
    threshold: float = 0.75,
    max_bid_mw: float | None = None,
    flat_only: bool = False,
    ceiling: bool = False,
    progress: Progress = unwatched,
    **settings: Unpack[Settings],
) -> Recommendation:
    """Say what a plant should do about regulation, and what that gains in a year.

    The answer is the best of three actions: do not regulate, make the best flat bid, or plan each
    day's offer from the prices of the day before. Each is replayed through one year, must meet γ,
    must serve the load's demand as well as the plant run for energy alone, and is set against that.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The generator, the load and the battery. If you change ``soc_min`` or ``soc_max`` from its
        default, both limits are kept. Otherwise the flat bid may use less of the battery's range.
    economics : Economics, optional
        The prices and costs. Whatever is not set takes the market's default.
    prices : Prices, optional
        Regulation prices from `read_prices`. They replace the typed regulation prices.
    energy_prices : EnergyPrices, optional
        Energy prices from `read_energy_prices`. They replace the typed energy price.
    gamma : float, default 0.9
        The share of the periods with an offer that must reach the threshold.
    threshold : float, default 0.75
        The lowest score with which a period complies.
    max_bid_mw : float, optional
        The largest offer in any period. [MW]
    flat_only : bool, default False
        Leave out the planned offer, which takes most of the time.
    ceiling : bool, default False
        Also plan the year with the prices known in advance, to see what a forecast is worth.
    progress : callable, optional
        Called now and then with the days planned and their total, or with two zeros before the
        planning starts. It may raise to cancel.
    **settings
        The market and how the plant is operated. See Other Parameters. ``regulate``, ``basepoint``,
        ``depth`` and ``quantile`` are kept if you give them, and are chosen for you otherwise.

    Returns
    -------
    Recommendation
        The action and its yearly gain, the alternatives, and how far the gain can move.

    Notes
    -----
    gain = (profit − ageing) − (the baseline's profit − its ageing)

    The year repeats the signal's days under a year of prices and weather. The baseline knows the
    prices and the plan does not, so the plan's gain is cautious. See docs/recommendation.md.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, -1.0] * 30, step_s=60)
    >>> factory, costs = Plant(0, 10, 2, 2), Economics(load_value=500)
    >>> recommend(signal, factory, costs, market="pjm", flat_only=True).assets
    ['battery']
    """
    rule: dict[str, Any] = {"gamma": gamma, "threshold": threshold, "max_bid_mw": max_bid_mw}
    fixed = {key: value for key, value in settings.items() if (key, value) != ("basepoint", "best")}
    inputs = signal, plant, economics, prices, energy_prices, {"basepoint": "middle", **fixed}
    simulation, bid_rule, quotes = configured_with_prices(*inputs, fit=False, **rule)
    watched = replace(simulation, checkpoint=lambda *_: progress(0, 0))
    options, kept = AdviceOptions(flat_only, ceiling), kept_by_arguments(simulation, fixed)
    *_, last = Adviser(watched, bid_rule, quotes, kept, options, lambda _: progress).stages()
    return last


@dataclass(frozen=True)
class Adviser:
    """Works out a recommendation. ``start`` is told each activity, and returns its progress."""

    simulation: Simulation
    rule: BidRule
    quotes: Quotes
    kept: Kept
    options: AdviceOptions
    start: Callable[[str], Progress]

    def stages(self) -> Iterator[Recommendation]:
        """Yield the recommendation as it grows: the flat bid, its risks, the plan and the rest."""
        simulation, rule, quotes, kept = self.simulation, self.rule, self.quotes, self.kept
        self.start("Finding the best flat bid")
        prices, economics = tariff(simulation, *quotes), quotes.economics
        search = FlatSearch.of(simulation.windows, rule, economics, kept, prices.year)
        bid, calm = search.best(simulation), replace(simulation, checkpoint=unwatched)
        found = Recommendation(None, calm, rule, economics, prices, kept, bid)
        if bid is not None:
            run, sizes = bid.applied_to(simulation), [(bid.up_mw, bid.down_mw)]
            whole, (ledger,) = replay_year(run, sizes, prices.year, economics.wear_exponent)
            years = [year_result(whole, ledger, economics, prices.year)]
            flat = statement_of(bid, simulation, rule, economics, prices, years)
            yield (found := replace(found, flat=flat))
            self.start("Changing one assumption at a time")
            changes = sensitivities(simulation, bid, rule, quotes, prices.year, ledger)
            found = replace(found, changes=tuple(changes))
        if any(kept):
            self.start("Trying other settings than yours")
            free = simulation.with_operation(regulate=Operation.regulate, depth=None, quantile=None)
            found = replace(found, freed=replace(search, kept=Kept()).best(free))
        yield found
        if simulation.site.has_connection:
            self.start("Trying the plant without its grid connection")
            yield (found := replace(found, connection=_without_connection(simulation, search)))
        if simulation.plant.load_buffer_mwh and not simulation.recharges:
            self.start("Trying recharging")
            recharging = simulation.with_operation(soc="carry", recharge=True)
            yield (found := replace(found, recharged=search.best(recharging)))

        if not self.options.flat_only:
            yield (found := self._with_plan(found, hindsight=False))
        if self.options.ceiling:
            yield (found := self._with_plan(found, hindsight=True))
        if simulation.outlook is not None:
            yield replace(found, gain_in_known_weather=self._gain_in_known_weather(found))

    def _with_plan(self, found: Recommendation, *, hindsight: bool) -> Recommendation:
        progress = self.start("Planning a year with hindsight" if hindsight else "Planning a year")
        try:
            plan = self._plan(self.simulation, found.tariff.year, progress, hindsight=hindsight)
        except InputError as error:
            return replace(found, unplanned=str(error))
        if hindsight:  # a planner who knew that the plan would lose would run for energy alone
            return replace(found, ceiling=plan and found.usable_gain(plan))
        return replace(found, plan=plan)

    def _gain_in_known_weather(self, found: Recommendation) -> float | None:
        """Weigh the same actions without the forecast. Return None if the plan then fails."""
        progress = self.start("Trying the same year with the weather known")
        known, year = self.simulation.with_known_weather(), found.tariff.year.with_known_weather()
        search = FlatSearch.of(known.windows, self.rule, found.economics, self.kept, year)
        gain = (search.best(known) or NO_BID).gain
        if found.plan is None or self.kept.basepoint:
            return gain
        try:
            return max(gain, found.usable_gain(self._plan(known, year, progress, hindsight=False)))
        except InputError:
            return None

    def _plan(
        self, simulation: Simulation, year: Year, progress: Progress, *, hindsight: bool
    ) -> "PlannedYear | None":
        from hescore.economics.planning.yearly import plan_year  # Pyomo is slow to import

        inputs = simulation, self.rule, self.quotes, year, self.kept
        return plan_year(
            *inputs, hindsight=hindsight, time_limit_s=_PLANNING_LIMIT_S, progress=progress
        )


def _without_connection(simulation: Simulation, search: FlatSearch) -> Unconnected:
    free = replace(simulation, site=simulation.site.unconnected())
    own, other = (PlantYear.idle(s.site, search.economics, search.year) for s in (simulation, free))
    return Unconnected(other.earnings - own.earnings, (search.best(free) or NO_BID).gain)

"""Fitting the basepoint at which the best compliant bid earns most, and a forecast's quantile."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hescore.bidding.offers import bid_grid, fine_grid, run_search
from hescore.bidding.pairs import find_pair
from hescore.bidding.quantile import at_default_quantile, best_quantile
from hescore.bidding.search import BidSearch
from hescore.markets.offer_grid import OfferGrid
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

# The range of generator minus load is divided into this many steps. Finer steps would only fit the
# luck of single windows.
_STEPS = 40
_MIDDLE = _STEPS // 2
_COARSE_STRIDE = 4  # the first pass tries every fourth step
_NEARLY_BEST = 0.9975  # revenue is almost flat near its peak, so this share of the best is a tie
# A pair gives up a whole direction for what it gains, so it must gain more.
_NEARLY_BEST_PAIR = 0.99
_PAIR_STEPS = 500  # into which the room up plus the room down is cut


def fitted(simulation: Simulation, rule: BidRule) -> Simulation:
    """Fit a "best" basepoint to the signal, and then the forecast's quantile if that is open."""
    least, most = simulation.plant.range_mw
    leans = simulation.operation.basepoint == "best" and least < most
    if not (leans or simulation.has_open_quantile):
        return simulation
    run, rule = at_default_quantile(simulation.unfitted(), rule), replace(rule, cautious=False)
    if simulation.fitted_to == (inputs := (run.key, rule)):
        return simulation
    if leans:
        lean = run.remember(("lean", rule), float, partial(_best_lean, run, rule))
        run = replace(run, lean=lean)
    if run.has_open_quantile:
        quantile = run.remember(("quantile", rule), float, partial(best_quantile, run, rule))
        run = replace(run, fitted_quantile=quantile)
    return replace(run, fitted_to=inputs)


def _best_lean(simulation: Simulation, rule: BidRule) -> float:
    """Return the best basepoint as a share of the way along its range."""
    return run_search(
        simulation.market,
        equal_bid=lambda: _lean_for_equal_bid(simulation, rule),
        pair=lambda: _lean_for_pair(simulation, rule),
    )


def _lean_for_equal_bid(simulation: Simulation, rule: BidRule) -> float:
    """Pick the largest bid among the basepoints that earn nearly the most, and the middle's pay.

    A tie goes to the basepoint nearest the middle.
    """
    size_mw: dict[float, float] = {}

    def paid_around(moved: Simulation) -> float:
        paid_mw, size_mw[moved.lean] = BidSearch(moved, rule, brief=True).best()
        return paid_mw

    paid_mw = _paid_by_step(simulation, paid_around)
    least_mw = max(_NEARLY_BEST * max(paid_mw.values()), paid_mw[_MIDDLE] - 1e-9)
    rivals = [step for step in paid_mw if paid_mw[step] >= least_mw]
    return max(rivals, key=lambda step: (size_mw[step / _STEPS], -abs(step - _MIDDLE))) / _STEPS


def _lean_for_pair(simulation: Simulation, rule: BidRule) -> float:
    """Pick the basepoint nearest the middle among those that earn nearly the most.

    Moving the basepoint trades MW up for MW down, so at equal prices the whole range is nearly
    tied. The market's offer step would then decide, by how the two offers happen to round. So the
    pairs are sought in steps that scale with the plant.
    """
    plant, limits_mw = simulation.centred, bid_grid(simulation, rule).limits_mw
    span_mw = sum(map(min, (plant.export_mw, plant.import_mw), limits_mw))
    step_mw = max(span_mw / _PAIR_STEPS, fine_grid(plant).step_mw / _PAIR_STEPS)

    def paid_around(moved: Simulation) -> float:
        grid = OfferGrid(step_mw, limits_mw=bid_grid(moved, rule).limits_mw)
        return find_pair(moved, rule, grid=grid).paid_mw

    paid_mw = _paid_by_step(simulation, paid_around)
    least_mw = _NEARLY_BEST_PAIR * max(paid_mw.values())
    rivals = [step for step in paid_mw if paid_mw[step] >= least_mw]
    return min(rivals, key=lambda step: (abs(step - _MIDDLE), -paid_mw[step])) / _STEPS


def _paid_by_step(
    simulation: Simulation, paid_around: Callable[[Simulation], float]
) -> dict[int, float]:
    """Return the paid MW at every fourth step of the range, and at each step near the best."""
    paid_mw: dict[int, float] = {}

    def try_steps(steps: range) -> None:
        for step in steps:
            if 0 <= step <= _STEPS and step not in paid_mw:
                paid_mw[step] = paid_around(replace(simulation, lean=step / _STEPS, cache=None))

    try_steps(range(0, _STEPS + 1, _COARSE_STRIDE))
    coarse = max(paid_mw, key=lambda step: round(paid_mw[step], 9))
    try_steps(range(coarse - _COARSE_STRIDE, coarse + _COARSE_STRIDE + 1))
    return dict(sorted(paid_mw.items()))

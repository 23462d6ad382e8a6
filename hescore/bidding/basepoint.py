"""Fitting the "best" basepoint, around which the best compliant bid earns most."""

from dataclasses import replace

from hescore.bidding.offers import run_search
from hescore.bidding.pairs import find_pair
from hescore.bidding.search import BidSearch
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

# The range of generator minus load is divided into this many steps. Finer steps would only fit the
# luck of single windows.
_STEPS = 40
_COARSE_STRIDE = 4  # the first pass tries every fourth step
_NEARLY_BEST = 0.9975  # revenue is almost flat near its peak, so this share of the best is a tie


def fitted(simulation: Simulation, rule: BidRule) -> Simulation:
    """Fit the basepoint to the signal if it is set to "best". Otherwise change nothing."""
    least, most = simulation.plant.range_mw
    if simulation.operation.basepoint != "best" or least == most:
        return simulation
    centred, rule = replace(simulation, lean=0.5), replace(rule, cautious=False)
    if simulation.fitted_to == (centred.key, rule):
        return simulation
    lean = centred.remember(("lean", rule), float, lambda: _best_lean(centred, rule))
    return replace(simulation, lean=lean, fitted_to=(centred.key, rule))


def _paid_and_size_mw(simulation: Simulation, rule: BidRule) -> tuple[float, float]:
    """Return the paid MW of the best offer around one basepoint, and the offer's size."""

    def of_pair() -> tuple[float, float]:
        pair = find_pair(simulation, rule)
        return pair.paid_mw, pair.up_mw + pair.down_mw

    return run_search(
        simulation.market,
        equal_bid=lambda: BidSearch(simulation, rule, brief=True).best(),
        pair=of_pair,
    )


def _best_lean(simulation: Simulation, rule: BidRule) -> float:
    """Return the best basepoint as a share of the way along its range.

    Among basepoints whose revenue is within 0.25% of the best, and no less than the middle's, pick
    the one with the largest bid. A tie goes to the basepoint nearest the middle.
    """
    paid_mw: dict[int, float] = {}
    size_mw: dict[int, float] = {}

    def best_paid_after_trying(steps: range) -> int:
        for step in steps:
            if 0 <= step <= _STEPS and step not in paid_mw:
                moved = replace(simulation, lean=step / _STEPS, cache=None)
                paid_mw[step], size_mw[step] = _paid_and_size_mw(moved, rule)
        return max(sorted(paid_mw), key=lambda step: round(paid_mw[step], 9))

    coarse = best_paid_after_trying(range(0, _STEPS + 1, _COARSE_STRIDE))
    peak = best_paid_after_trying(range(coarse - _COARSE_STRIDE, coarse + _COARSE_STRIDE + 1))
    middle = _STEPS // 2
    least_mw = max(_NEARLY_BEST * paid_mw[peak], paid_mw[middle] - 1e-9)
    rivals = [step for step in sorted(paid_mw) if paid_mw[step] >= least_mw]
    return max(rivals, key=lambda step: (size_mw[step], -abs(step - middle))) / _STEPS

"""The ``best`` basepoint: the one around which the best compliant bid earns most."""

from dataclasses import replace

from hescore.bidding.offers import run_search
from hescore.bidding.pairs import find_pair
from hescore.bidding.search import BidSearch
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

# In the range of generator minus load. Finer places would only fit the luck of single windows.
_PLACES, _STRIDE = 40, 4
_AS_GOOD = 0.9975  # of the most pay, which is nearly flat around its top


def fitted(simulation: Simulation, rule: BidRule) -> Simulation:
    """The simulation with its basepoint fitted to the signal, if it is to be the best."""
    least, most = simulation.plant.range_mw
    if simulation.operation.basepoint != "best" or least == most:
        return simulation
    plain, rule = replace(simulation, lean=0.5), replace(rule, cautious=False)
    if simulation.fitted_to == (plain.key, rule):
        return simulation
    lean = plain.remember(("lean", rule), float, lambda: _best_lean(plain, rule))
    return replace(simulation, lean=lean, fitted_to=(plain.key, rule))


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
    """Of the places that pay as good as the most, the one with the largest bid."""
    found: dict[int, tuple[float, float]] = {}

    def best_paid(places: range) -> int:
        for place in set(places).intersection(range(_PLACES + 1)) - found.keys():
            leaning = replace(simulation, lean=place / _PLACES, cache=None)
            found[place] = _paid_and_size_mw(leaning, rule)
        return max(sorted(found), key=lambda place: round(found[place][0], 9))

    top = best_paid(range(0, _PLACES + 1, _STRIDE))
    most_mw, _ = found[best_paid(range(top - _STRIDE, top + _STRIDE + 1))]
    least_mw = max(_AS_GOOD * most_mw, found[_PLACES // 2][0] - 1e-9)  # never less than the middle
    rivals = (place for place in sorted(found) if found[place][0] >= least_mw)
    best = max(rivals, key=lambda place: (found[place][1], -abs(place - _PLACES // 2)))
    return best / _PLACES

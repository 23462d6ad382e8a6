"""The way from a bid that misses γ without a break to a bid that holds."""

from hescore.bidding.basepoint import fitted
from hescore.dispatch.controller_comparison import ControllerRun, operating_mode
from hescore.figures.blocks import Caveat
from hescore.figures.charts import Changes
from hescore.reports.operation.sentences import mode_words
from hescore.reports.quantities import offered
from hescore.reports.request import Request
from hescore.simulation.settings import WITHOUT_RESETS

_BEST_BID: Changes = {"bid": None, "down-bid": None}


def holding_caveat(request: Request, own: ControllerRun) -> Caveat:
    """Name the best bid that holds as the ``own`` run is operated, or else with recharging."""
    simulation, rule = own.simulation, request.scenario.rule
    request.announce("Finding a bid that holds")
    best = request.resources.bid(simulation, rule)
    if best.up_mw or best.down_mw:
        size, changes = offered(best.up_mw, best.down_mw), _BEST_BID
        if not request.simulation.operation.carry:  # an empty box is the bid with free resets
            down = f"{best.down_mw:.12g}" if best.pair else None
            changes = {"bid": f"{best.up_mw:.12g}", "down-bid": down}
        words = f"The best bid that holds without a break is {size}."
        return Caveat(words, True, f"Bid {size}", changes)

    recharging = fitted(simulation.with_operation(**WITHOUT_RESETS, recharge=True), rule)
    if simulation.plant.usable_battery_mw:
        best = request.resources.bid(recharging, rule)
    if not (best.up_mw or best.down_mw):
        return Caveat("No bid that the market takes holds without a break.", warns=True)
    mode = mode_words(operating_mode(recharging), simulation.windows.noun)
    words = (
        f"No bid holds with these settings. With {mode}, {offered(best.up_mw, best.down_mw)} holds."
    )
    return Caveat(words, True, "Make it hold", {**_BEST_BID, **WITHOUT_RESETS, "recharge": "true"})

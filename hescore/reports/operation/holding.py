"""The way from a bid that misses γ without a break to a bid that holds."""

from hescore.dispatch.controller_comparison import ControllerRun, operating_mode
from hescore.figures.blocks import Caveat
from hescore.reports.operation.sentences import mode_words
from hescore.reports.quantities import offered
from hescore.reports.request import Request
from hescore.simulation.settings import WITHOUT_RESETS


def holding_caveat(request: Request, own: ControllerRun) -> Caveat:
    """Name the best bid without resets, or else with recharging too, and the settings that give it.

    The button ends the free resets instead of typing a bid, so that every page then agrees.
    """
    simulation, rule = request.simulation, request.scenario.rule
    request.announce("Finding a bid that holds")
    attempts: list[dict[str, str | bool]] = [{} if simulation.operation.carry else {"soc": "carry"}]
    if simulation.plant.has_store:
        attempts.append({**WITHOUT_RESETS, "recharge": True})
    for settings in attempts:
        operated = simulation.with_operation(**settings) if settings else simulation
        best = request.resources.bid(operated, rule)
        if best.up_mw or best.down_mw:
            size, mode = offered(best.up_mw, best.down_mw), operating_mode(operated)
            how = "" if mode == own.mode else f", with {mode_words(mode, simulation.windows.noun)}"
            changes = {key: str(value).lower() for key, value in settings.items()}
            return Caveat(
                f"The best bid that holds without a break is {size}{how}.",
                True,
                f"Bid {size}" if simulation.operation.carry else f"Bid {size} without resets",
                {"bid": None, "down-bid": None, **changes},
            )
    return Caveat("No bid that the market takes holds without a break.", warns=True)

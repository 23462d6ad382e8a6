"""Sentences about running without a break."""

from collections.abc import Sequence

from hescore.dispatch.controller_comparison import (
    ControllerRun,
    OperatingMode,
    has_power_to_trade,
    operating_mode,
)
from hescore.figures.blocks import Answer
from hescore.reports.dispatch.sentences import offered_in
from hescore.reports.quantities import percent
from hescore.simulation.simulation import Simulation


def mode_label(mode: OperatingMode) -> str:
    """Name an operating mode for a legend or a table."""
    return f"{mode.controller.capitalize()}, {'recharging' if mode.recharge else mode.soc}"


def mode_words(mode: OperatingMode, noun: str) -> str:
    """Name an operating mode within a sentence. ``noun`` is what the market calls a period."""
    if mode.soc != "carry":
        return f"the {mode.controller} controller and a free reset every {noun}"
    if mode.recharge:
        return f"the {mode.controller} controller and recharging"
    return f"the {mode.controller} controller"


def unbroken_answer(simulation: Simulation, runs: Sequence[ControllerRun]) -> Answer:
    """Say how the offer complies in the user's own mode, but without any free resets."""
    noun, mode = simulation.windows.noun, operating_mode(simulation)._replace(soc="carry")
    own = next(run for run in runs if run.mode == mode)
    headline = f"Without a break, {offered_in(own.ledger.offer)}"
    reason = f"complies in {percent(own.compliance)} of {noun}s{simulation.market.words.in_worse}"
    if not simulation.plant.usable_battery_mw:
        return Answer(headline, f"{reason}.")

    others = []
    for run in reversed(runs):
        if run is not own:
            alone = " alone" if mode.recharge and run.mode.soc == "carry" else ""
            others.append(f"With {mode_words(run.mode, noun)}{alone}: {percent(run.compliance)}.")
    if mode.recharge and not has_power_to_trade(simulation, own.ledger.offer):
        others.append("This bid leaves no power free to recharge with.")
    return Answer(headline, f"{reason}, with {mode_words(mode, noun)}.", detail=" ".join(others))


def walk_conditions(simulation: Simulation) -> list[str]:
    """Say how the plant was run in a walk-forward test."""
    mode = mode_words(operating_mode(simulation), simulation.windows.noun)
    sentences = [f"The plant runs with {mode}."] if simulation.plant.usable_battery_mw else []
    sentences += filter(None, [simulation.market.words.note])
    if simulation.operation.basepoint == "best":
        sentences.append("The basepoint is fitted to all days, and not only to the past.")
    return sentences

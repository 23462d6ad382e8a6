"""Sentences about running without a break."""

from collections.abc import Sequence

from hescore.control.catalogue import BUILT_IN
from hescore.dispatch.controller_comparison import (
    ControllerRun,
    OperatingMode,
    has_power_to_trade,
    operating_mode,
)
from hescore.figures.blocks import Answer
from hescore.reports.dispatch.sentences import offered_in
from hescore.reports.quantities import percent
from hescore.reports.weather import walk_quantile_sentence
from hescore.simulation.simulation import Simulation


def controller_label(name: str) -> str:
    """Name a controller for a legend or a table. A user's rule keeps its name as it was typed."""
    return name.capitalize() if name in BUILT_IN else str(name)


def mode_label(mode: OperatingMode) -> str:
    """Name an operating mode for a legend or a table."""
    return f"{controller_label(mode.controller)}, {'recharging' if mode.recharge else mode.soc}"


def mode_words(mode: OperatingMode, noun: str) -> str:
    """Name an operating mode within a sentence. ``noun`` is what the market calls a period."""
    if mode.soc != "carry":
        return f"the {mode.controller} controller and a free reset every {noun}"
    if mode.recharge:
        return f"the {mode.controller} controller and recharging"
    return f"the {mode.controller} controller"


def with_mode(run: ControllerRun) -> str:
    """Say how a run is operated, to follow a figure. Without a store, that does not matter."""
    if not run.simulation.plant.has_store:
        return ""
    return f" with {mode_words(run.mode, run.simulation.windows.noun)}"


def unbroken_at(run: ControllerRun) -> str:
    """Start a sentence about a run's offer."""
    return f"At {offered_in(run.ledger.offer)} without a break"


def unbroken_answer(own: ControllerRun, runs: Sequence[ControllerRun], gamma: float) -> Answer:
    """Say whether the offer meets γ in the user's ``own`` mode, which has no free resets."""
    simulation, offer = own.simulation, own.ledger.offer
    noun, words = simulation.windows.noun, simulation.market.words
    if not own.ledger.scores.scored.any():
        return Answer(f"The signal never asks for {offered_in(offer)}.", "The bid is not scored.")
    verb = "meets" if own.meets(gamma) else "misses"
    headline = f"Without a break, {offered_in(offer)} {verb} {words.required(gamma)}."
    reason = f"It complies in {percent(own.compliance)} of {noun}s{words.in_worse}{with_mode(own)}."
    if not simulation.plant.has_store:
        return Answer(headline, reason)

    others = []
    for run in reversed(runs):
        if run is not own:
            alone = " alone" if own.mode.recharge and run.mode.soc == "carry" else ""
            others.append(f"With {mode_words(run.mode, noun)}{alone}: {percent(run.compliance)}.")
    if own.mode.recharge and not has_power_to_trade(simulation, offer):
        others.append("This bid leaves no power free to recharge with.")
    return Answer(headline, reason, detail=" ".join(others))


def operated_sentence(simulation: Simulation) -> str:
    """Say how the plant is run, if it has a store for that to matter."""
    mode = mode_words(operating_mode(simulation), simulation.windows.noun)
    return f"The plant runs with {mode}." if simulation.plant.has_store else ""


def walk_conditions(simulation: Simulation, gamma: float) -> list[str]:
    """Say how to read a walk-forward test."""
    sentences = ["This tests a way of bidding, in which the bid may change from day to day."]
    sentences += filter(None, [simulation.market.words.note])
    if simulation.operation.basepoint == "best":
        sentences.append("The basepoint is fitted to all days, and not only to the past.")
    if simulation.has_open_quantile:
        sentences.append(walk_quantile_sentence(gamma))
    return sentences

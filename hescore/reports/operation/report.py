"""The Operation page's content."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.sections.base import Context, Section
from hescore.bidding.bid_schedules import walk_days
from hescore.dispatch.bound import bound_windows
from hescore.dispatch.controller_comparison import (
    ControllerRun,
    compare_controllers,
    has_power_to_trade,
    operating_mode,
)
from hescore.dispatch.options import DownChoice
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Content
from hescore.reports.bid.sentences import PLAIN_BIDS
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.chosen_offer import chosen_offer, offer_hints
from hescore.reports.dispatch.sentences import bids_words
from hescore.reports.operation import charts as figures
from hescore.reports.quantities import percent
from hescore.reports.report import NotApplicable
from hescore.simulation.settings import BidChoice, Lookback
from hescore.simulation.simulation import Simulation

_TOO_FEW_DAYS = "The signal has too few days to show how compliance varies."


def _runs(context: Context) -> tuple[list[ControllerRun], list[Caveat]]:
    offer, notes = chosen_offer(context)
    context.announce("Running each controller")
    return compare_controllers(context.simulation, offer, context.scenario.rule.threshold), notes


def _build(context: Context) -> Content:
    simulation, (runs, notes) = context.simulation, _runs(context)
    notes += distinct(*standing_caveats(simulation))
    answer = replace(
        _answer(simulation, runs), caveats=notes, hints=offer_hints(runs[0].ledger.offer)
    )
    if not simulation.plant.usable_battery_mw:
        note = Caveat(
            "Without a battery there is no SoC to show.",
            False,
            "See compliance",
            {"tab": "compliance"},
        )
        return {"operation-answer": answer, "no-battery": Answer("", caveats=[note])}
    carried = [run for run in runs if run.simulation.operation.carry]
    return {"operation-answer": answer, "soc-over-time": figures.soc_chart(carried)}


def _answer(simulation: Simulation, runs: Sequence[ControllerRun]) -> Answer:
    """About the user's own way of operating; or, if that is a reset, about doing without."""
    noun, carried = simulation.windows.noun, simulation.with_operation(soc="carry", recharge=False)
    way = operating_mode(simulation if simulation.operation.carry else carried)
    own = next(run for run in runs if operating_mode(run.simulation) == way)
    headline = f"Without a break, {bids_words(own.ledger.offer)}"
    reason = f"complies in {percent(own.compliance)} of {noun}s"
    if simulation.score_rule.split:
        reason += " in its worse direction"
    if not simulation.plant.usable_battery_mw:
        return Answer(headline, f"{reason}.")

    def setting(run: ControllerRun) -> str:
        controller, _, recharges = operating_mode(run.simulation)
        if not run.simulation.operation.carry:
            return f"{controller} and a free reset every {noun}"
        return controller + (" and recharging" if recharges else " alone" * simulation.recharges)

    others = [f"With {setting(run)}: {percent(run.compliance)}." for run in runs if run is not own]
    if simulation.recharges and not has_power_to_trade(simulation, own.ledger.offer):
        others.insert(0, "This bid leaves no power free to recharge with.")
    return Answer(headline, f"{reason}, with {setting(own)}.", detail=" ".join(others[::-1]))


def _build_compliance(context: Context) -> Content:
    runs, gamma = _runs(context)[0], context.scenario.rule.gamma
    if not context.simulation.plant.usable_battery_mw:
        runs = [
            run
            for run in runs
            if operating_mode(run.simulation) == operating_mode(context.simulation)
        ]
    charts = {
        "compliance-over-time": figures.compliance_chart(runs, gamma),
        "compliance-by-hour": figures.daily_chart(runs, gamma),
    }
    if not any(charts.values()):
        raise NotApplicable(_TOO_FEW_DAYS)
    return {name: chart for name, chart in charts.items() if chart}


def _build_table(context: Context) -> Content:
    runs, rule = _runs(context)[0], context.scenario.rule
    bests, bounds = [], []
    for done, run in enumerate(runs):
        context.announce("Finding each controller's bid", done / len(runs))
        bests.append(context.resources.bid(run.simulation, rule))
        if run.simulation.score_rule.is_tracking:
            bounds.append(bound_windows(run.simulation, run.ledger.offer).offline_mean_score)
    return {"controllers": figures.controllers_table(runs, bests, bounds)}


def _build_walk(context: Context) -> Content:
    simulation, rule = context.simulation, context.scenario.rule
    lookback_days = context.options(Lookback).days
    simulation.windows  # noqa: B018 (a signal that cannot be used is an error, and no mere note)
    context.announce("Walking forward")
    try:
        walk = walk_days(simulation, rule, lookback_days)
    except InputError as error:
        raise NotApplicable(str(error)) from None
    chart = figures.walk_forward_chart(simulation, walk, rule.gamma)
    if rule.cautious:
        chart = replace(chart, caption=f"{chart.caption} {PLAIN_BIDS}")
    return {"walk-forward": chart}


SECTION = Section("operation", _build, (BidChoice, DownChoice))
COMPLIANCE = Section("compliance", _build_compliance, (BidChoice, DownChoice))
CONTROLLERS = Section("controllers", _build_table, (BidChoice, DownChoice))
WALK = Section("walk-forward", _build_walk, (Lookback,))

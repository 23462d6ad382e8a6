"""Does the bid hold when the plant runs without a break? Each tab has a report of its own."""

from dataclasses import replace

from hescore.bidding.bid_schedules import walk_days
from hescore.dispatch.bound import bound_windows
from hescore.dispatch.controller_comparison import (
    ControllerRun,
    compare_controllers,
    operating_mode,
)
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat
from hescore.reports.bid.caveats import schedule_caveats
from hescore.reports.bid.sentences import walk_sentence
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.chosen_offer import chosen_offer, offer_hints
from hescore.reports.operation import charts
from hescore.reports.operation.sentences import unbroken_answer, walk_conditions
from hescore.reports.operation.tables import controllers_table
from hescore.reports.report import Blocks, NotApplicable, Report, Source
from hescore.reports.request import Request
from hescore.simulation.settings import Lookback


def operation_report(request: Request) -> Report:
    """Say how the offer complies without a break, and draw the state of charge."""
    simulation, (runs, caveats) = request.simulation, _runs(request)
    answer = replace(
        unbroken_answer(simulation, runs),
        caveats=distinct(*caveats, *standing_caveats(simulation)),
        hints=offer_hints(runs[0].ledger.offer),
    )
    blocks: Blocks = {"operation-answer": answer}
    if simulation.plant.usable_battery_mw:
        carried = [run for run in runs if run.simulation.operation.carry]
        blocks["soc-over-time"] = charts.soc_chart(carried)
    else:
        words = "Without a battery there is no state of charge to show."
        note = Caveat(words, False, "See compliance", {"tab": "compliance"})
        blocks["no-battery"] = Answer("", caveats=[note])
    return Report(blocks, source=Source.of(simulation.signal, simulation.windows))


def compliance_report(request: Request) -> Report:
    """Draw how compliance varies from day to day, and with the time of day."""
    (runs, _), gamma = _runs(request), request.scenario.rule.gamma
    if not request.simulation.plant.usable_battery_mw:  # then all modes give the same lines
        runs = [run for run in runs if run.mode == operating_mode(request.simulation)]
    drawn = {
        "compliance-over-time": charts.compliance_chart(runs, gamma),
        "compliance-by-hour": charts.daily_chart(runs, gamma),
    }
    if not any(drawn.values()):
        raise NotApplicable("The signal has too few days to show how compliance varies.")
    return Report({name: chart for name, chart in drawn.items() if chart})


def controllers_report(request: Request) -> Report:
    """Find the best bid of each operating mode, and tabulate the modes side by side."""
    (runs, _), rule = _runs(request), request.scenario.rule
    best_bids, bounds = [], []
    for done, run in enumerate(runs):
        request.announce("Finding each controller's bid", done / len(runs))
        best_bids.append(request.resources.bid(run.simulation, rule))
        if run.simulation.score_rule.is_tracking:
            bounds.append(bound_windows(run.simulation, run.ledger.offer).offline_mean_score)
    return Report({"controllers": controllers_table(runs, best_bids, bounds)})


def walk_forward_report(request: Request) -> Report:
    """Bid each day from the days before it, and draw the compliance that follows."""
    simulation, rule = request.simulation, request.scenario.rule
    # An unusable signal or a bad option is an error, so both are read before the attempt below.
    windows, lookback_days = simulation.windows, request.options(Lookback).days
    request.announce("Walking forward")
    try:
        walk = walk_days(simulation, rule, lookback_days)
    except InputError as error:
        raise NotApplicable(str(error)) from None
    caveats = [caveat.text for caveat in schedule_caveats(rule, windows, by_hour=False)]
    caption = " ".join([walk_sentence(walk, windows), *walk_conditions(simulation), *caveats])
    return Report({"walk-forward": charts.walk_forward_chart(windows, walk, rule.gamma, caption)})


def _runs(request: Request) -> tuple[list[ControllerRun], list[Caveat]]:
    """Return the chosen offer's run in each operating mode, and the caveats of that offer."""
    offer, caveats = chosen_offer(request)
    request.announce("Running each controller")
    return compare_controllers(request.simulation, offer, request.scenario.rule.threshold), caveats

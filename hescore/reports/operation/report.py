"""Does the bid hold when the plant runs without a break? Each tab has a report of its own."""

from collections.abc import Mapping
from dataclasses import replace

from hescore.bidding.bid_schedules import walk_days
from hescore.control.catalogue import BUILT_IN
from hescore.dispatch.controller_comparison import (
    ControllerRun,
    compare_controllers,
    unbroken_run,
)
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Table
from hescore.figures.charts import Chart
from hescore.reports.bid.caveats import schedule_caveats
from hescore.reports.caveats import distinct, standing_caveats, warnings_in
from hescore.reports.chosen_offer import chosen_offer, disqualification_caveat, offer_hints
from hescore.reports.operation import charts
from hescore.reports.operation.holding import holding_caveat
from hescore.reports.operation.ranking import ranking_chart, ranking_table
from hescore.reports.operation.sentences import unbroken_answer
from hescore.reports.report import Blocks, NotApplicable, Report, Source
from hescore.reports.request import Request
from hescore.simulation.settings import Lookback
from hescore.study.controller_ranking import Contender, contests


def operation_report(request: Request) -> Report:
    """Say whether the offer meets γ without a break, and draw the state of charge."""
    simulation, gamma = request.simulation, request.scenario.rule.gamma
    runs, own, caveats = _runs(request)
    answer = replace(
        unbroken_answer(own, runs, gamma), caveats=caveats, hints=offer_hints(own.ledger.offer)
    )
    blocks: Blocks = {"operation-answer": answer}
    if simulation.plant.has_store:
        carried = [run for run in runs if run.simulation.operation.carry]
        blocks["soc-over-time"] = charts.soc_chart(carried)
    else:
        words = "Without a battery there is no state of charge to show."
        note = Caveat(words, False, "See compliance", {"tab": "compliance"})
        blocks["no-battery"] = Answer("", caveats=[note])
    report = Report(blocks, source=Source.behind(simulation))
    if own.meets(gamma):
        return report
    request.show(lambda: report, pause=True)
    answer = replace(answer, caveats=[holding_caveat(request, own), *caveats])
    return replace(report, blocks=blocks | {"operation-answer": answer})


def compliance_report(request: Request) -> Report:
    """Draw how compliance varies from day to day, and with the time of day."""
    (runs, own, caveats), gamma = _runs(request), request.scenario.rule.gamma
    if not request.simulation.plant.has_store:  # then all modes give the same lines
        runs = [own]
    drawn = {
        "compliance-over-time": charts.compliance_chart(runs, own, gamma),
        "compliance-by-hour": charts.daily_chart(runs, own, gamma),
    }
    if not any(drawn.values()):
        raise NotApplicable("The signal has too few days to show how compliance varies.")
    shown = {name: chart for name, chart in drawn.items() if chart}
    return _captioned(request, shown, warnings_in(*caveats))


def controllers_report(request: Request) -> Report:
    """Rank every controller by its best bid, and by what it does at the user's offer."""
    simulation, scenario = request.simulation, request.scenario
    offer, caveats = chosen_offer(request, judged=False)
    entered, faults = contests(simulation), dict[str, str]()
    results: list[list[Contender]] = [[] for _ in entered]
    entries = [(each, found) for row, found in zip(entered, results, strict=True) for each in row]
    for done, (operated, found) in enumerate(entries):
        request.announce("Finding each controller's bid", done / len(entries))
        try:
            best = request.resources.bid(operated, scenario.rule)
            found.append(Contender.of(operated, best, offer, scenario.economics))
        except InputError as error:  # a fault in one of the user's other rules hides no result
            if operated.operation.controller in (*BUILT_IN, simulation.operation.controller):
                raise
            faults[operated.operation.controller] = str(error)
    table = ranking_table(results, simulation.operation.controller)
    blocks: dict[str, Chart | Table] = {
        "controller-curves": ranking_chart(results, scenario.rule.gamma),
        "controllers": replace(table, tip=" ".join(faults.values())),
    }
    failures = (Caveat(f"The rule “{name}” fails, and is left out.", True) for name in faults)
    words = warnings_in(*failures, *caveats, *standing_caveats(simulation))
    return _captioned(request, blocks, words)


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
    chart = charts.walk_forward_chart(simulation, walk, rule.gamma)
    caveats.append(warnings_in(*standing_caveats(simulation)))
    return _captioned(request, {"walk-forward": chart}, " ".join(caveats))


def _captioned(request: Request, blocks: Mapping[str, Chart | Table], caveats: str) -> Report:
    """Make a report that has no answer, and so carries its caveats in every caption."""
    return Report(
        {name: replace(b, caption=f"{b.caption} {caveats}".strip()) for name, b in blocks.items()},
        source=Source.behind(request.simulation),
    )


def _runs(request: Request) -> tuple[list[ControllerRun], ControllerRun, list[Caveat]]:
    """Return the offer's run in each mode, the user's own run without resets, and the caveats."""
    simulation, (offer, caveats) = request.simulation, chosen_offer(request, judged=False)
    request.announce("Running each controller")
    runs = compare_controllers(simulation, offer, request.scenario.rule.threshold)
    own = unbroken_run(simulation, runs)
    disqualified = disqualification_caveat(simulation, own.ledger.scores)
    return runs, own, distinct(*caveats, disqualified, *standing_caveats(simulation))

"""The Operation page's content."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.figures import operation as figures
from dashboard.figures.bid import power_format
from dashboard.figures.spec import Answer, Content, Note
from dashboard.sections.base import Context, Section
from dashboard.sections.windows import chosen_bid
from hescore.dispatch.bound import bound_windows
from hescore.errors import InputError
from hescore.settings import BidChoice, Lookback
from hescore.studies.operation import Run, compare_controllers
from hescore.studies.schedules import walk_days
from hescore.wording.bids import PLAIN_BIDS, megawatts, percent, windows_noun


def _build(context: Context) -> Content:
    simulation, rule = context.simulation, context.scenario.rule
    lookback_days = context.options(Lookback).days
    bid_mw, notes = chosen_bid(context)
    bid = megawatts(bid_mw)
    context.report("Running each controller")
    runs = compare_controllers(simulation, bid_mw, rule.threshold)
    content: Content = {"operation-answer": _answer(runs, bid_mw, notes)}
    if simulation.plant.usable_battery_mw:
        content["soc-over-time"] = figures.soc_chart(runs[1:], bid)
    content["compliance-by-week"] = figures.weekly_chart(runs, rule.gamma)
    content["compliance-by-hour"] = figures.daily_chart(runs, rule.gamma)
    context.show(content)

    best_mw, bounds = [], []
    for done, run in enumerate(runs):
        context.report("Finding each controller's bid and bound", done / len(runs))
        best_mw.append(context.workspace.bid(run.simulation, rule).bid_mw)
        papers = simulation.operation.score == "paper"
        bounds.append(bound_windows(run.simulation, bid_mw).offline_mean_score if papers else None)
    content["controllers"] = figures.controllers_table(
        runs, best_mw, bounds, bid, power_format(context.bid)
    )
    context.listener.show(dict(content))

    context.report("Walking forward")
    try:
        walk = walk_days(simulation, rule, lookback_days)
    except InputError as error:
        return {**content, "walk-forward-note": Answer("", notes=[Note(str(error))])}
    setting = f"the {simulation.operation.controller} controller and {simulation.operation.soc}"
    chart = figures.walk_forward_chart(simulation.windows, walk, rule.gamma, setting)
    if rule.cautious:
        chart = replace(chart, caption=f"{chart.caption} {PLAIN_BIDS}")
    return {**content, "walk-forward": chart}


def _answer(runs: Sequence[Run], bid_mw: float, notes: list[Note]) -> Answer:
    paper, priority, balancing = (percent(run.compliance) for run in runs)
    noun = windows_noun(runs[0].simulation.windows.window_s)
    return Answer(
        f"Without a break, {megawatts(bid_mw)}",
        f"complies in {priority} of {noun}, or {balancing} with balancing.",
        detail=f"With a free reset of the battery in every window, as in the paper: {paper}.",
        notes=notes,
        hints={"bid": f"{bid_mw:g}"},
    )


SECTION = Section("operation", _build, (BidChoice, Lookback))

"""What should the plant do, what does that gain in a year, and how far can that be trusted?"""

from dataclasses import replace
from functools import partial

from hescore.economics.advice.options import AdviceOptions
from hescore.economics.advice.recommend import Adviser
from hescore.economics.advice.result import Recommendation
from hescore.figures.blocks import Answer, Choice, Content, KeyFigure, Table
from hescore.figures.charts import Chart
from hescore.figures.summary import Summary
from hescore.model.assets import assets_of
from hescore.reports.flat_words import command_of
from hescore.reports.money import assumptions_json, money
from hescore.reports.recommendation import charts, tables
from hescore.reports.recommendation.caveats import recommendation_caveats
from hescore.reports.recommendation.sentences import (
    ACTION_NAMES,
    action_words,
    connection_sentence,
    outcome_sentence,
    recommendation_sentence,
)
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request

_REPLAYED_BY = {"flat": "revenue", "planned": "offer"}
_STILL_PLANNING = "A daily offer is still being planned, and may gain more."
_LEAD_CHARTS = "what-moves-the-gain", "gain-by-month"


def recommendation_report(request: Request) -> Report:
    """Weigh the three actions. A page shows the flat bid while the year is still being planned."""
    options = request.options(AdviceOptions)
    inputs = request.unfitted_simulation, request.scenario.rule, request.quotes, request.kept
    for advice in Adviser(*inputs, options, request.progress).stages():
        planning = not (options.flat_only or advice.plan or advice.unplanned)
        request.show(partial(_report, advice, planning=planning))
    return _report(advice)


@report_of.register
def _report(advice: Recommendation, *, planning: bool = False) -> Report:
    answer = Answer(
        *recommendation_sentence(advice, planning=planning),
        detail=_STILL_PLANNING if planning and not advice.kept.basepoint else "",
        caveats=recommendation_caveats(advice, planning=planning),
    )
    blocks: Blocks = {"recommendation": answer}
    if advice.changes:
        blocks["what-moves-the-gain"] = partial(charts.sensitivity_chart, advice)
    blocks["recommendation-details"] = replace(_details(advice), buttons=_buttons(advice))
    if any(action.bid_mw for action in advice.actions):
        blocks["gain-by-month"] = partial(charts.monthly_chart, advice)
    blocks["alternatives"] = partial(tables.alternatives_table, advice)
    if advice.changes:
        blocks["sensitivities"] = partial(tables.sensitivity_table, advice)
    blocks["assumptions"] = partial(tables.assumptions_table, advice)
    return Report(
        blocks,
        source=Source.behind(advice.simulation),
        printed=partial(_printed, advice),
        json=lambda: advice.to_dict() | assumptions_json(advice.economics, advice.tariff),
        frames={"csv": advice.to_frame},
        summary=summary_of,
    )


def summary_of(content: Content) -> Summary:
    """Pick from a recommendation's blocks what fits on one page."""
    answer, assumptions = content["recommendation"], content["assumptions"]
    assert isinstance(answer, Answer)
    details = content["recommendation-details"]
    assert isinstance(details, Answer)
    assert isinstance(assumptions, Table)
    answer = replace(answer, detail=details.detail, figures=details.figures)
    lead = (content.get(name) for name in _LEAD_CHARTS)
    chart = next((block for block in lead if isinstance(block, Chart)), None)
    chart = chart and replace(chart, caption=f"{chart.finding} {chart.caption}")
    pairs = [(label, value) for label, value in assumptions.cells()]
    return Summary("Frequency regulation: the recommendation", answer, chart, pairs)


def _details(advice: Recommendation) -> Answer:
    """Give the outcome, and set the alternatives side by side. A page has this below the chart."""

    def yearly(gain: float) -> str:
        return f"{money(gain, advice.currency)} a year"

    figures = [
        KeyFigure(ACTION_NAMES[each.action], yearly(each.yearly_gain), action_words(each))
        for each in advice.actions
    ]
    if advice.ceiling is not None:
        meaning = "a plan that knows the prices in advance"
        figures.append(KeyFigure("Ceiling", yearly(advice.ceiling), meaning))
    detail = f"{outcome_sentence(advice)} {connection_sentence(advice)}".strip()
    return Answer("", detail=detail, figures=figures)


def _buttons(advice: Recommendation) -> list[Choice]:
    buttons = []
    if advice.flat_bid is not None:
        changes = {"bid": None, "down-bid": None, "tab": "gain"}
        buttons.append(Choice("Itemise the flat bid", changes))
    if advice.action == "planned":
        options = advice.options
        if advice.chosen.assets == assets_of(advice.simulation.plant):
            del options["regulate"]
        buttons.append(Choice("Plan the signal's days", {**options, "tab": "offer"}))
    return buttons


def _printed(advice: Recommendation) -> list[Answer | Table]:
    replays = [
        KeyFigure(ACTION_NAMES[each.action], command_of(_REPLAYED_BY[each.action], each.options))
        for each in advice.actions
        if each.bid_mw
    ]
    printed: list[Answer | Table] = [_details(advice)]
    if replays:
        lead = "To replay an action, add your other options to:"
        if advice.plan and advice.plan.largest_mw:
            lead = f"hes offer plans the signal's own days, and not a year. {lead}"
        printed.append(Answer(lead, figures=replays))
    if advice.changes:
        printed.append(tables.sensitivity_table(advice))
    if advice.action != "none":
        printed.append(tables.monthly_table(advice))
    return [*printed, tables.assumptions_table(advice)]

"""How do some given bids score?"""

from functools import partial

import numpy as np

from hescore.figures.blocks import Answer
from hescore.figures.charts import Axis, Chart, Level, Line, Mark, Panel
from hescore.markets.words import SYMBOLS
from hescore.reports.bid.charts import sigma_band
from hescore.reports.bid.options import SweepOptions
from hescore.reports.bid.sentences import reached_words
from hescore.reports.bid.tables import scores_table
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.quantities import megawatts, percent
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request
from hescore.reports.weather import quantile_caveat
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import Sweep
from hescore.support.displayed import origin_of

_MOST_MARKERS = 20


def sweep_report(request: Request) -> Report:
    """Score the bids that were typed, or else a few around the best bid."""
    bids_mw, simulation = request.options(SweepOptions).bids_mw(), request.simulation
    sweep = simulation.sweep(request.bid.selected_bids()["bid_mw"] if bids_mw is None else bids_mw)
    return _report(sweep, simulation, request.scenario.rule)


@report_of.register
def _(sweep: Sweep) -> Report:
    return _report(sweep, origin_of(sweep), BidRule())


def _report(sweep: Sweep, simulation: Simulation | None, rule: BidRule) -> Report:
    rows = sweep.to_frame(rule.gamma, rule.threshold)
    title = f"Scores in {len(sweep.scores):,} periods"
    table = scores_table(title, rows, simulation, rule, decimals=4)
    noun = simulation.windows.noun if simulation else "period"
    caveats = []
    if simulation:
        caveats = distinct(quantile_caveat(simulation, "Each bid"), *standing_caveats(simulation))
    blocks: Blocks = {
        "sweep-answer": Answer(*_sentence(sweep, rule, noun), caveats=caveats),
        "score-against-bid": partial(_chart, sweep, simulation, rule, noun),
        "scores": table,
    }
    if simulation is None:
        return Report(blocks)
    if not simulation.score_rule.graded:
        rows = rows.assign(mean_score=None, score_quantile=None)
    return Report(
        blocks,
        source=Source.behind(simulation),
        printed=lambda: [table],
        json=lambda: {
            "rows": rows.to_dict("records"),
            "market": simulation.market.name,
            "basepoint_mw": simulation.basepoint_mw,
        },
    )


def _sentence(sweep: Sweep, rule: BidRule, noun: str) -> tuple[str, str]:
    compliant = sweep.bids_mw[sweep.complies(rule.gamma, rule.threshold)]
    needs = f"A bid must comply in {percent(rule.gamma)} of {noun}s."
    if not compliant.size:
        return "None of these bids complies.", needs
    return f"The largest of these bids that complies is {megawatts(compliant.max())}.", needs


def _chart(sweep: Sweep, simulation: Simulation | None, rule: BidRule, noun: str) -> Chart:
    words = simulation.market.words if simulation else SYMBOLS
    rising = sweep.chosen(np.argsort(sweep.bids_mw))
    x, few = rising.bids_mw, len(sweep.bids_mw) <= _MOST_MARKERS
    if simulation and not simulation.score_rule.graded:
        shares, name = rising.compliance(rule.threshold), f"{noun.capitalize()}s that comply"
        title, axis = "Compliance against bid", Axis(f"{name} (%)", (0, 104))
        what, values = f"share of {noun}s that comply", list(map(percent, shares))
        marks: list[Mark] = [
            Line(name, x, 100 * shares, "primary", markers=few),
            Level(words.required_share, 100 * rule.gamma, "ink"),
        ]
    else:
        title, axis = "Score against bid", Axis(words.score_axis, (0, 1.03))
        what, values = "mean score", [f"{score:.3f}" for score in rising.mean_score]
        name = words.either(f"Quantile zᵧ, γ = {rule.gamma:g}", reached_words(rule.gamma, noun))
        marks = [
            Line(words.mean_score, x, rising.mean_score, "primary", width=2.5, markers=few),
            sigma_band(words.either("±σ", "±1 standard deviation"), rising, 1, "primary", 0.15),
            Line(name, x, rising.score_quantile(rule.gamma), "quantile", markers=few),
        ]
    ends = dict.fromkeys(f"{values[end]} at a bid of {megawatts(x[end])}" for end in (0, -1))
    finding = f"The {what} is {', and '.join(ends)}."
    return Chart(
        title, Axis(words.bid_axis), [Panel(axis, marks)], finding=finding, caption=words.note
    )

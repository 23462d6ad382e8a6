"""What the library's plainer results show in a notebook. Studies are described in `charts`."""

import numpy as np
import pandas as pd

from hescore.bidding.bid_schedules import Schedule
from hescore.bidding.optimal import Bid
from hescore.dispatch.bound import Bound
from hescore.dispatch.offline import OfflineDispatch
from hescore.dispatch.trace import Dispatch
from hescore.figures import style
from hescore.figures.blocks import Answer, Content, Note, Table
from hescore.figures.charts import Axis, Band, Bars, Chart, Line, Mark, Panel
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.model.windows import SignalStatistics
from hescore.reports.bid import charts as bids
from hescore.reports.bid.sentences import bid_sentence, cause_sentence
from hescore.reports.caveats import bid_caveats, overbid_caveat
from hescore.reports.datasets.price_charts import price_chart
from hescore.reports.datasets.profile_charts import profile_chart
from hescore.reports.describing import describe
from hescore.reports.dispatch.charts import minutes, soc_panel
from hescore.reports.quantities import megawatts, percent
from hescore.reports.signal.charts import statistics_charts, trace_chart
from hescore.simulation.settings import BidRule
from hescore.simulation.sweeps import Sweep

_MOST_MARKERS = 20


@describe.register
def _bid(bid: Bid) -> Content:
    caveats = [*bid_caveats(bid), overbid_caveat(bid)]
    notes = [Note(caveat.text) for caveat in caveats if caveat]
    return {
        "bid-answer": Answer(*bid_sentence(bid), detail=cause_sentence(bid), notes=notes),
        "score-against-bid": bids.deciding_chart(bid),
        "revenue-against-bid": bids.revenue_chart(bid, bids.bid_axis(bid)),
        "selected-bids": bids.selected_bids_table(bid),
    }


@describe.register
def _sweep(sweep: Sweep) -> Content:
    rule, rising = BidRule(), sweep.chosen(np.argsort(sweep.bids_mw))
    x, few = rising.bids_mw, len(sweep.bids_mw) <= _MOST_MARKERS
    quantile = f"Quantile zᵧ, γ = {rule.gamma:g}"
    marks: list[Mark] = [
        Line("Mean score E[xₚ]", x, rising.mean_score, "primary", width=2.5, markers=few),
        bids.sigma_band("±σ", rising, 1, "primary", 0.15),
        Line(quantile, x, rising.score_quantile(rule.gamma), "quantile", markers=few),
    ]
    shares = ["Mean score E[xₚ]", quantile, f"Compliance P(xₚ ≥ {rule.threshold:g})"]
    formats = {style.BID: ",.6g"} | dict.fromkeys(shares, ".3f")
    frame = sweep.to_frame(rule.gamma, rule.threshold).set_axis(list(formats), axis="columns")
    panel = Panel(Axis(style.SCORE, (0, 1.03)), marks)
    return {
        "score-against-bid": Chart("Score against bid", Axis(style.BID), [panel]),
        "scores": Table(f"Scores in {len(sweep.scores):,} periods", frame, formats=formats),
    }


@describe.register
def _dispatch(dispatch: Dispatch) -> Content:
    after = minutes(dispatch)
    time, target, output = after[:-1], dispatch.target_mw, dispatch.output_mw
    assets = {"generator": dispatch.gen_mw, "load": -dispatch.load_mw}
    assets["battery"] = dispatch.battery_mw
    plant: list[Mark] = [
        Line("Target", time, target, "muted", width=1.2),
        Line("Output", time, output, "primary"),
        Band("Error", time, output, target, "poor", 0.3),
    ]
    panels = [
        Panel(Axis("Net export (MW)"), plant),
        Panel(Axis("By asset (MW)"), [Line(a.title(), time, mw, a) for a, mw in assets.items()]),
    ]
    if dispatch.plant.usable_battery_mw:
        soc: list[Mark] = [Line("Battery", after, dispatch.soc, "battery")]
        panels.append(soc_panel(dispatch.plant, soc, [0, after[-1]]))
    powers = pd.DataFrame({"target": target, "output": output, **assets})
    frame = _spread(powers.rename(columns=str.title), "(MW)")
    formats = dict.fromkeys(frame.columns[1:], ",.4g")
    reach = "The SoC reaches a limit." if dispatch.soc_binds else ""
    return {
        "dispatch-answer": Answer(f"It scores {dispatch.score:.4f} by the paper's rule.", reach),
        "dispatch": Chart("Dispatch", Axis("Time (min)", (0, after[-1])), panels),
        "powers": Table("Powers", frame, formats=formats, caption="Export is positive."),
    }


@describe.register
def _offline(offline: OfflineDispatch) -> Content:
    answer = Answer(
        f"With foresight it scores {offline.score:.4f} by the paper's rule.",
        f"No dispatch can score over {offline.gap:.2g} more.",
    )
    return _dispatch(offline.dispatch) | {"dispatch-answer": answer}


@describe.register
def _bound(bound: Bound) -> Content:
    share = 100 * (np.arange(len(bound.bound_scores)) + 0.5) / len(bound.bound_scores)
    marks = [
        Line("Real time", share, np.sort(bound.realtime_scores), "primary", width=2.5),
        Line("Offline bound", share, np.sort(bound.bound_scores), "ink", dash="dash", width=1.2),
    ]
    bid = megawatts(bound.bid_mw)
    answer = Answer(
        f"At {bid}, real time is optimal in at least {percent(bound.optimal_share)} of periods.",
        f"Its mean score is {bound.realtime_mean_score:.4f}, and foresight's is at most "
        f"{bound.offline_mean_score:.4f}.",
        notes=[Note("The bound ignores the ramp limits, so it is a looser one.")] * bound.loose,
    )
    axis = Axis(f"Periods from the worst to the best (%), bid {bid}", (0, 100))
    chart = Chart("Real time against foresight", axis, [Panel(Axis(style.SCORE), marks)])
    return {"bound-answer": answer, "offline-bound": chart}


@describe.register
def _schedule(schedule: Schedule) -> Content:
    period = "Day, from 0" if schedule.periods[0] else "Hour of day"  # no bid is made for day 0
    formats = {period: "d", style.BID: ",.6g", "Periods entered": ",.0f", "Passed": ",.0f"}
    frame = schedule.to_frame().reset_index().set_axis(list(formats), axis="columns")
    bars = Bars("Bid", schedule.periods, schedule.bids_mw, "primary")
    low, high = megawatts(schedule.bids_mw.min()), megawatts(schedule.bids_mw.max())
    answer = Answer(
        f"Bid {low}." if low == high else f"Bid from {low} to {high}.",
        f"These bids comply in {percent(schedule.compliance)} of the periods that they enter.",
    )
    return {
        "schedule-answer": answer,
        "schedule": Chart("Bids", Axis(period), [Panel(Axis(style.BID), [bars])]),
        "bids": Table("Bids", frame, formats=formats),
    }


def _about(data: Signal | Profile | Prices | EnergyPrices) -> Answer:
    return Answer(data.label, data.summary, notes=[Note(note) for note in data.notes])


@describe.register
def _signal(signal: Signal) -> Content:
    return {"about": _about(signal), "signal": trace_chart(signal, 0, len(signal.values))}


@describe.register
def _statistics(statistics: SignalStatistics) -> Content:
    names = ["Net energy W", "Worst drift W∞", "Mileage M", "Mean |r|"]
    frame = _spread(statistics.to_frame().set_axis(names, axis="columns"))
    table = Table(
        f"The signal in {len(statistics.energy):,} hours",
        frame,
        formats=dict.fromkeys(frame.columns[1:], ".3f"),
        caption="W and W∞ are in MWh per MW of bid.",
    )
    return {**statistics_charts(statistics, "hour"), "statistics": table}


def _spread(columns: pd.DataFrame, unit: str = "") -> pd.DataFrame:
    """A row for each column: its name, and its least, mean and most."""
    headings = [f"{word} {unit}".strip() for word in ("Least", "Mean", "Most")]
    spread = columns.agg(["min", "mean", "max"]).T
    return spread.set_axis(headings, axis="columns").reset_index(names="")


@describe.register
def _profile(profile: Profile) -> Content:
    return {"about": _about(profile), "availability": profile_chart(profile)}


@describe.register
def _prices(prices: Prices | EnergyPrices) -> Content:
    return {"about": _about(prices), "prices": price_chart(prices)}

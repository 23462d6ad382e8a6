"""What the library's plainer results show in a notebook. Studies are described in `charts`."""

import numpy as np
import pandas as pd

from hescore.dispatch.bound import Bound
from hescore.dispatch.offline import OfflineDispatch
from hescore.dispatch.trace import Dispatch
from hescore.figures import style
from hescore.figures.blocks import Answer, Caveat, Content, Table
from hescore.figures.charts import Axis, Band, Chart, Line, Mark, Panel
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.model.windows import SignalStatistics
from hescore.reports.datasets.price_charts import price_chart
from hescore.reports.datasets.profile_charts import profile_chart
from hescore.reports.dispatch.charts import minutes, soc_panel
from hescore.reports.quantities import megawatts, percent
from hescore.reports.report import report_of
from hescore.reports.signal.charts import statistics_charts, trace_chart


@report_of.register  # type: ignore[arg-type]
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


@report_of.register  # type: ignore[arg-type]
def _offline(offline: OfflineDispatch) -> Content:
    answer = Answer(
        f"With foresight it scores {offline.score:.4f} by the paper's rule.",
        f"No dispatch can score over {offline.gap:.2g} more.",
    )
    return _dispatch(offline.dispatch) | {"dispatch-answer": answer}


@report_of.register  # type: ignore[arg-type]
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
        caveats=[Caveat("The bound ignores the ramp limits, so it is a looser one.")] * bound.loose,
    )
    axis = Axis(f"Periods from the worst to the best (%), bid {bid}", (0, 100))
    chart = Chart("Real time against foresight", axis, [Panel(Axis(style.SCORE), marks)])
    return {"bound-answer": answer, "offline-bound": chart}


def _about(data: Signal | Profile | Prices | EnergyPrices) -> Answer:
    return Answer(data.label, data.summary, caveats=[Caveat(note) for note in data.notes])


@report_of.register  # type: ignore[arg-type]
def _signal(signal: Signal) -> Content:
    return {"about": _about(signal), "signal": trace_chart(signal, 0, len(signal.values))}


@report_of.register  # type: ignore[arg-type]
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


@report_of.register  # type: ignore[arg-type]
def _profile(profile: Profile) -> Content:
    return {"about": _about(profile), "availability": profile_chart(profile)}


@report_of.register  # type: ignore[arg-type]
def _prices(prices: Prices | EnergyPrices) -> Content:
    return {"about": _about(prices), "prices": price_chart(prices)}

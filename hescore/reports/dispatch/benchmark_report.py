"""Over all periods, how far can real-time dispatch be from the best that foresight could do?"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hescore.dispatch.bound import Bound, bound_windows, require_score, with_usual_windows
from hescore.dispatch.fast_trace import require_fast
from hescore.dispatch.options import MilpCount, SolverChoice
from hescore.dispatch.realtime import DispatchOrigin, checked_offer
from hescore.figures.blocks import Answer, Caveat, KeyFigure, Table
from hescore.figures.charts import Axis, Chart, Line, Panel
from hescore.markets.words import SYMBOLS, Words
from hescore.model.offer import Offer
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.chosen_offer import chosen_offer
from hescore.reports.dispatch.displays import given_bid_caveats
from hescore.reports.dispatch.findings import offer_json
from hescore.reports.dispatch.sentences import NO_CEILING, offered_in
from hescore.reports.quantities import megawatts, percent, signed
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request
from hescore.simulation.simulation import Simulation
from hescore.study.offline_study import fast_scores, solve_windows
from hescore.support.arrays import Floats
from hescore.support.displayed import origin_of

_LOOSE = (
    "The bound ignores {}, so the optimum may lie well below the bound, and real time may be "
    "optimal more often."
)
# The headings of the solved periods' table, by JSON key.
_HEADINGS = {
    "window": "Period",
    "realtime_score": "Real time",
    "offline_score": "MILP",
    "offline_gap": "MILP gap",
    "bound_score": "Bound",
    "fast_score": "Fast trace",
}


def benchmark_report(request: Request) -> Report:
    """Bound the offline optimum in every period, and dispatch some periods if that is asked for."""
    fast = request.options(SolverChoice).fast
    require_score(request.scenario.operation)
    if fast:
        require_fast(request.scenario.operation.regulating_part(request.scenario.plant))
    chosen, caveats = chosen_offer(request)
    simulation = with_usual_windows(request.simulation)
    offer = simulation.offer(chosen.up_mw[0], chosen.down_mw[0])
    bound, traced = bound_windows(simulation, offer), None
    if fast:
        traced = fast_scores(simulation, offer, bound, request.progress("Dispatching each period"))
    solved = _solve_largest_gains(request, simulation, offer, bound)
    if traced is not None:
        solved = [row | {"fast_score": traced[int(row["window"])]} for row in solved]
    found = _Benchmark(simulation, offer, bound, traced, solved)
    return Report(
        _market_blocks(bound, request.simulation, simulation, offer, caveats),
        source=Source.behind(simulation),
        printed=found.printed,
        json=found.json,
    )


@report_of.register
def _(bound: Bound) -> Report:
    origin: DispatchOrigin | None = origin_of(bound)
    if origin is None:  # it was unpickled
        return Report(_blocks(bound, megawatts(bound.bid_mw), "period", SYMBOLS, []))
    simulation = with_usual_windows(origin.simulation)
    offer, caveats = checked_offer(simulation, origin.bids), given_bid_caveats(origin)
    return Report(_market_blocks(bound, origin.simulation, simulation, offer, caveats))


def _market_blocks(
    bound: Bound, asked: Simulation, bounded: Simulation, offer: Offer, offer_caveats: list[Caveat]
) -> Blocks:
    """``asked`` has the user's score rule, and ``bounded`` has the market's own periods."""
    noun, caveats = bounded.windows.noun, [*offer_caveats, *standing_caveats(bounded)]
    if not asked.score_rule.is_tracking:
        caveats.append(Caveat(f"{NO_CEILING} These figures are the paper's score of each {noun}."))
    is_flat = np.ptp(offer.up_mw) == 0 and np.ptp(offer.down_mw) == 0
    bid = offered_in(offer) if is_flat else f"up to {megawatts(offer.bid_mw.max())}"
    return _blocks(bound, bid, noun, bounded.market.words, caveats)


def _blocks(bound: Bound, bid: str, noun: str, words: Words, caveats: list[Caveat]) -> Blocks:
    share = f"at least {percent(bound.optimal_share)} of {noun}s"
    if bound.optimal_share == 1:
        share = f"every {noun}"
    answer = Answer(
        f"At {bid}, real time is optimal in {share}.",
        f"The mean score is {bound.realtime_mean_score:.4f} in real time, and at most "
        f"{bound.offline_mean_score:.4f} with foresight.",
        caveats=distinct(*caveats, Caveat(_LOOSE.format(bound.ignored)) if bound.loose else None),
    )
    chart = partial(_bound_chart, bound, bid, words, answer.sentence)
    return {"bound-answer": answer, "offline-bound": chart}


def _bound_chart(bound: Bound, bid: str, words: Words, finding: str) -> Chart:
    share = 100 * (np.arange(len(bound.bound_scores)) + 0.5) / len(bound.bound_scores)
    marks = [
        Line("Real time", share, np.sort(bound.realtime_scores), "primary", width=2.5),
        Line("Offline bound", share, np.sort(bound.bound_scores), "ink", dash="dash", width=1.2),
    ]
    axis = Axis(f"Periods from the worst to the best (%), bid {bid}", (0, 100))
    panel = Panel(Axis(words.score_axis), marks)
    return Chart("Real time against foresight", axis, [panel], finding=finding)


def _solve_largest_gains(
    request: Request, simulation: Simulation, offer: Offer, bound: Bound
) -> list[dict[str, float]]:
    """Solve the MILP in the periods where foresight may gain most, and return a row for each."""
    count = request.options(MilpCount).periods
    if not count:
        return []
    windows = sorted((-bound.gains).argsort(kind="stable")[:count].tolist())
    progress, executor = request.progress("Solving the MILP"), request.resources.executor
    solved = solve_windows(simulation, offer, windows, executor=executor, progress=progress)
    return [
        {
            "window": window,
            "realtime_score": bound.realtime_scores[window],
            "offline_score": offline.score,
            "offline_gap": offline.gap,
            "bound_score": bound.bound_scores[window],
        }
        for window, offline in zip(windows, solved, strict=True)
    ]


@dataclass(frozen=True)
class _Benchmark:
    """The bound, each period's ``traced`` score if it was asked for, and the ``solved`` periods."""

    simulation: Simulation
    offer: Offer
    bound: Bound
    traced: Floats | None
    solved: list[dict[str, float]]

    def json(self) -> dict[str, Any]:
        bound, windows = self.bound, self.simulation.windows
        result = offer_json(self.simulation, self.offer) | {
            "windows": len(windows),
            "windows_dropped": len(windows.dropped_slots),
            "realtime_mean_score": bound.realtime_mean_score,
            "offline_mean_score": bound.offline_mean_score,
            "offline_method": "bound",
            "optimal_share": bound.optimal_share,
            "largest_gain": float(bound.gains.max()),
            "largest_gain_window": bound.largest_gain_window,
            "loose": bound.loose,
        }
        if self.traced is not None:
            result["fast_mean_score"] = float(self.traced.mean())
            result["fast_largest_gap"] = self._largest_gap(self.traced)
        return result | {"milp": self.solved}

    def printed(self) -> list[Answer | Table]:
        figures = [KeyFigure(label, value) for label, value in self._figures().items()]
        printed: list[Answer | Table] = [Answer("", figures=figures)]
        if self.solved:
            frame = pd.DataFrame(self.solved).rename(columns=_HEADINGS)
            formats = dict.fromkeys(frame.columns, ".6f") | {"Period": "d"}
            gain = (frame["MILP"] - frame["Real time"]).max()
            finding = f"In the solved periods, foresight gains at most {signed(gain, '.6f')}."
            printed.append(Table("Solved periods", frame, formats=formats, finding=finding))
        return printed

    def _figures(self) -> dict[str, str]:
        simulation, bound, windows = self.simulation, self.bound, self.simulation.windows
        kind = "an upper bound"
        if bound.loose:
            kind += f", looser for ignoring {bound.ignored}"
        figures = {
            "Real-time mean score": f"{bound.realtime_mean_score:.6f}",
            "Offline mean score": f"at most {bound.offline_mean_score:.6f} ({kind})",
        }
        if self.traced is not None:
            figures["The fast trace reaches"] = (
                f"{self.traced.mean():.6f}, at most {self._largest_gap(self.traced):.6f} under the "
                f"bound in any {windows.noun}"
            )
        if (window := bound.largest_gain_window) is not None:
            figures["Largest gain from foresight"] = (
                f"at most {bound.gains[window]:.6f}, in period {window} ({windows.label(window)})"
            )
        carried = {
            "state of charge": simulation.operation.carry,
            "buffer": simulation.plant.load_buffer_mwh > 0,
        }
        if stores := " and ".join(store for store, is_carried in carried.items() if is_carried):
            trades = ", and keeps its trades" if simulation.recharges else ""
            figures["Offline, each period starts"] = (
                f"from the real-time controller's {stores}{trades}"
            )
        return figures

    def _largest_gap(self, traced: Floats) -> float:
        return float((self.bound.bound_scores - traced).max(initial=0))

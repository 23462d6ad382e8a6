"""What a notebook shows of a dispatch that a public function returned."""

from dataclasses import replace

import pandas as pd

from hescore.dispatch.offline import OfflineDispatch
from hescore.dispatch.realtime import DispatchOrigin, checked_offer, dispatch_window
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.dispatch.trace import Dispatch
from hescore.figures.blocks import Answer, Caveat, Table
from hescore.figures.charts import Axis, Band, Chart, Line, Mark, Panel
from hescore.model.offer import Offer
from hescore.reports.chosen_offer import own_offer_caveats
from hescore.reports.dispatch import sentences
from hescore.reports.dispatch.charts import (
    buffer_panels,
    grid_lines,
    load_lines,
    minutes,
    soc_panel,
)
from hescore.reports.dispatch.findings import PeriodFindings, solver_note
from hescore.reports.quantities import signed
from hescore.reports.report import Report, report_of
from hescore.reports.signal.charts import least_mean_most
from hescore.simulation.settings import BidRule
from hescore.support.arrays import Floats
from hescore.support.displayed import origin_of


def given_bid_caveats(origin: DispatchOrigin) -> list[Caveat]:
    """Say how a bid that was given in MW complies. An `Offer` has a report of its own for that."""
    if isinstance(origin.bids, Offer):
        return []
    offer = checked_offer(origin.simulation, origin.bids)
    return own_offer_caveats(origin.simulation, offer, BidRule())


@report_of.register
def _(dispatch: Dispatch) -> Report:
    origin: DispatchOrigin | None = origin_of(dispatch)
    if origin is None:
        return _report(_without_market(dispatch), dispatch)
    found = PeriodFindings(_scored(origin, dispatch), given_bid_caveats(origin))
    answer = found.answer()
    if origin.foresight:
        headline = f"With foresight, the plant scores {sentences.score_words(found.realtime)}."
        answer = replace(answer, headline=headline, detail="")
    return _report(answer, dispatch)


@report_of.register
def _(solved: OfflineDispatch) -> Report:
    origin: DispatchOrigin | None = origin_of(solved)
    is_tracking = origin is None or origin.simulation.score_rule.is_tracking
    note = solver_note(solved, is_tracking=is_tracking)
    if origin is None:
        answer = replace(_without_market(solved.dispatch), detail=note.text)
        return _report(answer, solved.dispatch)
    realtime = _scored(origin, dispatch_window(origin.simulation, origin.bids, origin.window))
    answer = PeriodFindings(realtime, given_bid_caveats(origin), solved).answer(note)
    if not note.warns:
        answer = replace(answer, detail=f"{answer.detail} {note.text}".strip())
    return _report(answer, solved.dispatch)


def _scored(origin: DispatchOrigin, dispatch: Dispatch) -> ScoredDispatch:
    offer = checked_offer(origin.simulation, origin.bids)
    return ScoredDispatch(origin.simulation, offer, origin.window, dispatch)


def _without_market(dispatch: Dispatch) -> Answer:
    """Describe a dispatch that was made by hand or unpickled, and so does not know its market."""
    binds = {"The state of charge": dispatch.soc_binds, "The load's buffer": dispatch.buffer_binds}
    reason = " ".join(f"{store} reaches a limit." for store, does in binds.items() if does)
    return Answer(f"This dispatch scores {dispatch.score:.4f} by the paper's rule.", reason)


def _report(answer: Answer, dispatch: Dispatch) -> Report:
    return Report(
        {
            "dispatch-answer": answer,
            "dispatch": replace(_assets_chart(dispatch), finding=answer.sentence),
            "powers": _powers_table(dispatch),
        }
    )


def _exports_mw(dispatch: Dispatch) -> dict[str, Floats]:
    return {"generator": dispatch.gen_mw, "load": -dispatch.load_mw, "battery": dispatch.battery_mw}


def _assets_chart(dispatch: Dispatch) -> Chart:
    """Draw one dispatch alone, with every step of every asset."""
    after = minutes(dispatch)
    time, target, output = after[:-1], dispatch.target_mw, dispatch.output_mw
    plant: list[Mark] = [
        Line("Target", time, target, "muted", width=1.2),
        Line("Output", time, output, "primary"),
        Band("Error", time, output, target, "poor", 0.3),
        *grid_lines(dispatch),
    ]
    assets: list[Mark] = [
        Line(asset.title(), time, mw, asset) for asset, mw in _exports_mw(dispatch).items()
    ]
    panels = [
        Panel(Axis("Net export (MW)"), plant),
        Panel(Axis("By asset (MW)"), assets + load_lines(dispatch)),
    ]
    if dispatch.plant.usable_battery_mw:
        soc: list[Mark] = [Line("Battery", after, dispatch.soc, "battery")]
        panels.append(soc_panel(dispatch.plant, soc, [0, after[-1]]))
    return Chart("Dispatch", Axis("Time (min)", (0, after[-1])), panels + buffer_panels(dispatch))


def _powers_table(dispatch: Dispatch) -> Table:
    powers = {"target": dispatch.target_mw, "output": dispatch.output_mw, **_exports_mw(dispatch)}
    frame = least_mean_most(pd.DataFrame(powers).rename(columns=str.title), "(MW)")
    formats = dict.fromkeys(frame.columns[1:], ",.4g")
    low, high = signed(dispatch.output_mw.min()), signed(dispatch.output_mw.max())
    error_mw = abs(dispatch.output_mw - dispatch.target_mw).max().round(9)
    finding = f"The output runs from {low} to {high} MW, at most {error_mw:.3g} MW off its target."
    return Table("Powers", frame, formats=formats, finding=finding, caption="Export is positive.")

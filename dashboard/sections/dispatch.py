"""The Dispatch page's content."""

from dashboard.figures import windows as figures
from dashboard.figures.spec import Answer, Content, Note
from dashboard.sections.base import Context, Section
from dashboard.sections.windows import WindowChoice, chosen_window
from hescore.dispatch.offline import OfflineDispatch, Outcome
from hescore.dispatch.realtime import dispatch_window, score_by_rule, window_problem
from hescore.settings import BidChoice
from hescore.wording.bids import NO_CEILING, megawatts, theorem_sentence


def _build(context: Context) -> Content:
    simulation = context.simulation
    bid_mw, window, picker = chosen_window(context)
    windows, bid = simulation.windows, megawatts(bid_mw)
    realtime = dispatch_window(simulation, bid_mw, window)
    scores = simulation.sweep([bid_mw]).scores[:, 0]
    settled: Content = {
        "dispatch-window": picker,
        "score-map": figures.score_map(windows, scores, window, bid),
    }

    def content(offline: OfflineDispatch | None, notes: list[Note]) -> Content:
        chart = figures.dispatch_chart(
            figures.time_axis(windows, window, bid_mw),
            bid,
            realtime,
            offline.dispatch if offline else None,
        )
        where = f"At {bid} from {windows.label(window)} (window {window})."
        headline = f"Real time scores {scores[window]:.4f}"
        if offline is not None:
            headline += (
                f", offline {score_by_rule(simulation, bid_mw, window, offline.dispatch):.4f}"
            )
        detail = NO_CEILING
        if simulation.operation.score == "paper":
            detail = theorem_sentence(realtime, offline.score if offline else None)
        answer = Answer(f"{headline}.", where, detail=detail, notes=notes)
        return {"dispatch-answer": answer, "dispatch": chart, **settled}

    context.show(content(None, []))
    offline = context.workspace.solvers.solve(
        window_problem(simulation, bid_mw, window),
        waiting=lambda: context.report("Solving the offline optimum"),
    )
    gap = f"The solver ran out of time: the optimum may be up to {offline.gap:.4f} higher."
    return content(offline, [] if offline.outcome is Outcome.optimal else [Note(gap, "warning")])


SECTION = Section("dispatch", _build, (BidChoice, WindowChoice))

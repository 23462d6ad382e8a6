"""The Dispatch page's content."""

from dashboard.figures import windows as figures
from dashboard.figures.spec import Answer, Content, Note
from dashboard.sections.base import Context, Section
from dashboard.sections.windows import BidChoice, WindowChoice, chosen_window
from hescore.dispatch.offline import OfflineDispatch, SolveError
from hescore.dispatch.realtime import dispatch_window, window_problem
from hescore.dispatch.trace import Dispatch
from hescore.wording import megawatts, theorem_sentence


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
            figures.time_axis(windows, window), bid, realtime, offline.dispatch if offline else None
        )
        where = f"At {bid} from {windows.label(window)} (window {window})."
        answer = _answer(realtime, offline, where, notes)
        return {"dispatch-answer": answer, "dispatch": chart, **settled}

    context.show(content(None, []))
    try:
        offline = context.workspace.solvers.solve(
            window_problem(simulation, bid_mw, window),
            waiting=lambda: context.report("Solving the offline optimum"),
        )
    except SolveError as error:
        return content(None, [Note(str(error), "warning")])
    return content(offline, [])


def _answer(
    realtime: Dispatch, offline: OfflineDispatch | None, where: str, notes: list[Note]
) -> Answer:
    headline = f"Real time scores {realtime.score:.4f}"
    if offline is None:
        return Answer(f"{headline}.", where, detail=theorem_sentence(realtime, None), notes=notes)
    if offline.outcome != "optimal":
        gap = f"The solver ran out of time: the optimum may be up to {offline.gap:.4f} higher."
        notes = [*notes, Note(gap, "warning")]
    return Answer(
        f"{headline}, offline {offline.score:.4f}.",
        where,
        detail=theorem_sentence(realtime, offline.score),
        notes=notes,
    )


SECTION = Section("dispatch", _build, (BidChoice, WindowChoice))

"""How does the plant follow one period in real time, and how much better could foresight do?"""

from dataclasses import replace
from functools import partial

from hescore.dispatch.bound import has_optimum
from hescore.dispatch.offline import OfflineDispatch, SolveStatus, solve_fast
from hescore.dispatch.options import LARGEST_FAST_GAP, SolverChoice, milp_only_limits
from hescore.dispatch.realtime import real_time
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.figures.blocks import Answer, Caveat
from hescore.model.offer import Offer
from hescore.reports.caveats import standing_caveats, warnings_in
from hescore.reports.chosen_offer import chosen_offer
from hescore.reports.dispatch.charts import period_chart
from hescore.reports.dispatch.findings import PeriodFindings, solver_note
from hescore.reports.dispatch.score_map import score_map
from hescore.reports.period_picker import window_picker
from hescore.reports.report import Blocks, Report, Source
from hescore.reports.request import Request
from hescore.simulation.settings import TimeLimit
from hescore.support.parameters import as_text

_MORE_TIME = 5  # times the time limit, which is proposed after the solver ran out of time


def dispatch_report(request: Request) -> Report:
    """Dispatch one period in real time and, where the market gives a score, with foresight.

    If no solver is named, the fast trace is used, and gives way to the MILP where the plant has
    limits that only the MILP keeps, or the trace may be far from the optimum.
    """
    simulation, options = request.simulation, request.options(SolverChoice)
    offer, window, picker = _chosen_period(request)
    ((_, problem, dispatch),) = real_time(simulation, offer, [window])
    realtime = ScoredDispatch(simulation, offer, window, dispatch)

    def report(solved: OfflineDispatch | None) -> Report:
        return _report(request, PeriodFindings(realtime, picker.caveats, solved), picker)

    if not has_optimum(simulation.operation):
        return report(None)
    solve_milp = partial(
        request.resources.solvers.solve,
        problem,
        waiting=lambda: request.announce("Solving the MILP"),
    )
    if request.strict and not options.fast:
        return report(solve_milp(time_limit_s=request.options(TimeLimit).seconds))

    fast = None
    if request.strict or not milp_only_limits(simulation.plant):
        fast = solve_fast(problem, realtime.dispatch)
        if options.fast or ("solver" not in request.keys and fast.gap <= LARGEST_FAST_GAP):
            return report(fast)
    request.show(lambda: report(fast), pause=True)
    milp = solve_milp()
    if fast and milp.outcome is SolveStatus.time_limit and fast.gap < milp.gap:
        return report(fast)
    return report(milp)


def score_map_report(request: Request) -> Report:
    """Map how every period fares at the offer, and mark the period that is shown."""
    simulation, (offer, window, picker) = request.simulation, _chosen_period(request)
    caveats = warnings_in(*picker.caveats, *standing_caveats(simulation))
    chart = score_map(simulation, offer, window, request.scenario.rule.threshold, caveats)
    return Report({"score-map": chart}, source=Source.behind(simulation))


def _chosen_period(request: Request) -> tuple[Offer, int, Answer]:
    offer, caveats = chosen_offer(request)
    usual = "gain" if has_optimum(request.simulation.operation) else "worst"
    window, picker = window_picker(request, offer, caveats, usual)
    return offer, window, picker


def _report(request: Request, found: PeriodFindings, picker: Answer) -> Report:
    simulation, solved = request.simulation, found.solved
    note = _solver_note(request, solved) if solved else None
    answer, offline = found.answer(note), solved.dispatch if solved else None
    blocks: Blocks = {
        "dispatch-answer": answer,
        "dispatch-window": replace(picker, caveats=()),
        "dispatch": partial(period_chart, found.realtime, offline, answer.sentence),
    }
    if note and not note.warns:  # a warning is among the answer's caveats
        blocks["dispatch-solver"] = Answer("", caveats=[note])
    return Report(
        blocks,
        source=Source.behind(simulation),
        printed=found.key_figures,
        json=partial(found.json, request.scenario.rule.threshold),
        frames={"csv": found.traces},
    )


def _solver_note(request: Request, solved: OfflineDispatch) -> Caveat:
    """Return the note on the solver, with the next step that is open to whoever asked."""
    note = solver_note(solved, is_tracking=request.simulation.score_rule.is_tracking)
    if request.strict and solved.outcome is SolveStatus.time_limit:
        longer_s = _MORE_TIME * request.options(TimeLimit).seconds
        return replace(note, action="Allow it more time", changes={"time-limit": as_text(longer_s)})
    asked_for_milp = "solver" in request.keys and not request.options(SolverChoice).fast
    if asked_for_milp and not (request.strict or milp_only_limits(request.simulation.plant)):
        return replace(note, action="Use the fast trace", changes={"solver": None})
    return note

"""The Dispatch page's content: the fast trace at once, and the MILP only where it is called for."""

from dataclasses import dataclass, replace

from dashboard.sections.base import Context, Section
from hescore.dispatch.bound import no_optimum
from hescore.dispatch.offline import OfflineDispatch, SolveStatus, solve_fast
from hescore.dispatch.options import LARGEST_FAST_GAP, SOLVERS, DownChoice
from hescore.dispatch.period_selection import window_scores
from hescore.dispatch.realtime import dispatch_window, window_problem
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.figures.blocks import Answer, Caveat, Content
from hescore.model.offer import Offer
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.chosen_offer import chosen_offer
from hescore.reports.dispatch import charts as figures
from hescore.reports.dispatch import sentences as words
from hescore.reports.period_picker import WindowChoice, window_picker
from hescore.reports.quantities import percent
from hescore.reports.report import Report
from hescore.simulation.settings import BidChoice
from hescore.support.parameters import Declared, choice


@dataclass(frozen=True)
class LiveSolver(Declared):
    """How the page finds the offline dispatch."""

    solver: str = choice("solver", "Solver", dict(sorted(SOLVERS.items())))
    """fast follows the sliders, and gives way to the MILP where ramps or its gap call for that."""


def _chosen(context: Context) -> tuple[Offer, int, Answer]:
    offer, notes = chosen_offer(context)
    usual = "gain" if context.simulation.score_rule.graded else "worst"
    return offer, *window_picker(context, offer, notes, usual)


def _build(context: Context) -> Content:
    simulation, asked = context.simulation, context.options(LiveSolver).solver == "highs"
    offer, window, picker = _chosen(context)
    realtime = ScoredDispatch(simulation, offer, window, dispatch_window(simulation, offer, window))
    notes = [*picker.caveats, *distinct(*standing_caveats(simulation))]
    where = (
        f"At {words.bids_words(offer)}{words.basepoint_words(realtime)} from "
        f"{simulation.windows.label(window)}."
    )

    def content(answer: Answer, offline: OfflineDispatch | None, how: Caveat | None) -> Content:
        if simulation.signal.quantity == "frequency":
            chart = figures.frequency_chart(realtime)
        else:
            chart = figures.dispatch_chart(realtime, offline.dispatch if offline else None)
        return {
            "dispatch-answer": replace(answer, caveats=notes),
            "dispatch-window": replace(picker, caveats=()),
            "dispatch": chart,
            **({"dispatch-solver": Answer("", caveats=[how])} if how else {}),
        }

    if not simulation.score_rule.graded:
        share = percent(float(window_scores(simulation, offer).mean()))
        overall = f"Of all {simulation.windows.noun}s, {share} comply."
        detail = " ".join(filter(None, (where, words.trades_sentence(realtime), overall)))
        answer = Answer(*words.verdict_sentence(realtime), detail=detail)
        return content(answer, None, Caveat(no_optimum(simulation.operation)))

    problem, fast, how = window_problem(simulation, offer, window), None, None
    if not simulation.plant.has_ramps:
        fast = solve_fast(problem, realtime.dispatch)
        how = Caveat(words.gap_sentence(fast), False, "Solve the MILP", {"solver": "highs"})
    first = content(_answer(realtime, fast, where), fast, how)
    if fast is not None and fast.gap <= LARGEST_FAST_GAP and not asked:
        return first

    context.show(lambda: Report({**first}), pause=True)
    milp = context.resources.solvers.solve(
        problem, waiting=lambda: context.announce("Solving the MILP")
    )
    best = fast if fast and milp.outcome is SolveStatus.time_limit and fast.gap < milp.gap else milp
    how = Caveat(words.gap_sentence(best), best.gap > LARGEST_FAST_GAP)
    if asked and fast:
        how = replace(how, action="Use the fast trace", changes={"solver": None})
    return content(_answer(realtime, best, where), best, how)


def _answer(realtime: ScoredDispatch, offline: OfflineDispatch | None, where: str) -> Answer:
    scores = words.score_words(realtime)
    if offline is not None:
        foreseen = words.score_words(replace(realtime, dispatch=offline.dispatch))
        if realtime.simulation.score_rule.split:  # four numbers are too many for a headline
            where = f"Offline scores {foreseen}. {where}"
        else:
            scores += f", offline {foreseen}"
    theorem = words.theorem_sentence(realtime, offline.score if offline else None)
    detail = f"{theorem} {words.trades_sentence(realtime)}".strip()
    return Answer(f"Real time scores {scores}.", where, detail=detail)


def _build_map(context: Context) -> Content:
    offer, window, _ = _chosen(context)
    return {"score-map": figures.window_map(context.simulation, offer, window)}


SECTION = Section("dispatch", _build, (BidChoice, DownChoice, WindowChoice, LiveSolver))
MAP = Section("window-map", _build_map, (BidChoice, DownChoice, WindowChoice))

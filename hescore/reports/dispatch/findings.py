"""What was found about one period, and the answer, figures and table that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from hescore.dispatch.bound import has_optimum, no_optimum
from hescore.dispatch.offline import OfflineDispatch, SolveStatus
from hescore.dispatch.options import LARGEST_FAST_GAP
from hescore.dispatch.period_selection import offer_scores
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.figures.blocks import Answer, Caveat, KeyFigure
from hescore.model.frequency import NOMINAL_HZ
from hescore.model.offer import Offer
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.dispatch import sentences
from hescore.reports.quantities import percent, signed
from hescore.simulation.simulation import Simulation


def solver_note(solved: OfflineDispatch, *, is_tracking: bool) -> Caveat:
    """Say how the offline dispatch was found. The note warns if the optimum may be much higher."""
    words = sentences.gap_sentence(solved, is_tracking=is_tracking)
    warns = solved.outcome is SolveStatus.time_limit or solved.gap > LARGEST_FAST_GAP
    if solved.method == "fast":
        return Caveat(words, warns, "Solve the MILP", {"solver": "highs"})
    return Caveat(words, warns)


def offer_json(simulation: Simulation, offer: Offer) -> dict[str, Any]:
    """Return the JSON keys of a flat offer. ``bid_mw`` is the mean of both directions."""
    return {
        "market": simulation.market.name,
        "bid_mw": float(offer.bid_mw[0]),
        "up_mw": float(offer.up_mw[0]),
        "down_mw": float(offer.down_mw[0]),
        "basepoint_mw": round(simulation.basepoint_mw, 9),
    }


@dataclass(frozen=True)
class PeriodFindings:
    """The real-time dispatch of one period, and the offline dispatch if it has been ``solved``.

    ``choice_caveats`` are about the offer and the period that were chosen.
    """

    realtime: ScoredDispatch
    choice_caveats: Sequence[Caveat]
    solved: OfflineDispatch | None = None

    @cached_property
    def offline(self) -> ScoredDispatch | None:
        """The offline dispatch, scored by the market's rule."""
        return replace(self.realtime, dispatch=self.solved.dispatch) if self.solved else None

    def answer(self, note: Caveat | None = None) -> Answer:
        """Give the scores or the verdict. The solver's ``note`` is a caveat only if it warns."""
        realtime, simulation = self.realtime, self.realtime.simulation
        caveats = [note] if note and note.warns else []
        caveats = distinct(*self.choice_caveats, *caveats, *standing_caveats(simulation))
        if breach := sentences.breach_sentence(realtime):
            caveats.insert(0, Caveat(breach, True))  # first, because a page folds the later ones
        if not realtime.scores.scored.any():
            headline = f"This {simulation.windows.noun} asks for nothing that is offered."
            return Answer(headline, sentences.setting_sentence(realtime), caveats=caveats)
        if not has_optimum(simulation.operation):
            caveats.append(Caveat(no_optimum(simulation.operation)))
            return replace(self._verdict(), caveats=caveats)
        if self.solved and not simulation.score_rule.is_tracking:
            caveats.append(Caveat(sentences.NO_CEILING))
        return replace(self._scores(), caveats=caveats)

    def key_figures(self) -> list[Answer]:
        """Return the figures that the command prints, with more digits than the headline has."""
        realtime, trace = self.realtime, self.realtime.dispatch
        start = realtime.simulation.windows.label(realtime.window)
        shown = {"Period": f"{realtime.window} ({start})"}
        if self.solved and self.offline:
            method = "fast trace" if self.solved.method == "fast" else self.solved.method.upper()
            if not realtime.simulation.score_rule.is_tracking:
                method += f", {sentences.BY_ERROR}"
            shown["Real-time score"] = sentences.score_words(realtime, 6)
            shown["Offline score"] = sentences.score_words(self.offline, 6)
            shown["Offline gap"] = f"{self.solved.gap:.6f} ({method})"
        if trace.plant.usable_battery_mw:
            limit = ", and reaches a limit" if trace.soc_binds else ""
            span = f"{trace.soc.min():.3f} to {trace.soc.max():.3f}"
            shown["Real-time state of charge"] = span + limit
        if trace.plant.load_buffer_mwh:
            limit = ", and reaches a limit" if trace.buffer_binds else ""
            low, high = (
                signed(mwh, ".3f") for mwh in (trace.buffer_mwh.min(), trace.buffer_mwh.max())
            )
            shown["Real-time buffer"] = f"{low} to {high} MWh{limit}"
        if realtime.working_range:
            shown["Working range"] = "{:.3f} to {:.3f}".format(*realtime.working_range)
        return [Answer("", figures=[KeyFigure(label, value) for label, value in shown.items()])]

    def json(self, threshold: float) -> dict[str, Any]:
        """Return the figures for ``--json``. Scores are null where there is no offline optimum."""
        realtime, offline, solved = self.realtime, self.offline, self.solved
        simulation, window = realtime.simulation, realtime.window
        bought_mwh, sold_mwh = realtime.traded_mwh
        result = {
            "window": window,
            "window_start": simulation.windows.label(window),
            **offer_json(simulation, realtime.offer),
            "basepoint_mw": round(float(realtime.offer.basepoint_mw[window]), 9),
            "realtime_score": realtime.score if offline else None,
            "realtime_complies": realtime.complies(threshold),
            "realtime_soc_binds": realtime.dispatch.soc_binds,
            "realtime_buffer_binds": realtime.dispatch.buffer_binds,
            "realtime_unserved_mwh": realtime.dispatch.unserved_mwh,
            "working_range": realtime.working_range,
            "bought_mwh": bought_mwh,
            "sold_mwh": sold_mwh,
            "offline_score": offline.score if offline else None,
            "offline_unserved_mwh": solved.dispatch.unserved_mwh if solved else None,
            "offline_gap": solved.gap if solved else None,
            "offline_outcome": solved.outcome if solved else None,
            "offline_method": solved.method if solved else None,
        }
        if offline:
            for name, scored in (("realtime", realtime), ("offline", offline)):
                for product, score in scored.by_product.items():
                    result[f"{name}_{product.key('score')}"] = score
        return result

    def traces(self) -> pd.DataFrame:
        """Return one row a step, with the real-time and the offline dispatch side by side."""
        realtime = self.realtime.dispatch.to_frame()
        frames = {"realtime_": realtime}
        if self.solved:
            frames["offline_"] = self.solved.to_frame()
        shared = [name for name in ("time_s", "target_mw", "basepoint_mw") if name in realtime]
        table = realtime[shared]
        if self.realtime.simulation.signal.quantity == "frequency":
            table = table.assign(frequency_hz=(NOMINAL_HZ + self.realtime.inputs).round(9))
        for prefix, frame in frames.items():
            table = table.join(frame.drop(columns=shared).add_prefix(prefix))
        return table

    def _scores(self) -> Answer:
        realtime = self.realtime
        scores, reason = sentences.score_words(realtime), sentences.setting_sentence(realtime)
        if self.offline and len(realtime.by_product) == 1:
            scores += f", offline {sentences.score_words(self.offline)}"
        elif self.offline:  # four numbers are too many for a headline
            reason = f"Offline scores {sentences.score_words(self.offline)}. {reason}"
        told = [
            sentences.shortfall_sentence(realtime),
            sentences.foresight_sentence(realtime, self.offline),
            sentences.trades_sentence(realtime),
        ]
        detail = " ".join(filter(None, told))
        return Answer(f"Real time scores {scores}.", reason, detail=detail)

    def _verdict(self) -> Answer:
        realtime, simulation = self.realtime, self.realtime.simulation
        passing = offer_scores(simulation, realtime.offer).compliance(threshold=1.0)
        detail = [
            sentences.setting_sentence(realtime),
            sentences.shortfall_sentence(realtime),
            sentences.trades_sentence(realtime),
            f"Of all {simulation.windows.noun}s, {percent(passing[0])} comply.",
        ]
        return Answer(*sentences.verdict_sentence(realtime), detail=" ".join(filter(None, detail)))

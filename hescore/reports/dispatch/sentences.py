"""Sentences about the dispatch of one period."""

import numpy as np

from hescore.dispatch.offline import OfflineDispatch, SolveStatus
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.model.offer import Offer
from hescore.reports.quantities import capitalized, megawatts, offered

NO_CEILING = "The offline optimum minimises the paper's error, so under this rule it is no ceiling."

_SMALLEST_VISIBLE_GAIN = 5e-5  # in a score of four decimals


def offered_in(offer: Offer, window: int = 0) -> str:
    """Give the MW that an offer holds in one period. Any period will do for a flat offer."""
    return offered(offer.up_mw[window], offer.down_mw[window])


def setting_sentence(scored: ScoredDispatch) -> str:
    """Name the bid and the period, with the basepoint before any trade unless that is 0."""
    bid = offered_in(scored.offer, scored.window)
    basepoint_mw = float(f"{scored.offer.basepoint_mw[scored.window]:.6g}")
    if abs(basepoint_mw) > 1e-9:
        sign = "−" if basepoint_mw < 0 else ""
        bid += f" around a basepoint of {sign}{megawatts(abs(basepoint_mw))}"
    return f"At {bid} from {scored.simulation.windows.label(scored.window)}."


def score_words(scored: ScoredDispatch, digits: int = 4) -> str:
    """Give the period's score for each product that the period asks for."""
    return " and ".join(
        f"{score:.{digits}f}{product.words}"
        for product, score in scored.by_product.items()
        if score is not None
    )


def verdict_sentence(scored: ScoredDispatch) -> tuple[str, str]:
    """Say whether a period complies in a market without a score, and give the reason."""
    noun = scored.simulation.windows.noun
    if scored.score:
        reason = "The plant never falls short"
        if scored.working_range:
            reason += ", and the state of charge stays in its working range"
        return f"This {noun} complies.", f"{reason}."
    faults = ["the plant falls short"] if scored.falls_short else []
    if scored.strays or not faults:
        faults.append("the state of charge leaves its working range")
    return f"This {noun} fails.", f"{capitalized(' and '.join(faults))}."


def trades_sentence(scored: ScoredDispatch) -> str:
    """Say what recharging trades in the period, or nothing if the plant does not recharge."""
    if not scored.simulation.recharges:
        return ""
    trades = [
        f"{verb} {megawatts(float(f'{mwh:.3g}'))}h"
        for verb, mwh in zip(("buys", "sells"), scored.traded_mwh, strict=True)
        if mwh
    ]
    return f"Recharging {' and '.join(trades) or 'trades nothing'}."


def theorem_sentence(realtime: ScoredDispatch, offline: OfflineDispatch | None) -> str:
    """Say whether the paper's Theorem 1 applies to a period and, if not, what foresight gains."""
    simulation = realtime.simulation
    if not simulation.score_rule.is_tracking:
        return ""
    if simulation.plant.has_ramps:
        cause = "Theorem 1 does not apply with ramp limits."
    elif simulation.setup.delay_steps:
        cause = "Theorem 1 does not apply with a delay."
    elif realtime.dispatch.soc_binds:
        cause = "Theorem 1 does not apply, because the battery runs full or empty in real time."
    else:
        return (
            "Theorem 1 applies: the real-time state of charge reaches no limit, so foresight "
            "gains nothing."
        )
    if offline is None:
        return cause
    gain = offline.score - realtime.score
    if gain < _SMALLEST_VISIBLE_GAIN:
        return f"{cause} Even so, foresight gains nothing."
    return f"{cause} Foresight gains {gain:.4f}."


def gap_sentence(offline: OfflineDispatch) -> str:
    """Say how an offline dispatch was found, and how close it is known to be to the optimum."""
    most = f"{np.ceil(offline.gap * 1e4) / 1e4:.4f}"
    if offline.outcome is SolveStatus.time_limit:
        return f"The solver ran out of time: the optimum may be up to {most} higher."
    if offline.method != "fast":
        return "The offline dispatch is the MILP's optimum."
    if offline.outcome is SolveStatus.optimal:
        return "The offline dispatch is the fast trace, which is optimal here."
    return f"The offline dispatch is the fast trace, within {most} of the optimum."

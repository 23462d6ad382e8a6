"""Sentences about the dispatch of one period."""

import numpy as np

from hescore.dispatch.offline import OfflineDispatch, SolveStatus
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.model.offer import Offer
from hescore.model.windows import HOUR_S
from hescore.reports.quantities import capitalized, megawatts, offered, percent

NO_CEILING = "Foresight minimises the tracking error, so under this score it is no ceiling."
BY_ERROR = "by tracking error"

_IGNORES_PLANT_RAMP = "The offline dispatch ignores the plant ramp, so its gain is an upper bound."
_SMALLEST_VISIBLE_GAIN = 5e-5  # in a score of four decimals
_SMALLEST_CAUSE = 0.005  # as a share of the tracking error


def offered_in(offer: Offer, window: int = 0) -> str:
    """Give the MW that an offer holds in one period. Any period will do for a flat offer."""
    return offered(offer.up_mw[window], offer.down_mw[window])


def energy_words(mwh: float) -> str:
    """Give an energy to three digits."""
    return f"{megawatts(float(f'{mwh:.3g}'))}h"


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
        f"{verb} {energy_words(mwh)}"
        for verb, mwh in zip(("buys", "sells"), scored.traded_mwh, strict=True)
        if mwh
    ]
    return f"Recharging {' and '.join(trades) or 'trades nothing'}."


def shortfall_sentence(scored: ScoredDispatch) -> str:
    """Say how much of the error the connection and the buffer account for, if they do at all."""
    connection, buffer = scored.error_shares
    ends = set(scored.dispatch.buffer_ends.tolist())
    state = " or ".join(words for end, words in ((1, "full"), (-1, "empty")) if end in ends)
    shares = {
        "lies beyond the grid connection": connection,
        f"comes while the load's buffer is {state}": buffer,
    }
    causes = [f"{share:.0%} {words}" for words, share in shares.items() if share > _SMALLEST_CAUSE]
    if not (causes and scored.falls_short):
        return ""
    return f"Of the tracking error, {' and '.join(causes)}."


def breach_sentence(scored: ScoredDispatch) -> str:
    """Say what demand is not served, and which minimums give way, if any."""
    sentences, noun = [], scored.simulation.windows.noun
    if unserved_mwh := scored.dispatch.unserved_mwh:
        energy = energy_words(unserved_mwh)
        sentences.append(f"In this {noun}, {energy} of the load's demand is not served.")
    period_s = len(scored.dispatch.target_mw) * scored.dispatch.step_s
    for asset, seconds in zip(("generator", "load"), scored.below_minimum_s, strict=True):
        is_pinned = asset == "load" and unserved_mwh and not scored.dispatch.plant.load_buffer_mwh
        if seconds and not is_pinned:  # a load without a buffer has its demand for a minimum
            sentences.append(
                f"To keep the grid connection, the {asset} runs below its minimum for "
                f"{percent(seconds / period_s)} of this {noun}."
            )
    return " ".join(sentences)


def foresight_sentence(realtime: ScoredDispatch, offline: ScoredDispatch | None) -> str:
    """Say what foresight gains in a period, and why. In the paper, that is Theorem 1."""
    simulation = realtime.simulation
    if not simulation.score_rule.is_tracking:
        if offline is None:
            return ""
        ignores = f" {_IGNORES_PLANT_RAMP}" if simulation.setup.limits.plant_ramped else ""
        return _error_sentence(realtime, offline) + ignores
    words = simulation.market.words
    lead = words.either("Theorem 1 does not apply", "Real time need not be optimal")
    if simulation.setup.limits.plant_ramped:
        cause = f"{lead} with a plant ramp. {_IGNORES_PLANT_RAMP}"
    elif not simulation.setup.engine.keeps_band:
        cause = f"{lead} with the {simulation.operation.controller} controller."
    elif simulation.plant.has_ramps:
        cause = f"{lead} with ramp limits."
    elif simulation.setup.delay_steps:
        cause = f"{lead} with a delay."
    elif realtime.dispatch.soc_binds:
        cause = f"{lead}, because the battery runs full or empty in real time."
    elif realtime.dispatch.buffer_binds:
        cause = f"{lead}, because the load's buffer runs full or empty in real time."
    else:
        free = "the real-time state of charge reaches no limit"
        if simulation.plant.load_buffer_mwh:
            free = "the load's buffer reaches no limit"
            if simulation.plant.usable_battery_mw:
                free = "neither the state of charge nor the load's buffer reaches a limit"
        verdict = words.either("Theorem 1 applies", "Real time is optimal")
        return f"{verdict}: {free}, so foresight gains nothing."
    if offline is None:
        return cause
    gain = offline.dispatch.score - realtime.score
    if gain < _SMALLEST_VISIBLE_GAIN:
        return f"{cause} Even so, foresight gains nothing."
    return f"{cause} Foresight gains {gain:.4f}."


def _error_sentence(realtime: ScoredDispatch, offline: ScoredDispatch) -> str:
    """Say what foresight does to the error that it minimises, and to the market's own score."""
    before, after = (
        np.abs(trace.output_mw - trace.target_mw).sum() * trace.step_s / HOUR_S
        for trace in (realtime.dispatch, offline.dispatch)
    )
    if before - after < 1e-9:
        return "Foresight does not cut the tracking error."
    gain = offline.score - realtime.score
    score = "the mean score" if len(realtime.by_product) > 1 else "the score"
    effect = f"and raises {score} by" if gain > 0 else f"yet lowers {score} by"
    effect += f" {abs(gain):.4f}"
    if abs(gain) < _SMALLEST_VISIBLE_GAIN:
        effect = f"and leaves {score} as it is"
    return f"Foresight cuts the tracking error by {energy_words(before - after)}, {effect}."


def gap_sentence(offline: OfflineDispatch, *, is_tracking: bool) -> str:
    """Say how an offline dispatch was found, and how close it is known to be to the optimum.

    The optimum is that of the paper's score, which is the score shown only if ``is_tracking``.
    """
    most = f"{np.ceil(offline.gap * 1e4) / 1e4:.4f}"
    if offline.outcome is SolveStatus.time_limit:
        words = f"The solver ran out of time: the optimum may be up to {most} higher"
    elif offline.method != "fast":
        words = "The offline dispatch is the MILP's optimum"
    elif offline.outcome is SolveStatus.optimal:
        words = "The offline dispatch is the fast trace, which is optimal here"
    else:
        words = f"The offline dispatch is the fast trace, within {most} of the optimum"
    return f"{words}." if is_tracking else f"{words} {BY_ERROR}, and not by the score shown."

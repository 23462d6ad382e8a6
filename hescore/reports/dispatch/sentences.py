"""Sentences about dispatch."""

from typing import TYPE_CHECKING

import numpy as np

from hescore.model.offer import Offer
from hescore.reports.quantities import megawatts, percent

if TYPE_CHECKING:
    from hescore.dispatch.offline import OfflineDispatch
    from hescore.dispatch.scored_dispatch import ScoredDispatch
    from hescore.simulation.simulation import Simulation

NO_CEILING = "The offline optimum minimises the paper's error, so under this rule it is no ceiling."

_VISIBLE = 5e-5  # in a score of four decimals


def bids_words(offer: Offer) -> str:
    """The MW of an offer that is the same in every window."""
    up, down = megawatts(offer.up_mw[0]), megawatts(offer.down_mw[0])
    return up if up == down else f"{up} up and {down} down"


def over_cap(simulation: "Simulation", offer: Offer) -> str:
    """A warning if an offer is more than the cap allows; otherwise nothing."""
    room = simulation.room
    excess_mw = max((offer.up_mw - room.up_mw).max(), (offer.down_mw - room.down_mw).max())
    if not simulation.operation.cap or excess_mw <= 1e-9:
        return ""
    return f"That bid is {megawatts(float(f'{excess_mw:.3g}'))} over the cap."


def own_offer_sentence(
    simulation: "Simulation", offer: Offer, compliance: float, gamma: float
) -> tuple[str, bool]:
    """How an offer that the user typed fares, and whether all is well with it."""
    words = f"Your own bid complies in {percent(compliance)} of {simulation.windows.noun}s"
    short, over = compliance < gamma - 1e-9, over_cap(simulation, offer)
    words += f", short of the {percent(gamma)} asked for." if short else "."
    return f"{words} {over}".strip(), not (short or over)


def basepoint_words(review: "ScoredDispatch") -> str:
    """Where the window's basepoint lies before any trade, unless that is 0."""
    basepoint_mw = float(f"{review.offer.basepoint_mw[review.window]:.6g}")
    sign = "−" if basepoint_mw < 0 else ""
    words = f" around a basepoint of {sign}{megawatts(abs(basepoint_mw))}"
    return words if abs(basepoint_mw) > 1e-9 else ""


def score_words(review: "ScoredDispatch", digits: int = 4) -> str:
    """A window's score, or that of each direction."""
    if not review.simulation.score_rule.split:
        return f"{review.score:.{digits}f}"
    sides = zip(review.parts.tolist(), ("up", "down"), strict=True)
    return " and ".join(f"{score:.{digits}f} {way}" for score, way in sides if not np.isnan(score))


def verdict_sentence(review: "ScoredDispatch") -> tuple[str, str]:
    """Whether a window complies in a market without a score, and why."""
    noun = review.simulation.windows.noun
    if review.score:
        inside = ", and the SoC stays in its working range" if review.working_range else ""
        return f"This {noun} complies.", f"The plant never falls short{inside}."
    faults = ["the plant falls short"] * review.falls_short
    faults += ["the SoC leaves its working range"] * (review.strays or not faults)
    return f"This {noun} fails.", f"{' and '.join(faults).replace('t', 'T', 1)}."


def trades_sentence(review: "ScoredDispatch") -> str:
    """What recharging trades in the window; nothing if the plant does not recharge."""
    if not review.simulation.recharges:
        return ""
    trades = [
        f"{verb} {megawatts(float(f'{mwh:.3g}'))}h"
        for verb, mwh in zip(("buys", "sells"), review.traded_mwh, strict=True)
        if mwh
    ]
    return f"Recharging {' and '.join(trades) or 'trades nothing'}."


def theorem_sentence(realtime: "ScoredDispatch", offline_score: float | None) -> str:
    """Whether Theorem 1 applies to a window and, if not, what foresight gained."""
    simulation = realtime.simulation
    if not simulation.score_rule.is_tracking:
        return NO_CEILING
    if simulation.plant.has_ramps:
        cause = "Theorem 1 does not apply with ramp limits"
    elif simulation.setup.delay_steps:
        cause = "Theorem 1 does not apply with a delay"
    elif realtime.dispatch.soc_binds:
        cause = "Theorem 1 does not apply, because the real-time SoC reaches a limit"
    else:
        return "Theorem 1 applies: the real-time SoC reaches no limit, so foresight gains nothing."
    if offline_score is None:
        return f"{cause}."
    gain = offline_score - realtime.score
    return (
        f"{cause}. Foresight gains {f'{gain:.4f}' if gain >= _VISIBLE else 'nothing all the same'}."
    )


def gap_sentence(offline: "OfflineDispatch") -> str:
    """How an offline dispatch was found, and how good it is known to be."""
    most = f"{np.ceil(offline.gap * 1e4) / 1e4:.4f}"
    if offline.outcome == "time_limit":
        return f"The solver ran out of time: the optimum may be up to {most} higher."
    if offline.method != "fast":
        return "Offline is the MILP's optimum."
    if offline.outcome == "optimal":
        return "Offline is the fast trace, which is optimal here."
    return f"Offline is the fast trace, within {most} of the optimum."


def none_such(shortcut: str, simulation: "Simulation") -> str:
    """That no window is as a shortcut says."""
    noun = simulation.windows.noun
    return {
        "gain": f"Foresight gains in no {noun}",
        "binds": f"The SoC binds in no {noun}",
        "trades": f"Recharging trades in no {noun}",
    }[shortcut] + " at this bid"


def way_words(simulation: "Simulation") -> str:
    """A way of operating, as legends and tables call it."""
    operation = simulation.operation
    soc = "recharging" if simulation.recharges else operation.soc
    return f"{operation.controller.capitalize()}, {soc}"

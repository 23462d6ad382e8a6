"""The offer that a report looks at: the one that the user typed, or else the best one."""

from hescore.dispatch.options import DownChoice
from hescore.dispatch.realtime import checked_offer
from hescore.errors import InputError, blaming
from hescore.figures.blocks import Caveat
from hescore.markets.scores.pjm import DISQUALIFIED_BELOW
from hescore.model.offer import Offer
from hescore.reports.bid.sentences import bid_sentence, cause_sentence
from hescore.reports.caveats import distinct
from hescore.reports.quantities import megawatts, percent
from hescore.reports.request import Request
from hescore.simulation.replay import ledger
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidChoice, BidRule
from hescore.simulation.simulation import Simulation


def chosen_offer(
    request: Request, *, equal: bool = False, judged: bool = True
) -> tuple[Offer, list[Caveat]]:
    """Return the offer to look at, with what the user should know of that choice.

    With ``equal``, the offer is the same both ways even where up and down are bid apart. A report
    that says itself how the offer complies asks for it not to be ``judged``.
    """
    simulation, up_mw = request.simulation, request.options(BidChoice).bid_mw
    down_mw = None if equal else request.options(DownChoice).down_mw
    if up_mw is not None or down_mw is not None:
        with blaming("bid", *(["down-bid"] if down_mw is not None else [])):
            if up_mw is None:
                up_mw = request.bid.up_mw
            elif up_mw == 0 and down_mw is None and request.market.split and not equal:
                down_mw = request.bid.down_mw  # the same both ways would be no offer at all
            offer = checked_offer(simulation, up_mw if down_mw is None else (up_mw, down_mw))
    else:
        best = simulation.offer(request.bid.bid_mw) if equal else request.bid.offer
        return (best, []) if best.bid_mw.any() else _stand_in(request)
    if not judged:
        return offer, distinct(_over_cap_caveat(simulation, offer))
    return offer, own_offer_caveats(simulation, offer, request.scenario.rule)


def own_offer_caveats(simulation: Simulation, offer: Offer, rule: BidRule) -> list[Caveat]:
    """Say how a flat offer that the user gave complies, and why the market might refuse it."""
    scores = ledger(simulation, offer).scores
    return distinct(
        compliance_caveat(scores, rule, simulation.windows.noun),
        _over_cap_caveat(simulation, offer),
        disqualification_caveat(simulation, scores),
    )


def compliance_caveat(scores: Scores, rule: BidRule, noun: str) -> Caveat:
    """Say in what share of periods the user's own bid complies. ``noun`` names a period."""
    share = float(scores.compliance(rule.threshold)[0])
    words = "The signal never asks for this bid, so it is not scored."
    complies = bool(scores.complies(rule.gamma, rule.threshold)[0])
    if scores.scored.any():
        words = f"Your own bid complies in {percent(share)} of {noun}s"
        words += "." if complies else f", short of the {percent(rule.gamma)} asked for."
    return Caveat(words, not complies, "Use the best bid", {"bid": None, "down-bid": None})


def disqualification_caveat(simulation: Simulation, scores: Scores) -> Caveat | None:
    """Warn if the market would disqualify a plant with the scores of this one offer."""
    market, window_s = simulation.market, simulation.windows.window_s
    if not (market.standing and market.standing(scores.overall[:, 0], window_s, 0).disqualified):
        return None
    words = f"The mean score of this bid falls under {DISQUALIFIED_BELOW:.2f}"
    return Caveat(f"{words}, so {market.operator} would disqualify the plant.", warns=True)


def offer_hints(offer: Offer) -> dict[str, str]:
    """Return what the page's empty boxes for the bids stand for."""
    return {"bid": f"{offer.up_mw[0]:g}", "down-bid": f"{offer.down_mw[0]:g}"}


def _over_cap_caveat(simulation: Simulation, offer: Offer) -> Caveat | None:
    excess_mw = simulation.room.beyond_mw(offer.up_mw[0], offer.down_mw[0])
    if not simulation.operation.cap or excess_mw <= 1e-9:
        return None
    return Caveat(f"Your bid is {megawatts(float(f'{excess_mw:.3g}'))} over the cap.", warns=True)


def _stand_in(request: Request) -> tuple[Offer, list[Caveat]]:
    """Without a compliant bid, a page shows the plant's size, and a command asks for a bid."""
    best = request.bid
    is_too_small = 0 < best.capability_mw < request.market.smallest_offer_mw
    cause = "The plant is under the market's smallest offer" if is_too_small else "No bid complies"
    if request.strict:
        raise InputError(f"{bid_sentence(best)[1]} {cause_sentence(best)} Name a bid with --bid.")
    size_mw = float(f"{best.capability_mw:.3g}") if is_too_small else best.beta2_mw or 1.0
    caveat = Caveat(f"{cause}, so this shows {megawatts(size_mw)}.", warns=True)
    return request.simulation.offer(size_mw), [caveat]

"""Choosing one window, for the pages that show one."""

from dataclasses import dataclass

import numpy as np

from dashboard.sections.base import Context
from hescore.dispatch.controller_comparison import Run
from hescore.dispatch.options import SHORTCUTS, DownChoice
from hescore.dispatch.period_selection import pick_window, shortcuts_for, typed_offer
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser
from hescore.model.offer import Offer
from hescore.model.windows import Windows
from hescore.reports.dispatch.sentences import none_such, own_offer_sentence
from hescore.reports.gain.sentences import own_bid_sentence
from hescore.reports.quantities import megawatts
from hescore.simulation.replay import ledger
from hescore.simulation.settings import BidChoice
from hescore.support.parameters import Declared, text


@dataclass(frozen=True)
class WindowChoice(Declared):
    """Which window a page looks at."""

    window: str = text(
        "window",
        "Window",
        help=f"A usable window's number, from 0, or one of {', '.join(SHORTCUTS)}.",
    )


def chosen_bid(context: Context) -> tuple[float, list[Caveat]]:
    """The bid that the user typed, or C*, or else the plant's size; and a note unless it is C*."""
    best, typed_mw = context.bid, context.options(BidChoice).bid_mw
    too_small = 0 < best.capability_mw < context.market.smallest_offer_mw
    size_mw = float(f"{best.capability_mw:.3g}") if too_small else best.beta2_mw
    bid_mw = typed_mw or best.bid_mw or size_mw or 1.0
    if bid_mw == best.bid_mw:
        return bid_mw, []
    if not typed_mw:
        cause = "The plant is under the market's smallest offer" if too_small else "No bid complies"
        return bid_mw, [Caveat(f"{cause}, so this shows {megawatts(bid_mw)}.", warns=True)]
    sweep = context.simulation.sweep([bid_mw])
    words = own_bid_sentence(sweep, best, context.simulation.windows)
    warns = not sweep.complies(best.gamma, best.threshold)[0]
    return bid_mw, [Caveat(words, warns, "Use C*", {"bid": None})]


def chosen_offer(context: Context) -> tuple[Offer, list[Caveat]]:
    """The same as an offer, which is a pair where up and down are bid apart."""
    simulation, rule = context.simulation, context.scenario.rule
    typed = context.options(BidChoice).bid_mw, context.options(DownChoice).down_mw
    best = context.bid
    if not simulation.market.split:  # a bid down may be left over from a market that has one
        typed = typed[0], None
    own = typed_offer(simulation, *typed, lambda: best)
    if own is None and (best.up_mw or best.down_mw):
        return best.offer, []
    if own is None:
        bid_mw, notes = chosen_bid(context)
        return simulation.offer(bid_mw), notes
    if own.key == best.offer.key:
        return own, []
    compliance = Run(simulation, ledger(simulation, own), rule.threshold).compliance
    words, sound = own_offer_sentence(simulation, own, compliance, rule.gamma)
    cure = {"bid": None, "down-bid": None}
    return own, [Caveat(words, not sound, "Use the best bid", cure)]


def offer_hints(offer: Offer) -> dict[str, str]:
    """What the empty boxes of the bids stand for."""
    return {"bid": f"{offer.up_mw[0]:g}", "down-bid": f"{offer.down_mw[0]:g}"}


def chosen_window(context: Context) -> tuple[float, int, Answer]:
    """The bid both ways and the window to show, and the controls that change them."""
    bid_mw, notes = chosen_bid(context)
    return bid_mw, *window_picker(context, context.simulation.offer(bid_mw), notes, "typical")


def window_picker(
    context: Context, offer: Offer, notes: list[Caveat], usual: str
) -> tuple[int, Answer]:
    """The window to show, by default that of the ``usual`` shortcut, and its controls."""
    simulation, gamma = context.simulation, context.scenario.rule.gamma
    typed, shortcuts = context.options(WindowChoice).window, shortcuts_for(simulation)
    wanted = typed if typed in shortcuts or typed not in ("", *SHORTCUTS) else usual
    window = pick_window(simulation, wanted, offer, gamma)
    if window is None:
        notes = [*notes, Caveat(f"{none_such(wanted, simulation)}, so this is a typical one.")]
        window = pick_window(simulation, "typical", offer, gamma) or 0
    return window, Answer(
        "",
        caveats=notes,
        choosers=_choosers(simulation.windows, window),
        buttons=[Choice(label, {"window": key}, key == wanted) for key, label in shortcuts.items()],
        hints=offer_hints(offer),
    )


def _choosers(windows: Windows, chosen: int) -> list[Chooser]:
    days, hours = windows.days, windows.hours_of_day
    # Changing the day keeps the hour, where that day has it.
    nearest = np.lexsort((np.abs(hours - hours[chosen]), days))
    by_day = nearest[np.flatnonzero(np.diff(days[nearest], prepend=-1))]
    same_day = np.flatnonzero(days == days[chosen])
    return [
        Chooser(
            "Day",
            [
                Choice(label[:-6].rstrip(","), {"window": window}, days[window] == days[chosen])
                for window, label in zip(by_day.tolist(), windows.labels(by_day), strict=True)
            ],
        ),
        Chooser(
            "Time",
            [
                Choice(label[-5:], {"window": window}, window == chosen)
                for window, label in zip(same_day.tolist(), windows.labels(same_day), strict=True)
            ],
        ),
    ]

"""Choosing one window, for the pages that show one."""

from dataclasses import dataclass

import numpy as np

from dashboard.figures.spec import Answer, Choice, Chooser, Note, Tone
from dashboard.sections.base import Context
from hescore.model.windows import Windows
from hescore.settings import BidChoice
from hescore.studies.picking import SHORTCUTS, pick_window
from hescore.support.parameters import Declared, text
from hescore.wording.bids import megawatts, own_bid_sentence


@dataclass(frozen=True)
class WindowChoice(Declared):
    """Which window a page looks at."""

    window: str = text(
        "typical", key="window", label="Window",
        help=f"A usable window's number, from 0, or one of {', '.join(SHORTCUTS)}.",
    )  # fmt: skip


def chosen_bid(context: Context) -> tuple[float, list[Note]]:
    """The bid that the user typed, or C*, or else the plant's size; and a note unless it is C*."""
    best, typed_mw = context.bid, context.options(BidChoice).bid_mw
    bid_mw = typed_mw or best.bid_mw or context.scenario.plant.beta2_mw or 1.0
    if bid_mw == best.bid_mw:
        return bid_mw, []
    if not typed_mw:
        return bid_mw, [Note(f"No bid complies, so this shows {megawatts(bid_mw)}.", "warning")]
    sweep = context.simulation.sweep([bid_mw])
    words = own_bid_sentence(sweep, best, context.simulation.windows)
    tone: Tone = "info" if sweep.complies(best.gamma, best.threshold)[0] else "warning"
    return bid_mw, [Note(words, tone, "Use C*", {"bid": None})]


def chosen_window(context: Context) -> tuple[float, int, Answer]:
    """The bid and window to show, and the controls that change them."""
    simulation, gamma = context.simulation, context.scenario.rule.gamma
    wanted = context.options(WindowChoice).window
    bid_mw, notes = chosen_bid(context)
    window = pick_window(simulation, wanted, bid_mw, gamma)
    if window is None:
        notes.append(Note("The SoC binds in no window at this bid, so this is a typical one."))
        window = pick_window(simulation, "typical", bid_mw, gamma) or 0
    picker = Answer(
        "",
        notes=notes,
        choosers=_choosers(simulation.windows, window),
        buttons=[Choice(label, {"window": key}, key == wanted) for key, label in SHORTCUTS.items()],
        hints={"bid": f"{bid_mw:g}"},
    )
    return bid_mw, window, picker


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

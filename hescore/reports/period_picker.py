"""Choosing one window, for the pages that show one."""

from dataclasses import dataclass

import numpy as np

from hescore.dispatch.options import SHORTCUTS
from hescore.dispatch.period_selection import pick_window, shortcuts_for
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser
from hescore.model.offer import Offer
from hescore.model.windows import Windows
from hescore.reports.chosen_offer import offer_hints
from hescore.reports.dispatch.sentences import none_such
from hescore.reports.request import Request
from hescore.support.parameters import Declared, text


@dataclass(frozen=True)
class WindowChoice(Declared):
    """Which window a page looks at."""

    window: str = text(
        "window",
        "Window",
        help=f"A usable window's number, from 0, or one of {', '.join(SHORTCUTS)}.",
    )


def window_picker(
    request: Request, offer: Offer, notes: list[Caveat], usual: str
) -> tuple[int, Answer]:
    """The window to show, by default that of the ``usual`` shortcut, and its controls."""
    simulation, gamma = request.simulation, request.scenario.rule.gamma
    typed, shortcuts = request.options(WindowChoice).window, shortcuts_for(simulation)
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

"""Choosing the one period that a report looks at."""

import numpy as np

from hescore.dispatch.options import SHORTCUTS, WindowChoice
from hescore.dispatch.period_selection import pick_window, shortcuts_for
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser
from hescore.model.offer import Offer
from hescore.model.windows import Windows
from hescore.reports.chosen_offer import offer_hints
from hescore.reports.request import Request
from hescore.support.parameters import as_text

# Why no period fits a shortcut.
_NONE_FITS = {
    "gain": "Foresight gains in no {noun} at this bid",
    "binds": "The state of charge reaches a limit in no {noun} at this bid",
    "trades": "Recharging trades in no {noun} at this bid",
}


def window_picker(
    request: Request, offer: Offer, caveats: list[Caveat], usual: str
) -> tuple[int, Answer]:
    """Return the period to show, and the controls that choose another, with the ``caveats``.

    The default is the period that the ``usual`` shortcut picks. If no period fits a shortcut, a
    page shows a typical period and says so, and a command refuses.
    """
    simulation, gamma = request.simulation, request.scenario.rule.gamma
    wanted = as_text(request.options(WindowChoice).window) or usual
    shortcuts = shortcuts_for(simulation)
    if wanted in SHORTCUTS and wanted not in shortcuts and not request.strict:
        wanted = usual  # the shortcut is left from another market or plant
    window = pick_window(simulation, wanted, offer, gamma)
    if window is None:
        cause = _NONE_FITS[wanted].format(noun=simulation.windows.noun)
        if request.strict:
            raise InputError(f"{cause}. Name another period with --window.")
        caveats = [*caveats, Caveat(f"{cause}, so this is a typical one.")]
        window = pick_window(simulation, "typical", offer, gamma) or 0
    return window, Answer(
        "",
        caveats=caveats,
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

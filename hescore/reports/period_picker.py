"""Choosing the one period that a report looks at."""

import numpy as np

from hescore.dispatch.options import SHORTCUTS, WindowChoice
from hescore.dispatch.period_selection import (
    instants,
    nearest_window,
    parse_instant,
    pick_window,
    shortcuts_for,
)
from hescore.errors import InputError, Problem
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser
from hescore.model.offer import Offer
from hescore.model.windows import Windows
from hescore.reports.chosen_offer import offer_hints
from hescore.reports.request import Request

# Why no period fits a shortcut.
_NONE_FITS = {
    "gain": "Foresight {gains} in no {noun} at this bid",
    "binds": "The state of charge reaches a limit in no {noun} at this bid",
    "trades": "Recharging trades in no {noun} at this bid",
}


def window_picker(
    request: Request, offer: Offer, caveats: list[Caveat], usual: str
) -> tuple[int, Answer]:
    """Return the period to show, and the controls that choose another, with the ``caveats``.

    The default is the period that the ``usual`` shortcut picks. If no period fits a time or a
    shortcut, a page shows the nearest or a typical period and says so, and a command refuses.
    """
    simulation, windows = request.simulation, request.simulation.windows
    wanted = request.options(WindowChoice).window.strip().lower() or usual
    shortcuts, names = shortcuts_for(simulation), instants(windows)
    if wanted in SHORTCUTS and wanted not in shortcuts and not request.strict:
        wanted = usual  # the shortcut is left from another market or plant
    window, lack = _found(request, wanted, offer)
    if lack and request.strict:
        fixes = [{"window": names[window]}]
        words = f"{lack[0]}. Name another period with --window."
        raise InputError(Problem(words, "window", fixes=fixes))
    return window, Answer(
        "",
        caveats=[*caveats, Caveat(f"{lack[0]}, so this is {lack[1]}.")] if lack else caveats,
        choosers=_choosers(windows, window, names),
        buttons=[Choice(label, {"window": key}, key == wanted) for key, label in shortcuts.items()],
        hints=offer_hints(offer),
        rewrites={"window": names[window]} if wanted.isdecimal() else {},
    )


def _found(request: Request, wanted: str, offer: Offer) -> tuple[int, tuple[str, str] | None]:
    """Return the period to show. If it stands in for the one wanted, say why, and what it is."""
    simulation, gamma = request.simulation, request.scenario.rule.gamma
    windows = simulation.windows
    if (instant := parse_instant(wanted)) is not None:
        nearest, holds = nearest_window(windows, instant)
        is_undated = instant.year == 1970 and instant.tz is None
        day = f"day {instant.day_of_year}," if is_undated else f"{instant:%Y-%m-%d}"
        cause = f"The signal has no usable {windows.noun} at {day} {instant:%H:%M}"
        return nearest, None if holds else (cause, "the nearest")
    if (window := pick_window(simulation, wanted, offer, gamma)) is not None:
        return window, None
    gains = "gains" if simulation.score_rule.is_tracking else "cuts the error"
    cause = _NONE_FITS[wanted].format(noun=windows.noun, gains=gains)
    return pick_window(simulation, "typical", offer, gamma) or 0, (cause, "a typical one")


def _choosers(windows: Windows, chosen: int, names: list[str]) -> list[Chooser]:
    days, hours = windows.days, windows.hours_of_day
    # Changing the day keeps the hour, where that day has it.
    nearest = np.lexsort((np.abs(hours - hours[chosen]), days))
    by_day = nearest[np.flatnonzero(np.diff(days[nearest], prepend=-1))]
    same_day = np.flatnonzero(days == days[chosen])
    return [
        Chooser(
            "Day",
            [
                Choice(label[:-6].rstrip(","), {"window": names[at]}, days[at] == days[chosen])
                for at, label in zip(by_day.tolist(), windows.labels(by_day), strict=True)
            ],
        ),
        Chooser(
            "Time",
            [
                Choice(label[-5:], {"window": names[window]}, window == chosen)
                for window, label in zip(same_day.tolist(), windows.labels(same_day), strict=True)
            ],
        ),
    ]

"""Picking the one window to look at, by its time, its number or a shortcut such as “worst”."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np
import pandas as pd

from hescore.dispatch.bound import OPTIMAL_WITHIN, bound_windows, has_optimum, ignored_limits
from hescore.dispatch.offline import solve_fast
from hescore.dispatch.options import SHORTCUTS
from hescore.dispatch.realtime import Bids, checked_offer, real_time
from hescore.dispatch.scored_dispatch import ScoredDispatch, next_responses_mw, working_ranges
from hescore.errors import InputError, Problem
from hescore.model.offer import Offer
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.replay import ledger
from hescore.simulation.scores import Scores, windows_needed
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints

_PLAIN_LABELS = {"quantile": "Decides compliance", "binds": "Full or empty"}
_MOST_TRACED = 64  # windows that are dispatched with foresight to pick one, in a millisecond each


def shortcuts_for(simulation: Simulation) -> dict[str, str]:
    """Return the shortcuts that apply to this plant and market, with their labels."""
    applies = {
        "gain": has_optimum(simulation.operation),
        "quantile": has_optimum(simulation.operation),
        "binds": simulation.plant.usable_battery_mw > 0,
        "trades": simulation.recharges,
    }
    labels = SHORTCUTS | ({} if simulation.market.words.has_symbols else _PLAIN_LABELS)
    if ignored_limits(simulation):  # the period is picked by a loose bound
        labels["gain"] = "Foresight may gain"
    elif not simulation.score_rule.is_tracking:  # a smaller error need not raise another score
        labels["gain"] = "Foresight cuts error"
    return {key: label for key, label in labels.items() if applies.get(key, True)}


def instants(windows: Windows) -> list[str]:
    """Return the start of each window as a link names it, such as 2020-07-16T14:00-04:00.

    Unlike its number, this names the same time in every market and on every signal. A signal
    without dates starts on 1 January 1970.
    """
    starts = windows.starts
    local = starts.tz_localize(None).to_numpy()
    times: list[str] = np.datetime_as_string(local, unit="m").tolist()
    if starts.tz is None:
        return times
    ahead = ((local - starts.tz_convert(None).to_numpy()) // np.timedelta64(1, "m")).tolist()
    offsets = {m: f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in set(ahead)}
    return [time + offsets[minutes] for time, minutes in zip(times, ahead, strict=True)]


def parse_instant(wanted: str) -> pd.Timestamp | None:
    """Read a date, with or without a time and an offset from UTC. Return None for other text."""
    if re.fullmatch(r"(19|2[01])\d\d-\d\d-\d\d([T ]\d\d:.*)?", wanted := wanted.upper()):
        with suppress(ValueError):
            return pd.Timestamp(datetime.fromisoformat(wanted))
    return None


def nearest_window(windows: Windows, instant: pd.Timestamp) -> tuple[int, bool]:
    """Return the window that is nearest to an instant, and whether that window holds the instant.

    If either the instant or the signal has no time zone, they are compared by the local clock.
    """
    starts = windows.starts
    if starts.tz is None or instant.tz is None:
        starts, instant = starts.tz_localize(None), instant.tz_localize(None)
    after_start_s = np.asarray((instant - starts).total_seconds())
    after_end_s = after_start_s - windows.hours_each * HOUR_S
    if (holding := np.flatnonzero((after_start_s >= 0) & (after_end_s < 0))).size:
        return int(holding[0]), True
    return int(np.maximum(-after_start_s, after_end_s).argmin()), False


def pick_window(simulation: Simulation, wanted: str, bids: Bids, gamma: float) -> int | None:
    """Return the window with this number or shortcut, or None if no window fits the shortcut."""
    count = len(simulation.windows)
    if wanted.isdecimal() and int(wanted) < count:
        return int(wanted)
    if wanted not in SHORTCUTS:
        words = (
            f"There is no window “{wanted[:40]}”. Choose one from 0 to {count - 1}, a time such as "
            f"{instants(simulation.windows)[0]}, or one of {', '.join(shortcuts_for(simulation))}."
        )
        raise InputError(Problem(words, "window"))
    offer = checked_offer(simulation, bids)
    if wanted == "gain":
        return _largest_gain(simulation, offer) if has_optimum(simulation.operation) else None
    if wanted == "trades":
        replayed = ledger(simulation, offer)
        traded_mwh = replayed.bought_mwh + replayed.sold_mwh
        return int(traded_mwh.argmax()) if traded_mwh.any() else None
    best_first = _best_first(simulation, offer)
    if wanted == "binds":
        binding = best_first[ledger(simulation, offer).soc_binds[best_first] > 0]
        return int(binding[len(binding) // 2]) if binding.size else None
    share = {"typical": 0.5, "quantile": gamma, "worst": 1.0}[wanted]
    return int(best_first[windows_needed(share, len(best_first)) - 1])


def offer_scores(simulation: Simulation, offer: Offer) -> Scores:
    """Return the scores of one offer, from the replay or the sweep that is likely to be cached."""
    is_one_bid = np.ptp([offer.up_mw, offer.down_mw]) == 0
    if simulation.operation.carry or not is_one_bid:
        return ledger(simulation, offer).scores
    return simulation.scores(offer.up_mw[:1].copy(), offer.down_mw[:1].copy())


def soc_margins(simulation: Simulation, offer: Offer) -> Floats:
    """Return how far each window's state of charge stays from the ends of its working range.

    The margin is negative in a window where the state of charge leaves the range.
    """
    replayed, (low, high) = ledger(simulation, offer), working_ranges(simulation, offer)
    return np.asarray(np.minimum(replayed.soc_lowest - low, high - replayed.soc_highest))


def _largest_gain(simulation: Simulation, offer: Offer) -> int | None:
    """Return the window in which foresight gains most, or None if it never cuts the error.

    The bound ranks windows by the paper's score. Under another score, the first of them are
    dispatched with foresight and ranked again. The fast trace cannot do that for a loose bound.
    """
    bound = bound_windows(simulation, offer)
    if simulation.score_rule.is_tracking or bound.loose or bound.largest_gain_window is None:
        return bound.largest_gain_window
    first = np.argsort(-bound.gains, kind="stable")[:_MOST_TRACED]
    windows: list[int] = first[bound.gains[first] > OPTIMAL_WITHIN].tolist()
    gains, later_mw = {}, next_responses_mw(simulation, offer, windows)
    for window, problem, realtime in real_time(simulation, offer, windows):
        before, after = (
            ScoredDispatch(simulation, offer, window, dispatch, later_mw).score
            for dispatch in (realtime, solve_fast(problem, realtime).dispatch)
        )
        gains[window] = after - before
    return max(windows, key=gains.__getitem__)


def _best_first(simulation: Simulation, offer: Offer) -> Ints:
    """Return the scored windows, from the best to the worst.

    Windows that only pass or fail are ranked by their margin in the working range, and then by
    how little the signal asks for.
    """
    scores = offer_scores(simulation, offer)
    worst = scores.worst[:, 0]
    keys = [-worst]  # the last key sorts first
    if scores.mean_score is None:
        keys = [simulation.windows.statistics.mean_abs, -soc_margins(simulation, offer), -worst]
    order = np.lexsort(keys)
    scored = order[~np.isnan(worst[order])]
    return scored if scored.size else order

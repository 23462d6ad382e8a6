"""Recharging: trades that move the basepoint of a later period, to restore the stored energy.

A flat offer trades towards a band of stored energy. A planned offer trades towards its plan.
Powers are in MW. Energy is in MW·steps, counted from the lowest state of charge.
"""

import numpy as np

from hescore.control.assets import clip, drawn, in_working_range, steering
from hescore.control.operands import Run
from hescore.support.compiled import compilable, exact


@exact
def start_trades(run: Run, window: int, step: int) -> None:
    """Begin a trading period, in which the next of the fixed trades moves the basepoint."""
    course, state, trades_mw, lead = run.course, run.state, run.trades_mw, run.trading.lead
    cancelled = step == 0 and len(course.duties) > 0 and course.duties[window].replanned
    for offer in range(trades_mw.shape[1]):
        for ahead in range(lead + 1):
            is_fixed = ahead < lead and not cancelled
            trades_mw[ahead, offer] = trades_mw[ahead + 1, offer] if is_fixed else 0.0
        move = _admitted(trades_mw[0, offer], run, window, offer) if lead else 0.0
        trades_mw[0, offer] = state.recharge_mw[offer] = move
        state.basepoint_mw[offer] = course.basepoint_mw[window, offer] + move
        if run.record.moves_mw.size:
            run.record.moves_mw[window, step // run.trading.steps, offer] = move


@exact
def fix_trades(run: Run, window: int, steps_done: int) -> None:
    """Fix the trade of the first period that is still open, on the market's notice.

    The trades that are fixed already are counted as if they had been made.
    """
    limits, trading, trades_mw = run.limits, run.trading, run.trades_mw
    for offer in range(trades_mw.shape[1]):
        expected = run.state.stored[offer]
        for ahead in range(trading.lead):
            steps = trading.steps if ahead else trading.steps - trading.decided_after
            expected -= drawn(trades_mw[ahead, offer] * steps, limits)
        low, high = _aim(run, window, steps_done, offer)
        move = trading.share * steering(expected, low, high, limits) / trading.steps
        trades_mw[trading.lead, offer] = _admitted(move, run, window, offer)


@compilable
def _aim(run: Run, window: int, steps_done: int, offer: int) -> tuple[float, float]:
    """Return the band of stored energy within which no trade is made."""
    course, trading = run.course, run.trading
    if len(course.duties):
        duty, done = course.duties[window], steps_done / course.steps[window]
        planned = duty.stored_first + (duty.stored_last - duty.stored_first) * done
        return planned - duty.leeway, planned + duty.leeway
    kept = course.kept[window, offer]
    low = in_working_range(trading.band_low, kept, run.limits)
    return low, in_working_range(trading.band_high, kept, run.limits)


@compilable
def _admitted(move_mw: float, run: Run, window: int, offer: int) -> float:
    """Round a move to the market's steps, and limit it to the power that the offer leaves free."""
    sell_mw, buy_mw = _free_power(run, window, offer)
    sell_mw, buy_mw, step_mw = max(sell_mw, 0.0), max(buy_mw, 0.0), run.trading.step_mw
    if step_mw > 0:
        move_mw = np.rint(move_mw / step_mw) * step_mw
        sell_mw = np.floor(sell_mw / step_mw + 1e-6) * step_mw
        buy_mw = np.floor(buy_mw / step_mw + 1e-6) * step_mw
    return clip(move_mw, -buy_mw, sell_mw)


@compilable
def _free_power(run: Run, window: int, offer: int) -> tuple[float, float]:
    """Return how far the basepoint may move up, to sell, and down, to buy."""
    course, rating = run.course, run.limits.battery_mw
    if len(course.duties):
        duty = course.duties[window]
        highest = duty.battery_mw + duty.battery_up_mw
        return rating - highest, rating + duty.battery_mw - duty.battery_down_mw
    if not run.trading.capped:
        return rating, rating
    most, basepoint = course.gen_available_mw[window], course.basepoint_mw[window, offer]
    least = min(run.limits.gen_min_mw, most) - course.load_available_mw[window]
    above = most + rating - basepoint - course.up_mw[window, offer]
    below = basepoint - course.down_mw[window, offer] - (least - rating)
    return min(rating, above), min(rating, below)

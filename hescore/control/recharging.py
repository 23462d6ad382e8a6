"""Recharging: trades that move the basepoint of a later period, to restore the stored energy.

The battery and the load's buffer each have trades of their own. A flat offer trades towards a band
of stored energy, and a planned offer trades towards its plan.

Powers are in MW. Energy is in MW·steps, counted from the lowest state of charge.
"""

import numpy as np

from hescore.control.assets import clip, drawn, ends_in, in_working_range, steering
from hescore.control.operands import BATTERY, BUFFER, STORES, Run
from hescore.support.compiled import compilable, exact

Moves = tuple[float, float]  # what is sold for the battery, and for the buffer


@exact
def start_trades(run: Run, window: int, step: int) -> None:
    """Begin a trading period, in which the next of the fixed trades moves the basepoint."""
    course, state, trades_mw, lead = run.course, run.state, run.trades_mw, run.trading.lead
    cancelled = step == 0 and len(course.duties) > 0 and course.duties[window].replanned
    for offer in range(trades_mw.shape[1]):
        for ahead in range(lead + 1):
            is_fixed = ahead < lead and not cancelled
            for store in STORES:
                fixed_mw = trades_mw[ahead + 1, offer, store] if is_fixed else 0.0
                trades_mw[ahead, offer, store] = fixed_mw
        moves = trades_mw[0, offer, BATTERY], trades_mw[0, offer, BUFFER]
        if lead:
            moves = _admitted(moves, run, window, offer)
        trades_mw[0, offer, BATTERY], trades_mw[0, offer, BUFFER] = moves
        state.recharge_mw[offer], state.load_sold_mw[offer] = moves
        move = state.recharge_mw[offer] + state.load_sold_mw[offer]
        state.basepoint_mw[offer] = course.basepoint_mw[window, offer] + move
        if run.record.moves_mw.size:
            run.record.moves_mw[window, step // run.trading.steps, offer] = move


@exact
def fix_trades(run: Run, window: int, steps_done: int) -> None:
    """Fix the trades of the first period that is still open, on the market's notice.

    The trades that are fixed already are counted as if they had been made.
    """
    limits, trading, trades_mw, lead = run.limits, run.trading, run.trades_mw, run.trading.lead
    for offer in range(trades_mw.shape[1]):
        stored, buffered = run.state.stored[offer], run.state.buffered[offer]
        for ahead in range(lead):
            steps = trading.steps if ahead else trading.steps - trading.decided_after
            stored -= drawn(trades_mw[ahead, offer, BATTERY] * steps, limits)
            buffered -= trades_mw[ahead, offer, BUFFER] * steps
        (low, high), (behind, ahead_by) = _aims(run, window, steps_done, offer)
        moves = (
            trading.share * steering(stored, low, high, limits) / trading.steps,
            trading.share * (buffered - clip(buffered, behind, ahead_by)) / trading.steps,
        )
        moves = _admitted(moves, run, window, offer)
        trades_mw[lead, offer, BATTERY], trades_mw[lead, offer, BUFFER] = moves


@compilable
def _aims(
    run: Run, window: int, steps_done: int, offer: int
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the bands of the battery and of the buffer within which no trade is made."""
    course, trading, limits = run.course, run.trading, run.limits
    if len(course.duties):
        duty, done = course.duties[window], steps_done / course.steps[window]
        stored = duty.stored_first + (duty.stored_last - duty.stored_first) * done
        buffered = duty.buffered_first + (duty.buffered_last - duty.buffered_first) * done
        leeway, slack = duty.leeway * limits.full, duty.leeway * 2 * limits.buffer
        return (stored - leeway, stored + leeway), (buffered - slack, buffered + slack)
    kept = course.kept[window, offer]
    low = in_working_range(trading.band_low, kept, limits)
    high = in_working_range(trading.band_high, kept, limits)
    return (low, high), (-trading.buffer_band, trading.buffer_band)


@compilable
def _admitted(moves: Moves, run: Run, window: int, offer: int) -> Moves:
    """Limit the moves to the power that the offer leaves free. The battery's move comes first."""
    (battery_mw, load_mw), step_mw = moves, run.trading.step_mw
    (above, below), (discharge, charge), (less, more) = _free_power(run, window, offer)
    battery_mw = _in_steps(battery_mw, min(discharge, above), min(charge, below), step_mw)
    if not run.limits.buffered:
        return battery_mw, 0.0
    sell_mw, buy_mw = min(less, above - battery_mw), min(more, below + battery_mw)
    return battery_mw, _in_steps(load_mw, sell_mw, buy_mw, step_mw)


@compilable
def _in_steps(move_mw: float, sell_mw: float, buy_mw: float, step_mw: float) -> float:
    """Round a move to the market's steps, within the most that can be sold and bought."""
    sell_mw, buy_mw = max(sell_mw, 0.0), max(buy_mw, 0.0)
    if step_mw > 0:
        move_mw = np.rint(move_mw / step_mw) * step_mw
        sell_mw = np.floor(sell_mw / step_mw + 1e-6) * step_mw
        buy_mw = np.floor(buy_mw / step_mw + 1e-6) * step_mw
    return clip(move_mw, -buy_mw, sell_mw)


@compilable
def _free_power(run: Run, window: int, offer: int) -> tuple[Moves, Moves, Moves]:
    """Return what can be sold and bought by the whole plant, by the battery and by the load."""
    course, ends, rating = run.course, ends_in(run, window), run.limits.battery_mw
    basepoint, demand = course.basepoint_mw[window, offer], run.limits.load_rest_mw
    up, down = course.up_mw[window, offer], course.down_mw[window, offer]
    highest, lowest = ends.grid_high_mw, ends.grid_low_mw
    if len(course.duties):
        duty = course.duties[window]
        discharge = rating - (duty.battery_mw + duty.battery_up_mw)
        charge = rating + duty.battery_mw - duty.battery_down_mw
        less = duty.load_mw - duty.load_up_mw - ends.load_low_mw
        more = ends.load_high_mw - duty.load_mw - duty.load_down_mw
        return (
            (highest - basepoint - up, basepoint - down - lowest),
            (discharge, charge),
            (less, more),
        )
    by_load = demand - ends.load_low_mw, ends.load_high_mw - demand
    if not run.trading.capped:
        return (highest - basepoint, basepoint - lowest), (rating, rating), by_load
    highest = min(ends.gen_high_mw - ends.load_low_mw + rating, highest)
    lowest = max(ends.gen_low_mw - ends.load_high_mw - rating, lowest)
    return (highest - basepoint - up, basepoint - down - lowest), (rating, rating), by_load

"""The step loop, which runs the plant for every sweep, ledger, trace, plan and live controller.

Each step goes: the reach of each asset → the dispatch rule → clip to the reach → keep the grid
connection → the new state → the meters. Each of these is a short loop over all offers, which the
compiler turns into vector instructions. The rule is compiled into its loop.

Powers are in MW. Energy is in MW·steps, counted from the lowest state of charge.
"""

import math
from collections.abc import Callable

from hescore.control.assets import (
    at_rest,
    clip,
    drawn,
    ends_in,
    flexible_reach,
    in_working_range,
    offers_in,
    reach_in,
    soc_at,
    within_reach,
)
from hescore.control.buffer import band_per_buffer, buffer_reach, filled, resting_mw
from hescore.control.connection import breach, through_grid, within_connection
from hescore.control.meters import close_meters, meter_step, open_meters, requested
from hescore.control.operands import Ends, Place, Run
from hescore.control.recharging import fix_trades, start_trades
from hescore.control.rules import Now, Powers
from hescore.model.windows import HOUR_S
from hescore.support.compiled import compilable, exact, prefer_widest_vectors, specialised

# A dispatch rule as the loop calls it. hescore's own rules read more from the run than `Now` holds.
Sharing = Callable[[Now, Run, Place], Powers]
# Takes a rule, a run, a window and its first and stop step. `step_offers` is the general one.
Stepper = Callable[[Sharing, Run, int, int, int], bool]
Loop = Callable[[Run], bool]


@compilable
def run_windows(stepper: Stepper, rule: Sharing, run: Run) -> bool:
    """Run every window of the course. Stop and return False if the rule gives no number."""
    trading = run.trading
    for window in range(len(run.course.steps)):
        _open_window(run, window)
        step, stop = run.first_step, min(run.stop_step, run.course.steps[window])
        while step < stop:  # up to the next moment at which a trade starts or is fixed
            period_start = step - step % trading.steps
            decision = period_start + trading.decided_after
            if step == period_start:
                start_trades(run, window, step)
            until = min(decision if step < decision else period_start + trading.steps, stop)
            if not stepper(rule, run, window, step, until):
                return False
            if trading.lead and until == decision:
                fix_trades(run, window, until)
            step = until
        close_meters(run, window)
    return True


@compilable
def step_offers(rule: Sharing, run: Run, window: int, first: int, stop: int) -> bool:
    """Take every offer through some steps of a window. Return False if the rule gives no number."""
    limits, ends = run.limits, ends_in(run, window)
    for step in range(first, stop):
        run.state.window, run.state.step = window, step
        if step == first or limits.ramped or limits.buffered:  # otherwise it stays the same
            _find_flexible_reach(run, ends)
        if limits.buffered:
            _mind_buffer(run)
        # Each call is compiled by itself, so a plant without a connection pays nothing for it.
        if limits.connected:
            _ask_rule(rule, run, window, step, ends, True)
        else:
            _ask_rule(rule, run, window, step, ends, False)
        if _asks_for_infinity(run, step) or not _move_assets(run):
            return False
        if limits.connected and _breaches_connection(run, ends):
            _keep_connection(run, ends)
        if limits.buffered:
            _fill_buffer(run)
        meter_step(run, window, step)
    return True


@compilable
def _find_flexible_reach(run: Run, ends: Ends) -> None:
    """Find the reach of the generator and the load. The battery's follows from its energy."""
    prefer_widest_vectors()
    limits, state = run.limits, run.state
    for offer in offers_in(run):
        (
            state.gen_low_mw[offer],
            state.gen_high_mw[offer],
            state.load_low_mw[offer],
            state.load_high_mw[offer],
        ) = flexible_reach(state.gen_mw[offer], state.load_mw[offer], ends, limits)
        state.load_rest_mw[offer] = state.load_low_mw[offer]


@compilable
def _mind_buffer(run: Run) -> None:
    """Let the buffer's level cut the load's reach, and move its rest and the battery's band."""
    prefer_widest_vectors()
    limits, state = run.limits, run.state
    for offer in offers_in(run):
        buffered = state.buffered[offer]
        low, high = state.load_low_mw[offer], state.load_high_mw[offer]
        low, high = buffer_reach(low, high, buffered, limits)
        state.load_low_mw[offer], state.load_high_mw[offer] = low, high
        rest_mw = resting_mw(buffered, state.load_sold_mw[offer], limits)
        state.load_rest_mw[offer] = clip(rest_mw, low, high)
        low, high = state.band_low[offer], state.band_high[offer]
        shift = buffered * band_per_buffer(low, high, state.kept[offer], limits)
        state.steered_low[offer], state.steered_high[offer] = low + shift, high + shift


@compilable
def _ask_rule(rule: Sharing, run: Run, window: int, step: int, ends: Ends, connected: bool) -> None:
    """Ask the rule for the powers of the generator, the load and the battery."""
    prefer_widest_vectors()
    limits, state, signal = run.limits, run.state, run.course.acted[window, step]
    for offer in offers_in(run):
        can, basepoint_mw = reach_in(run, offer), state.basepoint_mw[offer]
        target_mw = basepoint_mw + requested(signal, state.up_mw[offer], state.down_mw[offer])
        if connected:
            target_mw, state.stored_before[offer] = (
                through_grid(target_mw, ends),
                state.stored[offer],
            )
        now = Now(
            target_mw=target_mw,
            basepoint_mw=basepoint_mw,
            recharge_mw=state.recharge_mw[offer],
            soc=soc_at(state.stored[offer], limits),
            soc_low=soc_at(state.kept[offer], limits),
            soc_high=soc_at(limits.full - state.kept[offer], limits),
            step_s=limits.step_s,
            gen_low_mw=can.gen_low_mw,
            gen_high_mw=can.gen_high_mw,
            load_low_mw=can.load_low_mw,
            load_high_mw=can.load_high_mw,
            battery_low_mw=can.battery_low_mw,
            battery_high_mw=can.battery_high_mw,
            gen_rating_mw=limits.gen_mw,
            load_rating_mw=limits.load_mw,
            battery_rating_mw=limits.battery_mw,
            load_rest_mw=state.load_rest_mw[offer],
            buffer_mwh=state.buffered[offer] * (limits.step_s / HOUR_S),
        )
        gen, load, battery = rule(now, run, Place(window, step, offer))
        state.gen_asked_mw[offer], state.load_asked_mw[offer] = gen, load
        state.battery_asked_mw[offer] = battery


@compilable
def _asked(run: Run, offer: int) -> Powers:
    state = run.state
    return state.gen_asked_mw[offer], state.load_asked_mw[offer], state.battery_asked_mw[offer]


@compilable
def _asks_for_infinity(run: Run, step: int) -> bool:
    """Look for the sign of a division by zero, which the clipping would hide.

    The offers are checked in turn, one a step, because checking all would slow a sweep by a tenth.
    """
    gen, load, battery = _asked(run, step % run.trades_mw.shape[1])
    return not math.isfinite(gen + load + battery)


@compilable
def _move_assets(run: Run) -> bool:
    """Clip the rule's powers to each asset's reach and take the step. Say if none is NaN."""
    prefer_widest_vectors()
    state, faults = run.state, 0
    for offer in offers_in(run):
        _move(run, offer, within_reach(_asked(run, offer), reach_in(run, offer)))
        faults += math.isnan(state.response_mw[offer])
    return faults == 0


@compilable
def _move(run: Run, offer: int, powers: Powers) -> None:
    state, (gen, load, battery) = run.state, powers
    state.gen_mw[offer], state.load_mw[offer], state.battery_mw[offer] = gen, load, battery
    state.stored[offer] -= drawn(battery, run.limits)
    state.response_mw[offer] = gen - load - state.basepoint_mw[offer] + battery


@compilable
def _powers(run: Run, offer: int) -> Powers:
    return run.state.gen_mw[offer], run.state.load_mw[offer], run.state.battery_mw[offer]


@compilable
def _breaches_connection(run: Run, ends: Ends) -> bool:
    prefer_widest_vectors()
    breaches = 0
    for offer in offers_in(run):
        breaches += breach(_powers(run, offer), ends) != 0
    return breaches > 0


@compilable
def _keep_connection(run: Run, ends: Ends) -> None:
    """Take the step again, with powers that the grid connection can carry."""
    prefer_widest_vectors()
    for offer in offers_in(run):
        run.state.stored[offer] = run.state.stored_before[offer]
        _move(run, offer, within_connection(_powers(run, offer), reach_in(run, offer), ends))


@compilable
def _fill_buffer(run: Run) -> None:
    prefer_widest_vectors()
    state = run.state
    for offer in offers_in(run):
        state.buffered[offer] = filled(state.buffered[offer], state.load_mw[offer], run.limits)


@exact
def _open_window(run: Run, window: int) -> None:
    """Take up the terms of a window, and reset the plant if its state is not carried over."""
    course, limits, state = run.course, run.limits, run.state
    steers = limits.band_low > 0 or limits.band_high < 1  # Algorithm 1 ignores the working range
    for offer in offers_in(run):
        basepoint, kept = course.basepoint_mw[window, offer], course.kept[window, offer]
        state.up_mw[offer] = course.up_mw[window, offer]
        state.down_mw[offer] = course.down_mw[window, offer]
        state.basepoint_mw[offer] = basepoint + (
            state.recharge_mw[offer] + state.load_sold_mw[offer]
        )
        state.kept[offer] = kept
        state.band_low[offer] = in_working_range(limits.band_low, kept * steers, limits)
        state.band_high[offer] = in_working_range(limits.band_high, kept * steers, limits)
        state.steered_low[offer] = state.band_low[offer]
        state.steered_high[offer] = state.band_high[offer]
        if run.first_step == 0 and not limits.carry:
            state.stored[offer] = limits.start
            gen_mw, load_mw = at_rest(basepoint, limits)
            state.gen_mw[offer], state.load_mw[offer] = gen_mw, load_mw
            state.battery_mw[offer] = basepoint - (gen_mw - load_mw)
            for number in range(len(state.memory)):
                state.memory[number, offer] = 0.0
    open_meters(run, window)


def _behind_plant_ramp(rule: Sharing) -> Sharing:
    """Return the rule with its target cut to the plant ramp, as far as the connection allows.

    The ramp counts from what the plant last delivered, so that it does not wind up at a limit.
    """

    @compilable
    def ramped(now: Now, run: Run, at: Place) -> Powers:
        (gen, load, battery), ramp_mw = _powers(run, at.offer), run.limits.plant_ramp_mw
        net_mw = gen - load + battery
        target_mw = clip(now.target_mw, net_mw - ramp_mw, net_mw + ramp_mw)
        return rule(Now(through_grid(target_mw, ends_in(run, at.window)), *now[1:]), run, at)

    return ramped


def compiled_loop(rule: Sharing, stepper: Stepper = step_offers, *, name: str = "") -> Loop:
    """Compile the loop for one rule. Only a loop that has a ``name`` is kept on the disk.

    A plant ramp has a loop of its own, which is compiled when first needed and has no accelerator.
    A mere test for the ramp in every step would slow the sweeps of other plants by a tenth.
    """
    plain = _specialised_loop(rule, stepper, name)
    ramped = _specialised_loop(_behind_plant_ramp(rule), step_offers, name and f"{name}_ramped")
    return lambda run: (ramped if run.limits.plant_ramped else plain)(run)


def _specialised_loop(rule: Sharing, stepper: Stepper, name: str) -> Loop:
    def loop(run: Run) -> bool:
        return run_windows(stepper, rule, run)

    return specialised(loop, name)

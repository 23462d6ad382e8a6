"""The meters of the step loop: tracking error, energy and the extremes of the stored energy.

The meters run in the loop's `State`, and are copied to its `Record` at the end of each window.
"""

from hescore.control.assets import offers_in
from hescore.control.operands import Run
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import compilable, exact, kernel, prefer_widest_vectors


@compilable
def requested(signal: float, up_mw: float, down_mw: float) -> float:
    """Return the MW that one sample of the signal asks for, beyond the basepoint."""
    return signal * (up_mw if signal > 0 else down_mw)


@compilable
def side_of(signal: float) -> int:
    """Return the row of errors for a sample: 0 if it asks for export, 1 for import, and else 2."""
    return int(signal <= 0) + int(signal == 0)


@compilable
def missed(
    response_mw: float, lowest: float, highest: float, up_mw: float, down_mw: float
) -> float:
    """Return how far a response lies outside what signals from ``lowest`` to ``highest`` ask."""
    short = requested(lowest, up_mw, down_mw) - response_mw
    return max(max(short, response_mw - requested(highest, up_mw, down_mw)), 0.0)


@kernel
def add_errors(
    responses_mw: Floats,
    accepted: tuple[Floats, Floats],
    steps: Ints,
    sizes_mw: tuple[Floats, Floats],
    errors_mw: Floats,
) -> None:
    """Add up the errors (sides × windows) of responses that did not come from the step loop."""
    (lowest, highest), (up_mw, down_mw) = accepted, sizes_mw
    for window in range(len(steps)):
        for step in range(steps[window]):
            low, high = lowest[window, step], highest[window, step]
            error = missed(responses_mw[window, step], low, high, up_mw[window], down_mw[window])
            errors_mw[side_of(low), window] += error


@compilable
def open_meters(run: Run, window: int) -> None:
    """Set the meters to zero, and record the state in which the window starts."""
    state, record = run.state, run.record
    for offer in offers_in(run):
        for side in range(len(state.errors_mw)):
            state.errors_mw[side, offer] = 0.0
        state.lowest[offer], state.highest[offer] = run.limits.full, 0.0
        if record.stored.size:
            state.generated[offer] = state.consumed[offer] = state.gen_mileage_mw[offer] = 0.0
            state.charged[offer] = state.discharged[offer] = 0.0
            state.gen_metered_mw[offer] = state.gen_mw[offer]
            record.stored[window, 0, offer] = state.stored[offer]
            record.meters.gen_before_mw[window, offer] = state.gen_mw[offer]
            record.meters.load_before_mw[window, offer] = state.load_mw[offer]
            record.meters.buffered_before[window, offer] = state.buffered[offer]


@compilable
def meter_step(run: Run, window: int, step: int) -> None:
    """Meter the step that every offer has just taken, as far as the record wants it."""
    prefer_widest_vectors()
    state, record, offers = run.state, run.record, offers_in(run)
    if record.errors_mw.size:
        lowest, highest = run.course.lowest[window, step], run.course.highest[window, step]
        side = side_of(lowest)
        if lowest == highest:  # the usual case, in which `missed` takes fewer operations
            sizes_mw = state.up_mw if lowest > 0 else state.down_mw
            for offer in offers:
                error_mw = abs(state.response_mw[offer] - lowest * sizes_mw[offer])
                state.errors_mw[side, offer] += error_mw
        else:
            for offer in offers:
                up, down = state.up_mw[offer], state.down_mw[offer]
                error_mw = missed(state.response_mw[offer], lowest, highest, up, down)
                state.errors_mw[side, offer] += error_mw
    row = record.rows[step]
    if row >= 0:
        for offer in offers:
            record.responses_mw[window, row, offer] = state.response_mw[offer]
    if record.lowest.size:
        for offer in offers:  # without + 0.0, the compiler would use masked stores, which are slow
            state.lowest[offer] = min(state.lowest[offer], state.stored[offer]) + 0.0
            state.highest[offer] = max(state.highest[offer], state.stored[offer]) + 0.0
    if record.stored.size:
        for offer in offers:
            state.generated[offer] += state.gen_mw[offer]
            state.consumed[offer] += state.load_mw[offer]
            state.charged[offer] -= min(state.battery_mw[offer], 0.0)
            state.discharged[offer] += max(state.battery_mw[offer], 0.0)
            state.gen_mileage_mw[offer] += abs(state.gen_mw[offer] - state.gen_metered_mw[offer])
            state.gen_metered_mw[offer] = state.gen_mw[offer]
            record.stored[window, step + 1, offer] = state.stored[offer]
    if record.gen_mw.size:
        for offer in offers:
            record.gen_mw[window, step, offer] = state.gen_mw[offer]
            record.load_mw[window, step, offer] = state.load_mw[offer]
            record.battery_mw[window, step, offer] = state.battery_mw[offer]


@exact
def close_meters(run: Run, window: int) -> None:
    """Copy the meters of a window to the record."""
    state, record, meters = run.state, run.record, run.record.meters
    for offer in offers_in(run):
        for side in range(len(record.errors_mw)):
            record.errors_mw[side, window, offer] = state.errors_mw[side, offer]
        if record.lowest.size:
            record.lowest[window, offer] = state.lowest[offer]
            record.highest[window, offer] = state.highest[offer]
        if record.stored.size:
            meters.generated[window, offer] = state.generated[offer]
            meters.consumed[window, offer] = state.consumed[offer]
            meters.charged[window, offer] = state.charged[offer]
            meters.discharged[window, offer] = state.discharged[offer]
            meters.gen_mileage_mw[window, offer] = state.gen_mileage_mw[offer]
            meters.buffered_after[window, offer] = state.buffered[offer]
            for padding in range(run.course.steps[window] + 1, record.stored.shape[1]):
                record.stored[window, padding, offer] = state.stored[offer]

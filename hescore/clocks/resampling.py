"""Turn samples with times into evenly spaced pieces of signal."""

from dataclasses import dataclass, replace

import numpy as np

from hescore.clocks.daylight_saving import Timeline, local_to_utc, offset_us
from hescore.clocks.sampling_options import Sampling
from hescore.clocks.timestamps import (
    DAY_US,
    HOUR_US,
    MINUTE_US,
    NO_TIME,
    SECOND_US,
    Times,
    day_us,
    format_time,
)
from hescore.errors import InputError, WrongKindError
from hescore.support.arrays import Bools, Floats, Ints

MOST_YEARS = 11
MOST_SAMPLES = 350_000_000  # eleven years at one second

_LONGEST_US = MOST_YEARS * 366 * DAY_US
_COARSEST_STEP_US = 5 * MINUTE_US
_STRAY_ROWS = 10
_LONGEST_DEADBAND_US = 30 * MINUTE_US
_AT_LIMIT = 0.98
_LARGE_GRID, _SPARSEST_SHARE = 20_000_000, 0.001


@dataclass(frozen=True)
class Piece:
    """Evenly spaced samples, with NaN for a missing one. ``where`` names their source."""

    values: Floats
    start_us: int
    step_us: int
    timeline: Timeline
    where: str

    @property
    def end_us(self) -> int:
        """The time at which the sample after the last would come."""
        return self.start_us + len(self.values) * self.step_us


def disagree(ours: Floats, theirs: Floats) -> Bools:
    """Return where two records of the same samples differ by more than rounding."""
    return np.abs(ours - theirs) > 1e-6 + 1e-5 * np.abs(ours)


def check_count(samples: int, step_us: int, where: str) -> None:
    """Refuse a signal that is too long, judging only by its number of samples and its step."""
    if samples > MOST_SAMPLES:
        raise InputError(
            f"{where} has {samples:,} samples, more than the limit of {MOST_SAMPLES:,}. Give a "
            "shorter period."
        )
    if samples * step_us > _LONGEST_US:
        raise InputError(
            f"{where} has {samples:,} samples, which at {step_us / SECOND_US:g} s last "
            f"{samples * step_us / DAY_US / 365.25:,.1f} years, more than the limit of "
            f"{MOST_YEARS} years. Give a shorter period, or --step if they are closer together."
        )


def check_length(start_us: int, end_us: int, step_us: int, present: int, where: str) -> None:
    """Refuse a period that is too long, before any memory is spent on it."""
    samples = (end_us - start_us) // step_us
    if end_us - start_us > _LONGEST_US or samples > MOST_SAMPLES:
        fault = f"more than the limit of {MOST_YEARS} years or {MOST_SAMPLES:,} samples"
    elif samples > _LARGE_GRID and present < _SPARSEST_SHARE * samples:
        fault = "a period with samples for almost none of its length"
    else:
        return
    raise InputError(
        f"{where} runs from {format_time(start_us)} to {format_time(end_us)}, which is {fault}. "
        "Correct any wrong dates, or choose a period with --from and --to."
    )


def assumed_step_us(options: Sampling, notes: list[str]) -> int:
    """Return the step of samples without times: the user's step, or else 2 s with a note."""
    if options.step_s is None:
        notes.append("There are no times, so the step is taken as 2 s. Give --step if it differs.")
    return round((options.step_s or 2) * SECOND_US)


def is_newest_first(times: Ints | Floats) -> bool:
    """Return whether most rows are earlier than the row above."""
    later, earlier = times[1:] > times[:-1], times[1:] < times[:-1]
    return bool(np.count_nonzero(earlier) > np.count_nonzero(later))


def unwrap_midnights(times_us: Ints) -> Ints:
    """Add a day to times of day, oldest first, each time that they pass midnight."""
    return times_us + DAY_US * np.cumsum(np.diff(times_us, prepend=times_us[0]) < -12 * HOUR_US)


def to_piece(
    times: Times,
    values: Floats,
    options: Sampling,
    where: str,
    notes: list[str],
    *,
    wall_clock: bool = False,
    keep_gaps: bool = False,
) -> Piece | None:
    """Put samples on evenly spaced steps, or return None if none lies in the chosen days.

    ``wall_clock`` says that the local times are known to have 24 hours in every day. With
    ``keep_gaps``, no gap is filled, even if the file seems to record only changes.
    """
    stamps, values, timeline = on_timeline(times, values, options, where, notes, wall_clock)
    if timeline != "undated" and any(options.days):
        first_us, end_us = _chosen_period(options, timeline)
        chosen = (stamps >= first_us) & (stamps < end_us)
        if not chosen.any():
            return None
        stamps, values = stamps[chosen], values[chosen]
    piece = Piece(values, int(stamps[0]), 0, timeline, where)
    piece = _resample(piece, stamps, options, notes, keep_gaps)
    return replace(piece, start_us=0) if times.clock == "elapsed" else piece


def on_timeline(
    times: Times,
    values: Floats,
    options: Sampling,
    where: str,
    notes: list[str],
    wall_clock: bool = False,
) -> tuple[Ints, Floats, Timeline]:
    """Drop the rows without a time. Return the times, the values and the clock they are on."""
    stamps = times.values_us
    if not (known := stamps != NO_TIME).all():
        stamps, values = stamps[known], values[known]
    if len(stamps) == 0:
        raise InputError(f"{where} has no readable times. Write them like 2020-07-16 13:00:02.")
    if is_newest_first(stamps):
        stamps, values = stamps[::-1], values[::-1]
    if times.clock == "daily":
        stamps = unwrap_midnights(stamps)
    stamps, values = _restore_seconds(stamps, values, notes)

    timeline: Timeline = "undated"
    if times.clock == "utc":
        timeline = "utc"
    elif wall_clock:
        timeline = "wall"
    elif times.clock == "local":
        stamps, timeline, clock_notes = local_to_utc(stamps, values, options.zone)
        notes += clock_notes
    return stamps, values, timeline


def _chosen_period(options: Sampling, timeline: Timeline) -> tuple[int, int]:
    """Return the start of the first chosen day and the end of the last."""

    def midnight(wall_us: int) -> int:
        if timeline != "utc" or not 0 <= wall_us < 100_000 * DAY_US:
            return wall_us
        return wall_us - offset_us(wall_us - offset_us(wall_us, options.zone), options.zone)

    first, last = options.days
    return (
        midnight(day_us(first)) if first else -(2**62),
        midnight(day_us(last) + DAY_US) if last else 2**62,
    )


def _restore_seconds(stamps: Ints, values: Floats, notes: list[str]) -> tuple[Ints, Floats]:
    """Spread each minute's rows over it, where Excel has saved the times without their seconds."""
    if (stamps[:1000] % MINUTE_US).any() or (stamps % MINUTE_US).any():
        return stamps, values
    firsts = np.flatnonzero(np.diff(stamps, prepend=stamps[0] - 1))
    counts = np.diff(firsts, append=len(stamps))
    usual = int(np.bincount(counts).argmax())
    if usual < 6 or len(counts) < 3:
        return stamps, values
    places = np.arange(len(stamps)) - np.repeat(firsts, counts)
    places[: counts[0]] += usual - counts[0]
    # In a minute with rows missing or doubled, no row's second is known.
    whole = counts == usual
    whole[[0, -1]] = counts[[0, -1]] <= usual
    kept = np.repeat(whole, counts)
    notes.append(f"The times have no seconds, so each minute's {usual} rows are spread over it.")
    return (stamps + places * MINUTE_US // usual)[kept], values[kept]


def _resample(
    piece: Piece, stamps: Ints, options: Sampling, notes: list[str], keep_gaps: bool
) -> Piece:
    """Return the piece on evenly spaced steps, with NaN in the steps that have no sample."""
    values = piece.values
    asked_us = round((options.step_s or 0) * SECOND_US)
    step_us = asked_us or (int(stamps[1] - stamps[0]) if len(stamps) > 1 else 2 * SECOND_US)
    if 0 < step_us < _COARSEST_STEP_US and (np.diff(stamps) == step_us).all():
        return replace(piece, step_us=step_us)

    stamps, values = _sorted_unique(piece, stamps, options, notes)
    stamps, values = _without_strays(stamps, values, notes)
    own_us = _usual_step_us(stamps)
    step_us = asked_us or own_us
    if step_us >= _COARSEST_STEP_US and not asked_us:
        raise WrongKindError(
            f"{piece.where} has a row every {step_us / MINUTE_US:g} minutes, like a price file "
            "or a profile, but a regulation signal has one every few seconds. Give the signal's "
            "file, or confirm the step with --step."
        )
    if step_us != own_us:
        notes.append(
            f"The file's step of {own_us / SECOND_US:g} s is changed to {step_us / SECOND_US:g} s."
        )
    check_length(int(stamps[0]), int(stamps[-1]), step_us, len(stamps), piece.where)
    # When a shorter step is asked for, gaps and jitter are found at the file's own step, and each
    # sample is then held. That is not done if the file has many steps shorter than its usual one.
    held = step_us < own_us and np.mean(np.diff(stamps) < 0.6 * own_us) < 0.01
    step_us = own_us if held else step_us

    start_us = int(stamps[0])
    slots = stamps - start_us
    if (slots % step_us).any():
        start_us, slots, values = _snap_to_steps(stamps, values, step_us, own_us, notes)
    else:
        slots //= step_us
    grid = np.full(int(slots[-1]) + 1, np.nan)
    grid[slots] = values
    if not keep_gaps:
        _hold_deadband(grid, slots, values, step_us, options.scale, notes)
    if held:
        grid = grid[np.arange(0, len(grid) * own_us, asked_us) // own_us]
        step_us = asked_us
    return replace(piece, values=grid, start_us=start_us, step_us=step_us)


def _sorted_unique(
    piece: Piece, stamps: Ints, options: Sampling, notes: list[str]
) -> tuple[Ints, Floats]:
    """Sort the rows by time and drop duplicates. Raise if two rows disagree about one time."""
    values = piece.values
    if (stamps[1:] < stamps[:-1]).any():
        order = np.argsort(stamps, kind="stable")
        stamps, values = stamps[order], values[order]
    fresh = np.append(True, stamps[1:] != stamps[:-1])
    if fresh.all():
        return stamps, values
    firsts = np.flatnonzero(fresh)
    stamps, highest = stamps[firsts], np.fmax.reduceat(values, firsts)
    lowest = np.fmin.reduceat(values, firsts)
    if len(clashes := np.flatnonzero(disagree(lowest, highest))):
        at, time_us = clashes[0], int(stamps[clashes[0]])
        time_us += offset_us(time_us, options.zone) if piece.timeline == "utc" else 0
        raise InputError(
            f"{piece.where} has rows that disagree about {format_time(time_us)}: {lowest[at]:g} "
            f"and {highest[at]:g}. Times with such rows: {len(clashes):,}. Keep one row for each "
            "time, or give --timezone if the clock went back then."
        )
    notes.append(f"Duplicate rows, read once: {len(values) - len(firsts):,}.")
    return stamps, highest


def _without_strays(stamps: Ints, values: Floats, notes: list[str]) -> tuple[Ints, Floats]:
    """Leave out a few rows that lie more than a day from all others."""
    edges = np.flatnonzero(np.diff(stamps) > DAY_US) + 1
    counts = np.diff(edges, prepend=0, append=len(stamps))
    stray = counts <= _STRAY_ROWS
    if not stray.any() or stray.all():
        return stamps, values
    lost = np.repeat(stray, counts)
    notes.append(
        f"Stray rows far from all others, such as one on {format_time(stamps[lost][0])[:10]}, "
        f"left out: {np.count_nonzero(lost):,}."
    )
    return stamps[~lost], values[~lost]


def _usual_step_us(stamps: Ints) -> int:
    """Return the most common step, averaged over its jitter and rounded as a logger's would be."""
    if len(stamps) < 2:
        return 2 * SECOND_US
    picked = slice(None, None, len(stamps) // 200_000 + 1)
    steps = stamps[1:][picked] - stamps[:-1][picked]
    fine_us = SECOND_US // 20
    unit_us = SECOND_US if np.median(steps) >= 0.75 * SECOND_US else fine_us
    rounded, counts = np.unique(np.maximum(np.rint(steps / unit_us), 1), return_counts=True)
    commonest = rounded[counts.argmax()] * unit_us
    near = steps[np.abs(steps - commonest) < 0.6 * commonest]
    mean = float(near.mean()) if len(near) else commonest
    whole = round(mean / SECOND_US) * SECOND_US
    exact = len(near) and (near == near[0]).all() and near[0] % fine_us == 0
    if not exact and abs(mean - whole) < 0.15 * whole:
        return whole
    return max(round(mean / fine_us), 1) * fine_us


def _snap_to_steps(
    stamps: Ints, values: Floats, step_us: int, own_us: int, notes: list[str]
) -> tuple[int, Ints, Floats]:
    """Give each step its nearest sample. Return the start, the steps filled and their values."""
    turns = np.exp(2j * np.pi * (stamps[:: len(stamps) // 50_000 + 1] % step_us) / step_us).mean()
    # Subtract a logger's constant delay, so that it does not push samples into the next step.
    jittered = step_us == own_us
    delay_us = round(np.angle(turns) / (2 * np.pi) * step_us) if jittered else 0
    slots = (stamps + (min(step_us, own_us) // 2 - delay_us)) // step_us
    if slots[-1] - slots[0] + 1 == len(slots) and (slots[1:] == slots[:-1]).any():
        in_turn = np.arange(slots[0], slots[-1] + 1)
        slots = in_turn if np.abs(in_turn - slots).max() <= 1 else slots
    if jittered:
        notes.append(f"Uneven times are moved to the nearest step of {step_us / SECOND_US:g} s.")
    if (slots[1:] == slots[:-1]).any():
        misses = np.where(np.isnan(values), step_us, np.abs(stamps - delay_us - slots * step_us))
        order = np.lexsort((misses, slots))
        nearest = order[np.diff(slots, prepend=slots[0] - 1) > 0]
        notes.append(f"Rows between steps, left out: {len(slots) - len(nearest):,}.")
        slots, values = slots[nearest], values[nearest]
    return int(slots[0]) * step_us, slots - slots[0], values


def _hold_deadband(
    grid: Floats, slots: Ints, values: Floats, step_us: int, scale: float, notes: list[str]
) -> None:
    """Fill the gaps that a historian leaves when it records only changes.

    Such a file has many gaps and hardly any repeated values. A gap is filled only if the signal was
    at a limit or resumes at the same value. Any other gap could be an outage, and is kept.
    """
    moves = np.diff(slots)
    gaps = np.flatnonzero(moves > 1)
    repeats = np.count_nonzero((values[1:] == values[:-1]) & (moves == 1))
    if len(gaps) < 10 or repeats > len(gaps) / 10:
        return
    stood = (np.abs(values[gaps]) >= _AT_LIMIT * scale) | (values[gaps] == values[gaps + 1])
    gaps = gaps[stood & (moves[gaps] * step_us <= _LONGEST_DEADBAND_US)]
    for gap in gaps.tolist():
        grid[slots[gap] : slots[gap + 1]] = values[gap]
    if len(gaps):
        notes.append(
            "The file seems to record changes only. Gaps where the signal stood still, filled "
            f"with its last value: {len(gaps):,}."
        )

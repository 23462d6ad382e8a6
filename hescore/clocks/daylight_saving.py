"""Find the clock changes of daylight saving, and convert local times to UTC across them."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Literal

import numpy as np

from hescore.clocks.timestamps import DAY_US, MINUTE_US, format_time
from hescore.support.arrays import Floats, Ints

# What a signal's times count in. "wall" is a local clock with 24 hours in every day. "either" is
# local times that are not near a clock change, and so do not show whether the clock follows one.
Timeline = Literal["utc", "wall", "either", "undated"]

_BLOCK = 2**16


@dataclass(frozen=True)
class ClockChange:
    """A clock change, in which local times from ``first_us`` to ``end_us`` are skipped or repeated.

    ``before_us`` and ``after_us`` are the offsets from UTC before and after the change.
    """

    first_us: int
    end_us: int
    before_us: int
    after_us: int

    @property
    def repeats(self) -> bool:
        """Whether the clock goes back."""
        return self.after_us < self.before_us


def offset_us(utc_us: int, zone: tzinfo) -> int:
    """Return how far a zone's clock is ahead of UTC at an instant."""
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=int(utc_us))
    return (moment.astimezone(zone).utcoffset() or timedelta()) // timedelta(microseconds=1)


def clock_changes(first_us: int, last_us: int, zone: tzinfo) -> tuple[int, list[ClockChange]]:
    """Return a zone's offset shortly before a period, and its changes until shortly after."""
    days = range((first_us // DAY_US - 1) * DAY_US, last_us + 2 * DAY_US, DAY_US)
    offsets = [offset_us(day, zone) for day in days]
    changes = []
    for day, before, after in zip(days, offsets, offsets[1:], strict=False):
        if before != after:
            quarters = range(day, day + DAY_US + 1, 15 * MINUTE_US)
            at = next(time for time in quarters if offset_us(time, zone) != before)
            edges = sorted((at + before, at + after))
            changes.append(ClockChange(edges[0], edges[1], before, after))
    return offsets[0], changes


def first_pass_utc(wall_us: Ints, zone: tzinfo) -> tuple[Ints, list[ClockChange]]:
    """Return local times in UTC, and the clock changes near them.

    A time in a repeated hour is taken as the first of its two occurrences.
    """
    blocks = _Blocks(wall_us)
    initial, changes = clock_changes(int(blocks.earliest.min()), int(blocks.latest.max()), zone)
    offsets = np.array([initial] + [change.after_us for change in changes])
    return blocks.minus(offsets, [change.end_us for change in changes]), changes


def local_to_utc(
    wall_us: Ints, values: Floats, zone: tzinfo
) -> tuple[Ints, Timeline, tuple[str, ...]]:
    """Convert local times, oldest first, to UTC if they follow the zone's clock changes.

    Return the times, their timeline and notes. Times that run straight through a change are
    returned unchanged. ``values`` distinguish a repeated hour from duplicate rows, and are set to
    NaN where the two passes of that hour cannot be told apart.
    """
    blocks = _Blocks(wall_us)
    earliest, latest = int(blocks.earliest.min()), int(blocks.latest.max())
    _, changes = clock_changes(earliest, latest, zone)
    second_pass: list[tuple[Ints, int]] = []
    followed, ignored, touched = [], [], False
    notes: list[str] = []
    for change in changes:
        near = blocks.rows_between(change.first_us - DAY_US, change.end_us + DAY_US)
        times = wall_us[near]
        before, after = (times < change.first_us).any(), (times >= change.end_us).any()
        inside = near[(times >= change.first_us) & (times < change.end_us)]
        touched |= bool(len(inside) or (before and after))
        if not change.repeats:
            if len(inside) > 1:
                return wall_us, "wall", (_no_change_note(change),)
            if before and after:
                followed.append(change)
            continue
        again = _second_pass(inside, wall_us, values, notes)
        if len(again):
            followed.append(change)
        elif len(inside) and after and not before:
            again = inside
        elif len(inside) and after:
            ignored.append(change)
        second_pass.append((again, change.before_us - change.after_us))
    if ignored and not followed:
        return wall_us, "wall", (_no_change_note(ignored[0]),)
    if not touched and not any(earliest < c.end_us <= latest for c in changes):
        return wall_us, "either", ()

    utc_us, _ = first_pass_utc(wall_us, zone)
    for rows, shift in second_pass:
        utc_us[rows] += shift
    notes += [
        f"The hour from {format_time(change.first_us)} came twice, but the file has it once. "
        "It is taken as the first."
        for change in ignored
    ]
    return utc_us, "utc", tuple(notes)


class _Blocks:
    """Times in blocks of known range, so that blocks far from a clock change need no search."""

    def __init__(self, times_us: Ints) -> None:
        self.times_us, self.firsts = times_us, np.arange(0, len(times_us), _BLOCK)
        self.earliest = np.minimum.reduceat(times_us, self.firsts)
        self.latest = np.maximum.reduceat(times_us, self.firsts)

    def rows_between(self, start_us: int, end_us: int) -> Ints:
        firsts = self.firsts[(self.latest >= start_us) & (self.earliest < end_us)]
        rows = (firsts[:, None] + np.arange(_BLOCK)).ravel()
        rows = rows[rows < len(self.times_us)]
        return np.asarray(rows[(self.times_us[rows] >= start_us) & (self.times_us[rows] < end_us)])

    def minus(self, offsets_us: Ints, edges_us: list[int]) -> Ints:
        """Subtract from each time the offset that holds then. The offset changes at each edge."""
        shifted = np.empty_like(self.times_us)
        lows, highs = np.searchsorted(edges_us, [self.earliest, self.latest], "right")
        for first, low, high in zip(self.firsts, lows, highs, strict=True):
            times = self.times_us[first : first + _BLOCK]
            places = low if low == high else np.searchsorted(edges_us, times, "right")
            np.subtract(times, offsets_us[places], out=shifted[first : first + _BLOCK])
        return shifted


def _second_pass(rows: Ints, wall_us: Ints, values: Floats, notes: list[str]) -> Ints:
    """Return the rows of a repeated hour that were recorded after the clock went back."""
    moves = np.diff(wall_us[rows])
    if len(moves) and moves.min() < -MINUTE_US:
        return rows[moves.argmin() + 1 :]
    # In a table that was sorted by local time, the rows of the two passes alternate.
    pairs = np.flatnonzero(moves == 0)
    differ = np.abs(values[rows[pairs]] - values[rows[pairs + 1]]) > 0
    if not differ.any() or 4 * len(pairs) <= len(rows):
        return rows[:0]
    upper, lower = rows[pairs], rows[pairs + 1]
    before = values[rows[0] - 1] if rows[0] else np.nan
    after = values[rows[-1] + 1] if rows[-1] + 1 < len(values) else np.nan
    order = _order_of_pairs(values[upper], values[lower], before, after)
    explanations = {
        "as listed": "The upper row of each pair is taken as the earlier.",
        "swapped": "The lower row of each pair is taken as the earlier, which avoids a jump.",
        "unknown": "They cannot be told apart, so both hours are left out. Export the rows in the "
        "order of recording, or in UTC, to keep them.",
    }
    notes.append(
        f"The hour from {format_time(wall_us[rows[0]])} came twice, and sorting has mixed the rows "
        f"of the two. {explanations[order]}"
    )
    if order == "unknown":
        values[rows] = np.nan
    return upper if order == "swapped" else lower


def _order_of_pairs(
    upper: Floats, lower: Floats, before: float, after: float
) -> Literal["as listed", "swapped", "unknown"]:
    """Return which row of each pair came first, by which order gives the signal no jump."""
    known = ~np.isnan(upper + lower)
    upper, lower = upper[known], lower[known]
    if len(upper) < 2:
        return "unknown"
    straight = np.abs(np.diff(upper)) + np.abs(np.diff(lower))
    crossed = np.abs(upper[1:] - lower[:-1]) + np.abs(lower[1:] - upper[:-1])
    least = np.minimum(straight, crossed)
    if least.mean() > np.abs(upper - lower).mean():
        return "as listed"  # the signal moves more in a step than the two hours differ
    if (straight - crossed > 2 * np.quantile(least, 0.99)).any():
        return "unknown"  # the sort has swapped some pairs and not others

    def jumps(first: Floats, second: Floats) -> float:
        seams = [before - first[0], first[-1] - second[0], second[-1] - after]
        return float(np.nansum(np.abs(seams)))

    kept, swapped = jumps(upper, lower), jumps(lower, upper)
    return "as listed" if 2 * kept < swapped else "swapped" if 2 * swapped < kept else "unknown"


def _no_change_note(change: ClockChange) -> str:
    return (
        f"The times run straight through the clock change at {format_time(change.first_us)}, with "
        "24 hours in every day. If they are in UTC, or in standard time all year, give --timezone."
    )

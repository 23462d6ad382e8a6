"""Work out when each row of a profile or a price file starts, in UTC."""

from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import cached_property
from typing import Literal

import numpy as np

from hescore.clocks.daylight_saving import ClockChange, clock_changes, first_pass_utc
from hescore.clocks.resampling import is_newest_first
from hescore.clocks.sampling_options import Sampling
from hescore.clocks.timestamps import NO_TIME, SECOND_US, format_time
from hescore.clocks.zones import IF_ANOTHER_CLOCK, Clock, is_fixed, standard_time, zone_of
from hescore.errors import InputError
from hescore.support.arrays import Bools, Floats, Ints
from hescore.support.notes import Routine

HOUR_S, DAY_S = 3600, 86_400
_DISPATCH_S = 300  # the shortest interval that markets schedule

# Together these zones cover the clock changes of every region that has a market here.
_DAYLIGHT_SAVING_ZONES = ("America/New_York", "Europe/Berlin", "Europe/London", "Europe/Helsinki")

# What times count from: 1970 in UTC, 1970 on a local clock, an unnamed leap year, or a midnight.
TimeOrigin = Literal["utc", "local", "year", "day"]


@dataclass(frozen=True)
class RowTimes:
    """Each row's time in seconds, or NaN, and what the table says about those times.

    If the times mark the ends of their intervals, ``ending`` gives the reason for thinking so.
    Otherwise ``ending`` is empty, and ``starting`` gives the reason for taking them as starts.
    ``lone_step_s`` is the length of the interval if the table has only one time.
    """

    seconds: Floats
    frame: TimeOrigin = "local"
    ending: str = ""
    clock: Clock = field(default_factory=Clock)
    starting: str = ""
    lone_step_s: int = HOUR_S

    @cached_property
    def step_s(self) -> int:
        """The usual time between rows."""
        steps = np.diff(np.unique(self.seconds[~np.isnan(self.seconds)]))
        return int(np.quantile(steps, 0.5, method="lower")) if len(steps) else self.lone_step_s

    @cached_property
    def repeats(self) -> bool:
        """Whether many times occur more than once, as in a table with several series."""
        known = self.seconds[~np.isnan(self.seconds)]
        return len(known) > 1.1 * len(np.unique(known))

    @property
    def note(self) -> str:
        """The sentence that says whether the times are taken as starts or as ends, and why."""
        edge = "end" if self.ending else "start"
        return f"Each time is taken as the {edge} of its interval, {self.ending or self.starting}."

    def lead_s(self, notes: list[str]) -> int:
        """Return how long before its row's time each interval starts."""
        if not self.ending:
            return 0
        notes.append(Routine(self.note))
        return min(round(self.step_s / 60) * 60, HOUR_S)


@dataclass(frozen=True)
class RowStarts:
    """The start of each row in UTC, with `NO_TIME` for a row that is left out, and its length.

    ``zone`` is the zone of the file's clock, and is ``assumed`` if neither the file nor the user
    named it. ``standard`` says whether that clock keeps standard time all year, or is None if
    nothing showed.
    """

    start_s: Ints
    zone: str = ""
    standard: bool | None = False
    assumed: bool = False
    length_s: Ints = field(default_factory=lambda: np.empty(0, np.int64))


def resolve_clock(stated: Clock, options: Sampling, where: str) -> Clock:
    """Combine the clock that a file states with the user's options. Raise if they conflict."""
    clock, typed = stated, options.timezone.strip()
    if typed and stated.zone:
        if standard_time(zone_of(stated.zone)) != standard_time(options.zone):
            raise InputError(
                f"{where} has its times in {stated.zone}, {stated.reason}, so --timezone "
                f"“{typed[:40]}” cannot apply. Leave it out, or correct the file."
            )
        if is_fixed(options.zone):
            clock = Clock(typed, False, "as --timezone says")
    elif typed:
        clock = Clock(typed, stated.daylight, "as --timezone says")
    if options.daylight == "auto":
        return clock
    if options.daylight == "yes" and clock.zone and is_fixed(zone_of(clock.zone)):
        raise InputError(
            f"{where} has its times in {clock.zone}, {clock.reason}, which has no daylight "
            "saving. Leave out --daylight."
        )
    return replace(clock, daylight=options.daylight == "yes", reason="as --daylight says")


def describe_clock(clock: Clock, unnamed: str) -> str:
    """Return a note on the clock that is used. ``unnamed`` stands in for a zone without a name."""
    if clock.zone and is_fixed(zone_of(clock.zone)):
        return Routine(f"Times are in {clock.zone}, {clock.reason}.")
    kept = "in standard time all year" if clock.daylight is False else "on the local clock"
    words = f"Times are {kept}, in {clock.zone or unnamed}, {clock.reason}."
    return Routine(words) if clock.zone else f"{words} {IF_ANOTHER_CLOCK} --timezone or --daylight."


def to_row_starts(
    stamps: RowTimes,
    values: Floats,
    kept: Bools | None,
    options: Sampling,
    where: str,
    notes: list[str],
    unnamed: str = "",
) -> RowStarts:
    """Return the start of each ``kept`` row in UTC.

    ``values`` distinguish the two passes of a repeated hour from a duplicate row.
    """
    timed = ~np.isnan(stamps.seconds)
    rows = np.flatnonzero(timed if kept is None else timed & kept)
    if is_newest_first(stamps.seconds[rows]):
        rows = rows[::-1]
    seconds = _without_jitter(stamps.seconds[rows].astype(np.int64))
    lead_s = stamps.lead_s(notes)
    starts = np.full(len(timed), NO_TIME)
    if stamps.frame == "utc" or len(rows) == 0:
        if options.daylight != "auto":
            raise InputError(f"{where} has times that carry their zone. Leave out --daylight.")
        if options.timezone.strip():
            notes.append("The times carry their zone, so --timezone only sets where days begin.")
        starts[rows] = seconds - lead_s
        return _with_lengths(RowStarts(starts, options.timezone.strip()), stamps, lead_s)

    values = values[rows].reshape(len(rows), -1)
    clock = resolve_clock(stamps.clock, options, where)
    assumed = not clock.zone
    # Some exports keep a blank row for the hour that the clock skips.
    filled_s = seconds[~np.isnan(values).all(axis=1)]
    clock, name, early_s = _infer_clock(clock, filled_s, lead_s, options)
    notes.append(describe_clock(clock, unnamed or name))
    standard = None if clock.daylight is None else not clock.daylight
    zone = zone_of(name)
    if standard:
        zone = standard_time(zone, 1970 + int(np.median(seconds) / DAY_S / 365.25))
    utc_s = _in_utc(seconds - early_s, values, zone, notes)
    starts[rows] = np.where(utc_s == NO_TIME, NO_TIME, utc_s - (lead_s - early_s))
    return _with_lengths(RowStarts(starts, name, standard, assumed), stamps, lead_s)


def _without_jitter(seconds: Ints) -> Ints:
    """Move times that are a little off five minutes onto them, unless another row is as near."""
    off_s = (seconds + _DISPATCH_S // 2) % _DISPATCH_S - _DISPATCH_S // 2
    if not off_s.any():
        return seconds
    times, rows, places = np.unique(seconds, return_index=True, return_inverse=True)
    moved = np.where(np.abs(off_s[rows]) <= 30, times - off_s[rows], times)
    is_alone = np.r_[True, np.diff(moved) > 0] & np.r_[np.diff(moved) > 0, True]
    return np.where(is_alone, moved, times)[places]


def _with_lengths(starts: RowStarts, stamps: RowTimes, lead_s: int) -> RowStarts:
    """Let each row last until the next, or from the one before if the times end their intervals.

    So an extra dispatch run shortens its neighbour. Where the next row is much further away than is
    usual nearby, rows are missing, and the row has the usual length.
    """
    timed = starts.start_s != NO_TIME
    start_s, length_s = starts.start_s.copy(), np.zeros(len(timed), np.int64)
    # Times that end their intervals are starts when time runs backwards.
    times, places = np.unique(-start_s[timed] if lead_s else start_s[timed], return_inverse=True)
    moves_s = np.diff(times) if len(times) > 1 else np.array([stamps.lone_step_s])
    # The moves to and from an extra run do not show what is usual.
    even_s = np.where(moves_s % _DISPATCH_S, np.quantile(moves_s, 0.5, method="lower"), moves_s)
    nearby_s = np.lib.stride_tricks.sliding_window_view(np.pad(even_s, (2, 3), "symmetric"), 5)
    usual_s = np.sort(nearby_s)[:, 2].clip(max=HOUR_S)
    moves_s = np.append(moves_s, usual_s[-1])
    length_s[timed] = np.where(moves_s < 1.5 * usual_s, moves_s, usual_s)[places]
    if lead_s:  # the start was put one usual step before the end, and not the row's own length
        start_s[timed] += lead_s - length_s[timed]
    return replace(starts, start_s=start_s, length_s=length_s)


def _infer_clock(
    clock: Clock, wall_s: Ints, lead_s: int, options: Sampling
) -> tuple[Clock, str, int]:
    """Infer the clock from how the rows behave at clock changes.

    Return the clock, its zone, and how many seconds to subtract from the times before converting
    them to UTC. The last is needed because the hour before the clock goes back ends at 01:00 in
    some files and at 02:00 in others.
    """
    own_zone = clock.zone or options.usual_zone
    if options.daylight == "no":
        return clock, own_zone, lead_s
    fits = {
        (name, early_s): _clock_change_fits(wall_s - early_s, zone_of(name))
        for name in dict.fromkeys([own_zone] if clock.zone else [own_zone, *_DAYLIGHT_SAVING_ZONES])
        for early_s in dict.fromkeys([lead_s, 0])
    }
    followed = {key: sum(fit) for key, fit in fits.items() if max(fit, default=0) > 0.5}
    if followed:
        name, early_s = max(followed, key=followed.__getitem__)
        reason = clock.reason if clock.zone else "since they follow its changes"
        return Clock(clock.zone, True, reason), name, early_s
    if clock.daylight is None and fits[own_zone, lead_s]:
        reason = "since the day of a clock change has 24 hours"
        return Clock(clock.zone, False, reason), own_zone, lead_s
    return replace(clock, reason=clock.reason or "since the file names no zone"), own_zone, lead_s


def to_times_of_day(days_s: Floats, into_s: Floats, step_s: Floats | int, zone: str) -> Floats:
    """Convert intervals that are numbered through a day of 23 or 25 hours to times of day.

    ``into_s`` is each interval's start according to its number. Days of 24 hours are unchanged.
    """
    into_s, known_s = into_s.copy(), days_s[~np.isnan(days_s)].astype(np.int64)
    # An hour 25 that follows an early hour of its own day is that hour's second pass.
    before = np.maximum.accumulate(np.where(into_s < DAY_S, np.arange(len(into_s)), 0))
    late = (into_s >= DAY_S) & (into_s[before] < 4 * HOUR_S) & (days_s[before] == days_s)
    into_s[late] = into_s[before[late]]
    for name in dict.fromkeys([zone, *_DAYLIGHT_SAVING_ZONES]):
        for change in _changes(np.r_[known_s, known_s + DAY_S], zone_of(name)):
            day_s, at_s = divmod(change.first_us // SECOND_US, DAY_S)
            shift_s = (change.after_us - change.before_us) // SECOND_US
            day = days_s == day_s * DAY_S
            if np.nanmax((into_s + step_s)[day], initial=0) == DAY_S - shift_s:
                into_s[day & (into_s >= at_s + max(-shift_s, 0))] += shift_s
    return into_s


def _changes(wall_s: Ints, zone: tzinfo) -> list[ClockChange]:
    if len(wall_s) == 0:
        return []
    return clock_changes(int(wall_s.min()) * SECOND_US, int(wall_s.max()) * SECOND_US, zone)[1]


def _clock_change_fits(wall_s: Ints, zone: tzinfo) -> list[float]:
    """Score how well the rows follow each clock change that they cross, from 0 (not) to 1."""
    fits, wall_us = [], np.sort(wall_s) * SECOND_US
    for change in _changes(wall_s, zone):
        edges = change.first_us + (change.end_us - change.first_us) * np.arange(-1, 3)
        before, inside, after = np.diff(np.searchsorted(wall_us, edges))
        if (before and after) or (change.repeats and inside > before + after > 0):
            gained = inside / max(before, after) - 1
            fits.append(float(gained if change.repeats else -gained))
    return fits


def _in_utc(wall_s: Ints, values: Floats, zone: tzinfo, notes: list[str]) -> Ints:
    """Convert local times, oldest first, to UTC. A time that the clock skipped gives `NO_TIME`."""
    wall_us = wall_s * SECOND_US
    utc_us, changes = first_pass_utc(wall_us, zone)
    skipped = np.zeros(len(wall_s), bool)
    for change in changes:
        inside = np.flatnonzero((wall_us >= change.first_us) & (wall_us < change.end_us))
        if not change.repeats:
            skipped[inside] = True
            continue
        back = np.flatnonzero(np.diff(wall_us[inside]) < (change.first_us - change.end_us) // 3)
        if len(back) == 1:  # the rows run through the hour twice, perhaps at different times
            utc_us[inside[back[0] + 1 :]] += change.before_us - change.after_us
            continue
        for time in np.unique(wall_us[inside]):
            first, *others = inside[wall_us[inside] == time]
            for row in others:
                if row == others[-1] or not np.array_equal(values[row], values[first], True):
                    utc_us[row] += change.before_us - change.after_us
    if (lost := skipped & ~np.isnan(values).all(axis=1)).any():
        notes.append(
            f"The clock skipped {format_time(wall_us[lost][0])[:16]}, so that hour is left out. If "
            "the times are in standard time all year, set --daylight to no."
        )
    return np.where(skipped, NO_TIME, utc_us // SECOND_US)

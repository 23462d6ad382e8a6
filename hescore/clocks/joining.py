"""Join the pieces of signal from several days, sheets or files into one recording."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from hescore.clocks.daylight_saving import clock_changes, offset_us
from hescore.clocks.resampling import Piece, check_count, check_length, disagree
from hescore.clocks.sampling_options import Sampling
from hescore.clocks.timestamps import DAY_US, SECOND_US, format_time
from hescore.errors import AmbiguityError, InputError
from hescore.support.arrays import Floats


class OverlapError(InputError):
    """Two files or sheets have different samples for the same time."""


@dataclass(frozen=True)
class Recording:
    """Evenly spaced samples as they were recorded, with NaN for a missing one."""

    values: Floats
    step_s: float
    start: pd.Timestamp | None
    name: str
    notes: tuple[str, ...]


def join(pieces: list[Piece], options: Sampling, name: str, notes: list[str]) -> Recording:
    """Join pieces into one recording. The list is emptied in the process, to free their memory."""
    if not pieces:
        raise InputError(f"“{name}” has no samples on the chosen days. Widen --from and --to.")
    steps = sorted({piece.step_us / SECOND_US for piece in pieces if len(piece.values) > 1})
    if len(steps) > 1:
        raise AmbiguityError(
            f"The parts of “{name}” have steps of {' and '.join(f'{s:g}' for s in steps)} s. "
            "Choose one with --step.",
            "step",
            [f"{step:g}" for step in steps],
        )
    step_us = round(steps[0] * SECOND_US) if steps else pieces[0].step_us
    pieces[:] = _on_one_timeline(pieces, options, notes)
    timeline = pieces[0].timeline
    values, start_us = _overlay(pieces, step_us, options.zone, name, notes)

    start: pd.Timestamp | None = pd.Timestamp(start_us, unit="us")
    if timeline == "utc":
        start = pd.Timestamp(start_us, unit="us", tz="UTC").tz_convert(options.zone)
    elif timeline == "undated" and start_us == 0:
        start = None
    elif timeline == "undated":
        notes.append("The times have no date, so the signal is put on 1 January 1970.")
    if np.isnan(values).all():
        raise InputError(f"“{name}” has no numbers where the signal should be. Check --column.")
    return Recording(values, step_us / SECOND_US, start, name, tuple(notes))


def _on_one_timeline(pieces: list[Piece], options: Sampling, notes: list[str]) -> list[Piece]:
    """Convert the pieces so that all their times count in the same way."""
    timelines = {piece.timeline for piece in pieces}
    if "undated" in timelines:
        undated = next(piece for piece in pieces if piece.timeline == "undated")
        if len(timelines) > 1:
            raise InputError(
                f"{undated.where} has no dates, so it cannot be joined with files that have. "
                "Read it on its own."
            )
        if any(options.days):
            raise InputError(f"{undated.where} has no dates. Leave out --from and --to.")
        return _end_to_end(pieces, notes)
    if "wall" in timelines and "utc" not in timelines and options.in_market_time:
        return [replace(piece, timeline="wall") for piece in pieces]
    if timelines != {"utc"}:
        notes.append(f"Times without a zone are taken as {options.zone.key}.")
    return [part for piece in pieces for part in _in_utc(piece, options.zone, notes)]


def _end_to_end(pieces: list[Piece], notes: list[str]) -> list[Piece]:
    """Place pieces without dates one after another, keeping their times of day."""
    placed = pieces[:1]
    for piece in pieces[1:]:
        end_us = placed[-1].end_us
        wait_us = (piece.start_us - end_us) % DAY_US if piece.start_us else 0
        placed.append(replace(piece, start_us=end_us + wait_us))
    if len(pieces) > 1:
        notes.append(
            f"The files have no dates, so they are joined in order, from {pieces[0].where} to "
            f"{pieces[-1].where}."
        )
    return placed


def _in_utc(piece: Piece, zone: ZoneInfo, notes: list[str]) -> Iterator[Piece]:
    """Convert a piece in local time to UTC, cutting it at each clock change."""
    if piece.timeline == "utc":
        yield piece
        return

    def index(time_us: int) -> int:
        return min(max(-((piece.start_us - time_us) // piece.step_us), 0), len(piece.values))

    def part(first: int, end: int, offset: int) -> Iterator[Piece]:
        if first < end:
            start_us = piece.start_us + first * piece.step_us - offset
            yield replace(piece, values=piece.values[first:end], start_us=start_us, timeline="utc")

    offset, changes = clock_changes(piece.start_us, piece.end_us, zone)
    first = 0
    for change in changes:
        end = index(change.end_us if change.repeats else change.first_us)
        yield from part(first, end, offset)
        first, offset = index(change.end_us), change.after_us
        if first > end:
            notes.append(
                f"The hour from {format_time(change.first_us)} in {piece.where} is left out, "
                f"because the clock in {zone.key} skips it."
            )
    yield from part(first, len(piece.values), offset)


def _overlay(
    pieces: list[Piece], step_us: int, zone: ZoneInfo, name: str, notes: list[str]
) -> tuple[Floats, int]:
    """Copy the pieces into one array, and return it with its start. Overlaps must agree."""
    pieces.sort(key=lambda piece: piece.start_us)
    start_us, end_us = pieces[0].start_us, max(piece.end_us for piece in pieces)
    if pieces[0].timeline == "undated":
        check_count((end_us - start_us) // step_us, step_us, f"“{name}”")
    check_length(start_us, end_us, step_us, sum(len(p.values) for p in pieces), f"“{name}”")
    if len(pieces) == 1:
        return np.require(pieces.pop().values, requirements=["C", "W"]), start_us

    firsts = [(piece.start_us - start_us + step_us // 2) // step_us for piece in pieces]
    values = np.empty(max(f + len(p.values) for f, p in zip(firsts, pieces, strict=True)))
    filled, doubled, latest = 0, 0, ""
    for first in firsts:
        piece = pieces.pop(0)
        values[filled:first] = np.nan
        shared = min(max(filled - first, 0), len(piece.values))
        joined, added = values[first : first + shared], piece.values[:shared]
        if len(clashes := np.flatnonzero(disagree(joined, added))):
            time_us = piece.start_us + int(clashes[0]) * step_us
            time_us += offset_us(time_us, zone) if piece.timeline == "utc" else 0
            raise OverlapError(
                f"{latest} and {piece.where} overlap and disagree, first at {format_time(time_us)} "
                f"({joined[clashes[0]]:g} and {added[clashes[0]]:g}). Leave one of them out, or "
                "cut it so that they do not overlap."
            )
        doubled += int(np.count_nonzero(~np.isnan(joined + added)))
        np.copyto(joined, added, where=np.isnan(joined))
        values[first + shared : first + len(piece.values)] = piece.values[shared:]
        if first + len(piece.values) > filled:
            filled, latest = first + len(piece.values), piece.where
    if doubled:
        notes.append(f"Samples that overlap and agree, read once: {doubled:,}.")
    return values, start_us

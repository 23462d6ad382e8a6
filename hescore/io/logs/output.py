"""Bring the records of a plant's output into MW, and join them on evenly spaced steps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hescore.clocks.joining import OverlapError, Recording, join
from hescore.clocks.resampling import Piece, to_piece
from hescore.errors import AmbiguityError, InputError, WrongKindError
from hescore.io.logs.names import PER_MW, UNIT_WORDS
from hescore.io.logs.rows import ChannelRows
from hescore.io.options import ReadOptions
from hescore.model.cleaning import USUAL_MARKERS
from hescore.model.meter_log import LONGEST_STEP_S
from hescore.support.arrays import true_stretches
from hescore.support.name_matching import listed

# No plant regulates by so few kW, and one that swings by so little does not stand at so many MW.
_SMALLEST_SWING_KW, _LARGEST_LEVEL_MW = 50, 1000
_MARKERS = (*USUAL_MARKERS, 999.99, 9999.99)
_NO_POWER = 1e10
_FAR_APART = 20
_FEWEST_MOVES = 200  # in one direction for each move back, in a counter


def blank_markers(record: ChannelRows, notes: list[str]) -> None:
    """Replace the markers for no data with NaN, in place.

    A plant metered in kW can really pass through 999 or 9999, so such a value counts as a marker
    only if the samples on both sides are far from it.
    """
    values = record.values
    sizes = np.abs(values)
    if not (peak := np.fmax.reduce(sizes, initial=0)) >= 99:
        return
    marked = np.isin(sizes, _MARKERS) | (sizes >= _NO_POWER)
    rest = np.fmax.reduce(sizes, where=~marked & (sizes < peak), initial=0)
    is_code = len(set(f"{peak:.0f}")) == 1  # such as 8888
    if 0 < rest < peak / (_FAR_APART if is_code else _FAR_APART**3):
        marked |= sizes == peak
    if not marked.any():
        return
    firsts, ends = true_stretches(marked).T
    beside = np.r_[np.nan, values, np.nan][[firsts, ends + 1]]
    reached = (np.abs(beside - values[[firsts, ends - 1]]) < 0.1 * sizes[firsts]).any(axis=0)
    marked[marked] = np.repeat(~reached, ends - firsts)
    if marked.any():
        notes.append(
            f"In “{record.name}”, markers for no data, such as {values[marked][0]:g}, taken as "
            f"missing: {np.count_nonzero(marked):,}."
        )
        values[marked] = np.nan


def to_megawatts(
    records: Sequence[ChannelRows], options: ReadOptions, notes: list[str]
) -> set[str]:
    """Convert the records of the output to MW in place, and return the units that they had."""
    given = "" if options.output_unit == "auto" else options.output_unit
    for record in records:
        blank_markers(record, notes)
        if given and record.unit not in ("", given):
            raise InputError(
                f"{record.where} gives “{record.name}” in {UNIT_WORDS[record.unit]}, not in "
                f"{UNIT_WORDS[given]}. Leave out --output-unit, or correct the file."
            )
    if all(np.isnan(record.values).all() for record in records):
        raise InputError(
            f"{records[0].where} has no numbers in “{records[0].name}”. Write plain numbers "
            "with the unit in the column's name, or check --output-column."
        )
    if not given and (unstated := [record for record in records if not record.unit]):
        given = _unstated_unit(unstated, notes)
    for record in records:
        np.divide(record.values, PER_MW[record.unit or given], out=record.values)
    units = {record.unit or given for record in records}
    names = listed(list(dict.fromkeys(record.name for record in records)))
    notes.insert(
        0, f"The output is {names}, in {' or '.join(map(UNIT_WORDS.__getitem__, sorted(units)))}."
    )
    return units


def _unstated_unit(records: Sequence[ChannelRows], notes: list[str]) -> str:
    low = np.fmin.reduce([np.fmin.reduce(record.values) for record in records])
    high = np.fmax.reduce([np.fmax.reduce(record.values) for record in records])
    where, name = records[0].where, records[0].name
    moves = np.diff(records[0].values)
    rises, falls = np.count_nonzero(moves > 0), np.count_nonzero(moves < 0)
    if max(rises, falls) > _FEWEST_MOVES * (1 + min(rises, falls)):
        raise AmbiguityError(
            f"{where} has “{name}” without a unit, and it moves only one way, like a counter of "
            "energy. Give the plant's power instead. If this is the power, set --output-unit.",
            "output-unit",
            PER_MW,
        )
    if high - low >= _SMALLEST_SWING_KW or max(high, -low) >= _LARGEST_LEVEL_MW:
        raise AmbiguityError(
            f"{where} does not give the unit of “{name}”, which runs from {low:,.6g} to "
            f"{high:,.6g}. Set --output-unit to mw, kw or w.",
            "output-unit",
            PER_MW,
        )
    notes.append(
        f"“{name}” has no unit, and swings too little to be kW, so it is taken as MW. If it is "
        "not, set --output-unit."
    )
    return "mw"


def joined_output(
    records: Sequence[ChannelRows], options: ReadOptions, name: str, notes: list[str]
) -> Recording:
    """Join the records. Gaps stay, and so does the meter's step unless the files differ in it."""
    said: list[str] = []
    pieces = _pieces(records, replace(options, step_s=None), said)
    if options.step_s and len({piece.step_us for piece in pieces}) > 1:
        said.clear()
        pieces = _pieces(records, options, said)
    if pieces and all(np.isnan(piece.values).all() for piece in pieces):
        pieces.clear()
    try:
        recording = join(pieces, options, name, said)
    except OverlapError as error:
        if len(names := list(dict.fromkeys(record.name for record in records))) > 1:
            problem = f"The files hold several powers for the same time: {listed(names)}."
            fix = "Choose the plant's net output with --output-column."
            raise AmbiguityError(f"{problem} {fix}", "output-column", names) from None
        raise InputError(f"{error} If one is the signal, name its column signal.") from None
    notes += [note.replace("the signal is put", "the log is put") for note in said]
    return recording


def _pieces(records: Sequence[ChannelRows], options: ReadOptions, notes: list[str]) -> list[Piece]:
    pieces = []
    for record in records:
        times, values = record.at_own_step()
        try:
            pieces.append(to_piece(times, values, options, record.where, notes, keep_gaps=True))
        except WrongKindError:
            raise WrongKindError(
                f"{record.where} has “{record.name}” only every 5 minutes or more, which is too "
                f"seldom to be scored. Give a log with a sample every few seconds, and at most "
                f"{LONGEST_STEP_S}."
            ) from None
    return [piece for piece in pieces if piece]

"""The one signal reader, behind `read_signal`, the commands and the dashboard."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from pathlib import Path

import pyarrow as pa

from hescore.clocks.joining import join
from hescore.errors import AmbiguityError, InputError, UnrelatedFileError, WrongKindError
from hescore.io.arguments import Source, naming_keywords, to_options, to_paths
from hescore.io.name_lookup import (
    are_one_signal,
    no_sheets_error,
)
from hescore.io.options import ReadOptions
from hescore.io.signals.sheet_selection import SignalPieces
from hescore.io.tables.containers import open_files
from hescore.io.tables.filenames import joint_name, shared_date_order
from hescore.model.frequency import REGULATION, other_grid_note, resembled_unit
from hescore.model.signal import SHORTEST_WINDOW_S, Quantity, Signal, recorded_signal
from hescore.support.name_matching import listed, says, says_synthetic

_MOST_NOTES = 20


@dataclass(frozen=True)
class SignalReading:
    """A signal, with what was taken from its files and what else they offer.

    ``sheet`` is empty if there are no sheets or several were joined, and ``column`` is empty if
    the columns are days.
    """

    signal: Signal
    layout: str
    sheet: str = ""
    column: str = ""
    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()


@naming_keywords
def read_signal(
    source: Source,
    *,
    sheet: str | None = None,
    column: str | int | None = None,
    step_s: float | None = None,
    scale: float = 1.0,
    sign: str = "export",
    unit: str = "auto",
    first_day: str | date | None = None,
    last_day: str | date | None = None,
    date_order: str = "auto",
    timezone: str | tzinfo = ReadOptions.timezone,
) -> Signal:
    """Read a regulation signal or grid frequency from a file, a folder, a zip or several.

    CSV and TSV (also gzipped), xlsx, xls, Parquet, npy and mat are told apart by their content.
    RegD is preferred unless ``sheet`` or ``column`` (a name, or a number from 1) says otherwise.
    Samples are divided by ``scale``, and turned over if ``sign`` is "import". ``first_day`` and
    ``last_day`` are both kept. ``date_order`` is "auto", "day-first", "month-first" or
    "year-first". ``timezone`` is that of times which name none. `Signal.notes` says what was
    assumed.

    Frequency, and a deviation that is named so, are recognised and kept as f − 50 Hz, for
    ``market="fcr"``. Where the file does not tell, ``unit`` is "hz", "mhz" or "regulation".

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "regd.csv")
    ...     _ = path.write_text("RegD\\n" + "50\\n-25\\n" * 1800)
    ...     signal = read_signal(path, step_s=2, scale=100)
    >>> signal.summary, signal.values[:2].tolist()
    ('2 hours at 2 s', [0.5, -0.25])
    """
    paths = to_paths(
        source, "read_signal", "For data in memory, use Signal.from_array or Signal.from_series."
    )
    first, last = (
        f"{day:%Y-%m-%d}" if isinstance(day, date) else day or "" for day in (first_day, last_day)
    )
    options = to_options(
        sheet=sheet,
        column=column,
        step_s=step_s,
        scale=scale,
        sign=sign,
        unit=unit,
        first_day=first,
        last_day=last,
        date_order=date_order,
        timezone=timezone,
    )
    return load_signal(paths, options).signal


def load_signal(
    paths: Sequence[Path],
    options: ReadOptions,
    *,
    names: Sequence[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SignalReading:
    """Read and join files, and tell what was understood.

    ``names`` are the user's names for files stored under other paths. ``progress`` is called
    with the files done and the files known so far; what it raises stops the reading.
    """
    if not paths:
        raise InputError("No file was given. Give a signal's file, folder or zip.")
    names = names or [path.name or path.resolve().name for path in paths]
    reading = _load_with_shared_date_order(paths, options, names, progress, [])
    signal = reading.signal
    named = any(says(REGULATION, name) for name in (reading.column, reading.sheet, *names))
    unnamed = options.unit == "auto" and options.scale == 1 and not named
    if unnamed and signal.quantity == "regulation" and resembled_unit(signal.values) == "hz":
        note = (
            "The values are faint and move like a frequency's deviation, so they are read as one. "
            "If they are a regulation signal, set --unit to regulation."
        )
        del reading, signal
        return _load_with_shared_date_order(
            paths, replace(options, unit="hz"), names, progress, [note]
        )
    return reading


def _load_with_shared_date_order(
    paths: Sequence[Path],
    options: ReadOptions,
    names: Sequence[str],
    progress: Callable[[int, int], None] | None,
    notes: list[str],
) -> SignalReading:
    try:
        return _load(paths, options, names, progress, list(notes))
    except AmbiguityError as error:
        unsettled = error.key == "date-order" and options.date_order == "auto"
        if not (unsettled and (order := shared_date_order(paths, names))):
            raise
    note = f"Dates are read {order}, as the files show when taken together."
    return _load(paths, replace(options, date_order=order), names, progress, [*notes, note])


def _load(
    paths: Sequence[Path],
    options: ReadOptions,
    names: Sequence[str],
    progress: Callable[[int, int], None] | None,
    notes: list[str],
) -> SignalReading:
    gathered = SignalPieces(options, synthetic=any(map(says_synthetic, names)), notes=notes)
    skipped: dict[str, InputError] = {}
    with closing(open_files(paths, names, progress)) as files:
        for file in files:
            try:
                gathered.add(file)
            except UnrelatedFileError as error:
                if not file.bundled:
                    raise
                skipped[file.name] = error
    if not gathered.layouts:
        raise WrongKindError(*[str(error) for error in skipped.values()][:3])
    if skipped:
        gathered.notes.append(f"Files without a signal are left out: {listed(list(skipped))}.")

    if options.sheet.strip() and not any(gathered.sheets):
        raise no_sheets_error(names)

    pa.default_memory_pool().release_unused()
    pieces = gathered.take_pieces()
    taken = list(dict.fromkeys(column for _, column in gathered.taken_columns if column))
    grid = gathered.grid()
    if not (grid or options.column.strip() or are_one_signal(taken)):
        raise InputError(
            f"The files hold different quantities: {listed(taken)}. Give only those of one "
            "signal or, if these are one, give the column's number as --column."
        )
    if len(taken) > 1:
        gathered.notes.append(f"Columns with different names are joined: {listed(taken)}.")

    quantity: Quantity = "frequency" if grid else "regulation"
    if grid:
        options = replace(options, usual_zone=grid.zone)
        gathered.notes[:0] = [other_grid_note(grid.other)] if grid.other else []
    recording = join(pieces, options, joint_name(names, "signal"), gathered.notes)
    signal = recorded_signal(recording, quantity, options.scale, options.sign == "import")
    signal = replace(signal, synthetic=gathered.synthetic, notes=_merge_notes(signal.notes))
    replace(signal).windows(SHORTEST_WINDOW_S)  # on a twin, so that the signal keeps no such cut
    layout = "; ".join(dict.fromkeys(gathered.layouts))
    return SignalReading(
        signal,
        "grid frequency, as " * bool(grid)
        + layout
        + (f", in {gathered.files} files" if gathered.files > 1 else ""),
        gathered.taken_sheets[0] if len(set(gathered.taken_sheets)) == 1 else "",
        taken[0] if taken else "",
        tuple(dict.fromkeys(filter(None, gathered.sheets))),
        tuple(dict.fromkeys(gathered.columns)),
    )


def _merge_notes(notes: Iterable[str]) -> tuple[str, ...]:
    """Each note once, with the counts at the end of like notes added up."""
    counts: dict[str, int] = {}
    for note in notes:
        counted = re.fullmatch(r"(.*): (\d[\d,]*)\.", note)
        text, count = (counted[1], int(counted[2].replace(",", ""))) if counted else (note, 0)
        counts[text] = counts.get(text, 0) + count
    merged = [f"{text}: {count:,}." if count else text for text, count in counts.items()]
    more = len(merged) - _MOST_NOTES
    return (*merged[:_MOST_NOTES], *([f"Further notes: {more}."] if more > 0 else []))

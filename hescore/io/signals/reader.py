"""Read a regulation signal or grid frequency, for Python, the commands and the dashboard."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from functools import partial
from pathlib import Path
from typing import TypeVar

import pyarrow as pa

from hescore.clocks.joining import join
from hescore.errors import AmbiguityError, InputError, UnrelatedFileError, WrongKindError
from hescore.io.arguments import Source, naming_keywords, to_options, to_paths
from hescore.io.name_lookup import are_one_signal, no_sheets_error
from hescore.io.options import ReadOptions
from hescore.io.signals.sheet_selection import SignalPieces
from hescore.io.tables.containers import open_files
from hescore.io.tables.filenames import joint_name, shared_date_order
from hescore.io.tables.formats import sheets_of
from hescore.model.frequency import REGULATION, other_grid_note, resembled_unit
from hescore.model.signal import SHORTEST_WINDOW_S, Quantity, Signal, recorded_signal
from hescore.support.name_matching import listed, says, says_synthetic

DEVIATION_NOTE = (
    "The values are very small and move like a frequency deviation, so they are read as one. If "
    "they are a regulation signal, set --unit to regulation."
)
_MOST_NOTES = 20

_Loaded = TypeVar("_Loaded")


@dataclass(frozen=True)
class SignalReading:
    """A signal, with the sheet and column that it came from and the others that could be chosen.

    ``sheet`` is empty if the files have no sheets or several sheets were joined. ``column`` is
    empty if the columns are days.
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
    """Read a regulation signal or grid frequency from files.

    CSV and TSV (also gzipped), xlsx, xls, JSON, Parquet, npy and mat files are recognised by their
    content. Grid frequency is recognised too, and is stored as f − 50 Hz for ``market="fcr"``.

    Parameters
    ----------
    source : str, path-like, or iterable of these
        One or more files, folders or zips. Their contents are joined in time order.
    sheet : str, optional
        The sheet of the workbook, or the MATLAB variable, to read. By default, the sheet that holds
        RegD, or all the sheets that are named after a date.
    column : str or int, optional
        The column or tag to read, by its name or by its number counted from 1. By default, RegD.
    step_s : float, optional
        The time between samples, in seconds. By default it comes from the file's times, or is 2 s
        if the file has none. A file with times is resampled to this step.
    scale : float, default 1
        The value, in the file's unit, that stands for a full signal, such as 100 for percent. The
        samples are divided by it.
    sign : {"export", "import"}, default "export"
        What a positive value asks the plant to do. For a frequency deviation, "import" means that
        the values are 50 Hz − f.
    unit : {"auto", "regulation", "hz", "mhz"}, default "auto"
        Whether the values are a regulation signal, or a frequency or its deviation in Hz or mHz.
        With "auto", their size and the name of their column decide.
    first_day : str or date, optional
        The first day to keep, such as "2020-07-16". By default, the first day in the files.
    last_day : str or date, optional
        The last day to keep, which is included. By default, the last day in the files.
    date_order : {"auto", "day-first", "month-first", "year-first"}, default "auto"
        How to read a date such as 01/02/2024. With "auto", the dates in the files decide, and an
        error is raised if they are ambiguous.
    timezone : str or tzinfo, optional
        The time zone of times that do not state one, such as "America/Chicago" or "UTC". By
        default, America/New_York for a regulation signal, and the zone of the power grid for
        frequency.

    Returns
    -------
    Signal
        Evenly spaced samples, with NaN where one is missing. A regulation signal lies between −1
        and 1, and a frequency deviation is in Hz. ``notes`` lists what was assumed or left out.

    Raises
    ------
    InputError
        If the files cannot be read or are ambiguous. The message gives the cause and the fix.

    Examples
    --------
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
    options = to_options(
        sheet=sheet,
        column=column,
        step_s=step_s,
        scale=scale,
        sign=sign,
        unit=unit,
        first_day=first_day,
        last_day=last_day,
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
    """Read and join signal files, and report how they were understood.

    ``names`` are the user's names for files that are stored under other paths. ``progress`` is
    called with the number of files done and the number known so far, and can raise to stop the
    reading.
    """
    if not paths:
        raise InputError("No file was given. Give a signal's file, folder or zip.")
    names = names or [path.name or path.resolve().name for path in paths]

    load = partial(with_shared_dates, partial(_load, paths, names, progress), paths, names)
    reading = load(options, [])
    if is_unnamed_deviation(reading, options, names):
        del reading
        return load(replace(options, unit="hz"), [DEVIATION_NOTE])
    return reading


def with_shared_dates(
    load: Callable[[ReadOptions, list[str]], _Loaded],
    paths: Sequence[Path],
    names: Sequence[str],
    options: ReadOptions,
    notes: list[str],
) -> _Loaded:
    """Load the files. If one file's date order is ambiguous, let the others settle it."""
    try:
        return load(options, list(notes))
    except AmbiguityError as error:
        unsettled = error.key == "date-order" and options.date_order == "auto"
        if not (unsettled and (order := shared_date_order(paths, names))):
            raise
    note = f"Dates are read {order}, as the files show when taken together."
    return load(replace(options, date_order=order), [*notes, note])


def is_unnamed_deviation(
    reading: SignalReading, options: ReadOptions, names: Sequence[str]
) -> bool:
    """Return whether what was read as a regulation signal is a frequency deviation in Hz."""
    signal = reading.signal
    named = any(says(REGULATION, name) for name in (reading.column, reading.sheet, *names))
    unnamed = options.unit == "auto" and options.scale == 1 and not named
    return unnamed and signal.quantity == "regulation" and resembled_unit(signal.values) == "hz"


def _load(
    paths: Sequence[Path],
    names: Sequence[str],
    progress: Callable[[int, int], None] | None,
    options: ReadOptions,
    notes: list[str],
) -> SignalReading:
    gathered = SignalPieces(options, synthetic=any(map(says_synthetic, names)), notes=notes)
    skipped: dict[str, InputError] = {}
    with closing(open_files(paths, names, progress)) as files:
        for file in files:
            try:
                gathered.add(file, sheets_of(file))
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
    reading = joined_signal(gathered, joint_name(names, "signal"))
    # Refuse a signal without one usable period. A copy is cut, so that the signal caches nothing.
    replace(reading.signal).windows(SHORTEST_WINDOW_S)
    return reading


def joined_signal(gathered: SignalPieces, name: str) -> SignalReading:
    """Join the pieces that were gathered into one signal, and scale and clean its samples."""
    options = gathered.options
    pa.default_memory_pool().release_unused()
    pieces = gathered.take_pieces()
    taken = list(dict.fromkeys(column for _, column in gathered.taken_columns if column))
    grid = gathered.grid()
    if not (grid or options.column.strip() or are_one_signal(taken)):
        raise InputError(
            f"The files hold different quantities: {listed(taken)}. Give only the files of one "
            "signal. If these columns are the same signal, give the column's number as --column."
        )
    if len(taken) > 1:
        gathered.notes.append(f"Columns with different names are joined: {listed(taken)}.")

    quantity: Quantity = "frequency" if grid else "regulation"
    if grid:
        options = replace(options, usual_zone=grid.zone)
        if grid.other:
            gathered.notes.insert(0, other_grid_note(grid.other))
    recording = join(pieces, options, name, gathered.notes)
    signal = recorded_signal(recording, quantity, options.scale, options.sign == "import")
    signal = replace(signal, synthetic=gathered.synthetic, notes=merge_notes(signal.notes))
    layout = "; ".join(dict.fromkeys(gathered.layouts))
    if grid:
        layout = f"grid frequency, as {layout}"
    if gathered.files > 1:
        layout += f", in {gathered.files} files"
    return SignalReading(
        signal,
        layout,
        sheet=gathered.taken_sheets[0] if len(set(gathered.taken_sheets)) == 1 else "",
        column=taken[0] if taken else "",
        sheets=tuple(dict.fromkeys(filter(None, gathered.sheets))),
        columns=tuple(dict.fromkeys(gathered.columns)),
    )


def merge_notes(notes: Iterable[str]) -> tuple[str, ...]:
    """Return each note once. Notes that differ only in the count at their end are added up."""
    counts: dict[str, int] = {}
    for note in notes:
        counted = re.fullmatch(r"(.*): (\d[\d,]*)\.", note)
        text, count = (counted[1], int(counted[2].replace(",", ""))) if counted else (note, 0)
        counts[text] = counts.get(text, 0) + count
    merged = [f"{text}: {count:,}." if count else text for text, count in counts.items()]
    if len(merged) > _MOST_NOTES:
        merged[_MOST_NOTES:] = [f"Further notes: {len(merged) - _MOST_NOTES}."]
    return tuple(merged)

"""Read a plant's meter log, for Python, the commands and the dashboard."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date, tzinfo
from functools import partial
from pathlib import Path

import pandas as pd

from hescore.errors import InputError, UnrelatedFileError
from hescore.io.arguments import Source, naming_keywords, to_options, to_paths
from hescore.io.logs.offers import with_offer, with_offer_files
from hescore.io.logs.output import joined_output, to_megawatts
from hescore.io.logs.sorting import LogFiles
from hescore.io.logs.terms import terms_of
from hescore.io.options import ReadOptions
from hescore.io.signals.reader import (
    DEVIATION_NOTE,
    SignalReading,
    is_unnamed_deviation,
    joined_signal,
    merge_notes,
    with_shared_dates,
)
from hescore.io.tables.containers import File, open_files
from hescore.io.tables.filenames import joint_name
from hescore.io.tables.formats import frame_table, sheets_of
from hescore.model.meter_log import MeterLog
from hescore.support.name_matching import listed, says_synthetic

_Reading = tuple[MeterLog, SignalReading | None]
_EPOCH = pd.Timestamp(0, unit="us")


@naming_keywords
def read_log(
    source: Source | pd.DataFrame,
    *,
    offer: Source | None = None,
    column: str | int | None = None,
    output_column: str | int | None = None,
    output_unit: str = "auto",
    output_timezone: str | tzinfo = "",
    bid_column: str | int | None = None,
    basepoint_column: str | int | None = None,
    sheet: str | None = None,
    step_s: float | None = None,
    scale: float = 1.0,
    sign: str = "export",
    unit: str = "auto",
    first_day: str | date | None = None,
    last_day: str | date | None = None,
    date_order: str = "auto",
    timezone: str | tzinfo = ReadOptions.timezone,
) -> MeterLog:
    """Read what a plant's meter recorded, with the signal that the plant followed.

    The output and the signal may be columns of one table, or be in files of their own, with
    different steps. A signal's file may have any layout that `read_signal` takes. Columns of the
    bid and the basepoint are recognised by their names, and so is the CSV of an offer.

    Parameters
    ----------
    source : str, path-like, iterable of these, or pandas.DataFrame
        One or more files, folders or zips, in any order. A DataFrame has its times in its index or
        in a column.
    offer : str, path-like, or iterable of these, optional
        The CSV files of the offer that was submitted, if they are not part of ``source``.
    column : str or int, optional
        The column or tag of the signal or the frequency, by its name or by its number counted from
        1. With "none", the log has no signal.
    output_column : str or int, optional
        The column or tag of the plant's net output. By default, the one that is named like it.
    output_unit : {"auto", "mw", "kw", "w"}, default "auto"
        The unit of an output whose name or row of units does not state one.
    output_timezone : str or tzinfo, optional
        The time zone of the meter's file, if the signal has a file of its own in another zone.
    bid_column, basepoint_column : str or int, optional
        The column or tag of the bid and of the basepoint, or "none" to use no column. By default,
        those that are named like them.
    sheet : str, optional
        The sheet to read, if a workbook has several that could hold the output or the signal.
    step_s : float, optional
        The time between the signal's samples, in seconds, as in `read_signal`. The output keeps its
        own step, unless its files differ in it.
    scale : float, default 1
        The value that stands for a full signal, such as 100 for percent.
    sign : {"export", "import"}, default "export"
        What a positive value of the signal asks the plant to do.
    unit : {"auto", "regulation", "hz", "mhz"}, default "auto"
        Whether the signal is a regulation signal, or a frequency or its deviation in Hz or mHz.
    first_day, last_day : str or date, optional
        The first and the last day to keep, such as "2020-07-16".
    date_order : {"auto", "day-first", "month-first", "year-first"}, default "auto"
        How to read a date such as 01/02/2024.
    timezone : str or tzinfo, optional
        The time zone of times that do not state one. By default, the zone of the power grid beside
        frequency, and otherwise America/New_York.

    Returns
    -------
    MeterLog
        The output in MW at a fixed step, with NaN in every gap. ``notes`` says which columns were
        taken, and what was assumed or left out.

    Raises
    ------
    InputError
        If there is no output, or a column or a unit is unclear. The message gives the cause and
        the fix.

    Examples
    --------
    >>> times = pd.date_range("2020-07-16 09:00", periods=1200, freq="2s")
    >>> frame = pd.DataFrame({"RegD": [0.5, -0.5] * 600, "POI kW": [980, -1010] * 600}, times)
    >>> log = read_log(frame)
    >>> log.summary, log.output_mw[:2].tolist()
    ('40 minutes of output at 2 s, 2020-07-16 to 2020-07-16', [0.98, -1.01])
    """
    given = {"output": output_column, "bid": bid_column, "basepoint": basepoint_column}
    options = to_options(
        **{f"{role}_column": "" if name is None else str(name) for role, name in given.items()},
        output_unit=output_unit.lower() if isinstance(output_unit, str) else output_unit,
        output_timezone=str(output_timezone),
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
    advice = "For data in memory, give one DataFrame."
    if isinstance(source, pd.DataFrame):
        log = _settled(partial(_load_frame, source), options, ["log"])
    else:
        log = load_log(to_paths(source, "read_log", advice), options)
    return log if offer is None else with_offer(log, to_paths(offer, "offer", ""), options)


def load_log(
    paths: Sequence[Path],
    options: ReadOptions,
    *,
    names: Sequence[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> MeterLog:
    """Read the files of one log. ``names`` and ``progress`` are as in `load_signal`.

    Times without a zone are in the zone of the log's signal. Only a log without a signal takes
    the ``usual_zone`` of the options.
    """
    if not paths:
        raise InputError("No file was given. Give a meter log's file, folder or zip.")
    names = names or [path.name or path.resolve().name for path in paths]
    load = partial(with_shared_dates, partial(_load_files, paths, names, progress), paths, names)
    return _settled(load, options, names)


def _settled(
    load: Callable[[ReadOptions, list[str]], _Reading], options: ReadOptions, names: Sequence[str]
) -> MeterLog:
    """Load a log, and load it again if its signal turns out to be a frequency deviation."""
    log, reading = load(options, [])
    if reading and is_unnamed_deviation(reading, options, names):
        return load(replace(options, unit="hz"), [DEVIATION_NOTE])[0]
    return log


def _load_frame(frame: pd.DataFrame, options: ReadOptions, notes: list[str]) -> _Reading:
    if frame.empty:
        raise InputError("The DataFrame is empty. Give one with times and the plant's output.")
    found = LogFiles(options, notes)
    found.add(File(Path(), "log", "frame", False), {"": partial(frame_table, frame)})
    return _log_of(found, options, ["log"])


def _load_files(
    paths: Sequence[Path],
    names: Sequence[str],
    progress: Callable[[int, int], None] | None,
    options: ReadOptions,
    notes: list[str],
) -> _Reading:
    found = LogFiles(replace(options, usual_zone=ReadOptions.usual_zone), notes)
    skipped = []
    with closing(open_files(paths, names, progress)) as files:
        for file in files:
            try:
                found.add(file, sheets_of(file))
            except UnrelatedFileError:
                if not file.bundled:
                    raise
                skipped.append(file.name)
    if skipped:
        notes.append(f"Files that are no part of a log are left out: {listed(skipped)}.")
    return _log_of(found, options, names)


def _log_of(found: LogFiles, options: ReadOptions, names: Sequence[str]) -> _Reading:
    """Join what the files hold into a log, which is named after the meter's files if it can be."""
    found.check(list(names))
    meters, notes = found.meters, found.notes
    own = [name for name in names if any(t.where.startswith(f"“{name}”") for t in meters)]
    name = joint_name(own or names, "log")
    synthetic = found.signals.synthetic or any(map(says_synthetic, names))
    synthetic |= any(table.synthetic for table in found.tables)
    found.signals.synthetic = synthetic
    if reading := _signal(found, name):
        grid = found.signals.grid()
        options = replace(options, usual_zone=grid.zone if grid else ReadOptions.usual_zone)

    if options.output_timezone.strip():
        if reading and not found.signal_files:
            raise InputError("The output and the signal share a file. Give its zone as --timezone.")
        try:
            options = replace(options, timezone=options.output_timezone)
        except InputError as error:
            raise InputError(str(error).replace("--timezone", "--output-timezone")) from None

    outputs = [table.records["output"] for table in meters]
    units = to_megawatts(outputs, options, notes)
    output = joined_output(outputs, options, name, notes)
    terms = terms_of([table.records for table in found.tables], output, units, options, notes)
    signal, start = reading.signal if reading else None, output.start
    if all(table.is_elapsed for table in meters):
        # Seconds since a start count from the first sample of the signal, or else of the output.
        first = _EPOCH + pd.Timedelta(microseconds=found.signals.elapsed_us)
        if not found.signal_files:
            first = (signal.start if signal else start) or _EPOCH
            signal = signal and replace(signal, start=None)
        moved = _EPOCH + ((start or _EPOCH) - first)
        start = None if moved == _EPOCH else moved
    notes.insert(1, _signal_note(found, reading))
    said = tuple(dict.fromkeys([*merge_notes(notes), *(signal.notes if signal else ())]))
    log = MeterLog(
        output.values, output.step_s, start, signal, name=name, synthetic=synthetic, notes=said
    )
    log = replace(log, **terms)  # type: ignore[arg-type]
    return with_offer_files(log, found.offers, options) if found.offers else log, reading


def _signal(found: LogFiles, name: str) -> SignalReading | None:
    """Join the signal. One in files of its own is preferred to a column beside the output."""
    beside = [table for table in found.meters if "signal" in table.records]
    if found.signal_files:
        if unused := list(dict.fromkeys(table.chosen["signal"].name for table in beside)):
            found.notes.append(f"The signal has its own file, so {listed(unused)} is left out.")
        return joined_signal(found.signals, joint_name(found.signal_files, "signal"))
    for table in found.meters:
        if table.doubt:
            raise table.doubt
    for table in beside:
        table.read()
        found.signals.collect(table, name, "")
    return joined_signal(found.signals, name) if beside else None


def _signal_note(found: LogFiles, reading: SignalReading | None) -> str:
    if reading is None:
        return "The log holds no signal and no frequency."
    noun = "frequency" if reading.signal.quantity == "frequency" else "signal"
    column = f"“{reading.column}”" if reading.column else ""
    files = f"in {listed(found.signal_files)}" if found.signal_files else ""
    return f"The {noun} is {' '.join(filter(None, [column, files]))}."

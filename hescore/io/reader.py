"""The one signal reader, behind `read_signal`, the commands and the dashboard."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from hescore.errors import InputError
from hescore.io.choosing import (
    REGA,
    REGD,
    find_named,
    likeliest,
    listed,
    not_found,
    says,
    says_synthetic,
)
from hescore.io.containers import File, UnrelatedFileError, open_files
from hescore.io.dates import readings, to_dates
from hescore.io.grid import MOST_SAMPLES, MOST_YEARS, Piece
from hescore.io.joining import to_signal
from hescore.io.layouts import read_layout
from hescore.io.options import ReadOptions
from hescore.io.table import Table
from hescore.io.tables import Sheets, sheets_of
from hescore.signal import SHORTEST_WINDOW_S, Signal

_FEWEST_ROWS = 30
_MOST_NOTES = 20
_DATE_IN_NAME = r"(?<!\d)(\d{4}[-_. ]\d\d[-_. ]\d\d|\d\d?[-_. ]\d\d?[-_. ]\d{4}|\d{8})(?!\d)"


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


def read_signal(
    source: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    sheet: str | None = None,
    column: str | int | None = None,
    step_s: float | None = None,
    scale: float = 1.0,
    sign: str = "export",
    first_day: str | date | None = None,
    last_day: str | date | None = None,
    date_order: str = "auto",
    timezone: str = ReadOptions.timezone,
) -> Signal:
    """Read a regulation signal from a file, a folder, a zip or several of them.

    CSV and TSV (also gzipped), xlsx, xls, Parquet, npy and mat are told apart by their content.
    RegD is preferred unless ``sheet`` or ``column`` (a name, or a number from 1) says otherwise.
    Samples are divided by ``scale``, and turned over if ``sign`` is "import". ``first_day`` and
    ``last_day`` are both kept. ``date_order`` is "auto", "day-first" or "month-first".
    ``timezone`` is that of times which name none. `Signal.notes` says what was assumed.
    """
    sources = [source] if isinstance(source, str | os.PathLike) else list(source)
    if not all(isinstance(path, str | os.PathLike) and str(path) for path in sources):
        raise InputError(
            "read_signal takes paths. For data in memory, use Signal.from_array or "
            "Signal.from_series."
        )
    first, last = (
        f"{day:%Y-%m-%d}" if isinstance(day, date) else day or "" for day in (first_day, last_day)
    )
    options = ReadOptions(
        sheet=sheet or "",
        column="" if column is None else str(column),
        step_s=step_s,
        scale=scale,
        sign=sign,
        first_day=first,
        last_day=last,
        date_order=date_order,
        timezone=timezone,
    )
    return load_signal([Path(path) for path in sources], options).signal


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
    gathered = _Gathered(options, synthetic=any(map(says_synthetic, names)))
    passed_over: dict[str, InputError] = {}
    with closing(open_files(paths, names, progress)) as files:
        for file in files:
            try:
                gathered.add(file)
            except UnrelatedFileError as error:
                if not file.bundled:
                    raise
                passed_over[file.name] = error
    if not gathered.layouts:
        raise InputError(*[str(error) for error in passed_over.values()][:3])
    if passed_over:
        gathered.notes.append(f"Files without a signal are left out: {listed(list(passed_over))}.")

    taken = list(dict.fromkeys(filter(None, gathered.taken_columns)))
    if len(taken) > 1:
        gathered.notes.append(f"Columns with different names are joined: {listed(taken)}.")

    name = _stem(names[0]) + (f" and {len(names) - 1} more" if len(names) > 1 else "")
    signal = to_signal(gathered.take_pieces(), options, name, gathered.notes)
    signal = replace(signal, synthetic=gathered.synthetic, notes=_merged(signal.notes))
    replace(signal).windows(SHORTEST_WINDOW_S)  # on a twin, so that the signal keeps no such cut
    layout = "; ".join(dict.fromkeys(gathered.layouts))
    return SignalReading(
        signal,
        layout + (f", in {gathered.files} files" if gathered.files > 1 else ""),
        gathered.taken_sheets[0] if len(set(gathered.taken_sheets)) == 1 else "",
        taken[0] if taken else "",
        tuple(dict.fromkeys(filter(None, gathered.sheets))),
        tuple(dict.fromkeys(gathered.columns)),
    )


@dataclass
class _Gathered:
    """What the files have given so far."""

    options: ReadOptions
    synthetic: bool
    files: int = 0
    samples: int = 0
    pieces: list[tuple[str, Piece]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    layouts: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    taken_sheets: list[str] = field(default_factory=list)
    taken_columns: list[str] = field(default_factory=list)

    def add(self, file: File) -> None:
        sheets = sheets_of(file)
        tables = 0
        for sheet, table, day in self._tables(file, sheets):
            where = f"“{file.name}”" + (f", sheet “{sheet}”" if sheet and len(sheets) > 1 else "")
            found = read_layout(table, self.options, where, day)
            daily = sheet and _date_in(sheet) and found.column
            self.layouts.append("one sheet a day" if daily else found.layout)
            self.pieces += [(file.name, piece) for piece in found.pieces]
            self.notes += found.notes
            self.columns += found.columns
            self.taken_sheets.append(sheet)
            self.taken_columns.append(found.column)
            marks = (file.name, sheet, *table.titles, *table.header)
            self.synthetic |= any(map(says_synthetic, marks))
            self.samples += sum(len(piece.values) for piece in found.pieces)
            if self.samples > MOST_SAMPLES:
                raise InputError(
                    f"The files hold more than the limit of {MOST_SAMPLES:,} samples ({MOST_YEARS} "
                    "years at 1 s). Give fewer, or choose a period with --from and --to."
                )
            tables += 1
        if not tables:
            raise UnrelatedFileError(
                f"“{file.name}” holds no table of numbers. Give a file with one sample in each "
                "row, or one in PJM's monthly layout."
            )
        self.sheets += sheets
        self.files += 1

    def _tables(self, file: File, sheets: Sheets) -> Iterator[tuple[str, Table, date | None]]:
        """The sheets to read, each with the date that it or its file is named for."""
        where, names = f"“{file.name}”", list(sheets)
        daily = [name for name in names if _date_in(name)]
        # Unless they are of one signal, such as "RegA 2025-10-01" and "RegD 2025-10-01".
        daily = [name for name in daily if says(REGD, name)] or daily
        loaded: dict[str, Table | None] = {}
        wanted = self.options.sheet.strip()
        if wanted and any(names):
            if (place := find_named(wanted, names)) is None:
                raise not_found("sheet", wanted, names, where)
            chosen = [names[place]]
        elif daily or len(names) < 2:
            chosen = daily or names
        else:
            likely = [name for name in names if says(REGD, name)]
            if len(likely) != 1:
                loaded = {name: sheets[name]() for name in names}
                full = {n: t for n, t in loaded.items() if t and len(t.sample[0]) >= _FEWEST_ROWS}
                likely = [n for n, t in full.items() if any(says(REGD, h) for h in t.header)]
                likely = likely or list(full)
            chosen = [likeliest("sheet", likely, where)] if likely else []
            self.notes += [f"Of the sheets {listed(names)}, “{name}” is taken." for name in chosen]
        for name in chosen:
            if table := loaded.get(name) or sheets[name]():
                yield name, table, self._day(table, name, daily, file)

    def _day(self, table: Table, sheet: str, daily: list[str], file: File) -> date | None:
        cells = [column[-1] for column in table.sample]
        if not any(re.fullmatch(r"\d+:[\d:.,]+\W*([AaPp]\W*[Mm]\.?)?|0[.,]\d+", c) for c in cells):
            return None  # only times of day need a date, so an ambiguous name does no harm
        names = daily if sheet in daily else [_stem(file.name)]
        texts = [_date_in(name) for name in names]
        if sheet not in daily and not any(":" in cell for cell in cells):
            return None
        dates, notes = to_dates(texts, self.options.date_order, f"“{file.name}”")
        self.notes += notes
        return dates[daily.index(sheet) if sheet in daily else 0]

    def take_pieces(self) -> list[Piece]:
        """Hand over the pieces, without those of RegA's files if there are RegD's too."""
        names = dict.fromkeys(name for name, _ in self.pieces)
        other = [name for name in names if says(REGA, name) and not says(REGD, name)]
        if not any(says(REGD, name) for name in names):
            other = []
        if other:
            self.notes.append(f"RegD is taken, and RegA is left out: {listed(other)}.")
        pieces = [piece for name, piece in self.pieces if name not in other]
        self.pieces.clear()
        return pieces


def _date_in(name: str) -> str:
    """The date in a sheet's or a file's name, or nothing."""
    return next((t for t in (name, *re.findall(_DATE_IN_NAME, name)) if any(readings(t))), "")


def _stem(name: str) -> str:
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r"(?i)(\.[a-z][a-z0-9]{1,6})?(\.gz)?$", "", last, count=1)[:100] or "signal"


def _merged(notes: Iterable[str]) -> tuple[str, ...]:
    """Each note once, with the counts at the end of like notes added up."""
    counts: dict[str, int] = {}
    for note in notes:
        counted = re.fullmatch(r"(.*): (\d[\d,]*)\.", note)
        text, count = (counted[1], int(counted[2].replace(",", ""))) if counted else (note, 0)
        counts[text] = counts.get(text, 0) + count
    merged = [f"{text}: {count:,}." if count else text for text, count in counts.items()]
    more = len(merged) - _MOST_NOTES
    return (*merged[:_MOST_NOTES], *([f"Further notes: {more}."] if more > 0 else []))

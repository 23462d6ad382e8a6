"""Choose the sheets of each file that hold the signal, and collect their pieces of signal."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from hescore.clocks.dates import to_dates
from hescore.clocks.resampling import MOST_SAMPLES, MOST_YEARS, Piece
from hescore.errors import InputError, UnrelatedFileError
from hescore.io.name_lookup import (
    REGA,
    REGD,
    find_named,
    likeliest_signal,
    not_found_error,
    refuse_days_without_year,
    signal_pattern,
)
from hescore.io.options import ReadOptions
from hescore.io.signals.layouts import LayoutReader
from hescore.io.signals.power_grids import PowerGrid
from hescore.io.tables.containers import File
from hescore.io.tables.filenames import date_in_name, stem
from hescore.io.tables.formats import Sheets
from hescore.io.tables.table import FileTable
from hescore.support.name_matching import listed, says, says_synthetic

_FEWEST_ROWS = 30


@dataclass
class SignalPieces:
    """The pieces of signal from the files read so far, with their sheets and columns."""

    options: ReadOptions
    synthetic: bool
    files: int = 0
    samples: int = 0
    elapsed_us: int = 0  # as in the first `LayoutReader`
    pieces: list[tuple[str, Piece]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    layouts: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    taken_sheets: list[str] = field(default_factory=list)
    taken_columns: list[tuple[str, str]] = field(default_factory=list)
    grids: dict[PowerGrid | None, str] = field(default_factory=dict)  # each with its first file

    def grid(self) -> PowerGrid | None:
        """Return the grid whose frequency the files hold, or None for a regulation signal."""
        if len(self.grids) > 1:
            held = [
                f"“{name}” holds "
                + (f"{grid.other or 'Continental'} frequency" if grid else "a regulation signal")
                for grid, name in self.grids.items()
            ]
            raise InputError(
                f"{', but '.join(held)}. Give the files of one recording, or say with --unit "
                "what all of them hold."
            )
        return next(iter(self.grids), None)

    def add(self, file: File, sheets: Sheets) -> None:
        """Read the signal in one more file, which has these sheets."""
        tables = 0
        for sheet, table, day in self._tables(file, sheets):
            where = f"“{file.name}”" + (f", sheet “{sheet}”" if sheet and len(sheets) > 1 else "")
            reader = LayoutReader(table, self.options, where, sheet or file.name, day)
            reader.read()
            self.collect(reader, file.name, sheet)
            tables += 1
        if not tables:
            raise UnrelatedFileError(
                f"“{file.name}” holds no table of numbers. Give a file with one sample in each "
                "row, or one in PJM's monthly layout."
            )
        self.sheets += sheets
        self.files += 1

    def collect(self, reader: LayoutReader, name: str, sheet: str) -> None:
        """Keep what a reader found in one sheet of the file with this name."""
        self.elapsed_us = self.elapsed_us if self.layouts else reader.elapsed_us
        daily = sheet and date_in_name(sheet) and reader.columns.taken
        self.layouts.append("one sheet a day" if daily else reader.layout)
        self.pieces += [(name, piece) for piece in reader.pieces]
        self.notes += reader.notes
        self.grids = dict.fromkeys(reader.grids, name) | self.grids
        self.columns += reader.columns.offered
        self.taken_sheets.append(sheet)
        self.taken_columns.append((name, reader.columns.taken))
        marks = (name, sheet, *reader.table.titles, *reader.table.header)
        self.synthetic |= any(map(says_synthetic, marks))
        self.samples += sum(len(piece.values) for piece in reader.pieces)
        if self.samples > MOST_SAMPLES:
            raise InputError(
                f"The files hold more than the limit of {MOST_SAMPLES:,} samples ({MOST_YEARS} "
                "years at 1 s). Give fewer, or choose a period with --from and --to."
            )

    def _tables(
        self, file: File, sheets: Sheets
    ) -> Iterator[tuple[str, FileTable, Callable[[], date | None]]]:
        """Yield each sheet to read: its name, its table, and a function that returns its date."""
        where, names = f"“{file.name}”", list(sheets)
        wanted = self.options.sheet.strip()
        pattern_asked = signal_pattern(wanted or self.options.column)
        matching = [name for name in names if pattern_asked and says(pattern_asked, name)]
        daily = [name for name in names if date_in_name(name)]
        # Of sheets such as "RegA 2025-10-01" and "RegD 2025-10-01", read only one signal's.
        daily = [name for name in daily if says(pattern_asked or REGD, name)] or daily
        loaded: dict[str, FileTable | None] = {}
        if wanted and (place := find_named(wanted, names)) is not None:
            chosen = [names[place]]
        elif len(matching) == 1 or (matching and matching == daily):
            chosen = matching
        elif wanted and any(names):
            raise not_found_error("sheet", wanted, names, where)
        elif daily or len(names) < 2:
            chosen = daily or names
            if undated := [name for name in names if name not in chosen and not date_in_name(name)]:
                self.notes.append(
                    f"Sheets without a full date in their name are left out: {listed(undated)}. "
                    "If one is a day, name it like 2020-07-16."
                )
        else:
            refuse_days_without_year("sheet", names, where)
            likely = [name for name in names if says(REGD, name)]
            if len(likely) != 1:
                loaded = {name: sheets[name]() for name in names}
                full = {n: t for n, t in loaded.items() if t and len(t.sample[0]) >= _FEWEST_ROWS}
                likely = [n for n, t in full.items() if any(says(REGD, h) for h in t.header)]
                likely = likely or list(full)
            chosen = [likeliest_signal("sheet", likely, where)] if likely else []
            self.notes += [f"Of the sheets {listed(names)}, “{name}” is taken." for name in chosen]
        for name in chosen:
            if table := loaded.get(name) or sheets[name]():
                yield name, table, partial(self.day, name, daily, file)

    def day(self, sheet: str, daily: list[str], file: File) -> date | None:
        """Return the date in a sheet's name if it is one of the ``daily``, or in the file's."""
        names = daily if sheet in daily else [stem(file.name)]
        texts = [date_in_name(name) for name in names]
        dates, notes = to_dates(texts, self.options.date_order, f"“{file.name}”")
        self.notes += notes
        return dates[daily.index(sheet) if sheet in daily else 0]

    def take_pieces(self) -> list[Piece]:
        """Remove and return the pieces, leaving out RegA's files if there are files of RegD."""
        names = dict.fromkeys(name for name, _ in self.pieces)
        other = [name for name in names if says(REGA, name) and not says(REGD, name)]
        if not any(says(REGD, name) for name in names):
            other = []
        if other:
            self.notes.append(f"RegD is taken, and RegA is left out: {listed(other)}.")
        self.taken_columns = [taken for taken in self.taken_columns if taken[0] not in other]
        texts = [date_in_name(stem(name)) for name in names]
        if len(set(texts)) > 1 and all(texts) and self.pieces[0][1].timeline == "undated":
            dates, notes = to_dates(texts, self.options.date_order, "the files' names")
            days = dict(zip(names, dates, strict=True))
            self.pieces.sort(key=lambda named: days[named[0]] or date.min)
            self.notes += notes
        pieces = [piece for name, piece in self.pieces if name not in other]
        self.pieces.clear()
        return pieces

"""Sort the tables in a log's files into those of the meter, the signal and the offer."""

from dataclasses import replace
from functools import cache, partial

from hescore.errors import AmbiguityError, InputError, UnrelatedFileError, WrongKindError
from hescore.io.logs.channels import NONE, LogTable
from hescore.io.logs.names import Role, role_of
from hescore.io.logs.offers import OfferFile, offer_file
from hescore.io.name_lookup import find_named, no_sheets_error, not_found_error, signal_pattern
from hescore.io.options import ReadOptions
from hescore.io.signals.sheet_selection import SignalPieces
from hescore.io.tables.containers import File
from hescore.io.tables.filenames import date_in_name, stem
from hescore.io.tables.formats import Sheets
from hescore.support.name_matching import listed

_FEWEST_ROWS = 30  # a shorter sheet beside others is a summary


class LogFiles:
    """What the files read so far hold.

    ``tables`` have the output, a bid or a basepoint, and ``others`` have none of these.
    ``signal_files`` names the files whose signal is in ``signals``.
    """

    def __init__(self, options: ReadOptions, notes: list[str]) -> None:
        self.options, self.notes = options, notes
        self.signals = SignalPieces(options, synthetic=False)
        self.tables: list[LogTable] = []
        self.others: list[LogTable] = []
        self.offers: list[OfferFile] = []
        self.signal_files: list[str] = []
        self.sheets: list[str] = []
        self.failure: InputError | None = None  # why a file could not be read as a signal

    @property
    def meters(self) -> list[LogTable]:
        """The tables that have the output."""
        return [table for table in self.tables if "output" in table.chosen]

    def add(self, file: File, sheets: Sheets) -> None:
        """Read one more file, which has these sheets."""
        sheets = {name: cache(load) for name, load in sheets.items()}
        self.sheets += filter(None, sheets)
        offers = len(self.offers)
        tables = self._tables(file, sheets)
        meters = self._meters(file, tables)
        for table in tables.values():
            if table in meters or len(sheets) == 1 or table.named("signal"):
                self._load(table, table in meters)
        # A signal's sheet beside the meter's or an offer must be recognisable as one.
        is_plain = not meters and len(self.offers) == offers
        rest = {}
        for name in sheets:
            if (found := tables.get(name)) is None:
                is_signal = is_plain or bool(signal_pattern(name))
            elif "output" in found.chosen:
                is_signal = False
            else:
                named = found.named("signal") or found.columns.days() or role_of(name) == "signal"
                given = self.options.column.strip() and found.named("request", "unknown")
                is_signal = bool(named or given or (is_plain and self._may_be_signal(found)))
            if is_signal:
                rest[name] = partial(lambda table: table.table, found) if found else sheets[name]
        if rest and self.options.column.strip().lower() != NONE:
            self._add_signal(file, rest, sheets)

    def _may_be_signal(self, table: LogTable) -> bool:
        """Return whether a table that is not named like a signal is worth reading as one."""
        if table.chosen:
            return False
        titled = role_of(stem(table.title)) == "signal" or self.options.column.strip()
        if titled or table.named("unknown", "request") or not table.channels:
            return True
        self.notes.append(f"{table.where} holds no part of the log, and is left out.")
        return False

    def _tables(self, file: File, sheets: Sheets) -> dict[str, LogTable]:
        """Keep the offers, and return the other tables that could hold the output."""
        tables, daily = {}, [name for name in sheets if date_in_name(name)]
        for name, load in sheets.items():
            # PJM's workbook has a large sheet for each of its signals.
            if (len(sheets) > 1 and signal_pattern(name)) or not (table := load()):
                continue
            where = f"“{file.name}”" + (f", sheet “{name}”" if len(sheets) > 1 else "")
            if offer := offer_file(table, where):
                self.offers.append(offer)
            elif len(sheets) == 1 or len(table.sample[0]) >= _FEWEST_ROWS:
                day = partial(self.signals.day, name, daily, file)
                tables[name] = LogTable(table, self.options, where, name or file.name, day)
        return tables

    def _meters(self, file: File, tables: dict[str, LogTable]) -> list[LogTable]:
        """Return a file's tables of the output: one, or one for each day."""
        names = list(tables)
        if len(names) == 1 and not tables[names[0]].named("bid", "up", "down", "basepoint"):
            tables[names[0]].columns.refuse_prices()
        at = find_named(self.options.sheet.strip(), names) if self.options.sheet.strip() else None
        has_output = [name for name in names if tables[name].outputs()]
        if at is not None and names[at] in has_output:
            has_output = [names[at]]
        elif len(has_output) > 1 and not all(map(date_in_name, has_output)):
            raise AmbiguityError(
                f"“{file.name}” has several sheets that could hold the output: "
                f"{listed(has_output)}. Choose one with --sheet.",
                "sheet",
                has_output,
            )
        for name in names:
            if name in has_output:
                tables[name].choose_output()
            elif tables[name].outputs():
                del tables[name]
        return [tables[name] for name in has_output]

    def _load(self, table: LogTable, is_meter: bool) -> None:
        table.choose_terms()
        if is_meter:
            table.choose_signal()
        if table.chosen:
            self.notes += table.load()
        (self.tables if table.chosen else self.others).append(table)

    def _add_signal(self, file: File, rest: Sheets, sheets: Sheets) -> None:
        """Read a signal's file. A fault waits, because the file may really be the meter's."""
        wanted = self.options.sheet.strip()
        for_meter = find_named(wanted, [name for name in sheets if name not in rest]) is not None
        self.signals.options = replace(self.options, sheet="" if for_meter else wanted)
        try:
            self.signals.add(file, rest)
        except InputError as error:
            if isinstance(error, UnrelatedFileError):
                raise
            self.failure = self.failure or error
        self.signal_files.append(file.name)

    def check(self, names: list[str]) -> None:
        """Refuse files without an output, and options that name a column which no file has."""
        options, tables = self.options, [*self.tables, *self.others]
        if not self.meters:
            raise self._no_output(names)
        if self.failure:
            raise self.failure
        chosen = {role for table in self.tables for role in table.chosen}
        chosen |= {"signal"} if self.signal_files else set()
        given: dict[Role, tuple[str, str]] = {
            "signal": ("column", options.column),
            "bid": ("bid-column", options.bid_column),
            "basepoint": ("basepoint-column", options.basepoint_column),
        }
        for role, (key, wanted) in given.items():
            if wanted.strip().lower() not in ("", NONE) and role not in chosen:
                offered = {
                    c.name: c for t in tables for c in t.channels if c != t.chosen.get("output")
                }
                raise _not_found(key, wanted, [*offered, NONE], listed(names))
        if (sheet := options.sheet.strip()) and not self.sheets:
            raise no_sheets_error(names)
        if sheet and not self.signal_files and find_named(sheet, self.sheets) is None:
            raise not_found_error("sheet", sheet, self.sheets, listed(names))

    def _no_output(self, names: list[str]) -> InputError:
        tables = [*self.tables, *self.others]
        unclear = (table.named("output", "unknown", "request") for table in tables)
        offered = list(dict.fromkeys(channel.name for each in unclear for channel in each))
        if offered and (wanted := self.options.output_column.strip()):
            return _not_found("output-column", wanted, offered, listed(names))
        problem = (
            f"The plant's output is missing from {listed(names)}. Add the meter's file, with times "
            "and a column of power that is named like output_mw or P_kW"
        )
        if not offered:
            return WrongKindError(f"{problem}.")
        fix = f"If one of {listed(offered)} is the measured output, give it as --output-column."
        return AmbiguityError(f"{problem}. {fix}", "output-column", offered)


def _not_found(key: str, wanted: str, offered: list[str], where: str) -> InputError:
    problem = f"There is no column {listed([wanted])} in {where}. Set --{key} to one of"
    return AmbiguityError(f"{problem} {listed(offered)}.", key, offered)

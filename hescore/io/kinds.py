"""Recognise the kind of dataset in files, when the user has not given it."""

import re
from collections.abc import Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple, get_args

import numpy as np

from hescore.clocks.timestamps import NO_TIME, SECOND_US, to_times
from hescore.errors import InputError
from hescore.io.hourly.day_per_row import stack_hour_columns
from hescore.io.hourly.sheet import Sheet
from hescore.io.hourly.time_parts import part_columns
from hescore.io.logs.names import role_of, unit_of
from hescore.io.logs.offers import offer_columns
from hescore.io.name_lookup import REGA, REGD
from hescore.io.options import ReadOptions
from hescore.io.prices.columns import kind_of_prices
from hescore.io.profiles.columns import LOAD, OUTPUT, WEATHER
from hescore.io.profiles.typical_periods import ROWS_PER_HOUR
from hescore.io.signals.qualifier_columns import tag_column
from hescore.io.tables.containers import open_files
from hescore.io.tables.formats import sheets_of
from hescore.model.frequency import FREQUENCY, NOMINAL_HZ
from hescore.support.name_matching import says

Kind = Literal["signal", "log", "gen-profile", "load-profile", "prices", "energy-prices"]
KINDS: tuple[Kind, ...] = get_args(Kind)

# Looking inside a larger workbook or archive would take as long as reading all of it.
_LARGEST_BYTES = 8 * 1024**2
_PACKED = (b"PK", b"\x1f\x8b", b"\xd0\xcf")  # the first bytes of zip, gzip and xls files
_MOST_FILES, _MOST_SHEETS = 8, 4
_MOST_LOOKED_AT = 40  # files of a mixed drop that are each opened
_FINEST_STEP_S, _USUAL_STEP_S = 60, 300
_SIGNAL = rf"{REGD}|{REGA}|{FREQUENCY}|\b(agc|signal)\b"
_VALUE = "^value$"


class _Found(NamedTuple):
    """The kind of one or more files, and whether they have a plant's output or an offer."""

    kind: Kind | None
    has_output: bool = False
    has_offer: bool = False


def recognise(paths: Sequence[Path], names: Sequence[str] | None = None) -> Kind:
    """Return the kind of dataset that the files' first tables hold, or "signal" if in doubt."""
    names = names or [path.name for path in paths]
    found = [_recognised(paths, names)]
    if len(paths) > 1 and any(map(_is_slow_to_open, paths[:_MOST_FILES])):
        found += [
            _recognised([path], [name])
            for path, name in zip(paths[:_MOST_FILES], names, strict=False)
        ]
    return "log" if _make_a_log(found) else found[0].kind or "signal"


def has_output(path: Path, name: str) -> bool:
    """Return whether a text file has a plant's output. Other formats are too slow to check."""
    is_text = path.is_file() and Path(name).suffix.lower() in (".csv", ".tsv", ".txt")
    return is_text and _recognised([path], [name]).has_output


def recognise_each(paths: Sequence[Path], names: Sequence[str]) -> list[Kind | None]:
    """Return the kind of dataset that each of several files belongs to.

    A file without a table of numbers gives None if it is of another type than the data, as a
    read-me is. Otherwise it goes with the first of the `KINDS` found, whose reader says what is
    wrong. Among many files, those whose names differ only in digits are taken to be of one kind.
    A signal and an offer belong to a meter's log that is among the files.
    """
    is_many = len(paths) > _MOST_LOOKED_AT
    families = [re.sub(r"\d+", "", name) if is_many else at for at, name in enumerate(names)]
    seen: dict[str | int, _Found] = {}
    for family, path, name in zip(families, paths, names, strict=True):
        if family not in seen or not seen[family].kind:
            seen[family] = _recognised([path], [name])
    is_log = _make_a_log(list(seen.values()))
    found: dict[str | int, Kind | None] = {
        family: "log" if is_log and (each.kind == "signal" or each.has_offer) else each.kind
        for family, each in seen.items()
    }
    usual: Kind = next((kind for kind in KINDS if kind in found.values()), "signal")
    files = [(found[f], Path(name).suffix.lower()) for f, name in zip(families, names, strict=True)]
    types = {suffix for kind, suffix in files if kind}
    data_types = types - {".json"}  # which a study file has too
    return [kind or (usual if end in data_types or not types else None) for kind, end in files]


def _make_a_log(found: Sequence[_Found]) -> bool:
    """Return whether files are a log. A signal with an output beside it needs an offer for that."""
    offered = any(each.has_output for each in found) and any(each.has_offer for each in found)
    return offered or any(each.kind == "log" for each in found)


def _recognised(paths: Sequence[Path], names: Sequence[str]) -> _Found:
    """Return what the files' first tables hold. The kind is None if none of them has numbers."""
    kinds: list[Kind | None] = []
    has_numbers = has_output = has_offer = False
    with suppress(InputError, OSError):  # the reader will say what is wrong
        if any(map(_is_slow_to_open, paths[:_MOST_FILES])):
            return _Found("signal")
        with closing(open_files(paths, names)) as files:
            for file in islice(files, _MOST_FILES):
                small, first = file.path.stat().st_size <= _LARGEST_BYTES, len(kinds)
                for load in islice(sheets_of(file).values(), _MOST_SHEETS):
                    with suppress(InputError):
                        if table := load():
                            sheet = Sheet(table, file.name, ReadOptions())
                            has_numbers |= "number" in sheet.kinds
                            has_offer |= bool(offer_columns(table))
                            kinds.append(kind := _kind_of(sheet, small))
                            has_output |= kind in ("signal", "log") and bool(_outputs(sheet))
                    if "signal" in kinds[first:]:  # a workbook is read as its signal's sheet
                        kinds[first:] = ["signal"]
                        break
                is_slow = file.format in ("xlsx", "xls") or not small
                if is_slow and file.bundled and kinds[first:] == ["signal"]:
                    break  # the folder's other files would be as slow to open
    leading: list[Kind | None] = [kind for kind in ("log", "signal") if kind in kinds]
    kind = next(filter(None, leading + kinds), "signal" if has_numbers else None)
    return _Found(kind, has_output, has_offer)


def _is_slow_to_open(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.stat().st_size > _LARGEST_BYTES and file.read(2) in _PACKED


def _kind_of(sheet: Sheet, small: bool) -> Kind | None:
    """Return the kind of dataset in one table, or None if the table gives no clue.

    Only a table from a ``small`` file is read to its end.
    """
    step_s = _step_s(sheet)
    if step_s < _FINEST_STEP_S:
        return "log" if _is_meter(sheet, small) else "signal"
    if prices := kind_of_prices(sheet):
        return prices
    if sheet.find(_SIGNAL):
        return "signal"
    outputs = sheet.find(f"{OUTPUT}|{WEATHER}")
    if step_s < _USUAL_STEP_S and not outputs:
        return "signal"
    hour = part_columns(sheet).get("hour")
    hourly = np.isfinite(step_s) or (hour is not None and len(set(sheet.table.sample[hour])) > 3)
    if not (hourly or (small and (stack_hour_columns(sheet) is not sheet or _is_bare(sheet)))):
        return None
    named = [sheet.names[n] for n in outputs] or [sheet.where]
    return "load-profile" if all(says(LOAD, name) for name in named) else "gen-profile"


def _outputs(sheet: Sheet) -> list[int]:
    named = (n for n, name in enumerate(sheet.table.header) if role_of(name) == "output")
    return [n for n in named if sheet.kinds[n] == "number"]


def _is_meter(sheet: Sheet, small: bool) -> bool:
    """Return whether a table of fast samples has a plant's output, but no column for a signal."""
    outputs, header = _outputs(sheet), sheet.table.header
    signals = [
        n for n, name in enumerate(header) if role_of(name) == "signal" or says(_VALUE, name)
    ]
    signals = [n for n in signals if sheet.kinds[n] != "text" and not _is_near(sheet, n, 60)]
    if not outputs or signals or tag_column(sheet.table) is not None:
        return False
    if len(outputs) > 1 or unit_of(header[outputs[0]]):
        return True
    # Without a unit, a name such as "actual" may head a frequency or a signal from −1 to 1.
    values = sheet.numbers(outputs[0]) if small else sheet.sample(outputs[0])
    return not _is_near(sheet, outputs[0], NOMINAL_HZ) and bool(
        np.mean(np.abs(values) > 1.05) > 0.05
    )


def _is_near(sheet: Sheet, number: int, hertz: float) -> bool:
    return bool(np.mean(np.abs(sheet.sample(number) - hertz) < 1) > 0.9)


def _step_s(sheet: Sheet) -> float:
    """Return the usual time between the first rows, or infinity if they have no time of day."""
    steps = []
    for number in sheet.clocks:
        if number in sheet.yearless:
            steps.append(float(_USUAL_STEP_S))
            continue
        for order in ("month-first", "day-first"):
            with suppress(InputError):
                times_us = to_times(sheet.table.sample_column(number), "", order, "").values_us
                known = times_us[times_us != NO_TIME]
                moves = np.diff(np.unique(known)) / SECOND_US
                # Many rows with the same minute are a signal whose times lost their seconds.
                crowded = len(moves) and np.median(moves) == 60 and len(known) > 5 * len(moves)
                timed = any(re.search(r"\d:\d", cell) for cell in sheet.table.sample[number])
                if len(moves) and (timed or np.median(moves) < 86_400):
                    steps.append(1.0 if crowded else float(np.median(moves)))
                break
    return min(steps, default=np.inf)


def _is_bare(sheet: Sheet) -> bool:
    """Return whether the last column of numbers looks like a profile without times.

    Such a column is as long as a day or a year, is never far below 0, and is not near 50 Hz.
    """
    numbers = [n for n, kind in enumerate(sheet.kinds) if kind == "number"]
    values = sheet.numbers(numbers[-1]) if numbers else np.empty(0)
    known = values[~np.isnan(values)]
    lengths = (len(values), len(values) - 1, len(known), len(known) - 1)
    if len(known) == 0 or not any(length in ROWS_PER_HOUR for length in lengths):
        return False
    return bool(known.min() >= -0.05 * known.max() and np.abs(known - 50).max() >= 1)

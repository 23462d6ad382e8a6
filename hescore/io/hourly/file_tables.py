"""Read every table in some files, for the readers of profiles and prices."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Generic, TypeVar

from hescore.errors import AmbiguityError, InputError, UnrelatedFileError, WrongKindError
from hescore.io.hourly.day_per_row import stack_hour_columns
from hescore.io.hourly.nodes import NodeChoice, check_one_node
from hescore.io.hourly.sheet import Sheet
from hescore.io.name_lookup import find_named, no_sheets_error, not_found_error
from hescore.io.options import ReadOptions
from hescore.io.tables.containers import open_files
from hescore.io.tables.filenames import joint_name, shared_date_order
from hescore.io.tables.formats import sheets_of
from hescore.support.name_matching import listed, says_synthetic

_Read = TypeVar("_Read", bound=NodeChoice)


@dataclass(frozen=True)
class ReadTables(Generic[_Read]):
    """The result of reading each table, with the name and the notes of the whole dataset."""

    parts: list[_Read]
    name: str
    synthetic: bool
    notes: list[str]


def read_tables(
    paths: Sequence[Path],
    options: ReadOptions,
    names: Sequence[str] | None,
    read: Callable[[Sheet], _Read],
    *,
    wanted: str,
    keys: Sequence[str],
    one_sheet: bool = False,
) -> ReadTables[_Read]:
    """Call ``read`` on every table, and check that the tables come down to one node.

    Unrelated sheets, and unrelated files in a folder, are skipped. ``wanted`` names the kind of
    data in messages, and ``keys`` are the options that apply to it. With ``one_sheet``, a workbook
    may have only one sheet with such data.
    """
    if not paths:
        raise InputError(f"No file was given. Give a file with {wanted}.")
    usual = ReadOptions().to_keys()
    if unused := [
        f"--{k}" for k, v in options.to_keys().items() if k not in keys and v != usual[k]
    ]:
        raise InputError(f"{', '.join(unused)} cannot be used with {wanted}. Leave that out.")
    names = names or [path.name or path.resolve().name for path in paths]
    parts: list[_Read] = []
    notes: list[str] = []
    labels, refusals, has_sheets = list(names), {}, False
    shared_order = cache(partial(shared_date_order, paths, names))
    with closing(open_files(paths, names)) as files:
        for file in files:
            sheets, taken, problems = sheets_of(file), [], []
            chosen = list(sheets)
            has_sheets |= any(chosen)
            if (asked := options.sheet.strip()) and any(chosen):
                if (place := find_named(asked, chosen)) is None:
                    raise not_found_error("sheet", asked, chosen, f"“{file.name}”")
                chosen = [chosen[place]]
            for title in chosen:
                try:
                    if not (table := sheets[title]()):
                        continue
                    where = f"“{file.name}”" + (f", sheet “{title}”" if len(sheets) > 1 else "")
                    sheet = stack_hour_columns(Sheet(table, where, options, shared_order))
                    parts.append(read(sheet))
                except UnrelatedFileError as error:
                    problems.append(str(error))
                    continue
                taken.append(title)
                notes += sheet.notes
                labels += [file.name, title, *table.titles, *table.header]
            if one_sheet and len(taken) > 1:
                problem = f"“{file.name}” has several sheets with {wanted}: {listed(taken)}."
                raise AmbiguityError(f"{problem} Choose one with --sheet.", "sheet", taken)
            if not taken:
                problems.append(f"“{file.name}” holds no table of numbers. Give {wanted}.")
                refusals[file.name] = problems[0]
                if not file.bundled:
                    raise WrongKindError(problems[0])
            elif len(taken) < len(chosen):
                notes.append(f"Of the sheets {listed(chosen)}, only {listed(taken)} is read.")
    if not parts:
        raise WrongKindError(*list(refusals.values())[:3])
    if options.sheet.strip() and not has_sheets:
        raise no_sheets_error(names)
    if refusals:
        notes.append(f"Files without {wanted} are left out: {listed(list(refusals))}.")
    name, notes = joint_name(names, "data"), list(dict.fromkeys(notes))
    check_one_node(parts, options.node, name, notes)
    return ReadTables(parts, name, any(map(says_synthetic, labels)), notes)

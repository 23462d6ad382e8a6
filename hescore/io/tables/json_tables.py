"""Read the arrays in a JSON or JSON Lines file as tables."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice, zip_longest
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa

from hescore.errors import InputError, UnrelatedFileError
from hescore.io.tables.containers import FORMATS, File
from hescore.io.tables.delimited import read_head
from hescore.io.tables.table import MOST_COLUMNS, SAMPLE_ROWS, FileTable
from hescore.support.name_matching import says

LARGEST_JSON_BYTES = 256 * 1024**2  # parsing takes about ten times the file's size in memory

# A CSV may also start with a bracket, as in "[s];[MW]".
_START = r'\s*(\{\s*["}]|\[\s*([\[\]{"]|(null|NaN|-?[\d.eE+-]+)\s*,))'
_UNIX_TIME = r"[1-9]\d{9}"


def json_sheets(file: File) -> dict[str, Callable[[], FileTable | None]]:
    """Return a function that loads each table, keyed by its path, or {} if this is not JSON."""
    encoding, head = read_head(file, 4096)
    if not re.match(_START, head):
        return {}
    if file.path.stat().st_size > LARGEST_JSON_BYTES:
        raise InputError(
            f"“{file.name}” has more than {LARGEST_JSON_BYTES // 1024**2} MB of JSON. Split it "
            "into several files, or save it as CSV or Parquet."
        )
    text = file.path.read_text(encoding, errors="replace").lstrip("\ufeff").strip()
    document, end = json.JSONDecoder().raw_decode(text)
    if rest := text[end:].lstrip():
        if rest[0] not in "[{":
            return {}  # a line of JSON is the title of a CSV
        document = json.loads("[" + re.sub(r"\n\s*", ",", text) + "]")
    tables = dict(_timed_tables(document, ""))
    # Other arrays without times are more likely to be settings or a list of files than samples.
    if not (tables or file.bundled) and isinstance(document, list):
        tables = {"": table} if "number" in (table := _table(document)).kinds else {}
    return {name: partial(tables.get, name) for name in tables} or {"": partial(_refuse, file)}


def _refuse(file: File) -> NoReturn:
    raise UnrelatedFileError(
        f"“{file.name}” is JSON, but holds no table of numbers. Give an array of records that "
        f"each have a time and a value, or a file in {FORMATS} format."
    )


def _timed_tables(node: Any, path: str) -> Iterator[tuple[str, FileTable]]:
    """Yield each table with times in a part of a document, with the fields around it as titles."""
    if isinstance(node, list):
        if node and isinstance(node[0], dict) and any(_timed_tables(node[0], "")):
            yield from _timed_tables(dict(enumerate(node, 1)), path)
        elif _has_times(table := _table(node)):
            yield path, table
    elif isinstance(node, dict):
        inner = {k: list(_timed_tables(v, f"{path}.{k}".lstrip("."))) for k, v in node.items()}
        rest = {key: value for key, value in node.items() if not inner[key]}
        found = list(chain.from_iterable(inner.values()))
        arrays = {key: value for key, value in rest.items() if isinstance(value, list)}
        longest = max(map(len, arrays.values()), default=0)
        columns = {key: cells for key, cells in arrays.items() if len(cells) == longest}
        if _has_times(table := _table_of_columns(columns.items())):
            found.append((path or next(iter(columns)), table))
        fields = [(k.rpartition(".")[2], v) for k, v in _flat(rest).items()] if found else []
        titles = tuple((k, str(v)) for k, v in fields if isinstance(v, str | int | float))
        yield from ((name, replace(t, preamble=t.preamble + titles)) for name, t in found)


def _flat(record: Any, prefix: str = "") -> dict[str, Any]:
    """Return a record's values, keyed by paths such as "price.total"."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def _table(rows: list[Any]) -> FileTable:
    """Return an array of records, of rows without names, or of single values as a table."""
    if not any(isinstance(row, dict) for row in rows):
        lists = (row if isinstance(row, list) else [row] for row in rows)
        return _table_of_columns(("", cells) for cells in zip_longest(*lists))
    records = [_flat(row) if isinstance(row, dict) else {} for row in rows]
    names = dict.fromkeys(chain.from_iterable(records))
    return _table_of_columns((name, [record.get(name) for record in records]) for name in names)


def _table_of_columns(named: Iterable[tuple[str, Sequence[Any]]]) -> FileTable:
    """Return a table of these names and cells, or an empty table if there are too many."""
    columns = list(islice(named, MOST_COLUMNS + 1))
    columns = columns if len(columns) <= MOST_COLUMNS else []
    heads = (cells[:SAMPLE_ROWS] for _, cells in columns)
    return FileTable(
        tuple(name for name, _ in columns),
        tuple(tuple("" if cell is None else str(cell) for cell in head) for head in heads),
        lambda numbers: [pa.chunked_array([_array(columns[n][1])]) for n in numbers],
        decimal_point=True,
        rows=len(columns[0][1]) if columns else 0,
    )


def _array(cells: Sequence[Any]) -> Any:
    if set(map(type, cells)) <= {float, int, type(None)}:
        return pa.array(np.array(cells, np.float64))  # null becomes NaN, a missing sample
    return pa.array([None if cell is None else str(cell) for cell in cells], pa.string())


def _has_times(table: FileTable) -> bool:
    """Return whether a table has 4 or more rows of numbers, beside times in any spelling."""
    if len(table.header) < 2 or len(table.sample[0]) < 4 or "number" not in table.kinds:
        return False
    named = any(says(r"time|hour|^t$", name) for name in table.header)
    return named or "time" in table.kinds or any(re.match(_UNIX_TIME, c[0]) for c in table.sample)

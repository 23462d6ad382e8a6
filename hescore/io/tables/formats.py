"""Choose the parser for a file's format, and read Parquet, NumPy and MATLAB files."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from hescore.errors import InputError
from hescore.io.tables.containers import LARGEST_UNPACKED_BYTES, File, reading
from hescore.io.tables.delimited import read_text_table
from hescore.io.tables.json_tables import json_sheets
from hescore.io.tables.table import MOST_COLUMNS, SAMPLE_ROWS, FileTable, sample_of
from hescore.io.tables.trial_parse import try_in_subprocess
from hescore.io.tables.workbooks import workbook_sheets
from hescore.support.numbers import Column

Sheets = Mapping[str, Callable[[], FileTable | None]]

_MOST_VALUES = LARGEST_UNPACKED_BYTES // 16
_EARLIEST_UNIX_S = 3e8


def sheets_of(file: File) -> Sheets:
    """Return a function that loads each sheet, MATLAB variable or JSON array, keyed by its name.

    A file of any other format has one sheet, named "". The function returns None for a sheet
    without numbers or times.
    """
    with reading(file.name):
        if file.format in ("xlsx", "xls"):
            sheets: Sheets = workbook_sheets(file)
        elif file.format == "mat":
            sheets = _matlab_variables(file)
        elif file.format == "text":
            sheets = json_sheets(file) or {"": partial(read_text_table, file)}
        else:
            readers = {"parquet": _parquet_table, "npy": _numpy_table}
            sheets = {"": partial(readers[file.format], file)}
    report_damage = reading(file.name)  # used as a decorator
    return {name: report_damage(load) for name, load in sheets.items()}


def _check_size(file: File, values: int) -> None:
    if values > _MOST_VALUES:
        raise InputError(
            f"“{file.name}” holds more than {_MOST_VALUES:,} values. Give a shorter period."
        )


def _parquet_table(file: File) -> FileTable | None:
    with pyarrow.parquet.ParquetFile(file.path) as parquet:
        _check_size(file, rows := parquet.metadata.num_rows)
        head = next(parquet.iter_batches(SAMPLE_ROWS), None)
    if head is None:
        return None
    names = head.schema.names

    def read(numbers: Sequence[int]) -> list[Column]:
        with reading(file.name), pyarrow.parquet.ParquetFile(file.path) as parquet:
            table = parquet.read([names[number] for number in numbers])
            return [_to_supported_type(table[names[number]]) for number in numbers]

    header = tuple("" if name.startswith("__index_level_") else name for name in names)
    return FileTable(header, sample_of(head.columns), read, rows=rows)


def frame_table(frame: pd.DataFrame) -> FileTable:
    """Return a DataFrame as a table. Its index comes first, unless it only counts the rows."""
    index = frame.index
    named: list[tuple[object, Any]] = list(frame.items())
    if any(index.names) or index.dtype.kind not in "iu" or index.min() > _EARLIEST_UNIX_S:
        named[:0] = [(name, index.get_level_values(n)) for n, name in enumerate(index.names)]

    def column(values: Any) -> Column:
        cells = values.astype("string") if values.dtype.kind in "Oc" else values
        converted = pa.array(cells, from_pandas=True)
        return _to_supported_type(pa.chunked_array(getattr(converted, "chunks", [converted])))

    return FileTable(
        tuple("" if name is None else str(name) for name, _ in named),
        sample_of(
            [column(values.take(range(min(len(frame), SAMPLE_ROWS)))) for _, values in named]
        ),
        lambda numbers: [column(named[number][1]) for number in numbers],
        rows=len(frame),
    )


def _to_supported_type(column: Column) -> Column:
    """Cast a column to one of the few types that `to_numbers` and `to_times` accept."""
    kind = column.type
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        numbers = column.cast(pa.float64(), safe=False)
        return numbers.fill_null(math.nan) if numbers.null_count else numbers  # which copies
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        return column
    return column.cast(pa.string())


def _numpy_table(file: File) -> FileTable | None:
    with file.path.open("rb") as stream:
        if b"O'" in stream.read(1024).partition(b"'fortran_order'")[0]:
            raise InputError(
                f"“{file.name}” holds Python objects, which are unsafe to load. Save an array of "
                "floats."
            )
    # A memory map gives the shape and first rows cheaply. It locks the file, so it is not kept.
    mapped = _columns_of(file, np.load(file.path, mmap_mode="r"))

    def read(numbers: Sequence[int]) -> list[Column]:
        with reading(file.name):
            columns = _columns_of(file, np.load(file.path), contiguous=True)
            return [_array_column(columns[number][1]) for number in numbers]

    return replace(_array_table(mapped), read=read)


def _columns_of(
    file: File, array: Any, name: str = "", contiguous: bool = False
) -> list[tuple[str, Any]]:
    """Return the name and the values of each field, or each column, of an array.

    ``contiguous`` copies the columns into one block of memory, because the memory of many small
    copies would never be returned to the system.
    """
    if array.dtype.names:
        return [(field, array[field].reshape(-1)) for field in array.dtype.names]
    array = np.atleast_1d(np.squeeze(array))
    if array.dtype.kind not in "fiu" or array.ndim > 2 or array.size == 0:
        raise InputError(
            f"“{file.name}” holds an array of shape {array.shape} and type {array.dtype}. Save a "
            "vector of real numbers, or a matrix with one day in each column."
        )
    if array.ndim == 1:
        return [(name, array)]
    columns = array if array.shape[0] < array.shape[1] else array.T
    if len(columns) > MOST_COLUMNS:
        raise InputError(f"“{file.name}” has more than {MOST_COLUMNS:,} columns. Give fewer days.")
    columns = np.ascontiguousarray(columns, np.float64) if contiguous else columns
    return [("", column) for column in columns]


def _array_table(columns: Sequence[tuple[str, Any]]) -> FileTable:
    names, arrays = zip(*columns, strict=True)
    return FileTable(
        names,
        sample_of([_array_column(array[:SAMPLE_ROWS]) for array in arrays]),
        lambda numbers: [_array_column(arrays[number]) for number in numbers],
        rows=len(arrays[0]),
    )


def _array_column(array: Any) -> Column:
    kind = np.float64 if array.dtype.kind in "fiu" else array.dtype.newbyteorder("=")
    return _to_supported_type(pa.chunked_array([pa.array(np.ascontiguousarray(array, kind))]))


def _matlab_variables(file: File) -> Sheets:
    import scipy.io  # slow to import, and few files need it

    with file.path.open("rb") as stream:
        if stream.read(10) == b"MATLAB 7.3":
            raise InputError(f"“{file.name}” is a MATLAB 7.3 file. Save it with save(…, '-v7').")
        stream.seek(0)
        _check_size(file, sum(math.prod(shape) for _, shape, _ in scipy.io.whosmat(stream)))
        stream.seek(0)
        try_in_subprocess("import scipy.io; scipy.io.loadmat(stream)", file)
        arrays = dict(_numeric_arrays(scipy.io.loadmat(stream, simplify_cells=True)))
    clocks = [n for n in arrays if re.fullmatch(r"(?i)(.*\.)?(t|times?|timestamps?|t(ime)?_s)", n)]

    def load(name: str) -> FileTable | None:
        for clock in clocks:
            if arrays[name].ndim == 1 and arrays[clock].shape == arrays[name].shape:
                return _array_table([(clock, arrays[clock]), (name, arrays[name])])
        return _array_table(_columns_of(file, arrays[name], name))

    return {name: partial(load, name) for name in arrays if name not in clocks}


def _numeric_arrays(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _numeric_arrays(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and name[:2] != "__":
            yield prefix + name, value

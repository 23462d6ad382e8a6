"""Delimited text: its encoding, its delimiter and its columns."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.csv

from hescore.errors import InputError
from hescore.io.tables.containers import File, UnrelatedFileError, reading
from hescore.io.tables.table import MOST_COLUMNS, SAMPLE_ROWS, Heading, Table, find_heading
from hescore.io.times import is_time
from hescore.support.numbers import Column, is_number

_HEAD_BYTES = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NO_DELIMITER = "\x1f"
_MOST_REMARKS = 1000


def text_table(file: File) -> Table | None:
    """The table in a text file, or None if it has none."""
    with file.path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    encoding = _encoding(head)
    text = head.decode(encoding, errors="replace").lstrip("\ufeff")
    if text.startswith("%PDF") or len(re.findall("[\x00-\x08]", text[:4096])) > 8:
        raise UnrelatedFileError(
            f"“{file.name}” is in no format that can be read. Save it as CSV, xlsx, xls, Parquet, "
            "npy or mat."
        )
    lines = re.split(r"\r\n|\r|\n", text, maxsplit=SAMPLE_ROWS)
    lines = lines[:-1] if len(lines) > 1 else lines  # the last may be cut short
    delimiter = _delimiter([line for line in lines if line.strip()])
    if any(line.count(delimiter) > MOST_COLUMNS for line in lines if delimiter != " "):
        raise InputError(
            f"“{file.name}” has more than {MOST_COLUMNS:,} columns. Put one sample in each row."
        )
    rows = [_split(line, delimiter) for line in lines]
    heading = find_heading(rows)
    if heading is None:
        return None
    data = [row for row in rows[heading.first_row :] if row]
    if delimiter == ",":
        _check_commas(file.name, heading)
    width = Counter(map(len, data)).most_common(1)[0][0]
    return heading.table(_Text(file, encoding, delimiter, heading, width).read)


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1:400:2]), ("utf-16-be", head[:400:2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # digits are the same in every code page, so only a name can suffer
    return "utf-8"


def _delimiter(lines: list[str]) -> str:
    body = lines[len(lines) // 2 :]
    unquoted = [re.sub(r'"[^"]*"', "q", line) for line in body]
    for delimiter in "\t;|,":
        if 2 * sum(delimiter in line for line in unquoted) > len(body):
            break
    else:
        delimiter = "," if any("," in line for line in unquoted) else ""
    if delimiter == ",":
        # In 0,25 alone on each line the comma is decimal, unless what precedes it counts rows.
        wholes = [m[1] for t in body if (m := re.fullmatch(r"\s*([-−+]?\d+)(,[\dEe+-]+)?\s*", t))]
        if len(wholes) > 0.8 * len(body) and len(set(wholes)) < len(wholes):
            return _NO_DELIMITER
    if delimiter:
        return delimiter
    cells = [line.strip() for line in body]
    spaced = sum(" " in cell and not (is_number(cell) or is_time(cell)) for cell in cells)
    return " " if 2 * spaced > len(body) else _NO_DELIMITER


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line.rstrip("\r\n")
    if '"' in line:
        return next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
    return (line.split() if delimiter == " " else line.split(delimiter)) if line else []


def _check_commas(name: str, heading: Heading) -> None:
    """Refuse decimal commas between commas, which would cut 0,25 into 0 and 25."""
    named = [number for number, title in enumerate(heading.header) if title]
    if named and named[-1] + 1 < len(heading.sample):
        wholes, extra = heading.sample[named[-1]], heading.sample[named[-1] + 1]
        if all(re.fullmatch(r"-?\d*", c) for c in wholes) and any(c.isdigit() for c in extra):
            raise InputError(
                f"“{name}” has more cells in its rows than in its header, as if commas marked "
                "both columns and decimals. Save it with semicolons or with decimal points."
            )


@dataclass(frozen=True)
class _Text:
    file: File
    encoding: str
    delimiter: str
    heading: Heading
    width: int

    def read(self, numbers: Sequence[int]) -> list[Column]:
        """Try the quickest way first: typed, then as text, then line by line."""
        with reading(self.file.name):
            if self.delimiter != " " and max(numbers) < self.width:
                for typed in (True, False):
                    with suppress(pa.ArrowInvalid, UnicodeError):
                        return self._read_with_arrow(numbers, typed)
            return self._read_by_line(numbers)

    def _read_with_arrow(self, numbers: Sequence[int], typed: bool) -> list[Column]:
        remarks = 0

        def ragged(row: Any) -> str:
            nonlocal remarks
            remarks += 1
            cells = [cell.strip() for cell in _split(row.text, self.delimiter)]
            has_data = any(cell and is_number(cell) for cell in cells)
            return "error" if has_data or remarks > _MOST_REMARKS else "skip"

        types = {str(n): _type(self.heading.sample[n]) if typed else pa.string() for n in numbers}
        source: Any
        # Arrow's threads must not call Python, so only a tidy UTF-8 file gets them.
        if direct := typed and self.encoding == "utf-8":
            source = pa.OSFile(str(self.file.path))
        else:
            source = _Utf8(self.file.path.open(encoding=self.encoding, errors="replace"))
        with source:
            table = pyarrow.csv.read_csv(
                source,
                pyarrow.csv.ReadOptions(
                    use_threads=direct,
                    skip_rows=self.heading.first_row,
                    column_names=[str(n) for n in range(self.width)],
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter,
                    ignore_empty_lines=False,
                    invalid_row_handler=None if direct else ragged,
                ),
                pyarrow.csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=[""],
                    strings_can_be_null=True,
                    # pandas writes a lone column's missing value as "", unlike an empty row.
                    quoted_strings_can_be_null=self.width > 1,
                ),
            )
        return [table[str(n)] for n in numbers]

    def _read_by_line(self, numbers: Sequence[int]) -> list[Column]:
        chunks: list[list[Any]] = [[] for _ in numbers]
        with self.file.path.open(encoding=self.encoding, errors="replace") as text:
            for lines in _batches(islice(text, self.heading.first_row, None)):
                rows = [_split(line.lstrip("\ufeff"), self.delimiter) for line in lines]
                for n, column in zip(numbers, chunks, strict=True):
                    cells = [row[n] or None if n < len(row) else None for row in rows]
                    column.append(pa.array(cells, pa.string()))
        return [pa.chunked_array(column, pa.string()) for column in chunks]


class _Utf8(io.RawIOBase):
    """Text of any encoding as valid UTF-8, which is all that Arrow takes."""

    def __init__(self, text: io.TextIOBase) -> None:
        self._text = text

    def close(self) -> None:
        self._text.close()
        super().close()

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        # A character takes up to four bytes. \x1a is the end-of-file mark of DOS.
        return self._text.read(size // 4).replace("\ufeff", "").replace("\x1a", "").encode()


def _batches(lines: Iterable[str]) -> Iterator[list[str]]:
    rest = iter(lines)
    return iter(lambda: list(islice(rest, 20_000)), [])


def _type(sample: Sequence[str]) -> Any:
    cells = pa.array([cell for cell in sample if cell], pa.string())
    for candidate in (pa.float64(), pa.timestamp("us"), pa.timestamp("us", "UTC")):
        with suppress(pa.ArrowInvalid):
            return cells.cast(candidate).type
    return pa.string()

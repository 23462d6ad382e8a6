"""Read CSV and other delimited text, in any encoding, as a table."""

import codecs
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any

import pyarrow as pa
import pyarrow.csv

from hescore.errors import InputError, UnrelatedFileError
from hescore.io.tables.containers import FORMATS, File, reading
from hescore.io.tables.line_splitting import find_delimiter, join_quoted_lines, split
from hescore.io.tables.table import MOST_COLUMNS, SAMPLE_ROWS, FileTable, Heading, find_heading
from hescore.support.numbers import Column, could_be_thousands, is_number

_HEAD_BYTES = 1 << 20
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_MOST_REMARKS = 1000
# A declaration, or a tag with attributes or another tag in it. "<DATE>,<TIME>" is a CSV's header.
_MARKUP = r"(?i)\s*<(\?xml|!doctype|[\w:.-]+(\s+[\w:.-]+=[\"']|>(\s*\n *\t*)?<))"


def read_head(file: File, size: int = _HEAD_BYTES) -> tuple[str, str]:
    """Return a text file's encoding, and the text in its first ``size`` bytes."""
    with file.path.open("rb") as stream:
        head = stream.read(size)
    encoding = _encoding(head)
    return encoding, head.decode(encoding, errors="replace").lstrip("\ufeff")


def read_text_table(file: File) -> FileTable | None:
    """Return the table in a text file, or None if the file has no numbers or times."""
    encoding, text = read_head(file)
    if text.startswith("%PDF") or len(re.findall("[\x00-\x08]", text[:4096])) > 8:
        raise UnrelatedFileError(
            f"“{file.name}” is in no format that can be read. Save it as {FORMATS}."
        )
    if re.match(_MARKUP, text):
        raise UnrelatedFileError(
            f"“{file.name}” is {'HTML' if '<html' in text[:4096].lower() else 'XML'}, which cannot "
            "be read. Download or export the data as CSV."
        )
    lines = re.split(r"\r\n|\r|\n", text, maxsplit=SAMPLE_ROWS)
    lines = lines[:-1] if len(lines) > 1 else lines  # the last may be cut short
    joined = list(join_quoted_lines(lines))
    lines = [line for line, _ in joined]
    delimiter = find_delimiter([line for line in lines if line.strip()], file.name)
    if any(line.count(delimiter) > MOST_COLUMNS for line in lines if delimiter != " "):
        raise InputError(
            f"“{file.name}” has more than {MOST_COLUMNS:,} columns. Put one sample in each row."
        )
    rows = [split(line, delimiter) for line in lines]
    heading = find_heading(rows)
    if heading is None:
        return None
    data = [row for row in rows[heading.first_row :] if row]
    if delimiter == ",":
        _check_commas(file.name, heading)
    width = Counter(map(len, data)).most_common(1)[0][0]
    heading = replace(heading, first_row=sum(count for _, count in joined[: heading.first_row]))
    table = heading.table(_ColumnReader(file, encoding, delimiter, heading, width).read)
    return replace(table, decimal_point=delimiter == ",")


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1:400:2]), ("utf-16-be", head[:400:2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # digits are the same in every code page, so only names can be garbled
    return "utf-8"


def _check_commas(name: str, heading: Heading) -> None:
    """Refuse a comma-separated file with decimal commas, where 0,25 would become 0 and 25."""
    named = [number for number, title in enumerate(heading.header) if title]
    if named and named[-1] + 1 < len(heading.sample):
        wholes, extra = heading.sample[named[-1]], heading.sample[named[-1] + 1]
        if all(re.fullmatch(r"-?\d*", c) for c in wholes) and any(c.isdigit() for c in extra):
            raise InputError(
                f"“{name}” has more cells in its rows than in its header, as if commas marked "
                "both columns and decimals. Save it with semicolons or with decimal points."
            )


@dataclass(frozen=True)
class _ColumnReader:
    """Reads whole columns of a text file whose heading is known."""

    file: File
    encoding: str
    delimiter: str
    heading: Heading
    width: int

    def read(self, numbers: Sequence[int]) -> list[Column]:
        """Read columns by the quickest way that works: typed, as text, or line by line."""
        with reading(self.file.name):
            if self.delimiter != " " and max(numbers) < self.width:
                for typed in (True, False):
                    with suppress(pa.ArrowInvalid, UnicodeError):
                        return self._read_with_arrow(numbers, typed)
            return self._read_by_line(numbers)

    def _read_with_arrow(self, numbers: Sequence[int], typed: bool) -> list[Column]:
        remarks = 0

        def ragged(row: Any) -> str:
            """Skip a row of the wrong width if it is a remark, and fail if it holds numbers."""
            nonlocal remarks
            remarks += 1
            cells = [cell.strip() for cell in split(row.text, self.delimiter)]
            has_data = any(cell and is_number(cell) for cell in cells)
            return "error" if has_data or remarks > _MOST_REMARKS else "skip"

        types = {str(n): self._type(n) if typed else pa.string() for n in numbers}
        source: Any
        # Arrow's threads must not call Python, so only a tidy UTF-8 file gets them.
        if direct := typed and self.encoding == "utf-8":
            source = pa.OSFile(str(self.file.path))
        else:
            source = _Utf8Stream(self.file.path.open(encoding=self.encoding, errors="replace"))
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
        if self._quoted_lines not in (None, self.heading.first_row + len(table) + remarks):
            raise pa.ArrowInvalid("a quote spans lines, and may hide rows")
        return [table[str(n)] for n in numbers]

    def _type(self, number: int) -> Any:
        cells = pa.array([cell for cell in self.heading.sample[number] if cell], pa.string())
        if self.delimiter != "," and could_be_thousands(cells):
            return pa.string()  # only the whole column shows whether 1.234 means 1234
        for candidate in (pa.float64(), pa.timestamp("us"), pa.timestamp("us", "UTC")):
            with suppress(pa.ArrowInvalid):
                return cells.cast(candidate).type
        return pa.string()

    @cached_property
    def _quoted_lines(self) -> int | None:
        """The number of lines in the file, or None if there is no quote below the heading."""
        with self.file.path.open("rb") as stream:
            # UTF-16 has more of these bytes than line ends, so this never skips too far.
            below = b"".join(stream.read(_HEAD_BYTES).splitlines()[self.heading.first_row :])
            blocks = chain([below], iter(lambda: stream.read(_HEAD_BYTES), b""))
            if not any(b'"' in block for block in blocks):
                return None
        count, last = 0, "\n"
        with self.file.path.open(encoding=self.encoding, errors="replace") as text:
            for block in iter(lambda: text.read(_HEAD_BYTES), ""):
                count, last = count + block.count("\n"), block.rstrip("\x1a")[-1:]
        return count + (last != "\n")

    def _read_by_line(self, numbers: Sequence[int]) -> list[Column]:
        chunks: list[list[Any]] = [[] for _ in numbers]
        with self.file.path.open(encoding=self.encoding, errors="replace") as text:
            remaining = join_quoted_lines(islice(text, self.heading.first_row, None))
            while lines := list(islice(remaining, 20_000)):
                rows = [split(line.lstrip("\ufeff"), self.delimiter) for line, _ in lines]
                for n, column in zip(numbers, chunks, strict=True):
                    cells = [row[n] or None if n < len(row) else None for row in rows]
                    column.append(pa.array(cells, pa.string()))
        return [pa.chunked_array(column, pa.string()) for column in chunks]


class _Utf8Stream(io.RawIOBase):
    """Presents text of any encoding as valid UTF-8, the only encoding that Arrow reads."""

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

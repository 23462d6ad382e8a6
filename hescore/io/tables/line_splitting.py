"""Find the delimiter of a text file, join rows that span lines, and split rows into cells."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

from hescore.clocks.timestamps import is_time
from hescore.errors import InputError
from hescore.support.numbers import is_number

NO_DELIMITER = "\x1f"

_DELIMITERS = "\t;|,"
_SEVERAL_CELLS = r"[\t;|]|,\S*,"  # which can pass for a date, as 2024;7;16 does
_MOST_LINES_A_ROW = 20
_OPENS = re.compile(r"""(?:^|[\t;|,]) *"(?:[^"]|"")*$""")
_CLOSES = re.compile(r"""(?:[^"]|"")*" *(?:[\t;|,]|$)""")


def join_quoted_lines(lines: Iterable[str]) -> Iterator[tuple[str, int]]:
    """Yield each row's text and its number of lines, which line breaks in a quoted cell add to.

    A quote that is never closed ends with its line, so that it cannot swallow the rows below.

    >>> list(join_quoted_lines(['1,"North', 'side"', '2,"South', '3,East']))
    [('1,"North side"', 2), ('2,"South', 1), ('3,East', 1)]
    """
    rest, ahead = iter(lines), deque[str]()
    while (line := ahead.popleft() if ahead else next(rest, None)) is not None:
        count = 1
        if line.count('"') % 2 and _OPENS.search(line[-10_000:]):
            ahead.extend(islice(rest, _MOST_LINES_A_ROW - len(ahead)))
            count += _lines_to_close(line, ahead)
            line = " ".join([line.rstrip("\r\n"), *(ahead.popleft() for _ in range(count - 1))])
        yield line, count


def _lines_to_close(first: str, following: Iterable[str]) -> int:
    """Return how many more lines it takes to close the quote in ``first``, or 0 if none does."""
    for count, line in enumerate(following, 1):
        if _shape(line) == _shape(first) and any(map(str.isdigit, line[:30])):
            break  # this is the next row of data, not the rest of a quoted remark
        if _CLOSES.match(line.rstrip("\r\n")[:10_000]) and line.count('"') % 2:
            return count
    return 0


def _shape(line: str) -> str:
    """Return the punctuation that comes before a line's first letter or quote."""
    return re.sub(r"[-+.\d]", "", re.split(r'[^\W\dT]|"', line.lstrip('"')[:200])[0])


def find_delimiter(lines: list[str], name: str) -> str:
    """Return the character that separates the cells in a file's first lines."""
    body = lines[len(lines) // 2 :]
    unquoted = [re.sub(r'"[^"]*"', "q", line) for line in body]
    common = [d for d in _DELIMITERS if 2 * sum(d in line for line in unquoted) > len(body)]
    if common:
        delimiter = _choose_delimiter(common, body[:: len(body) // 10 + 1], name)
    else:
        delimiter = "," if "," in "".join(unquoted) else ""
    if delimiter == ",":
        # Lines such as 0,25 have a decimal comma, unless the number before it counts the rows.
        wholes = [m[1] for t in body if (m := re.fullmatch(r"\s*([-−+]?\d+)(,[\dEe+-]+)?\s*", t))]
        if len(wholes) > 0.8 * len(body) and len(set(wholes)) < len(wholes):
            return NO_DELIMITER
    if delimiter:
        return delimiter
    cells = [line.strip() for line in body]
    spaced = sum(" " in cell and not _is_value(cell) for cell in cells)
    return " " if 2 * spaced > len(body) else NO_DELIMITER


def _is_value(cell: str) -> bool:
    return is_number(cell.strip()) or is_time(cell.strip())


def _choose_delimiter(common: list[str], lines: list[str], name: str) -> str:
    """Return the delimiter that best sets times and numbers apart in cells of their own.

    The other candidates then lie inside cells, as in "BZN|DE" or "0,25". A delimiter that leaves a
    time and a number joined is never taken.
    """

    def joined(line: str, delimiter: str) -> bool:
        cells = (cell for cell in line[:2000].split(delimiter) if not _is_value(cell))
        pieces = (list(filter(None, re.split(f"[{_DELIMITERS}]", cell))) for cell in cells)
        values = (p for p in pieces if all(map(_is_value, p)))
        return any(any(map(is_time, p)) and any(map(is_number, p)) for p in values)

    def rank(delimiter: str) -> tuple[bool, int]:
        cells = [cell.strip() for line in lines for cell in split(line[:2000], delimiter)]
        has_times = any(is_time(cell) for cell in cells if not re.search(_SEVERAL_CELLS, cell))
        return has_times, sum(len(cell) for cell in cells if is_number(cell))

    usable = [d for d in common if len(common) == 1 or not all(joined(t, d) for t in lines)]
    if not usable:
        raise InputError(
            f"“{name}” mixes separators, as in “{lines[0][:60]}”. Use one between all columns."
        )
    # Times and remarks have spaces in them, so a space is the last resort.
    if not any(any(rank(d)) for d in usable) and len({len(t.split()) for t in lines}) == 1:
        usable.append(" ")
    return max(usable, key=rank)


def split(line: str, delimiter: str) -> list[str]:
    """Split a row into its cells."""
    line = line.strip() if delimiter == " " else line.rstrip("\r\n")
    if '"' in line:
        line = re.sub(r"[\r\n]+", " ", line[:100_000])
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return (line.split() if delimiter == " " else line.split(delimiter)) if line else []

"""CSV that is safe to open in a spreadsheet."""

import re

import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# Where the decimal mark is a comma, Excel starts a new cell at a semicolon.
_AFTER_SEPARATOR = re.compile(r"([;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def csv_text(frame: pd.DataFrame) -> str:
    """Return the frame as CSV, at full precision and without its index.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers never do.
    Lines end in a line feed.

    >>> print(csv_text(pd.DataFrame({"name": ["=1+1"], "power_mw": [-2.5]})), end="")
    name,power_mw
    '=1+1,-2.5
    """
    safe = frame.set_axis([_inert(heading) for heading in frame.columns], axis="columns")
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biufmM":
            cells = [_inert(cell) for cell in frame.iloc[:, position]]
            safe.isetitem(position, pd.array(cells, dtype=object))
    return safe.to_csv(index=False, lineterminator="\n")


def _inert(cell: object) -> object:
    """Return the cell in a form that a spreadsheet will not run as a formula."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    # The csv module may leave a lone carriage return unquoted, and it would then start a row.
    text = _AFTER_SEPARATOR.sub(r"\1'", re.sub(r"\r\n?", "\n", cell))
    return f"'{text}" if _FORMULA.match(text) else text

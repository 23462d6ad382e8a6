"""Charts and tables as CSV, and tables as LaTeX."""

import re
import textwrap
import unicodedata
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from hescore.figures.blocks import Table
from hescore.figures.charts import Axis, Band, Bars, Chart, Heatmap, Level, Mark, Points, Values
from hescore.figures.symbols import split_math
from hescore.support.spreadsheet import csv_text

_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': "''",
    "`": r"\`{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",  # after \\, these would be read as its options
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "§": r"\S{}",
}
_DIACRITICS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)

# How much of a table fits on a journal's page, and in one of the page's two columns.
_ROWS_PER_PAGE = 45
_CHARACTERS_PER_PAGE = 118
_CHARACTERS_PER_COLUMN = 58


def to_csv(block: Chart | Table, source: str) -> str:
    """Return a chart's or table's data as CSV. The last column names the signal, ``source``."""
    frame = block.frame.copy() if isinstance(block, Table) else chart_frame(block)
    heading = "Signal" if "Signal" not in frame.columns else "Source signal"
    if not len(frame):  # with no rows, only the heading can name the signal
        heading += f": {source}"
    frame.insert(len(frame.columns), heading, source, allow_duplicates=True)
    return csv_text(frame)


def chart_frame(chart: Chart) -> pd.DataFrame:
    """Return a chart's data with a row for each point.

    The column ``Part`` tells apart marks that have the same name, such as nested bands.
    """
    if len(sides := chart.sides) > 1:
        by_side = {side.title: chart_frame(side) for side in sides}
        return pd.concat(by_side, names=["Panel"]).reset_index(0).reset_index(drop=True)
    parts: list[dict[str, Any]] = []
    for panel in chart.panels:
        seen: Counter[tuple[type, str]] = Counter()
        for mark in panel.marks:
            seen[type(mark), mark.name] += 1
            names = {"Series": mark.name or panel.y.label, "Mark": type(mark).__name__.lower()}
            part = {"Part": seen[type(mark), mark.name]}
            parts.append(names | part | _columns(mark, chart.x, panel.y))
    parts += [{"Series": r.label, "Mark": "rule", "x": [r.x]} for r in chart.rules]
    for region in chart.regions:
        ends = [end if np.isfinite(end) else np.nan for end in (region.start, region.end)]
        parts.append({"Series": region.label, "Mark": "region", "x": ends, "Label": ["from", "to"]})
    frames = [pd.DataFrame(part).dropna(axis=1, how="all") for part in parts if len(part["x"])]
    frame = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame({"x": []})
    if "Part" in frame:
        numbers = frame.pop("Part").astype("Int64")
        frame = frame.assign(Part=numbers) if numbers.max() > 1 else frame
    order = ["Series", "Mark", "Part", "x", "x_name", "y", "y_name"]
    order += ["Quantity", "Value", "Low", "High", "Label"]
    maps = (p.y.label for p in chart.panels if any(isinstance(m, Heatmap) for m in p.marks))
    x, y = chart.x.label or "x", next(maps, "") or "y"
    headings = {"x": x, "x_name": f"{x}, as labelled", "y": y, "y_name": f"{y}, as labelled"}
    return frame[[name for name in order if name in frame]].rename(columns=headings)


def _columns(mark: Mark, x: Axis, y: Axis) -> dict[str, Any]:
    """Return the columns of `chart_frame` that one mark fills."""
    if isinstance(mark, Heatmap):
        across, down = np.meshgrid(np.asarray(mark.x), np.asarray(mark.y))
        place = _positions("x", across.ravel(), x) | _positions("y", down.ravel(), y)
        return place | {"Quantity": mark.name, "Value": mark.z.ravel()}
    if isinstance(mark, Level):
        return {"x": [None], "Quantity": y.label, "Value": [mark.y]}
    columns = _positions("x", mark.x, x) | {"Quantity": y.label}

    def padded(values: Values) -> Values:  # the x that closes the last step has no value
        return np.append(values, np.nan) if len(values) < len(mark.x) else np.asarray(values)

    if isinstance(mark, Band):
        return columns | {"Low": padded(mark.low), "High": padded(mark.high)}
    columns["Value"] = padded(mark.y)
    if isinstance(mark, Bars) and mark.base is not None:
        columns |= {"Low": np.asarray(mark.base), "High": np.add(mark.base, mark.y)}
    if isinstance(mark, Bars | Points) and len(mark.labels):
        columns["Label"] = list(mark.labels)
    return columns


def _positions(name: str, values: Values, axis: Axis) -> dict[str, Any]:
    """Return a column of positions, and a column of their names if the axis has named ticks."""
    array = np.asarray(values)
    if not (axis.ticks and any(value in axis.ticks for value in array)):
        return {name: array}
    return {name: array, f"{name}_name": [axis.ticks.get(value) for value in array]}


def to_latex(table: Table, source: str, name: str) -> str:
    """Return a booktabs table in plain ASCII. Its caption names the signal, ``source``."""
    cells, numeric = table.cells(), table.numeric
    headings = [  # a heading is never broken inside brackets
        re.sub(r"\([^()]*\)", lambda found: found[0].replace(" ", "\u00a0"), str(heading))
        for heading in table.frame.columns
    ]
    longest = [max((len(row[i]) for row in cells), default=0) for i in range(len(headings))]
    widths = [min(length, 36) for length in longest]
    stacked = [
        textwrap.wrap(heading, max(width, 10), break_long_words=False) or [""]
        for heading, width in zip(headings, widths, strict=True)
    ]
    total = sum(max(w, *map(len, lines)) + 2 for w, lines in zip(widths, stacked, strict=True))
    columns = "".join(
        "r" if right else "p{15em}" if length > width else "l"
        for right, length, width in zip(numeric, longest, widths, strict=True)
    )
    head = " & ".join(_stack(lines, right) for lines, right in zip(stacked, numeric, strict=True))
    rows = []
    for index, row in enumerate(cells):
        style = r"{\bfseries\boldmath %s}" if index in table.highlight else "%s"
        rows.append(" & ".join(style % latex_text(cell) for cell in row) + r" \\")
    words = " ".join(filter(None, [f"{table.title}.", table.caption, f"Signal: {source}."]))
    caption = rf"\caption{{{latex_text(words)}}}\label{{tab:{name}}}"
    top = [r"\toprule", head + r" \\", r"\midrule"]
    size = r"\scriptsize" if total > _CHARACTERS_PER_PAGE else r"\footnotesize"
    size += r"\setlength{\tabcolsep}{4pt}"
    if len(rows) > _ROWS_PER_PAGE:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}, and a page of one column.",
            "{" + size,
            rf"\begin{{longtable}}{{{columns}}}",
            caption + r" \\",
            *top,
            r"\endfirsthead",
            *top,
            r"\endhead",
            *rows,
            r"\bottomrule",
            r"\end{longtable}}",
        ]
    else:
        kind = "table*" if total > _CHARACTERS_PER_COLUMN else "table"
        lines = [
            r"% Needs \usepackage{booktabs}.",
            rf"\begin{{{kind}}}",
            r"\centering",
            caption,
            r"\smallskip" + size,
            rf"\begin{{tabular}}{{{columns}}}",
            *top,
            *rows,
            r"\bottomrule",
            r"\end{tabular}",
            rf"\end{{{kind}}}",
        ]
    return "\n".join(lines) + "\n"


def _stack(lines: list[str], right: bool) -> str:
    """Return a heading of several lines as one LaTeX cell."""
    text = r" \\ ".join(map(latex_text, lines))
    if len(lines) == 1:
        return text
    return rf"\begin{{tabular}}[b]{{@{{}}{'r' if right else 'l'}@{{}}}}{text}\end{{tabular}}"


def latex_text(text: str) -> str:
    r"""Escape text for pdflatex. A character that it cannot typeset is written as a code point.

    >>> print(latex_text("Cₘₐₓ ≥ 5% of $3"))
    $C_{\mathrm{max}}$ ${\geq}$ 5\% of \$3
    """
    return "".join(
        "".join(map(_escape, plain)) + (f"${math}$" if math else "")
        for plain, math in split_math(text)
    )


def _escape(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _DIACRITICS:
        return f"\\{_DIACRITICS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"

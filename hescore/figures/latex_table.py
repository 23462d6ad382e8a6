"""A table as LaTeX floats, or as a longtable if it has many rows.

The document is not known, so a table is fitted to a plain ``article``. If it needs fewer pieces on
a journal's larger page, the file holds that layout too, and LaTeX chooses between the two.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hescore.figures.blocks import Table
from hescore.figures.latex_columns import GAP, Column, Part, parts, total_width
from hescore.figures.latex_text import breakable, latex_text, width


class _TextArea(NamedTuple):
    """The room on a page, in ems and lines of the table's type."""

    line: float
    scaled_line: float  # fits once 8 pt type is scaled down to 7 pt
    lines: int
    caption_line: float  # as much of a caption as takes the height of one line


_ARTICLE = _TextArea(38.5, 46, 45, 28)  # holds at 10, 11 and 12 pt
_JOURNAL = _TextArea(62, 67, 64, 40)
_JOURNAL_COLUMN = 33.0
_IF_JOURNAL = r"\ifdim\textwidth>499pt"
_MOST_FLOATING_ROWS = 50
_RULES = 3  # the lines taken by a part's rules and by the space above it
_TYPE = rf"\footnotesize\setlength{{\tabcolsep}}{{{GAP / 2:g}em}}"
_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"

_Piece = tuple[Part, range]


def typeset(table: Table, caption: str, label: str) -> str:
    """Return the LaTeX of a table. Its first line names the packages that it needs."""
    first = rf"\caption[{{{breakable(table.title)}}}]{{{breakable(caption)}}}\label{{{label}}}"
    later = rf"\tablename~\ref{{{label}}}, continued"
    if len(table.frame) > _MOST_FLOATING_ROWS:
        split = parts(table, _ARTICLE.line, _ARTICLE.line)  # a longtable cannot be scaled
        lines = [r"% Needs \usepackage{array,booktabs,longtable}, and a page of one column."]
        lines += _long(split, range(len(table.frame)), first, later)
        return "\n".join(lines) + "\n"
    small, large = (_pages(table, caption, page) for page in (_ARTICLE, _JOURNAL))
    lines = _floats(small, first, later)
    if sum(map(len, large)) < sum(map(len, small)):
        lines = [
            "% The table is here twice, and is printed once. You may delete either layout.",
            f"{_IF_JOURNAL} % for a wide page, such as a journal's",
            *_floats(large, first, later),
            r"\else % for a narrow page",
            *lines,
            r"\fi",
        ]
    return "\n".join([r"% Needs \usepackage{array,booktabs,graphicx}.", *lines]) + "\n"


def _pages(table: Table, caption: str, page: _TextArea) -> list[list[_Piece]]:
    """Share a table's parts among floats of at most a page. A part is cut only if it must be."""
    pages: list[list[_Piece]] = [[]]
    count, split = len(table.frame), parts(table, page.line, page.scaled_line)
    is_narrow = page is _JOURNAL and max(map(total_width, split)) <= _JOURNAL_COLUMN
    used = math.ceil(width(caption) / page.caption_line) * (2 if is_narrow else 1)
    for part in split:
        head = _RULES + max((len(column.heading_lines) for column in part), default=1)
        heights = [max(column.height(row) for column in part) for row in range(count)]
        if pages[-1] and used + head + sum(heights) > page.lines:
            pages.append([])
            used = 1
        start, used = 0, used + head
        for row, height in enumerate(heights):
            if row > start and used + height > page.lines:
                pages[-1].append((part, range(start, row)))
                pages.append([])
                start, used = row, 1 + head
            used += height
        pages[-1].append((part, range(start, count)))
    return pages


def _floats(pages: Sequence[Sequence[_Piece]], first: str, later: str) -> list[str]:
    widths = [total_width(part) for page in pages for part, _ in page]
    lines = []
    for place, page in enumerate(pages):
        heading = rf"{{\footnotesize {later}\par}}" if place else first
        lines += _float(page, heading, max(widths), stretched=len(widths) > 1)
    return lines


def _float(page: Sequence[_Piece], heading: str, wide: float, *, stretched: bool) -> list[str]:
    """Return one float. If ``stretched``, all its parts have the width ``wide``."""
    kind = "table*" if wide > _JOURNAL_COLUMN else "table"
    grid, size = ("tabular*", f"{{{wide:.1f}em}}") if stretched else ("tabular", "")
    lines = [rf"\begin{{{kind}}}", r"\centering", heading, _TYPE]
    for place, (part, rows) in enumerate(page):
        lines += [
            r"\par\medskip" if place else r"\smallskip",
            _FIT,
            rf"\begin{{{grid}}}{size}{{{_preamble(part, elastic=stretched)}}}",
            *_head(part),
            *_body(part, rows),
            rf"\end{{{grid}}}}}",
        ]
    return [*lines, rf"\end{{{kind}}}"]


def _long(split: Sequence[Part], rows: range, first: str, later: str) -> list[str]:
    """Return a longtable for each part, all under one number."""
    lines = ["{" + _TYPE + r"\setlength{\LTcapwidth}{\linewidth}"]
    if len(split) > 1:  # the parts are stretched to one width
        wide = max(map(total_width, split))
        margin = rf"\dimexpr(\linewidth-{wide:.1f}em)/2\relax"
        lines.append(rf"\setlength{{\LTleft}}{{{margin}}}\setlength{{\LTright}}{{\LTleft}}")
    for place, part in enumerate(split):
        continued = rf"\caption*{{{later}}}"
        lines += [r"\addtocounter{table}{-1}"] if place else []  # each longtable counts itself
        lines += [
            rf"\begin{{longtable}}{{{_preamble(part, elastic=True)}}}",
            (continued if place else first) + r" \\",
            *_head(part),
            r"\endfirsthead",
            continued + r" \\",
            *_head(part),
            r"\endhead",
            *_body(part, rows),
            r"\end{longtable}",
        ]
    return [*lines, "}"]


def _preamble(part: Part, *, elastic: bool) -> str:
    """Return the column types. ``elastic`` gaps also absorb a font that is wider than expected."""
    edge = rf"\extracolsep{{0pt plus 1fil minus {0.6 * GAP:g}em}}" if elastic else ""
    return f"@{{{edge}}}{''.join(map(_column_type, part)) or 'l'}@{{}}"


def _column_type(column: Column) -> str:
    if not column.wraps:
        return "r" if column.numeric else "l"
    ragged = r"\raggedleft" if column.numeric else r"\raggedright"
    return rf">{{{ragged}\arraybackslash}}p{{{column.width:g}em}}"


def _head(part: Part) -> list[str]:
    return [r"\toprule", " & ".join(map(_heading, part)) + r" \\", r"\midrule"]


def _heading(column: Column) -> str:
    """Return a heading as one cell, with its last line beside those of the other headings."""
    text, side = r" \\ ".join(map(latex_text, column.heading_lines)), "r" if column.numeric else "l"
    if len(column.heading_lines) == 1:
        return text
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _body(part: Part, rows: range) -> list[str]:
    lines = [" & ".join(_cell(column, row) for column in part) + r" \\" for row in rows]
    return [*lines, r"\bottomrule"]


def _cell(column: Column, row: int) -> str:
    text = (breakable if column.wraps else latex_text)(column.cells[row])
    return rf"\textbf{{\boldmath {text}}}" if row in column.bold else text

"""A report in a notebook, as HTML or as a Matplotlib figure. `Displayed` results call this."""

import pkgutil
from collections.abc import Iterator, Mapping
from functools import cache
from html import escape
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hescore import reports
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Content, Table
from hescore.figures.charts import Chart
from hescore.figures.edits import Edit
from hescore.figures.sizes import SIZES
from hescore.reports.report import report_of
from hescore.support.displayed import source_of
from hescore.support.shortage import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 16


@cache
def _register() -> None:
    """Import every question, which registers the reports of its results."""
    for module in pkgutil.walk_packages(reports.__path__, f"{reports.__name__}."):
        import_module(module.name)


def content_of(result: object) -> Content:
    """Return the blocks of the result's report."""
    _register()
    return report_of(result).content()


def plot(result: object, ax: Any, name: str, size: str, edits: Mapping[str, Any]) -> "Figure":
    """See `Displayed.plot`."""
    from hescore.figures.printing.notebook import draw_on, new_figure

    found = {key: b for key, b in content_of(result).items() if isinstance(b, Chart)}
    if not found:
        raise InputError("This result has nothing to draw. Display it to see why.")
    if name and name not in found:
        raise InputError(f"This result has no figure “{name}”. It has: {', '.join(found)}.")
    if size not in SIZES:
        raise InputError(f"The size must be one of {', '.join(SIZES)}, not “{size}”.")
    chart, edit = found[name or next(iter(found))], Edit.checked(edits)
    edit.refuse_unknown(chart)
    (source, synthetic), printed = source_of(result), edit.for_files(chart)
    if ax is None:
        return new_figure(printed, SIZES[size], source, synthetic=synthetic)
    return draw_on(ax, printed, source if synthetic else "")


def save_summary(result: object, path: str | PathLike[str]) -> None:
    """See `Recommendation.save_summary`."""
    _register()
    write_whole(Path(path), report_of(result).summary_file(Path(path).suffix))


def to_html(result: object) -> str:
    """Return the report's sentences, and the top of its first table."""
    content, (source, _) = content_of(result), source_of(result)
    parts = [html for b in content.values() if isinstance(b, Answer) for html in _answer(b)]
    parts += [_table(b) for b in content.values() if isinstance(b, Table)][:1]
    names = [name for name, block in content.items() if isinstance(block, Chart)]
    foot = [f"Data: {source}."] if source else []
    if len(names) > 1:
        foot.append(f"Figures for .plot(figure=…): {', '.join(names)}.")
    parts.append(f"<p><small>{escape(' '.join(foot))}</small></p>")
    # The classes keep MathJax from reading what lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _answer(answer: Answer) -> Iterator[str]:
    if answer.headline or answer.detail:
        words = escape(f"{answer.reason} {answer.detail}".strip())
        yield f"<p><strong>{escape(answer.headline)}</strong> {words}</p>"
    if answer.figures:
        pairs = (f"{escape(f.label)}: <b>{escape(f.in_words)}</b>" for f in answer.figures)
        yield f"<p>{' · '.join(pairs)}</p>"
    if answer.caveats:
        yield f"<ul>{''.join(f'<li>{escape(note.text)}</li>' for note in answer.caveats)}</ul>"


def _table(table: Table) -> str:
    head = "".join(f"<th>{escape(str(heading))}</th>" for heading in table.frame.columns)
    rows = []
    for index, cells in enumerate(table.cells(_MOST_ROWS)):
        bold = ' style="font-weight: bold"' if index in table.highlight else ""
        rows.append(f"<tr{bold}>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>")
    total = len(table.frame)
    cut = f" The first {len(rows)} of {total:,} rows." if len(rows) < total else ""
    return (
        f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
        f"<p><small>{escape(f'{table.title}. {table.caption}{cut}')}</small></p>"
    )

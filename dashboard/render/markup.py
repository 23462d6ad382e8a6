"""Renders answers, tables and chart legends as HTML, with all text escaped."""

import re
from typing import Any

import jinja2

from dashboard.render.browser import to_plotly
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Block
from hescore.figures.charts import Chart, query
from hescore.figures.edits import Edit, Edits, axes_of, parts_of, side_titles
from hescore.figures.label_layout import legend_entries
from hescore.figures.style import DASHES, Theme, color
from hescore.reports.labels import with_labels

templates = jinja2.Environment(
    loader=jinja2.PackageLoader("dashboard.render"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters |= {"query": query, "color": color, "kind": lambda x: type(x).__name__.lower()}
templates.filters["around_losses"] = re.compile(r"(−[^\w\s]\d)").split  # such as −$2 or −€5
templates.filters["with_labels"] = with_labels
templates.globals["DASHES"] = DASHES


def render_block(
    block: Block, theme: Theme, edits: Edits | None = None, name: str = ""
) -> dict[str, Any]:
    """Return what the browser needs to show a block. Only ``body`` is HTML.

    If ``edits`` holds the user's changes to the chart called ``name``, the chart is drawn with
    them.
    """
    macros: Any = templates.get_template("blocks.html").module
    if isinstance(block, Answer):
        return {"kind": "answer", "body": str(macros.answer(block)), "hints": block.hints}
    caption = with_labels(block.caption)
    framed: dict[str, Any] = {"title": block.title, "caption": caption, "tip": block.tip}
    framed["finding"] = block.finding
    if not isinstance(block, Chart):
        return framed | {"kind": "table", "body": str(macros.table(block))}
    edit, original = Edit(), _editable(block)
    try:
        edit = edits.of(name, block) if edits else edit
    except InputError as error:
        framed["tip"] = original["problem"] = f"This figure is shown unedited. {error}"
    chart = edit.for_page(block)
    return framed | {
        "kind": "chart",
        "title": chart.title,
        "finding": chart.finding,
        "body": str(macros.legend(legend_entries(chart), theme)),
        "figure": to_plotly(chart, theme) | {"original": original},
    }


def _editable(chart: Chart) -> dict[str, Any]:
    """Return the unedited titles, labels and colours, which the figure editor starts from."""
    colors = parts_of(chart).items()
    return {
        "title": chart.title,
        "subject": chart.subject,
        "sides": list(side_titles(chart).items()),
        "axes": [(name, axis.label) for name, axis in axes_of(chart).items()],
        "parts": [(name, role and color(role)) for name, role in colors],
    }

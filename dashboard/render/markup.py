"""Answers, tables and the frames of charts as HTML, with all text escaped."""

from typing import Any

import jinja2

from dashboard.figures.placing import legend_entries
from dashboard.figures.spec import Answer, Block, Chart, query
from dashboard.figures.style import Theme, color
from dashboard.render.browser import to_plotly

templates = jinja2.Environment(
    loader=jinja2.PackageLoader("dashboard.render"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters |= {"query": query, "color": color, "kind": lambda x: type(x).__name__.lower()}


def render_block(block: Block, theme: Theme) -> dict[str, Any]:
    """What the browser needs to show one block: ``body`` is HTML, and the rest text or data."""
    macros: Any = templates.get_template("blocks.html").module
    if isinstance(block, Answer):
        return {"kind": "answer", "body": str(macros.answer(block)), "hints": block.hints}
    framed = {"title": block.title, "caption": block.caption}
    if isinstance(block, Chart):
        legend = str(macros.legend(legend_entries(block), theme))
        return framed | {
            "kind": "chart",
            "body": legend,
            "figure": to_plotly(block, theme),
            "tip": block.tip,
        }
    return framed | {"kind": "table", "body": str(macros.table(block))}

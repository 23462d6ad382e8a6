"""The study as one HTML file that needs no server and no network."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import hescore
from dashboard import vendored
from dashboard.controls import as_text
from dashboard.figures.spec import Answer, Block, Chart
from dashboard.render.markup import render_block, templates
from dashboard.sections.base import Context
from hescore.support.parameters import Parameter, Value
from hescore.wording.bids import signal_line


@dataclass
class Chapter:
    """What the report shows of one page."""

    name: str
    blocks: list[dict[str, Any]] = field(default_factory=list)
    failures: list[tuple[str, tuple[str, ...]]] = field(default_factory=list)
    settings: dict[str, tuple[str, str]] = field(default_factory=dict)

    def add(self, block: Block) -> None:
        """Keep what the browser needs of a block."""
        if isinstance(block, Answer):  # its controls would have no server to ask
            notes = [replace(note, action="") for note in block.notes]
            block = replace(block, notes=notes, choosers=(), buttons=(), hints={})
            if not (block.headline or block.detail or block.figures or notes):
                return
        panels = len(block.panels) if isinstance(block, Chart) else 0
        self.blocks.append(render_block(block, "light") | {"panels": panels})

    def state(self, parameters: Iterable[Parameter], keys: Mapping[str, str]) -> None:
        """Record those of the page's own settings that the user chose."""
        self.settings |= {p.key: _setting(p, keys[p.key]) for p in parameters if p.key in keys}


def report_html(context: Context, chapters: list[Chapter]) -> str:
    """The report, with its scripts and styles inside it."""
    scenario, signal = context.scenario, context.signal
    values = scenario.to_keys()
    return templates.get_template("report.html").render(
        version=hescore.__version__,
        signal=signal,
        signal_line=signal_line(signal, scenario.operation.window_s),
        scenario=[_setting(p, values[p.key]) for p in scenario.parameters() if p.key != "dataset"],
        chapters=chapters,
        styles=map(
            _inline, [vendored.BOOTSTRAP / "bootstrap.min.css", vendored.ASSETS / "blocks.css"]
        ),
        scripts=map(_inline, [vendored.PLOTLY_JS, vendored.ASSETS / "blocks.js"]),
    )


def _setting(parameter: Parameter, value: Value) -> tuple[str, str]:
    text = as_text(value)
    if isinstance(value, bool):
        text = "yes" if value else "no"
    words = dict(parameter.choices).get(text, text)
    return parameter.label, f"{words} {parameter.unit}".strip() if words else "none"


def _inline(path: Path) -> str:
    text = re.sub(r"/\*# sourceMappingURL=.*?\*/", "", path.read_text(encoding="utf-8"))
    return text.replace("</script", r"<\/script")

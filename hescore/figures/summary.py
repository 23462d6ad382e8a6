"""A summary on one page: an answer, one chart, the assumptions and the caveats, as HTML or PDF."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from hescore.errors import InputError
from hescore.figures.blocks import Answer
from hescore.figures.charts import Chart

SUMMARY_TYPES = {"pdf": "application/pdf", "html": "text/html"}

_STYLE = """
@page { size: A4; margin: 14mm; }
body { max-width: 182mm; margin: 1.5em auto; padding: 0 1em; color: #1f2933; background: #fff;
  font: 9.5pt/1.35 system-ui, sans-serif; overflow-wrap: anywhere; }
h1, h2, dt, .quiet { color: #52606d; }
h1, h2 { font-size: 1em; margin: 1em 0 0.3em; }
p, dl, dd, ul { margin: 0.3em 0; }
.headline { font-size: 1.7em; font-weight: 700; line-height: 1.2; }
.figures { display: flex; flex-wrap: wrap; gap: 0.6em; margin: 0.8em 0; }
.figures div { flex: 1 1 9em; padding: 0.4em 0.7em; border: 1px solid #cbd2d9; border-radius: 4px; }
.figures dd { margin: 0; }
.value { font-size: 1.3em; font-weight: 700; }
img { display: block; width: 100%; }
.assumptions { columns: 2 18em; font-size: 0.9em; }
.assumptions div { display: flex; gap: 0.6em; break-inside: avoid; }
.assumptions dt { flex: 0 0 10em; }
.assumptions dd { margin: 0; }
ul { padding-left: 1.2em; font-size: 0.9em; }
@media print { body { margin: 0; padding: 0; font-size: 9pt; } }
"""


@dataclass(frozen=True)
class Summary:
    """What one page holds. ``assumptions`` are pairs of a label and a value."""

    title: str
    answer: Answer
    chart: Chart | None
    assumptions: Sequence[tuple[str, str]]

    def to_file(self, suffix: str, source: str, *, synthetic: bool) -> bytes:
        """Return the page as a "pdf" or an "html" file. ``source`` names the signal."""
        # Matplotlib takes a second to import.
        from hescore.figures.printing.summary_page import chart_svg, summary_pdf

        footer = f"Made by hescore from the signal “{source}”."
        if synthetic:
            footer += (
                " The signal is synthetic, so no figure here is a measurement of a real market."
            )
        if checked_suffix(suffix) == "pdf":
            return summary_pdf(self.title, self.answer, self.chart, self.assumptions, footer)
        svg = b"" if self.chart is None else chart_svg(self.chart)
        return self._html(svg, footer).encode(errors="replace")

    def _html(self, svg: bytes, footer: str) -> str:
        answer, chart = self.answer, ""
        figures = "".join(
            f'<div><dt>{escape(each.label)}</dt><dd class="value">{escape(each.value)}</dd>'
            f'<dd class="quiet">{escape(each.meaning)}</dd></div>'
            for each in answer.figures
        )
        if self.chart is not None:
            title, address = escape(self.chart.title), base64.b64encode(svg).decode()
            chart = (
                f'<h2>{title}</h2><img alt="{title}" src="data:image/svg+xml;base64,{address}">'
                f'<p class="quiet">{escape(self.chart.caption)}</p>'
            )
        assumptions = "".join(
            f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>"
            for label, value in self.assumptions
        )
        caveats = "".join(f"<li>{escape(caveat.text)}</li>" for caveat in answer.caveats)
        return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(self.title)}</title><link rel="icon" href="data:,"><style>{_STYLE}</style></head>
<body><h1>{escape(self.title)}</h1>
<p class="headline">{escape(answer.headline)}</p>
<p>{escape(answer.reason)} {escape(answer.detail)}</p>
<dl class="figures">{figures}</dl>
{chart}
<h2>Assumptions</h2><dl class="assumptions">{assumptions}</dl>
<h2>Caveats</h2><ul>{caveats}</ul>
<p class="quiet">{escape(footer)}</p></body></html>
"""


def checked_suffix(suffix: str) -> str:
    """Return "pdf" or "html" for a file's ending, and refuse any other."""
    if (word := suffix.lower().lstrip(".")) not in SUMMARY_TYPES:
        raise InputError("A summary is written as PDF or HTML. End its name in .pdf or .html.")
    return word

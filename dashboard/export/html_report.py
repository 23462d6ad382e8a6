"""Writes the study as one HTML file that needs no server and no network."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import hescore
from dashboard import vendored
from dashboard.render.markup import render_block, templates
from dashboard.sections.base import Context
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Block
from hescore.figures.charts import Chart
from hescore.model.prices import currency_sign
from hescore.reports.quantities import capitalized, period_count
from hescore.reports.settings_notes import set_aside_sentence, settings_in_words, worth_naming
from hescore.study.cases import CaseKeys
from hescore.study.kept_sweeps import OpenSweep
from hescore.study.set_aside import market_of
from hescore.study.study_file import changed_keys
from hescore.support.parameters import Parameter, Value

_NOT_LISTED = {*CaseKeys.parameters(), *OpenSweep.parameters()}


@dataclass
class Chapter:
    """The part of the HTML report that comes from one page."""

    name: str
    blocks: list[Block] = field(default_factory=list)
    failures: list[tuple[str, tuple[str, ...]]] = field(default_factory=list)
    chosen: list[Parameter] = field(default_factory=list)  # the page's settings that the user set

    def add(self, block: Block) -> None:
        """Add a block without its buttons and lists, which cannot work without the server."""
        if isinstance(block, Answer):
            notes = [replace(note, action="") for note in block.caveats if note.text]
            block = replace(
                block, caveats=notes, choosers=(), buttons=(), hints={}, folds_caveats=False
            )
            if not (block.headline or block.detail or block.figures or notes):
                return
        elif not isinstance(block, Chart):
            block = replace(block, row_buttons=(), tip="")
        self.blocks.append(block)

    @property
    def sentences(self) -> list[tuple[str, str]]:
        """The page's name and the text of each answer, including its caveats."""
        rows = []
        for block in self.blocks:
            if isinstance(block, Answer):
                caveats = [caveat.text for caveat in block.caveats]
                parts = [block.headline, block.reason, block.detail, *caveats]
                if text := " ".join(filter(None, parts)):
                    rows.append((self.name, text))
        return rows


def report_html(context: Context, chapters: Sequence[Chapter], address: str) -> str:
    """Return the report, with its scripts and styles embedded. It links to ``address``."""
    answers = (b for chapter in chapters for b in chapter.blocks if isinstance(b, Answer))
    opening = next((answer for answer in answers if answer.headline), None)
    scenario, keys = context.scenario, dict(context.keys)
    at_default = scenario.to_keys().keys() - changed_keys(scenario, keys).keys()
    path = keys.pop("page", "/")
    query = urlencode({key: value for key, value in keys.items() if key not in at_default})
    return templates.get_template("report.html").render(
        version=hescore.__version__,
        signal=context.signal,
        market=context.market,
        periods=period_count(context.simulation.windows),
        opening=_rendered(opening) if opening else None,
        chapters=[
            (chapter, [_rendered(block) for block in chapter.blocks if block is not opening])
            for chapter in chapters
        ],
        settings=settings_of(context, chapters),
        link=f"{address}{path if re.fullmatch('/[a-z-]*', path) else '/'}?{query}",
        styles=map(
            _inline, [vendored.BOOTSTRAP / "bootstrap.min.css", vendored.ASSETS / "blocks.css"]
        ),
        scripts=map(_inline, [vendored.PLOTLY_JS, vendored.ASSETS / "blocks.js"]),
    )


def settings_of(context: Context, chapters: Sequence[Chapter]) -> list[tuple[str, str]]:
    """List, by label, the settings that apply in this market and those set on the pages."""
    values, market = context.scenario.to_keys(), context.market
    settings: list[tuple[str, Parameter, Value]] = [
        (p.label, p, values[p.key])
        for p in context.scenario.parameters()
        if p.key not in {"dataset", *market.unused} and p.matters(values)
    ]
    settings += [
        (f"{chapter.name}: {p.label}", p, context.keys[p.key])
        for chapter in chapters
        for p in dict.fromkeys(chapter.chosen)
        if p not in _NOT_LISTED
    ]
    symbol = currency_sign(market.currency)
    listed = [
        (label, _in_words(replace(p, unit=p.unit.replace("$", symbol)), value))
        for label, p, value in settings
    ]
    if any(p in CaseKeys.parameters() for chapter in chapters for p in chapter.chosen):
        listed += _cases_in_words(context)
    if waiting := worth_naming(context.keys):
        listed.append(("Not used", set_aside_sentence(waiting, context.resources.label_of)))
    return listed


def _cases_in_words(context: Context) -> Iterator[tuple[str, str]]:
    """Yield each case's name, and the settings by which it differs."""
    with suppress(InputError):  # the Compare page's part of the report gives the reason
        for case in CaseKeys.from_keys(context.keys).cases():
            market = context.market
            with suppress(InputError):
                market = market_of(case.keys(context.keys))
            changes = settings_in_words(case.changes, market, context.resources.label_of)
            rest = "the defaults" if case.fixed else "the study's settings"
            words = f"{'; '.join(changes)}; otherwise {rest}" if changes else capitalized(rest)
            yield f"Case “{case.name}”", words


def _in_words(parameter: Parameter, value: Value) -> str:
    is_amount = isinstance(value, str) and value not in parameter.offered and parameter.unit
    return f"{value} {parameter.unit}" if is_amount else parameter.describe(value)


def _rendered(block: Block) -> dict[str, Any]:
    panels = len(block.sides[0].panels) if isinstance(block, Chart) else 0
    return render_block(block, "light") | {"panels": panels}


def _inline(path: Path) -> str:
    text = re.sub(r"/\*# sourceMappingURL=.*?\*/", "", path.read_text(encoding="utf-8"))
    return text.replace("</script", r"<\/script")

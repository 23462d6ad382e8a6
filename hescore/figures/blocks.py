"""Descriptions of what a report holds beside its charts: answers, caveats, tables and controls.

As in a chart, all text is plain, and every renderer escapes it.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import pandas as pd

from hescore.figures.charts import Changes, Chart, Exhibit
from hescore.support.shares import percent

SHARE = ".1%"  # the format of a column of shares, whose cells read as they do in a sentence


@dataclass(frozen=True)
class Box:
    """A table cell that the user can type in, or choose from ``options`` (labels by value).

    The page's scripts know the cell by ``key``. ``hint`` says what an empty box stands for.
    """

    key: str
    value: str
    hint: str = ""
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table(Exhibit):
    """A frame whose column names are its headings. ``formats`` holds format specs by heading.

    On the live page alone, each row's ``boxes`` stand in for its first cells.

    A table that is handed in has a ``file_name``, such as "offer-2017-01-01". Its numbers show
    every digit that its files hold. Any other table's files are named after its place on the page.
    """

    title: str
    frame: pd.DataFrame
    _: KW_ONLY
    formats: Mapping[str, str] = field(default_factory=dict)
    highlight: Sequence[int] = ()
    row_buttons: Sequence[Sequence["Choice"]] = ()
    boxes: Sequence[Sequence[Box]] = ()
    file_name: str = ""

    def cells(self, limit: int | None = None) -> list[list[str]]:
        """Return the cells as text, for all rows or for the first ``limit``."""
        specs = [self.formats.get(heading, "") for heading in self.frame.columns]
        cell = _exact_cell if self.file_name else _cell
        return [
            [cell(value, spec) for value, spec in zip(row, specs, strict=True)]
            for row in self.frame.iloc[:limit].itertuples(index=False)
        ]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align right."""
        return [heading in self.formats for heading in self.frame.columns]


def _cell(value: Any, spec: str) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "–"
    return (percent(value) if spec == SHARE else format(value, spec)).replace("-", "−")


def _exact_cell(value: Any, spec: str) -> str:
    """Format a cell as usual, unless that would round a number."""
    text = _cell(value, spec)
    if not isinstance(value, float) or pd.isna(value):
        return text
    with suppress(ValueError):
        if float(text.replace("−", "-").replace(",", "")) == value:
            return text
    return _cell(value, ",.15g")


@dataclass(frozen=True)
class Caveat:
    """A sentence that the reader should know before relying on an answer.

    ``changes`` are the settings that follow it up, and ``action`` names them. A page shows them as
    a button, and a command as options.
    """

    text: str
    warns: bool = False
    action: str = ""
    changes: Changes = field(default_factory=dict)


@dataclass(frozen=True)
class KeyFigure:
    """One headline number, explained in plain words."""

    label: str
    value: str
    meaning: str = ""

    @property
    def in_words(self) -> str:
        """The value and its meaning on one line."""
        return f"{self.value} ({self.meaning})" if self.meaning else self.value


@dataclass(frozen=True)
class Choice:
    """A button, or an entry of a `Chooser`, that applies ``changes``.

    With an ``action``, that function of the page's scripts gets them instead.
    """

    label: str
    changes: Changes
    chosen: bool = False
    action: str = ""


@dataclass(frozen=True)
class Chooser:
    """A drop-down list whose entries depend on the data."""

    label: str
    choices: Sequence[Choice]


@dataclass(frozen=True)
class Answer:
    """The sentences that answer a question, with their key figures and caveats.

    Only a live page shows the ``choosers`` and ``buttons``. ``hints`` tells it, by URL key, what an
    empty box stands for. With ``folds_caveats``, it shows two caveats under a headline and folds
    the rest away, so the most costly come first. ``rewrites`` are changes that it makes to its URL,
    which say the same in a form that lasts.
    """

    headline: str
    reason: str = ""
    _: KW_ONLY
    detail: str = ""
    figures: Sequence[KeyFigure] = ()
    caveats: Sequence[Caveat] = ()
    choosers: Sequence[Chooser] = ()
    buttons: Sequence[Choice] = ()
    hints: Mapping[str, str] = field(default_factory=dict)
    folds_caveats: bool = True
    rewrites: Changes = field(default_factory=dict)

    @property
    def sentence(self) -> str:
        """The headline and the reason for it."""
        return f"{self.headline} {self.reason}".strip()


Block = Chart | Table | Answer
Content = dict[str, Block]

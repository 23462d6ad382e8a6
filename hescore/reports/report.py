"""A report: the whole answer to one question, as a value that any renderer can show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import singledispatch
from typing import Any, NamedTuple, Self

import pandas as pd

from hescore.errors import InputError
from hescore.figures.blocks import Answer, Block, Caveat, Content, Table
from hescore.figures.charts import Changes
from hescore.figures.summary import Summary
from hescore.model.signal import Signal
from hescore.model.windows import Windows
from hescore.reports.quantities import period_count
from hescore.simulation.simulation import Simulation
from hescore.support.displayed import stamp_of, synthetic_profiles

Blocks = dict[str, Block | Callable[[], Block]]


class Source(NamedTuple):
    """The data behind a report. ``summary`` also says how much of the data could be used."""

    label: str
    synthetic: bool
    summary: str = ""
    synthetic_profiles: tuple[str, ...] = ()  # their labels

    @classmethod
    def behind(cls, simulation: Simulation) -> Self:
        """Describe the signal of a simulation, and any synthetic availability."""
        source = cls.of(simulation.signal, simulation.windows)
        return source._replace(synthetic_profiles=synthetic_profiles(simulation))

    @classmethod
    def of(cls, signal: Signal, windows: Windows) -> Self:
        """Describe a signal, and the periods that a market cuts it into."""
        return cls(signal.label, signal.synthetic, f"{signal.label}: {period_count(windows)}")

    @property
    def stamp(self) -> tuple[str, bool]:
        """The name of the data under a figure, and whether any of the data is synthetic."""
        return stamp_of(self.label, self.synthetic, self.synthetic_profiles)


@dataclass(frozen=True)
class Report:
    """The answer to a question, with its caveats, charts, tables and JSON.

    Whatever only some renderers need is given as a function, so that a command never pays for a
    chart, nor a page for the JSON.

    Attributes
    ----------
    blocks
        What a page, a notebook or an export shows, by name. The first block is the `Answer`, which
        holds the headline and every caveat, unless the report only adds a chart to another's page.
    source
        The signal that the report rests on, if there is one.
    printed
        Makes the key figures and tables that a command prints below the answer.
    json
        Makes the figures for ``--json``. The command adds the headline, caveats and source.
    frames
        By the option that asks for it, such as ``csv``, what makes a table to write. A very long
        table comes in pieces.
    fitted
        The settings that the report has fitted, which ``--save-scenario`` adds to the study.
    summary
        Picks from the blocks what goes on a summary of one page, if the report has one.
    """

    blocks: Blocks
    _: KW_ONLY
    source: Source | None = None
    printed: Callable[[], Sequence[Answer | Table]] = tuple
    json: Callable[[], Mapping[str, Any]] = dict
    frames: Mapping[str, Callable[[], pd.DataFrame | Iterable[pd.DataFrame]]] = field(
        default_factory=dict
    )
    fitted: Mapping[str, object] = field(default_factory=dict)
    summary: Callable[[Content], Summary] | None = None

    @property
    def answer(self) -> Answer:
        """The headline, the reason for it and the caveats."""
        first = next(iter(self.blocks.values()), None)
        return first if isinstance(first, Answer) else Answer("")

    def content(self) -> Content:
        """Make every block, and name the signal on each chart and table."""
        made = {name: block() if callable(block) else block for name, block in self.blocks.items()}
        if self.source is None:
            return made
        label, synthetic = self.source.stamp
        return {
            name: b if isinstance(b, Answer) else replace(b, signal=label, synthetic=synthetic)
            for name, b in made.items()
        }

    def summary_file(self, suffix: str) -> bytes:
        """Return the summary of one page, as the file that a name ending in ``suffix`` holds."""
        assert self.summary is not None
        assert self.source is not None
        page, (label, _) = self.summary(self.content()), self.source.stamp
        return page.to_file(suffix, label, synthetic=self.source.synthetic)


@singledispatch
def report_of(result: object) -> Report:
    """Return the report of a result that a public function gave, for a notebook to show.

    Each question registers the function that also makes its report for the command and the page.
    """
    raise NotImplementedError(f"No report is registered for a {type(result).__name__}.")


class NotApplicable(InputError):
    """A question that makes no sense for these settings. A page shows a note, not an error.

    ``changes`` are settings under which the question would apply, and ``action`` names them.
    """

    def __init__(self, problem: str, action: str = "", changes: Changes | None = None) -> None:
        super().__init__(problem)
        self.caveat = Caveat(problem, False, action, changes or {})

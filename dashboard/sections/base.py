"""A section: the part of a page that one report fills."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from dashboard.workspace import Workspace
from hescore.figures.blocks import Answer, Choice, Content, Table
from hescore.figures.charts import Chart
from hescore.figures.summary import Summary
from hescore.reports.report import NotApplicable, Report
from hescore.reports.request import Request
from hescore.simulation.settings import Sources
from hescore.study.scenario import Scenario
from hescore.study.set_aside import all_waiting_keys
from hescore.support.parameters import Declared

_PERIOD_KEYS = {"market", "score"}  # they decide what periods the signal is cut into


@dataclass
class Context(Request):
    """A request to the server, which can also reach the server's uploads."""

    resources: Workspace

    def with_signal(self, block: Chart | Table) -> Chart | Table:
        """Name this request's signal on a block, unless its report has named the signals."""
        if block.signal:
            return block
        return replace(block, signal=self.signal.label, synthetic=self.signal.synthetic)


@dataclass(frozen=True)
class Section:
    """A report, and what a page needs to know to ask for it.

    ``options`` declares the URL keys that the report reads beside the scenario's. With
    ``on_request``, the page asks for the report only when the button of that name is pressed.
    ``summary`` picks from the report's blocks what goes on a summary of one page. If a study can
    hold several of this report, ``copies`` gives the keys of each by its number, for the export.
    A report that ``varies`` the settings draws other plants or markets than the study's.

    ``drag`` says what the page does while a slider is dragged. It can "follow" the slider, follow
    it with a "draft" that is replaced when the slider rests, or "wait" until then.
    """

    name: str
    report: Callable[[Context], Report]
    options: tuple[type[Declared], ...] = ()
    uses_scenario: bool = True
    exported: bool = True
    on_request: str = ""
    summary: Callable[[Content], Summary] | None = None
    drag: Literal["follow", "draft", "wait"] = "follow"
    varies: bool = False
    copies: Callable[[Mapping[str, str]], Mapping[int, Mapping[str, str]]] = lambda keys: {1: keys}

    def build(self, context: Context) -> Content:
        """Return the report's blocks, or the sentence that says why the report does not apply."""
        try:
            return self.report(context).content()
        except NotApplicable as reason:
            return {self.notice: Answer("", caveats=[reason.caveat])}

    @property
    def notice(self) -> str:
        """The name of the block that says why the report does not apply."""
        return f"{self.name}-notice"

    def why_not_applicable(self, content: Content) -> str:
        """Return the sentence that says why the report does not apply, or "" if it applies."""
        notice = content.get(self.notice)
        return notice.caveats[0].text if isinstance(notice, Answer) else ""

    @cached_property
    def keys(self) -> frozenset[str]:
        """Every URL key that the report depends on, and those at which their values can wait."""
        shared = Scenario.parameters() if self.uses_scenario else Sources.parameters()
        keys = self.own_keys | {parameter.key for parameter in shared} | _PERIOD_KEYS
        return keys | {waiting for waiting, (key, _) in all_waiting_keys().items() if key in keys}

    @property
    def own_keys(self) -> frozenset[str]:
        """The URL keys of the report's own options."""
        return frozenset(p.key for declared in self.options for p in declared.parameters())


def undoable(label: str, keys: Iterable[str], done: str) -> Choice:
    """Make a button that clears some keys, says what is ``done``, and offers to undo that."""
    return Choice(label, {**dict.fromkeys(keys), "done": done}, action="undoable")

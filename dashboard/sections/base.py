"""A section: the part of a page that one report fills."""

from collections.abc import Callable
from dataclasses import dataclass

from dashboard.workspace import Workspace
from hescore.figures.blocks import Answer, Content
from hescore.figures.summary import Summary
from hescore.reports.report import NotApplicable, Report
from hescore.reports.request import Request
from hescore.simulation.settings import Sources
from hescore.study.scenario import Scenario
from hescore.support.parameters import Declared

_PERIOD_KEYS = {"market", "score"}  # they decide what periods the signal is cut into


@dataclass
class Context(Request):
    """A request to the server, which can also reach the server's uploads."""

    resources: Workspace


@dataclass(frozen=True)
class Section:
    """A report, and what a page needs to know to ask for it.

    ``options`` declares the URL keys that the report reads beside the scenario's. With
    ``on_request``, the page asks for the report only when the button of that name is pressed.
    ``summary`` picks from the report's blocks what goes on a summary of one page.
    """

    name: str
    report: Callable[[Context], Report]
    options: tuple[type[Declared], ...] = ()
    uses_scenario: bool = True
    exported: bool = True
    on_request: str = ""
    summary: Callable[[Content], Summary] | None = None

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

    @property
    def keys(self) -> frozenset[str]:
        """Every URL key that the report depends on."""
        shared = Scenario.parameters() if self.uses_scenario else Sources.parameters()
        return self.own_keys | {parameter.key for parameter in shared} | _PERIOD_KEYS

    @property
    def own_keys(self) -> frozenset[str]:
        """The URL keys of the report's own options."""
        return frozenset(p.key for declared in self.options for p in declared.parameters())

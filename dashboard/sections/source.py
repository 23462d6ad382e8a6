"""The sidebar's line on which signal the results come from."""

from dashboard.figures.spec import Answer, Content
from dashboard.sections.base import Context, Section
from hescore.wording import signal_line


def _build(context: Context) -> Content:
    return {"source": Answer("", detail=signal_line(context.workspace.signal()))}


SECTION = Section("source", _build, uses_scenario=False, exported=False)

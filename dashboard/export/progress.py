"""The progress of one part of an export."""

from dataclasses import dataclass

from hescore.figures.blocks import Content
from hescore.reports.request import Listener


@dataclass
class ShareOfProgress:
    """Reports a named part's progress as a share of the whole export. The share never falls."""

    listener: Listener
    name: str
    start: float
    length: float
    done: float = 0.0

    def show(self, partial: Content) -> None:
        self.report("Computing")

    def report(self, activity: str, fraction: float | None = None) -> None:
        self.done = max(self.done, fraction or 0.0)
        self.listener.report(f"{self.name}: {activity}", self.start + self.length * self.done)

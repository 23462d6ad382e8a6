"""The gain report, with the lists of price files that only the server's library can fill."""

from dashboard.sections.base import Context
from hescore.figures.blocks import Choice, Chooser
from hescore.reports.gain.report import gain_report
from hescore.reports.report import Report


def gain_with_price_choosers(context: Context) -> Report:
    """Make the gain report, with a list to choose each kind of prices from."""
    sources = context.scenario.sources
    choosers = [
        _price_chooser(context, "prices", "Regulation prices", sources.prices),
        _price_chooser(context, "energy-prices", "Energy prices", sources.energy_prices),
    ]
    return gain_report(context, choosers)


def _price_chooser(context: Context, key: str, label: str, chosen: str) -> Chooser:
    files = [
        Choice(entry.label, {key: entry.reference}, entry.answers_to(chosen))
        for entry in context.resources.library.entries()
        if entry.kind == key
    ]
    if chosen and not any(file.chosen for file in files):  # it is lent, not stored
        files.append(Choice("From the command line", {key: chosen}, True))
    return Chooser(label, [Choice("Typed below", {key: None}, not chosen), *files])

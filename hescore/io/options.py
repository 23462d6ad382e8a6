"""The options of the readers, and which of them apply to each kind of dataset."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from hescore.clocks.sampling_options import GROUP, Sampling
from hescore.errors import Problem
from hescore.model.frequency import UNITS
from hescore.support.parameters import choice, number, text

_TABLE_KEYS = ("sheet", "date-order", "timezone", "daylight", "stamps")
LOG_ONLY_KEYS = (
    *("output-column", "output-unit", "output-timezone"),
    *("bid-column", "basepoint-column"),
)
NO_SIGNAL_KEYS = ("daylight", "stamps", "node", "currency", "mileage-cap", *LOG_ONLY_KEYS)
PRICE_KEYS = (*_TABLE_KEYS, "node", "currency", "mileage-cap")
ENERGY_PRICE_KEYS = (*_TABLE_KEYS, "node", "currency", "column")
PROFILE_KEYS = (*_TABLE_KEYS, "node", "column", "scale")


@dataclass(frozen=True)
class ReadOptions(Sampling):
    """How to read a file. An option that is left empty is worked out from the file."""

    sheet: str = text("sheet", "Sheet", group=GROUP)
    """The sheet of the workbook, or the MATLAB variable, to read. By default, the sheet that holds
    RegD."""
    column: str = text("column", "Column", group=GROUP)
    """The column or tag to read, by its name or by its number counted from 1. By default, RegD."""
    sign: str = choice(
        "sign",
        "Sign",
        {"export": "Positive is export", "import": "Positive is import"},
        group=GROUP,
    )
    """Whether a positive value asks the plant to export, as in PJM's signals, or to import. For a
    frequency deviation, import means that the values are 50 Hz − f."""
    unit: str = choice("unit", "The values are", UNITS, group=GROUP)
    """Whether the values are a regulation signal, or grid frequency or its deviation from 50 Hz. By
    default, this is judged from the size of the values and the name of their column."""
    output_column: str = text("output-column", "Output column", group=GROUP)
    """The column or tag of a meter log that holds the plant's net output, by its name or by its
    number counted from 1. By default, the one that is named like an output."""
    output_unit: str = choice(
        "output-unit",
        "Output unit",
        {"auto": "From the file", "mw": "MW", "kw": "kW", "w": "W"},
        group=GROUP,
    )
    """The unit of the output in a meter log that does not state it."""
    output_timezone: str = text("output-timezone", "Meter's time zone", group=GROUP)
    """The time zone of the meter's file, if the signal has a file of its own in another zone. EST
    is standard time all year."""
    bid_column: str = text("bid-column", "Bid column", group=GROUP)
    """The column or tag of a meter log that holds the bid, or none to use no column. By default,
    the one that is named like a bid, or a pair for up and down."""
    basepoint_column: str = text("basepoint-column", "Basepoint column", group=GROUP)
    """The column or tag of a meter log that holds the basepoint, or none to use no column. By
    default, the one that is named like a basepoint."""
    node: str = text("node", "Node or zone", group=GROUP)
    """The node, bidding zone or country whose prices are read. In a file of European prices, the
    default is Germany."""
    currency: str = text("currency", "Currency", group=GROUP)
    """The currency of prices whose file does not show it, as a code such as EUR."""
    # The ratio is infinite when RegA stands still. The default is the 99th percentile of 2016.
    mileage_cap: float = number("mileage-cap", "Mileage cap", 10.0, low=1, high=1e6, group=GROUP)
    """The largest mileage ratio to accept from price files. The cap keeps a few hours in which RegA
    barely moves from deciding the revenue."""

    def _conflicts(self) -> Iterator[Problem]:
        yield from super()._conflicts()
        if not re.fullmatch("([A-Za-z]{3})?", code := self.currency.strip()):
            words = f"--currency must be a code of three letters, such as EUR, not “{code[:40]}”."
            yield Problem(words, "currency")


_SIGNAL_KEYS = tuple(p.key for p in ReadOptions.parameters() if p.key not in NO_SIGNAL_KEYS)
# The options that apply to each kind of dataset.
OPTION_KEYS = {
    "signal": _SIGNAL_KEYS,
    "log": (*LOG_ONLY_KEYS, *_SIGNAL_KEYS),
    "profile": PROFILE_KEYS,
    "gen-profile": PROFILE_KEYS,
    "gen-forecast": PROFILE_KEYS,
    "load-profile": PROFILE_KEYS,
    "prices": PRICE_KEYS,
    "energy-prices": ENERGY_PRICE_KEYS,
}

"""What a user can tell the readers."""

from dataclasses import dataclass

from hescore.clocks.sampling_options import GROUP, Sampling
from hescore.model.frequency import UNITS
from hescore.support.parameters import choice, number, text

# The options that apply to the other kinds of file.
_TABLE_KEYS = ("sheet", "date-order", "timezone", "daylight", "stamps")
NO_SIGNAL_KEYS = ("daylight", "stamps", "node", "mileage-cap")
PRICE_KEYS = (*_TABLE_KEYS, "node", "mileage-cap")
ENERGY_PRICE_KEYS = (*_TABLE_KEYS, "node", "column")
PROFILE_KEYS = (*_TABLE_KEYS, "node", "column", "scale")


@dataclass(frozen=True)
class ReadOptions(Sampling):
    """How to read a file. Whatever is left empty is taken from the file."""

    sheet: str = text("sheet", "Sheet", group=GROUP)
    """The workbook's sheet, or the MATLAB variable. By default, the one with RegD."""
    column: str = text("column", "Column", group=GROUP)
    """The signal's column or tag, by name or by number from 1. By default, RegD."""
    sign: str = choice(
        "sign",
        "Sign",
        {"export": "Positive is export", "import": "Positive is import"},
        group=GROUP,
    )
    """What a positive value asks of the plant. PJM's signals ask for export. For a frequency's
    deviation, import means that it is 50 Hz − f."""
    unit: str = choice("unit", "The values are", UNITS, group=GROUP)
    """Whether the values are a regulation signal, or grid frequency or its deviation from 50 Hz.
    By default, their size and their column's name tell."""
    node: str = text("node", "Node or zone", group=GROUP)
    """The node, bidding zone or country whose prices to take. By default, Germany's in a file of
    Europe's."""
    # RegD's mileage over RegA's is infinite when RegA stands still. 10 is 2016's 99th percentile.
    mileage_cap: float = number("mileage-cap", "Mileage cap", 10.0, low=1, high=1e6, group=GROUP)
    """The largest mileage ratio to take from price files, so that a few hours in which RegA
    barely moves do not decide the revenue."""


# The options that apply to each kind of dataset.
OPTION_KEYS = {
    "signal": tuple(p.key for p in ReadOptions.parameters() if p.key not in NO_SIGNAL_KEYS),
    "profile": PROFILE_KEYS,
    "gen-profile": PROFILE_KEYS,
    "load-profile": PROFILE_KEYS,
    "prices": PRICE_KEYS,
    "energy-prices": ENERGY_PRICE_KEYS,
}

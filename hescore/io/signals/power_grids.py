"""Recognise which power grid a file of frequency comes from, and so its time zone."""

import re
from dataclasses import dataclass

from hescore.io.tables.table import FileTable
from hescore.model.frequency import CONTINENTAL_ZONE
from hescore.support.name_matching import says, words


@dataclass(frozen=True)
class PowerGrid:
    """A synchronous grid, with the ``zone`` to assume for its times.

    ``other`` names the grid in messages, and is empty for Continental Europe.
    """

    zone: str
    other: str = ""


CONTINENTAL = PowerGrid(CONTINENTAL_ZONE)
_BRITISH = PowerGrid("UTC", "Great Britain's")
_NORDIC = PowerGrid("Europe/Helsinki", "the Nordic grid's")
_BRITISH_HEADERS = ({"dtm", "f"}, {"measurementtime", "frequency"})  # NESO's and Elexon's


def grid_of(table: FileTable, title: str) -> PowerGrid:
    """Return the grid of a table of frequency. ``title`` is the name of its file or sheet."""
    header = {words(name).replace(" ", "") for name in table.header} - {""}
    if any(names <= header for names in _BRITISH_HEADERS):
        return _BRITISH
    cells = (cell for column in table.sample[:3] for cell in column)
    # Many meters have the columns Time and Value, but only Fingrid's step by tenths of a second.
    tenths = {m[1] for cell in cells if (m := re.search(r":\d\d\.(\d)00$", cell))}
    if (header == {"time", "value"} and len(tenths) == 10) or says("fingrid|taajuus", title):
        return _NORDIC
    return CONTINENTAL

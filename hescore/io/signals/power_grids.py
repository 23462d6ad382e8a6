"""Whose frequency a file holds, and so on which clock, going by its layout."""

import re
from dataclasses import dataclass

from hescore.io.tables.table import FileTable
from hescore.model.frequency import CONTINENTAL_ZONE
from hescore.support.name_matching import says, words


@dataclass(frozen=True)
class PowerGrid:
    """``zone`` is that of times which name none. ``other`` is empty for Continental Europe."""

    zone: str
    other: str = ""


CONTINENTAL = PowerGrid(CONTINENTAL_ZONE)
_BRITISH = PowerGrid("UTC", "Great Britain's")
_NORDIC = PowerGrid("Europe/Helsinki", "the Nordic grid's")
_BRITISH_HEADERS = ({"dtm", "f"}, {"measurementtime", "frequency"})  # NESO's and Elexon's


def grid_of(table: FileTable, title: str) -> PowerGrid:
    """The grid of a table of frequency. ``title`` is the name of its file or sheet."""
    header = {words(name).replace(" ", "") for name in table.header} - {""}
    if any(names <= header for names in _BRITISH_HEADERS):
        return _BRITISH
    cells = (cell for column in table.sample[:3] for cell in column)
    # Many meters call their columns so, but Fingrid's times also go by tenths of a second.
    tenths = {m[1] for cell in cells if (m := re.search(r":\d\d\.(\d)00$", cell))}
    if (header == {"time", "value"} and len(tenths) == 10) or says("fingrid|taajuus", title):
        return _NORDIC
    return CONTINENTAL

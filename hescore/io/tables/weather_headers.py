"""Column names for weather files, whose columns are identified only by their position."""

from collections.abc import Sequence

_EPW_HEADING_ROWS = 8
_EPW = {
    **dict(enumerate(["Year", "Month", "Day", "Hour", "Minute"])),
    6: "Dry bulb temperature (C)",
    13: "GHI",
    14: "DNI",
    15: "DHI",
    21: "Wind speed (m/s)",
}
_SRW_FIELDS = {"temperature", "pressure", "speed", "direction"}


def weather_header(rows: Sequence[Sequence[str]]) -> tuple[int, list[str]] | None:
    """Return the first row of data and the column names of an EPW or SRW file, or else None."""
    if len(rows) <= _EPW_HEADING_ROWS:
        return None
    if rows[0][0] == "LOCATION" and rows[_EPW_HEADING_ROWS - 1][0] == "DATA PERIODS":
        return _EPW_HEADING_ROWS, [_EPW.get(n, f"Field {n + 1}") for n in range(len(rows[0]))]
    fields = {cell.lower() for cell in rows[2] if cell}
    if "speed" in fields and fields <= _SRW_FIELDS and not rows[3][0][-1:].isdigit():
        columns = zip(*rows[2:5], strict=True)
        return 5, [field and f"{field} at {height} m ({unit})" for field, unit, height in columns]
    return None

"""Turn the arguments of the public `read_*` functions into paths and `ReadOptions`."""

import os
from collections.abc import Iterable
from datetime import date, tzinfo
from pathlib import Path
from typing import Any

import pandas as pd

from hescore.errors import InputError
from hescore.io.options import ReadOptions
from hescore.support.flags import naming_keywords_of

Source = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


naming_keywords = naming_keywords_of(ReadOptions)


def to_paths(
    source: Source, function: str, advice: str = "Save data that is in memory as CSV or Parquet."
) -> list[Path]:
    """Return ``source`` as a list of paths, or raise an error that ends with ``advice``."""
    # Frames and open files are iterable too, and would give their labels or lines as paths.
    whole = isinstance(source, str | pd.DataFrame | pd.Series) or hasattr(source, "read")
    sources: list[Any] = list(source) if isinstance(source, Iterable) and not whole else [source]
    if not all(isinstance(path, str | os.PathLike) and str(path) for path in sources):
        raise InputError(f"{function} takes paths of files or folders. {advice}")
    return [Path(path) for path in sources]


def to_options(
    *,
    timezone: str | tzinfo,
    sheet: str | None = None,
    column: str | int | None = None,
    first_day: str | date | None = None,
    last_day: str | date | None = None,
    **others: Any,
) -> ReadOptions:
    """Return the keyword arguments of a public reader as `ReadOptions`."""
    if not isinstance(sheet, str | None):
        raise InputError(f"sheet takes a name, such as sheet='Dynamic', not {sheet!r}.")
    first, last = (
        f"{day:%Y-%m-%d}" if isinstance(day, date) else day or "" for day in (first_day, last_day)
    )
    return ReadOptions(
        first_day=first,
        last_day=last,
        sheet=sheet or "",
        column="" if column is None else str(column),
        timezone=str(timezone) if isinstance(timezone, tzinfo) else timezone,
        **others,
    )

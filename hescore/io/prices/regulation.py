"""Reading regulation prices and mileage from PJM's Data Miner feeds and gridstatus frames."""

from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hescore.errors import InputError
from hescore.io.arguments import Source, to_options, to_paths
from hescore.io.flags import naming_keywords
from hescore.io.hourly import gathering as hourly
from hescore.io.hourly.gathering import NO_START, Sheet
from hescore.io.names import listed, says
from hescore.io.options import PRICE_KEYS, ReadOptions
from hescore.io.tables.containers import UnrelatedFileError
from hescore.model.prices import LARGEST_MILEAGE_RATIO, ONE_SIGNAL_FROM_S, Prices, means_within
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Bools, Floats, Ints

# Each quantity's names, as patterns over `words`, the surest first. In Data Miner, `regd_mileage`
# is an average over weeks, so it serves only in a file that lacks the hour's own.
_COLUMNS = {
    "capability": (r"\b(rm|reg ?)?ccp\b|capability.*price", r"^capability( usd| \$|$)"),
    "performance": (
        r"\b(rm|reg ?)?pcp\b|performance.*price",
        r"\brmmcp\b|mileage.*price|^performance( usd| \$|$)",
    ),
    "ratio": (r"^(reg ?d )?mileage ratio$",),
    "regd": (r"^reg ?d hourly( mileage)?$", r"^reg ?d mileage$"),
    "rega": (r"^reg ?a hourly( mileage)?$", r"^reg ?a mileage$"),
}
_PRICES, _MILEAGE = ["capability", "performance"], ["ratio", "regd", "rega"]
_FEEDS = "reg_zone_prelim_bill, reserve_market_results or reg_prices"


@naming_keywords
def read_prices(
    source: Source,
    *,
    sheet: str | None = None,
    date_order: str = "auto",
    timezone: str | tzinfo = ReadOptions.timezone,
) -> Prices:
    """Read PJM's regulation prices from a file, a folder, a zip or several of them.

    These are Data Miner's reg_zone_prelim_bill, reserve_market_results and reg_prices, or
    gridstatus's frames of them. The mileage in reg_market_results is merged by time. The other
    arguments are those of `read_signal`. `Prices.notes` says what was assumed.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hours = pd.date_range("2024-08-01", periods=24, freq="h", name="datetime_beginning_utc")
    ...     pd.DataFrame({"rmccp": 30.0, "rmpcp": 2.0}, hours).to_csv(f"{folder}/prices.csv")
    ...     prices = read_prices(f"{folder}/prices.csv")
    >>> prices.name, len(prices.start_s)
    ('prices', 24)
    """
    options = to_options(sheet=sheet, date_order=date_order, timezone=timezone)
    return load_prices(to_paths(source, "read_prices"), options)


def load_prices(
    paths: Sequence[Path], options: ReadOptions, *, names: Sequence[str] | None = None
) -> Prices:
    """Read and join files. ``names`` are the user's names for files stored under other paths."""
    found = hourly.gather(
        paths, options, names, _read_sheet, wanted="regulation prices", keys=PRICE_KEYS
    )
    notes = found.notes
    if not any(key in part for part in found.parts for key in _PRICES):
        raise InputError(
            f"“{found.name}” has mileage but no prices. Give it together with a file of {_FEEDS}"
            ", or give a folder that holds both."
        )
    prices = _joined(found.parts, _PRICES, "prices", notes)
    mileage = _joined(found.parts, _MILEAGE, "mileage", notes)
    start_s, length_s = _intervals(prices)
    ratio = means_within(start_s, length_s, *_intervals(mileage), _ratios(mileage, notes))
    if len(mileage) and np.isnan(ratio).all():
        notes.append("The mileage gives no ratio for the prices' dates, and is left out.")
    gaps_s = np.diff(start_s) - length_s[:-1]
    if (gaps := np.flatnonzero(gaps_s > 0)).size:
        first = pd.Timestamp(int((start_s + length_s)[gaps[0]]), unit="s", tz="UTC")
        notes.append(
            f"Prices are missing for {gaps_s.sum() / HOUR_S:,.2f} h in all, first at "
            f"{first.tz_convert(options.zone):%Y-%m-%d %H:%M}."
        )
    capability, performance = (prices[key].to_numpy(np.float64) for key in _PRICES)
    if halves := np.count_nonzero(np.isnan(capability) != np.isnan(performance)):
        notes.append(f"Intervals with only one of the two prices: {halves:,}.")
    return Prices(
        start_s, length_s, capability, performance, ratio, found.name, found.synthetic, tuple(notes)
    )


def _read_sheet(sheet: Sheet) -> pd.DataFrame:
    """A table's intervals, with those of the quantities in `_COLUMNS` that it has."""
    columns = _find_columns(sheet)
    stamps = sheet.stamps()
    hourly.refuse_signal(sheet, stamps.seconds if stamps else sheet.seconds_of_day(), "prices")
    if not columns:
        header = list(filter(None, sheet.table.header))
        raise UnrelatedFileError(
            f"{sheet.where} has no regulation prices{f', only {listed(header)}' if header else ''}"
            f". Give Data Miner's {_FEEDS}, or name the columns “capability price” and "
            "“performance price”. If it is a regulation signal, give it as the signal."
        )
    if stamps is None:
        raise InputError(
            f"{sheet.where} has no column of dates and times that can be read. Keep "
            "datetime_beginning_utc, or write each interval's start like 2024-08-01 13:00."
        )
    rows = pd.DataFrame({key: sheet.numbers(number) for key, number in columns.items()})
    kept = _rows_of(sheet, r"^(ancillary )?service( type)?$", r"\breg(ulation)?\b", "regulation")
    kept &= _rows_of(sheet, r"^(locale|area|(reserve )?zone)$", r"\brto\b|^pjm$", "PJM_RTO")
    rows["start_s"] = stamps.utc_starts_s(sheet, rows.to_numpy(), np.broadcast_to(kept, len(rows)))
    rows = rows[rows["start_s"] != NO_START]
    return rows.assign(length_s=_lengths_s(rows["start_s"].to_numpy()))


def _find_columns(sheet: Sheet) -> dict[str, int]:
    columns = {}
    for key, patterns in _COLUMNS.items():
        found = next(filter(None, map(sheet.find, patterns)), [])
        if len(found) > 1:
            raise InputError(
                f"{sheet.where} has several columns for one quantity: "
                f"{listed([sheet.names[n] for n in found])}. Delete or rename all but one."
            )
        if found:
            columns[key] = found[0]
    return columns


def _rows_of(sheet: Sheet, column: str, pattern: str, wanted: str) -> Bools:
    """Which rows are of one service or locale. A single True stands for all of them."""
    kept = np.array(True)
    for number in sheet.find(column):
        cells = sheet.table.read([number])[0].cast(pa.string()).fill_null("")
        cells = pc.utf8_trim_whitespace(pc.utf8_normalize(cells, "NFKC"))
        labels = list(filter(None, cells.unique().to_pylist()))
        others = [label for label in labels if not says(pattern, label)]
        if not others:
            continue
        if len(others) == len(labels):
            raise UnrelatedFileError(
                f"{sheet.where} has no rows for {wanted}: “{sheet.names[number]}” is only ever "
                f"{listed(others)}. Export it again with service REG and locale PJM_RTO."
            )
        sheet.notes.append(f"Rows for {listed(others)} are left out.")
        kept = kept & ~cells.to_pandas().isin(others).to_numpy()
    return kept


def _lengths_s(start_s: Ints) -> Ints:
    """Each interval's length: the largest step that its clock hour's starts all lie on.

    Missing rows can make an hour look coarse, so none is coarser than both of its neighbours.
    """
    hours, places = np.unique(start_s // HOUR_S, return_inverse=True)
    steps_s = np.full(len(hours), HOUR_S)
    np.gcd.at(steps_s, places, start_s % HOUR_S)
    if len(hours) > 1:
        # PJM's intervals have only ever got shorter, so a first hour may well be coarser.
        around_s = np.maximum(np.r_[HOUR_S, steps_s[:-1]], np.r_[steps_s[1:], 0])
        steps_s = np.minimum(steps_s, around_s)
    return steps_s[places]


def _intervals(rows: pd.DataFrame) -> tuple[Ints, Ints]:
    return rows["start_s"].to_numpy(np.int64), rows["length_s"].to_numpy(np.int64)


def _joined(
    parts: list[pd.DataFrame], keys: list[str], what: str, notes: list[str]
) -> pd.DataFrame:
    """One row an interval, in order. Where files overlap, the shorter intervals are kept."""
    times = ["start_s", "length_s"]
    having = [part for part in parts if any(key in part for key in keys)]
    every = pd.concat(having or [parts[0][:0]], ignore_index=True).reindex(columns=times + keys)
    filled = every.dropna(how="all", subset=keys)
    groups = filled.groupby(times)
    rows = groups.last().reset_index()
    clashes = int((groups.max() > groups.min()).any(axis=1).sum())
    if clashes > max(2, 0.1 * len(rows)):
        raise InputError(
            f"The rows disagree on the {what} of {clashes:,} intervals. Give one market's rows, "
            "each with its date and its time of day."
        )
    covered = np.zeros(len(rows), bool)
    start_s, length_s = _intervals(rows)
    for length in np.unique(length_s)[:-1]:
        finer = (length_s == length) & ~covered
        overlap = means_within(start_s, length_s, *_intervals(rows[finer]), np.ones(finer.sum()))
        covered |= (length_s > length) & ~np.isnan(overlap)
    counts = {
        f"Rows with blank {what}, left out": len(every) - len(filled),
        f"Rows that repeat an interval's {what}, merged": len(filled) - len(rows),
        f"Intervals whose rows disagree on the {what}, and take the last": clashes,
        f"Intervals whose {what} give way to those of shorter ones": int(covered.sum()),
    }
    notes += [f"{words}: {count:,}." for words, count in counts.items() if count]
    return rows[~covered]


def _ratios(mileage: pd.DataFrame, notes: list[str]) -> Floats:
    """RegD's mileage over RegA's or, since RegD was retired, mileage over its recent mean."""
    start_s = _intervals(mileage)[0]
    values = mileage[_MILEAGE].set_axis(pd.to_datetime(start_s, unit="s"))
    values = values.where(values >= 0)
    one_signal = (start_s >= ONE_SIGNAL_FROM_S) & ~(values["regd"] > 0)
    moved = values["rega"].where(one_signal)
    recent = moved / moved.rolling("30D").mean()
    if (recent.notna() & values["ratio"].isna()).any():
        notes.append(
            "From October 2025, the mileage ratio is taken as an interval's mileage over the mean "
            "of the 30 days before, or of as many as the files have. This rule is unconfirmed."
        )
    ratios = values["ratio"].fillna(recent.where(one_signal, values["regd"] / values["rega"]))
    if capped := int((ratios > LARGEST_MILEAGE_RATIO).sum()):
        notes.append(
            f"Mileage ratios capped at {LARGEST_MILEAGE_RATIO:g}, as when RegA barely moves: "
            f"{capped:,}."
        )
    return ratios.clip(upper=LARGEST_MILEAGE_RATIO).to_numpy(np.float64)

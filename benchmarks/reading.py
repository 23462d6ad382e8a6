"""Time reading signals and prices, against python-calamine and pandas reading the same files."""

import argparse
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import xlsxwriter
from python_calamine import CalamineWorkbook

from benchmarks.harness import in_new_process, peak_memory_gb, report, seconds
from hescore import read_energy_prices, read_signal

DAY_ROWS = 43_200


def samples(count, seed):
    """Return synthetic noise with as many digits as PJM's samples have."""
    return np.random.default_rng(seed).uniform(-1, 1, count).round(6)


def write_workbook(path):
    """Write a month in PJM's layout, with both of its sheets."""
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        day, clock = (book.add_format({"num_format": style}) for style in ("m/d/yy", "h:mm:ss"))
        for seed, name in enumerate(["Dynamic", "Traditional"]):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 1, [date(2020, 7, n) for n in range(1, 32)], day)
            for row, values in enumerate(samples((DAY_ROWS + 1, 31), seed).tolist()):
                sheet.write_number(row + 1, 0, row / DAY_ROWS, clock)
                sheet.write_row(row + 1, 1, values)


def write_year(path, year, american=False):
    """Write a year at 2 s as CSV, with local times that have no offset and both clock changes."""
    first, end = (pd.Timestamp(y, 1, 1, tz="US/Eastern") for y in (year, year + 1))
    wall = pd.date_range(first, end, freq="2s", unit="s")[:-1].tz_localize(None)
    day_style, time_style = ("%m/%d/%Y", "%I:%M:%S %p") if american else ("%Y-%m-%d", "%H:%M:%S")
    days, clock = np.divmod(wall.asi8 - wall.asi8[0], 86_400)
    dates = pa.array(pd.date_range(wall[0], periods=366).strftime(day_style).tolist())
    hours = pa.array(pd.date_range(wall[0], periods=86_400, freq="s").strftime(time_style).tolist())
    stamps = pc.binary_join_element_wise(dates.take(days), hours.take(clock), " ")
    table = pa.table({"Time": stamps, "RegD": samples(len(wall), year)})
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))


def write_prices(path):
    """Write ten years of five-minute prices, with local times that have no offset."""
    times = pd.date_range("2015", "2025", freq="5min", tz="US/Eastern", inclusive="left")
    prices = (50 * samples(len(times), 0) + 50).round(2)
    pd.DataFrame({"Price ($/MWh)": prices}, times.tz_localize(None).rename("time")).to_csv(path)


def read_sheet(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_name("Dynamic").to_python()


def measure(read, source):
    import hescore.io.loaders  # noqa: F401 (keeps the import out of the timing)

    return seconds(lambda: read(source)), peak_memory_gb()


def in_turns(source, *readers):
    """Return each reader's median time and memory. Taking turns evens out the machine's drift."""
    rounds = [[in_new_process(measure, read, source) for read in readers] for _ in range(5)]
    return np.median(rounds, axis=0)


def compare(what, ours_s, baseline_s, baseline):
    report(what, f"{ours_s:.2f} s, {ours_s / baseline_s:.2f}× {baseline} ({baseline_s:.2f} s)")


def main(ten_years=True):
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        workbook = folder / "07 2020.xlsx"
        in_new_process(write_workbook, workbook)
        (ours_s, _), (baseline_s, _) = in_turns(workbook, read_signal, read_sheet)
        compare("Monthly workbook", ours_s, baseline_s, "calamine")

        prices = folder / "prices.csv"
        in_new_process(write_prices, prices)
        (ours_s, _), (baseline_s, _) = in_turns(prices, read_energy_prices, pd.read_csv)
        compare("Ten years of five-minute prices", ours_s, baseline_s, "read_csv")

        years = [folder / f"{year}.csv" for year in range(2011, 2021)]
        for times in ("12-hour", "ISO"):
            in_new_process(write_year, years[0], 2011, times == "12-hour")
            (year_s, year_gb), (pandas_s, pandas_gb) = in_turns(years[0], read_signal, pd.read_csv)
            what = f"A year of long CSV, {times} times"
            compare(what, year_s, pandas_s, "read_csv")
            memory = f"{year_gb:.2f} GB, {year_gb / pandas_gb:.2f}× read_csv ({pandas_gb:.2f} GB)"
            report(f"{what}: peak memory", memory)

        if ten_years:
            for path in years[1:]:
                in_new_process(write_year, path, int(path.stem))
            decade_s, decade_gb = in_new_process(measure, read_signal, years)
            compare("Ten years of long CSV, a file a year", decade_s, year_s, "one year")
            report("Ten years: peak memory", f"{decade_gb:.2f} GB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out ten years (5 GB of files)")
    main(ten_years=not parser.parse_args().quick)

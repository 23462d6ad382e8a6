"""Results on stdout, everything else on stderr, and exit codes."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from hescore.cli.console import expanded
from hescore.errors import InputError
from hescore.model.signal import Signal
from hescore.reports.quantities import COMPILING
from hescore.support.shortage import disk_is_full, shortage_message, write_whole
from hescore.support.spreadsheet import csv_text

if TYPE_CHECKING:
    from hescore.figures.blocks import Table


def check_csv(options: argparse.Namespace, option: str = "csv") -> None:
    """Refuse a bad --csv, or another such option, before the work, which may take minutes."""
    path = getattr(options, option)
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"--{option} needs a file in a folder that exists, not “{path}”.")
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise InputError(
            f"--{option} writes CSV, which Excel opens. Name the file {path.stem}.csv."
        )
    keys = "scenario", "prices", "energy-prices", "gen-profile", "load-profile"
    others = (getattr(options, key, None) for key in keys)
    if path.resolve() in [Path(source).resolve() for source in (*options.files, *others) if source]:
        raise InputError(f"--{option} would overwrite the input “{path}”. Choose another name.")


def write_csv(options: argparse.Namespace, table: pd.DataFrame, signal: Signal) -> None:
    """Write the table if --csv asks for it. Each row says so if the signal is synthetic."""
    if options.csv is not None:
        marked = table.assign(signal="synthetic") if signal.synthetic else table
        write_whole(options.csv, csv_text(marked).encode())


def announce_compiling() -> None:
    """Explain the wait, if this run is the first and has to compile."""
    from hescore.support.compiled import compiling

    compiling.first_time = lambda: warn(f"{COMPILING}…")


def warn(message: str) -> None:
    """Say something beside the result."""
    print(message, file=sys.stderr)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A callback for the library's long computations, drawn on stderr after a second."""
    from tqdm import tqdm

    with tqdm(desc=description, delay=1, mininterval=0.1 if sys.stderr.isatty() else 5) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance


def print_json(signal: Signal | None, result: Mapping[str, object]) -> None:
    """Print a result, with the signal that it comes from."""
    source = {} if signal is None else {"signal": signal.label, "synthetic": signal.synthetic}
    print(json.dumps({**result, **source}, indent=2, allow_nan=False))


def print_pairs(pairs: Mapping[str, str]) -> None:
    """Print labels and values in two columns."""
    width = max(map(len, pairs))
    for label, value in pairs.items():
        print(f"  {label:<{width}}  {value}")


def print_table(table: "Table") -> None:
    """Print a table as a page shows it, with numbers to the right."""
    rows = [[str(heading) for heading in table.frame.columns], *table.cells()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = [">" if is_number else "<" for is_number in table.numeric]
    for row in rows:
        cells = zip(row, aligns, widths, strict=True)
        print("  ".join(f"{cell:{align}{width}}" for cell, align, width in cells).rstrip())


def run_politely(program: str, options: argparse.Namespace) -> int:
    """Run a parsed command. Bad input, or a lack of memory or disk, gives a message and code 2."""
    try:
        if "files" in options:
            options.files = expanded(options.files)
        options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has seen enough
        _drop_output()
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        for problem in _problems(error):
            warn(f"{program}: {problem}")
        return 2
    return 0


def _problems(error: Exception) -> tuple[str, ...]:
    if isinstance(error, InputError):
        return error.problems
    if disk_is_full(error) and not _output_fits():
        _drop_output()
        return ("The disk that the output is sent to is full. Make room on it, and try again.",)
    if message := shortage_message(error):
        return (message,)
    if not isinstance(error, OSError):
        raise error
    where = f"{error.filename}: " if error.filename else ""
    return (f"{where}{error.strerror or error}.",)


def _output_fits() -> bool:
    try:
        print(flush=True)
    except OSError:
        return False
    return True


def _drop_output() -> None:
    """Otherwise Python tries what is left again as it exits, and reports that failure too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""Results on stdout, everything else on stderr, and exit codes."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from hescore.errors import InputError
from hescore.model.signal import Signal
from hescore.support.spreadsheet import csv_text
from hescore.wording.bids import COMPILING


def check_csv(options: argparse.Namespace) -> None:
    """Refuse a bad --csv before the work, which may take minutes."""
    path = options.csv
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"--csv needs a file in a folder that exists, not “{path}”.")
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise InputError(f"--csv writes CSV, which Excel opens. Name the file {path.stem}.csv.")
    others = (
        getattr(options, key, None) for key in ("scenario", "prices", "gen-profile", "load-profile")
    )
    if path.resolve() in [Path(source).resolve() for source in (*options.files, *others) if source]:
        raise InputError(f"--csv would overwrite the input “{path}”. Choose another name.")


def write_csv(options: argparse.Namespace, table: pd.DataFrame, signal: Signal) -> None:
    """Write the table if --csv asks for it. Each row says so if the signal is synthetic."""
    if options.csv is not None:
        marked = table.assign(signal="synthetic") if signal.synthetic else table
        options.csv.write_text(csv_text(marked), encoding="utf-8")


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


def run_politely(program: str, action: Callable[[], None]) -> int:
    """Run a command. Bad input gives a message and exit code 2, never a traceback."""
    try:
        action()
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except InputError as error:
        for problem in error.problems:
            warn(f"{program}: {problem}")
        return 2
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        warn(f"{program}: {where}{error.strerror or error}.")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def tolerate_any_console() -> None:
    """Print a stand-in for a symbol that a legacy code page lacks, rather than fail."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")

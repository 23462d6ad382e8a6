"""The files that a command reads and writes."""

import argparse
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from hescore.cli.named_files import NamedFile, named_files
from hescore.cli.options import SAVE_SCENARIO, SUMMARY
from hescore.cli.output import warn
from hescore.cli.settings import saved_keys
from hescore.errors import InputError
from hescore.figures.blocks import Table
from hescore.figures.summary import checked_suffix
from hescore.io.library.stored import kind_for
from hescore.io.options import ReadOptions
from hescore.markets.market import Market
from hescore.markets.paper import PAPER
from hescore.model.signal import Signal
from hescore.simulation.settings import SYNTHETIC
from hescore.study.datasets import AnyDataset, DatasetStore
from hescore.study.scenario import Scenario
from hescore.support.shortage import write_whole
from hescore.support.spreadsheet import csv_text

if TYPE_CHECKING:
    from hescore.reports.report import Report


def read_files(kind: str, paths: Sequence[Path], options: ReadOptions) -> Any:
    """Read a dataset of the kind that is named, and tell the user how it was understood."""
    from hescore.io.loaders import load_dataset
    from hescore.io.signals.reader import SignalReading

    loaded = load_dataset(kind, paths, options)
    if not isinstance(loaded, SignalReading):
        for note in loaded.notes:
            warn(f"{loaded.name}: {note}")
        return loaded
    for note in loaded.signal.notes:
        warn(note)
    if loaded.signal.clipped:
        warn(f"Samples clipped to ±1: {loaded.signal.clipped:,}.")
    return loaded.signal


class CommandDatasets(DatasetStore):
    """The datasets of a command, where a path may stand for a profile or for prices.

    Only commands may open paths, because the names in a link come from anyone. Each file is read
    when it is first needed, so that a bad option is refused before a long signal is read.
    """

    def __init__(self, options: argparse.Namespace, scenario: Scenario) -> None:
        super().__init__()
        self.options, self.scenario = options, scenario
        self._files: dict[tuple[str, type], Any] = {}
        self.check_files(options, scenario)

    def check_files(self, options: argparse.Namespace, scenario: Scenario) -> None:
        """Refuse options for reading without a file, and say so if the signal is synthetic."""
        if not options.files:
            if unused := [f"--{p.key}" for p in ReadOptions.parameters() if p.key in options]:
                problem = f"{', '.join(unused)} can only be used with a FILE. Name one."
                files = named_files(options)
                raise InputError(problem, *(files[0].where_to_type(unused) if files else ()))
            if scenario.sources.dataset in ("", SYNTHETIC):
                warn("No file was given, so this is the synthetic year.")

    @cached_property
    def given(self) -> Signal | None:
        """The signal in the files that were named, if any."""
        if not self.options.files:
            return None
        reading = ReadOptions.from_keys(vars(self.options))
        signal: Signal = read_files("signal", self.options.files, reading)
        self.scenario.market.signal(signal)  # refuse the wrong kind, rather than go without it
        self.lend(signal)
        return signal

    def signal(self, name: str = "", market: Market = PAPER) -> Signal:
        """Open a signal. A FILE stands in for the study file's signal, in its cases too."""
        saved_name = saved_keys(self.options).get("dataset")
        if self.given is not None and name == saved_name:
            name = ""
        try:
            return super().signal(name, market)
        except InputError as error:
            if name != saved_name:
                raise
            fix = "Or give the signal's file beside --scenario."
            raise InputError(*error.problems, fix) from None

    def open(self, name: str, kind: type[AnyDataset]) -> AnyDataset:
        """Open the file at this path, or else the dataset of this name."""
        if kind is Signal:
            return super().open(name, kind)
        if not (file := NamedFile.of(name)).path.exists():
            return self.stored(name, kind)
        if (name, kind) not in self._files:
            # A signal's zone shows where the plant is better than the market's does.
            zone = ReadOptions.from_keys(vars(self.options)).place or self.scenario.market.timezone
            self._files[name, kind] = file.read(kind_for(kind), zone, explains=not self._files)
        dataset: AnyDataset = self._files[name, kind]
        return dataset

    def stored(self, name: str, kind: type[AnyDataset]) -> AnyDataset:
        """Open a dataset whose name might have been a path, but is none."""
        try:
            return super().open(name, kind)
        except InputError as error:
            raise InputError(f"There is no file “{name}”. {error}") from None


def check_outputs(
    options: argparse.Namespace, keys: Iterable[str], folders: Collection[str] = ()
) -> None:
    """Refuse a bad path to write to now, and not after work that may take minutes.

    The options in ``folders`` may name a folder.
    """
    named = (file.path for file in named_files(options))
    lists = (path for key in ("files", "logs", "offer") for path in getattr(options, key, ()))
    inputs = filter(None, (*lists, getattr(options, "scenario", None), *named))
    input_paths, taken = {Path(path).resolve() for path in inputs}, dict[Path, str]()
    for key in keys:
        if (path := getattr(options, key.replace("-", "_"))) is None:
            continue
        if path.is_dir() and key in folders:
            continue
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"--{key} needs a file in a folder that exists, not “{path}”.")
        if key == SUMMARY.key:
            checked_suffix(path.suffix)
        if path.suffix.lower() in (".xlsx", ".xls") and key != SAVE_SCENARIO.key:
            fix = f"Name the file {path.stem}.csv."
            raise InputError(f"--{key} writes CSV, which Excel opens. {fix}")
        if path.resolve() in input_paths:
            raise InputError(f"--{key} would overwrite the input “{path}”. Choose another name.")
        if (other := taken.setdefault(path.resolve(), key)) != key:
            raise InputError(f"--{other} and --{key} name the same file. Give each its own.")


def name_in_folders(
    options: argparse.Namespace, report: "Report", names: Mapping[str, str]
) -> None:
    """Point each option that names a folder at a file in it, named as the report's table is."""
    for key, name in names.items():
        if (path := getattr(options, key.replace("-", "_"))) is not None and path.is_dir():
            table = block() if callable(block := report.blocks[name]) else block
            assert isinstance(table, Table)
            path /= f"{table.file_name or name}.csv"
            setattr(options, key.replace("-", "_"), path)
            warn(f"Writing {path}")


def write_tables(options: argparse.Namespace, report: "Report", keys: Iterable[str]) -> None:
    """Write the tables that the options ask for. Each row says so if its data is synthetic."""
    synthetic = report.source is not None and report.source.synthetic

    def marked(frame: pd.DataFrame) -> pd.DataFrame:
        if report.source and report.source.synthetic_profiles:
            frame = frame.assign(profile="synthetic")
        return frame.assign(signal="synthetic") if synthetic and "signal" not in frame else frame

    for key in keys:
        if (path := getattr(options, key.replace("-", "_"))) is not None:
            table = report.frames[key]()
            if isinstance(table, pd.DataFrame):
                write_whole(path, csv_text(marked(table)).encode())
            else:
                write_whole(path, _csv_in_pieces(map(marked, table)))


def _csv_in_pieces(frames: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    """Write millions of rows quickly, with Arrow. No cell may hold the user's text."""
    import pyarrow as pa
    from pyarrow import csv

    plain = csv.WriteOptions(include_header=False, quoting_style="none")
    for index, frame in enumerate(frames):
        if index == 0:
            yield f"{','.join(frame.columns)}\n".encode()
        sink = pa.BufferOutputStream()
        csv.write_csv(pa.Table.from_pandas(frame, preserve_index=False), sink, plain)
        yield sink.getvalue().to_pybytes()

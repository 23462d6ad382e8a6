"""The `MeterLog` class: what a real plant delivered, as its meter recorded it."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xxhash

from hescore.errors import InputError
from hescore.model.signal import Signal, labelled
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats, Ints, read_only

LONGEST_STEP_S = 60


class Submitted(NamedTuple):
    """The rows of an offer's file, in time order. They do not overlap, and may leave gaps."""

    start_s: Ints  # seconds from 1970 in UTC, or from the first midnight if the file has no dates
    length_s: Ints
    up_mw: Floats
    down_mw: Floats
    basepoint_mw: Floats


@dataclass(frozen=True, eq=False)
class MeterLog:
    """A plant's metered output at a fixed step, with what was recorded beside it.

    Make one with `read_log`. Its sign and its clock are checked when it is scored.

    Attributes
    ----------
    output_mw : ndarray
        The plant's net output, with NaN for a missing sample. [MW]
    step_s : float
        The time between samples of the output. [s]
    start : pandas.Timestamp or None
        The time of the first sample, as in a `Signal`.
    signal : Signal or None
        The regulation signal or the grid frequency, if the files hold it. It has its own times.
    up_mw, down_mw, basepoint_mw : ndarray or None
        The log's own columns for the bid and the basepoint, with a value for each sample of the
        output. A single column of bids is both ``up_mw`` and ``down_mw``. [MW]
    submitted : Submitted or None
        The offer's file, if one was read with the log.
    name : str
        The name shown in results and figures.
    synthetic : bool
        Whether the log is synthetic. Results then say so.
    notes : tuple of str
        What had to be assumed or repaired when the log was read.
    """

    output_mw: Floats = field(repr=False)
    step_s: float
    start: pd.Timestamp | None = None
    signal: Signal | None = None
    up_mw: Floats | None = field(default=None, repr=False)
    down_mw: Floats | None = field(default=None, repr=False)
    basepoint_mw: Floats | None = field(default=None, repr=False)
    submitted: Submitted | None = field(default=None, repr=False)
    name: str = "log"
    synthetic: bool = False
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not 0 < self.step_s <= LONGEST_STEP_S:
            raise InputError(
                f"“{self.name}” has an output every {self.step_s:g} s, which is too seldom to be "
                f"scored. Give a log with a sample every few seconds, and at most {LONGEST_STEP_S}."
            )
        object.__setattr__(self, "step_s", float(self.step_s))
        for name, column in self.columns.items():
            values = np.ascontiguousarray(column, dtype=np.float64)
            if values.shape != (len(self.output_mw),):
                raise InputError(f"{name} needs one value for each sample of the output.")
            object.__setattr__(self, name, read_only(values))

    @property
    def columns(self) -> dict[str, Floats]:
        """The output and the other columns that the log has, by the name of their attribute."""
        named = ((f.name, getattr(self, f.name)) for f in fields(self) if f.name.endswith("_mw"))
        return {name: column for name, column in named if column is not None}

    @property
    def label(self) -> str:
        """The name to show, which says so if the log is synthetic."""
        return labelled(self.name, self.synthetic)

    @property
    def summary(self) -> str:
        """The metered time, the step and the dates, as text."""
        metered_s = np.count_nonzero(~np.isnan(self.output_mw)) * self.step_s
        length = f"{metered_s / HOUR_S:,.0f} hours"
        if metered_s < 2 * HOUR_S:
            length = f"{metered_s / 60:.0f} minutes"
        dates = ""
        if self.start is not None:
            end = self.start + pd.Timedelta(seconds=(len(self.output_mw) - 1) * self.step_s)
            dates = f", {self.start:%Y-%m-%d} to {end:%Y-%m-%d}"
        return f"{length} of output at {self.step_s:g} s{dates}"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the samples and their times. It does not depend on the log's name."""
        signal = self.signal and self.signal.fingerprint
        described = f"log {self.step_s:g} {self.start} {signal} {[*self.columns]}"
        digest = xxhash.xxh3_128(described.encode())
        for array in (*self.columns.values(), *(self.submitted or ())):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()

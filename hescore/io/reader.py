"""The one signal reader."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from hescore.errors import InputError
from hescore.io.options import ReadOptions
from hescore.signal import SHORTEST_WINDOW_S, Signal


@dataclass(frozen=True)
class SignalReading:
    """A signal, with what was taken from its files and what else they offer."""

    signal: Signal
    layout: str
    sheet: str = ""
    column: str = ""
    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()


def load_signal(
    paths: Sequence[Path],
    options: ReadOptions,
    *,
    names: Sequence[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SignalReading:
    """Read a CSV file in PJM's monthly layout, or with one bare column."""
    name = Path(names[0] if names else paths[0]).stem
    try:
        frame = pd.read_csv(paths[0], header=None, nrows=1)
        if frame.shape[1] == 1:
            values = pd.read_csv(paths[0], header=None).to_numpy(float).ravel()
            signal = Signal.from_array(values, options.step_s or 2, scale=options.scale, name=name)
            notes = () if options.step_s else ("There are no times, so the step is taken as 2 s.",)
            signal, layout = replace(signal, notes=signal.notes + notes), "one bare column"
        else:
            frame = pd.read_csv(paths[0], index_col=0)
            values = frame.to_numpy(float)[:43200].T.ravel()
            signal = Signal.from_array(
                values, start=frame.columns[0], scale=options.scale, name=name
            )
            layout = "PJM's monthly layout"
    except (OSError, ValueError) as error:
        raise InputError(f"“{name}” cannot be read: {error}") from None
    signal.windows(SHORTEST_WINDOW_S)
    if progress:
        progress(1, 1)
    return SignalReading(signal, layout)


def read_signal(source: str | Path) -> Signal:
    """Read a regulation signal from a file."""
    return load_signal([Path(source)], ReadOptions()).signal

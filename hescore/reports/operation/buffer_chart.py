"""The load's buffer over a whole signal, under each operating mode."""

from collections.abc import Sequence

import numpy as np

from hescore.dispatch.controller_comparison import ControllerRun
from hescore.figures.charts import Axis, Level, Line, Mark, Panel, Values
from hescore.figures.style import Look
from hescore.reports.operation.sentences import mode_label, with_mode
from hescore.support.arrays import Ints
from hescore.support.name_matching import joined

_AT_THE_END = 1 - 1e-9


def buffer_panel(
    runs: Sequence[ControllerRun], looks: Sequence[Look], x: Values, firsts: Ints
) -> Panel:
    """Draw each run's buffer, averaged over the stretches of periods that start at ``firsts``."""
    size_mwh = runs[0].simulation.plant.load_buffer_mwh
    counts = np.diff(firsts, append=len(runs[0].simulation.windows))
    marks: list[Mark] = [Level("Buffer limits", way * size_mwh, "muted") for way in (-1, 1)]
    for run, look in zip(runs, looks, strict=True):
        levels_mwh = np.add.reduceat(run.ledger.buffer_start_mwh, firsts) / counts
        marks.append(Line(mode_label(run.mode), x, levels_mwh, look.color, width=1.3))
    return Panel(Axis("Buffer (MWh)", (-1.15 * size_mwh, 1.15 * size_mwh)), marks)


def buffer_words(runs: Sequence[ControllerRun]) -> str:
    """Count the periods that each run ends with a full or empty buffer, as part of a sentence."""
    windows, size_mwh = runs[0].simulation.windows, runs[0].simulation.plant.load_buffer_mwh
    counts = [(np.abs(run.ledger.buffer_end_mwh) >= _AT_THE_END * size_mwh).sum() for run in runs]
    if not any(counts):
        return f"the load's buffer is not full or empty after any {windows.noun}"
    words = [f"{count:,}" for count in counts]
    words[0] += f" of {len(windows):,} {windows.noun}s"
    each = [f"after {count}{with_mode(run)}" for count, run in zip(words, runs, strict=True)]
    return f"the load's buffer is full or empty {joined(each)}"

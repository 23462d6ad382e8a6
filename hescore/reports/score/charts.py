"""The charts of a meter log: the score of each period, and the worst periods in detail."""

from dataclasses import replace

import numpy as np

from hescore.figures.charts import Axis, Chart, Level, Line, Mark, Panel, Points
from hescore.metering.result import LogScore
from hescore.reports.quantities import signed
from hescore.reports.score.sentences import periods_words, score_sentence
from hescore.simulation.scores import passes
from hescore.support.arrays import Floats, Ints
from hescore.support.downsampling import keep_peaks
from hescore.support.name_matching import joined

_WORST = 3
_BUCKETS = 900  # which keeps an hour of 2 s samples whole
_SIMULATED = "Simulation with the fitted values"


def scores_chart(result: LogScore) -> Chart:
    """Draw each period's logged score, with the simulation's."""
    windows, scored, graded = result.record.windows, result.scored, result.scores.graded
    x = np.asarray(windows.starts.tz_localize(None))
    if windows.origin is None:
        x = windows.slots * (windows.window_s / 3600)
    logged, simulated = (s.worst[:, 0] for s in (result.scores, result.calibration.scores))
    failed = scored[~passes(logged[scored], result.threshold)]
    passed = np.setdiff1d(scored, failed)
    size = float(np.clip(60 / len(scored) ** 0.4, 3, 9))
    marks: list[Mark] = [Points("Logged", x[passed], logged[passed], "primary", size=size)]
    if len(failed):
        marks.append(
            Points("Logged, failed", x[failed], logged[failed], "poor", symbol="x", size=7)
        )
    if result.calibration.is_another_plant:  # then the simulation is of another plant
        simulated = np.full(len(x), np.nan)
    if graded:
        breaks = np.flatnonzero(np.diff(windows.slots) > 1) + 1
        line = np.insert(x, breaks, x[breaks]), np.insert(simulated, breaks, np.nan)
        marks.insert(0, Line(_SIMULATED, *line, "muted", width=1))
        marks.append(Level(f"Threshold, {result.threshold:g}", result.threshold, "ink"))
        label = "Score of the worse direction" if result.record.rule.split else "Score"
        y = Axis(label, (min(np.nanmin([logged, simulated]), result.threshold) - 0.03, 1.02))
    else:
        fails = scored[simulated[scored] == 0]
        name = "Fails in the simulation with the fitted values"
        marks += [Points(name, x[fails], 0.15 + 0 * fails, "muted", symbol="triangle", size=7)]
        y = Axis("Block", (-0.2, 1.2), ticks={0: "Fails", 1: "Complies"})
    dated = windows.origin is not None
    return Chart(
        f"The {'score' if graded else 'result'} of each {windows.noun}",
        Axis(f"Start of the {windows.noun}" if dated else "Hours from the start", dates=dated),
        [Panel(y, list(filter(_has_values, marks)))],
        finding=_failures_sentence(result, failed),
    )


def _failures_sentence(result: LogScore, failed: Ints) -> str:
    windows, lowest = result.record.windows, np.nanmin(result.scores.worst)
    words = f"{len(failed):,} of {periods_words(result)} failed"
    if len(failed):
        days = len(set(windows.days[failed].tolist()))
        words += f", on {days:,} day{'s' * (days > 1)}"
    else:
        words = f"No {windows.noun} failed"
    return (
        f"{words}. The lowest score was {signed(lowest, '.3f')}."
        if result.scores.graded
        else f"{words}."
    )


def worst_chart(result: LogScore) -> Chart:
    """Draw the request, the metered output and the simulation in the periods that scored least."""
    record, windows, scores = result.record, result.record.windows, result.scores.overall[:, 0]
    # Among periods that only pass or fail, the least faithful is the worst.
    order = np.lexsort((result.matched.slopes[result.scored], scores[result.scored]))
    worst = result.scored[order[:_WORST]].tolist()
    simulated, panels = result.calibration.outputs_mw(worst), []

    def line(name: str, mw: Floats, color: str, width: float) -> Line:
        kept = keep_peaks(mw, _BUCKETS)
        return Line(name, kept * (windows.step_s / 60), mw[kept], color, width=width)

    for window in worst:
        samples = record.samples_of(window)
        marks = [
            replace(line("Request", record.request_mw[samples], "ink", 1.1), dash="dot"),
            line("Metered output", record.output_mw[samples], "primary", 2.6),
            replace(line(_SIMULATED, simulated[window], "fair", 1.1), dash="dash"),
        ]
        marks = marks[:2] if result.calibration.is_another_plant else marks
        start = windows.label(window)[5 * (windows.origin is not None) :]
        panels.append(Panel(Axis("Power (MW)" if result.is_test else f"{start} (MW)"), marks))
    minutes = float(windows.steps[worst].max() * windows.step_s / 60)
    if result.is_test:
        x = Axis("Minutes into the test", (0, minutes))
        finding = score_sentence(result)[0]
        return Chart("The qualification test", x, panels, finding=finding)
    outcomes = (
        f"{windows.label(window)} "
        + (
            f"({signed(scores[window], '.3f')})"
            if result.scores.graded
            else _verdict(scores[window])
        )
        for window in worst
    )
    title = f"The worst {periods_words(result, len(worst)).removeprefix('1 ')}"
    return Chart(
        title,
        Axis(f"Minutes into the {windows.noun}", (0, minutes)),
        panels,
        finding=f"{title} began at {joined(list(outcomes))}.",
    )


def _has_values(mark: Mark) -> bool:
    return not isinstance(mark, Line | Points) or bool(np.isfinite(mark.y).any())


def _verdict(score: float) -> str:
    return "(complied)" if score else "(failed)"

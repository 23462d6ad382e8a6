"""Saying where a user's controller went wrong: at which step, and on which line."""

import linecache
import traceback
from collections.abc import Callable
from pathlib import Path

import numpy as np

from hescore.control.operands import Run
from hescore.errors import InputError, Problem

Moment = Callable[[int, int], str]  # words a window of a run and a step of that window


def line_of(error: BaseException, file: str) -> int | None:
    """Return the last line of a file that an error passed through, or None."""
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
    if isinstance(error, SyntaxError) and error.filename == file:
        lines.append(error.lineno)
    return lines[-1] if lines else None


def quoted_line(file: str, number: int | None) -> str:
    """Return a sentence that quotes a line of the user's code, with a space in front."""
    if number is None:
        return ""
    text, place = linecache.getline(file, number).strip(), f"line {number} of {Path(file).name}"
    return f" See {place}: {text}" if text else f" See {place}."


def raised(name: str, file: str, error: Exception, run: Run, moment: Moment) -> InputError:
    """Return the error for a controller that raised an exception in the run's latest step."""
    when, line = moment(run.state.window, run.state.step), line_of(error, file)
    words = f"The controller “{name}” raised {type(error).__name__} {when}"
    words += f": {str(error).rstrip('.')}." if str(error) else "."
    if isinstance(error, IndexError) and line is None:
        words += " If the rule keeps more numbers, raise memory= in @hescore.dispatch_rule."
    return InputError(Problem(words + quoted_line(file, line), "controller"))


def returned_no_number(name: str, run: Run, moment: Moment) -> InputError:
    """Return the error for a controller that gave NaN or infinity in the run's latest step."""
    course, state, window, step = run.course, run.state, run.state.window, run.state.step
    asked_mw = np.array([state.gen_asked_mw, state.load_asked_mw, state.battery_asked_mw])
    offer, signal = np.isfinite(asked_mw).all(axis=0).argmin(), course.acted[window, step]
    bid_mw = (course.up_mw if signal > 0 else course.down_mw)[window, offer]
    what = "NaN" if np.isnan(asked_mw[:, offer]).any() else "infinity"
    words = (
        f"The controller “{name}” returned {what} {moment(window, step)}, where the signal is "
        f"{signal:.4g} and the bid is {bid_mw:.4g} MW. Look for a division by zero, or the root or "
        "the logarithm of a negative number."
    )
    return InputError(Problem(words, "controller"))

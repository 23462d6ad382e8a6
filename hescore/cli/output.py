"""Printing a report: the answer on stdout, everything else on stderr, and the exit code."""

import argparse
import json
import os
import shlex
import sys
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from hescore.cli.console import expanded
from hescore.control.catalogue import rules_from
from hescore.errors import InputError, Problem
from hescore.figures.blocks import Answer, Caveat, Content, Table
from hescore.reports.quantities import compiling_words
from hescore.support.parameters import as_text
from hescore.support.shortage import disk_is_full, shortage_message

if TYPE_CHECKING:
    from hescore.reports.report import Report

_COMMANDS_FOR_PAGES = {"/economics": "hes recommend"}


def announce_compiling() -> None:
    """Explain the wait, if this run is the first and has to compile."""
    from hescore.support.compiled import compiling

    compiling.first_time = lambda: warn(f"{compiling_words()}…")


def warn(message: str) -> None:
    """Print a message on stderr, where it stays apart from the answer."""
    print(message, file=sys.stderr)


class ProgressBar:
    """A `Listener` that draws a report's progress on stderr, once the work has taken a second.

    With ``log_activities``, a stderr that is not a terminal gets a line for each activity instead.
    """

    def __init__(self, *, log_activities: bool = False) -> None:
        from tqdm import tqdm

        self._writes_lines = log_activities and not sys.stderr.isatty()
        self._logged: set[str] = set()
        self._bar = tqdm(
            total=1.0,
            bar_format="{percentage:3.0f}%|{bar:20}| {desc}",
            disable=self._writes_lines,
            delay=1,
            leave=False,
            miniters=0,
            mininterval=0.1 if sys.stderr.isatty() else 5,
        )

    def show(self, partial: Content) -> None:
        """Pass over unfinished answers, because a command prints only the final one."""

    def report(self, activity: str, fraction: float | None = None) -> None:
        """Log a new activity, or move the bar if the share that is done is known."""
        if self._writes_lines:
            if activity not in self._logged:
                warn(f"{fraction or 0:4.0%} {activity}")
                self._logged.add(activity)
        elif fraction is not None:
            self._bar.set_description_str(activity, refresh=False)
            self._bar.update(fraction - self._bar.n)

    def close(self) -> None:
        """Take the bar away."""
        self._bar.close()


def print_report(report: "Report", options: argparse.Namespace, said: Collection[str] = ()) -> None:
    """Print a report as text or as JSON. Its caveats go to stderr either way.

    ``said`` holds the notes that were printed while a file was read, which are not repeated.
    """
    answer, source = report.answer, report.source
    for caveat in answer.caveats:
        if caveat.text not in said:
            warn(caveat_line(caveat))
    if options.json:
        words = {"headline": answer.headline, "caveats": [each.text for each in answer.caveats]}
        named = {"signal": source.label, "synthetic": source.synthetic} if source else {}
        print_json({**report.json(), **words, **named})
        return
    _print_answer(answer)
    for block in report.printed():
        print()
        if isinstance(block, Answer):
            _print_answer(block)
            sys.stdout.flush()
            for caveat in block.caveats:
                warn(caveat_line(caveat))
        else:
            print_table(block)
            print(block.caption, end="\n" if block.caption else "")
    if source:
        print(f"\nSignal: {source.summary or source.label}")


def caveat_line(caveat: Caveat) -> str:
    """Return a caveat's sentence, followed by the options that act on it."""
    if command := _COMMANDS_FOR_PAGES.get(str(caveat.changes.get("page"))):
        return f"{caveat.text} {caveat.action}: {command}"
    flags = _as_options(caveat.changes)
    return f"{caveat.text} {caveat.action}: {flags}" if flags else caveat.text


def _problem_line(problem: Problem) -> str:
    """Return a problem's sentence, followed by the options that fix it or that are at fault."""
    if fixes := " or ".join(filter(None, map(_as_options, problem.fixes))):
        return f"{problem} Try: {fixes}"
    unnamed = [f"--{key}" for key in problem.keys if f"--{key}" not in problem]
    return f"{problem} Check: {', '.join(unnamed)}" if unnamed else problem


def _as_options(changes: Mapping[str, object]) -> str:
    return " ".join(
        f"--{key}" if value == "true" else f"--{key} {shlex.quote(as_text(value))}"
        for key, value in changes.items()
        if value is not None
    )


def _print_answer(answer: Answer) -> None:
    for line in (answer.sentence, answer.detail):
        if line:
            print(line)
    if answer.figures:
        print_pairs({each.label: each.in_words for each in answer.figures})


def print_json(result: Mapping[str, object]) -> None:
    """Print one JSON object."""
    print(json.dumps(result, indent=2, allow_nan=False))


def print_pairs(pairs: Mapping[str, str]) -> None:
    """Print labels and values in two columns."""
    width = max(map(len, pairs))
    for label, value in pairs.items():
        print(f"  {label:<{width}}  {value}")


def print_table(table: Table) -> None:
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
        with rules_from(expanded(getattr(options, "rules", ()))):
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
        return tuple(_problem_line(Problem.of(problem)) for problem in error.problems)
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
    """Discard unwritten output, which Python would try to write again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""Spells problems as a page does: by the labels of controls, and with buttons for their fixes."""

from collections.abc import Iterable, Mapping
from typing import Any

from hescore.errors import Problem
from hescore.figures.charts import query
from hescore.reports.labels import CONTROLS, with_labels
from hescore.study.datasets import SOURCE_KINDS
from hescore.support.parameters import Parameter, as_text


def render_problems(problems: Iterable[str]) -> dict[str, Any]:
    """Return the part of a reply that ``assets/messages.js`` shows.

    ``problems`` holds the sentences. ``faults`` holds, in the same order, the keys of each
    problem's controls, the buttons that fix it, and the button that restores its default.
    """
    known = [Problem.of(problem) for problem in problems]
    return {"problems": [str(with_labels(p)) for p in known], "faults": list(map(_fault, known))}


def _fault(problem: Problem) -> dict[str, Any]:
    fixes = [(problem.action or _fix_label(problem, fix), query(fix)) for fix in problem.fixes]
    is_dataset = bool(problem.keys) and problem.keys[0] in SOURCE_KINDS
    reset = "Go on without it" if is_dataset else "Use the default"
    return {"keys": problem.keys, "fixes": fixes, "reset": reset}


def _fix_label(problem: Problem, fix: Mapping[str, object]) -> str:
    """Name a fix. It names its control only if the problem concerns several."""
    if tuple(fix) == problem.keys:
        return f"Use {' and '.join(map(as_text, fix.values()))}"
    return "Set " + " and ".join(_setting(CONTROLS[key], value) for key, value in fix.items())


def _setting(control: Parameter, value: object) -> str:
    unit = "" if value in control.offered else control.unit
    return f"“{control.label}” to {as_text(value)} {unit}".strip()

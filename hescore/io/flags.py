"""The readers' messages name options as the command line does. Here they get their other names."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from hescore.errors import InputError
from hescore.io.options import ReadOptions
from hescore.support.parameters import Parameter

_Arguments = ParamSpec("_Arguments")
_Dataset = TypeVar("_Dataset")

_OPTIONS = {parameter.key: parameter for parameter in ReadOptions.parameters()}
# What stands in quotes is the user's own text.
_FLAG = re.compile(rf"“[^”]*”|(?<!\w)--({'|'.join(_OPTIONS)})\b")


def _renamed(message: str, name: Callable[[Parameter], str]) -> str:
    return _FLAG.sub(lambda found: name(_OPTIONS[found[1]]) if found[1] else found[0], message)


def with_labels(message: str) -> str:
    """A message with options named as a form labels them.

    >>> with_labels("“a --to b.csv” has no times. Give --step.")
    '“a --to b.csv” has no times. Give “Step”.'
    """
    return _renamed(message, lambda parameter: f"“{parameter.label}”")


def _with_keywords(messages: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(_renamed(message, lambda parameter: f"`{parameter.name}`") for message in messages)


def naming_keywords(read: Callable[_Arguments, _Dataset]) -> Callable[_Arguments, _Dataset]:
    """Make a public reader's errors and notes name its own arguments."""

    @wraps(read)
    def reader(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Dataset:
        try:
            dataset: Any = read(*arguments, **keywords)
        except InputError as error:
            error.args = error.problems = _with_keywords(error.problems)
            raise
        notes = _with_keywords(dataset.notes)
        renamed: _Dataset = dataset if notes == dataset.notes else replace(dataset, notes=notes)
        return renamed

    return reader

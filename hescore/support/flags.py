"""Rename the options in a message, such as --step, for Python or for the dashboard."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from hescore.errors import InputError
from hescore.support.parameters import Declared, Parameter

_Arguments = ParamSpec("_Arguments")
_Dataset = TypeVar("_Dataset")


def renamed(message: str, options: type[Declared], name: Callable[[Parameter], str]) -> str:
    """Replace each flag of ``options`` in a message with the text that ``name`` gives for it."""
    known = {parameter.key: parameter for parameter in options.parameters()}
    # Text in quotes is the user's own, and is left as it is.
    flags = rf"“[^”]*”|(?<!\w)--({'|'.join(known)})\b"
    return re.sub(flags, lambda found: name(known[found[1]]) if found[1] else found[0], message)


def naming_keywords_of(
    options: type[Declared],
) -> Callable[[Callable[_Arguments, _Dataset]], Callable[_Arguments, _Dataset]]:
    """Return a decorator that makes a reader's errors and notes name arguments, not flags."""

    def with_keywords(messages: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(renamed(message, options, lambda p: f"`{p.name}`") for message in messages)

    def decorate(read: Callable[_Arguments, _Dataset]) -> Callable[_Arguments, _Dataset]:
        @wraps(read)
        def reader(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Dataset:
            try:
                dataset: Any = read(*arguments, **keywords)
            except InputError as error:
                error.args = error.problems = with_keywords(error.problems)
                raise
            notes = with_keywords(dataset.notes)
            named: _Dataset = dataset if notes == dataset.notes else replace(dataset, notes=notes)
            return named

        return reader

    return decorate

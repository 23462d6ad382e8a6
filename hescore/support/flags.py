"""Rename the options in a message, such as --step, for Python or for the dashboard."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from hescore.errors import InputError
from hescore.support.parameters import Declared

_Arguments = ParamSpec("_Arguments")
_Dataset = TypeVar("_Dataset")


def renamed(message: str, names: Mapping[str, str]) -> str:
    """Replace each flag in a message with the text that ``names`` gives for its key."""
    keys = "|".join(map(re.escape, names))
    # Text in quotes is the user's own, and is left as it is.
    flags = rf"“[^”]*”|(?<!\w)--({keys})(?![\w-])"
    return re.sub(flags, lambda found: names[found[1]] if found[1] else found[0], message)


def naming_keywords_of(
    options: type[Declared],
) -> Callable[[Callable[_Arguments, _Dataset]], Callable[_Arguments, _Dataset]]:
    """Return a decorator that makes a reader's errors and notes name arguments, not flags."""

    def with_keywords(messages: tuple[str, ...]) -> tuple[str, ...]:
        names = {parameter.key: f"`{parameter.name}`" for parameter in options.parameters()}
        return tuple(renamed(message, names) for message in messages)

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

"""The error that bad input raises, and the kinds of it that have a cure of their own."""

from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. Each of its ``problems`` names a cause and its cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class AmbiguityError(InputError):
    """A file that can be read in several ways. Setting option ``key`` to a choice settles it."""

    def __init__(self, problem: str, key: str, choices: Iterable[str]) -> None:
        super().__init__(problem)
        self.key = key
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems[0], self.key, self.choices)


class WrongKindError(InputError):
    """Input that may be of another kind than was asked for, such as prices for a signal."""


class UnrelatedFileError(WrongKindError):
    """A file that holds something else, such as a read-me. In a folder or zip it is passed over."""


def require(value: object, expected: type, cure: str) -> None:
    """Refuse an argument of the wrong kind, such as a file's name in place of its content."""
    if not isinstance(value, expected):
        raise InputError(f"A {expected.__name__} is needed, not a {type(value).__name__}. {cure}")

"""The error that bad input raises, and the subclasses that callers handle in their own way."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self


class Problem(str):
    """The message of one problem, which also holds as data the settings that are at fault.

    ``keys`` names those settings as URLs and options do. Each of the ``fixes`` is a set of changes
    that would solve the problem, in which None restores a setting's default. A command spells a
    fix as options, and a page as a button, which ``action`` names if the changes cannot.
    """

    keys: tuple[str, ...]
    fixes: tuple[Mapping[str, object], ...]
    action: str

    def __new__(
        cls, text: str, *keys: str, fixes: Iterable[Mapping[str, object]] = (), action: str = ""
    ) -> Self:
        problem = super().__new__(cls, text)
        problem.keys, problem.fixes, problem.action = keys, tuple(fixes), action
        return problem

    @classmethod
    def of(cls, text: str) -> "Problem":
        """Return a message as a problem. Plain text names no setting."""
        return text if isinstance(text, Problem) else cls(text)


class InputError(ValueError):
    """Raised when an argument, a setting or a file cannot be used.

    It is a `ValueError`. When several settings are wrong, one error lists all of them, and
    ``str(error)`` has one line for each.

    Parameters
    ----------
    *problems : str
        One message for each problem. A message names the cause and how to fix it.

    Attributes
    ----------
    problems : tuple of str
        The messages, in the order given.

    Examples
    --------
    >>> import hescore
    >>> try:
    ...     hescore.Plant(gen_mw=-1, load_mw="three")
    ... except hescore.InputError as error:
    ...     print(error)
    Generator must be a number from 0 to 100,000 MW, not “-1”.
    Load must be a number from 0 to 100,000 MW, not “three”.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class AmbiguityError(InputError):
    """A file can be read in several ways. The user must set ``key`` to one of ``choices``."""

    def __init__(self, problem: str, key: str, choices: Iterable[str]) -> None:
        super().__init__(problem)
        self.key = key
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems[0], self.key, self.choices)


class WrongKindError(InputError):
    """The input may be of another kind than was asked for, such as prices instead of a signal."""


class UnrelatedFileError(WrongKindError):
    """A file holds something else, such as a read-me. In a folder or a zip, the file is skipped."""


@contextmanager
def blaming(*keys: str) -> Iterator[None]:
    """Name these settings in any problem that is raised inside, and that names none of its own."""
    try:
        yield
    except InputError as error:
        problems = map(Problem.of, error.problems)
        error.args = error.problems = tuple(p if p.keys else Problem(p, *keys) for p in problems)
        raise


def require(value: object, expected: type, fix: str) -> None:
    """Refuse an argument of the wrong type, such as a file name where a `Signal` is needed."""
    if not isinstance(value, expected):
        given = type(value).__name__
        raise InputError(f"This argument must be of type {expected.__name__}, not {given}. {fix}")

"""What a name says, such as that of a column, a sheet or a file."""

import re
from collections.abc import Sequence

# A pattern over `words`.
TIME = (
    r"time|date|stamp|epoch|\b(t|s|ts|secs?|seconds?|ms|min|minutes?|h|hours?|utc|ept|zeit|datum)\b"
)


def words(name: str) -> str:
    """A name in lower case with its words apart.

    >>> words("PJM.RegD_Signal")
    'pjm reg d signal'
    """
    return " ".join(re.findall(r"[^\W_]+|\$", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def says(pattern: str, name: str) -> bool:
    """Whether a name has one of a pattern's words, however it is capitalised."""
    return bool(re.search(pattern, words(name)) or re.search(pattern, words(name.lower())))


def says_synthetic(text: str) -> bool:
    """Whether a name or a title marks its data as synthetic."""
    return bool(re.search(r"(?i)(?<!non.)(?<!not.)(?<!non)synthetic", text))


def listed(names: Sequence[str]) -> str:
    """Some names, for a message."""
    return ", ".join(f"“{name[:40]}”" for name in names[:8]) + (", …" if len(names) > 8 else "")

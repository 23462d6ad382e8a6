"""Match the names of columns, sheets and files against patterns of words."""

import re
from collections.abc import Sequence
from functools import lru_cache

# A pattern for `says` that matches the name of a column of times.
TIME = (
    r"time|date|stamp|epoch|\b(t|s|ts|secs?|seconds?|ms|min|minutes?|h|hours?|utc|ept|zeit|datum)\b"
)


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """Return a name in lower case, with spaces between its words.

    >>> words("PJM.RegD_Signal")
    'pjm reg d signal'
    """
    return " ".join(re.findall(r"[^\W_]+|\$", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def says(pattern: str, name: str) -> bool:
    """Return whether a pattern matches the `words` of a name, however the name is capitalised."""
    return bool(re.search(pattern, words(name)) or re.search(pattern, words(name.lower())))


def says_synthetic(text: str) -> bool:
    """Return whether a name or a title marks its data as synthetic."""
    return bool(re.search(r"(?i)(?<!non.)(?<!not.)(?<!non)synthetic", text))


def shortened(name: str) -> str:
    """Return a name as a message shows it. A very long name keeps both of its ends."""
    return name if len(name) <= 120 else f"{name[:70]}…{name[-49:]}"


def listed(names: Sequence[str]) -> str:
    """Return the first few names, in quotes, for use in a message."""
    shown = ", ".join(f"“{shortened(name)}”" for name in names[:8])
    return shown + (", …" if len(names) > 8 else "")


def joined(names: Sequence[str], conjunction: str = "and") -> str:
    """Join names as a sentence does.

    >>> joined(["paper", "pjm", "fcr"], "or")
    'paper, pjm or fcr'
    """
    return f" {conjunction} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

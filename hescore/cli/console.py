"""What differs between shells and consoles, above all on Windows."""

import codecs
import glob
import io
import os
import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from hescore.errors import InputError

_SPELLINGS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "→": "->",
    "€": "EUR",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
}


def tolerate_any_console() -> None:
    """Write UTF-8 to a pipe or a file, and spell out a symbol that a chosen encoding lacks."""
    codecs.register_error("hescore.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="hescore.spell")


def spelled(symbol: str) -> str:
    """A symbol in ASCII.

    >>> "".join(map(spelled, "β₁ ≥ γ·E[xₚ]"))
    'beta1 >= gamma*E[xp]'
    """
    letters = [c for c in unicodedata.normalize("NFKD", symbol) if not unicodedata.combining(c)]
    return "".join(c if c.isascii() else _SPELLINGS.get(c) or _named(c) for c in letters)


def _named(letter: str) -> str:
    match unicodedata.name(letter, "").split():
        case ["GREEK", case, "LETTER", name]:
            return name.lower() if case == "SMALL" else name.title()
    return letter.encode("ascii", "backslashreplace").decode()


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(spelled, error.object[error.start : error.end])), error.end


def expanded(paths: Iterable[Path]) -> list[Path]:
    """The files that ``*``, ``?`` and ``~`` stand for, which cmd and PowerShell leave to us."""
    return [match for path in paths for match in _matches(path)]


def _matches(path: Path) -> list[Path]:
    if os.path.lexists(path):
        return [path]
    name = os.path.expanduser(path)  # noqa: PTH111 (Path's raises for a name such as ~$book.xlsx)
    if not {"*", "?"} & set(name):
        return [Path(name)]
    # Brackets are ordinary in Windows' names, and Excel leaves ~$ files beside an open workbook.
    found = map(Path, glob.glob(name.replace("[", "[[]"), recursive=True))  # noqa: PTH207
    if matches := sorted(match for match in found if not match.name.startswith("~$")):
        return matches
    raise InputError(f"No file matches “{path}”. Check the folder and the pattern.")

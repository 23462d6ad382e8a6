"""Text for pdflatex: escaping it, estimating its width, and choosing where a long word may break.

Widths are in ems of Computer Modern, which is wider than the Times of most journals.
"""

import re
import unicodedata
from functools import lru_cache

from hescore.figures.symbols import printable, split_math

_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': "''",
    "`": r"\`{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",  # after \\, these would be read as its options
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "§": r"\S{}",
}
_DIACRITICS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
# Upper bounds. A character that is not listed takes `_WIDE`.
_WIDTHS = {
    character: width
    for characters, width in [
        ("ijl.,:;!'|[]‘’", 0.28),
        (" f", 0.34),
        ("rstI()-", 0.39),
        ("cez", 0.45),
        ('0123456789ago$/*?"–“”{}~^\\', 0.5),
        ("bdhknpquvxyJS", 0.56),
        ("m%#", 0.84),
        ("MW—→←∞", 1.03),
        ("…", 1.2),
    ]
    for character in characters
}
_WIDE = 0.79
_BOLD = 1.18
_LONGEST_WORD = 9.0


def latex_text(text: str) -> str:
    r"""Escape text for pdflatex. A character that it cannot typeset is written as a code point.

    >>> print(latex_text("Cₘₐₓ ≥ 5% of $3"))
    $C_{\mathrm{max}}$ ${\geq}$ 5\% of \$3
    """
    return "".join(
        "".join(map(_escape, plain)) + (f"${math}$" if math else "")
        for plain, math in split_math(text)
    )


def _escape(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _DIACRITICS:
        return f"\\{_DIACRITICS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"


def width(text: str, *, bold: bool = False) -> float:
    """Return a width that the typeset text does not exceed."""
    return sum(map(_character_width, printable(text))) * (_BOLD if bold else 1)


@lru_cache(1024)
def _character_width(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    typeset = latex_text(character)
    return width(typeset) if typeset.startswith("(U+") else _WIDE


def pieces(word: str) -> list[str]:
    """Cut a word that is too long for a narrow column, at its punctuation if it has any.

    >>> pieces("regulation_signal_2020.csv")
    ['regulation_', 'signal_', '2020.csv']
    """
    if width(word) <= _LONGEST_WORD:
        return [word]
    cut = []
    for part in re.split(r"(?<=[_/=&-])(?=.)", word):
        cut.append("")
        for character in part:
            if width(cut[-1] + character) > _LONGEST_WORD and not unicodedata.combining(character):
                cut.append("")
            cut[-1] += character
    return cut


def breakable(text: str) -> str:
    """Escape text for a paragraph, and let its lines break between the `pieces` of long words."""
    marked = " ".join("\n".join(pieces(word)) for word in printable(text).split(" "))
    return r"\allowbreak{}".join(map(latex_text, marked.split("\n")))

"""Converting the Unicode symbols in labels to TeX math, for both LaTeX and Matplotlib."""

import re
import unicodedata
from collections.abc import Iterator

_GREEK = {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
} | {
    letter: "\\" + unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda")
    for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
}
_SIGNS = {
    "≥": r"\geq",
    "≤": r"\leq",
    "≠": r"\neq",
    "≈": r"\approx",
    "±": r"\pm",
    "−": "-",
    "×": r"\times",
    "·": r"\cdot",
    "∞": r"\infty",
    "→": r"\rightarrow",
    "←": r"\leftarrow",
    "↑": r"\uparrow",
    "↓": r"\downarrow",
    "µ": r"\mu",
    "°": r"^\circ",
    "÷": r"\div",
}
_ACCENTS = {"\u0304": r"\bar", "\u0305": r"\bar", "\u0302": r"\hat"}
_BELOW, _ABOVE = "₀-₎ₐ-ₓₕ-ₜᵢ-ᵪⱼ", "⁰¹²³⁴-⁻"
# A symbol is either a sign, or a base with an optional accent, subscript and superscript. The base
# is a Greek letter, or a single Latin letter where its context shows that it is a variable.
_SYMBOL = re.compile(
    rf"""(?P<base>[{"".join(_GREEK)}] | (?<![^\W\d_])(?:
            Ĉ(?![a-z]) | [A-Za-z](?=[\u0304\u0305\u0302{_BELOW}∞]) | C(?=\*)
            | [CMWr](?=·|\ [(=]) | (?<=[·|])[CWr]\b | (?<=[a-z]\ )[MWr]$
        ) | (?=[{_BELOW}{_ABOVE}]))
        (?P<accent>[\u0304\u0305\u0302]?) (?P<below>[{_BELOW}∞]*) (?P<above>[{_ABOVE}]+|\*?)
    | (?P<sign>[{"".join(_SIGNS)}])""",
    re.VERBOSE,
)


def printable(text: str) -> str:
    """Return the text on one line, with a space for each character that cannot be printed."""
    return "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", text))


def split_math(text: str) -> Iterator[tuple[str, str]]:
    r"""Split text into pairs of plain text and the TeX math that follows it.

    >>> list(split_math("Knee β₁ (MW)"))
    [('Knee ', '\\beta_{1}'), (' (MW)', '')]
    """
    text = printable(text)
    end = 0
    for found in _SYMBOL.finditer(text):
        yield text[end : found.start()], _math(found)
        end = found.end()
    yield text[end:], ""


def _math(found: re.Match[str]) -> str:
    if found["sign"]:
        return "{" + _SIGNS[found["sign"]] + "}"  # braces leave the spacing to the text
    base, accent = found["base"], found["accent"]
    if base == "Ĉ":
        base, accent = "C", "\u0302"
    math = _GREEK.get(base, base) or "{}"
    if accent:
        math = f"{_ACCENTS[accent]}{{{math}}}"
    for sign, script in (("_", found["below"]), ("^", found["above"])):
        plain = unicodedata.normalize("NFKC", script)
        tex = " ".join((_GREEK | _SIGNS).get(letter, letter) for letter in plain)
        if len(plain) > 1 and plain.isascii() and plain.isalpha():
            tex = rf"\mathrm{{{plain}}}"
        math += f"{sign}{{{tex}}}" if script else ""
    return math

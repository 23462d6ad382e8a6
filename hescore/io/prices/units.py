"""Work out the currency of a column of prices, and what converts them to whole units per MW."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from hescore.errors import AmbiguityError, InputError
from hescore.io.hourly.sheet import Sheet
from hescore.support.notes import Routine

_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "MXN", "BRL", "CLP", "COP", "ARS")
_CROWNS = ("crowns", "DKK", "NOK", "SEK", "ISK")
_CODES = {*_DOLLARS, *_CROWNS[1:], "EUR", "GBP", "CHF", "PLN", "CZK", "HUF", "RON", "BGN", "HRK"}
_CODES |= {"RSD", "UAH", "RUB", "TRY", "JPY", "CNY", "KRW", "INR", "PHP", "ZAR", "ILS"}
# The currencies that a sign or a word can stand for. The first is meant unless the table or the
# user names another of them. An empty one leaves the currency open.
_WHOLE = {
    r"€|euros?": ("EUR",),
    r"£|pounds?": ("GBP",),
    r"\$|dollars?": _DOLLARS,
    r"us\$": ("USD",),
    r"kr|kron(?:[ae]r?|or)|crowns?": _CROWNS,
    r"ft|forints?": ("HUF",),
    r"zł|zl|z[lł]oty": ("PLN",),
    r"kč": ("CZK",),
    r"lei": ("RON",),
}
_HUNDREDTHS = {
    r"ct|c€|(€|euro?)(c|ct|cents?)|snt": ("EUR", *_DOLLARS),
    r"c|¢|cents?": ("", "EUR", *_DOLLARS),
    r"p|pence": ("GBP",),
    r"[øöo]re": _CROWNS,
    r"rp|rappen": ("CHF",),
}
# These are money only in a unit, such as p/kWh.
_ONLY_IN_UNIT = r"ft|zl|kr|lei|c|ct|p|rp|ore|snt|try|cop|ron|php|ars|ils|rub|pounds?|crowns?"
_PER_POWER = r"(?:/|\b(?:per|pro|je) )[\s(]*[km] ?w"
_AMOUNT = rf"(?i)(?<![\w.,/-])\d{{1,3}}([.,]\d+)? ?\S*? ?{_PER_POWER}h?"
_PER = r"\s*(?:/|_|-| |\bper\b|\bpro\b)[\s(_]*"
_UNIT = rf"(?i)([^\s\[(_,;/\d-]+?)\.?(?:[\s_]+(?:per|pro|je)[\s_]+|{_PER})(?:[km] ?w|mega|kilo)"
_VOLUME = r"vol|quantity|qty|usage|consum|energy$|load|menge|verbrauch"
# Another country's dollar, or thousands or millions.
_LOOKALIKE = r"(?<![A-Za-z])(?:(?!DA|RT)[A-Z]{1,2}\$|[kKMT](?:EUR|USD|GBP|[€£$]))"
_NO_MONEY = (
    r"(?i)currency|price|preis|pri[sx]|lb?mp|spp|rrp|[cmp]cp|cost|value|rate|tariff|spot"
    r"|\b(da|rt|avg|mean|net|energy)\b"
)


class _Money(NamedTuple):
    currencies: tuple[str, ...]
    is_hundredth: bool = False


def price_unit(sheet: Sheet, numbers: Sequence[int], usual: str | None) -> tuple[str | None, float]:
    """Return the currency of some columns, and the factor that makes their prices whole per MW.

    The unit is looked for in the columns, then in a column of units, and then in the titles.
    ``usual`` is the currency if the table names none, and has no publisher that shows it.
    """
    own, beside, titles = _texts(sheet, numbers)
    typed = sheet.options.currency.strip().upper()
    # An amount in a title, such as “12 c/kWh”, is about something else.
    others = beside + [re.sub(_AMOUNT, "", title) for title in titles]
    units = [text for text in own if re.search(rf"(?i)[km] ?wh|{_PER_POWER}", text)]
    units += [text for text in others if re.search(rf"(?i){_PER_POWER}", text)]
    if not sheet.find(_VOLUME):  # whose unit a bare “kWh” would be
        units += [text for text in beside if re.fullmatch("(?i)[km]wh", text)]
    unit = next(iter(units), own[0])
    marks = [money for text in own + beside for money in _monies(text)]
    if not typed:  # a title's words prove too little to contradict the user
        marks += [money for title in titles for money in _monies(title, in_title=True)]
    if not typed and (unknown := _unknown_money(unit)):
        raise AmbiguityError(
            f"{sheet.where} has prices in “{unknown[:40]}”, which is not a known currency. Give "
            "its code as --currency. If it is not one whole unit of that, convert it first.",
            "currency",
            ["EUR", "USD", "GBP"],
        )
    usual = (sheet.publisher and sheet.publisher.currency) or usual
    named = [typed, *(mark.currencies[0] for mark in marks if len(mark.currencies) == 1), usual]
    possible = marks[0].currencies if marks else tuple(filter(None, named)) or ("",)
    if typed and typed not in possible:
        raise InputError(
            f"{sheet.where} has prices in {possible[0] or 'cents'}, so --currency “{typed}” cannot "
            "apply. Leave it out, or convert the prices."
        )
    currency = next((code for code in named if code and code in possible), possible[0])
    if not currency:
        sheet.notes.append(
            "The file names no currency, so the prices count as the market's. If they are in "
            "another, give --currency."
        )
    return currency or None, _factor(sheet, unit, is_own=unit in own)


def _texts(sheet: Sheet, numbers: Sequence[int]) -> list[list[str]]:
    """Return the texts of some columns, those of columns of units, and those of the titles."""
    table = sheet.table
    cells = (re.sub(r"[\d.,-]", "", cell) for n in numbers for cell in table.sample[n][:20])
    above = (row[n] for row in reversed(table.preamble) for n in numbers if n < len(row))
    groups = (
        [*(table.header[n] for n in numbers), *cells],
        map(sheet.first_cell, sheet.find(r"(^| )currency$|^((price )?units?|währung|einheit)$")),
        [*above, *table.titles],
    )
    return [[unicodedata.normalize("NFKC", t[:2000]) for t in dict.fromkeys(g)] for g in groups]


def _money(word: str) -> _Money | None:
    if word.upper() in _CODES:
        return _Money((word.upper(),))
    for marks in (_WHOLE, _HUNDREDTHS):
        for pattern, currencies in marks.items():
            if re.fullmatch(pattern, word.lower()):
                return _Money(currencies, marks is _HUNDREDTHS)
    return None


def _monies(text: str, *, in_title: bool = False) -> list[_Money]:
    """Return the money that a text names, starting with what stands in a unit or in brackets."""
    text = re.sub(r"GBp|GBX", "pence", text)
    text = re.sub(
        r"(?<=[a-z])(?=[A-Z][A-Z]|[A-Z][a-z]{2})|(?<=[A-Za-z]{3})(?=[€£$]|[Mk]Wh)", " ", text
    )
    in_units = re.findall(_UNIT, text)
    in_units += re.findall(r"(?:[\[(]|\bin )([^\W\d_]{3,}|kr|Ft|ct)\.?(?:[\])]|$)", text)
    others = [
        word
        for word in re.findall(r"[^\W\d_]+|[€£$¢]", text)
        if (word in _CODES and not in_title) or not re.fullmatch(_ONLY_IN_UNIT, word.lower())
    ]
    return list(filter(None, map(_money, (*in_units, *others))))


def _unknown_money(text: str) -> str:
    """Return what stands in the place of money in a unit such as Rs/MWh, if it is not known."""
    signs = re.findall(_LOOKALIKE, text) + [s for s in text if unicodedata.category(s) == "Sc"]
    words = re.findall(r"(?i)([^\s\[(_,;/\d-]+?)\.?\s*/[\s(]*[km] ?w", text)
    words += re.findall(r"(?i)[\[(]([^\s\])]+) (?:per|pro) [km] ?w", text)
    unknown = [sign for sign in signs if not _money(sign)]
    for word in words:
        is_plain = re.search(_NO_MONEY, word) or (word.isalpha() and _monies(text))
        unknown += [] if is_plain or _monies(f"{word}/MWh") else [word]
    return str(next(iter(unknown), ""))


def _factor(sheet: Sheet, unit: str, *, is_own: bool) -> float:
    """Return what converts prices in a unit to whole units of their currency per MW or MWh."""
    in_kilo, in_mega = (bool(re.search(rf"(?i){k} ?wh|(/|per) ?{k}w", unit)) for k in "km")
    if in_kilo and in_mega:
        raise InputError(f"{sheet.where} names both kWh and MWh in “{unit[:40]}”. Keep one.")
    is_hundredth = any(money.is_hundredth for money in _monies(unit))
    per_other = re.search(r"(?i)/ ?(gwh|wh|therm|th|mm?btu|gj|mj|bbl|t|m3)\b", unit)
    if not (in_kilo or in_mega) and (is_hundredth or per_other):
        raise InputError(
            f"{sheet.where} has prices in “{unit[:60]}”, which is not per MWh or per kWh. Choose "
            "another column, or give its unit as in EUR/MWh or ct/kWh."
        )
    factor = (1000 if in_kilo else 1) / (100 if is_hundredth else 1)
    if factor != 1:
        words = f"Prices in “{unit[:40]}” are multiplied by {factor:,g}, to be per MWh."
        sheet.notes.append(Routine(words) if is_own else words)
    return factor

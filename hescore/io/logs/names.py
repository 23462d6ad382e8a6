"""Judge from the name of a log's column or tag what it holds, and in which unit."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

from hescore.io.name_lookup import PRICE, REGA, REGD
from hescore.model.frequency import FREQUENCY
from hescore.support.name_matching import says, words

# A "request" is what the plant was asked for in units of power. "other" is known to be of no use.
Role = Literal["output", "signal", "bid", "up", "down", "basepoint", "request", "other", "unknown"]

PER_MW = {"mw": 1.0, "kw": 1e3, "w": 1e6}
UNIT_WORDS = {"mw": "MW", "kw": "kW", "w": "W"}

# A number before a unit makes it a rating, as in "BESS 20MW output".
_UNITS = {
    "mw": r"(?<!\d)((mw|(?<![a-z])m[ _]w)(e|el|ac|dc)?|megawatts?)(?![a-z])",
    "kw": r"(?<!\d)((kw|(?<![a-z])k[ _]w)(e|el|ac|dc)?|kilowatts?)(?![a-z])",
    "w": r"(?<![a-z\d])(?<!\b[kmg][ _])(?<!_[kmg][ _])(w[\])]?$|watts?(?![a-z]))",
}
# Patterns for `says`.
_SIGNAL = rf"{REGD}|{REGA}|\b(reg|regulation|signal|agc)\b|^r$"
_NEVER = (
    rf"{PRICE}|[kmg]wh|\b(wh|so[ceh]|q|[km]?var?h?|pf|cos ?(phi)?|eur|costs?|profit|revenue|score|"
    r"error|quality|qual|status|flags?|max|min|maximum|minimum|limits?|rat(ed|ing)|ramp|headroom|"
    r"forecast|treg|loss(es)?|counter|cumulative|ace)\b|curtail|state of|reactive|apparent|"
    r"factor|availab|blind|schein|preis|z[äa]e?hlerstand"
)
_NO_POWER = (
    r"\b(id|no|number|serial|index|row|unnamed|period|mode|state|volts?|voltage|k?v|current|amps?|"
    r"energy|energie|reading|register|temp|temperature|time|delay)\b"
)
_NO_OUTPUT = r"\b(deviation|delta|diff|difference|mismatch)\b|abweichung"
_BASEPOINT = r"\bbase ?(point|line)|\b(bp|schedul\w*|fahrplan|arbeitspunkt)\b"
_BID = r"\b(bid|offer(ed)?|award(ed)?|assign(ment|ed)|a ?reg|cleared|gebot|zuschlag)\b|vorhalt"
_RESERVE = r"\b(reg|regulation|fcr|prl) capacity\b"
_REQUEST = (
    r"\b(set ?(point|pt)|set|sp|spt|req|request\w*|target|command\w*|cmd|desired|dispatch\w*|ref|"
    r"reference|activation|instruct\w*|expected|required|order\w*|p ?(ref|set|cmd))\b|soll"
)
_SERVICE = r"\b(fcr|prl|reserve)\b|regelleistung"  # which may be asked for, held or delivered
_MEASURED = r"\b(output|response|actual|meter(ed)?|measured|delivered|feedback|ist(wert)?)\b"
_POWER = r"\b(p|pac|power|net|poi|pcc|generation)\b|leistung"
_TOTAL = r"\b(net|netto|total|poi|pcc|site|gesamt\w*|summe)\b"
_PART = (
    r"\b(gen|generator|load|batt?|battery|b?ess|pv|solar|wind|inverter|inv|unit|gross|aux\w*|"
    r"import|export|charge|discharge|dc|phase|l[123])\d*\b"
)
_OUTWARD = r"\b(deliver(ed|y)|del|export(ed)?|out(put)?|discharg(e|ing)|lieferung|einspeisung)\b"
_INWARD = r"\b(received?|rec|import(ed)?|in(put)?|charg(e|ing)|bezug)\b"


def unit_of(name: str) -> str:
    """Return the key in `PER_MW` of the unit that a name states last, or "".

    >>> unit_of("POI kW"), unit_of("NetMW"), unit_of("P [W]"), unit_of("20MW plant"), unit_of("kWh")
    ('kw', 'mw', 'w', '', '')
    """
    found = [
        (match.start(), unit)
        for unit, pattern in _UNITS.items()
        for match in re.finditer(pattern, name, re.IGNORECASE)
    ]
    return max(found, default=(0, ""))[1]


def role_of(name: str) -> Role:
    """Return what a column or a tag with this name holds.

    >>> [role_of(name) for name in ("P_MW", "RegD", "AReg", "AGC setpoint MW", "Output MWh")]
    ['output', 'signal', 'bid', 'request', 'other']
    """
    is_power, is_measured = bool(unit_of(name)), says(_MEASURED, name)
    if says(_NEVER, name) or "(A)" in name or (is_power and says(_NO_OUTPUT, name)):
        return "other"
    if says(_BASEPOINT, name):
        return "basepoint"
    is_bid = says(f"{_BID}|{_RESERVE}", name)
    if (is_bid or is_power) and not (is_measured or says(_REQUEST, name)):
        if says(r"\b(reg ?)?up\b", name):
            return "up"
        if says(r"\b(reg ?)?(down|dn)\b", name):
            return "down"
    if is_bid:
        return "bid"
    is_request = says(rf"{_REQUEST}|\b(signal|agc)\b", name)
    if says(f"{_SIGNAL}|{FREQUENCY}", name):
        is_frequency = says(FREQUENCY, name) and not (is_power or says("response", name))
        if is_frequency or is_request or not is_measured:
            return "request" if is_power else "signal"
    if is_request or (is_power and not is_measured and says(_SERVICE, name)):
        return "request"
    if "%" in name or says(r"\b(p ?u|pct|percent|capacity)\b", name):
        return "other"
    if not is_power and says(_NO_POWER, name):
        return "other"
    return "output" if is_power or is_measured or says(_POWER, name) else "unknown"


def outputs_among(names: Iterable[str]) -> list[str]:
    """Return those of the names that suggest a plant's output."""
    return [name for name in names if role_of(name) == "output"]


def whole_plant(names: Sequence[str]) -> list[str]:
    """Narrow the names of several powers to those that can mean the whole plant's output."""
    whole = [n for n in names if says(f"{_TOTAL}|{_MEASURED}", n) and not says(_PART, n)]
    whole = [name for name in whole if name not in two_ways(names)]
    return [name for name in whole if says(_TOTAL, name)] or whole or list(names)


def two_ways(names: Sequence[str]) -> tuple[str, ...]:
    """Return the names of a meter's channels for export and for import, if it has one of each.

    >>> two_ways(["PV MW", "MW Received", "MW Delivered"]), two_ways(["Output in MW", "PV in MW"])
    (('MW Delivered', 'MW Received'), ())
    """
    directed = {name: re.sub(r"\bin [km]?w$", "", words(name)) for name in names}
    outward = [name for name, text in directed.items() if re.search(_OUTWARD, text)]
    inward = [name for name, text in directed.items() if re.search(_INWARD, text)]
    return (*outward, *inward) if len(outward) == len(inward) == 1 and outward != inward else ()

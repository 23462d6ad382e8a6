"""Powers, shares and counts, as sentences give them."""

import math

from hescore.model.windows import Windows

COMPILING = "Compiling for this machine, which happens only once"


def megawatts(value: float) -> str:
    """Give a power with all the digits that a bid can have, and no more.

    >>> megawatts(12.13), megawatts(8.0), megawatts(0.0758), megawatts(1213.46)
    ('12.13 MW', '8 MW', '0.0758 MW', '1,213.46 MW')
    """
    decimals = 4 if value >= 1 or value <= 0 else 3 - math.floor(math.log10(value))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".") + " MW"


def megawatts_between(first: float, word: str, second: float) -> str:
    """Join two powers with a word, and name the unit once.

    >>> megawatts_between(11.9, "to", 12.5)
    '11.9 to 12.5 MW'
    """
    return f"{megawatts(first).removesuffix(' MW')} {word} {megawatts(second)}"


def offered(up_mw: float, down_mw: float) -> str:
    """Give the size of a flat offer, naming the directions only if they differ.

    >>> offered(8, 8), offered(8, 2.5)
    ('8 MW', '8 MW up and 2.5 MW down')
    """
    up, down = megawatts(up_mw), megawatts(down_mw)
    return up if up == down else f"{up} up and {down} down"


def capitalized(words: str) -> str:
    """Start a sentence with these words. Unlike `str.capitalize`, this leaves "PJM" alone."""
    return words[:1].upper() + words[1:]


def percent(share: float) -> str:
    """Give a share, rounded down so that 89.97% does not pass for 90%.

    >>> percent(0.89997), percent(0.9), percent(1.0)
    ('89.9%', '90%', '100%')
    """
    return f"{math.floor(share * 1000 + 1e-6) / 10:g}%"


def period_count(windows: Windows) -> str:
    """Say how many periods are usable, and how much of the signal is not."""
    noun = windows.noun if len(windows) == 1 else f"{windows.noun}s"
    return f"{len(windows):,} {noun}{left_out(windows)}"


def left_out(windows: Windows) -> str:
    """Say how many periods are dropped and how many days are unrecorded, to follow a count."""
    dropped, days = len(windows.dropped_slots), windows.break_days
    words = f", {dropped:,} dropped" if dropped else ""
    return words + (f", {days:,.0f} days unrecorded" if days else "")

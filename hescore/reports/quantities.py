"""Powers, shares and counts, as sentences give them."""

import math
from typing import Self

from hescore.control.catalogue import BUILT_IN, CHOICES
from hescore.model.windows import Windows
from hescore.support.shares import percent as percent


def compiling_words() -> str:
    """Explain a wait for the compiler. A user's dispatch rule is not kept on the disk."""
    if CHOICES.keys() - BUILT_IN.keys():
        return "Compiling, which a dispatch rule of your own needs at every start"
    return "Compiling for this machine, which happens only once"


def megawatts(value: float) -> str:
    """Give a power with all the digits that a bid can have, and no more.

    >>> megawatts(12.13), megawatts(8.0), megawatts(0.0758), megawatts(1213.46)
    ('12.13 MW', '8 MW', '0.0758 MW', '1,213.46 MW')
    """
    decimals = 4 if value >= 1 or value <= 0 else 3 - math.floor(math.log10(value))
    return f"{value:z,.{decimals}f}".rstrip("0").rstrip(".") + " MW"


def megawatts_between(first: float, word: str, second: float) -> str:
    """Join two powers with a word, and name the unit once.

    >>> megawatts_between(11.9, "to", 12.5), megawatts_between(-1.5, "to", -0.0)
    ('11.9 to 12.5 MW', '-1.5 to 0 MW')
    """
    return f"{megawatts(first).removesuffix(' MW')} {word} {megawatts(second)}"


def megawatts_span(low: float, high: float) -> str:
    """Give a range of powers, or one power if both ends are the same.

    >>> megawatts_span(0, 8), megawatts_span(3, 3)
    ('0 to 8 MW', '3 MW')
    """
    return megawatts(high) if low == high else megawatts_between(low, "to", high)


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


def signed(value: float, spec: str = ".3g") -> str:
    """Format a number that may be negative, with a true minus sign."""
    return format(value, f"z{spec}").replace("-", "−")


class Cell(float):
    """A number with its own text, for a table whose rows differ in kind. Files keep every digit.

    >>> f"{Cell.of(0.99954, '99.9%'):.0f}", Cell.of(0.99954, "99.9%")
    ('99.9%', 0.99954)
    """

    text: str

    @classmethod
    def of(cls, value: float, text: str) -> Self:
        """Make a cell that holds ``value`` and shows ``text``."""
        cell = cls(value)
        cell.text = text
        return cell

    def __format__(self, spec: str) -> str:
        return self.text


def three_digits(value: float) -> Cell:
    """Make a table cell that shows at least three digits of an amount, however small.

    >>> [f"{three_digits(value)}" for value in (0, 0.04321, 7.126, 1234.6)]
    ['0', '0.0432', '7.13', '1,235']
    """
    decimals = 2 - math.floor(math.log10(abs(value))) if abs(value) > 1e-9 else 0
    return Cell.of(value, f"{value:z,.{max(decimals, 0)}f}")


def period_count(windows: Windows) -> str:
    """Say how many periods are usable, and how much of the signal is not."""
    noun = windows.noun if len(windows) == 1 else f"{windows.noun}s"
    return f"{len(windows):,} {noun}{left_out(windows)}"


def left_out(windows: Windows) -> str:
    """Say how many periods are dropped and how many days are unrecorded, to follow a count."""
    dropped, days = len(windows.dropped_slots), windows.break_days
    words = f", {dropped:,} dropped" if dropped else ""
    return words + (f", {days:,.0f} days unrecorded" if days else "")

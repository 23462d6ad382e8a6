"""What a market calls things: the paper's symbols, or plain words for a live market."""

from collections.abc import Iterable
from typing import NamedTuple, Self


class Words(NamedTuple):
    """The names of a market's quantities, for axes, legends, headings and sentences.

    The defaults suit a live market with one product, where a bid always covers both directions.

    >>> Words().mean_score, SYMBOLS.mean_score, Words().apart().bid
    ('Mean score', 'Mean score E[xₚ]', 'equal bid')
    """

    has_symbols: bool = False
    bid_axis: str = "Bid (MW)"
    score_axis: str = "Score (0 to 1)"
    paid_axis: str = "Paid capacity (MW)"
    score: str = "Score"
    mean_score: str = "Mean score"
    best_bid: str = "Best bid"
    required_share: str = "Required share"  # of periods that must pass, as a label
    gamma: str = "the required share"  # the same share, inside a sentence

    bid: str = "bid"  # the name of C*, which is the same both ways
    both_ways: str = ""  # follows the MW of such a bid
    each_way: str = ""  # follows a mean of the MW up and down
    in_worse: str = ""  # follows a score or a compliance
    note: str = ""  # a sentence for a chart or a table of such bids

    def named(self, words: str, symbol: str) -> str:
        """Name a quantity, followed by its symbol where the market uses symbols.

        >>> SYMBOLS.named("Own best bid", "C*"), Words().named("Own best bid", "C*")
        ('Own best bid C*', 'Own best bid')
        """
        return f"{words} {symbol}" if self.has_symbols else words

    def either(self, symbols: str, plain: str) -> str:
        """Choose between a text in the paper's symbols and the same text in plain words."""
        return symbols if self.has_symbols else plain

    def required(self, gamma: float) -> str:
        """Give the share of periods that must pass, inside a sentence.

        >>> SYMBOLS.required(0.9), Words().required(0.9)
        ('γ = 0.9', 'the required 90%')
        """
        return self.either(f"γ = {gamma:g}", f"the required {100 * gamma:g}%")

    def apart(self) -> Self:
        """Add the words that a sentence needs to be true of up and down as separate products."""
        return self._replace(
            bid="equal bid",
            both_ways=" both ways",
            each_way=" each way",
            in_worse=" in the worse direction",
            note="Where up and down are bid apart, each bid shown is the same both ways, and the "
            "worse direction decides.",
        )


def shared_words(each: Iterable[Words]) -> Words:
    """Return the words that some markets have in common, or plain words if they differ."""
    distinct = set(each)
    return distinct.pop() if len(distinct) == 1 else Words()


SYMBOLS = Words(
    has_symbols=True,
    bid_axis="Bid C (MW)",
    score_axis="Score xₚ (0 to 1)",
    paid_axis="Paid capacity C·E[xₚ] (MW)",
    score="Score xₚ",
    mean_score="Mean score E[xₚ]",
    best_bid="Best bid C*",
    required_share="Required share γ",
    gamma="γ",
)

"""A window's score, by each rule that a user can choose."""

from collections.abc import Callable

from hescore.markets.scores import paper, pjm
from hescore.markets.scores.rule import ScoreRule

# Each takes the basis in minutes, which only one of them heeds.
SCORES: dict[str, Callable[[int], ScoreRule]] = {
    "paper": lambda basis_minutes: paper.TRACKING,
    "pjm-legacy": lambda basis_minutes: pjm.LEGACY,
    "pjm-2025": pjm.since_2025,
}

"""The rules for scoring a window that a user can choose from."""

from collections.abc import Callable

from hescore.markets.scores import paper, pjm
from hescore.markets.scores.rule import ScoreRule

# Each entry takes the score basis in minutes, which only PJM's 2025 rule uses.
SCORES: dict[str, Callable[[int], ScoreRule]] = {
    "paper": lambda basis_minutes: paper.TRACKING,
    "pjm-legacy": lambda basis_minutes: pjm.LEGACY,
    "pjm-2025": pjm.since_2025,
}

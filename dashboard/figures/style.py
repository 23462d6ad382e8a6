"""The one registry of colours and labels. Colours follow Okabe and Ito's colour-blind-safe set."""

from typing import Literal

Theme = Literal["light", "dark"]

BID = "Bid C (MW)"
SCORE = "Score xₚ (0 to 1)"
PAID = "Paid capacity C·E[xₚ] (MW)"
SOC = "SoC (0 to 1)"

# Role: on a light background, on a dark one.
_COLORS = {
    "ink": ("#1f2933", "#e4e7eb"),
    "muted": ("#616e7c", "#9aa5b1"),
    "grid": ("#e8ebee", "#343c46"),
    "paper": ("#ffffff", "#1c2128"),
    "primary": ("#0072b2", "#56b4e9"),
    "quantile": ("#d55e00", "#ff9147"),
    "bid": ("#007a5a", "#2fd0a2"),
    "good": ("#009e73", "#2fd0a2"),
    "fair": ("#e69f00", "#f0b940"),
    "poor": ("#d55e00", "#ff9147"),
    "generator": ("#e69f00", "#f0b940"),
    "load": ("#cc79a7", "#e39bc3"),
    "battery": ("#009e73", "#2fd0a2"),
}


def color(role: str, theme: Theme = "light") -> str:
    """A role's colour, as #rrggbb."""
    return _COLORS[role][theme == "dark"]

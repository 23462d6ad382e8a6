"""The colours, dashes, symbols and axis labels that all charts share.

The colours follow Okabe and Ito's palette, which is safe for colour-blind readers.
"""

from typing import Literal, NamedTuple, get_args

Theme = Literal["light", "dark"]
Dash = Literal["solid", "dash", "dashdot", "dot", "longdash", "dashdotdot"]
Symbol = Literal["circle", "square", "triangle", "diamond", "triangle-down", "cross", "x", "star"]

# The lengths of each dash and gap, in line widths.
DASHES: dict[Dash, tuple[float, ...]] = {
    "solid": (),
    "dash": (4, 2.5),
    "dashdot": (5, 1.8, 1, 1.8),
    "dot": (1, 1.8),
    "longdash": (9, 2.5),
    "dashdotdot": (5, 1.6, 1, 1.6, 1, 1.6),
}

SOC = "SoC (0 to 1)"

# Each role's colour on a light background and on a dark one.
_COLORS = {
    "ink": ("#1f2933", "#e4e7eb"),
    "muted": ("#616e7c", "#9aa5b1"),
    "grid": ("#e8ebee", "#343c46"),
    "paper": ("#ffffff", "#1c2128"),
    "primary": ("#0072b2", "#56b4e9"),
    "faint": ("#a9cfe6", "#33566e"),
    "quantile": ("#d55e00", "#ff9147"),
    "bid": ("#007a5a", "#2fd0a2"),
    "good": ("#009e73", "#2fd0a2"),
    "fair": ("#e69f00", "#f0b940"),
    "poor": ("#d55e00", "#ff9147"),
    "generator": ("#e69f00", "#f0b940"),
    "load": ("#cc79a7", "#e39bc3"),
    "battery": ("#009e73", "#2fd0a2"),
    "pin1": ("#882255", "#ee99aa"),
    "pin2": ("#997700", "#eecc66"),
    "pin3": ("#332288", "#b3a6ff"),
    "pin4": ("#44aa99", "#a5e3d8"),
}

# An asset's shades for its smallest and largest rating, on a light background and on a dark one.
_SHADES = {
    "generator": (("#f2b01e", "#5c2400"), ("#a86400", "#fff0b3")),
    "load": (("#e895c2", "#4a1259"), ("#a3508f", "#ffe0f1")),
}

_SERIES_COLORS = ("primary", "quantile", "good", "pin1", "fair", "pin3", "load", "ink")


class Look(NamedTuple):
    """The colour, dash and symbol that tell one series from the others."""

    color: str
    dash: Dash
    symbol: Symbol


def series(index: int) -> Look:
    """Return the look of the series at this index. The first 24 all differ in dash or symbol."""
    cycles = _SERIES_COLORS, get_args(Dash), get_args(Symbol)
    return Look._make(each[index % len(each)] for each in cycles)


def lightness(role: str) -> float:
    """Return how light a colour prints in grey, as CIE L*, from 0 for black to 100 for white."""
    red, green, blue = ((part / 255) ** 2.2 for part in bytes.fromhex(color(role)[1:]))
    return max(0.0, float(116 * (0.2126 * red + 0.7152 * green + 0.0722 * blue) ** (1 / 3) - 16))


def shade(asset: str, index: int, count: int) -> str:
    """Return the colour role for rating number ``index`` of an asset's ``count`` ratings."""
    return f"{asset}:{index / max(count - 1, 1):.3f}"


def color(role: str, theme: Theme = "light") -> str:
    """Return a role's colour as #rrggbb. A colour already in that form is returned unchanged."""
    if role.startswith("#"):
        return role
    if role in _COLORS:
        return _COLORS[role][theme == "dark"]
    asset, share = role.split(":")
    first, last = (bytes.fromhex(end[1:]) for end in _SHADES[asset][theme == "dark"])
    blend = bytes(round(a + (b - a) * float(share)) for a, b in zip(first, last, strict=True))
    return f"#{blend.hex()}"

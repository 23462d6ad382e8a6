"""The options of a sizing study, beside its ranges."""

from dataclasses import dataclass

from hescore.support.parameters import Declared, choice


@dataclass(frozen=True)
class SizingOperation(Declared):
    """How the plants of a sizing study are operated."""

    size_with: str = choice(
        "size-with",
        "Operated with",
        {"balancing": "Carry and balancing", "sidebar": "The scenario's settings"},
    )
    """By default, every plant carries its state of charge over and uses the balancing controller,
    because free resets would flatter small batteries. The other choice keeps the scenario's
    settings."""

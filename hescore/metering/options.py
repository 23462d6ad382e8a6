"""What a user may say about a meter log, beside the bid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hescore.model.plant import Plant
from hescore.model.plant_values import LARGEST_MW
from hescore.simulation.basepoints import holds
from hescore.simulation.settings import Operation, with_market_defaults
from hescore.support.parameters import SOME, Declared, choice, number, text

_OF_A_LOG: dict[str, Any] = {"only_with": {"log": SOME}}


@dataclass(frozen=True)
class LogOptions(Declared):
    """Which log to score, and how to take it."""

    log: str = text("log", "Meter log")
    """A meter log in your library (see hes datasets)."""
    basepoint_mw: float | None = number(
        "log-basepoint",
        "Logged basepoint",
        None,
        "MW",
        low=-LARGEST_MW,
        high=LARGEST_MW,
        **_OF_A_LOG,
    )
    """The net output that the plant was to hold while the signal was zero. If this is left out, it
    comes from the log's own column, the offer's file, or a number set as the study's basepoint."""
    output_sign: str = choice(
        "output-sign",
        "Sign of the output",
        {"export": "Positive is export", "import": "Positive is import"},
        **_OF_A_LOG,
    )
    """Whether the meter counts export or import as positive."""
    clock_offset_s: float | None = number(
        "clock-offset",
        "Meter's clock ahead by",
        None,
        "s",
        low=-2 * 86_400,
        high=2 * 86_400,
        **_OF_A_LOG,
    )
    """How far the meter's clock is ahead of the signal's. Give 0 to confirm that the clocks
    agree."""
    qualification: str = choice(
        "qualification",
        "Qualification test",
        {"auto": "If it lasts 40 minutes", "yes": "Yes", "no": "No"},
        **_OF_A_LOG,
    )
    """Whether to score the log as PJM's 40-minute qualification test, which starts where the signal
    first leaves zero. By default, a log is taken as the test if its signal lasts about as long."""


def with_logged_basepoint(plant: Plant, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Take a basepoint in MW as the log's. It stays the study's only if the plant can hold it.

    A log is thus scored even where the study does not describe its plant.

    >>> with_logged_basepoint(Plant(), {"basepoint": 20})
    {'basepoint': 'middle', 'log-basepoint': 20}
    """
    found, operation = dict(keys), Operation.from_keys(with_market_defaults(keys))
    if isinstance(operation.basepoint, str):
        return found
    if "basepoint" in keys:
        found.setdefault("log-basepoint", keys["basepoint"])
    if not holds(operation.regulating_part(plant), operation.basepoint):
        found["basepoint"] = "middle"
    return found

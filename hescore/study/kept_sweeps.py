"""The several sweeps of a study. Each has a number, by which its edits and its files are named.

The open sweep is in the keys of `SweepChoice`. Each other sweep waits as a query string under its
own key, such as ``sweep2``. ``assets/sweeps.js`` moves them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl

from hescore.study.variations import SweepChoice
from hescore.support.parameters import Declared, number

MOST_SWEEPS = 8
KEPT_SWEEPS = {f"sweep{each}": each for each in range(1, MOST_SWEEPS + 1)}


@dataclass(frozen=True)
class OpenSweep(Declared):
    """Which of a study's sweeps is open."""

    number: int = number("open-sweep", "Open sweep", 1, low=1, high=MOST_SWEEPS, whole=True)
    """The number of the sweep that --vary and --values describe."""


def each_sweep(keys: Mapping[str, str]) -> dict[int, Mapping[str, str]]:
    """Return, by each sweep's number, the keys that the study would have if that sweep were open.

    >>> each_sweep({"gen": "8", "vary": "load", "values": "1;2", "sweep3": "vary=gamma"})[3]
    {'gen': '8', 'vary': 'gamma', 'open-sweep': '3'}
    """
    own = {parameter.key for parameter in SweepChoice.parameters()}
    shared = {key: text for key, text in keys.items() if key not in own | KEPT_SWEEPS.keys()}
    sweeps: dict[int, Mapping[str, str]] = {}
    for key, each in KEPT_SWEEPS.items():
        if query := keys.get(key):
            kept = {name: text for name, text in parse_qsl(query) if name in own}
            sweeps[each] = shared | kept | {"open-sweep": str(each)}
    sweeps[OpenSweep.from_keys(keys).number] = keys
    return dict(sorted(sweeps.items()))

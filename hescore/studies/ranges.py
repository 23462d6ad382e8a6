"""Which plants a sizing study tries."""

import math
import re
from dataclasses import dataclass

from hescore.errors import InputError
from hescore.model.plant import LARGEST_MW, Plant
from hescore.studies.ratings import parse_ratings, reference_mw
from hescore.support.parameters import Declared, number, text

MOST_PLANTS = 20_000
_MOST_VALUES = 100
_HELP = "A list such as 0,3,6, or from:to:step such as 0:12:3. Default: a few around the plant's."


@dataclass(frozen=True)
class SizeRanges(Declared):
    """The ratings to combine, and how much of a long signal to use."""

    gen_mw: str = text(key="gen-range", label="Generators", unit="MW", help=_HELP)
    load_mw: str = text(key="load-range", label="Loads", unit="MW", help=_HELP)
    battery_mw: str = text(key="battery-range", label="Battery powers", unit="MW", help=_HELP)
    battery_mwh: str = text(key="energy-range", label="Battery energies", unit="MWh", help=_HELP)
    sample_days: int = number(
        31, key="sample-days", label="Days to use", whole=True, low=1, high=4000,
        help="A longer signal is thinned to about this many days, evenly spread.",
    )  # fmt: skip

    def ratings(self, plant: Plant) -> dict[str, list[float]]:
        """The values to try, by the plant's field.

        >>> SizeRanges(gen_mw="0:6:3").ratings(Plant())["gen_mw"]
        [0.0, 3.0, 6.0]
        """
        power = min(reference_mw(plant), LARGEST_MW)
        energy = plant.battery_mwh or power
        usual = {
            "gen_mw": [share * power for share in (0, 0.3, 0.6, 0.9)],
            "load_mw": [share * power for share in (0, 0.3, 0.6, 0.9)],
            "battery_mw": [power, min(2 * power, LARGEST_MW)],
            "battery_mwh": [energy / 2, energy],
        }
        return {
            p.name: _parse(typed, p.label)
            if (typed := getattr(self, p.name).strip())
            else [float(f"{value:.6g}") for value in usual[p.name]]
            for p in self.parameters()
            if p.name in usual
        }


def _parse(words: str, label: str) -> list[float]:
    if ":" not in words:
        return parse_ratings(words, label, _MOST_VALUES)
    try:
        first, last, step = map(float, re.split(r"\s*:\s*", words))
        count = math.floor((last - first) / step + 1e-9) + 1
    except (ValueError, ZeroDivisionError, OverflowError):
        count = 0
    if not 1 <= count <= _MOST_VALUES:
        raise InputError(
            f"{label} must be from:to:step with 1 to {_MOST_VALUES} values, such as 0:12:3; "
            f"not “{words[:40]}”."
        )
    return parse_ratings(",".join(f"{first + n * step:.9g}" for n in range(count)), label, count)

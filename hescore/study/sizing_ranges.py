"""Which plants a sizing study tries."""

from dataclasses import dataclass

from hescore.model.plant import LARGEST_MW, Plant
from hescore.study.ratings import parse_ratings, reference_mw
from hescore.support.parameters import Declared, number, text

MOST_PLANTS = 20_000
_MOST_VALUES = 100
_HELP = "A list such as 0,3,6, or from:to:step such as 0:12:3. Default: a few around the plant's."


@dataclass(frozen=True)
class SizeRanges(Declared):
    """The ratings to combine, and how much of a long signal to use."""

    gen_mw: str = text("gen-range", "Generators", unit="MW", help=_HELP)
    load_mw: str = text("load-range", "Loads", unit="MW", help=_HELP)
    battery_mw: str = text("battery-range", "Battery powers", unit="MW", help=_HELP)
    battery_mwh: str = text("energy-range", "Battery energies", unit="MWh", help=_HELP)
    sample_days: int = number("sample-days", "Days to use", 31, whole=True, low=1, high=4000)
    """The plants are ranked on about this many days of the signal. The best few then use all."""

    def ratings(self, plant: Plant) -> dict[str, list[float]]:
        """Return the values to try, by the name of the plant's field.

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
            p.name: parse_ratings(typed, p.label, _MOST_VALUES)
            if (typed := getattr(self, p.name).strip())
            else [float(f"{value:.6g}") for value in usual[p.name]]
            for p in self.parameters()
            if p.name in usual
        }

"""Which plants a sizing study tries."""

from dataclasses import dataclass

from hescore.model.assets import GROUPS, only
from hescore.model.plant import Plant
from hescore.model.plant_values import LARGEST_MW
from hescore.study.ratings import parse_ratings, reference_mw
from hescore.support.parameters import Declared, choice, number, text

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
    owned: str = choice("owned", "Already owned", {"none": "Nothing", **GROUPS})
    """The assets that exist already, at the plant's ratings. The capital, the net present value and
    the payback are then those of what is added to them."""

    @property
    def assets(self) -> tuple[str, ...]:
        """The assets that are owned."""
        return () if self.owned == SizeRanges.owned else tuple(self.owned.split(","))

    def ratings(self, plant: Plant) -> dict[str, list[float]]:
        """Return the values to try, by the name of the plant's field.

        Every default range includes the plant's own rating, and an owned asset keeps its rating.
        An owner without a battery is offered no generator or load that the plant does not have.
        A load with a demand is never made smaller than that demand.

        >>> SizeRanges(gen_mw="0:6:3").ratings(Plant())["gen_mw"]
        [0.0, 3.0, 6.0]
        """
        power, owned = reference_mw(plant), only(plant, self.assets)
        lacking = (0,) if self.assets and "battery" not in self.assets else (0, 0.3, 0.6, 0.9)
        usual = {
            name: [share * mw for share in (0, 0.5, 1, 1.5)]
            if (mw := getattr(plant, name))
            else [share * power for share in lacking]
            for name in ("gen_mw", "load_mw")
        }
        if demand_mw := plant.demand_mw:
            usual["load_mw"] = [
                mw for mw in usual["load_mw"] if mw >= min(demand_mw, plant.load_mw)
            ]
        if plant.usable_battery_mw:
            usual["battery_mw"] = [power, 2 * power]
            usual["battery_mwh"] = [plant.battery_mwh / 2, plant.battery_mwh]
        else:
            usual["battery_mw"] = [0, power / 4, power / 2]
            usual["battery_mwh"] = [power / 4, power / 2]
        usual |= {name: [mw] for name in usual if (mw := getattr(owned, name))}
        return {
            p.name: parse_ratings(typed, p.key, p.label, _MOST_VALUES)
            if (typed := getattr(self, p.name).strip())
            else [_tidy(value, p.name, plant) for value in usual[p.name]]
            for p in self.parameters()
            if p.name in usual
        }


def _tidy(value: float, name: str, plant: Plant) -> float:
    """Round a default to a few digits and to a possible rating, unless it is the plant's own."""
    return value if value == getattr(plant, name) else float(f"{min(value, LARGEST_MW):.6g}")

"""The hybrid plant: a generator, a flexible load and a battery."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

from hescore.support.parameters import Declared, number

LARGEST_MW = 100_000


@dataclass(frozen=True)
class Plant(Declared):
    """Ratings and limits of the plant. The defaults are the paper's Table I.

    Any rating may be zero. Impossible values raise one `InputError` that lists them all.

    >>> plant = Plant(gen_mw=8)
    >>> plant.beta1_mw, plant.beta2_mw
    (8.0, 13.0)
    """

    gen_mw: float = number(
        3.0, key="gen", label="Generator", unit="MW", high=LARGEST_MW, slider=(0, 25, 0.1),
        help="The most that the generator can produce.",
    )  # fmt: skip
    load_mw: float = number(
        3.0, key="load", label="Load", unit="MW", high=LARGEST_MW, slider=(0, 25, 0.1),
        help="The most that the flexible load can consume.",
    )  # fmt: skip
    battery_mw: float = number(
        5.0, key="battery", label="Battery power", unit="MW", high=LARGEST_MW, slider=(0, 25, 0.1),
        help="The most that the battery can charge or discharge.",
    )  # fmt: skip
    battery_mwh: float = number(
        5.0, key="energy", label="Battery energy", unit="MWh", high=10 * LARGEST_MW,
        slider=(0, 25, 0.1), help="The battery's capacity, from empty to full.",
    )  # fmt: skip
    _: KW_ONLY
    gen_min_mw: float = number(
        0.0, key="gen-min", label="Generator minimum", unit="MW", high=LARGEST_MW,
        group="Generator and load",
        help="The generator never runs below this; the load absorbs it.",
    )  # fmt: skip
    gen_ramp_mw_per_min: float | None = number(
        None, key="gen-ramp", label="Generator ramp", unit="MW/min", above_low=True,
        high=1000 * LARGEST_MW, group="Generator and load",
        help="How fast the generator can move, up or down. The battery covers the lag.",
    )  # fmt: skip
    load_ramp_mw_per_min: float | None = number(
        None, key="load-ramp", label="Load ramp", unit="MW/min", above_low=True,
        high=1000 * LARGEST_MW, group="Generator and load",
        help="How fast the load can move, up or down. The battery covers the lag.",
    )  # fmt: skip
    charge_efficiency: float = number(
        0.95, key="charge-efficiency", label="Charge efficiency", low=0.01, high=1, group="Battery",
        help="The share of charging energy that is stored.",
    )  # fmt: skip
    discharge_efficiency: float = number(
        0.95, key="discharge-efficiency", label="Discharge efficiency", low=0.01, high=1,
        group="Battery", help="The share of stored energy that reaches the grid.",
    )  # fmt: skip
    soc_min: float = number(
        0.1, key="soc-min", label="Lowest SoC", high=1, group="Battery",
        help="The lowest state of charge allowed, as a share of the battery's energy.",
    )  # fmt: skip
    soc_max: float = number(
        0.9, key="soc-max", label="Highest SoC", high=1, group="Battery",
        help="The highest state of charge allowed, as a share of the battery's energy.",
    )  # fmt: skip
    soc_start: float = number(
        0.5, key="soc-start", label="Starting SoC", high=1, group="Battery",
        help="The state of charge at the start, as a share of the battery's energy.",
    )  # fmt: skip

    def _conflicts(self) -> Iterator[str]:
        minimum = f"Generator minimum ({self.gen_min_mw:g} MW)"
        if self.gen_min_mw > self.gen_mw:
            yield f"{minimum} is above the generator's rating ({self.gen_mw:g} MW). Lower it."
        if self.gen_min_mw > self.load_mw:
            yield (
                f"{minimum} is more than the load can absorb ({self.load_mw:g} MW). "
                "Lower it, or raise the load."
            )
        if self.soc_min >= self.soc_max:
            yield f"Lowest SoC ({self.soc_min:g}) must be below the highest ({self.soc_max:g})."
        elif self.soc_start < self.soc_min or self.soc_start > self.soc_max:
            yield (
                f"Starting SoC ({self.soc_start:g}) must lie between the lowest "
                f"({self.soc_min:g}) and the highest ({self.soc_max:g})."
            )

    @property
    def has_ramps(self) -> bool:
        """Whether the generator or the load has a ramp limit."""
        return bool(
            (self.gen_ramp_mw_per_min and self.gen_mw)
            or (self.load_ramp_mw_per_min and self.load_mw)
        )

    def ramps_mw(self, step_s: float) -> tuple[float, float]:
        """How far the generator and the load can move in one step."""
        gen, load = self.gen_ramp_mw_per_min, self.load_ramp_mw_per_min
        return (
            self.gen_mw if gen is None else gen * step_s / 60,
            self.load_mw if load is None else load * step_s / 60,
        )

    @property
    def usable_battery_mw(self) -> float:
        """The battery's power, or 0 if it can store nothing."""
        return self.battery_mw if self.battery_mwh > 0 else 0.0

    @property
    def export_mw(self) -> float:
        """The most that the plant can deliver to the grid."""
        return self.gen_mw + self.usable_battery_mw

    @property
    def import_mw(self) -> float:
        """The most that the plant can take from the grid."""
        return self.load_mw - self.gen_min_mw + self.usable_battery_mw

    @property
    def beta1_mw(self) -> float:
        """The first knee, β₁: the largest bid that the plant has power for in both directions."""
        return min(self.export_mw, self.import_mw)

    @property
    def beta2_mw(self) -> float:
        """The second knee, β₂: above it the plant falls short in both directions."""
        return max(self.export_mw, self.import_mw)

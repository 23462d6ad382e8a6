"""The hybrid plant: a generator, a flexible load and a battery."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace

from hescore.errors import Problem
from hescore.support.parameters import Declared, as_text, number

LARGEST_MW = 100_000
SOC_TOLERANCE = 1e-9  # a state of charge this close to a limit counts as having reached it


@dataclass(frozen=True)
class Plant(Declared):
    """The ratings and limits of a hybrid plant: a generator, a flexible load and a battery.

    The defaults are those of the paper's Table I. Any rating may be zero. A plant cannot be
    changed, so use `dataclasses.replace` to make a variant. The arguments after ``battery_mwh``
    must be given by keyword.

    Parameters
    ----------
    gen_mw : float, default 3.0
        The generator's maximum output, in MW.
    load_mw : float, default 3.0
        The flexible load's maximum consumption, in MW.
    battery_mw : float, default 5.0
        The battery's maximum power for charging and for discharging, in MW.
    battery_mwh : float, default 5.0
        The battery's energy capacity from empty to full, in MWh.
    gen_min_mw : float, default 0.0
        The generator's minimum output, in MW. If the load cannot absorb it, the plant must regulate
        around a basepoint above zero.
    gen_ramp_mw_per_min : float, optional
        The generator's ramp limit, up and down, in MW per minute. By default there is no limit.
    load_ramp_mw_per_min : float, optional
        The load's ramp limit, up and down, in MW per minute. By default there is no limit.
    charge_efficiency : float, default 0.95
        The share of the charging energy that is stored, from 0.01 to 1.
    discharge_efficiency : float, default 0.95
        The share of the energy taken from the cells that reaches the grid, from 0.01 to 1.
    soc_min : float, default 0.1
        The lowest state of charge allowed, as a share of ``battery_mwh``.
    soc_max : float, default 0.9
        The highest state of charge allowed, as a share of ``battery_mwh``.
    soc_start : float, default 0.5
        The state of charge at the start, from ``soc_min`` to ``soc_max``.

    Attributes
    ----------
    export_mw : float
        The most that the plant can export, ``gen_mw + battery_mw``, in MW.
    import_mw : float
        The most that the plant can import, ``load_mw - gen_min_mw + battery_mw``, in MW.
    beta1_mw, beta2_mw : float
        The paper's knees, in MW. β₁ is the smaller of ``export_mw`` and ``import_mw``, and β₂ is
        the larger.

    Raises
    ------
    InputError
        If any value is impossible. The error lists every such value.

    Examples
    --------
    >>> plant = Plant(gen_mw=8)
    >>> plant.beta1_mw, plant.beta2_mw
    (8.0, 13.0)
    """

    gen_mw: float = number("gen", "Generator", 3.0, "MW", high=LARGEST_MW, slider=(0, 25, 0.1))
    """The generator's maximum output."""
    load_mw: float = number("load", "Load", 3.0, "MW", high=LARGEST_MW, slider=(0, 25, 0.1))
    """The flexible load's maximum consumption."""
    battery_mw: float = number(
        "battery", "Battery power", 5.0, "MW", high=LARGEST_MW, slider=(0, 25, 0.1)
    )
    """The battery's maximum power, for both charging and discharging."""
    battery_mwh: float = number(
        "energy", "Battery energy", 5.0, "MWh", high=10 * LARGEST_MW, slider=(0, 25, 0.1)
    )
    """The battery's capacity, from empty to full."""
    _: KW_ONLY
    gen_min_mw: float = number(
        "gen-min", "Generator minimum", 0.0, "MW", high=LARGEST_MW, group="Generator and load"
    )
    """The generator never runs below this. If the load cannot absorb it, set a basepoint."""
    gen_ramp_mw_per_min: float | None = number(
        "gen-ramp",
        "Generator ramp",
        None,
        "MW/min",
        above_low=True,
        high=1000 * LARGEST_MW,
        group="Generator and load",
    )
    """How fast the generator can ramp up or down. The battery covers the lag."""
    load_ramp_mw_per_min: float | None = number(
        "load-ramp",
        "Load ramp",
        None,
        "MW/min",
        above_low=True,
        high=1000 * LARGEST_MW,
        group="Generator and load",
    )
    """How fast the load can ramp up or down. The battery covers the lag."""
    charge_efficiency: float = number(
        "charge-efficiency", "Charge efficiency", 0.95, low=0.01, high=1, group="Battery"
    )
    """The share of charging energy that is stored."""
    discharge_efficiency: float = number(
        "discharge-efficiency", "Discharge efficiency", 0.95, low=0.01, high=1, group="Battery"
    )
    """The share of stored energy that reaches the grid."""
    soc_min: float = number("soc-min", "Lowest SoC", 0.1, high=1, group="Battery")
    """The lowest state of charge allowed, as a share of the battery's energy."""
    soc_max: float = number("soc-max", "Highest SoC", 0.9, high=1, group="Battery")
    """The highest state of charge allowed, as a share of the battery's energy."""
    soc_start: float = number("soc-start", "Starting SoC", 0.5, high=1, group="Battery")
    """The state of charge at the start, as a share of the battery's energy."""

    def _conflicts(self) -> Iterator[Problem]:
        if self.gen_min_mw > self.gen_mw:
            yield Problem(
                f"Generator minimum ({self.gen_min_mw:g} MW) is above the generator's rating "
                f"({self.gen_mw:g} MW). Lower it.",
                "gen-min",
                "gen",
                fixes=[{"gen-min": as_text(self.gen_mw)}],
            )
        if self.soc_min >= self.soc_max:
            words = f"Lowest SoC ({self.soc_min:g}) must be below the highest ({self.soc_max:g})."
            yield Problem(words, "soc-min", "soc-max")
        elif self.soc_start < self.soc_min or self.soc_start > self.soc_max:
            yield Problem(
                f"Starting SoC ({self.soc_start:g}) must lie between the lowest "
                f"({self.soc_min:g}) and the highest ({self.soc_max:g}).",
                "soc-start",
                "soc-min" if self.soc_start < self.soc_min else "soc-max",
                fixes=[{"soc-start": round((self.soc_min + self.soc_max) / 2, 12)}],
            )

    @property
    def has_ramps(self) -> bool:
        """Whether the generator or the load has a ramp limit."""
        return bool(
            (self.gen_ramp_mw_per_min and self.gen_mw)
            or (self.load_ramp_mw_per_min and self.load_mw)
        )

    def ramps_mw(self, step_s: float) -> tuple[float, float]:
        """Return how far the generator and the load can ramp in ``step_s`` seconds, in MW.

        An asset with no ramp limit can change by its whole rating.
        """
        gen, load = self.gen_ramp_mw_per_min, self.load_ramp_mw_per_min
        return (
            self.gen_mw if gen is None else gen * step_s / 60,
            self.load_mw if load is None else load * step_s / 60,
        )

    @property
    def range_mw(self) -> tuple[float, float]:
        """The lowest and highest net export that the plant can hold without its battery, in MW."""
        return self.gen_min_mw - self.load_mw, self.gen_mw

    def around(self, basepoint_mw: float) -> "Plant":
        """Return the plant as seen from a basepoint, which is a net export within `range_mw`.

        The new plant regulates around 0 MW as this plant does around the basepoint. Its generator
        is the headroom above the basepoint, and its load is the room below.

        >>> centred = Plant(gen_mw=8).around(2.5)
        >>> centred.gen_mw, centred.load_mw, centred.beta1_mw
        (5.5, 5.5, 10.5)
        """
        least, most = self.range_mw
        if basepoint_mw == 0 and least <= 0:
            return self
        up, down = (
            min(max(round(mw, 12), 0), LARGEST_MW)
            for mw in (most - basepoint_mw, basepoint_mw - least)
        )
        return replace(self, gen_mw=up, load_mw=down, gen_min_mw=0)

    @property
    def usable_battery_mw(self) -> float:
        """The battery's power in MW, or 0 if the battery can store no energy."""
        return self.battery_mw if self.battery_mwh > 0 else 0.0

    @property
    def export_mw(self) -> float:
        """The most that the plant can deliver to the grid, in MW."""
        return self.gen_mw + self.usable_battery_mw

    @property
    def import_mw(self) -> float:
        """The most that the plant can take from the grid, in MW."""
        return max(self.load_mw - self.gen_min_mw + self.usable_battery_mw, 0.0)

    @property
    def beta1_mw(self) -> float:
        """The first knee, β₁: the largest bid that the plant has power for in both directions."""
        return min(self.export_mw, self.import_mw)

    @property
    def beta2_mw(self) -> float:
        """The second knee, β₂: above this bid the plant lacks power in both directions."""
        return max(self.export_mw, self.import_mw)

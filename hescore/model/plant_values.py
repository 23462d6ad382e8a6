"""The values that describe a plant, each with its unit, its range and its help."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from hescore.support.parameters import NONE, SOME, Declared, number

LARGEST_MW = 100_000
# What the declarations of a battery's details have in common.
OF_BATTERY: dict[str, Any] = {"group": "Battery", "only_with": {"battery": SOME, "energy": SOME}}


@dataclass(frozen=True)
class PlantValues(Declared):
    """The fields of a `Plant`, from which its bounds and its conflicts are worked out."""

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
        "gen-min",
        "Generator minimum",
        0.0,
        "MW",
        high=LARGEST_MW,
        only_with={"gen": SOME},
        group="Generator and load",
    )
    """The generator never runs below this. If the load cannot absorb it, set a basepoint."""
    gen_ramp_mw_per_min: float | None = number(
        "gen-ramp",
        "Generator ramp",
        None,
        "MW/min",
        above_low=True,
        high=1000 * LARGEST_MW,
        only_with={"gen": SOME},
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
        only_with={"load": SOME},
        group="Generator and load",
    )
    """How fast the load can ramp up or down. The battery covers the lag."""
    charge_efficiency: float = number(
        "charge-efficiency", "Charge efficiency", 0.95, low=0.01, high=1, **OF_BATTERY
    )
    """The share of charging energy that is stored."""
    discharge_efficiency: float = number(
        "discharge-efficiency", "Discharge efficiency", 0.95, low=0.01, high=1, **OF_BATTERY
    )
    """The share of stored energy that reaches the grid."""
    soc_min: float = number("soc-min", "Lowest SoC", 0.1, high=1, **OF_BATTERY)
    """The lowest state of charge allowed, as a share of the battery's energy."""
    soc_max: float = number("soc-max", "Highest SoC", 0.9, high=1, **OF_BATTERY)
    """The highest state of charge allowed, as a share of the battery's energy."""
    soc_start: float = number("soc-start", "Starting SoC", 0.5, high=1, **OF_BATTERY)
    """The state of charge at the start, as a share of the battery's energy."""
    export_limit_mw: float | None = number(
        "export-limit", "Export limit", None, "MW", high=10 * LARGEST_MW, group="Grid connection"
    )
    """The most that the grid connection lets the plant export. Leave it out for no limit."""
    import_limit_mw: float | None = number(
        "import-limit", "Import limit", None, "MW", high=10 * LARGEST_MW, group="Grid connection"
    )
    """The most that the grid connection lets the plant import. A limit of 0 forbids charging from
    the grid. Leave it out for no limit."""
    load_min_mw: float = number(
        "load-min",
        "Load minimum",
        0.0,
        "MW",
        high=LARGEST_MW,
        only_with={"load": SOME},
        group="The load's needs",
    )
    """The load never runs below this."""
    load_demand_mw: float | None = number(
        "load-demand",
        "Load demand",
        None,
        "MW",
        high=LARGEST_MW,
        only_with={"load": SOME, "load-quota": NONE},
        group="The load's needs",
    )
    """The mean power that the load must get. Its energy always comes before the score. Leave it out
    for a load that needs no energy."""
    load_quota_mwh: float | None = number(
        "load-quota",
        "Daily quota",
        None,
        "MWh",
        high=24 * LARGEST_MW,
        only_with={"load": SOME, "load-demand": NONE},
        group="The load's needs",
    )
    """The energy that the load must get a day. This is another way to give the demand, which is the
    quota divided by 24 hours."""
    load_buffer_mwh: float = number(
        "load-buffer",
        "Load buffer",
        0.0,
        "MWh",
        high=100 * LARGEST_MW,
        only_with={"load-demand|load-quota": SOME},
        group="The load's needs",
    )
    """How far the load's running total may be ahead of its demand or behind it, such as half of a
    hydrogen tank. Without a buffer, the load runs steadily at its demand."""

    @property
    def demand_mw(self) -> float | None:
        """The mean power that the load must get, whether given as a demand or as a daily quota."""
        return self.load_demand_mw if self.load_quota_mwh is None else self.load_quota_mwh / 24

    @property
    def has_connection(self) -> bool:
        """Whether the grid connection limits export or import."""
        return self.export_limit_mw is not None or self.import_limit_mw is not None

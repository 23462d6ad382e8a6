"""The hybrid plant: a generator, a flexible load and a battery."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from hescore.errors import Problem
from hescore.model.bounds import Bounds
from hescore.model.conflicts import conflicts_of
from hescore.model.plant_values import LARGEST_MW, PlantValues

SOC_TOLERANCE = 1e-9  # a state of charge this close to a limit counts as having reached it
# The values of a load that may run at any power up to its rating, for as long as it likes.
NO_NEEDS: dict[str, Any] = {
    "load_min_mw": 0.0,
    "load_demand_mw": None,
    "load_quota_mwh": None,
    "load_buffer_mwh": 0.0,
}


@dataclass(frozen=True)
class Plant(PlantValues):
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
    export_limit_mw, import_limit_mw : float, optional
        The most that the grid connection lets the whole plant export and import, in MW. An import
        limit of 0 forbids charging from the grid. By default there are no limits.
    load_min_mw : float, default 0.0
        The load never runs below this, in MW.
    load_demand_mw : float, optional
        The mean power that the load must get, in MW. By default the load needs no energy.
    load_quota_mwh : float, optional
        Another way to give the demand: a daily quota of Q MWh is a demand of Q / 24 MW.
    load_buffer_mwh : float, default 0.0
        How far the load's running total may be ahead of its demand or behind it, in MWh. A load
        with a demand and no buffer runs steadily at its demand.

    Attributes
    ----------
    export_mw : float
        The most that the plant can export, ``gen_mw - load_min_mw + battery_mw``, or the export
        limit if that is less, in MW.
    import_mw : float
        The most that the plant can import, ``load_mw - gen_min_mw + battery_mw``, or the import
        limit if that is less, in MW.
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

    def _conflicts(self) -> Iterator[Problem]:
        return conflicts_of(self)

    @property
    def has_store(self) -> bool:
        """Whether the plant can store energy, in a battery or in the load's buffer."""
        return self.usable_battery_mw > 0 or self.load_buffer_mwh > 0

    def unconnected(self) -> "Plant":
        """Return the plant without the limits of its grid connection."""
        limited = self.has_connection
        return replace(self, export_limit_mw=None, import_limit_mw=None) if limited else self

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
        """The lowest and highest net export that the plant can hold without its battery, in MW.

        The load then averages its demand, and the net export stays within the grid connection.
        """
        return _nameplate(self).range_mw

    def around(self, basepoint_mw: float) -> "Plant":
        """Return the plant as seen from a basepoint, which is a net export within `range_mw`.

        The new plant regulates around 0 MW as this plant does around the basepoint. Its generator
        is the headroom above the basepoint, and its load is the room below.

        >>> centred = Plant(gen_mw=8).around(2.5)
        >>> centred.gen_mw, centred.load_mw, centred.beta1_mw
        (5.5, 5.5, 10.5)
        """
        least, most = _nameplate(self).swing_mw
        if basepoint_mw == 0 and least <= 0 and not self.load_min_mw and self.demand_mw is None:
            return self

        def beyond(limit_mw: float | None, used_mw: float, most_mw: float) -> float | None:
            return None if limit_mw is None else min(max(round(limit_mw - used_mw, 12), 0), most_mw)

        return replace(
            self,
            gen_mw=beyond(most, basepoint_mw, LARGEST_MW) or 0.0,
            load_mw=beyond(-least, -basepoint_mw, LARGEST_MW) or 0.0,
            export_limit_mw=beyond(self.export_limit_mw, basepoint_mw, 10 * LARGEST_MW),
            import_limit_mw=beyond(self.import_limit_mw, -basepoint_mw, 10 * LARGEST_MW),
            gen_min_mw=0,
            **NO_NEEDS,
        )

    @property
    def usable_battery_mw(self) -> float:
        """The battery's power in MW, or 0 if the battery can store no energy."""
        return self.battery_mw if self.battery_mwh > 0 else 0.0

    @property
    def export_mw(self) -> float:
        """The most that the plant can deliver to the grid, in MW."""
        return _within(_nameplate(self).swing_mw[1] + self.usable_battery_mw, self.export_limit_mw)

    @property
    def import_mw(self) -> float:
        """The most that the plant can take from the grid, in MW."""
        return _within(self.usable_battery_mw - _nameplate(self).swing_mw[0], self.import_limit_mw)

    @property
    def beta1_mw(self) -> float:
        """The first knee, β₁: the largest bid that the plant has power for in both directions."""
        return min(self.export_mw, self.import_mw)

    @property
    def beta2_mw(self) -> float:
        """The second knee, β₂: above this bid the plant lacks power in both directions."""
        return max(self.export_mw, self.import_mw)


class _Nameplate(NamedTuple):
    """Two ranges of a plant's `Bounds` at full availability, as plain numbers."""

    range_mw: tuple[float, float]
    swing_mw: tuple[float, float]


@lru_cache(maxsize=256)
def _nameplate(plant: Plant) -> _Nameplate:
    bounds = Bounds.of(plant)
    return _Nameplate(
        *((float(low), float(high)) for low, high in (bounds.range_mw, bounds.swing_mw))
    )


def _within(power_mw: float, limit_mw: float | None) -> float:
    return max(power_mw if limit_mw is None else min(power_mw, limit_mw), 0.0)

"""The `Offer` class: what the plant promises the market, which is replayed and then settled."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hescore.support.arrays import Bools, Floats, Ints

_ROUNDING_MW = 1e-6


@dataclass(frozen=True, eq=False)
class AssetSchedule:
    """How a plan shares an offer among the assets. Each array has one row for each window."""

    powers_mw: Floats  # (scheduled, share up, share down) × (generator, load, battery)
    stored_mwh: Floats  # (at the start, at the end), counted from the lowest state of charge
    replanned: Bools  # whether the plan restarts here, from the energy that is really stored
    gen_first: bool  # whether a MW from the generator costs less than a MW from the load
    buffer_mwh: Floats | None = None  # (at the start, at the end): how far the load is ahead
    # Under a forecast, the most by which a generator without a share may exceed its schedule.
    surplus_mw: Floats | None = None

    @property
    def battery_share_mw(self) -> Floats:
        """The larger of the battery's shares up and down, in each window."""
        return np.asarray(self.powers_mw[:, 1:, 2].max(axis=1))

    def gen_lacking_mw(self, available_mw: Floats) -> Floats:
        """Return by how much the generator's schedule and its share up exceed what is available."""
        lacking_mw = self.powers_mw[:, :2, 0].sum(axis=1) - available_mw
        return np.where(lacking_mw > _ROUNDING_MW, lacking_mw, 0.0)

    def at(self, windows: Ints | slice) -> "AssetSchedule":
        """Return the schedule of some periods, in any order."""
        values: list[Any] = [
            x[windows] if isinstance(x, np.ndarray) else x for x in vars(self).values()
        ]
        return AssetSchedule(*values)

    @property
    def key(self) -> bytes:
        """The schedule's contents as bytes, for use in a cache key."""
        values = (value for value in vars(self).values() if value is not None)
        return b"".join(np.asarray(value).tobytes() for value in values)


@dataclass(frozen=True, eq=False)
class Offer:
    """The regulation that the plant offers in each period, and the basepoint it moves around.

    A signal r requests the basepoint plus r × ``up_mw`` where r > 0, and the basepoint plus r ×
    ``down_mw`` elsewhere. The paper's bid C is an offer of C both ways around a basepoint of 0.

    Attributes
    ----------
    up_mw, down_mw : numpy.ndarray
        The capacity offered upwards and downwards in each period. [MW]
    basepoint_mw : numpy.ndarray
        The net export in each period while the signal is 0. [MW]
    schedule : AssetSchedule or None
        A plan for each asset. If there is one, the assets follow it instead of the controller.
    """

    up_mw: Floats
    down_mw: Floats
    basepoint_mw: Floats
    schedule: AssetSchedule | None = None

    @property
    def bid_mw(self) -> Floats:
        """The mean of the MW up and down in each period. Where they are equal, this is the bid."""
        return (self.up_mw + self.down_mw) / 2

    @property
    def key(self) -> bytes:
        """The offer's contents as bytes, for use in a cache key."""
        promised = np.concatenate([self.up_mw, self.down_mw, self.basepoint_mw]).tobytes()
        return promised + (self.schedule.key if self.schedule else b"")

    def at(self, windows: Ints | slice) -> "Offer":
        """Return the offer of some periods, in any order."""
        schedule = self.schedule and self.schedule.at(windows)
        return Offer(
            self.up_mw[windows], self.down_mw[windows], self.basepoint_mw[windows], schedule
        )

    def request_mw(self, window: int, signal: Floats) -> Floats:
        """Return the MW that samples of the signal request in one period, beyond the basepoint."""
        return np.asarray(signal * np.where(signal > 0, self.up_mw[window], self.down_mw[window]))

    def to_frame(self) -> pd.DataFrame:
        """Return a table of ``up_mw``, ``down_mw`` and ``basepoint_mw``, with a row per period."""
        columns = ("up_mw", "down_mw", "basepoint_mw")
        return pd.DataFrame({name: getattr(self, name) for name in columns}).rename_axis("window")

"""What the plant promises: the one value that replay and settlement take."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hescore.support.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class AssetSchedule:
    """How a plan shares an offer among the assets. Each array has a row a window."""

    powers_mw: Floats  # (scheduled, share up, share down) × (generator, load, battery)
    stored_mwh: Floats  # (at the start, at the end), above the lowest SoC
    replanned: Bools  # the plan starts afresh, from the energy that is really stored
    gen_first: bool  # a MW from the generator costs less than one from the load

    @property
    def battery_share_mw(self) -> Floats:
        """The larger of the battery's shares."""
        return np.asarray(self.powers_mw[:, 1:, 2].max(axis=1))

    @property
    def key(self) -> bytes:
        """What a cached result of this schedule depends on."""
        return b"".join(np.asarray(value).tobytes() for value in vars(self).values())


@dataclass(frozen=True, eq=False)
class Offer:
    """MW up, MW down and the basepoint, each with one value a window.

    A signal r asks for the basepoint plus r times ``up_mw`` where r > 0, and ``down_mw`` where not.
    The paper's bid C is the offer with C both ways and a basepoint of 0. With a ``schedule``, the
    assets follow that instead of the controller.
    """

    up_mw: Floats
    down_mw: Floats
    basepoint_mw: Floats
    schedule: AssetSchedule | None = None

    @property
    def bid_mw(self) -> Floats:
        """The mean of both directions, which is the bid itself where they are equal."""
        return (self.up_mw + self.down_mw) / 2

    @property
    def key(self) -> bytes:
        """What a cached result of this offer depends on."""
        promised = np.concatenate([self.up_mw, self.down_mw, self.basepoint_mw]).tobytes()
        return promised + (self.schedule.key if self.schedule else b"")

    def request_mw(self, window: int, signal: Floats) -> Floats:
        """What samples of the signal ask for in a window, beside the basepoint."""
        return np.asarray(signal * np.where(signal > 0, self.up_mw[window], self.down_mw[window]))

    def to_frame(self) -> pd.DataFrame:
        """One row a window."""
        columns = ("up_mw", "down_mw", "basepoint_mw")
        return pd.DataFrame({name: getattr(self, name) for name in columns}).rename_axis("window")

"""What a plan needs to know of the signal: its means, its speed, and the wear that it causes."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from hescore.economics.assumptions import Economics
from hescore.economics.wear_costs import wear_cost
from hescore.markets.market import Market
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats
from hescore.support.compiled import kernel
from hescore.synthetic.inputs import synthetic_input

LONGEST_REACH_MIN = 5.0

_DEFAULT_DAYS = 7
_WEAR_PIECES = 6
_SAMPLED_STEPS = 1_000_000  # steps of signal from which the wear of regulation is estimated


class Past(NamedTuple):
    """Some windows, of which a plan has ``seen`` only the first so many."""

    windows: Windows
    seen: int

    @classmethod
    def all_of(cls, windows: Windows) -> "Past":
        """Take every window as seen."""
        return cls(windows, len(windows))

    @property
    def means(self) -> tuple[float, float]:
        """The signal's mean r⁺ and mean r⁻."""
        windows, count = self
        up, down = windows.requests[:, :count].sum(axis=1) / windows.steps[:count].sum()
        return float(up), float(down)

    @property
    def reach_min(self) -> float:
        """The minutes in which a ramp must cover a share, to be twice as fast as the signal."""
        windows, count = self
        per_hour = windows.statistics.mileage[:count].sum() / windows.hours_each[:count].sum()
        return 1 / max(2 * float(per_hour) / 60, 1 / LONGEST_REACH_MIN)

    def wear_pieces(
        self, plant: Plant, economics: Economics, most_mw: float
    ) -> tuple[tuple[float, float], ...]:
        """Fit linear pieces to an hour's wear cost against the battery's share.

        They are fitted to days from all over a whole signal, and otherwise to the latest days.
        """
        if not most_mw or not economics.battery_cost_per_kwh:
            return ()
        windows, count = self
        length = windows.values.shape[1]
        rows = np.arange(max(count - _SAMPLED_STEPS // length, 0), count)
        if count == len(windows):
            rows = np.flatnonzero(windows.days % -(-count * length // _SAMPLED_STEPS) == 0)
        signal = windows.values[rows][np.arange(length) < windows.steps[rows, None]]
        shares_mw = np.linspace(0, most_mw, _WEAR_PIECES + 1)
        per_step = shares_mw[1:] * windows.step_s / HOUR_S / plant.battery_mwh
        depth = plant.soc_max - plant.soc_min
        rainflow = Rainflow(1, np.full(_WEAR_PIECES, depth / 2), economics.wear_exponent)
        rainflow.feed(_levels(signal - signal.mean(), per_step, depth)[None])
        wear = wear_cost(plant, economics, rainflow.finish()[0])
        costs = np.append(0, wear / windows.hours_each[rows].sum())
        # Wear stops growing where the battery fills and empties, but an LP needs it convex.
        slopes = isotonic_regression(np.diff(costs) / np.diff(shares_mw)).x
        bases = np.append(0, np.cumsum(slopes * np.diff(shares_mw)))[:-1] - slopes * shares_mw[:-1]
        return tuple(zip(bases.tolist(), slopes.tolist(), strict=True))


@cache
def default_signal(market: Market) -> Signal:
    """Return the synthetic week that a plan starts from, before it has seen any signal."""
    return synthetic_input(market, _DEFAULT_DAYS)


@kernel
def _levels(signal: Floats, per_step: Floats, depth: float) -> Floats:
    """Return steps × shares: the state of charge above its lowest, starting from the middle."""
    levels, level = np.empty((len(signal), len(per_step))), np.full(len(per_step), depth / 2)
    for step in range(len(signal)):
        for share in range(len(per_step)):
            level[share] = min(max(level[share] - signal[step] * per_step[share], 0.0), depth)
            levels[step, share] = level[share]
    return levels

"""A flat bid with the settings that it is made under, and which of those settings are open."""

from collections.abc import Collection
from typing import Any, NamedTuple, Self

from hescore.economics.statement import CREDITS, YearResult
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation


class FlatBid(NamedTuple):
    """The same offer in every period, with the settings that replay it and its yearly figures.

    ``wear`` and ``life_used`` are those of the battery if it regulates or shares a connection.
    ``quantile`` is None unless the basepoint or the cap is made on a forecast.
    """

    up_mw: float
    down_mw: float
    regulate: str
    basepoint: float | str
    depth: float | None
    gain: float
    credits: float
    wear: float
    life_used: float
    quantile: float | None = None

    @classmethod
    def of(cls, simulation: Simulation, sizes: tuple[float, float], year: YearResult) -> Self:
        """Describe an offer that was replayed under a simulation's settings."""
        operation, sums = simulation.operation, year.sums
        return cls(
            *sizes,
            regulate=operation.regulate,
            basepoint=operation.basepoint,
            depth=operation.depth,
            gain=year.worth,
            credits=sum(sums[credit] for credit in CREDITS),
            wear=-sums["battery_wear"],
            life_used=sums["battery_life_used"],
            quantile=simulation.counted_quantile,
        )

    @property
    def assets(self) -> tuple[str, ...]:
        """The assets that regulate."""
        return tuple(self.regulate.split(","))

    @property
    def bid_mw(self) -> float:
        """The mean of the MW up and down."""
        return round((self.up_mw + self.down_mw) / 2, 12)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the bid is made under, by the names of their options."""
        settings = {"regulate": self.regulate, "basepoint": self.basepoint, "depth": self.depth}
        return settings | ({} if self.quantile is None else {"quantile": self.quantile})

    @property
    def options(self) -> dict[str, Any]:
        """The options with which ``hes revenue`` replays the bid, by name."""
        down = {} if self.up_mw == self.down_mw else {"down-bid": self.down_mw}
        settings = {key: value for key, value in self.settings.items() if value is not None}
        return {"bid": self.up_mw, **down, **settings}

    def applied_to(self, simulation: Simulation) -> Simulation:
        """Return the simulation under this bid's settings."""
        return simulation.with_operation(**self.settings)


NO_BID = FlatBid(0.0, 0.0, "", 0.0, None, gain=0.0, credits=0.0, wear=0.0, life_used=0.0)


class Kept(NamedTuple):
    """Which settings the user fixed. The search for the best flat bid chooses the others."""

    assets: bool = False
    basepoint: bool = False
    depth: bool = False
    quantile: bool = False

    @classmethod
    def of(cls, operation: Operation, typed: Collection[str]) -> Self:
        """Work out what is fixed, given the keys of the options that the user set.

        Asking for the best basepoint leaves it open.
        """
        has_limits = "soc-min" in typed or "soc-max" in typed
        return cls(
            assets=operation.regulate != Operation.regulate,
            basepoint="basepoint" in typed and operation.basepoint != "best",
            depth=operation.depth is not None or has_limits,
            quantile=operation.quantile is not None,
        )

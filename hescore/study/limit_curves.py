"""The best bid as a curve of a limit of the grid connection, and of the load's buffer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from hescore.model.plant import Plant
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.bid_summary import BidSummary, find_bids
from hescore.study.rating_curves import EARLY, finer_values, stepped_values
from hescore.study.ratings import if_possible, with_site
from hescore.study.runner import Runner

Limit = Literal["export", "import", "both", "buffer"]
CONNECTION: tuple[Limit, ...] = ("export", "import", "both")
LIMIT_FIELDS: Mapping[Limit, tuple[str, ...]] = {
    "export": ("export_limit_mw",),
    "import": ("import_limit_mw",),
    "both": ("export_limit_mw", "import_limit_mw"),
    "buffer": ("load_buffer_mwh",),
}

_LITTLE = 1.01  # times a bid; a larger buffer that stays under this gains little
_FIGURES = (
    "basepoint_mw",
    "bid_mw",
    "up_mw",
    "down_mw",
    "mean_score",
    "compliance_without_resets",
    "unserved_mwh",
)
COLUMNS = ("limit", "value", "unit", *_FIGURES)


@dataclass(frozen=True)
class LimitCurve:
    """The best bid at each value of one limit, in MW or MWh, from the smallest to the largest.

    The largest limit of a connection is more than the plant can use, and so stands for no limit.
    ``left_out`` gives the reason for each value at which the plant is impossible.
    """

    limit: Limit
    bids: Mapping[float, BidSummary]
    left_out: Mapping[float, str]

    @property
    def end(self) -> float:
        """The largest value."""
        return max(self.bids)

    def offer_mw(self, value: float) -> float:
        """Return the bid at a value. Where up and down are bid apart, it is their mean."""
        return round((self.bids[value].up_mw + self.bids[value].down_mw) / 2, 9)

    @property
    def enough(self) -> float:
        """The value from which a connection costs no bid, or more buffer adds at most 1%."""
        offers_mw = {value: self.offer_mw(value) for value in self.bids}
        if self.limit == "buffer":
            most_mw = max(offers_mw.values())
            return next(value for value, mw in offers_mw.items() if _LITTLE * mw >= most_mw)
        costly = max((v for v, mw in offers_mw.items() if mw < offers_mw[self.end]), default=-1)
        return next(value for value in offers_mw if value > costly)

    @property
    def is_still_growing(self) -> bool:
        """Whether the value that seems enough lies too near the end of the curve to tell."""
        return self.enough > EARLY * self.end

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each value."""
        unit = "MWh" if self.limit == "buffer" else "MW"
        return [
            {"limit": self.limit, "value": value, "unit": unit}
            | {name: getattr(bid, name) for name in _FIGURES}
            for value, bid in self.bids.items()
        ]


def own_value(plant: Plant, limit: Limit) -> float | None:
    """Return the plant's value of a limit. It has one for "both" only if the two are equal."""
    first, *others = (getattr(plant, name) for name in LIMIT_FIELDS[limit])
    return first if all(other == first for other in others) else None


def limit_values(plant: Plant, limit: Limit) -> list[float]:
    """Return the values to try, which include the plant's own.

    >>> values = limit_values(Plant(export_limit_mw=6.1), "export")
    >>> values[:2], values[14:18], values[-1]
    ([0.0, 0.4], [5.6, 6.0, 6.1, 6.4], 10.0)
    """
    own = own_value(plant, limit) or 0.0
    if limit == "buffer":
        demand_mw = plant.demand_mw or 0.0
        # Even steps cover two to four hours of the load's widest swing around its demand.
        swing_mwh = max(plant.load_mw - demand_mw, demand_mw - plant.load_min_mw)
        return stepped_values(2 * min(max(own, swing_mwh), 2 * swing_mwh) or 1.0, own)
    free = plant.unconnected()
    knees_mw = {round(mw, 9) for mw in (free.export_mw, free.import_mw)}
    return sorted({*knees_mw, *stepped_values(1.1 * free.beta2_mw or 1.0, own)})


def trace_limits(
    simulation: Simulation, rule: BidRule, limits: Sequence[Limit], runner: Runner
) -> list[LimitCurve]:
    """Find each limit's curve, with finer steps beside the value that is enough.

    Each plant regulates as near to the simulation's basepoint as it can hold.
    """
    values = {limit: limit_values(simulation.site, limit) for limit in limits}
    coarse = _curves_through(simulation, rule, values, runner)
    finer = {curve.limit: _around_enough(curve) for curve in coarse}
    # The few finer values report no progress, or the bar would start again.
    more = _curves_through(simulation, rule, finer, Runner(runner.executor))
    return [
        replace(curve, bids=dict(sorted({**curve.bids, **added.bids}.items())))
        for curve, added in zip(coarse, more, strict=True)
    ]


def _around_enough(curve: LimitCurve) -> list[float]:
    """Return more values beside the one that is enough. For a connection, that is often the bid."""
    finer, last = finer_values(list(curve.bids), {curve.enough}), curve.bids[curve.end]
    bids_mw = () if curve.limit == "buffer" else (last.up_mw, last.down_mw)
    return [*finer, *(mw for mw in bids_mw if min(curve.bids) < mw < curve.enough)]


def _curves_through(
    simulation: Simulation, rule: BidRule, values: Mapping[Limit, Sequence[float]], runner: Runner
) -> list[LimitCurve]:
    def variant(point: tuple[Limit, float]) -> Simulation:
        changes: dict[str, Any] = dict.fromkeys(LIMIT_FIELDS[point[0]], point[1])
        return with_site(simulation, replace(simulation.site, **changes))

    points = [(limit, value) for limit in values for value in values[limit]]
    variants, reasons = if_possible(variant, points)
    bids = find_bids(variants, rule, runner)
    return [
        LimitCurve(
            limit,
            {value: bid for (varied, value), bid in bids.items() if varied == limit},
            {value: reason for (varied, value), reason in reasons.items() if varied == limit},
        )
        for limit in values
    ]

"""What a live controller offers in each period, and the settings that it runs with."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np

from hescore.bidding.arguments import as_keys, refuse_unknown
from hescore.bidding.bid import Bid
from hescore.control.driver import one_window
from hescore.control.operands import Course
from hescore.dispatch.realtime import Bids, checked_sizes
from hescore.errors import InputError, require
from hescore.model.bounds import Bounds
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.basepoints import Placing, check_reach, with_reachable_default
from hescore.simulation.headroom import Room
from hescore.simulation.settings import Operation, with_market_defaults
from hescore.simulation.setup import Control
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats


@runtime_checkable
class Simulated(Protocol):
    """An offer together with the simulation that it was found in, such as an `OfferPlan`."""

    @property
    def offer(self) -> Offer:
        """The offer of each period."""

    @property
    def simulation(self) -> Simulation:
        """The plant and its settings."""


@dataclass(frozen=True)
class LiveOffer:
    """A flat pair of MW up and down, or an `Offer` for each period, with how the plant is run."""

    site: Plant
    operation: Operation
    control: Control
    offer: tuple[float, float] | Offer
    placing: Placing
    planned: Windows | None  # the periods of a plan that has dates

    @classmethod
    def of(
        cls, site: Plant, given: Bids | Simulated, step_s: float, settings: Mapping[str, Any]
    ) -> Self:
        """Check the arguments of a `LiveController`."""
        require(site, Plant, "Make one like Plant(gen_mw=3).")
        refuse_unknown(settings)
        if any(settings.get(name) for name in ("gen_profile", "gen_forecast", "load_profile")):
            raise InputError(
                "A live controller takes no profile or forecast. Give the availability to step."
            )
        settings, placing, planned = as_keys(settings), Placing("middle"), None
        if isinstance(given, Simulated):
            found = given.simulation
            if found.site != site or settings.get("market", found.market.name) != found.market.name:
                raise InputError(
                    "This result was found for another plant or market. Pass the same plant and "
                    "leave the market out, or give the bid in MW."
                )
            if not found.operation.assets:
                raise InputError(
                    "This plan offers nothing and schedules no asset, so there is nothing to "
                    "control. Run the plant for energy alone."
                )
            # The delay and the plant ramp stood for the real plant's own slowness, so they must
            # not be added again.
            settings = {**found.operation.to_keys(), "delay": 0, "plant-ramp": None, **settings}
            placing = found.placing
            if isinstance(given, Bid):
                given = (given.up_mw, given.down_mw) if given.pair else given.bid_mw
            else:
                given, planned = (
                    given.offer,
                    None if found.windows.origin is None else found.windows,
                )
        elif isinstance(given, Offer) and given.schedule and "market" not in settings:
            raise InputError(
                "A plan's offer does not say which market it is for. Pass the plan itself, or give "
                "the market and the start."
            )
        elif settings.get("basepoint") == "best" and not isinstance(given, Offer):
            raise InputError(
                "The best basepoint is fitted to a signal. Pass the result of optimal_bid in place "
                "of its MW, or give the basepoint in MW."
            )
        operation = Operation.from_keys(with_market_defaults(settings))
        operation = with_reachable_default(site, operation, settings)
        check_reach(site, operation)
        _check_step(step_s, operation)
        plant = operation.regulating_part(site)
        placing = placing._replace(basepoint=operation.basepoint)
        offer = given if isinstance(given, Offer) else checked_sizes(operation.venue, given)
        control = Control.of(plant, operation, step_s, placing)
        return cls(site, operation, control, offer, placing, planned)

    @property
    def is_flat(self) -> bool:
        """Whether the offer is the same in every period, and so has no start and no end."""
        return not isinstance(self.offer, Offer)

    def has_period(self, number: int) -> bool:
        """Say whether the offer reaches as far as a period."""
        return not isinstance(self.offer, Offer) or number < len(self.offer.up_mw)

    def cancels_trades(self, number: int) -> bool:
        """Say whether a plan restarts or has ended by a period, so that no earlier trade holds."""
        if not isinstance(self.offer, Offer) or self.offer.schedule is None:
            return False
        return not self.has_period(number) or bool(self.offer.schedule.replanned[number])

    def bounds(self, available: tuple[float, float]) -> Bounds:
        """Return the bounds of the assets that regulate, with these shares of the ratings."""
        return Bounds.of(self.site, [available], self.operation.assets)

    def course(self, number: int, signal: Floats, available: tuple[float, float]) -> Course:
        """Return the course of a period that starts with these shares of the ratings available."""
        control, plant, operation = self.control, self.control.plant, self.operation
        bounds = self.bounds(available)
        room = Room.of(plant, bounds, operation.venue, self.placing)
        if isinstance(self.offer, Offer):
            offer = self.offer.at(slice(number, number + 1))
        else:
            up_mw, down_mw = np.array([self.offer]).T
            offer = Offer(up_mw, down_mw, room.basepoint_mw)
        reserve_mwh = control.reserve_mwh(offer.up_mw[:, None], room.flexible_mw, offer.schedule)
        return one_window(
            signal,
            bounds,
            up_mw=offer.up_mw.item(),
            down_mw=offer.down_mw.item(),
            basepoint_mw=offer.basepoint_mw.item(),
            kept=control.kept(reserve_mwh).item(),
            duties=control.duties(offer.schedule),
        )


def _check_step(step_s: float, operation: Operation) -> None:
    period_s = min(operation.venue.recharging.period_s or HOUR_S, operation.window_s)
    is_number = isinstance(step_s, int | float) and 0.01 <= step_s <= period_s
    if not is_number or abs(period_s / step_s - round(period_s / step_s)) > 1e-6:
        raise InputError(
            f"The step must be a number of seconds, from 0.01 up, that divides the market's "
            f"{period_s / 60:g} minutes evenly, such as 1 or 2. It is {step_s!r}."
        )

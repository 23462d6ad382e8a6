"""The `Recommendation` class: what to do, what it gains in a year, and the alternatives."""

from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from hescore.economics.advice.sensitivities import Sensitivity
from hescore.economics.appraisal import PlantYear
from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import NO_BID, FlatBid, Kept
from hescore.economics.statement import Statement, serves_less
from hescore.economics.tariffs import Tariff
from hescore.model.plant import Plant
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.displayed import Displayed

if TYPE_CHECKING:  # planning imports Pyomo, which is slow
    from hescore.economics.planning.yearly import PlannedYear


class Action(NamedTuple):
    """One thing that the plant could do for a year. See `Recommendation` for the fields."""

    action: str
    yearly_gain: float
    compliance: float | None
    bid_mw: float = 0.0
    up_mw: float = 0.0
    down_mw: float = 0.0
    assets: tuple[str, ...] = ()
    basepoint_mw: float | None = None
    soc_min: float | None = None
    soc_max: float | None = None
    options: dict[str, Any] = {}  # noqa: RUF012 (never changed)
    unserved_mwh: float = 0.0
    quantile: float | None = None
    generating_compliance: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, as JSON can hold them."""
        return self._asdict() | {"assets": list(self.assets), "options": dict(self.options)}


class Unconnected(NamedTuple):
    """A plant's year without the limits of its grid connection."""

    added_baseline: float  # what it earns more from energy alone
    flat_gain: float  # what its best flat bid gains over that


@dataclass(frozen=True, eq=False, repr=False)
class Recommendation(Displayed):
    """What a plant should do, as `recommend` returns it. Money is in `currency`.

    Attributes
    ----------
    action : {"none", "flat", "planned"}
        Do not regulate, bid the same MW in every period, or plan each day's offer.
    yearly_gain : float
        What that action gains in a year over not regulating, after the cost of cells.
    bid_mw, up_mw, down_mw : float
        The mean offer over the year, and its MW up and down. [MW]
    assets : list of str
        The assets that regulate, out of "gen", "load" and "battery". The others run for energy.
    basepoint_mw : float or None
        The mean basepoint of the assets that regulate. None if none does. [MW]
    soc_min, soc_max : float
        The lowest and highest state of charge that the action uses.
    options : dict
        The options that replay the action, with ``hes revenue`` for a flat bid and ``hes offer``
        for a plan.
    unserved_mwh : float
        The part of the load's yearly demand that it does not get. It is 0 unless the plant cannot
        supply that demand even without regulating. [MWh]
    quantile : float or None
        The quantile of the generator's output, given its forecast, that the action counts on. For
        a plan it is the mean over the year. None if the action counts on no forecast.
    generating_compliance : float or None
        The action's compliance in the year's periods in which the generator is expected to run.
        None without a forecast.
    forecast_cost : float or None
        How much more the best action would gain in a year if the weather were known in advance.
        None without a forecast.
    alternatives : list of dict
        Each action's ``action``, ``yearly_gain`` and ``compliance``, with the keys above.
    by_month : list of dict
        Each ``month`` from 1 to 12, with the action's ``gain`` and the flat bid's ``flat_gain``.
    sensitivities : list of dict
        The flat bid's ``yearly_gain`` and ``compliance`` with one assumption changed. ``name`` is
        "regulation_prices", "energy_prices" or "cell_cost" with a ``factor``, "signal" for a
        synthetic signal that is not energy-neutral, or "price_year" with a ``year``.
    flat : Statement or None
        The best flat bid's money, item by item. None if no compliant flat bid gains anything.
    ceiling : float or None
        The yearly gain of a plan that knows the prices in advance, if it was asked for.
    gain_if_freed : float or None
        The best yearly gain found with the settings that you fixed left open, if you fixed any.
    connection : named tuple or None
        Without the limits of the grid connection, what the plant would earn more from energy alone
        (``added_baseline``), and what its best flat bid would gain (``flat_gain``).

    Examples
    --------
    >>> import hescore
    >>> signal = hescore.Signal.from_array([1.0, -1.0] * 30, step_s=60)
    >>> advice = hescore.recommend(signal, hescore.Plant(0, 0, 2, 2), market="pjm", flat_only=True)
    >>> advice.action, advice.assets, advice.bid_mw
    ('flat', ['battery'], 2.0)
    """

    flat: Statement | None
    # What the report is made from. These are no part of the public interface.
    simulation: Simulation = field(repr=False)
    rule: BidRule = field(repr=False)
    economics: Economics = field(repr=False)
    tariff: Tariff = field(repr=False)
    kept: Kept = field(repr=False)
    flat_bid: FlatBid | None = field(repr=False)
    changes: tuple[Sensitivity, ...] = field(default=(), repr=False)
    freed: FlatBid | None = field(default=None, repr=False)  # the flat bid if nothing were fixed
    plan: "PlannedYear | None" = field(default=None, repr=False)
    unplanned: str = field(default="", repr=False)  # why planning failed, if it did
    ceiling: float | None = None
    connection: Unconnected | None = None
    recharged: FlatBid | None = field(default=None, repr=False)  # the flat bid with recharging
    gain_in_known_weather: float | None = field(default=None, repr=False)  # of the best action

    def __repr__(self) -> str:
        figures = f"bid_mw={self.bid_mw:.4g}, yearly_gain={self.yearly_gain:.0f}"
        return f"Recommendation({self.action!r}, {figures}, currency={self.currency!r})"

    @cached_property
    def baseline_unserved_mwh(self) -> float:
        """The part of the load's yearly demand that the plant cannot supply in any case. [MWh]"""
        site, year = self.simulation.site, self.tariff.year
        return PlantYear.idle(site, self.economics, year).unserved_mwh if site.demand_mw else 0.0

    def serves(self, plan: "PlannedYear") -> bool:
        """Say whether a plan serves the load's demand as well as not regulating does."""
        return not serves_less(plan.unserved_mwh, self.baseline_unserved_mwh)

    def admits(self, plan: "PlannedYear") -> bool:
        """Say whether a plan may be recommended: it must comply, and serve the load."""
        return plan.complies and self.serves(plan)

    def usable_gain(self, plan: "PlannedYear | None") -> float:
        """Return a plan's gain, or 0 if it loses money or may not be recommended."""
        return max(plan.gain, 0.0) if plan and self.admits(plan) else 0.0

    @property
    def actions(self) -> list[Action]:
        """The actions that keep the user's settings, from the simplest to the most work."""
        site, flat, bid = self.simulation.site, self.flat, self.flat_bid
        nothing = Action("none", 0.0, None, soc_min=site.soc_min, soc_max=site.soc_max)
        nothing = nothing._replace(unserved_mwh=self.baseline_unserved_mwh)
        actions = [nothing, nothing._replace(action="flat")]
        if flat is not None and bid is not None:
            mw = bid.bid_mw, bid.up_mw, bid.down_mw
            figures = flat.year.gain, flat.compliance(self.rule.threshold), *mw, bid.assets
            limits = _limits(flat.regulating_plant)
            how = flat.basepoint_mw, *limits, bid.options
            weather = bid.quantile, flat.year.generating_compliance(self.rule.threshold)
            actions[1] = Action("flat", *figures, *how, flat.yearly("unserved_mwh"), *weather)
        # A plan moves the basepoint, so it is no alternative for someone who fixed that.
        if (plan := self.plan) is not None and not self.kept.basepoint:
            mw = (plan.up_mw + plan.down_mw) / 2, plan.up_mw, plan.down_mw
            of_plan = plan.gain, plan.compliance, *mw, tuple(plan.regulate.split(","))
            options = {"regulate": plan.regulate, "plan-from": "previous-day"}
            limits = _limits(self.simulation.plant)
            how = plan.basepoint_mw, *limits, options
            weather = plan.quantile, plan.generating_compliance
            planned = Action("planned", *of_plan, *how, plan.unserved_mwh, *weather)
            is_possible = planned.bid_mw and self.admits(plan)
            actions.append(planned if is_possible else nothing._replace(action="planned"))
        return actions

    @property
    def chosen(self) -> Action:
        """The action that gains most. A tie goes to the simpler one."""
        return max(self.actions, key=lambda each: round(each.yearly_gain, 2))

    @property
    def currency(self) -> str:
        """The ISO code of the market's currency, such as USD."""
        return self.simulation.market.currency

    @property
    def action(self) -> str:
        """What to do: "none", "flat" or "planned"."""
        return self.chosen.action

    @property
    def yearly_gain(self) -> float:
        """What the action gains in a year over not regulating."""
        return self.chosen.yearly_gain

    @property
    def bid_mw(self) -> float:
        """The mean offer; for a pair, the mean of up and down. [MW]"""
        return self.chosen.bid_mw

    @property
    def up_mw(self) -> float:
        """The mean offer up. [MW]"""
        return self.chosen.up_mw

    @property
    def down_mw(self) -> float:
        """The mean offer down. [MW]"""
        return self.chosen.down_mw

    @property
    def assets(self) -> list[str]:
        """The assets that regulate."""
        return list(self.chosen.assets)

    @property
    def basepoint_mw(self) -> float | None:
        """The mean basepoint of the assets that regulate. [MW]"""
        return self.chosen.basepoint_mw

    @property
    def soc_min(self) -> float | None:
        """The lowest state of charge that the action uses."""
        return self.chosen.soc_min

    @property
    def soc_max(self) -> float | None:
        """The highest state of charge that the action uses."""
        return self.chosen.soc_max

    @property
    def options(self) -> dict[str, Any]:
        """The command-line options that replay the action, by name."""
        return dict(self.chosen.options)

    @property
    def unserved_mwh(self) -> float:
        """The part of the load's yearly demand that the action leaves unserved. [MWh]"""
        return self.chosen.unserved_mwh

    @property
    def quantile(self) -> float | None:
        """The quantile of the forecast that the action counts on."""
        return self.chosen.quantile

    @property
    def generating_compliance(self) -> float | None:
        """The action's compliance while the generator is expected to run."""
        return self.chosen.generating_compliance

    @property
    def forecast_cost(self) -> float | None:
        """How much more the best action would gain in a year if the weather were known."""
        known = self.gain_in_known_weather
        return None if known is None else round(known - self.yearly_gain, 2) + 0.0

    @property
    def alternatives(self) -> list[dict[str, Any]]:
        """Every action that was weighed, with its yearly gain and its compliance."""
        return [action.to_dict() for action in self.actions]

    @property
    def by_month(self) -> list[dict[str, Any]]:
        """The gain of each calendar month, for the action and for the best flat bid."""
        flat = np.zeros(12) if self.flat is None else self.flat.year.monthly_gains
        own = self.plan.monthly_gains if self.plan and self.action == "planned" else flat
        rows = zip(range(1, 13), own.tolist(), flat.tolist(), strict=True)
        return [dict(zip(("month", "gain", "flat_gain"), row, strict=True)) for row in rows]

    @property
    def sensitivities(self) -> list[dict[str, Any]]:
        """The best flat bid's year with each assumption changed alone."""
        return [change._asdict() for change in self.changes]

    @property
    def gain_if_freed(self) -> float | None:
        """The best yearly gain found without the settings that the user fixed, if there are any."""
        if not any(self.kept):
            return None
        return max(self.yearly_gain, (self.freed or NO_BID).gain, self.usable_gain(self.plan))

    def to_dict(self) -> dict[str, Any]:
        """Return the action, its alternatives and its risks, keyed as ``hes recommend --json``."""
        names = "currency", "alternatives", "by_month", "sensitivities", "ceiling", "gain_if_freed"
        return {
            **self.chosen.to_dict(),
            **{name: getattr(self, name) for name in names},
            "connection": self.connection and self.connection._asdict(),
            "forecast_cost": self.forecast_cost,
            "market": self.simulation.market.name,
            "yearly_basis": self.tariff.year.basis,
        }

    def to_frame(self) -> pd.DataFrame:
        """Return the `alternatives` as a table, with a row for each action."""
        frame = pd.DataFrame(self.alternatives).drop(columns="options")
        return frame.assign(assets=frame["assets"].map(",".join))

    def save_summary(self, path: str | PathLike[str]) -> None:
        """Write a one-page summary: the recommendation, a chart, the assumptions and the caveats.

        Parameters
        ----------
        path : str or path
            The file to write, which must end in ``.pdf`` or ``.html``.
        """
        import_module("hescore.reports.notebook").save_summary(self, path)


def _limits(plant: Plant) -> tuple[float, float]:
    return plant.soc_min, plant.soc_max

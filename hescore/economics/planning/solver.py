"""Solving the offer's LP with HiGHS, one day after another.

Pyomo compiles the model once. Each day then changes only costs and bounds, and starts from the
last day's basis. Going to HiGHS directly also keeps clear of Pyomo's capture of the process's
output, which hangs a server with several threads.
"""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from hescore.economics.asset_limits import PowerLimits
from hescore.economics.planning.linear_program import build
from hescore.economics.planning.terms import PlanTerms
from hescore.economics.wear_costs import burning_penalty
from hescore.errors import InputError
from hescore.support.arrays import Floats, Ints

_NEGLIGIBLE_MW = 1e-7
_COARSE = 0.05  # a step above this share of an offer is worth a try at rounding up
_building = threading.Lock()  # Pyomo keeps global state


class NoPlanError(InputError):
    """A day could not be planned. The message completes "The plan for that day …"."""


@dataclass(frozen=True, eq=False)
class Horizon:
    """What is expected of each period of a horizon. Pay is for a MW through the period.

    ``wear_scale`` corrects the wear that the terms expect of regulation.
    """

    up_pay: Floats
    down_pay: Floats
    energy_price: Floats
    gen: PowerLimits
    load: PowerLimits
    wear_scale: float = 1.0


class HorizonSolver:
    """Plans horizons whose periods last ``hours``."""

    def __init__(self, terms: PlanTerms, hours: tuple[float, ...]) -> None:
        self.terms = terms
        with _building:
            model, mixed = build(terms, hours), StandardFormFormat.MIXED_STANDARD_FORM
            form = LinearStandardFormCompiler().write(model, format=mixed)
        named: dict[str, dict[Any, int]] = {}
        for column, variable in enumerate(form.columns):
            named.setdefault(variable.parent_component().name, {})[variable.index()] = column
        self._columns: dict[str, Ints] = {
            name: np.array([columns[index] for index in sorted(columns)])
            for name, columns in named.items()
        }
        bounds = np.array([variable.bounds for variable in form.columns], dtype=np.float64)
        self._bounds = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        self._running_costs = form.c.toarray()[0]
        self._low, self._high = self._bounds.copy()
        self._all = np.arange(len(form.columns), dtype=np.int32)
        self._values, self._deadline = np.zeros(len(form.columns)), 0.0

        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.addVars(len(self._all), self._low, self._high)
        sense, rows = np.array([row.bound_type for row in form.rows]), form.A.tocsr()
        low, high = np.where(sense > 0, -np.inf, form.rhs), np.where(sense < 0, np.inf, form.rhs)
        self._highs.addRows(len(low), low, high, rows.nnz, rows.indptr, rows.indices, rows.data)

    def plan(
        self,
        outlook: Horizon,
        kept: int,
        stored_mwh: float,
        before_mw: Mapping[str, float] | None = None,
        deadline: float = np.inf,
    ) -> dict[str, Floats]:
        """Each variable in the first ``kept`` periods, whose offers are in the market's steps.

        ``before_mw`` is the last schedule of "gen" and "load"; without it they start anywhere.
        The ``deadline`` is on the clock of `time.monotonic`.
        """
        terms, self._deadline = self.terms, deadline
        self._low, self._high = self._bounds.copy()
        for asset, limits in (("gen", outlook.gen), ("load", outlook.load)):
            for limit, values in limits._asdict().items():
                self._pin(f"{asset}_{limit}", values)
        self._pin("before_mwh", min(max(stored_mwh, 0.0), terms.usable_mwh))
        if before_mw is not None:
            self._pin("before_mw", [before_mw[asset] for asset in terms.ramps_mw_per_min])
        for way in ("up_mw", "down_mw"):
            self._high[self._columns[way]] = terms.largest_mw
        self._set_prices(outlook)

        self._solve()
        while self._round(kept) or self._choose_directions(kept):
            self._solve()
        plan = {name: self._values[columns[:kept]] for name, columns in self._columns.items()}
        for way in ("up_mw", "down_mw"):
            plan[way] = self._floored(plan[way])
        return plan

    def _pin(self, name: str, values: ArrayLike) -> None:
        if name in self._columns:  # Pyomo leaves out what no constraint uses
            self._low[self._columns[name]] = self._high[self._columns[name]] = values

    def _set_prices(self, outlook: Horizon) -> None:
        terms, costs, price = self.terms, self._running_costs.copy(), outlook.energy_price
        wear = terms.trading_wear
        costs[self._columns["up_mw"]] -= outlook.up_pay
        costs[self._columns["down_mw"]] -= outlook.down_pay
        costs[self._columns["export_mwh"]] -= price
        costs[self._columns["drawn_mwh"]] += wear + burning_penalty(terms.plant, wear, price)
        costs[self._columns["regulation_wear"]] = outlook.wear_scale
        # The horizon ends at the starting SoC, or as near as a slow battery gets.
        pay = np.abs(outlook.up_pay) + np.abs(outlook.down_pay)
        dearest = 1 + wear + np.abs(price).max() + pay.max() / terms.sustain_h
        costs[self._columns["astray_mwh"][-1]] += 100 * dearest
        self._highs.changeColsCost(len(costs), self._all, costs)

    def _solve(self) -> None:
        if not np.isfinite(self._cost()):
            raise NoPlanError("is infeasible: no schedule keeps the plant's limits.")

    def _cost(self) -> float:
        """Solve within the present bounds. The least cost is infinite if nothing is feasible."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        highs.changeColsBounds(len(self._all), self._all, self._low, self._high)
        for _ in range(2):
            left_s = self._deadline - time.monotonic()
            # HiGHS's clock runs on from one solve to the next.
            highs.setOptionValue("time_limit", highs.getRunTime() + max(left_s, 0.0))
            highs.run()
            status = highs.getModelStatus()
            if left_s <= 0 or status == statuses.kTimeLimit:
                raise NoPlanError("ran out of time. Raise the time limit.")
            if status == statuses.kInfeasible:
                return np.inf
            if status == statuses.kOptimal:
                self._values = np.clip(highs.getSolution().col_value, self._low, self._high)
                return float(highs.getObjectiveValue())
            highs.clearSolver()  # an old basis can be ill-conditioned
        raise NoPlanError(
            f"defeated the solver ({highs.modelStatusToString(status)}). Look for a price or a "
            "rating that is far out of scale."
        )

    def _floored(self, offers_mw: Floats) -> Floats:
        grid = self.terms.grid
        rounded_mw = grid.rounded_down(offers_mw, min(grid.in_steps(_NEGLIGIBLE_MW), 0.5))
        return np.where(rounded_mw < _NEGLIGIBLE_MW, 0.0, rounded_mw)

    def _round(self, kept: int) -> bool:
        """Bound the offers that are between steps, and say whether there were any."""
        step = self.terms.step_mw
        ways = [f"{product.directions[0]}_mw" for product in self.terms.products]
        columns = np.concatenate([self._columns[way][:kept] for way in ways])
        offers = self._values[columns]
        floors = self._floored(offers)
        between = offers - floors > _NEGLIGIBLE_MW
        coarse = between & (step > _COARSE * offers) & (offers - floors > step / 2)
        if not coarse.any():
            self._high[columns[between]] = floors[between]
            return bool(between.any())
        # A lone 5 MW battery may get 4.97 MW, and 5 at a small cost in another period.
        column, floor = columns[coarse][0], floors[coarse][0]
        above, low, high = max(floor + step, self.terms.smallest_mw), *self._range(column)
        self._high[column] = floor
        cost_below = self._cost()
        self._low[column] = self._high[column] = above
        if above > high + _NEGLIGIBLE_MW or not self._cost() < cost_below:
            self._low[column], self._high[column] = low, floor
        return True

    def _range(self, column: int) -> tuple[float, float]:
        return self._low[column], self._high[column]

    def _choose_directions(self, kept: int) -> bool:
        """Bar the smaller of a charge and a discharge at once, and say whether there was one."""
        charge, discharge = (self._columns[name][:kept] for name in ("charge_mw", "discharge_mw"))
        smaller = np.where(self._values[charge] < self._values[discharge], charge, discharge)
        barred = smaller[self._values[smaller] > _NEGLIGIBLE_MW]
        if barred.size:
            self._high[barred] = 0.0
            for way in ("up_mw", "down_mw"):  # an offer that was rounded up may have to give way
                self._low[self._columns[way]] = 0.0
        return bool(barred.size)

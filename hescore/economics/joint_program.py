"""Running assets for energy as one linear program, for two stores or for ramps that bind.

HiGHS is called directly, which is safe on any thread.
"""

from dataclasses import replace
from itertools import count
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hescore.economics.asset_limits import PowerLimits, power_limits
from hescore.economics.merit_order import UNSERVED, EnergySchedule, Running
from hescore.errors import InputError
from hescore.model.bounds import POWERS
from hescore.support.arrays import Floats

_NEGLIGIBLE_MW = 1e-7
_LEAST_WEAR = 1e-4  # at no price at all, the battery would cycle for nothing
_CAREFUL_ROUNDS = 3  # after these, every period keeps the direction in which the battery moves


def solve_jointly(running: Running) -> EnergySchedule:
    """Find the most profitable schedule. Minimums, ramps and demand give way only if they must.

    Periods in a row that have the same price and bounds are solved as one, if no ramp binds. At a
    negative price they stay apart, since it can pay to charge in one and discharge in the next.
    """
    hours, bounds = running.hours, running.bounds
    if any(map(_may_bind, power_limits(running.plant, hours, bounds))):
        return _solve(running)
    inputs = np.array([running.price, *(getattr(bounds, name) for name in POWERS)])
    is_first = np.append(True, np.diff(inputs).any(axis=0)) | (running.price < 0)
    runs = is_first.cumsum() - 1
    longer = np.bincount(runs, hours).astype(np.float64)
    found = _solve(
        replace(running, hours=longer, price=running.price[is_first], bounds=bounds.at(is_first))
    )
    moves_mwh = (np.diff(found.stored_mwh) / longer)[runs] * hours
    stored_mwh = np.append(found.stored_mwh[0], moves_mwh).cumsum()
    return EnergySchedule(found.gen_mw[runs], found.load_mw[runs], stored_mwh)


def _may_bind(limit: PowerLimits) -> bool:
    return bool(min(limit.rise_mw.min(), limit.fall_mw.min()) < limit.high_mw.max())


def _solve(running: Running) -> EnergySchedule:
    plant, bounds, hours, price = running.plant, running.bounds, running.hours, running.price
    program, penalty, rating_mw = _Program(len(hours)), running.penalty, plant.usable_battery_mw
    one, each_hour = sparse.eye_array(len(hours)), sparse.diags_array(hours)
    change = one - sparse.eye_array(len(hours), k=-1)

    margins = running.economics.fuel_cost - price, price - running.economics.load_value
    limits = power_limits(plant, hours, bounds)
    for name, margin, limit in zip(("gen", "load"), margins, limits, strict=True):
        program.add(name, hours * margin, limit.low_mw, limit.high_mw)
        program.add(f"{name}_cut", hours * (penalty - margin), 0.0, limit.low_mw)
        if _may_bind(limit):
            for way in ("rush", "drop"):
                program.add(f"{name}_{way}", hours * penalty / 10, 0.0, np.inf)
            terms = {name: change, f"{name}_rush": -one, f"{name}_drop": one}
            rise_mw, fall_mw = (np.append(np.inf, mw[1:]) for mw in (limit.rise_mw, limit.fall_mw))
            program.require(terms, -fall_mw, rise_mw)

    wear = max(running.wear, _LEAST_WEAR) / plant.discharge_efficiency
    program.add("charge", hours * price, 0.0, rating_mw)
    program.add("discharge", hours * (wear - price), 0.0, rating_mw)
    signs = {"gen": 1, "gen_cut": -1, "load": -1, "load_cut": 1, "charge": -1, "discharge": 1}
    exported = {name: sign * one for name, sign in signs.items()}
    program.require(exported, bounds.grid_low_mw, bounds.grid_high_mw)

    # Both stores are counted from where they start, and end there.
    (start, full), is_open = running.cells_mwh, np.arange(len(hours)) < len(hours) - 1
    program.add("stored", 0.0, -start * is_open, (full - start) * is_open)
    flows = {
        "charge": -each_hour * plant.charge_efficiency,
        "discharge": each_hour / plant.discharge_efficiency,
    }
    program.require({"stored": change, **flows}, 0.0, 0.0)
    if bounds.demand_mw is not None:
        buffer_mwh, needed_mwh = plant.load_buffer_mwh * is_open, bounds.demand_mw * hours
        program.add("ahead", 0.0, -buffer_mwh, buffer_mwh)
        program.add("unserved", UNSERVED * penalty, 0.0, needed_mwh)
        terms = {"load": each_hour, "load_cut": -each_hour, "unserved": one, "ahead": -change}
        program.require(terms, needed_mwh, needed_mwh)

    found = program.solve_one_way()
    gen_mw, load_mw = (found[name] - found[f"{name}_cut"] for name in ("gen", "load"))
    return EnergySchedule(gen_mw, load_mw, start + np.append(0.0, found["stored"]))


class _Program:
    """A linear program in which each variable and each constraint has one entry for each period."""

    def __init__(self, periods: int) -> None:
        self._periods = periods
        self._variables: dict[str, Floats] = {}
        self._terms: list[dict[str, Any]] = []
        self._sides: list[Floats] = []

    def add(self, name: str, cost: ArrayLike, low: ArrayLike, high: ArrayLike) -> None:
        self._variables[name] = self._rows(cost, low, high)

    def require(self, terms: dict[str, Any], low: ArrayLike, high: ArrayLike) -> None:
        self._terms.append(terms)
        self._sides.append(self._rows(low, high))

    def _rows(self, *values: ArrayLike) -> Floats:
        return np.array([np.full(self._periods, each, dtype=np.float64) for each in values])

    def solve_one_way(self) -> dict[str, Floats]:
        """Minimise the cost. Wherever the battery both charges and discharges, bar the smaller."""
        names, (cost, low, high) = list(self._variables), np.hstack([*self._variables.values()])
        rows = sparse.block_array([[t.get(name) for name in names] for t in self._terms]).tocsr()
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        highs.addVars(len(cost), low, high)
        highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        sides = np.hstack(self._sides)
        highs.addRows(rows.shape[0], *sides, rows.nnz, rows.indptr, rows.indices, rows.data)
        columns = dict(zip(names, np.arange(len(cost)).reshape(len(names), -1), strict=True))
        charge, discharge = columns["charge"], columns["discharge"]
        for rounds in count():
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                raise InputError(
                    "The plant's run for energy alone could not be solved. Look for a price or a "
                    "rating that is far out of scale."
                )
            values = np.clip(highs.getSolution().col_value, low, high)
            smaller = np.where(values[charge] < values[discharge], charge, discharge)
            barred = smaller[values[smaller] > _NEGLIGIBLE_MW]
            if not barred.size:
                break
            if rounds >= _CAREFUL_ROUNDS:
                barred = smaller[values[charge] + values[discharge] > _NEGLIGIBLE_MW]
            high[barred] = 0.0
            highs.changeColsBounds(len(barred), barred, low[barred], high[barred])
        return {name: values[each] for name, each in columns.items()}

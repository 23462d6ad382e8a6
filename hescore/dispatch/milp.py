"""The paper's offline problem as a Pyomo model, and HiGHS to solve it.

Power is counted in multiples of the mean request, and energy in that power times one step, so the
solver's tolerances mean the same for a plant of any size.
"""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from hescore.dispatch.realtime import real_time_of
from hescore.dispatch.step_limits import AssetLimits, step_limits
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Bools, Floats

# The score that may be given up to break a tie between equally good dispatches.
_TIE_SLACK = 1e-10

_NEGLIGIBLE_POWER = 1e-7

# Weights beside battery throughput. Without the second, a shortfall that could fall on any of
# many steps is scattered over them, and the trace looks like noise.
_RUNNING_WEIGHT = 1e-2
_LATENESS_WEIGHT = 1e-3
# A load behind its demand costs more than running the generator to supply it. Breaking a minimum,
# or leaving demand unserved, costs more than any use of the battery that would prevent it.
_BEHIND_WEIGHT = 4 * _RUNNING_WEIGHT
_BREACH_WEIGHT = 100.0

_GRID_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Attempt:
    """How one run of the solver ended. Errors are shares of the request: one minus the score."""

    finished: bool
    error: float | None
    least_error: float


class OfflineModel:
    """One window's model. It starts as an LP, and `require_modes` makes it the MILP."""

    def __init__(self, problem: WindowProblem) -> None:
        self.problem = problem
        self._limits = step_limits(problem, real_time_of(problem))
        self._unit_mw = float(np.abs(problem.request_mw).mean())
        target_mw = problem.bounds.through_grid(problem.target_mw)
        self._target = target_mw / self._unit_mw
        # The error that the connection causes, which no dispatch can avoid.
        self._cut_off = float(np.abs(problem.target_mw - target_mw).mean()) / self._unit_mw
        # What the battery can export before the plant overshoots, with the load at its most.
        least_mw = np.maximum(self._limits.gen.low - self._limits.load.high, self._limits.least)
        self._headroom = self._target - least_mw / self._unit_mw
        self._capacity = problem.plant.battery_mwh * HOUR_S / problem.step_s / self._unit_mw
        self.model = pyo.ConcreteModel()
        self._add_assets()
        self._add_constraints()
        self._add_ramps()
        self._add_objectives(self._add_minimums() + self._add_buffer())
        self._solver = SolverFactory("highs")
        self._searching = False
        self._solver_clock_s = 0.0

    def _between(self, low: Floats | float, high: Floats | float) -> Any:
        """Return a variable for each step, between these powers in MW, or energies in MW·steps."""
        ends = np.column_stack([np.full(len(self._target), end) for end in (low, high)])
        ends = (ends / self._unit_mw).tolist()
        return pyo.Var(self.model.steps, bounds=lambda _, k: tuple(ends[k]))

    def _add_assets(self) -> None:
        model, plant, soc_start = self.model, self.problem.plant, self.problem.soc_start
        gen, load = self._limits.gen, self._limits.load
        target_mw = self.problem.bounds.through_grid(self.problem.target_mw)
        power = plant.usable_battery_mw / self._unit_mw
        room = (plant.soc_max - soc_start) * self._capacity
        held = (soc_start - plant.soc_min) * self._capacity
        self._most_in = min(power, (room + held) / plant.charge_efficiency)
        self._most_out = min(power, (room + held) * plant.discharge_efficiency)

        model.steps = pyo.RangeSet(0, len(self._target) - 1)
        model.gen = self._between(gen.low, gen.high)
        model.load_power = self._between(load.low, load.high)
        model.charge = pyo.Var(model.steps, bounds=(0, self._most_in))
        model.discharge = pyo.Var(model.steps, bounds=(0, self._most_out))
        model.stored = pyo.Var(model.steps, bounds=(-held, room))  # since the start
        model.over = self._between(0.0, self._limits.grid_high - target_mw)
        model.under = self._between(0.0, target_mw - self._limits.grid_low)
        model.charging = pyo.Var(model.steps, bounds=(0, 1), dense=False)

    def _add_constraints(self) -> None:
        model, plant = self.model, self.problem.plant
        target, headroom = self._target.tolist(), self._headroom.tolist()

        def power_balance(m: Any, k: int) -> Any:
            output = m.gen[k] - m.load_power[k] + m.discharge[k] - m.charge[k]
            return output - m.over[k] + m.under[k] == target[k]

        def energy_balance(m: Any, k: int) -> Any:
            return m.stored[k] == (
                (m.stored[k - 1] if k else 0)
                + plant.charge_efficiency * m.charge[k]
                - m.discharge[k] / plant.discharge_efficiency
            )

        def discharge_overshoot(m: Any, k: int) -> Any:
            """Stop the LP from hiding a discharge behind a charge.

            This cuts off no real dispatch, and brings the LP's bound close to the MILP's optimum.
            """
            if headroom[k] >= self._most_out or not self._most_out:
                return pyo.Constraint.Skip
            if headroom[k] >= 0:
                return m.over[k] >= m.discharge[k] - headroom[k]
            return m.over[k] >= m.discharge[k] * (1 - headroom[k] / self._most_out)

        def shared_rating(m: Any, k: int) -> Any:
            if headroom[k] >= 0 or not self._most_out:
                return pyo.Constraint.Skip
            return m.charge[k] + m.discharge[k] * (self._most_in / self._most_out) <= self._most_in

        model.power_balance = pyo.Constraint(model.steps, rule=power_balance)
        model.energy_balance = pyo.Constraint(model.steps, rule=energy_balance)
        model.discharge_overshoot = pyo.Constraint(model.steps, rule=discharge_overshoot)
        model.shared_rating = pyo.Constraint(model.steps, rule=shared_rating)
        model.charge_only_if_charging = pyo.Constraint(model.steps)
        model.discharge_only_if_not_charging = pyo.Constraint(model.steps)

    def _add_ramps(self) -> None:
        model, plant, limits = self.model, self.problem.plant, self._limits

        def ramp_limit(power: Any, asset: AssetLimits, is_slow: bool) -> Any:
            fall, rise = (
                (asset.fall / self._unit_mw).tolist(),
                (asset.rise / self._unit_mw).tolist(),
            )
            steps = range(1, len(self._target) if is_slow else 1)
            return pyo.Constraint(
                steps, rule=lambda _, k: (fall[k], power[k] - power[k - 1], rise[k])
            )

        gen_ramp, load_ramp = plant.ramps_mw(self.problem.step_s)
        model.gen_ramp = ramp_limit(model.gen, limits.gen, gen_ramp < plant.gen_mw)
        model.load_ramp = ramp_limit(model.load_power, limits.load, load_ramp < plant.load_mw)

    def _add_minimums(self) -> Any:
        """Keep a minimum that gives way from adding to the plant's range. Return its effort."""
        model, limits, unit_mw = self.model, self._limits, self._unit_mw
        broken = np.flatnonzero(limits.gen.below + limits.load.below).tolist()
        model.below = pyo.Var(["gen", "load"], broken, bounds=(0, None))
        model.minimums = pyo.ConstraintList()
        for k in broken:
            gen, load = model.gen[k], model.load_power[k]
            model.minimums.add((limits.least[k] / unit_mw, gen - load, limits.most[k] / unit_mw))
            for name, power in (("gen", gen), ("load", load)):
                minimum = float(getattr(self.problem.bounds, f"{name}_low_mw")) / unit_mw
                model.minimums.add(power + model.below[name, k] >= minimum)
        return _BREACH_WEIGHT * pyo.quicksum(model.below.values())

    def _add_buffer(self) -> Any:
        """Keep the load within its buffer, which may end at any level. Return its effort."""
        model, problem, demand_mw = self.model, self.problem, self.problem.bounds.demand_mw
        if demand_mw is None or not problem.plant.load_buffer_mwh:
            return 0.0
        plant, start_mwh, steps_an_hour = (
            problem.plant,
            problem.buffer_start_mwh,
            HOUR_S / problem.step_s,
        )
        demand = demand_mw / self._unit_mw
        model.buffered = self._between(  # since the start
            (-plant.load_buffer_mwh - start_mwh) * steps_an_hour,
            (plant.load_buffer_mwh - start_mwh) * steps_an_hour,
        )
        model.unserved = self._between(0.0, self._limits.unserved)
        model.behind = pyo.Var(model.steps, bounds=(0, None))

        def buffer_balance(m: Any, k: int) -> Any:
            before = m.buffered[k - 1] if k else 0
            return m.buffered[k] == before + m.load_power[k] + m.unserved[k] - demand

        model.buffer_balance = pyo.Constraint(model.steps, rule=buffer_balance)
        model.falls_behind = pyo.Constraint(
            model.steps, rule=lambda m, k: m.load_power[k] + m.behind[k] >= demand
        )
        lateness = 2 * _LATENESS_WEIGHT / len(self._target)  # so the load goes before the battery
        return pyo.quicksum(
            _BEHIND_WEIGHT * model.behind[k]
            + _BREACH_WEIGHT * model.unserved[k]
            + lateness * k * (model.load_power[k] + 2 * model.behind[k])  # its distance from demand
            for k in model.steps
        )

    def _add_objectives(self, other_effort: Any) -> None:
        model, steps = self.model, len(self._target)
        error = pyo.quicksum(model.over[k] + model.under[k] for k in model.steps)
        model.tracking_error = pyo.Objective(expr=error)
        model.error_allowed = pyo.Param(mutable=True, initialize=0.0)
        model.keep_score = pyo.Constraint(expr=error <= model.error_allowed)
        # The effort is scaled by the steps, to keep one step's lateness above the tolerance.
        model.effort = pyo.Objective(
            expr=pyo.quicksum(
                (steps + _LATENESS_WEIGHT * k) * (model.charge[k] + model.discharge[k])
                + steps * _RUNNING_WEIGHT * (model.gen[k] + model.load_power[k])
                for k in model.steps
            )
            + steps * other_effort
        )

    @property
    def beyond_load(self) -> Bools:
        """The steps that ask for more import than the load can take.

        Only at these steps does it pay to burn energy by charging and discharging at once.
        """
        return self._headroom < 0

    def overlaps(self) -> Bools:
        """Return the steps at which the last solution charges and discharges at once."""
        both = np.minimum(_values(self.model.charge), _values(self.model.discharge))
        return both > _NEGLIGIBLE_POWER

    def require_modes(self, steps: Bools) -> None:
        """Give these steps a variable that says whether the battery may charge or discharge."""
        model = self.model
        for k in np.flatnonzero(steps).tolist():
            if k not in model.charge_only_if_charging:
                mode = model.charging[k]
                model.charge_only_if_charging[k] = model.charge[k] <= self._most_in * mode
                model.discharge_only_if_not_charging[k] = model.discharge[k] <= self._most_out * (
                    1 - mode
                )

    def hold_modes(self, battery_mw: Floats) -> None:
        """Fix each mode to the direction of this battery power, which leaves an LP."""
        self._searching = False
        discharging = battery_mw > _NEGLIGIBLE_POWER * self._unit_mw
        for k, mode in self.model.charging.items():
            mode.domain = pyo.Reals
            held = 0 if discharging[k] else 1
            mode.bounds, mode.value = (held, held), held  # in this order, or Pyomo prints a warning

    def free_modes(self, steps: Bools) -> None:
        """Make these steps' modes binary. The search starts from the values that they hold."""
        for k, mode in self.model.charging.items():
            if steps[k]:
                mode.domain = pyo.Binary
                mode.bounds = (0, 1)
                self._searching = True

    def least_error(self, deadline: float, *, gap: float = 0.0, nodes: int = 2**31 - 1) -> Attempt:
        """Minimise the tracking error, until ``deadline`` on the monotonic clock.

        A search also ends within ``gap`` of the best score, or after so many ``nodes``.
        """
        if time.monotonic() >= deadline:
            return Attempt(False, None, 0.0)
        self.model.effort.deactivate()
        self.model.keep_score.deactivate()
        self.model.tracking_error.activate()
        steps = len(self._target)
        results = self._run(deadline, mip_rel_gap=0.0, mip_abs_gap=gap * steps, mip_max_nodes=nodes)
        finished = _finished(results)
        if results.solution_status not in (SolutionStatus.optimal, SolutionStatus.feasible):
            return Attempt(False, None, 0.0)
        results.solution_loader.load_vars()
        bound = max(results.objective_bound or 0.0, 0.0)
        error = results.incumbent_objective / steps + self._cut_off
        return Attempt(finished, error, bound / steps + self._cut_off)

    def break_ties(self, error: float, deadline: float) -> bool:
        """Among dispatches with this error, find the one that works the battery least.

        Return whether that succeeded. If not, the last solution stays.
        """
        if time.monotonic() >= deadline:
            return False
        self.model.error_allowed = (error - self._cut_off + _TIE_SLACK) * len(self._target)
        self.model.tracking_error.deactivate()
        self.model.keep_score.activate()
        self.model.effort.activate()
        results = self._run(deadline)
        if _finished(results):
            results.solution_loader.load_vars()
        return _finished(results)

    def _run(self, deadline: float, **options: float) -> Any:
        # HiGHS times an LP from the model's first run, but a search from its own start.
        spent_s = 0.0 if self._searching else self._solver_clock_s
        results = self._solver.solve(
            self.model,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            warmstart_discrete_vars=True,
            time_limit=spent_s + max(deadline - time.monotonic(), 0.0),
            # Otherwise a change of objective prints a notice, in the middle of a command's JSON.
            solver_options={"output_flag": False, **options},
        )
        self._solver_clock_s = results.timing_info.highs_time
        return results

    def dispatch(self) -> Dispatch | None:
        """Return the last solution in MW, with the solver's rounding taken out of every limit.

        Where the solution charges and discharges at once, the battery gets the one power that
        changes its state of charge by as much. Return None if the plant would then export more
        than the grid connection allows.
        """
        problem, model, limits = self.problem, self.model, self._limits
        plant = problem.plant
        gains = (
            _values(model.charge).clip(0, self._most_in) * plant.charge_efficiency
            - _values(model.discharge).clip(0, self._most_out) / plant.discharge_efficiency
        )
        soc = [problem.soc_start]
        for k, gain in enumerate(gains.tolist()):
            wanted = soc[-1] + (gain / self._capacity if gain else 0.0)
            soc.append(min(max(wanted, plant.soc_min), plant.soc_max))
            gains[k] += (soc[-1] - wanted) * self._capacity
        battery = -gains * np.where(
            gains > 0, 1 / plant.charge_efficiency, plant.discharge_efficiency
        )
        found = problem.dispatch_with(
            (_values(model.gen) * self._unit_mw).clip(limits.gen.low, limits.gen.high),
            (_values(model.load_power) * self._unit_mw).clip(limits.load.low, limits.load.high),
            (battery * self._unit_mw).clip(-plant.battery_mw, plant.battery_mw) + 0.0,
            np.array(soc),
        )
        beyond_mw = found.output_mw.max() - problem.grid_mw[1]
        return found if beyond_mw <= _GRID_TOLERANCE * self._unit_mw else None


def _finished(results: Any) -> bool:
    return results.termination_condition is TerminationCondition.convergenceCriteriaSatisfied


def _values(variable: Any) -> Floats:
    return np.array([entry.value for entry in variable.values()], dtype=np.float64)

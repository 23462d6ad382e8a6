"""The offer's linear program over one horizon, in Pyomo.

From day to day only the prices change, and the variables that are pinned to given values. So the
model is built once, and `HorizonSolver` updates it in place.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from hescore.economics.planning.terms import PlanTerms

SCHEDULES = "gen_mw", "load_mw", "charge_mw", "discharge_mw"
SHARES = tuple(
    f"{asset}_{way}_mw" for way in ("up", "down") for asset in ("gen", "load", "battery")
)
LIMITS = tuple(
    f"{asset}_{limit}_mw" for asset in ("gen", "load") for limit in ("low", "high", "rise", "fall")
)
_OTHERS = "up_mw", "down_mw", "stored_mwh", "astray_mwh", "drawn_mwh", "regulation_wear"

# Among equally good plans, the one that leaves the battery alone and near its starting SoC has
# the most room for surprises. Per MWh, so far below any price.
_TIE_BREAK = 1e-4


@dataclass(frozen=True)
class _Rules:
    """Each public method is a constraint of that name, for period ``t`` of the model ``m``."""

    terms: PlanTerms
    hours: tuple[float, ...]

    def up_shares(self, m: Any, t: int) -> Any:
        yield m.gen_up_mw[t] + m.load_up_mw[t] + m.battery_up_mw[t] == m.up_mw[t]

    def down_shares(self, m: Any, t: int) -> Any:
        yield m.gen_down_mw[t] + m.load_down_mw[t] + m.battery_down_mw[t] == m.down_mw[t]

    def symmetry(self, m: Any, t: int) -> Any:
        for product in self.terms.products:
            first, *others = product.covered(m.up_mw[t], m.down_mw[t])
            for other in others:
                yield first == other

    def gen_range(self, m: Any, t: int) -> Any:
        yield m.gen_mw[t] + m.gen_up_mw[t] <= m.gen_high_mw[t]
        yield m.gen_mw[t] - m.gen_down_mw[t] >= m.gen_low_mw[t]

    def load_range(self, m: Any, t: int) -> Any:
        yield m.load_mw[t] + m.load_down_mw[t] <= m.load_high_mw[t]
        yield m.load_mw[t] - m.load_up_mw[t] >= m.load_low_mw[t]

    def battery_range(self, m: Any, t: int) -> Any:
        net, rating = m.discharge_mw[t] - m.charge_mw[t], self.terms.plant.usable_battery_mw
        yield net + m.battery_up_mw[t] <= rating
        yield net - m.battery_down_mw[t] >= -rating

    def schedule_ramps(self, m: Any, t: int) -> Any:
        """Limit how far a schedule moves between periods.

        With no offer, a move may take the whole period. The larger the offer, the sooner the move
        must be over, because the lag counts against the score.
        """
        terms = self.terms
        for asset, ramp in terms.ramps_mw_per_min.items():
            offered = 1 if terms.steady else (m.up_mw[t] + m.down_mw[t]) / terms.span_mw
            power, rise, fall = (m.component(f"{asset}_{x}mw") for x in ("", "rise_", "fall_"))
            move = power[t] - (power[t - 1] if t else m.before_mw[asset])
            lost = ramp * max(60 * self.hours[t] - terms.move_min, 0) * offered
            yield move + lost <= rise[t]
            yield lost - move <= fall[t]

    def storage(self, m: Any, t: int) -> Any:
        terms, plant, hours = self.terms, self.terms.plant, self.hours[t]
        taken = m.charge_mw[t] + terms.mean_down * m.battery_down_mw[t]
        given = m.discharge_mw[t] + terms.mean_up * m.battery_up_mw[t]
        gained = taken * plant.charge_efficiency - given / plant.discharge_efficiency
        yield m.stored_mwh[t] == _stored_before(m, t) + hours * gained

    def sustain(self, m: Any, t: int) -> Any:
        terms, plant = self.terms, self.terms.plant
        up, down = (terms.sustain_h * mw[t] for mw in (m.battery_up_mw, m.battery_down_mw))
        held, room = [up / plant.discharge_efficiency], [down * plant.charge_efficiency]
        if terms.both_ends:
            held, room = [*held, down], [up, down]
        for stored in (_stored_before(m, t), m.stored_mwh[t]):
            yield from (stored >= mwh for mwh in held)
            yield from (stored + mwh <= terms.usable_mwh for mwh in room)

    def astray(self, m: Any, t: int) -> Any:
        """Measure the distance from the starting state of charge, which is costly at the end."""
        yield m.astray_mwh[t] >= m.stored_mwh[t] - self.terms.home_mwh
        yield m.astray_mwh[t] >= self.terms.home_mwh - m.stored_mwh[t]

    def wear(self, m: Any, t: int) -> Any:
        hours, share = self.hours[t], (m.battery_up_mw[t] + m.battery_down_mw[t]) / 2
        yield m.drawn_mwh[t] == hours / self.terms.plant.discharge_efficiency * m.discharge_mw[t]
        for base, slope in self.terms.regulation_wear:
            yield m.regulation_wear[t] >= hours * (base + slope * share)

    def energy(self, m: Any, t: int) -> Any:
        """Add the energy of regulation to the scheduled energy."""
        terms, hours = self.terms, self.hours[t]
        up, down = terms.mean_up, terms.mean_down
        gen = m.gen_mw[t] + up * m.gen_up_mw[t] - down * m.gen_down_mw[t]
        load = m.load_mw[t] - up * m.load_up_mw[t] + down * m.load_down_mw[t]
        basepoint = m.gen_mw[t] - m.load_mw[t] + m.discharge_mw[t] - m.charge_mw[t]
        yield m.gen_mwh[t] == hours * gen
        yield m.load_mwh[t] == hours * load
        yield m.export_mwh[t] == hours * (basepoint + up * m.up_mw[t] - down * m.down_mw[t])


CONSTRAINTS = tuple(name for name in vars(_Rules) if not name.startswith("_"))


def _stored_before(m: Any, t: int) -> Any:
    return m.stored_mwh[t - 1] if t else m.before_mwh


def build(terms: PlanTerms, hours: tuple[float, ...]) -> Any:
    """Build the model for periods that last ``hours``.

    The objective leaves out the variables whose prices change from day to day: ``up_mw``,
    ``down_mw``, ``export_mwh`` and ``drawn_mwh``.
    """
    m = pyo.ConcreteModel()
    m.periods = pyo.RangeSet(0, len(hours) - 1)
    rating = terms.plant.usable_battery_mw
    most = {"charge_mw": rating, "discharge_mw": rating, "stored_mwh": terms.usable_mwh}
    for asset, (up_mw, down_mw) in terms.largest_shares_mw.items():
        most |= {f"{asset}_up_mw": up_mw, f"{asset}_down_mw": down_mw}
    for name in (*SCHEDULES, *SHARES, *LIMITS, *_OTHERS):
        m.add_component(name, pyo.Var(m.periods, bounds=(0, most.get(name))))
    for name in ("gen_mwh", "load_mwh", "export_mwh"):
        m.add_component(name, pyo.Var(m.periods))
    m.before_mwh, m.before_mw = pyo.Var(), pyo.Var(["gen", "load"])

    rules = _Rules(terms, hours)
    for name in CONSTRAINTS:
        rule: Callable[[Any, int], Any] = getattr(rules, name)
        m.add_component(name, pyo.ConstraintList(rule=[c for t in m.periods for c in rule(m, t)]))
    m.running_cost = pyo.Objective(
        expr=sum(
            terms.fuel_cost * m.gen_mwh[t]
            - terms.load_value * m.load_mwh[t]
            + m.regulation_wear[t]
            + _TIE_BREAK * hours[t] * (m.astray_mwh[t] + m.charge_mw[t] + m.discharge_mw[t])
            for t in m.periods
        )
    )
    return m

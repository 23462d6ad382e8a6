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
LAST_RESORTS = "gen_cut_mw", "load_cut_mw", "unserved_mw"
OFF_STEP = "above_step_mw", "below_step_mw"
_LEVELS = "stored", "astray", "reserve", "dip"

# Among equally good plans, the one that leaves the battery alone and the stores near their starting
# levels has the most room for surprises. Per MWh, so far below any price.
_TIE_BREAK = 1e-4


@dataclass(frozen=True)
class _Rules:
    """Each public method is a constraint of that name, for period ``t`` of the model ``m``.

    As in the step loop, the connection and the buffer may override a minimum or a ramp. The plan
    then cuts the generator or the load, or leaves demand unserved, at a cost above any pay.
    """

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
        yield m.gen_mw[t] - m.gen_down_mw[t] >= m.gen_low_mw[t] - _cut(m, "gen", t)

    def load_range(self, m: Any, t: int) -> Any:
        yield m.load_mw[t] + m.load_down_mw[t] <= m.load_high_mw[t]
        yield m.load_mw[t] - m.load_up_mw[t] >= m.load_low_mw[t] - _cut(m, "load", t)

    def battery_range(self, m: Any, t: int) -> Any:
        net, rating = m.discharge_mw[t] - m.charge_mw[t], self.terms.site.usable_battery_mw
        yield net + m.battery_up_mw[t] <= rating
        yield net - m.battery_down_mw[t] >= -rating

    def connection(self, m: Any, t: int) -> Any:
        """Keep the offer within the site's connection, and within what the others make room for."""
        net = _net_exports(m, t)
        own = {asset: mw for asset, mw in net.items() if asset not in self.terms.others}
        for name, exports in zip(connections(self.terms), (net, own), strict=False):
            basepoint = sum(exports.values())
            yield basepoint + m.up_mw[t] <= m.component(f"{name}_high_mw")[t]
            yield basepoint - m.down_mw[t] >= m.component(f"{name}_low_mw")[t]

    def schedule_ramps(self, m: Any, t: int) -> Any:
        """Limit how far a schedule moves between periods.

        With no offer, a move may take the whole period. Under an offer it must be over sooner,
        because the lag counts against the score. ``offered`` is 0 or 1 for a steady schedule, and
        otherwise grows with the offer.
        """
        terms = self.terms
        if terms.ramps_mw_per_min:
            widest_mw = terms.widest_mw if terms.steady else terms.span_mw
            yield m.up_mw[t] + m.down_mw[t] <= widest_mw * m.offered[t]
        for asset, ramp in terms.ramps_mw_per_min.items():
            power, rise, fall = (m.component(f"{asset}_{x}mw") for x in ("", "rise_", "fall_"))
            move = power[t] - (power[t - 1] if t else m.before_mw[asset])
            most_mw = free_mw = ramp * 60 * self.hours[t]
            if terms.steady:  # no move exceeds the rating, and the tighter limit rounds better
                free_mw = min(most_mw, getattr(terms.site, f"{asset}_mw"))
            lost = most_mw - free_mw + max(free_mw - ramp * terms.move_min, 0) * m.offered[t]
            yield move + lost <= rise[t]
            yield lost - move <= fall[t] + _cut(m, asset, t)

    def whole_steps(self, m: Any, t: int) -> Any:
        """Count the offer and the basepoint in the market's steps, for a plan that is submitted.

        Where the assets cannot hold any whole step, they miss it at the cost of a last resort.
        """
        terms, rating = self.terms, self.terms.site.usable_battery_mw
        if terms.basepoint_step_mw:
            own = sum(mw for asset, mw in _net_exports(m, t).items() if asset not in terms.others)
            missed = m.above_step_mw[t] - m.below_step_mw[t]
            yield own == terms.basepoint_step_mw * m.basepoint_steps[t] + missed
            yield m.up_mw[t] == terms.step_mw * m.up_steps[t]
            yield m.down_mw[t] == terms.step_mw * m.down_steps[t]
            yield m.charge_mw[t] <= rating * m.charging[t]
            yield m.discharge_mw[t] <= rating * (1 - m.charging[t])

    def storage(self, m: Any, t: int) -> Any:
        """Follow each store's level. The load charges its buffer, and the demand discharges it."""
        terms, hours = self.terms, self.hours[t]
        for asset, store in terms.stores.items():
            taken, given = m.charge_mw[t], m.discharge_mw[t]
            if asset == "load":
                taken, given = m.load_mw[t], terms.site.demand_mw - m.unserved_mw[t]
            up, down = _shares(m, asset, t)
            taken, given = taken + terms.mean_down * down, given + terms.mean_up * up
            gained = taken * store.charge_efficiency - given / store.discharge_efficiency
            before, after = _levels(m, asset, t)
            yield after == before + hours * gained

    def sustain(self, m: Any, t: int) -> Any:
        for asset, store in self.terms.stores.items():
            up, down = (self.terms.sustain_h * mw for mw in _shares(m, asset, t))
            held, room = [up / store.discharge_efficiency], [down * store.charge_efficiency]
            if self.terms.both_ends and asset == "battery":
                held, room = [*held, down], [up, down]
            for stored in _levels(m, asset, t):
                yield from (stored >= mwh for mwh in held)
                yield from (stored + mwh <= store.usable_mwh for mwh in room)

    def astray(self, m: Any, t: int) -> Any:
        """Measure each store's distance from its starting level, which is costly at the end."""
        for asset, store in self.terms.stores.items():
            astray, (_, stored) = m.component(f"{asset}_astray_mwh")[t], _levels(m, asset, t)
            yield astray >= stored - store.home_mwh
            yield astray >= store.home_mwh - stored

    def reserve(self, m: Any, t: int) -> Any:
        """Measure how far each store dips into what it should keep for the load, at a cost."""
        for asset in self.terms.stores if self.terms.may_run_short else ():
            dip, reserve = (m.component(f"{asset}_{name}_mwh")[t] for name in ("dip", "reserve"))
            yield dip >= reserve - _levels(m, asset, t)[1]

    def wear(self, m: Any, t: int) -> Any:
        """Estimate wear. An offer that drains the battery deepens its cycles, as a sale does."""
        hours, share = self.hours[t], (m.battery_up_mw[t] + m.battery_down_mw[t]) / 2
        yield m.drawn_mwh[t] >= hours / self.terms.site.discharge_efficiency * m.discharge_mw[t]
        if len(self.terms.products) > 1:
            before, after = _levels(m, "battery", t)
            yield m.drawn_mwh[t] >= before - after
        for base, slope in self.terms.regulation_wear:
            yield m.regulation_wear[t] >= hours * (base + slope * share)

    def energy(self, m: Any, t: int) -> Any:
        """Add the energy of regulation to the scheduled energy."""
        terms, hours = self.terms, self.hours[t]
        up, down = terms.mean_up, terms.mean_down
        gen = m.gen_mw[t] + up * m.gen_up_mw[t] - down * m.gen_down_mw[t]
        load = m.load_mw[t] - up * m.load_up_mw[t] + down * m.load_down_mw[t]
        basepoint = sum(_net_exports(m, t).values())
        yield m.gen_mwh[t] == hours * gen
        yield m.load_mwh[t] == hours * load
        yield m.export_mwh[t] == hours * (basepoint + up * m.up_mw[t] - down * m.down_mw[t])


CONSTRAINTS = tuple(name for name in vars(_Rules) if not name.startswith("_"))


def connections(terms: PlanTerms) -> tuple[str, ...]:
    """Name the bounds on the net export: the whole site's, then the regulating assets' own."""
    return ("grid", "own")[: terms.site.has_connection + bool(terms.others)]


def _net_exports(m: Any, t: int) -> dict[str, Any]:
    battery = m.discharge_mw[t] - m.charge_mw[t]
    return {"gen": m.gen_mw[t], "load": -m.load_mw[t], "battery": battery}


def _shares(m: Any, asset: str, t: int) -> tuple[Any, Any]:
    return m.component(f"{asset}_up_mw")[t], m.component(f"{asset}_down_mw")[t]


def _levels(m: Any, asset: str, t: int) -> tuple[Any, Any]:
    """Return a store's level before and after a period."""
    stored = m.component(f"{asset}_stored_mwh")
    return stored[t - 1] if t else m.component(f"{asset}_before_mwh"), stored[t]


def _cut(m: Any, asset: str, t: int) -> Any:
    cut = m.component(f"{asset}_cut_mw")
    return 0 if cut is None else cut[t]


def build(terms: PlanTerms, hours: tuple[float, ...]) -> Any:
    """Build the model for periods that last ``hours``.

    The objective leaves out the variables whose prices change from day to day: ``up_mw``,
    ``down_mw``, ``export_mwh`` and ``drawn_mwh``.
    """
    m = pyo.ConcreteModel()
    m.periods = pyo.RangeSet(0, len(hours) - 1)
    site = terms.site
    most = dict.fromkeys(("charge_mw", "discharge_mw"), site.usable_battery_mw)
    most |= {f"{asset}_stored_mwh": store.usable_mwh for asset, store in terms.stores.items()}
    for asset, (up_mw, down_mw) in terms.largest_shares_mw.items():
        most |= {f"{asset}_up_mw": up_mw, f"{asset}_down_mw": down_mw}
    levels = [f"{asset}_{name}_mwh" for asset in terms.stores for name in _LEVELS]
    positive = [*SCHEDULES, *SHARES, *LIMITS, "up_mw", "down_mw", *levels]
    positive += ["drawn_mwh", "regulation_wear", "offered", "charging", *OFF_STEP]
    most |= {"offered": 1, "charging": 1}
    if site.has_connection or site.load_buffer_mwh:
        positive += LAST_RESORTS
    for name in positive:
        m.add_component(name, pyo.Var(m.periods, bounds=(0, most.get(name))))
    grids = [f"{name}_{end}_mw" for name in connections(terms) for end in ("low", "high")]
    steps = "up_steps", "down_steps", "basepoint_steps"
    for name in ("gen_mwh", "load_mwh", "export_mwh", *grids, *steps):
        m.add_component(name, pyo.Var(m.periods))
    for asset in terms.stores:
        m.add_component(f"{asset}_before_mwh", pyo.Var())
    m.before_mw = pyo.Var(["gen", "load"])

    rules = _Rules(terms, hours)
    for name in CONSTRAINTS:
        rule: Callable[[Any, int], Any] = getattr(rules, name)
        m.add_component(name, pyo.ConstraintList(rule=[c for t in m.periods for c in rule(m, t)]))
    astray = [m.component(f"{asset}_astray_mwh") for asset in terms.stores]
    m.running_cost = pyo.Objective(
        expr=sum(
            terms.fuel_cost * m.gen_mwh[t]
            - terms.load_value * m.load_mwh[t]
            + m.regulation_wear[t]
            + _TIE_BREAK
            * hours[t]
            * (sum(each[t] for each in astray) + m.charge_mw[t] + m.discharge_mw[t])
            for t in m.periods
        )
    )
    return m

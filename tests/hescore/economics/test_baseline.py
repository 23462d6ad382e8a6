import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from scipy.optimize import LinearConstraint, linprog, milp

from hescore import Economics, Plant
from hescore.economics.baseline import free_wear_share, run_for_energy
from hescore.economics.wear_costs import wear_cost
from hescore.model.bounds import Bounds

NO_WEAR = Economics(battery_cost_per_kwh=0)


def plain_trading(plant, hours, price, wear):
    """The battery's best profit as an LP in charge and discharge."""
    sums = np.tril(np.ones((len(price), len(price))))
    stored = np.hstack([sums * plant.charge_efficiency, -sums / plant.discharge_efficiency])
    room = [plant.soc_max - plant.soc_start, plant.soc_start - plant.soc_min]
    return -linprog(
        np.r_[price, wear / plant.discharge_efficiency - price],
        A_ub=np.vstack([stored, -stored]),
        b_ub=np.repeat(room, len(price)) * plant.battery_mwh,
        A_eq=stored[-1:],
        b_eq=[0],
        bounds=[(0, plant.battery_mw * h) for h in np.r_[hours, hours]],
    ).fun


@pytest.mark.parametrize("seed", range(30))
def test_the_battery_trades_as_well_as_a_plain_lp(seed):
    random = np.random.default_rng(seed)
    plant = Plant(
        0,
        0,
        random.uniform(0.1, 10),
        random.uniform(0.1, 40),
        charge_efficiency=random.uniform(0.7, 1),
        discharge_efficiency=random.uniform(0.7, 1),
        soc_start=random.choice([0.1, 0.3, 0.9]),
    )
    # With an exponent of 1, rainflow's wear is linear: 1000 × cost / (cycles × 0.8) a MWh.
    economics = Economics(battery_cost_per_kwh=random.choice([0, 24]), wear_exponent=1)
    hours, price = random.choice([0.5, 1, 4], 40), random.integers(0, 12, 40) * 10.0
    result = run_for_energy(plant, economics, hours, price)
    best = plain_trading(plant, hours, price, economics.battery_cost_per_kwh / 2.4)
    assert result.profit.sum() == pytest.approx(best, abs=1e-6)


def test_negative_prices_cycle_the_battery_but_never_both_ways_at_once():
    price = np.array([-200.0] * 6 + [50] * 2)
    result = run_for_energy(Plant(0, 0, 5, 5), NO_WEAR, np.ones(8), price)
    assert result.profit.sum() == pytest.approx(
        one_way_trading(Plant(0, 0, 5, 5), np.ones(8), price)
    )
    assert not (result.charged_mwh * result.discharged_mwh).any()


def one_way_trading(plant, hours, price):
    """The battery's best profit as a MILP, in which each period either charges or discharges."""
    count, most = len(price), plant.battery_mw * np.diag(hours)
    sums, one, zero = np.tril(np.ones((count, count))), np.eye(count), np.zeros((count, count))
    stored = np.hstack([sums * plant.charge_efficiency, -sums / plant.discharge_efficiency, zero])
    low, high = (
        (soc - plant.soc_start) * plant.battery_mwh for soc in (plant.soc_min, plant.soc_max)
    )
    constraints = [
        LinearConstraint(stored, low, high),
        LinearConstraint(stored[-1:], 0, 0),
        LinearConstraint(np.hstack([one, zero, -most]), ub=0),
        LinearConstraint(np.hstack([zero, one, most]), ub=most.diagonal()),
    ]
    is_binary = np.arange(3 * count) >= 2 * count
    bounds = optimize.Bounds(0, np.where(is_binary, 1, np.inf))
    costs = np.r_[price, -price, np.zeros(count)]
    return -milp(costs, constraints=constraints, integrality=is_binary, bounds=bounds).fun


@pytest.mark.parametrize("seed", range(20))
def test_with_free_cells_and_negative_prices_the_battery_nearly_matches_a_milp(seed):
    random = np.random.default_rng(seed)
    efficiency = random.uniform(0.75, 0.97)
    sizes = random.uniform(1, 10), random.uniform(1, 30)
    plant = Plant(0, 0, *sizes, charge_efficiency=efficiency, discharge_efficiency=efficiency)
    hours = np.full(20, random.choice([0.25, 1]))
    price = np.repeat(random.normal(-20, 80, 4), 5) + random.normal(0, 10, 20)
    found, best = run_for_energy(plant, NO_WEAR, hours, price), one_way_trading(plant, hours, price)
    assert 0.995 * best <= found.profit.sum() <= 1.001 * best


@pytest.mark.parametrize(
    ("calendar_life", "low", "high"), [(1, 0, 0), (15, 0.01, 0.9), (100, 0.3, 1)]
)
def test_the_baseline_uses_the_wear_that_ageing_pays_for_anyway(calendar_life, low, high):
    plant, economics = Plant(0, 0, 5, 5), Economics(calendar_life_years=calendar_life)
    hours, price = np.ones(720), np.random.default_rng(0).lognormal(3.5, 0.45, 720)
    allowance = 1_500_000 / calendar_life * 720 / 8760

    def earnings(share):
        run = run_for_energy(plant, economics, hours, price, wear_share=share)
        return run.profit.sum() - max(allowance - wear_cost(plant, economics, run.stress).sum(), 0)

    share = free_wear_share(plant, economics, hours, price)
    assert low <= share <= high
    sales = price.std() * 5 * 720 / 10  # the scale of what trading earns
    assert earnings(share) >= max(map(earnings, np.linspace(0, 1, 41))) - 0.01 * sales


def test_wear_stops_a_trade_that_does_not_pay_for_it():
    plant, hours = Plant(0, 0, 5, 5, soc_start=0.1), np.ones(2)
    assert not run_for_energy(plant, Economics(), hours, [0, 130]).discharged_mwh.any()
    traded = run_for_energy(plant, Economics(), hours, [0, 140])
    assert traded.profit.sum() == pytest.approx(4 * 0.95 * 140 - 4 * 125)


def test_the_generator_keeps_its_minimum_and_its_availability():
    available = np.array([[8, 3], [8, 1], [5, 3], [0.5, 3]])
    plant = Plant(8, 3, 0, 0, gen_min_mw=1)
    bounds = Bounds.of(plant, available / (8, 3))
    result = run_for_energy(plant, NO_WEAR, np.full(4, 0.5), [35, 10, 60, 10], bounds)
    assert result.gen_mwh.tolist() == [0.5, 0.5, 2.5, 0.25]
    assert result.load_mwh.tolist() == [0, 0.5, 0, 1.5]


def test_a_slow_generator_starts_early_for_a_high_price():
    plant = Plant(9, 0, 0, 0, gen_ramp_mw_per_min=0.05)
    result = run_for_energy(plant, NO_WEAR, np.ones(5), [39, 39, 39, 400, 39])
    assert result.gen_mwh == pytest.approx([0, 3, 6, 9, 6])


@pytest.mark.parametrize(
    ("ratings", "fuel", "value", "expected"),
    [
        ((3, 3, 5, 5), 40, 30, 5273),
        ((8, 3, 5, 5), 20, 200, 96_941),
        ((0, 0, 5, 5), 40, 30, 1396),
        ((8, 3, 0, 0), 20, 30, 10_737),
    ],
)
def test_a_real_week(pjm_data, ratings, fuel, value, expected):
    table = pd.read_csv(pjm_data / "rt_hrl_lmps_2016.csv")
    price = table.set_index(pd.to_datetime(table.datetime_beginning_ept, format="mixed"))
    week = price.sort_index().loc["2016-03-01":"2016-03-07", "total_lmp_rt"]
    economics = Economics(fuel_cost=fuel, load_value=value, battery_cost_per_kwh=0)
    result = run_for_energy(Plant(*ratings), economics, np.ones(168), week)
    assert result.profit.sum() == pytest.approx(expected, abs=1)

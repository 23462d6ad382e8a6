"""The baseline behind a grid connection, and with a load that must get its energy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import hescore
from hescore import Economics, Plant
from hescore.economics.baseline import run_for_energy
from hescore.model.bounds import Bounds, buffer_levels

FREE = Economics(battery_cost_per_kwh=0, fuel_cost=0, load_value=0)
SOLAR = Plant(100, 0, 40, 160)
ELECTROLYSER = Plant(0, 10, 2, 2, load_min_mw=2, load_demand_mw=8, load_buffer_mwh=24)


def plain_optimum(plant, economics, hours, price, bounds):
    """The least unserved energy, and the best profit with it, as two dense LPs."""
    count = len(hours)
    one, sums = np.eye(count), np.tril(np.ones((count, count))) * hours
    zero, moves = 0 * one, np.diff(one, axis=0)
    rows, tops = [], []

    def keep(blocks, low, high):  # the variables are gen, load, charge, discharge and unserved
        for sign, top in ((1, high), (-1, -low)):
            top = np.broadcast_to(top, len(blocks[0]))
            rows.append(sign * np.hstack(blocks)[np.isfinite(top)])
            tops.append(top[np.isfinite(top)])

    is_open = np.arange(count) < count - 1
    keep([one, -one, -one, one, zero], bounds.grid_low_mw, bounds.grid_high_mw)
    room = (np.array([plant.soc_min, plant.soc_max]) - plant.soc_start) * plant.battery_mwh
    cells = sums * plant.charge_efficiency, -sums / plant.discharge_efficiency
    keep([zero, zero, *cells, zero], *np.outer(room, is_open))
    if plant.demand_mw is not None:
        due, buffer = plant.demand_mw * hours.cumsum(), plant.load_buffer_mwh * is_open
        keep([zero, sums, zero, zero, sums], due - buffer, due + buffer)
    if plant.load_ramp_mw_per_min:
        most = plant.load_ramp_mw_per_min * 60 * hours[1:]
        keep([0 * moves, moves, *[0 * moves] * 3], -most, most)
    limits = [
        *zip(bounds.gen_low_mw, bounds.gen_high_mw, strict=True),
        *[(plant.load_min_mw, plant.load_mw)] * count,
        *[(0, plant.usable_battery_mw)] * 2 * count,
        *[(0, plant.demand_mw or 0)] * count,
    ]
    unserved = np.r_[np.zeros(4 * count), hours]
    least = linprog(unserved, np.vstack(rows), np.hstack(tops), bounds=limits).fun
    costs = [economics.fuel_cost - price, price - economics.load_value, price, -price, 0 * price]
    rows, tops = np.vstack([*rows, unserved]), np.hstack([*tops, least + 1e-9])
    return least, -linprog((np.array(costs) * hours).ravel(), rows, tops, bounds=limits).fun


@pytest.mark.parametrize("seed", range(80))
def test_any_plant_keeps_its_limits_and_earns_as_much_as_a_plain_lp(seed):
    random = np.random.default_rng(seed)
    gen, load, battery = random.uniform(4, 12, 3) * [1, 1, seed % 2]
    needs = {}
    if seed % 8 > 1:
        needs = {"load_demand_mw": 0.3 * gen * min(load / gen, 1), "load_buffer_mwh": seed % 3 * 2}
    imports = random.choice([0, 0.5, 4])
    plant = Plant(
        *(gen, load, battery, 2 * battery),
        export_limit_mw=random.choice([1, 5, None]),
        import_limit_mw=imports,
        gen_min_mw=random.choice([0, 1]),
        load_min_mw=min(imports, 1),
        load_ramp_mw_per_min=0.02 if imports == 4 and seed % 5 < 3 else None,
        **needs,
    )
    economics = replace(FREE, fuel_cost=random.choice([0, 40]), load_value=random.choice([0, 60]))
    hours, price = random.choice([0.5, 1], 24), random.integers(0, 12, 24) * 10.0
    shares = np.column_stack([random.uniform(-1, 1, 24).clip(0), np.ones(24)])
    if seed % 7 < 3:  # the periods come in pairs that are alike
        price, shares = price[::2].repeat(2), shares[::2].repeat(2, axis=0)
    bounds = Bounds.of(plant, shares)
    run = run_for_energy(plant, economics, hours, price, bounds)

    unserved, profit = plain_optimum(plant, economics, hours, price, bounds)
    assert run.unserved_mwh.sum() == pytest.approx(unserved, abs=1e-5)
    assert run.profit.sum() == pytest.approx(profit, abs=0.02)
    net_mw = (run.gen_mwh - run.load_mwh + run.discharged_mwh - run.charged_mwh) / hours
    assert net_mw == pytest.approx(bounds.through_grid(net_mw), abs=1e-6)
    assert (run.load_mwh / hours >= plant.load_min_mw - 1e-6).all()
    if needs:
        assert buffer_levels(plant, run.load_mwh, hours).max() <= plant.load_buffer_mwh + 1e-6


@pytest.mark.parametrize("battery", [0, 1])
def test_without_wind_or_import_the_load_stops_and_its_demand_is_unserved(battery):
    needs = {"load_min_mw": 2, "load_demand_mw": 4, "load_buffer_mwh": 1}
    plant = Plant(10, 10, battery, battery, import_limit_mw=0, soc_start=0.1, **needs)
    bounds = Bounds.of(plant, [(0, 1), (0, 1), (1, 1)])
    run = run_for_energy(plant, FREE, np.ones(3), 30.0, bounds)
    assert run.load_mwh == pytest.approx([0, 0, 5])
    assert run.unserved_mwh == pytest.approx([3, 4, 0])


@pytest.mark.parametrize("buffer", [0, 3])
def test_negative_prices_behind_a_connection_are_not_earned_by_wasting_energy(buffer):
    plant = Plant(0, 4, 5, 5, import_limit_mw=4, load_demand_mw=2, load_buffer_mwh=buffer)
    price = np.array([-200.0] * 6 + [50] * 2)
    run = run_for_energy(plant, FREE, np.ones(8), price)
    imported = run.load_mwh + run.charged_mwh - run.discharged_mwh
    assert imported.max() == pytest.approx(4)
    assert run.load_mwh.sum() == pytest.approx(16)
    assert run.charged_mwh.sum() * 0.95 == pytest.approx(run.discharged_mwh.sum() / 0.95)
    assert run.profit.sum() > -2 * price.sum() + 500


@pytest.mark.parametrize(
    ("plant", "limits", "expected"),
    [
        (SOLAR, (None, None), 75_087),
        (SOLAR, (60, 60), 74_681),
        (SOLAR, (100, 0), 68_243),
        (ELECTROLYSER, (None, None), -28_980),
        (ELECTROLYSER, (0, 10), -29_156),
    ],
)
def test_a_real_week(pjm_data, plant, limits, expected):
    sun = pjm_data / "weather" / "Actual_41.15_-94.85_2006_UPV_38MW_5_Min.csv"
    statement = hescore.revenue(
        hescore.read_signal(pjm_data / "regd_2016-03.csv"),
        replace(plant, export_limit_mw=limits[0], import_limit_mw=limits[1]),
        1.0,
        FREE,
        energy_prices=hescore.read_energy_prices(pjm_data / "rt_hrl_lmps_2016.csv"),
        gen_profile=hescore.read_profile(sun, scale=38) if plant.gen_mw else None,
        basepoint="middle",
    )
    assert statement.total("baseline_profit") == pytest.approx(expected, abs=1)
